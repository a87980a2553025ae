//! The caller's shaders, as C functions over rows of floats.

use core::ffi::c_void;

use selvedge_core::{
    AttributeShader, Attributes, Coverage, FragmentShader, Fragments, PositionShader, Positions, ShapeShader,
};

use crate::pointers::User;
use crate::status::Checked;
use crate::store::Store;

/// No batch that a shader gets has more items.
pub const SLV_MAX_BATCH: usize = 64;

/// A batch of vertices. Every row has `count` items, and lasts until the shader returns.
#[repr(C)]
pub struct slv_positions {
    size: usize,
    count: usize,
    /// Each vertex's index in its mesh.
    index: *const u32,
    /// The instance that they all belong to.
    instance: usize,
    /// x, y, z and w in object space, before the draw's transforms.
    position: [*mut f32; 4],
}

/// A batch of the vertices of visible triangles. Every row has `count` items, and lasts until the shader returns.
#[repr(C)]
pub struct slv_attributes {
    size: usize,
    count: usize,
    /// Each vertex's index in its mesh.
    index: *const u32,
    /// The instance that they all belong to.
    instance: usize,
    /// In world space.
    position: [*mut f32; 3],
    /// In world space, of any length.
    normal: [*mut f32; 3],
    /// The vertex colour times the draw's.
    color: [*mut f32; 4],
    uv: [*mut f32; 2],
    /// Four components from each extra stream, and zero without one.
    extra: [*mut f32; 8],
}

/// A batch of fragments. Every row has `count` items, and lasts until the shader returns. Attributes are
/// perspective-correct, and extrapolated only under slv_draw.shade_at_centre.
#[repr(C)]
pub struct slv_fragments {
    size: usize,
    count: usize,
    /// The point that is shaded, in pixels from the target's top left corner. Centres are at halves.
    pixel: [*const f32; 2],
    /// In world space.
    position: [*const f32; 3],
    /// In world space, of unit length, and turned round on back faces.
    normal: [*mut f32; 3],
    /// Linear, with straight alpha. A material gets and leaves the albedo; lighting turns that into light.
    color: [*mut f32; 4],
    /// The texture coordinates, and their change for a pixel to the right and for a pixel down.
    uv: [*const f32; 2],
    uv_dx: [*const f32; 2],
    uv_dy: [*const f32; 2],
    /// The extra attributes, likewise.
    extra: [*const f32; 8],
    extra_dx: [*const f32; 8],
    extra_dy: [*const f32; 8],
    /// From 0 to 1, as a depth buffer holds it, without the draw's bias.
    depth: *const f32,
    /// 1 on a front face, and -1 on a back face.
    facing: *const f32,
    /// The index of the triangle, line, point or patch in its mesh.
    primitive: *const u32,
    /// The instance that they all belong to.
    instance: usize,
    /// A material shader sets one to drop that fragment whole. Null for other shaders, and unless slv_draw.discards is set.
    discard: *mut bool,
}

/// What a shape shader fills in, with an item for each fragment. It starts out covering everything. A sample stays if
/// both the function and the mask keep it.
#[repr(C)]
pub struct slv_coverage {
    size: usize,
    /// An implicit function at each fragment's point, not negative inside, and its change for a pixel to the right and
    /// for a pixel down.
    value: *mut f32,
    gradient: [*mut f32; 2],
    /// An 8x8 grid over the pixel: bit 8 * row + column, from the top left. A lone sample takes bit 36.
    mask: *mut u64,
}

/// Tells which part of each fragment a shape covers. It gets the fragments before their material, and only reads them.
pub type slv_shape_shader =
    Option<unsafe extern "C" fn(user: *mut c_void, batch: *const slv_fragments, coverage: *const slv_coverage)>;

/// Moves vertices.
pub type slv_position_shader = Option<unsafe extern "C" fn(user: *mut c_void, batch: *const slv_positions)>;

/// Changes vertex attributes.
pub type slv_attribute_shader = Option<unsafe extern "C" fn(user: *mut c_void, batch: *const slv_attributes)>;

/// Changes fragments: their material, or their lighting.
pub type slv_fragment_shader = Option<unsafe extern "C" fn(user: *mut c_void, batch: *const slv_fragments)>;

fn rows<const N: usize>(rows: &[&[f32]; N]) -> [*const f32; N] {
    rows.map(<[f32]>::as_ptr)
}

fn rows_mut<const N: usize>(rows: &mut [&mut [f32]; N]) -> [*mut f32; N] {
    rows.each_mut().map(|row| row.as_mut_ptr())
}

pub(crate) fn for_positions<'w>(
    shader: slv_position_shader,
    user: User,
    store: &mut Store<'w>,
) -> Checked<Option<PositionShader<'w>>> {
    let kept = store.callback(shader, |shader| {
        move |batch: &mut Positions| {
            let batch = slv_positions {
                size: size_of::<slv_positions>(),
                count: batch.index.len(),
                index: batch.index.as_ptr(),
                instance: batch.instance,
                position: rows_mut(&mut batch.position),
            };
            // SAFETY: the header's signature. The rows outlive the call.
            unsafe { shader(user.get(), &batch) };
        }
    });
    Ok(kept?.map(|shader| shader as _))
}

pub(crate) fn for_attributes<'w>(
    shader: slv_attribute_shader,
    user: User,
    store: &mut Store<'w>,
) -> Checked<Option<AttributeShader<'w>>> {
    let kept = store.callback(shader, |shader| {
        move |batch: &mut Attributes| {
            let batch = slv_attributes {
                size: size_of::<slv_attributes>(),
                count: batch.index.len(),
                index: batch.index.as_ptr(),
                instance: batch.instance,
                position: rows_mut(&mut batch.position),
                normal: rows_mut(&mut batch.normal),
                color: rows_mut(&mut batch.color),
                uv: rows_mut(&mut batch.uv),
                extra: rows_mut(&mut batch.extra),
            };
            // SAFETY: the header's signature. The rows outlive the call.
            unsafe { shader(user.get(), &batch) };
        }
    });
    Ok(kept?.map(|shader| shader as _))
}

impl slv_fragments {
    fn new(batch: &Fragments, normal: [*mut f32; 3], color: [*mut f32; 4]) -> Self {
        Self {
            size: size_of::<Self>(),
            count: batch.pixel[0].len(),
            pixel: rows(&batch.pixel),
            position: rows(&batch.position),
            normal,
            color,
            uv: rows(&batch.uv.value),
            uv_dx: rows(&batch.uv.dx),
            uv_dy: rows(&batch.uv.dy),
            extra: rows(&batch.extra.value),
            extra_dx: rows(&batch.extra.dx),
            extra_dy: rows(&batch.extra.dy),
            depth: batch.depth.as_ptr(),
            facing: batch.facing.as_ptr(),
            primitive: batch.primitive.as_ptr(),
            instance: batch.instance,
            discard: core::ptr::null_mut(),
        }
    }
}

pub(crate) fn for_fragments<'w>(
    shader: slv_fragment_shader,
    user: User,
    store: &mut Store<'w>,
) -> Checked<Option<FragmentShader<'w>>> {
    let kept = store.callback(shader, |shader| {
        move |batch: &mut Fragments| {
            let normal = rows_mut(&mut batch.normal);
            let color = rows_mut(&mut batch.color);
            let mut fragments = slv_fragments::new(batch, normal, color);
            // Bytes, since a caller may store any there.
            let mut discard = [0u8; SLV_MAX_BATCH];
            if !batch.discard.is_empty() {
                fragments.discard = discard.as_mut_ptr().cast();
            }
            // SAFETY: the header's signature. The rows outlive the call.
            unsafe { shader(user.get(), &fragments) };
            batch.discard.iter_mut().zip(discard).for_each(|(is_discarded, byte)| *is_discarded = byte != 0);
        }
    });
    Ok(kept?.map(|shader| shader as _))
}

pub(crate) fn for_shapes<'w>(
    shader: slv_shape_shader,
    user: User,
    store: &mut Store<'w>,
) -> Checked<Option<ShapeShader<'w>>> {
    let kept = store.callback(shader, |shader| {
        move |batch: &Fragments, coverage: &mut Coverage| {
            let only_read = |row: &&mut [f32]| row.as_ptr().cast_mut();
            let normal = batch.normal.each_ref().map(only_read);
            let color = batch.color.each_ref().map(only_read);
            let coverage = slv_coverage {
                size: size_of::<slv_coverage>(),
                value: coverage.value.as_mut_ptr(),
                gradient: rows_mut(&mut coverage.gradient),
                mask: coverage.mask.as_mut_ptr(),
            };
            // SAFETY: the header's signature. The rows outlive the call, and it only reads the fragments.
            unsafe { shader(user.get(), &slv_fragments::new(batch, normal, color), &coverage) };
        }
    });
    Ok(kept?.map(|shader| shader as _))
}
