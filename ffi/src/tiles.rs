//! Whether the library has any method but scanline.

/// If not, what only the others offer is refused or passed over here, which saves a firmware the code to translate it.
pub(crate) const HAS_TILES: bool = cfg!(any(
    not(feature = "scanline"),
    feature = "none",
    feature = "msaa",
    feature = "adaptive",
    feature = "surfaces",
    feature = "tgaa",
    feature = "aggregate",
    feature = "fine",
    feature = "simd",
    feature = "threads",
    feature = "transparency",
    feature = "budgets",
    feature = "shapes",
    feature = "materials",
));
