// Draws each refined pixel as a point.

struct Point {
    @builtin(position) place: vec4f,
    @location(0) @interpolate(flat) color: vec4f,
}

@group(0) @binding(0) var<uniform> size: vec4u;

@vertex
fn vertex(@location(0) pixel: vec2u, @location(1) color: vec4f) -> Point {
    let unit = (vec2f(pixel) + 0.5) / vec2f(size.xy);
    return Point(vec4f(2.0 * unit.x - 1.0, 1.0 - 2.0 * unit.y, 0.0, 1.0), color);
}

@fragment
fn fragment(point: Point) -> @location(0) vec4f {
    return point.color;
}
