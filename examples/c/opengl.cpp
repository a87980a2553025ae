// An engine keeps its own renderer: OpenGL draws one sample a pixel while Selvedge lists the pixels that need more,
// and the engine draws that list over its frame. Writes aliased.tga, refined.tga and supersampled.tga, and fails
// unless refining removed at least three quarters of the squared error.
#include <cstdio>
#include <future>

#include "engine.hpp"

namespace {

constexpr uint32_t WIDTH = 320, HEIGHT = 240, SUPERSAMPLING = 8;

// Needs no pixel from the GPU, so it runs beside it.
std::vector<slv_refined_pixel> refine(Scene &scene, slv_frame frame) {
    std::vector<slv_refined_pixel> list(WIDTH * HEIGHT);
    slv_stats stats{};
    stats.size = sizeof stats;
    frame.mode = SLV_MODE_REFINE_TO_LIST;
    frame.list = list.data();
    frame.list_capacity = list.size();
    frame.stats = &stats;
    scene.render(frame);
    list.resize(stats.refined_pixels);
    return list;
}

// The list is a vertex buffer as it stands: one point for each pixel, which OpenGL encodes as sRGB.
void upload(const std::vector<slv_refined_pixel> &list) {
    GLuint program = make_program(R"(
        uniform vec2 size;
        layout(location = 0) in vec2 pixel;
        layout(location = 1) in vec4 in_color;
        flat out vec4 refined;
        void main() {
            refined = in_color;
            gl_Position = vec4((pixel + 0.5) / size * vec2(2, -2) + vec2(-1, 1), 0, 1);
        })", "flat in vec4 refined; out vec4 color; void main() { color = refined; }");
    glUseProgram(program);
    glUniform2f(glGetUniformLocation(program, "size"), WIDTH, HEIGHT);
    make_vertex_array(list.data(), list.size() * sizeof list[0]);
    set_attribute(0, 2, GL_UNSIGNED_SHORT, sizeof list[0], offsetof(slv_refined_pixel, x));
    set_attribute(1, 4, GL_FLOAT, sizeof list[0], offsetof(slv_refined_pixel, color));
    glDisable(GL_DEPTH_TEST);
    glDrawArrays(GL_POINTS, 0, GLsizei(list.size()));
}

// Averages in linear light.
std::vector<uint8_t> shrink(const std::vector<uint8_t> &large) {
    double linear[256];
    for (int i = 0; i < 256; i++) linear[i] = i <= 10 ? i / 255.0 / 12.92 : std::pow((i / 255.0 + 0.055) / 1.055, 2.4);
    std::vector<double> sums(4 * WIDTH * HEIGHT);
    for (size_t i = 0; i < large.size(); i++) {
        size_t x = i / 4 % (WIDTH * SUPERSAMPLING) / SUPERSAMPLING, y = i / 4 / (WIDTH * SUPERSAMPLING) / SUPERSAMPLING;
        sums[4 * (y * WIDTH + x) + i % 4] += linear[large[i]] / (SUPERSAMPLING * SUPERSAMPLING);
    }
    std::vector<uint8_t> small;
    for (double mean : sums) {
        small.push_back(
            uint8_t(255 * (mean <= 0.0031308 ? 12.92 * mean : 1.055 * std::pow(mean, 1 / 2.4) - 0.055) + 0.5));
    }
    return small;
}

// Over red, green and blue. Alpha is 255 everywhere.
double mean_squared_error(const std::vector<uint8_t> &image, const std::vector<uint8_t> &truth) {
    double sum = 0;
    for (size_t i = 0; i < image.size(); i++) sum += std::pow((image[i] - truth[i]) / 255.0, 2);
    return sum / (3 * WIDTH * HEIGHT);
}

} // namespace

int main() try {
    Scene scene;
    scene.draw.lighting = SLV_LIGHTING_PHONG;
    const slv_frame frame = Scene::frame(WIDTH, HEIGHT);
    start_headless_opengl();
    Engine engine(scene);

    auto refining = std::async(std::launch::async, refine, std::ref(scene), frame);
    engine.draw(frame, 1);
    const auto aliased = engine.read(); // Only for the comparison.
    const auto list = refining.get();
    upload(list);
    const auto refined = engine.read();

    engine.draw(frame, SUPERSAMPLING);
    const auto supersampled = shrink(engine.read());
    write_tga("aliased.tga", aliased, WIDTH, false);
    write_tga("refined.tga", refined, WIDTH, false);
    write_tga("supersampled.tga", supersampled, WIDTH, false);
    double before = mean_squared_error(aliased, supersampled), after = mean_squared_error(refined, supersampled);
    std::printf("%zu of %u pixels refined: from %.1f dB to %.1f dB\n", list.size(), WIDTH * HEIGHT,
                -10 * std::log10(before), -10 * std::log10(after));
    return after < before / 4 ? 0 : 1;
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
