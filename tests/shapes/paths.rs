use selvedge::{Blend, ErrorKind, FillRule, Method, Path};

use crate::{Picture, assert_near, bezier, frame};

/// Each contour is its start, then the further points of each segment.
type Outline = Vec<Vec<Vec<[f32; 2]>>>;

fn path(outline: &Outline) -> Path {
    let mut path = Path::new();
    for contour in outline {
        path.move_to(contour[0][0]);
        for segment in &contour[1..] {
            match segment[..] {
                [to] => path.line_to(to),
                [control, to] => path.quadratic_to(control, to),
                _ => path.cubic_to(segment[0], segment[1], segment[2]),
            };
        }
    }
    path
}

/// By the winding number of a fine polygon.
fn filled(outline: &Outline, rule: FillRule) -> Picture {
    let mut edges = Vec::new();
    for contour in outline {
        let mut polygon = vec![contour[0][0].map(f64::from)];
        for pair in contour.windows(2) {
            let points = [&pair[0][pair[0].len() - 1..], &pair[1]].concat();
            polygon.extend((1..=100).map(|step| bezier(&points, f64::from(step) / 100.0)));
        }
        edges.extend(polygon.iter().copied().zip(polygon.iter().copied().cycle().skip(1)));
    }
    let crossings = |y: f64| -> Vec<(f64, i32)> {
        let crossing = edges.iter().filter(|(from, to)| (from[1] <= y) != (to[1] <= y));
        crossing
            .map(|(from, to)| {
                (from[0] + (to[0] - from[0]) * (y - from[1]) / (to[1] - from[1]), (to[1] - from[1]).signum() as i32)
            })
            .collect()
    };
    let rows: Vec<_> = (0..16 * crate::SIDE).map(|row| crossings((row as f64 + 0.5) / 16.0)).collect();
    Picture::of_region(|x, y| {
        let winding: i32 = rows[(y * 16.0) as usize].iter().filter(|(at, _)| *at < x).map(|(_, turn)| turn).sum();
        if rule == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 }
    })
}

fn ring(radius: f32, turn: f32) -> Vec<Vec<[f32; 2]>> {
    let at = |x: f32, y: f32| [24.0 + radius * x, 24.0 + radius * y * turn];
    let quarter =
        |[x, y]: [f32; 2]| vec![at(x - 0.5523 * y, y + 0.5523 * x), at(0.5523 * x - y, 0.5523 * y + x), at(-y, x)];
    [vec![at(1.0, 0.0)]].into_iter().chain([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]].map(quarter)).collect()
}

#[test]
fn a_thin_ring_has_a_hole_as_its_rule_says() {
    let annulus = std::f32::consts::PI * (20.0 * 20.0 - 18.5 * 18.5);
    let disc = std::f32::consts::PI * 400.0;
    for (turn, rule, area) in
        [(-1.0, FillRule::NonZero, annulus), (1.0, FillRule::EvenOdd, annulus), (1.0, FillRule::NonZero, disc)]
    {
        let filled = path(&vec![ring(20.0, 1.0), ring(18.5, turn)]).fill(rule).unwrap();
        let picture = Picture::steady(&frame(Method::Adaptive(16)), &[filled.draw()]);
        assert_near(picture.sum(3), area, 2.5, (turn, rule));
        let hole = if area == disc { 0.0 } else { 18.5 };
        let exact = Picture::of_region(|x, y| (hole..20.0).contains(&(x - 24.0).hypot(y - 24.0)));
        picture.assert_smooth(&exact, Method::Adaptive(16));
    }
}

/// Added, not replaced, so that an overlap shows as plainly as a gap.
#[test]
fn random_crossing_outlines_cover_what_their_winding_says_once() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut points = |count: usize| -> Vec<[f32; 2]> {
            (0..count).map(|_| [2.0 + 44.0 * random.f32(), 2.0 + 44.0 * random.f32()]).collect()
        };
        let outline: Outline = vec![[1, 3, 2, 1, 3].map(&mut points).into(), [1, 2, 3].map(&mut points).into()];
        let rule = if seed % 2 == 0 { FillRule::NonZero } else { FillRule::EvenOdd };
        let triangles = path(&outline).fill(rule).unwrap();
        let mut draw = triangles.draw();
        draw.blend = Blend::Add;
        draw.depth_write = false;
        draw.cull = selvedge::Cull::Front;
        let error = Picture::of(&frame(Method::Msaa(64)), &[draw]).worst_error(&filled(&outline, rule));
        assert!(error < 0.17, "seed {seed}: {error}");
    }
}

#[test]
fn empty_and_flat_paths_fill_nothing_and_endless_ones_are_refused() {
    let mut flat = Path::new();
    flat.move_to([1.0, 1.0]).move_to([2.0, 2.0]).quadratic_to([9.0, 9.0], [5.0, 5.0]).cubic_to(
        [5.0, 5.0],
        [5.0, 5.0],
        [5.0, 5.0],
    );
    for path in [Path::new(), flat] {
        assert_eq!(Picture::of(&frame(Method::Msaa(4)), &[path.fill(FillRule::NonZero).unwrap().draw()]).sum(3), 0.0);
    }
    let refusal = Path::new().line_to([f32::NAN, 0.0]).fill(FillRule::NonZero).err().map(|error| error.kind);
    assert_eq!(refusal, Some(ErrorKind::InvalidNumber));
}
