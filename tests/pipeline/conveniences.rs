//! Cameras, typed streams, setters and `Debug`.

use glam::{Mat4, Vec3};
use selvedge::{
    Blend, Cull, DepthRange, Draw, ErrorKind, Format, Frame, Image, Lighting, Mesh, Renderer, Stream, Target, Texture,
    look_at,
};

#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
struct Vertex {
    color: [u8; 4],
    position: [f32; 3],
}

fn pixels(frame: &Frame, draws: &[Draw]) -> Result<Vec<[u8; 4]>, ErrorKind> {
    let mut pixels = vec![[0; 4]; 16 * 8];
    let target = Target::new(Image::new_mut(pixels.as_flattened_mut(), 16, 8, Format::Rgba8Srgb));
    Renderer::with_threads(1).render(frame, draws, target).map_err(|error| error.kind)?;
    Ok(pixels)
}

fn conventions() -> impl Iterator<Item = Frame<'static>> {
    (0..8).map(|bits| {
        let range = if bits & 1 == 0 { DepthRange::ZeroToOne } else { DepthRange::MinusOneToOne };
        Frame::default().with_depth_range(range).with_reversed_z(bits & 2 != 0).with_y_down(bits & 4 != 0)
    })
}

#[test]
fn a_camera_takes_the_same_picture_under_every_convention() {
    // From (9, 1, 0) down -x, so -z is to the right. The square is 4 away, where a unit is a pixel.
    let view = look_at([9.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1.0, 0.0]);
    let square = |x: f32| [[x, 1.0, 0.0], [x, 1.0, -3.0], [x, 3.0, -3.0], [x, 3.0, 0.0]];
    let [too_near, seen, hidden] = [8.5, 5.0, 4.0].map(square);
    let too_far = [[2.5, -99.0, -99.0], [2.5, 99.0, -99.0], [2.5, 99.0, 99.0], [2.5, -99.0, 99.0]];
    let draw = |corners| Draw::new(Mesh::new(corners).with_indices(&[0u16, 1, 2, 0, 2, 3]));
    let red = draw(&seen).with_color([1.0, 0.0, 0.0, 1.0]).with_cull(Cull::Back);
    let draws = [draw(&hidden), red, draw(&too_near), draw(&too_far)];
    let is_inside = |at: usize| (8..11).contains(&(at % 16)) && (2..4).contains(&(at / 16));
    let expected = Vec::from_iter((0..16 * 8).map(|at| if is_inside(at) { [255, 0, 0, 255] } else { [0; 4] }));
    for frame in conventions() {
        let perspective = frame.with_perspective(view, std::f32::consts::FRAC_PI_2, 2.0, 1.0, 6.0);
        assert_eq!(perspective.eye, [9.0, 1.0, 0.0]);
        for frame in [perspective, frame.with_orthographic(view, 4.0, 2.0, 1.0, 6.0)] {
            assert!(pixels(&frame, &draws).unwrap() == expected, "{frame:?}");
        }
        let endless = frame.with_perspective(view, std::f32::consts::FRAC_PI_2, 2.0, 1.0, f32::INFINITY);
        assert_eq!(pixels(&endless, &draws).unwrap()[0], [255; 4]);
    }
}

#[test]
fn a_view_is_rigid_even_straight_along_up_and_a_parallel_eye_is_far_behind_it() {
    for [eye, up] in [[Vec3::new(3.0, -4.0, 12.0), Vec3::Z], [13.0 * Vec3::Y, Vec3::Y], [13.0 * Vec3::X, Vec3::X]] {
        let matrix = look_at(eye, Vec3::ZERO, up);
        let view = Mat4::from_cols_array(&matrix);
        assert!(view.transform_point3(Vec3::ZERO).abs_diff_eq(-13.0 * Vec3::Z, 1e-5));
        assert!((view.determinant() - 1.0).abs() < 1e-5 && view.transform_vector3(up).x.abs() < 1e-5);
        let far_eye = Vec3::from(Frame::default().with_orthographic(matrix, 1.0, 1.0, 0.0, 20.0).eye);
        assert!(far_eye.length() > 1e5 && far_eye.normalize().abs_diff_eq(eye / 13.0, 1e-5));
    }
}

#[test]
fn fields_of_interleaved_vertices_are_streams_and_anything_else_is_refused() {
    let corners = [[-1.0, -1.0, 0.5], [3.0, -1.0, 0.5], [-1.0, 3.0, 0.5]];
    let vertices = corners.map(|position| Vertex { color: [0, 255, 0, 255], position });
    let mesh = Mesh::from_vertices(&vertices, |vertex| &vertex.position);
    let with_colors = |colors| pixels(&Frame::default(), &[Draw::new(mesh.with_colors(colors))]);
    assert_eq!(with_colors(Stream::field(&vertices, |vertex| &vertex.color)), Ok(vec![[0, 255, 0, 255]; 128]));
    assert_eq!(with_colors(Stream::packed(&[[0.0, 0.0, 1.0]; 3])), Ok(vec![[0, 0, 255, 255]; 128]));
    assert_eq!(with_colors(Stream::field(&vertices, |_| &[1.0; 4])), Err(ErrorKind::StreamTooShort));
}

#[test]
fn debug_shows_the_description_and_not_the_data() {
    let texels = vec![7; 4 << 20];
    let positions = vec![[0.25; 3]; 30_000];
    let texture = Texture::new(Image::new(&texels, 1024, 1024, Format::Rgba8Srgb));
    let draw =
        Draw::new(Mesh::new(&positions)).with_texture(&texture).with_blend(Blend::Add).with_lighting(Lighting::Phong);
    let text = format!("{draw:?}");
    let facts = ["vertex_count: 30000", "width: 1024", "blend: Add", "lighting: Phong"];
    assert!(text.len() < 1500 && facts.iter().all(|fact| text.contains(fact)), "{text}");
}

#[test]
#[cfg(feature = "glam")]
fn glams_types_go_in_and_come_out() {
    let corners = [Vec3::new(-1.0, -1.0, 0.5), Vec3::new(3.0, -1.0, 0.5), Vec3::new(-1.0, 3.0, 0.5)];
    let half_right = Mat4::from_translation(0.5 * Vec3::X);
    let copies = [half_right];
    let draw = Draw::new(Mesh::from_vertices(&corners, |corner| corner)).with_color(glam::Vec4::ONE);
    let draw = draw.with_transform(glam::Affine3A::from_translation(0.5 * Vec3::X)).with_instances(&copies);
    let frame = Frame::default().with_view_projection(half_right);
    assert_eq!([draw.transform_mat4(), frame.view_projection_mat4()], [half_right; 2]);
    assert_eq!(pixels(&frame, &[draw]).unwrap()[7 * 16..][11..13], [[0; 4], [255; 4]]);
}
