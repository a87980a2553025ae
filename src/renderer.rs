//! [`render`] with a workspace and threads of its own.

use selvedge_core::{Draw, Error, Frame, Jobs, Stats, Target, WorkspaceSize, render};

use crate::threads::Threads;
use crate::workspace::Workspace;

const DEFAULT_WORKSPACE_LIMIT: usize = 1 << 30;

/// Owns what [`render`] borrows. Its workspace grows to what a frame recommends and is kept, so a steady frame finds it
/// ready.
pub struct Renderer {
    threads: Threads,
    workspace: Workspace,
    workspace_limit: usize,
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Renderer")
            .field("threads", &self.threads())
            .field("workspace_bytes", &self.workspace_bytes())
            .finish_non_exhaustive()
    }
}

impl Default for Renderer {
    fn default() -> Self {
        Self::new()
    }
}

impl Renderer {
    /// With a thread for each core.
    pub fn new() -> Self {
        Self::with_threads(std::thread::available_parallelism().map_or(1, usize::from))
    }

    /// With `count` threads, the caller's among them: at least 1 and at most [`MAX_WORKERS`](crate::MAX_WORKERS).
    pub fn with_threads(count: usize) -> Self {
        Self { threads: Threads::new(count), workspace: Workspace::EMPTY, workspace_limit: DEFAULT_WORKSPACE_LIMIT }
    }

    /// Keeps the workspace within `bytes`, 1 GiB by default. A frame whose minimum is more is refused.
    pub fn limit_workspace(&mut self, bytes: usize) {
        self.workspace_limit = bytes;
        if self.workspace.len() > bytes {
            self.workspace = Workspace::EMPTY;
        }
    }

    /// The size of the workspace now.
    pub fn workspace_bytes(&self) -> usize {
        self.workspace.len()
    }

    /// The threads that frames use, unless they bring their own [`Frame::jobs`].
    pub fn threads(&self) -> usize {
        self.threads.workers()
    }

    /// Draws one frame.
    pub fn render(&mut self, frame: &Frame, draws: &[Draw], target: Target) -> Result<Stats, Error> {
        self.lend(frame, target.size(), draws, |frame, workspace| render(frame, draws, target, workspace))
    }

    /// For the functions of a caller-owned buffer. `call` gets `frame` with these threads, and a workspace that suits
    /// `draws` in a picture of `size`.
    pub fn lend<T>(
        &mut self,
        frame: &Frame,
        size: [u32; 2],
        draws: &[Draw],
        call: impl FnOnce(&Frame, &mut [u8]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut frame = *frame;
        frame.jobs = frame.jobs.or(Some(&self.threads));
        let triangles = draws.iter().map(Draw::triangle_count).fold(0, usize::saturating_add);
        let size = WorkspaceSize::new(&frame, size, triangles)?;
        let bytes = size.recommended.min(self.workspace_limit);
        if self.workspace.len() < bytes {
            // The old one goes first, so that the two never count together.
            self.workspace = Workspace::EMPTY;
            self.workspace = Workspace::new(bytes, size.minimum);
        }
        call(&frame, self.workspace.bytes())
    }
}
