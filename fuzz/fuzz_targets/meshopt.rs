//! The input is a mode, a filter, a stride and a count of two bytes, and then a meshopt stream, which is drawn as points.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&[mode, filter, stride, low, high], stream)) = bytes.split_first_chunk() else { return };
    let mode = ["ATTRIBUTES", "TRIANGLES", "INDICES"][usize::from(mode) % 3];
    let filter = ["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"][usize::from(filter) % 5];
    let count = u16::from_le_bytes([low, high]);
    let length = stream.len();
    let members = format!(
        r#""buffers": [{{"byteLength": {length}}}, {{"byteLength": 0}}],
        "bufferViews": [{{"buffer": 1, "byteLength": 0, "extensions": {{"KHR_meshopt_compression": {{
            "buffer": 0, "byteLength": {length}, "byteStride": {stride}, "count": {count},
            "mode": "{mode}", "filter": "{filter}"
        }}}}}}],
        "accessors": [{{"bufferView": 0, "type": "VEC3", "componentType": 5121, "count": 4}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "mode": 0}}]}}]"#
    );
    selvedge_fuzz::check_glb(&members, stream);
});
