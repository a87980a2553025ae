//! `Debug` for the public types, whose contents are the GPU's and say little.

use std::fmt::{Debug, Formatter, Result};

use crate::device::Gpu;
use crate::readback::{Download, Readback};
use crate::refine::Refiner;
use crate::renderer::Renderer;
use crate::scene::Resident;
use crate::target::Target;

macro_rules! debug_by_name {
    ($($name:ident $(<$lifetime:lifetime>)?),*) => {$(
        impl Debug for $name$(<$lifetime>)? {
            fn fmt(&self, out: &mut Formatter) -> Result {
                out.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

debug_by_name!(Download<'_>, Readback, Refiner, Renderer, Resident<'_>, Target<'_>);

impl Debug for Gpu {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let adapter = self.device().adapter_info().name;
        out.debug_struct("Gpu").field("adapter", &adapter).field("memory", &self.memory()).finish_non_exhaustive()
    }
}
