//! Fitting the uv sets and transforms of a material's textures into the two sets that a mesh has.

use glam::{DAffine2, DVec2};

use super::json;
use crate::load::uv_transform;
use crate::model::{Map, Texture};

/// Where one of a mesh's uv sets comes from: a `TEXCOORD_n`, moved by a transform.
#[derive(Clone, Copy, Default)]
pub(super) struct UvSource {
    pub set: usize,
    pub transform: Option<DAffine2>,
}

impl UvSource {
    pub fn of(used: &json::TextureUse) -> Self {
        let transform = used.extensions.transform.as_ref();
        Self {
            set: transform.and_then(|transform| transform.tex_coord).unwrap_or(used.tex_coord),
            transform: transform.map(|transform| {
                // The angle is counter-clockwise in the image, whose v points down.
                let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
                DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into())
            }),
        }
    }
}

/// The first texture to ask for a set has its transform worked into it, and so needs none when it is drawn.
#[derive(Default)]
pub(super) struct UvSets(pub [Option<UvSource>; 2]);

impl UvSets {
    /// `None` if both sets are taken by others.
    pub fn place(&mut self, texture: Texture, wanted: UvSource) -> Option<Map> {
        (0..).zip(&mut self.0).find_map(|(uv_set, source)| {
            let source = Some(*source.get_or_insert(wanted)).filter(|source| source.set == wanted.set)?;
            let [wanted, baked] = [wanted, source].map(|source| source.transform.unwrap_or_default());
            Some(Map { texture, uv_set, transform: uv_transform::relative(wanted, baked)? })
        })
    }
}
