//! `selvedge compare`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use glam::{Mat4, Vec3};
use selvedge::{Method, Renderer};

use super::open::open;
use super::sheet::{CROP, Column, sheet};
use super::timing::{median, timed};
use crate::console::{print, progress};
use crate::film::{new_film, pixel_count, zeroed};
use crate::flags::values::{self, NamedMethod};
use crate::flags::{MachineFlags, SceneFlags};
use crate::studio::Studio;
use selvedge::scene::Picture;
use selvedge_scene::internal::check_destination;

const DEFAULT_METHODS: &str = "none,msaa:4,adaptive:16,msaa:64,aggregate:4,aggregate,fine";
/// The reference is drawn this many times as wide and as tall, with 64 samples.
const SUPERSAMPLING: u32 = 4;
const TIMED_FRAMES: usize = 3;
const AUTOMATIC_CROPS: usize = 3;

#[derive(Args)]
pub struct Compare {
    /// The sheet to write
    #[arg(short, long, value_name = "FILE", default_value = "compare.png")]
    output: PathBuf,
    /// The methods, with commas between
    #[arg(long, value_name = "METHODS", default_value = DEFAULT_METHODS, value_delimiter = ',', value_parser = values::method)]
    aa: Vec<NamedMethod>,
    /// Enlarge around this pixel; may be repeated [default: where the first method is furthest off]
    #[arg(long, value_name = "X,Y", value_parser = values::pixel)]
    crop: Vec<[u32; 2]>,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let size = self.scene.size;
        check_destination(&self.output)?;
        ensure!(self.crop.iter().all(|[x, y]| *x < size[0] && *y < size[1]), "a --crop lies outside the picture");
        let mut renderer = self.machine.renderer();
        let studio = open(&self.scene, &mut renderer)?;
        let bar = progress(SUPERSAMPLING.pow(2) as usize + self.aa.len(), "drawing");
        let reference = reference(&studio, &mut renderer, || bar.inc(1))?;

        let mut columns = Vec::new();
        for NamedMethod { method, name } in &self.aa {
            let mut film = new_film(size, false)?;
            let times = (0..=TIMED_FRAMES).map(|_| {
                timed(&studio, *method, self.machine.simd, false, |frame, draws| {
                    Ok(renderer.render(frame, draws, film.target())?)
                })
            });
            let milliseconds =
                median(times.collect::<Result<Vec<_>>>()?.into_iter().skip(1).map(|(ms, _)| ms).collect());
            let caption = format!("{milliseconds:.1} ms, {:.1} dB", psnr(&film, &reference));
            columns.push(Column { title: name.clone(), caption, film });
            bar.inc(1);
        }
        drop(bar);

        let centres = if self.crop.is_empty() { worst_places(&columns[0].film, &reference) } else { self.crop.clone() };
        let table: Vec<String> =
            columns.iter().map(|column| format!("{:14}{}", column.title, column.caption)).collect();
        let caption = format!("{} samples", 64 * SUPERSAMPLING.pow(2));
        columns.push(Column { title: "reference".into(), caption, film: reference });
        sheet(&columns, &centres)?.save(&self.output)?;
        print(&table.join("\n"))
    }
}

/// Draws the enlarged picture piece by piece, and averages it down in linear light.
fn reference(studio: &Studio, renderer: &mut Renderer, step_done: impl Fn()) -> Result<Picture> {
    let size @ [width, height] = studio.flags.size;
    let n = SUPERSAMPLING;
    let mut piece = new_film(size, true)?;
    let mut sums = zeroed::<[f32; 4]>(pixel_count(size))?;
    for (column, row) in (0..n * n).map(|index| (index % n, index / n)) {
        let shift = Vec3::new((n - 1) as f32 - 2.0 * column as f32, 2.0 * row as f32 - (n - 1) as f32, 0.0);
        let zoom = Mat4::from_translation(shift) * Mat4::from_scale(Vec3::new(n as f32, n as f32, 1.0));
        studio.with_frame(Method::Msaa(64), |mut frame, draws| {
            frame.view_projection = (zoom * Mat4::from_cols_array(&frame.view_projection)).to_cols_array();
            renderer.render(&frame, draws, piece.target())
        })?;
        for (index, (x, y)) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).enumerate() {
            let sum = &mut sums[((row * height + y) / n * width + (column * width + x) / n) as usize];
            sum.iter_mut().zip(piece.get(index)).for_each(|(sum, value)| *sum += value.min(1.0) / (n * n) as f32);
        }
        step_done();
    }
    let mut film = new_film(size, false)?;
    sums.into_iter().enumerate().for_each(|(index, color)| film.set(index, color));
    Ok(film)
}

fn squared_errors(film: &Picture, reference: &Picture) -> impl Iterator<Item = f64> {
    let pixels = film.image().bytes.chunks_exact(4).zip(reference.image().bytes.chunks_exact(4));
    pixels.map(|(ours, wanted)| (0..3).map(|c| f64::from(ours[c].abs_diff(wanted[c])).powi(2)).sum::<f64>() / 3.0)
}

fn psnr(film: &Picture, reference: &Picture) -> f64 {
    10.0 * (255.0f64.powi(2) * pixel_count(film.size()) as f64 / squared_errors(film, reference).sum::<f64>()).log10()
}

/// The centres of the crops with the most error.
fn worst_places(film: &Picture, reference: &Picture) -> Vec<[u32; 2]> {
    let width = film.size()[0];
    let columns = film.size()[0].div_ceil(CROP);
    let mut cells: Vec<(u32, f64)> = (0..columns * film.size()[1].div_ceil(CROP)).map(|cell| (cell, 0.0)).collect();
    for (index, error) in (0..).zip(squared_errors(film, reference)) {
        cells[(index / width / CROP * columns + index % width / CROP) as usize].1 += error;
    }
    cells.sort_by(|a, b| b.1.total_cmp(&a.1));
    cells
        .iter()
        .take(AUTOMATIC_CROPS)
        .map(|(cell, _)| [cell % columns, cell / columns].map(|n| n * CROP + CROP / 2))
        .collect()
}
