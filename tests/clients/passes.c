// The surroundings of the C snippets in docs/engines.md. The camera looks down the z axis at a wall, with a tile one
// unit before it. The sun shines from (1, 0, 1), so the tile's shadow lies one unit to its left.
#include <math.h>
#include <selvedge.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// A unit is 16 pixels, and the origin is in the middle.
enum { WIDTH = 64, HEIGHT = 64 };
static const float camera_matrix[16] = {0.5f, 0, 0, 0, 0, 0.5f, 0, 0, 0, 0, -0.25f, 0, 0, 0, 0, 1};
static const float sun_matrix[16] = {0.25f, 0, -0.125f, 0, 0, 0.25f, 0, 0, -0.25f, 0, -0.125f, 0, 0, 0, 0, 1};
static unsigned char workspace[1 << 21], pixels[HEIGHT][WIDTH][4];
static float sun_depths[256][256], depths[HEIGHT][WIDTH];
static uint32_t ids[HEIGHT][WIDTH][4];

static void check(slv_status status) {
    if (status != SLV_OK) puts(slv_status_message(status)), exit(1);
}

static slv_draw rectangle(float half_width, float half_height, float z, slv_lighting lighting, float red,
                          float others) {
    static const float corners[4][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, 1}};
    return (slv_draw){.size = sizeof(slv_draw), .vertex_count = 4, .topology = SLV_TOPOLOGY_TRIANGLE_FAN,
                      .positions = {.data = corners, .format = SLV_VERTEX_FLOAT2}, .lighting = lighting,
                      .transform = {half_width, 0, 0, 0, 0, half_height, 0, 0, 0, 0, 1, 0, 0, 0, z, 1},
                      .color = {red, others, others, 1}};
}

static void expect_red(int x, int y, double linear, const char *what) {
    const double expected = 255 * (1.055 * pow(linear, 1 / 2.4) - 0.055);
    if (fabs(pixels[y][x][0] - expected) > 2) printf("%s is %d, not %.0f\n", what, pixels[y][x][0], expected), exit(1);
}

int main(void) {
    const slv_draw solids[] = {rectangle(2, 2, 0, SLV_LIGHTING_PHONG, 0.5f, 0.5f),
                               rectangle(0.5f, 0.5f, 1, SLV_LIGHTING_PHONG, 0.25f, 0.25f)};
    const size_t solid_count = 2;
    const int mouse_x = 36, mouse_y = 36;
    slv_draw glow = rectangle(2, 0.125f, 0.5f, SLV_LIGHTING_UNLIT, 0.3f, 0);
    slv_draw cursor = rectangle(2, 2, 0, SLV_LIGHTING_UNLIT, 1, 1);
#include "passes1.h"
#include "passes2.h"
#include "passes3.h"
    const double light = 0.2 + sqrt(0.5);
    expect_red(56, 8, 0.5 * light, "the wall");
    expect_red(16, 27, 0.5 * 0.2, "the shadow");
    expect_red(56, 32, 0.5 * light + 0.3, "the glow before the wall");
    expect_red(28, 32, 0.25 * light, "the tile before the glow");
    expect_red(38, 38, 1 - 0.25 * light, "the cursor");
    expect_red(39, 38, 0.25 * light, "the tile beside the cursor");
    return picked_draw != 1 || ids[8][56][0] != 0;
}
