//! Draws a studio's frames on the GPU, into a picture or a window.

mod canvas;
mod report;
mod view;

pub use self::canvas::{Canvas, Device, is_refusal};
pub use self::view::Desktop;
