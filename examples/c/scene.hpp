// What the C++ examples share: the knot prepared for Selvedge, and a picture file.
#pragma once

#include <selvedge.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "knot.h"

inline void check(slv_status status) {
    if (status != SLV_OK) throw std::runtime_error(slv_status_message(status));
}

// Owns what `draw` points to.
struct Scene {
    std::vector<KnotVertex> vertices = std::vector<KnotVertex>(KNOT_VERTICES);
    std::vector<uint16_t> indices = std::vector<uint16_t>(KNOT_INDICES);
    std::vector<uint8_t> texels, adjacency, workspace;
    slv_texture texture{};
    slv_draw draw{};

    Scene(const Scene &) = delete;

    Scene() {
        texels.resize(slv_mip_bytes(WEAVE_SIDE, WEAVE_SIDE, SLV_FORMAT_RGBA8_SRGB));
        make_weave(texels.data());
        check(slv_build_mips(texels.data(), texels.size(), WEAVE_SIDE, WEAVE_SIDE, SLV_FORMAT_RGBA8_SRGB));
        texture.size = sizeof texture;
        texture.image = {texels.data(), texels.size(), WEAVE_SIDE, WEAVE_SIDE, SLV_FORMAT_RGBA8_SRGB, 0};
        texture.levels = slv_mip_levels(WEAVE_SIDE, WEAVE_SIDE);

        make_knot(vertices.data(), indices.data());
        draw.size = sizeof draw;
        draw.vertex_count = vertices.size();
        draw.positions.data = vertices[0].position;
        draw.normals.data = vertices[0].normal;
        draw.uvs.data = vertices[0].uv;
        draw.positions.stride = draw.normals.stride = draw.uvs.stride = sizeof(KnotVertex);
        draw.indices = indices.data();
        draw.index_count = indices.size();
        draw.index_size = sizeof indices[0];
        draw.cull = SLV_CULL_BACK;
        draw.texture = &texture;

        // With adjacency, only true silhouettes get many samples.
        size_t scratch_bytes = 0;
        check(slv_mesh_sizes(&draw, &draw.adjacency_bytes, &scratch_bytes, nullptr));
        adjacency.resize(draw.adjacency_bytes);
        std::vector<uint8_t> scratch(scratch_bytes);
        check(slv_build_adjacency(&draw, adjacency.data(), adjacency.size(), scratch.data(), scratch.size()));
        draw.adjacency = adjacency.data();
    }

    // A frame with the camera and the background, whose target has no pixels yet.
    static slv_frame frame(uint32_t width, uint32_t height) {
        slv_frame frame{};
        frame.size = sizeof frame;
        frame.target = {nullptr, 0, width, height, SLV_FORMAT_BGRA8_SRGB, 0};
        knot_camera(frame.view_projection, float(width) / float(height));
        std::copy_n(knot_eye, 3, frame.eye);
        frame.depth_range = SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE;
        frame.background[2] = 0.02f;
        frame.background[3] = 1;
        return frame;
    }

    void render(slv_frame frame) {
        check(slv_workspace_size(&frame, 1, indices.size() / 3, nullptr, &frame.workspace_bytes));
        workspace.resize(frame.workspace_bytes);
        frame.workspace = workspace.data();
        check(slv_render(&frame, &draw, 1));
    }
};

inline void write_tga(const char *path, const std::vector<uint8_t> &bgra, uint32_t width, bool from_top) {
    const size_t height = bgra.size() / 4 / width;
    const char header[18] = {0,
                             0,
                             2,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             0,
                             char(width),
                             char(width >> 8),
                             char(height),
                             char(height >> 8),
                             32,
                             char(from_top ? 0x28 : 8)};
    std::ofstream file(path, std::ios::binary);
    file.write(header, sizeof header).write(reinterpret_cast<const char *>(bgra.data()), std::streamsize(bgra.size()));
    if (!file.flush()) throw std::runtime_error(std::string("cannot write ") + path);
}
