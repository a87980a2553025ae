//! A stage to draw on both sides, and ways to compare the pictures.

use std::sync::LazyLock;

use glam::{Mat4, Vec3, Vec4};
use selvedge::gpu::wgpu::{Texture, TextureFormat};
use selvedge::gpu::{self, Gpu, Readback, Resident};
use selvedge::{Background, Draw, Format, Frame, Image, Lighting, Matrix, Mesh, Method, Stream, Target};

/// Its rows are no multiple of 256 bytes.
pub const SIZE: [u32; 2] = [101, 67];
pub const SRGB: TextureFormat = TextureFormat::Rgba8UnormSrgb;

pub fn device() -> Gpu {
    static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::open().expect("these tests need an adapter, such as lavapipe"));
    GPU.clone()
}

pub struct Stage {
    pub gpu: Gpu,
    pub renderer: gpu::Renderer,
    pub texture: Texture,
}

impl Stage {
    pub fn new() -> Self {
        Self::on(device(), SIZE, SRGB)
    }

    pub fn on(gpu: Gpu, size: [u32; 2], format: TextureFormat) -> Self {
        Self { renderer: gpu::Renderer::new(&gpu), texture: gpu.create_target(size, format).unwrap(), gpu }
    }

    pub fn render(&mut self, frame: &Frame, draws: &[Draw]) -> Result<gpu::Stats, gpu::Error> {
        self.render_with(frame, draws, &mut Resident::new())
    }

    pub fn render_with(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        kept: &mut Resident,
    ) -> Result<gpu::Stats, gpu::Error> {
        self.renderer.render(frame, draws, kept, gpu::Target::new(&self.texture), &mut cpu)
    }

    pub fn picture(&mut self, frame: &Frame, draws: &[Draw]) -> Vec<u8> {
        self.render(frame, draws).unwrap();
        read(&self.gpu, &self.texture)
    }
}

pub fn cpu(frame: &Frame, draws: &[Draw], target: Target) -> Result<selvedge::Stats, selvedge::Error> {
    selvedge::Renderer::with_threads(2).render(frame, draws, target)
}

/// With packed rows.
pub fn read(gpu: &Gpu, texture: &Texture) -> Vec<u8> {
    let mut readback = Readback::new(gpu);
    let download = readback.start(texture).unwrap();
    let image = download.image().unwrap();
    let row_bytes = image.width as usize * image.format.bytes();
    image.bytes.chunks(image.stride as usize).flat_map(|row| &row[..row_bytes]).copied().collect()
}

pub fn cpu_picture(frame: &Frame, draws: &[Draw]) -> Vec<u8> {
    cpu_picture_as(frame, draws, SIZE, Format::Rgba8Srgb)
}

pub fn cpu_picture_as(frame: &Frame, draws: &[Draw], [width, height]: [u32; 2], format: Format) -> Vec<u8> {
    let mut bytes = vec![0; (width * height) as usize * format.bytes()];
    cpu(frame, draws, Target::new(Image::new_mut(&mut bytes, width, height, format))).unwrap();
    bytes
}

/// The pixels, of four bytes, in which a channel differs by more than `steps`.
pub fn differing(one: &[u8], other: &[u8], steps: u8) -> usize {
    assert_eq!(one.len(), other.len());
    let differs = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > steps);
    one.chunks(4).zip(other.chunks(4)).filter(differs).count()
}

/// Chromium's SwiftShader snaps vertices to 1/16 pixel, where the CPU and most drivers snap to 1/256.
pub fn is_coarse() -> bool {
    device().device().adapter_info().name.contains("SwiftShader")
}

/// Within 2 steps of 255, but for the few pixels whose centre the two sides put on different sides of an edge.
#[track_caller]
pub fn assert_alike(what: &str, picture: &[u8], expected: &[u8]) {
    let count = differing(picture, expected, 2);
    assert!(
        count <= if is_coarse() { 24 } else { 6 },
        "{what}: {count} pixels differ, {} by more than 8",
        differing(picture, expected, 8)
    );
}

pub const EYE: Vec3 = Vec3::new(0.4, 1.3, 3.0);

/// Depth runs from 0 to 1, at distances from 1 to 11.
pub fn looking_from(eye: Vec3) -> Mat4 {
    let back = eye.normalize();
    let right = Vec3::Y.cross(back).normalize();
    let [x, y, distance] = [right, back.cross(right), -back].map(|axis| axis.extend(-axis.dot(eye)));
    Mat4::from_cols(x * 1.6, y * 2.4, (distance - Vec4::W) * 1.1, distance).transpose()
}

pub fn frame(method: Method) -> Frame<'static> {
    let mut frame = Frame::default();
    frame.method = method;
    frame.eye = EYE.into();
    frame.view_projection = looking_from(EYE).to_cols_array();
    frame.background = Background::Color([0.1, 0.2, 0.4, 1.0]);
    frame
}

pub fn placed(scale: [f32; 3], place: [f32; 3]) -> Matrix {
    (Mat4::from_translation(place.into()) * Mat4::from_scale(scale.into())).to_cols_array()
}

/// A grid of 16 by 16 quads, bent.
pub struct Surface {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub colors: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 2]>,
    pub indices: Vec<u32>,
}

impl Surface {
    pub fn ball() -> Self {
        Self::new(|[u, v]| {
            let round = u * std::f32::consts::TAU;
            let down = v * std::f32::consts::PI;
            [[round.sin() * down.sin(), down.cos(), round.cos() * down.sin()]; 2]
        })
    }

    pub fn floor() -> Self {
        Self::new(|[u, v]| [[3.0 * u - 1.5, -0.6, 3.0 * v - 1.8], [0.0, 1.0, 0.0]])
    }

    fn new(position_and_normal: impl Fn([f32; 2]) -> [[f32; 3]; 2]) -> Self {
        let uvs: Vec<[f32; 2]> = (0..17 * 17).map(|n| [n % 17, n / 17].map(|step| step as f32 / 16.0)).collect();
        let quad = |n: u32| [0, 17, 18, 0, 18, 1].map(|corner| n / 16 * 17 + n % 16 + corner);
        Self {
            positions: uvs.iter().map(|&uv| position_and_normal(uv)[0]).collect(),
            normals: uvs.iter().map(|&uv| position_and_normal(uv)[1]).collect(),
            colors: uvs.iter().map(|&[u, v]| [0.2 + 0.7 * u, 0.9 - 0.6 * v, 0.5, 0.2 + 0.7 * v]).collect(),
            indices: (0..16 * 16).flat_map(quad).collect(),
            uvs,
        }
    }

    pub fn draw(&self) -> Draw<'_> {
        let mut draw = Draw::new(Mesh::new(&self.positions));
        draw.mesh.indices = self.indices[..].into();
        draw.mesh.normals = Some(Stream::floats(&self.normals));
        draw.mesh.colors = Some(Stream::floats(&self.colors));
        draw.mesh.uvs = Some(Stream::floats(&self.uvs));
        draw.lighting = Lighting::Phong;
        draw
    }
}

/// A floor, and a ball that dips into it.
pub fn still_life() -> [Draw<'static>; 2] {
    static SURFACES: LazyLock<[Surface; 2]> = LazyLock::new(|| [Surface::floor(), Surface::ball()]);
    let [floor, mut ball] = SURFACES.each_ref().map(Surface::draw);
    ball.transform = placed([0.6, 0.8, 0.6], [0.0, 0.1, 0.0]);
    [floor, ball]
}

/// 16 by 16 texels of smooth waves, with alpha.
pub fn waves() -> Vec<u8> {
    let wave = |step: usize| (127.5 + 127.0 * (step as f32 * std::f32::consts::TAU / 16.0).sin()) as u8;
    (0..256).flat_map(|n| [128 + wave(n % 16) / 2, 128 + wave(n / 16) / 2, 200, wave(n % 16 + n / 16)]).collect()
}
