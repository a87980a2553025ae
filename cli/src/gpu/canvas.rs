//! A scene on the GPU, and the texture that it is drawn to.

use anyhow::Result;
use selvedge::gpu::wgpu::{Texture, TextureFormat};
use selvedge::gpu::{self, Gpu, Readback, Resident};
use selvedge::scene::Picture;
use selvedge::{Draw, Format, Frame, Image, Light, Renderer, ShadowMap, Stats};
use selvedge_scene::internal::studio_bytes;

use crate::studio::{Input, Rig};

pub struct Device(pub Gpu);

impl Device {
    pub fn open(is_staged: bool) -> Result<Self> {
        let gpu = Gpu::open()?;
        Ok(Self(if is_staged { gpu.with_staging() } else { gpu }))
    }

    /// As large as `film`, and with floats if that has them. Not every GPU blends more than half floats.
    pub fn canvas<'a>(&self, input: &'a Input, rig: &'a Rig, film: &Picture) -> Result<Canvas<'a>> {
        let is_float = film.image().format == Format::Rgba32Float;
        let format = if is_float { TextureFormat::Rgba16Float } else { TextureFormat::Rgba8UnormSrgb };
        Canvas::new(self.0.clone(), input, rig, film.size(), format)
    }
}

/// Whether the error says that the CPU alone can draw the frame.
pub fn is_refusal(error: &anyhow::Error) -> bool {
    use gpu::Error::{Limit, OutOfMemory, Unsupported};
    matches!(error.downcast_ref(), Some(Unsupported { .. } | Limit { .. } | OutOfMemory))
}

/// A model on the GPU, and the texture that it is drawn to.
pub struct Canvas<'a> {
    pub(super) gpu: Gpu,
    renderer: gpu::Renderer,
    resident: Resident<'a>,
    pub(super) texture: Texture,
    pub(super) has_shadows: bool,
    draws_shadows: bool,
    pub(super) last: Option<gpu::Stats>,
}

impl<'a> Canvas<'a> {
    pub(super) fn new(gpu: Gpu, input: &'a Input, rig: &'a Rig, size: [u32; 2], format: TextureFormat) -> Result<Self> {
        let scene = &input.scene;
        let mut resident = Resident::new();
        for mesh in &scene.model().meshes {
            resident.keep(&mesh.positions);
            resident.keep(&mesh.normals);
            resident.keep(&mesh.indices);
            resident.keep(mesh.colors.as_deref().unwrap_or_default());
            resident.keep(mesh.uvs.as_deref().unwrap_or_default());
            resident.keep(mesh.second_uvs.as_deref().unwrap_or_default());
            resident.keep(mesh.tangents.as_deref().unwrap_or_default());
        }
        scene.textures().iter().flatten().for_each(|texture| resident.keep(texture.image.bytes));
        scene.instances().for_each(|transforms| resident.keep(transforms));
        rig.shadow_maps().iter().for_each(|map| resident.keep(map.depth.bytes));
        if let Some(panorama) = &input.panorama {
            resident.keep(panorama.standing(scene.up()).bytes);
        } else if input.is_pbr {
            resident.keep(studio_bytes());
        }
        let renderer = gpu::Renderer::new(&gpu);
        let texture = gpu.create_target(size, format)?;
        let has_shadows = !rig.shadow_maps().is_empty();
        Ok(Self { gpu, renderer, resident, texture, has_shadows, draws_shadows: false, last: None })
    }

    /// From now on it draws the shadow maps in every frame, as if they changed, instead of keeping the rig's.
    pub fn redraw_shadows(&mut self) {
        self.draws_shadows = true;
    }

    /// Returns when the GPU is done. `importance` has a byte for each pixel.
    pub fn draw(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        importance: Option<&mut [u8]>,
        cpu: &mut Renderer,
    ) -> Result<Stats> {
        let mut maps: Vec<Option<ShadowMap>> = frame.lights.sources.iter().map(|light| light.shadow.copied()).collect();
        maps.iter_mut().flatten().filter(|_| self.draws_shadows).for_each(|map| map.depth.bytes = &[]);
        let mut lights: Vec<Light> = frame.lights.sources.to_vec();
        lights.iter_mut().zip(&maps).for_each(|(light, map)| light.shadow = map.as_ref());
        let mut frame = *frame;
        frame.lights.sources = &lights;

        let mut target = gpu::Target::new(&self.texture);
        let width = self.texture.width();
        let height = self.texture.height();
        target.importance = importance.map(|bytes| Image::new_mut(bytes, width, height, Format::Grey8));
        let refine = &mut |frame: &Frame, draws: &[Draw], target: selvedge::Target| cpu.render(frame, draws, target);
        let stats = self.renderer.render(&frame, draws, &mut self.resident, target, refine)?;
        self.gpu.finish()?;
        Ok(self.last.insert(stats).cpu)
    }

    /// `film` is like the one that this was made for.
    pub fn read(&mut self, film: &mut Picture) -> Result<()> {
        let mut readback = Readback::new(&self.gpu);
        let download = readback.start(&self.texture)?;
        let image = download.image()?;
        let film_row = film.size()[0] as usize * film.image().format.bytes();
        for (from, to) in image.bytes.chunks(image.stride as usize).zip(film.image_mut().bytes.chunks_mut(film_row)) {
            if image.format == Format::Rgba16Float {
                for (half, float) in from.as_chunks().0.iter().zip(to.as_chunks_mut().0) {
                    *float = half::f16::from_ne_bytes(*half).to_f32().to_ne_bytes();
                }
            } else {
                to.copy_from_slice(&from[..film_row]);
            }
        }
        Ok(())
    }
}
