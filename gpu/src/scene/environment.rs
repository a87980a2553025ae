//! An environment's levels, one below the other in a texture, as material.wgsl reads them.

use selvedge_core::Environment;
use wgpu::{TextureFormat, TextureUsages};

use crate::Gpu;
use crate::textures::Shape;

pub(super) const FORMAT: TextureFormat = TextureFormat::Rgb9e5Ufloat;

pub(super) fn shape(environment: &Environment) -> Shape {
    let sides = environment.levels().map(|(side, _)| side as u32);
    debug_assert_eq!(sides, [256, 128, 64, 32, 32, 32, 32, 32]);
    Shape::flat([sides[0], sides.iter().sum()], FORMAT, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST)
}

/// `atlas` has the environment's [`shape`]. Returns the bytes that were sent.
pub(super) fn write(gpu: &Gpu, environment: &Environment, atlas: &wgpu::Texture) -> u64 {
    let mut origin = wgpu::Origin3d::ZERO;
    let mut sent = 0;
    for (side, bytes) in environment.levels() {
        let side = side as u32;
        gpu.queue().write_texture(
            wgpu::TexelCopyTextureInfo { origin, ..atlas.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * side), rows_per_image: None },
            wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
        );
        origin.y += side;
        sent += bytes.len() as u64;
    }
    sent
}
