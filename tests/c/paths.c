// Filled paths cover their geometric area. It needs a library with the feature `paths`.
#include "check.h"

static slv_curve_vertex room[512];
static uint32_t index_room[1024];

static slv_status fill(const slv_path *path) { return slv_fill_path(path, room, 512, NULL, index_room, 1024, NULL); }

// In clip space, whose area is 4.
static double drawn_area(void) {
    double pixels = 0;
    set_translation(draw.transform, 0, 0, 0.5f);
    draw.cull = SLV_CULL_BACK;
    frame.method = SLV_METHOD_MSAA, frame.samples = 64;
    RENDER();
    for (int i = 0; i < SIDE * SIDE; i++) pixels += picture[i / SIDE][i % SIDE][3];
    return pixels * 4 / (SIDE * SIDE);
}

static double filled_area(const slv_path *path) {
    const slv_shape shape = {.size = sizeof shape, .kind = SLV_SHAPE_CURVES,
                             .curves = {.data = room->curve, .stride = sizeof *room}};
    CHECK(slv_fill_path(path, room, 512, &draw.vertex_count, index_room, 1024, &draw.index_count) == SLV_OK);
    draw.positions = (slv_stream){.data = room->position, .stride = sizeof *room};
    draw.indices = index_room, draw.index_size = 4, draw.shape = &shape;
    return drawn_area();
}

// Archimedes: a parabola's segment is two thirds of its control triangle.
TEST(the_manuals_leaf_is_two_parabolic_segments) {
#include "path_snippet.h"
    CHECK(status == SLV_OK);
    draw = leaf;
    CHECK(fabs(drawn_area() - 2 * (2.0 / 3) * (1.6 * 0.9 / 2)) < 0.02);
    free(vertices), free(indices);
}

TEST(the_rule_decides_whether_a_circle_in_a_square_is_a_hole) {
    const float r = 0.5f, k = 0.5523f * r;
    const slv_path_verb verbs[] = {SLV_PATH_MOVE,  SLV_PATH_LINE,  SLV_PATH_LINE,  SLV_PATH_LINE, SLV_PATH_MOVE,
                                   SLV_PATH_CUBIC, SLV_PATH_CUBIC, SLV_PATH_CUBIC, SLV_PATH_CUBIC, SLV_PATH_MOVE};
    const float points[] = {-0.75f, -0.75f, 0.75f, -0.75f, 0.75f, 0.75f, -0.75f, 0.75f, r, 0, r, k, k, r, 0, r, -k, r,
                            -r, k, -r, 0, -r, -k, -k, -r, 0, -r, k, -r, r, -k, r, 0, 9, 9};
    slv_path path = {sizeof path, SLV_FILL_NON_ZERO, verbs, 10, points, 18};
    CHECK(fabs(filled_area(&path) - 2.25) < 0.02);
    path.rule = SLV_FILL_EVEN_ODD;
    CHECK(fabs(filled_area(&path) - (2.25 - 3.14159 * r * r)) < 0.02 && near(red_at(8, 8), 0));
}

TEST(an_empty_path_has_no_triangles) {
    size_t vertex_count = 9, index_count = 9;
    const slv_path path = {.size = sizeof path};
    CHECK(slv_fill_path(&path, NULL, 0, &vertex_count, NULL, 0, &index_count) == SLV_OK);
    CHECK(vertex_count == 0 && index_count == 0);
}

TEST(bad_paths_and_short_arrays_are_refused) {
    slv_path_verb verbs[] = {SLV_PATH_MOVE, SLV_PATH_LINE, SLV_PATH_LINE};
    float points[] = {0, 0, 1, 0, 0, 1, 5, 5};
    slv_path path = {sizeof path, SLV_FILL_NON_ZERO, verbs, 3, points, 3};
    size_t vertex_count = 0, index_count = 0;
    room[0].position[2] = 7;
    CHECK(slv_fill_path(&path, room, 3, &vertex_count, index_room, 2, &index_count) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(vertex_count == 3 && index_count == 3 && room[0].position[2] == 7);
    CHECK(slv_fill_path(&path, room, 2, NULL, index_room, 3, NULL) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(slv_fill_path(&path, room, 3, NULL, (uint32_t *)room, 3, NULL) == SLV_ERROR_OVERLAP);
    CHECK(slv_fill_path(&path, NULL, 3, NULL, index_room, 3, NULL) == SLV_ERROR_NULL_POINTER);
    CHECK(fill(NULL) == SLV_ERROR_NULL_POINTER && fill(&path) == SLV_OK);
    path.point_count = 2, CHECK(fill(&path) == SLV_ERROR_PATH_POINTS);
    path.point_count = 4, CHECK(fill(&path) == SLV_ERROR_PATH_POINTS);
    path.point_count = 3, path.rule = 2, CHECK(fill(&path) == SLV_ERROR_UNKNOWN_VALUE);
    path.rule = SLV_FILL_EVEN_ODD, points[2] = NAN, CHECK(fill(&path) == SLV_ERROR_INVALID_NUMBER);
    verbs[1] = 4, CHECK(fill(&path) == SLV_ERROR_UNKNOWN_VALUE);
}
