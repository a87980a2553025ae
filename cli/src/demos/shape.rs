//! Building meshes from sheets, tubes and blocks.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use selvedge_scene::internal::model::Mesh;

/// `count + 1` values from 0 to 1.
pub(super) fn steps(count: u32) -> impl Iterator<Item = f32> + Clone {
    (0..=count).map(move |step| step as f32 / count as f32)
}

#[derive(Default)]
pub(super) struct Shape {
    mesh: Mesh,
    colors: Vec<[f32; 4]>,
    uvs: Vec<[f32; 2]>,
}

impl Shape {
    pub fn into_mesh(self) -> Mesh {
        Mesh { colors: Some(self.colors), uvs: Some(self.uvs), ..self.mesh }
    }

    /// `point` gives position and colour for `u` and `v` from 0 to 1. From the front, `u` runs right and `v` up.
    pub fn sheet(&mut self, [columns, rows]: [u32; 2], point: impl Fn(f32, f32) -> (Vec3, Vec3)) {
        const NUDGE: f32 = 1e-3;
        let first = self.next_vertex();
        for (u, v) in steps(rows).flat_map(|v| steps(columns).map(move |u| (u, v))) {
            // Slopes are taken just inside, since a sheet may close to a point at its border.
            let [s, t] = [u, v].map(|value| value.clamp(NUDGE, 1.0 - NUDGE));
            let across = point(s + NUDGE, t).0 - point(s - NUDGE, t).0;
            let up = point(s, t + NUDGE).0 - point(s, t - NUDGE).0;
            let (position, color) = point(u, v);
            self.vertex(position, across.cross(up).normalize_or(Vec3::Y), color, Vec2::new(u, 1.0 - v));
        }
        for corner in (0..rows).flat_map(|row| (0..columns).map(move |column| first + row * (columns + 1) + column)) {
            self.quad([corner, corner + 1, corner + columns + 2, corner + columns + 1]);
        }
    }

    /// A parallelogram, over which the texture repeats `tiles` times.
    pub fn panel(&mut self, corner: Vec3, right: Vec3, up: Vec3, color: Vec3, tiles: Vec2) {
        let first = self.next_vertex();
        for at in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            let uv = Vec2::new(at.x, 1.0 - at.y) * tiles;
            self.vertex(corner + right * at.x + up * at.y, right.cross(up).normalize(), color, uv);
        }
        self.quad([first, first + 1, first + 2, first + 3]);
    }

    pub fn block(&mut self, center: Vec3, size: Vec3, color: Vec3) {
        for axis in 0..3 {
            let [out, right, up] = [0, 1, 2].map(|turn| Vec3::AXES[(axis + turn) % 3] * size);
            for side in [1.0, -1.0] {
                self.panel(center + (side * (out - right) - up) / 2.0, side * right, up, color, Vec2::ONE);
            }
        }
    }

    /// A surface of revolution about the vertical. `profile` gives radius, height and colour from bottom to top.
    pub fn lathe(&mut self, base: Vec3, cells: [u32; 2], profile: impl Fn(f32) -> (f32, f32, Vec3)) {
        self.sheet(cells, |u, v| {
            let (radius, height, color) = profile(v);
            let (sine, cosine) = (u.fract() * TAU).sin_cos();
            (base + Vec3::new(radius * sine, height, radius * cosine), color)
        });
    }

    /// An open-ended tube. `section` gives its centre, radius and colour from 0 to 1.
    pub fn tube(&mut self, [sides, segments]: [u32; 2], section: impl Fn(f32) -> (Vec3, f32, Vec3)) {
        let first = self.next_vertex();
        let mut side = Vec3::ZERO;
        for along in steps(segments) {
            let (center, radius, color) = section(along);
            let forward = (section((along + 0.01).min(1.0)).0 - section((along - 0.01).max(0.0)).0).normalize();
            // Carrying the last ring's frame along keeps the tube from twisting.
            side = side.reject_from_normalized(forward).normalize_or(forward.any_orthonormal_vector());
            for around in steps(sides).take(sides as usize) {
                let (sine, cosine) = (around * TAU).sin_cos();
                let normal = side * cosine + forward.cross(side) * sine;
                self.vertex(center + normal * radius, normal, color, Vec2::new(around, along));
            }
        }
        self.join_rings(first, sides, segments, segments + 1);
    }

    /// A straight, tapered tube with closed ends.
    pub fn pole(&mut self, from: Vec3, to: Vec3, radii: [f32; 2], color: Vec3) {
        const SIDES: u32 = 10;
        let first = self.next_vertex();
        self.tube([SIDES, 1], |t| (from.lerp(to, t), radii[0] + (radii[1] - radii[0]) * t, color));
        for (ring, outward, [second, third]) in [(first, from - to, [1, 0]), (first + SIDES, to - from, [0, 1])] {
            let cap = self.next_vertex();
            for vertex in ring..ring + SIDES {
                self.vertex(self.mesh.positions[vertex as usize].into(), outward.normalize(), color, Vec2::ZERO);
            }
            self.mesh.indices.extend((cap + 1..cap + SIDES - 1).flat_map(|rim| [cap, rim + second, rim + third]));
        }
    }

    /// Joins `segments` pairs among `rings` rings of vertices. As many segments as rings close a loop.
    pub fn join_rings(&mut self, first: u32, sides: u32, segments: u32, rings: u32) {
        let at = |ring: u32, side: u32| first + ring % rings * sides + side % sides;
        for (ring, side) in (0..segments).flat_map(|ring| (0..sides).map(move |side| (ring, side))) {
            self.quad([at(ring, side), at(ring, side + 1), at(ring + 1, side + 1), at(ring + 1, side)]);
        }
    }

    pub fn vertex(&mut self, position: Vec3, normal: Vec3, color: Vec3, uv: Vec2) {
        self.mesh.positions.push(position.into());
        self.mesh.normals.push(normal.into());
        self.colors.push(color.extend(1.0).into());
        self.uvs.push(uv.into());
    }

    fn next_vertex(&self) -> u32 {
        self.mesh.positions.len() as u32
    }

    fn quad(&mut self, [a, b, c, d]: [u32; 4]) {
        self.mesh.indices.extend([a, b, c, a, c, d]);
    }
}
