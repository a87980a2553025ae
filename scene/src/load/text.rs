//! Text as editors and exporters save it: encodings, line endings and numbers.

use std::borrow::Cow;

use anyhow::{Context, Result, bail};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::message::quoted;

/// Wide encodings are told by a byte-order mark or by the zero bytes of ASCII. Other text is UTF-8 if it is valid as
/// such, and Windows-1252, which contains Latin-1, if not.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().map(|&bytes| unit(bytes));
        Cow::Owned(units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
    };
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => UTF_16LE.decode_without_bom_handling(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => UTF_16BE.decode_without_bom_handling(bytes).0,
        _ => {
            let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
            str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
        }
    };
    match text {
        Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
        Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
    }
}

/// Removes a byte-order mark, and at the end the padding or the end-of-file code of DOS.
fn trim(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a'])
}

/// The lines that are not blank, trimmed and numbered from 1. They may end in LF, CR or both.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..).zip(lines.map(|line| trim(line).trim())).filter(|(_, line)| !line.is_empty())
}

/// The first word, and the trimmed rest.
pub(super) fn split_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

pub(super) fn number(word: &str) -> Result<f64> {
    if let Ok(number) = word.parse() {
        return Ok(number);
    }
    // Microsoft's C library prints what is not finite as 1.#INF, -1.#IND, 1.#QNAN or -nan(ind).
    if word.trim_start_matches('-').starts_with("1.#") || word.ends_with("nan(ind)") {
        return Ok(f64::NAN);
    }
    if word.replacen(',', ".", 1).parse::<f64>().is_ok() {
        bail!("{} has a comma: write numbers with a decimal point, and spaces between them", quoted(word));
    }
    bail!("{} is not a number", quoted(word))
}

/// Fills the start of `values` from the words before any comment, and tells how many there were.
pub(super) fn numbers(words: &str, values: &mut [f64]) -> Result<usize> {
    let most = values.len();
    let mut count = 0;
    for word in words.split_whitespace().take_while(|word| !word.starts_with('#')) {
        let value = number(word).or_else(|error| word.split_once('#').map_or(Err(error), |(word, _)| number(word)))?;
        *values.get_mut(count).with_context(|| format!("more than {most} numbers"))? = value;
        count += 1;
        if word.contains('#') && !value.is_nan() {
            break;
        }
    }
    Ok(count)
}
