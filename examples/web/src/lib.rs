//! What selvedge.js calls. Text and files cross as bytes in the mailbox, so no bindings need be generated.
//!
//! A function that returns `false` has left the reason in the mailbox.

#![allow(unsafe_code, reason = "exported names; the module has no others to clash with")]

mod viewer;

use std::cell::RefCell;

use anyhow::{Context, Result};

use viewer::Viewer;

thread_local! {
    static MAILBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static VIEWER: RefCell<Option<Viewer>> = const { RefCell::new(None) };
}

/// Makes the mailbox this long. Returns false if the memory is not to be had.
#[unsafe(no_mangle)]
extern "C" fn resize_mailbox(length: usize) -> bool {
    MAILBOX.with_borrow_mut(|mailbox| {
        mailbox.clear();
        mailbox.try_reserve_exact(length).map(|()| mailbox.resize(length, 0)).is_ok()
    })
}

#[unsafe(no_mangle)]
extern "C" fn mailbox_address() -> *mut u8 {
    MAILBOX.with_borrow_mut(Vec::as_mut_ptr)
}

#[unsafe(no_mangle)]
extern "C" fn mailbox_length() -> usize {
    MAILBOX.with_borrow(Vec::len)
}

/// The mailbox holds `demo:NAME`, or a file's name and then its bytes. Afterwards it holds the model's warnings.
#[unsafe(no_mangle)]
extern "C" fn open_model(name_length: usize, width: u32, height: u32) -> bool {
    answer(|message| {
        let (name, bytes) = message.split_at_checked(name_length).context("the name is cut short")?;
        let name = str::from_utf8(name)?;
        let viewer = match name.strip_prefix("demo:") {
            Some(demo) => Viewer::of_demo(demo, [width, height])?,
            None => Viewer::of_file(name, bytes, [width, height])?,
        };
        let warnings = viewer.warnings().join("\n");
        VIEWER.set(Some(viewer));
        Ok(warnings)
    })
}

/// The mailbox holds the method's name. Afterwards it holds that of the instruction set.
#[unsafe(no_mangle)]
extern "C" fn draw_model(turn: f64, distance: f64) -> bool {
    answer(|method| {
        let method = str::from_utf8(method)?;
        VIEWER.with_borrow_mut(|viewer| viewer.as_mut().context("no model is open")?.draw(method, turn, distance))?;
        Ok(selvedge::Simd::Auto.name().to_owned())
    })
}

#[unsafe(no_mangle)]
extern "C" fn pixels_address() -> *const u8 {
    VIEWER.with_borrow(|viewer| viewer.as_ref().map_or(std::ptr::null(), |viewer| viewer.pixels().as_ptr()))
}

fn answer(handle: impl FnOnce(&[u8]) -> Result<String>) -> bool {
    let outcome = handle(&MAILBOX.take());
    let is_done = outcome.is_ok();
    MAILBOX.set(outcome.unwrap_or_else(|error| format!("{error:#}")).into_bytes());
    is_done
}
