// Draws a textured knot into mesh.tga, with a lighting shader of its own and std::thread workers.
// Usage: mesh [THREADS]
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "scene.hpp"

namespace {

// Warm where a surface faces the light and cool where it does not, with a rim. `color` arrives as the albedo.
void warm_to_cool(void *user, const slv_fragments *batch) noexcept {
    const float *light = static_cast<const float *>(user), warm[3] = {1.1f, 1, 0.8f}, cool[3] = {0.05f, 0.1f, 0.35f};
    for (size_t i = 0; i < batch->count; i++) {
        float facing = 0.5f, rim = 1 - std::abs(batch->normal[2][i]);
        for (int c = 0; c < 3; c++) facing += 0.5f * batch->normal[c][i] * light[c];
        for (int c = 0; c < 3; c++) {
            float tone = cool[c] + (warm[c] - cool[c]) * facing * facing;
            batch->color[c][i] = batch->color[c][i] * tone + 0.3f * rim * rim * rim;
        }
    }
}

// An engine would hand these jobs to the threads that it already has.
void parallel_for(void *, size_t count, slv_job job, void *job_data) noexcept {
    std::vector<std::thread> others;
    for (size_t index = 1; index < count; index++) others.emplace_back(job, job_data, index);
    job(job_data, 0);
    for (std::thread &thread : others) thread.join();
}

} // namespace

int main(int argc, char **argv) try {
    Scene scene;
    float light[3] = {0.48f, 0.64f, 0.6f};
    scene.draw.lighting_shader = warm_to_cool;
    scene.draw.user = light;

    const uint32_t width = 640, height = 480;
    std::vector<uint8_t> pixels(4 * width * height);
    slv_frame frame = Scene::frame(width, height);
    frame.target.pixels = pixels.data();
    frame.target.bytes = pixels.size();
    frame.parallel_for = parallel_for;
    frame.workers = argc > 1 ? std::strtoul(argv[1], nullptr, 10) : std::thread::hardware_concurrency();
    scene.render(frame);
    write_tga("mesh.tga", pixels, width, true);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
