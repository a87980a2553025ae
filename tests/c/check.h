// A stage for the tests of the C API: one white square on a 16 by 16 float picture.
#ifndef CHECK_H
#define CHECK_H

#include <math.h>
#include <selvedge.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 16, WORKSPACE_BYTES = 1 << 21 };

// The square lies at z = 0.5 and faces the viewer. It covers columns 4 to 11 and half of 12, in rows 2 to 9.
extern const float square[6][3];
extern slv_frame frame;
extern slv_draw draw;
extern slv_stats stats;
extern slv_error error;
// Holds -1 until it is drawn into.
extern float picture[SIDE][SIDE][4];

// Puts all of those back.
void reset(void);

void fail(const char *file, int line, const char *claim);

#define CHECK(claim) ((claim) ? (void)0 : fail(__FILE__, __LINE__, #claim))
#define RENDER() CHECK(slv_render(&frame, &draw, 1) == SLV_OK)
#define IMAGE(array, pixel_format) {array, sizeof array, SIDE, SIDE, pixel_format, 0}

// Defines a test, which main() runs on a fresh stage.
#define TEST(name)                                                                        \
    static void name(void);                                                               \
    __attribute__((constructor)) static void add_##name(void) { add_test(#name, name); } \
    static void name(void)

void add_test(const char *name, void (*run)(void));

static inline bool near(float value, double expected) { return fabs(value - expected) < 0.005; }

static inline bool shows(int x, int y, double red, double green, double blue, double alpha) {
    const float *pixel = picture[y][x];
    return near(pixel[0], red) && near(pixel[1], green) && near(pixel[2], blue) && near(pixel[3], alpha);
}

static inline float red_at(int x, int y) { return picture[y][x][0]; }

static inline void set4(float to[4], float a, float b, float c, float d) { to[0] = a, to[1] = b, to[2] = c, to[3] = d; }

// In clip space, where a pixel is 1/8.
static inline void set_translation(float matrix[16], float x, float y, float z) {
    for (int i = 0; i < 16; i++) matrix[i] = i % 5 == 0;
    set4(matrix + 12, x, y, z, 1);
}

#endif
