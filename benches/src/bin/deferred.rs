//! Counts the samples that `surfaces:8` lights, beside those that Lauritzen's method would.
//!
//! Lauritzen keeps a G-buffer entry for each sample. A pixel is lit once if all its samples agree with the first in
//! depth and normal, and otherwise once for each. Under either method the background is not lit.

use anyhow::Result;
use clap::Parser;
use glam::{Mat4, Vec3, vec3};
use selvedge::{
    Attributes, Background, Blend, Draw, Format, Fragments, Frame, Image, Lighting, Method, Renderer, Target,
};
use selvedge_cli::flags::{MachineFlags, SceneFlags};
use selvedge_cli::studio::Studio;

/// The row of the sample in each column of the 8-sample pattern.
const ROWS: [u8; 8] = [1, 4, 7, 2, 5, 0, 3, 6];
/// Lauritzen's own bound on the cosine between normals that agree.
const LAURITZEN_COSINE: f32 = 0.99;

/// Counts the samples that surfaces:8 lights, beside those that Lauritzen's method would
#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

/// The triangle at one sample, evaluated at the pixel's centre as a multisampled G-buffer has it.
#[derive(Clone, Copy)]
struct Entry {
    /// Along the view.
    depth: f32,
    /// How much that changes for a pixel across and a pixel down.
    reach: f32,
    normal: Vec3,
}

fn main() -> Result<()> {
    let flags = Flags::parse();
    let mut renderer = flags.machine.renderer();
    let studio = Studio::open(&flags.scene, &mut renderer)?;
    let size = flags.scene.size;
    let forward = (studio.camera.target - studio.camera.eye).normalize().as_vec3();
    studio.with_frame(Method::Surfaces(8), |frame, draws| {
        let draws: Vec<Draw> = draws.iter().filter(|draw| draw.blend == Blend::Opaque).copied().collect();
        let mut camera = Camera { renderer, frame, size, forward };
        let lit = camera.draw(&frame, &draws)?.1;
        let samples = (0..ROWS.len()).map(|sample| camera.entries(&draws, sample)).collect::<Result<Vec<_>>>()?;

        let pixels = samples[0].len();
        println!("{:<38}{:>12}{:>10}{:>13}", "method", "lit samples", "a pixel", "surfaces:8");
        let row = |name: &str, count: u64| {
            let each = count as f64 / pixels as f64;
            let share = 100.0 * lit as f64 / count.max(1) as f64;
            println!("{name:<38}{count:>12}{each:>10.3}{share:>12.1}%");
        };
        row("surfaces:8", lit);
        row("msaa:8", camera.draw(&with_method(frame, Method::Msaa(8)), &draws)?.1);
        for (name, cosine) in [("his own", LAURITZEN_COSINE), ("the merge", frame.surfaces.merge_angle.cos())] {
            let entries = |pixel: usize| samples.iter().map(|entries| entries[pixel]).collect::<Vec<_>>();
            row(
                &format!("Lauritzen, with {name} angle"),
                (0..pixels).map(|pixel| lit_samples(&entries(pixel), cosine)).sum(),
            );
        }
        Ok(())
    })
}

fn lit_samples(entries: &[Option<Entry>], least_cosine: f32) -> u64 {
    let agrees = |entry: &Option<Entry>| match (entries[0], entry) {
        (Some(first), Some(entry)) => {
            (entry.depth - first.depth).abs() <= first.reach && entry.normal.dot(first.normal) >= least_cosine
        }
        _ => false,
    };
    if entries.iter().all(agrees) { 1 } else { entries.iter().flatten().count() as u64 }
}

fn with_method(mut frame: Frame, method: Method) -> Frame {
    frame.method = method;
    frame
}

struct Camera<'a> {
    renderer: Renderer,
    frame: Frame<'a>,
    size: [u32; 2],
    forward: Vec3,
}

impl Camera<'_> {
    /// The pixels, and how many fragments were lit.
    fn draw(&mut self, frame: &Frame, draws: &[Draw]) -> Result<(Vec<[f32; 4]>, u64)> {
        let [width, height] = self.size;
        let mut bytes = vec![0; 16 * width as usize * height as usize];
        let target = Target::new(Image::new_mut(&mut bytes, width, height, Format::Rgba32Float));
        let stats = self.renderer.render(frame, draws, target)?;
        let pixel = |words: &[[u8; 4]; 4]| words.map(f32::from_ne_bytes);
        Ok((bytes.as_chunks().0.as_chunks().0.iter().map(pixel).collect(), stats.shaded_fragments))
    }

    /// Draws one-sample pictures that are moved so that `sample` lies at each centre.
    fn entries(&mut self, draws: &[Draw], sample: usize) -> Result<Vec<Option<Entry>>> {
        let [across, down] = [sample as f32, f32::from(ROWS[sample])].map(|cell| (cell + 0.5) / 8.0 - 0.5);
        let shift =
            Mat4::from_translation(vec3(-2.0 * across / self.size[0] as f32, 2.0 * down / self.size[1] as f32, 0.0));
        let mut frame = with_method(self.frame, Method::None);
        frame.view_projection = (shift * Mat4::from_cols_array(&frame.view_projection)).to_cols_array();
        frame.background = Background::Color([0.0; 4]);

        // The extras have derivatives: the first three get the normal, and the fourth the depth.
        let eye = Vec3::from(frame.eye);
        let forward = self.forward;
        let copy_to_extras = |vertices: &mut Attributes| {
            for at in 0..vertices.index.len() {
                let normal = Vec3::from([0, 1, 2].map(|c| vertices.normal[c][at])).normalize_or_zero();
                let depth = (Vec3::from([0, 1, 2].map(|c| vertices.position[c][at])) - eye).dot(forward);
                (0..4).for_each(|c| vertices.extra[c][at] = normal.extend(depth)[c]);
            }
        };
        let [normals, depths] = [true, false].map(|wants_normals| {
            let write = |fragments: &mut Fragments| {
                for at in 0..fragments.pixel[0].len() {
                    let extra = &fragments.extra;
                    let [x, y, z, depth] =
                        [0, 1, 2, 3].map(|c| extra.value[c][at] - across * extra.dx[c][at] - down * extra.dy[c][at]);
                    let facing: f32 = (0..3).map(|c| extra.value[c][at] * fragments.normal[c][at]).sum();
                    let normal = vec3(x, y, z).normalize_or_zero() * facing.signum();
                    let color = if wants_normals {
                        normal + 1.0
                    } else {
                        vec3(depth, extra.dx[3][at].abs() + extra.dy[3][at].abs(), 0.0)
                    };
                    (0..3).for_each(|c| fragments.color[c][at] = color[c]);
                }
            };
            let mut draws = draws.to_vec();
            for draw in &mut draws {
                draw.attribute_shader = Some(&copy_to_extras as _);
                draw.lighting = Lighting::Custom(&write);
            }
            self.draw(&frame, &draws).map(|(pixels, _)| pixels)
        });
        let entry = |([x, y, z, alpha], [depth, reach, ..]): ([f32; 4], [f32; 4])| {
            // The slack is for rounding, on planes that face the camera.
            (alpha > 0.0).then(|| Entry { depth, reach: reach + depth * 1e-6, normal: vec3(x, y, z) - 1.0 })
        };
        Ok(normals?.into_iter().zip(depths?).map(entry).collect())
    }
}
