//! Takes the place of the GPU's module in a build without it. Nothing here can be opened.

use std::convert::Infallible;

use anyhow::{Result, bail};
use selvedge::{Draw, Frame, Renderer, Simd, Stats};

use crate::flags::values::NamedMethod;
use crate::studio::{Input, Rig, Studio};
use selvedge::scene::Picture;

const HOW: &str = "needs the feature gpu: build with `cargo build --release --features selvedge-cli/gpu`";

pub enum Device {}

impl Device {
    pub fn open(_: bool) -> Result<Self> {
        bail!("--gpu {HOW}")
    }

    pub fn canvas<'a>(&self, _: &'a Input, _: &'a Rig, _: &Picture) -> Result<Canvas<'a>> {
        match *self {}
    }
}

pub struct Canvas<'a>(&'a Infallible);

impl Canvas<'_> {
    pub fn draw(&mut self, _: &Frame, _: &[Draw], _: Option<&mut [u8]>, _: &mut Renderer) -> Result<Stats> {
        match *self.0 {}
    }

    pub fn read(&mut self, _: &mut Picture) -> Result<()> {
        match *self.0 {}
    }

    pub fn json(&self) -> serde_json::Value {
        match *self.0 {}
    }

    pub fn summary(&self) -> String {
        match *self.0 {}
    }
}

pub enum Desktop {}

impl Desktop {
    pub fn connect() -> Result<Self> {
        bail!("view {HOW}")
    }

    pub fn show(self, _: &Studio, _: NamedMethod, _: Simd, _: Renderer) -> Result<()> {
        match self {}
    }
}
