//! Buffer views that are compressed by EXT_meshopt_compression or KHR_meshopt_compression.

use anyhow::{Result, anyhow, bail};
use meshoptimizer_rs::{Limits, Workspace, codec};

use super::json::Meshopt;
use crate::contained::contained;
use crate::limits;
use crate::message::quoted;

pub(super) fn decoded_bytes(view: &Meshopt) -> u64 {
    (view.count as u64).saturating_mul(view.byte_stride as u64)
}

/// The caller has held [`decoded_bytes`] to the limit.
pub(super) fn decode(view: &Meshopt, source: &[u8]) -> Result<Vec<u8>> {
    let decoder = match view.mode.as_str() {
        "ATTRIBUTES" => codec::decode_vertex_buffer_into,
        "TRIANGLES" => codec::decode_index_buffer_into,
        "INDICES" => codec::decode_index_sequence_into,
        other => bail!("{} is not a meshopt mode", quoted(other)),
    };
    let filter: fn(&mut [u8], usize, usize, &mut Workspace) -> _ = match view.filter.as_deref() {
        None | Some("NONE") => |_, _, _, _| Ok(()),
        Some("OCTAHEDRAL") => codec::decode_filter_oct,
        Some("QUATERNION") => codec::decode_filter_quat,
        Some("EXPONENTIAL") => codec::decode_filter_exp,
        Some("COLOR") => codec::decode_filter_color,
        Some(other) => bail!("{} is not a meshopt filter", quoted(other)),
    };
    limits::check_memory(decoded_bytes(view))?;
    let mut bytes = vec![0; decoded_bytes(view) as usize];
    let mut workspace = Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
    let outcome = contained("meshopt", || {
        decoder(&mut bytes, view.count, view.byte_stride, source, &mut workspace)?;
        filter(&mut bytes, view.count, view.byte_stride, &mut workspace)
    })?;
    outcome.map_err(|error| anyhow!("damaged meshopt data: {error}"))?;
    Ok(bytes)
}
