cmake_minimum_required(VERSION 3.13)
project(meter C)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(LONG_RANGE "For meters in pits" ON)

add_library(meter STATIC src/radio.c)
if(LONG_RANGE)
  target_compile_definitions(meter PRIVATE METER_TX_POWER_DBM=11)
endif()
