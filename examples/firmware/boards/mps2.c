// Arm's MPS2 with a Cortex-M4 (AN386), M7 (AN500) or M33 (AN505).
#include "bare.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88)
#if __ARM_ARCH >= 8
// The AN505 starts in the secure world, which has addresses of its own.
#define TIMER ((volatile uint32_t *)0x50000000)
#define NANOSECONDS_A_TICK 50
#else
#define TIMER ((volatile uint32_t *)0x40000000)
#define NANOSECONDS_A_TICK 40
#endif

enum { CONTROL, VALUE, RELOAD };

extern uint32_t stack_top[];

void reset(void) {
#ifdef __ARM_FP
    CPACR |= 0xF << 20; // The FPU is off after reset.
    __asm__ volatile("dsb\n isb");
#endif
    TIMER[RELOAD] = TIMER[VALUE] = UINT32_MAX;
    TIMER[CONTROL] = 1;
    bare_start();
}

__attribute__((section(".start"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, bare_fault, bare_fault}};

intptr_t cpu_semihost(uintptr_t operation, const void *argument) {
    register uintptr_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
    return (intptr_t)r0;
}

uint32_t cpu_instructions(void) { return (UINT32_MAX - TIMER[VALUE]) * NANOSECONDS_A_TICK; }
