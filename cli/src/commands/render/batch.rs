//! Several models, drawn into one folder.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, ensure};
use selvedge_scene::internal::{PictureFormat, check_destination, printable};
use serde_json::json;

use super::easel::Easel;
use super::flags::RenderFlags;
use super::job::Job;
use crate::console::{print, progress, warn};
use crate::gpu::Device;

/// A pattern may match just one file, so an output that can only be a folder makes a batch too.
pub(super) fn is_batch(flags: &RenderFlags) -> bool {
    let is_folder = flags.output.is_dir() && PictureFormat::of(&flags.output).is_err();
    !flags.more_inputs.is_empty() || is_folder || flags.output.to_string_lossy().ends_with(is_separator)
}

/// A model that fails is reported and passed over. The command then fails at the end.
pub(super) fn run(flags: &RenderFlags, device: Option<&Device>) -> Result<()> {
    let folder = &flags.output;
    let is_picture = PictureFormat::of(folder).is_ok() && !folder.is_dir();
    ensure!(!is_picture, "{}: for several inputs, -o names a folder", folder.display());
    fs::create_dir_all(folder).with_context(|| format!("{}: cannot make the folder", folder.display()))?;
    let inputs: Vec<&Path> = [&flags.scene.input].into_iter().chain(&flags.more_inputs).map(PathBuf::as_path).collect();
    let outputs = picture_paths(&inputs, folder);
    let mut easel = Easel::new(flags, check_destination(&folder.join(".any.png"))?)?;

    let bar = progress(inputs.len(), "drawing");
    let mut drawn = Vec::new();
    let mut failed = Vec::new();
    for (&input, output) in inputs.iter().zip(&outputs) {
        let name = input.to_string_lossy();
        match (Job { flags, device, input, output, batch: Some(&bar) }).run(&mut easel) {
            Ok(mut outcome) => {
                outcome.json["input"] = name.into();
                outcome.json["output"] = output.to_string_lossy().into();
                drawn.push(outcome.json);
            }
            Err(error) => {
                let cause = printable(&format!("{error:#}"));
                let line = if cause.starts_with(&printable(&name)) { cause } else { format!("{name}: {cause}") };
                bar.suspend(|| warn(&line));
                failed.push(json!({"input": name, "error": line}));
            }
        }
        bar.inc(1);
    }
    drop(bar);

    let summary = printable(&format!("{} of {} models drawn into {}", drawn.len(), inputs.len(), folder.display()));
    print(&if flags.json { json!({"drawn": drawn, "failed": failed}).to_string() } else { summary })?;
    ensure!(failed.is_empty(), "{} of {} models could not be drawn", failed.len(), inputs.len());
    Ok(())
}

/// `chair.glb` gets `chair.png`. It gets `chair.glb.png` if another input is named alike, or if the folder is that of
/// an input, where `chair.png` may be a texture. Names that are still equal are numbered: `chair.glb.2.png`.
fn picture_paths(inputs: &[&Path], folder: &Path) -> Vec<PathBuf> {
    let real_folder = folder.canonicalize().ok();
    let is_in_folder =
        |input: &&Path| std::path::absolute(input).ok().and_then(|it| it.parent()?.canonicalize().ok()) == real_folder;
    let is_beside_models = inputs.iter().any(is_in_folder);
    // Some file systems ignore case.
    let folded = |name: &OsString| name.to_string_lossy().to_lowercase();
    let stem = |input: &Path| match input.to_str().and_then(|input| input.strip_prefix("demo:")) {
        Some(demo) => OsString::from(demo.replace(is_separator, "_")),
        None => input.file_stem().unwrap_or("model".as_ref()).to_owned(),
    };
    let mut stem_counts = HashMap::<String, usize>::new();
    inputs.iter().for_each(|input| *stem_counts.entry(folded(&stem(input))).or_default() += 1);

    let mut taken = HashSet::new();
    let path_for = |input: &&Path| {
        let mut name = stem(input);
        let needs_extension = is_beside_models || stem_counts[&folded(&name)] > 1;
        if let Some(extension) = input.extension().filter(|_| needs_extension) {
            name.extend([".".as_ref(), extension]);
        }
        let with_ending = |copy: usize| {
            let mut whole = name.clone();
            whole.push(if copy == 1 { ".png".into() } else { format!(".{copy}.png") });
            whole
        };
        folder.join((1..).map(with_ending).find(|whole| taken.insert(folded(whole))).unwrap_or_default())
    };
    inputs.iter().map(path_for).collect()
}
