//! A pixel of the caller's G-buffer, as docs/deferred.md lays it out. Any bytes can be read.

use super::BORDER;
use super::gbuffer::{ABSENT, Channel, GBuffer, NEIGHBOURS, PLANES};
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
        PLANES.into_iter().for_each(|plane| gbuffer.block_mut(plane, block).fill(0));
        gbuffer.block_mut(Channel::Id, block).fill(ABSENT.0);
        gbuffer.claims[block] = [[0; 16]; 9];
    }
    tile.canvas.depth.fill([screen.far; 16]);
    let inner = [window.width(), window.height()].map(|side| BORDER..side as i32 - BORDER);
    store.for_each_row(window, seen, &mut |y, row| {
        for x in (0..window.width()).filter(|&x| has(seen, [x as i32, y as i32])) {
            let bytes = &row[(window.left + x as i32) as usize * size..][..size];
            let id = id_at(bytes, 0, size);
            let values = if id == NOBODY { [0.0; 6] } else { decode(bytes) };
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

/// Writes the pixels within the tile's border, and all claims to their sub-pixels. So the bits of one pixel's claims
/// may come from several tiles, each of which leaves the others alone.
pub(super) fn save(store: &dyn PixelStore, tile: &Tile, seen: &PixelSet, pattern: &Pattern, gbuffer: &GBuffer) {
    let window = tile.window;
    let size = pixel_bytes(pattern.count);
    let inner = [window.width(), window.height()].map(|side| BORDER..side as i32 - BORDER);
    let is_inner = |[x, y]: [i32; 2]| inner[0].contains(&x) && inner[1].contains(&y);
    let is_seen = |[x, y]: [i32; 2]| {
        let area = tile.scene.screen.area;
        (area.left..area.right).contains(&(window.left + x)) && (area.top..area.bottom).contains(&(window.top + y))
    };
    store.for_each_row(window, &tile.wanted.union(seen), &mut |y, row| {
        for place in
            (0..window.width() as i32).map(|x| [x, y as i32]).filter(|&place| is_inner(place) || is_seen(place))
        {
            let bytes = &mut row[(window.left + place[0]) as usize * size..][..size];
            let (id, values) = gbuffer.get(place);
            if !is_seen(place) {
                bytes.fill(0);
                continue;
            } else if is_inner(place) {
                bytes[..COVERAGE].fill(0);
                (9..(size - COVERAGE) * 8 / pattern.count).for_each(|unused| set_claims(bytes, pattern, unused, 0));
                bytes[COVERAGE + (9 * pattern.count).div_ceil(8)..].fill(0);
                if id != NOBODY {
                    bytes[..NEARNESS].copy_from_slice(&id.0.to_le_bytes());
                    encode(values, bytes);
                }
            }
            for (neighbour, [across, down]) in NEIGHBOURS.into_iter().enumerate() {
                let claimed = [place[0] + across, place[1] + down];
                if is_inner(claimed) && is_seen(claimed) {
                    let (block, pixel) = pixel_at(claimed[0] as usize, claimed[1] as usize);
                    let mask = gbuffer.claims[block][8 - neighbour][pixel] ^ if id == NOBODY { -1 } else { 0 };
                    set_claims(bytes, pattern, neighbour, mask);
                } else if is_inner(place) && !is_seen(claimed) {
                    set_claims(bytes, pattern, neighbour, 0);
                }
            }
        }
    });
}

fn set_claims(bytes: &mut [u8], pattern: &Pattern, neighbour: usize, mask: i32) {
    let bit = neighbour * pattern.count;
    let [field, mask] = [-1, mask].map(|bits| ((bits & pattern.all() as i32) << (bit % 8)).to_le_bytes());
    for (k, byte) in bytes[COVERAGE + bit / 8..][..pattern.count.div_ceil(8)].iter_mut().enumerate() {
        *byte = *byte & !field[k] | mask[k];
    }
}

/// Of the pixel in column `x` of a row, with `size` bytes to each.
#[inline(always)]
pub(super) fn id_at(row: &[u8], x: i32, size: usize) -> Id {
    Id(bytemuck::pod_read_unaligned::<i32>(&row[x as usize * size..][..NEARNESS]).to_le())
}

fn has(pixels: &PixelSet, [x, y]: [i32; 2]) -> bool {
    let (block, pixel) = pixel_at(x as usize, y as usize);
    pixels.get(block) >> pixel & 1 != 0
}

fn encode([nearness, across, down, red, green, blue]: [f32; 6], bytes: &mut [u8]) {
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

fn decode(bytes: &[u8]) -> [f32; 6] {
    let half = |low: u8, high: u8| from_half::<Scalar>(Scalar.i(i32::from(u16::from_le_bytes([low, high]))));
    let nearness = half(bytes[NEARNESS], bytes[NEARNESS + 1]).fast_clamp(0.0, 1.0);
    let [across, down] = [SLOPES, SLOPES + 1].map(|at| half(0, bytes[at]) * nearness);
    let [red, green, blue] = [0, 1, 2].map(|c| from_srgb(Scalar, f32::from(bytes[COLOR + c]) * (1.0 / 255.0)));
    [nearness, across, down, red, green, blue]
}
