//! A tile's surfaces. They are packed as in the caller's buffer, so that a frame fed in parts has the same bits.

use bytemuck::{Pod, Zeroable};

use crate::methods::layout::Layout;
use crate::simd::{Floats, Ints, Lanes, Mask, Scalar, Vector, each};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS};
use crate::support::color::{from_half, to_half};

pub(super) const MAX_SURFACES: usize = 4;

/// The bits of a key. Only surfaces with equal keys merge, and they are lit together.
pub(super) const UNLIT: i32 = 0;
pub(crate) const LIT: i32 = 1;
/// Its draw wrote no depth or had a bias, so the samples' depths are not where it lies.
pub(super) const FLOATING: i32 = 2;
/// Above the flags: one more than the index of a draw with its own lighting or camera, or else zero.
pub(super) const DRAW_SHIFT: u32 = 2;

/// The length of a packed unit normal.
pub(super) const NORMAL_SCALE: f32 = 511.0;
/// The greatest half float.
pub(super) const BRIGHTEST: f32 = 65504.0;

/// One surface, or a vector or block of them.
#[derive(Clone, Copy)]
pub(crate) struct PackedSurface<T> {
    /// The samples at which it is visible; from bit 16, those that it covers. Without any visible it does not exist.
    pub masks: T,
    pub key: T,
    /// The bits of its depth at the pixel's centre.
    pub depth: T,
    /// The upper halves of two floats: along x, then along y.
    pub slopes: T,
    /// Half floats.
    pub red_green: T,
    pub blue: T,
    /// Three signed 10-bit numbers.
    pub normal: T,
}

/// One surface for each pixel of a block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Slot {
    pub masks: Block<i32>,
    pub key: Block<i32>,
    pub depth: Block<i32>,
    pub slopes: Block<i32>,
    pub red_green: Block<i32>,
    pub blue: Block<i32>,
    pub normal: Block<i32>,
    /// Its part of the pixel, once the resolve has weighed it.
    pub share: Block,
}

macro_rules! with_fields {
    ($($field:ident)+) => {
        impl PackedSurface<i32> {
            pub fn unpack(self) -> UnpackedSurface<Scalar> {
                UnpackedSurface::unpack(PackedSurface { $($field: Scalar.i(self.$field)),+ })
            }
        }

        impl Slot {
            #[inline(always)]
            pub fn get<L: Lanes>(&self, l: L, first: usize) -> PackedSurface<L::I> {
                PackedSurface { $($field: l.load_i(&self.$field[first..])),+ }
            }

            #[inline(always)]
            pub fn set<L: Lanes>(&mut self, l: L, first: usize, surface: PackedSurface<L::I>, lanes: L::M) {
                $(lanes.select(surface.$field, l.load_i(&self.$field[first..])).store(&mut self.$field[first..]);)+
            }

            pub fn get_one(&self, pixel: usize) -> PackedSurface<i32> {
                PackedSurface { $($field: self.$field[pixel]),+ }
            }

            pub fn set_one(&mut self, pixel: usize, surface: PackedSurface<i32>) {
                $(self.$field[pixel] = surface.$field;)+
            }
        }
    };
}
with_fields!(masks key depth slopes red_green blue normal);

pub(super) struct Pixels<'w> {
    pub per_pixel: usize,
    /// For each block, its slots.
    slots: &'w mut [Slot],
    /// The samples whose surface was discarded. A block's are valid once it has a slot open.
    pub discarded: &'w mut [Block<i32>],
    /// How many of each block's slots are open. It is all that needs clearing.
    open: &'w mut [u8; MAX_BLOCKS],
}

impl<'w> Pixels<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, per_pixel: usize) -> Option<Self> {
        let slots = arena.zeroed_slice(layout.blocks() * per_pixel);
        let discarded = arena.slice(layout.blocks());
        let open = arena.zeroed();
        Some(Self { per_pixel, slots: slots?, discarded: discarded?, open: open? })
    }

    pub fn clear(&mut self) {
        self.open.fill(0);
    }

    /// Those that are open. The others hold no surface.
    #[inline(always)]
    pub fn slots(&self, block: usize) -> &[Slot] {
        &self.slots[block * self.per_pixel..][..self.open[block % MAX_BLOCKS].into()]
    }

    #[inline(always)]
    pub fn slots_mut(&mut self, block: usize) -> &mut [Slot] {
        &mut self.slots[block * self.per_pixel..][..self.open[block % MAX_BLOCKS].into()]
    }

    /// Opens a slot, and those before it.
    #[inline(always)]
    pub fn open(&mut self, block: usize, slot: usize) -> &mut Slot {
        debug_assert!(slot < self.per_pixel);
        let open = &mut self.open[block % MAX_BLOCKS];
        let start = block * self.per_pixel;
        while usize::from(*open) <= slot {
            if *open == 0 {
                self.discarded[block] = [0; 16];
            }
            self.slots[start + usize::from(*open)].masks = [0; 16];
            *open += 1;
        }
        &mut self.slots[start + slot]
    }
}

#[inline(always)]
pub(super) fn visible<L: Lanes>(masks: L::I) -> L::I {
    masks & 0xFFFF
}

/// How many of the low 16 bits are set.
#[inline(always)]
pub(super) fn count<L: Lanes>(masks: L::I) -> L::I {
    let pairs = (masks & 0x5555) + (masks >> 1 & 0x5555);
    let fours = (pairs & 0x3333) + (pairs >> 2 & 0x3333);
    let bytes = (fours + (fours >> 4)) & 0x0F0F;
    (bytes + (bytes >> 8)) & 31
}

/// A vector of surfaces to compute with.
#[derive(Clone, Copy)]
pub(crate) struct UnpackedSurface<L: Lanes> {
    pub masks: L::I,
    pub key: L::I,
    pub depth: L::F,
    pub slopes: [L::F; 2],
    /// From 0 to [`BRIGHTEST`].
    pub albedo: [L::F; 3],
    /// At most [`NORMAL_SCALE`] long: merging shortens it.
    pub normal: [L::F; 3],
}

impl<L: Lanes> UnpackedSurface<L> {
    #[inline(always)]
    pub fn unpack(PackedSurface { masks, key, depth, slopes, red_green, blue, normal }: PackedSurface<L::I>) -> Self {
        Self {
            masks,
            key,
            depth: depth.as_floats(),
            slopes: [(slopes << 16).as_floats(), (slopes & -0x1_0000).as_floats()],
            albedo: unpack_albedo::<L>(red_green, blue),
            normal: unpack_normal::<L>(normal),
        }
    }

    #[inline(always)]
    pub fn pack(self, l: L) -> PackedSurface<L::I> {
        let [red, green, blue] = each!(c in 3 => to_half(l, self.albedo[c]));
        let [x, y, z] = each!(c in 3 => self.normal[c].round_to_int() & 1023);
        PackedSurface {
            masks: self.masks,
            key: self.key,
            depth: self.depth.bits(),
            slopes: self.slopes[0].bits() >> 16 & 0xFFFF | self.slopes[1].bits() & -0x1_0000,
            red_green: red | green << 16,
            blue,
            normal: x | y << 10 | z << 20,
        }
    }
}

#[inline(always)]
pub(super) fn unpack_albedo<L: Lanes>(red_green: L::I, blue: L::I) -> [L::F; 3] {
    each!(c in 3 => from_half::<L>([red_green, red_green >> 16, blue][c] & 0x7FFF))
}

#[inline(always)]
pub(super) fn unpack_normal<L: Lanes>(normal: L::I) -> [L::F; 3] {
    each!(c in 3 => (normal << (22 - 10 * c as u32) >> 22).float())
}
