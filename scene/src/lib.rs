//! From a model file to a picture: glTF, OBJ, PLY and STL files, cameras that frame them, and PNG, JPEG and EXR.
//!
//! A [`Scene`] is a model that is ready to be drawn. With a [`Camera`] it gives a [`Shot`], which is a frame and its
//! draws, and those are drawn into a [`Picture`]. Programs reach this crate as `selvedge::scene`, by that feature.

// Each imports only those above it.
mod message;

mod bounds;
mod contained;
mod error;
mod limits;
mod srgb;

mod files;
mod model;

mod picture;

mod load;

mod camera;
mod cloud;
mod groups;
mod prepared;
mod textures;

mod environment;
mod extent;
mod looks;
mod punctual;

mod framing;
mod staged;

mod lights;

mod shot;

mod scene;

pub use camera::{Camera, Lens};
pub use environment::Panorama;
pub use error::Error;
pub use glam;
pub use image;
pub use load::{FileFormat, LoadOptions};
pub use model::Animation;
pub use picture::Picture;
pub use scene::Scene;
pub use shot::Shot;

/// For the `selvedge` command, the tests and the fuzzers. Like every hidden item, it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bounds::Bounds;
    pub use crate::environment::studio_bytes;
    pub use crate::files::write_whole;
    pub use crate::framing::{Fit, default_camera, upright};
    pub use crate::groups::Stage;
    pub use crate::looks::Shading;
    pub use crate::message::printable;
    pub use crate::picture::decode::read as read_image;
    pub use crate::picture::encode::{Format as PictureFormat, check_destination};
    pub use crate::shot::{Part, Pass, Style};

    pub mod limits {
        pub use crate::limits::*;
    }
    pub mod load {
        pub use crate::load::*;
    }
    pub mod model {
        pub use crate::model::*;
    }
    pub mod srgb {
        pub use crate::srgb::*;
    }
}
