//! A baked model as a C header. Fields are named in the order of their structs, so that C++20 takes it too.

use std::fmt::Debug;

use selvedge::{Lighting, Winding};

use super::model::{BakedDraw, BakedModel, byte_lines, floats};
use super::texture::BakedTexture;

pub(super) fn source(model: &BakedModel, name: &str) -> String {
    let guard = format!("{}_BAKED_H", name.to_uppercase());
    let mut text = format!(
        "// Written by `selvedge bake`. Call {name}_look() on a frame, and draw {name}_draws.\n\
         #ifndef {guard}\n#define {guard}\n\n#include <selvedge.h>\n\n"
    );
    for (array, bytes) in model.arrays() {
        text += &format!("static const uint8_t {name}_{array}[] = {{\n{}}};\n", byte_lines(bytes));
    }
    for (number, baked) in model.textures.iter().enumerate() {
        text +=
            &format!("\nstatic const slv_texture {name}_texture_{number} = {{\n{}}};\n", texture(baked, name, number));
    }
    text += &format!("\nstatic const slv_draw {name}_draws[] = {{\n");
    for (number, baked) in model.draws.iter().enumerate() {
        text += &format!("    {{\n{}    }},\n", draw(baked, name, number));
    }
    text += &format!("}};\n\nstatic const slv_light {name}_light_sources[] = {{\n");
    for light in &model.lights {
        let [position, diffuse, specular] = [light.position, light.diffuse, light.specular].map(|three| list(&three));
        text += &format!("    {{.size = sizeof(slv_light), .position = {position}, .range = {:?}f,\n", light.range);
        text += &format!("     .diffuse = {diffuse}, .specular = {specular}}},\n");
    }
    let BakedModel { shininess, lights, .. } = model;
    let [view_projection, eye, background, ambient] =
        [&model.view_projection[..], &model.eye, &model.background, &model.ambient].map(list);
    text + &format!(
        "}};

static const slv_lights {name}_lights = {{
    .size = sizeof(slv_lights),
    .ambient = {ambient},
    .shininess = {shininess},
    .sources = {name}_light_sources,
    .source_count = {},
}};

// Gives a frame the camera, the lights and the background that the model was baked with.
static inline void {name}_look(slv_frame *frame) {{
    static const float view_projection[16] = {view_projection};
    static const float eye[3] = {eye};
    static const float background[4] = {background};
    for (int i = 0; i < 16; i++) frame->view_projection[i] = view_projection[i];
    for (int i = 0; i < 3; i++) frame->eye[i] = eye[i];
    for (int i = 0; i < 4; i++) frame->background[i] = background[i];
    frame->depth_range = SLV_DEPTH_RANGE_ZERO_TO_ONE;
    frame->reversed_z = true;
    frame->lights = &{name}_lights;
}}

#endif
",
        lights.len()
    )
}

fn texture(baked: &BakedTexture, name: &str, number: usize) -> String {
    let image = |array: &str, [width, height]: [u32; 2], format: &str| {
        format!("{{{name}_{array}_{number}, sizeof {name}_{array}_{number}, {width}, {height}, {format}, 0}}")
    };
    let mut fields = vec![
        ("size", "sizeof(slv_texture)".to_owned()),
        ("image", image("texels", baked.size, &constant("FORMAT", baked.format))),
        ("levels", baked.levels.to_string()),
    ];
    fields.extend(["magnify", "minify", "mip"].into_iter().zip(baked.filters.map(|filter| constant("FILTER", filter))));
    fields.extend(["wrap_u", "wrap_v"].into_iter().zip(baked.wrap.map(|wrap| constant("WRAP", wrap))));
    if !baked.palette.is_empty() {
        fields.push(("palette", image("palette", [baked.palette.len() as u32 / 2, 1], "SLV_FORMAT_RGB565_LE")));
    }
    lines(&fields, 4)
}

fn draw(baked: &BakedDraw, name: &str, number: usize) -> String {
    let mesh = &baked.mesh;
    let array = |array: &str| format!("{name}_{array}_{number}");
    let mut fields = vec![("size", "sizeof(slv_draw)".to_owned()), ("vertex_count", mesh.vertex_count.to_string())];
    fields.extend(mesh.attributes.iter().map(|attribute| {
        let format = format!("SLV_VERTEX_{:?}", attribute.format).to_uppercase();
        let stream = format!(
            "{{.data = {} + {}, .stride = {}, .format = {format}}}",
            array("vertices"),
            attribute.offset,
            mesh.stride
        );
        (attribute.field, stream)
    }));
    fields.extend([
        ("indices", array("indices")),
        ("index_count", (mesh.indices.len() / mesh.index_size).to_string()),
        ("index_size", mesh.index_size.to_string()),
        ("adjacency", array("adjacency")),
        ("adjacency_bytes", mesh.adjacency.len().to_string()),
        ("bounds", array("bounds")),
        ("bounds_bytes", mesh.bounds.len().to_string()),
        ("transform", list(&baked.transform)),
    ]);
    if !baked.instances.is_empty() {
        fields
            .extend([("instances", array("instances")), ("instance_count", (baked.instances.len() / 64).to_string())]);
    }
    fields.push(("cull", constant("CULL", baked.cull)));
    fields.extend((baked.front == Winding::Clockwise).then(|| ("front", constant("WINDING", baked.front))));
    fields.extend(baked.is_blended.then(|| ("blend", "SLV_BLEND_ALPHA".to_owned())));
    fields.extend(baked.alpha_cutoff.map(|cutoff| ("alpha_cutoff", floats(&[cutoff], "f"))));
    fields.extend([("color", list(&baked.color)), ("exact_color", "true".to_owned())]);
    fields.extend(baked.is_blended.then(|| ("no_depth_write", "true".to_owned())));
    fields.extend(baked.texture.map(|texture| ("texture", format!("&{name}_texture_{texture}"))));
    let lighting = match baked.lighting {
        Lighting::Unlit => "UNLIT",
        Lighting::Phong => "PHONG",
        _ => "PER_VERTEX",
    };
    fields.push(("lighting", format!("SLV_LIGHTING_{lighting}")));
    lines(&fields, 8)
}

/// The header's name for a value of one of Rust's enums.
fn constant(kind: &str, value: impl Debug) -> String {
    let mut name = format!("SLV_{kind}");
    for letter in format!("{value:?}").chars() {
        name.extend(letter.is_ascii_uppercase().then_some('_'));
        name.push(letter.to_ascii_uppercase());
    }
    name
}

fn list(values: &[f32]) -> String {
    format!("{{{}}}", floats(values, "f"))
}

fn lines(fields: &[(&str, String)], indent: usize) -> String {
    fields.iter().map(|(field, value)| format!("{:indent$}.{field} = {value},\n", "")).collect()
}
