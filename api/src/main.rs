//! Prints the public items in rustdoc's JSON files, one to a line.

use std::error::Error;

/// Auto traits that nobody is promised.
const UNLISTED: [&str; 5] = ["Freeze for ", "Unpin for ", "UnwindSafe for ", "StructuralPartialEq for ", "!"];

fn main() -> Result<(), Box<dyn Error>> {
    for path in std::env::args().skip(1) {
        let api = public_api::Builder::from_rustdoc_json(path).omit_blanket_impls(true).build()?;
        for item in api.items().map(ToString::to_string) {
            let is_unlisted = item.starts_with("impl") && UNLISTED.iter().any(|name| item.contains(name));
            let is_derived = ["::clone(", "::fmt(", "::eq(", "::default("].iter().any(|name| item.contains(name));
            if !is_unlisted && !is_derived {
                println!("{}", without_paths(&item));
            }
        }
    }
    Ok(())
}

/// Drops the modules before each name, so that moving an item within a crate changes no line.
fn without_paths(item: &str) -> String {
    let mut text = String::new();
    for piece in item.split_inclusive("::") {
        let name = piece.strip_suffix("::").map(|rest| rest.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
        let module = name.flatten().filter(|name| name.starts_with(char::is_lowercase));
        text += &piece[..piece.len() - module.map_or(0, |name| name.len() + 2)];
    }
    text
}
