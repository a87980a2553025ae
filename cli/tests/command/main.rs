//! The command, from its arguments to its files. One binary, because each one costs a link.

mod cameras;
mod compare;
mod demos;
mod looks;
mod manual;
mod refinement;
mod refusals;
mod render;
mod support;
