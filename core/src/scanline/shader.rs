//! Gives a face's fragments their colours. A triangle's attributes are fetched only once it has a fragment.

use bytemuck::Zeroable;

use super::cache::Cache;
use super::corner::Lamps;
use super::encoded::{EncodedTriangle, EncodedVertex};
use super::faces::{Face, Geometry};
use super::filters;
use super::fragment::{QueuedFragment, ShadingPoint};
use super::limits::HAS_FLOATS;
use super::linear::LinearTriangle;
use super::model::Model;
use super::pixels::RegionPixels;
use super::planes::FaceGradients;
use super::weights::{self, Perspective};
use crate::description::options::Frame;

pub(super) type LightCache<'w> = Cache<'w, 7>;

pub(super) struct FaceShader<'a> {
    lamps: Lamps<'a>,
    vertices: LightCache<'a>,
    pub shaded_fragments: u64,
    /// Whether what follows is that of the current face. Whoever turns to another clears it.
    pub is_prepared: bool,
    /// Which of the two kinds of attributes it has.
    fits_integers: bool,
    encoded: EncodedTriangle,
    linear: LinearTriangle,
    /// If it is affine.
    detail: i16,
    /// If it is not.
    perspective: Perspective,
}

impl<'a> FaceShader<'a> {
    pub fn new(frame: &'a Frame<'a>, vertices: LightCache<'a>) -> Self {
        Self {
            lamps: Lamps::new(frame),
            vertices,
            shaded_fragments: 0,
            is_prepared: false,
            fits_integers: false,
            encoded: Zeroable::zeroed(),
            linear: Zeroable::zeroed(),
            detail: 0,
            perspective: Perspective::default(),
        }
    }

    /// With a `canvas`, the fragments are shaded at pixel centres and written to it. Without, they are shaded at the
    /// centroids of their samples, and keep their colours.
    #[inline(never)]
    pub fn shade(
        &mut self,
        geometry: &Geometry,
        face: &Face,
        planes: &FaceGradients,
        mut fragments: &mut [QueuedFragment],
        mut canvas: Option<&mut RegionPixels>,
    ) {
        if !self.is_prepared {
            self.prepare(geometry, face, planes);
        }
        self.shaded_fragments += fragments.len() as u64;
        let place = if canvas.is_some() { ShadingPoint::Centre } else { ShadingPoint::Centroid };
        if planes.is_affine {
            match place {
                ShadingPoint::Centre => weights::at_centres(planes, fragments),
                ShadingPoint::Centroid => weights::at_centroids(planes, fragments),
            }
            return self.shade_alike(&geometry.model, self.detail, fragments, canvas);
        }
        self.perspective.apply(fragments, place, geometry.frame.perspective_step);
        // Integers take the nearest level, so they need a new start only at a half or a whole.
        let ignored = if self.is_encoded() { 127 } else { 0 };
        let class = |detail: i16| (detail > 0, detail | ignored);
        while let Some(&QueuedFragment { detail, .. }) = fragments.first() {
            let len = fragments.iter().take_while(|other| class(other.detail) == class(detail)).count();
            let (alike, others) = fragments.split_at_mut(len);
            self.shade_alike(&geometry.model, detail, alike, canvas.as_deref_mut());
            fragments = others;
        }
    }

    #[inline(always)]
    fn is_encoded(&self) -> bool {
        !HAS_FLOATS || self.fits_integers
    }

    /// For fragments that have their weights, and share a level of detail.
    #[inline(always)]
    fn shade_alike(
        &self,
        model: &Model,
        detail: i16,
        fragments: &mut [QueuedFragment],
        mut canvas: Option<&mut RegionPixels>,
    ) {
        let draw = model.object.draw;
        if self.is_encoded() {
            if let Some(texture) = draw.texture {
                filters::sample(&self.encoded, texture, model.is_tileable, detail.into(), fragments);
            }
            if let Some(canvas) = canvas.as_deref_mut().filter(|canvas| canvas.is_rgb565() && self.encoded.is_white()) {
                return self.encoded.light_onto(canvas, fragments);
            }
            self.encoded.light(fragments);
        } else {
            self.linear.shade(draw, &self.lamps, detail.into(), fragments);
        }
        if let Some(canvas) = canvas {
            canvas.write(fragments);
        }
    }

    #[inline(always)]
    fn prepare(&mut self, geometry: &Geometry, face: &Face, planes: &FaceGradients) {
        let model = &geometry.model;
        self.is_prepared = true;
        self.fits_integers = model.is_encoded && (self.prepare_encoded(model, face) || !HAS_FLOATS);
        if !self.is_encoded() {
            self.linear.set(model, &self.lamps, face);
        }
        self.detail = 0;
        let mut sides = None;
        if model.needs_detail {
            let texel_sides = if self.is_encoded() { self.encoded.texel_sides() } else { self.linear.texel_sides() };
            self.detail = weights::detail(&texel_sides, &planes.gradients);
            sides = Some(texel_sides);
        }
        if !planes.is_affine {
            self.perspective = Perspective::new(geometry, face, sides);
        }
    }

    /// Returns whether integers can hold the triangle.
    #[inline(always)]
    fn prepare_encoded(&mut self, model: &Model, face: &Face) -> bool {
        let owner = model.owner | u32::from(face.is_back);
        let mut fits = true;
        for (k, &index) in face.indices.iter().enumerate() {
            // Lit flat, a vertex is another in each triangle.
            let key = if model.is_flat { face.primitive as u32 * 3 + k as u32 } else { index };
            let vertex =
                self.vertices.get(owner, key, |vertex| light_and_encode(&self.lamps, model, face, index, vertex));
            if k == 0 { self.encoded.set_first(vertex) } else { fits &= self.encoded.set_other(k, vertex) }
        }
        fits
    }
}

#[inline(never)]
fn light_and_encode(lamps: &Lamps, model: &Model, face: &Face, index: u32, vertex: &mut EncodedVertex) {
    vertex.set(model.texel(index), &model.lit(lamps, face, index), model.object.draw.texture.is_some());
}
