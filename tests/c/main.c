#include <stdio.h>

#include "check.h"

const float square[6][3] = {{-0.5f, -0.25f, 0.5f}, {0.5625f, -0.25f, 0.5f}, {-0.5f, 0.75f, 0.5f},
                            {-0.5f, 0.75f, 0.5f},  {0.5625f, -0.25f, 0.5f}, {0.5625f, 0.75f, 0.5f}};
slv_frame frame;
slv_draw draw;
slv_stats stats;
slv_error error;
float picture[SIDE][SIDE][4];

static struct {
    const char *name;
    void (*run)(void);
} tests[100];
static int test_count, failures;
// New on the heap for each test and never cleared, so that Valgrind sees stray and uninitialised reads.
static void *workspace;

void add_test(const char *name, void (*run)(void)) { tests[test_count].name = name, tests[test_count++].run = run; }

void fail(const char *file, int line, const char *claim) {
    printf("%s:%d: not so: %s (last field at fault: \"%s\")\n", file, line, claim, error.field ? error.field : "");
    failures++;
}

void reset(void) {
    for (int i = 0; i < SIDE * SIDE; i++) set4(picture[i / SIDE][i % SIDE], -1, -1, -1, -1);
    stats = (slv_stats){.size = sizeof stats};
    error = (slv_error){.size = sizeof error};
    draw = (slv_draw){.size = sizeof draw, .vertex_count = 6, .positions = {.data = square}};
    frame = (slv_frame){.size = sizeof frame, .target = IMAGE(picture, SLV_FORMAT_RGBA32_FLOAT), .workspace = workspace,
                        .workspace_bytes = WORKSPACE_BYTES, .stats = &stats, .error = &error};
}

int main(void) {
    int failed = 0;
    for (int i = 0; i < test_count; i++) {
        workspace = malloc(WORKSPACE_BYTES);
        reset();
        failures = 0;
        tests[i].run();
        if (failures) printf("FAILED %s\n", tests[i].name), failed++;
        free(workspace);
    }
    printf("%d passed, %d failed\n", test_count - failed, failed);
    return failed || !test_count;
}
