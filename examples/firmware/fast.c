// Draws main.c's knot fast enough to animate: by the scanline method, lit for each vertex, with an RGB565 texture that
// is filtered bilinearly in integers. With a BAND_COUNT of 2, a board can send one band by DMA while the next is drawn.
#include "board.h"
#include "scene.h"
#ifdef MODEL
#include MODEL
#endif

#ifndef WORKSPACE_BYTES
#define WORKSPACE_BYTES 41952
#endif
#ifndef BAND_ROWS
#define BAND_ROWS 24
#endif
#ifndef BAND_COUNT
#define BAND_COUNT 1
#endif
#ifndef SAMPLES
#define SAMPLES 8
#endif

static unsigned char workspace[WORKSPACE_BYTES];
static uint16_t bands[BAND_COUNT][BAND_ROWS][SCREEN_WIDTH];

// With two bands and DMA: wait for the band before this one, start this one, and return.
static void show_band(void *user, uint32_t top, const slv_const_image *rows) {
    (void)user, (void)top;
    board_show(rows->pixels, rows->bytes);
}

int main(void) {
    slv_frame frame = {
        .size = sizeof frame,
        .target = {bands[0], sizeof bands[0], SCREEN_WIDTH, SCREEN_HEIGHT, SLV_FORMAT_RGB565_BE, sizeof bands[0][0]},
        .second_band = BAND_COUNT == 2 ? bands[BAND_COUNT - 1] : NULL,
        .mode = SLV_MODE_BANDS,
        .band_rows = BAND_ROWS,
        .band_sink = show_band,
        .dither = true,
        .workspace = workspace,
        .workspace_bytes = sizeof workspace,
        .method = SLV_METHOD_SCANLINE,
        .samples = SAMPLES,
        .perspective_step = 16,
        .encoded_colors = true,
        .background = {0.01f, 0.02f, 0.05f, 1},
    };
#ifdef MODEL
    const slv_draw *draws = model_draws;
    size_t draw_count = sizeof model_draws / sizeof *model_draws;
    model_look(&frame);
#else
    slv_texture texture = knot_texture(&texels_rgb565, SLV_FORMAT_RGB565_LE);
    texture.levels = 1;
    slv_draw draws[] = {knot_draw(&welded_adjacency, &texture, SLV_LIGHTING_PER_VERTEX)};
    size_t draw_count = 1;
    look_at_knot(&frame);
#endif
#ifdef DRAW_COUNT
    draw_count = DRAW_COUNT;
#endif

    slv_status status = slv_render(&frame, draws, draw_count);
    if (status != SLV_OK) return board_print(slv_status_message(status)), board_print("\n"), 1;
    return 0;
}
