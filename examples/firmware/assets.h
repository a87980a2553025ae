// What bake.c prepares on the build machine, and the firmware reads from flash.
#ifndef ASSETS_H
#define ASSETS_H

#include <selvedge.h>

enum { SCREEN_WIDTH = 320, SCREEN_HEIGHT = 240 };

typedef struct {
    const void *data;
    size_t bytes;
} Asset;

typedef struct {
    float position[3];
    int8_t normal[4];
    float uv[2];
} Vertex;

typedef struct {
    float view_projection[16], eye[3];
} Camera;

// `indices` are uint16_t, and `texels` a square of RGBA with all its mip levels. `texels_rgb565` is the same.
// `welded_adjacency` has no edges open at the texture's seams.
extern const Asset vertices, indices, adjacency, welded_adjacency, bounds, texels, texels_rgb565, camera;
extern const uint32_t texture_side;

#endif
