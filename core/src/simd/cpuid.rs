//! Asks an x86 CPU for its instruction sets, without std.

#[cfg(target_arch = "x86")]
use core::arch::x86::{__cpuid_count, _xgetbv, CpuidResult};
#[cfg(target_arch = "x86_64")]
use core::arch::x86_64::{__cpuid_count, _xgetbv, CpuidResult};
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

struct Feature {
    leaf: u32,
    subleaf: u32,
    register: fn(CpuidResult) -> u32,
    bit: u32,
    /// Its name, and whether std finds it.
    #[cfg(test)]
    in_std: (&'static str, fn() -> bool),
}

/// Each line is a leaf, a subleaf and a register, and then features with their bits.
macro_rules! features {
    ($($leaf:literal, $subleaf:literal, $register:ident: $($name:tt $bit:literal),+;)+) => {
        &[$($(Feature {
            leaf: $leaf,
            subleaf: $subleaf,
            register: |result| result.$register,
            bit: $bit,
            #[cfg(test)]
            in_std: ($name, || std::arch::is_x86_feature_detected!($name)),
        },)+)+]
    };
}

/// What each of `fearless_simd`'s levels enables, beyond the one before.
const SSE4_2: &[Feature] = features! {
    1, 0, ecx: "sse3" 0, "ssse3" 9, "cmpxchg16b" 13, "sse4.1" 19, "sse4.2" 20;
    1, 0, ecx: "popcnt" 23;
    1, 0, edx: "fxsr" 24;
};
const AVX2: &[Feature] = features! {
    1, 0, ecx: "fma" 12, "movbe" 22, "xsave" 26, "avx" 28, "f16c" 29;
    7, 0, ebx: "bmi1" 3, "avx2" 5, "bmi2" 8;
    0x8000_0001, 0, ecx: "lzcnt" 5;
};
/// The level also enables RDRAND, RDSEED and XSAVES, which are not asked for. Every CPU with the rest has them, but Linux
/// hides RDSEED on some Zen 5, and hypervisors hide the others. No kernel uses them: tests/c.sh looks.
const AVX512: &[Feature] = features! {
    1, 0, ecx: "pclmulqdq" 1, "aes" 25;
    7, 0, ebx: "avx512f" 16, "avx512dq" 17, "adx" 19, "avx512ifma" 21;
    7, 0, ebx: "avx512cd" 28, "sha" 29, "avx512bw" 30, "avx512vl" 31;
    7, 0, ecx: "avx512vbmi" 1, "avx512vbmi2" 6, "gfni" 8, "vaes" 9, "vpclmulqdq" 10;
    7, 0, ecx: "avx512vnni" 11, "avx512bitalg" 12, "avx512vpopcntdq" 14;
    13, 1, eax: "xsaveopt" 0, "xsavec" 1;
};

/// The registers that the system must save, as bits of XCR0: XMM and YMM; and the masks and ZMM too.
const AVX2_STATE: u64 = 0x06;
const AVX512_STATE: u64 = 0xE6;

/// The lanes of the widest usable level. Remembered, because a hypervisor makes cpuid slow.
pub(super) fn lanes() -> u8 {
    static LANES: AtomicU8 = AtomicU8::new(0);
    if LANES.load(Relaxed) == 0 {
        LANES.store(detect(), Relaxed);
    }
    LANES.load(Relaxed)
}

fn detect() -> u8 {
    let state = saved_state();
    let has = |features: &[Feature], needed: u64| state & needed == needed && features.iter().all(Feature::is_present);
    if !has(SSE4_2, 0) {
        1
    } else if !has(AVX2, AVX2_STATE) {
        4
    } else if !has(AVX512, AVX512_STATE) {
        8
    } else {
        16
    }
}

#[allow(unsafe_code, reason = "xgetbv tells which registers the system saves")]
fn saved_state() -> u64 {
    const OSXSAVE: u32 = 1 << 27;
    // SAFETY: OSXSAVE says that the instruction is there.
    if __cpuid_count(1, 0).ecx & OSXSAVE != 0 { unsafe { _xgetbv(0) } } else { 0 }
}

impl Feature {
    fn is_present(&self) -> bool {
        let last_leaf = __cpuid_count(self.leaf & 0x8000_0000, 0).eax;
        self.leaf <= last_leaf && (self.register)(__cpuid_count(self.leaf, self.subleaf)) >> self.bit & 1 != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_feature_is_found_as_std_finds_it() {
        let mut lanes = 1;
        let mut has_all = true;
        for (features, state, width) in [(SSE4_2, 0, 4), (AVX2, AVX2_STATE, 8), (AVX512, AVX512_STATE, 16)] {
            for feature @ Feature { in_std: (name, is_found), .. } in features {
                // Std also denies a feature whose registers the system does not save.
                let is_usable = saved_state() & state == state;
                assert!(feature.is_present() == is_found() || !is_usable && !is_found(), "{name}");
                has_all &= is_found();
            }
            lanes = if has_all { width } else { lanes };
        }
        assert_eq!(detect(), lanes);
    }
}
