//! Halves curves until nothing enters their triangles.

use lyon_tessellation::geom::{CubicBezierSegment, QuadraticBezierSegment};
use selvedge_core::CurveTriangle;

pub(super) type Point = [f32; 2];

/// A curve that still overlaps something after this many crosses it. Its chord is then within 1/16384 of its bulge.
const MAX_HALVINGS: usize = 7;

#[derive(Clone, Copy)]
pub(super) enum Segment {
    Line([Point; 2]),
    Quadratic([Point; 3]),
    Cubic([Point; 4]),
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Line([Point; 2]),
    Curve(CurveTriangle),
}

/// Closed contours, none empty, in which no curve's triangle overlaps another piece.
pub(super) fn separate(contours: &[Vec<Segment>]) -> Vec<Vec<Piece>> {
    let closed = |(index, contour): (usize, &Vec<Segment>)| {
        let ends = contour.last().and_then(|last| last.points().last()).zip(contour.first());
        let closing = ends.map(|(&end, first)| Segment::Line([end, first.points()[0]]));
        contour.iter().copied().chain(closing).map(|segment| (index, segment)).collect::<Vec<_>>()
    };
    let mut segments: Vec<(usize, Segment)> = contours.iter().enumerate().flat_map(closed).collect();
    let mut halvings = 0;
    loop {
        let pieces_of = |(index, (_, segment)): (usize, &(usize, Segment))| {
            segment.pieces().into_iter().map(move |piece| (index, piece))
        };
        let pieces: Vec<(usize, Piece)> = segments.iter().enumerate().flat_map(pieces_of).collect();
        let crowded = crowded(&pieces.iter().map(|(_, piece)| piece.corners()).collect::<Vec<_>>());
        if halvings == MAX_HALVINGS || !crowded.contains(&true) {
            let mut separated = vec![Vec::new(); contours.len()];
            for (&(segment, piece), is_crowded) in pieces.iter().zip(crowded) {
                separated[segments[segment].0].push(if is_crowded { Piece::Line(piece.chord()) } else { piece });
            }
            separated.retain(|contour| !contour.is_empty());
            return separated;
        }
        let mut to_halve = vec![false; segments.len()];
        pieces.iter().zip(crowded).for_each(|(&(segment, _), is_crowded)| to_halve[segment] |= is_crowded);
        let halved = |((contour, segment), halve): ((usize, Segment), bool)| {
            if halve { segment.halves() } else { vec![segment] }.into_iter().map(move |part| (contour, part))
        };
        segments = segments.into_iter().zip(to_halve).flat_map(halved).collect();
        halvings += 1;
    }
}

impl Segment {
    pub fn points(&self) -> &[Point] {
        match self {
            Self::Line(points) => points,
            Self::Quadratic(points) => points,
            Self::Cubic(points) => points,
        }
    }

    fn halves(self) -> Vec<Self> {
        match self {
            Self::Line(_) => vec![self],
            Self::Quadratic(points) => {
                let [from, ctrl, to] = points.map(Into::into);
                let halves: [_; 2] = QuadraticBezierSegment { from, ctrl, to }.split(0.5).into();
                halves.map(|half| Self::Quadratic([half.from, half.ctrl, half.to].map(Into::into))).into()
            }
            Self::Cubic(points) => {
                let [from, ctrl1, ctrl2, to] = points.map(Into::into);
                let halves: [_; 2] = CubicBezierSegment { from, ctrl1, ctrl2, to }.split(0.5).into();
                halves.map(|half| Self::Cubic([half.from, half.ctrl1, half.ctrl2, half.to].map(Into::into))).into()
            }
        }
    }

    fn pieces(&self) -> Vec<Piece> {
        let mut curves = Vec::new();
        match *self {
            Self::Line(ends) => return vec![Piece::Line(ends)],
            Self::Quadratic(points) => curves.push(CurveTriangle::quadratic(points)),
            Self::Cubic(points) => CurveTriangle::cubic(points, &mut |curve| curves.push(curve)),
        }
        let straightened =
            |piece: Piece| if doubled_area(piece.corners()) == 0.0 { Piece::Line(piece.chord()) } else { piece };
        curves.into_iter().map(Piece::Curve).map(straightened).collect()
    }
}

impl Piece {
    pub fn chord(&self) -> [Point; 2] {
        match self {
            Self::Line(ends) => *ends,
            Self::Curve(curve) => [0, 2].map(|n| [curve.convex[n].position[0], curve.convex[n].position[1]]),
        }
    }

    /// A line's have no area.
    pub fn corners(&self) -> [[f64; 2]; 3] {
        let [from, to] = self.chord();
        let apex = if let Self::Curve(curve) = self {
            [curve.convex[1].position[0], curve.convex[1].position[1]]
        } else {
            from
        };
        [from, apex, to].map(|corner| corner.map(f64::from))
    }
}

/// Positive if it runs counter-clockwise with y up.
pub(super) fn doubled_area([a, b, c]: [[f64; 2]; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// For each triangle, whether another enters it. A sweep along x keeps distant ones from being compared.
fn crowded(triangles: &[[[f64; 2]; 3]]) -> Vec<bool> {
    let range = |index: usize, axis: usize| {
        let [a, b, c] = triangles[index].map(|corner| corner[axis]);
        [a.min(b).min(c), a.max(b).max(c)]
    };
    let boxes: Vec<[[f64; 2]; 2]> = (0..triangles.len()).map(|index| [range(index, 0), range(index, 1)]).collect();
    let mut order: Vec<usize> = (0..triangles.len()).collect();
    order.sort_by(|&a, &b| boxes[a][0][0].total_cmp(&boxes[b][0][0]));
    let mut crowded = vec![false; triangles.len()];
    for (place, &one) in order.iter().enumerate() {
        for &other in order[place + 1..].iter().take_while(|&&other| boxes[other][0][0] < boxes[one][0][1]) {
            let boxes_meet = boxes[one][1][0] < boxes[other][1][1] && boxes[other][1][0] < boxes[one][1][1];
            if boxes_meet
                && !keeps_out(triangles[one], triangles[other])
                && !keeps_out(triangles[other], triangles[one])
            {
                [one, other].into_iter().for_each(|index| crowded[index] |= doubled_area(triangles[index]) != 0.0);
            }
        }
    }
    crowded
}

/// Whether a side of `triangle` has all of `other` on or beyond it.
fn keeps_out(triangle: [[f64; 2]; 3], other: [[f64; 2]; 3]) -> bool {
    let turn = doubled_area(triangle).signum();
    (0..3)
        .map(|k| (triangle[k], triangle[(k + 1) % 3]))
        .filter(|(from, to)| from != to)
        .any(|(from, to)| other.iter().all(|&corner| doubled_area([from, to, corner]) * turn <= 0.0))
}
