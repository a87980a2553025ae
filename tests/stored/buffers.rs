//! Each buffer was fed [`RED`] and then [`GREEN`], and the aggregates then [`GLASS`], under [`lit_frame`].

use selvedge::{
    AggregateBuffer, Blend, Draw, Frame, Light, Lighting, Mesh, Method, Stream, SurfaceBuffer, TgaaBuffer,
    VertexFormat, Winding,
};

use crate::{Color, assert_close, exact, flat_frame, is_inside, picture, stored};

const SIZE: [u32; 2] = [12, 8];
const AMBIENT: f32 = 0.2;
const DIFFUSE: f32 = 0.8;

/// A flat triangle that runs clockwise, lit from straight ahead as if it had the given normal.
struct Sheet {
    corners: [[f32; 3]; 3],
    normal: [f32; 3],
    color: Color,
}

/// They cross near x = 6.
const RED: Sheet = Sheet {
    corners: [[-6.0, -3.2, 0.2], [18.0, 3.1, 0.8], [-6.0, 9.4, 0.2]],
    normal: [0.6, 0.0, -0.8],
    color: [0.9, 0.2, 0.1, 1.0],
};
const GREEN: Sheet = Sheet {
    corners: [[-8.0, 5.3, 0.8], [18.0, -1.5, 0.3], [18.0, 10.2, 0.2]],
    normal: [0.0, -0.8, -0.6],
    color: [0.1, 0.7, 0.3, 1.0],
};
/// In front of them, and only in the aggregates.
const GLASS: Sheet = Sheet {
    corners: [[-4.0, -9.0, 0.1], [5.4, -9.0, 0.1], [1.3, 22.0, 0.1]],
    normal: [0.0, 0.0, -1.0],
    color: [1.0, 1.0, 0.2, 0.4],
};
/// Joins at the resolve. It shows only where the stored depths are behind it.
const BLUE: Sheet = Sheet {
    corners: [[-20.0, -9.0, 0.44], [40.0, -9.0, 0.44], [6.0, 40.0, 0.44]],
    normal: [0.0, 0.0, -1.0],
    color: [0.1, 0.1, 0.9, 1.0],
};

impl Sheet {
    fn draw(&self) -> Draw<'_> {
        let mut draw = Draw::new(Mesh::new(&self.corners));
        draw.mesh.normals = Some(Stream::new(bytemuck::cast_slice(&self.normal), 0, VertexFormat::Float3));
        draw.front = Winding::Clockwise;
        draw.lighting = Lighting::Phong;
        draw.color = self.color;
        draw.blend = if self.color[3] < 1.0 { Blend::Alpha } else { Blend::Opaque };
        draw
    }

    fn depth(&self, [x, y]: [f32; 2]) -> f32 {
        let [a, b, c] = self.corners.map(glam::Vec3::from);
        let plane = (b - a).cross(c - a);
        a.z - (plane.x * (x - a.x) + plane.y * (y - a.y)) / plane.z
    }

    fn over(&self, behind: Color) -> Color {
        let [red, green, blue, alpha] = self.color;
        let light = AMBIENT - DIFFUSE * self.normal[2];
        let lit = [red * light, green * light, blue * light, 1.0];
        std::array::from_fn(|channel| lit[channel] * alpha + behind[channel] * (1.0 - alpha))
    }
}

/// In their order, through a depth buffer.
fn painted(sheets: &[&Sheet]) -> Vec<Color> {
    exact(SIZE, |point| {
        let mut color = [0.0; 4];
        let mut depth = 1.0;
        for sheet in sheets {
            if is_inside(&sheet.corners, point) && sheet.depth(point) < depth {
                color = sheet.over(color);
                depth = sheet.depth(point);
            }
        }
        color
    })
}

fn lit_frame() -> Frame<'static> {
    let mut light = Light::directional([0.0, 0.0, -1.0]);
    light.diffuse = [DIFFUSE; 3];
    light.specular = [0.0; 3];
    let mut frame = flat_frame(Method::None, SIZE);
    frame.lights.ambient = [AMBIENT; 3];
    frame.lights.sources = vec![light].leak();
    frame
}

/// An edge may be off by `edge_tolerance`, but most pixels have none, and must have their colour.
#[track_caller]
fn assert_shows(found: &[Color], sheets: &[&Sheet], edge_tolerance: f32, name: &str) {
    let wanted = painted(sheets);
    assert_close(found, &wanted, edge_tolerance, name);
    let is_right =
        |(found, wanted): &(&Color, &Color)| (0..4).all(|channel| (found[channel] - wanted[channel]).abs() < 0.01);
    assert!(2 * found.iter().zip(&wanted).filter(is_right).count() > found.len(), "{name}");
}

fn workspace() -> Vec<u8> {
    vec![0; 4 << 20]
}

#[test]
fn surface_buffers_keep_their_coverage_albedos_normals_and_depths() {
    for (samples, per_pixel, tolerance) in [(4, 2, 0.3), (8, 3, 0.2), (16, 4, 0.13)] {
        let name = format!("surfaces-{samples}-{per_pixel}");
        let mut bytes = stored(&name);
        let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, samples, per_pixel).unwrap();
        let mut resolve = |draws: &[Draw]| {
            picture(SIZE, |target| buffer.resolve(&lit_frame(), Lighting::Phong, draws, target, &mut workspace()))
        };
        assert_shows(&resolve(&[]), &[&RED, &GREEN], tolerance, &name);
        assert_shows(&resolve(&[BLUE.draw()]), &[&RED, &GREEN, &BLUE], tolerance, &name);
    }
}

#[test]
fn tgaa_buffers_keep_their_claims_colours_and_depths() {
    for (samples, tolerance) in [(4, 0.3), (16, 0.25)] {
        let name = format!("tgaa-{samples}");
        let mut bytes = stored(&name);
        let mut buffer = TgaaBuffer::new(&mut bytes, SIZE, samples).unwrap();
        let found = picture(SIZE, |target| buffer.filter(&lit_frame(), target, &mut workspace()));
        assert_shows(&found, &[&RED, &GREEN], tolerance, &name);
    }
}

#[test]
fn an_aggregate_buffer_keeps_its_areas_colours_alphas_and_depths() {
    let mut bytes = stored("aggregates-4");
    let mut buffer = AggregateBuffer::new(&mut bytes, SIZE, 4).unwrap();
    let mut resolve =
        |draws: &[Draw]| picture(SIZE, |target| buffer.resolve(&lit_frame(), draws, target, &mut workspace()));
    assert_shows(&resolve(&[]), &[&RED, &GREEN, &GLASS], 0.1, "alone");
    assert_shows(&resolve(&[BLUE.draw()]), &[&RED, &GREEN, &GLASS, &BLUE], 0.2, "with a later draw");
}
