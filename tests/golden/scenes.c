// The scenes. Each starts from the same seed, so a new one changes no other.
#include <string.h>

#include "stage.h"

// Large, crossing triangles and small ones, over nothing.
static void triangles(void) {
    set4(frame.background, 0, 0, 0, 0);
    keep_depth();
    add_triangles(14, 30);
    add_triangles(40, 5);
}

// Many fragments in each pixel: specks, and instances of a mesh whose triangles are smaller than a pixel.
static void crowd(void) {
    float(*instances)[16] = allocate(6 * sizeof *instances);
    for (int i = 0; i < 6; i++) place(instances[i], (float)(i + 2) / 16, (float)(3 * i - 9) / 4, 0, (float)(i % 3 - 1));
    add_triangles(400, 2)->view_projection = memcpy(allocate(64), frame.view_projection, 64);
    use_perspective();
    slv_draw *rings = add_torus(1, 0, 0, 0);
    rings->instances = instances;
    rings->instance_count = 6;
    rings->cull = SLV_CULL_BACK;
}

// Every format, under both filters and each wrap.
static void textures(void) {
    for (int i = 0; i < 16; i++) {
        slv_texture *texture = make_texture(i % 5 ? 4 : 5, i % 5 ? 4 : 3, (slv_format)(i % 11));
        texture->magnify = (slv_filter)(i / 4 % 2);
        texture->wrap_u = (slv_wrap)(i % 3);
        texture->wrap_v = (slv_wrap)(i / 3 % 3);
        add_card(i % 4 * 16, i / 4 * 16, 16, 0.5f, -0.5f, 1.5f)->texture = texture;
    }
}

// Strips that run into the distance, under each pair of filters within and between levels, and without levels.
static void mips(void) {
    use_perspective();
    for (int i = 0; i < 5; i++) {
        slv_texture *texture = make_texture(i == 3 ? 24 : 16, 16, i % 2 ? SLV_FORMAT_RGBA8 : SLV_FORMAT_RGBA8_SRGB);
        texture->minify = (slv_filter)(i % 2);
        texture->mip = (slv_filter)(i / 2 % 2);
        if (i == 4) texture->levels = 1;
        add_floor((float)i - 2.5f, (float)i - 1.5f, -6, 2.5f)->texture = texture;
    }
}

// Alpha tests of textures and of vertex colours.
static void cutouts(void) {
    keep_depth();
    add_triangles(4, 30);
    for (int i = 0; i < 3; i++) {
        slv_draw *card = add_card(2 + 12 * i, 2 + 10 * i, 38, (float)(2 + i) / 8, 0, (float)(1 + i));
        card->texture = make_texture(8, 8, SLV_FORMAT_RGBA8_SRGB);
        card->alpha_cutoff = (float)(3 + i) / 8;
    }
    add_triangles(8, 24)->alpha_cutoff = 0.5f;
}

// A column of each blend over opaque rows; then blended triangles, with opaque ones between them.
static void blends(void) {
    set4(frame.background, 0.125f, 0.125f, 0.125f, 0.5f);
    for (int i = 0; i < 4; i++)
        set4(add_card(16 * i, 8, 16, 0.75f, 0, 1)->color, (float)(i % 2), 0.5f, (float)(i / 2), 1);
    add_triangles(4, 20);
    for (slv_blend blend = SLV_BLEND_OPAQUE; blend <= SLV_BLEND_MULTIPLY; blend++) {
        slv_draw *card = add_card(1 + 12 * (int)blend, 2, 14, 0.03125f, 0, 1);
        set4(card->color, 0.5f, 0.125f, 0.25f, 0.625f);
        card->blend = blend;
        slv_draw *shards = add_triangles(3, 22);
        shards->blend = blend;
        shards->no_depth_write = blend % 2;
        if (blend == SLV_BLEND_ALPHA) shards->texture = make_texture(8, 8, SLV_FORMAT_RGBA8_SRGB);
        add_triangles(1, 12);
    }
}

// Over each grey card, under one test: a red card that crosses it, and a green one in its plane. The ninth is biased.
// A blue card then shows what depth they left.
static void depth_states(void) {
    keep_depth();
    for (int i = 0; i < 9; i++) {
        const int x = i % 3 * 21;
        const int y = i / 3 * 21;
        set4(add_card(x, y, 20, 0.5f, 0, 1)->color, 0.25f, 0.25f, 0.25f, 1);
        slv_draw *crossing = add_card(x + 1, y + 1, 13, 0.5f, 0, 1);
        set4(crossing->color, 1, 0, 0, 1);
        place(crossing->transform, 1, 0, 0, (float)-(x + 8) / 128);
        crossing->transform[2] = 1.0f / 128;
        crossing->no_depth_write = i % 2;
        slv_draw *level = add_card(x + 11, y + 11, 10, 0.5f, 0, 1);
        set4(level->color, 0, 1, 0, 1);
        crossing->depth_test = level->depth_test = (slv_depth_test)(i % 8);
        if (i == 8) crossing->depth_bias_slope = -3;
        if (i == 8) level->depth_bias = -0.0625f;
        set4(add_card(x, y + 9, 9, 0.484375f, 0, 1)->color, 0, 0, 1, 1);
    }
}

// A sun with a shadow map, and a point light.
static void phong(void) {
    enum { MAP_SIDE = 48, MAP_BYTES = MAP_SIDE * MAP_SIDE * sizeof(float) };
    static const slv_shadow_map from_the_sun = {
        .size = sizeof from_the_sun,
        .view_projection = {0.4f, 0, -0.075f, 0, -0.3f, 0, -0.1f, 0, 0, 0.4f, 0, 0, 0, 0, 0.5f, 1},
        .bias = 0.015625f,
        .normal_offset = 0.0625f,
    };
    static slv_shadow_map shadow;
    static const slv_light sources[2] = {
        {sizeof(slv_light), {3, 4, 0}, 0, {0.75f, 0.625f, 0.5f}, {0.5f, 0.5f, 0.5f}, &shadow, NULL},
        {sizeof(slv_light), {-1.5f, 1, 1.5f}, 3, {0, 0.25f, 1}, {0.25f, 0.5f, 1}, NULL, NULL},
    };
    static const slv_lights lights = {sizeof lights, {0.0625f, 0.0625f, 0.0625f}, 24, sources, 2, NULL};
    slv_draw *floor = add_floor(-2, 2, -2, 1.75f);
    floor->lighting = SLV_LIGHTING_PHONG;
    set4(add_torus(0.875f, 0.5f, 0.875f, 0)->color, 1, 0.5f, 0.25f, 1);
    add_torus(0.5f, -1, 0.125f, 1)->texture = make_texture(8, 8, SLV_FORMAT_RGBA8_SRGB);

    slv_frame pass = {.size = sizeof pass, .method = SLV_METHOD_NONE, .mode = SLV_MODE_DEPTH_ONLY, .simd = frame.simd};
    pass.depth = (slv_image){allocate(MAP_BYTES), MAP_BYTES, MAP_SIDE, MAP_SIDE, SLV_FORMAT_GREY32_FLOAT, 0};
    memcpy(pass.view_projection, from_the_sun.view_projection, sizeof pass.view_projection);
    lend_workspace(&pass, NULL);
    require(slv_render(&pass, draws, draw_count));
    shadow = from_the_sun;
    shadow.depth = (slv_const_image){pass.depth.pixels, MAP_BYTES, MAP_SIDE, MAP_SIDE, SLV_FORMAT_GREY32_FLOAT, 0};
    use_perspective();
    frame.lights = &lights;
}

// A floor that passes the eye, the far plane and the guard band, and rings that the near and the far plane open.
static void clipping(void) {
    use_perspective();
    keep_depth();
    add_floor(-4096, 1.5f, -64, 64)->texture = make_texture(4, 4, SLV_FORMAT_RGBA8_SRGB);
    set4(add_torus(0.25f, 0.125f, 2.25f, 3.3125f)->color, 1, 0.5f, 0.25f, 1);
    set4(add_torus(2, 3, 0, -6)->color, 0.25f, 1, 0.25f, 1);
}

// The other side of every convention, in a viewport and a scissor.
static void conventions(void) {
    static const slv_rect viewport = {-7, 5, 60, 66};
    static const slv_rect scissor = {3, 2, 55, 53};
    clipping();
    frame.depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE;
    frame.reversed_z = true;
    frame.y_down = true;
    frame.viewport = &viewport;
    frame.scissor = &scissor;
    // z becomes w - 2z.
    frame.view_projection[6] = 0.72f;
    frame.view_projection[10] = 0.96f;
    frame.view_projection[14] = -3.8f;
    draws[1].front = SLV_WINDING_CLOCKWISE;
    draws[1].cull = SLV_CULL_BACK;
    draws[2].cull = SLV_CULL_FRONT;
}

static slv_shape *new_shape(slv_shape_kind kind) {
    slv_shape *shape = allocate(sizeof *shape);
    shape->size = sizeof *shape;
    shape->kind = kind;
    return shape;
}

// The convex side of each piece is yellow, and the concave side blue.
static void add_curve(const float *points, size_t point_count) {
    enum { CAPACITY = 48 };
    slv_curve_triangle *pieces = allocate(CAPACITY * sizeof *pieces);
    size_t count;
    require(slv_curve_triangles(points, point_count, pieces, CAPACITY, &count));
    for (int is_concave = 0; is_concave < 2; is_concave++) {
        slv_curve_vertex *corners = allocate(3 * count * sizeof *corners);
        for (size_t i = 0; i < count; i++)
            memcpy(&corners[3 * i], is_concave ? pieces[i].concave : pieces[i].convex, sizeof pieces->convex);
        slv_shape *shape = new_shape(SLV_SHAPE_CURVES);
        shape->curves = (slv_stream){.data = corners->curve, .stride = sizeof *corners};
        slv_draw *draw = &draws[draw_count++];
        *draw = (slv_draw){.size = sizeof *draw, .vertex_count = 3 * count, .shape = shape};
        draw->positions = (slv_stream){.data = corners->position, .stride = sizeof *corners};
        set4(draw->color, is_concave ? 0 : 1, 0.5f, (float)is_concave, 1);
        place(draw->transform, 1, 0, 0, 0.25f);
    }
}

// Keeps the right half by its function, and three quarters of each pixel by its mask.
static void keep_the_right(void *user, const slv_fragments *batch, const slv_coverage *coverage) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) {
        coverage->value[i] = batch->uv[0][i];
        coverage->gradient[0][i] = batch->uv_dx[0][i];
        coverage->gradient[1][i] = batch->uv_dy[0][i];
        coverage->mask[i] = UINT64_MAX << 16;
    }
}

static void shapes(void) {
    add_triangles(3, 30);
    add_curve((const float[]){2, 30, 12, -6, 28, 24}, 3);
    add_curve((const float[]){30, 20, 44, -20, 46, 50, 62, 8}, 4);
    add_card(2, 34, 26, 0.375f, -1.125f, 1.125f)->shape = new_shape(SLV_SHAPE_CIRCLE);
    slv_shape *rounded = new_shape(SLV_SHAPE_ROUNDED_RECTANGLE);
    rounded->half_size[0] = 0.875f;
    rounded->half_size[1] = 0.5f;
    rounded->radius = 0.375f;
    slv_shape *custom = new_shape(SLV_SHAPE_CUSTOM);
    custom->shader = keep_the_right;
    add_card(42, 42, 20, 0.125f, -1, 1)->shape = custom;
    slv_draw *glass = add_card(20, 28, 30, 0.0625f, -1, 1);
    glass->shape = rounded;
    glass->blend = SLV_BLEND_ALPHA;
    set4(glass->color, 1, 0.125f, 0.125f, 0.75f);
}

static void shapes_by_sample(void) {
    shapes();
    frame.shape_coverage = SLV_COVERAGE_SAMPLE;
}

static void shapes_by_pixel(void) {
    shapes();
    frame.shape_coverage = SLV_COVERAGE_PIXEL;
}

// Lit, textured hills, with a ring sunk into them.
static void field(void) {
    enum { WIDTH = 9, HEIGHT = 7 };
    uint8_t *heights = allocate(WIDTH * HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++) heights[i] = (uint8_t)random_int(0, 72);
    slv_shape *shape = new_shape(SLV_SHAPE_HEIGHT_FIELD);
    shape->heights = (slv_const_image){heights, WIDTH * HEIGHT, WIDTH, HEIGHT, SLV_FORMAT_GREY8, 0};
    shape->tables_bytes = slv_height_tables_bytes(WIDTH, HEIGHT);
    void *tables = allocate(shape->tables_bytes);
    require(slv_build_height_tables(&shape->heights, tables, shape->tables_bytes));
    shape->tables = tables;
    use_perspective();
    keep_depth();
    slv_draw *hills = &draws[draw_count++];
    *hills = (slv_draw){.size = sizeof *hills, .shape = shape, .lighting = SLV_LIGHTING_PHONG};
    hills->texture = make_texture(4, 4, SLV_FORMAT_RGBA8);
    place(hills->transform, 3.25f, -1.625f, -0.25f, -1.75f);
    set4(add_torus(0.5f, 0.75f, 0.375f, 0.5f)->color, 1, 0.125f, 0.125f, 1);
}

static void field_by_sample(void) {
    field();
    frame.shape_coverage = SLV_COVERAGE_SAMPLE;
}

// Lines, strips and points, from a quarter of a pixel wide to four.
static void lines(void) {
    static const float widths[3] = {0.25f, 1, 4};
    add_triangles(2, 30);
    for (int i = 0; i < 9; i++) {
        slv_draw *draw = add_triangles(2, 20);
        draw->topology = (slv_topology)(SLV_TOPOLOGY_LINES + i % 3);
        draw->width = widths[i / 3];
        if (i == 7) draw->blend = SLV_BLEND_ALPHA;
    }
}

// A shader rounds once between two stores, so that every C compiler gives the same bits.
static void tilt(void *user, const slv_positions *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->position[1][i] += batch->position[0][i] / 2;
}

static void redden_odd_rings(void *user, const slv_attributes *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->color[1][i] = batch->index[i] / 8 % 2 ? 0.125f : 1;
}

static void stripe(void *user, const slv_fragments *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->color[2][i] = (int)(4 * batch->uv[0][i]) % 2 ? 0 : 1;
}

static void light_from_above(void *user, const slv_fragments *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++)
        for (int channel = 0; channel < 3; channel++)
            batch->color[channel][i] *= batch->normal[1][i] > 0.125f ? batch->normal[1][i] : 0.125f;
}

static void shaders(void) {
    use_perspective();
    add_floor(-2, 2, -2, 1.5f)->material_shader = stripe;
    slv_draw *ring = add_torus(1.125f, 0, 0.5f, 0);
    ring->position_shader = tilt;
    ring->attribute_shader = redden_odd_rings;
    ring->material_shader = stripe;
    ring->lighting_shader = light_from_above;
}

// The adaptive method's options, which the others ignore.
static void budget(void) {
    phong();
    draws[2].important = true;
    frame.color_edges = 0.125f;
    frame.pixel_limit = 300;
    frame.gaze[0] = frame.gaze[1] = 24;
    frame.gaze_radius = 14;
}

static void kept_srgb8(void) {
    blends();
    frame.target.format = SLV_FORMAT_BGRA8_SRGB;
    frame.keep_background = true;
}

static void dithered_rgb565(void) {
    phong();
    frame.target.format = SLV_FORMAT_RGB565_BE;
    frame.dither = true;
}

static void half_floats(void) {
    triangles();
    frame.target.format = SLV_FORMAT_RGBA16_FLOAT;
}

// The Phong scene's floor and rings with materials, under a sky that is built from a few floats.
static void materials(void) {
    static const float sky[2][4][4] = {{{0.25f, 0.5f, 1}, {0.5f, 0.5f, 0.5f}, {3, 2, 1}, {0.125f, 0.25f, 0.5f}},
                                       {{0.125f, 0.125f, 0}, {0, 0.25f, 0}, {0.25f, 0.125f, 0}, {0, 0, 0}}};
    static uint8_t data[360 << 10];
    static slv_environment environment = {.size = sizeof environment, .data = data, .bytes = sizeof data};
    static slv_lights lights;
    static slv_material three[3];
    const slv_const_image panorama = {sky, sizeof sky, 4, 2, SLV_FORMAT_RGBA32_FLOAT, 0};
    require(slv_build_environment(&panorama, data, sizeof data, workspace, sizeof workspace));
    phong();
    lights = *frame.lights;
    lights.environment = &environment;
    const slv_map noise = {make_texture(8, 8, SLV_FORMAT_RGBA8), {0, {{0.5f, 0.25f, 0}, {-0.25f, 0.5f, 0}}}};
    for (size_t i = 0; i < 3; i++) {
        three[i] = (slv_material){.size = sizeof *three, .roughness = 0.375f, .metallic = i == 1};
        draws[i].lighting = SLV_LIGHTING_PBR;
        draws[i].material = i;
    }
    set4(draws[0].color, 0.25f, 0.25f, 0.25f, 1);
    three[0].metallic_roughness_map = three[0].occlusion_map = three[0].emission_map = three[0].normal_map = noise;
    three[0].normal_scale = 0.125f;
    set3(three[0].emission, 0.125f, 0, 0);
    three[2].clearcoat = three[2].sheen_roughness = 0.75f;
    set3(three[2].sheen_color, 0.5f, 0.25f, 0.5f);
    frame.lights = &lights;
    frame.materials = three;
    frame.material_count = 3;
    frame.target.format = SLV_FORMAT_RGBA8_SRGB;
}

// The Phong scene with an anisotropic floor, a wide shadow filter, a spot light and a draw's own highlight.
static void filters(void) {
    static const slv_cone cone = {{1, -1, -0.5f}, 0.25f, 0.5f};
    static slv_shadow_map shadow;
    static slv_light sources[2];
    static slv_lights lights;
    phong();
    lights = *frame.lights;
    lights.sources = memcpy(sources, lights.sources, sizeof sources);
    shadow = *sources[0].shadow;
    shadow.filter_radius = 2;
    shadow.normal_offset = 0.25f;
    sources[0].shadow = &shadow;
    sources[1].cone = &cone;
    slv_texture *texture = make_texture(32, 16, SLV_FORMAT_RGBA8_SRGB);
    texture->anisotropy = 16;
    draws[0].texture = texture;
    draws[1].shininess = 4;
    set3(draws[1].specular, 0, 1, 0.5f);
    frame.lights = &lights;
}

#define SCENE(build) {#build, build}
const Scene scenes[] = {
    SCENE(triangles), SCENE(crowd), SCENE(textures), SCENE(mips), SCENE(cutouts), SCENE(blends), SCENE(depth_states),
    SCENE(phong), SCENE(clipping), SCENE(conventions), SCENE(shapes), SCENE(shapes_by_sample), SCENE(shapes_by_pixel),
    SCENE(field), SCENE(field_by_sample), SCENE(lines), SCENE(shaders), SCENE(budget), SCENE(kept_srgb8),
    SCENE(dithered_rgb565), SCENE(half_floats), SCENE(materials), SCENE(filters), {NULL, NULL},
};
