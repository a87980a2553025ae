//! Keeps the hits of a tile, so that a method which goes through its triangles again casts no ray twice.

use bytemuck::{Pod, Zeroable};

use super::Line;
use crate::geometry::{Flags, Speck};
use crate::simd::each;
use crate::support::objects::Id;

/// What a ray found in a pixel. The fields are those of a [`Speck`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Hit {
    pub place: [u16; 2],
    pub edges: [Line; 3],
    pub depth: f32,
    pub slope: [f32; 2],
    pub depth_range: [f32; 2],
    pub id: Id,
}

impl Hit {
    #[inline(always)]
    pub fn speck(&self, flags: Flags) -> Speck {
        let Self { place, edges, depth, slope, depth_range, id } = *self;
        let edges = each!(k in 3 => is_line(edges[k]).then_some(edges[k]));
        Speck { place: each!(axis in 2 => place[axis].into()), edges, depth, slope, depth_range, id, flags }
    }
}

#[inline(always)]
pub(super) fn is_line([a, b, _]: Line) -> bool {
    (a != 0.0) | (b != 0.0)
}

/// Takes the place of a hit, in front of those of one field.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Heading {
    field: Id,
    count: u32,
    /// The halves of the mask of the blocks that had rays.
    blocks: [u32; 2],
    unused: [u32; 12],
}

/// Lies in memory that the tile has to spare. A field whose hits do not fit is cast again, which gives the same hits.
pub(crate) struct KeptHits<'a> {
    slots: &'a mut [Hit],
    /// The slots of whole fields.
    len: &'a mut usize,
    /// Of the field that is being cast.
    count: usize,
}

impl<'a> KeptHits<'a> {
    /// `len` starts at zero for each tile, and `memory` is left alone between calls.
    pub fn new(memory: &'a mut [u32], len: &'a mut usize) -> Self {
        Self { slots: bytemuck::cast_slice_mut(memory.as_chunks_mut::<{ size_of::<Hit>() / 4 }>().0), len, count: 0 }
    }

    /// The hits of a field, if they are known in all of `blocks`.
    pub(super) fn find(&self, field: Id, blocks: u64) -> Option<&[Hit]> {
        let mut rest = &self.slots[..*self.len];
        while let [first, later @ ..] = rest {
            let heading: Heading = bytemuck::must_cast(*first);
            let (hits, others) = later.split_at(heading.count as usize);
            if heading.field == field && blocks & !bytemuck::must_cast::<_, u64>(heading.blocks) == 0 {
                return Some(hits);
            }
            rest = others;
        }
        None
    }

    #[inline(always)]
    pub(super) fn push(&mut self, hit: &Hit) {
        self.count += 1;
        if let Some(slot) = self.slots.get_mut(*self.len + self.count) {
            *slot = *hit;
        }
    }

    /// What was pushed is all that the field has in `blocks`.
    pub(super) fn finish(&mut self, field: Id, blocks: u64) {
        let count = core::mem::take(&mut self.count);
        if *self.len + count < self.slots.len() {
            let heading = Heading { field, count: count as u32, blocks: bytemuck::must_cast(blocks), unused: [0; 12] };
            self.slots[*self.len] = bytemuck::must_cast(heading);
            *self.len += count + 1;
        }
    }
}
