//! Prefilters an environment: for each roughness, the light that a GGX lobe gathers around each direction.
//!
//! Brian Karis, "Real Shading in Unreal Engine 4", SIGGRAPH 2013 course notes. The lobe is taken as seen head on.
//!
//! 1. Resample the light to the points of the sharpest level (`panorama`, `studio`).
//! 2. Sum it into a quadtree, and weigh that for each point of the other levels (`prefilter`).

pub(crate) mod octahedron;
mod panorama;
mod prefilter;
mod studio;

use self::octahedron::{SHARPEST, direction_of, pack};
use self::prefilter::Quadtree;
use crate::description::environment::{Environment, HEADER, LEVELS, level_start};
use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image};
use crate::support::float_state::with_default_float_state;

/// Red, green and blue times a weight, and that weight.
type Sum = [f32; 4];

impl Environment<'_> {
    /// The size of the scratch memory for [`Environment::build`] and [`Environment::build_studio`].
    pub const SCRATCH_BYTES: usize = SHARPEST * SHARPEST * size_of::<Sum>() + Quadtree::BYTES + align_of::<f32>();

    /// Writes the first [`Environment::BYTES`] of `bytes` from an equirectangular panorama, usually of floats.
    ///
    /// Its top row is +y, its middle +x, and +z lies a quarter turn to the right of that. NaN and negative values count
    /// as 0.
    pub fn build(panorama: Image<&[u8]>, bytes: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
        panorama.validate()?;
        ErrorKind::ImageFormat.unless(panorama.format != Format::Ids)?;
        build_from(&|points| panorama::resample(&panorama, points), bytes, scratch)
    }

    /// The same for a grey room with a few soft lamps, in which a matte surface that faces +y or +z shows about its
    /// own colour. The key light is above, towards -x and +z.
    pub fn build_studio(bytes: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
        let fill = |points: &mut [Sum]| {
            for (index, point) in points.iter_mut().enumerate() {
                let light = studio::radiance(direction_of(index % SHARPEST, index / SHARPEST, SHARPEST).0);
                *point = [light, light, light, 1.0];
            }
        };
        build_from(&fill, bytes, scratch)
    }
}

fn build_from(fill: &dyn Fn(&mut [Sum]), bytes: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
    ErrorKind::BufferTooSmall.unless_fits(bytes.len(), Environment::BYTES)?;
    ErrorKind::BufferTooSmall.unless_fits(scratch.len(), Environment::SCRATCH_BYTES)?;
    let (_, floats, _) = bytemuck::pod_align_to_mut::<u8, f32>(scratch);
    let (points, nodes) = floats.split_at_mut(4 * SHARPEST * SHARPEST);
    let points = points.as_chunks_mut().0;
    with_default_float_state(|| {
        fill(points);
        bytes[..HEADER.len()].copy_from_slice(&HEADER);
        for (point, stored) in points.iter_mut().zip(bytes[level_start(0)..].as_chunks_mut().0) {
            *point = point.map(|sum| sum / point[3]);
            *stored = pack([point[0], point[1], point[2]]);
        }
        let tree = Quadtree::new(points, nodes);
        for level in 1..LEVELS {
            tree.prefilter(level, bytes[level_start(level)..level_start(level + 1)].as_chunks_mut().0);
        }
    });
    Ok(())
}
