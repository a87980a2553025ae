//! Normals at the places where faces may meet in a crease.
//!
//! The corners at such a place fall into *fans* of faces that meet smoothly. Each fan gets a normal, and vertices of
//! its own.

use glam::DVec3;

use super::face::{Face, unit};
use super::fine_detail::fine_widths;
use super::sets::Sets;
use crate::model::Mesh;

/// cos 40°. A prism of ten sides is round, and a 45° chamfer is not.
const CREASE_COSINE: f32 = 0.766;
/// cos 20°. Faces that are all this near to one of them have no crease between any two.
pub(super) const HALF_CREASE_COSINE: f32 = 0.9397;
/// Faces this nearly back to back are two sides of a sheet, and their normals would cancel.
const FOLD_COSINE: f32 = -0.99;
/// An edge with more faces than this is a crease, which spares comparing every pair.
const MOST_FACES_AT_AN_EDGE: usize = 8;

/// Sets the normals at each place that `is_sharp`. `places` has one for each vertex.
pub(super) fn split_vertices(mesh: Mesh, places: Vec<u32>, is_sharp: &[bool]) -> Mesh {
    let (corners, ends) = sort_corners(&mesh.indices, &places, is_sharp);
    let mut splitter = Splitter { mesh, places, place_count: is_sharp.len(), ..Splitter::default() };
    let mut start = 0;
    for end in ends.into_iter().map(|end| end as usize) {
        if end > start {
            splitter.gather_wedges(&corners[start..end]);
            splitter.find_fans();
            splitter.give_each_fan_vertices();
        }
        start = end;
    }
    splitter.mesh
}

/// The positions in `indices` of the corners at sharp places, in order of those, and where each place's end.
fn sort_corners(indices: &[u32], places: &[u32], is_sharp: &[bool]) -> (Vec<u32>, Vec<u32>) {
    let placed = (0u32..).zip(indices).map(|(corner, &vertex)| (corner, places[vertex as usize] as usize));
    let sharp = placed.filter(|&(_, place)| is_sharp[place]);
    let mut ends = vec![0; is_sharp.len()];
    sharp.clone().for_each(|(_, place)| ends[place] += 1);
    let count: u32 = ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
    let mut corners = vec![0; count as usize];
    for (corner, place) in sharp {
        corners[ends[place] as usize] = corner;
        ends[place] += 1;
    }
    (corners, ends)
}

/// A face at one of its corners.
#[derive(Clone, Copy)]
struct Wedge {
    /// A position in the indices.
    corner: u32,
    /// The corner's own, the next and the one before.
    vertices: [u32; 3],
    face: Face,
    /// The number of the first wedge in its fan.
    fan: u32,
}

/// One side of a wedge, which runs between its place and another.
#[derive(Clone, Copy)]
struct Spoke {
    far_place: u32,
    wedge: u32,
    runs_outwards: bool,
}

#[derive(Default)]
struct Splitter {
    mesh: Mesh,
    /// For each vertex.
    places: Vec<u32>,
    place_count: usize,
    /// For each place. Found when the first sharp edge asks.
    fine_widths: Option<Vec<f32>>,
    // The rest is for the place in hand.
    wedges: Vec<Wedge>,
    spokes: Vec<Spoke>,
    fans: Sets,
    sums: Vec<DVec3>,
}

impl Splitter {
    /// `corners` are all those at one place.
    fn gather_wedges(&mut self, corners: &[u32]) {
        self.wedges.clear();
        self.wedges.extend(corners.iter().map(|&corner| {
            let triangle @ [a, b, c] = self.mesh.indices.as_chunks::<3>().0[corner as usize / 3];
            let vertices = [[a, b, c], [b, c, a], [c, a, b]][corner as usize % 3];
            Wedge { corner, vertices, face: Face::new(&self.mesh, triangle), fan: 0 }
        }));
    }

    fn find_fans(&mut self) {
        let Self { mesh, places, place_count, fine_widths: known_widths, wedges, spokes, fans, .. } = self;
        spokes.clear();
        for (wedge, Wedge { vertices, .. }) in (0..).zip(&*wedges).filter(|(_, wedge)| wedge.face.has_area()) {
            spokes.push(Spoke { far_place: places[vertices[1] as usize], wedge, runs_outwards: true });
            spokes.push(Spoke { far_place: places[vertices[2] as usize], wedge, runs_outwards: false });
        }
        spokes.sort_unstable_by_key(|spoke| spoke.far_place);

        let mut meet_smoothly = |one: &Wedge, other: &Wedge| {
            let cosine = one.face.normal.dot(other.face.normal);
            let mut are_fine = || {
                let widths = known_widths.get_or_insert_with(|| fine_widths(mesh, places, *place_count));
                one.face.width.max(other.face.width) < widths[places[one.vertices[0] as usize] as usize]
            };
            cosine > CREASE_COSINE || (cosine > FOLD_COSINE && are_fine())
        };
        fans.reset(wedges.len());
        let edges = spokes.chunk_by(|one, other| one.far_place == other.far_place);
        for edge in edges.filter(|edge| edge.len() <= MOST_FACES_AT_AN_EDGE) {
            for (done, one) in edge.iter().enumerate() {
                // Faces that are wound alike run along their edge in opposite directions.
                for other in edge[..done].iter().filter(|other| other.runs_outwards != one.runs_outwards) {
                    if meet_smoothly(&wedges[one.wedge as usize], &wedges[other.wedge as usize]) {
                        fans.join(one.wedge, other.wedge);
                    }
                }
            }
        }
        // A face without area borrows a vertex: as a bridge between fans it would smooth a crease away.
        let lender = wedges.iter().rposition(|wedge| wedge.face.has_area()).unwrap_or(0) as u32;
        for (number, wedge) in (0..).zip(wedges) {
            wedge.fan = fans.root(if wedge.face.has_area() { number } else { lender });
        }
    }

    /// The first fan to use a vertex keeps it, and each other one gets a copy.
    fn give_each_fan_vertices(&mut self) {
        let Self { mesh, places, wedges, sums, .. } = self;
        sums.clear();
        sums.resize(wedges.len(), DVec3::ZERO);
        for Wedge { corner, face, fan, .. } in &*wedges {
            sums[*fan as usize] += (face.normal * face.weights[*corner as usize % 3]).as_dvec3();
        }
        let key = |wedge: &Wedge| (wedge.vertices[0], wedge.fan);
        wedges.sort_unstable_by_key(key);
        let mut last_vertex = None;
        for sharers in wedges.chunk_by(|one, other| key(one) == key(other)) {
            let (vertex, fan) = key(&sharers[0]);
            let normal = unit(sums[fan as usize]);
            if last_vertex.replace(vertex) != Some(vertex) {
                mesh.normals[vertex as usize] = normal;
                continue;
            }
            sharers.iter().for_each(|wedge| mesh.indices[wedge.corner as usize] = mesh.positions.len() as u32);
            let vertex = vertex as usize;
            places.push(places[vertex]);
            mesh.positions.push(mesh.positions[vertex]);
            mesh.normals.push(normal);
            mesh.colors.iter_mut().for_each(|colors| colors.push(colors[vertex]));
            mesh.uvs.iter_mut().for_each(|uvs| uvs.push(uvs[vertex]));
        }
    }
}
