// Any machine with stdio.
#include <stdio.h>
#include <stdlib.h>

#include "../board.h"

void board_show(const void *pixels, size_t bytes) {
    static FILE *screen;
    if (!screen) screen = fopen("screen.rgb565", "wb");
    if (!screen || fwrite(pixels, 1, bytes, screen) != bytes || fflush(screen)) perror("screen.rgb565"), exit(1);
}

void board_print(const char *text) { fputs(text, stdout); }
