//! Height fields with many patches to a pixel, and with many pixels to a patch.

use glam::{Mat4, Vec3, Vec4};
use selvedge::{Draw, Format, Frame, HeightField, Image, Mesh, Method, ShapeCoverage};

use crate::{Picture, SIDE, frame};

struct Ground {
    side: u32,
    heights: Vec<f32>,
    tables: Vec<u8>,
}

impl Ground {
    fn new(side: u32, mut height: impl FnMut(f32, f32) -> f32) -> Self {
        let unit = |steps: u32| steps as f32 / (side - 1) as f32;
        let heights: Vec<f32> = (0..side * side).map(|index| height(unit(index % side), unit(index / side))).collect();
        let mut tables = vec![0; HeightField::tables_bytes(side, side)];
        HeightField::build_tables(image(&heights, side), &mut tables).unwrap();
        Self { side, heights, tables }
    }

    fn draw(&self) -> Draw<'_> {
        Draw::from_height_field(HeightField::new(image(&self.heights, self.side), &self.tables))
    }
}

fn image(heights: &[f32], side: u32) -> Image<&[u8]> {
    Image::new(bytemuck::cast_slice(heights), side, side, Format::Grey32Float)
}

/// With reversed Z and no far plane.
fn looking<'a>(method: Method, eye: Vec3, target: Vec3, zoom: f32) -> Frame<'a> {
    let back = (eye - target).normalize();
    let right = Vec3::Y.cross(back).normalize();
    let camera = Mat4::from_cols(right.extend(0.0), back.cross(right).extend(0.0), back.extend(0.0), eye.extend(1.0));
    let lens = Mat4::from_cols(Vec4::X * zoom, Vec4::Y * zoom, -Vec4::W, Vec4::Z * 1e-4);
    let mut frame = frame(method);
    frame.view_projection = (lens * camera.inverse()).to_cols_array();
    frame.reversed_z = true;
    frame
}

/// A wall stands in the hills, so that a hole before other hills shows too.
#[test]
fn neither_the_sky_nor_a_buried_wall_shows_through_solid_ground() {
    let mut wall = Draw::new(Mesh::new(&[[-1.0, 0.0, 0.5], [2.0, 0.0, 0.5], [0.5, 0.09, 0.5]]));
    wall.color = [0.0, 1.0, 0.0, 1.0];
    for seed in 0..4 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let ground = Ground::new(257, |x, z| {
            0.12 + 0.05 * (9.0 * x + seed as f32).sin() * (11.0 * z).cos() + 0.002 * (1 << seed) as f32 * random.f32()
        });
        let draws = [ground.draw(), wall];
        let view = |method| looking(method, Vec3::new(0.5, 0.26, 1.02), Vec3::new(0.4, 0.05, 0.3), 2.4);
        let mut exact = view(Method::Msaa(32));
        exact.shape_coverage = ShapeCoverage::Sample;
        let exact = Picture::of(&exact, &draws);
        let is_solid = |&(x, y): &(usize, usize)| (0..9).all(|n| exact.at(x + n % 3 - 1, y + n / 3 - 1)[0] > 0.999);
        let solid: Vec<_> = (1..SIDE - 1).flat_map(|x| (1..SIDE - 1).map(move |y| (x, y))).filter(is_solid).collect();
        assert!(solid.len() > SIDE * SIDE / 3);
        for method in [Method::Msaa(16), Method::Adaptive(16), Method::Fine, Method::Aggregate] {
            let found = Picture::steady(&view(method), &draws);
            let holes: Vec<_> = solid.iter().filter(|&&(x, y)| found.at(x, y)[0] < 0.99).collect();
            assert!(holes.is_empty(), "{method:?}, seed {seed}: {holes:?}");
        }
    }
}

/// A slope that is one plane, seen from very near and from very far, is crossed by a level sheet where its mesh is.
#[test]
fn a_field_is_as_precise_as_its_mesh_from_any_distance() {
    let ground = Ground::new(513, |x, z| 0.25 * x + 0.125 * z);
    let mesh = Draw::new(Mesh::new(&[[0.0, 0.0, 0.0], [0.0, 0.25, 2.0], [2.0, 0.5, 0.0]]));
    let target = Vec3::new(0.25, 0.09375, 0.25);
    for (distance, zoom) in [(0.002, 2.0), (0.3, 40.0), (60.0, 3000.0)] {
        let [x, y, z] = target.to_array();
        let reach = 4.0 * distance / zoom;
        let corners = [[x - reach, y, z - reach], [x + 3.0 * reach, y, z - reach], [x - reach, y, z + 3.0 * reach]];
        let mut sheet = Draw::new(Mesh::new(&corners));
        sheet.color = [0.0, 0.0, 1.0, 1.0];
        let frame = looking(Method::Msaa(16), target + Vec3::new(0.3, 0.8, 0.5) * distance, target, zoom);
        let wanted = Picture::of(&frame, &[mesh, sheet]);
        let found = Picture::steady(&frame, &[ground.draw(), sheet]);
        assert!(wanted.sum(0) > 300.0 && wanted.sum(2) - wanted.sum(0) > 300.0);
        assert!(found.worst_error(&wanted) < 0.2, "from {distance}: {}", found.worst_error(&wanted));
    }
}

#[test]
fn a_level_field_fills_its_square_from_straight_above() {
    let ground = Ground::new(40, |_, _| 0.25);
    let mut draw = ground.draw();
    draw.transform = [20.5, 0.0, 0.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 30.0, 0.0, 0.0, 8.0, 9.0, 0.0, 1.0];
    let wanted = Picture::of_region(|x, y| (8.0..28.5).contains(&x) && (9.0..39.0).contains(&y));
    let error = Picture::steady(&frame(Method::Msaa(16)), &[draw]).worst_error(&wanted);
    assert!(error < 0.07, "{error}");
}
