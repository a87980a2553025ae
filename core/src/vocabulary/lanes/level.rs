//! Chooses the instruction set, without std.

/// The widest instruction set that a frame may use. Every choice gives the same pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// The widest that the CPU has.
    #[default]
    Auto,
    /// No vector kernels.
    Scalar,
    /// At most SSE4.2, NEON or WebAssembly SIMD.
    Bits128,
    /// At most AVX2.
    Bits256,
}

impl Simd {
    /// The instruction set that this choice comes to here: `scalar`, `sse4.2`, `avx2`, `avx512`, `neon` or `simd128`.
    pub fn name(self) -> &'static str {
        match Level::new(self) {
            Level::Scalar => "scalar",
            #[cfg(quad)]
            Level::Quad(_) if cfg!(target_arch = "aarch64") => "neon",
            #[cfg(quad)]
            Level::Quad(_) if cfg!(target_arch = "wasm32") => "simd128",
            #[cfg(quad)]
            Level::Quad(_) => "sse4.2",
            #[cfg(avx2)]
            Level::Avx2(_) => "avx2",
            #[cfg(avx512)]
            Level::Avx512(_) => "avx512",
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Level {
    Scalar,
    #[cfg(quad)]
    Quad(super::wide::Quad),
    #[cfg(avx2)]
    Avx2(fearless_simd::x86::Avx2),
    #[cfg(avx512)]
    Avx512(fearless_simd::x86::Avx512),
}

impl Level {
    #[cfg(not(wide))]
    pub fn new(_: Simd) -> Self {
        Self::Scalar
    }

    #[cfg(all(wide, not(avx2)))]
    pub fn new(limit: Simd) -> Self {
        #[cfg(target_arch = "aarch64")]
        let quad = fearless_simd::Level::baseline().as_neon();
        #[cfg(target_arch = "wasm32")]
        let quad = fearless_simd::Level::baseline().as_wasm_simd128();
        quad.filter(|_| limit != Simd::Scalar).map_or(Self::Scalar, Self::Quad)
    }

    #[cfg(avx2)]
    #[allow(unsafe_code, reason = "without std, only cpuid can vouch for an instruction set")]
    pub fn new(limit: Simd) -> Self {
        use fearless_simd::x86;
        let allowed = match limit {
            Simd::Auto => 16,
            Simd::Bits256 => 8,
            Simd::Bits128 => 4,
            Simd::Scalar => 1,
        };
        // SAFETY: `cpuid::lanes` saw every feature that the token of that width, or a narrower one, stands for.
        unsafe {
            match cpuid::lanes().min(allowed) {
                #[cfg(avx512)]
                16 => Self::Avx512(x86::Avx512::assume_supported()),
                8.. => Self::Avx2(x86::Avx2::assume_supported()),
                #[cfg(quad)]
                4 => Self::Quad(x86::Sse4_2::assume_supported()),
                _ => Self::Scalar,
            }
        }
    }
}

#[cfg(avx2)]
mod cpuid {
    #[cfg(target_arch = "x86")]
    use core::arch::x86::{__cpuid_count, _xgetbv};
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::{__cpuid_count, _xgetbv};
    use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

    /// The lanes of the widest usable level. Remembered, because a hypervisor makes cpuid slow.
    pub(super) fn lanes() -> u8 {
        static LANES: AtomicU8 = AtomicU8::new(0);
        if LANES.load(Relaxed) == 0 {
            LANES.store(detect(), Relaxed);
        }
        LANES.load(Relaxed)
    }

    #[allow(unsafe_code, reason = "xgetbv tells which registers the OS saves")]
    fn detect() -> u8 {
        let has = |register: u32, bits: &[u32]| bits.iter().all(|bit| register >> bit & 1 != 0);
        let basic = __cpuid_count(1, 0);
        // SSE3, SSSE3, CMPXCHG16B, SSE4.1, SSE4.2, POPCNT; FXSR.
        if !has(basic.ecx, &[0, 9, 13, 19, 20, 23]) || !has(basic.edx, &[24]) {
            return 1;
        }
        // FMA, MOVBE, XSAVE, OSXSAVE, AVX, F16C.
        if !has(basic.ecx, &[12, 22, 26, 27, 28, 29]) || __cpuid_count(0, 0).eax < 13 {
            return 4;
        }
        // SAFETY: OSXSAVE was seen above.
        let saved = unsafe { _xgetbv(0) } as u32;
        let extended = __cpuid_count(7, 0);
        // XMM and YMM state; BMI1, AVX2, BMI2; LZCNT.
        if !has(saved, &[1, 2]) || !has(extended.ebx, &[3, 5, 8]) || !has(__cpuid_count(0x8000_0001, 0).ecx, &[5]) {
            return 4;
        }
        let ice_lake = has(saved, &[5, 6, 7]) // mask and ZMM state
            && has(basic.ecx, &[1, 25, 30]) // PCLMULQDQ, AES, RDRAND
            && has(extended.ebx, &[16, 17, 18, 19, 21, 28, 29, 30, 31]) // F, DQ, RDSEED, ADX, IFMA, CD, SHA, BW, VL
            && has(extended.ecx, &[1, 6, 8, 9, 10, 11, 12, 14]) // VBMI(2), GFNI, VAES, VPCLMUL, VNNI, BITALG, POPCNT
            && has(__cpuid_count(13, 1).eax, &[0, 1, 3]); // XSAVEOPT, XSAVEC, XSAVES
        if ice_lake { 16 } else { 8 }
    }
}

/// Evaluates `$kernel` with `$lanes` bound to the level's [`Lanes`](super::Lanes), compiled once for each.
///
/// Each level's function is declared where the macro is used. So a profile names it, it is compiled with its own
/// module, and its stack frame ends with the kernel.
macro_rules! dispatch {
    ($level:expr, $lanes:ident => $kernel:expr) => {{
        let mut result = None;
        match $level {
            $crate::vocabulary::lanes::Level::Scalar => {
                #[inline(never)]
                fn scalar(kernel: impl FnOnce()) {
                    kernel()
                }
                let $lanes = $crate::vocabulary::lanes::Scalar;
                scalar(#[inline(always)] || result = Some($kernel))
            }
            #[cfg(all(quad, not(avx2)))]
            $crate::vocabulary::lanes::Level::Quad($lanes) => {
                fearless_simd::Simd::vectorize($lanes, #[inline(always)] || result = Some($kernel))
            }
            #[cfg(all(quad, avx2))]
            $crate::vocabulary::lanes::Level::Quad($lanes) => dispatch!(@ sse, Sse4_2, $lanes, result, $kernel),
            #[cfg(avx2)]
            $crate::vocabulary::lanes::Level::Avx2($lanes) => dispatch!(@ avx2, Avx2, $lanes, result, $kernel),
            #[cfg(avx512)]
            $crate::vocabulary::lanes::Level::Avx512($lanes) => dispatch!(@ avx512, Avx512, $lanes, result, $kernel),
        }
        match result {
            Some(result) => result,
            None => unreachable!(),
        }
    }};
    (@ $name:ident, $token:ident, $lanes:ident, $result:ident, $kernel:expr) => {{
        fearless_simd::kernel!(
            fn $name(_token: $token, kernel: impl FnOnce()) {
                kernel()
            }
        );
        $name($lanes, #[inline(always)] || $result = Some($kernel))
    }};
}
pub(crate) use dispatch;
