use glam::{Mat4, Vec3, Vec4};
use selvedge::{
    Cull, Draw, ErrorKind, Format, Frame, HeightField, Image, Lighting, Mesh, Method, ShapeCoverage, Stream, Texture,
};

use crate::{METHODS, Picture, assert_near, frame};

/// Neither square nor a power of two.
const SIZE: [usize; 2] = [23, 18];
/// Triangles along each side of a patch, in the mesh that stands for a field.
const FINENESS: usize = 5;

struct Terrain {
    heights: Vec<f32>,
    tables: Vec<u8>,
}

impl Terrain {
    fn new(height: impl Fn(f32, f32) -> f32) -> Self {
        let unit = |index: usize| {
            [index % SIZE[0], index / SIZE[0]].into_iter().zip(SIZE).map(|(at, side)| at as f32 / (side - 1) as f32)
        };
        let heights = (0..SIZE[0] * SIZE[1])
            .map(|index| unit(index).collect::<Vec<_>>())
            .map(|at| height(at[0], at[1]))
            .collect();
        let mut terrain = Self { heights, tables: Vec::new() };
        let mut tables = vec![0; HeightField::tables_bytes(SIZE[0] as u32, SIZE[1] as u32)];
        HeightField::build_tables(terrain.image(), &mut tables).unwrap();
        terrain.tables = tables;
        terrain
    }

    fn hills() -> Self {
        Self::new(|x, z| 0.12 + 0.11 * (13.0 * x + 2.0 * z).sin() * (15.0 * z - x).cos())
    }

    fn image(&self) -> Image<&[u8]> {
        Image::new(bytemuck::cast_slice(&self.heights), SIZE[0] as u32, SIZE[1] as u32, Format::Grey32Float)
    }

    fn draw(&self) -> Draw<'_> {
        Draw::from_height_field(HeightField::new(self.image(), &self.tables))
    }

    /// Unindexed triangles on the bilinear surface, and their uvs.
    fn fine_mesh(&self) -> (Vec<[f32; 3]>, Vec<[f32; 2]>) {
        let [columns, rows] = SIZE.map(|side| (side - 1) * FINENESS);
        let point = |[column, row]: [usize; 2]| {
            let [x, z] = [(column / FINENESS).min(SIZE[0] - 2), (row / FINENESS).min(SIZE[1] - 2)];
            let [s, t] = [column - x * FINENESS, row - z * FINENESS].map(|steps| steps as f32 / FINENESS as f32);
            let along = |z: usize| self.heights[z * SIZE[0] + x] * (1.0 - s) + self.heights[z * SIZE[0] + x + 1] * s;
            [column as f32 / columns as f32, along(z) * (1.0 - t) + along(z + 1) * t, row as f32 / rows as f32]
        };
        let quad = |n: usize| {
            [[0, 0], [0, 1], [1, 1], [0, 0], [1, 1], [1, 0]].map(|[x, z]| point([n % columns + x, n / columns + z]))
        };
        let positions: Vec<[f32; 3]> = (0..columns * rows).flat_map(quad).collect();
        let uvs = positions.iter().map(|&[x, _, z]| [x, z]).collect();
        (positions, uvs)
    }
}

/// With reversed Z and no far plane.
fn looking<'a>(method: Method, coverage: ShapeCoverage, eye: Vec3) -> Frame<'a> {
    let back = (eye - Vec3::new(0.5, 0.1, 0.5)).normalize();
    let right = Vec3::Y.cross(back).normalize();
    let camera = Mat4::from_cols(right.extend(0.0), back.cross(right).extend(0.0), back.extend(0.0), eye.extend(1.0));
    let lens = Mat4::from_cols(Vec4::X * 2.2, Vec4::Y * 2.2, -Vec4::W, Vec4::Z * 0.01);
    let mut frame = frame(method);
    frame.view_projection = (lens * camera.inverse()).to_cols_array();
    frame.reversed_z = true;
    frame.shape_coverage = coverage;
    frame.eye = eye.to_array();
    frame
}

const EYES: [Vec3; 4] =
    [Vec3::new(0.7, 0.55, 1.9), Vec3::new(-0.7, 0.5, -0.1), Vec3::new(0.45, 0.4, 0.05), Vec3::new(1.2, -0.6, 1.4)];
/// Red grows with u and green with v, so a hit on the wrong hill has the wrong colour.
const RAMP: [[f32; 4]; 4] = [[0.0, 0.0, 1.0, 1.0], [1.0, 0.0, 1.0, 1.0], [0.0, 1.0, 1.0, 1.0], [1.0; 4]];

fn ramp() -> Texture<'static> {
    let mut texture = Texture::new(Image::new(bytemuck::cast_slice(&RAMP), 2, 2, Format::Rgba32Float));
    texture.wrap = [selvedge::Wrap::Clamp; 2];
    texture
}

/// The terrain as a field and as a mesh, each crossed by a wall.
fn with_both(cull: Cull, test: impl Fn(&[Draw], &[Draw])) {
    let terrain = Terrain::hills();
    let ramp = ramp();
    let (positions, uvs) = terrain.fine_mesh();
    let mut field = terrain.draw();
    let mut mesh = Draw::new(Mesh::new(&positions));
    mesh.mesh.uvs = Some(Stream::floats(&uvs));
    for draw in [&mut field, &mut mesh] {
        draw.texture = Some(&ramp);
        draw.cull = cull;
    }
    let mut wall = Draw::new(Mesh::new(&[[0.1, -0.1, 0.8], [0.9, 0.0, 0.6], [0.4, 0.3, 0.65]]));
    wall.color = [1.0, 1.0, 0.0, 1.0];
    test(&[field, wall], &[mesh, wall]);
}

#[test]
fn a_ray_at_every_sample_sees_what_a_fine_mesh_shows() {
    for cull in [Cull::None, Cull::Back] {
        with_both(cull, |field, mesh| {
            for eye in EYES {
                let frame = looking(Method::Msaa(8), ShapeCoverage::Sample, eye);
                let found = Picture::of(&frame, field);
                let wanted = Picture::of(&frame, mesh);
                assert!(wanted.sum(3) > 30.0);
                assert!(found.squared_error(&wanted) < 0.25, "{cull:?} {eye}: {}", found.squared_error(&wanted));
            }
        });
    }
}

#[test]
fn horizon_masks_come_closer_than_one_ray_at_the_centre() {
    with_both(Cull::None, |field, mesh| {
        for eye in &EYES[..3] {
            let wanted = Picture::of(&looking(Method::Msaa(8), ShapeCoverage::Mask, *eye), mesh);
            let [mask, pixel] = [ShapeCoverage::Mask, ShapeCoverage::Pixel]
                .map(|coverage| Picture::of(&looking(Method::Msaa(8), coverage, *eye), field).squared_error(&wanted));
            assert!(1.6 * mask < pixel, "{eye}: {mask} against {pixel}");
        }
    });
}

#[test]
fn every_method_draws_a_field_and_the_wall_that_crosses_it() {
    with_both(Cull::None, |field, mesh| {
        let wanted = Picture::of(&looking(Method::Msaa(64), ShapeCoverage::Mask, EYES[0]), mesh);
        let aliased = Picture::of(&looking(Method::None, ShapeCoverage::Mask, EYES[0]), mesh).squared_error(&wanted);
        for (method, _) in METHODS {
            let error = Picture::steady(&looking(method, ShapeCoverage::Mask, EYES[0]), field).squared_error(&wanted);
            let limit = match method {
                Method::None => 1.05,
                Method::Tgaa(_) => 0.4,
                _ => 0.15,
            };
            assert!(error < limit * aliased, "{method:?}: {error} against {aliased}");
        }
    });
}

#[test]
fn a_plane_is_lit_by_its_own_normal() {
    let terrain = Terrain::new(|x, z| 0.2 * x - 0.1 * z + 0.05);
    let mut draw = terrain.draw();
    draw.lighting = Lighting::Phong;
    let mut light = [selvedge::Light::directional([1.0, 2.0, 1.0])];
    light[0].specular = [0.0; 3];
    let mut frame = looking(Method::Msaa(4), ShapeCoverage::Mask, EYES[0]);
    frame.lights.sources = &light;
    let facing = Vec3::new(-0.2, 1.0, 0.1).normalize().dot(Vec3::new(1.0, 2.0, 1.0).normalize());
    assert_near(Picture::of(&frame, &[draw]).at(24, 24)[0], 0.2 + 0.8 * facing, 1e-4, "diffuse");
}

#[test]
fn a_camera_in_the_field_and_heights_that_went_bad_give_finite_pictures() {
    let mut terrain = Terrain::hills();
    for bad in [0.1, f32::NAN, f32::INFINITY, -1e38] {
        terrain.heights.iter_mut().step_by(7).for_each(|height| *height = bad);
        for eye in [Vec3::new(0.3, 0.03, 0.4), Vec3::new(0.5, 0.1, 0.0), EYES[0]] {
            for coverage in [ShapeCoverage::Mask, ShapeCoverage::Pixel] {
                let mut draw = terrain.draw();
                draw.lighting = Lighting::Phong;
                assert!(Picture::of(&looking(Method::Msaa(4), coverage, eye), &[draw]).sum(3) > 0.0, "{bad} {eye}");
            }
        }
    }
}

#[test]
fn tables_refuse_what_is_no_field() {
    let build = |heights: &[f32], [width, height]: [u32; 2], format: Format, room: usize| {
        HeightField::build_tables(Image::new(bytemuck::cast_slice(heights), width, height, format), &mut vec![0; room])
            .unwrap_err()
            .kind
    };
    assert_eq!(build(&[0.0, f32::NAN, 0.0, 0.0], [2, 2], Format::Grey32Float, 99), ErrorKind::HeightNotFinite);
    assert_eq!(build(&[0.0; 4], [4, 1], Format::Grey32Float, 99), ErrorKind::HeightFieldSize);
    assert_eq!(build(&[0.0; 4], [2, 2], Format::Rgba8, 99), ErrorKind::ImageFormat);
    assert_eq!(build(&[0.0; 4], [2, 2], Format::Grey32Float, 9), ErrorKind::BufferTooSmall);
}

/// Firmware keeps them in flash, so a later release must read these bytes.
#[test]
fn tables_have_the_documented_layout() {
    let heights = [0.0f32, 1.0, 2.0, 0.0, 1.0, 2.0];
    let mut tables = vec![9; HeightField::tables_bytes(3, 2)];
    let image = Image::new(bytemuck::cast_slice(&heights), 3, 2, Format::Grey32Float);
    HeightField::build_tables(image, &mut tables).unwrap();
    let range_and_maxima = [0.0f32, 2.0, 1.0, 2.0, 2.0].map(f32::to_le_bytes);
    // The second patch starts at half the range. Only sectors 1 and 3 step from it to the first, and not off the field.
    assert_eq!(tables, [range_and_maxima.as_flattened(), &[0; 8], &[127, 0, 127, 0, 127, 127, 127, 127]].concat());
}
