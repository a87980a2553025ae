#![no_main]

use selvedge_cli::flags::values;

libfuzzer_sys::fuzz_target!(|text: &str| {
    _ = (values::method(text), values::color(text), values::simd(text), values::bytes(text), values::pixel(text));
    _ = (values::draws(text), values::angle(text), values::field_of_view(text), values::gaze(text));
    _ = (values::line_width(text), values::shape_coverage(text));
    assert!(values::size(text).iter().flatten().all(|side| (1..=selvedge::MAX_SIDE).contains(side)));
    assert!(values::times(text).iter().all(|times| !times.seconds.is_empty()));
    assert!(values::point(text).iter().all(|point| point.is_finite()));
    assert!(values::triangle_range(text).iter().all(|range| !range.triangles.is_empty()));
});
