//! A grey room with round, soft lamps.

use crate::simd::{FastMinMax, Scalar};
use crate::support::algebra::dot;

struct Lamp {
    /// Of unit length.
    direction: [f32; 3],
    /// The cosines of the angles from there at which it begins, and at which it is fully bright.
    rim: [f32; 2],
    radiance: f32,
}

/// A key light, a fill, two from behind and one overhead. The key outshines the rest, or matte shapes would look flat.
const LAMPS: [Lamp; 5] = [
    Lamp { direction: [-0.48, 0.6, 0.64], rim: [0.94, 0.965], radiance: 8.0 },
    Lamp { direction: [0.8, 0.168, 0.576], rim: [0.93, 0.96], radiance: 1.0 },
    Lamp { direction: [-0.48, 0.36, -0.8], rim: [0.95, 0.97], radiance: 3.0 },
    Lamp { direction: [0.8, 0.168, -0.576], rim: [0.94, 0.965], radiance: 2.0 },
    Lamp { direction: [-0.28, 0.96, 0.0], rim: [0.95, 0.975], radiance: 1.5 },
];

const FLOOR: f32 = 0.2;
const WALLS: f32 = 0.36;

pub(super) fn radiance(direction: [f32; 3]) -> f32 {
    let room = FLOOR + (WALLS - FLOOR) * smooth_step([-0.3, 0.1], direction[1]);
    let lamps =
        LAMPS.iter().map(|lamp| lamp.radiance * smooth_step(lamp.rim, dot::<Scalar>(lamp.direction, direction)));
    room + lamps.sum::<f32>()
}

fn smooth_step([start, end]: [f32; 2], value: f32) -> f32 {
    let share = ((value - start) / (end - start)).fast_clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
