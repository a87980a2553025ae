//! Benchmarks of Selvedge.
