// Runs on the build machine. Writes the knot, its adjacency and bounds, and a texture's mip levels as C source, so that
// the firmware builds nothing in RAM. For a model in a file, `selvedge bake` does the same.
#include <stdio.h>
#include <stdlib.h>

#include "../c/knot.h"
#include "assets.h"

static void check(slv_status status) {
    if (status != SLV_OK) fprintf(stderr, "%s\n", slv_status_message(status)), exit(1);
}

// In the build machine's byte order, which must be the device's.
static void emit(FILE *out, const char *name, const void *data, size_t bytes) {
    fprintf(out, "static const _Alignas(4) unsigned char %s_bytes[] = {", name);
    for (size_t i = 0; i < bytes; i++) fprintf(out, "%s%d,", i % 24 ? "" : "\n", ((const unsigned char *)data)[i]);
    fprintf(out, "\n};\nconst Asset %s = {%s_bytes, sizeof %s_bytes};\n", name, name, name);
}

int main(int argc, char **argv) {
    static KnotVertex knot[KNOT_VERTICES];
    static Vertex packed[KNOT_VERTICES];
    static uint16_t order[KNOT_INDICES];
    make_knot(knot, order);
    for (int i = 0; i < KNOT_VERTICES; i++) {
        memcpy(packed[i].position, knot[i].position, sizeof knot[i].position);
        memcpy(packed[i].uv, knot[i].uv, sizeof knot[i].uv);
        for (int c = 0; c < 3; c++) packed[i].normal[c] = (int8_t)lroundf(127 * knot[i].normal[c]);
    }

    slv_draw draw = {
        .size = sizeof draw,
        .vertex_count = KNOT_VERTICES,
        .positions = {.data = packed, .stride = sizeof(Vertex)},
        .indices = order,
        .index_count = KNOT_INDICES,
        .index_size = sizeof order[0],
    };
    size_t across_bytes, scratch_bytes, box_bytes,
        mip_bytes = slv_mip_bytes(WEAVE_SIDE, WEAVE_SIDE, SLV_FORMAT_RGBA8_SRGB);
    check(slv_mesh_sizes(&draw, &across_bytes, &scratch_bytes, &box_bytes));
    uint8_t *across = malloc(across_bytes + scratch_bytes + box_bytes + mip_bytes);
    if (!across) return 1;
    uint8_t *scratch = across + across_bytes, *boxes = scratch + scratch_bytes, *mips = boxes + box_bytes;
    check(slv_build_adjacency(&draw, across, across_bytes, scratch, scratch_bytes));
    // Across the knot's seams the texture repeats and the normals agree, so the surface carries on there.
    static uint16_t welded[KNOT_INDICES];
    static uint32_t across_seams[KNOT_INDICES];
    for (int i = 0; i < KNOT_INDICES; i++) {
        int ring = order[i] / (KNOT_SIDES + 1) % KNOT_RINGS, side = order[i] % (KNOT_SIDES + 1) % KNOT_SIDES;
        welded[i] = (uint16_t)(ring * (KNOT_SIDES + 1) + side);
    }
    slv_draw closed = draw;
    closed.indices = welded;
    check(slv_build_adjacency(&closed, across_seams, sizeof across_seams, scratch, scratch_bytes));
    check(slv_build_bounds(&draw, boxes, box_bytes));
    make_weave(mips);
    check(slv_build_mips(mips, mip_bytes, WEAVE_SIDE, WEAVE_SIDE, SLV_FORMAT_RGBA8_SRGB));
    static uint16_t mips_rgb565[2 * WEAVE_SIDE * WEAVE_SIDE];
    for (size_t i = 0; i < mip_bytes / 4; i++) {
        const uint8_t *rgb = &mips[4 * i];
        int red = (rgb[0] * 31 + 127) / 255, green = (rgb[1] * 63 + 127) / 255, blue = (rgb[2] * 31 + 127) / 255;
        mips_rgb565[i] = (uint16_t)(red << 11 | green << 5 | blue);
    }
    Camera view = {.eye = {knot_eye[0], knot_eye[1], knot_eye[2]}};
    knot_camera(view.view_projection, (float)SCREEN_WIDTH / SCREEN_HEIGHT);

    FILE *out = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (!out) return fputs("usage: bake OUTPUT.c\n", stderr), 1;
    fprintf(out, "#include \"assets.h\"\nconst uint32_t texture_side = %d;\n", WEAVE_SIDE);
    emit(out, "vertices", packed, sizeof packed);
    emit(out, "indices", order, sizeof order);
    emit(out, "adjacency", across, across_bytes);
    emit(out, "welded_adjacency", across_seams, sizeof across_seams);
    emit(out, "bounds", boxes, box_bytes);
    emit(out, "texels", mips, mip_bytes);
    emit(out, "texels_rgb565", mips_rgb565, mip_bytes / 2);
    emit(out, "camera", &view, sizeof view);
    free(across);
    return fclose(out) != 0;
}
