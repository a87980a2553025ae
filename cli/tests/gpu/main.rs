//! `render --gpu` and `view`, run as a user runs them.

#[cfg(feature = "gpu")]
mod render;
#[cfg(all(feature = "gpu", target_os = "linux"))]
mod view;

use std::path::Path;
use std::process::Command;

/// In `folder`, with words that hold no space.
fn selvedge(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_selvedge"));
    // Mesa complains on standard error without this variable.
    command.current_dir(folder).env("XDG_RUNTIME_DIR", folder).args(words.split_whitespace());
    command
}

#[track_caller]
fn assert_fails_in_one_line(command: &mut Command, cause: &str) {
    let output = command.output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{message}");
    assert!(message.lines().count() == 1 && message.contains(cause), "{message}");
}

#[cfg(not(feature = "gpu"))]
#[test]
fn a_build_without_the_feature_says_how_to_get_it() {
    let folder = tempfile::tempdir().unwrap();
    for words in ["render demo:knot --gpu -o out.png", "view demo:knot"] {
        assert_fails_in_one_line(&mut selvedge(folder.path(), words), "--features selvedge-cli/gpu");
    }
}
