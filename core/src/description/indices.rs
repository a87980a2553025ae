//! The order in which a mesh uses its vertices.

use core::ops::Range;

/// The order in which vertices are used. The bytes need no alignment.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Indices<'a> {
    /// Every vertex once, in order.
    #[default]
    None,
    /// The bytes of `u16` indices.
    U16(&'a [u8]),
    /// The bytes of `u32` indices.
    U32(&'a [u8]),
    /// Indices of one byte.
    U8(&'a [u8]),
}

impl<'a> From<&'a [u16]> for Indices<'a> {
    fn from(indices: &'a [u16]) -> Self {
        Self::U16(bytemuck::cast_slice(indices))
    }
}

impl<'a> From<&'a [u32]> for Indices<'a> {
    fn from(indices: &'a [u32]) -> Self {
        Self::U32(bytemuck::cast_slice(indices))
    }
}

impl Indices<'_> {
    /// The size of one index, and the bytes of all.
    #[inline(always)]
    pub(super) fn stored(&self) -> Option<(usize, &[u8])> {
        match *self {
            Self::None => None,
            Self::U8(bytes) => Some((1, bytes)),
            Self::U16(bytes) => Some((2, bytes)),
            Self::U32(bytes) => Some((4, bytes)),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, place: usize) -> u32 {
        match *self {
            Self::None => place as u32,
            Self::U8(bytes) => bytes[place].into(),
            Self::U16(bytes) => u16::from_ne_bytes(bytes.as_chunks().0[place]).into(),
            Self::U32(bytes) => u32::from_ne_bytes(bytes.as_chunks().0[place]),
        }
    }

    /// Whether all the bits of an index are set.
    pub(crate) fn is_restart(&self, place: usize) -> bool {
        self.stored().is_some_and(|(size, bytes)| bytes[place * size..][..size].iter().all(|&byte| byte == u8::MAX))
    }

    /// The places of the restarts among `places`. Long stretches without a byte of ones are skipped quickly.
    pub(crate) fn restarts(&self, places: Range<usize>) -> impl DoubleEndedIterator<Item = usize> {
        const STRETCH: usize = 16;
        let (size, bytes) = self.stored().unwrap_or((0, &[]));
        let Range { start, end } = places;
        let stretches = (start..end).step_by(STRETCH).map(move |first| first..end.min(first + STRETCH));
        let has_ones = move |places: &Range<usize>| {
            bytes[places.start * size..places.end * size].iter().fold(false, |any, &byte| any | (byte == u8::MAX))
        };
        stretches.filter(has_ones).flatten().filter(|&place| self.is_restart(place))
    }
}

/// Finds where strips or fans start. It remembers how far it has looked, so places in rising order cost one search.
#[derive(Clone, Default)]
pub(crate) struct Restarts {
    /// A strip starts at the first of these places, and none of them is a restart.
    known: Range<usize>,
}

impl Restarts {
    /// The place after the last restart before `place`.
    pub fn start_before(&mut self, indices: &Indices, place: usize) -> usize {
        if place < self.known.start {
            self.known = 0..0;
        }
        if place > self.known.end {
            let mut places = self.known.end..place;
            // Only vectors repay the code that skips.
            let restart = if cfg!(wide) {
                indices.restarts(places).next_back()
            } else {
                places.rfind(|&place| indices.is_restart(place))
            };
            self.known = restart.map_or(self.known.start, |restart| restart + 1)..place;
        }
        self.known.start
    }
}

/// How vertices form primitives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Three vertices a triangle.
    #[default]
    Triangles,
    /// Each vertex after the second makes a triangle with the two before it, wound like the first triangle.
    TriangleStrip,
    /// Two vertices a line: a rectangle as wide as [`Draw::width`](crate::Draw::width), which ends at them.
    Lines,
    /// Each vertex after the first makes a line with the one before it. The lines have round joins.
    LineStrip,
    /// Each vertex is the centre of a square as wide as [`Draw::width`](crate::Draw::width).
    Points,
    /// Each vertex after the second makes a triangle with the first vertex and the one before it.
    TriangleFan,
}
