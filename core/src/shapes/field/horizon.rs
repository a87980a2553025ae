//! The outline of a hit patch in the picture: its horizon, and the field's border (the paper's section 3).

use super::tables::{Tables, height};
use super::view::View;
use super::{Cell, Point};

/// Not negative inside: a unit normal, and the value at the target's origin. In pixels.
pub(super) type Line = [f64; 3];

pub(super) fn distance(line: Line, [x, y]: [f64; 2]) -> f64 {
    line[0] * x + line[1] * y + line[2]
}

/// What a patch's hits share, while their rays go the same way.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    /// No point of the patch, and little of its neighbours, is outside these depths.
    pub depths: [f64; 2],
    /// Where the surface turns away behind it.
    pub horizon: Option<Line>,
    /// Where the field ends, along x and along z.
    pub borders: [Option<Line>; 2],
}

/// The axis that a ray mostly goes along, 0 for x and 1 for z, and whether forwards.
pub(super) type Heading = (usize, bool);

impl Outline {
    /// Without a heading it has no lines.
    pub fn new(tables: &Tables, view: &View, cell: Cell, heading: Option<Heading>) -> Self {
        let vertex = |at: Cell| view.project([at[0] as f64, height(&tables.heights, at).into(), at[1] as f64]);
        let mut outline = Self { depths: view.depths, horizon: None, borders: [None; 2] };
        let [Some(a), Some(b), Some(c), Some(d)] = [0, 1, 2, 3].map(|n| vertex([cell[0] + n % 2, cell[1] + n / 2]))
        else {
            return outline;
        };
        let [nearest, farthest] = [a[2].min(b[2]).min(c[2].min(d[2])), a[2].max(b[2]).max(c[2].max(d[2]))];
        outline.depths = [2.0 * nearest - farthest, 2.0 * farthest - nearest];
        let Some((axis, forward)) = heading else { return outline };

        // For each axis, the patch's edge at its low side and at its high side.
        let edges = [[[a, c], [b, d]], [[a, b], [c, d]]];
        let centre = [0, 1].map(|n| (a[n] + b[n] + c[n] + d[n]) / 4.0);
        outline.borders = [0, 1].map(|axis| {
            let side = [0, tables.patches[axis] - 1].iter().position(|&border| border == cell[axis])?;
            line_through(edges[axis][side], centre)
        });

        let (near, far) = (edges[axis][usize::from(!forward)], edges[axis][usize::from(forward)]);
        let up = view.up(centre);
        let below = |[from, to]: [Point; 2]| line_through([from, to], [from[0] - up[0], from[1] - up[1]]);
        let rises_above = |line: Line, point: Point| distance(line, [point[0], point[1]]) < 0.0;
        let Some(far_line) = below(far) else { return outline };
        let ends = [0, 1].map(|n| if rises_above(far_line, near[n]) { near[n] } else { far[n] });
        // Seen from overhead, or from under an overhang of the view, a patch has no upper side.
        let horizon = below(ends).filter(|&line| !(rises_above(line, [centre[0], centre[1], 0.0])));
        let beyond = if forward {
            Some(cell[axis] + 2).filter(|&next| next <= tables.patches[axis])
        } else {
            cell[axis].checked_sub(1)
        };
        let neighbour_shows = |line: Line| {
            beyond.is_some_and(|beyond| {
                let corner = |side: usize| if axis == 0 { [beyond, cell[1] + side] } else { [cell[0] + side, beyond] };
                (0..2).any(|side| vertex(corner(side)).is_none_or(|point| rises_above(line, point)))
            })
        };
        outline.horizon = horizon.filter(|&line| !neighbour_shows(line));
        outline
    }
}

/// The line through two points, with `inside` on its inner side.
fn line_through([from, to]: [Point; 2], inside: [f64; 2]) -> Option<Line> {
    let normal = [from[1] - to[1], to[0] - from[0]];
    let side = normal[0] * (inside[0] - from[0]) + normal[1] * (inside[1] - from[1]);
    let scale = side.signum() / libm::sqrt(normal[0] * normal[0] + normal[1] * normal[1]);
    let [a, b] = normal.map(|value| value * scale);
    (side != 0.0 && scale.is_finite()).then_some([a, b, -(a * from[0] + b * from[1])])
}
