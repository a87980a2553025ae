//! What the GPU front end costs the CPU before anything is drawn, on frames of very many objects.

use std::time::Instant;

use anyhow::Result;
use glam::{Mat4, Vec3};
use selvedge::gpu::{self, Gpu, Resident, wgpu};
use selvedge::{Draw, Frame, Lighting, Matrix, Mesh, Method, Stream};
use selvedge_cli::commands::timing::median;

const INSTANCES: usize = 200_000;
const DRAWS: usize = 20_000;
const TRIANGLE: Triangle = Triangle {
    positions: [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]],
    normals: [[0.0, 0.0, 1.0]; 3],
    indices: [0, 1, 2],
};

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Triangle {
    positions: [[f32; 3]; 3],
    normals: [[f32; 3]; 3],
    indices: [u32; 3],
}

impl Triangle {
    fn draw(&self, transform: Matrix) -> Draw<'_> {
        let mut draw = Draw::new(Mesh::new(&self.positions));
        draw.mesh.normals = Some(Stream::floats(&self.normals));
        draw.mesh.indices = self.indices[..].into();
        draw.lighting = Lighting::Phong;
        draw.transform = transform;
        draw
    }
}

/// In Markdown. All data is resident, and the camera moves.
pub fn table(gpu: &Gpu, frames: u32) -> Result<String> {
    let place = |index: usize| {
        let corner = Vec3::new((index % 500) as f32 / 250.0 - 1.0, (index / 500) as f32 / 200.0 - 1.0, 0.5);
        (Mat4::from_translation(corner) * Mat4::from_scale(Vec3::splat(0.004))).to_cols_array()
    };
    let places: Vec<Matrix> = (0..INSTANCES).map(place).collect();
    let meshes = vec![TRIANGLE; DRAWS];
    let mut instanced = meshes[0].draw(Mat4::IDENTITY.to_cols_array());
    instanced.set_instances(&places);
    let scenes = [
        (format!("{INSTANCES} instances"), vec![instanced]),
        (format!("{DRAWS} draws of one mesh"), places[..DRAWS].iter().map(|&place| meshes[0].draw(place)).collect()),
        (format!("{DRAWS} meshes"), meshes.iter().zip(&places).map(|(mesh, &place)| mesh.draw(place)).collect()),
    ];

    let mut text =
        "| Scene | Milliseconds to record | Bytes uploaded a frame | Resources |\n|---|--:|--:|--:|\n".to_owned();
    for (name, draws) in scenes {
        let mut resident = Resident::new();
        resident.keep(&places);
        resident.keep(&meshes);
        let before = gpu.resources_created();
        let (milliseconds, bytes) = record(gpu, &draws, &mut resident, frames)?;
        text += &format!("| {name} | {milliseconds:.2} | {bytes} | {} |\n", gpu.resources_created() - before);
    }
    Ok(text)
}

/// The median milliseconds of `frames` after the first, and the bytes that the last uploaded.
fn record(gpu: &Gpu, draws: &[Draw], resident: &mut Resident, frames: u32) -> Result<(f64, u64)> {
    let texture = gpu.create_target([64, 64], wgpu::TextureFormat::Rgba8UnormSrgb)?;
    let mut renderer = gpu::Renderer::new(gpu);
    let start = Instant::now();
    let clock = || start.elapsed().as_nanos() as u64;
    let mut frame = Frame::default();
    frame.method = Method::None;
    frame.clock = Some(&clock);
    let mut times = Vec::new();
    let mut bytes = 0;
    for step in 0..=frames {
        frame.view_projection = Mat4::from_rotation_z(0.01 * step as f32).to_cols_array();
        let no_cpu = &mut |_: &Frame, _: &[Draw], _: selvedge::Target| Ok(Default::default());
        let stats = renderer.render(&frame, draws, resident, gpu::Target::new(&texture), no_cpu)?;
        let [began, ended] = stats.timeline.record;
        times.extend((step > 0).then_some((ended - began) as f64 / 1e6));
        bytes = stats.bytes_uploaded;
    }
    Ok((median(times), bytes))
}
