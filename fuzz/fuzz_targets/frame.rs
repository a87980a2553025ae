//! The property test of the frame call, guided by coverage.

#![no_main]

#[path = "../../tests/pipeline/any_input/dice.rs"]
mod dice;
#[path = "../../tests/pipeline/any_input/frame.rs"]
mod frame;
#[path = "../../tests/pipeline/any_input/model.rs"]
mod model;
#[path = "../../tests/pipeline/any_input/state.rs"]
mod state;
#[allow(dead_code, reason = "the pipeline's tests use the rest")]
#[path = "../../tests/pipeline/support/mod.rs"]
mod support;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    frame::check(bytes);
});
