// Programs built against shorter or longer structs than the library's.
#include "check.h"

// An array of structs of `size` bytes, with nothing behind it, so that Valgrind sees a read past its end.
static void *resized(const void *first, size_t size_now, size_t size, size_t count) {
    char *array = calloc(count, size);
    for (size_t i = 0; i < count; i++) {
        memcpy(array + i * size, (const char *)first + i * size_now, size < size_now ? size : size_now);
        memcpy(array + i * size, &size, sizeof size);
    }
    return array;
}

TEST(shorter_structs_get_the_defaults) {
    slv_draw draws[2] = {draw, draw};
    set_translation(draws[1].transform, 0, -0.5f, 0);
    // These lie beyond the shorter structs.
    draws[0].cull = draws[1].cull = SLV_CULL_FRONT;
    frame.method = 99;
    slv_frame *old_frame = resized(&frame, sizeof frame, offsetof(slv_frame, method), 1);
    slv_draw *old_draws = resized(draws, sizeof draw, offsetof(slv_draw, instances), 2);
    CHECK(slv_render(old_frame, old_draws, 2) == SLV_OK);
    CHECK(shows(5, 2, 1, 1, 1, 1) && shows(5, 13, 1, 1, 1, 1) && shows(12, 3, 0.5, 0.5, 0.5, 0.5) &&
          shows(0, 0, 0, 0, 0, 0));
    free(old_frame), free(old_draws);
}

TEST(longer_structs_work_unless_a_new_field_is_set) {
    slv_draw draws[2] = {draw, draw};
    set_translation(draws[1].transform, 0, -0.5f, 0);
    const size_t size = sizeof draw + 16;
    char *new_draws = resized(draws, sizeof draw, size, 2);
    CHECK(slv_render(&frame, (slv_draw *)new_draws, 2) == SLV_OK && shows(5, 13, 1, 1, 1, 1));
    new_draws[2 * size - 1] = 1;
    CHECK(slv_render(&frame, (slv_draw *)new_draws, 2) == SLV_ERROR_UNKNOWN_FIELD && error.draw == 1);
    free(new_draws);
}

TEST(results_fill_exactly_the_callers_size) {
    struct {
        slv_stats stats;
        uint64_t newer[2];
    } results;
    memset(&results, 0xFF, sizeof results);
    frame.stats = &results.stats;
    results.stats.size = offsetof(slv_stats, skipped_triangles);
    RENDER();
    CHECK(results.stats.size == offsetof(slv_stats, skipped_triangles));
    CHECK(results.stats.triangles == 2 && results.stats.skipped_triangles == UINT64_MAX);
    results.stats.size = sizeof(slv_stats) + 8;
    RENDER();
    CHECK(results.stats.skipped_triangles == 0 && results.newer[0] == 0 && results.newer[1] == UINT64_MAX);
}

TEST(a_size_that_no_struct_has_is_refused) {
    const size_t sizes[] = {0, 3, sizeof draw - 1, SIZE_MAX - 7};
    for (int i = 0; i < 4; i++) {
        size_t *fields[] = {&frame.size, &draw.size, &stats.size, &error.size};
        for (int field = 0; field < 4; field++) {
            reset();
            *fields[field] = sizes[i];
            CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_STRUCT_SIZE && red_at(5, 5) == -1);
        }
    }
    reset();
    slv_draw draws[2] = {draw, draw};
    draws[1].size = 0;
    CHECK(slv_render(&frame, draws, 2) == SLV_ERROR_STRUCT_SIZE && error.draw == 1);
}
