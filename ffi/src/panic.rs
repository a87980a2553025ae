//! What becomes of a bug in the library. With std, Rust prints it and aborts at the boundary, which is `extern "C"`.

use core::ffi::{c_char, c_void};
use core::sync::atomic::{AtomicPtr, Ordering};

/// Told where a check inside the library failed. `file` is `file_length` bytes with no terminator. It may reset the
/// device. If it returns, the library calls abort(), or spins for ever where there is no operating system.
pub type slv_panic_hook = Option<unsafe extern "C" fn(file: *const c_char, file_length: usize, line: u32)>;

static HOOK: AtomicPtr<c_void> = AtomicPtr::new(core::ptr::null_mut());

/// Sets the hook for the whole program; null removes it. No input causes a panic, only a bug or damaged memory.
/// A library built with the Cargo feature `std` ignores the hook: it prints a message and aborts.
#[unsafe(no_mangle)]
pub extern "C" fn slv_set_panic_hook(hook: slv_panic_hook) {
    HOOK.store(hook.map_or(core::ptr::null_mut(), |hook| hook as *mut c_void), Ordering::Release);
}

#[cfg(not(any(feature = "std", test)))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    let (file, line) = info.location().map_or(("", 0), |place| (place.file(), place.line()));
    // SAFETY: `HOOK` holds null or a hook, and null is `None`.
    let hook = unsafe { core::mem::transmute::<*mut c_void, slv_panic_hook>(HOOK.load(Ordering::Acquire)) };
    if let Some(hook) = hook {
        // SAFETY: the header's signature. The file's name is static.
        unsafe { hook(file.as_ptr().cast(), file.len(), line) };
    }
    // A firmware's abort() would bring its C library's signals and heap along.
    #[cfg(any(unix, windows))]
    {
        unsafe extern "C" {
            safe fn abort() -> !;
        }
        abort()
    }
    #[cfg(target_arch = "wasm32")]
    core::arch::wasm32::unreachable();
    #[cfg(not(any(unix, windows, target_arch = "wasm32")))]
    loop {
        core::hint::spin_loop();
    }
}
