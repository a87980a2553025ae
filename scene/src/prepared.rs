//! What is built once for a mesh.

use std::sync::OnceLock;

use anyhow::Result;
use selvedge_core::{Mesh, Method, Stream, Topology};

use crate::model::{self, Kind};

pub(crate) struct Prepared {
    cluster_bounds: Vec<u8>,
    /// Built when a method first needs it.
    adjacency: OnceLock<Option<Vec<u8>>>,
}

impl Prepared {
    pub fn new(mesh: &model::Mesh) -> Result<Self> {
        let mesh = streams(mesh);
        let mut cluster_bounds = vec![0; mesh.bounds_bytes()];
        mesh.build_bounds(&mut cluster_bounds)?;
        Ok(Self { cluster_bounds, adjacency: OnceLock::new() })
    }

    /// `source`, which this was built for, with what `method` can use.
    pub fn mesh<'a>(&'a self, source: &'a model::Mesh, method: Method) -> Mesh<'a> {
        let mut mesh = streams(source);
        if matches!(method, Method::Adaptive(_) | Method::Scanline(2..)) && source.kind == Kind::Triangles {
            mesh.adjacency = self.adjacency.get_or_init(|| adjacency(&mesh)).as_deref();
        }
        mesh.bounds = Some(&self.cluster_bounds);
        mesh
    }
}

/// `None` where the memory is not to be had: that costs only time.
fn adjacency(mesh: &Mesh) -> Option<Vec<u8>> {
    crate::limits::check_memory((mesh.adjacency_bytes() + mesh.adjacency_scratch_bytes()) as u64).ok()?;
    let mut adjacency = vec![0; mesh.adjacency_bytes()];
    mesh.build_adjacency(&mut adjacency, &mut vec![0; mesh.adjacency_scratch_bytes()]).ok()?;
    Some(adjacency)
}

fn streams(source: &model::Mesh) -> Mesh<'_> {
    let mut mesh = Mesh::new(&source.positions);
    mesh.indices = source.indices[..].into();
    mesh.topology = match source.kind {
        Kind::Triangles => Topology::Triangles,
        Kind::Lines => Topology::Lines,
        Kind::Points => Topology::Points,
    };
    mesh.normals = (!source.normals.is_empty()).then(|| Stream::floats(&source.normals));
    mesh.colors = source.colors.as_deref().map(Stream::floats);
    mesh.uvs = source.uvs.as_deref().map(Stream::floats);
    mesh.second_uvs = source.second_uvs.as_deref().map(Stream::floats);
    mesh.tangents = source.tangents.as_deref().map(Stream::floats);
    mesh
}
