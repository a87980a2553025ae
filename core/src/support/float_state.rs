//! Sets the floating-point unit to IEEE 754's defaults for a while, whatever the caller has made of it.
//!
//! Engines round otherwise, flush denormals, or trap on the NaNs and infinities that kernels compute in unused lanes.
//! Writing a control register stalls the processor and reading it hardly does, so it is written only if it differs.

#![allow(unsafe_code, reason = "core has no safe way to these registers")]

/// Runs `work` with rounding to nearest, denormals and no traps. Then the thread has the modes and the exception flags
/// that it had before, also after a panic.
#[doc(hidden)]
#[inline(always)]
pub fn with_default_float_state<T>(work: impl FnOnce() -> T) -> T {
    if !unit::EXISTS {
        return work();
    }
    let callers = Restore(unit::read());
    if unit::with_default_modes(callers.0) != callers.0 {
        unit::write(unit::with_default_modes(callers.0));
    }
    apart(work)
}

/// The compiler takes arithmetic to be free of the registers, and would move it across them. It keeps the order of
/// calls that have side effects.
#[inline(never)]
fn apart<T>(work: impl FnOnce() -> T) -> T {
    core::hint::black_box(());
    work()
}

struct Restore(unit::State);

impl Drop for Restore {
    #[inline(always)]
    fn drop(&mut self) {
        if unit::read() != self.0 {
            unit::write(self.0);
        }
    }
}

// SAFETY, of each block below: the target has the register, and only the operands are touched beside it. What is written
// is the state that Rust assumes, or else the caller's own just before the return to it.
core::cfg_select! {
    all(any(target_arch = "x86", target_arch = "x86_64"), target_feature = "sse") => {
        mod unit {
            use core::arch::asm;

            pub const EXISTS: bool = true;
            /// The six exception masks, in either register.
            const MASKS: u16 = 0x3F;

            #[derive(Clone, Copy, PartialEq)]
            pub struct State {
                mxcsr: u32,
                /// Only 32-bit code uses the x87, to return floats. That rounds nothing, but can trap.
                x87_control: u16,
            }

            #[inline(always)]
            pub fn with_default_modes(State { mxcsr, x87_control }: State) -> State {
                State { mxcsr: mxcsr & u32::from(MASKS) | u32::from(MASKS) << 7, x87_control: x87_control | MASKS }
            }

            #[inline(always)]
            pub fn read() -> State {
                let mut state = State { mxcsr: 0, x87_control: MASKS };
                unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state.mxcsr, options(nostack, preserves_flags)) };
                if cfg!(target_arch = "x86") {
                    unsafe { asm!("fnstcw [{}]", in(reg) &raw mut state.x87_control, options(nostack, preserves_flags)) };
                }
                state
            }

            #[inline(always)]
            pub fn write(state: State) {
                unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const state.mxcsr, options(nostack)) };
                if cfg!(target_arch = "x86") {
                    // The x87 would trap on a flag that is still set when it is unmasked.
                    unsafe { asm!("fnclex", "fldcw [{}]", in(reg) &raw const state.x87_control, options(nostack)) };
                }
            }
        }
    }
    all(target_arch = "aarch64", target_feature = "neon") => {
        mod unit {
            use core::arch::asm;

            pub const EXISTS: bool = true;

            #[derive(Clone, Copy, PartialEq)]
            pub struct State {
                control: u64,
                status: u64,
            }

            #[inline(always)]
            pub fn with_default_modes(state: State) -> State {
                State { control: 0, ..state }
            }

            #[inline(always)]
            pub fn read() -> State {
                let control;
                let status;
                unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack)) };
                State { control, status }
            }

            #[inline(always)]
            pub fn write(State { control, status }: State) {
                unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack)) };
            }
        }
    }
    all(target_arch = "arm", target_abi = "eabihf") => {
        mod unit {
            use core::arch::asm;

            pub const EXISTS: bool = true;
            /// Of FPSCR: the half-float format, default NaNs, flushing and rounding; the traps.
            const MODES: u32 = 0x07C0_0000 | 0x9F00;

            pub type State = u32;

            #[inline(always)]
            pub fn with_default_modes(state: State) -> State {
                state & !MODES
            }

            #[inline(always)]
            pub fn read() -> State {
                let state;
                unsafe { asm!("vmrs {}, fpscr", out(reg) state, options(nostack)) };
                state
            }

            #[inline(always)]
            pub fn write(state: State) {
                unsafe { asm!("vmsr fpscr, {}", in(reg) state, options(nostack)) };
            }
        }
    }
    riscv_fpu => {
        mod unit {
            use core::arch::asm;

            pub const EXISTS: bool = true;
            /// Of fcsr. RISC-V neither traps nor flushes.
            const ROUNDING: usize = 0xE0;

            pub type State = usize;

            #[inline(always)]
            pub fn with_default_modes(state: State) -> State {
                state & !ROUNDING
            }

            #[inline(always)]
            pub fn read() -> State {
                let state;
                unsafe { asm!("frcsr {}", out(reg) state, options(nostack)) };
                state
            }

            #[inline(always)]
            pub fn write(state: State) {
                unsafe { asm!("fscsr {}", in(reg) state, options(nostack)) };
            }
        }
    }
    _ => {
        /// Floats in software and in WebAssembly have no state. That of other processors is left as it is.
        mod unit {
            pub const EXISTS: bool = false;

            pub type State = u8;

            pub fn with_default_modes(state: State) -> State {
                state
            }

            pub fn read() -> State {
                0
            }

            pub fn write(_: State) {}
        }
    }
}
