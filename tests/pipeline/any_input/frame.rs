//! An arbitrary frame, drawn twice. The fuzzer runs this too.

use selvedge::{
    Background, DepthRange, Draw, Error, Format, Frame, Image, Light, Method, Rect, SampleCounts, ShadowMap,
    ShapeCoverage, Simd, Stats, Target, WorkspaceSize, render,
};

use super::dice::Dice;
use super::model::Model;
use super::state;
use crate::support::formats::FORMATS;
use crate::support::jobs::Backwards;
use crate::support::methods::{METHODS, SAMPLE_COUNTS};

/// Bytes before and after the target.
const GUARD: usize = 33;

struct Surface {
    size: [u32; 2],
    format: Format,
    stride: isize,
    dither: bool,
    refines: bool,
    /// Whether the target has these planes.
    has_stencil: bool,
    has_ids: bool,
    /// With its guards.
    before: Vec<u8>,
}

struct Planes {
    depth: Vec<f32>,
    stencil: Vec<u8>,
    ids: Vec<u8>,
}

impl Planes {
    fn new([width, height]: [u32; 2]) -> Self {
        let pixels = 0..width * height;
        Self {
            depth: pixels.clone().map(|index| (index / 3 % 5) as f32 / 4.0).collect(),
            stencil: pixels.clone().map(|index| (index / 2 % 3) as u8).collect(),
            ids: vec![7; pixels.len() * Format::Ids.bytes()],
        }
    }
}

/// Panics at a fault. Returns whether anything was shaded.
pub fn check(bytes: &[u8]) -> bool {
    let dice = &mut Dice(bytes.iter());
    let mut frame = options(dice);
    let mut surface = Surface::new(dice);
    let [width, height] = surface.size;
    surface.refines = matches!(frame.method, Method::Adaptive(_)) && dice.one_in(4);
    // Other methods refuse most of an engine's state, so they get it seldom.
    let is_sampled = matches!(frame.method, Method::None | Method::Msaa(_) | Method::Adaptive(_));
    let has_all_state = if is_sampled { !dice.one_in(4) } else { dice.one_in(30) };
    surface.has_ids = dice.one_in(3);
    if has_all_state {
        surface.has_stencil = dice.one_in(2);
        frame.keep_depth = surface.dither && !dice.one_in(3);
        frame.keep_stencil = surface.has_stencil && dice.one_in(2);
        frame.clear_stencil = dice.pick(&[0, 1, 255]);
        frame.signed_colors = matches!(surface.format, Format::Grey32Float | Format::Rgba16Float | Format::Rgba32Float);
    }

    let noise = dice.bytes(4 * 48 * 48);
    let sparse = Vec::from_iter(noise.iter().map(|&byte| byte.saturating_sub(220)));
    frame.refinement.mask = dice.one_in(8).then(|| Image::new(&sparse, width, height, Format::Grey8));
    if dice.one_in(8) {
        frame.refinement.samples = SampleCounts::Map(Image::new(&noise, width, height, Format::Grey8));
    }
    let mut shadow =
        ShadowMap::new(Image::new(&noise, 1 + dice.below(9) as u32, 7, Format::Grey32Float), dice.matrix());
    [shadow.bias, shadow.normal_offset] = dice.numbers(30);
    let lights = Vec::from_iter((0..dice.below(4)).map(|_| {
        let mut light = Light::point(dice.numbers(20), dice.number(20));
        light.diffuse = dice.numbers(10).map(f32::abs);
        light.shadow = dice.one_in(3).then_some(&shadow);
        light
    }));
    frame.lights.sources = &lights;

    let mut other = frame;
    let jobs = Backwards(dice.below(5));
    other.simd = dice.pick(&[Simd::Scalar, Simd::Auto, Simd::Bits128, Simd::Bits256]);
    other.jobs = Some(&jobs as _);
    let spare_bytes = dice.pick(&[0, 1, 40, 900]) * dice.below(256);
    let band_rows = dice.below(24) as u32;

    let models = Vec::from_iter((0..=dice.below(5)).map(|_| Model::new(dice)));
    let textures = Vec::from_iter(models.iter().map(|model| model.texture(dice)));
    let extras = Vec::from_iter(models.iter().map(Model::attributes));
    let mut draws = Vec::from_iter(models.iter().zip(&textures).map(|(model, texture)| model.draw(dice, texture)));
    for (draw, extra) in draws.iter_mut().zip(&extras) {
        if draw.texture.is_some_and(|texture| texture.is_cube) {
            draw.mesh.extras = std::slice::from_ref(extra);
        }
        state::for_any_method(dice, draw);
        if has_all_state {
            state::for_sampled_methods(dice, draw);
        }
    }

    let Ok(size) = WorkspaceSize::new(&frame, surface.size, 2000) else { return false };
    let (outcome, after, planes) = surface.draw(&frame, &draws, &mut vec![0; size.recommended]);
    surface.assert_only_pixels_changed(&after, outcome.is_ok());
    let small = &mut vec![dice.byte(); size.minimum + spare_bytes + 1][1..];
    let (other_outcome, other_after, other_planes) = surface.draw(&other, &draws, small);
    assert_eq!(outcome.err(), other_outcome.err());
    let first_difference = after.iter().zip(&other_after).position(|(one, other)| one != other);
    assert_eq!(first_difference, None, "{:?} {:?} {:?}: pixels differ", frame.method, surface.format, other.simd);
    assert!(planes.depth == other_planes.depth, "{:?}: depths differ", frame.method);
    assert!(planes.stencil == other_planes.stencil, "{:?}: stencils differ", frame.method);
    assert!(planes.ids == other_planes.ids, "{:?}: ids differ", frame.method);

    let reads_the_image = frame.refinement.pixel_limit.is_some() || frame.refinement.color_edges.is_some();
    if outcome.is_ok() && band_rows > 0 && !surface.refines && !reads_the_image && frame.background != Background::Keep
    {
        surface.assert_bands_match(&other, &draws, small, band_rows, &after);
    }
    outcome.is_ok_and(|stats| stats.shaded_fragments > 0)
}

fn options(dice: &mut Dice) -> Frame<'static> {
    let mut frame = Frame::default();
    frame.method = match dice.pick(METHODS) {
        Method::Msaa(_) => Method::Msaa(dice.pick(&SAMPLE_COUNTS)),
        Method::Adaptive(_) => Method::Adaptive(dice.pick(&SAMPLE_COUNTS)),
        Method::AggregateLayers(_) => Method::AggregateLayers(1 + dice.below(8) as u32),
        other => other,
    };
    frame.view_projection = dice.matrix();
    frame.eye = dice.numbers(20);
    frame.background = if dice.one_in(5) { Background::Keep } else { Background::Color(dice.numbers(3).map(f32::abs)) };
    frame.depth_range = dice.pick(&[DepthRange::ZeroToOne, DepthRange::MinusOneToOne]);
    frame.reversed_z = dice.one_in(2);
    frame.y_down = dice.one_in(2);
    [frame.viewport, frame.scissor] = [(); 2].map(|()| state::seldom_a_rect(dice));
    frame.lights.shininess = dice.pick(&[32, 0, 1, u32::MAX]);
    frame.surfaces.per_pixel = dice.pick(&[3, 2, 4]);
    frame.shape_coverage =
        dice.pick(&[ShapeCoverage::Mask, ShapeCoverage::Mask, ShapeCoverage::Sample, ShapeCoverage::Pixel]);
    frame.refinement.intersections = !dice.one_in(6);
    frame.refinement.pixel_limit = dice.one_in(6).then(|| dice.below(200));
    frame.refinement.color_edges = dice.one_in(8).then(|| dice.number(10).abs() / 8.0);
    if dice.one_in(8) {
        frame.refinement.samples =
            SampleCounts::Foveated { gaze: dice.numbers(20), radius: dice.number(20).abs() * 9.0 };
    }
    frame
}

impl Surface {
    fn new(dice: &mut Dice) -> Self {
        let size = [(); 2].map(|()| 1 + dice.below(48) as u32);
        let format = dice.pick(&FORMATS);
        let pitch = size[0] as usize * format.bytes() + dice.pick(&[0, 0, 1, 13]);
        let before = dice.bytes(2 * GUARD + pitch * size[1] as usize);
        Self {
            size,
            format,
            stride: dice.pick(&[1, -1]) * pitch as isize,
            dither: dice.one_in(2),
            refines: false,
            has_stencil: false,
            has_ids: false,
            before,
        }
    }

    fn row(&self, y: u32) -> std::ops::Range<usize> {
        let start =
            GUARD + (if self.stride < 0 { self.size[1] - 1 - y } else { y }) as usize * self.stride.unsigned_abs();
        start..start + self.size[0] as usize * self.format.bytes()
    }

    fn draw(&self, frame: &Frame, draws: &[Draw], workspace: &mut [u8]) -> (Result<Stats, Error>, Vec<u8>, Planes) {
        let [width, height] = self.size;
        let mut after = self.before.clone();
        let mut planes = Planes::new(self.size);
        let image = Image::new_mut(&mut after[GUARD..], width, height, self.format).with_stride(self.stride);
        let mut target = if self.refines { Target::refine(image) } else { Target::new(image) };
        self.equip(&mut target, &mut planes);
        let outcome = render(frame, draws, target, workspace);
        assert!(
            planes.depth.iter().all(|depth| (0.0..=1.0).contains(depth)),
            "{:?}: a depth is out of range",
            frame.method
        );
        (outcome, after, planes)
    }

    fn equip<'a>(&self, target: &mut Target<'a>, planes: &'a mut Planes) {
        let image = |bytes, format| Image::new_mut(bytes, self.size[0], self.size[1], format);
        target.dither = self.dither;
        target.depth = self.dither.then_some(image(bytemuck::cast_slice_mut(&mut planes.depth), Format::Grey32Float));
        target.stencil = self.has_stencil.then_some(image(&mut planes.stencil, Format::Grey8));
        target.ids = self.has_ids.then_some(image(&mut planes.ids, Format::Ids));
    }

    fn assert_only_pixels_changed(&self, after: &[u8], was_drawn: bool) {
        let mut expected = self.before.clone();
        for y in (0..self.size[1]).filter(|_| was_drawn) {
            expected[self.row(y)].copy_from_slice(&after[self.row(y)]);
        }
        assert!(after == expected, "a byte outside the picture changed, or one of a frame that was refused");
    }

    fn assert_bands_match(&self, frame: &Frame, draws: &[Draw], workspace: &mut [u8], rows: u32, whole: &[u8]) {
        let scissor = frame.scissor.unwrap_or(Rect { x: 0, y: 0, width: self.size[0], height: 0 });
        let [left, right] =
            [scissor.x, scissor.x + scissor.width as i32].map(|x| x.clamp(0, self.size[0] as i32) as usize);
        let columns = left * self.format.bytes()..right * self.format.bytes();
        let row_bytes = self.row(0).len();
        let mut sink = |top: u32, band: Image<&[u8]>| {
            for (row, y) in band.bytes.chunks(row_bytes).zip(top..top + band.height) {
                assert!(
                    row[columns.clone()] == whole[self.row(y)][columns.clone()],
                    "{:?}: row {y} differs in bands",
                    frame.method
                );
            }
        };
        let mut band = vec![0; row_bytes * rows as usize];
        let mut planes = Planes::new(self.size);
        let mut target =
            Target::bands(Image::new_mut(&mut band, self.size[0], rows, self.format), self.size[1], &mut sink);
        self.equip(&mut target, &mut planes);
        render(frame, draws, target, workspace).unwrap();
    }
}
