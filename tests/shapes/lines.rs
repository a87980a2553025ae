use selvedge::{Blend, Cull, Draw, Mesh, Method, Stream, Topology};

use crate::{METHODS, Picture, assert_near, frame};

pub fn widened(points: &[[f32; 3]], topology: Topology, width: f32) -> Draw<'_> {
    let mut draw = Draw::new(Mesh::new(points));
    draw.mesh.topology = topology;
    draw.width = width;
    draw.cull = Cull::Back;
    draw
}

pub fn near_segment([x, y]: [f64; 2], from: [f32; 3], to: [f32; 3], width: f64) -> bool {
    let [x, y] = [x - f64::from(from[0]), y - f64::from(from[1])];
    let [dx, dy] = [0, 1].map(|n| f64::from(to[n] - from[n]));
    let length = dx.hypot(dy);
    (0.0..length).contains(&((x * dx + y * dy) / length)) && ((x * dy - y * dx) / length).abs() < width / 2.0
}

#[test]
fn a_line_is_a_smooth_rectangle_of_its_width_under_every_method() {
    let ends = [[5.2, 7.1, 0.0], [41.2, 34.1, 0.2]];
    let exact = Picture::of_region(|x, y| near_segment([x, y], ends[0], ends[1], 3.0));
    for (method, tolerance) in METHODS {
        for ends in [ends, [ends[1], ends[0]]] {
            let picture = Picture::steady(&frame(method), &[widened(&ends, Topology::Lines, 3.0)]);
            assert_near(picture.sum(3), 45.0 * 3.0, 96.0 * tolerance, method);
            picture.assert_smooth(&exact, method);
        }
    }
}

#[test]
fn an_indexed_strip_lies_where_its_segments_do() {
    let points = [[40.5, 6.0, 0.0], [4.0, 9.5, 0.0], [12.3, 43.0, 0.0], [44.0, 30.0, 0.0]];
    let mut draw = widened(&points, Topology::LineStrip, 0.6);
    draw.mesh.indices = [1u16, 0, 2, 3][..].into();
    let wanted = Picture::of_region(|x, y| {
        let is_joint = |at: &[f32; 3]| (x - f64::from(at[0])).hypot(y - f64::from(at[1])) < 0.3;
        [points[0], points[2]].iter().any(is_joint)
            || [[1, 0], [0, 2], [2, 3]].iter().any(|&[a, b]| near_segment([x, y], points[a], points[b], 0.6))
    });
    assert!(Picture::of(&frame(Method::Msaa(64)), &[draw]).worst_error(&wanted) < 0.1);
}

#[test]
fn a_point_is_a_square_of_its_width() {
    let points = [[10.0, 12.0, 0.0], [30.25, 33.5, 0.0], [0.0, 24.0, 0.0]];
    let wanted = Picture::of_region(|x, y| {
        points.iter().any(|at| (x - f64::from(at[0])).abs().max((y - f64::from(at[1])).abs()) < 2.5)
    });
    assert!(
        Picture::steady(&frame(Method::Msaa(64)), &[widened(&points, Topology::Points, 5.0)]).worst_error(&wanted)
            < 0.03
    );
}

#[test]
fn a_blended_line_has_no_seam_and_its_colour_runs_from_end_to_end() {
    let ends = [[4.0, 20.0, 0.0], [44.0, 20.0, 0.0]];
    let colors = [[0.0, 0.25, 0.0, 1.0], [1.0, 0.25, 0.0, 1.0]];
    let mut draw = widened(&ends, Topology::Lines, 8.0);
    draw.mesh.colors = Some(Stream::floats(&colors));
    draw.blend = Blend::Add;
    draw.depth_write = false;
    let picture = Picture::of(&frame(Method::Msaa(16)), &[draw]);
    for (x, y) in (4..44).flat_map(|x| (16..24).map(move |y| (x, y))) {
        assert_near(picture.at(x, y)[1], 0.25, 1e-6, (x, y));
        assert_near(picture.at(x, y)[0], (x as f32 - 3.5) / 40.0, 0.004, (x, y));
    }
}

#[test]
fn a_line_from_behind_the_eye_keeps_its_width() {
    let ends = [[0.0, -0.5, -1.0], [0.0, -0.5, 3.0]];
    let mut frame = frame(Method::Msaa(16));
    frame.view_projection = [1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.1, 0.0];
    frame.reversed_z = true;
    // Its far end is at y = -0.5, three quarters down the picture, and it runs off the bottom.
    let wanted = Picture::of_region(|x, y| (x - 24.0).abs() < 2.0 && y > 36.0);
    assert_eq!(Picture::of(&frame, &[widened(&ends, Topology::Lines, 4.0)]).worst_error(&wanted), 0.0);
}

#[test]
fn a_depth_bias_keeps_a_solid_behind_its_wire_but_not_behind_what_is_further() {
    let slope = [[-20.0, 0.0, -0.4], [70.0, 0.0, -0.4], [24.0, 96.0, 0.4]];
    let on_it = [[4.0, 24.0, -0.2], [44.0, 24.0, -0.2]];
    let under_it = [[4.0, 12.0, -0.2], [44.0, 12.0, -0.2]];
    let shown = |wire: &[[f32; 3]], bias: f32| {
        let mut solid = Draw::new(Mesh::new(&slope));
        solid.color = [0.0, 0.0, 0.0, 1.0];
        solid.depth_bias.slope = bias;
        Picture::of(&frame(Method::Msaa(16)), &[solid, widened(wire, Topology::Lines, 4.0)]).sum(0)
    };
    assert_near(shown(&on_it, 0.0), 80.0, 0.1, "half sinks in");
    assert_near(shown(&on_it, 2.25), 160.0, 0.1, "biased");
    assert_eq!(shown(&under_it, 2.25), 0.0);
}

#[test]
fn a_line_keeps_its_width_and_colour_however_far_away_its_ends_are() {
    let colors = [[0.0, 1.0, 0.0, 1.0], [1.0, 1.0, 0.0, 1.0]];
    for reach in [1e3, 1.2e4, 1e5, 3e6] {
        let ends = [[24.0 - 4.0 * reach, 24.0 - 3.0 * reach, 0.0], [24.0 + 4.0 * reach, 24.0 + 3.0 * reach, 0.0]];
        for topology in [Topology::Lines, Topology::LineStrip] {
            let mut draw = widened(&ends, topology, 1.5);
            draw.mesh.colors = Some(Stream::floats(&colors));
            for (method, tolerance) in METHODS {
                let picture = Picture::of(&frame(method), &[draw]);
                assert_near(picture.sum(1), 60.0 * 1.5, 120.0 * tolerance, (method, reach));
                assert_near(picture.sum(0), 0.5 * picture.sum(1), 0.1, (method, reach));
            }
        }
    }
}
