//! Holds the statuses to the core's errors.

use std::fs;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

/// The core's enum is `non_exhaustive`, so the compiler cannot tell.
#[test]
fn every_error_of_the_core_has_a_status() {
    let mut folders = fs::read_dir(format!("{CRATE}/../core/src")).unwrap();
    let errors = folders.find_map(|folder| fs::read_to_string(folder.unwrap().path().join("error.rs")).ok()).unwrap();
    let kinds: Vec<_> = errors.lines().filter_map(|line| Some(line.split_once(" => \"")?.0.trim())).collect();
    assert!(kinds.contains(&"WorkspaceTooSmall"));
    for kind in kinds {
        let is_mapped = include_str!("../src/status.rs").contains(&format!(" = {kind},"));
        assert!(is_mapped, "append a status for ErrorKind::{kind} in ffi/src/status.rs");
    }
}
