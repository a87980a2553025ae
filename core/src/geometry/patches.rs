//! Sorts a mesh's triangles into patches of neighbours, each with a box and a cone around its normals.
//!
//! A file's own order often scatters 64 consecutive triangles over half the model, and then no box hides them.
//! Patches hold a copy of the positions and the indices in their own order, so that a walk reads memory in a row.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::adjacency::UnalignedWord;
use super::bounds::{Bounds, ENDLESS};
use super::streams::decode;
use crate::description::error::{Error, ErrorKind};
use crate::description::indices::{Indices, Topology};
use crate::description::mesh::{CLUSTER, Mesh, PATCH_BYTES, Stream, VertexFormat};
use crate::simd::{FastMinMax, Lanes, Scalar};
use crate::support::algebra::dot;
use crate::support::doubles;
use crate::support::float_state::with_default_float_state;

/// No vertex.
const OPEN: UnalignedWord = [255; 4];

type Point = [f32; 3];

/// The sum of a triangle's corners, and its number.
type Item = [UnalignedWord; 4];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Patch {
    pub bounds: Bounds,
    /// Of a cone that holds the normals of its triangles and of their neighbours: a unit vector...
    pub axis: Point,
    /// ...and the sine of the half angle. 2 if that is a right angle or more.
    pub sine: f32,
    /// 1 if any of its edges has no neighbour.
    pub is_open: u32,
}

/// The part of [`Mesh::bounds`] that [`Mesh::build_patches`] adds.
pub(super) struct Patches<'a> {
    patches: &'a [[u8; PATCH_BYTES]],
    numbers: &'a [UnalignedWord],
    /// The mesh with its triangles in their order, [`CLUSTER`] to a patch. Only its outline holds.
    pub mesh: Mesh<'a>,
}

impl<'a> Patches<'a> {
    pub fn of(mesh: &Mesh<'a>) -> Option<Self> {
        let mut rest = mesh.bounds?.get(mesh.bounds_bytes()..).filter(|bytes| !bytes.is_empty())?;
        let [patches, numbers, indices, adjacency, positions] =
            mesh.patch_parts().map(|len| rest.split_off(..len).unwrap_or_default());
        let mesh = Mesh {
            positions: Stream::new(positions, 16, VertexFormat::Float4),
            indices: Indices::U32(indices),
            topology: Topology::Triangles,
            adjacency: mesh.adjacency.and(Some(adjacency)),
            ..*mesh
        };
        Some(Self { patches: patches.as_chunks().0, numbers: numbers.as_chunks().0, mesh })
    }

    /// In the mesh's own order. These are the caller's bytes, so it is held in range.
    #[inline(always)]
    pub fn number_of(&self, triangle: usize) -> usize {
        (u32::from_le_bytes(self.numbers[triangle]) as usize).min(self.numbers.len() - 1)
    }

    pub fn get(&self, index: usize) -> Patch {
        bytemuck::cast(self.patches[index])
    }
}

impl Mesh<'_> {
    /// The size of the scratch memory for [`Mesh::build_patches`].
    pub fn patches_scratch_bytes(&self) -> usize {
        self.triangle_count()
            .saturating_mul(size_of::<Item>())
            .max(self.vertex_count.saturating_mul(size_of::<UnalignedWord>()))
    }

    /// Writes the longer form of [`Mesh::bounds`] to the first [`Mesh::patches_bytes`] of `bounds`. With it, a frame
    /// that has a [`base_depth`](crate::Refinement::base_depth) skips the parts of the mesh that lie far from any
    /// silhouette. Give the mesh its [`adjacency`](Mesh::adjacency) first, or every edge counts as one.
    pub fn build_patches(&self, bounds: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
        ErrorKind::BudgetsNotBuilt.unless(cfg!(feature = "budgets"))?;
        Self { bounds: None, ..*self }.validate()?;
        ErrorKind::BufferTooSmall.unless_fits(bounds.len(), self.patches_bytes())?;
        ErrorKind::BufferTooSmall.unless_fits(scratch.len(), self.patches_scratch_bytes())?;
        // It also checks the indices.
        self.build_bounds(bounds)?;
        let mut rest = &mut bounds[self.bounds_bytes()..];
        let [patches, numbers, indices, adjacency, positions] =
            self.patch_parts().map(|len| rest.split_off_mut(..len).unwrap_or_default());
        let numbers = numbers.as_chunks_mut().0;
        with_default_float_state(|| {
            let items = bytemuck::cast_slice_mut(&mut scratch[..numbers.len() * size_of::<Item>()]);
            self.sort_into_patches(items, numbers);
            let renamed = &mut scratch.as_chunks_mut().0[..self.vertex_count];
            self.copy_in_order(numbers, renamed, [indices, adjacency], positions.as_chunks_mut().0);
            let copy = Mesh {
                indices: Indices::U32(indices),
                adjacency: Some(adjacency),
                ..Mesh::from_stream(Stream::new(positions, 16, VertexFormat::Float4), self.vertex_count)
            };
            for (patch, first) in patches.as_chunks_mut::<PATCH_BYTES>().0.iter_mut().zip((0..).step_by(CLUSTER)) {
                *patch = bytemuck::cast(copy.patch_of(first..numbers.len().min(first + CLUSTER)));
            }
        });
        Ok(())
    }

    fn sort_into_patches(&self, items: &mut [Item], numbers: &mut [UnalignedWord]) {
        for (triangle, item) in items.iter_mut().enumerate() {
            let [a, b, c] = self.corners(triangle).map(|vertex| self.point(vertex).unwrap_or_default());
            let [x, y, z] = [0, 1, 2].map(|axis| (a[axis] + b[axis] + c[axis]).to_ne_bytes());
            *item = [x, y, z, (triangle as u32).to_le_bytes()];
        }
        split_at_medians(items);
        numbers.iter_mut().zip(items).for_each(|(number, item)| *number = item[3]);
    }

    /// Vertices are numbered as they are first used. `renamed` has room for each one's new number.
    fn copy_in_order(
        &self,
        numbers: &[UnalignedWord],
        renamed: &mut [UnalignedWord],
        lists: [&mut [u8]; 2],
        positions: &mut [[u8; 16]],
    ) {
        let [indices, adjacency] = lists.map(|list| list.as_chunks_mut::<4>().0.as_chunks_mut::<3>().0);
        renamed.fill(OPEN);
        positions.fill([0; 16]);
        let mut used = 0u32;
        let mut rename = |vertex: u32| {
            let Some(name) = renamed.get_mut(vertex as usize) else { return OPEN };
            if *name == OPEN {
                *name = used.to_le_bytes();
                positions[used as usize] = bytemuck::cast(self.position(vertex));
                used += 1;
            }
            *name
        };
        for ((&number, corners), thirds) in numbers.iter().zip(indices).zip(adjacency) {
            let triangle = u32::from_le_bytes(number) as usize;
            *corners = self.corners(triangle).map(&mut rename);
            *thirds = self.thirds(triangle).map(&mut rename);
        }
    }

    /// The vertex across each edge of a triangle, or one out of range.
    fn thirds(&self, triangle: usize) -> [u32; 3] {
        self.adjacency.map_or([u32::MAX; 3], |bytes| bytemuck::cast(bytes.as_chunks::<12>().0[triangle]))
    }

    fn patch_of(&self, triangles: Range<usize>) -> Patch {
        let [mut most, mut least] = ENDLESS;
        let mut normals = [None; 4 * CLUSTER];
        let mut is_open = false;
        for (triangle, normals) in triangles.zip(normals.as_chunks_mut::<4>().0) {
            let [Some(a), Some(b), Some(c)] = self.corners(triangle).map(|vertex| self.point(vertex)) else {
                return Patch { bounds: ENDLESS, axis: [0.0; 3], sine: 2.0, is_open: 1 };
            };
            least = [0, 1, 2].map(|axis| least[axis].min(a[axis]).min(b[axis]).min(c[axis]));
            most = [0, 1, 2].map(|axis| most[axis].max(a[axis]).max(b[axis]).max(c[axis]));
            normals[3] = normal([a, b, c]);
            for (edge, [from, to]) in [[a, b], [b, c], [c, a]].into_iter().enumerate() {
                let third = self.point(self.thirds(triangle)[edge]);
                normals[edge] = third.and_then(|third| normal([to, from, third]));
                is_open |= third.is_none();
            }
        }
        let normals = normals.iter().flatten();
        let sum = normals.clone().fold([0.0; 3], |sum, normal| [0, 1, 2].map(|axis| sum[axis] + normal[axis]));
        let axis = unit(sum.map(f64::from)).unwrap_or_default();
        let cosine = normals.map(|&normal| dot::<Scalar>(normal, axis)).reduce(f32::min).unwrap_or(0.0);
        let sine = if cosine > 0.0 { libm::sqrtf((1.0 - cosine * cosine).max(0.0)) } else { 2.0 };
        Patch { bounds: [least, most], axis, sine, is_open: is_open.into() }
    }

    /// Unless there is no such vertex, or no box can hold it.
    fn point(&self, vertex: u32) -> Option<Point> {
        let [x, y, z, w] = ((vertex as usize) < self.vertex_count).then(|| self.position(vertex))?;
        ([x, y, z].iter().all(|value| value.is_finite()) && w == 1.0).then_some([x, y, z])
    }

    fn position(&self, vertex: u32) -> [f32; 4] {
        let Stream { bytes, stride, format } = self.positions;
        let element = bytes[vertex as usize * stride..][..format.bytes()].as_chunks().0;
        let words = [0, 1, 2, 3].map(|nth| Scalar.i(element.get(nth).map_or(0, |&word| i32::from_ne_bytes(word))));
        decode(Scalar, format, words)
    }
}

fn number(item: &Item) -> usize {
    u32::from_le_bytes(item[3]) as usize
}

/// Halves the items across their longest extent, again and again, between whole patches.
fn split_at_medians(items: &mut [Item]) {
    if items.len() <= CLUSTER {
        return items.sort_unstable_by_key(number);
    }
    let along = |item: &Item, axis: usize| f32::from_ne_bytes(item[axis]);
    let [most, least] = items.iter().fold(ENDLESS, |[most, least], item| {
        [
            [0, 1, 2].map(|axis| along(item, axis).fast_max(most[axis])),
            [0, 1, 2].map(|axis| along(item, axis).fast_min(least[axis])),
        ]
    });
    let extent = |axis: usize| most[axis] - least[axis];
    let axis = (1..3).fold(0, |longest, axis| if extent(axis) > extent(longest) { axis } else { longest });
    let middle = items.len().div_ceil(CLUSTER) / 2 * CLUSTER;
    // Ties go by number, so that the result does not depend on how the selection works.
    items.select_nth_unstable_by(middle, |a, b| {
        along(a, axis).total_cmp(&along(b, axis)).then_with(|| number(a).cmp(&number(b)))
    });
    let (first, second) = items.split_at_mut(middle);
    split_at_medians(first);
    split_at_medians(second);
}

/// Of the side from which the corners run counter-clockwise. A triangle without area has none.
fn normal([a, b, c]: [Point; 3]) -> Option<Point> {
    let [u, v] = [b, c].map(|to| [0, 1, 2].map(|axis| f64::from(to[axis]) - f64::from(a[axis])));
    unit(doubles::cross(u, v))
}

fn unit(vector: [f64; 3]) -> Option<Point> {
    doubles::normalized(vector).map(|unit| unit.map(|component| component as f32))
}
