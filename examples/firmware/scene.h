// The knot of assets.h, as a draw and a camera.
#ifndef SCENE_H
#define SCENE_H

#include "assets.h"

static inline slv_texture knot_texture(const Asset *levels, slv_format format) {
    return (slv_texture){
        .size = sizeof(slv_texture),
        .image = {levels->data, levels->bytes, texture_side, texture_side, format, 0},
        .levels = slv_mip_levels(texture_side, texture_side),
    };
}

static inline slv_draw knot_draw(const Asset *across, const slv_texture *texture, slv_lighting lighting) {
    const Vertex *vertex = vertices.data;
    return (slv_draw){
        .size = sizeof(slv_draw),
        .vertex_count = vertices.bytes / sizeof *vertex,
        .positions = {.data = vertex->position, .stride = sizeof *vertex},
        .normals = {.data = vertex->normal, .stride = sizeof *vertex, .format = SLV_VERTEX_SNORM8X4},
        .uvs = {.data = vertex->uv, .stride = sizeof *vertex},
        .indices = indices.data,
        .index_count = indices.bytes / sizeof(uint16_t),
        .index_size = sizeof(uint16_t),
        .adjacency = across->data,
        .adjacency_bytes = across->bytes,
        .bounds = bounds.data,
        .bounds_bytes = bounds.bytes,
        .cull = SLV_CULL_BACK,
        .texture = texture,
        .lighting = lighting,
    };
}

static inline void look_at_knot(slv_frame *frame) {
    const Camera *view = camera.data;
    for (int i = 0; i < 16; i++) frame->view_projection[i] = view->view_projection[i];
    for (int i = 0; i < 3; i++) frame->eye[i] = view->eye[i];
    frame->depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE;
}

#endif
