//! What the command says, and how it shows that it is at work.

use std::io::{ErrorKind, Write};

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use selvedge_scene::internal::printable;

/// One line on standard error, whatever the text holds.
pub fn warn(text: &str) {
    _ = writeln!(std::io::stderr(), "selvedge: {}", printable(text));
}

/// A reader that has gone, as `head` does, is no failure.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Shows only on a terminal, and goes when it is dropped.
pub fn progress(steps: usize, doing: &'static str) -> ProgressBar {
    let template = if steps > 1 { "{msg} {wide_bar} {pos}/{len}, {eta} left" } else { "{spinner} {msg} {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar =
        ProgressBar::new(steps as u64).with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear);
    if steps <= 1 && !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    bar
}
