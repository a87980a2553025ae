//! Primitives that become several triangles, one at a time: those that are clipped, and the lines of a strip.
//!
//! The pieces share the primitive's id and depth bias, and all their edges count as silhouettes.

use core::ops::ControlFlow;

use bytemuck::Zeroable;

use super::clip::{PieceSink, clip};
use super::depth_plane::offset_by;
use super::object_setup::ObjectSetup;
use super::record::{Record, RecordSink, write_records};
use super::screen::doubled_area;
use super::segment::Segment;
use super::strip::Strip;
use super::stroke::Stroke;
use super::widen::outline;
use crate::description::indices::Topology;
use crate::simd::{Ints, Lanes, Scalar};

/// `positions` are in object space, and finite in clip space. A line is sent whole, with its first triangle.
#[cold]
pub(super) fn send_clipped(
    setup: &ObjectSetup,
    primitive: usize,
    positions: [[f32; 4]; 3],
    sink: RecordSink,
) -> ControlFlow<()> {
    let screen = &setup.screen;
    let draw = setup.object.draw;
    let corners = setup.to_clip(Scalar, positions);
    send_pieces(setup, primitive, sink, &mut |piece| {
        if !draw.mesh.is_widened() {
            clip(screen, corners, piece);
        } else if draw.mesh.topology == Topology::Points {
            clip(screen, outline(Scalar, screen, draw, Scalar.i(primitive as i32), corners), piece);
        } else if let Some(segment) = Segment::new(screen, [corners[0], corners[1]], None) {
            stroke(setup, piece).lone_line(&segment);
        }
    })
}

/// `primitive` is the line's first triangle.
pub(super) fn send_line_of_strip(
    setup: &ObjectSetup,
    strip: &mut Strip,
    primitive: usize,
    sink: RecordSink,
) -> ControlFlow<()> {
    if !strip.select(primitive / 2) {
        return ControlFlow::Continue(());
    }
    send_pieces(setup, primitive, sink, &mut |piece| stroke(setup, piece).line_of_strip(strip, primitive / 2))
}

fn stroke<'a>(setup: &'a ObjectSetup, piece: PieceSink<'a>) -> Stroke<'a> {
    Stroke { screen: &setup.screen, half_width: 128.0 * setup.object.draw.width, piece }
}

fn send_pieces(
    setup: &ObjectSetup,
    primitive: usize,
    sink: RecordSink,
    cut: &mut dyn FnMut(PieceSink),
) -> ControlFlow<()> {
    let offset = setup.is_biased().then(|| offset_of_largest(setup, cut));
    let flags = Scalar.i((setup.flags | setup.chosen(primitive)).0);
    let mut flow = ControlFlow::Continue(());
    cut(&mut |corners| {
        let (shows, id, [first, last]) = setup.judge(Scalar, corners, primitive);
        if shows && flow.is_continue() {
            let mut record = [Record::zeroed()];
            write_records(Scalar, offset.map_or(corners, |offset| offset_by(corners, offset)), id, flags, &mut record);
            flow = sink(&record, [&[first.lane(0)], &[last.lane(0)]]);
        }
    });
    flow
}

/// Snapping turns the plane of the largest piece least.
fn offset_of_largest(setup: &ObjectSetup, cut: &mut dyn FnMut(PieceSink)) -> f32 {
    let mut largest = 0.0;
    let mut offset = 0.0;
    cut(&mut |corners| {
        let area = doubled_area(Scalar, corners).abs();
        if area > largest {
            largest = area;
            offset = setup.depth_offset(Scalar, corners);
        }
    });
    offset
}
