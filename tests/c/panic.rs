//! The library's panic handler, with the bug that the library itself lacks.

#![no_std]
#![allow(non_camel_case_types)]

#[path = "../../ffi/src/panic.rs"]
mod panic;

#[unsafe(no_mangle)]
pub extern "C" fn provoke_a_panic() {
    panic!();
}
