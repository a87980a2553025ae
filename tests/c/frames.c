// Targets, conventions, methods, jobs and statistics.
#include "check.h"

TEST(every_format_stores_its_own_bytes) {
    const float floats[] = {1, 0.5f, 0, 1};
    const struct {
        slv_format format;
        size_t bytes;
        const void *pixel;
    } cases[] = {
        {SLV_FORMAT_RGBA8_SRGB, 4, "\xFF\xBC\x00\xFF"}, {SLV_FORMAT_BGRA8_SRGB, 4, "\x00\xBC\xFF\xFF"},
        {SLV_FORMAT_RGBA8, 4, "\xFF\x80\x00\xFF"},      {SLV_FORMAT_BGRA8, 4, "\x00\x80\xFF\xFF"},
        {SLV_FORMAT_RGB565_LE, 2, "\xC0\xFD"},          {SLV_FORMAT_RGB565_BE, 2, "\xFD\xC0"},
        {SLV_FORMAT_GREY8_SRGB, 1, "\xC7"},             {SLV_FORMAT_GREY8, 1, "\x91"},
        {SLV_FORMAT_RGBA16_FLOAT, 8, "\x00\x3C\x00\x38\x00\x00\x00\x3C"}, {SLV_FORMAT_RGBA32_FLOAT, 16, floats},
    };
    memcpy(draw.color, floats, sizeof floats);
    frame.target.stride = sizeof picture[0];
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        frame.target.format = cases[i].format;
        RENDER(), CHECK(!memcmp((char *)picture[8] + 5 * cases[i].bytes, cases[i].pixel, cases[i].bytes));
        CHECK(slv_format_bytes(cases[i].format) == cases[i].bytes && (cases[i].bytes == 16 || red_at(8, 8) == -1));
    }
    frame.target.format = SLV_FORMAT_GREY32_FLOAT;
    RENDER(), CHECK(near(picture[8][1][1], 0.2126 + 0.7152 / 2));
}

TEST(dither_varies_a_flat_colour) {
    uint16_t pixels[SIDE * SIDE];
    frame.target = (slv_image)IMAGE(pixels, SLV_FORMAT_RGB565_LE);
    set4(frame.background, 0.2f, 0.2f, 0.2f, 1);
    for (int dither = 0; dither < 2; dither++) {
        bool varies = false;
        frame.dither = dither, RENDER();
        for (int i = 0; i < 2 * SIDE; i++) varies |= pixels[i] != pixels[0];
        CHECK(varies == dither);
    }
}

TEST(conventions_turn_the_picture_and_its_depth) {
    static float depths[SIDE][SIDE];
    frame.target.stride = -(ptrdiff_t)sizeof picture[0];
    RENDER(), CHECK(red_at(5, 13) == 1 && red_at(5, 2) == 0);
    frame.y_down = true;
    RENDER(), CHECK(red_at(5, 13) == 0 && red_at(5, 2) == 1);
    frame.depth = (slv_image)IMAGE(depths, SLV_FORMAT_GREY32_FLOAT);
    RENDER(), CHECK(depths[8][5] == 0.5f && depths[0][0] == 1);
    frame.depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE, frame.reversed_z = true;
    RENDER(), CHECK(depths[8][5] == 0.75f && depths[0][0] == 0);
}

TEST(viewport_scissor_and_kept_background_bound_the_drawing) {
    frame.viewport = &(slv_rect){8, 0, 8, 16}, frame.scissor = &(slv_rect){1, 3, 12, 5};
    RENDER(), CHECK(red_at(10, 3) == 1 && red_at(12, 7) == 1 && red_at(9, 3) == 0 && red_at(1, 3) == 0);
    CHECK(red_at(0, 3) == -1 && red_at(10, 2) == -1 && red_at(13, 7) == -1 && red_at(12, 8) == -1);
    reset(), frame.scissor = &(slv_rect){0, 0, 0, 0};
    RENDER(), CHECK(red_at(5, 5) == -1);
    reset(), set4(picture[5][12], 0, 1, 0, 1), frame.keep_background = true;
    RENDER(), CHECK(shows(12, 5, 0.5, 1, 0.5, 1));
}

TEST(every_method_covers_half_of_the_edge_pixel) {
    const struct {
        slv_method method;
        uint32_t samples, refused;
    } cases[] = {{SLV_METHOD_ADAPTIVE, 64, 128}, {SLV_METHOD_MSAA, 2, 1}, {SLV_METHOD_SURFACES, 4, 32},
                 {SLV_METHOD_TGAA, 4, 8},        {SLV_METHOD_AGGREGATE, 3, 9}, {SLV_METHOD_FINE, 0, 0}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        for (int is_default = 0; is_default < 2; is_default++) {
            reset(), frame.method = cases[i].method, frame.samples = is_default ? 0 : cases[i].samples;
            RENDER(), CHECK(near(red_at(12, 6), 0.5) && near(red_at(5, 8), 1));
            CHECK((stats.refined_pixels > 0) == (frame.method == SLV_METHOD_ADAPTIVE));
            CHECK((stats.material_fragments > 0) == (frame.method == SLV_METHOD_SURFACES));
        }
        frame.samples = cases[i].refused;
        CHECK(!frame.samples || slv_render(&frame, &draw, 1) == SLV_ERROR_SAMPLE_COUNT);
    }
    reset(), frame.method = SLV_METHOD_NONE;
    RENDER(), CHECK(red_at(12, 6) == 0 && red_at(11, 6) == 1 && stats.shaded_fragments == 64);
}

static void paste(void *user, uint32_t top, const slv_const_image *band) {
    uint32_t *next_row = user;
    CHECK(top == *next_row && band->width == SIDE && band->height <= 6 && band->format == SLV_FORMAT_RGBA32_FLOAT);
    CHECK(band->stride == sizeof picture[0] && band->bytes == band->height * sizeof picture[0]);
    memcpy(picture[top], band->pixels, band->bytes);
    *next_row += band->height;
}

static void run_backwards(void *user, size_t count, slv_job job, void *job_data) {
    if (count > *(size_t *)user) *(size_t *)user = count;
    while (count--) job(job_data, count);
}

TEST(bands_make_up_the_whole_picture) {
    static float whole[SIDE][SIDE][4];
    RENDER(), memcpy(whole, picture, sizeof whole), reset();
    uint32_t next_row = 0;
    frame.target.pixels = malloc(frame.target.bytes = 6 * sizeof picture[0]);
    frame.mode = SLV_MODE_BANDS, frame.band_rows = 6, frame.band_sink = paste, frame.user = &next_row;
    RENDER(), CHECK(next_row == SIDE && !memcmp(whole, picture, sizeof whole));
    free(frame.target.pixels);
}

TEST(jobs_and_instruction_sets_change_no_bit) {
    static uint8_t pictures[2][100 * 100];
    const slv_simd choices[] = {SLV_SIMD_AUTO, SLV_SIMD_128, SLV_SIMD_256};
    frame.target = (slv_image){pictures[0], sizeof pictures[0], 100, 100, SLV_FORMAT_GREY8, 0};
    frame.simd = SLV_SIMD_SCALAR;
    RENDER(), CHECK(!strcmp(slv_simd_name(frame.simd), "scalar"));
    size_t most_jobs = 0;
    frame.target.pixels = pictures[1], frame.parallel_for = run_backwards, frame.workers = 3,
    frame.parallel_for_user = &most_jobs;
    for (int i = 0; i < 3; i++) {
        memset(pictures[1], 1, sizeof pictures[1]);
        frame.simd = choices[i];
        RENDER(), CHECK(!memcmp(pictures[0], pictures[1], sizeof pictures[0]) &&
                        strcmp(slv_simd_name(frame.simd), "unknown"));
    }
    CHECK(most_jobs == 3);
}

static uint64_t tick(void *user) { return ++*(uint64_t *)user; }

TEST(statistics_count_triangles_and_time_each_stage) {
    float broken[6][3];
    memcpy(broken, square, sizeof square), broken[5][0] = NAN, draw.positions.data = broken;
    RENDER(), CHECK(stats.triangles == 2 && stats.skipped_triangles == 1 && stats.binned_triangles == 1);
    CHECK(stats.regions == 1 && stats.streamed_tiles == 0 && stats.geometry_ns == 0);
    uint64_t now = 0;
    frame.clock = tick, frame.user = &now;
    RENDER();
    const uint64_t times[] = {stats.geometry_ns, stats.binning_ns, stats.importance_ns, stats.visibility_ns,
                              stats.shading_ns,  stats.resolve_ns, stats.output_ns};
    uint64_t sum = 0;
    for (int i = 0; i < 7; i++) CHECK(times[i] > 0), sum += times[i];
    CHECK(sum < now);
}

// The header's way to share a picture between calls that run at once. Each call is given its own rows and no others.
TEST(runs_of_rows_with_a_shifted_viewport_make_the_whole_picture) {
    enum { UPPER_ROWS = 7 };
    static float whole[SIDE][SIDE][4];
    set_translation(draw.transform, 0, 0, 0), draw.transform[1] = 0.3f;
    RENDER(), memcpy(whole, picture, sizeof whole), memset(picture, 0xFF, sizeof picture);
    for (int top = 0; top <= UPPER_ROWS; top += UPPER_ROWS) {
        const slv_rect viewport = {0, -top, SIDE, SIDE};
        frame.viewport = &viewport;
        frame.target.height = top == 0 ? UPPER_ROWS : SIDE - UPPER_ROWS;
        frame.target.pixels = picture[top];
        frame.target.bytes = frame.target.height * sizeof *picture;
        RENDER();
    }
    CHECK(near(red_at(8, 6), 1) && near(red_at(8, 7), 1) && memcmp(whole, picture, sizeof whole) == 0);
}
