//! What the first trip found in a tile's important pixels, kept from a survey for the pass that refines them.
//!
//! The notes are the important pixels, the crossed ones, and for each important pixel what the culls ask of it.

use super::{Adaptive, Additions};
use crate::importance::masked;
use crate::methods::tile::{Notebook, Tile};
use crate::simd::set_bits;
use crate::support::block::PixelSet;
use crate::support::objects::Id;

type Header = [PixelSet; 2];
/// The centre's owner, and the bits of three marks.
type PixelNote = [u32; 4];

impl Adaptive<'_> {
    pub(super) fn write_notes(&self, notebook: &dyn Notebook, tile: &Tile, additions: &Additions) {
        let count = tile.important.count() as usize;
        if count == 0 {
            return;
        }
        notebook.write(tile.window, size_of::<Header>() + count * size_of::<PixelNote>(), &mut |bytes| {
            let (header, entries) = bytes.split_at_mut(size_of::<Header>());
            header.copy_from_slice(bytemuck::bytes_of(&[tile.important, additions.edges]));
            let mut entries = entries.as_chunks_mut::<{ size_of::<PixelNote>() }>().0.iter_mut();
            for (block, pixels) in tile.important.iter() {
                let owners = &self.centres.blocks[block].owner;
                let marks = &self.marks.blocks[block];
                for (pixel, entry) in set_bits(pixels).zip(&mut entries) {
                    let depths = [marks.solid[pixel], marks.silhouette[pixel], marks.chosen[pixel]];
                    let [solid, silhouette, chosen] = bytemuck::cast(depths);
                    *entry = bytemuck::cast::<PixelNote, _>([owners[pixel].0 as u32, solid, silhouette, chosen]);
                }
            }
        });
    }

    /// Stands in for the first trip, if the tile has notes. Its wanted pixels are among theirs.
    pub(super) fn read_notes(&mut self, notebook: &dyn Notebook, tile: &mut Tile) -> Option<Additions> {
        let mut edges = None;
        notebook.read(tile.window, &mut |bytes| {
            let (header, entries) = bytes.split_at(size_of::<Header>());
            let [important, crossed]: Header = bytemuck::pod_read_unaligned(header);
            let mut entries = entries.as_chunks::<{ size_of::<PixelNote>() }>().0.iter();
            for (block, pixels) in important.iter() {
                let owners = &mut self.centres.blocks[block].owner;
                let marks = &mut self.marks.blocks[block];
                for (pixel, &entry) in set_bits(pixels).zip(&mut entries) {
                    let [owner, depths @ ..]: PixelNote = bytemuck::cast(entry);
                    owners[pixel] = Id(owner as i32);
                    [marks.solid[pixel], marks.silhouette[pixel], marks.chosen[pixel]] = bytemuck::cast(depths);
                }
            }
            edges = Some(crossed);
        });
        let edges = edges?;
        tile.important = tile.wanted;
        let mask = tile.scene.frame.refinement.mask;
        let masked = mask.map_or(PixelSet::EMPTY, |mask| masked(&mask, tile.window, &tile.wanted, |byte| byte != 0));
        Some(Additions { edges, masked })
    }
}
