//! The line structure that OBJ and MTL share.

use std::borrow::Cow;

use anyhow::{Context, Result};

use crate::limits;
use crate::load::text;

/// Most words are corners, which are stored, pooled and numbered in lists that double as they grow.
const BYTES_A_WORD: u64 = 96;

/// Hands `visit` each statement's line number, its keyword in lower case, and the rest, with continued lines joined.
pub(super) fn for_each(bytes: &[u8], mut visit: impl FnMut(usize, &str, &str) -> Result<()>) -> Result<()> {
    let text = text::decode(bytes);
    limits::check_memory_for_words(&text, BYTES_A_WORD)?;
    let mut lines = text::lines(&text).peekable();
    let mut keyword = String::new();
    while let Some((number, line)) = lines.next() {
        // A comment does not continue: many end in a Windows folder's backslash.
        if line.starts_with('#') {
            continue;
        }
        let mut statement = Cow::Borrowed(line);
        let mut last = number;
        let has_comment = line.ends_with('\\') && line.contains('#');
        while statement.ends_with('\\') && !has_comment {
            let joined = statement.to_mut();
            joined.pop();
            joined.push(' ');
            // After a blank line only numbers can be the rest of this statement.
            let is_numeric = |line: &str| line.starts_with(|first: char| first.is_ascii_digit() || first == '-');
            if let Some((number, line)) = lines.next_if(|&(number, line)| number == last + 1 || is_numeric(line)) {
                joined.push_str(line);
                last = number;
            }
        }
        let (word, rest) = text::split_word(statement.trim());
        word.clone_into(&mut keyword);
        keyword.make_ascii_lowercase();
        if !keyword.is_empty() {
            visit(number, &keyword, rest).with_context(|| format!("line {number}"))?;
        }
    }
    Ok(())
}

/// For names, which may themselves contain `#`, as in "Material #25": only a lone `#` starts a comment.
pub(super) fn name(rest: &str) -> String {
    rest.split_whitespace().take_while(|&word| word != "#").collect::<Vec<_>>().join(" ")
}

/// As [`name`], but keeps the spacing.
pub(super) fn path(rest: &str) -> &str {
    rest.split(" # ").next().unwrap_or(rest).trim()
}
