// Pictures of sRGB bytes, and the same in each of Selvedge's formats, converted without the library.
#pragma once

#include <selvedge.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

struct Picture {
    int width, height;
    std::vector<uint8_t> rgba = std::vector<uint8_t>(4 * width * height, 255);

    Picture upside_down() const {
        Picture flipped{width, height};
        for (int y = 0; y < height; y++)
            std::copy_n(&rgba[4 * width * y], 4 * width, &flipped.rgba[4 * width * (height - 1 - y)]);
        return flipped;
    }
};

inline Picture gradient(int width, int height) {
    Picture picture{width, height};
    for (int i = 0; i < width * height; i++) {
        picture.rgba[4 * i] = uint8_t(255 * (i % width) / width);
        picture.rgba[4 * i + 1] = uint8_t(90 + 160 * (i / width) / height);
        picture.rgba[4 * i + 2] = 180;
    }
    return picture;
}

// Of red, green and blue, unless an alpha differs by more than a step.
inline double psnr(const Picture &a, const Picture &b) {
    double squares = 0;
    for (size_t i = 0; i < a.rgba.size(); i++) {
        const int difference = a.rgba[i] - b.rgba[i];
        if (i % 4 < 3) squares += difference * difference;
        else if (std::abs(difference) > 1) return 0;
    }
    return 10 * std::log10(255.0 * 255 * 3 * a.width * a.height / squares);
}

enum class Encoding { Byte, Rgb565, Half, Float };

struct Layout {
    const char *name;
    slv_format format;
    Encoding encoding;
    // In memory order: 0 to 3 for red to alpha, and 4 for grey.
    std::vector<int> channels;
    bool is_bottom_up = false;
};

inline const Layout layouts[] = {
    {"RGBA8_SRGB", SLV_FORMAT_RGBA8_SRGB, Encoding::Byte, {0, 1, 2, 3}},
    {"BGRA8_SRGB", SLV_FORMAT_BGRA8_SRGB, Encoding::Byte, {2, 1, 0, 3}, true},
    {"RGBA8", SLV_FORMAT_RGBA8, Encoding::Byte, {0, 1, 2, 3}},
    {"RGB8_SRGB", SLV_FORMAT_RGB8_SRGB, Encoding::Byte, {0, 1, 2}},
    {"GREY8_SRGB", SLV_FORMAT_GREY8_SRGB, Encoding::Byte, {4}},
    {"GREY_ALPHA8_SRGB", SLV_FORMAT_GREY_ALPHA8_SRGB, Encoding::Byte, {4, 3}},
    {"RGB565_LE", SLV_FORMAT_RGB565_LE, Encoding::Rgb565, {}},
    {"RGB565_BE", SLV_FORMAT_RGB565_BE, Encoding::Rgb565, {}, true},
    {"GREY32_FLOAT", SLV_FORMAT_GREY32_FLOAT, Encoding::Float, {4}},
    {"RGBA16_FLOAT", SLV_FORMAT_RGBA16_FLOAT, Encoding::Half, {0, 1, 2, 3}, true},
    {"RGBA32_FLOAT", SLV_FORMAT_RGBA32_FLOAT, Encoding::Float, {0, 1, 2, 3}},
};

// A picture in a layout, with padding after each row.
class Stored {
    const Layout &layout;
    int width, height;
    int pixel_bytes = int(slv_format_bytes(layout.format));
    int row_bytes = width * pixel_bytes + 12;
    std::vector<uint8_t> bytes = std::vector<uint8_t>(row_bytes * height);

  public:
    Stored(const Picture &picture, const Layout &as) : layout(as), width(picture.width), height(picture.height) {
        for (int i = 0; i < width * height; i++) store(&picture.rgba[4 * i], pixel(i));
    }

    slv_image image() {
        return {bytes.data(), bytes.size(), uint32_t(width), uint32_t(height), layout.format,
                layout.is_bottom_up ? -row_bytes : row_bytes};
    }

    Picture picture() {
        Picture picture{width, height};
        for (int i = 0; i < width * height; i++) load(pixel(i), &picture.rgba[4 * i]);
        return picture;
    }

  private:
    uint8_t *pixel(int i) {
        return &bytes[(layout.is_bottom_up ? height - 1 - i / width : i / width) * row_bytes + i % width * pixel_bytes];
    }

    void store(const uint8_t *rgba, uint8_t *to) const {
        if (layout.encoding == Encoding::Rgb565) {
            const int word =
                (rgba[0] * 31 + 127) / 255 << 11 | (rgba[1] * 63 + 127) / 255 << 5 | (rgba[2] * 31 + 127) / 255;
            to[layout.format == SLV_FORMAT_RGB565_BE] = uint8_t(word);
            to[layout.format == SLV_FORMAT_RGB565_LE] = uint8_t(word >> 8);
        }
        for (int channel : layout.channels) {
            const float grey = 0.2126f * rgba[0] + 0.7152f * rgba[1] + 0.0722f * rgba[2];
            float value = (channel < 4 ? rgba[channel] : grey) / 255;
            if (layout.encoding == Encoding::Byte) {
                *to++ = uint8_t(value * 255 + 0.5f);
                continue;
            }
            if (channel != 3) value = value <= 0.04045f ? value / 12.92f : std::pow((value + 0.055f) / 1.055f, 2.4f);
            // Scaled so that a float's exponent is a half float's.
            if (layout.encoding == Encoding::Half) value *= 0x1p-112f;
            uint32_t bits;
            std::memcpy(&bits, &value, 4);
            if (layout.encoding == Encoding::Half) bits = (bits + 0x1000) >> 13;
            std::memcpy(to, &bits, channel_bytes());
            to += channel_bytes();
        }
    }

    void load(const uint8_t *from, uint8_t *rgba) const {
        if (layout.encoding == Encoding::Rgb565) {
            const int word = layout.format == SLV_FORMAT_RGB565_LE ? from[1] << 8 | from[0] : from[0] << 8 | from[1];
            rgba[0] = uint8_t(((word >> 11) * 255 + 15) / 31);
            rgba[1] = uint8_t(((word >> 5 & 63) * 255 + 31) / 63);
            rgba[2] = uint8_t(((word & 31) * 255 + 15) / 31);
        }
        for (int channel : layout.channels) {
            float value = *from / 255.0f;
            if (layout.encoding != Encoding::Byte) {
                uint32_t bits = 0;
                std::memcpy(&bits, from, channel_bytes());
                if (layout.encoding == Encoding::Half) bits <<= 13;
                std::memcpy(&value, &bits, 4);
                if (layout.encoding == Encoding::Half) value *= 0x1p112f;
                if (channel != 3)
                    value = value <= 0.0031308f ? 12.92f * value : 1.055f * std::pow(value, 1 / 2.4f) - 0.055f;
            }
            std::fill_n(rgba + channel % 4, channel == 4 ? 3 : 1, uint8_t(value * 255 + 0.5f));
            from += channel_bytes();
        }
    }

    int channel_bytes() const { return pixel_bytes / int(layout.channels.size()); }
};
