//! The blend of an ordered draw. A source is as the shader left it, and what lies under it is premultiplied.

use crate::description::draw::{Blend, Draw};
use crate::geometry::Scene;
use crate::simd::{Lanes, Vector, each};

#[derive(Clone, Copy)]
pub(super) struct Blender {
    mode: Blend,
    /// Colours stop here, and alpha at 1.
    ceiling: f32,
}

impl Blender {
    #[inline(always)]
    pub fn new(scene: &Scene, draw: &Draw) -> Self {
        Self { mode: draw.blend, ceiling: scene.ceiling }
    }

    #[inline(always)]
    pub fn opaque(scene: &Scene) -> Self {
        Self { mode: Blend::Opaque, ceiling: scene.ceiling }
    }

    #[inline(always)]
    pub fn blend<L: Lanes>(self, l: L, source: [L::F; 4], under: [L::F; 4]) -> [L::F; 4] {
        let alpha = source[3];
        let rest = l.f(1.0) - alpha;
        let premultiplied = [source[0] * alpha, source[1] * alpha, source[2] * alpha, alpha];
        let blended = match self.mode {
            Blend::Opaque => source,
            Blend::Alpha => each!(c in 4 => premultiplied[c] + under[c] * rest),
            Blend::Premultiplied => each!(c in 4 => source[c] + under[c] * rest),
            Blend::Add => each!(c in 4 => premultiplied[c] + under[c]),
            Blend::Multiply => each!(c in 4 => if c == 3 { under[c] } else { under[c] * (premultiplied[c] + rest) }),
        };
        self.limit(l, blended)
    }

    #[inline(always)]
    pub fn limit<L: Lanes>(self, l: L, color: [L::F; 4]) -> [L::F; 4] {
        each!(c in 4 => color[c].min(l.f(if c == 3 { 1.0 } else { self.ceiling })))
    }

    /// The `k` of a blend that is `s + k·d` in every channel.
    #[inline(always)]
    pub fn kept_share<L: Lanes>(self, l: L, alpha: L::F) -> Option<L::F> {
        match self.mode {
            Blend::Opaque => Some(l.f(0.0)),
            Blend::Alpha | Blend::Premultiplied => Some(l.f(1.0) - alpha),
            Blend::Add => Some(l.f(1.0)),
            Blend::Multiply => None,
        }
    }

    /// For a blend with a [`Blender::kept_share`]: where its result can be more than the limit.
    #[inline(always)]
    pub fn can_saturate<L: Lanes>(self, l: L, source: [L::F; 4]) -> L::M {
        match self.mode {
            Blend::Add => l.mask(u32::MAX),
            Blend::Premultiplied => (source[3] * self.ceiling).less_than(source[0].max(source[1]).max(source[2])),
            _ => l.mask(0),
        }
    }

    /// Where it leaves everything as it is.
    #[inline(always)]
    pub fn changes_nothing<L: Lanes>(self, l: L, source: [L::F; 4]) -> L::M {
        match self.mode {
            Blend::Opaque => l.mask(0),
            Blend::Premultiplied => source[0].max(source[1]).max(source[2].max(source[3])).equals(l.f(0.0)),
            Blend::Alpha | Blend::Add | Blend::Multiply => source[3].equals(l.f(0.0)),
        }
    }
}
