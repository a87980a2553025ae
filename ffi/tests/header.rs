//! Holds the committed header and the statuses to the sources.

use std::fs;
use std::path::Path;

const CRATE: &str = env!("CARGO_MANIFEST_DIR");

fn generated() -> String {
    let mut config = cbindgen::Config::from_file(format!("{CRATE}/cbindgen.toml")).unwrap();
    let version = format!("\n#define SLV_VERSION \"{}\"\n\n", env!("CARGO_PKG_VERSION"));
    config.after_includes = config.after_includes.map(|rest| version + &rest);
    let bindings = cbindgen::Builder::new().with_config(config).with_src(format!("{CRATE}/src/lib.rs")).generate();
    let mut header = Vec::new();
    bindings.unwrap().write(&mut header);
    tidied(&String::from_utf8(header).unwrap())
}

/// Folds the twelve lines of conditions around each enum into `SLV_ENUM`, and sets each commented field apart.
/// `Raw<T>` becomes `T`.
fn tidied(header: &str) -> String {
    let is_raw_typedef = |item: &&str| {
        item.lines()
            .last()
            .is_some_and(|line| line.starts_with("typedef") && !line.contains('(') && line.contains(" Raw_"))
    };
    let items: Vec<_> = header.split("\n\n").filter(|item| !is_raw_typedef(item)).collect();
    let header = items.join("\n\n").replace("Raw_", "");
    let mut out = String::new();
    let mut lines = header.lines();
    while let Some(line) = lines.next() {
        if let Some(name) = line.strip_prefix("enum ") {
            lines.find(|line| *line == " {");
            let values: Vec<_> = lines.by_ref().take_while(|line| *line != "};").collect();
            lines.find(|line| *line == "#endif // __cplusplus");
            out += &format!("SLV_ENUM({name}) {{\n{}\n}};\n", values.join("\n"));
        } else {
            if line.starts_with("    //") && out.ends_with(";\n") {
                out.push('\n');
            }
            out += &if line.starts_with("typedef struct") { line.into() } else { line.replace("struct slv_", "slv_") };
            out.push('\n');
        }
    }
    out
}

#[test]
fn the_committed_header_is_fresh() {
    let path = Path::new(CRATE).join("../include/selvedge.h");
    let header = generated();
    if std::env::var_os("SELVEDGE_BLESS").is_some() {
        fs::write(&path, &header).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(committed == header, "include/selvedge.h is stale: run SELVEDGE_BLESS=1 cargo test -p selvedge-ffi");
}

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
