// Holds the Dear ImGui back end to Dear ImGui's own for OpenGL. Both draw the same commands over the same picture.
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <backends/imgui_impl_opengl3.h>
#include <imgui_impl_selvedge.h>

#include <algorithm>
#include <cstdio>
#include <thread>
#include <vector>

#include "pixels.hpp"

static int failures;

static void expect(bool holds, const char *claim) {
    std::printf("%s: %s\n", holds ? "ok" : "FAILED", claim);
    failures += !holds;
}

static void start_opengl() {
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
    eglInitialize(display, nullptr, nullptr);
    eglBindAPI(EGL_OPENGL_API);
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
    if (!context || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) {
        std::puts("FAILED: no OpenGL 3.3 context");
        std::exit(1);
    }
}

// Its first row is the picture's top.
static GLuint upload(const Picture &picture) {
    GLuint name = 0;
    glGenTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, picture.width, picture.height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 picture.rgba.data());
    return name;
}

// Each back end has a context of its own, and is given the same calls.
struct Client {
    ImGuiContext *context = ImGui::CreateContext();
    ImTextureID image = nullptr;
    ImDrawCallback paint_square = nullptr;
};

struct Screen {
    void (*build)(const Client &);
    ImVec2 origin = {0, 0};
    float scale = 1;
};

enum { WIDTH = 1024, HEIGHT = 720, SQUARE_AT = 100, SQUARE_SIDE = 60 };
static const Picture backdrop = gradient(WIDTH, HEIGHT), photo = gradient(64, 64);
static Client opengl, selvedge;
static slv_image current_target;

static ImDrawData *lay_out(const Client &client, const Screen &screen) {
    ImGui::GetIO().IniFilename = nullptr;
    ImGui::GetIO().DisplaySize = {WIDTH / screen.scale, HEIGHT / screen.scale};
    ImGui::GetIO().DisplayFramebufferScale = {screen.scale, screen.scale};
    // Windows take a few frames to find their size.
    for (int frame = 0; frame < 3; frame++) {
        ImGui::NewFrame();
        screen.build(client);
        ImGui::Render();
    }
    ImGui::GetDrawData()->DisplayPos = screen.origin;
    return ImGui::GetDrawData();
}

static Picture draw_with_opengl(const Screen &screen) {
    ImGui::SetCurrentContext(opengl.context);
    ImGui_ImplOpenGL3_NewFrame();
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, upload(backdrop.upside_down()), 0);
    ImGui_ImplOpenGL3_RenderDrawData(lay_out(opengl, screen));
    Picture picture = backdrop;
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, picture.rgba.data());
    return picture.upside_down();
}

// Debian's library writes 16-bit indices, whatever ImDrawIdx is in this program.
static void widen_indices(ImDrawData &data) {
    for (int i = 0; i < data.CmdListsCount && sizeof(ImDrawIdx) == 4; i++) {
        ImVector<ImDrawIdx> &indices = data.CmdLists[i]->IdxBuffer, wide;
        for (int k = 0; k < indices.Size; k++) wide.push_back(reinterpret_cast<uint16_t *>(indices.Data)[k]);
        indices.swap(wide);
    }
}

static slv_status draw_into(const slv_image &target, const Screen &screen,
                            const ImGui_ImplSelvedge_InitInfo &info = {}) {
    ImGui::SetCurrentContext(selvedge.context);
    ImGui_ImplSelvedge_Init(&info);
    ImGui_ImplSelvedge_NewFrame();
    ImGui::GetIO().Fonts->ClearTexData();
    ImDrawData *data = lay_out(selvedge, screen);
    widen_indices(*data);
    current_target = target;
    const slv_status status = ImGui_ImplSelvedge_RenderDrawData(data, target);
    ImGui_ImplSelvedge_Shutdown();
    return status;
}

static Picture draw_with_selvedge(const Screen &screen, const Layout &layout = layouts[0],
                                  const ImGui_ImplSelvedge_InitInfo &info = {}) {
    Stored stored(backdrop, layout);
    if (slv_status status = draw_into(stored.image(), screen, info)) expect(false, slv_status_message(status));
    return stored.picture();
}

static void expect_alike(const char *name, const Picture &ours, const Picture &theirs, double least_decibels) {
    char claim[160];
    const double decibels = psnr(ours, theirs);
    std::snprintf(claim, sizeof claim, "%s is %.1f dB from OpenGL's picture, and %.0f will do", name, decibels,
                  least_decibels);
    expect(decibels >= least_decibels, claim);
}

static void demo(const Client &) {
    ImGui::ShowDemoWindow();
    ImGui::SetWindowPos("Dear ImGui Demo", {30, 20});
    ImGui::Begin("Dear ImGui Demo");
    ImGui::GetStateStorage()->SetInt(ImGui::GetID("Widgets"), 1);
    ImGui::GetStateStorage()->SetInt(ImGui::GetID("Basic"), 1);
    ImGui::End();

    static float color[4] = {0.2f, 0.6f, 0.8f, 0.5f};
    ImGui::SetNextWindowPos({520, 150});
    ImGui::SetNextWindowSize({460, 540});
    ImGui::SetNextWindowBgAlpha(0.6f);
    ImGui::Begin("Over it");
    // No alpha bar: its level edges run through pixel centres, and OpenGL leaves it open which side gets those.
    ImGui::ColorPicker4("Colour", color, ImGuiColorEditFlags_PickerHueWheel);
    ImGui::ShowStyleEditor();
    ImGui::End();
}

static void image(const Client &client) {
    ImGui::GetForegroundDrawList()->AddImage(client.image, {100, 100}, {612, 612}, {0.1f, 0.1f}, {0.9f, 0.9f},
                                             IM_COL32(255, 200, 255, 220));
}

// 120,000 vertices in one list.
static void crowd(const Client &) {
    for (int i = 0; i < 30000; i++) {
        const ImVec2 corner = {float(i % 200 * 5), float(i / 200 * 4)};
        ImGui::GetForegroundDrawList()->AddRectFilled(corner, {corner.x + 4, corner.y + 3},
                                                      IM_COL32(i & 255, i >> 7, 90, 200));
    }
}

static void callbacks(const Client &client) {
    ImDrawList *list = ImGui::GetForegroundDrawList();
    list->AddRectFilled({50, 50}, {140, 140}, IM_COL32(255, 0, 0, 255));
    list->AddCallback(client.paint_square, nullptr);
    list->AddCallback(ImDrawCallback_ResetRenderState, nullptr);
    list->AddRectFilled({120, 120}, {220, 220}, IM_COL32(0, 0, 255, 128));
}

static void paint_with_opengl(const ImDrawList *, const ImDrawCmd *) {
    glScissor(SQUARE_AT, HEIGHT - SQUARE_AT - SQUARE_SIDE, SQUARE_SIDE, SQUARE_SIDE);
    glClearColor(1, 1, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void paint_in_memory(const ImDrawList *, const ImDrawCmd *) {
    for (int y = SQUARE_AT; y < SQUARE_AT + SQUARE_SIDE; y++)
        memset(static_cast<uint8_t *>(current_target.pixels) + y * current_target.stride + 4 * SQUARE_AT, 255,
               4 * SQUARE_SIDE);
}

static void on_threads(void *calls, size_t count, slv_job job, void *job_data) {
    ++*static_cast<int *>(calls);
    std::vector<std::thread> threads;
    for (size_t i = 0; i < count; i++) threads.emplace_back(job, job_data, i);
    for (std::thread &thread : threads) thread.join();
}

static void test_targets(const Picture &expected) {
    for (const Layout &layout : layouts) {
        expect_alike(layout.name, draw_with_selvedge({demo}, layout), Stored(expected, layout).picture(),
                     layout.encoding == Encoding::Rgb565 ? 40 : 50);
    }

    std::vector<float> bright(4 * WIDTH * HEIGHT, 7.5f);
    slv_image target = {bright.data(), 4 * bright.size(), WIDTH, HEIGHT, SLV_FORMAT_RGBA32_FLOAT, 0};
    expect(draw_into(target, {demo}) == SLV_OK && bright.back() == 7.5f && bright[4 * (30 * WIDTH + 300)] < 1,
           "floats beside the windows stay as they were");
    const std::vector<float> before = bright;
    target.bytes--;
    expect(draw_into(target, {demo}) == SLV_ERROR_IMAGE_TOO_SHORT && bright == before, "a short target is refused");
}

static void test_textures() {
    for (const Layout &layout : layouts) {
        Stored stored(photo, layout);
        const slv_image texels = stored.image();
        slv_texture texture = {};
        texture.size = sizeof texture;
        texture.image = {texels.pixels, texels.bytes, texels.width, texels.height, texels.format, texels.stride};
        selvedge.image = &texture;
        opengl.image = reinterpret_cast<ImTextureID>(uintptr_t(upload(stored.picture())));
        char name[64];
        std::snprintf(name, sizeof name, "an image in %s", layout.name);
        expect_alike(name, draw_with_selvedge({image}), draw_with_opengl({image}), 50);
    }
}

int main() {
    start_opengl();
    ImGui::SetCurrentContext(opengl.context);
    ImGui_ImplOpenGL3_Init("#version 330");
    opengl.paint_square = paint_with_opengl;
    selvedge.paint_square = paint_in_memory;

    const Picture expected = draw_with_opengl({demo});
    const Picture drawn = draw_with_selvedge({demo});
    expect(psnr(expected, backdrop) < 15, "OpenGL draws the demo");
    expect_alike("the demo", drawn, expected, 50);
    expect_alike("a list of more than 65,536 vertices", draw_with_selvedge({crowd}), draw_with_opengl({crowd}), 50);
    if (sizeof(ImDrawIdx) == 4) return failures != 0;

    const Screen moved = {demo, {40, 30}, 2};
    expect_alike("a moved display at twice the scale", draw_with_selvedge(moved), draw_with_opengl(moved), 50);
    expect_alike("a callback between commands", draw_with_selvedge({callbacks}), draw_with_opengl({callbacks}), 60);
    test_targets(expected);
    test_textures();

    int calls = 0;
    const Picture threaded = draw_with_selvedge({demo}, layouts[0], {SLV_METHOD_NONE, 0, on_threads, 3, &calls});
    expect(calls > 0 && threaded.rgba == drawn.rgba, "three threads draw the same bytes");
    for (slv_method method : {SLV_METHOD_MSAA, SLV_METHOD_ADAPTIVE}) {
        const Picture smoothed = draw_with_selvedge({demo}, layouts[0], {method, 4});
        expect(smoothed.rgba != drawn.rgba, "the method is heeded");
        expect_alike("the demo with four samples", smoothed, expected, 38);
    }
    return failures != 0;
}
