//! `selvedge bake`.

mod c_source;
mod mesh;
mod model;
mod rust_source;
mod texture;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::Args;
use selvedge::{Format, Method, Renderer};
use selvedge_scene::internal::model::Material;
use selvedge_scene::internal::{check_destination, write_whole};

use self::model::BakedModel;
use self::texture::TexelFormat;
use crate::console::{print, warn};
use crate::film::{self, new_film};
use crate::flags::SceneFlags;
use crate::flags::values::{self, NamedMethod};
use crate::studio::Studio;

#[derive(Args)]
#[command(mut_arg("size", |size| size.default_value("320x240").help("The display's size, for the camera and the preview")))]
pub struct Bake {
    /// The source to write: .h or .rs
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What the names in a C header begin with
    #[arg(long, default_value = "model", value_parser = identifier)]
    name: String,
    /// How textures are stored. Those whose alpha counts stay rgba8
    #[arg(long, value_name = "FORMAT", default_value = "rgb565")]
    texels: TexelFormat,
    /// Textures are halved until no side is longer
    #[arg(long, value_name = "TEXELS", default_value = "256", value_parser = clap::value_parser!(u32).range(1..))]
    max_texture: u32,
    /// Also draw what was baked, in dithered RGB565 and bit for bit as a device will
    #[arg(long, value_name = "PICTURE")]
    preview: Option<PathBuf>,
    /// The preview's method
    #[arg(long, value_name = "METHOD", default_value = "scanline:8", value_parser = values::method)]
    aa: NamedMethod,
    /// The preview's perspective step
    #[arg(long, value_name = "PIXELS", default_value = "16", value_parser = values::perspective_step)]
    perspective_step: u32,
    /// The preview filters and lights in linear light, and not in integers
    #[arg(long)]
    no_encoded_colors: bool,
    #[command(flatten)]
    scene: SceneFlags,
}

impl Bake {
    pub(super) fn run(&self) -> Result<()> {
        let is_rust = match self.output.extension().and_then(|extension| extension.to_str()) {
            Some("rs") => true,
            Some("h") => false,
            _ => bail!("{}: the source's name must end in .h or .rs", self.output.display()),
        };
        self.preview.as_deref().map(check_destination).transpose()?;
        let scene = &self.scene;
        let is_plain = scene.shadows.is_none() && !scene.wireframe && !scene.refinement.any_is_given();
        ensure!(
            is_plain && !scene.has_time_range(),
            "shadows, a wireframe, refinement and a range of times cannot be baked"
        );
        ensure!(
            scene.environment.is_none() && scene.exposure.is_none(),
            "an environment and an exposure cannot be baked"
        );

        let mut renderer = Renderer::new();
        let studio = Studio::open(scene, &mut renderer)?;
        // This method gets the draws that a device can light: Phong's, of the base colours.
        let mut model = studio.with_frame(Method::Scanline(1), |frame, draws| {
            BakedModel::new(&frame, draws, scene.formula().is_none(), self.texels, self.max_texture)
        })?;
        let source = studio.scene().model();
        // A black glTF material is baked in the colour that it emits.
        let loses_light = |it: &Material| it.pbr.emits() && !(source.is_pbr && it.color[..3] == [0.0; 3]);
        if scene.formula().is_none() && source.materials.iter().any(loses_light) {
            model.warn("the light that materials emit is left out");
        }
        model.warnings.iter().chain(studio.scene().warnings()).for_each(|warning| warn(warning));

        let mut picture = None;
        if let Some(path) = &self.preview {
            let mut film = new_film(scene.size, false)?;
            model.with_frame(|mut frame, draws| {
                frame.method = self.aa.method;
                frame.perspective_step = self.perspective_step;
                frame.encoded_colors = !self.no_encoded_colors;
                film::draw_as(Format::Rgb565Le, &mut film, &mut renderer, &frame, draws)
            })?;
            picture = Some((film, path));
        }
        let source = if is_rust { rust_source::source(&model) } else { c_source::source(&model, &self.name) };
        write_whole(&self.output, |file| Ok(file.write_all(source.as_bytes())?))?;
        picture.map(|(film, path)| film.save(path)).transpose()?;
        let triangles: usize = model.with_frame(|_, draws| draws.iter().map(|draw| draw.triangle_count()).sum());
        let bytes: usize = model.arrays().iter().map(|(_, bytes)| bytes.len()).sum();
        print(&format!(
            "{}: {triangles} triangles in {} draws, {bytes} bytes of flash",
            self.output.display(),
            model.draws.len()
        ))
    }
}

fn identifier(text: &str) -> Result<String, String> {
    let is_valid = text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if is_valid { Ok(text.to_owned()) } else { Err("expected a letter, and then letters, digits or _".to_owned()) }
}
