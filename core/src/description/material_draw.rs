//! What a material asks of its draw.

use super::draw::{Draw, Lighting};
use super::error::{Error, ErrorKind};
use super::material::{Material, are_amounts};
use super::mesh::Stream;
use super::shape::Shape;

impl<'a> Draw<'a> {
    #[inline(always)]
    pub(crate) fn material(&self) -> Option<&'a Material<'a>> {
        if let Lighting::Pbr(material) = self.lighting { Some(material) } else { None }
    }

    /// Whether its fragments have tangents, given or derived, in place of a first extra stream.
    pub(crate) fn has_tangents(&self) -> bool {
        let wants_them = |material: &Material| material.tangent_mapping().is_some() || self.mesh.tangents.is_some();
        self.material().is_some_and(wants_them) && !matches!(self.shape, Shape::Curves(_))
    }

    /// What takes the place of a second extra stream.
    pub(crate) fn second_uvs(&self) -> Option<&Stream<'a>> {
        self.material().and(self.mesh.second_uvs.as_ref())
    }

    pub(super) fn validate_material(&self) -> Result<(), Error> {
        ErrorKind::InvalidNumber.unless(self.highlight.is_none_or(|highlight| are_amounts(&highlight.color)))?;
        let Some(material) = self.material() else { return Ok(()) };
        let has_cube_map = self.texture.is_some_and(|texture| texture.is_cube);
        let lacks_tangents = material.tangent_mapping().is_some() && !self.has_tangents();
        ErrorKind::MaterialStreams.unless(self.mesh.extras.is_empty() && !has_cube_map && !lacks_tangents)?;
        material.validate()
    }
}
