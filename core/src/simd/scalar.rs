//! One lane: for CPUs without vectors, and the plain meaning of every operation.

use core::ops::{Add, BitAnd, BitOr, BitXor, Mul, Not, Shl, Shr, Sub};

use super::{Bits, Floats, Halves, Ints, Lanes, Mask, Vector, Word, each};

#[derive(Clone, Copy)]
pub(crate) struct Scalar;

/// An `i32` whose arithmetic wraps, as a vector's does.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Int(pub i32);

macro_rules! operators {
    ($($operator:ident $name:ident $method:ident),+) => {$(
        impl $operator for Int {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
        impl $operator<i32> for Int {
            type Output = Self;
            #[inline(always)]
            fn $name(self, other: i32) -> Self {
                Self(self.0.$method(other))
            }
        }
    )+};
}
operators!(Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul);
operators!(BitAnd bitand bitand, BitOr bitor bitor, BitXor bitxor bitxor);

impl Shl<u32> for Int {
    type Output = Self;
    #[inline(always)]
    fn shl(self, count: u32) -> Self {
        Self(self.0.wrapping_shl(count))
    }
}

impl Shr<u32> for Int {
    type Output = Self;
    #[inline(always)]
    fn shr(self, count: u32) -> Self {
        Self(self.0.wrapping_shr(count))
    }
}

inlined! { impl Lanes for Scalar {
    const N: usize = 1;
    type F = f32;
    type I = Int;
    type M = bool;
    type B = Bits256;
    type H = Pair;
} {
    fn f(self, value: f32) -> f32 { value }
    fn i(self, value: impl Word<Element = i32>) -> Int { Int(bytemuck::cast(value)) }
    fn mask(self, bits: u32) -> bool { bits & 1 != 0 }
    fn load(self, from: &[f32]) -> f32 { from[0] }
    fn load_i(self, from: &[impl Word<Element = i32>]) -> Int { self.i(from[0]) }
    fn load_bits(self, from: &[u16; 16]) -> Bits256 { Bits256(bytemuck::cast(*from)) }
    fn look_up(self, _: Int, _: &[u8; 256]) -> Option<Int> { None }
    fn gather(self, lane: impl Fn(usize) -> i32) -> Int { Int(lane(0)) }
    fn gather2(self, lane: impl Fn(usize) -> u64) -> [Int; 2] { bytemuck::cast::<_, [i32; 2]>(lane(0)).map(Int) }
    fn gather4(self, lane: impl Fn(usize) -> [i32; 4]) -> [Int; 4] { lane(0).map(Int) }
    fn scatter4(self, vectors: [Int; 4], mut lane: impl FnMut(usize, [i32; 4])) { lane(0, vectors.map(|int| int.0)) }
}}

macro_rules! vector {
    ($vector:ty, $element:ty, $value:ident => $unwrap:expr, $magnitude:expr) => {
        inlined! { impl Vector<Scalar> for $vector { type Element = $element; } {
            fn store(self, to: &mut [impl Word<Element = $element>]) { to[0] = bytemuck::cast(self.reduce_max()) }
            fn min(self, other: Self) -> Self { if self < other { self } else { other } }
            fn max(self, other: Self) -> Self { if self > other { self } else { other } }
            fn abs(self) -> Self { let $value = self; $magnitude }
            fn less_than(self, other: Self) -> bool { self < other }
            fn at_most(self, other: Self) -> bool { self <= other }
            fn equals(self, other: Self) -> bool { self == other }
            fn select(mask: bool, chosen: Self, otherwise: Self) -> Self { if mask { chosen } else { otherwise } }
            fn compress(self, _: u32) -> Self { self }
            fn expand(self, _: u32) -> Self { self }
            fn reduce_max(self) -> $element { let $value = self; $unwrap }
        }}
    };
}
vector!(f32, f32, value => value, value.abs());
vector!(Int, i32, value => value.0, Int(value.0.wrapping_abs()));

#[cfg(not(any(x86, all(target_arch = "arm", any(target_abi = "eabihf", selvedge_fpu)))))]
use libm::sqrtf as square_root;

/// libm's is an SSE instruction in any kernel, which among AVX's costs hundreds of cycles.
#[cfg(x86)]
#[allow(unsafe_code, reason = "core has no stable square root")]
#[inline(always)]
fn square_root(value: f32) -> f32 {
    #[cfg(target_arch = "x86")]
    use core::arch::x86::{_mm_cvtss_f32, _mm_set_ss, _mm_sqrt_ss};
    #[cfg(target_arch = "x86_64")]
    use core::arch::x86_64::{_mm_cvtss_f32, _mm_set_ss, _mm_sqrt_ss};
    // SAFETY: the build script sets `x86` only for a target that has SSE2.
    unsafe { _mm_cvtss_f32(_mm_sqrt_ss(_mm_set_ss(value))) }
}

/// The same bits as libm's, which does not use this FPU and takes 7% of a lit frame on a Cortex-M4.
#[cfg(all(target_arch = "arm", any(target_abi = "eabihf", selvedge_fpu)))]
#[allow(unsafe_code, reason = "core has no stable square root")]
#[inline(always)]
fn square_root(mut value: f32) -> f32 {
    // SAFETY: the hard-float ABI implies an FPU, as `--cfg selvedge_fpu` vouches for one under the soft ABI. The
    // instructions touch only the registers that are named.
    unsafe {
        core::arch::asm!(
            "vmov s0, {0}", "vsqrt.f32 s0, s0", "vmov {0}, s0",
            inout(reg) value, out("s0") _, options(pure, nomem, nostack)
        );
    }
    value
}

inlined! { impl Floats<Scalar> for f32 {} {
    fn sqrt(self) -> Self { square_root(self) }
    fn floor(self) -> Self {
        let whole = self as i32 as f32;
        if self < whole { whole - 1.0 } else { whole }
    }
    fn truncate(self) -> Int { Int(self as i32) }
    fn bits(self) -> Int { Int(self.to_bits() as i32) }
    fn permute(self, _: Int) -> Self { self }
}}

inlined! { impl Ints<Scalar> for Int {} {
    fn float(self) -> f32 { self.0 as f32 }
    fn as_floats(self) -> f32 { f32::from_bits(self.0 as u32) }
    fn shift_left(self, counts: Self) -> Self { self << counts.0 as u32 }
    fn shift_right(self, counts: Self) -> Self { self >> counts.0 as u32 }
    fn lane(self, _: usize) -> i32 { self.0 }
    fn halves(self) -> Pair { Pair([(self.0 as i16).into(), self.0 >> 16]) }
}}

inlined! { impl Mask<Scalar> for bool {} {
    fn bits(self) -> u32 { self.into() }
}}

#[derive(Clone, Copy)]
pub(crate) struct Bits256([u64; 4]);

inlined! { impl BitAnd for Bits256 { type Output = Self; } {
    fn bitand(self, other: Self) -> Self { Self(each!(k in 4 => self.0[k] & other.0[k])) }
}}

inlined! { impl BitOr for Bits256 { type Output = Self; } {
    fn bitor(self, other: Self) -> Self { Self(each!(k in 4 => self.0[k] | other.0[k])) }
}}

inlined! { impl Not for Bits256 { type Output = Self; } {
    fn not(self) -> Self { Self(each!(k in 4 => !self.0[k])) }
}}

inlined! { impl Bits for Bits256 {} {
    fn any(self) -> bool { self.0[0] | self.0[1] | self.0[2] | self.0[3] != 0 }
    fn kept_if(self, condition: bool) -> Self { self & Self([0u64.wrapping_sub(condition.into()); 4]) }
    fn rows(self) -> [u16; 16] { bytemuck::cast(self.0) }
}}

/// Each half in a register of its own.
#[derive(Clone, Copy)]
pub(crate) struct Pair([i32; 2]);

inlined! { impl Add for Pair { type Output = Self; } {
    fn add(self, other: Self) -> Self { Self(each!(k in 2 => self.0[k] + other.0[k])) }
}}

inlined! { impl Sub for Pair { type Output = Self; } {
    fn sub(self, other: Self) -> Self { Self(each!(k in 2 => self.0[k] - other.0[k])) }
}}

inlined! { impl Halves<Scalar> for Pair {} {
    fn scale(self, fraction: Self) -> Self { Self(each!(k in 2 => (self.0[k] * fraction.0[k] + (1 << 14)) >> 15)) }
    fn saturating_sub(self, other: Self) -> Self { Self(each!(k in 2 => (self.0[k] - other.0[k]).max(0))) }
    fn between_runs(self) -> Self { self }
    fn joined(self) -> Int { Int(self.0[0] & 0xFFFF | self.0[1] << 16) }
    fn split(self) -> [Int; 2] { self.0.map(Int) }
}}
