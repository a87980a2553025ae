// The surroundings of the C++ snippet in docs/engines.md.
#include <imgui_impl_selvedge.h>

int main() {
    static const unsigned char orange[4] = {255, 128, 0, 255};
    static unsigned char pixels[64][64][4];
    slv_texture texture = {};
    texture.size = sizeof texture;
    texture.image = {orange, sizeof orange, 1, 1, SLV_FORMAT_RGBA8_SRGB, 0};
    const slv_image target = {pixels, sizeof pixels, 64, 64, SLV_FORMAT_RGBA8_SRGB, 0};
    ImGui::CreateContext();
    ImGui::GetIO().DisplaySize = {64, 64};
    ImGui::GetIO().IniFilename = nullptr;
#include "interface.h"
    ImGui::DestroyContext();
    return status != SLV_OK || memcmp(pixels[31][31], orange, 4) || pixels[32][32][3];
}
