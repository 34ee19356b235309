#ifndef METER_TX_POWER_DBM
#define METER_TX_POWER_DBM 8
#endif

const signed char meter_tx_power = METER_TX_POWER_DBM;
