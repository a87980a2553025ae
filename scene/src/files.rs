//! Reading a file without waiting for ever, and writing one whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::limits;
use crate::message::failure_at;

pub(crate) fn read_regular_file(path: &Path) -> Result<Vec<u8>> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path)?;
    ensure!(metadata.is_file(), "not a regular file");
    limits::check(metadata.len(), limits::FILE_BYTES, "bytes")?;
    limits::check_memory(metadata.len())?;
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    // A kernel's pseudo-files pass for regular and empty, and may never end.
    File::open(path)?.take(metadata.len()).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Replaces any file at `path` only once `fill` has written all of the new one.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut BufWriter<&mut File>) -> Result<()>) -> Result<()> {
    let attempt = || -> Result<()> {
        let (mut draft, destination) = draft_beside(path)?;
        let mut output = BufWriter::new(draft.as_file_mut());
        fill(&mut output)?;
        output.flush()?;
        drop(output);
        draft.as_file().sync_all()?;
        draft.persist(destination).map_err(|failure| failure.error)?;
        Ok(())
    };
    attempt().map_err(|error| failure_at(path, error))
}

/// A temporary file, and the path that it is to replace: a symbolic link is written through.
pub(crate) fn draft_beside(path: &Path) -> Result<(tempfile::NamedTempFile, PathBuf)> {
    let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = destination.parent().filter(|folder| folder.is_dir()).context("its folder does not exist")?;
    // The library's own way of opening would leave the picture readable by its owner alone.
    let draft = tempfile::Builder::new().prefix(".selvedge-").make_in(folder, |path| File::create_new(path));
    let draft = draft.context("cannot write in its folder")?;
    if let Ok(existing) = fs::metadata(&destination) {
        ensure!(existing.is_file(), "not a regular file");
        ensure!(!existing.permissions().readonly(), "the file is read-only");
        // Some file systems have no permissions to set.
        draft.as_file().set_permissions(existing.permissions()).ok();
    }
    Ok((draft, destination))
}
