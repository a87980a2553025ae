//! Why the GPU did not finish a call.

use std::fmt;

/// Why the GPU did not finish a call. Each prints as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// No adapter was found, or it gave no device.
    NoAdapter(String),
    /// The device is gone. Everything that was made on it must be made again on another.
    DeviceLost,
    /// The device did not finish its work within two minutes.
    Timeout,
    /// Something is larger than the device allows.
    #[non_exhaustive]
    Limit {
        /// What it is, with its unit.
        what: &'static str,
        /// Its size.
        size: u64,
        /// The most that would do.
        limit: u64,
    },
    /// The CPU alone can do this.
    #[non_exhaustive]
    Unsupported {
        /// What was asked for.
        what: String,
        /// The index of the draw that asked, if one did.
        draw: Option<usize>,
    },
    /// A texture lacks this usage.
    Usage(wgpu::TextureUsages),
    /// The frame or a draw is not valid on the CPU either.
    Description(selvedge_core::Error),
    /// Memory ran out, on either side.
    OutOfMemory,
    /// wgpu refused, in these words.
    Wgpu(String),
}

impl Error {
    pub(crate) fn unsupported(what: impl Into<String>) -> Self {
        Self::Unsupported { what: what.into(), draw: None }
    }

    /// Names the first thing that is asked for.
    pub(crate) fn refuse_any(things: &[(bool, &str)]) -> Result<(), Self> {
        things.iter().find(|(is_asked_for, _)| *is_asked_for).map_or(Ok(()), |&(_, what)| Err(Self::unsupported(what)))
    }

    pub(crate) fn unless_within(what: &'static str, size: u64, limit: u64) -> Result<(), Self> {
        if size <= limit { Ok(()) } else { Err(Self::Limit { what, size, limit }) }
    }

    pub(crate) fn in_draw(mut self, index: usize) -> Self {
        match &mut self {
            Self::Unsupported { draw, .. } => *draw = Some(index),
            Self::Description(error) => error.draw = Some(index),
            _ => {}
        }
        self
    }
}

impl From<selvedge_core::Error> for Error {
    fn from(error: selvedge_core::Error) -> Self {
        Self::Description(error)
    }
}

impl From<selvedge_core::ErrorKind> for Error {
    fn from(kind: selvedge_core::ErrorKind) -> Self {
        Self::Description(kind.into())
    }
}

impl From<wgpu::Error> for Error {
    fn from(error: wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { .. } => Self::OutOfMemory,
            _ => Self::Wgpu(error.to_string().split_whitespace().collect::<Vec<_>>().join(" ")),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoAdapter(cause) => write!(out, "no GPU adapter can be used: {cause}"),
            Self::DeviceLost => out.write_str("the GPU device was lost"),
            Self::Timeout => out.write_str("the GPU did not finish its work within two minutes"),
            Self::Limit { what, size, limit } => write!(out, "{what} is {size}, past the GPU's limit of {limit}"),
            Self::Unsupported { what, draw: Some(draw) } => write!(out, "draw {draw}: the GPU does not take {what}"),
            Self::Unsupported { what, draw: None } => write!(out, "the GPU does not take {what}"),
            Self::Usage(usage) => {
                let names: Vec<&str> = usage.iter_names().map(|(name, _)| name).collect();
                write!(out, "the texture lacks the usage {}", names.join(" | "))
            }
            Self::Description(error) => error.fmt(out),
            Self::OutOfMemory => out.write_str("there is not enough memory for the GPU's frame"),
            Self::Wgpu(words) => write!(out, "wgpu: {words}"),
        }
    }
}

impl std::error::Error for Error {}
