//! What is kept of a triangle between the geometry stage and its tiles.

use core::ops::{BitOr, ControlFlow};

use bytemuck::{Pod, Zeroable};

use super::screen::Snapped;
use crate::simd::{Floats, Lanes, Vector};
use crate::support::objects::Id;
use crate::support::subpixel::Subpixel;

/// The first and the last pixel that a triangle can touch, each as `x | y << 16`.
pub(crate) type PixelBox<'a> = [&'a [i32]; 2];

/// Takes up to a batch of triangles. It ends the walk by breaking.
pub(super) type RecordSink<'a> = &'a mut dyn FnMut(&[Record], PixelBox) -> ControlFlow<()>;

/// For each corner its snapped x, y and depth, and then one of: the triangle's id, its [`Flags`], its least depth.
/// Rows of four words move to and from vectors by transposing.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Record(pub [[i32; 4]; 3]);

impl Record {
    /// The record that starts with row `place` of `quads`.
    #[inline(always)]
    pub fn at(quads: &[[i32; 4]], place: u32) -> &Self {
        let place = place as usize;
        bytemuck::cast_ref::<[[i32; 4]; 3], Self>(quads[place..place + 3].try_into().unwrap_or(&[[0; 4]; 3]))
    }

    #[inline(always)]
    pub fn corner(&self, index: usize) -> [Subpixel; 2] {
        [Subpixel(self.0[index][0]), Subpixel(self.0[index][1])]
    }

    #[inline(always)]
    pub fn depth(&self, corner: usize) -> f32 {
        f32::from_bits(self.0[corner][2] as u32)
    }

    #[inline(always)]
    pub fn id(&self) -> Id {
        Id(self.0[0][3])
    }

    #[inline(always)]
    pub fn with_id(mut self, id: Id) -> Self {
        self.0[0][3] = id.0;
        self
    }

    #[inline(always)]
    pub fn flags(&self) -> Flags {
        Flags(self.0[1][3])
    }

    #[inline(always)]
    pub fn least_depth(&self) -> f32 {
        f32::from_bits(self.0[2][3] as u32)
    }
}

#[inline(always)]
pub(super) fn write_records<L: Lanes>(l: L, corners: [Snapped<L>; 3], id: L::I, flags: L::I, records: &mut [Record]) {
    let records = &mut records[..L::N];
    let least_depth = corners[0].depth.min(corners[1].depth).min(corners[2].depth);
    for (k, fourth) in [id, flags, least_depth.bits()].into_iter().enumerate() {
        l.scatter4(
            [corners[k].x, corners[k].y, corners[k].depth.bits(), fourth],
            #[inline(always)]
            |lane, words| records[lane].0[k] = words,
        );
    }
}

/// The named bits, and the index of the triangle's draw above the lowest twelve.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Flags(pub i32);

impl Flags {
    /// Bit `k`: the edge from corner `k` to the next is a silhouette.
    pub const SILHOUETTES: Self = Self(7);
    /// The caller wants all of it refined.
    pub const IMPORTANT: Self = Self(1 << 3);
    /// Either of those: it marks pixels whose centre it does not cover.
    pub const OUTLINED: Self = Self(Self::SILHOUETTES.0 | Self::IMPORTANT.0);
    /// A texture tells where the caller wants it refined.
    pub const PAINTED: Self = Self(1 << 4);
    /// Shading decides which samples it covers.
    pub const CUT: Self = Self(1 << 5);
    /// It must be shaded and blended in submission order.
    pub const ORDERED: Self = Self(1 << 6);
    /// It is not ordered, and takes a sample from an earlier triangle at the same depth.
    pub const WINS_TIES: Self = Self(1 << 7);
    /// It is ordered, and may pass the depth test although it lies behind what is there now.
    pub const ANY_DEPTH: Self = Self(1 << 8);
    /// It stands for a height field, which a tile casts rays at. Only its box and its id mean anything.
    pub const FIELD: Self = Self(1 << 9);
    /// Some ordered draw of the frame writes depth, so what is hidden now may show later.
    pub const DEPTH_CHANGES: Self = Self(1 << 10);
    /// Kept depths or the stencil may stop it: see [`Guard`](super::Guard).
    pub const GUARDED: Self = Self(1 << 11);
    pub const ALL: Self = Self(-1);
    /// Most triangles have none of these.
    pub const UNUSUAL: Self = Self(0xFFF & !Self::SILHOUETTES.0);
    pub const USUAL: Self = Self(!Self::UNUSUAL.0);

    pub fn of_draw(index: usize) -> Self {
        debug_assert!(index < 1 << 20);
        Self((index << 12) as i32)
    }

    #[inline(always)]
    pub fn draw(self) -> usize {
        self.0 as u32 as usize >> 12
    }

    #[inline(always)]
    pub fn any(self, of: Self) -> bool {
        // A flag that this build never sets takes the code behind it away.
        let never = if cfg!(feature = "transparency") {
            0
        } else {
            Self::CUT.0 | Self::ORDERED.0 | Self::ANY_DEPTH.0 | Self::DEPTH_CHANGES.0 | Self::GUARDED.0
        };
        self.0 & of.0 & !never != 0
    }

    #[inline(always)]
    pub fn only(self, these: Self) -> Self {
        Self(self.0 & these.0)
    }

    /// Ordered, and neither cut nor guarded.
    #[inline(always)]
    pub fn is_only_ordered(self) -> bool {
        self.any(Self::ORDERED) && !self.any(Self::CUT | Self::GUARDED)
    }

    /// Those that all the triangles of a sequence share.
    #[inline(always)]
    pub fn sequence(self) -> Self {
        // Ordered triangles are tested before they are shaded unless they are cut, so the two kinds do not mix.
        self.only(Self::ORDERED | Self::WINS_TIES | Self::FIELD | Self::CUT.only_if(self.any(Self::ORDERED)))
    }

    pub fn without(self, these: Self) -> Self {
        Self(self.0 & !these.0)
    }

    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        if condition { self } else { Self(0) }
    }
}

impl BitOr for Flags {
    type Output = Self;
    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
