use selvedge::{Cull, Draw, Mesh, Method, Renderer, Winding};

use crate::{assert_close, exact, flat_frame, is_inside, picture, rendered, stored};

/// A pentagon's corners, its middle, and a peak behind it.
const PYRAMID: [[f32; 3]; 7] = [
    [15.2, 1.3, 0.5],
    [30.4, 11.6, 0.5],
    [25.1, 30.2, 0.5],
    [6.3, 28.7, 0.5],
    [1.6, 10.4, 0.5],
    [16.3, 15.8, 0.5],
    [15.0, 17.0, 0.9],
];
/// The whole front and three fifths of the back, so that the outline has folds and open edges.
const FACES: [[u16; 3]; 8] = [[0, 1, 5], [1, 2, 5], [2, 3, 5], [3, 4, 5], [4, 0, 5], [1, 0, 6], [2, 1, 6], [3, 2, 6]];

#[test]
fn adjacency_tells_the_outline_from_the_edges_within() {
    let size = [32, 32];
    let adjacency = stored("adjacency");
    let frame = flat_frame(Method::Adaptive(64), size);
    let mut draw = Draw::new(Mesh::new(&PYRAMID));
    draw.mesh.indices = FACES.as_flattened().into();
    draw.mesh.adjacency = Some(&adjacency);
    draw.front = Winding::Clockwise;
    draw.cull = Cull::Back;
    let mut important_pixels = 0;
    let found = picture(size, |target| {
        Renderer::with_threads(1)
            .render(&frame, &[draw], target)
            .inspect(|stats| important_pixels = stats.important_pixels)
    });
    let wanted = exact(size, |point| [f32::from(is_inside(&PYRAMID[..5], point)); 4]);
    assert_close(&found, &wanted, 0.08, "the pentagon");
    // The five spokes would add 90 more.
    let on_the_outline = wanted.iter().filter(|pixel| pixel[3] > 0.0 && pixel[3] < 1.0).count() as u64;
    assert!(important_pixels < on_the_outline + 30, "{important_pixels} pixels for an outline of {on_the_outline}");
}

/// 200 triangles, which fill three boxes and part of a fourth: 10x10 unit squares from (100, 200), each row farther.
fn staircase() -> Vec<[f32; 3]> {
    let square = |n: u8| {
        let corners = [[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]];
        corners.map(|[x, y]| [f32::from(100 + n % 10 + x), f32::from(200 + n / 10 + y), f32::from(n / 10) * 2.0])
    };
    (0..100).flat_map(square).collect()
}

#[test]
fn bounds_hide_no_square_from_a_view_of_that_square_alone() {
    let positions = staircase();
    let bounds = stored("bounds");
    let frame = flat_frame(Method::Msaa(4), [4, 4]);
    let mut draw = Draw::new(Mesh::new(&positions));
    draw.mesh.bounds = Some(&bounds);
    for &[x, y, z] in positions.iter().step_by(6) {
        // Its middle half fills the picture.
        let shift = glam::Vec3::new(-x - 0.25, -y - 0.25, 0.5 - z);
        let view = glam::Mat4::from_scale(glam::Vec3::new(8.0, 8.0, 1.0)) * glam::Mat4::from_translation(shift);
        draw.transform = view.to_cols_array();
        assert_close(&rendered(&frame, [4, 4], &[draw]), &[[1.0; 4]; 16], 1e-3, &format!("the square at {x}, {y}"));
    }
}
