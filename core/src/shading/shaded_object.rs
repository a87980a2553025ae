//! What the fragments of a batch share.

use super::order::Visible;
use crate::geometry::Scene;
use crate::support::objects::Object;

/// The object that is being shaded.
pub(super) struct ShadedObject<'s, 'a> {
    pub scene: &'s Scene<'a>,
    pub object: Object<'a>,
    /// By rank.
    pub triangles: &'s [Visible],
}
