//! How narrow a face must be to count as fine detail, such as the side of a hair or the noise of a scan.

use glam::Vec3;

use super::sets::Sets;
use crate::model::Mesh;

/// A face is fine if it is narrower than both these shares of a diagonal. The second keeps the edges of a small box in
/// a large mesh.
const FINE_IN_MESH: f64 = 1.0 / 300.0;
const FINE_IN_PIECE: f64 = 1.0 / 20.0;

/// For each place, the width below which a face in its connected piece is fine. `places` has one for each vertex.
pub(super) fn fine_widths(mesh: &Mesh, places: &[u32], place_count: usize) -> Vec<f32> {
    let mut pieces = Sets::default();
    pieces.reset(place_count);
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| places[vertex as usize]);
        pieces.join(a, b);
        pieces.join(a, c);
    }
    // A set's name is its lowest member, so that one is numbered first.
    let mut piece_of_place: Vec<u32> = Vec::with_capacity(place_count);
    let mut boxes = Vec::new();
    for place in 0..place_count as u32 {
        let root = pieces.root(place);
        piece_of_place.push(if root == place { boxes.len() as u32 } else { piece_of_place[root as usize] });
        boxes.extend((root == place).then_some([Vec3::INFINITY, Vec3::NEG_INFINITY]));
    }
    let union = |[min, max]: [Vec3; 2], [other_min, other_max]: [Vec3; 2]| [min.min(other_min), max.max(other_max)];
    for (position, &place) in
        mesh.positions.iter().map(|&at| Vec3::from(at)).zip(places).filter(|(at, _)| at.is_finite())
    {
        let piece = &mut boxes[piece_of_place[place as usize] as usize];
        *piece = union(*piece, [position; 2]);
    }
    let diagonal = |[min, max]: [Vec3; 2]| (max.as_dvec3() - min.as_dvec3()).length();
    let in_mesh = boxes.iter().copied().reduce(union).map_or(0.0, diagonal) * FINE_IN_MESH;
    piece_of_place.iter().map(|&piece| in_mesh.min(diagonal(boxes[piece as usize]) * FINE_IN_PIECE) as f32).collect()
}
