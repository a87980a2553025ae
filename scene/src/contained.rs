//! Keeping a fault in another crate's decoder to the file that set it off.

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};

/// No input is known to make one panic, but they are young, and one bad file must not stop a folder of others. What
/// `decode` was writing to is not used after a failure.
pub(crate) fn contained<T>(codec: &str, decode: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(decode)).map_err(|_| anyhow!("damaged {codec} data: its decoder failed"))
}
