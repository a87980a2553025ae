use std::f64::consts::{PI, TAU};

use selvedge::{Blend, Important, Method, Topology};

use crate::lines::widened;
use crate::{METHODS, Picture, assert_near, frame};

/// Rectangles between the points, and a disc at each of `joints`.
fn stroked(points: &[[f32; 3]], joints: &[[f32; 3]], width: f64) -> Picture {
    Picture::of_region(|x, y| {
        points.windows(2).any(|ends| crate::lines::near_segment([x, y], ends[0], ends[1], width))
            || joints.iter().any(|at| (x - f64::from(at[0])).hypot(y - f64::from(at[1])) < width / 2.0)
    })
}

/// How many times each pixel is covered.
fn added(points: &[[f32; 3]], width: f32) -> Picture {
    let mut draw = widened(points, Topology::LineStrip, width);
    draw.color = [1.0, 1.0, 1.0, 0.25];
    draw.blend = Blend::Add;
    draw.depth_write = false;
    let picture = Picture::steady(&frame(Method::Msaa(64)), &[draw]);
    Picture(picture.0.iter().map(|pixel| pixel.map(|value| 4.0 * value)).collect())
}

fn circle(lines: usize) -> Vec<[f32; 3]> {
    let point = |angle: f64| [24.0 + 17.0 * angle.cos(), 24.0 + 17.0 * angle.sin(), 0.0].map(|at| at as f32);
    (0..=lines).map(|n| point(TAU * n as f64 / lines as f64)).collect()
}

#[test]
fn a_turn_of_any_angle_is_round_and_covered_once() {
    for degrees in [-160.0f32, -135.0, -90.0, -20.0, 0.0, 3.0, 60.0, 90.0, 150.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let points = [[2.0, 24.3, 0.0], [26.0, 24.3, 0.1], [26.0 + 20.0 * cosine, 24.3 + 20.0 * sine, 0.0]];
        let error = added(&points, 6.0).worst_error(&stroked(&points, &points[1..2], 6.0));
        assert!(error < 0.09, "{degrees} degrees: {error}");
    }
}

#[test]
fn a_zigzag_with_repeated_vertices_is_covered_once() {
    let corners = [[4.2, 8.0, 0.0], [10.0, 38.0, 0.0], [17.0, 9.0, 0.0], [24.0, 40.0, 0.0], [44.0, 20.0, 0.0]];
    let repeated = Vec::from_iter(corners.iter().zip([2, 1, 150, 3, 2]).flat_map(|(&at, times)| vec![at; times]));
    assert!(added(&repeated, 7.5).worst_error(&stroked(&corners, &corners[1..4], 7.5)) < 0.09);
}

#[test]
fn a_strip_that_ends_where_it_starts_is_joined_there() {
    let points = [[8.0, 9.0, 0.0], [40.0, 12.0, 0.0], [20.0, 41.0, 0.0], [8.0, 9.0, 0.0]];
    assert!(added(&points, 7.0).worst_error(&stroked(&points, &points, 7.0)) < 0.09);
}

#[test]
fn a_scribble_that_is_too_tight_for_its_width_has_no_holes() {
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut at = [24.0, 24.0, 0.0];
        let points = Vec::from_iter((0..12).map(|_| {
            let step = 12.0 * random.f32() * random.f32();
            at = [at[0] + step * (random.f32() - 0.5), at[1] + step * (random.f32() - 0.5), 0.0];
            at
        }));
        let picture = Picture::of(&frame(Method::Msaa(64)), &[widened(&points, Topology::LineStrip, 9.0)]);
        // A fan fills only the outer side of a turn, so the discs are the most that there may be.
        let least = stroked(&points, &[], 8.8);
        let most = stroked(&points, &points, 9.2);
        for ((found, least), most) in picture.0.iter().zip(least.0).zip(most.0) {
            assert!((least[0] - 0.12..most[0] + 0.12).contains(&found[0]), "seed {seed}: {found:?}, {least:?}");
        }
    }
}

#[test]
fn a_ring_is_whole_under_every_method_however_short_its_lines() {
    let ring = Picture::of_region(|x, y| ((x - 24.0).hypot(y - 24.0) - 17.0).abs() < 3.0);
    let area = (PI * 2.0 * 17.0 * 6.0) as f32;
    for lines in [64, 1000, 30_000] {
        let points = circle(lines);
        for (method, tolerance) in METHODS {
            let picture = Picture::of(&frame(method), &[widened(&points, Topology::LineStrip, 6.0)]);
            assert_near(picture.sum(3), area, 2.0 + 214.0 * tolerance, (method, lines));
        }
        let picture = added(&points, 6.0);
        assert_near(picture.sum(0), area, 0.005 * area, lines);
        assert!(picture.worst_error(&ring) < 0.12, "{lines} lines: {}", picture.worst_error(&ring));
    }
}

#[test]
fn a_strip_is_joined_to_lines_that_are_clipped() {
    let points = [[-3e6, 10.0, 0.0], [30.0, 10.0, 0.0], [30.0, 5e7, 0.0]];
    assert!(added(&points, 8.0).worst_error(&stroked(&points, &points[1..2], 8.0)) < 0.09);
}

#[test]
fn joins_leave_the_numbers_of_a_strips_lines_alone() {
    let points = [[8.0, 8.0, 0.0], [40.0, 8.0, 0.0], [40.0, 40.0, 0.0], [8.0, 40.0, 0.0]];
    let mut draw = widened(&points, Topology::LineStrip, 5.0);
    assert_eq!([draw.mesh.triangle_count(), draw.mesh.adjacency_bytes(), draw.mesh.bounds_bytes()], [6, 72, 24]);
    draw.silhouettes = false;
    draw.important = Important::Triangles(&[0b010]);
    let picture = Picture::of(&frame(Method::Adaptive(16)), &[draw]);
    assert_eq!([picture.at(20, 10)[0] % 1.0, picture.at(42, 24)[0], picture.at(20, 42)[0] % 1.0], [0.0, 0.5, 0.0]);
}
