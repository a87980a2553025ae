// Between bare.c and the file of one processor.
#ifndef BARE_H
#define BARE_H

#include <stdint.h>

// Called once there is a stack. Prepares memory, runs main() and ends the emulator.
_Noreturn void bare_start(void);

_Noreturn void bare_fault(void);

// Asks the debugger, or the emulator, for a service.
intptr_t cpu_semihost(uintptr_t operation, const void *argument);

// Instructions since reset, under `qemu -icount shift=0`.
uint32_t cpu_instructions(void);

#endif
