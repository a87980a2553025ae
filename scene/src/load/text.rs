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
pub(super) fn lines<'a>(text: &'a str) -> impl Iterator<Item = (usize, &'a str)> {
    let mut rest = text;
    let lines = std::iter::from_fn(move || {
        let end = memchr::memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        let (line, after) = rest.split_at(end);
        let has_line = !rest.is_empty();
        // A file that was converted twice ends its lines in CR, CR and LF.
        let ends_in_lf = after.strip_prefix("\r\r").or(after.strip_prefix('\r')).unwrap_or(after).strip_prefix('\n');
        rest = ends_in_lf.unwrap_or(&after[after.len().min(1)..]);
        has_line.then_some(line)
    });
    let is_plain = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    let trimmed = move |line: &'a str| {
        if is_plain(line.as_bytes().first()) && is_plain(line.as_bytes().last()) { line } else { trim(line).trim() }
    };
    (1..).zip(lines.map(trimmed)).filter(|(_, line)| !line.is_empty())
}

/// As `split_whitespace`, and faster on ASCII with single spaces.
pub(super) fn words(line: &str) -> Words<'_> {
    Words(line)
}

pub(super) struct Words<'a>(&'a str);

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        let bytes = self.0.as_bytes();
        let end = bytes.iter().position(|byte| !byte.is_ascii_graphic()).unwrap_or(bytes.len());
        let (word, rest) = match bytes.get(end) {
            None => (self.0, ""),
            Some(b' ') if end > 0 => (&self.0[..end], &self.0[end + 1..]),
            Some(_) => {
                let text = self.0.trim_start();
                text.split_once(char::is_whitespace).unwrap_or((text, ""))
            }
        };
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }
}

/// The first word, and the trimmed rest.
pub(super) fn split_word(line: &str) -> (&str, &str) {
    let mut rest = words(line);
    (rest.next().unwrap_or(""), rest.0.trim())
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
pub(super) fn numbers(line: &str, values: &mut [f64]) -> Result<usize> {
    let most = values.len();
    let mut count = 0;
    for word in words(line).take_while(|word| !word.starts_with('#')) {
        let (value, ends_in_comment) = match number(word) {
            Ok(value) => (value, false),
            Err(error) => (number(word.split_once('#').ok_or(error)?.0)?, true),
        };
        *values.get_mut(count).with_context(|| format!("more than {most} numbers"))? = value;
        count += 1;
        if ends_in_comment {
            break;
        }
    }
    Ok(count)
}
