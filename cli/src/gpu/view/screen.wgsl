// Shows the picture, with the importance map, the magnifier and a line of text over it.

struct Look {
    pointer: vec2i,
    // 0 hides the magnifier.
    zoom: i32,
    shows_importance: u32,
    text_len: i32,
    // Whether the window's format leaves the sRGB curve to this shader.
    encodes: u32,
    // Two letters each, of eight rows of eight bits.
    text: array<vec4u, 40>,
}

@group(0) @binding(0) var<uniform> look: Look;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var importance: texture_2d<f32>;

const LENS_RADIUS = 120;
const TEXT_ZOOM = 2;

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) place: vec4f) -> @location(0) vec4f {
    let color = with_text(vec2i(place.xy), magnified(vec2i(place.xy)));
    let encoded = select(1.055 * pow(color, vec3f(1.0 / 2.4)) - 0.055, 12.92 * color, color <= vec3f(0.0031308));
    return vec4f(select(color, encoded, look.encodes != 0u), 1.0);
}

fn magnified(pixel: vec2i) -> vec3f {
    let offset = pixel - look.pointer;
    let reach = max(abs(offset.x), abs(offset.y));
    if look.zoom == 0 || reach > LENS_RADIUS {
        return marked(pixel);
    }
    if reach == LENS_RADIUS {
        return vec3f(1.0);
    }
    return marked(look.pointer + vec2i(floor(vec2f(offset) / f32(look.zoom) + 0.5)));
}

// In the colours of `render --overlay importance`.
fn marked(wanted: vec2i) -> vec3f {
    let pixel = clamp(wanted, vec2i(), vec2i(textureDimensions(picture)) - 1);
    let color = textureLoad(picture, pixel, 0).rgb;
    if look.shows_importance == 0u {
        return color;
    }
    let level = textureLoad(importance, pixel, 0).x;
    return select(select(0.35 * color, vec3f(0.0, 0.2, 1.0), level > 0.0), vec3f(1.0, 0.0, 0.0), level == 1.0);
}

fn with_text(pixel: vec2i, under: vec3f) -> vec3f {
    let spot = pixel / TEXT_ZOOM - 2;
    if spot.y >= 10 || spot.x >= 8 * look.text_len + 2 {
        return under;
    }
    if any(spot < vec2i()) || spot.y >= 8 || spot.x >= 8 * look.text_len {
        return vec3f();
    }
    let word = look.text[spot.x / 16][spot.x / 8 % 2 * 2 + spot.y / 4];
    return vec3f(f32((word >> u32(spot.y % 4 * 8 + spot.x % 8)) & 1u));
}
