//! Finding and reading the files that a model names.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

/// How many of a path's last parts are tried beside the model when the whole leads nowhere.
const LONGEST_TAIL: usize = 4;

/// The folder in which a file's references are looked up.
#[derive(Clone)]
pub(super) struct References {
    folder: Option<PathBuf>,
}

impl References {
    pub fn beside(file: &Path) -> Self {
        let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
        Self { folder: Some(folder.unwrap_or(Path::new(".")).to_owned()) }
    }

    pub fn none() -> Self {
        Self { folder: None }
    }

    /// The canonical path of what `name` means, though it was written on another system.
    pub fn find(&self, name: &str) -> Result<PathBuf> {
        ensure!(!is_url(name), "a URL is refused: only files are read");
        let folder = self.folder.as_ref().context("no such file")?;
        let name = name.trim_matches('"').replace('\\', "/");
        // Two leading slashes name another machine on Windows.
        if !name.starts_with("//")
            && let Ok(path) = folder.join(&name).canonicalize()
        {
            return Ok(path);
        }
        let parts: Vec<&str> = name.split('/').filter(|part| !part.is_empty() && !part.contains(':')).collect();
        for start in (0..parts.len()).filter(|&start| start == 0 || parts.len() - start <= LONGEST_TAIL) {
            if let Some(path) = find_in_any_case(folder, &parts[start..])? {
                return Ok(path.canonicalize()?);
            }
        }
        bail!("no such file")
    }
}

/// A scheme of one letter is a Windows drive.
fn is_url(name: &str) -> bool {
    let in_scheme = |character: char| character.is_ascii_alphanumeric() || "+-.".contains(character);
    name.trim_matches('"').split_once(":/").is_some_and(|(scheme, _)| scheme.len() > 1 && scheme.chars().all(in_scheme))
}

fn find_in_any_case(folder: &Path, parts: &[&str]) -> Result<Option<PathBuf>> {
    let mut path = folder.to_owned();
    for part in parts {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let wanted = part.to_lowercase();
        let entries = fs::read_dir(&path).into_iter().flatten().flatten();
        let mut alike = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted);
        let Some(entry) = alike.next() else { return Ok(None) };
        ensure!(alike.next().is_none(), "several files differ from this name only in case");
        path = entry.path();
    }
    Ok(Some(path))
}
