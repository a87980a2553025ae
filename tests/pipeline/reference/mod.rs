//! A plain renderer that tries every triangle at every sample, in `f64` and `i128`. It shares no code with the core.
//!
//! Where rounding could decide a sample either way, it says that it has no answer for the pixel.

mod merging;
mod shading;
mod texture;
mod triangle;
mod vertices;

use glam::{DVec2, DVec4, Vec4};
use selvedge::{Background, Blend, DepthTest, Method, Rect};

pub use self::texture::{sample, sample_cube};
pub use self::triangle::Triangle;
pub use self::vertices::Vertex;

use crate::support::picture::Picture;
use crate::support::planes::{NO_ID, Planes};
use crate::support::scene::Scene;
use crate::support::{distance, places};

/// The row of the sample in each column of an N by N grid over the pixel.
const PATTERNS: [&[u8]; 7] = [
    &[0],
    &[0, 1],
    &[2, 0, 3, 1],
    &[1, 4, 7, 2, 5, 0, 3, 6],
    &[4, 12, 8, 1, 15, 6, 10, 2, 13, 5, 9, 0, 14, 7, 3, 11],
    &[
        27, 8, 18, 2, 13, 23, 29, 9, 3, 17, 22, 28, 12, 7, 1, 19, 25, 14, 31, 4, 10, 21, 26, 15, 6, 0, 20, 11, 30, 24,
        5, 16,
    ],
    &[
        56, 27, 9, 38, 17, 45, 1, 53, 24, 62, 32, 10, 40, 18, 48, 57, 3, 26, 34, 11, 43, 19, 51, 59, 4, 30, 39, 14, 22,
        47, 7, 55, 63, 33, 41, 25, 16, 0, 50, 8, 36, 58, 21, 44, 29, 13, 52, 5, 37, 61, 20, 46, 28, 12, 2, 54, 35, 42,
        23, 60, 15, 6, 49, 31,
    ],
];

/// For `f32` arithmetic and the core's polynomial curves.
const COLOR_TOLERANCE: f64 = 1.5e-3;

/// In pixels from a pixel's top left corner.
pub fn sample_places(count: u32) -> impl Iterator<Item = DVec2> {
    let rows = PATTERNS[count.ilog2() as usize].iter();
    rows.zip(0u8..).map(move |(&row, column)| (DVec2::new(column.into(), row.into()) + 0.5) / f64::from(count))
}

/// A value, and how far a correct renderer may be from it.
#[derive(Clone, Copy)]
pub struct Loose<T> {
    pub value: T,
    pub slack: f64,
}

pub struct Pixel {
    pub color: Loose<DVec4>,
    /// Of the first sample, as a depth buffer holds it.
    pub depth: Loose<f64>,
    /// Of the first sample too.
    pub stencil: u8,
    pub id: [u32; 4],
    pub is_doubtful: bool,
}

impl Pixel {
    pub fn allows(&self, color: [f32; 4]) -> bool {
        f64::from(distance(color, self.color.value.as_vec4().to_array())) <= self.color.slack + COLOR_TOLERANCE
    }
}

struct Sample {
    place: DVec2,
    /// From 0 at the near plane to 1 at the far.
    depth: Loose<f64>,
    /// Whether that is still the depth that an earlier frame left for the whole pixel.
    is_kept: bool,
    color: Loose<DVec4>,
    stencil: u8,
    id: [u32; 4],
    /// An opaque triangle that has not been shaded yet.
    owner: Option<usize>,
}

pub fn render(scene: &Scene, count: u32) -> Vec<Pixel> {
    render_over(scene, &Planes::untouched(scene), count, DVec2::splat(0.5))
}

/// `depth_point` is where in a pixel triangles are compared with a kept depth.
pub fn render_over(scene: &Scene, before: &Planes, count: u32, depth_point: DVec2) -> Vec<Pixel> {
    let frame = &scene.frame;
    let triangles = Triangle::all_of(scene);
    let pixels = places(scene.size).enumerate().map(|(index, place)| {
        let is_written = holds(frame.scissor, place);
        let background = match frame.background {
            Background::Color(color) if is_written => color,
            _ => before.color[index],
        };
        let kept = f64::from(before.depth[index]);
        let depth = match (frame.keep_depth, frame.reversed_z) {
            (false, _) => 1.0,
            (true, false) => kept,
            (true, true) => 1.0 - kept,
        };
        let corner = DVec2::from_array(place.map(f64::from));
        let empty = |place| Sample {
            place: corner + place,
            depth: Loose { value: depth, slack: 0.0 },
            is_kept: frame.keep_depth,
            color: Loose { value: Vec4::from_array(background).as_dvec4(), slack: 0.0 },
            stencil: if frame.keep_stencil || !is_written { before.stencil[index] } else { frame.clear_stencil },
            id: if is_written { NO_ID } else { before.ids[index] },
            owner: None,
        };
        let reaches = |triangle: &&Triangle| {
            let is_within =
                holds(triangle.draw.viewport.or(frame.viewport), place) && holds(triangle.draw.scissor, place);
            is_written && is_within && triangle.is_near(corner + 0.5)
        };
        let triangles = Vec::from_iter(triangles.iter().filter(reaches));
        let samples = &mut Vec::from_iter(sample_places(count).map(empty));
        let mut pixel = draw_pixel(scene, &triangles, corner + depth_point, samples);
        pixel.depth.value = if is_written { pixel.depth.value } else { kept };
        pixel
    });
    pixels.collect()
}

pub fn holds(rect: Option<Rect>, [x, y]: [u32; 2]) -> bool {
    let within = |at: u32, start: i32, len: u32| (0..i64::from(len)).contains(&(i64::from(at) - i64::from(start)));
    rect.is_none_or(|rect| within(x, rect.x, rect.width) && within(y, rect.y, rect.height))
}

fn draw_pixel(scene: &Scene, triangles: &[&Triangle], depth_point: DVec2, samples: &mut [Sample]) -> Pixel {
    let mut is_doubtful = false;
    let kept = samples[0].depth;
    let has_one_point = samples.len() == 1 && samples[0].place == depth_point;
    for (index, triangle) in triangles.iter().enumerate() {
        let draw = triangle.draw;
        let keeps_the_nearest = matches!(draw.depth_test, DepthTest::Nearer | DepthTest::NearerOrEqual);
        let face = draw.stencil.map(|both| if triangle.is_front { both.front } else { both.back }).unwrap_or_default();
        let mut covered = Vec::new();
        let mut passed = Vec::new();
        for (nth, sample) in samples.iter_mut().enumerate() {
            let Some(depth) = triangle.depth_at(sample.place, &mut is_doubtful) else { continue };
            covered.push(sample.place);
            let for_kept = if has_one_point { depth } else { triangle.plane_depth_at(depth_point) };
            let tested = if sample.is_kept { for_kept } else { depth };
            let passes_depth = passes(draw.depth_test, tested, sample.depth, &mut is_doubtful);
            // In front of what this frame has drawn, but behind the kept depth: either answer is allowed.
            is_doubtful |= scene.frame.keep_depth
                && (passes_depth && keeps_the_nearest && !has_one_point)
                && !passes(draw.depth_test, for_kept, kept, &mut is_doubtful);
            let matters = passes_depth || draw.stencil.is_some();
            if matters
                && shading::survives_alpha_test(triangle, sample.place, &mut is_doubtful)
                && merging::apply_stencil(face, passes_depth, &mut sample.stencil)
            {
                passed.push((nth, depth));
            }
        }
        let is_opaque = draw.blend == Blend::Opaque && draw.blend_function.is_none() && draw.color_mask == [true; 4];
        let can_wait = is_opaque && draw.stencil.is_none() && draw.depth_write && keeps_the_nearest;
        let source = (!can_wait && !passed.is_empty()).then(|| {
            shade_owners(scene, triangles, samples);
            shade(scene, triangle, &covered)
        });
        for (nth, depth) in passed {
            let sample = &mut samples[nth];
            sample.depth = if draw.depth_write { depth } else { sample.depth };
            sample.is_kept &= !draw.depth_write;
            sample.id = if draw.color_mask == [false; 4] { sample.id } else { triangle.id };
            match source {
                Some(source) => sample.color = merging::blend(&scene.frame, draw, source, sample.color),
                None => sample.owner = Some(index),
            }
        }
    }
    shade_owners(scene, triangles, samples);
    let share = 1.0 / samples.len() as f64;
    let value = samples.iter().map(|sample| sample.color.value * share).sum();
    let color = Loose { value, slack: samples.iter().map(|sample| sample.color.slack * share).sum() };
    let Sample { mut depth, stencil, id, .. } = samples[0];
    depth.value = if scene.frame.reversed_z { 1.0 - depth.value } else { depth.value };
    Pixel { color, depth, stencil, id, is_doubtful }
}

/// Shades each triangle once, at the centroid of the samples that it kept.
fn shade_owners(scene: &Scene, triangles: &[&Triangle], samples: &mut [Sample]) {
    while let Some(owner) = samples.iter().find_map(|sample| sample.owner) {
        let owned: Vec<&mut Sample> = samples.iter_mut().filter(|sample| sample.owner == Some(owner)).collect();
        let color = shade(scene, triangles[owner], &Vec::from_iter(owned.iter().map(|sample| sample.place)));
        owned.into_iter().for_each(|sample| {
            sample.color = color;
            sample.owner = None;
        });
    }
}

fn shade(scene: &Scene, triangle: &Triangle, places: &[DVec2]) -> Loose<DVec4> {
    let centroid = places.iter().sum::<DVec2>() / places.len() as f64;
    shading::shade(
        &scene.frame,
        triangle,
        if triangle.draw.shade_at_centre { centroid.floor() + 0.5 } else { centroid },
    )
}

fn passes(test: DepthTest, depth: Loose<f64>, stored: Loose<f64>, is_doubtful: &mut bool) -> bool {
    let behind = depth.value - stored.value;
    *is_doubtful |= behind != 0.0 && behind.abs() < depth.slack + stored.slack;
    match test {
        DepthTest::Nearer => behind < 0.0,
        DepthTest::NearerOrEqual => behind <= 0.0,
        DepthTest::Equal => behind == 0.0,
        DepthTest::NotEqual => behind != 0.0,
        DepthTest::Farther => behind > 0.0,
        DepthTest::FartherOrEqual => behind >= 0.0,
        DepthTest::Always => true,
        DepthTest::Never => false,
        _ => unimplemented!("{test:?}"),
    }
}

/// The reference as a picture, doubtful pixels too.
pub fn picture(scene: &Scene, count: u32) -> Picture {
    let pixels = render(scene, count).iter().map(|pixel| pixel.color.value.as_vec4().to_array()).collect();
    let (depth, importance, fragment_counts, stats) = Default::default();
    Picture { size: scene.size, pixels, depth, importance, fragment_counts, stats, label: "the reference".into() }
}

/// Checks `none`, and `msaa` and `adaptive` with `count` samples, in colour and depth.
#[track_caller]
pub fn assert_matches(scene: &Scene, count: u32) {
    let one = render(scene, 1);
    let many = render(scene, count);
    let sharp = many.iter().filter(|pixel| !pixel.is_doubtful && pixel.color.slack < 0.02).count();
    assert!(sharp > many.len() / 2, "{}: the reference is sure of only {sharp} pixels", scene.label);
    // Only where triangles share vertices may the adaptive method leave a pixel of several fragments as it was.
    let is_soup = scene.draws.iter().all(|draw| draw.mesh.vertex_count == 3 * draw.mesh.triangle_count());

    for method in [Method::None, Method::Msaa(count), Method::Adaptive(count)] {
        let picture = scene.inspect(method);
        scene.draw(method).assert_same(&picture);
        for (index, place) in places(scene.size).enumerate() {
            let (for_color, for_depth) = match method {
                Method::Msaa(_) => (&many[index], &many[index]),
                Method::Adaptive(_) if is_soup || picture.is_refined(place) => (&many[index], &one[index]),
                _ => (&one[index], &one[index]),
            };
            let label = &picture.label;
            let color = picture.pixels[index];
            let depth = f64::from(picture.depth[index]);
            let is_right = for_color.is_doubtful || for_color.allows(color);
            assert!(is_right, "{label}: {place:?} is {color:?}, not {}", for_color.color.value);
            let is_right = for_depth.is_doubtful || (depth - for_depth.depth.value).abs() <= for_depth.depth.slack;
            assert!(is_right, "{label}: the depth at {place:?} is {depth}, not {}", for_depth.depth.value);
        }
    }
}
