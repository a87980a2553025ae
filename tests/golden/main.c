// Draws every scene under every method, and prints a hash of each picture, after the instruction set's name.
//
//     golden [auto|scalar|128|256 [roomy|tight [DIRECTORY]]]
//
// `tight` takes the minimum workspace, full of NaNs, and three workers. With a directory, each scene becomes a TGA file
// there: its pictures enlarged, in the order of `methods`. With BARE_BOARD it runs on a board of examples/firmware.
#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stage.h"

typedef enum { RENDER, THROUGH_BUFFER, REFINE } Route;

typedef struct {
    const char *name;
    slv_method method;
    uint32_t samples;
    Route route;
} Method;

static const Method methods[] = {
    {"none", SLV_METHOD_NONE, 0, RENDER},
    {"msaa4", SLV_METHOD_MSAA, 4, RENDER},
    {"msaa16", SLV_METHOD_MSAA, 16, RENDER},
    {"msaa64", SLV_METHOD_MSAA, 64, RENDER},
    {"adaptive2", SLV_METHOD_ADAPTIVE, 2, RENDER},
    {"adaptive16", SLV_METHOD_ADAPTIVE, 16, RENDER},
    {"adaptive8-refine", SLV_METHOD_ADAPTIVE, 8, REFINE},
    {"surfaces4", SLV_METHOD_SURFACES, 4, RENDER},
    {"surfaces16", SLV_METHOD_SURFACES, 16, RENDER},
    {"surfaces8-buffer", SLV_METHOD_SURFACES, 8, THROUGH_BUFFER},
    {"tgaa4", SLV_METHOD_TGAA, 4, RENDER},
    {"tgaa16", SLV_METHOD_TGAA, 16, RENDER},
    {"tgaa16-buffer", SLV_METHOD_TGAA, 16, THROUGH_BUFFER},
    {"aggregate", SLV_METHOD_AGGREGATE, 0, RENDER},
    {"aggregate1", SLV_METHOD_AGGREGATE, 1, RENDER},
    {"aggregate4", SLV_METHOD_AGGREGATE, 4, RENDER},
    {"aggregate3-buffer", SLV_METHOD_AGGREGATE, 3, THROUGH_BUFFER},
    {"fine", SLV_METHOD_FINE, 0, RENDER},
};
enum { METHOD_COUNT = sizeof methods / sizeof *methods };

static uint8_t picture[SIDE * SIDE * 16];
uint8_t workspace[WORKSPACE_BYTES];
static uint8_t buffer_bytes[SIDE * SIDE * 256];
static slv_simd simd;
static bool is_tight;

#ifdef BARE_BOARD
#include "../../examples/firmware/board.h"
#define print board_print
#define stop() __builtin_trap()
#else
#define print(text) fputs(text, stdout)
#define stop() exit(1)
#endif

void require(slv_status status) {
    if (status == SLV_OK) return;
    print(slv_status_message(status));
    print("\n");
    stop();
}

static void run_backwards(void *user, size_t count, slv_job job, void *job_data) {
    (void)user;
    while (count > 0) job(job_data, --count);
}

void lend_workspace(slv_frame *to, const slv_buffer *buffer) {
    size_t minimum;
    if (is_tight) to->parallel_for = run_backwards;
    if (is_tight) to->workers = 3;
    if (buffer) require(slv_buffer_workspace_size(buffer, to, draw_count, 0, &minimum, NULL));
    else require(slv_workspace_size(to, draw_count, 0, &minimum, NULL));
    to->workspace = workspace;
    to->workspace_bytes = is_tight && minimum < sizeof workspace ? minimum : sizeof workspace;
    if (is_tight) memset(workspace, 0xFF, to->workspace_bytes);
}

// A G-buffer takes the draws before the first that blends. The rest come with the resolve, or for TGAA not at all.
static void draw_through_buffer(slv_frame *with) {
    slv_buffer buffer = {.size = sizeof buffer, .data = buffer_bytes, .bytes = sizeof buffer_bytes};
    buffer.width = buffer.height = SIDE;
    buffer.method = with->method;
    buffer.samples = with->samples;
    size_t fed = 0;
    while (fed < draw_count && (with->method == SLV_METHOD_AGGREGATE || draws[fed].blend == SLV_BLEND_OPAQUE)) fed++;
    lend_workspace(with, &buffer);
    require(slv_buffer_clear(&buffer));
    require(slv_buffer_feed(&buffer, with, draws, fed));
    require(slv_buffer_resolve(&buffer, with, &draws[fed], with->method == SLV_METHOD_TGAA ? 0 : draw_count - fed));
}

static void set_rounding(bool upward) {
#ifdef BARE_BOARD
    __builtin_arm_set_fpscr(upward ? 1u << 22 : 0);
#elif defined FE_UPWARD
    fesetround(upward ? FE_UPWARD : FE_TONEAREST);
#else
    (void)upward;
#endif
}

// The caller's rounding changes no bit, on any processor.
static void render(slv_frame with) {
    lend_workspace(&with, NULL);
    set_rounding(true);
    slv_status status = slv_render(&with, draws, draw_count);
    set_rounding(false);
    require(status);
}

static void draw_picture(const Method *method) {
    // Stripes for a kept background, which are nearly black as floats.
    for (size_t i = 0; i < frame.target.bytes; i++) picture[i] = i % 4 == 3 || i % 28 < 8 ? 0x38 : 0x10;
    if (frame.depth.pixels) memset(frame.depth.pixels, 0, frame.depth.bytes);
    slv_frame with = frame;
    if (method->route == REFINE) {
        with.method = SLV_METHOD_NONE;
        render(with);
        with.mode = SLV_MODE_REFINE;
    }
    with.method = method->method;
    with.samples = method->samples;
    if (method->route == THROUGH_BUFFER) draw_through_buffer(&with);
    else render(with);
}

// FNV-1a.
static uint32_t hash_image(uint32_t hash, const slv_image *image) {
    for (size_t i = 0; i < image->bytes; i++) hash = (hash ^ ((const uint8_t *)image->pixels)[i]) * 16777619u;
    return hash;
}

static void print_hash(void) {
    const uint32_t hash = hash_image(hash_image(2166136261u, &frame.target), &frame.depth);
    char line[] = "12345678\n";
    for (int i = 0; i < 8; i++) line[i] = "0123456789abcdef"[hash >> (28 - 4 * i) & 15];
    print(line);
}

// `after` is called with each finished picture, and may be null.
static void draw_all(void (*after)(const Scene *scene, int method)) {
    print(slv_simd_name(simd));
    print("\n");
    for (const Scene *scene = scenes; scene->name; scene++) {
        clear_stage();
        frame.simd = simd;
        scene->build();
        frame.target.pixels = picture;
        frame.target.bytes = SIDE * SIDE * slv_format_bytes(frame.target.format);
        for (int method = 0; method < METHOD_COUNT; method++) {
            print(scene->name);
            print(" ");
            print(methods[method].name);
            print(" ");
            draw_picture(&methods[method]);
            print_hash();
            if (after) after(scene, method);
        }
    }
}

#ifdef BARE_BOARD
int main(void) {
    draw_all(NULL);
    return 0;
}
#else
static const char *directory;

static void add_to_sheet(const Scene *scene, int method) {
    enum { ZOOM = 4, CELL = ZOOM * (SIDE + 1), COLUMNS = 6, ROWS = (METHOD_COUNT + COLUMNS - 1) / COLUMNS };
    enum { WIDTH = COLUMNS * CELL, HEIGHT = ROWS * CELL };
    static uint8_t sheet[HEIGHT][WIDTH][4];
    static const float corners[4][4] = {{-1, 1, 0, 0}, {1, 1, 1, 0}, {-1, -1, 0, 1}, {1, -1, 1, 1}};
    const slv_rect cell = {method % COLUMNS * CELL, method / COLUMNS * CELL, ZOOM * SIDE, ZOOM * SIDE};
    slv_texture texture = {.size = sizeof texture, .magnify = SLV_FILTER_NEAREST};
    texture.image = (slv_const_image){picture, frame.target.bytes, SIDE, SIDE, frame.target.format, 0};
    slv_draw card = {.size = sizeof card, .vertex_count = 4, .topology = SLV_TOPOLOGY_TRIANGLE_STRIP};
    card.positions = (slv_stream){.data = &corners[0][0], .stride = sizeof *corners, .format = SLV_VERTEX_FLOAT2};
    card.uvs = (slv_stream){.data = &corners[0][2], .stride = sizeof *corners};
    card.texture = &texture;
    slv_frame copy = {.size = sizeof copy, .method = SLV_METHOD_NONE, .viewport = &cell, .scissor = &cell};
    copy.target = (slv_image){sheet, sizeof sheet, WIDTH, HEIGHT, SLV_FORMAT_BGRA8_SRGB, 0};
    lend_workspace(&copy, NULL);
    require(slv_render(&copy, &card, 1));
    if (method < METHOD_COUNT - 1) return;

    const uint8_t header[18] = {[2] = 2, [12] = WIDTH % 256, WIDTH / 256, HEIGHT % 256, HEIGHT / 256, 32, 0x28};
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.tga", directory, scene->name);
    FILE *file = fopen(path, "wb");
    if (!file || !fwrite(header, sizeof header, 1, file) || !fwrite(sheet, sizeof sheet, 1, file) || fclose(file)) {
        perror(path);
        stop();
    }
}

int main(int count, char **arguments) {
    static const char *const levels[] = {"auto", "scalar", "128", "256"};
    while (count > 1 && strcmp(arguments[1], levels[simd]) != 0)
        if (++simd > SLV_SIMD_256) require(SLV_ERROR_UNKNOWN_VALUE);
    is_tight = count > 2 && strcmp(arguments[2], "tight") == 0;
    directory = count > 3 ? arguments[3] : NULL;
    draw_all(directory ? add_to_sheet : NULL);
    return 0;
}
#endif
