//! The depth and stencil images: what a tile takes from them, and what it leaves there.

use super::pass::Pass;
use super::rows::SharedImage;
use crate::geometry::Scene;
use crate::methods::Tile;
use crate::simd::{Lanes, Mask, Vector, dispatch};
use crate::support::block::PixelSet;

pub(super) struct PassImages<'a> {
    pub depth: Option<SharedImage<'a>>,
    pub stencil: Option<SharedImage<'a>>,
    /// Whether this pass writes them.
    pub are_written: bool,
}

impl PassImages<'_> {
    /// Every pass must find what the frame keeps, so then the last one writes.
    pub fn are_written_in(pass: &Pass, scene: &Scene) -> bool {
        match pass {
            Pass::Whole | Pass::Planes => true,
            Pass::Survey => !scene.frame.keep_depth && !scene.frame.keep_stencil,
            Pass::Chosen(_) => false,
        }
    }

    /// Whether a tile without triangles changes them.
    pub fn are_cleared(&self, scene: &Scene) -> bool {
        self.depth.is_some() && !scene.frame.keep_depth || self.stencil.is_some() && !scene.frame.keep_stencil
    }

    pub fn read(&self, tile: &mut Tile) {
        if !cfg!(feature = "transparency") {
            return;
        }
        let frame = tile.scene.frame;
        let kept = &mut tile.canvas.kept;
        if let Some(image) = self.depth.as_ref().filter(|_| frame.keep_depth) {
            image.read::<1>(tile.window, &tile.wanted, bytemuck::cast_slice_mut(kept.depth));
        }
        match self.stencil.as_ref().filter(|_| frame.keep_stencil) {
            Some(image) => image.read::<1>(tile.window, &tile.wanted, bytemuck::cast_slice_mut(kept.stencil)),
            None => kept.stencil.fill([frame.clear_stencil.into(); 16]),
        }
    }

    /// After the method has drawn the tile.
    pub fn write(&self, tile: &mut Tile) {
        let Tile { scene, window, wanted, canvas, .. } = tile;
        if let Some(image) = self.depth.as_ref().filter(|_| self.are_written) {
            let mut written = if scene.frame.keep_depth { PixelSet::EMPTY } else { *wanted };
            dispatch!(scene.level, l => {
                for (block, pixels) in wanted.iter() {
                    for first in l.steps::<16>(16) {
                        let depth = l.load(&canvas.depth[block][first..]);
                        written.insert(block, (depth.less_than(l.f(scene.unwritten)).bits() << first) as u16 & pixels);
                        window_depth(l, scene, depth).store(&mut canvas.depth[block][first..]);
                    }
                }
            });
            image.write(*window, &written, |block| bytemuck::cast_slice(&canvas.depth[block..=block]));
        }
        if let Some(image) = self.stencil.as_ref().filter(|_| cfg!(feature = "transparency") && self.are_written) {
            image.write(*window, wanted, |block| &canvas.stencil[block..=block]);
        }
    }
}

#[inline(always)]
fn window_depth<L: Lanes>(_: L, scene: &Scene, depth: L::F) -> L::F {
    scene.screen.window_depth::<L>(depth)
}
