//! Normals for triangles that have none: smooth, except across creases.

use anyhow::Result;
use glam::{DVec3, Vec3};

use super::{distinct, gather, weld};
use crate::bounds::Bounds;
use crate::limits;
use crate::model::Mesh;

/// cos 40°. A prism of ten sides is round, and a 45° chamfer is not.
const CREASE_COSINE: f32 = 0.766;
/// Faces this nearly back to back are two sides of a sheet, and their normals would cancel.
const FOLD_COSINE: f32 = -0.99;
/// A face narrower than both these shares of a diagonal is fine detail, such as the side of a hair or the noise of a
/// scan. The second keeps the edges of a small box in a large mesh.
const FINE_IN_MESH: f64 = 1.0 / 300.0;
const FINE_IN_PIECE: f64 = 1.0 / 20.0;
/// An edge with more faces than this is a crease, which spares comparing every pair.
const MOST_FACES_AT_AN_EDGE: usize = 8;
const WORKING_BYTES_PER_CORNER: u64 = 40;

pub(super) fn is_usable(normal: &[f32; 3]) -> bool {
    Vec3::from(*normal).length_squared().is_normal()
}

/// Replaces zero and non-finite normals with the mean of the faces around.
pub(super) fn mend(mesh: &mut Mesh) {
    if mesh.normals.iter().all(is_usable) {
        return;
    }
    let mut sums = vec![DVec3::ZERO; mesh.normals.len()];
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| position(mesh, vertex));
        triangle.iter().for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
    }
    for (normal, sum) in mesh.normals.iter_mut().zip(sums).filter(|(normal, _)| !is_usable(normal)) {
        *normal = unit(sum);
    }
}

/// Welds the mesh, then gives a vertex one normal for each fan of faces that meet smoothly around it.
pub(super) fn generate(mesh: &Mesh) -> Result<Mesh> {
    limits::check_memory(WORKING_BYTES_PER_CORNER * mesh.indices.len() as u64)?;
    let places = weld::places(mesh);
    let twins = weld::first_twins(mesh, &places);
    let surface = Surface::new(mesh, &places);
    let mut fans = surface.smooth_fans();
    let keys = (0..).zip(&mesh.indices).map(|(corner, &vertex)| (fans.root(corner), twins[vertex as usize]));
    let (vertices, indices) = distinct(keys);

    let (roots, fan_of_vertex) = distinct(vertices.iter().map(|&(root, _)| root));
    let mut sums = vec![DVec3::ZERO; roots.len()];
    for (corner, &vertex) in (0..).zip(&indices) {
        sums[fan_of_vertex[vertex as usize] as usize] += surface.weighted_normal(corner);
    }
    let sources: Vec<u32> = vertices.iter().map(|&(_, source)| source).collect();
    let normals = fan_of_vertex.iter().map(|&fan| unit(sums[fan as usize])).collect();
    Ok(Mesh { normals, ..gather(mesh, &sources, indices) })
}

fn position(mesh: &Mesh, vertex: u32) -> DVec3 {
    Vec3::from(mesh.positions[vertex as usize]).as_dvec3()
}

fn unit(sum: DVec3) -> [f32; 3] {
    sum.normalize_or(DVec3::Y).as_vec3().to_array()
}

/// A corner is a place in the index list. It also names the edge from there to the next corner of its triangle.
fn next(corner: u32) -> u32 {
    corner - corner % 3 + (corner + 1) % 3
}

struct Face {
    /// Zero if the face has no area, or is not finite.
    normal: Vec3,
    is_fine: bool,
}

struct Surface<'a> {
    mesh: &'a Mesh,
    /// For each corner, the first vertex at its position.
    places: Vec<u32>,
    faces: Vec<Face>,
}

impl<'a> Surface<'a> {
    fn new(mesh: &'a Mesh, vertex_places: &[u32]) -> Self {
        let places: Vec<u32> = mesh.indices.iter().map(|&vertex| vertex_places[vertex as usize]).collect();
        let triangles = places.as_chunks::<3>().0;
        let fine_widths = fine_widths(mesh, triangles);
        let faces = triangles.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|vertex| position(mesh, vertex));
            let cross = (b - a).cross(c - a);
            let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
            let is_fine = (cross.length_squared() / longest).sqrt() < fine_widths[triangle[0] as usize];
            Face { normal: cross.normalize_or_zero().as_vec3(), is_fine }
        });
        Self { mesh, faces: faces.collect(), places }
    }

    fn face(&self, corner: u32) -> &Face {
        &self.faces[corner as usize / 3]
    }

    fn place(&self, corner: u32) -> u32 {
        self.places[corner as usize]
    }

    /// Sets of the corners that share a normal.
    fn smooth_fans(&self) -> Sets {
        let corners = 0..self.places.len() as u32;
        let has_area = |&corner: &u32| self.face(corner).normal != Vec3::ZERO;
        let ends = |corner| [self.place(corner), self.place(next(corner))];
        let mut edges = Vec::with_capacity(corners.len());
        edges.extend(corners.clone().filter(has_area).map(|corner| {
            let [from, to] = ends(corner);
            (from.min(to), from.max(to), corner)
        }));
        edges.sort_unstable_by_key(|&(low, high, _)| u64::from(low) << 32 | u64::from(high));

        let mut fans = Sets::new(corners.len());
        let shared = edges.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        for edge in shared.filter(|edge| edge.len() <= MOST_FACES_AT_AN_EDGE) {
            for (done, &(.., one)) in edge.iter().enumerate() {
                for &(.., other) in edge[..done].iter().filter(|&&(.., other)| self.meet_smoothly(one, other)) {
                    fans.join(one, next(other));
                    fans.join(next(one), other);
                }
            }
        }
        // A face without area borrows vertices: as a bridge between fans it would smooth a crease away.
        let mut lenders = vec![None; self.mesh.positions.len()];
        corners.clone().filter(has_area).for_each(|corner| lenders[self.place(corner) as usize] = Some(corner));
        for corner in corners.filter(|corner| !has_area(corner)) {
            fans.join(corner, *lenders[self.place(corner) as usize].get_or_insert(corner));
        }
        fans
    }

    fn meet_smoothly(&self, one: u32, other: u32) -> bool {
        let wound_alike = self.place(one) != self.place(other);
        let one = self.face(one);
        let other = self.face(other);
        let least_cosine = if one.is_fine && other.is_fine { FOLD_COSINE } else { CREASE_COSINE };
        wound_alike && one.normal.dot(other.normal) > least_cosine
    }

    /// Weighted by angle, so that it does not matter how a polygon was cut, and by area, so that a sliver does not
    /// bend the large face beside it.
    fn weighted_normal(&self, corner: u32) -> DVec3 {
        if self.face(corner).normal == Vec3::ZERO {
            return DVec3::ZERO;
        }
        let [a, b, c] = [corner, next(corner), next(next(corner))].map(|at| position(self.mesh, self.place(at)));
        let cross = (b - a).cross(c - a);
        cross * cross.length().atan2((b - a).dot(c - a))
    }
}

/// For each vertex, the width below which a face in its connected piece is fine detail.
fn fine_widths(mesh: &Mesh, triangles: &[[u32; 3]]) -> Vec<f64> {
    let mut pieces = Sets::new(mesh.positions.len());
    for &[a, b, c] in triangles {
        pieces.join(a, b);
        pieces.join(a, c);
    }
    let vertices = 0..mesh.positions.len() as u32;
    let mut boxes = vec![(Vec3::INFINITY, Vec3::NEG_INFINITY); vertices.len()];
    for (vertex, position) in vertices.clone().zip(&mesh.positions).map(|(vertex, &at)| (vertex, Vec3::from(at))) {
        if position.is_finite() {
            let (min, max) = &mut boxes[pieces.root(vertex) as usize];
            *min = min.min(position);
            *max = max.max(position);
        }
    }
    let whole = Bounds::around(triangles.as_flattened().iter().map(|&vertex| position(mesh, vertex)));
    let in_mesh = whole.map_or(0.0, |whole| whole.size().length() * FINE_IN_MESH);
    let piece_boxes = vertices.map(|vertex| boxes[pieces.root(vertex) as usize]);
    piece_boxes.map(|(min, max)| in_mesh.min((max - min).as_dvec3().length() * FINE_IN_PIECE)).collect()
}

/// Disjoint sets, each named by its lowest member.
struct Sets {
    parents: Vec<u32>,
}

impl Sets {
    fn new(members: usize) -> Self {
        Self { parents: (0..members as u32).collect() }
    }

    fn root(&mut self, mut member: u32) -> u32 {
        while self.parents[member as usize] != member {
            let grandparent = self.parents[self.parents[member as usize] as usize];
            self.parents[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    fn join(&mut self, one: u32, other: u32) {
        let one = self.root(one);
        let other = self.root(other);
        self.parents[one.max(other) as usize] = one.min(other);
    }
}
