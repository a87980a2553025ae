use glam::{Mat4, Vec3, Vec4};
use selvedge::{DepthRange, Draw, Error, Format, Frame, Image, Matrix, Method, Stats, Target, WorkspaceSize, render};

use super::picture::Picture;
use super::places;

/// What a picture holds before a frame, and keeps where the frame must not write.
pub const UNTOUCHED: [f32; 4] = [0.125, 0.25, 0.375, 0.5];

#[derive(Clone)]
pub struct Scene<'a> {
    pub size: [u32; 2],
    pub frame: Frame<'a>,
    pub draws: Vec<Draw<'a>>,
    /// The recommended one by default.
    pub workspace_bytes: Option<usize>,
    /// Names it in a failure.
    pub label: String,
}

impl<'a> Scene<'a> {
    /// Positions are in pixels from the top left corner, and z is the depth from 0 to 1.
    pub fn flat(size: [u32; 2], draws: impl IntoIterator<Item = Draw<'a>>) -> Self {
        let scale = Vec3::new(2.0 / size[0] as f32, -2.0 / size[1] as f32, 1.0);
        let mut frame = Frame::default();
        frame.view_projection =
            (Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0)) * Mat4::from_scale(scale)).to_cols_array();
        Self { size, frame, draws: Vec::from_iter(draws), workspace_bytes: None, label: String::new() }
    }

    /// Positions are in clip space.
    pub fn in_clip_space(size: [u32; 2], draws: impl IntoIterator<Item = Draw<'a>>) -> Self {
        Self { frame: Frame::default(), ..Self::flat(size, draws) }
    }

    /// Looks at the origin in perspective, under the depth conventions that the frame has now.
    pub fn look_from(&mut self, eye: Vec3, depths: [f32; 2]) {
        self.frame.eye = eye.to_array();
        self.frame.view_projection = self.perspective(eye, depths);
    }

    pub fn perspective(&self, eye: Vec3, [near, far]: [f32; 2]) -> Matrix {
        let least = if self.frame.depth_range == DepthRange::ZeroToOne { 0.0 } else { -1.0 };
        let [at_near, at_far] = if self.frame.reversed_z { [1.0, least] } else { [least, 1.0] };
        let slope = (at_far * far - at_near * near) / (far - near);
        let right = Vec3::Y.cross(eye).normalize();
        let [x, y, w] = [right, eye.normalize().cross(right), -eye.normalize()].map(|axis| axis.extend(-axis.dot(eye)));
        let z = w * slope + Vec4::W * (at_near - slope) * near;
        let aspect = self.size[0] as f32 / self.size[1] as f32;
        Mat4::from_cols(x * 2.0 / aspect, y * 2.0, z, w).transpose().to_cols_array()
    }

    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }

    pub fn with_draws(&self, change: impl FnMut(&mut Draw<'a>)) -> Self {
        self.with(|scene| scene.draws.iter_mut().for_each(change))
    }

    pub fn workspace_size(&self, method: Method) -> Result<WorkspaceSize, Error> {
        WorkspaceSize::new(&self.frame_for(method), self.size, self.draws.iter().map(Draw::triangle_count).sum())
    }

    pub fn frame_for(&self, method: Method) -> Frame<'a> {
        let mut frame = self.frame;
        frame.method = method;
        frame
    }

    /// A workspace of a given size starts as garbage, at an odd address.
    pub fn render(&self, method: Method, target: Target) -> Result<Stats, Error> {
        let mut workspace = match self.workspace_bytes {
            Some(bytes) => garbage(bytes + 1),
            None => vec![0; self.workspace_size(method).map_or(0, |size| size.recommended) + 1],
        };
        render(&self.frame_for(method), &self.draws, target, &mut workspace[1..])
    }

    pub fn pixel_count(&self) -> usize {
        (self.size[0] * self.size[1]) as usize
    }

    pub fn image<'b, T: bytemuck::Pod>(&self, items: &'b mut [T], format: Format) -> Image<&'b mut [u8]> {
        Image::new_mut(bytemuck::cast_slice_mut(items), self.size[0], self.size[1], format)
    }

    /// A grey image of the picture's size.
    pub fn plane(&self, value: impl FnMut([u32; 2]) -> u8) -> Image<&'static [u8]> {
        Image::new(super::keep_all(places(self.size).map(value)), self.size[0], self.size[1], Format::Grey8)
    }

    pub fn bytes(&self, method: Method, format: Format) -> Vec<u8> {
        let mut bytes = vec![0x5A; self.pixel_count() * format.bytes()];
        self.render(method, Target::new(self.image(&mut bytes, format))).unwrap();
        bytes
    }

    pub fn draw(&self, method: Method) -> Picture {
        self.draw_planes(method, 0)
    }

    /// With depth, importance and fragment counts.
    pub fn inspect(&self, method: Method) -> Picture {
        self.draw_planes(method, self.pixel_count())
    }

    fn draw_planes(&self, method: Method, len: usize) -> Picture {
        let mut pixels = vec![UNTOUCHED; self.pixel_count()];
        let mut depth = vec![-1.0; len];
        let mut importance = vec![1; len];
        let mut fragment_counts = vec![99; len];
        let mut target = Target::new(self.image(&mut pixels, Format::Rgba32Float));
        if len > 0 {
            target.depth = Some(self.image(&mut depth, Format::Grey32Float));
            target.importance = Some(self.image(&mut importance, Format::Grey8));
            target.fragment_counts = Some(self.image(&mut fragment_counts, Format::Grey8));
        }
        let label = format!("{method:?} {}", self.label);
        let stats = self.render(method, target).unwrap_or_else(|error| panic!("{label}: {error}"));
        Picture { size: self.size, pixels, depth, importance, fragment_counts, stats, label }
    }
}

/// Random bytes among runs of ones, which read as NaN and as huge counts.
fn garbage(len: usize) -> Vec<u8> {
    let mut stretch = vec![0xFF; 1021];
    fastrand::Rng::with_seed(len as u64).fill(&mut stretch[..700]);
    let mut bytes = stretch.repeat(len.div_ceil(stretch.len()));
    bytes.truncate(len);
    bytes
}
