//! The input is the image of a triangle's texture.

#![no_main]

libfuzzer_sys::fuzz_target!(|image: &[u8]| {
    // A header may rightly ask for a gigabyte, which would only slow the search.
    let sides = image.get(20..28).unwrap_or_default().as_chunks::<4>().0;
    if sides.iter().any(|&side| (257..=16_384).contains(&u32::from_le_bytes(side))) {
        return;
    }
    let length = image.len();
    let members = format!(
        r#""buffers": [{{"byteLength": {length}}}], "bufferViews": [{{"buffer": 0, "byteLength": {length}}}],
        "images": [{{"bufferView": 0}}], "textures": [{{"extensions": {{"KHR_texture_basisu": {{"source": 0}}}}}}],
        "materials": [{{"pbrMetallicRoughness": {{"baseColorTexture": {{"index": 0}}}}}}],
        "accessors": [
            {{"type": "VEC3", "componentType": 5126, "count": 3}}, {{"type": "VEC2", "componentType": 5126, "count": 3}}
        ],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0, "TEXCOORD_0": 1}}, "material": 0}}]}}]"#
    );
    selvedge_fuzz::check_glb(&members, image);
});
