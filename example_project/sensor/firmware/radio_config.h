#ifndef RADIO_CONFIG_H
#define RADIO_CONFIG_H

#include <stdint.h>

#ifdef BOARD_LONG_RANGE
#define LORA_TX_POWER_DBM 14 /* at the chip, before the amplifier */
#define PA_GAIN_DB 13
#else
#define LORA_TX_POWER_DBM 22
#define PA_GAIN_DB 0
#endif

/* The MAC never sends for longer than this in any one period. */
#define LORA_DWELL_MS 400
#define LORA_PERIOD_MS 4000
#define LORA_MAX_DUTY_PERMILLE (1000 * LORA_DWELL_MS / LORA_PERIOD_MS)

#endif
