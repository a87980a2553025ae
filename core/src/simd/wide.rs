//! [`Lanes`] at each instruction set's own width, on `fearless_simd`.

use fearless_simd::{
    Bytes, ExtractToken, Select, SimdBase, SimdFloat, SimdFrom, SimdInt, SimdMask, f32x4, i16x8, i32x4, mask32x4,
    u16x8, u16x16, u32x8, u64x2,
};

use super::{Bits, Floats, Halves, Ints, Lanes, Mask, Vector, Word, each};

/// Only x86 defines its minimum and maximum as a comparison and a choice.
const MIN_IS_A_CHOICE: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

macro_rules! vector {
    ($level:ty, $vector:ty, $element:ty, $mask:ty, $lanes:literal, $shuffles:ident) => {
        inlined! { impl Vector<$level> for $vector { type Element = $element; } {
            fn store(self, to: &mut [impl Word<Element = $element>]) {
                let settled: $vector = $shuffles::settled(self.token(), self.bitcast()).bitcast();
                settled.store_slice(bytemuck::must_cast_slice_mut(&mut to[..$lanes]));
            }
            fn min(self, other: Self) -> Self {
                if MIN_IS_A_CHOICE { SimdBase::min(self, other) } else { Select::select(self.simd_lt(other), self, other) }
            }
            fn max(self, other: Self) -> Self {
                if MIN_IS_A_CHOICE { SimdBase::max(self, other) } else { Select::select(self.simd_gt(other), self, other) }
            }
            fn abs(self) -> Self { SimdBase::abs(self) }
            fn less_than(self, other: Self) -> $mask { self.simd_lt(other) }
            fn at_most(self, other: Self) -> $mask { self.simd_le(other) }
            fn equals(self, other: Self) -> $mask { self.simd_eq(other) }
            fn select(mask: $mask, chosen: Self, otherwise: Self) -> Self { Select::select(mask, chosen, otherwise) }
            fn compress(self, lanes: u32) -> Self { $shuffles::compress(self.token(), self.bitcast(), lanes).bitcast() }
            fn expand(self, lanes: u32) -> Self { $shuffles::expand(self.token(), self.bitcast(), lanes).bitcast() }
            fn reduce_max(self) -> $element { SimdBase::reduce_max(self) }
        }}
    };
}

/// The module `$shuffles` supplies `join`, `split`, `transpose`, `deinterleave`, `permute`, `scale`, `look_up`,
/// `between_runs`, `bits`, `compress`, `expand`, and `settled` for what is about to be stored.
macro_rules! lanes {
    ($level:ty, $lanes:literal, $floats:ty, $ints:ty, $halves:ty, $unsigned_halves:ty, $mask:ty, $shuffles:ident) => {
        inlined! { impl Lanes for $level {
            const N: usize = $lanes;
            type F = $floats;
            type I = $ints;
            type M = $mask;
            type B = u32x8<$level>;
            type H = $halves;
        } {
            fn f(self, value: f32) -> $floats { <$floats>::splat(self, value) }
            fn i(self, value: impl Word<Element = i32>) -> $ints { <$ints>::splat(self, bytemuck::cast(value)) }
            fn mask(self, bits: u32) -> $mask { <$mask>::from_bitmask(self, bits.into()) }
            fn load(self, from: &[f32]) -> $floats { <$floats>::from_slice(self, &from[..$lanes]) }
            fn load_i(self, from: &[impl Word<Element = i32>]) -> $ints {
                <$ints>::from_slice(self, bytemuck::must_cast_slice(&from[..$lanes]))
            }
            fn load_bits(self, from: &[u16; 16]) -> Self::B { u16x16::from_slice(self, from).bitcast() }
            fn look_up(self, words: $ints, table: &[u8; 256]) -> Option<$ints> { $shuffles::look_up(self, words, table) }
            fn gather(self, lane: impl Fn(usize) -> i32) -> $ints { <$ints>::from_fn(self, lane) }
            fn gather2(self, lane: impl Fn(usize) -> u64) -> [$ints; 2] {
                let [even, odd] = each!(row in 2 => $shuffles::join(#[inline(always)] |quarter| {
                    u64x2::simd_from(self, each!(k in 2 => lane(4 * quarter + 2 * row + k))).bitcast()
                }));
                $shuffles::deinterleave(self, even, odd)
            }
            fn gather4(self, lane: impl Fn(usize) -> [i32; 4]) -> [$ints; 4] {
                let rows = each!(row in 4 => $shuffles::join(
                    #[inline(always)] |quarter| i32x4::simd_from(self, lane(4 * quarter + row))
                ));
                $shuffles::transpose(self, rows)
            }
            fn scatter4(self, vectors: [$ints; 4], mut lane: impl FnMut(usize, [i32; 4])) {
                let rows = $shuffles::transpose(self, vectors);
                let rows = each!(row in 4 => $shuffles::split(rows[row]));
                for index in 0..$lanes {
                    lane(index, rows[index % 4][index / 4].to_array());
                }
            }
        }}
        vector!($level, $floats, f32, $mask, $lanes, $shuffles);
        vector!($level, $ints, i32, $mask, $lanes, $shuffles);
        inlined! { impl Floats<$level> for $floats {} {
            fn sqrt(self) -> Self { SimdFloat::sqrt(self) }
            fn floor(self) -> Self { SimdFloat::floor(self) }
            fn truncate(self) -> $ints { self.to_int() }
            fn bits(self) -> $ints { self.bitcast() }
            fn permute(self, lanes: $ints) -> Self { $shuffles::permute(self.token(), self, lanes) }
        }}
        inlined! { impl Ints<$level> for $ints {} {
            fn float(self) -> $floats { self.to_float() }
            fn as_floats(self) -> $floats { self.bitcast() }
            fn shift_left(self, counts: Self) -> Self { self << counts }
            fn shift_right(self, counts: Self) -> Self { self >> counts }
            fn lane(self, index: usize) -> i32 { self[index] }
            fn halves(self) -> $halves { self.bitcast() }
        }}
        inlined! { impl Halves<$level> for $halves {} {
            fn scale(self, fraction: Self) -> Self { $shuffles::scale(self.token(), self, fraction) }
            fn saturating_sub(self, other: Self) -> Self {
                SimdInt::saturating_sub(self.bitcast::<$unsigned_halves>(), other.bitcast::<$unsigned_halves>()).bitcast()
            }
            fn between_runs(self) -> Self { $shuffles::between_runs(self.token(), self) }
            fn joined(self) -> $ints { self.bitcast() }
            fn split(self) -> [$ints; 2] { [self.bitcast::<$ints>() & 0xFFFF, self.bitcast::<$ints>() >> 16] }
        }}
        inlined! { impl Bits for u32x8<$level> {} {
            fn any(self) -> bool { self.simd_eq(0).any_false() }
            fn kept_if(self, condition: bool) -> Self { self & 0u32.wrapping_sub(condition.into()) }
            fn rows(self) -> [u16; 16] { self.bitcast::<u16x16<$level>>().into() }
        }}
        inlined! { impl Mask<$level> for $mask {} {
            fn bits(self) -> u32 { $shuffles::bits(self) }
        }}
    };
}

#[cfg(target_arch = "aarch64")]
pub(super) use fearless_simd::aarch64::Neon as Quad;
#[cfg(target_arch = "wasm32")]
pub(super) use fearless_simd::wasm32::WasmSimd128 as Quad;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
pub(super) use fearless_simd::x86::Sse4_2 as Quad;
lanes!(Quad, 4, f32x4<Quad>, i32x4<Quad>, i16x8<Quad>, u16x8<Quad>, mask32x4<Quad>, four);

/// What only AVX-512 has.
mod lacking {
    use super::Lanes;

    #[inline(always)]
    pub fn look_up<L: Lanes>(_: L, _: L::I, _: &[u8; 256]) -> Option<L::I> {
        None
    }
}

/// For a level at which `fearless_simd`'s own ways with masks are as good as any.
macro_rules! plain_masks {
    ($level:ty, $mask:ty, $ints:ty) => {
        #[inline(always)]
        pub(super) fn bits(mask: $mask) -> u32 {
            mask.to_bitmask() as u32
        }

        #[inline(always)]
        pub(super) fn compress(level: $level, values: $ints, lanes: u32) -> $ints {
            SimdBase::compress(values, <$mask>::from_bitmask(level, lanes.into()))
        }

        #[inline(always)]
        pub(super) fn expand(level: $level, values: $ints, lanes: u32) -> $ints {
            SimdBase::expand(values, <$mask>::from_bitmask(level, lanes.into()))
        }
    };
}

mod four {
    use super::{Bytes, Quad, SimdBase, SimdMask, f32x4, i16x8, i32x4, mask32x4};

    #[inline(always)]
    pub(super) fn deinterleave(_: Quad, a: i32x4<Quad>, b: i32x4<Quad>) -> [i32x4<Quad>; 2] {
        [a.unzip_low(b), a.unzip_high(b)]
    }

    #[cfg(target_arch = "aarch64")]
    use core::arch::aarch64::vqrdmulhq_s16 as scale_halves;
    #[cfg(target_arch = "wasm32")]
    use core::arch::wasm32::i16x8_q15mulr_sat as scale_halves;
    #[cfg(target_arch = "x86")]
    use core::arch::x86::_mm_mulhrs_epi16 as scale_halves;
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::_mm_mulhrs_epi16 as scale_halves;

    macro_rules! scale {
        ($level:ident) => {
            fearless_simd::kernel!(
                #[inline(always)]
                pub(super) fn scale(level: $level, a: i16x8<Quad>, b: i16x8<Quad>) -> i16x8<Quad> {
                    fearless_simd::SimdInto::simd_into(scale_halves(a.into(), b.into()), level)
                }
            );
        };
    }
    #[cfg(target_arch = "aarch64")]
    scale!(Neon);
    #[cfg(target_arch = "wasm32")]
    scale!(WasmSimd128);
    #[cfg(x86)]
    scale!(Sse4_2);

    #[inline(always)]
    pub(super) fn join(quarter: impl Fn(usize) -> i32x4<Quad>) -> i32x4<Quad> {
        quarter(0)
    }

    #[inline(always)]
    pub(super) fn split(vector: i32x4<Quad>) -> [i32x4<Quad>; 1] {
        [vector]
    }

    #[inline(always)]
    pub(super) fn transpose(_: Quad, [a, b, c, d]: [i32x4<Quad>; 4]) -> [i32x4<Quad>; 4] {
        let (ac_low, ac_high) = a.interleave(c);
        let (bd_low, bd_high) = b.interleave(d);
        [ac_low.zip_low(bd_low), ac_low.zip_high(bd_low), ac_high.zip_low(bd_high), ac_high.zip_high(bd_high)]
    }

    pub(super) use super::lacking::look_up;

    #[inline(always)]
    pub(super) fn between_runs(_: Quad, halves: i16x8<Quad>) -> i16x8<Quad> {
        halves
    }

    plain_masks!(Quad, mask32x4<Quad>, i32x4<Quad>);

    #[inline(always)]
    pub(super) fn settled(_: Quad, vector: i32x4<Quad>) -> i32x4<Quad> {
        vector
    }

    #[inline(always)]
    pub(super) fn permute(_: Quad, values: f32x4<Quad>, lanes: i32x4<Quad>) -> f32x4<Quad> {
        values.swizzle_dyn((lanes * 0x0404_0404 + 0x0302_0100).to_bytes())
    }
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use core::arch::x86 as arch;
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64 as arch;

    use fearless_simd::x86::{Avx2, Avx512};
    use fearless_simd::{SimdCombine, SimdInto, SimdSplit, f32x8, f32x16, i32x8, i32x16, kernel, mask32x8, mask32x16};
    use fearless_simd::{i16x16, i16x32, u8x64, u16x32};

    use super::*;

    lanes!(Avx2, 8, f32x8<Avx2>, i32x8<Avx2>, i16x16<Avx2>, u16x16<Avx2>, mask32x8<Avx2>, eight);
    lanes!(Avx512, 16, f32x16<Avx512>, i32x16<Avx512>, i16x32<Avx512>, u16x32<Avx512>, mask32x16<Avx512>, sixteen);

    /// Transposes each 128-bit quarter on its own, which the portable zips cannot.
    macro_rules! transpose {
        ($level:ident, $ints:ty, $low32:ident, $high32:ident, $low64:ident, $high64:ident) => {
            kernel!(
                #[inline(always)]
                pub(super) fn transpose(level: $level, rows: [$ints; 4]) -> [$ints; 4] {
                    let [a, b, c, d] = each!(row in 4 => rows[row].into());
                    let ab = [arch::$low32(a, b), arch::$high32(a, b)];
                    let cd = [arch::$low32(c, d), arch::$high32(c, d)];
                    [
                        arch::$low64(ab[0], cd[0]).simd_into(level),
                        arch::$high64(ab[0], cd[0]).simd_into(level),
                        arch::$low64(ab[1], cd[1]).simd_into(level),
                        arch::$high64(ab[1], cd[1]).simd_into(level),
                    ]
                }
            );
        };
    }

    /// `deinterleave` works on each 128-bit quarter on its own, too.
    macro_rules! pairs {
        ($level:ident, $floats:ty, $ints:ty, $halves:ty, $shuffle:ident, $scale:ident) => {
            kernel!(
                #[inline(always)]
                pub(super) fn deinterleave(level: $level, a: $ints, b: $ints) -> [$ints; 2] {
                    let [a, b] = each!(k in 2 => [a, b][k].bitcast::<$floats>().into());
                    let parts = [arch::$shuffle::<0x88>(a, b), arch::$shuffle::<0xDD>(a, b)];
                    each!(k in 2 => <$floats>::simd_from(level, parts[k]).bitcast())
                }
            );
            kernel!(
                #[inline(always)]
                pub(super) fn scale(level: $level, a: $halves, b: $halves) -> $halves {
                    arch::$scale(a.into(), b.into()).simd_into(level)
                }
            );
        };
    }

    mod eight {
        use super::*;

        pairs!(Avx2, f32x8<Avx2>, i32x8<Avx2>, i16x16<Avx2>, _mm256_shuffle_ps, _mm256_mulhrs_epi16);

        #[inline(always)]
        pub(super) fn join(quarter: impl Fn(usize) -> i32x4<Avx2>) -> i32x8<Avx2> {
            quarter(0).combine(quarter(1))
        }

        pub(super) use super::super::lacking::look_up;

        #[inline(always)]
        pub(super) fn split(vector: i32x8<Avx2>) -> [i32x4<Avx2>; 2] {
            vector.split().into()
        }

        kernel!(
            /// Hides where a vector came from. Otherwise LLVM turns a load, a choice and a store into AVX2's masked
            /// store, which AMD's CPUs before Zen 4 run as microcode.
            #[inline(always)]
            #[allow(unsafe_code, reason = "an empty instruction is the only barrier that costs nothing")]
            pub(super) fn settled(level: Avx2, vector: i32x8<Avx2>) -> i32x8<Avx2> {
                let mut register: arch::__m256i = vector.into();
                // SAFETY: there is no instruction.
                unsafe {
                    core::arch::asm!("/* {0} */", inout(ymm_reg) register, options(pure, nomem, nostack, preserves_flags))
                };
                register.simd_into(level)
            }
        );

        kernel!(
            #[inline(always)]
            #[allow(unsafe_code, reason = "the compiler would remove any branch that it can see")]
            pub(super) fn between_runs(level: Avx2, halves: i16x16<Avx2>) -> i16x16<Avx2> {
                let mut register: arch::__m256i = halves.into();
                // SAFETY: it changes only the flags, and goes on at the same place either way.
                unsafe {
                    core::arch::asm!("test esp, esp", "jz 2f", "2: /* {0} */", inout(ymm_reg) register, options(nomem, nostack))
                };
                register.simd_into(level)
            }
        );

        /// For each set of lanes, a byte for where each lane comes from: to compress, and to expand.
        static SOURCES: [[u64; 256]; 2] = {
            let mut sources = [[0; 256]; 2];
            let mut entry = 0;
            while entry < 8 * 256 {
                let [lanes, lane] = [entry / 8, entry % 8];
                if lanes >> lane & 1 != 0 {
                    let place = usize::count_ones(lanes & ((1 << lane) - 1));
                    sources[0][lanes] |= (lane as u64) << (8 * place);
                    sources[1][lanes] |= (place as u64) << (8 * lane);
                }
                entry += 1;
            }
            sources
        };

        kernel!(
            #[inline(always)]
            fn permute_by_bytes(level: Avx2, values: i32x8<Avx2>, sources: u64) -> i32x8<Avx2> {
                let sources = arch::_mm256_cvtepu8_epi32(arch::_mm_set_epi64x(0, sources as i64));
                arch::_mm256_permutevar8x32_epi32(values.into(), sources).simd_into(level)
            }
        );

        #[inline(always)]
        pub(super) fn compress(level: Avx2, values: i32x8<Avx2>, lanes: u32) -> i32x8<Avx2> {
            permute_by_bytes(level, values, SOURCES[0][lanes as usize % 256])
        }

        #[inline(always)]
        pub(super) fn expand(level: Avx2, values: i32x8<Avx2>, lanes: u32) -> i32x8<Avx2> {
            permute_by_bytes(level, values, SOURCES[1][lanes as usize % 256])
        }

        /// Hides where the bits came from. Otherwise LLVM joins those of two masks by narrowing both to bytes, in twice the
        /// instructions and three times the cycles.
        #[inline(always)]
        #[allow(unsafe_code, reason = "an empty instruction is the only barrier that costs nothing")]
        pub(super) fn bits(mask: mask32x8<Avx2>) -> u32 {
            let mut bits = mask.to_bitmask() as usize;
            // SAFETY: there is no instruction, so the eight bits stay as they are.
            unsafe {
                core::arch::asm!("/* {0} */", inout(reg) bits, options(pure, nomem, nostack, preserves_flags));
                core::hint::assert_unchecked(bits < 256);
            }
            bits as u32
        }

        transpose!(
            Avx2,
            i32x8<Avx2>,
            _mm256_unpacklo_epi32,
            _mm256_unpackhi_epi32,
            _mm256_unpacklo_epi64,
            _mm256_unpackhi_epi64
        );

        kernel!(
            #[inline(always)]
            pub(super) fn permute(level: Avx2, values: f32x8<Avx2>, lanes: i32x8<Avx2>) -> f32x8<Avx2> {
                arch::_mm256_permutevar8x32_ps(values.into(), lanes.into()).simd_into(level)
            }
        );
    }

    mod sixteen {
        use super::*;

        pairs!(Avx512, f32x16<Avx512>, i32x16<Avx512>, i16x32<Avx512>, _mm512_shuffle_ps, _mm512_mulhrs_epi16);

        #[inline(always)]
        pub(super) fn join(quarter: impl Fn(usize) -> i32x4<Avx512>) -> i32x16<Avx512> {
            quarter(0).combine(quarter(1)).combine(quarter(2).combine(quarter(3)))
        }

        #[inline(always)]
        pub(super) fn split(vector: i32x16<Avx512>) -> [i32x4<Avx512>; 4] {
            let (low, high) = vector.split();
            let (a, b) = low.split();
            let (c, d) = high.split();
            [a, b, c, d]
        }

        kernel!(
            #[inline(always)]
            pub(super) fn look_up(level: Avx512, words: i32x16<Avx512>, table: &[u8; 256]) -> Option<i32x16<Avx512>> {
                let [a, b, c, d] = each!(k in 4 => u8x64::from_slice(level, &table[64 * k..][..64]).into());
                let is_high = arch::_mm512_movepi8_mask(words.into());
                let with_lows = arch::_mm512_mask2_permutex2var_epi8(a, words.into(), !is_high, b);
                Some(arch::_mm512_mask2_permutex2var_epi8(c, with_lows, is_high, d).simd_into(level))
            }
        );

        #[inline(always)]
        pub(super) fn between_runs(_: Avx512, halves: i16x32<Avx512>) -> i16x32<Avx512> {
            halves
        }

        plain_masks!(Avx512, mask32x16<Avx512>, i32x16<Avx512>);

        #[inline(always)]
        pub(super) fn settled(_: Avx512, vector: i32x16<Avx512>) -> i32x16<Avx512> {
            vector
        }

        transpose!(
            Avx512,
            i32x16<Avx512>,
            _mm512_unpacklo_epi32,
            _mm512_unpackhi_epi32,
            _mm512_unpacklo_epi64,
            _mm512_unpackhi_epi64
        );

        kernel!(
            #[inline(always)]
            pub(super) fn permute(level: Avx512, values: f32x16<Avx512>, lanes: i32x16<Avx512>) -> f32x16<Avx512> {
                arch::_mm512_permutexvar_ps(lanes.into(), values.into()).simd_into(level)
            }
        );
    }
}
