// Each field for passes and for an engine's draw state reaches the core.
#include "check.h"

static float depth[SIDE][SIDE];
static uint8_t stencil[SIDE][SIDE];
static uint32_t ids[SIDE][SIDE][4];

TEST(kept_depths_hide_a_later_pass) {
    for (int i = 0; i < SIDE * SIDE; i++) depth[i / SIDE][i % SIDE] = i % SIDE < 8 ? 0.25f : 0.75f;
    frame.keep_depth = true;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_NOTHING_TO_KEEP);
    frame.depth = (slv_image)IMAGE(depth, SLV_FORMAT_GREY32_FLOAT);
    RENDER();
    CHECK(red_at(7, 5) == 0 && red_at(8, 5) == 1 && depth[5][7] == 0.25f && depth[5][8] == 0.5f && depth[0][9] == 0.75f);
    frame.method = SLV_METHOD_FINE;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_KEPT_DEPTH_NOT_OFFERED);
}

TEST(ids_name_the_draw_and_the_triangle) {
    slv_draw draws[2] = {draw, draw};
    set_translation(draws[1].transform, 0, -0.5f, -0.25f);
    draws[1].front = SLV_WINDING_CLOCKWISE;
    frame.ids = (slv_image)IMAGE(ids, SLV_FORMAT_IDS);
    CHECK(slv_render(&frame, draws, 2) == SLV_OK && ids[0][0][0] == UINT32_MAX);
    CHECK(!memcmp(ids[2][11], (uint32_t[]){0, 0, 1, 0}, 16) && !memcmp(ids[13][4], (uint32_t[]){1, 0, 0, 1}, 16));
}

TEST(signed_colours_stay_negative) {
    set4(draw.color, -0.5f, 0.5f, 0, 1);
    RENDER(), CHECK(shows(5, 5, 0, 0.5, 0, 1));
    frame.signed_colors = true;
    RENDER(), CHECK(shows(5, 5, -0.5, 0.5, 0, 1));
}

TEST(the_stencil_is_cleared_tested_changed_and_kept) {
    slv_stencil state = {.size = sizeof state, .back = {.pass = SLV_STENCIL_INVERT}};
    state.front = (slv_stencil_face){.test = SLV_STENCIL_EQUAL, .reference = 0x13, .unread_bits = 0xF0,
                                     .fail = SLV_STENCIL_INCREMENT, .depth_fail = SLV_STENCIL_ZERO,
                                     .pass = SLV_STENCIL_REPLACE};
    draw.stencil = &state;
    frame.stencil = (slv_image)IMAGE(stencil, SLV_FORMAT_GREY8);
    frame.clear_stencil = 2;
    RENDER(), CHECK(red_at(5, 5) == 0 && stencil[5][5] == 3 && stencil[0][0] == 2);
    frame.keep_stencil = true;
    RENDER(), CHECK(red_at(5, 5) == 1 && stencil[5][5] == 0x13);
    draw.depth_test = SLV_DEPTH_NEVER;
    state.front.unwritten_bits = 1;
    RENDER(), CHECK(stencil[5][5] == 1);
    draw.depth_test = SLV_DEPTH_ALWAYS;
    draw.front = SLV_WINDING_CLOCKWISE;
    RENDER(), CHECK(stencil[5][5] == 0xFE);
    state.back.pass = 99;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_UNKNOWN_VALUE);
}

TEST(a_draw_has_its_own_scissor_and_viewport) {
    draw.scissor = &(slv_rect){5, 3, 2, 4};
    RENDER(), CHECK(red_at(5, 3) == 1 && red_at(6, 6) == 1 && red_at(7, 6) == 0 && red_at(6, 7) == 0);
    draw.scissor = NULL;
    draw.viewport = &(slv_rect){8, 8, 8, 8};
    RENDER(), CHECK(red_at(5, 5) == 0 && red_at(10, 9) == 1 && red_at(13, 12) == 1 && red_at(9, 9) == 0);
}

TEST(a_blend_function_and_a_colour_mask_apply) {
    const slv_blend_function function = {
        .size = sizeof function,
        .color = {SLV_FACTOR_CONSTANT, SLV_FACTOR_SOURCE_ALPHA, SLV_EQUATION_REVERSE_SUBTRACT},
        .alpha = {SLV_FACTOR_ZERO, SLV_FACTOR_CONSTANT_ALPHA, SLV_EQUATION_ADD},
        .constant = {0.1f, 0.2f, 0.3f, 0.75f}};
    set4(frame.background, 1, 1, 1, 1);
    set4(draw.color, 1, 1, 1, 0.5f);
    draw.blend_function = &function;
    RENDER(), CHECK(shows(5, 5, 0.4, 0.3, 0.2, 0.75));
    draw.no_color_write[1] = true;
    RENDER(), CHECK(shows(5, 5, 0.4, 1, 0.2, 0.75));
}

TEST(fans_restart_in_byte_indices_over_half_floats) {
    // Two squares, left and right of columns 6 to 9. The halves are 1/4, 1/2 and 1, with their signs.
    const uint16_t corners[8][2] = {{0xBC00, 0xB800}, {0xB400, 0xB800}, {0xB400, 0x3800}, {0xBC00, 0x3800},
                                    {0x3400, 0xB800}, {0x3C00, 0xB800}, {0x3C00, 0x3800}, {0x3400, 0x3800}};
    const uint8_t indices[] = {0, 1, 2, 3, 255, 4, 5, 6, 7};
    draw.positions = (slv_stream){.data = corners, .format = SLV_VERTEX_HALF2};
    draw.vertex_count = 8;
    draw.indices = indices, draw.index_count = sizeof indices, draw.index_size = 1;
    draw.topology = SLV_TOPOLOGY_TRIANGLE_FAN;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_INDEX_OUT_OF_RANGE);
    draw.primitive_restart = true;
    RENDER();
    for (int x = 0; x < SIDE; x++) CHECK(red_at(x, 5) == (x < 6 || x > 9) && red_at(x, 10) == red_at(x, 5));
}

static void show_column(void *user, const slv_fragments *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->color[0][i] = batch->pixel[0][i];
}

TEST(shading_moves_from_the_centroid_to_the_centre) {
    draw.material_shader = show_column;
    RENDER(), CHECK(fabs(red_at(12, 5) - 12.25 / 2) < 0.03);
    draw.shade_at_centre = true;
    RENDER(), CHECK(near(red_at(12, 5), 12.5 / 2));
}

static void report(void *user, const slv_fragments *batch) {
    (void)user;
    CHECK(batch->count <= SLV_MAX_BATCH && (batch->discard != NULL) == draw.discards);
    for (size_t i = 0; i < batch->count; i++) {
        batch->color[0][i] = batch->depth[i];
        batch->color[1][i] = batch->facing[i] + 2;
        batch->color[2][i] = (float)(batch->primitive[i] + 10 * batch->instance);
        if (batch->discard) batch->discard[i] = batch->primitive[i] == 0;
    }
}

TEST(fragments_tell_what_they_are_and_can_be_discarded) {
    float instances[2][16];
    set_translation(instances[0], 9, 0, 0), set_translation(instances[1], 0, 0, 0.25f);
    draw.instances = instances, draw.instance_count = 2;
    draw.material_shader = report;
    RENDER(), CHECK(shows(4, 9, 0.75, 3, 10, 1) && shows(11, 2, 0.75, 3, 11, 1));
    draw.discards = true;
    draw.front = SLV_WINDING_CLOCKWISE;
    RENDER(), CHECK(shows(4, 9, 0, 0, 0, 0) && shows(11, 2, 0.75, 1, 11, 1));
}

TEST(the_new_formats_and_a_swizzle_are_sampled) {
    const uint8_t texel[3] = {51, 102, 204};
    const struct {
        slv_format format;
        float color[4];
    } cases[] = {{SLV_FORMAT_ALPHA8, {1, 1, 1, 0.2f}},
                 {SLV_FORMAT_GREY_ALPHA8, {0.2f, 0.2f, 0.2f, 0.4f}},
                 {SLV_FORMAT_GREY_ALPHA8_SRGB, {0.033f, 0.033f, 0.033f, 0.4f}},
                 {SLV_FORMAT_RGB8_SRGB, {0.033f, 0.133f, 0.604f, 1}},
                 {SLV_FORMAT_RGB8, {0.2f, 0.4f, 0.8f, 1}}};
    slv_texture texture = {.size = sizeof texture};
    draw.texture = &texture;
    draw.uvs = (slv_stream){.data = square, .is_constant = true};
    draw.blend = SLV_BLEND_PREMULTIPLIED;
    for (int i = 0; i < 5; i++) {
        const float *color = cases[i].color;
        texture.image = (slv_const_image){texel, sizeof texel, 1, 1, cases[i].format, 0};
        RENDER(), CHECK(shows(5, 5, color[0], color[1], color[2], color[3]));
    }
    texture.swizzle[0] = SLV_SWIZZLE_BLUE, texture.swizzle[2] = SLV_SWIZZLE_ZERO, texture.swizzle[3] = SLV_SWIZZLE_RED;
    RENDER(), CHECK(shows(5, 5, 0.8, 0.4, 0, 0.2));
}

TEST(a_cube_map_is_sampled_by_a_draw_and_by_a_shader) {
    const float faces[6] = {1, 2, 3, 4, 5, 6}, down[4] = {0.1f, -2, 0.3f, 0};
    slv_texture cube = {.size = sizeof cube, .image = {faces, sizeof faces, 1, 1, SLV_FORMAT_GREY32_FLOAT, 0}, .faces = 6};
    const float x[6] = {1, -1}, y[6] = {0, 0, 1, -1}, z[6] = {0, 0, 0, 0, 1, -1}, *directions[3] = {x, y, z};
    float color[4][6], *rows[4] = {color[0], color[1], color[2], color[3]};
    CHECK(slv_sample_cube(&cube, 6, directions, NULL, NULL, rows) == SLV_OK);
    for (int i = 0; i < 6; i++) CHECK(near(color[1][i], faces[i]));
    CHECK(slv_sample_texture(&cube, 6, directions, NULL, NULL, rows) == SLV_ERROR_CUBE_MAP);
    draw.texture = &cube;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_CUBE_MAP);
    draw.extras[0] = (slv_stream){.data = down, .format = SLV_VERTEX_FLOAT3, .is_constant = true};
    RENDER(), CHECK(shows(5, 5, 4, 4, 4, 1));
    cube.faces = 5;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_UNKNOWN_VALUE);
}

// Gives it the size that it had when `last` was its last field, and fills the rest with what no field may hold.
#define AS_RELEASED(value, type, last)                                                                      \
    ((value).size = (offsetof(type, last) + sizeof(value).last + sizeof(size_t) - 1) & ~(sizeof(size_t) - 1), \
     memset((char *)&(value) + (value).size, 0xEE, sizeof(value) - (value).size))

TEST(structs_of_the_first_release_get_none_of_this) {
    const uint8_t texel[4] = {51, 102, 204, 255};
    slv_texture texture = {.size = sizeof texture, .image = {texel, sizeof texel, 1, 1, SLV_FORMAT_RGBA8, 0}};
    draw.texture = &texture;
    draw.uvs = (slv_stream){.data = square, .is_constant = true};
    AS_RELEASED(texture, slv_texture, wrap_v), AS_RELEASED(draw, slv_draw, user), AS_RELEASED(frame, slv_frame, error);
    RENDER(), CHECK(shows(5, 5, 0.2, 0.4, 0.8, 1) && shows(0, 0, 0, 0, 0, 0));
}
