// Dear ImGui renderer back end for Selvedge. MIT or Apache-2.0.
// Use it beside a platform back end, such as SDL2's. It is this one header, for C++11 and Dear ImGui 1.86 or later.
//
//     ImGui_ImplSelvedge_Init();
//     // In each frame:
//     ImGui_ImplSelvedge_NewFrame();
//     ImGui::NewFrame(); ... ImGui::Render();
//     slv_status status = ImGui_ImplSelvedge_RenderDrawData(ImGui::GetDrawData(), target);
//     // At the end:
//     ImGui_ImplSelvedge_Shutdown();
//
// Textures   An ImTextureID is a pointer to an slv_texture, which must last until the frame is drawn.
// Meshes     Indices of 16 or 32 bits, and ImGuiBackendFlags_RendererHasVtxOffset. From Dear ImGui 1.92, also
//            ImGuiBackendFlags_RendererHasTextures.
// Colour     Dear ImGui's styles expect sRGB values to be blended as they are encoded, so that is done in every format.
//            Eight-bit channels of targets and textures count as encoded, whatever their format says. Floats are linear
//            light. RGB565 and float targets are slower: they get the interface as a layer, a band at a time.
// Callbacks  All earlier commands are in the target when a user callback runs, and it may draw there. No state outlives
//            a command, so ImDrawCallback_ResetRenderState has nothing to do.

#ifndef IMGUI_IMPL_SELVEDGE_H
#define IMGUI_IMPL_SELVEDGE_H

#include <math.h>
#include <string.h>

#include "imgui.h"
#include "selvedge.h"

#ifndef IMGUI_DISABLE

// Each is the field of slv_frame with that name.
struct ImGui_ImplSelvedge_InitInfo {
    // Dear ImGui smooths its own edges, so one sample is enough. Any but SLV_METHOD_SCANLINE.
    slv_method Method = SLV_METHOD_NONE;
    uint32_t Samples = 0;
    slv_parallel_for ParallelFor = nullptr;
    size_t Workers = 0;
    void *ParallelForUser = nullptr;
};

inline bool ImGui_ImplSelvedge_Init(const ImGui_ImplSelvedge_InitInfo *info = nullptr);
inline void ImGui_ImplSelvedge_Shutdown();
inline void ImGui_ImplSelvedge_NewFrame();

// Draws over what `target` holds, from its top left corner. It is usually DisplaySize * FramebufferScale pixels large.
inline slv_status ImGui_ImplSelvedge_RenderDrawData(ImDrawData *draw_data, const slv_image &target);

// NewFrame() calls the first when it is needed. Call it again after changing the fonts. From 1.92 neither is needed.
inline bool ImGui_ImplSelvedge_CreateFontsTexture();
inline void ImGui_ImplSelvedge_DestroyFontsTexture();

// The rest is the implementation.
namespace ImGui_ImplSelvedge_Detail {

struct Data {
    ImGui_ImplSelvedge_InitInfo Info;
    slv_texture Font = {};
    ImVector<unsigned char> FontTexels, Workspace, Band;
    // The commands that wait to be drawn. Each draw points into the other two.
    ImVector<slv_draw> Draws;
    ImVector<slv_rect> Scissors;
    ImVector<slv_texture> Textures;
};

inline Data &GetData() {
    IM_ASSERT(ImGui::GetIO().BackendRendererUserData && "Did you call ImGui_ImplSelvedge_Init()?");
    return *static_cast<Data *>(ImGui::GetIO().BackendRendererUserData);
}

inline float ToSrgb(float linear) {
    return linear <= 0.0031308f ? 12.92f * linear : 1.055f * powf(linear, 1 / 2.4f) - 0.055f;
}

inline float FromSrgb(float srgb) { return srgb <= 0.04045f ? srgb / 12.92f : powf((srgb + 0.055f) / 1.055f, 2.4f); }

// Changes a format to the one that reads and writes the same bytes without the sRGB curve. False if there is none.
inline bool UseEncodedValues(slv_format &format) {
    switch (format) {
        case SLV_FORMAT_RGBA8_SRGB: format = SLV_FORMAT_RGBA8; return true;
        case SLV_FORMAT_BGRA8_SRGB: format = SLV_FORMAT_BGRA8; return true;
        case SLV_FORMAT_RGB8_SRGB: format = SLV_FORMAT_RGB8; return true;
        case SLV_FORMAT_GREY8_SRGB: format = SLV_FORMAT_GREY8; return true;
        case SLV_FORMAT_GREY_ALPHA8_SRGB: format = SLV_FORMAT_GREY_ALPHA8; return true;
        case SLV_FORMAT_RGB565_LE:
        case SLV_FORMAT_RGB565_BE:
        case SLV_FORMAT_GREY32_FLOAT:
        case SLV_FORMAT_RGBA16_FLOAT:
        case SLV_FORMAT_RGBA32_FLOAT: return false;
        default: return true;
    }
}

// The material for a texture whose texels are sampled as linear light.
inline void ApplyLinearTexture(void *texture, const slv_fragments *batch) {
    float texels[4][SLV_MAX_BATCH] = {};
    float *rows[4] = {texels[0], texels[1], texels[2], texels[3]};
    slv_sample_texture(static_cast<slv_texture *>(texture), batch->count, batch->uv, batch->uv_dx, batch->uv_dy, rows);
    for (int c = 0; c < 4; c++)
        for (size_t i = 0; i < batch->count; i++) batch->color[c][i] *= c < 3 ? ToSrgb(texels[c][i]) : texels[c][i];
}

// For IMGUI_USE_BGRA_PACKED_COLOR.
inline void SwapRedAndBlue(void *, const slv_attributes *batch) {
    for (size_t i = 0; i < batch->count; i++) {
        const float blue = batch->color[0][i];
        batch->color[0][i] = batch->color[2][i];
        batch->color[2][i] = blue;
    }
}

inline float FromHalf(uint16_t half) {
    const int exponent = half >> 10 & 31;
    const float magnitude = exponent ? ldexpf(float(1024 + (half & 1023)), exponent - 25) : ldexpf(half & 1023, -24);
    return half & 0x8000 ? -magnitude : magnitude;
}

inline uint16_t ToHalf(float value) {
    const float magnitude = fminf(fabsf(value), 65504);
    const int exponent = ilogbf(fmaxf(magnitude, 1 / 16384.0f));
    return uint16_t((value < 0 ? 0x8000 : 0) + ((exponent + 14) << 10) + lrintf(ldexpf(magnitude, 10 - exponent)));
}

// Puts a pixel of the layer, which is encoded and premultiplied, over one of RGB565 or floats.
inline void BlendPixel(const unsigned char *layer, unsigned char *pixel, slv_format format) {
    const float kept = 1 - layer[3] / 255.0f;
    const auto over = [kept](float above, float linear) { return FromSrgb(above / 255 + kept * ToSrgb(linear)); };
    if (format == SLV_FORMAT_RGB565_LE || format == SLV_FORMAT_RGB565_BE) {
        const int high = format == SLV_FORMAT_RGB565_LE;
        const int shifts[3] = {11, 5, 0}, maxima[3] = {31, 63, 31};
        const int below = pixel[high] << 8 | pixel[1 - high];
        int word = 0;
        for (int c = 0; c < 3; c++) {
            const float under = float(below >> shifts[c] & maxima[c]);
            const int step = int(float(layer[c] * maxima[c]) / 255 + kept * under + 0.5f);
            word |= (step < maxima[c] ? step : maxima[c]) << shifts[c];
        }
        pixel[high] = static_cast<unsigned char>(word >> 8);
        pixel[1 - high] = static_cast<unsigned char>(word);
    } else if (format == SLV_FORMAT_GREY32_FLOAT) {
        float grey;
        memcpy(&grey, pixel, sizeof grey);
        grey = over(0.2126f * layer[0] + 0.7152f * layer[1] + 0.0722f * layer[2], grey);
        memcpy(pixel, &grey, sizeof grey);
    } else if (format == SLV_FORMAT_RGBA16_FLOAT) {
        uint16_t color[4];
        memcpy(color, pixel, sizeof color);
        for (int c = 0; c < 3; c++) color[c] = ToHalf(over(layer[c], FromHalf(color[c])));
        color[3] = ToHalf(1 - kept + kept * FromHalf(color[3]));
        memcpy(pixel, color, sizeof color);
    } else {
        float color[4];
        memcpy(color, pixel, sizeof color);
        for (int c = 0; c < 3; c++) color[c] = over(layer[c], color[c]);
        color[3] = 1 - kept + kept * color[3];
        memcpy(pixel, color, sizeof color);
    }
}

inline void BlendBand(void *user, uint32_t top, const slv_const_image *band) {
    const slv_image &target = *static_cast<const slv_image *>(user);
    const size_t pixel_bytes = slv_format_bytes(target.format);
    const ptrdiff_t stride = target.stride ? target.stride : ptrdiff_t(target.width * pixel_bytes);
    unsigned char *top_row = static_cast<unsigned char *>(target.pixels);
    if (stride < 0) top_row -= ptrdiff_t(target.height - 1) * stride;
    const unsigned char *layer = static_cast<const unsigned char *>(band->pixels);
    for (uint32_t y = top; y < top + band->height; y++)
        for (uint32_t x = 0; x < band->width; x++, layer += 4)
            if (layer[3]) BlendPixel(layer, top_row + ptrdiff_t(y) * stride + x * pixel_bytes, target.format);
}

inline slv_status Render(Data &data, slv_frame &frame, int draw_count) {
    size_t triangles = 0;
    for (int i = 0; i < draw_count; i++) triangles += data.Draws[i].index_count / 3;
    slv_status status = slv_workspace_size(&frame, size_t(draw_count), triangles, nullptr, &frame.workspace_bytes);
    if (status != SLV_OK) return status;
    if (frame.workspace_bytes > size_t(INT32_MAX)) frame.workspace_bytes = INT32_MAX;
    data.Workspace.reserve(int(frame.workspace_bytes));
    frame.workspace = data.Workspace.Data;
    return slv_render(&frame, data.Draws.Data, size_t(draw_count));
}

// Draws the commands that wait, in one frame.
inline slv_status Flush(Data &data, const ImDrawData &draw_data, slv_image target) {
    if (data.Draws.empty()) return SLV_OK;
    for (int i = 0; i < data.Draws.Size; i++) {
        slv_draw &draw = data.Draws[i];
        slv_texture &texture = data.Textures[i];
        draw.scissor = &data.Scissors[i];
        if (!texture.size) continue;
        if (UseEncodedValues(texture.image.format)) {
            draw.texture = &texture;
        } else {
            draw.material_shader = ApplyLinearTexture;
            draw.user = &texture;
        }
    }

    slv_frame frame = {};
    frame.size = sizeof frame;
    frame.target = target;
    frame.keep_background = true;
    frame.method = data.Info.Method;
    frame.samples = data.Info.Samples;
    frame.parallel_for = data.Info.ParallelFor;
    frame.workers = data.Info.Workers;
    frame.parallel_for_user = data.Info.ParallelForUser;
    float *matrix = frame.view_projection;
    matrix[0] = 2 * draw_data.FramebufferScale.x / float(target.width);
    matrix[5] = -2 * draw_data.FramebufferScale.y / float(target.height);
    matrix[12] = -1 - matrix[0] * draw_data.DisplayPos.x;
    matrix[13] = 1 - matrix[5] * draw_data.DisplayPos.y;
    matrix[14] = 0.5f;
    matrix[15] = 1;
    if (UseEncodedValues(frame.target.format)) return Render(data, frame, data.Draws.Size);

    // A frame without draws has the library check the target, which BlendBand() then trusts.
    const slv_status status = Render(data, frame, 0);
    if (status != SLV_OK) return status;
    frame.mode = SLV_MODE_BANDS;
    frame.keep_background = false;
    frame.band_rows = target.height < 64 ? target.height : 64;
    frame.band_sink = BlendBand;
    frame.user = &target;
    data.Band.resize(int(4 * target.width * frame.band_rows));
    frame.target = {data.Band.Data, size_t(data.Band.Size), target.width, target.height, SLV_FORMAT_RGBA8, 0};
    return Render(data, frame, data.Draws.Size);
}

// A coordinate of a clip rectangle, in whole pixels within the target.
inline int32_t ToPixel(float coordinate, float origin, float scale, uint32_t limit) {
    return int32_t(fminf(fmaxf((coordinate - origin) * scale, 0), float(limit)));
}

inline void Queue(Data &data, const ImDrawData &draw_data, const ImDrawList &list, const ImDrawCmd &command,
                  const slv_image &target) {
    const ImVec2 origin = draw_data.DisplayPos;
    const ImVec2 scale = draw_data.FramebufferScale;
    const int32_t left = ToPixel(command.ClipRect.x, origin.x, scale.x, target.width);
    const int32_t top = ToPixel(command.ClipRect.y, origin.y, scale.y, target.height);
    const int32_t right = ToPixel(command.ClipRect.z, origin.x, scale.x, target.width);
    const int32_t bottom = ToPixel(command.ClipRect.w, origin.y, scale.y, target.height);
    if (right <= left || bottom <= top || command.ElemCount == 0) return;

    const ImDrawVert *first = list.VtxBuffer.Data + command.VtxOffset;
    slv_draw draw = {};
    draw.size = sizeof draw;
    draw.vertex_count = size_t(list.VtxBuffer.Size) - command.VtxOffset;
    draw.positions = {&first->pos, sizeof *first, SLV_VERTEX_FLOAT2, false, 0};
    draw.uvs = {&first->uv, sizeof *first, SLV_VERTEX_FLOAT2, false, 0};
    draw.colors = {&first->col, sizeof *first, SLV_VERTEX_UNORM8X4, false, 0};
    draw.attribute_shader = IM_COL32_R_SHIFT == 0 ? nullptr : SwapRedAndBlue;
    draw.indices = list.IdxBuffer.Data + command.IdxOffset;
    draw.index_count = command.ElemCount;
    draw.index_size = sizeof(ImDrawIdx);
    draw.blend = SLV_BLEND_ALPHA;
    draw.depth_test = SLV_DEPTH_ALWAYS;
    draw.no_depth_write = true;
    draw.shade_at_centre = true;
    const slv_texture *texture = (const slv_texture *)(uintptr_t)command.GetTexID();
    data.Draws.push_back(draw);
    data.Scissors.push_back({left, top, uint32_t(right - left), uint32_t(bottom - top)});
    data.Textures.push_back(texture ? *texture : slv_texture{});
}

inline void ClearQueue(Data &data) {
    data.Draws.resize(0);
    data.Scissors.resize(0);
    data.Textures.resize(0);
}

inline slv_texture AtlasTexture(const void *texels, int width, int height, int texel_bytes) {
    const slv_format rgba = IM_COL32_R_SHIFT == 0 ? SLV_FORMAT_RGBA8 : SLV_FORMAT_BGRA8;
    slv_texture texture = {};
    texture.size = sizeof texture;
    texture.image = {texels, size_t(width) * size_t(height * texel_bytes), uint32_t(width), uint32_t(height),
                     texel_bytes == 1 ? SLV_FORMAT_ALPHA8 : rgba, 0};
    texture.wrap_u = texture.wrap_v = SLV_WRAP_CLAMP;
    return texture;
}

#ifdef IMGUI_HAS_TEXTURES
inline void DestroyTexture(ImTextureData &texture) {
    IM_DELETE(static_cast<slv_texture *>(texture.BackendUserData));
    texture.BackendUserData = nullptr;
    texture.SetTexID(ImTextureID_Invalid);
    texture.SetStatus(ImTextureStatus_Destroyed);
}

// Dear ImGui keeps the texels, and they are read in place.
inline void UpdateTexture(ImTextureData &texture) {
    if (texture.Status == ImTextureStatus_WantCreate || texture.Status == ImTextureStatus_WantUpdates) {
        if (!texture.BackendUserData) texture.BackendUserData = IM_NEW(slv_texture)();
        *static_cast<slv_texture *>(texture.BackendUserData) =
            AtlasTexture(texture.GetPixels(), texture.Width, texture.Height, texture.BytesPerPixel);
        texture.SetTexID((ImTextureID)(uintptr_t)texture.BackendUserData);
        texture.SetStatus(ImTextureStatus_OK);
    } else if (texture.Status == ImTextureStatus_WantDestroy && texture.UnusedFrames > 0) {
        DestroyTexture(texture);
    }
}

const ImGuiBackendFlags FLAGS = ImGuiBackendFlags_RendererHasVtxOffset | ImGuiBackendFlags_RendererHasTextures;
#else
const ImGuiBackendFlags FLAGS = ImGuiBackendFlags_RendererHasVtxOffset;
#endif

}  // namespace ImGui_ImplSelvedge_Detail

inline bool ImGui_ImplSelvedge_Init(const ImGui_ImplSelvedge_InitInfo *info) {
    using namespace ImGui_ImplSelvedge_Detail;
    ImGuiIO &io = ImGui::GetIO();
    IM_ASSERT(!io.BackendRendererUserData && "There is a renderer back end already");
    io.BackendRendererUserData = IM_NEW(Data)();
    io.BackendRendererName = "imgui_impl_selvedge";
    io.BackendFlags |= FLAGS;
    if (info) GetData().Info = *info;
    return true;
}

inline void ImGui_ImplSelvedge_Shutdown() {
    using namespace ImGui_ImplSelvedge_Detail;
    ImGui_ImplSelvedge_DestroyFontsTexture();
    IM_DELETE(&GetData());
    ImGuiIO &io = ImGui::GetIO();
    io.BackendRendererUserData = nullptr;
    io.BackendRendererName = nullptr;
    io.BackendFlags &= ~FLAGS;
}

inline void ImGui_ImplSelvedge_NewFrame() {
    if (!ImGui_ImplSelvedge_Detail::GetData().Font.size) ImGui_ImplSelvedge_CreateFontsTexture();
}

inline bool ImGui_ImplSelvedge_CreateFontsTexture() {
#ifndef IMGUI_HAS_TEXTURES
    using namespace ImGui_ImplSelvedge_Detail;
    Data &data = GetData();
    unsigned char *texels = nullptr;
    int width = 0, height = 0;
    ImGui::GetIO().Fonts->GetTexDataAsRGBA32(&texels, &width, &height);
    if (!texels) return false;
    // A copy, because programs call ClearTexData() once a back end has the atlas.
    data.FontTexels.resize(4 * width * height);
    memcpy(data.FontTexels.Data, texels, size_t(data.FontTexels.Size));
    data.Font = AtlasTexture(data.FontTexels.Data, width, height, 4);
    ImGui::GetIO().Fonts->SetTexID((ImTextureID)(uintptr_t)&data.Font);
#endif
    return true;
}

inline void ImGui_ImplSelvedge_DestroyFontsTexture() {
    using namespace ImGui_ImplSelvedge_Detail;
#ifdef IMGUI_HAS_TEXTURES
    for (ImTextureData *texture : ImGui::GetPlatformIO().Textures)
        if (texture->RefCount == 1) DestroyTexture(*texture);
#else
    Data &data = GetData();
    if (data.Font.size) ImGui::GetIO().Fonts->SetTexID(ImTextureID());
    data.Font = slv_texture{};
    data.FontTexels.clear();
#endif
}

inline slv_status ImGui_ImplSelvedge_RenderDrawData(ImDrawData *draw_data, const slv_image &target) {
    using namespace ImGui_ImplSelvedge_Detail;
    Data &data = GetData();
#ifdef IMGUI_HAS_TEXTURES
    if (draw_data->Textures)
        for (ImTextureData *texture : *draw_data->Textures) UpdateTexture(*texture);
#endif
    // As when the window is minimized.
    if (draw_data->DisplaySize.x <= 0 || draw_data->DisplaySize.y <= 0) return SLV_OK;

    ClearQueue(data);
    for (int i = 0; i < draw_data->CmdListsCount; i++) {
        const ImDrawList *list = draw_data->CmdLists[i];
        for (const ImDrawCmd &command : list->CmdBuffer) {
            if (!command.UserCallback) {
                Queue(data, *draw_data, *list, command, target);
            } else if (command.UserCallback != ImDrawCallback_ResetRenderState) {
                const slv_status status = Flush(data, *draw_data, target);
                if (status != SLV_OK) return status;
                ClearQueue(data);
                command.UserCallback(list, &command);
            }
        }
    }
    return Flush(data, *draw_data, target);
}

#endif  // IMGUI_DISABLE
#endif  // IMGUI_IMPL_SELVEDGE_H
