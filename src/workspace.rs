//! Zeroed memory for a workspace.

use memmap2::MmapMut;

/// Mapped where the system can, so that it can be asked for huge pages: a frame reads its triangles all over the
/// workspace, and with small pages much of that time goes to address translation.
pub(crate) enum Workspace {
    Mapped(MmapMut),
    Heap(Vec<u8>),
}

impl Workspace {
    pub const EMPTY: Self = Self::Heap(Vec::new());

    /// `wanted` bytes or, where they are not to be had, fewer: that costs only time. Empty if not even `least` are.
    pub fn new(wanted: usize, least: usize) -> Self {
        let halvings = std::iter::successors(Some(wanted), |&bytes| (bytes > least).then(|| least.max(bytes / 2)));
        halvings.into_iter().find_map(|bytes| Self::mapped(bytes).or_else(|| Self::heap(bytes))).unwrap_or(Self::EMPTY)
    }

    fn mapped(bytes: usize) -> Option<Self> {
        let map = MmapMut::map_anon(bytes).ok()?;
        #[cfg(target_os = "linux")]
        let _only_advice = map.advise(memmap2::Advice::HugePage);
        Some(Self::Mapped(map))
    }

    fn heap(bytes: usize) -> Option<Self> {
        let mut heap = Vec::new();
        heap.try_reserve_exact(bytes).ok()?;
        heap.resize(bytes, 0);
        Some(Self::Heap(heap))
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Mapped(map) => map.len(),
            Self::Heap(heap) => heap.len(),
        }
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Heap(heap) => heap,
        }
    }
}
