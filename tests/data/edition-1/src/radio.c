#include "radio.h"

void radio_set_tx_power(uint8_t power) { spi_put(0x31, power); }
void worn(void) { radio_set_tx_power(2); }
void docked(void) { radio_set_tx_power(DOCKED_LEVEL); }
void start(void) {
  chip_write(REG_RFCON3, 0x38);
  sensorRadio.setTxPower(3);
  if (outdoors) esp_wifi_set_max_tx_power(JOIN(4, 0));
}
