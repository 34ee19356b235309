#define GAIN 15
#define SLOTS 8
#define DUTY (100 / SLOTS)
const signed char TABLE[] = {40, 48, 44};
