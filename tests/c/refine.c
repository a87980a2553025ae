// Refining another renderer's picture, and choosing the pixels.
#include "check.h"

static uint8_t importance[SIDE][SIDE], map[SIDE][SIDE];

static bool refines(int x, int y) {
    frame.importance = (slv_image)IMAGE(importance, SLV_FORMAT_GREY8);
    RENDER();
    return importance[y][x] == 255;
}

TEST(refining_writes_the_edge_and_nothing_else) {
    static uint8_t counts[SIDE][SIDE];
    frame.fragment_counts = (slv_image)IMAGE(counts, SLV_FORMAT_GREY8);
    RENDER(), CHECK(counts[8][5] == 1 && counts[0][0] == 0);
    reset(), frame.mode = SLV_MODE_REFINE;
    CHECK(refines(12, 5) && shows(12, 5, 0.5, 0.5, 0.5, 0.5) && red_at(5, 8) == -1 && red_at(0, 0) == -1);
    uint64_t written = 0;
    for (int i = 0; i < SIDE * SIDE; i++) written += red_at(i % SIDE, i / SIDE) != -1;
    CHECK(written == stats.refined_pixels && written <= stats.important_pixels);
}

TEST(a_base_depth_and_patches_find_the_same_edge) {
    static float depth[SIDE][SIDE];
    frame.method = SLV_METHOD_NONE, frame.depth = (slv_image)IMAGE(depth, SLV_FORMAT_GREY32_FLOAT);
    RENDER();
    reset(), frame.mode = SLV_MODE_REFINE;
    size_t bytes, scratch_bytes;
    CHECK(slv_patches_sizes(&draw, &bytes, &scratch_bytes) == SLV_OK && bytes == 24 + 44 + 2 * 28 + 16 * draw.vertex_count);
    uint8_t bounds[256], scratch[64];
    CHECK(slv_build_patches(&draw, bounds, bytes - 1, scratch, sizeof scratch) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(slv_build_patches(&draw, bounds, bytes, scratch, scratch_bytes) == SLV_OK);
    draw.bounds = bounds, draw.bounds_bytes = bytes;
    frame.base_depth = (slv_const_image)IMAGE(depth, SLV_FORMAT_GREY32_FLOAT);
    CHECK(refines(12, 5) && shows(12, 5, 0.5, 0.5, 0.5, 0.5) && red_at(5, 8) == -1 && red_at(0, 0) == -1);
    frame.base_depth.format = SLV_FORMAT_RGBA8;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_IMAGE_FORMAT);
}

TEST(the_list_holds_the_same_pixels_with_or_without_a_base) {
    slv_refined_pixel list[SIDE * SIDE];
    frame.mode = SLV_MODE_REFINE, RENDER();
    const uint64_t count = stats.refined_pixels;
    frame.mode = SLV_MODE_REFINE_TO_LIST, frame.list = list, frame.list_capacity = count;
    for (int pass = 0; pass < 2; pass++, frame.target.pixels = NULL) {
        memset(list, 0, sizeof list);
        RENDER(), CHECK(stats.refined_pixels == count && count >= 8);
        for (uint64_t i = 0; i < count; i++) CHECK(!memcmp(list[i].color, picture[list[i].y][list[i].x], 16));
    }
}

TEST(a_draw_adds_and_removes_important_pixels) {
    const uint8_t second_only = 2;
    const float left_only[2] = {1, 0};
    CHECK(!refines(5, 8) && refines(12, 5));
    draw.no_silhouettes = true;
    CHECK(!refines(12, 5));
    draw.important = true;
    CHECK(refines(5, 8) && refines(10, 3));
    draw.important = false, draw.important_triangles = &second_only, draw.important_triangles_bytes = 1;
    CHECK(!refines(5, 8) && refines(10, 3));
    reset(), draw.uvs = (slv_stream){.data = square, .stride = sizeof square[0]};
    draw.important_texture =
        &(slv_texture){.size = sizeof(slv_texture), .image = {left_only, 8, 2, 1, SLV_FORMAT_GREY32_FLOAT, 0}};
    CHECK(!refines(5, 8) && refines(10, 3));
}

TEST(a_frame_adds_and_removes_important_pixels) {
    memset(map, 0, sizeof map), map[8][5] = 1;
    frame.refine_mask = (slv_const_image)IMAGE(map, SLV_FORMAT_GREY8);
    CHECK(refines(5, 8) && !refines(6, 8));

    reset(), draw.no_silhouettes = true, frame.color_edges = 0.5f;
    CHECK(refines(12, 5));

    reset(), map[5][12] = 4, frame.sample_map = (slv_const_image)IMAGE(map, SLV_FORMAT_GREY8);
    CHECK(refines(12, 5) && !refines(12, 6));

    reset(), frame.gaze[0] = 12.5f, frame.gaze[1] = 2.5f, frame.gaze_radius = 1;
    CHECK(refines(12, 2) && !refines(12, 8));

    // A red copy, tilted so that the two cross in the middle of column 6.
    reset();
    slv_draw draws[2] = {draw, draw};
    set_translation(draws[1].transform, 0, 0, 0.1875f / 2), draws[1].transform[2] = 0.5f;
    set4(draws[1].color, 1, 0, 0, 1);
    CHECK(slv_render(&frame, draws, 2) == SLV_OK && shows(6, 8, 1, 0.5, 0.5, 1));
    draws[0].no_silhouettes = draws[1].no_silhouettes = frame.no_intersections = true;
    CHECK(slv_render(&frame, draws, 2) == SLV_OK && stats.refined_pixels == 0);
}

static bool answer(void *user) { return *(bool *)user; }

TEST(a_budget_limits_refinement_and_leaves_the_picture_whole) {
    frame.pixel_limit = 3;
    RENDER(), CHECK(stats.refined_pixels > 0 && stats.refined_pixels <= 3 && red_at(5, 8) == 1);
    frame.pixel_limit = 0, frame.exact_pixel_limit = true;
    RENDER(), CHECK(stats.refined_pixels == 0);
    bool is_up = true;
    reset(), frame.time_is_up = answer, frame.user = &is_up;
    RENDER(), CHECK(stats.refined_pixels == 0 && red_at(5, 8) == 1);
    is_up = false;
    RENDER(), CHECK(near(red_at(12, 5), 0.5));
}
