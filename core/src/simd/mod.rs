//! One kernel for every instruction set: a kernel is generic over [`Lanes`] and entered through [`dispatch`].
//!
//! Only operations that give the same bits on every CPU are offered. Whatever a kernel calls with vectors must be
//! `#[inline(always)]`, closures too, or it is compiled without the vector instructions.

/// An `impl` whose second block of items is all `#[inline(always)]`.
macro_rules! inlined {
    (impl $name:ident $(<$lanes:ty>)? for $type:ty { $($plain:tt)* }
     { $(fn $method:ident $arguments:tt $(-> $result:ty)? $body:block)* }) => {
        impl $name $(<$lanes>)? for $type {
            $($plain)*
            $(#[inline(always)] fn $method $arguments $(-> $result)? $body)*
        }
    };
}

#[cfg(x86)]
mod cpuid;
mod gather;
mod level;
mod prefetch;
mod scalar;
#[cfg(wide)]
mod wide;

use core::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Range, Shl, Shr, Sub};

pub(crate) use gather::{gather_batch, gather_bytes};
pub use level::Simd;
pub(crate) use level::{Level, dispatch};
pub(crate) use prefetch::prefetch;
pub(crate) use scalar::Scalar;

/// The most lanes that a vector has in this build, and so how far a load or store may reach past a list's end.
pub(crate) const MAX_LANES: usize = if cfg!(wide) { 16 } else { 1 };

/// The vertices, triangles or fragments that a stage handles at once. At most 64, so that a `u64` can mask them.
pub(crate) const BATCH: usize = if cfg!(wide) { 64 } else { 8 };

/// One value for each item of a batch, with room to load or store a vector at any of them.
pub(crate) type Row<T = f32> = [T; BATCH + MAX_LANES];

/// 0, 1, 2 and so on.
pub(crate) const COUNTING: [i32; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

/// What a lane can be loaded from and stored to: a number, or a type that gives one its unit.
pub(crate) trait Word: bytemuck::Pod {
    type Element: bytemuck::Pod;
}

impl Word for f32 {
    type Element = f32;
}

impl Word for i32 {
    type Element = i32;
}

/// Proof that an instruction set can be used, and the maker of its vectors.
pub(crate) trait Lanes: Copy {
    const N: usize;
    type F: Floats<Self>;
    type I: Ints<Self>;
    type M: Mask<Self>;
    type B: Bits;
    type H: Halves<Self>;

    fn f(self, value: f32) -> Self::F;
    fn i(self, value: impl Word<Element = i32>) -> Self::I;
    /// Lane `n` is bit `n`. Higher bits are ignored.
    fn mask(self, bits: u32) -> Self::M;
    fn load(self, from: &[f32]) -> Self::F;
    fn load_i(self, from: &[impl Word<Element = i32>]) -> Self::I;
    fn load_bits(self, from: &[u16; 16]) -> Self::B;
    fn gather(self, lane: impl Fn(usize) -> i32) -> Self::I;
    /// Transposes two words a lane into two vectors.
    fn gather2(self, lane: impl Fn(usize) -> u64) -> [Self::I; 2];
    /// Transposes four words a lane into four vectors.
    fn gather4(self, lane: impl Fn(usize) -> [i32; 4]) -> [Self::I; 4];
    fn scatter4(self, vectors: [Self::I; 4], lane: impl FnMut(usize, [i32; 4]));

    /// Replaces each byte by its entry in `table`, where a few instructions can.
    fn look_up(self, words: Self::I, table: &[u8; 256]) -> Option<Self::I>;

    /// [`Lanes::N`], for where the type has no name.
    #[inline(always)]
    fn count(self) -> usize {
        Self::N
    }

    /// The index of each vector's first item, among `len` items of at most `MAX`.
    #[inline(always)]
    fn steps<const MAX: usize>(self, len: usize) -> impl Iterator<Item = usize> {
        debug_assert!(len <= MAX);
        (0..len.div_ceil(Self::N).min(MAX / Self::N)).map(|step| step * Self::N)
    }

    /// The same for some of the vectors.
    #[inline(always)]
    fn steps_of<const MAX: usize>(self, vectors: &Range<usize>) -> impl Iterator<Item = usize> + use<Self, MAX> {
        // The remainder changes nothing, but spares each row its bounds check.
        vectors.clone().map(|step| step * Self::N % MAX)
    }
}

/// What vectors of floats and of integers share.
pub(crate) trait Vector<L: Lanes>: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    type Element;

    fn store(self, to: &mut [impl Word<Element = Self::Element>]);
    /// `other` unless `self < other`, as x86 has it. So unlike `f32::min`, it keeps a NaN in `other`, and replaces only
    /// one in `self`. `max` is alike, and `clamp` makes `low` of a NaN.
    fn min(self, other: Self) -> Self;

    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn less_than(self, other: Self) -> L::M;
    fn at_most(self, other: Self) -> L::M;
    fn equals(self, other: Self) -> L::M;
    /// See [`Mask::select`].
    fn select(mask: L::M, chosen: Self, otherwise: Self) -> Self;
    /// Moves `lanes`, which are bits as for [`Lanes::mask`], to the front. The rest are unspecified.
    fn compress(self, lanes: u32) -> Self;
    /// Undoes [`Vector::compress`]. Those that are not among `lanes` are unspecified.
    fn expand(self, lanes: u32) -> Self;
    /// The greatest lane. None may be NaN.
    fn reduce_max(self) -> Self::Element;

    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        self.max(low).min(high)
    }
}

pub(crate) trait Floats<L: Lanes>:
    Vector<L, Element = f32>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f32, Output = Self>
    + Sub<f32, Output = Self>
    + Mul<f32, Output = Self>
{
    fn sqrt(self) -> Self;
    /// Within the range of `i32`. The sign of a zero is unspecified.
    fn floor(self) -> Self;
    /// Rounds towards zero. CPUs disagree outside the range of `i32`.
    fn truncate(self) -> L::I;
    fn bits(self) -> L::I;
    /// Lane `n` becomes lane `lanes[n]`. Unspecified for an index that is not a lane.
    fn permute(self, lanes: L::I) -> Self;

    /// Rounds to the nearest integer, for magnitudes below 2^22.
    #[inline(always)]
    fn round_to_int(self) -> L::I {
        const NO_FRACTION: f32 = 12_582_912.0;
        (self + NO_FRACTION).bits() - NO_FRACTION.to_bits() as i32
    }
}

/// Arithmetic wraps, and `>>` keeps the sign.
pub(crate) trait Ints<L: Lanes>:
    Vector<L, Element = i32>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Add<i32, Output = Self>
    + Sub<i32, Output = Self>
    + Mul<i32, Output = Self>
    + BitAnd<i32, Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
{
    fn float(self) -> L::F;
    /// The floats that have these bits.
    fn as_floats(self) -> L::F;
    /// Each lane by its own count, which is below 32.
    fn shift_left(self, counts: Self) -> Self;
    /// Each lane by its own count, which is below 32.
    fn shift_right(self, counts: Self) -> Self;
    fn lane(self, index: usize) -> i32;
    fn halves(self) -> L::H;
}

pub(crate) trait Mask<L: Lanes<M = Self>>:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    fn bits(self) -> u32;

    /// `chosen` in the lanes that are set, `otherwise` in the rest.
    #[inline(always)]
    fn select<V: Vector<L>>(self, chosen: V, otherwise: V) -> V {
        V::select(self, chosen, otherwise)
    }
}

/// Two 16-bit numbers in each lane. No result may leave the range of `i16`.
pub(crate) trait Halves<L: Lanes>: Copy + Add<Output = Self> + Sub<Output = Self> {
    /// `self · fraction / 32768`, rounded.
    fn scale(self, fraction: Self) -> Self;
    /// `self - other`, or 0 if that is less. Neither is negative.
    fn saturating_sub(self, other: Self) -> Self;
    /// The low halves and the high ones, of which none is negative.
    fn split(self) -> [L::I; 2];
    /// The same value, for each end of a run of [`Halves::scale`]. Valgrind runs out of memory for its translation of about 27
    /// of those between two branches, so with AVX2 this is a branch that is never taken.
    fn between_runs(self) -> Self;
    /// Undoes [`Ints::halves`].
    fn joined(self) -> L::I;
}

/// 256 bits. As plain words, LLVM takes them apart into general registers.
pub(crate) trait Bits: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn any(self) -> bool;
    /// Or else none, without a branch.
    fn kept_if(self, condition: bool) -> Self;
    fn rows(self) -> [u16; 16];
}

/// `[expression; N]` with the index in scope. Unlike `array::from_fn` it has no closure that could escape inlining.
macro_rules! each {
    ($index:ident in 1 => $value:expr) => { each!(@ $index, $value, 0) };
    ($index:ident in 2 => $value:expr) => { each!(@ $index, $value, 0 1) };
    ($index:ident in 3 => $value:expr) => { each!(@ $index, $value, 0 1 2) };
    ($index:ident in 4 => $value:expr) => { each!(@ $index, $value, 0 1 2 3) };
    ($index:ident in 8 => $value:expr) => { each!(@ $index, $value, 0 1 2 3 4 5 6 7) };
    (@ $index:ident, $value:expr, $($n:literal)+) => { [$({ let $index: usize = $n; $value }),+] };
}
pub(crate) use each;

/// Only as an argument can a closure be marked `#[inline(always)]`.
#[inline(always)]
pub(crate) fn inlined<F>(closure: F) -> F {
    closure
}

/// The indices of the set bits, lowest first.
#[inline(always)]
pub(crate) fn set_bits<Set: Into<u64>>(mask: Set) -> impl Iterator<Item = usize> {
    let mut rest: u64 = mask.into();
    core::iter::from_fn(move || {
        (rest != 0).then(|| {
            // A 32-bit CPU would otherwise carry the empty half along.
            let is_narrow = size_of::<Set>() <= 4 && usize::BITS == 32;
            let low = rest as u32;
            let index = if is_narrow { low.trailing_zeros() } else { rest.trailing_zeros() };
            rest = if is_narrow { (low & low.wrapping_sub(1)).into() } else { rest & (rest - 1) };
            index as usize
        })
    })
}

/// The lowest `count` bits, for a count from 1 to 64.
#[inline(always)]
pub(crate) const fn low_bits(count: usize) -> u64 {
    debug_assert!(count >= 1 && count <= 64);
    u64::MAX >> (64 - count)
}

/// [`Vector::min`], [`Vector::max`] and [`Vector::clamp`] for a plain `f32`, whose own methods of those names hide them.
pub(crate) trait FastMinMax: Vector<Scalar> {
    #[inline(always)]
    fn fast_min(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn fast_max(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline(always)]
    fn fast_clamp(self, low: Self, high: Self) -> Self {
        self.clamp(low, high)
    }
}

impl FastMinMax for f32 {}

/// [`Scalar`] with its types hidden, so that in a dispatched kernel `min` is the vector's and not `f32`'s.
#[inline(always)]
pub(crate) fn opaque_scalar() -> impl Lanes {
    Scalar
}
