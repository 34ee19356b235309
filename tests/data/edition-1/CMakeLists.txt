set(TX_POWER_DBM
    4)
set(RF_POWER 5)#dBm
