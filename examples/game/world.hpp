// The game: roll the ball round a courtyard and collect the rings. Nothing here knows how it is drawn.
#pragma once

#include <algorithm>
#include <vector>

#include "vectors.hpp"

struct Particle {
    Vec3 position, color;
    float radius;
};

struct World {
    static constexpr float BALL_RADIUS = 0.6f, FLOOR_RADIUS = 7;
    static constexpr int TOKEN_COUNT = 7;

    float seconds = 0;
    Vec3 ball = {2.5f, BALL_RADIUS, 3.5f};
    Vec3 velocity = {};
    Matrix ball_turn = place({});
    std::vector<Vec3> columns, tokens;
    int score = 0;

    World() {
        for (int i = 0; i < 6; i++) columns.push_back(on_circle(PI + 0.55f * (float(i) - 2.5f), 6.1f));
        for (int i = 0; i < TOKEN_COUNT; i++) tokens.push_back(on_circle(1.5f + 0.75f * float(i), 4.2f));
    }

    void advance(float elapsed, Vec3 push) {
        seconds += elapsed;
        velocity = (velocity + push * (9 * elapsed)) * std::exp(-0.8f * elapsed);
        ball = ball + velocity * elapsed;
        if (const float speed = length(velocity); speed > 1e-3f)
            ball_turn = rotation(normalize(cross({0, 1, 0}, velocity)), speed * elapsed / BALL_RADIUS) * ball_turn;

        for (Vec3 column : columns) bounce_off(column, 0.4f);
        bounce_off({}, 0.8f);
        if (length(from({})) > FLOOR_RADIUS - BALL_RADIUS) bounce_off(normalize(from({})) * (FLOOR_RADIUS + 1), 1);

        for (Vec3 &token : tokens) {
            if (length(from(token)) > BALL_RADIUS + 0.3f) continue;
            score++;
            token = on_circle(2 * PI * noise(score, 0), 2 + 3 * noise(score, 1));
        }
    }

    // Flames, and a few sparks that fly further. Each starts again in the brazier when it has faded.
    std::vector<Particle> fire() const {
        std::vector<Particle> particles;
        for (unsigned i = 0; i < 260; i++) {
            const bool is_spark = i % 4 == 0;
            const float lives = seconds * (is_spark ? 0.35f : 0.9f) + noise(i, 0);
            const float age = lives - std::floor(lives);
            const float angle = 2 * PI * noise(i, unsigned(lives) + 2) + 1.5f * age;
            const float spread = std::sqrt(noise(i, 1)) * (is_spark ? 0.3f + 1.2f * age : 0.5f * (1 - 0.8f * age));
            const Vec3 position = on_circle(angle, spread) + Vec3{0, 1.1f + (is_spark ? 3.6f : 1.8f) * age, 0};
            const Vec3 glow = mix({1, 0.36f, 0.05f}, {1, 0.08f, 0.01f}, age) * (1 - age);
            particles.push_back({position, glow * (is_spark ? 6 : 0.45f), is_spark ? 0.05f : 0.42f - 0.22f * age});
        }
        return particles;
    }

  private:
    static Vec3 on_circle(float angle, float radius) { return {radius * std::sin(angle), 0, radius * std::cos(angle)}; }

    // The way along the floor from a point to the ball.
    Vec3 from(Vec3 point) const { return {ball.x - point.x, 0, ball.z - point.z}; }

    void bounce_off(Vec3 centre, float radius) {
        const float overlap = radius + BALL_RADIUS - length(from(centre));
        if (overlap <= 0) return;
        const Vec3 normal = normalize(from(centre));
        ball = ball + normal * overlap;
        velocity = velocity - normal * (1.7f * std::min(dot(velocity, normal), 0.0f));
    }
};
