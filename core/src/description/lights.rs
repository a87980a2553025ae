//! What the built-in shaders are lit by.

#[cfg(feature = "materials")]
use super::environment::Environment;
use super::error::{Error, ErrorKind};
use super::image::{Format, Image};
use super::matrix::Matrix;
use super::texture::Texture;

/// Under Phong lighting a fragment gets `albedo * (ambient + Σ diffuse * max(N·L, 0)) + Σ specular * max(N·H, 0)^shininess`.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Lights<'a> {
    /// Linear. 0.2 by default.
    pub ambient: [f32; 3],
    /// 32 by default.
    pub shininess: u32,
    /// By default one, from the direction (1, 2, 1).
    pub sources: &'a [Light<'a>],
    /// Lights materials, in place of `ambient`, which they otherwise take as an even light from all around.
    #[cfg(feature = "materials")]
    pub environment: Option<&'a Environment<'a>>,
}

impl Default for Lights<'_> {
    fn default() -> Self {
        Self {
            ambient: [0.2; 3],
            shininess: 32,
            sources: const { &[Light::directional([1.0, 2.0, 1.0])] },
            #[cfg(feature = "materials")]
            environment: None,
        }
    }
}

impl Lights<'_> {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        #[cfg(feature = "materials")]
        self.validate_for_materials()?;
        let shadows = self.sources.iter().filter_map(|light| light.shadow);
        ErrorKind::TooManyShadows.unless(shadows.clone().count() <= 4)?;
        shadows.filter(|shadow| shadow.late.is_none()).try_for_each(|shadow| validate_depths(shadow.depth))
    }
}

#[cfg(feature = "materials")]
impl Lights<'_> {
    fn validate_for_materials(&self) -> Result<(), Error> {
        for light in self.sources {
            ErrorKind::InvalidNumber.unless(light.cone.is_none_or(|cone| cone.is_valid() && light.range > 0.0))?;
            ErrorKind::InvalidNumber.unless(light.shadow.is_none_or(|shadow| shadow.filter_radius <= 3))?;
        }
        self.environment.map_or(Ok(()), Environment::validate)
    }
}

fn validate_depths(depth: Image<&[u8]>) -> Result<(), Error> {
    Texture::new(depth).validate()?;
    ErrorKind::ImageFormat.unless(depth.format == Format::Grey32Float)
}

/// An image that something else, such as a GPU, may still be drawing when the frame begins.
pub trait LateImage: Sync {
    /// Blocks until the image exists. Called on the workers, for each batch of fragments that reads it.
    fn wait(&self) -> Option<Image<&[u8]>>;
}

/// One source of light.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Light<'a> {
    /// In world space: a point light's place, or the direction towards a directional one.
    pub position: [f32; 3],
    /// 0 for a directional light. A point light fades as `(1 - (distance / range)²)²`.
    ///
    /// On a material it fades as in glTF, by `(1 - (distance / range)⁴) / distance²`. The range may be infinite.
    pub range: f32,
    /// Linear. 0.8 by default. It is also a material's whole light: glTF's lux or candela, over π.
    pub diffuse: [f32; 3],
    /// Linear. 0.25 by default.
    pub specular: [f32; 3],
    /// At most four lights have one.
    pub shadow: Option<&'a ShadowMap<'a>>,
    /// Makes a point light a spot light.
    #[cfg(feature = "materials")]
    pub cone: Option<Cone>,
}

/// Where a spot light shines. Between the two angles it fades as glTF's `KHR_lights_punctual` recommends.
#[cfg(feature = "materials")]
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cone {
    /// In world space, away from the light, of any length but 0.
    pub direction: [f32; 3],
    /// In radians from that direction: where it starts to fade.
    pub inner_angle: f32,
    /// Where it ends: from the inner angle to π.
    pub outer_angle: f32,
}

#[cfg(feature = "materials")]
impl Cone {
    /// With all three set.
    pub const fn new(direction: [f32; 3], inner_angle: f32, outer_angle: f32) -> Self {
        Self { direction, inner_angle, outer_angle }
    }

    fn is_valid(self) -> bool {
        let has_direction = self.direction.iter().all(|part| part.is_finite()) && self.direction != [0.0; 3];
        has_direction
            && (0.0..=self.outer_angle).contains(&self.inner_angle)
            && self.outer_angle <= core::f32::consts::PI
    }
}

impl Light<'_> {
    /// A white light from far away in `direction`, which may have any length.
    pub const fn directional(direction: [f32; 3]) -> Self {
        Self::point(direction, 0.0)
    }

    /// A white light at `position` that reaches as far as `range`.
    pub const fn point(position: [f32; 3], range: f32) -> Self {
        Self {
            position,
            range,
            diffuse: [0.8; 3],
            specular: [0.25; 3],
            shadow: None,
            #[cfg(feature = "materials")]
            cone: None,
        }
    }
}

/// The depths that a light sees, read in place with 2x2 percentage-closer filtering. What lies outside it is lit.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct ShadowMap<'a> {
    /// [`Format::Grey32Float`], as a depth buffer holds them under the frame's conventions.
    pub depth: Image<&'a [u8]>,
    /// Takes the place of `depth`. If it gives no valid image, nothing is shadowed.
    pub late: Option<&'a dyn LateImage>,
    /// From world space to the light's clip space.
    pub view_projection: Matrix,
    /// How far, in the map's units, a point may lie behind the map and still be lit.
    pub bias: f32,
    /// How far, in world units, a point moves along its normal before it is looked up.
    pub normal_offset: f32,
    /// Up to 3: the filter reaches this many texels further each way, for softer edges. `normal_offset` should grow
    /// with it. 0 by default.
    #[cfg(feature = "materials")]
    pub filter_radius: u32,
}

impl<'a> ShadowMap<'a> {
    /// With a bias of 0.002 and no normal offset.
    pub const fn new(depth: Image<&'a [u8]>, view_projection: Matrix) -> Self {
        Self {
            depth,
            late: None,
            view_projection,
            bias: 0.002,
            normal_offset: 0.0,
            #[cfg(feature = "materials")]
            filter_radius: 0,
        }
    }

    /// As [`ShadowMap::new`], for depths that the frame waits for only when it first lights a fragment.
    pub const fn late(depth: &'a dyn LateImage, view_projection: Matrix) -> Self {
        Self { late: Some(depth), ..Self::new(Image::new(&[], 0, 0, Format::Grey32Float), view_projection) }
    }

    /// With its depths at hand.
    pub(crate) fn awaited(&self) -> Option<Self> {
        let Some(late) = self.late else { return Some(*self) };
        late.wait().filter(|depth| validate_depths(*depth).is_ok()).map(|depth| Self { depth, ..*self })
    }
}
