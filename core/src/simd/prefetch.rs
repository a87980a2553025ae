//! Asks for memory before it is needed.

/// Starts to bring the cache line of `address`, which may be any number, to the core. It does nothing where the CPU
/// offers no such hint.
#[inline(always)]
#[allow(unsafe_code, reason = "dense meshes and large targets otherwise wait on memory for a third of a frame")]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(all(x86, target_arch = "x86_64"))]
    // SAFETY: a prefetch never faults, and reads nothing that the program can see.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast())
    }
    #[cfg(all(wide, target_arch = "aarch64"))]
    // SAFETY: as above.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address.addr(), options(nomem, nostack, preserves_flags))
    }
    let _ = address;
}
