//! Scenes in pixel coordinates, drawn to linear floats.

use selvedge::{
    Background, Blend, DepthTest, Draw, Format, Frame, Image, Mesh, Method, Simd, Stream, Target, WorkspaceSize, render,
};

pub const AGGREGATES: [Method; 4] =
    [Method::Aggregate, Method::AggregateLayers(1), Method::AggregateLayers(2), Method::AggregateLayers(8)];
pub const ALL: [Method; 5] = [Method::Fine, AGGREGATES[0], AGGREGATES[1], AGGREGATES[2], AGGREGATES[3]];

pub type Color = [f32; 4];
pub const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: Color = [0.0, 0.0, 1.0, 1.0];

/// Column, row and depth.
pub type Point = [f32; 3];
pub type Triangle = [Point; 3];

/// A draw of one colour.
#[derive(Clone)]
pub struct Part {
    pub triangles: Vec<Triangle>,
    pub color: Color,
    pub blend: Blend,
    pub test: DepthTest,
    pub writes: bool,
    /// Alpha at each vertex, cut at a half.
    pub alphas: Option<fn(Point) -> f32>,
}

pub fn part(color: Color, triangles: Vec<Triangle>) -> Part {
    Part { triangles, color, blend: Blend::Opaque, test: DepthTest::Nearer, writes: true, alphas: None }
}

/// Square, and blue where nothing is drawn.
pub struct Scene {
    /// A power of two, so that points on the sub-pixel grid stay on it.
    pub side: u32,
    pub parts: Vec<Part>,
}

#[derive(PartialEq)]
pub struct Picture {
    pub colors: Vec<Color>,
    pub depths: Vec<f32>,
}

impl Scene {
    pub fn frame(&self, method: Method) -> Frame<'static> {
        let mut frame = Frame::default();
        let scale = 2.0 / self.side as f32;
        frame.method = method;
        frame.y_down = true;
        frame.background = Background::Color(BLUE);
        frame.view_projection[0] = scale;
        frame.view_projection[5] = scale;
        frame.view_projection[12] = -1.0;
        frame.view_projection[13] = -1.0;
        frame
    }

    pub fn with_draws<R>(&self, user: impl FnOnce(&[Draw]) -> R) -> R {
        let colors = |part: &Part| {
            let points = part.triangles.as_flattened().iter();
            part.alphas.map(|alpha| points.map(|&point| [1.0, 1.0, 1.0, alpha(point)]).collect::<Vec<_>>())
        };
        let colors: Vec<_> = self.parts.iter().map(colors).collect();
        let draws = self.parts.iter().zip(&colors).map(|(part, colors)| {
            let mut draw = Draw::new(Mesh::new(part.triangles.as_flattened()));
            draw.color = part.color;
            draw.blend = part.blend;
            draw.depth_test = part.test;
            draw.depth_write = part.writes;
            draw.mesh.colors = colors.as_deref().map(Stream::floats);
            draw.alpha_cutoff = part.alphas.map(|_| 0.5);
            draw
        });
        user(&draws.collect::<Vec<_>>())
    }

    pub fn workspace(&self, method: Method) -> WorkspaceSize {
        let triangles = self.parts.iter().map(|part| part.triangles.len()).sum();
        WorkspaceSize::new(&self.frame(method), [self.side; 2], triangles).unwrap()
    }

    pub fn draw(&self, method: Method) -> Picture {
        self.draw_in(method, Simd::Auto, self.workspace(method).recommended)
    }

    pub fn draw_in(&self, method: Method, simd: Simd, bytes: usize) -> Picture {
        let mut frame = self.frame(method);
        frame.simd = simd;
        self.develop(|target| {
            _ = self.with_draws(|draws| render(&frame, draws, target, &mut vec![0xA5; bytes])).unwrap()
        })
    }

    pub fn develop(&self, draw: impl FnOnce(Target)) -> Picture {
        let side = self.side;
        let len = self.side.pow(2) as usize;
        let mut colors = vec![[f32::NAN; 4]; len];
        let mut depths = vec![f32::NAN; len];
        let mut target =
            Target::new(Image::new_mut(bytemuck::cast_slice_mut(&mut colors), side, side, Format::Rgba32Float));
        target.depth = Some(Image::new_mut(bytemuck::cast_slice_mut(&mut depths), side, side, Format::Grey32Float));
        draw(target);
        Picture { colors, depths }
    }
}

impl Picture {
    /// Panics unless each pixel is within `tolerance` of what `expected` gives for its column and row.
    #[track_caller]
    pub fn assert_near(&self, tolerance: f32, case: impl std::fmt::Debug, expected: impl Fn(usize, usize) -> Color) {
        let side = self.colors.len().isqrt();
        for (index, color) in self.colors.iter().enumerate() {
            let [x, y] = [index % side, index / side];
            let wanted = expected(index % side, index / side);
            let is_near = color.iter().zip(wanted).all(|(ours, wanted)| (ours - wanted).abs() <= tolerance);
            assert!(is_near, "{case:?}: pixel {x}, {y} is {color:?}, not {wanted:?}");
        }
    }
}

pub fn snapped(value: f32) -> f32 {
    (value * 256.0).round() / 256.0
}

/// `cells` by `cells` quads over the unit square, which `place` puts in the picture.
pub fn grid(cells: usize, place: impl Fn(f32, f32) -> Point) -> Vec<Triangle> {
    let at = |x: usize, y: usize| place(x as f32 / cells as f32, y as f32 / cells as f32);
    let quad = |(x, y)| [[at(x, y), at(x + 1, y), at(x + 1, y + 1)], [at(x, y), at(x + 1, y + 1), at(x, y + 1)]];
    (0..cells * cells).map(|cell| (cell % cells, cell / cells)).flat_map(quad).collect()
}

/// A skewed sheet that covers a picture of this side.
pub fn sheet(side: u32, cells: usize, depth: impl Fn(f32, f32) -> f32) -> Vec<Triangle> {
    grid(cells, |u, v| {
        let [x, y] = [1.3 * u + 0.11 * v - 0.2, 1.3 * v - 0.07 * u - 0.1].map(|along| snapped(along * side as f32));
        [x, y, depth(x, y)]
    })
}

/// Each within `size` pixels of a point in the picture, on the sub-pixel grid.
pub fn scattered(random: &mut fastrand::Rng, side: u32, size: f32, count: usize) -> Vec<Triangle> {
    let mut triangle = || {
        let [x, y] = [(); 2].map(|()| random.f32() * side as f32);
        [(); 3].map(|()| {
            let [x, y] = [x, y].map(|middle| snapped(middle + size * (2.0 * random.f32() - 1.0)));
            [x, y, 0.1 + 0.8 * random.f32()]
        })
    };
    (0..count).map(|_| triangle()).collect()
}

/// Draws of crossing triangles of many sizes. With `ordered`, in every blend and depth mode.
pub fn jumble(seed: u64, side: u32, ordered: bool) -> Scene {
    use {Blend::*, DepthTest::*};
    let random = &mut fastrand::Rng::with_seed(seed);
    let mut part = |index: usize| {
        let (size, count) = [(0.3, 300), (2.0, 60), (9.0, 12), (60.0, 2), (9000.0, 1)][index % 5];
        let mut part = part([random.f32(), random.f32(), random.f32(), 0.6], scattered(random, side, size, count));
        if ordered && random.bool() {
            part.blend = random.choice([Opaque, Alpha, Premultiplied, Add, Multiply]).unwrap();
            part.test = random.choice([Nearer, Nearer, NearerOrEqual, NotEqual, Farther, Always, Never]).unwrap();
            part.writes = seed.is_multiple_of(2) && random.bool();
        }
        part
    };
    Scene { side, parts: (0..12).map(&mut part).collect() }
}

pub fn blended(blend: Blend, [red, green, blue, alpha]: Color, under: Color) -> Color {
    let source = [red, green, blue, 1.0];
    std::array::from_fn(|c| {
        let value = match blend {
            Blend::Alpha => source[c] * alpha + under[c] * (1.0 - alpha),
            Blend::Premultiplied => [red, green, blue, alpha][c] + under[c] * (1.0 - alpha),
            Blend::Add => source[c] * alpha + under[c],
            Blend::Multiply => under[c] * (source[c] * alpha + 1.0 - alpha),
            _ => source[c],
        };
        if c == 3 { value.min(1.0) } else { value }
    })
}

pub fn passes(test: DepthTest, depth: f64, stored: f64) -> bool {
    match test {
        DepthTest::Nearer => depth < stored,
        DepthTest::NearerOrEqual => depth <= stored,
        DepthTest::Equal => depth == stored,
        DepthTest::NotEqual => depth != stored,
        DepthTest::Farther => depth > stored,
        DepthTest::FartherOrEqual => depth >= stored,
        DepthTest::Always => true,
        _ => false,
    }
}
