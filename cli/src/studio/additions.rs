//! The refinement flags, with the files that they name.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, ensure};
use selvedge::{Draw, Format, Image, Important, MipChain, Refinement, SampleCounts, Texture};

use crate::film::read_matching;
use crate::flags::values::Draws;
use crate::flags::{RefinementFlags, SceneFlags};
use selvedge_scene::internal::model::Model;
use selvedge_scene::internal::read_image;

pub(super) struct Additions {
    flags: RefinementFlags,
    size: [u32; 2],
    /// A bit for each triangle, by mesh.
    triangles: BTreeMap<usize, Vec<u8>>,
    paint: Option<MipChain>,
    mask: Option<Vec<u8>>,
    sample_map: Option<Vec<u8>>,
}

impl Additions {
    pub fn new(scene_flags: &SceneFlags, model: &Model) -> Result<Self> {
        let flags = scene_flags.refinement.clone();
        let size = scene_flags.size;
        let meshes = &model.meshes;
        let lists =
            [&flags.important, &flags.no_silhouettes].into_iter().flatten().flat_map(|draws| draws.0.iter().flatten());
        for draw in lists.chain(flags.important_triangles.iter().map(|range| &range.draw)) {
            ensure!(*draw < meshes.len(), "no draw {draw}: the model has {}, numbered from 0", meshes.len());
        }
        let mut triangles = BTreeMap::new();
        for range in &flags.important_triangles {
            let count = meshes[range.draw].indices.len() / meshes[range.draw].kind.corners();
            ensure!(*range.triangles.end() < count, "draw {} has {count} triangles, numbered from 0", range.draw);
            let bits: &mut Vec<u8> = triangles.entry(range.draw).or_insert_with(|| vec![0; count.div_ceil(8)]);
            range.triangles.clone().for_each(|triangle| bits[triangle / 8] |= 1 << (triangle % 8));
        }
        let brightest = |rgba: &[u8]| rgba.chunks_exact(4).map(|pixel| pixel[0].max(pixel[1]).max(pixel[2])).collect();
        let grey = |path: &Path| read_matching(path, size).map(|image| brightest(&image.rgba));
        let paint = |path: &Path| -> Result<MipChain> {
            let image = read_image(path)?;
            Ok(MipChain::new(brightest(&image.rgba), image.width, image.height, Format::Grey8)?)
        };
        Ok(Self {
            paint: flags.important_texture.as_deref().map(paint).transpose()?,
            mask: flags.mask.as_deref().map(grey).transpose()?,
            sample_map: flags.sample_map.as_deref().map(grey).transpose()?,
            flags,
            size,
            triangles,
        })
    }

    pub fn paint(&self) -> Option<Texture<'_>> {
        self.paint.as_ref().map(MipChain::texture)
    }

    pub fn refinement(&self) -> Refinement<'_> {
        let image = |bytes| Image::new(bytes, self.size[0], self.size[1], Format::Grey8);
        let mut refinement = Refinement::default();
        refinement.intersections = !self.flags.no_intersections;
        refinement.mask = self.mask.as_deref().map(image);
        refinement.color_edges = self.flags.color_edges.map(|step| (f32::from(step) + 0.5) / 255.0);
        refinement.pixel_limit = self.flags.pixel_limit;
        refinement.samples = match (self.sample_map.as_deref(), self.flags.gaze.map(|gaze| gaze.as_vec3())) {
            (Some(map), _) => SampleCounts::Map(image(map)),
            (_, Some(gaze)) => SampleCounts::Foveated { gaze: [gaze.x, gaze.y], radius: gaze.z },
            _ => SampleCounts::Uniform,
        };
        refinement
    }

    pub fn apply<'a>(&'a self, mesh: Option<usize>, paint: Option<&'a Texture>, draw: &mut Draw<'a>) {
        let is_among = |draws: &Option<Draws>| draws.as_ref().is_some_and(|draws| draws.contains(mesh));
        draw.silhouettes = !is_among(&self.flags.no_silhouettes);
        draw.important = match (mesh.and_then(|mesh| self.triangles.get(&mesh)), paint) {
            _ if is_among(&self.flags.important) => Important::Everything,
            (Some(bits), _) => Important::Triangles(bits),
            (_, Some(paint)) if draw.mesh.uvs.is_some() => Important::Texture(paint),
            _ => Important::Nothing,
        };
    }
}
