// Buffers that are fed with draws and resolved later.
#include "check.h"

// Cleared from garbage, at an odd address and with the least workspace.
static slv_buffer make_buffer(slv_method method) {
    slv_buffer buffer = {.size = sizeof buffer, .width = SIDE, .height = SIDE, .method = method};
    CHECK(slv_buffer_bytes(&buffer, &buffer.bytes) == SLV_OK);
    buffer.data = (char *)memset(malloc(1 + buffer.bytes), 0x55, 1 + buffer.bytes) + 1;
    CHECK(slv_buffer_clear(&buffer) == SLV_OK);
    CHECK(slv_buffer_workspace_size(&buffer, &frame, 1, 2, &frame.workspace_bytes, NULL) == SLV_OK);
    return buffer;
}

static void drop(slv_buffer *buffer) { free((char *)buffer->data - 1); }

TEST(what_is_fed_is_resolved_later) {
    const slv_method methods[] = {SLV_METHOD_SURFACES, SLV_METHOD_TGAA, SLV_METHOD_AGGREGATE};
    for (int i = 0; i < 3; i++) {
        reset();
        slv_buffer buffer = make_buffer(methods[i]);
        CHECK(slv_buffer_resolve(&buffer, &frame, NULL, 0) == SLV_OK && shows(5, 8, 0, 0, 0, 0));
        slv_frame without_target = frame;
        memset(&without_target.target, 0, sizeof frame.target);
        CHECK(slv_buffer_feed(&buffer, &without_target, &draw, 1) == SLV_OK && stats.triangles == 2);
        CHECK(slv_buffer_resolve(&buffer, &frame, NULL, 0) == SLV_OK);
        CHECK(shows(5, 8, 1, 1, 1, 1) && shows(12, 6, 0.5, 0.5, 0.5, 0.5) && shows(0, 0, 0, 0, 0, 0));

        // A nearer red copy, four rows down.
        set_translation(draw.transform, 0, -0.5f, -0.25f), set4(draw.color, 1, 0, 0, 1);
        CHECK(slv_buffer_feed(&buffer, &frame, &draw, 1) == SLV_OK &&
              slv_buffer_resolve(&buffer, &frame, NULL, 0) == SLV_OK);
        CHECK(shows(5, 8, 1, 0, 0, 1) && near(red_at(8, 3), methods[i] != SLV_METHOD_TGAA));

        set_translation(draw.transform, 0, 0, -0.4f), set4(draw.color, 0, 1, 0, 0.5f), draw.blend = SLV_BLEND_ALPHA;
        slv_status status = slv_buffer_resolve(&buffer, &frame, &draw, 1);
        CHECK(methods[i] == SLV_METHOD_TGAA ? status == SLV_ERROR_CONFLICT
                                            : status == SLV_OK && shows(5, 8, 0.5, 0.5, 0, 1));
        status = slv_buffer_feed(&buffer, &frame, &draw, 1);
        CHECK(status == (methods[i] == SLV_METHOD_AGGREGATE ? SLV_OK : SLV_ERROR_BLENDED_DRAW));
        drop(&buffer);
    }
}

static void scale_green(void *user, const slv_fragments *batch) {
    for (size_t i = 0; i < batch->count; i++) batch->color[1][i] *= *(float *)user;
}

TEST(surfaces_can_be_read_and_lit_by_the_caller) {
    static const float towards_x[3] = {1, 0, 0};
    float half = 0.5f;
    slv_buffer buffer = make_buffer(SLV_METHOD_SURFACES);
    draw.lighting = SLV_LIGHTING_PHONG, draw.normals = (slv_stream){.data = towards_x, .is_constant = true};
    set4(draw.color, 0, 1, 0, 1);
    CHECK(slv_buffer_feed(&buffer, &frame, &draw, 1) == SLV_OK);

    slv_surfaces pixel = {.size = sizeof pixel};
    const slv_surface *first = &pixel.surfaces[0];
    CHECK(slv_buffer_surfaces(&buffer, 12, 6, &pixel) == SLV_OK && pixel.count == 1 && !pixel.discarded_samples);
    CHECK(first->depth == 0.5f && first->depth_slopes[0] == 0 && __builtin_popcount(first->coverage) == 4);
    CHECK(first->visible == first->coverage && first->is_lit && near(first->albedo[1], 1) && near(first->normal[0], 1));
    CHECK(slv_buffer_surfaces(&buffer, SIDE, 6, &pixel) == SLV_OK && pixel.count == 0);

    frame.lights = &(slv_lights){.size = sizeof(slv_lights), .ambient = {1, 0.25f, 1}};
    CHECK(slv_buffer_resolve(&buffer, &frame, NULL, 0) == SLV_OK && shows(5, 8, 0, 0.25, 0, 1));
    buffer.lighting_shader = scale_green, buffer.user = &half;
    CHECK(slv_buffer_resolve(&buffer, &frame, NULL, 0) == SLV_OK && shows(5, 8, 0, 0.5, 0, 1));
    drop(&buffer);
}

TEST(a_bad_buffer_is_refused) {
    slv_buffer good = make_buffer(SLV_METHOD_SURFACES), bad;
#define REFUSED(status, change)                                                                      \
    (bad = good, change, CHECK(slv_buffer_feed(&bad, &frame, &draw, 1) == SLV_ERROR_##status),       \
     CHECK(slv_buffer_resolve(&bad, &frame, NULL, 0) == SLV_ERROR_##status && red_at(5, 8) == -1), \
     CHECK(slv_buffer_clear(&bad) == SLV_ERROR_##status))
    REFUSED(NULL_POINTER, bad.data = NULL);
    REFUSED(STRUCT_SIZE, bad.size = 0);
    REFUSED(OVERFLOW, bad.bytes = SIZE_MAX);
    REFUSED(UNKNOWN_VALUE, bad.method = SLV_METHOD_MSAA);
    REFUSED(SAMPLE_COUNT, bad.samples = 2);
    REFUSED(INVALID_NUMBER, bad.surfaces_per_pixel = 1);
    REFUSED(IMAGE_SIZE, bad.width = 0);
    REFUSED(BUFFER_TOO_SMALL, bad.bytes--), CHECK(error.needed == good.bytes);
    bad = good, bad.height--;
    CHECK(slv_buffer_resolve(&bad, &frame, NULL, 0) == SLV_ERROR_SIZE_MISMATCH);
    bad = good, bad.data = frame.workspace;
    CHECK(slv_buffer_feed(&bad, &frame, &draw, 1) == SLV_ERROR_OVERLAP);
    CHECK(slv_buffer_bytes(NULL, NULL) == SLV_ERROR_NULL_POINTER &&
          slv_buffer_surfaces(&good, 0, 0, NULL) == SLV_ERROR_NULL_POINTER);
    drop(&good);
}
