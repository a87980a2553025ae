// Draws a lit, textured knot from flash with 16-sample edges, a band at a time: no frame buffer and no heap.
#include "board.h"
#include "scene.h"

#ifndef WORKSPACE_BYTES
#define WORKSPACE_BYTES (45 * 1024)
#endif
#ifndef DRAW_COUNT
#define DRAW_COUNT 1
#endif
#ifndef BAND_ROWS
#define BAND_ROWS 8
#endif

static unsigned char workspace[WORKSPACE_BYTES];
static uint16_t band[BAND_ROWS][SCREEN_WIDTH];

static void show_band(void *user, uint32_t top, const slv_const_image *rows) {
    (void)user, (void)top;
    board_show(rows->pixels, rows->bytes);
}

int main(void) {
    slv_texture texture = knot_texture(&texels, SLV_FORMAT_RGBA8_SRGB);
    slv_draw draw = knot_draw(&adjacency, &texture, SLV_LIGHTING_PHONG);
    slv_stats stats = {.size = sizeof stats};
    slv_frame frame = {
        .size = sizeof frame,
        .target = {band, sizeof band, SCREEN_WIDTH, SCREEN_HEIGHT, SLV_FORMAT_RGB565_BE, sizeof band[0]},
        .mode = SLV_MODE_BANDS,
        .band_rows = BAND_ROWS,
        .band_sink = show_band,
        .dither = true,
        .workspace = workspace,
        .workspace_bytes = sizeof workspace,
        .method = SLV_METHOD_ADAPTIVE,
        .samples = 16,
        .background = {0.01f, 0.02f, 0.05f, 1},
        .stats = &stats,
    };
    look_at_knot(&frame);

    size_t minimum = 0;
    slv_status status = slv_workspace_size(&frame, 1, 0, &minimum, NULL);
    board_print_number("minimum_workspace", (uint32_t)minimum);
    if (status == SLV_OK) status = slv_render(&frame, &draw, DRAW_COUNT);
    if (status != SLV_OK) return board_print(slv_status_message(status)), board_print("\n"), 1;

    board_print("simd "), board_print(slv_simd_name(frame.simd)), board_print("\n");
    board_print_number("triangles", (uint32_t)stats.triangles);
    board_print_number("refined_pixels", (uint32_t)stats.refined_pixels);
    board_print_number("regions", (uint32_t)stats.regions);
    return 0;
}
