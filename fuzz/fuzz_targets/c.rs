//! Every C entry point, called from C through the header.

#![no_main]

use selvedge_ffi_rlib as _;

#[link(name = "any_input", kind = "static")]
unsafe extern "C" {
    fn call_with_any_input(bytes: *const u8, count: usize) -> bool;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // SAFETY: it reads `count` bytes, and the fuzzer calls it from one thread.
    unsafe { call_with_any_input(bytes.as_ptr(), bytes.len()) };
});
