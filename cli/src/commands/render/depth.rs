//! The depths that `render` writes, and those that it refines with.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use exr::prelude::{Encoding, MetaData, ReadChannels, ReadLayers, SpecificChannels, Vec2, WritableImage};
use selvedge::{Draw, Format, Frame, Image, Mesh, Method, Renderer, Stats, Target};
use selvedge_scene::internal::write_whole;

use super::flags::DepthFlags;
use crate::film::{pixel_count, zeroed};
use crate::studio::Studio;

pub(super) struct Depths<'a> {
    flags: &'a DepthFlags,
    size: [u32; 2],
    /// Those that are drawn, or those of the base. Empty without either flag.
    values: Vec<f32>,
    /// With a base, the longer form of each mesh's bounds, by the address of the shorter.
    patches: HashMap<usize, Vec<u8>>,
}

impl<'a> Depths<'a> {
    pub fn new(flags: &'a DepthFlags, size: [u32; 2]) -> Result<Self> {
        let values = match &flags.base_depth {
            Some(path) => read(path, size).with_context(|| path.display().to_string())?,
            None => zeroed(if flags.depth.is_some() { pixel_count(size) } else { 0 })?,
        };
        Ok(Self { flags, size, values, patches: HashMap::new() })
    }

    /// Does, once, what depends on no view.
    pub fn prepare(&mut self, studio: &Studio, method: Method) -> Result<()> {
        if self.flags.base_depth.is_none() || !self.patches.is_empty() {
            return Ok(());
        }
        studio.with_frame(method, |_, draws| {
            for Draw { mesh, .. } in draws {
                if let Some(key) = key(mesh).filter(|key| !self.patches.contains_key(key)) {
                    let mut bounds = zeroed(mesh.patches_bytes())?;
                    mesh.build_patches(&mut bounds, &mut zeroed(mesh.patches_scratch_bytes())?)?;
                    self.patches.insert(key, bounds);
                }
            }
            Ok(())
        })
    }

    pub fn render<'t>(
        &'t mut self,
        renderer: &mut Renderer,
        frame: &Frame,
        draws: &[Draw],
        mut target: Target<'t>,
    ) -> Result<Stats> {
        let [width, height] = self.size;
        let bytes = bytemuck::cast_slice_mut(&mut self.values);
        if self.flags.base_depth.is_none() {
            target.depth = self.flags.depth.as_ref().map(|_| Image::new_mut(bytes, width, height, Format::Grey32Float));
            return Ok(renderer.render(frame, draws, target)?);
        }
        let mut frame = *frame;
        frame.refinement.base_depth = Some(Image::new(bytes, width, height, Format::Grey32Float));
        let mut draws = draws.to_vec();
        for Draw { mesh, .. } in &mut draws {
            mesh.bounds = key(mesh).and_then(|key| self.patches.get(&key)).map(Vec::as_slice).or(mesh.bounds);
        }
        Ok(renderer.render(&frame, &draws, target)?)
    }

    pub fn save(&self) -> Result<()> {
        let Some(path) = &self.flags.depth else { return Ok(()) };
        let [width, height] = self.size.map(|side| side as usize);
        let channel =
            SpecificChannels::build().with_channel("Z").with_pixel_fn(|Vec2(x, y)| (self.values[y * width + x],));
        let image = exr::image::Image::from_encoded_channels((width, height), Encoding::SMALL_LOSSLESS, channel);
        write_whole(path, |file| Ok(image.write().non_parallel().to_buffered(file)?))
    }
}

fn key(mesh: &Mesh) -> Option<usize> {
    mesh.bounds.filter(|bounds| !bounds.is_empty()).map(|bounds| bounds.as_ptr().addr())
}

/// The channel `Z`, or else `Y` or `R`, of the first layer.
fn read(path: &Path, [width, height]: [u32; 2]) -> Result<Vec<f32>> {
    // Asked before opening, because opening a pipe waits for a writer.
    ensure!(std::fs::metadata(path)?.is_file(), "not a regular file");
    // And this before any memory is taken for pixels.
    for header in MetaData::read_from_file(path, false).context("not an EXR file")?.headers {
        let Vec2(columns, rows) = header.layer_size;
        let fits = [columns, rows] == [width as usize, height as usize];
        ensure!(fits, "it is {columns}x{rows}, but the picture's size is {width}x{height}");
    }
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let image = reader.first_valid_layer().all_attributes().non_parallel().from_file(path)?;
    let channels = &image.layer_data.channel_data.list;
    let channel = ["Z", "Y", "R"].into_iter().find_map(|name| channels.iter().find(|channel| channel.name.eq(name)));
    let values = Vec::from_iter(channel.context("it has no channel Z, Y or R")?.sample_data.values_as_f32());
    ensure!(values.len() == pixel_count([width, height]), "its depths are subsampled");
    ensure!(values.iter().all(|depth| (0.0..=1.0).contains(depth)), "it has depths that are not from 0 to 1");
    Ok(values)
}
