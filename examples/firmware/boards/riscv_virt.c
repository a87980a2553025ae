// QEMU's RISC-V `virt` machine, with no C library: these four functions are all that Selvedge needs of one.
#include <stddef.h>

#include "bare.h"

__asm__(".section .start, \"ax\"\n"
        ".option push\n .option arch, +zicsr\n"
        ".global reset\n"
        "reset: la sp, stack_top\n la t0, trap\n csrw mtvec, t0\n j bare_start\n"
        ".balign 4\n"
        "trap: la sp, stack_top\n j bare_fault\n"
        ".global cpu_instructions\n"
        "cpu_instructions: csrr a0, minstret\n ret\n"
        // The emulator knows the call by these three instructions, uncompressed and in one page.
        ".balign 16\n .option norvc\n"
        ".global cpu_semihost\n"
        "cpu_semihost: slli zero, zero, 0x1f\n ebreak\n srai zero, zero, 7\n ret\n"
        ".option pop\n .text");

void *memmove(void *to, const void *from, size_t count) {
    char *out = to;
    const char *in = from;
    if ((uintptr_t)to <= (uintptr_t)from) {
        while (count--) *out++ = *in++;
    } else {
        while (count--) out[count] = in[count];
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count) { return memmove(to, from, count); }

void *memset(void *to, int byte, size_t count) {
    for (char *out = to; count--;) *out++ = (char)byte;
    return to;
}

int memcmp(const void *one, const void *other, size_t count) {
    for (const unsigned char *a = one, *b = other; count--; a++, b++) {
        if (*a != *b) return *a - *b;
    }
    return 0;
}
