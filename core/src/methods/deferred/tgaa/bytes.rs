//! A pixel of the caller's G-buffer, as docs/deferred.md lays it out. Any bytes can be read.

use super::BORDER;
use super::gbuffer::{ABSENT, GBuffer, NEIGHBOURS, PLANES};
use crate::coverage::Pattern;
use crate::methods::tile::{PixelStore, Tile};
use crate::simd::{FastMinMax, Ints, Lanes, Scalar, set_bits};
use crate::support::block::{PixelSet, pixel_at};
use crate::support::color::{from_half, from_srgb, to_half, to_srgb};
use crate::support::objects::{Id, NOBODY};

const NEARNESS: usize = 4;
const SLOPES: usize = 6;
const COLOR: usize = 8;
const COVERAGE: usize = 11;

pub(crate) fn pixel_bytes(samples: usize) -> usize {
    (COVERAGE + (9 * samples).div_ceil(8)).next_power_of_two()
}

/// Fills the tile's G-buffer from the pixels of `seen`.
pub(super) fn load(store: &dyn PixelStore, tile: &mut Tile, seen: &PixelSet, pattern: &Pattern, gbuffer: &mut GBuffer) {
    let window = tile.window;
    let screen = &tile.scene.screen;
    let size = pixel_bytes(pattern.count);
    for block in set_bits(PixelSet::of_area(window, window).blocks()) {
        gbuffer.set_block(block, &[ABSENT; 16], &[[0.0; 16]; PLANES]);
        gbuffer.claims[block] = [[0; 16]; 9];
    }
    tile.canvas.depth.fill([screen.far; 16]);
    let inner = [window.width(), window.height()].map(|side| BORDER..side as i32 - BORDER);
    store.for_each_row(window, seen, &mut |y, row| {
        for x in (0..window.width()).filter(|&x| has(seen, [x as i32, y as i32])) {
            let bytes = &row[(window.left + x as i32) as usize * size..][..size];
            let id = Id(i32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]));
            let values = if id == NOBODY { [0.0; PLANES] } else { decode(bytes) };
            // The one id that has a meaning here stands in for another.
            gbuffer.set([x as i32, y as i32], if id == ABSENT { Id(ABSENT.0 - 1) } else { id }, values);
            let (block, pixel) = pixel_at(x, y);
            if let Some(depths) = tile.canvas.depth.get_mut(block) {
                depths[pixel] = screen.far - values[0] * (screen.far - screen.near);
            }
            for (neighbour, [across, down]) in NEIGHBOURS.into_iter().enumerate() {
                let [x, y] = [x as i32 + across, y as i32 + down];
                if inner[0].contains(&x) && inner[1].contains(&y) {
                    let bit = neighbour * pattern.count;
                    let (block, pixel) = pixel_at(x as usize, y as usize);
                    let word = u16::from_le_bytes([
                        bytes[COVERAGE + bit / 8],
                        bytes[COVERAGE + (bit + pattern.count - 1) / 8],
                    ]);
                    let mask = i32::from(word >> (bit % 8)) ^ if id == NOBODY { -1 } else { 0 };
                    gbuffer.claims[block][8 - neighbour][pixel] = mask & pattern.all() as i32;
                }
            }
        }
    });
}

/// Writes the wanted pixels.
pub(super) fn save(store: &dyn PixelStore, tile: &Tile, seen: &PixelSet, pattern: &Pattern, gbuffer: &GBuffer) {
    let window = tile.window;
    let size = pixel_bytes(pattern.count);
    store.for_each_row(window, &tile.wanted, &mut |y, row| {
        for x in BORDER..window.width() as i32 - BORDER {
            let bytes = &mut row[(window.left + x) as usize * size..][..size];
            let (id, values) = gbuffer.get([x, y as i32]);
            bytes.fill(0);
            if id == ABSENT {
                continue;
            } else if id != NOBODY {
                bytes[..NEARNESS].copy_from_slice(&id.0.to_le_bytes());
                encode(values, bytes);
            }
            for (neighbour, [across, down]) in NEIGHBOURS.into_iter().enumerate() {
                let [x, y] = [x + across, y as i32 + down];
                if has(seen, [x, y]) {
                    let bit = neighbour * pattern.count;
                    let (block, pixel) = pixel_at(x as usize, y as usize);
                    let mask = gbuffer.claims[block][8 - neighbour][pixel] ^ if id == NOBODY { -1 } else { 0 };
                    let word = ((mask & pattern.all() as i32) << (bit % 8)).to_le_bytes();
                    bytes[COVERAGE + bit / 8] |= word[0];
                    bytes[COVERAGE + (bit + pattern.count - 1) / 8] |= word[1];
                }
            }
        }
    });
}

fn has(pixels: &PixelSet, [x, y]: [i32; 2]) -> bool {
    let (block, pixel) = pixel_at(x as usize, y as usize);
    pixels.get(block) >> pixel & 1 != 0
}

fn encode([nearness, across, down, red, green, blue, _]: [f32; PLANES], bytes: &mut [u8]) {
    let half = |value: f32| to_half(Scalar, value).lane(0) as u16;
    bytes[NEARNESS..SLOPES].copy_from_slice(&half(nearness.fast_clamp(0.0, 1.0)).to_le_bytes());
    for (byte, slope) in bytes[SLOPES..].iter_mut().zip([across, down]) {
        let magnitude = half((slope.abs() / nearness).fast_clamp(0.0, 32768.0));
        *byte = ((magnitude + 128) >> 8) as u8 | u8::from(slope < 0.0) << 7;
    }
    for (byte, channel) in bytes[COLOR..].iter_mut().zip([red, green, blue]) {
        *byte = (to_srgb(Scalar, channel.fast_min(1.0)) * 255.0 + 0.5) as u8;
    }
}

fn decode(bytes: &[u8]) -> [f32; PLANES] {
    let half = |low: u8, high: u8| from_half::<Scalar>(Scalar.i(i32::from(u16::from_le_bytes([low, high]))));
    let nearness = half(bytes[NEARNESS], bytes[NEARNESS + 1]).fast_clamp(0.0, 1.0);
    let [across, down] = [SLOPES, SLOPES + 1].map(|at| half(0, bytes[at]) * nearness);
    let [red, green, blue] = [0, 1, 2].map(|c| from_srgb(Scalar, f32::from(bytes[COLOR + c]) * (1.0 / 255.0)));
    [nearness, across, down, red, green, blue, 1.0]
}
