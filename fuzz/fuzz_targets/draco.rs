//! The input is a Draco stream, whose attributes 0, 1 and 2 are taken for positions, normals and colours.

#![no_main]

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let length = stream.len();
    let members = format!(
        r#""buffers": [{{"byteLength": {length}}}], "bufferViews": [{{"buffer": 0, "byteLength": {length}}}],
        "accessors": [{{"type": "VEC3", "componentType": 5126, "count": 3000}}],
        "meshes": [{{"primitives": [{{
            "attributes": {{"POSITION": 0, "NORMAL": 0, "COLOR_0": 0}},
            "extensions": {{"KHR_draco_mesh_compression": {{
                "bufferView": 0, "attributes": {{"POSITION": 0, "NORMAL": 1, "COLOR_0": 2}}
            }}}}
        }}]}}]"#
    );
    selvedge_fuzz::check_glb(&members, stream);
});
