//! Caller-owned buffers for deferred shading.
