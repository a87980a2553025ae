//! What the built-in shaders are lit by.

use core::ffi::c_void;

#[cfg(feature = "materials")]
use selvedge_core::{Cone, Environment};
use selvedge_core::{Format, Image, LateImage, Light, Lights, ShadowMap};

use crate::draw::matrix_or_identity;
#[cfg(feature = "materials")]
use crate::environment::slv_environment;
use crate::image::slv_const_image;
use crate::pointers::User;
use crate::sized::{array, read, sized};
use crate::status::{Checked, SLV_ERROR_IMAGE_FORMAT, SLV_ERROR_SCANLINE_SHADING, SLV_ERROR_TOO_MANY_SHADOWS};
use crate::store::Store;
use crate::tiles::HAS_TILES;
#[cfg(feature = "materials")]
use crate::{pointers::optional, sized::read_optional};

const MAX_SHADOWS: usize = 4;

/// Blocks until a shadow map's depths exist, and returns them. Null: nothing is shadowed. Called on the workers, for
/// each batch of fragments that reads the map.
pub type slv_wait = Option<unsafe extern "C" fn(user: *mut c_void) -> *const c_void>;

/// The depths that a light sees, read in place with 2x2 percentage-closer filtering. What lies outside is lit.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_shadow_map {
    size: usize,
    /// SLV_FORMAT_GREY32_FLOAT, as a depth buffer holds them under the frame's conventions.
    depth: slv_const_image,
    /// From world space to the light's clip space.
    view_projection: [f32; 16],
    /// How far, in the map's units, a point may lie behind the map and still be lit. 0: 0.002. For none, pass FLT_MIN.
    bias: f32,
    /// How far, in world units, a point moves along its normal before it is looked up.
    normal_offset: f32,
    /// For a map that a GPU may still be drawing when the frame begins: supplies `depth.pixels`. May be null.
    wait: slv_wait,
    user: *mut c_void,
    /// Up to 3: the filter reaches this many texels further each way, for softer edges. `normal_offset` should grow with
    /// it. Needs the feature materials.
    #[cfg(feature = "materials")]
    filter_radius: usize,
}
sized!(slv_shadow_map, user, c"slv_shadow_map", filter_radius);

/// Where a spot light shines. Between the two angles it fades as glTF's KHR_lights_punctual recommends.
#[cfg(feature = "materials")]
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_cone {
    /// In world space, away from the light, of any length but 0.
    direction: [f32; 3],
    /// In radians from that direction, up to pi: where it starts to fade, and where it ends.
    inner_angle: f32,
    outer_angle: f32,
}

/// One source of light.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_light {
    size: usize,
    /// In world space: a point light's place, or the direction towards a directional one, of any length.
    position: [f32; 3],
    /// 0: directional. A point light fades as (1 - (distance / range)^2)^2; on a material as in glTF, by
    /// (1 - (distance / range)^4) / distance^2. It may be INFINITY.
    range: f32,
    /// Linear. Zero is black. `diffuse` is also a material's whole light: glTF's lux or candela, over pi.
    diffuse: [f32; 3],
    specular: [f32; 3],
    /// May be null. At most four lights have one.
    shadow: *const slv_shadow_map,
    /// Makes a point light a spot light. May be null. Needs the feature materials.
    #[cfg(feature = "materials")]
    cone: *const slv_cone,
}
sized!(slv_light, shadow, c"slv_light", cone);

/// With Phong lighting a fragment gets
/// albedo * (ambient + sum of diffuse * max(N.L, 0)) + sum of specular * max(N.H, 0)^shininess.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_lights {
    size: usize,
    /// Linear. Zero is black.
    ambient: [f32; 3],
    /// 0: 32.
    shininess: u32,
    sources: *const slv_light,
    source_count: usize,
    /// Lights materials, in place of `ambient`, which they otherwise take as an even light from all around. May be null.
    #[cfg(feature = "materials")]
    environment: *const slv_environment,
}
sized!(slv_lights, source_count, c"slv_lights", environment);

#[derive(Clone, Copy)]
struct Late {
    depth: slv_const_image,
    wait: unsafe extern "C" fn(*mut c_void) -> *const c_void,
    user: User,
}

// SAFETY: the pointer in `depth` is never used.
unsafe impl Sync for Late {}

impl LateImage for Late {
    fn wait(&self) -> Option<Image<&[u8]>> {
        // SAFETY: the header's signature. It returns null, or the pixels that `depth` describes.
        let pixels = unsafe { (self.wait)(self.user.get()) };
        slv_const_image { pixels, ..self.depth }.read(c"depth").ok()
    }
}

impl slv_shadow_map {
    fn translate<'w>(&self, store: &mut Store<'w>) -> Checked<ShadowMap<'w>> {
        let view_projection = matrix_or_identity(&self.view_projection);
        let mut map = match self.wait {
            Some(wait) => {
                let is_depth = self.depth.check_shape(c"depth")?.format == Format::Grey32Float;
                SLV_ERROR_IMAGE_FORMAT.unless(is_depth, c"depth")?;
                ShadowMap::late(store.keep(Late { depth: self.depth, wait, user: User(self.user) })?, view_projection)
            }
            None => ShadowMap::new(self.depth.read(c"depth")?, view_projection),
        };
        if self.bias != 0.0 {
            map.bias = self.bias;
        }
        map.normal_offset = self.normal_offset;
        #[cfg(feature = "materials")]
        {
            map.filter_radius = self.filter_radius.try_into().unwrap_or(u32::MAX);
        }
        Ok(map)
    }
}

impl slv_lights {
    /// The most that they take of a [`Store`].
    pub(crate) fn stored_bytes(&self) -> usize {
        let shadow_bytes = self.source_count.min(MAX_SHADOWS) * (size_of::<ShadowMap>() + size_of::<Late>());
        let bytes = self.source_count.saturating_mul(size_of::<Light>()).saturating_add(shadow_bytes);
        #[cfg(feature = "materials")]
        let bytes = bytes.saturating_add(if self.environment.is_null() { 0 } else { size_of::<Environment>() });
        bytes
    }

    #[inline(never)]
    pub(crate) fn translate<'w>(&self, store: &mut Store<'w>) -> Checked<Lights<'w>> {
        let mut lights = Lights::default();
        lights.ambient = self.ambient;
        if self.shininess != 0 {
            lights.shininess = self.shininess;
        }
        // SAFETY: `sources` has `source_count` lights.
        let source = unsafe { array(self.sources, self.source_count) }?;
        let mut shadows = 0;
        lights.sources = store.list(self.source_count, |store, index| {
            let given = source(index)?;
            let mut light = Light::point(given.position, given.range);
            light.diffuse = given.diffuse;
            light.specular = given.specular;
            #[cfg(feature = "materials")]
            // SAFETY: it is null or a cone.
            if let Some(cone) = unsafe { optional(given.cone, c"cone") }? {
                light.cone = Some(Cone::new(cone.direction, cone.inner_angle, cone.outer_angle));
            }
            if !given.shadow.is_null() {
                SLV_ERROR_SCANLINE_SHADING.unless(HAS_TILES, c"shadow")?;
                shadows += 1;
                SLV_ERROR_TOO_MANY_SHADOWS.unless(shadows <= MAX_SHADOWS, c"shadow")?;
                // SAFETY: it is a shadow map.
                let map = unsafe { read(given.shadow) }?.translate(store)?;
                light.shadow = Some(store.keep(map)?);
            }
            Ok(light)
        })?;
        #[cfg(feature = "materials")]
        // SAFETY: it is null or an environment.
        if let Some(environment) = unsafe { read_optional(self.environment) }? {
            lights.environment = Some(store.keep(environment.translate()?)?);
        }
        Ok(lights)
    }
}
