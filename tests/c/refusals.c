// Every bad description gets its own status, before any pixel is written.
#include "check.h"

static bool untouched(void) {
    for (int i = 0; i < SIDE * SIDE; i++) {
        if (!shows(i % SIDE, i / SIDE, -1, -1, -1, -1)) return false;
    }
    return true;
}

#define REFUSED(status, name, ...)                                                                      \
    (reset(), __VA_ARGS__, CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_##status), CHECK(untouched()), \
     CHECK(!strcmp(error.field ? error.field : "", name)))

static uint8_t grey[SIDE * SIDE];
static float depths[SIDE * SIDE];
static const uint16_t order[6] = {0, 1, 2, 3, 4, 6};
static const slv_texture good_texture = {.size = sizeof good_texture, .image = IMAGE(grey, SLV_FORMAT_GREY8)};
static slv_texture texture;

static void ignore_band(void *user, uint32_t top, const slv_const_image *band) { (void)user, (void)top, (void)band; }
static void run_nothing(void *user, size_t count, slv_job job, void *data) {
    (void)user, (void)count, (void)job, (void)data;
}

TEST(null_pointers_are_named) {
    CHECK(slv_render(NULL, &draw, 1) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_render(&frame, NULL, 1) == SLV_ERROR_NULL_POINTER);
    REFUSED(NULL_POINTER, "target", frame.target.pixels = NULL);
    REFUSED(NULL_POINTER, "workspace", frame.workspace = NULL);
    REFUSED(NULL_POINTER, "depth", frame.depth.bytes = 4);
    REFUSED(NULL_POINTER, "depth", frame.mode = SLV_MODE_DEPTH_ONLY);
    REFUSED(NULL_POINTER, "band_sink", frame.mode = SLV_MODE_BANDS, frame.band_rows = 4);
    REFUSED(NULL_POINTER, "list", frame.mode = SLV_MODE_REFINE_TO_LIST, frame.list_capacity = 1);
    REFUSED(NULL_POINTER, "stats", frame.mode = SLV_MODE_REFINE_TO_LIST, frame.stats = NULL);
    REFUSED(NULL_POINTER, "slv_light", frame.lights = &(slv_lights){.size = sizeof(slv_lights), .source_count = 1});
    REFUSED(NULL_POINTER, "positions", draw.positions.data = NULL);
    REFUSED(NULL_POINTER, "normals", draw.normals.bytes = 72);
    REFUSED(NULL_POINTER, "extras", draw.extras[1].data = square);
    REFUSED(NULL_POINTER, "indices", draw.index_count = 3);
    REFUSED(NULL_POINTER, "indices", draw.index_count = 3, draw.index_size = 2);
    REFUSED(NULL_POINTER, "instances", draw.instance_count = 1);
    REFUSED(NULL_POINTER, "adjacency", draw.adjacency_bytes = 24);
    REFUSED(NULL_POINTER, "texture", draw.texture = &(slv_texture){.size = sizeof(slv_texture)});

    CHECK(slv_workspace_size(NULL, 1, 1, NULL, NULL) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_mesh_sizes(NULL, NULL, NULL, NULL) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_build_adjacency(&draw, NULL, 24, grey, sizeof grey) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_build_bounds(&draw, NULL, 24) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_build_mips(NULL, 5, 2, 2, SLV_FORMAT_GREY8) == SLV_ERROR_NULL_POINTER);
    CHECK(slv_sample_texture(&good_texture, 1, NULL, NULL, NULL, NULL) == SLV_ERROR_NULL_POINTER);
}

TEST(unknown_values_are_named) {
#define UNKNOWN(owner, field)                                                                                          \
    REFUSED(UNKNOWN_VALUE, #field, texture = good_texture, draw.texture = &texture, owner.field = 99)
    UNKNOWN(frame, method), UNKNOWN(frame, depth_range), UNKNOWN(frame, simd), UNKNOWN(frame, mode),
        UNKNOWN(frame, shape_coverage);
    UNKNOWN(draw, topology), UNKNOWN(draw, cull), UNKNOWN(draw, front), UNKNOWN(draw, depth_test);
    UNKNOWN(draw, blend), UNKNOWN(draw, lighting), UNKNOWN(draw, index_size);
    UNKNOWN(texture, magnify), UNKNOWN(texture, minify), UNKNOWN(texture, mip), UNKNOWN(texture, wrap_u),
        UNKNOWN(texture, wrap_v);
    REFUSED(UNKNOWN_VALUE, "target", frame.target.format = SLV_FORMAT_IDS + 1);
    REFUSED(UNKNOWN_VALUE, "positions", draw.positions.format = UINT32_MAX);
    REFUSED(UNKNOWN_VALUE, "index_size", draw.indices = order, draw.index_count = 3);
    CHECK(slv_format_bytes(99) == 0 && slv_mip_bytes(4, 4, 99) == 0 && !strcmp(slv_simd_name(99), "unknown"));
}

TEST(overflowing_sizes_are_named) {
    REFUSED(OVERFLOW, "positions", draw.positions.stride = SIZE_MAX / 4);
    REFUSED(OVERFLOW, "positions", draw.vertex_count = SIZE_MAX);
    REFUSED(OVERFLOW, "indices", draw.indices = order, draw.index_size = 4, draw.index_count = SIZE_MAX / 4 + 4);
    REFUSED(OVERFLOW, "instances", draw.instances = depths, draw.instance_count = SIZE_MAX / 64 + 2);
    REFUSED(OVERFLOW, "workspace", frame.workspace_bytes = SIZE_MAX);
    REFUSED(OVERFLOW, "target", frame.target.bytes = SIZE_MAX);
    REFUSED(OVERFLOW, "lights", frame.lights = &(slv_lights){.size = sizeof(slv_lights), .source_count = SIZE_MAX});
    REFUSED(IMAGE_TOO_SHORT, "target", frame.target.stride = PTRDIFF_MIN);
    REFUSED(IMAGE_SIZE, "target", frame.target.width = UINT32_MAX);
    REFUSED(TOO_MANY_TRIANGLES, "", draw.positions.is_constant = true, draw.vertex_count = 1200000000);
    CHECK(slv_render(&frame, &draw, SIZE_MAX) == SLV_ERROR_TOO_MANY_DRAWS);
    CHECK(slv_mip_bytes(UINT32_MAX, UINT32_MAX, SLV_FORMAT_RGBA8) == 0);
}

TEST(short_buffers_are_named_with_the_length_that_would_do) {
    REFUSED(IMAGE_TOO_SHORT, "target", frame.target.bytes--), CHECK(error.needed == sizeof picture);
    REFUSED(IMAGE_STRIDE, "target", frame.target.stride = -255), CHECK(error.needed == 256);
    REFUSED(STREAM_TOO_SHORT, "", draw.positions.bytes = 71), CHECK(error.needed == 72 && error.draw == 0);
    REFUSED(TRIANGLE_MASK_SIZE, "", draw.important_triangles = grey), CHECK(error.needed == 1);
    REFUSED(ADJACENCY_SIZE, "", draw.adjacency = grey, draw.adjacency_bytes = 23);
    REFUSED(BOUNDS_SIZE, "", draw.bounds = grey);
    REFUSED(TEXTURE_LEVELS, "", texture = good_texture, texture.levels = 2, draw.texture = &texture);
    REFUSED(BUFFER_TOO_SMALL, "", frame.mode = SLV_MODE_REFINE_TO_LIST), CHECK(error.needed >= 8);
    size_t minimum = 0;
    CHECK(slv_workspace_size(&frame, 1, 0, &minimum, NULL) == SLV_OK);
    REFUSED(WORKSPACE_TOO_SMALL, "workspace", frame.workspace_bytes = minimum - 1), CHECK(error.needed == minimum);
    CHECK(slv_build_adjacency(&draw, grey, 23, depths, sizeof depths) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(slv_build_bounds(&draw, grey, 23) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(slv_build_mips(grey, 4, 2, 2, SLV_FORMAT_GREY8) == SLV_ERROR_BUFFER_TOO_SMALL);
}

TEST(a_bad_index_names_its_draw) {
    slv_draw draws[3] = {draw, draw, draw};
    draws[2].indices = order, draws[2].index_count = 6, draws[2].index_size = 2;
    CHECK(slv_render(&frame, draws, 3) == SLV_ERROR_INDEX_OUT_OF_RANGE && error.draw == 2 && untouched());
    CHECK(slv_build_adjacency(&draws[2], grey, 24, depths, sizeof depths) == SLV_ERROR_INDEX_OUT_OF_RANGE);
    draws[1].cull = 99;
    CHECK(slv_render(&frame, draws, 3) == SLV_ERROR_UNKNOWN_VALUE && error.draw == 1);
    CHECK(slv_render(&frame, draws, 1) == SLV_OK && error.draw == SIZE_MAX && !*error.field);
}

TEST(other_bad_descriptions_are_named) {
    const slv_const_image map = IMAGE(grey, SLV_FORMAT_GREY8);
    REFUSED(OVERLAP, "importance", frame.importance = (slv_image){picture[3], 256, SIDE, SIDE, SLV_FORMAT_GREY8, 0});
    REFUSED(OVERLAP, "workspace", frame.target.pixels = (char *)frame.workspace + 100);
    REFUSED(MISALIGNED, "view_projection", draw.view_projection = (const float *)((uintptr_t)depths + 1));
    REFUSED(CONFLICT, "important", draw.important = true, draw.important_texture = &good_texture);
    REFUSED(CONFLICT, "gaze_radius", frame.sample_map = map, frame.gaze_radius = 1);
    REFUSED(IMAGE_SIZE, "band_rows", frame.mode = SLV_MODE_BANDS, frame.band_sink = ignore_band);
    REFUSED(IMAGE_FORMAT, "", frame.depth = (slv_image)IMAGE(grey, SLV_FORMAT_GREY8));
    REFUSED(SIZE_MISMATCH, "", frame.refine_mask = map, frame.refine_mask.width--);
    REFUSED(VIEWPORT, "", frame.viewport = &(slv_rect){0, 0, 0, 0});
    REFUSED(SAMPLE_COUNT, "", frame.samples = 3);
    REFUSED(METHOD_CANNOT_REFINE, "", frame.mode = SLV_MODE_REFINE, frame.method = SLV_METHOD_MSAA);
    REFUSED(NEEDS_WHOLE_IMAGE, "", frame.mode = SLV_MODE_REFINE_TO_LIST, frame.target.pixels = NULL,
            frame.pixel_limit = 1);
    REFUSED(INVALID_NUMBER, "", draw.alpha_cutoff = NAN);
    REFUSED(INVALID_NUMBER, "", frame.surfaces_per_pixel = 5);
    REFUSED(INVALID_NUMBER, "", frame.merge_angle = 4);
    REFUSED(INDEX_COUNT, "", draw.vertex_count = 5);

    slv_shadow_map shadow = {.size = sizeof shadow, .depth = IMAGE(depths, SLV_FORMAT_GREY32_FLOAT)};
    slv_light one = {.size = sizeof one, .shadow = &shadow}, five[5] = {one, one, one, one, one};
    slv_lights lights = {.size = sizeof lights, .sources = five, .source_count = 5};
    REFUSED(TOO_MANY_SHADOWS, "shadow", frame.lights = &lights);

    static uint8_t large[128 * 128];
    REFUSED(JOBS_NOT_RUN, "", frame.target = (slv_image){large, sizeof large, 128, 128, SLV_FORMAT_GREY8, 0},
            frame.parallel_for = run_nothing, frame.workers = 2);
}

TEST(every_status_has_a_message_of_its_own) {
    const char *unknown = slv_status_message(UINT32_MAX);
    slv_status status = SLV_OK;
    for (; strcmp(slv_status_message(status), unknown); status++) {
        for (slv_status other = SLV_OK; other < status; other++) {
            CHECK(strcmp(slv_status_message(status), slv_status_message(other)));
        }
    }
    CHECK(status > SLV_ERROR_JOBS_NOT_RUN && SLV_OK == 0 &&
          strstr(slv_status_message(SLV_ERROR_WORKSPACE_TOO_SMALL), "workspace"));
    CHECK(!strcmp(slv_version(), SLV_VERSION));
}

bool call_with_any_input(const uint8_t *bytes, size_t count);

TEST(any_description_is_drawn_or_refused_untouched) {
    uint8_t bytes[2048];
    uint32_t state = 1;
    int drawn = 0;
    for (int round = 0; round < 300; round++) {
        for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = (uint8_t)((state = state * 1664525 + 1013904223) >> 24);
        drawn += call_with_any_input(bytes, sizeof bytes);
    }
    CHECK(drawn > 20);
}
