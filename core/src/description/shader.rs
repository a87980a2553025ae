//! The caller's shaders. Each works on a batch, with one slice for each component, all of one length: 64
//! at most.
//!
//! A shader may be called several times for the same item, in any order and on any worker. The same pixels come out
//! only if its result for an item depends on that item alone.

/// Moves vertices in object space, before the draw's transforms.
pub type PositionShader<'a> = &'a (dyn Fn(&mut Positions) + Sync);

/// Changes the attributes of the vertices of visible triangles.
pub type AttributeShader<'a> = &'a (dyn Fn(&mut Attributes) + Sync);

/// Changes fragments: their material, or their lighting.
pub type FragmentShader<'a> = &'a (dyn Fn(&mut Fragments) + Sync);

/// What a [`PositionShader`] works on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Positions<'a> {
    /// Each vertex's index in its mesh.
    pub index: &'a [u32],
    /// The instance that they all belong to.
    pub instance: usize,
    /// x, y, z and w, as the stream holds them.
    pub position: [&'a mut [f32]; 4],
}

/// What an [`AttributeShader`] works on.
#[derive(Debug)]
#[non_exhaustive]
pub struct Attributes<'a> {
    /// Each vertex's index in its mesh.
    pub index: &'a [u32],
    /// The instance that they all belong to.
    pub instance: usize,
    /// In world space.
    pub position: [&'a mut [f32]; 3],
    /// In world space, of any length.
    pub normal: [&'a mut [f32]; 3],
    /// The vertex colour times the draw's.
    pub color: [&'a mut [f32]; 4],
    /// The texture coordinates.
    pub uv: [&'a mut [f32]; 2],
    /// Four components from each extra stream, and zero without one.
    pub extra: [&'a mut [f32]; 8],
}

/// What a [`FragmentShader`] works on. Attributes are perspective-correct, and extrapolated only under
/// [`Draw::shade_at_centre`](crate::Draw::shade_at_centre).
#[derive(Debug)]
#[non_exhaustive]
pub struct Fragments<'a> {
    /// The point that is shaded, in pixels from the target's top left corner. Centres are at halves.
    pub pixel: [&'a [f32]; 2],
    /// In world space.
    pub position: [&'a [f32]; 3],
    /// In world space, of unit length, and turned round on back faces.
    pub normal: [&'a mut [f32]; 3],
    /// Linear, with straight alpha. A material gets and leaves the albedo; lighting turns that into light.
    pub color: [&'a mut [f32]; 4],
    /// The texture coordinates.
    pub uv: Varyings<'a, 2>,
    /// The extra attributes.
    pub extra: Varyings<'a, 8>,
    /// From 0 to 1, as a depth buffer holds it, without the draw's bias.
    pub depth: &'a [f32],
    /// 1 on a front face, and -1 on a back face.
    pub facing: &'a [f32],
    /// The index of the triangle, line, point or patch in its mesh.
    pub primitive: &'a [u32],
    /// The instance that they all belong to.
    pub instance: usize,
    /// A material shader sets one to drop that fragment whole. It is empty for other shaders, and unless the draw
    /// [`discards`](crate::Draw::discards).
    pub discard: &'a mut [bool],
}

/// Interpolated attributes, with their exact derivatives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Varyings<'a, const N: usize> {
    /// Each component.
    pub value: [&'a [f32]; N],
    /// Its change for a pixel to the right.
    pub dx: [&'a [f32]; N],
    /// Its change for a pixel down.
    pub dy: [&'a [f32]; N],
}
