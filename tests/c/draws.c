// Each field of a draw does what the header says. Expected values come from the geometry.
#include "check.h"

TEST(zeros_draw_a_white_square_with_smooth_edges) {
    RENDER();
    CHECK(shows(4, 2, 1, 1, 1, 1) && shows(11, 9, 1, 1, 1, 1) && shows(12, 5, 0.5, 0.5, 0.5, 0.5));
    CHECK(shows(3, 2, 0, 0, 0, 0) && shows(4, 1, 0, 0, 0, 0) && shows(4, 10, 0, 0, 0, 0));
    CHECK(slv_render(&frame, NULL, 0) == SLV_OK && shows(4, 2, 0, 0, 0, 0));
}

TEST(a_zero_colour_is_white_unless_it_is_exact) {
    set4(draw.color, 0, 0, 0, 1);
    RENDER(), CHECK(shows(5, 5, 0, 0, 0, 1));
    draw.color[3] = 0, draw.blend = SLV_BLEND_ALPHA;
    RENDER(), CHECK(shows(5, 5, 1, 1, 1, 1));
    draw.exact_color = true;
    RENDER(), CHECK(shows(5, 5, 0, 0, 0, 0));
}

TEST(every_vertex_format_is_read_at_an_odd_address) {
    const float floats[] = {0.25f, 0.5f, 0.75f, 0.5f};
    const uint8_t bytes[] = {64, 127, 0, 127};
    const uint16_t words[] = {16384, 32767, 0, 32767};
    const struct {
        slv_vertex_format format;
        const void *data;
        size_t bytes;
        float red, green, blue, alpha;
    } cases[] = {
        {SLV_VERTEX_DEFAULT, floats, 16, 0.25f, 0.5f, 0.75f, 0.5f},
        {SLV_VERTEX_FLOAT1, floats, 4, 0.25f, 0, 0, 1},
        {SLV_VERTEX_FLOAT2, floats, 8, 0.25f, 0.5f, 0, 1},
        {SLV_VERTEX_FLOAT3, floats, 12, 0.25f, 0.5f, 0.75f, 1},
        {SLV_VERTEX_FLOAT4, floats, 16, 0.25f, 0.5f, 0.75f, 0.5f},
        {SLV_VERTEX_UNORM8X4, bytes, 4, 0.25f, 0.5f, 0, 0.5f},
        {SLV_VERTEX_SRGB8X4, bytes, 4, 0.051f, 0.212f, 0, 0.5f},
        {SLV_VERTEX_SNORM8X4, bytes, 4, 0.504f, 1, 0, 1},
        {SLV_VERTEX_UNORM16X2, words, 4, 0.25f, 0.5f, 0, 1},
        {SLV_VERTEX_SNORM16X4, words, 8, 0.5f, 1, 0, 1},
    };
    draw.blend = SLV_BLEND_PREMULTIPLIED;
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        char *odd = malloc(1 + cases[i].bytes);
        memcpy(odd + 1, cases[i].data, cases[i].bytes);
        draw.colors = (slv_stream){.data = odd + 1, .format = cases[i].format, .is_constant = true};
        RENDER(), CHECK(shows(5, 8, cases[i].red, cases[i].green, cases[i].blue, cases[i].alpha));
        free(odd);
    }
}

TEST(indices_and_strips_choose_the_vertices) {
    const uint16_t lower_left[] = {0, 1, 2};
    const uint32_t strip[] = {0, 1, 2, 5};
    draw.indices = lower_left, draw.index_count = 3, draw.index_size = 2;
    RENDER(), CHECK(red_at(5, 8) == 1 && red_at(10, 3) == 0);
    draw.indices = strip, draw.index_count = 4, draw.index_size = 4, draw.topology = SLV_TOPOLOGY_TRIANGLE_STRIP;
    RENDER(), CHECK(red_at(5, 8) == 1 && red_at(10, 3) == 1);
    draw.indices = NULL, draw.index_count = 0;
    RENDER(), CHECK(stats.triangles == 0);
}

TEST(matrices_move_a_draw) {
    float copies[2][16], own_camera[16];
    set_translation(draw.transform, -0.25f, 0, 0);
    set_translation(frame.view_projection, 0, 0.125f, 0);
    RENDER(), CHECK(red_at(2, 1) == 1 && red_at(1, 1) == 0 && red_at(2, 0) == 0);
    set_translation(own_camera, 0, -0.125f, 0), draw.view_projection = own_camera;
    RENDER(), CHECK(red_at(2, 3) == 1 && red_at(2, 2) == 0);
    set_translation(copies[0], -0.25f, 0, 0), set_translation(copies[1], 0.5f, -0.5f, 0);
    draw.instances = copies, draw.instance_count = 2;
    RENDER(), CHECK(red_at(0, 3) == 1 && red_at(13, 14) == 1 && red_at(9, 3) == 0 && stats.triangles == 4);
    draw.instance_count = 0;
    RENDER(), CHECK(stats.triangles == 0);
}

TEST(culling_follows_the_winding) {
    const slv_cull culls[] = {SLV_CULL_NONE, SLV_CULL_BACK, SLV_CULL_FRONT};
    for (int i = 0; i < 6; i++) {
        draw.cull = culls[i % 3], draw.front = i < 3 ? SLV_WINDING_COUNTER_CLOCKWISE : SLV_WINDING_CLOCKWISE;
        RENDER(), CHECK(red_at(5, 8) == (i != 2 && i != 4));
    }
}

TEST(depth_tests_compare_with_what_was_written) {
    const struct {
        slv_depth_test test;
        bool passes[3]; // Nearer, level and farther.
    } cases[] = {
        {SLV_DEPTH_NEARER, {1, 0, 0}},  {SLV_DEPTH_NEARER_OR_EQUAL, {1, 1, 0}},  {SLV_DEPTH_EQUAL, {0, 1, 0}},
        {SLV_DEPTH_FARTHER, {0, 0, 1}}, {SLV_DEPTH_FARTHER_OR_EQUAL, {0, 1, 1}}, {SLV_DEPTH_NOT_EQUAL, {1, 0, 1}},
        {SLV_DEPTH_ALWAYS, {1, 1, 1}},  {SLV_DEPTH_NEVER, {0, 0, 0}},
    };
    slv_draw draws[2] = {draw, draw};
    set4(draws[0].color, 0, 1, 0, 1);
    for (int i = 0; i < 24; i++) {
        draws[1].depth_test = cases[i / 3].test;
        set_translation(draws[1].transform, 0, 0, 0.25f * (float)(i % 3 - 1));
        CHECK(slv_render(&frame, draws, 2) == SLV_OK && red_at(5, 8) == cases[i / 3].passes[i % 3]);
    }
    draws[0].no_depth_write = true, draws[1].depth_test = SLV_DEPTH_NEARER;
    CHECK(slv_render(&frame, draws, 2) == SLV_OK && red_at(5, 8) == 1);
}

TEST(blends_follow_their_formulas) {
    const slv_blend blends[] = {SLV_BLEND_OPAQUE, SLV_BLEND_ALPHA, SLV_BLEND_PREMULTIPLIED, SLV_BLEND_ADD,
                                SLV_BLEND_MULTIPLY};
    const double s = 0.2, a = 0.25, d = 0.6;
    const double expected[] = {s, s * a + d * (1 - a), s + d * (1 - a), s * a + d, d * (s * a + 1 - a)};
    set4(draw.color, (float)s, 0, 0, (float)a), set4(frame.background, (float)d, 0, 0, 1);
    for (int i = 0; i < 5; i++) draw.blend = blends[i], RENDER(), CHECK(near(red_at(5, 8), expected[i]));
    draw.blend = SLV_BLEND_OPAQUE, draw.alpha_cutoff = 0.3f;
    RENDER(), CHECK(near(red_at(5, 8), d));
}

TEST(adjacency_and_bounds_describe_the_mesh) {
    const uint16_t order[] = {0, 1, 2, 2, 1, 5};
    draw.indices = order, draw.index_count = 6, draw.index_size = 2;
    size_t scratch_bytes = 0;
    CHECK(slv_mesh_sizes(&draw, &draw.adjacency_bytes, &scratch_bytes, &draw.bounds_bytes) == SLV_OK);
    uint32_t across[6];
    float box[6];
    void *scratch = malloc(scratch_bytes);
    CHECK(draw.adjacency_bytes == sizeof across && draw.bounds_bytes == sizeof box);
    CHECK(slv_build_adjacency(&draw, across, sizeof across, scratch, scratch_bytes) == SLV_OK);
    CHECK(slv_build_bounds(&draw, box, sizeof box) == SLV_OK);
    CHECK(across[0] == UINT32_MAX && across[1] == 5 && across[3] == 0);
    CHECK(!memcmp(box, square[0], 12) && !memcmp(box + 3, square[5], 12));

    draw.adjacency = across, draw.bounds = box;
    RENDER();
    uint64_t with_adjacency = stats.important_pixels;
    draw.adjacency = NULL, draw.adjacency_bytes = 0;
    RENDER(), CHECK(with_adjacency < stats.important_pixels);
    box[0] = box[3] = 9;
    RENDER(), CHECK(red_at(5, 8) == 0);
    free(scratch);
}
