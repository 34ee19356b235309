radio.tx_power = 6 -- dBm
