// A small game in an SDL2 window, with no GPU: Selvedge draws the world and Dear ImGui's panel.
// Usage: game [--paused]
#include <SDL.h>
#include <imgui_impl_selvedge.h>
#if __has_include(<backends/imgui_impl_sdl2.h>)
#include <backends/imgui_impl_sdl2.h>
#else
#include <backends/imgui_impl_sdl.h>
#endif

#include <chrono>
#include <cstdio>
#include <cstring>

#include "renderer.hpp"

struct Game {
    World world;
    Settings settings;
    bool is_paused = false;
    // Of all four passes, smoothed.
    float frame_milliseconds = 0;
};

template <class Pointer> static Pointer *or_fail(Pointer *from_sdl) {
    if (!from_sdl) throw std::runtime_error(SDL_GetError());
    return from_sdl;
}

static void lay_out_panel(Game &game) {
    const std::pair<const char *, slv_method> methods[] = {
        {"none", SLV_METHOD_NONE},           {"adaptive:16", SLV_METHOD_ADAPTIVE}, {"msaa:16", SLV_METHOD_MSAA},
        {"surfaces:8", SLV_METHOD_SURFACES}, {"tgaa:16", SLV_METHOD_TGAA},         {"aggregate", SLV_METHOD_AGGREGATE},
        {"fine", SLV_METHOD_FINE}};
    ImGui::SetNextWindowPos({10, 10}, ImGuiCond_Once);
    ImGui::Begin("Selvedge", nullptr, ImGuiWindowFlags_AlwaysAutoResize);
    for (auto [name, method] : methods)
        if (ImGui::RadioButton(name, game.settings.method == method)) game.settings.method = method;
    ImGui::Checkbox("Shadows", &game.settings.has_shadows);
    ImGui::Checkbox("Particles", &game.settings.has_particles);
    ImGui::Checkbox("Paused", &game.is_paused);
    ImGui::Separator();
    ImGui::Text("%5.1f ms a frame", game.frame_milliseconds);
    ImGui::Text("%5d rings", game.world.score);
    ImGui::TextDisabled("Arrow keys roll");
    ImGui::End();
}

// False once the player has closed the window.
static bool handle_events() {
    for (SDL_Event event; SDL_PollEvent(&event);) {
        ImGui_ImplSDL2_ProcessEvent(&event);
        if (event.type == SDL_QUIT || (event.type == SDL_KEYDOWN && event.key.keysym.sym == SDLK_ESCAPE)) return false;
    }
    return true;
}

static Vec3 steering() {
    const Uint8 *is_down = SDL_GetKeyboardState(nullptr);
    return {float(is_down[SDL_SCANCODE_RIGHT] - is_down[SDL_SCANCODE_LEFT]), 0,
            float(is_down[SDL_SCANCODE_DOWN] - is_down[SDL_SCANCODE_UP])};
}

static void draw_frame(Game &game, Renderer &renderer, const slv_image &target) {
    const auto start = std::chrono::steady_clock::now();
    renderer.draw(game.world, game.settings, target);
    check(ImGui_ImplSelvedge_RenderDrawData(ImGui::GetDrawData(), target));
    const std::chrono::duration<float, std::milli> taken = std::chrono::steady_clock::now() - start;
    game.frame_milliseconds += (taken.count() - game.frame_milliseconds) * (game.frame_milliseconds > 0 ? 0.1f : 1);
}

static void play(Game &game, SDL_Window *window, ThreadPool &pool) {
    Renderer renderer(pool);
    std::vector<uint8_t> pixels;
    while (handle_events()) {
        const Uint32 start = SDL_GetTicks();
        ImGui_ImplSelvedge_NewFrame();
        ImGui_ImplSDL2_NewFrame();
        ImGui::NewFrame();
        lay_out_panel(game);
        ImGui::Render();
        if (!game.is_paused) game.world.advance(std::min(ImGui::GetIO().DeltaTime, 0.1f), steering());

        // The window's surface may have any format, so SDL converts to it.
        SDL_Surface *screen = or_fail(SDL_GetWindowSurface(window));
        pixels.resize(4 * size_t(screen->w) * size_t(screen->h));
        draw_frame(game, renderer,
                   {pixels.data(), pixels.size(), uint32_t(screen->w), uint32_t(screen->h), SLV_FORMAT_BGRA8_SRGB, 0});
        SDL_ConvertPixels(screen->w, screen->h, SDL_PIXELFORMAT_BGRA32, pixels.data(), 4 * screen->w,
                          screen->format->format, screen->pixels, screen->pitch);
        SDL_UpdateWindowSurface(window);
        if (const Uint32 taken = SDL_GetTicks() - start; taken < 16) SDL_Delay(16 - taken);
    }
}

int main(int argc, char **argv) try {
    Game game;
    game.is_paused = argc == 2 && !std::strcmp(argv[1], "--paused");
    if (argc > 1 && !game.is_paused) throw std::runtime_error("usage: game [--paused]");
    if (SDL_Init(SDL_INIT_VIDEO) != 0) throw std::runtime_error(SDL_GetError());
    SDL_Window *window = or_fail(SDL_CreateWindow("Selvedge", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, 960, 540,
                                                  SDL_WINDOW_RESIZABLE));
    ThreadPool pool(std::thread::hardware_concurrency());

    ImGui::CreateContext();
    ImGui::GetIO().IniFilename = nullptr;
    ImGui::GetStyle().WindowRounding = 5;
    // This variant asks nothing of the window. Dear ImGui 1.86 has no ImGui_ImplSDL2_InitForOther().
    ImGui_ImplSDL2_InitForMetal(window);
    ImGui_ImplSelvedge_InitInfo info;
    info.ParallelFor = ThreadPool::parallel_for;
    info.ParallelForUser = &pool;
    info.Workers = pool.workers();
    ImGui_ImplSelvedge_Init(&info);

    play(game, window, pool);

    ImGui_ImplSelvedge_Shutdown();
    ImGui_ImplSDL2_Shutdown();
    ImGui::DestroyContext();
    SDL_DestroyWindow(window);
    SDL_Quit();
    return 0;
} catch (const std::exception &error) {
    std::fprintf(stderr, "game: %s\n", error.what());
    return 1;
}
