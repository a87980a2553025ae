// What main.c needs of a board.
#ifndef BOARD_H
#define BOARD_H

#include <stddef.h>
#include <stdint.h>

// Sends the next rows of pixels to the display. Here, that is the file screen.rgb565.
void board_show(const void *pixels, size_t bytes);

void board_print(const char *text);

static inline void board_print_number(const char *name, uint32_t number) {
    char digits[13] = {[11] = '\n'}, *first = &digits[11];
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    *--first = ' ';
    board_print(name);
    board_print(first);
}

#endif
