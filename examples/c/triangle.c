// Draws a triangle into triangle.tga.
#include <selvedge.h>
#include <stdio.h>

typedef struct { float x, y, z, red, green, blue; } Vertex;

static const Vertex vertices[] = {
    {-0.9f, -0.8f, 0.5f, 1, 0, 0}, {0.9f, -0.6f, 0.5f, 0, 1, 0}, {0.1f, 0.9f, 0.5f, 0, 0, 1}};
static unsigned char pixels[256][256][4], workspace[1 << 20];

int main(void) {
    slv_draw draw = {
        .size = sizeof draw,
        .vertex_count = 3,
        .positions = {.data = &vertices[0].x, .stride = sizeof(Vertex)},
        .colors = {.data = &vertices[0].red, .stride = sizeof(Vertex), .format = SLV_VERTEX_FLOAT3},
    };
    slv_frame frame = {
        .size = sizeof frame,
        .target = {pixels, sizeof pixels, .width = 256, .height = 256, .format = SLV_FORMAT_BGRA8_SRGB},
        .workspace = workspace,
        .workspace_bytes = sizeof workspace,
        .background = {0, 0, 0, 1},
    };
    slv_status status = slv_render(&frame, &draw, 1);
    if (status != SLV_OK) return fprintf(stderr, "%s\n", slv_status_message(status)), 1;

    const unsigned char header[18] = {[2] = 2, [13] = 1, [15] = 1, [16] = 32, [17] = 0x28}; // 256 by 256, from the top
    FILE *file = fopen("triangle.tga", "wb");
    return !(file && fwrite(header, sizeof header, 1, file) && fwrite(pixels, sizeof pixels, 1, file) && !fclose(file));
}
