//! What a point cloud's points say of it: how far apart they are, and which are strays.

use glam::Vec3;

/// The share of a cloud's points that make its body.
const BODY_SHARE: f64 = 0.97;
/// A point this many times as far from the middle as any of the body's is a stray.
const STRAY_DISTANCE: f32 = 2.5;
/// Fewer points are not a cloud, and each of them counts.
const FEWEST_POINTS: usize = 16;
/// Statistics are taken from at most this many points.
const SAMPLE: usize = 100_000;
/// The points whose neighbours are looked for.
const PROBES: usize = 48;
/// On a square grid, the fourth nearest point is as near as the first. Among random ones it is far steadier.
const NEIGHBOURS: usize = 4;

/// The ball outside which a point is a stray: its centre and its radius. The points are finite.
pub(crate) fn body(points: &[[f32; 3]]) -> Option<(Vec3, f32)> {
    if points.len() < FEWEST_POINTS {
        return None;
    }
    let sample = sample(points, SAMPLE);
    let median = |axis: usize| quantile(sample.iter().map(|point| point[axis]).collect(), 0.5);
    let centre = Vec3::from([0, 1, 2].map(median));
    let radius = quantile(sample.iter().map(|point| point.distance(centre)).collect(), BODY_SHARE);
    (radius > 0.0).then_some((centre, STRAY_DISTANCE * radius))
}

/// The usual distance between neighbours, taking the points to lie on a surface. 0 if there are too few to tell.
pub(crate) fn spacing(points: &[[f32; 3]]) -> f32 {
    if points.len() < FEWEST_POINTS {
        return 0.0;
    }
    let others = sample(points, SAMPLE);
    let gap = |probe: &Vec3| {
        let mut nearest = [f32::INFINITY; NEIGHBOURS];
        for squared in others.iter().map(|other| other.distance_squared(*probe)) {
            // A mesh's vertices, drawn as points, come several to a place.
            if squared < nearest[NEIGHBOURS - 1] && squared > 0.0 {
                nearest[NEIGHBOURS - 1] = squared;
                nearest.sort_by(f32::total_cmp);
            }
        }
        nearest[NEIGHBOURS - 1].sqrt()
    };
    let among_others = quantile(sample(points, PROBES).iter().map(gap).collect(), 0.5);
    let spacing = among_others * (others.len() as f32 / points.len() as f32).sqrt();
    if spacing.is_finite() { spacing } else { 0.0 }
}

/// One point from each of `most` equal runs, at an irregular place in it: a fixed step would alias with a scan's rows.
fn sample(points: &[[f32; 3]], most: usize) -> Vec<Vec3> {
    let count = points.len().min(most) as u64;
    let start = |run: u64| run * points.len() as u64 / count;
    let pick = |run: u64| {
        let scrambled = (run * run).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        Vec3::from(points[(start(run) + scrambled % (start(run + 1) - start(run))) as usize])
    };
    (0..count).map(pick).collect()
}

fn quantile(mut values: Vec<f32>, share: f64) -> f32 {
    let rank = ((values.len() - 1) as f64 * share) as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}
