// The surroundings of the snippets in docs/c.md, which tests/c.sh extracts.
#include <selvedge.h>
#include <stdio.h>
#include <stdlib.h>

#include "snippet3.h"

static const float corners[3][3] = {{-3, -1, 0.5f}, {3, -1, 0.5f}, {0, 5, 0.5f}}, uv[2] = {0.5f, 0};
static unsigned char pixels[480][640][4];

int main(void) {
    float glow = 2;
    size_t draw_count = 1, triangle_count = 1;
    slv_draw draws[] = {{.size = sizeof(slv_draw), .vertex_count = 3, .positions = {.data = corners},
                         .uvs = {.data = uv, .is_constant = true}, .color = {0, 0, 0, 1}, .lighting_shader = add_glow,
                         .user = &glow}};
#include "snippet1.h"
    if (status != SLV_OK || pixels[240][320][0] != 255 || pixels[240][320][1] != 0) return 1;
    draws[0].vertex_count = 2;
    {
#include "snippet2.h"
        return status != SLV_ERROR_INDEX_COUNT;
    }
}
