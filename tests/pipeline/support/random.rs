use glam::{Mat4, Quat, Vec3};
use selvedge::{Background, Blend, DepthTest, Draw, Lighting, Matrix, Mesh, Texture};

use super::keep;
use super::scene::Scene;
use super::shapes::{colored, stream, texture, torus, triangles};

pub const BLENDS: [Blend; 5] = [Blend::Opaque, Blend::Alpha, Blend::Premultiplied, Blend::Add, Blend::Multiply];
pub const DEPTH_TESTS: [DepthTest; 8] = {
    use DepthTest::{Always, Equal, Farther, FartherOrEqual, Nearer, NearerOrEqual, Never, NotEqual};
    [Nearer, NearerOrEqual, Equal, NotEqual, Farther, FartherOrEqual, Always, Never]
};

pub struct Random {
    pub rng: fastrand::Rng,
    pub seed: u64,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { rng: fastrand::Rng::with_seed(seed), seed }
    }

    pub fn between(&mut self, least: f32, most: f32) -> f32 {
        least + (most - least) * self.rng.f32()
    }

    pub fn several<const N: usize>(&mut self, least: f32, most: f32) -> [f32; N] {
        [(); N].map(|()| self.between(least, most))
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn point(&mut self, reach: f32) -> Vec3 {
        Vec3::from_array(self.several(-reach, reach))
    }

    pub fn color(&mut self) -> [f32; 4] {
        self.several(0.1, 1.0)
    }

    /// Turns, stretches and moves, and may mirror.
    pub fn transform(&mut self) -> Matrix {
        let scale = Vec3::from_array(self.several(0.5, 1.1)) * self.pick(&[1.0, 1.0, -1.0]);
        let turn = Quat::from_scaled_axis(self.point(2.0));
        Mat4::from_scale_rotation_translation(scale, turn, self.point(0.6)).to_cols_array()
    }

    /// Unconnected triangles around the origin, whose corners lie within `reach` of their middles.
    pub fn soup(&mut self, count: usize, reach: f32) -> Mesh<'static> {
        let corners = (0..count).flat_map(|_| {
            let middle = self.point(1.2);
            let reach = reach * self.pick(&[0.15, 0.6, 1.0, 1.0]);
            [(); 3].map(|()| (middle + self.point(reach)).to_array())
        });
        triangles(corners)
    }

    /// With random normals, colours and uvs.
    pub fn dressed(&mut self, mut mesh: Mesh<'static>) -> Mesh<'static> {
        let vertices = 0..mesh.vertex_count;
        mesh.normals = Some(stream(vertices.clone().map(|_| (self.point(0.7) + Vec3::Z).to_array())));
        mesh.colors = Some(stream(vertices.clone().map(|_| self.color())));
        mesh.uvs = Some(stream(vertices.map(|_| self.several::<2>(-1.2, 2.2))));
        mesh
    }

    pub fn texture(&mut self, size: [u32; 2]) -> Texture<'static> {
        texture(size, |_| self.rng.u32(..).to_le_bytes())
    }

    /// Has no draws yet. Its size is no multiple of a block or a tile.
    pub fn stage(&mut self) -> Scene<'static> {
        let mut scene = Scene::in_clip_space([self.rng.u32(33..44), self.rng.u32(19..38)], []);
        scene.look_from(self.point(0.8) + Vec3::Z * 3.5, [0.5, 12.0]);
        let [red, green, blue, alpha] = self.color();
        scene.frame.background = Background::Color([red * alpha, green * alpha, blue * alpha, alpha]);
        scene.label = format!("seed {}", self.seed);
        scene
    }

    /// Draws of one colour each.
    pub fn plain_soups(&mut self, draws: usize) -> Scene<'static> {
        let mut scene = self.stage();
        scene.draws.extend((0..draws).map(|_| colored(self.soup(4, 1.6), self.color())));
        scene
    }

    /// Draws with every attribute.
    pub fn dressed_soups(&mut self, draws: usize) -> Scene<'static> {
        self.plain_soups(draws).with_draws(|draw| {
            draw.mesh = self.dressed(draw.mesh);
            draw.transform = self.transform();
        })
    }

    /// Lit rings that hide and cross each other.
    pub fn rings(&mut self, count: usize, steps: [u32; 2]) -> Scene<'static> {
        let mut scene = self.stage();
        scene.draws.extend((0..count).map(|_| colored(torus(steps), self.color())));
        scene.with_draws(|draw| {
            draw.transform = self.transform();
            draw.lighting = Lighting::Phong;
        })
    }

    /// A little of everything, with a crowd of small triangles that fills the bins of a small workspace.
    pub fn medley(&mut self) -> Scene<'static> {
        let mut scene = self.rings(2, [14, 7]);
        scene.size = [self.rng.u32(65..75), self.rng.u32(37..45)];
        let [mut crowd, mut leaves, mut glass, mut clipped] =
            [(1500, 2.0), (6, 1.4), (5, 1.4), (2, 7.0)].map(|(count, reach)| {
                let soup = self.soup(count, reach);
                Draw::new(self.dressed(soup))
            });
        crowd.transform = Mat4::from_scale(Vec3::splat(0.1)).to_cols_array();
        leaves.texture = Some(keep(self.texture([7, 5])));
        leaves.alpha_cutoff = Some(0.25);
        clipped.transform = Mat4::from_translation(Vec3::NEG_Z).to_cols_array();
        scene.draws.extend([crowd, leaves, clipped]);
        // One seed in three has no ordered draw, and one has any state in any place.
        glass.blend = Blend::Alpha;
        glass.depth_write = false;
        match self.seed % 3 {
            0 => {}
            1 => scene.draws.push(glass),
            _ => {
                glass.blend = self.pick(&BLENDS);
                glass.depth_test = self.pick(&DEPTH_TESTS[..7]);
                glass.depth_write = self.rng.bool();
                scene.draws.insert(self.rng.usize(1..5), glass);
            }
        }
        scene
    }
}
