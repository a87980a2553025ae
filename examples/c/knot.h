// The scene of the larger examples, in C and C++: a trefoil knot, a woven texture and a camera.
#ifndef KNOT_H
#define KNOT_H

#include <math.h>
#include <stdint.h>
#include <string.h>

enum {
    KNOT_RINGS = 96,
    KNOT_SIDES = 12,
    KNOT_VERTICES = (KNOT_RINGS + 1) * (KNOT_SIDES + 1),
    KNOT_INDICES = 6 * KNOT_RINGS * KNOT_SIDES,
    WEAVE_SIDE = 32,
};

typedef struct {
    float position[3], normal[3], uv[2];
} KnotVertex;

static const float knot_eye[3] = {0, 0, 8};

static inline void knot_normalize(float v[3]) {
    float length = sqrtf(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
    for (int c = 0; c < 3; c++) v[c] /= length;
}

static inline void knot_cross(const float a[3], const float b[3], float result[3]) {
    for (int c = 0; c < 3; c++) result[c] = a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3];
    knot_normalize(result);
}

// Front faces are counter-clockwise.
static inline void make_knot(KnotVertex vertices[KNOT_VERTICES], uint16_t indices[KNOT_INDICES]) {
    const float turn = 6.2831853f, up[3] = {0, 0, 1};
    for (int ring = 0; ring <= KNOT_RINGS; ring++) {
        float t = turn * (float)(ring % KNOT_RINGS) / KNOT_RINGS, across[3], over[3];
        float centre[3] = {sinf(t) + 2 * sinf(2 * t), cosf(t) - 2 * cosf(2 * t) + 0.3f, -sinf(3 * t)};
        float along[3] = {cosf(t) + 4 * cosf(2 * t), 4 * sinf(2 * t) - sinf(t), -3 * cosf(3 * t)};
        knot_cross(up, along, across);
        knot_cross(along, across, over);
        for (int side = 0; side <= KNOT_SIDES; side++) {
            KnotVertex *vertex = &vertices[ring * (KNOT_SIDES + 1) + side];
            float angle = turn * (float)(side % KNOT_SIDES) / KNOT_SIDES;
            for (int c = 0; c < 3; c++) {
                vertex->normal[c] = cosf(angle) * across[c] + sinf(angle) * over[c];
                vertex->position[c] = centre[c] + 0.5f * vertex->normal[c];
            }
            vertex->uv[0] = 24.0f * (float)ring / KNOT_RINGS;
            vertex->uv[1] = 3.0f * (float)side / KNOT_SIDES;
        }
    }
    const int next_ring = KNOT_SIDES + 1, corners[6] = {0, 1, next_ring, next_ring, 1, next_ring + 1};
    for (int i = 0; i < KNOT_INDICES; i++) {
        int quad = i / 6;
        indices[i] = (uint16_t)(quad / KNOT_SIDES * next_ring + quad % KNOT_SIDES + corners[i % 6]);
    }
}

// WEAVE_SIDE by WEAVE_SIDE texels of sRGB red, green, blue and alpha.
static inline void make_weave(uint8_t *texels) {
    const uint8_t threads[2][3] = {{240, 215, 160}, {200, 70, 45}};
    for (int i = 0; i < WEAVE_SIDE * WEAVE_SIDE; i++) {
        int x = i % WEAVE_SIDE, y = i / WEAVE_SIDE, half = WEAVE_SIDE / 2, thread = (x / half + y / half) % 2;
        float bulge = 0.7f + 0.3f * sinf(3.1415927f * ((float)((thread ? x : y) % half) + 0.5f) / (float)half);
        for (int c = 0; c < 3; c++) texels[4 * i + c] = (uint8_t)(threads[thread][c] * bulge);
        texels[4 * i + 3] = 255;
    }
}

// Looks down -z from knot_eye. z/w runs from -1 at a distance of 1 to 1 at 21, as in OpenGL.
static inline void knot_camera(float view_projection[16], float width_over_height) {
    const float zoom = 2.25f, z = knot_eye[2];
    const float matrix[16] = {zoom / width_over_height, 0, 0, 0, 0, zoom, 0, 0, 0, 0, -1.1f, -1, 0, 0,
                              1.1f * z - 2.1f,          z};
    memcpy(view_projection, matrix, sizeof matrix);
}

#endif
