// What the golden scenes are made of. Every input is a literal, or an integer over a power of two, so that no
// compiler, FPU or math library can round it differently.
#ifndef STAGE_H
#define STAGE_H

#include <selvedge.h>

// The picture ends in partial blocks and tiles. Flat scenes span it with x and y from 0 to 64, and z from 0 to 1.
enum { SIDE = 62, MAX_DRAWS = 64, WORKSPACE_BYTES = 2 << 20 };

typedef struct {
    const char *name;
    void (*build)(void);
} Scene;

// Ends with a null name.
extern const Scene scenes[];

typedef struct {
    float position[3];
    float normal[3];
    float uv[2];
    float color[4];
} Vertex;

extern slv_frame frame;
extern slv_draw draws[MAX_DRAWS];
extern size_t draw_count;

// An empty flat scene of float pixels, with the seed and the memory as they were at the start.
void clear_stage(void);

// Looks from (0, 3, 4) at the origin, where it sees 2.5 to each side. The near plane is at 1 and the far one at 11.
void use_perspective(void);

// Adds a depth image to what is hashed.
void keep_depth(void);

// Zeroed memory that lasts as long as the scene.
void *allocate(size_t bytes);

// From `low` to `high`, both included.
int random_int(int low, int high);

// The same in steps of 1/64.
float random_float(int low, int high);

void set3(float to[3], float x, float y, float z);
void set4(float to[4], float x, float y, float z, float w);
void place(float matrix[16], float scale, float x, float y, float z);

// A draw of the vertices in order, with their uvs and colours.
slv_draw *add_draw(const Vertex *vertices, size_t count);

// Triangles of random colours, alphas and depths, whose corners lie within `reach` of a random centre.
slv_draw *add_triangles(size_t count, int reach);

// A white square that is turned a little, with uvs from `first_uv` to `last_uv`.
slv_draw *add_card(int x, int y, int side, float z, float first_uv, float last_uv);

// A white rectangle at y = 0, with a unit of uv to each unit of length.
slv_draw *add_floor(float left, float right, float back, float front);

// A closed, indexed ring about the y axis, with radii 1 and 1/2, normals, adjacency and bounds.
slv_draw *add_torus(float scale, float x, float y, float z);

// A checkerboard of random colours with all its mip levels, and with round holes in its alpha.
slv_texture *make_texture(uint32_t width, uint32_t height, slv_format format);

// These three come from main.c. `require` ends the program unless the status is SLV_OK.
extern uint8_t workspace[WORKSPACE_BYTES];
void require(slv_status status);
void lend_workspace(slv_frame *to, const slv_buffer *buffer);

#endif
