//! A caller-owned buffer of aggregates.
