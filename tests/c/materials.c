// glTF's material, and what came with it.
#include "check.h"

static const float towards_z[3] = {0, 0, 1};
static slv_material materials[2];
static slv_light light;
static slv_lights lights;

// The square has the second material, and faces the eye and a white light.
static slv_material *use_material(void) {
    materials[0] = materials[1] = (slv_material){.size = sizeof *materials, .roughness = 1};
    light = (slv_light){.size = sizeof light, .position = {0, 0, 1}, .diffuse = {1, 1, 1}, .specular = {1, 1, 1}};
    lights = (slv_lights){.size = sizeof lights, .sources = &light, .source_count = 1};
    draw.normals = (slv_stream){.data = towards_z, .is_constant = true};
    draw.lighting = SLV_LIGHTING_PBR;
    draw.material = 1;
    frame.eye[2] = 1e5f;
    frame.lights = &lights;
    frame.materials = materials;
    frame.material_count = 2;
    return &materials[1];
}

static slv_texture float_texture(const float (*texels)[4], uint32_t width) {
    return (slv_texture){.size = sizeof(slv_texture),
                         .image = {texels, width * sizeof *texels, width, 1, SLV_FORMAT_RGBA32_FLOAT, 0}};
}

// Head on, a dielectric shows (1 - f0) * base + f0 / (4 * roughness^4), and a metal base / (4 * roughness^4).
TEST(a_material_has_the_defaults_of_gltf_unless_its_factors_are_exact) {
    slv_material *material = use_material();
    set4(draw.color, 0.5f, 0.25f, 0, 1);
    material->roughness = 0.5f;
    RENDER();
    CHECK(shows(5, 5, 0.48 + 0.16, 0.24 + 0.16, 0.16, 1));
    material->exact_factors = true;
    RENDER();
    CHECK(shows(5, 5, 0.5, 0.25, 0, 1));
    material->metallic = 1;
    frame.exposure = 0.5f;
    RENDER();
    CHECK(shows(5, 5, 1, 0.5, 0, 1));
    set4(draw.color, 0.25f, 0.125f, 0.0625f, 1);
    frame.tone_mapping = SLV_TONE_MAPPING_NEUTRAL;
    RENDER();
    CHECK(shows(5, 5, 0.46, 0.21, 0.085, 1));
}

TEST(maps_follow_their_uvs_and_the_tangents) {
    static const float glow[2][4] = {{0, 0, 0, 1}, {0, 0.5f, 0, 1}};
    static const float tilt[1][4] = {{0.8f, 0.5f, 0.9f, 1}};
    static const float second_uv[2] = {0, 0.25f};
    static const float along_y[4] = {0, 1, 0, 1};
    const slv_texture textures[2] = {float_texture(glow, 2), float_texture(tilt, 1)};
    slv_material *material = use_material();
    material->specular = 1e-30f;
    material->emission[1] = 2;
    material->emission_map = (slv_map){&textures[0], {1, {{0, 2, 0.25f}, {0, 0, 0}}}};
    material->normal_map.texture = &textures[1];
    draw.second_uvs = (slv_stream){.data = second_uv, .is_constant = true};
    draw.tangents = (slv_stream){.data = along_y, .is_constant = true};
    light.position[1] = 1;
    RENDER();
    const double lit = (0.6 + 0.8) / sqrt(2);
    CHECK(shows(5, 5, lit, lit + 1, lit, 1));
}

TEST(an_environment_is_built_in_the_callers_memory) {
    static const float even[1][4] = {{0.25f, 0.5f, 1, 1}};
    const slv_const_image panorama = float_texture(even, 1).image;
    const size_t bytes = slv_environment_bytes();
    const size_t scratch_bytes = slv_environment_scratch_bytes();
    char *data = malloc(bytes);
    char *scratch = malloc(scratch_bytes);
    CHECK(slv_build_environment(NULL, data, bytes - 1, scratch, scratch_bytes) == SLV_ERROR_BUFFER_TOO_SMALL);
    CHECK(slv_build_environment(NULL, scratch, bytes, scratch, scratch_bytes) == SLV_ERROR_OVERLAP);
    CHECK(slv_build_environment(&panorama, data, bytes, scratch, scratch_bytes) == SLV_OK);
    const slv_environment environment = {.size = sizeof environment, .data = data, .bytes = bytes, .intensity = 2};
    use_material();
    lights.source_count = 0;
    lights.environment = &environment;
    RENDER();
    CHECK(shows(5, 5, 0.5, 1, 2, 1));
    data[4]++;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_ENVIRONMENT_BYTES);
    free(data), free(scratch);
}

TEST(the_least_workspace_holds_materials_with_every_map) {
    static const float white[1][4] = {{1, 1, 1, 1}};
    slv_texture textures[12];
    slv_material *m = use_material();
    slv_map *maps[12] = {&m->metallic_roughness_map, &m->normal_map, &m->occlusion_map, &m->emission_map,
                         &m->specular_map, &m->specular_color_map, &m->clearcoat_map, &m->clearcoat_roughness_map,
                         &m->clearcoat_normal_map, &m->sheen_color_map, &m->sheen_roughness_map, &m->transmission_map};
    for (int i = 0; i < 12; i++) textures[i] = float_texture(white, 1), maps[i]->texture = &textures[i];
    materials[0] = *m;
    CHECK(slv_workspace_size(&frame, 1, 0, &frame.workspace_bytes, NULL) == SLV_OK);
    RENDER();
    CHECK(shows(5, 5, 0.97, 0.97, 0.97, 1));
}

TEST(phong_has_spot_lights_and_a_highlight_for_each_draw) {
    slv_cone cone = {{0, 0, -1}, 0.1f, 0.2f};
    use_material();
    set4(draw.color, 0, 0, 0, 1);
    draw.lighting = SLV_LIGHTING_PHONG;
    draw.shininess = 2;
    draw.specular[1] = 0.5f;
    light.position[2] = 1000;
    light.range = INFINITY;
    light.cone = &cone;
    RENDER();
    CHECK(shows(5, 5, 0, 0.5, 0, 1));
    cone.direction[0] = 1;
    RENDER();
    CHECK(shows(5, 5, 0, 0, 0, 1));
}

TEST(a_shader_samples_anisotropically) {
    static const float stripes[4][4] = {{0}, {1}, {0}, {0}};
    slv_texture texture = float_texture(stripes, 4);
    const float half = 0.5f, one = 1, zero = 0;
    const float *uv[2] = {&half, &half}, *dx[2] = {&one, &zero}, *dy[2] = {&zero, &zero};
    float texel[4];
    float *color[4] = {&texel[0], &texel[1], &texel[2], &texel[3]};
    CHECK(slv_sample_texture(&texture, 1, uv, dx, dy, color) == SLV_OK && near(texel[0], 0.5));
    texture.anisotropy = 16;
    CHECK(slv_sample_texture(&texture, 1, uv, dx, dy, color) == SLV_OK && near(texel[0], 0.25));
    texture.anisotropy = 17;
    CHECK(slv_sample_texture(&texture, 1, uv, dx, dy, color) == SLV_ERROR_INVALID_NUMBER);
}

TEST(a_bad_material_is_refused_by_name) {
    slv_material *material = use_material();
    draw.material = 2;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_UNKNOWN_VALUE && strcmp(error.field, "material") == 0);
    draw.material = 1;
    material->base_color_uv.set = 2;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_UV_SET && error.draw == 0);
    material->size = 0;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_STRUCT_SIZE);
    frame.materials = NULL;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_NULL_POINTER);
    frame.material_count = SIZE_MAX;
    CHECK(slv_render(&frame, &draw, 1) == SLV_ERROR_OVERFLOW && red_at(5, 5) == -1);
}
