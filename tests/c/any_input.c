// Calls the library with descriptions made from arbitrary bytes. They may be wrong in any way that the header does not
// forbid: a pointer is null or real, and a length is too short, true, or past the address space.
#include <float.h>
#include <math.h>
#include <selvedge.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(claim) ((claim) ? (void)0 : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #claim), abort()))
#define COUNT(array) (sizeof array / sizeof *array)

enum { GUARD = 64, PLANE_BYTES = 8192, DATA_BYTES = 1 << 16, STATE_BYTES = 1 << 16, WORKSPACE_BYTES = 1 << 19 };
enum { TARGET, DEPTH, IMPORTANCE, COUNTS, LIST, PLANES };
enum { UNTOUCHED = 0xA5 };

static const uint8_t *next, *end;
// In 256: how often a field is spoiled.
static unsigned wildness;

static float planes[PLANES][(PLANE_BYTES + 2 * GUARD) / sizeof(float)], data[DATA_BYTES / sizeof(float)];
static slv_frame current;
static uint16_t indices[512];
static uint8_t adjacency[4096], bounds[256], tables[8192], scratch[8192], state[STATE_BYTES], workspace[WORKSPACE_BYTES];

static unsigned byte(void) { return next < end ? *next++ : 0; }
static unsigned below(unsigned limit) { return byte() % limit; }
static bool spoiled(void) { return byte() > 255 - wildness; }
static uint32_t choice(unsigned count) { return spoiled() ? byte() << below(25) : below(count); }
static uint32_t usually(uint32_t value) { return spoiled() ? byte() << below(25) : value; }
static size_t length(size_t whole) { return !spoiled() ? whole : below(4) ? byte() * whole / 256 : SIZE_MAX; }
static size_t struct_size(size_t whole) { return spoiled() ? byte() * whole / 256 & ~(size_t)(below(4) ? 7 : 0) : whole; }
static void *pointer(void *real) { return spoiled() ? NULL : real; }
static void *sometimes(void *real) { return below(4) == 3 ? real : NULL; }
static uint8_t *plane(int which) { return (uint8_t *)planes[which] + GUARD; }

static float number(void) {
    static const float awkward[] = {0, -0.0f, 1, NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e-40f, 32768, -1e19f};
    return spoiled() ? awkward[below(COUNT(awkward))] : (float)(int8_t)byte() / 100;
}

static void fill(float *values, size_t count, bool positive) {
    for (size_t i = 0; i < count; i++) values[i] = positive && !spoiled() ? fabsf(number()) : number();
}

static void matrix(float values[16]) {
    if (below(4) < 3) return;
    for (int i = 0; i < 16; i++) values[i] = below(4) == 3 ? number() : i % 5 == 0;
}

static slv_const_image source(uint32_t width, uint32_t height, slv_format format) {
    slv_const_image image = {pointer(data), length(DATA_BYTES), usually(width), usually(height), usually(format), 0};
    if (spoiled()) image.stride = below(8) ? (int8_t)byte() * 4 : PTRDIFF_MIN + byte();
    return image;
}

static slv_image destination(int which, uint32_t width, uint32_t height, slv_format format) {
    slv_const_image like = source(width, height, format);
    void *pixels = pointer(plane(spoiled() ? (int)below(PLANES) : which));
    return (slv_image){pixels, length(PLANE_BYTES), like.width, like.height, like.format, like.stride};
}

static slv_texture any_texture(void) {
    uint32_t width = 1 + below(16), height = 1 + below(16);
    slv_texture texture = {.size = struct_size(sizeof texture), .image = source(width, height, below(11))};
    texture.levels = choice(slv_mip_levels(width, height) + 1);
    texture.magnify = choice(2), texture.minify = choice(2), texture.mip = choice(2);
    texture.wrap_u = choice(3), texture.wrap_v = choice(3);
    return texture;
}

static slv_stream any_stream(void) {
    slv_stream stream = {pointer(data), spoiled() ? length(255) : 4 * below(5), 0, below(8) == 7, 0};
    stream.format = below(2) ? choice(10) : 0, stream.bytes = below(2) ? length(DATA_BYTES) : 0;
    return stream;
}

static void shift(void *user, const slv_positions *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->position[0][i] += data[batch->index[i] % 256];
}

static void tint(void *user, const slv_attributes *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->color[1][i] = batch->extra[7][i] + *data;
}

static void shade(void *user, const slv_fragments *batch) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) batch->color[3][i] = batch->uv_dy[1][i] + data[1];
}

static void cover(void *user, const slv_fragments *batch, const slv_coverage *coverage) {
    (void)user;
    for (size_t i = 0; i < batch->count; i++) coverage->value[i] = batch->uv[0][i], coverage->gradient[1][i] = *data;
}

static void take_band(void *user, uint32_t top, const slv_const_image *band) {
    (void)user;
    REQUIRE(band->height <= current.band_rows && top + band->height <= current.target.height);
}

static void backwards(void *user, size_t count, slv_job job, void *job_data) {
    (void)user;
    while (count--) job(job_data, count);
}

static void any_shape(slv_shape *shape) {
    *shape = (slv_shape){.size = struct_size(sizeof *shape), .kind = choice(6), .curves = any_stream()};
    fill(shape->half_size, 2, true), fill(&shape->radius, 1, true);
    shape->shader = spoiled() ? NULL : cover;
    shape->heights = source(2 + below(8), 2 + below(8), below(2) ? SLV_FORMAT_GREY8 : SLV_FORMAT_GREY32_FLOAT);
    size_t needed = slv_height_tables_bytes(shape->heights.width, shape->heights.height);
    shape->tables = pointer(tables), shape->tables_bytes = length(needed < sizeof tables ? needed : sizeof tables);
    if (!spoiled()) slv_build_height_tables(pointer(&shape->heights), pointer(tables), length(sizeof tables));
}

static void prepare(slv_draw *draw) {
    size_t adjacency_bytes, bounds_bytes;
    if (slv_mesh_sizes(pointer(draw), &adjacency_bytes, NULL, &bounds_bytes) != SLV_OK) return;
    REQUIRE(adjacency_bytes <= 2 * sizeof adjacency && bounds_bytes <= sizeof bounds);
    slv_build_adjacency(draw, pointer(adjacency), length(sizeof adjacency), pointer(scratch), length(sizeof scratch));
    slv_build_bounds(draw, pointer(bounds), length(sizeof bounds));
    if (adjacency_bytes <= sizeof adjacency) draw->adjacency = adjacency, draw->adjacency_bytes = length(adjacency_bytes);
    draw->bounds = bounds, draw->bounds_bytes = length(bounds_bytes);
}

static void any_draw(slv_draw *draw, size_t size, slv_shape *shape, slv_texture *texture) {
    *draw = (slv_draw){.size = size, .vertex_count = length(24), .positions = any_stream()};
    slv_stream *streams[] = {&draw->normals, &draw->colors, &draw->uvs, &draw->extras[0]};
    for (size_t i = 0; i < COUNT(streams); i++) *streams[i] = below(2) ? any_stream() : (slv_stream){0};
    if (spoiled()) draw->extras[1] = any_stream();
    if (below(2)) draw->indices = pointer(indices), draw->index_count = length(6 * below(8)), draw->index_size = usually(2);
    draw->topology = below(2) ? choice(5) : 0;
    if (below(2)) prepare(draw);
    if ((draw->shape = sometimes(shape))) any_shape(shape);
    if ((draw->texture = sometimes(texture))) *texture = any_texture();
    if ((draw->instances = sometimes(data))) draw->instance_count = length(3);
    if ((draw->important_triangles = sometimes(data))) draw->important_triangles_bytes = length(8);
    if (spoiled()) draw->important = true, draw->important_texture = draw->texture, draw->view_projection = data;
    matrix(draw->transform), fill(draw->color, 4, true), fill(&draw->width, 1, true);
    if (below(4) == 3) draw->alpha_cutoff = number(), draw->depth_bias = number(), draw->depth_bias_slope = number();
    if (below(4) == 3) draw->depth_test = choice(8), draw->blend = choice(5), draw->no_depth_write = below(2);
    draw->cull = choice(3), draw->front = choice(2), draw->lighting = choice(2), draw->no_silhouettes = below(8) == 7;
    if (below(4) == 3) draw->position_shader = shift, draw->attribute_shader = tint;
    if (below(4) == 3) draw->material_shader = shade, draw->lighting_shader = shade;
}

static void any_refinement(slv_frame *frame, uint32_t width, uint32_t height) {
    if (below(2)) frame->refine_mask = source(width, height, SLV_FORMAT_GREY8);
    if (below(2)) frame->sample_map = source(width, height, SLV_FORMAT_GREY8);
    else fill(frame->gaze, 2, false), fill(&frame->gaze_radius, 1, true);
    if (below(2)) fill(&frame->color_edges, 1, true), frame->pixel_limit = length(byte());
    frame->no_intersections = below(2), frame->exact_pixel_limit = below(4) == 3;
}

static void any_frame(slv_frame *frame) {
    static slv_rect rects[2];
    static slv_shadow_map shadow;
    static slv_light sources[2];
    static slv_lights lights;
    uint32_t width = 1 + below(20), height = 1 + below(20);
    *frame = (slv_frame){.size = struct_size(sizeof *frame), .target = destination(TARGET, width, height, below(11))};
    frame->workspace = pointer(workspace + below(8)), frame->workspace_bytes = length(WORKSPACE_BYTES - 8);
    frame->method = choice(7), frame->samples = below(2) ? usually(4) : 0, frame->surfaces_per_pixel = usually(0);
    matrix(frame->view_projection), fill(frame->eye, 3, false), fill(frame->background, 4, true);
    frame->depth_range = choice(2), frame->simd = choice(4), frame->shape_coverage = choice(3);
    frame->reversed_z = below(2), frame->y_down = below(2), frame->dither = below(2), frame->keep_background = below(8) == 7;
    fill(&frame->merge_angle, 1, true);
    for (int i = 0; i < 2; i++) {
        rects[i] = (slv_rect){(int32_t)usually(below(8)) - 4, (int32_t)usually(0), usually(width), usually(height)};
        sources[i] = (slv_light){.size = sizeof *sources, .range = number(), .shadow = sometimes(&shadow)};
        fill(sources[i].position, 3, false), fill(sources[i].diffuse, 3, false);
    }
    shadow = (slv_shadow_map){.size = struct_size(sizeof shadow), .depth = source(8, 8, SLV_FORMAT_GREY32_FLOAT)};
    lights = (slv_lights){struct_size(sizeof lights), {0}, usually(32), pointer(sources), length(2), NULL};
    frame->viewport = sometimes(&rects[0]), frame->scissor = sometimes(&rects[1]), frame->lights = sometimes(&lights);
    frame->mode = below(2) ? choice(5) : 0, frame->band_rows = usually(4), frame->band_sink = spoiled() ? NULL : take_band;
    frame->list = pointer(plane(LIST)), frame->list_capacity = length(PLANE_BYTES / sizeof *frame->list);
    if (below(2)) frame->depth = destination(DEPTH, width, height, SLV_FORMAT_GREY32_FLOAT);
    if (below(4) == 3) frame->importance = destination(IMPORTANCE, width, height, SLV_FORMAT_GREY8);
    if (below(4) == 3) frame->fragment_counts = destination(COUNTS, width, height, SLV_FORMAT_GREY8);
    if (below(4) == 3) any_refinement(frame, width, height);
    frame->parallel_for = below(2) ? backwards : NULL, frame->workers = length(3);
}

static slv_status through_a_buffer(slv_frame *frame, const slv_draw *draws, size_t draw_count) {
    static const slv_method methods[] = {SLV_METHOD_SURFACES, SLV_METHOD_TGAA, SLV_METHOD_AGGREGATE};
    slv_buffer buffer = {struct_size(sizeof buffer), pointer(state), length(sizeof state), usually(frame->target.width),
                         frame->target.height, usually(methods[below(3)]), usually(0), usually(0), NULL, data};
    slv_surfaces pixel = {.size = struct_size(sizeof pixel)};
    size_t bytes;
    slv_buffer_bytes(pointer(&buffer), pointer(&bytes));
    slv_buffer_workspace_size(&buffer, frame, draw_count, length(100), pointer(&bytes), NULL);
    // What a caller's buffer holds may be anything too.
    memcpy(state, (uint8_t *)data + below(4), sizeof state - 4);
    if (!spoiled()) slv_buffer_clear(pointer(&buffer));
    slv_buffer_feed(pointer(&buffer), pointer(frame), draws, draw_count);
    if (slv_buffer_surfaces(&buffer, choice(8), choice(8), pointer(&pixel)) == SLV_OK) REQUIRE(pixel.count <= 4);
    return slv_buffer_resolve(pointer(&buffer), frame, draws, below(2) ? draw_count : 0);
}

static void call_the_helpers(void) {
    static slv_curve_triangle triangles[SLV_MAX_CURVE_TRIANGLES];
    static float rows[4][8];
    slv_texture texture = any_texture();
    const float *uv[2] = {pointer(data), data + 8};
    float *color[4] = {pointer(rows[0]), rows[1], rows[2], rows[3]};
    slv_sample_texture(pointer(&texture), length(8), pointer(uv), sometimes(uv), sometimes(uv), pointer(color));
    slv_build_mips(pointer(scratch), length(sizeof scratch), choice(20), choice(20), choice(11));
    size_t count = 0;
    slv_curve_triangles(pointer(data), 3 + choice(2), pointer(triangles), length(COUNT(triangles)), &count);
    REQUIRE(count <= SLV_MAX_CURVE_TRIANGLES && slv_simd_name(choice(4)) && *slv_status_message(choice(50)));
}

static bool untouched(const uint8_t *bytes, size_t count) {
    return bytes[0] == UNTOUCHED && !memcmp(bytes, bytes + 1, count - 1);
}

// Aborts on a stray write, or on a pixel written before an error. Returns whether anything was shaded.
bool call_with_any_input(const uint8_t *bytes, size_t count) {
    slv_draw draws[2];
    slv_shape shapes[2];
    slv_texture textures[2];
    next = bytes, end = bytes + count;
    wildness = 1u << below(7) >> 1;
    for (size_t i = 0; i < COUNT(data); i++) data[i] = i < 120 ? number() : data[i - 120];
    for (size_t i = 0; i < COUNT(indices); i++) indices[i] = i < 48 ? (uint16_t)choice(24) : 0;
    memset(planes, UNTOUCHED, sizeof planes);
    memset(adjacency, 0, sizeof adjacency), memset(bounds, 0, sizeof bounds), memset(tables, 0, sizeof tables);

    any_frame(&current);
    slv_stats stats = {.size = sizeof stats};
    slv_error error = {.size = struct_size(sizeof error)};
    current.stats = pointer(&stats), current.error = pointer(&error);
    size_t draw_count = length(1 + below(2)), draw_size = struct_size(sizeof *draws), minimum;
    for (int i = 0; i < 2; i++) any_draw(&draws[i], i ? sizeof *draws : draw_size, &shapes[i], &textures[i]);
    if (draw_size != sizeof *draws && draw_count == 2) draw_count = 1;
    if (slv_workspace_size(pointer(&current), draw_count, length(100), &minimum, NULL) == SLV_OK && below(2)) {
        current.workspace_bytes = minimum < WORKSPACE_BYTES - 8 ? minimum : WORKSPACE_BYTES - 8;
    }
    slv_status status = below(4) == 3 ? through_a_buffer(&current, draws, draw_count)
                                      : slv_render(&current, pointer(draws), draw_count);
    REQUIRE(status != SLV_ERROR_OTHER);
    for (int i = 0; i < PLANES; i++) {
        REQUIRE(untouched(plane(i) - GUARD, GUARD) && untouched(plane(i) + PLANE_BYTES, GUARD));
        // Only at its end does a frame know that its list is too short.
        bool is_short_list = current.mode == SLV_MODE_REFINE_TO_LIST && status == SLV_ERROR_BUFFER_TOO_SMALL;
        REQUIRE(status == SLV_OK || is_short_list || untouched(plane(i), PLANE_BYTES));
    }
    call_the_helpers();
    return status == SLV_OK && stats.shaded_fragments > 0;
}
