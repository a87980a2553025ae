//! What is built once for a mesh or a texture, on the heap.

use selvedge_core::{Environment, Error, Format, Image, Mesh, MipUse, Texture};

/// A mesh's [adjacency](Mesh::adjacency) and [bounds](Mesh::bounds).
#[derive(Clone)]
pub struct PreparedMesh {
    adjacency: Vec<u8>,
    bounds: Vec<u8>,
}

impl std::fmt::Debug for PreparedMesh {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("PreparedMesh").field("triangles", &(self.adjacency.len() / 12)).finish_non_exhaustive()
    }
}

impl PreparedMesh {
    /// Builds both.
    pub fn new(mesh: &Mesh) -> Result<Self, Error> {
        mesh.validate()?;
        let mut bounds = vec![0; mesh.bounds_bytes()];
        mesh.build_bounds(&mut bounds)?;
        let mut adjacency = vec![0; mesh.adjacency_bytes()];
        mesh.build_adjacency(&mut adjacency, &mut vec![0; mesh.adjacency_scratch_bytes()])?;
        Ok(Self { adjacency, bounds })
    }

    /// The same, with the [longer form](Mesh::build_patches) of the bounds, for frames that have a base depth.
    pub fn with_patches(mesh: &Mesh) -> Result<Self, Error> {
        let mut prepared = Self::new(mesh)?;
        let mut bounds = vec![0; mesh.patches_bytes()];
        prepared.attach(*mesh).build_patches(&mut bounds, &mut vec![0; mesh.patches_scratch_bytes()])?;
        prepared.bounds = bounds;
        Ok(prepared)
    }

    /// The mesh that this was built for, with both. If its vertices move, take the bounds off again.
    pub fn attach<'a>(&'a self, mut mesh: Mesh<'a>) -> Mesh<'a> {
        mesh.adjacency = Some(&self.adjacency);
        mesh.bounds = Some(&self.bounds);
        mesh
    }
}

/// An image with all its mip levels.
#[derive(Clone)]
pub struct MipChain {
    bytes: Vec<u8>,
    size: [u32; 2],
    format: Format,
    levels: u32,
}

impl std::fmt::Debug for MipChain {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("MipChain").field("size", &self.size).field("format", &self.format).finish_non_exhaustive()
    }
}

impl MipChain {
    /// Takes tightly packed rows, from the top, and builds the levels after them, as [`Texture::build_mips`] does.
    pub fn new(bytes: Vec<u8>, width: u32, height: u32, format: Format) -> Result<Self, Error> {
        let mut chain = Self::with_room(bytes, width, height, format)?;
        Texture::build_mips(&mut chain.bytes, width, height, format)?;
        Ok(chain)
    }

    /// The same for one use, as [`Texture::build_mips_for`] does.
    pub fn for_use(bytes: Vec<u8>, width: u32, height: u32, format: Format, used: MipUse) -> Result<Self, Error> {
        let mut chain = Self::with_room(bytes, width, height, format)?;
        chain.levels = Texture::build_mips_for(&mut chain.bytes, width, height, format, used)?;
        Ok(chain)
    }

    /// Trilinear and repeating.
    pub fn texture(&self) -> Texture<'_> {
        let mut texture = Texture::new(Image::new(&self.bytes, self.size[0], self.size[1], self.format));
        texture.levels = self.levels;
        texture
    }

    fn with_room(mut bytes: Vec<u8>, width: u32, height: u32, format: Format) -> Result<Self, Error> {
        Image::new(&bytes, width, height, format).validate()?;
        let len = Texture::mip_bytes(width, height, format);
        bytes.reserve_exact(len.saturating_sub(bytes.len()));
        bytes.resize(len, 0);
        Ok(Self { bytes, size: [width, height], format, levels: Texture::mip_levels(width, height) })
    }
}

/// The bytes of an [`Environment`].
#[derive(Clone)]
pub struct PreparedEnvironment(Vec<u8>);

impl std::fmt::Debug for PreparedEnvironment {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("PreparedEnvironment").finish_non_exhaustive()
    }
}

impl PreparedEnvironment {
    /// From an equirectangular panorama, as [`Environment::build`] takes it.
    pub fn new(panorama: Image<&[u8]>) -> Result<Self, Error> {
        let mut bytes = vec![0; Environment::BYTES];
        Environment::build(panorama, &mut bytes, &mut vec![0; Environment::SCRATCH_BYTES])?;
        Ok(Self(bytes))
    }

    /// The room of [`Environment::build_studio`].
    pub fn studio() -> Self {
        let mut bytes = vec![0; Environment::BYTES];
        Environment::build_studio(&mut bytes, &mut vec![0; Environment::SCRATCH_BYTES]).expect("both are large enough");
        Self(bytes)
    }

    /// At its own brightness, and not turned.
    pub fn environment(&self) -> Environment<'_> {
        Environment::new(&self.0)
    }
}
