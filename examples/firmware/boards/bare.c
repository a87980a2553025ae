// A board with no operating system: start-up, a stack watermark, and output through semihosting.
#include "bare.h"

#include <selvedge.h>

#include "../board.h"

enum { SYS_OPEN = 1, SYS_WRITE0 = 4, SYS_WRITE = 5, SYS_EXIT_EXTENDED = 0x20, APPLICATION_EXIT = 0x20026, MODE_WB = 5 };
enum { WATERMARK = 0x5E17ED6E, GUARD_WORDS = 64 };

// From sections.ld.
extern uint32_t stack_bottom[], stack_top[], data_start[], data_end[], data_in_flash[], bss_end[];

int main(void);

static intptr_t screen;

static _Noreturn void stop(int status) {
    const uintptr_t reason[] = {APPLICATION_EXIT, (uintptr_t)status};
    for (;;) cpu_semihost(SYS_EXIT_EXTENDED, reason);
}

void board_print(const char *text) { cpu_semihost(SYS_WRITE0, text); }

void board_show(const void *pixels, size_t bytes) {
    const uintptr_t request[] = {(uintptr_t)screen, (uintptr_t)pixels, bytes};
    if (cpu_semihost(SYS_WRITE, request) != 0) board_print("cannot write screen.rgb565\n"), stop(1);
}

void bare_fault(void) { board_print("processor fault\n"), stop(2); }

static void report_panic(const char *file, size_t file_length, uint32_t line) {
    for (size_t i = 0; i < file_length; i++) board_print((char[]){file[i], 0});
    board_print_number(": panic at line", line);
    stop(3);
}

void bare_start(void) {
    for (uint32_t *to = data_start, *from = data_in_flash; to < bss_end; to++) *to = to < data_end ? *from++ : 0;
    volatile uint32_t *word = stack_bottom;
    while (word + GUARD_WORDS < (uint32_t *)__builtin_frame_address(0)) *word++ = WATERMARK;

    static const char name[] = "screen.rgb565";
    screen = cpu_semihost(SYS_OPEN, (const uintptr_t[]){(uintptr_t)name, MODE_WB, sizeof name - 1});
    slv_set_panic_hook(report_panic);
    uint32_t before = cpu_instructions();
    int status = main();
    board_print_number("instructions", cpu_instructions() - before);

    for (word = stack_bottom; *word == WATERMARK;) word++;
    board_print_number("stack_bytes", 4 * (uint32_t)(stack_top - word));
    board_print_number("ram_bytes", 4 * (uint32_t)(bss_end - stack_bottom));
    if (word < stack_bottom + GUARD_WORDS) board_print("the stack overflowed\n"), stop(4);
    stop(status);
}
