//! Numbers every triangle of a frame in submission order, and finds a triangle again by its number.

use super::algebra::product;
use crate::description::draw::Draw;
use crate::description::matrix::Matrix;
use crate::description::mesh::MAX_TRIANGLES;
use crate::simd::Word;
use bytemuck::{Pod, Zeroable};

/// The most draws in a frame.
pub const MAX_DRAWS: usize = 1_000_000;

/// Names a triangle in a tile's buffers: twice one more than its number, plus 1 if it is seen from behind. Later
/// triangles have greater ids, and every id is positive.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Id(pub i32);

impl Word for Id {
    type Element = i32;
}

impl Id {
    /// Of the triangle with this number, seen from the front.
    #[inline(always)]
    pub const fn front(number: usize) -> Self {
        debug_assert!(number <= MAX_TRIANGLES);
        Self(2 * (number as i32 + 1))
    }

    #[inline(always)]
    pub const fn number(self) -> usize {
        debug_assert!(self.0 >= 2, "it names no triangle");
        (self.0 as usize >> 1).wrapping_sub(1)
    }

    #[inline(always)]
    pub const fn is_back(self) -> bool {
        self.0 & 1 != 0
    }
}

/// The [`Id`] of a sample that no triangle owns.
pub(crate) const NOBODY: Id = Id(0);

/// The bits of x, y, z and w.
pub(crate) type Position = [i32; 4];

/// What position shaders made of the vertices of some draws, instance after instance.
#[derive(Clone, Copy, Default)]
pub(crate) struct MovedVertices<'a> {
    /// Where each draw's start, and where the last one's end. Empty if there are none.
    pub starts: &'a [u32],
    pub positions: &'a [Position],
}

/// One instance of one draw.
#[derive(Clone, Copy)]
pub(crate) struct Object<'a> {
    pub draw: &'a Draw<'a>,
    pub draw_index: usize,
    pub instance: usize,
    /// The numbers of its triangles are `first..end`.
    pub first: usize,
    pub end: usize,
    /// Its vertices after its position shader. Empty if they were not kept.
    pub moved: &'a [Position],
}

impl Object<'_> {
    #[inline(always)]
    pub fn contains(&self, number: usize) -> bool {
        (self.first..self.end).contains(&number)
    }

    /// The index, in its mesh, of the triangle, line, point or patch that one of its ids names.
    #[inline(always)]
    pub fn primitive(&self, id: Id) -> usize {
        (id.number() - self.first) >> usize::from(self.draw.mesh.is_widened())
    }

    pub fn object_to_world(&self) -> Matrix {
        let Some(instances) = self.draw.instances else { return self.draw.transform };
        let bytes = &instances[self.instance * size_of::<Matrix>()..][..size_of::<Matrix>()];
        product(&bytemuck::pod_read_unaligned(bytes), &self.draw.transform)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Objects<'a> {
    pub draws: &'a [Draw<'a>],
    pub triangle_count: usize,
    /// The number of the first triangle of every `spacing`th draw. Few of them cost time, never a wrong answer.
    checkpoints: &'a [u32],
    spacing: usize,
    pub moved: MovedVertices<'a>,
}

impl<'a> Objects<'a> {
    /// `checkpoints` has room for at least one.
    pub fn new(draws: &'a [Draw<'a>], checkpoints: &'a mut [u32]) -> Self {
        debug_assert!(!checkpoints.is_empty() && draws.len() <= MAX_DRAWS);
        let spacing = draws.len().div_ceil(checkpoints.len()).max(1);
        let checkpoints = &mut checkpoints[..draws.len().div_ceil(spacing)];
        let mut triangle_count = 0;
        for (checkpoint, stretch) in checkpoints.iter_mut().zip(draws.chunks(spacing)) {
            *checkpoint = triangle_count as u32;
            triangle_count += stretch.iter().map(Draw::numbers).sum::<usize>();
        }
        Self { draws, triangle_count, checkpoints, spacing, moved: MovedVertices::default() }
    }

    /// The object that holds a triangle, whose number is below `triangle_count`.
    pub fn find(&self, number: usize) -> Object<'a> {
        debug_assert!(number < self.triangle_count);
        let checkpoint = self.checkpoints.partition_point(|&first| first as usize <= number) - 1;
        self.scan(checkpoint * self.spacing, self.checkpoints[checkpoint] as usize, number)
    }

    /// As [`Objects::find`], for the triangle after the last of `previous`.
    pub fn after(&self, previous: &Object) -> Object<'a> {
        debug_assert!(previous.end < self.triangle_count);
        let draw_first = previous.first - previous.instance * (previous.end - previous.first);
        self.scan(previous.draw_index, draw_first, previous.end)
    }

    fn scan(&self, mut draw_index: usize, mut draw_first: usize, number: usize) -> Object<'a> {
        while number >= draw_first + self.draws[draw_index].numbers() {
            draw_first += self.draws[draw_index].numbers();
            draw_index += 1;
        }
        let draw = &self.draws[draw_index];
        let each = draw.numbers_each();
        let instance = (number - draw_first) / each;
        let first = draw_first + instance * each;
        let moved = match self.moved.starts.get(draw_index..) {
            Some(&[start, end, ..]) if cfg!(wide) && start < end => {
                &self.moved.positions[start as usize + instance * draw.mesh.vertex_count..end as usize]
            }
            _ => &[],
        };
        Object { draw, draw_index, instance, first, end: first + each, moved }
    }
}
