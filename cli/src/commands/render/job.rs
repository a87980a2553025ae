//! Drawing the pictures of one model.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use anyhow::Result;
use indicatif::ProgressBar;
use serde_json::Value;

use super::blank::why_blank;
use super::easel::Easel;
use super::flags::RenderFlags;
use super::report::Report;
use crate::commands::timing::median;
use crate::console::{progress, warn};
use crate::flags::SceneFlags;
use crate::gpu::Device;
use crate::studio::Studio;

pub(super) struct Job<'a> {
    pub flags: &'a RenderFlags,
    pub device: Option<&'a Device>,
    pub input: &'a Path,
    pub output: &'a Path,
    /// If this is one model of several, their progress bar, which is then the only one.
    pub batch: Option<&'a ProgressBar>,
}

/// The report on the last picture, in both its forms.
pub(super) struct Outcome {
    pub json: Value,
    pub summary: String,
}

impl Job<'_> {
    pub fn run(&self, easel: &mut Easel) -> Result<Outcome> {
        let flags = self.flags;
        let loading = self.progress(1, "loading");
        let scene_flags = SceneFlags { input: self.input.to_owned(), ..flags.scene.clone() };
        let mut studio = Studio::open_for(&scene_flags, flags.turntable.is_some(), &mut easel.renderer)?;
        drop(loading);
        studio.scene().warnings().iter().for_each(|warning| self.warn(warning));

        let pictures = flags.numbered_pictures().unwrap_or(1);
        let bar = self.progress(pictures as usize * flags.frames.map_or(1, |frames| frames as usize + 1), "drawing");
        let mut times = Vec::new();
        let mut outcome = self.draw_pose(&mut studio, easel, 0, &mut times, &bar)?;
        for (picture, &seconds) in (0..).zip(flags.scene.times()).skip(1) {
            studio.pose(seconds, &mut easel.renderer)?;
            outcome = self.draw_pose(&mut studio, easel, picture, &mut times, &bar)?;
        }
        Ok(outcome)
    }

    /// Draws and saves every view of one pose, and adds the milliseconds of the counted frames to `times`.
    fn draw_pose(
        &self,
        studio: &mut Studio,
        easel: &mut Easel,
        first_picture: u32,
        times: &mut Vec<f64>,
        bar: &ProgressBar,
    ) -> Result<Outcome> {
        let flags = self.flags;
        let mut canvas =
            self.device.map(|device| device.canvas(&studio.input, &studio.rig, &easel.film)).transpose()?;
        let views = flags.turntable.unwrap_or(1);
        let first_camera = studio.camera;
        let mut stats = selvedge::Stats::default();
        for view in 0..views {
            if view > 0 {
                studio.camera = first_camera.orbited(studio.up, TAU * f64::from(view) / f64::from(views));
            }
            let counted = flags.frames.map_or(0..=0, |frames| 1..=frames);
            for frame in 0..=*counted.end() {
                // Reading the clock between stages takes time, so only the last frame does.
                let milliseconds;
                (milliseconds, stats) = easel.draw(studio, canvas.as_mut(), frame == *counted.end())?;
                times.extend(counted.contains(&frame).then_some(milliseconds));
                bar.inc(1);
            }
            canvas.as_mut().map_or(Ok(()), |canvas| canvas.read(&mut easel.film))?;
            let path = flags
                .numbered_pictures()
                .map_or(self.output.to_owned(), |_| numbered(self.output, first_picture + view));
            let reason = flags.base.is_none().then(|| why_blank(studio, &easel.film, &stats)).flatten();
            easel.save(&stats, &path)?;
            if let Some(reason) = reason {
                bar.suspend(|| self.warn(&format!("nothing was drawn in {}: {reason}", path.display())));
            }
        }
        let report = Report {
            method: &flags.aa,
            size: flags.scene.size,
            simd: flags.machine.simd,
            renderer: &easel.renderer,
            frame_ms: median(times.clone()),
            stats,
            canvas: canvas.as_ref(),
        };
        Ok(Outcome { json: report.json(), summary: report.summary() })
    }

    fn progress(&self, steps: usize, doing: &'static str) -> ProgressBar {
        if self.batch.is_some() { ProgressBar::hidden() } else { progress(steps, doing) }
    }

    fn warn(&self, warning: &str) {
        match self.batch {
            Some(bar) => bar.suspend(|| warn(&format!("warning: {}: {warning}", self.input.display()))),
            None => warn(&format!("warning: {warning}")),
        }
    }
}

fn numbered(path: &Path, number: u32) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:04}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
