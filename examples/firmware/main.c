// Draws a lit, textured knot from flash with 16-sample edges, a band at a time: no frame buffer and no heap.
#include "assets.h"
#include "board.h"

#ifndef WORKSPACE_BYTES
#define WORKSPACE_BYTES (44 * 1024)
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
    const Vertex *vertex = vertices.data;
    slv_texture texture = {
        .size = sizeof texture,
        .image = {.pixels = texels.data, .bytes = texels.bytes, .width = texture_side, .height = texture_side},
        .levels = slv_mip_levels(texture_side, texture_side),
    };
    slv_draw draw = {
        .size = sizeof draw,
        .vertex_count = vertices.bytes / sizeof *vertex,
        .positions = {.data = vertex->position, .stride = sizeof *vertex},
        .normals = {.data = vertex->normal, .stride = sizeof *vertex, .format = SLV_VERTEX_SNORM8X4},
        .uvs = {.data = vertex->uv, .stride = sizeof *vertex},
        .indices = indices.data,
        .index_count = indices.bytes / sizeof(uint16_t),
        .index_size = sizeof(uint16_t),
        .adjacency = adjacency.data,
        .adjacency_bytes = adjacency.bytes,
        .bounds = bounds.data,
        .bounds_bytes = bounds.bytes,
        .cull = SLV_CULL_BACK,
        .texture = &texture,
        .lighting = SLV_LIGHTING_PHONG,
    };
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
        .depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE,
        .stats = &stats,
    };
    const Camera *view = camera.data;
    for (int i = 0; i < 16; i++) frame.view_projection[i] = view->view_projection[i];
    for (int i = 0; i < 3; i++) frame.eye[i] = view->eye[i];

    size_t minimum = 0;
    slv_status status = slv_workspace_size(&frame, 1, 0, &minimum, NULL);
    board_print_number("minimum_workspace", (uint32_t)minimum);
    if (status == SLV_OK) status = slv_render(&frame, &draw, 1);
    if (status != SLV_OK) return board_print(slv_status_message(status)), board_print("\n"), 1;

    board_print("simd "), board_print(slv_simd_name(frame.simd)), board_print("\n");
    board_print_number("triangles", (uint32_t)stats.triangles);
    board_print_number("refined_pixels", (uint32_t)stats.refined_pixels);
    board_print_number("regions", (uint32_t)stats.regions);
    return 0;
}
