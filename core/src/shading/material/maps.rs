//! From a material's maps to its rows.

use super::normals::Tilt;
use super::rows::{Coatings, Lobe, MaterialRows, Values};
use crate::description::material::{Map, Material, UvMapping};
use crate::shading::batch::{Batch, Places};
use crate::shading::sampler::{Channels, Coordinates, Room, Sampler, TexelRows};
use crate::shading::scratch::Scratch;
use crate::shading::shaded_object::ShadedObject;
use crate::shading::varyings::{COLOR, MAPPED_UV, Needs, UV, UV_SETS};
use crate::simd::{BATCH, Lanes, Level, Vector, dispatch, each};

impl Scratch {
    /// The first half of shading. It leaves the base colour and the mesh's own normals in the batch.
    pub(super) fn read_maps(
        &mut self,
        shaded: &ShadedObject,
        material: &Material,
        places: &Places,
        surface: &mut MaterialRows,
        layers: Option<&mut Coatings>,
    ) {
        let draw = shaded.object.draw;
        let level = shaded.scene.level;
        let needs = shaded.for_color;
        self.interpolate(shaded, places, needs);
        let widens = shaded.scene.frame.widen_roughness;
        let mut bending = [0.0; BATCH];
        if draw.height_field().is_some() {
            self.batch.find_field_tangents(level, &shaded.object, places.len);
        } else if widens && (draw.mesh.normals.is_some() || draw.attribute_shader.is_some()) {
            dispatch!(level, l => self.batch.measure_bending(l, &self.corners, places, &self.rows[0], &mut bending));
        }
        self.find_albedo(shaded, places, needs);

        let mut reader = Reader {
            batch: &mut self.batch,
            room: &mut self.rows,
            level,
            len: places.len,
            texels: [[0.0; BATCH]; 4],
            read: None,
        };
        let bending = widens.then_some(&bending);
        reader.multiply(&material.metallic_roughness_map, 1, [&mut surface.base.roughness, &mut surface.metallic]);
        reader.multiply(&material.occlusion_map, 0, [&mut surface.occlusion]);
        reader.multiply(&material.specular_map, 3, [&mut surface.specular]);
        reader.multiply(&material.specular_color_map, 0, surface.specular_color.each_mut());
        reader.multiply(&material.transmission_map, 0, [&mut surface.transmission]);
        reader.tilt(&material.normal_map, material.normal_scale, bending, &mut surface.base);
        if let Some(map) = &material.emission_map {
            reader.read(map, Channels::Color);
            surface.emission.copy_from_slice(&reader.texels[..3]);
        }
        if let Some(layers) = layers {
            reader.multiply(&material.clearcoat_map, 0, [&mut layers.clearcoat]);
            reader.multiply(&material.clearcoat_roughness_map, 1, [&mut layers.coat.roughness]);
            reader.multiply(&material.sheen_color_map, 0, layers.sheen_color.each_mut());
            reader.multiply(&material.sheen_roughness_map, 3, [&mut layers.sheen_roughness]);
            reader.tilt(&material.clearcoat_normal_map, material.clearcoat_normal_scale, bending, &mut layers.coat);
        }
    }
}

struct Reader<'r, 'a> {
    batch: &'r mut Batch,
    room: &'r mut Room,
    level: Level,
    len: usize,
    texels: [Values; 4],
    /// What `texels` hold. Occlusion often shares its texture with roughness and metalness.
    read: Option<(&'r Map<'a>, Channels)>,
}

impl<'r, 'a> Reader<'r, 'a> {
    #[inline(never)]
    fn read(&mut self, map: &'r Map<'a>, channels: Channels) {
        let is_same = |(read, had): (&Map, Channels)| {
            core::ptr::eq(read.texture, map.texture) && read.uv == map.uv && had == channels
        };
        if !self.read.replace((map, channels)).is_some_and(is_same) {
            let row = self.batch.map_uvs(self.level, &map.uv, self.len);
            let texels = TexelRows { rows: self.texels.each_mut().map(|row| &mut row[..]), channels, modulates: false };
            Sampler::new(map.texture).sample(self.level, self.batch.coordinates_in(row), self.len, texels, self.room);
        }
    }

    /// Multiplies `rows` by a map's channels from `first` on.
    #[inline(always)]
    fn multiply<const N: usize>(&mut self, map: &'r Option<Map<'a>>, first: usize, rows: [&mut Values; N]) {
        if let Some(map) = map {
            self.read(map, if first == 3 { Channels::Alpha } else { Channels::Color });
            rows.into_iter()
                .zip(&self.texels[first..])
                .for_each(|(row, texels)| multiply(self.level, row, texels, self.len));
        }
    }

    fn tilt(&mut self, map: &'r Option<Map<'a>>, scale: f32, bending: Option<&Values>, lobe: &mut Lobe) {
        let Some(map) = map else { return self.batch.keep_normals(self.level, bending, lobe, self.len) };
        self.read(map, Channels::Color);
        let tilt = Tilt { texels: &self.texels, scale, uv_row: row_of(&map.uv), size: map.texture.image.size() };
        self.batch.tilt_normals(self.level, &tilt, bending, lobe, self.len);
    }
}

#[inline(never)]
fn multiply(level: Level, row: &mut Values, texels: &Values, len: usize) {
    dispatch!(level, l => {
        for at in l.steps::<BATCH>(len) {
            (l.load(&row[at..]) * l.load(&texels[at..]).clamp(l.f(0.0), l.f(1.0))).store(&mut row[at..]);
        }
    })
}

/// The first of the two rows that [`Batch::map_uvs`] leaves them in.
fn row_of(mapping: &UvMapping) -> usize {
    if mapping.transform == UvMapping::PLAIN.transform { UV_SETS[mapping.set as usize].start } else { MAPPED_UV.start }
}

impl Batch {
    /// Transforms a set of uvs and its derivatives, and returns the first row of the result.
    #[inline(never)]
    pub(in crate::shading) fn map_uvs(&mut self, level: Level, mapping: &UvMapping, len: usize) -> usize {
        let from = UV_SETS[mapping.set as usize].start;
        let to = row_of(mapping);
        if to != from {
            self.forget_zeros(Needs::of(MAPPED_UV));
            let [dx, dy] = &mut self.derivatives;
            for (rows, place) in [(&mut self.varyings[UV.start..], 1.0), (dx, 0.0), (dy, 0.0)] {
                dispatch!(level, l => {
                    for at in l.steps::<BATCH>(len) {
                        let [u, v] = each!(axis in 2 => l.load(&rows[from - UV.start + axis][at..]));
                        for (axis, [of_u, of_v, offset]) in mapping.transform.into_iter().enumerate() {
                            (u * of_u + v * of_v + offset * place).store(&mut rows[to - UV.start + axis][at..]);
                        }
                    }
                });
            }
        }
        to
    }

    pub(in crate::shading) fn coordinates_in(&self, row: usize) -> Coordinates<'_> {
        let [dx, dy] = self.derivatives.each_ref().map(|rows| each!(axis in 2 => &rows[row - UV.start + axis][..]));
        [[&self.varyings[row], &self.varyings[row + 1]], dx, dy]
    }

    /// As [`Batch::modulate`], at a mapping's uvs.
    #[inline(never)]
    pub(in crate::shading) fn modulate_at(
        &mut self,
        level: Level,
        (sampler, mapping): (&Sampler, &UvMapping),
        len: usize,
        channels: Channels,
        room: &mut Room,
    ) {
        let row = self.map_uvs(level, mapping, len) - UV.start;
        let (colors, uvs) = self.varyings[COLOR.start..].split_at_mut(COLOR.len());
        let [red, green, blue, alpha] = colors else { return };
        let uv = [&*uvs, &self.derivatives[0][..], &self.derivatives[1]]
            .map(|rows| each!(axis in 2 => &rows[row + axis][..]));
        sampler.sample(level, uv, len, TexelRows { rows: [red, green, blue, alpha], channels, modulates: true }, room);
    }
}
