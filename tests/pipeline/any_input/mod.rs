//! Frames made from arbitrary bytes. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` try more, and others.

mod dice;
mod frame;
mod model;
mod state;

use proptest::prelude::any;
use proptest::test_runner::{Config, RngSeed, TestRunner};

fn check(seed: u64) -> bool {
    let mut bytes = [0; 4096];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    frame::check(&bytes)
}

#[test]
fn any_frame_is_refused_untouched_or_drawn_the_same_on_any_machine() {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(0);
    }
    let cases = config.cases;
    let drawn = std::cell::Cell::new(0);
    let outcome = TestRunner::new(config).run(&any::<u64>(), |seed| {
        drawn.set(drawn.get() + u32::from(check(seed)));
        Ok(())
    });
    outcome.unwrap();
    assert!(drawn.get() > cases / 3, "only {} frames shaded anything", drawn.get());
}
