// Selvedge's built-in shading under its default lights. The program defines the stage and the features before this.

#ifdef VERTEX
#define VARYING out
#else
#define VARYING in
#endif

VARYING vec2 uv;
#ifdef COLORED
VARYING vec4 tint;
#endif
#ifdef LIT
VARYING vec3 world;
VARYING vec3 normal;
#endif

#ifdef VERTEX

layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec2 vertex_uv;
layout(location = 3) in vec4 vertex_color;
layout(location = 4) in float vertex_joint;
uniform mat4 view_projection;
uniform mat4 transform;
#if BONES > 0
uniform mat4 bones[BONES];
#endif

void main() {
    vec4 position = vec4(vertex_position, 1.0);
    vec4 direction = vec4(vertex_normal, 0.0);
#if BONES > 0
    int first = int(vertex_joint);
    mat4 pose = bones[first] * (1.0 - fract(vertex_joint)) + bones[first + 1] * fract(vertex_joint);
    position = pose * position;
    direction = pose * direction;
#endif
    position = transform * position;
    gl_Position = view_projection * position;
    uv = vertex_uv;
#ifdef COLORED
    tint = vertex_color;
#endif
#ifdef LIT
    world = position.xyz;
    normal = (transform * direction).xyz;
#endif
}

#else

uniform sampler2D albedo;
uniform vec3 eye;
out vec4 color;

void main() {
    color = texture(albedo, uv);
#ifdef COLORED
    color *= tint;
#endif
#ifdef CUTOUT
    if (color.a < 0.5) discard;
#endif
#ifdef LIT
    const vec3 to_light = normalize(vec3(1.0, 2.0, 1.0));
    vec3 facing = normalize(gl_FrontFacing ? normal : -normal);
    float highlight = max(dot(facing, normalize(to_light + normalize(eye - world))), 0.0);
    color = vec4(color.rgb * (0.2 + 0.8 * max(dot(facing, to_light), 0.0)) + 0.25 * pow(highlight, 32.0), 1.0);
#endif
}

#endif
