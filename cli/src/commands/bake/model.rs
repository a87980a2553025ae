//! What is baked of a frame and its draws.

use std::fmt::Write;

use anyhow::{Result, ensure};
use glam::Mat4;
use selvedge::{Background, Blend, Cull, Draw, Frame, Light, Lighting, Matrix, Shape, Topology, Winding};

use super::mesh::BakedMesh;
use super::texture::{BakedTexture, TexelFormat};

pub(super) struct BakedDraw {
    pub mesh: BakedMesh,
    pub texture: Option<usize>,
    pub transform: Matrix,
    /// Empty for one copy.
    pub instances: Vec<u8>,
    pub color: [f32; 4],
    pub cull: Cull,
    pub front: Winding,
    pub lighting: Lighting<'static>,
    /// By its alpha, and without writing depth.
    pub is_blended: bool,
    pub alpha_cutoff: Option<f32>,
}

/// Its depth is reversed, and runs from 0 to 1.
pub(super) struct BakedModel {
    pub draws: Vec<BakedDraw>,
    pub textures: Vec<BakedTexture>,
    pub view_projection: Matrix,
    pub eye: [f32; 3],
    pub background: [f32; 4],
    pub ambient: [f32; 3],
    pub shininess: u32,
    pub lights: Vec<Light<'static>>,
    pub warnings: Vec<String>,
}

impl BakedModel {
    /// With `lights_vertices`, what is lit for each pixel comes to be lit for each vertex.
    pub fn new(
        frame: &Frame,
        draws: &[Draw],
        lights_vertices: bool,
        texels: TexelFormat,
        longest_side: u32,
    ) -> Result<Self> {
        let unshadowed = |source: &Light| {
            let mut light = Light::point(source.position, source.range);
            light.diffuse = source.diffuse;
            light.specular = source.specular;
            light
        };
        let mut model = Self {
            draws: Vec::new(),
            textures: Vec::new(),
            view_projection: frame.view_projection,
            eye: frame.eye,
            background: if let Background::Color(color) = frame.background { color } else { [0.0; 4] },
            ambient: frame.lights.ambient,
            shininess: frame.lights.shininess,
            lights: frame.lights.sources.iter().map(unshadowed).collect(),
            warnings: Vec::new(),
        };
        for draw in draws.iter().filter(|draw| draw.triangle_count() > 0) {
            if draw.mesh.topology != Topology::Triangles || !matches!(draw.shape, Shape::Whole) {
                model.warn("lines, points and shapes are left out");
            } else {
                model.add(draw, lights_vertices, texels, longest_side)?;
            }
        }
        ensure!(!model.draws.is_empty(), "the model has no triangles to bake");
        Ok(model)
    }

    pub fn warn(&mut self, warning: &str) {
        if !self.warnings.iter().any(|given| given == warning) {
            self.warnings.push(warning.to_owned());
        }
    }

    fn add(&mut self, draw: &Draw, lights_vertices: bool, texels: TexelFormat, longest_side: u32) -> Result<()> {
        let lighting = match draw.lighting {
            Lighting::Unlit => Lighting::Unlit,
            Lighting::Phong if !lights_vertices => Lighting::Phong,
            _ => Lighting::PerVertex,
        };
        let mesh = BakedMesh::new(draw, !matches!(lighting, Lighting::Unlit))?;
        if mesh.indices.is_empty() {
            return Ok(());
        }
        let is_blended = draw.blend != Blend::Opaque;
        let has_alpha = is_blended || draw.alpha_cutoff.is_some();
        if has_alpha {
            self.warn("some materials are blended or masked, which the scanline method does not draw");
        }
        let texels = if has_alpha { TexelFormat::Rgba8 } else { texels };
        let texture =
            draw.texture.map(|texture| BakedTexture::new(texture, texels, longest_side)).transpose()?.map(|texture| {
                self.textures.iter().position(|other| *other == texture).unwrap_or_else(|| {
                    self.textures.push(texture);
                    self.textures.len() - 1
                })
            });
        let mut transform = Mat4::from_cols_array(&draw.transform) * mesh.to_object;
        let mut instances = draw.instances.unwrap_or_default().to_vec();
        if instances.len() == size_of::<Matrix>() {
            transform =
                Mat4::from_cols_array(&bytemuck::pod_read_unaligned(&std::mem::take(&mut instances))) * transform;
        }
        ensure!(
            transform.is_finite() && draw.color.iter().all(|value| value.is_finite()),
            "a mesh's transform or colour is not finite"
        );
        let Draw { color, cull, front, alpha_cutoff, .. } = *draw;
        let transform = transform.to_cols_array();
        self.draws.push(BakedDraw {
            mesh,
            texture,
            transform,
            instances,
            color,
            cull,
            front,
            lighting,
            is_blended,
            alpha_cutoff,
        });
        Ok(())
    }

    /// As the source describes them.
    pub fn with_frame<R>(&self, use_them: impl FnOnce(Frame, &[Draw]) -> R) -> R {
        let mut frame = Frame::default();
        frame.view_projection = self.view_projection;
        frame.eye = self.eye;
        frame.reversed_z = true;
        frame.background = Background::Color(self.background);
        frame.lights.ambient = self.ambient;
        frame.lights.shininess = self.shininess;
        frame.lights.sources = &self.lights;
        let textures = Vec::from_iter(self.textures.iter().map(BakedTexture::texture));
        let draws = self.draws.iter().map(|baked| {
            let mut draw = Draw::new(baked.mesh.mesh());
            draw.texture = baked.texture.map(|number| &textures[number]);
            draw.transform = baked.transform;
            draw.instances = Some(&baked.instances[..]).filter(|bytes| !bytes.is_empty());
            draw.color = baked.color;
            draw.cull = baked.cull;
            draw.front = baked.front;
            draw.lighting = baked.lighting;
            draw.blend = if baked.is_blended { Blend::Alpha } else { Blend::Opaque };
            draw.depth_write = !baked.is_blended;
            draw.alpha_cutoff = baked.alpha_cutoff;
            draw
        });
        use_them(frame, &Vec::from_iter(draws))
    }

    /// Everything that is stored as bytes, with its name in lower case.
    pub fn arrays(&self) -> Vec<(String, &[u8])> {
        let of_draws = self.draws.iter().enumerate().flat_map(|(number, BakedDraw { mesh, instances, .. })| {
            let arrays = [&mesh.vertices, &mesh.indices, &mesh.adjacency, &mesh.bounds, instances];
            ["vertices", "indices", "adjacency", "bounds", "instances"]
                .into_iter()
                .zip(arrays)
                .map(move |array| (number, array))
        });
        let of_textures = self.textures.iter().enumerate().flat_map(|(number, texture)| {
            [(number, ("texels", &texture.texels)), (number, ("palette", &texture.palette))]
        });
        let present = of_draws.chain(of_textures).filter(|(_, (_, bytes))| !bytes.is_empty());
        present.map(|(number, (name, bytes))| (format!("{name}_{number}"), &bytes[..])).collect()
    }
}

/// Indented lines of numbers with commas, as both languages take them.
pub(super) fn byte_lines(bytes: &[u8]) -> String {
    let mut text = String::new();
    for line in bytes.chunks(28) {
        text += "    ";
        line.iter().for_each(|byte| _ = write!(text, "{byte},"));
        text += "\n";
    }
    text
}

/// Each with the digits that give its bits back, and `suffix`.
pub(super) fn floats(values: &[f32], suffix: &str) -> String {
    Vec::from_iter(values.iter().map(|value| format!("{value:?}{suffix}"))).join(", ")
}
