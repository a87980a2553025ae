//! Making text from a file safe to show.

use std::path::Path;

use anyhow::{Error, anyhow};

const LONGEST_QUOTE: usize = 120;
const LONGEST_MESSAGE: usize = 1000;

/// Spells out control codes, line breaks and the marks that reverse the direction of text, and cuts what is very long.
pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for character in shortened(text, LONGEST_MESSAGE).chars() {
        if character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text, LONGEST_QUOTE))
}

fn shortened(text: &str, characters: usize) -> String {
    match text.char_indices().nth(characters) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

pub(crate) fn flatten(error: Error) -> Error {
    anyhow!(printable(&format!("{error:#}")))
}

pub(crate) fn failure_at(path: &Path, error: Error) -> Error {
    anyhow!("{}: {}", printable(&path.to_string_lossy()), flatten(error))
}
