//! `fine` is a depth buffer of 256 samples a pixel.

use selvedge::{Blend, Method};

use crate::support::*;

/// As docs/aggregates.md gives them.
const SHIFTS: [usize; 16] = [15, 14, 9, 12, 10, 7, 1, 13, 11, 6, 5, 8, 4, 2, 3, 0];

/// The triangle's depth at a point that it covers by the top-left rule. The products are exact.
fn depth_at(triangle: &Triangle, [x, y]: [f64; 2]) -> Option<f64> {
    let corners = triangle.map(|corner| corner.map(f64::from));
    let edges = [0, 1, 2].map(|k| {
        let from = corners[(k + 1) % 3];
        let to = corners[(k + 2) % 3];
        let a = from[1] - to[1];
        let b = to[0] - from[0];
        [a * (x - from[0]) + b * (y - from[1]), a, b]
    });
    let area: f64 = edges.iter().map(|edge| edge[0]).sum();
    let is_inside = edges.iter().all(|edge| edge.map(|term| term * area) > [0.0; 3]);
    is_inside.then(|| (0..3).map(|k| edges[k][0] / area * corners[k][2]).sum())
}

fn brute_force(scene: &Scene, x: usize, y: usize) -> Color {
    let mut samples = [(BLUE, 1.0); 256];
    for part in &scene.parts {
        let is_near = |triangle: &&Triangle| {
            [x as f32, y as f32].iter().enumerate().all(|(axis, &start)| {
                triangle.iter().any(|corner| corner[axis] > start) && triangle.iter().any(|c| c[axis] < start + 1.0)
            })
        };
        for triangle in part.triangles.iter().filter(is_near) {
            for (sample, (color, stored)) in samples.iter_mut().enumerate() {
                let place = [256 * x + 16 * (sample % 16) + SHIFTS[sample / 16], 256 * y + sample];
                let depth = depth_at(triangle, place.map(|subpixel| (subpixel as f64 + 0.5) / 256.0));
                if let Some(depth) = depth.filter(|&depth| passes(part.test, depth, *stored)) {
                    *color = blended(part.blend, part.color, *color);
                    *stored = if part.writes { depth } else { *stored };
                }
            }
        }
    }
    [0, 1, 2, 3].map(|c| samples.iter().map(|(color, _)| color[c]).sum::<f32>() / 256.0)
}

#[test]
fn every_sample_is_covered_as_the_edge_equations_say() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut triangles: Vec<_> = [0.1, 1.0, 8.0, 500.0, 15000.0].map(|size| scattered(random, 8, size, 12)).concat();
    // Long edges through the picture, one along the rows of samples, and one through samples.
    triangles.push([[-15000.0, -14000.0, 0.5], [15007.0, 14009.5, 0.5], [-15000.0, 15000.0, 0.5]]);
    triangles.push([[0.0, 1.0, 0.5], [16.0, 2.0, 0.5], [0.0, 7.0, 0.5]]);
    triangles.push([[0.0, 0.0, 0.5], [8.0, 8.0, 0.5], [0.0, 8.0, 0.5]]);
    triangles.push([[0.0, 0.0, 0.5], [8.0, 8.0, 0.5], [8.0, 0.0, 0.5]]);
    for triangle in triangles {
        let scene = Scene { side: 8, parts: vec![part(RED, vec![triangle])] };
        scene.draw(Method::Fine).assert_near(0.0, triangle, |x, y| brute_force(&scene, x, y));
    }
}

#[test]
fn crossing_and_ordered_triangles_match_a_depth_buffer() {
    for seed in 0..6 {
        let scene = jumble(seed, 8, seed >= 2);
        let picture = scene.draw(Method::Fine);
        let expected: Vec<_> = (0..64).map(|index| brute_force(&scene, index % 8, index / 8)).collect();
        // Depths in `f32` may give a rare sample on a crossing to the other triangle.
        picture.assert_near(2.0 / 256.0, seed, |x, y| expected[8 * y + x]);
        let differ = picture.colors.iter().zip(&expected).filter(|(ours, wanted)| (ours[0] - wanted[0]).abs() > 1e-4);
        assert!(differ.count() <= 2, "{seed}");
    }
}

#[test]
fn a_tiny_mesh_covers_each_sample_once() {
    let mut mesh = part([0.25, 0.0, 0.0, 1.0], sheet(2, 70, |_, _| 0.5));
    mesh.blend = Blend::Add;
    mesh.writes = false;
    Scene { side: 2, parts: vec![mesh] }.draw(Method::Fine).assert_near(0.0, (), |_, _| [0.25, 0.0, 1.0, 1.0]);
}
