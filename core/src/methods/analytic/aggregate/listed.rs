//! A fragment in a pixel's list, and the order of such fragments.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Cover, Fragment};
use crate::methods::analytic::floors::Floors;
use crate::methods::analytic::lists::{Lists, Place};
use crate::methods::plane::Rank;
use crate::support::objects::{Id, NOBODY};

/// Orders a pixel's fragments. The lowest 16 bits are zero.
pub(super) type Key = u128;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Listed {
    pub fragment: Fragment,
    /// The pixel's last ordered triangle up to this one. Fragments are sorted only between such triangles.
    epoch: Id,
}

impl Listed {
    /// In place of an index in the pool.
    pub const FLOOR: u16 = u16::MAX;

    #[inline(always)]
    pub fn new(fragment: Fragment, epoch: Id) -> Self {
        // So that a triangle gives the same bits as a floor, which keeps no flags.
        let flags = if fragment.is_ordered() { fragment.flags } else { 0 };
        Self { fragment: Fragment { flags, ..fragment }, epoch }
    }

    #[inline(always)]
    pub fn floor(floors: &Floors, place: Place) -> Option<Self> {
        let floors = &floors.blocks[place.block];
        let plane = floors.plane(place.pixel);
        let rank = floors.rank[place.pixel];
        (rank != Rank::NOBODY)
            .then_some(Self { fragment: Fragment { cover: Cover::WHOLE, plane, rank, flags: 0 }, epoch: NOBODY })
    }

    /// By epoch, farthest depth and rank. The centroid tells apart the pieces that clipping made of one triangle.
    #[inline(always)]
    pub fn key(&self) -> Key {
        let Fragment { cover, plane, rank, .. } = self.fragment;
        let depth = (plane.far + 0.0).to_bits();
        let depth = if self.fragment.is_ordered() { 0 } else { depth ^ ((depth as i32 >> 31) as u32 | 1 << 31) };
        let low = u64::from(rank.0 as u32 ^ 1 << 31) << 32 | u64::from(u16::from_le_bytes(cover.point)) << 16;
        Key::from((self.epoch.0 as u64) << 32 | u64::from(depth)) << 64 | Key::from(low)
    }
}

/// The halves of each [`Key`], front to back, with the fragment's index in the lowest 16 bits.
#[inline(always)]
pub(super) fn sort<'k>(
    lists: &Lists<Listed>,
    place: Place,
    floor: Option<Listed>,
    keys: &'k mut [[u64; 2]],
) -> &'k [[u64; 2]] {
    // A list starts with its newest, and triangles came roughly front to back.
    let mut start = keys.len();
    let listed = lists.indices(place).map(|index| lists.items[index].key() | index as Key);
    for key in floor.map(|floor| floor.key() | Key::from(Listed::FLOOR)).into_iter().chain(listed) {
        start -= 1;
        keys[start] = [(key >> 64) as u64, key as u64];
    }
    keys[start..].sort_unstable_by_key(|&[high, low]| Key::from(high) << 64 | Key::from(low));
    &keys[start..]
}
