//! The attributes of a vertex, and Blinn-Phong lighting of one point.

use super::faces::Face;
use super::model::{Model, direction, element};
use crate::description::draw::Lighting;
use crate::description::mesh::VertexFormat;
use crate::description::options::Frame;
use crate::simd::{FastMinMax, Scalar, each};
use crate::support::algebra::{cross, dot, inverse_length, normalized, rescaled, transformed};

/// A point, a direction or a colour.
pub(super) type Triple = [f32; 3];

/// A point of albedo `a` shows `a · diffuse + specular`.
#[derive(Clone, Copy)]
pub(super) struct Reflection {
    pub diffuse: Triple,
    pub specular: Triple,
}

pub(super) struct Lamps<'a> {
    frame: &'a Frame<'a>,
    /// Towards the first light, if that is directional. Most frames have no other.
    first_direction: Triple,
}

impl<'a> Lamps<'a> {
    pub fn new(frame: &'a Frame<'a>) -> Self {
        let first = frame.lights.sources.first();
        Self { frame, first_direction: first.map_or([0.0; 3], |light| unit(light.position)) }
    }

    /// In world space. The normal has any length.
    #[inline(never)]
    pub fn reflection(&self, position: Triple, normal: Triple) -> Reflection {
        let lights = &self.frame.lights;
        let normal = normalized(Scalar, normal);
        let to_eye = normalized(Scalar, each!(c in 3 => self.frame.eye[c] - position[c]));
        let mut sum = Reflection { diffuse: lights.ambient, specular: [0.0; 3] };
        for (index, light) in lights.sources.iter().enumerate() {
            let mut strength = None;
            let to_light = if light.range > 0.0 {
                let offset = each!(c in 3 => light.position[c] - position[c]);
                let fade = (1.0 - dot::<Scalar>(offset, offset) / (light.range * light.range)).fast_max(0.0);
                strength = Some(fade * fade);
                unit(offset)
            } else if index == 0 {
                self.first_direction
            } else {
                unit(light.position)
            };
            let add = |total: &mut Triple, share: f32, color: &Triple| {
                if share > 0.0 {
                    let share = strength.map_or(share, |strength| share * strength);
                    *total = each!(c in 3 => total[c] + share * color[c]);
                }
            };
            let half = each!(c in 3 => to_light[c] + to_eye[c]);
            add(&mut sum.diffuse, dot::<Scalar>(normal, to_light), &light.diffuse);
            add(&mut sum.specular, highlight(normal, half, lights.shininess), &light.specular);
        }
        sum
    }
}

#[inline(never)]
fn unit(vector: Triple) -> Triple {
    normalized(Scalar, vector)
}

/// `max(N·H, 0)^exponent`, or 0 once that is too small to see. `half` has any length.
#[inline(always)]
fn highlight(normal: Triple, half: Triple, exponent: u32) -> f32 {
    const TOO_SMALL: u32 = (1.0f32 / 65536.0).to_bits();
    let Some(highest_bit) = exponent.checked_ilog2() else { return 1.0 };
    let base = (dot::<Scalar>(normal, half) * inverse_length(Scalar, half)).fast_max(0.0);
    let mut power = base;
    for bit in (0..highest_bit).rev() {
        if power.to_bits() < TOO_SMALL {
            return 0.0;
        }
        power *= power;
        if exponent >> bit & 1 != 0 {
            power *= base;
        }
    }
    power
}

impl Model<'_> {
    /// The vertex colour times the draw's.
    #[inline(always)]
    pub fn albedo(&self, index: u32) -> Triple {
        let draw = self.object.draw;
        let Some(colors) = &draw.mesh.colors else { return each!(c in 3 => draw.color[c]) };
        let color = element(colors, index);
        each!(c in 3 => color[c] * draw.color[c])
    }

    /// In texels of the largest level.
    #[inline(always)]
    pub fn texel(&self, index: u32) -> [f32; 2] {
        let draw = self.object.draw;
        let (Some(uvs), Some(texture)) = (&draw.mesh.uvs, draw.texture) else { return [0.0; 2] };
        let uv = match uvs.bytes[index as usize * uvs.stride..].first_chunk::<8>() {
            Some(bytes) if uvs.format == VertexFormat::Float2 => {
                each!(c in 2 => f32::from_ne_bytes(bytes.as_chunks().0[c]))
            }
            _ => {
                let [u, v, ..] = element(uvs, index);
                [u, v]
            }
        };
        each!(c in 2 => uv[c] * texture.image.size()[c] as f32)
    }

    /// The position and the normal, in world space, of a vertex of `face`.
    #[inline(never)]
    pub fn surface(&self, face: &Face, index: u32) -> [Triple; 2] {
        let (normal, is_turned) = match &self.object.draw.mesh.normals {
            Some(normals) => (self.turned(direction(normals, index)), face.is_back),
            None => (self.flat_normal(face), face.is_back != self.is_inside_out),
        };
        [self.world_position(index), if is_turned { each!(c in 3 => -normal[c]) } else { normal }]
    }

    /// The albedo times the diffuse light, and the specular light, at a vertex of `face`.
    #[inline(always)]
    pub fn lit(&self, lamps: &Lamps, face: &Face, index: u32) -> Reflection {
        let albedo = self.albedo(index);
        if matches!(self.object.draw.lighting, Lighting::Unlit) {
            return Reflection { diffuse: albedo, specular: [0.0; 3] };
        }
        let [position, normal] = self.surface(face, index);
        let light = lamps.reflection(position, normal);
        Reflection { diffuse: each!(c in 3 => albedo[c] * light.diffuse[c]), ..light }
    }

    #[inline(always)]
    fn turned(&self, normal: Triple) -> Triple {
        let Some((_, turn)) = &self.to_world else { return normal };
        each!(c in 3 => normal[0] * turn[0][c] + normal[1] * turn[1][c] + normal[2] * turn[2][c])
    }

    #[inline(never)]
    fn world_position(&self, index: u32) -> Triple {
        let position = self.position(index);
        let [x, y, z, _] = self.to_world.as_ref().map_or(position, |(matrix, _)| transformed(matrix, &position));
        [x, y, z]
    }

    #[inline(never)]
    fn flat_normal(&self, face: &Face) -> Triple {
        let [first, others @ ..] = face.indices.map(|index| self.world_position(index));
        let sides = others.map(|other| rescaled(Scalar, each!(c in 3 => other[c] - first[c])));
        cross::<Scalar>(sides[0], sides[1])
    }
}
