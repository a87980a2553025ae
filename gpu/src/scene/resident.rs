//! Which vertices, indices, instances and texels are on the GPU already.

use std::collections::HashMap;
use std::marker::PhantomData;

use foldhash::fast::RandomState;

use super::packing::{Packing, Span};
use super::texels::Sampling;
use crate::Gpu;
use crate::textures::Shape;

/// Data that stays on the GPU from frame to frame.
///
/// It borrows that data, so for as long as it lives the bytes can be neither changed nor freed, and their place in
/// memory identifies them. Whatever else a frame uses may have changed, and is uploaded again.
#[derive(Default)]
pub struct Resident<'a> {
    /// Ranges of addresses. Sorted and apart, unless `is_stale`.
    kept: Vec<[usize; 2]>,
    is_stale: bool,
    device: Option<wgpu::Device>,
    store: Store,
    borrowed: PhantomData<&'a [u8]>,
}

impl<'a> Resident<'a> {
    /// With nothing kept.
    pub fn new() -> Self {
        Self::default()
    }

    /// Vertex streams, indices, instances, textures, shadow maps and environments that lie within `data` are uploaded at their first use, and
    /// stay until this is dropped.
    ///
    /// ```compile_fail,E0506
    /// let mut corners = [[0.0f32; 3]; 3];
    /// let mut resident = selvedge_gpu::Resident::new();
    /// resident.keep(&corners);
    /// corners[0][0] = 1.0;
    /// drop(resident);
    /// ```
    pub fn keep<T: bytemuck::Pod>(&mut self, data: &'a [T]) {
        let range = data.as_ptr_range();
        self.kept.push([range.start.addr(), range.end.addr()]);
        self.is_stale = true;
    }

    pub(crate) fn release(&mut self) {
        self.store = Store::default();
    }

    /// The sorted ranges of the addresses that are kept, and what of them is on `gpu`.
    pub(super) fn on(&mut self, gpu: &Gpu) -> (&[[usize; 2]], &mut Store) {
        if self.device.replace(gpu.device().clone()).as_ref() != Some(gpu.device()) {
            self.release();
        }
        if std::mem::take(&mut self.is_stale) {
            self.kept.sort_unstable();
            self.kept.dedup_by(|next, merged| {
                let touches = next[0] <= merged[1];
                merged[1] = merged[1].max(if touches { next[1] } else { 0 });
                touches
            });
        }
        (&self.kept, &mut self.store)
    }
}

/// Bytes by their address and length, and how they are read.
pub(super) type Key<Reading> = (usize, usize, Reading);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Elements {
    Vertices { count: usize, stride: usize, format: wgpu::VertexFormat, bytes_each: usize },
    Indices { bytes_each: usize },
    Instances,
}

/// A texture's shape on the GPU, and on the CPU the bytes from row to row and of a texel.
pub(super) type Texels = (Shape, isize, usize);

#[derive(Default)]
pub(super) struct Store {
    pub packing: Packing,
    /// For indices, with the highest.
    pub spans: HashMap<Key<Elements>, (Span, u32), RandomState>,
    /// Each is numbered in the order of first use.
    pub textures: HashMap<Key<Texels>, (usize, wgpu::TextureView), RandomState>,
    pub groups: Groups,
}

/// Bind group 1, by what it holds.
pub(super) type Groups = HashMap<Vec<(wgpu::TextureView, Sampling)>, wgpu::BindGroup, RandomState>;
