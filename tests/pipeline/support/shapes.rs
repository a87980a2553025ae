use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use selvedge::{Draw, Format, Mesh, MipChain, PreparedMesh, Stream, Texture};

use super::{keep, keep_all, places};

pub fn stream<const N: usize>(elements: impl IntoIterator<Item = [f32; N]>) -> Stream<'static> {
    Stream::floats(keep_all(elements))
}

/// Unindexed triangles.
pub fn triangles<const N: usize>(corners: impl IntoIterator<Item = [f32; N]>) -> Mesh<'static> {
    let corners = keep_all(corners);
    Mesh::from_stream(Stream::floats(corners), corners.len())
}

pub fn indexed(mut mesh: Mesh<'static>, indices: impl IntoIterator<Item = u32>) -> Mesh<'static> {
    mesh.indices = keep_all(indices).into();
    mesh
}

/// With adjacency and bounds.
pub fn prepared(mesh: Mesh<'static>) -> Mesh<'static> {
    keep(PreparedMesh::new(&mesh).unwrap()).attach(mesh)
}

pub const QUAD: [u32; 6] = [0, 1, 2, 0, 2, 3];

pub fn quad<const N: usize>(corners: [[f32; N]; 4]) -> Mesh<'static> {
    prepared(indexed(triangles(corners), QUAD))
}

/// For a flat scene: seen from the front, with uvs from 0 to 1.
pub fn rectangle([left, top]: [f32; 2], [right, bottom]: [f32; 2], depth: f32) -> Mesh<'static> {
    let mut mesh = quad([[left, top, depth], [left, bottom, depth], [right, bottom, depth], [right, top, depth]]);
    mesh.uvs = Some(stream([[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]));
    mesh
}

/// Reaches past every side of a flat scene.
pub fn wall(depth: f32) -> Mesh<'static> {
    rectangle([-10.0, -10.0], [300.0, 290.0], depth)
}

pub fn colored(mesh: Mesh<'_>, color: [f32; 4]) -> Draw<'_> {
    let mut draw = Draw::new(mesh);
    draw.color = color;
    draw
}

/// Two triangles for each cell of a grid of vertices. If it `wraps`, its last column and row join the first.
pub fn grid_indices([columns, rows]: [u32; 2], wraps: bool) -> impl Iterator<Item = u32> {
    places([columns, rows].map(|count| count - u32::from(!wraps))).flat_map(move |[x, y]| {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
        QUAD.map(|corner| corners[corner as usize]).map(|[x, y]| y % rows * columns + x % columns)
    })
}

/// Closed and smooth, around the z axis and 1.4 from it at most.
pub fn torus(steps: [u32; 2]) -> Mesh<'static> {
    let frames = || {
        places(steps).map(|[along, around]| {
            let outward = Vec2::from_angle(TAU * along as f32 / steps[0] as f32).extend(0.0);
            let tube = Vec2::from_angle(TAU * around as f32 / steps[1] as f32);
            (outward, outward * tube.x + Vec3::Z * tube.y)
        })
    };
    let mut mesh = triangles(frames().map(|(centre, normal)| (centre + normal * 0.4).to_array()));
    mesh.normals = Some(stream(frames().map(|(_, normal)| normal.to_array())));
    mesh.uvs = Some(stream(frames().map(|(centre, normal)| [centre.x, centre.y + normal.z])));
    prepared(indexed(mesh, grid_indices(steps, true)))
}

/// Trilinear and repeating.
pub fn texture(size: [u32; 2], texel: impl FnMut([u32; 2]) -> [u8; 4]) -> Texture<'static> {
    keep(MipChain::new(places(size).flat_map(texel).collect(), size[0], size[1], Format::Rgba8Srgb).unwrap()).texture()
}
