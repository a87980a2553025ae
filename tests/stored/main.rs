//! What users stored with release 0.1.0 still draws right. That release wrote the files in `data`, from the inputs that
//! each test describes. They are never written again: a new layout gets a file of its own.

mod buffers;
mod heights;
mod meshes;
mod mips;

use selvedge::{Background, Draw, Error, Format, Frame, Image, Method, Renderer, Stats, Target};

type Color = [f32; 4];

fn stored(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/stored/data/{name}.bin", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Over nothing. x and y are in pixels from the top left corner, and z is the depth.
fn flat_frame(method: Method, size: [u32; 2]) -> Frame<'static> {
    let [width, height] = size.map(|side| side as f32);
    let columns =
        [[2.0 / width, 0.0, 0.0, 0.0], [0.0, -2.0 / height, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [-1.0, 1.0, 0.0, 1.0]];
    let mut frame = Frame::default();
    frame.method = method;
    frame.view_projection = bytemuck::cast::<[[f32; 4]; 4], _>(columns);
    frame.background = Background::Color([0.0; 4]);
    frame
}

fn picture([width, height]: [u32; 2], draw: impl FnOnce(Target) -> Result<Stats, Error>) -> Vec<Color> {
    let mut pixels = vec![[f32::NAN; 4]; (width * height) as usize];
    let image = Image::new_mut(bytemuck::cast_slice_mut(&mut pixels), width, height, Format::Rgba32Float);
    draw(Target::new(image)).unwrap();
    pixels
}

fn rendered(frame: &Frame, size: [u32; 2], draws: &[Draw]) -> Vec<Color> {
    picture(size, |target| Renderer::with_threads(1).render(frame, draws, target))
}

/// The mean of `color_at` over 16x16 points in each pixel.
fn exact([width, height]: [u32; 2], color_at: impl Fn([f32; 2]) -> Color) -> Vec<Color> {
    let pixel = |index: u32| {
        let point =
            |n: u32| [index % width * 16 + n % 16, index / width * 16 + n / 16].map(|at| (at as f32 + 0.5) / 16.0);
        let colors = (0..256).map(|n| color_at(point(n)));
        colors.fold([0.0; 4], |sum, color| std::array::from_fn(|channel| sum[channel] + color[channel] / 256.0))
    };
    (0..width * height).map(pixel).collect()
}

/// No channel of any pixel is further off than `tolerance`.
#[track_caller]
fn assert_close(found: &[Color], wanted: &[Color], tolerance: f32, what: &str) {
    assert_eq!(found.len(), wanted.len());
    for (index, (found, wanted)) in found.iter().zip(wanted).enumerate() {
        let is_close = found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() <= tolerance);
        assert!(is_close, "{what}: pixel {index} is {found:?}, not {wanted:?}");
    }
}

/// Whether a point lies in a convex polygon that runs clockwise in the picture.
fn is_inside(polygon: &[[f32; 3]], [x, y]: [f32; 2]) -> bool {
    let mut edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    edges.all(|(from, to)| (to[0] - from[0]) * (y - from[1]) >= (to[1] - from[1]) * (x - from[0]))
}
