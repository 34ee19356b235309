#define JOIN(a, b) a##b
#define REG_RFCON3 0x203
#define DOCKED_LEVEL 8
#define KEYBOARD_TX_POWER 0
#define FEM_BYPASS 1
#define TAG_TX_POWER 1
#define LORA_PA_EN 12
