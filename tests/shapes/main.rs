//! Curves, implicit shapes, paths, height fields, lines and points, against their geometry.

mod curves;
mod fields;
mod implicit;
mod joins;
mod lines;
#[cfg(feature = "paths")]
mod paths;
mod rough_fields;

use selvedge::{Background, Draw, Format, Frame, Image, Matrix, Method, Simd, Target, WorkspaceSize, render};

pub const SIDE: usize = 48;

/// Each with how far off a picture's total coverage may be, for each pixel of outline.
pub const METHODS: [(Method, f32); 9] = [
    (Method::None, 0.08),
    (Method::Msaa(8), 0.02),
    (Method::Msaa(64), 0.01),
    (Method::Adaptive(16), 0.02),
    (Method::Surfaces(8), 0.04),
    (Method::Tgaa(4), 0.2),
    (Method::Aggregate, 0.02),
    (Method::AggregateLayers(4), 0.02),
    (Method::Fine, 0.01),
];

/// From pixels, y down, to clip space.
pub const IN_PIXELS: Matrix = {
    let scale = 2.0 / SIDE as f32;
    [scale, 0.0, 0.0, 0.0, 0.0, -scale, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, -1.0, 1.0, 0.5, 1.0]
};

pub fn frame<'a>(method: Method) -> Frame<'a> {
    let mut frame = Frame::default();
    frame.method = method;
    frame.view_projection = IN_PIXELS;
    frame.background = Background::Color([0.0; 4]);
    frame
}

pub struct Picture(pub Vec<[f32; 4]>);

impl Picture {
    pub fn of(frame: &Frame, draws: &[Draw]) -> Self {
        Self::in_workspace(frame, draws, WorkspaceSize::new(frame, [SIDE as u32; 2], 20_000).unwrap().recommended)
    }

    /// Also holds it to be the same without vectors and in the least workspace.
    pub fn steady(frame: &Frame, draws: &[Draw]) -> Self {
        let picture = Self::of(frame, draws);
        let mut scalar = *frame;
        scalar.simd = Simd::Scalar;
        let minimum = WorkspaceSize::new(frame, [SIDE as u32; 2], 0).unwrap().minimum;
        assert!(picture.0 == Self::in_workspace(&scalar, draws, minimum).0, "{:?} is not steady", frame.method);
        picture
    }

    fn in_workspace(frame: &Frame, draws: &[Draw], bytes: usize) -> Self {
        let mut pixels = vec![[0.0f32; 4]; SIDE * SIDE];
        let image =
            Image::new_mut(bytemuck::cast_slice_mut(&mut pixels), SIDE as u32, SIDE as u32, Format::Rgba32Float);
        render(frame, draws, Target::new(image), &mut vec![0xA5; bytes]).unwrap();
        assert!(pixels.as_flattened().iter().all(|value| value.is_finite()));
        Self(pixels)
    }

    /// White where `inside` holds for a point in pixels, from 16x16 points in each.
    pub fn of_region(inside: impl Fn(f64, f64) -> bool) -> Self {
        let share = |pixel: usize| {
            let point =
                |n: usize| [pixel % SIDE * 16 + n % 16, pixel / SIDE * 16 + n / 16].map(|at| (at as f64 + 0.5) / 16.0);
            (0..256).map(point).filter(|&[x, y]| inside(x, y)).count() as f32 / 256.0
        };
        Self((0..SIDE * SIDE).map(|pixel| [share(pixel); 4]).collect())
    }

    pub fn at(&self, x: usize, y: usize) -> [f32; 4] {
        self.0[y * SIDE + x]
    }

    pub fn sum(&self, channel: usize) -> f32 {
        self.0.iter().map(|pixel| pixel[channel]).sum()
    }

    pub fn squared_error(&self, other: &Self) -> f32 {
        self.0.as_flattened().iter().zip(other.0.as_flattened()).map(|(a, b)| (a - b).powi(2) / 4.0).sum()
    }

    /// An aliased edge has the right area too. So this holds the picture to a share of the squared error that
    /// rounding each pixel of `exact` would give.
    #[track_caller]
    pub fn assert_smooth(&self, exact: &Self, method: Method) {
        let share = match method {
            Method::None => 1.2,
            Method::Tgaa(_) => 0.4,
            Method::Msaa(8) | Method::Surfaces(8) => 0.12,
            _ => 0.05,
        };
        let aliased = Self(exact.0.iter().map(|pixel| pixel.map(f32::round)).collect());
        let left = self.squared_error(exact) / aliased.squared_error(exact);
        assert!(left < share, "{method:?} leaves {left} of the error of an aliased picture");
    }

    pub fn worst_error(&self, other: &Self) -> f32 {
        self.0.as_flattened().iter().zip(other.0.as_flattened()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }
}

pub fn assert_near(found: f32, wanted: f32, tolerance: f32, what: impl std::fmt::Debug) {
    assert!((found - wanted).abs() <= tolerance, "{what:?}: {found} is not within {tolerance} of {wanted}");
}

pub fn bezier(points: &[[f32; 2]], t: f64) -> [f64; 2] {
    let mut points: Vec<_> = points.iter().map(|point| point.map(f64::from)).collect();
    while points.len() > 1 {
        points = points.windows(2).map(|pair| [0, 1].map(|n| pair[0][n] + (pair[1][n] - pair[0][n]) * t)).collect();
    }
    points[0]
}
