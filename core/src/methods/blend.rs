//! The blend of an ordered draw.

use crate::description::draw::Blend;
use crate::simd::{Lanes, Vector, each};

/// `source` is as the shader left it, and `under` is premultiplied. Colours stop at `ceiling`, and alpha at 1.
#[inline(always)]
pub(super) fn blend<L: Lanes>(l: L, mode: Blend, ceiling: f32, source: [L::F; 4], under: [L::F; 4]) -> [L::F; 4] {
    let alpha = source[3];
    let one = l.f(1.0);
    let premultiplied = [source[0] * alpha, source[1] * alpha, source[2] * alpha, alpha];
    let blended = match mode {
        Blend::Opaque => source,
        Blend::Alpha => each!(c in 4 => premultiplied[c] + under[c] * (one - alpha)),
        Blend::Premultiplied => each!(c in 4 => source[c] + under[c] * (one - alpha)),
        Blend::Add => each!(c in 4 => premultiplied[c] + under[c]),
        Blend::Multiply => {
            each!(c in 4 => if c == 3 { under[c] } else { under[c] * (premultiplied[c] + (one - alpha)) })
        }
    };
    each!(c in 4 => blended[c].min(if c == 3 { one } else { l.f(ceiling) }))
}
