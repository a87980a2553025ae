//! Records draw calls, each with only the state that differs from the call before.

use super::calls::Call;
use super::pipelines::{Pipelines, VERTEX_BUFFERS};
use super::uploads::{Uploaded, Uploads};

/// What the calls of a frame share.
pub(super) struct Shared<'a> {
    pub pipelines: &'a Pipelines,
    pub uploads: &'a Uploads<'a>,
    pub draws: wgpu::BindGroup,
    pub lighting: wgpu::BindGroup,
}

/// What a pass has bound.
#[derive(Default)]
struct Bound<'a> {
    pipeline: Option<usize>,
    textures: Option<&'a wgpu::BindGroup>,
    lighting: Option<&'a wgpu::BindGroup>,
    streams: [Option<Uploaded>; VERTEX_BUFFERS],
    indices: Option<&'a wgpu::Buffer>,
}

pub(super) fn record(pass: &mut wgpu::RenderPass, calls: &[Call], shared: &Shared) {
    let mut bound = Bound::default();
    for call in calls {
        if changes(&mut bound.pipeline, call.pipeline) {
            pass.set_pipeline(&shared.pipelines[call.pipeline]);
        }
        pass.set_bind_group(0, &shared.draws, &call.uniform_offsets);
        if call.textures.as_ref().is_some_and(|textures| changes(&mut bound.textures, textures)) {
            pass.set_bind_group(1, bound.textures, &[]);
        }
        if call.is_lit && changes(&mut bound.lighting, &shared.lighting) {
            pass.set_bind_group(2, bound.lighting, &[]);
        }
        for (slot, &stream) in call.streams.iter().flatten().enumerate() {
            if changes(&mut bound.streams[slot], stream) {
                let bytes = shared.uploads.buffer(stream).slice(stream.span.start..stream.span.end);
                pass.set_vertex_buffer(slot as u32, bytes);
            }
        }
        let Some(indices) = call.indices else {
            pass.draw(0..call.vertex_count, 0..call.copies);
            continue;
        };
        let buffer = shared.uploads.buffer(indices);
        if changes(&mut bound.indices, buffer) {
            pass.set_index_buffer(buffer.slice(..), wgpu::IndexFormat::Uint32);
        }
        let [first, end] = [indices.span.start, indices.span.end].map(|offset| (offset / 4) as u32);
        pass.draw_indexed(first..end, 0, 0..call.copies);
    }
}

/// Puts `wanted` in `bound`, and tells whether something else was there.
fn changes<T: Copy + PartialEq>(bound: &mut Option<T>, wanted: T) -> bool {
    bound.replace(wanted) != Some(wanted)
}
