// Lines, points and shapes cover their geometric area, in pixels.
#include "check.h"

static const double PI = 3.14159265358979;

static bool covers(double expected) {
    double area = 0;
    RENDER();
    for (int i = 0; i < SIDE * SIDE; i++) area += picture[i / SIDE][i % SIDE][3];
    return fabs(area - expected) < 0.02 * expected;
}

// An aliased shape has the right area too, but no pixel that is only partly covered.
static bool has_partial_pixels(int at_least) {
    for (int i = 0; i < SIDE * SIDE; i++) at_least -= fabs(picture[i / SIDE][i % SIDE][3] - 0.5) < 0.45;
    return at_least <= 0;
}

TEST(lines_and_points_are_as_wide_as_asked) {
    // The square's bottom, its diagonal and its top.
    const uint16_t order[] = {0, 1, 2, 5};
    draw.indices = order, draw.index_count = 4, draw.index_size = 2;
    draw.topology = SLV_TOPOLOGY_LINES;
    CHECK(covers(2 * 8.5) && near(red_at(8, 6), 0));
    draw.width = 3;
    CHECK(covers(2 * 8.5 * 3));
    draw.topology = SLV_TOPOLOGY_POINTS;
    CHECK(covers(4 * 3 * 3));
    draw.topology = SLV_TOPOLOGY_LINE_STRIP;
    RENDER(), CHECK(near(red_at(8, 6), 1) && stats.triangles == 6);
}

TEST(depth_bias_moves_depths) {
    static float depths[SIDE][SIDE];
    frame.depth = (slv_image)IMAGE(depths, SLV_FORMAT_GREY32_FLOAT);
    // A pixel to the right is 1/16 farther, and column 8 has its centre at x = 1/16.
    set_translation(draw.transform, 0, 0, 0), draw.transform[2] = 0.5f;
    draw.depth_bias = -0.25f, draw.depth_bias_slope = 2;
    RENDER(), CHECK(near(depths[3][8], 0.5 + 1 / 32.0 - 0.25 + 2 / 16.0));
}

// Keeps the left half by its function, and the top half of each pixel by its mask.
static void keep_a_quarter(void *user, const slv_fragments *batch, const slv_coverage *coverage) {
    for (size_t i = 0; i < batch->count; i++) {
        coverage->value[i] = -batch->uv[0][i];
        coverage->gradient[0][i] = -batch->uv_dx[0][i], coverage->gradient[1][i] = -batch->uv_dy[0][i];
        coverage->mask[i] = *(uint64_t *)user;
    }
}

TEST(implicit_shapes_cover_their_area) {
    static const float uvs[6][2] = {{-1, 1}, {1, 1}, {-1, -1}, {-1, -1}, {1, 1}, {1, -1}};
    const double unit = 4.25 * 4;
    uint64_t top_half = UINT32_MAX;
    slv_shape shape = {.size = sizeof shape, .half_size = {0.8f, 0.6f}, .radius = 0.5f, .shader = keep_a_quarter};
    draw.uvs.data = uvs, draw.shape = &shape, draw.user = &top_half;
    CHECK(covers(4 * unit));
    shape.kind = SLV_SHAPE_ROUNDED_RECTANGLE;
    CHECK(covers((1.6 * 1.2 - (4 - PI) * 0.25) * unit) && has_partial_pixels(12));
    shape.kind = SLV_SHAPE_CUSTOM;
    CHECK(covers(unit) && near(red_at(5, 8), 0.5));
    shape.kind = SLV_SHAPE_CIRCLE;
    CHECK(covers(PI * unit) && has_partial_pixels(20));
    frame.shape_coverage = SLV_COVERAGE_SAMPLE;
    CHECK(covers(PI * unit) && red_at(5, 8) > 0.05 && red_at(5, 8) < 0.95);
    frame.shape_coverage = SLV_COVERAGE_PIXEL;
    RENDER(), CHECK(red_at(5, 8) == 0 || red_at(5, 8) == 1);
}

TEST(curves_cover_the_area_under_them) {
    // Both span 12 pixels. A parabola fills 2/3 of its triangle, and this cubic 3/5 of its control polygon.
    const float points[2][8] = {{-0.75f, -0.75f, 0, 0.75f, 0.75f, -0.75f},
                                {-0.75f, -0.75f, -0.75f, 0.75f, 0.75f, 0.75f, 0.75f, -0.75f}};
    static slv_curve_triangle pieces[SLV_MAX_CURVE_TRIANGLES];
    static slv_curve_vertex vertices[6 * SLV_MAX_CURVE_TRIANGLES];
    slv_shape shape = {.size = sizeof shape,
                       .kind = SLV_SHAPE_CURVES,
                       .curves = {.data = vertices[0].curve, .stride = sizeof vertices[0]}};
    draw.positions = (slv_stream){.data = vertices[0].position, .stride = sizeof vertices[0]};
    draw.shape = &shape;
    set_translation(draw.transform, 0, 0, 0.5f);
    size_t count = 0;
    CHECK(slv_curve_triangles(points[0], 3, pieces, 1, &count) == SLV_OK && count == 1);
    draw.vertex_count = 3;
    memcpy(vertices, pieces[0].convex, sizeof pieces[0].convex), CHECK(covers(72 * 2 / 3.0) && has_partial_pixels(12));
    memcpy(vertices, pieces[0].concave, sizeof pieces[0].concave), CHECK(covers(72 / 3.0));

    CHECK(slv_curve_triangles(points[1], 4, NULL, 0, &count) == SLV_ERROR_BUFFER_TOO_SMALL && count > 0);
    CHECK(slv_curve_triangles(points[1], 4, pieces, count, NULL) == SLV_OK);
    // Each piece, and a whole triangle from its chord to the curve's start.
    for (size_t i = 0; i < count; i++) {
        slv_curve_vertex *next = memcpy(&vertices[6 * i], pieces[i].convex, sizeof pieces[i].convex);
        next[3] = pieces[0].convex[0], next[4] = next[0], next[5] = next[2];
        next[3].curve[3] = next[4].curve[3] = next[5].curve[3] = 0;
    }
    draw.vertex_count = 6 * count;
    CHECK(covers(144 * 3 / 5.0));
    CHECK(slv_curve_triangles(points[1], 2, pieces, 1, NULL) == SLV_ERROR_INVALID_NUMBER);
}

TEST(a_height_field_covers_its_profile) {
    // A roof, seen from one gable, 12 pixels wide and 8 high.
    float heights[2][3] = {{0, 1, 0}, {0, 0, 0}};
    slv_shape shape = {.size = sizeof shape, .kind = SLV_SHAPE_HEIGHT_FIELD,
                       .heights = {heights, sizeof heights, 3, 2, SLV_FORMAT_GREY32_FLOAT, 0}};
    void *tables = malloc(shape.tables_bytes = slv_height_tables_bytes(3, 2));
    CHECK(slv_build_height_tables(&shape.heights, tables, shape.tables_bytes) == SLV_OK);
    shape.tables = tables;
    draw = (slv_draw){.size = sizeof draw, .shape = &shape};
    set_translation(draw.transform, -0.75f, -0.5f, 0.25f), draw.transform[0] = 1.5f, draw.transform[10] = 0.5f;
    frame.shape_coverage = SLV_COVERAGE_SAMPLE;
    CHECK(covers(12 * 8 / 2));

    shape.tables_bytes--;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_HEIGHT_FIELD_SIZE);
    heights[1][1] = NAN;
    CHECK(slv_build_height_tables(&shape.heights, tables, shape.tables_bytes + 1) == SLV_ERROR_HEIGHT_NOT_FINITE);
    CHECK(slv_build_height_tables(NULL, tables, 1) == SLV_ERROR_NULL_POINTER);
    shape.kind = SLV_SHAPE_CUSTOM;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_NULL_POINTER);
    shape.kind = 99;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_UNKNOWN_VALUE);
    free(tables);
}

TEST(a_path_is_filled_or_refused_by_name) {
    size_t count = 9;
    const slv_status status = slv_fill_path(&(slv_path){.size = sizeof(slv_path)}, NULL, 0, &count, NULL, 0, NULL);
    CHECK(status == SLV_OK ? count == 0 : status == SLV_ERROR_PATHS_NOT_BUILT && count == 9);
}
