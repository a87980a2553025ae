//! TGAA's filter alone, on G-buffers written here from the documented layout.

use selvedge::{ErrorKind, Method, TgaaBuffer};

use crate::support::*;

/// The sub-pixels of a pixel with four, from its top left corner.
const SUBPIXELS: [[f32; 2]; 4] = [[0.125, 0.625], [0.375, 0.125], [0.625, 0.875], [0.875, 0.375]];
/// Half floats.
const NEAR: u16 = 0x3A00;
const FAR: u16 = 0x3400;

struct GBuffer(Vec<[u8; 16]>);

impl GBuffer {
    fn new() -> Self {
        Self(vec![[0; 16]; 40 * 36])
    }

    fn set(&mut self, [x, y]: [u32; 2], id: u32, nearness: u16, srgb: [u8; 3], covers: impl Fn(f32, f32) -> bool) {
        let is_covered = |bit: &u32| {
            let [across, down] = SUBPIXELS[*bit as usize % 4];
            let neighbour = bit / 4;
            covers((x + neighbour % 3) as f32 - 1.0 + across, (y + neighbour / 3) as f32 - 1.0 + down)
        };
        let coverage: u64 = (0..36).filter(is_covered).map(|bit| 1 << bit).sum();
        let fields = [&id.to_le_bytes()[..], &nearness.to_le_bytes(), &[0, 0], &srgb, &coverage.to_le_bytes()[..5]];
        self.0[(y * 40 + x) as usize].copy_from_slice(&fields.concat());
    }

    fn fill(&mut self, mut set: impl FnMut(&mut Self, [u32; 2])) {
        (0..40 * 36).for_each(|index| set(self, [index % 40, index / 40]));
    }

    fn filtered(&mut self) -> Picture {
        let mut buffer = TgaaBuffer::new(self.0.as_flattened_mut(), SIZE, 4).unwrap();
        Picture::drawn(|target| buffer.filter(&frame(Method::None), target, &mut workspace()))
    }
}

#[test]
fn the_nearest_claim_wins_and_the_background_claims_the_rest() {
    let mut gbuffer = GBuffer::new();
    gbuffer.fill(|gbuffer, place| match place[0] {
        ..10 => gbuffer.set(place, u32::MAX, NEAR, [255, 0, 0], |x, _| x < 10.25),
        10..28 => gbuffer.set(place, 7, FAR, [0, 255, 0], |x, _| x < 27.75),
        _ => {}
    });
    let picture = gbuffer.filtered();
    picture.assert_column(9, RED);
    picture.assert_column(10, [0.25, 0.75, 0.0, 1.0]);
    picture.assert_column(27, [0.0, 0.75, 0.0, 1.0]);
    picture.assert_column(28, BLACK);
}

#[test]
fn the_winners_samples_count_by_their_inverse_squared_distance() {
    let mut gbuffer = GBuffer::new();
    let covers = |x: f32, _| x < 10.25;
    gbuffer.set([9, 4], 1, NEAR, [255, 0, 0], covers);
    gbuffer.set([9, 5], 1, NEAR, [0, 255, 0], covers);
    gbuffer.set([9, 6], 2, FAR, [0, 0, 255], covers);
    let [red, green] = [4.5f32, 5.5].map(|y| 1.0 / (0.625f32.powi(2) + (5.625 - y).powi(2)));
    assert_near(gbuffer.filtered().at(10, 5), [red / (red + green) / 4.0, green / (red + green) / 4.0, 0.0, 1.0], 1e-5);
}

#[test]
fn isolated_subpixels_smooth_a_step_of_ids_and_leave_a_straight_edge() {
    let mut gbuffer = GBuffer::new();
    gbuffer.fill(|gbuffer, [x, y]| {
        let is_white = y >= if x < 20 { 10 } else { 11 };
        gbuffer.set([x, y], 1 + u32::from(is_white), NEAR, [255 * u8::from(is_white); 3], |_, _| false);
    });
    let picture = gbuffer.filtered();
    assert_eq!(picture.stats.isolated_subpixels, 4 * 40 * 36);
    let [far, before, beside, after] = [[5, 10], [18, 10], [19, 10], [20, 10]].map(|[x, y]| picture.at(x, y)[0]);
    assert!(
        far > 0.9 && far > before && before > beside && beside > after && after > 0.1,
        "{far} {before} {beside} {after}"
    );
    assert_eq!([picture.at(0, 0), picture.at(39, 35)], [BLACK, WHITE]);
}

/// The step lies in the next tile for some, and a run that is cut short at two pixels would give all one shade.
#[test]
fn the_estimate_follows_a_step_for_eight_pixels_along_either_axis() {
    for is_upright in [false, true] {
        let turned = |[along, across]: [u32; 2]| if is_upright { [across, along] } else { [along, across] };
        let mut gbuffer = GBuffer::new();
        gbuffer.fill(|gbuffer, place| {
            let [along, across] = turned(place);
            let is_white = across >= if along < 33 { 10 } else { 11 };
            gbuffer.set(place, 1 + u32::from(is_white), NEAR, [255 * u8::from(is_white); 3], |_, _| false);
        });
        let picture = gbuffer.filtered();
        let shades: Vec<f32> = (25..33).map(|along| turned([along, 10])).map(|[x, y]| picture.at(x, y)[0]).collect();
        assert!(shades.windows(2).all(|pair| pair[0] > pair[1] + 0.005), "{shades:?}");
    }
}

/// A white square of cells a quarter of a pixel wide, whose centres' triangles claim what lies within their edges.
#[test]
fn the_papers_claims_let_the_background_through() {
    let mut gbuffer = GBuffer::new();
    for [x, y] in (4..14).flat_map(|x| (4..14).map(move |y| [x, y])) {
        let in_cell = |place: f32, pixel: u32| (0.5..0.75).contains(&(place - pixel as f32));
        gbuffer.set([x, y], y * 40 + x, NEAR, [255; 3], |across, down| in_cell(across, x) && in_cell(down, y));
    }
    assert_eq!(gbuffer.filtered().at(4, 8), BLACK);
}

#[test]
fn drawing_and_then_filtering_gives_the_frame_but_for_eight_bit_colours() {
    let sheets = crowd(5);
    for (count, pixel_bytes) in [(4, 16), (16, 32)] {
        let frame = frame(Method::Tgaa(count));
        let draws = draws(&sheets[..12]);
        assert_eq!(TgaaBuffer::bytes_needed(SIZE, count), Ok(40 * 36 * pixel_bytes));
        let mut bytes = vec![0x77; 40 * 36 * pixel_bytes + 1];
        let mut buffer = TgaaBuffer::new(&mut bytes[1..], SIZE, count).unwrap();
        buffer.draw(&frame, &draws, &mut workspace()).unwrap();
        let alone = Picture::drawn(|target| buffer.filter(&frame, target, &mut workspace()));
        let whole = Picture::of(&frame, &draws);
        assert_eq!(alone.stats.isolated_subpixels, whole.stats.isolated_subpixels);
        alone.pixels.iter().zip(whole.pixels).for_each(|(&color, expected)| assert_near(color, expected, 0.005));

        buffer.draw(&frame, &[], &mut workspace()).unwrap();
        assert!(bytes[1..].iter().all(|&byte| byte == 0));
    }
}

#[test]
fn any_bytes_give_finite_pixels_and_bad_counts_are_named() {
    let mut gbuffer = GBuffer::new();
    fastrand::Rng::with_seed(6).fill(gbuffer.0.as_flattened_mut());
    assert!(gbuffer.filtered().pixels.as_flattened().iter().all(|channel| (0.0..1.001).contains(channel)));
    assert_eq!(TgaaBuffer::bytes_needed(SIZE, 8).unwrap_err().kind, ErrorKind::SampleCount);
    assert_eq!(TgaaBuffer::new(gbuffer.0.as_flattened_mut(), SIZE, 16).err().unwrap().kind, ErrorKind::BufferTooSmall);
}
