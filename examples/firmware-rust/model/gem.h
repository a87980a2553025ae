// Written by `selvedge bake`. Call model_look() on a frame, and draw model_draws.
#ifndef MODEL_BAKED_H
#define MODEL_BAKED_H

#include <selvedge.h>

static const uint8_t model_vertices_0[] = {
    0,0,255,127,0,0,255,127,76,69,180,0,102,102,92,15,0,0,255,127,76,69,180,0,0,0,92,15,
    154,153,255,127,76,69,180,0,0,0,255,127,0,0,255,127,180,69,180,0,0,0,92,15,154,153,255,127,
    180,69,180,0,154,153,92,15,0,0,255,127,180,69,180,0,0,0,255,127,0,0,255,127,180,69,76,0,
    154,153,92,15,0,0,255,127,180,69,76,0,0,0,92,15,102,102,255,127,180,69,76,0,0,0,255,127,
    0,0,255,127,76,69,76,0,0,0,92,15,102,102,255,127,76,69,76,0,102,102,92,15,0,0,255,127,
    76,69,76,0,0,0,1,128,0,0,255,127,80,199,176,0,0,0,92,15,154,153,255,127,80,199,176,0,
    102,102,92,15,0,0,255,127,80,199,176,0,0,0,1,128,0,0,255,127,176,199,176,0,154,153,92,15,
    0,0,255,127,176,199,176,0,0,0,92,15,154,153,255,127,176,199,176,0,0,0,1,128,0,0,255,127,
    176,199,80,0,0,0,92,15,102,102,255,127,176,199,80,0,154,153,92,15,0,0,255,127,176,199,80,0,
    0,0,1,128,0,0,255,127,80,199,80,0,102,102,92,15,0,0,255,127,80,199,80,0,0,0,92,15,
    102,102,255,127,80,199,80,0,
};
static const uint8_t model_indices_0[] = {
    0,0,1,0,2,0,3,0,4,0,5,0,6,0,7,0,8,0,9,0,10,0,11,0,12,0,13,0,
    14,0,15,0,16,0,17,0,18,0,19,0,20,0,21,0,22,0,23,0,
};
static const uint8_t model_adjacency_0[] = {
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,
};
static const uint8_t model_bounds_0[] = {
    154,205,76,191,0,0,128,191,154,205,76,191,154,205,76,63,0,0,128,63,154,205,76,63,
};
static const uint8_t model_vertices_1[] = {
    1,128,0,0,255,127,255,127,0,127,0,0,0,0,0,0,0,0,128,63,255,127,0,0,255,127,255,127,
    0,127,0,0,0,0,192,64,0,0,128,63,255,127,0,0,1,128,255,127,0,127,0,0,0,0,192,64,
    0,0,160,192,1,128,0,0,1,128,255,127,0,127,0,0,0,0,0,0,0,0,160,192,
};
static const uint8_t model_indices_1[] = {
    0,0,1,0,2,0,0,0,2,0,3,0,
};
static const uint8_t model_adjacency_1[] = {
    255,255,255,255,255,255,255,255,3,0,0,0,1,0,0,0,255,255,255,255,255,255,255,255,
};
static const uint8_t model_bounds_1[] = {
    0,0,128,191,0,0,0,0,0,0,128,191,0,0,128,63,0,0,0,0,0,0,128,63,
};
static const uint8_t model_texels_0[] = {
    0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,
    2,2,2,2,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,
    2,2,2,2,0,0,0,0,0,0,2,2,0,0,2,2,2,2,0,0,2,2,0,0,0,2,2,0,
    1,
};
static const uint8_t model_palette_0[] = {
    107,75,116,173,217,222,
};

static const slv_texture model_texture_0 = {
    .size = sizeof(slv_texture),
    .image = {model_texels_0, sizeof model_texels_0, 8, 8, SLV_FORMAT_GREY8, 0},
    .levels = 4,
    .magnify = SLV_FILTER_LINEAR,
    .minify = SLV_FILTER_LINEAR,
    .mip = SLV_FILTER_LINEAR,
    .wrap_u = SLV_WRAP_REPEAT,
    .wrap_v = SLV_WRAP_REPEAT,
    .palette = {model_palette_0, sizeof model_palette_0, 3, 1, SLV_FORMAT_RGB565_LE, 0},
};

static const slv_draw model_draws[] = {
    {
        .size = sizeof(slv_draw),
        .vertex_count = 24,
        .positions = {.data = model_vertices_0 + 0, .stride = 12, .format = SLV_VERTEX_SNORM16X4},
        .normals = {.data = model_vertices_0 + 8, .stride = 12, .format = SLV_VERTEX_SNORM8X4},
        .indices = model_indices_0,
        .index_count = 24,
        .index_size = 2,
        .adjacency = model_adjacency_0,
        .adjacency_bytes = 96,
        .bounds = model_bounds_0,
        .bounds_bytes = 24,
        .transform = {0.078125f, 0.0f, 0.0f, 0.0f, 0.0f, 0.078125f, 0.0f, 0.0f, 0.0f, 0.0f, 0.078125f, 0.0f, 0.0f, 0.028125001f, 0.0f, 1.0f},
        .cull = SLV_CULL_BACK,
        .color = {0.8f, 0.1f, 0.15f, 1.0f},
        .exact_color = true,
        .lighting = SLV_LIGHTING_PER_VERTEX,
    },
    {
        .size = sizeof(slv_draw),
        .vertex_count = 4,
        .positions = {.data = model_vertices_1 + 0, .stride = 20, .format = SLV_VERTEX_SNORM16X4},
        .normals = {.data = model_vertices_1 + 8, .stride = 20, .format = SLV_VERTEX_SNORM8X4},
        .uvs = {.data = model_vertices_1 + 12, .stride = 20, .format = SLV_VERTEX_FLOAT2},
        .indices = model_indices_1,
        .index_count = 6,
        .index_size = 2,
        .adjacency = model_adjacency_1,
        .adjacency_bytes = 24,
        .bounds = model_bounds_1,
        .bounds_bytes = 24,
        .transform = {0.375f, 0.0f, 0.0f, 0.0f, 0.0f, 0.375f, 0.0f, 0.0f, 0.0f, 0.0f, 0.375f, 0.0f, 0.0f, 0.0f, 0.0f, 1.0f},
        .cull = SLV_CULL_BACK,
        .color = {1.0f, 1.0f, 1.0f, 1.0f},
        .exact_color = true,
        .texture = &model_texture_0,
        .lighting = SLV_LIGHTING_PER_VERTEX,
    },
};

static const slv_light model_light_sources[] = {
    {.size = sizeof(slv_light), .position = {1.0f, 2.0f, 1.0f}, .range = 0.0f,
     .diffuse = {0.8f, 0.8f, 0.8f}, .specular = {0.25f, 0.25f, 0.25f}},
};

static const slv_lights model_lights = {
    .size = sizeof(slv_lights),
    .ambient = {0.2f, 0.2f, 0.2f},
    .shininess = 32,
    .sources = model_light_sources,
    .source_count = 1,
};

// Gives a frame the camera, the lights and the background that the model was baked with.
static inline void model_look(slv_frame *frame) {
    static const float view_projection[16] = {1.6642593f, -0.24155559f, 0.00976924f, -0.38100037f, 0.0f, 2.3350375f, 0.0065128272f, -0.25400025f, -0.713254f, -0.5636297f, 0.022794895f, -0.8890009f, -0.0f, -0.0875639f, 0.02549775f, 0.25558776f};
    static const float eye[3] = {0.09375f, 0.1f, 0.21875f};
    static const float background[4] = {0.27467734f, 0.38642946f, 0.55201143f, 1.0f};
    for (int i = 0; i < 16; i++) frame->view_projection[i] = view_projection[i];
    for (int i = 0; i < 3; i++) frame->eye[i] = eye[i];
    for (int i = 0; i < 4; i++) frame->background[i] = background[i];
    frame->depth_range = SLV_DEPTH_RANGE_ZERO_TO_ONE;
    frame->reversed_z = true;
    frame->lights = &model_lights;
}

#endif
