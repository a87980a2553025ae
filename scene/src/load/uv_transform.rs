//! One texture's transform is worked into a mesh's uvs. The other maps that read them must undo it.

use glam::{Affine2, DAffine2};

/// What takes uvs that `baked` has moved to where `wanted` would have. `None` if `baked` cannot be undone.
pub(super) fn relative(wanted: DAffine2, baked: DAffine2) -> Option<Affine2> {
    if wanted == baked {
        return Some(Affine2::IDENTITY);
    }
    let can_be_undone = baked.matrix2.determinant().is_normal();
    can_be_undone.then(|| (wanted * baked.inverse()).as_affine2()).filter(Affine2::is_finite)
}
