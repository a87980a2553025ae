//! MTL material libraries.

use anyhow::{Context, Result};
use foldhash::{HashMap, HashSet};
use glam::Affine2;

use super::definition::{Definition, MapFile};
use super::{finish, statements};
use crate::files::read_regular_file;
use crate::load::assembly::Assembly;
use crate::load::references::References;
use crate::message::quoted;
use crate::model::{Alpha, Image, Material, Texture};

/// A material in the scene, and the transform of its texture coordinates.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub material: usize,
    pub uv_transform: Affine2,
}

#[derive(Default)]
pub(super) struct Library {
    definitions: HashMap<String, Definition>,
    bindings: HashMap<Option<String>, Binding>,
    files: HashSet<std::path::PathBuf>,
    /// For a colour image and an alpha image, the two in one.
    cutouts: HashMap<(Option<usize>, usize), usize>,
}

impl Library {
    /// `names` is one file whose name may have spaces, or several files.
    pub fn read_files(&mut self, names: &str, references: &References, assembly: &mut Assembly) -> Result<()> {
        let is_list = references.find(names).is_err()
            && names.split_whitespace().all(|name| name.to_ascii_lowercase().ends_with(".mtl"));
        for name in if is_list { names.split_whitespace().collect() } else { vec![names] } {
            let found = references.find(name);
            if found.as_ref().is_ok_and(|path| !self.files.insert(path.clone())) {
                continue;
            }
            match found.and_then(|path| Ok((read_regular_file(&path)?, path))) {
                Ok((bytes, path)) => self.read(&bytes, &References::beside(&path)).with_context(|| quoted(name))?,
                Err(error) => assembly.warn(format!("material library {} is left out: {error:#}", quoted(name))),
            }
        }
        Ok(())
    }

    pub fn read(&mut self, bytes: &[u8], references: &References) -> Result<()> {
        let mut defined: Vec<(String, Definition)> = Vec::new();
        statements::for_each(bytes, |_, keyword, rest| {
            if keyword == "newmtl" {
                defined.push((statements::name(rest), Definition::default()));
            }
            defined.last_mut().map_or(Ok(()), |(_, definition)| definition.read(keyword, rest, references))
        })?;
        self.definitions.extend(defined);
        Ok(())
    }

    /// Converts a material, and reads its images, when it is first used.
    pub fn bind(&mut self, name: Option<&str>, references: &References, assembly: &mut Assembly) -> Result<Binding> {
        let key = name.map(str::to_owned);
        if let Some(&binding) = self.bindings.get(&key) {
            return Ok(binding);
        }
        let definition = name.and_then(|name| self.definitions.remove(name));
        if let (Some(name), None) = (name, &definition) {
            assembly.warn(format!("material {} is not defined, and is drawn white", quoted(name)));
        }
        let binding = self.convert(&definition.unwrap_or_default(), references, assembly)?;
        self.bindings.insert(key, binding);
        Ok(binding)
    }

    fn convert(&mut self, source: &Definition, beside_model: &References, assembly: &mut Assembly) -> Result<Binding> {
        let mut read =
            |map: &Option<MapFile>| map.as_ref().map_or(Ok(None), |map| finish::image(map, beside_model, assembly));
        let color_image = read(&source.color_map)?;
        let alpha_image = read(&source.alpha_map)?;
        let image = match alpha_image.filter(|&alpha| Some(alpha) != color_image) {
            Some(alpha_image) => Some(self.cutout(color_image, alpha_image, assembly)?),
            None => color_image,
        };
        let map = source.color_map.as_ref().or(source.alpha_map.as_ref());
        // Exporters that let a texture replace the colour write black beside it.
        let diffuse = source.diffuse.filter(|&color| source.color_map.is_none() || color != [0.0; 3]);
        let [red, green, blue] = diffuse.unwrap_or([1.0; 3]);
        // Old exporters take `Tr` for opacity, and nobody exports a material so that it cannot be seen.
        let transparency = source.transparency.filter(|&amount| amount != 1.0);
        if source.dissolve.is_none() && transparency != source.transparency {
            assembly.warn("\"Tr 1\" without \"d\" is taken as opaque, as old exporters mean it".into());
        }
        let opacity = source.dissolve.or(transparency.map(|amount| 1.0 - amount)).unwrap_or(1.0).clamp(0.0, 1.0);
        if opacity == 0.0 {
            assembly.warn("a material is invisible: its opacity is 0".into());
        }
        let alpha = match image {
            _ if opacity < 1.0 => Alpha::Blend,
            Some(image) if !assembly.model.images[image].is_opaque() => Alpha::Mask(0.5),
            _ => Alpha::Opaque,
        };
        let texture = image.zip(map).map(|(image, map)| Texture::trilinear(image, map.wrap));
        let uv_transform = map.map_or(Affine2::IDENTITY, |map| map.uv_transform);
        let unlit = source.illumination == Some(0.0);
        let mut material =
            Material { color: [red, green, blue, opacity], texture, alpha, unlit, ..Material::default() };
        if !unlit && !assembly.skips_maps {
            material.highlight = finish::highlight(source);
            material.pbr = finish::pbr(source, uv_transform, beside_model, assembly)?;
        }
        Ok(Binding { material: assembly.add_material(material), uv_transform })
    }

    /// The colour image, or white, with the alpha of the other image: its grey if it has no alpha.
    fn cutout(&mut self, color: Option<usize>, alpha: usize, assembly: &mut Assembly) -> Result<usize> {
        if let Some(&image) = self.cutouts.get(&(color, alpha)) {
            return Ok(image);
        }
        let sources = [color.unwrap_or(alpha), alpha].map(|image| &assembly.model.images[image]);
        let width = sources[0].width.max(sources[1].width);
        let height = sources[0].height.max(sources[1].height);
        assembly.count_texels(width, height)?;
        let colors = color.map(|image| &assembly.model.images[image]);
        let alphas = &assembly.model.images[alpha];
        let channel = if alphas.is_opaque() { 1 } else { 3 };
        let rgba = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).flat_map(|(x, y)| {
            let nearest = |image: &Image| {
                let texel = y * image.height / height * image.width + x * image.width / width;
                image.rgba.as_chunks::<4>().0[texel as usize]
            };
            let [red, green, blue, _] = colors.map_or([u8::MAX; 4], nearest);
            [red, green, blue, nearest(alphas)[channel]]
        });
        let image = assembly.add_image(Image { width, height, rgba: rgba.collect() });
        self.cutouts.insert((color, alpha), image);
        Ok(image)
    }
}
