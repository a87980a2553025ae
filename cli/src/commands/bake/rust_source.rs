//! A baked model as a Rust module, for `selvedge-core`.

use selvedge::Lighting;

use super::model::{BakedDraw, BakedModel, byte_lines, floats};
use super::texture::BakedTexture;

pub(super) fn source(model: &BakedModel) -> String {
    let mut text = String::from(
        "// Written by `selvedge bake`. Call `look` on a frame, and draw `draws`.\n\nuse selvedge_core::*;\n\n",
    );
    for (array, bytes) in model.arrays() {
        text += &format!("static {}: [u8; {}] = [\n{}];\n", array.to_uppercase(), bytes.len(), byte_lines(bytes));
    }
    for (number, baked) in model.textures.iter().enumerate() {
        text += &format!("\nstatic TEXTURE_{number}: Texture = {{\n{}    texture\n}};\n", texture(baked, number));
    }
    text += &format!("\npub fn draws() -> [Draw<'static>; {}] {{\n    [\n", model.draws.len());
    for (number, baked) in model.draws.iter().enumerate() {
        text += &format!("        {{\n{}            draw\n        }},\n", draw(baked, number));
    }
    text += &format!("    ]\n}}\n\nstatic LIGHTS: [Light; {}] = [\n", model.lights.len());
    for light in &model.lights {
        let statements = [
            format!("let mut light = Light::point({}, {:?})", list(&light.position), light.range),
            format!("light.diffuse = {}", list(&light.diffuse)),
            format!("light.specular = {}", list(&light.specular)),
        ];
        text += &format!("    {{\n{}        light\n    }},\n", lines(&statements, 8));
    }
    let statements = [
        format!("frame.view_projection = {}", list(&model.view_projection)),
        format!("frame.eye = {}", list(&model.eye)),
        format!("frame.background = Background::Color({})", list(&model.background)),
        "frame.depth_range = DepthRange::ZeroToOne".to_owned(),
        "frame.reversed_z = true".to_owned(),
        format!("frame.lights.ambient = {}", list(&model.ambient)),
        format!("frame.lights.shininess = {}", model.shininess),
        "frame.lights.sources = &LIGHTS".to_owned(),
    ];
    text += "];\n\n/// Gives a frame the camera, the lights and the background that the model was baked with.\n";
    text + &format!("pub fn look(frame: &mut Frame) {{\n{}}}\n", lines(&statements, 4))
}

fn texture(baked: &BakedTexture, number: usize) -> String {
    let BakedTexture { size: [width, height], format, levels, wrap: [u, v], .. } = baked;
    let mut statements = vec![
        format!("let mut texture = Texture::new(Image::new(&TEXELS_{number}, {width}, {height}, Format::{format:?}))"),
        format!("texture.levels = {levels}"),
        format!("texture.wrap = [Wrap::{u:?}, Wrap::{v:?}]"),
    ];
    let filters = ["magnify", "minify", "mip"].into_iter().zip(baked.filters);
    statements.extend(filters.map(|(field, filter)| format!("texture.{field} = Filter::{filter:?}")));
    if !baked.palette.is_empty() {
        let colors = baked.palette.len() / 2;
        statements
            .push(format!("texture.palette = Some(Image::new(&PALETTE_{number}, {colors}, 1, Format::Rgb565Le))"));
    }
    lines(&statements, 4)
}

fn draw(baked: &BakedDraw, number: usize) -> String {
    let mesh = &baked.mesh;
    let mut statements = Vec::from_iter(mesh.attributes.iter().map(|attribute| {
        let format = attribute.format;
        let stream = format!(
            "Stream::new(&VERTICES_{number}[{}..], {}, VertexFormat::{format:?})",
            attribute.offset, mesh.stride
        );
        match attribute.field {
            "positions" => format!("let mut draw = Draw::new(Mesh::from_stream({stream}, {}))", mesh.vertex_count),
            field => format!("draw.mesh.{field} = Some({stream})"),
        }
    }));
    let lighting = match baked.lighting {
        Lighting::Unlit => "Unlit",
        Lighting::Phong => "Phong",
        _ => "PerVertex",
    };
    statements.extend([
        format!("draw.mesh.indices = Indices::U{}(&INDICES_{number})", 8 * mesh.index_size),
        format!("draw.mesh.adjacency = Some(&ADJACENCY_{number})"),
        format!("draw.mesh.bounds = Some(&BOUNDS_{number})"),
        format!("draw.transform = {}", list(&baked.transform)),
        format!("draw.color = {}", list(&baked.color)),
        format!("draw.cull = Cull::{:?}", baked.cull),
        format!("draw.front = Winding::{:?}", baked.front),
        format!("draw.lighting = Lighting::{lighting}"),
    ]);
    statements.extend((!baked.instances.is_empty()).then(|| format!("draw.instances = Some(&INSTANCES_{number})")));
    statements.extend(baked.texture.map(|texture| format!("draw.texture = Some(&TEXTURE_{texture})")));
    statements.extend(baked.alpha_cutoff.map(|cutoff| format!("draw.alpha_cutoff = Some({cutoff:?})")));
    if baked.is_blended {
        statements.extend(["draw.blend = Blend::Alpha", "draw.depth_write = false"].map(String::from));
    }
    lines(&statements, 12)
}

fn list(values: &[f32]) -> String {
    format!("[{}]", floats(values, ""))
}

fn lines(statements: &[String], indent: usize) -> String {
    statements.iter().map(|statement| format!("{:indent$}{statement};\n", "")).collect()
}
