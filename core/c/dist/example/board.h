/* What the example needs of a board. microbit.c has it for the micro:bit. */

#include "hufflet.h"

/* A part of the flash that the program is not in. */
enum { REGION_START = 128 << 10, REGION_SIZE = 32 << 10 };

extern const hufflet_flash board_flash;

void board_print(char character);
void board_reset(void);
