//! Scenes laid out in pixels: x runs right, y down, and z from 0 on the near plane to 1 on the far.

use selvedge::{Background, Draw, Error, Format, Frame, Image, Mesh, Method, Renderer, Stats, Stream, Target, Winding};

pub const SIZE: [u32; 2] = [40, 36];
pub const METHODS: [Method; 5] =
    [Method::Surfaces(4), Method::Surfaces(8), Method::Surfaces(16), Method::Tgaa(4), Method::Tgaa(16)];

pub type Color = [f32; 4];
pub const BLACK: Color = [0.0, 0.0, 0.0, 1.0];
pub const WHITE: Color = [1.0; 4];
pub const RED: Color = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: Color = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: Color = [0.0, 0.0, 1.0, 1.0];

/// Triangles that run clockwise in the picture, with one colour and one normal.
#[derive(Clone)]
pub struct Sheet {
    pub positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    pub color: Color,
}

impl Sheet {
    pub fn new(positions: Vec<[f32; 3]>, color: Color) -> Self {
        Self { normals: vec![[0.0, 0.0, -1.0]; positions.len()], positions, color }
    }

    /// From top to bottom of the picture. Every pattern has one sample in each of a pixel's columns, so the sides cut
    /// off exactly their share if they lie on multiples of the sample spacing.
    pub fn strip(left: f32, right: f32, depth: f32, color: Color) -> Self {
        Self::leaning(left, right, [depth; 2], color)
    }

    pub fn leaning(left: f32, right: f32, depths: [f32; 2], color: Color) -> Self {
        Self::new(rectangle([left, right], [-8.0, 48.0], depths).to_vec(), color)
    }

    /// A rectangle of square cells.
    pub fn tessellated([left, top]: [f32; 2], cells: [u32; 2], side: f32, depth: f32, color: Color) -> Self {
        let span = |start: f32, cell: u32| [cell, cell + 1].map(|edge| start + side * edge as f32);
        let cell = |index: u32| rectangle(span(left, index % cells[0]), span(top, index / cells[0]), [depth; 2]);
        Self::new((0..cells[0] * cells[1]).flat_map(cell).collect(), color)
    }

    pub fn facing(mut self, normal: [f32; 3]) -> Self {
        self.normals.fill(normal);
        self
    }

    pub fn draw(&self) -> Draw<'_> {
        let mut draw = Draw::new(Mesh::new(&self.positions));
        draw.mesh.normals = Some(Stream::floats(&self.normals));
        draw.color = self.color;
        draw.front = Winding::Clockwise;
        draw
    }
}

fn rectangle([left, right]: [f32; 2], [top, bottom]: [f32; 2], depths: [f32; 2]) -> [[f32; 3]; 6] {
    let corners =
        [[left, top, depths[0]], [right, top, depths[1]], [right, bottom, depths[1]], [left, bottom, depths[0]]];
    [0, 1, 2, 0, 2, 3].map(|corner| corners[corner])
}

pub fn draws(sheets: &[Sheet]) -> Vec<Draw<'_>> {
    sheets.iter().map(Sheet::draw).collect()
}

/// Overlapping triangles of all sizes, a few to a sheet.
pub fn crowd(seed: u64) -> Vec<Sheet> {
    let mut random = fastrand::Rng::with_seed(seed);
    let sheet = |_| {
        let reach = [1.5, 5.0, 40.0][random.usize(..3)];
        let mut positions = Vec::new();
        for _ in 0..12 {
            let [x, y, z] = [44.0, 40.0, 0.8].map(|range| random.f32() * range);
            let mut near = |centre: f32, reach: f32| centre + (random.f32() - 0.5) * reach;
            positions.extend([(); 3].map(|()| [near(x - 2.0, reach), near(y - 2.0, reach), near(z + 0.1, 0.2)]));
        }
        let color = [random.f32(), random.f32(), random.f32(), 1.0];
        Sheet::new(positions, color).facing([random.f32() - 0.5, random.f32() - 0.5, -0.6])
    };
    (0..30).map(sheet).collect()
}

pub fn frame(method: Method) -> Frame<'static> {
    let mut frame = Frame::default();
    let [width, height] = SIZE.map(|side| side as f32);
    let columns =
        [[2.0 / width, 0.0, 0.0, 0.0], [0.0, -2.0 / height, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [-1.0, 1.0, 0.0, 1.0]];
    frame.method = method;
    frame.view_projection = bytemuck::cast::<[[f32; 4]; 4], _>(columns);
    frame.background = Background::Color(BLACK);
    frame
}

pub struct Picture {
    pub pixels: Vec<Color>,
    pub stats: Stats,
}

impl Picture {
    pub fn of(frame: &Frame, draws: &[Draw]) -> Self {
        Self::drawn(|target| Renderer::with_threads(1).render(frame, draws, target))
    }

    pub fn drawn(draw: impl FnOnce(Target) -> Result<Stats, Error>) -> Self {
        let mut pixels = vec![[0.25; 4]; (SIZE[0] * SIZE[1]) as usize];
        let image = Image::new_mut(bytemuck::cast_slice_mut(&mut pixels), SIZE[0], SIZE[1], Format::Rgba32Float);
        let stats = draw(Target::new(image)).unwrap();
        Self { pixels, stats }
    }

    pub fn at(&self, x: u32, y: u32) -> Color {
        self.pixels[(y * SIZE[0] + x) as usize]
    }

    /// Of every row.
    #[track_caller]
    pub fn assert_column(&self, x: u32, expected: Color) {
        (0..SIZE[1]).for_each(|y| assert_near(self.at(x, y), expected, 2e-3));
    }
}

#[track_caller]
pub fn assert_near(color: Color, expected: Color, tolerance: f32) {
    assert!((0..4).all(|c| (color[c] - expected[c]).abs() <= tolerance), "{color:?} is not {expected:?}");
}

/// Ample for a picture of [`SIZE`].
pub fn workspace() -> Vec<u8> {
    vec![0xA5; 4 << 20]
}
