//! What a texture's mip levels are built for.

/// What a texture's channels mean, which decides how [`Texture::build_mips_for`](crate::Texture::build_mips_for)
/// averages them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum MipUse {
    /// Alpha is ignored or means something else. Colours are averaged in linear light, whatever their alpha.
    Opaque,
    /// Alpha is opacity, and weighs the colours. Texels without any take the colour of those beside them, in the
    /// largest level too, so that filtering brings no dark fringe.
    Blended,
    /// As `Blended`, for an alpha test that keeps texels of at least this alpha: the draw's cutoff over its colour's
    /// alpha. The alpha of smaller levels is scaled so that as much passes as in the largest.
    Cut(f32),
    /// Normals, roughness and the like. Each channel is averaged as it is stored: no sRGB curve, and signs are kept.
    Data,
}
