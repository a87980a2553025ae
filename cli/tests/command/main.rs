//! The command, from its arguments to its files. One binary, because each one costs a link.

mod bake;
mod cameras;
mod compare;
mod demos;
mod first_look;
mod looks;
mod manual;
mod materials;
mod refinement;
mod refusals;
mod render;
mod several;
mod support;
