// The meshes and textures, which are all computed at the start.
#pragma once

#include <selvedge.h>

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "vectors.hpp"

inline void check(slv_status status) {
    if (status != SLV_OK) throw std::runtime_error(slv_status_message(status));
}

// Zeros, which are every field's default, and the struct's size.
template <class Struct> Struct described() {
    Struct value{};
    value.size = sizeof value;
    return value;
}

struct Vertex {
    Vec3 position, normal;
    float uv[2];
};

// A point of the outline that is turned about the y axis.
struct Turn {
    float radius, height;
};

class Mesh {
  public:
    // The outline runs upwards on the outside, and a repeated point makes a crease. Textures wrap round it once, or
    // with `top_view` they are seen from above and repeat that often in a unit.
    Mesh(const std::vector<Turn> &outline, int sides, float top_view = 0) {
        const int rings = int(outline.size());
        for (int ring = 0; ring < rings; ring++) {
            const Turn here = outline[ring];
            const Turn before = outline[std::max(ring - 1, 0)];
            const Turn after = outline[std::min(ring + 1, rings - 1)];
            for (int side = 0; side <= sides; side++) {
                const float angle = 2 * PI * float(side % sides) / float(sides);
                const Vec3 outwards = {std::sin(angle), 0, std::cos(angle)};
                const Vec3 at = outwards * here.radius + Vec3{0, here.height, 0};
                const float rise = after.height - before.height;
                const Vec3 normal = outwards * rise + Vec3{0, before.radius - after.radius, 0};
                const float u = top_view > 0 ? at.x * top_view : float(side) / float(sides);
                const float v = top_view > 0 ? at.z * top_view : here.height / 2;
                vertices.push_back({at, normalize(normal), {u, v}});
                if (ring > 0 && side > 0) add_quad(int(vertices.size()) - 1, sides + 1);
            }
        }
        // With adjacency, the adaptive method spends its samples on true silhouettes only.
        const slv_draw whole = draw();
        size_t adjacency_bytes = 0, scratch_bytes = 0;
        check(slv_mesh_sizes(&whole, &adjacency_bytes, &scratch_bytes, nullptr));
        adjacency.resize(adjacency_bytes);
        std::vector<uint8_t> scratch(scratch_bytes);
        check(slv_build_adjacency(&whole, adjacency.data(), adjacency.size(), scratch.data(), scratch.size()));
    }

    slv_draw draw() const {
        auto draw = described<slv_draw>();
        draw.vertex_count = vertices.size();
        draw.positions.data = &vertices[0].position;
        draw.normals.data = &vertices[0].normal;
        draw.uvs.data = vertices[0].uv;
        draw.positions.stride = draw.normals.stride = draw.uvs.stride = sizeof(Vertex);
        draw.indices = indices.data();
        draw.index_count = indices.size();
        draw.index_size = sizeof indices[0];
        draw.adjacency = adjacency.data();
        draw.adjacency_bytes = adjacency.size();
        draw.cull = SLV_CULL_BACK;
        draw.lighting = SLV_LIGHTING_PHONG;
        return draw;
    }

  private:
    void add_quad(int last, int ring_length) {
        const int below = last - ring_length;
        for (int index : {below - 1, below, last, below - 1, last, last - 1}) indices.push_back(uint16_t(index));
    }

    std::vector<Vertex> vertices;
    std::vector<uint16_t> indices;
    std::vector<uint8_t> adjacency;
};

// An outline with a crease at every corner.
inline std::vector<Turn> creased(const std::vector<Turn> &corners) {
    std::vector<Turn> outline;
    for (size_t i = 1; i < corners.size(); i++) outline.insert(outline.end(), {corners[i - 1], corners[i]});
    return outline;
}

// An arc that starts at the bottom of its circle.
inline std::vector<Turn> arc(float centre_radius, float radius, float angle, int steps) {
    std::vector<Turn> outline;
    for (int step = 0; step <= steps; step++) {
        const float along = angle * float(step) / float(steps);
        outline.push_back({centre_radius + radius * std::sin(along), -radius * std::cos(along)});
    }
    return outline;
}

class Texture {
  public:
    // `paint` gives the sRGB colour at a column and a row.
    explicit Texture(Vec3 (*paint)(unsigned x, unsigned y)) {
        for (unsigned i = 0; i < SIDE * SIDE; i++) {
            const Vec3 color = paint(i % SIDE, i / SIDE);
            const float channels[4] = {color.x, color.y, color.z, 1};
            for (int c = 0; c < 4; c++) texels[4 * i + c] = uint8_t(255 * std::clamp(channels[c], 0.0f, 1.0f));
        }
        check(slv_build_mips(texels.data(), texels.size(), SIDE, SIDE, SLV_FORMAT_RGBA8_SRGB));
        description.image = {texels.data(), texels.size(), SIDE, SIDE, SLV_FORMAT_RGBA8_SRGB, 0};
        description.levels = slv_mip_levels(SIDE, SIDE);
    }
    Texture(const Texture &) = delete;

    static constexpr unsigned SIDE = 256;
    slv_texture description = described<slv_texture>();

  private:
    std::vector<uint8_t> texels = std::vector<uint8_t>(slv_mip_bytes(SIDE, SIDE, SLV_FORMAT_RGBA8_SRGB));
};

inline Vec3 paint_paving(unsigned x, unsigned y) {
    const unsigned along = (x + y / 32 % 2 * 32) % Texture::SIDE;
    if (along % 64 < 2 || y % 32 < 2) return {0.47f, 0.43f, 0.40f};
    const Vec3 stone = mix({0.66f, 0.62f, 0.58f}, {0.80f, 0.72f, 0.60f}, noise(along / 64, y / 32));
    return stone * (0.95f + 0.08f * noise(x / 2, y / 2));
}

inline Vec3 paint_flutes(unsigned x, unsigned y) {
    const float flute = std::abs(std::sin(float(x) * PI / 16));
    return Vec3{0.95f, 0.91f, 0.84f} * (y % 128 < 2 ? 0.7f : 1 - 0.16f * flute - 0.05f * noise(x / 4, y / 2));
}

inline Vec3 paint_ball(unsigned x, unsigned) { return x / 32 % 2 ? Vec3{0.1f, 0.35f, 0.9f} : Vec3{0.25f, 0.7f, 1}; }

struct Assets {
    Texture paving{paint_paving}, flutes{paint_flutes}, stripes{paint_ball};

    Mesh floor{creased({{7, 0}, {0, 0}}), 96, 0.25f};
    Mesh steps{creased({{0, -6}, {7.8f, -0.9f}, {7.8f, -0.5f}, {7.4f, -0.5f}, {7.4f, -0.25f}, {7, -0.25f}, {7, 0}}),
               96};
    Mesh column{creased({{0.5f, 0}, {0.5f, 0.16f}, {0.4f, 0.2f}, {0.33f, 0.34f}, {0.27f, 2.7f}, {0.44f, 2.9f},
                         {0.44f, 3.05f}, {0, 3.05f}}),
                32};
    Mesh brazier{creased({{0.7f, 0}, {0.7f, 0.1f}, {0.2f, 0.3f}, {0.2f, 0.6f}, {0.8f, 0.9f}, {0.9f, 1.4f}, {0.8f, 1.4f},
                          {0.7f, 1}, {0, 1}}),
                 48};
    Mesh hoop{arc(1, 0.018f, 2 * PI, 8), 96};
    Mesh token{arc(0.24f, 0.06f, 2 * PI, 10), 28};
    // Of radius 1.
    Mesh ball{arc(0, 1, PI, 32), 64};
};
