// Vectors and matrices, with OpenGL's conventions.
#pragma once

#include <array>
#include <cmath>

constexpr float PI = 3.14159265f;

struct Vec3 {
    float x, y, z;
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(Vec3 a, float factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
inline float dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vec3 cross(Vec3 a, Vec3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }
inline float length(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 normalize(Vec3 a) { return a * (1 / length(a)); }
inline Vec3 mix(Vec3 a, Vec3 b, float share) { return a + (b - a) * share; }

// Four columns of four.
using Matrix = std::array<float, 16>;

inline Matrix operator*(const Matrix &a, const Matrix &b) {
    Matrix product{};
    for (int i = 0; i < 16; i++)
        for (int k = 0; k < 4; k++) product[i] += a[4 * k + i % 4] * b[i / 4 * 4 + k];
    return product;
}

inline Matrix from_axes(Vec3 x, Vec3 y, Vec3 z, Vec3 origin) {
    return {x.x, x.y, x.z, 0, y.x, y.y, y.z, 0, z.x, z.y, z.z, 0, origin.x, origin.y, origin.z, 1};
}

inline Matrix place(Vec3 at, float scale = 1) { return from_axes({scale, 0, 0}, {0, scale, 0}, {0, 0, scale}, at); }

// About an axis of unit length, by Rodrigues' formula.
inline Matrix rotation(Vec3 axis, float angle) {
    const auto turn = [&](Vec3 v) {
        return v * std::cos(angle) + cross(axis, v) * std::sin(angle) + axis * (dot(axis, v) * (1 - std::cos(angle)));
    };
    return from_axes(turn({1, 0, 0}), turn({0, 1, 0}), turn({0, 0, 1}), {});
}

struct View {
    Vec3 eye, back, right, up;

    View(Vec3 from, Vec3 towards)
        : eye(from), back(normalize(from - towards)), right(normalize(cross({0, 1, 0}, back))),
          up(cross(back, right)) {}

    Matrix matrix() const {
        return from_axes({right.x, up.x, back.x}, {right.y, up.y, back.y}, {right.z, up.z, back.z},
                         {-dot(right, eye), -dot(up, eye), -dot(back, eye)});
    }
};

inline Matrix perspective(float field_of_view, float aspect, float z_near, float z_far) {
    Matrix matrix{};
    matrix[5] = 1 / std::tan(field_of_view / 2);
    matrix[0] = matrix[5] / aspect;
    matrix[10] = (z_far + z_near) / (z_near - z_far);
    matrix[11] = -1;
    matrix[14] = 2 * z_far * z_near / (z_near - z_far);
    return matrix;
}

// Of a cube about the eye.
inline Matrix orthographic(float half_side) {
    return from_axes({1 / half_side, 0, 0}, {0, 1 / half_side, 0}, {0, 0, -1 / half_side}, {});
}

// The same value from 0 to 1 for the same two numbers.
inline float noise(unsigned a, unsigned b) {
    unsigned bits = a * 0x9E3779B1u + b * 0x85EBCA77u + 1;
    for (int round = 0; round < 2; round++) bits = (bits ^ bits >> 15) * 0x2C1B3C6Du;
    return float(bits >> 8) / (1 << 24);
}
