// Textures, lights, shadows and the caller's shaders.
#include "check.h"

// 0 to 1 across the square, from its top left corner.
static const float uvs[6][2] = {{0, 1}, {1, 1}, {0, 0}, {0, 0}, {1, 1}, {1, 0}};

static float sampled(const slv_texture *texture, float u, float v, float step) {
    float color[4], zero = 0, *rows[4] = {&color[0], &color[1], &color[2], &color[3]};
    const float *uv[2] = {&u, &v}, *dx[2] = {&step, &zero};
    CHECK(slv_sample_texture(texture, 1, uv, step ? dx : NULL, NULL, rows) == SLV_OK);
    return color[0];
}

TEST(textures_filter_and_wrap_as_asked) {
    float texels[5] = {0, 0.2f, 0.4f, 1, -1};
    CHECK(slv_mip_levels(2, 2) == 2 && slv_mip_bytes(2, 2, SLV_FORMAT_GREY32_FLOAT) == sizeof texels);
    CHECK(slv_build_mips(texels, sizeof texels, 2, 2, SLV_FORMAT_GREY32_FLOAT) == SLV_OK && near(texels[4], 0.4));
    slv_texture texture = {.size = sizeof texture, .image = {texels, sizeof texels, 2, 2, SLV_FORMAT_GREY32_FLOAT, 0}};
    CHECK(near(sampled(&texture, 0.375f, 0.25f, 0), 0.05) && near(sampled(&texture, 0.375f, 0.25f, 1), 0.05));
    texture.minify = SLV_FILTER_NEAREST;
    CHECK(near(sampled(&texture, 0.375f, 0.25f, 0), 0.05) && near(sampled(&texture, 0.375f, 0.25f, 1), 0));
    texture.levels = 2;
    CHECK(near(sampled(&texture, 0.25f, 0.25f, 0.5f * powf(2, 0.75f)), 0.3));
    texture.mip = texture.magnify = SLV_FILTER_NEAREST;
    CHECK(near(sampled(&texture, 0.25f, 0.25f, 0.5f * powf(2, 0.75f)), 0.4) &&
          near(sampled(&texture, 0.375f, 0.25f, 0), 0));

    CHECK(near(sampled(&texture, 1.25f, 1.75f, 0), 0.4));
    texture.wrap_u = SLV_WRAP_CLAMP, texture.wrap_v = SLV_WRAP_MIRROR;
    CHECK(near(sampled(&texture, 1.25f, 1.75f, 0), 0.2) && near(sampled(&texture, 1.75f, 1.25f, 0), 1));

    draw.uvs.data = uvs, draw.texture = &texture;
    RENDER(), CHECK(near(red_at(10, 3), 0.2) && near(red_at(5, 8), 0.4));
}

TEST(a_long_row_is_sampled_to_its_end) {
    enum { COUNT = 150 };
    const float texels[2] = {0, 1};
    slv_texture ramp = {.size = sizeof ramp, .image = {texels, sizeof texels, 2, 1, SLV_FORMAT_GREY32_FLOAT, 0}};
    float u[COUNT], color[4][COUNT], *rows[4] = {color[0], color[1], color[2], color[3]};
    for (int i = 0; i < COUNT; i++) u[i] = 0.25f + 0.5f * (float)i / COUNT;
    CHECK(slv_sample_texture(&ramp, COUNT, (const float *[]){u, u}, NULL, NULL, rows) == SLV_OK);
    for (int i = 0; i < COUNT; i++) CHECK(near(color[2][i], (double)i / COUNT) && color[3][i] == 1);
}

static void face_the_light(void) {
    static const float towards_z[3] = {0, 0, 1};
    draw.normals = (slv_stream){.data = towards_z, .is_constant = true};
    draw.lighting = SLV_LIGHTING_PHONG;
    frame.eye[2] = 1e6f;
}

TEST(lights_follow_the_phong_formula) {
    face_the_light();
    const double facing = 1 / sqrt(6), half_way = sqrt((1 + facing) / 2);
    RENDER(), CHECK(near(red_at(5, 8), 0.2 + 0.8 * facing + 0.25 * pow(half_way, 32)));

    slv_light sources[2] = {
        {.size = sizeof(slv_light), .position = {1, 2, 1}, .specular = {0, 1, 0}},
        {.size = sizeof(slv_light), .position = {-0.3125f, -0.0625f, 1.5f}, .range = 2, .diffuse = {0, 0, 1}},
    };
    slv_lights lights = {
        .size = sizeof lights, .ambient = {0.1f, 0, 0}, .shininess = 2, .sources = sources, .source_count = 2};
    frame.lights = &lights;
    RENDER(), CHECK(shows(5, 8, 0.1, pow(half_way, 2), 0.75 * 0.75, 1));
    frame.lights = &(slv_lights){.size = sizeof lights};
    RENDER(), CHECK(shows(5, 8, 0, 0, 0, 1));
}

static const void *hand_over(void *user) { return user; }

TEST(a_depth_pass_casts_a_shadow_now_or_late) {
    // A copy of the square, a quarter nearer, that hides its columns from 8 on.
    static float depths[SIDE][SIDE];
    set_translation(draw.transform, 0.5f, 0, -0.25f);
    frame.mode = SLV_MODE_DEPTH_ONLY, frame.depth = (slv_image)IMAGE(depths, SLV_FORMAT_GREY32_FLOAT);
    RENDER(), CHECK(depths[5][10] == 0.25f && depths[5][5] == 1 && red_at(10, 5) == -1);

    reset(), face_the_light();
    slv_shadow_map map = {.size = sizeof map, .depth = IMAGE(depths, SLV_FORMAT_GREY32_FLOAT)};
    slv_light light = {.size = sizeof light, .position = {0, 0, 1}, .diffuse = {1, 1, 1}, .shadow = &map};
    frame.lights = &(slv_lights){.size = sizeof(slv_lights), .sources = &light, .source_count = 1};
    RENDER(), CHECK(near(red_at(10, 5), 0) && near(red_at(5, 5), 1));
    map.bias = 0.3f;
    RENDER(), CHECK(near(red_at(10, 5), 1));
    map.normal_offset = 0.1f;
    RENDER(), CHECK(near(red_at(10, 5), 0));
    set_translation(map.view_projection, 0.5f, 0, 0);
    map.depth.pixels = NULL, map.wait = hand_over, map.user = depths;
    RENDER(), CHECK(near(red_at(5, 5), 0));
    map.user = NULL;
    RENDER(), CHECK(near(red_at(5, 5), 1));
    map.depth.bytes--;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_IMAGE_TOO_SHORT);
}

static void move_down(void *user, const slv_positions *batch) {
    CHECK(batch->size == sizeof *batch && batch->instance == 0);
    for (size_t i = 0; i < batch->count; i++) {
        CHECK(batch->position[0][i] == square[batch->index[i]][0] && batch->position[3][i] == 1);
        batch->position[1][i] -= *(float *)user;
    }
}

static void color_from_extras(void *user, const slv_attributes *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        CHECK(batch->position[1][i] == square[batch->index[i]][1] - *(float *)user && batch->instance == 0);
        CHECK(batch->uv[1][i] == uvs[batch->index[i]][1]);
        batch->color[0][i] = batch->extra[1][i];
        batch->normal[0][i] = 2, batch->normal[1][i] = batch->normal[2][i] = 0;
    }
}

static void check_and_halve_green(void *user, const slv_fragments *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        float x = batch->pixel[0][i], y = batch->pixel[1][i];
        CHECK(near(batch->position[0][i], x / 8 - 1) && near(batch->position[1][i], 1 - y / 8));
        CHECK(near(batch->uv[0][i], (x - 4) / 8.5) && near(batch->uv[1][i], (y - 2) / 8 - *(float *)user));
        CHECK(near(batch->uv_dx[0][i], 1 / 8.5) && near(batch->uv_dx[1][i], 0) && near(batch->uv_dy[1][i], 1 / 8.0));
        CHECK(near(batch->extra[4][i], batch->uv[0][i]) && near(batch->extra_dx[4][i], 1 / 8.5));
        CHECK(near(batch->extra_dy[4][i], 0) && near(batch->extra_dy[5][i], 1 / 8.0));
        batch->color[1][i] *= 0.5f;
    }
}

static void light_blue_by_green(void *user, const slv_fragments *batch) {
    for (size_t i = 0; i < batch->count; i++)
        batch->color[2][i] = batch->color[1][i] * batch->normal[0][i] * *(float *)user;
}

static void use_every_shader(void) {
    static const float extra[4] = {0, 0.75f, 0, 0};
    static float half = 0.5f;
    draw.uvs.data = uvs;
    draw.extras[0] = (slv_stream){.data = extra, .is_constant = true};
    draw.extras[1] = (slv_stream){.data = uvs, .format = SLV_VERTEX_FLOAT2};
    draw.position_shader = move_down, draw.attribute_shader = color_from_extras;
    draw.material_shader = check_and_halve_green, draw.lighting_shader = light_blue_by_green;
    draw.user = &half;
}

TEST(four_shaders_run_in_order_on_the_right_rows) {
    use_every_shader();
    RENDER(), CHECK(shows(5, 12, 0.75, 0.5, 0.25, 1) && shows(5, 5, 0, 0, 0, 0));
}

static void cover_all(void *user, const slv_fragments *batch, const slv_coverage *coverage) {
    (void)user, (void)batch, (void)coverage;
}

TEST(the_minimum_workspace_holds_the_most_demanding_draws_and_lights) {
    enum { DRAWS = 300, LIGHTS = 40 };
    static float far[SIDE * SIDE], white = 1;
    static slv_draw draws[DRAWS];
    slv_light sources[LIGHTS];
    slv_texture texture = {.size = sizeof texture, .image = {&white, 4, 1, 1, SLV_FORMAT_GREY32_FLOAT, 0}};
    slv_shadow_map map = {.size = sizeof map, .depth = IMAGE(far, SLV_FORMAT_GREY32_FLOAT), .wait = hand_over};
    use_every_shader();
    draw.texture = draw.important_texture = &texture;
    draw.shape = &(slv_shape){.size = sizeof(slv_shape), .kind = SLV_SHAPE_CUSTOM, .shader = cover_all};
    for (int i = 0; i < DRAWS; i++) draws[i] = draw;
    for (int i = 0; i < LIGHTS; i++) sources[i] = (slv_light){.size = sizeof(slv_light), .shadow = i < 4 ? &map : NULL};
    frame.lights = &(slv_lights){.size = sizeof(slv_lights), .sources = sources, .source_count = LIGHTS};
    size_t recommended = 0;
    CHECK(slv_workspace_size(&frame, DRAWS, 2 * DRAWS, &frame.workspace_bytes, &recommended) == SLV_OK);
    CHECK(frame.workspace_bytes < recommended);
    char *odd = malloc(1 + frame.workspace_bytes);
    frame.workspace = odd + 1;
    CHECK(slv_render(&frame, draws, DRAWS) == SLV_OK && shows(5, 12, 0.75, 0.5, 0.25, 1));
    free(odd);
}

TEST(mip_levels_are_built_for_their_use) {
    const uint8_t stripes[8] = {255, 0, 0, 255, 0, 0, 255, 0};
    const uint8_t means[][4] = {[SLV_MIP_USE_BLENDED] = {255, 0, 0, 128},
                                [SLV_MIP_USE_OPAQUE] = {188, 0, 188, 128},
                                [SLV_MIP_USE_CUT] = {255, 0, 0, 128},
                                [SLV_MIP_USE_DATA] = {128, 0, 128, 128}};
    uint8_t chain[12];
    for (slv_mip_use use = 0; use <= SLV_MIP_USE_DATA; use++) {
        uint32_t levels = 0;
        memcpy(chain, stripes, sizeof stripes);
        CHECK(slv_build_mips_for(chain, sizeof chain, 2, 1, SLV_FORMAT_RGBA8_SRGB, use, 0.5f, &levels) == SLV_OK);
        // One texel cannot cover half of itself.
        CHECK(!memcmp(chain + 8, means[use], use == SLV_MIP_USE_CUT ? 3 : 4) && levels == 2u - (use == SLV_MIP_USE_CUT));
    }
    CHECK(slv_build_mips_for(chain, 12, 2, 1, SLV_FORMAT_RGBA8, SLV_MIP_USE_CUT, NAN, NULL) == SLV_ERROR_INVALID_NUMBER);
    CHECK(slv_build_mips_for(chain, 12, 2, 1, SLV_FORMAT_RGBA8, 99, 0, NULL) != SLV_OK);
}
