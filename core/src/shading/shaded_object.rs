//! What the fragments of a batch share.

use super::order::Visible;
use super::sampler::Sampler;
use super::varyings::Needs;
use crate::geometry::Scene;
use crate::support::objects::Object;

/// The object that is being shaded.
pub(super) struct ShadedObject<'s, 'a> {
    pub scene: &'s Scene<'a>,
    pub object: Object<'a>,
    /// By rank.
    pub triangles: &'s [Visible],
    /// For its draw's texture.
    pub sampler: Option<Sampler<'a>>,
    /// See [`Needs::constant_in`].
    pub constant: Needs,
    /// What its colours take.
    pub for_color: Needs,
}
