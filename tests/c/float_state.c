// The caller's rounding, flushing and traps change nothing, and are there again afterwards.
#define _GNU_SOURCE
#include <fenv.h>

#include "check.h"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

// WebAssembly has one state.
#ifdef FE_UPWARD

static void enter_odd_state(int rounding) {
    feclearexcept(FE_ALL_EXCEPT);
    fesetround(rounding);
#ifdef __GLIBC__
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
#ifdef __SSE__
    _mm_setcsr(_mm_getcsr() | 0x8040);  // Flushes denormals, in and out.
#endif
}

static unsigned state(void) {
#ifdef __SSE__
    return _mm_getcsr();
#else
    return (unsigned)fegetround() ^ (unsigned)fetestexcept(FE_ALL_EXCEPT);
#endif
}

// `make` fills `result` alike in every state.
static void check_in_odd_states(slv_status (*make)(void), void *result, size_t bytes) {
    void *usual = malloc(bytes);
    fenv_t given;
    fegetenv(&given);
    slv_status status = make();
    memcpy(usual, result, bytes);
    const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    for (int i = 0; i < 3; i++) {
        enter_odd_state(roundings[i]);
        unsigned before = state();
        slv_status odd_status = make();
        unsigned after = state();
        fesetenv(&given);
        CHECK(odd_status == status && after == before && !memcmp(usual, result, bytes));
    }
    free(usual);
}

static slv_status render(void) { return slv_render(&frame, &draw, 1); }

// As a worker thread with a state of its own would.
static void run_jobs_in_an_odd_state(void *user, size_t count, slv_job job, void *context) {
    (void)user;
    fenv_t given;
    fegetenv(&given);
    enter_odd_state(FE_UPWARD);
    unsigned before = state();
    for (size_t i = 0; i < count; i++) job(context, i);
    CHECK(state() == before);
    fesetenv(&given);
}

static void add_a_lit_slanted_triangle(void) {
    static const float corners[6][3] = {{-0.9f, -0.7f, 0.1f}, {0.8f, -0.3f, 0.7f}, {-0.1f, 0.9f, 0.4f}, {NAN}};
    draw.positions.data = corners;
    draw.lighting = SLV_LIGHTING_PHONG;
    frame.eye[2] = 3;
}

TEST(no_float_state_changes_a_picture) {
    add_a_lit_slanted_triangle();
    for (frame.method = 0; frame.method <= SLV_METHOD_FINE; frame.method++) {
        RENDER();
        check_in_odd_states(render, picture, sizeof picture);
    }
}

TEST(each_job_sets_the_float_state_of_its_own_thread) {
    static float usual[96][96][4], threaded[96][96][4];
    add_a_lit_slanted_triangle();
    frame.target = (slv_image){usual, sizeof usual, 96, 96, SLV_FORMAT_RGBA32_FLOAT, 0};
    RENDER();
    frame.target.pixels = threaded;
    frame.workers = 2;
    frame.parallel_for = run_jobs_in_an_odd_state;
    RENDER();
    CHECK(!memcmp(usual, threaded, sizeof usual));
}

static void divide(void *user, const slv_fragments *batch) {
    (void)user;
    volatile float one = 1, zero = 0, denormal = 1e-40f;
    bool is_default = one / 3 == 0x1.555556p-2f && one + 1e-10f == 1 && isinf(one / zero) && denormal * 1e30f > 0;
    for (size_t i = 0; i < batch->count; i++) batch->color[0][i] = is_default;
}

TEST(a_shader_runs_in_the_default_float_state) {
    draw.material_shader = divide;
    check_in_odd_states(render, picture, sizeof picture);
    CHECK(red_at(6, 6) == 1);
}

static float chain[3 * 3 + 1][4], sampled[4];

static slv_status build_and_sample(void) {
    static const float texels[9][4] = {{0.1f, 0.7f, 1e-40f, 0.3f}, {0.9f, 0.2f, 0, 0.6f}}, place = 0.3f, huge = 1e30f;
    memcpy(chain, texels, sizeof texels);
    slv_texture texture = {.size = sizeof texture, .image = {chain, sizeof chain, 3, 3, SLV_FORMAT_RGBA32_FLOAT, 0}};
    slv_status status =
        slv_build_mips_for(chain, sizeof chain, 3, 3, SLV_FORMAT_RGBA32_FLOAT, SLV_MIP_USE_BLENDED, 0, &texture.levels);
    const float *uv[] = {&place, &place}, *dx[] = {&huge, &huge};
    float *color[] = {sampled, sampled + 1, sampled + 2, sampled + 3};
    return status ? status : slv_sample_texture(&texture, 1, uv, dx, NULL, color);
}

TEST(no_float_state_changes_mip_levels_or_a_sample) {
    check_in_odd_states(build_and_sample, chain, sizeof chain);
    check_in_odd_states(build_and_sample, sampled, sizeof sampled);
    CHECK(near(sampled[3], 0.1) && near(sampled[0], (0.1 * 0.3 + 0.9 * 0.6) / 0.9));
}
#endif
