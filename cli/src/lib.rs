//! The parts of the `selvedge` command.
