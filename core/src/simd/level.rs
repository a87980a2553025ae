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

    #[cfg(all(wide, not(x86)))]
    pub fn new(limit: Simd) -> Self {
        #[cfg(target_arch = "aarch64")]
        let quad = fearless_simd::Level::baseline().as_neon();
        #[cfg(target_arch = "wasm32")]
        let quad = fearless_simd::Level::baseline().as_wasm_simd128();
        quad.filter(|_| limit != Simd::Scalar).map_or(Self::Scalar, Self::Quad)
    }

    #[cfg(x86)]
    #[allow(unsafe_code, reason = "without std, only cpuid can vouch for an instruction set")]
    pub fn new(limit: Simd) -> Self {
        use fearless_simd::x86;
        let allowed = match limit {
            Simd::Auto => 16,
            Simd::Bits256 => 8,
            Simd::Bits128 => 4,
            Simd::Scalar => 1,
        };
        // SAFETY: `cpuid::lanes` vouches for the features that the token of that width, or a narrower one, stands for.
        unsafe {
            match super::cpuid::lanes().min(allowed) {
                #[cfg(avx512)]
                16 => Self::Avx512(x86::Avx512::assume_supported()),
                #[cfg(avx2)]
                8.. => Self::Avx2(x86::Avx2::assume_supported()),
                #[cfg(quad)]
                4 => Self::Quad(x86::Sse4_2::assume_supported()),
                _ => Self::Scalar,
            }
        }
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
            $crate::simd::Level::Scalar => {
                #[inline(never)]
                fn scalar(kernel: impl FnOnce()) {
                    kernel()
                }
                let $lanes = $crate::simd::opaque_scalar();
                scalar(#[inline(always)] || result = Some($kernel))
            }
            #[cfg(all(quad, not(x86)))]
            $crate::simd::Level::Quad($lanes) => {
                fearless_simd::Simd::vectorize($lanes, #[inline(always)] || result = Some($kernel))
            }
            #[cfg(all(quad, x86))]
            $crate::simd::Level::Quad($lanes) => dispatch!(@ sse, Sse4_2, $lanes, result, $kernel),
            #[cfg(avx2)]
            $crate::simd::Level::Avx2($lanes) => dispatch!(@ avx2, Avx2, $lanes, result, $kernel),
            #[cfg(avx512)]
            $crate::simd::Level::Avx512($lanes) => dispatch!(@ avx512, Avx512, $lanes, result, $kernel),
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
