//! The one error of this crate.

use std::fmt;

use crate::message::printable;

/// Why a file could not be read or written, or a request not met: one line, free of control codes, that names the
/// place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(causes: anyhow::Error) -> Self {
        Self(printable(&format!("{causes:#}")))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Error {}
