// A small OpenGL renderer that knows nothing of Selvedge's edges: the engine that opengl.cpp refines.
#pragma once

#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>

#include <cmath>
#include <cstddef>
#include <string>

#include "scene.hpp"

// Makes an OpenGL 3.3 context current, with no window and no display server.
inline void start_headless_opengl() {
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
    if (!eglInitialize(display, nullptr, nullptr) || !eglBindAPI(EGL_OPENGL_API))
        throw std::runtime_error("no EGL display");
    EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
    if (!context || !eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context)) {
        throw std::runtime_error("no OpenGL 3.3 context");
    }
}

inline GLuint make_program(const char *vertex_source, const char *fragment_source) {
    GLuint program = glCreateProgram();
    for (auto [kind, source] : {std::pair{GL_VERTEX_SHADER, vertex_source}, {GL_FRAGMENT_SHADER, fragment_source}}) {
        const char *parts[] = {"#version 330 core\n", source};
        GLuint shader = glCreateShader(GLenum(kind));
        glShaderSource(shader, 2, parts, nullptr);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    GLint is_linked = 0;
    char log[1024] = "";
    glGetProgramiv(program, GL_LINK_STATUS, &is_linked);
    glGetProgramInfoLog(program, sizeof log, nullptr, log);
    if (!is_linked) throw std::runtime_error(log);
    return program;
}

// Binds a new vertex array with one buffer.
inline GLuint make_vertex_array(const void *vertices, size_t bytes) {
    GLuint array = 0, buffer = 0;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, GLsizeiptr(bytes), vertices, GL_STATIC_DRAW);
    return array;
}

inline void set_attribute(GLuint location, GLint components, GLenum type, size_t stride, size_t offset) {
    glEnableVertexAttribArray(location);
    glVertexAttribPointer(location, components, type, GL_FALSE, GLsizei(stride), reinterpret_cast<void *>(offset));
}

class Engine {
    // It lights as SLV_LIGHTING_PHONG does by default. An engine with other shading gives Selvedge a shader to match.
    GLuint program = make_program(R"(
        uniform mat4 view_projection;
        layout(location = 0) in vec3 in_position;
        layout(location = 1) in vec3 in_normal;
        layout(location = 2) in vec2 in_uv;
        out vec3 position, normal;
        out vec2 uv;
        void main() {
            position = in_position, normal = in_normal, uv = in_uv;
            gl_Position = view_projection * vec4(position, 1);
        })", R"(
        uniform sampler2D weave;
        uniform vec3 eye;
        uniform float blur;
        in vec3 position, normal;
        in vec2 uv;
        out vec4 color;
        void main() {
            vec3 n = normalize(normal), l = normalize(vec3(1, 2, 1)), h = normalize(l + normalize(eye - position));
            vec3 lit = texture(weave, uv, blur).rgb * (0.2 + 0.8 * max(dot(n, l), 0));
            color = vec4(lit + 0.25 * pow(max(dot(n, h), 0), 32), 1);
        })");
    GLuint array = 0;
    GLsizei width = 0, height = 0;

  public:
    explicit Engine(const Scene &scene) {
        array = make_vertex_array(scene.vertices.data(), scene.vertices.size() * sizeof(KnotVertex));
        set_attribute(0, 3, GL_FLOAT, sizeof(KnotVertex), offsetof(KnotVertex, position));
        set_attribute(1, 3, GL_FLOAT, sizeof(KnotVertex), offsetof(KnotVertex, normal));
        set_attribute(2, 2, GL_FLOAT, sizeof(KnotVertex), offsetof(KnotVertex, uv));
        GLuint indices = 0, texture = 0;
        glGenBuffers(1, &indices);
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices);
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, KNOT_INDICES * sizeof(uint16_t), scene.indices.data(), GL_STATIC_DRAW);

        glGenTextures(1, &texture);
        glBindTexture(GL_TEXTURE_2D, texture);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
        const uint8_t *texels = scene.texels.data();
        for (int level = 0, side = WEAVE_SIDE; side > 0; level++, texels += 4 * side * side, side /= 2) {
            glTexImage2D(GL_TEXTURE_2D, level, GL_SRGB8_ALPHA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        }
        glEnable(GL_FRAMEBUFFER_SRGB);
        glEnable(GL_CULL_FACE);
    }

    // Draws one sample a pixel into a new framebuffer, `scale` times the frame's size but with textures no sharper.
    void draw(const slv_frame &frame, int scale) {
        width = GLsizei(frame.target.width) * scale, height = GLsizei(frame.target.height) * scale;
        GLuint framebuffer = 0;
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        attach(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8);
        attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24);
        glViewport(0, 0, width, height);
        glClearBufferfv(GL_COLOR, 0, frame.background);
        glClear(GL_DEPTH_BUFFER_BIT);

        glEnable(GL_DEPTH_TEST);
        glUseProgram(program);
        glUniformMatrix4fv(glGetUniformLocation(program, "view_projection"), 1, GL_FALSE, frame.view_projection);
        glUniform3fv(glGetUniformLocation(program, "eye"), 1, frame.eye);
        glUniform1f(glGetUniformLocation(program, "blur"), std::log2(float(scale)));
        glBindVertexArray(array);
        glDrawElements(GL_TRIANGLES, KNOT_INDICES, GL_UNSIGNED_SHORT, nullptr);
    }

    // BGRA, from the bottom row up.
    std::vector<uint8_t> read() const {
        std::vector<uint8_t> pixels(4 * size_t(width) * size_t(height));
        glReadPixels(0, 0, width, height, GL_BGRA, GL_UNSIGNED_BYTE, pixels.data());
        if (GLenum error = glGetError()) throw std::runtime_error("OpenGL error " + std::to_string(error));
        return pixels;
    }

  private:
    void attach(GLenum place, GLenum format) const {
        GLuint buffer = 0;
        glGenRenderbuffers(1, &buffer);
        glBindRenderbuffer(GL_RENDERBUFFER, buffer);
        glRenderbufferStorage(GL_RENDERBUFFER, format, width, height);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, place, GL_RENDERBUFFER, buffer);
    }
};
