#include "stage.h"

#include <string.h>

slv_frame frame;
slv_draw draws[MAX_DRAWS];
size_t draw_count;

static uint64_t memory[48 * 1024];
static size_t used_words;
static uint32_t seed;

void clear_stage(void) {
    static const float flat[16] = {0.03125f, 0, 0, 0, 0, -0.03125f, 0, 0, 0, 0, 1, 0, -1, 1, 0, 1};
    used_words = 0;
    draw_count = 0;
    seed = 1;
    frame = (slv_frame){.size = sizeof frame, .background = {0.03125f, 0.03125f, 0.0625f, 1}};
    frame.target = (slv_image){.width = SIDE, .height = SIDE, .format = SLV_FORMAT_RGBA32_FLOAT};
    memcpy(frame.view_projection, flat, sizeof flat);
}

void use_perspective(void) {
    static const float camera[16] = {2, 0, 0, 0, 0, 1.6f, -0.66f, -0.6f, 0, -1.2f, -0.88f, -0.8f, 0, 0, 4.4f, 5};
    memcpy(frame.view_projection, camera, sizeof camera);
    set3(frame.eye, 0, 3, 4);
}

void keep_depth(void) {
    const size_t bytes = SIDE * SIDE * sizeof(float);
    frame.depth = (slv_image){allocate(bytes), bytes, SIDE, SIDE, SLV_FORMAT_GREY32_FLOAT, 0};
}

void *allocate(size_t bytes) {
    uint64_t *start = &memory[used_words];
    used_words += (bytes + 7) / 8;
    if (used_words > sizeof memory / 8) require(SLV_ERROR_BUFFER_TOO_SMALL);
    return memset(start, 0, bytes);
}

// C leaves the order of a call's arguments open, so no expression may draw two random numbers.
int random_int(int low, int high) {
    seed = seed * 1664525u + 1013904223u;
    return low + (int)((seed >> 8) % (uint32_t)(high - low + 1));
}

float random_float(int low, int high) { return (float)random_int(64 * low, 64 * high) / 64; }

void set3(float to[3], float x, float y, float z) { memcpy(to, (float[]){x, y, z}, 3 * sizeof x); }

void set4(float to[4], float x, float y, float z, float w) { memcpy(to, (float[]){x, y, z, w}, 4 * sizeof x); }

void place(float matrix[16], float scale, float x, float y, float z) {
    for (int i = 0; i < 12; i++) matrix[i] = i % 5 == 0 ? scale : 0;
    set4(&matrix[12], x, y, z, 1);
}

slv_draw *add_draw(const Vertex *vertices, size_t count) {
    if (draw_count == MAX_DRAWS) require(SLV_ERROR_TOO_MANY_DRAWS);
    draws[draw_count] = (slv_draw){
        .size = sizeof(slv_draw),
        .vertex_count = count,
        .positions = {.data = vertices->position, .stride = sizeof(Vertex)},
        .uvs = {.data = vertices->uv, .stride = sizeof(Vertex)},
        .colors = {.data = vertices->color, .stride = sizeof(Vertex)},
    };
    return &draws[draw_count++];
}

slv_draw *add_triangles(size_t count, int reach) {
    Vertex *vertices = allocate(3 * count * sizeof(Vertex));
    for (size_t triangle = 0; triangle < count; triangle++) {
        const float x = random_float(4, 60);
        const float y = random_float(4, 60);
        for (Vertex *corner = &vertices[3 * triangle]; corner < &vertices[3 * triangle + 3]; corner++) {
            corner->position[0] = x + random_float(-reach, reach);
            corner->position[1] = y + random_float(-reach, reach);
            corner->position[2] = random_float(1, 15) / 16;
            for (int i = 0; i < 2; i++) corner->uv[i] = random_float(0, 1);
            for (int i = 0; i < 4; i++) corner->color[i] = random_float(0, 1);
        }
    }
    return add_draw(vertices, 3 * count);
}

static slv_draw *add_white_strip(Vertex corners[4]) {
    for (int i = 0; i < 4; i++) set4(corners[i].color, 1, 1, 1, 1);
    slv_draw *draw = add_draw(corners, 4);
    draw->topology = SLV_TOPOLOGY_TRIANGLE_STRIP;
    return draw;
}

slv_draw *add_card(int x, int y, int side, float z, float first_uv, float last_uv) {
    Vertex *corners = allocate(4 * sizeof(Vertex));
    for (int i = 0; i < 4; i++) {
        const int right = i & 1;
        const int down = i >> 1;
        corners[i].position[0] = (float)(16 * x + side * (15 * right + 1 - down)) / 16;
        corners[i].position[1] = (float)(16 * y + side * (15 * down + right)) / 16;
        corners[i].position[2] = z;
        corners[i].uv[0] = right ? last_uv : first_uv;
        corners[i].uv[1] = down ? last_uv : first_uv;
    }
    return add_white_strip(corners);
}

slv_draw *add_floor(float left, float right, float back, float front) {
    Vertex *corners = allocate(4 * sizeof(Vertex));
    for (int i = 0; i < 4; i++) {
        corners[i].uv[0] = i & 1 ? right : left;
        corners[i].uv[1] = i & 2 ? back : front;
        set3(corners[i].position, corners[i].uv[0], 0, corners[i].uv[1]);
    }
    return add_white_strip(corners);
}

// 256 times the cosine of so many sixteenths of a turn.
static int cosine(int step) {
    static const int half_turn[8] = {256, 237, 181, 98, 0, -98, -181, -237};
    return step % 16 < 8 ? half_turn[step % 8] : -half_turn[step % 8];
}

static int sine(int step) { return cosine(step + 12); }

static void prepare(slv_draw *draw) {
    size_t scratch_bytes;
    require(slv_mesh_sizes(draw, &draw->adjacency_bytes, &scratch_bytes, &draw->bounds_bytes));
    void *adjacency = allocate(draw->adjacency_bytes);
    void *bounds = allocate(draw->bounds_bytes);
    require(slv_build_adjacency(draw, adjacency, draw->adjacency_bytes, allocate(scratch_bytes), scratch_bytes));
    require(slv_build_bounds(draw, bounds, draw->bounds_bytes));
    draw->adjacency = adjacency;
    draw->bounds = bounds;
}

slv_draw *add_torus(float scale, float x, float y, float z) {
    enum { RINGS = 16, SIDES = 8, COUNT = RINGS * SIDES };
    Vertex *vertices = allocate(COUNT * sizeof(Vertex));
    uint16_t *indices = allocate(6 * COUNT * sizeof(uint16_t));
    for (int i = 0; i < COUNT; i++) {
        const int ring = i / SIDES;
        const int side = i % SIDES;
        const int outward = cosine(2 * side);
        const int normal[3] = {outward * cosine(ring), 256 * sine(2 * side), outward * sine(ring)};
        const int centre[3] = {256 * cosine(ring), 0, 256 * sine(ring)};
        for (int axis = 0; axis < 3; axis++) {
            vertices[i].normal[axis] = (float)normal[axis] / 65536;
            vertices[i].position[axis] = (float)(2 * centre[axis] + normal[axis]) / 131072;
        }
        vertices[i].uv[0] = vertices[i].position[0];
        vertices[i].uv[1] = vertices[i].position[2];
        set4(vertices[i].color, 1, 1, 1, 1);
        static const int steps[6][2] = {{0, 0}, {0, 1}, {1, 0}, {1, 0}, {0, 1}, {1, 1}};
        for (int k = 0; k < 6; k++)
            indices[6 * i + k] = (uint16_t)((ring + steps[k][0]) % RINGS * SIDES + (side + steps[k][1]) % SIDES);
    }
    slv_draw *draw = add_draw(vertices, COUNT);
    draw->normals = (slv_stream){.data = vertices->normal, .stride = sizeof(Vertex)};
    draw->indices = indices;
    draw->index_count = 6 * COUNT;
    draw->index_size = sizeof *indices;
    draw->lighting = SLV_LIGHTING_PHONG;
    place(draw->transform, scale, x, y, z);
    prepare(draw);
    return draw;
}

static void encode(const uint8_t color[4], slv_format format, uint8_t *texel) {
    const size_t bytes = slv_format_bytes(format);
    if (format == SLV_FORMAT_RGBA32_FLOAT || format == SLV_FORMAT_GREY32_FLOAT) {
        for (size_t i = 0; i < bytes / 4; i++) memcpy(&texel[4 * i], &(float){(float)color[i] / 256}, 4);
    } else if (format == SLV_FORMAT_RGBA16_FLOAT) {
        // From 1/16 to nearly 1.
        for (size_t i = 0; i < 4; i++) memcpy(&texel[2 * i], &(uint16_t){(uint16_t)(0x2C00 + 16 * color[i])}, 2);
    } else {
        memcpy(texel, color, bytes);
    }
}

slv_texture *make_texture(uint32_t width, uint32_t height, slv_format format) {
    const size_t bytes = slv_mip_bytes(width, height, format);
    uint8_t *texels = allocate(bytes);
    for (uint32_t i = 0; i < width * height; i++) {
        const int x = (int)(i % width);
        const int y = (int)(i / width);
        const int lowest = (x / 2 + y / 2) % 2 ? 160 : 0;
        const int alpha = 6 * ((2 * (x % 8) - 7) * (2 * (x % 8) - 7) + (2 * (y % 8) - 7) * (2 * (y % 8) - 7));
        uint8_t color[4] = {0, 0, 0, (uint8_t)(alpha < 255 ? alpha : 255)};
        for (int channel = 0; channel < 3; channel++) color[channel] = (uint8_t)random_int(lowest, lowest + 95);
        encode(color, format, &texels[i * slv_format_bytes(format)]);
    }
    require(slv_build_mips(texels, bytes, width, height, format));
    slv_texture *texture = allocate(sizeof *texture);
    texture->size = sizeof *texture;
    texture->image = (slv_const_image){texels, bytes, width, height, format, 0};
    texture->levels = slv_mip_levels(width, height);
    return texture;
}
