//! Edges, wires, cuts and crossings against exact areas.

use selvedge::Method;

use crate::support::*;

/// The part of a pixel in which no function, each linear, is negative.
fn area_within(x: usize, y: usize, sides: &[&dyn Fn(f64, f64) -> f64]) -> f32 {
    let mut corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[dx, dy]| [(x + dx) as f64, (y + dy) as f64]).to_vec();
    let edges =
        |corners: Vec<[f64; 2]>| (0..corners.len()).map(move |k| (corners[k], corners[(k + 1) % corners.len()]));
    for side in sides {
        for (from, to) in edges(std::mem::take(&mut corners)) {
            let start = side(from[0], from[1]);
            let end = side(to[0], to[1]);
            corners.extend((start >= 0.0).then_some(from));
            let crossing = [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * start / (start - end));
            corners.extend(((start < 0.0) != (end < 0.0)).then_some(crossing));
        }
    }
    edges(corners).map(|(from, to)| from[0] * to[1] - from[1] * to[0]).sum::<f64>() as f32 / 2.0
}

fn area_of(triangle: Triangle, x: usize, y: usize) -> f32 {
    let corners = triangle.map(|corner| corner.map(f64::from));
    let side = |k: usize, x: f64, y: f64| {
        let from = corners[k];
        let to = corners[(k + 1) % 3];
        (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
    };
    let sign = side(0, corners[2][0], corners[2][1]).signum();
    let [a, b, c] = [0, 1, 2].map(|k| move |x, y| sign * side(k, x, y));
    area_within(x, y, &[&a, &b, &c])
}

fn red_over(under: Color, share: f32) -> Color {
    [0, 1, 2, 3].map(|c| RED[c] * share + under[c] * (1.0 - share))
}

#[test]
fn a_triangle_of_any_size_has_its_exact_area() {
    let random = &mut fastrand::Rng::with_seed(2);
    let mut triangles: Vec<_> = [0.05, 0.5, 8.0, 500.0, 15000.0].map(|size| scattered(random, 8, size, 20)).concat();
    triangles.push([[-15000.0, -14000.0, 0.5], [15007.0, 14009.5, 0.5], [-15000.0, 15000.0, 0.5]]);
    triangles.push([[1.25, 1.5, 0.5], [6.0, 1.5, 0.5], [1.25, 7.0, 0.5]]);
    for triangle in triangles {
        for method in [Method::Aggregate, Method::AggregateLayers(1)] {
            let picture = Scene { side: 8, parts: vec![part(RED, vec![triangle])] }.draw(method);
            // Within a thousandth of a whole pixel, an area counts as all of it.
            let area = |x, y| Some(area_of(triangle, x, y)).filter(|&area| area < 1023.0 / 1024.0).unwrap_or(1.0);
            picture.assert_near(1e-5, (method, triangle), |x, y| red_over(BLUE, area(x, y)));
        }
    }
}

#[test]
fn a_thin_wire_keeps_its_brightness_as_it_slides() {
    const WIDTH: f32 = 13.0 / 256.0;
    for (lean, is_closed, has_wall) in [(0.0, false, false), (0.0, true, true), (3.0, false, true), (3.0, true, false)]
    {
        for step in 0..32 {
            let left = 2.0 + step as f32 * 9.0 / 256.0;
            let mut wire = grid(1, |u, v| [left + WIDTH * u + lean * v, 16.0 * v - 4.0, 0.3]);
            if is_closed {
                wire.extend(grid(1, |u, v| [left + WIDTH * (1.0 - u) + lean * v, 16.0 * v - 4.0, 0.31]));
            }
            let wall = has_wall.then(|| part(GREEN, sheet(8, 5, |_, _| 0.7)));
            let scene = Scene { side: 8, parts: wall.into_iter().chain([part(RED, wire)]).collect() };
            for method in [Method::Fine, Method::Aggregate, Method::AggregateLayers(4)] {
                let width = scene.draw(method).colors.iter().map(|color| color[0]).sum::<f32>() / 8.0;
                // It has about 13 of the 256 samples, and exactly 13 only when it is upright.
                let tolerance = if method == Method::Fine && lean != 0.0 { 2.0 / 13.0 } else { 0.01 };
                assert!((width / WIDTH - 1.0).abs() < tolerance, "{method:?} {lean} {is_closed} {step}: {width}");
            }
        }
    }
}

#[test]
fn a_cut_is_as_smooth_as_an_edge() {
    let mut leaf = part(RED, vec![[[-20.0, -1.0, 0.5], [20.0, -1.0, 0.5], [10.0, 40.0, 0.5]]]);
    leaf.alphas = Some(|[x, y, _]| 0.5 + (x - 0.37 * y - 2.6) / 100.0);
    let scene = Scene { side: 8, parts: vec![part(GREEN, sheet(8, 1, |_, _| 0.7)), leaf] };
    for method in ALL {
        let tolerance = if method == Method::Fine { 0.015 } else { 0.001 };
        let kept = |x, y| area_within(x, y, &[&|x, y| x - 0.37 * y - 2.6]);
        scene.draw(method).assert_near(tolerance, method, |x, y| red_over(GREEN, kept(x, y)));
    }
}

#[test]
fn a_crossing_is_as_smooth_as_an_edge() {
    let corners = [[-6.0, -1.0], [16.0, -1.0], [4.0, 36.0]];
    let slanted = part(RED, vec![corners.map(|[x, y]| [x, y, 0.5 - (x - 0.37 * y - 2.6) / 40.0])]);
    let scene = Scene { side: 8, parts: vec![part(GREEN, vec![corners.map(|[x, y]| [x, y, 0.5])]), slanted] };
    for method in ALL {
        let in_front = |x, y| area_within(x, y, &[&|x, y| x - 0.37 * y - 2.6]);
        let tolerance = if method == Method::Aggregate { 1e-4 } else { 0.03 };
        scene.draw(method).assert_near(tolerance, method, |x, y| red_over(GREEN, in_front(x, y)));
    }
}
