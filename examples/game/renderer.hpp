// Draws the world in three passes: a shadow map, the scene, and particles that the scene's depths hide.
#pragma once

#include "assets.hpp"
#include "threads.hpp"
#include "world.hpp"

struct Settings {
    slv_method method = SLV_METHOD_ADAPTIVE;
    bool has_shadows = true;
    bool has_particles = true;
};

class Renderer {
  public:
    explicit Renderer(ThreadPool &threads) : pool(threads) {}

    void draw(const World &world, const Settings &settings, const slv_image &target) {
        depths.resize(size_t(target.width) * target.height);
        const float aspect = float(target.width) / float(target.height);
        slv_frame frame = new_frame(perspective(0.7f, aspect, 0.5f, 60) * camera.matrix());
        frame.target = target;
        frame.depth = depth_image(depths, target.width, target.height);

        std::vector<slv_draw> solids = list_solids(world);
        if (settings.has_shadows) draw_shadow_map(solids);
        draw_scene(frame, solids, world, settings);
        if (settings.has_particles) draw_particles(frame, world.fire());
    }

  private:
    static constexpr uint32_t SHADOW_SIDE = 1024;
    const View camera{{0, 5, 13}, {0, 1, 0}};
    const Vec3 towards_sun = {-4, 3, 1};
    const Matrix sun_view_projection = orthographic(9) * View({}, towards_sun * -1).matrix();

    ThreadPool &pool;
    Assets assets;
    std::vector<float> depths, shadow_depths = std::vector<float>(SHADOW_SIDE * SHADOW_SIDE);
    std::vector<Matrix> columns, hoops, tokens;
    std::vector<uint8_t> workspace;

    // One draw for each mesh, with an instance for each copy.
    std::vector<slv_draw> list_solids(const World &world) {
        columns.clear();
        for (Vec3 at : world.columns) columns.push_back(place(at));
        hoops.clear();
        for (float i : {0.0f, 1.0f, 2.0f}) {
            const Matrix swing = rotation({0, 1, 0}, 2.1f * i + world.seconds * (0.5f + 0.2f * i));
            hoops.push_back(place({0, 2.7f, 0}, 1.25f + 0.17f * i) * swing * rotation({1, 0, 0}, 0.75f - 0.15f * i));
        }
        tokens.clear();
        for (Vec3 at : world.tokens) {
            const float phase = 2 * world.seconds + at.x;
            const Matrix upright = rotation({0, 1, 0}, phase) * rotation({1, 0, 0}, PI / 2);
            tokens.push_back(place(at + Vec3{0, 0.6f + 0.1f * std::sin(phase), 0}) * upright);
        }

        const Vec3 white = {1, 1, 1}, gold = {1, 0.6f, 0.1f};
        slv_draw ball = solid(assets.ball, white, &assets.stripes);
        copy(place(world.ball, World::BALL_RADIUS) * world.ball_turn, ball.transform);
        return {ball,
                solid(assets.brazier, {0.16f, 0.09f, 0.06f}),
                solid(assets.hoop, gold, nullptr, &hoops),
                solid(assets.token, gold, nullptr, &tokens),
                solid(assets.column, white, &assets.flutes, &columns),
                solid(assets.floor, white, &assets.paving),
                solid(assets.steps, {0.42f, 0.36f, 0.31f})};
    }

    void draw_shadow_map(const std::vector<slv_draw> &solids) {
        slv_frame frame = new_frame(sun_view_projection);
        frame.mode = SLV_MODE_DEPTH_ONLY;
        frame.method = SLV_METHOD_NONE;
        frame.depth = depth_image(shadow_depths, SHADOW_SIDE, SHADOW_SIDE);
        render(frame, solids);
    }

    void draw_scene(slv_frame frame, std::vector<slv_draw> draws, const World &world, const Settings &settings) {
        auto shadow = described<slv_shadow_map>();
        shadow.depth = {shadow_depths.data(), shadow_depths.size() * sizeof(float), SHADOW_SIDE, SHADOW_SIDE,
                        SLV_FORMAT_GREY32_FLOAT, 0};
        copy(sun_view_projection, shadow.view_projection);
        shadow.normal_offset = 0.05f;

        slv_light sources[2] = {described<slv_light>(), described<slv_light>()};
        slv_light &sun = sources[0];
        copy(towards_sun, sun.position);
        copy(Vec3{1.35f, 0.98f, 0.62f}, sun.diffuse);
        copy(Vec3{0.3f, 0.25f, 0.2f}, sun.specular);
        sun.shadow = settings.has_shadows ? &shadow : nullptr;
        slv_light &fire = sources[1];
        copy(Vec3{0, 2, 0}, fire.position);
        const float flicker = 1 + 0.15f * std::sin(11 * world.seconds) * std::sin(7 * world.seconds);
        copy(Vec3{0.9f, 0.3f, 0.05f} * flicker, fire.diffuse);
        fire.range = 5;

        auto lights = described<slv_lights>();
        copy(Vec3{0.2f, 0.22f, 0.36f}, lights.ambient);
        lights.sources = sources;
        lights.source_count = 2;
        frame.lights = &lights;
        frame.method = settings.method;
        copy(camera.eye, frame.eye);
        draws.push_back(sky());
        render(frame, draws);
    }

    // Soft sprites have no edges to smooth, so one sample will do whatever the scene's method was.
    void draw_particles(slv_frame frame, const std::vector<Particle> &particles) {
        struct Corner {
            Vec3 position, color;
            float uv[2];
        };
        const float quad[6][2] = {{-1, -1}, {1, -1}, {1, 1}, {-1, -1}, {1, 1}, {-1, 1}};
        std::vector<Corner> corners;
        for (const Particle &particle : particles) {
            for (auto [u, v] : quad) {
                const Vec3 offset = (camera.right * u + camera.up * v) * particle.radius;
                corners.push_back({particle.position + offset, particle.color, {u, v}});
            }
        }
        auto sprites = described<slv_draw>();
        sprites.vertex_count = corners.size();
        sprites.positions = {&corners[0].position, sizeof(Corner), SLV_VERTEX_FLOAT3, false, 0};
        sprites.colors = {&corners[0].color, sizeof(Corner), SLV_VERTEX_FLOAT3, false, 0};
        sprites.uvs = {corners[0].uv, sizeof(Corner), SLV_VERTEX_FLOAT2, false, 0};
        sprites.material_shader = fade_outwards;
        sprites.blend = SLV_BLEND_ADD;
        sprites.no_depth_write = true;

        frame.method = SLV_METHOD_NONE;
        frame.keep_background = true;
        frame.keep_depth = true;
        render(frame, {sprites});
    }

    static void fade_outwards(void *, const slv_fragments *batch) {
        for (size_t i = 0; i < batch->count; i++) {
            const float inside = 1 - batch->uv[0][i] * batch->uv[0][i] - batch->uv[1][i] * batch->uv[1][i];
            batch->color[3][i] = inside > 0 ? inside * inside : 0;
        }
    }

    // A gradient behind everything, given in clip space.
    static slv_draw sky() {
        constexpr float Z = 0.9999f;
        static const Matrix identity = place({});
        static const Vec3 corners[] = {{-1, 1, Z},    {1, 1, Z},    {-1, 0.55f, Z}, {1, 0.55f, Z},
                                       {-1, 0.1f, Z}, {1, 0.1f, Z}, {-1, -1, Z},    {1, -1, Z}};
        static const Vec3 colors[] = {
            {0.05f, 0.07f, 0.22f}, {0.02f, 0.04f, 0.16f}, {0.25f, 0.16f, 0.3f}, {0.09f, 0.09f, 0.26f},
            {0.9f, 0.38f, 0.2f},   {0.4f, 0.18f, 0.25f},  {0.1f, 0.05f, 0.1f},  {0.04f, 0.03f, 0.09f}};
        auto draw = described<slv_draw>();
        draw.vertex_count = 8;
        draw.topology = SLV_TOPOLOGY_TRIANGLE_STRIP;
        draw.positions.data = corners;
        draw.colors = {colors, 0, SLV_VERTEX_FLOAT3, false, 0};
        draw.view_projection = identity.data();
        draw.no_silhouettes = true;
        return draw;
    }

    static slv_draw solid(const Mesh &mesh, Vec3 color, const Texture *texture = nullptr,
                          const std::vector<Matrix> *instances = nullptr) {
        slv_draw draw = mesh.draw();
        copy(color, draw.color);
        draw.color[3] = 1;
        if (texture) draw.texture = &texture->description;
        if (instances) {
            draw.instances = instances->data();
            draw.instance_count = instances->size();
        }
        return draw;
    }

    slv_frame new_frame(const Matrix &view_projection) {
        auto frame = described<slv_frame>();
        copy(view_projection, frame.view_projection);
        frame.depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE;
        frame.parallel_for = ThreadPool::parallel_for;
        frame.parallel_for_user = &pool;
        frame.workers = pool.workers();
        return frame;
    }

    // All the passes share one workspace, which grows to the largest.
    void render(slv_frame frame, const std::vector<slv_draw> &draws) {
        size_t triangles = 0;
        for (const slv_draw &draw : draws)
            triangles += std::max(draw.index_count, draw.vertex_count) / 3 * std::max<size_t>(draw.instance_count, 1);
        check(slv_workspace_size(&frame, draws.size(), triangles, nullptr, &frame.workspace_bytes));
        workspace.resize(std::max(workspace.size(), frame.workspace_bytes));
        frame.workspace = workspace.data();
        check(slv_render(&frame, draws.data(), draws.size()));
    }

    static slv_image depth_image(std::vector<float> &values, uint32_t width, uint32_t height) {
        return {values.data(), values.size() * sizeof(float), width, height, SLV_FORMAT_GREY32_FLOAT, 0};
    }

    static void copy(const Matrix &matrix, float (&to)[16]) { std::copy(matrix.begin(), matrix.end(), to); }

    static void copy(Vec3 vector, float *to) {
        to[0] = vector.x;
        to[1] = vector.y;
        to[2] = vector.z;
    }
};
