"""Plays examples/game on an X server of its own, and holds the screen to the scene's geometry.

Usage: game.py PROGRAM FOLDER. The first screenshot is left in the folder as game.ppm.
"""

import math
import os
import struct
import subprocess
import sys
import time

WIDTH, HEIGHT = 960, 540
# The scene as the example sets it up.
EYE, LOOK_AT, FIELD_OF_VIEW = (0, 5, 13), (0, 1, 0), 0.7
BALL, BALL_RADIUS = (2.5, 0.6, 3.5), 0.6
TOWARDS_SUN = (-4, 3, 1)
ROWS = ["none", "adaptive", "msaa", "surfaces", "tgaa", "aggregate", "fine", "shadows", "particles", "paused"]


def along(start, direction, distance):
    return [s + d * distance for s, d in zip(start, direction)]


def dot(a, b):
    return sum(x * y for x, y in zip(a, b))


def unit(vector):
    return [x / math.sqrt(dot(vector, vector)) for x in vector]


FORWARD = unit(along(LOOK_AT, EYE, -1))
UP = (0, -FORWARD[2], FORWARD[1])
FOCAL_LENGTH = HEIGHT / 2 / math.tan(FIELD_OF_VIEW / 2)


def project(point):
    offset = along(point, EYE, -1)
    scale = FOCAL_LENGTH / dot(offset, FORWARD)
    return int(WIDTH / 2 + offset[0] * scale), int(HEIGHT / 2 - dot(offset, UP) * scale)


def pixels_outside_ball(x, y):
    """How far the ray through a pixel's centre passes from the ball, or inside it if negative."""
    ray = unit(along(along((x + 0.5 - WIDTH / 2, 0, 0), UP, HEIGHT / 2 - y - 0.5), FORWARD, FOCAL_LENGTH))
    offset = along(BALL, EYE, -1)
    reach = dot(offset, ray)
    return (math.sqrt(dot(offset, offset) - reach * reach) - BALL_RADIUS) * FOCAL_LENGTH / reach


def around(point, radius):
    x, y = project(point)
    return [(x + i, y + j) for i in range(-radius, radius + 1) for j in range(-radius, radius + 1)]


class Screenshot:
    """Xvfb keeps its screen in an XWD file."""

    def __init__(self):
        with open(f"{folder}/Xvfb_screen0", "rb") as file:
            data = file.read()
        header = struct.unpack(">25I", data[:100])
        self.bgrx = data[header[0] + 12 * header[19] :]

    def __getitem__(self, pixel):
        start = 4 * (pixel[1] * WIDTH + pixel[0])
        return tuple(self.bgrx[start : start + 3][::-1])

    def brightness(self, pixels):
        return sum(sum(self[pixel]) for pixel in pixels) / (3 * len(pixels))

    def is_blue(self, pixel):
        red, _, blue = self[pixel]
        return blue > red + 40

    def scene(self):
        """All that is to the right of the panel."""
        return [self.bgrx[4 * (y * WIDTH + 200) : 4 * (y + 1) * WIDTH] for y in range(HEIGHT)]

    def save(self, path):
        rgb = bytearray(3 * WIDTH * HEIGHT)
        for channel in range(3):
            rgb[channel::3] = self.bgrx[2 - channel :: 4]
        with open(path, "wb") as file:
            file.write(b"P6 %d %d 255\n" % (WIDTH, HEIGHT) + rgb)


def expect(holds, claim):
    if not holds:
        sys.exit(f"FAILED: {claim}")
    print(f"ok: {claim}")


def wait_for(what, holds):
    """A screenshot of which something holds, and that the game was not in the middle of changing."""
    deadline = time.monotonic() + 120
    while game.poll() is None and time.monotonic() < deadline:
        if holds(Screenshot()):
            time.sleep(0.1)
            return Screenshot()
        time.sleep(0.05)
    sys.exit(f"FAILED: the game never showed {what}")


def xdotool(*words):
    subprocess.run(["xdotool", *map(str, words)], check=True)


def move_mouse(x, y):
    """SDL asks where the pointer is only after a relative motion."""
    xdotool("mousemove", x - 1, y, "mousemove_relative", 1, 0)


def control(row):
    """In Dear ImGui's default style, a title bar and a control are 19 pixels high, padding is 8, and spacing 4."""
    return 10 + 8 + 9, 10 + 19 + 8 + 23 * ROWS.index(row) + 9


def click(row):
    """Dear ImGui looks at the mouse once a frame, so each step waits until the control shows it."""
    x, y = control(row)
    rim = (x - 2, y - 7)
    idle = Screenshot()[rim]
    move_mouse(x, y)
    hovered = wait_for(f"the mouse over {row}", lambda shot: shot[rim] != idle)[rim]
    xdotool("mousedown", 1)
    pressed = wait_for(f"{row} pressed", lambda shot: shot[rim] != hovered)[rim]
    xdotool("mouseup", 1)
    wait_for(f"{row} released", lambda shot: shot[rim] != pressed)
    move_mouse(WIDTH - 5, 5)
    return wait_for(f"the mouse gone from {row}", lambda shot: shot[rim] != hovered)


def check_ball(shot, name):
    distances = {pixel: pixels_outside_ball(*pixel) for pixel in around(BALL, 55)}
    # Shadows are bluish too, but less so than the ball.
    wrong = [pixel for pixel, gap in distances.items() if abs(gap) > 1.5 and shot.is_blue(pixel) != (gap < 0)]
    expect(len(wrong) < 20, f"{name}: the ball is where rays meet it, but for {len(wrong)} pixels")


def mixed_share(shot):
    """Of the pixels that its upper left outline halves, those whose red is between the ball's and the floor's."""
    centre = project(BALL)
    upper_left = [(x, y) for x, y in around(BALL, 55) if x < centre[0] and y < centre[1]]
    halved = [pixel for pixel in upper_left if abs(pixels_outside_ball(*pixel)) < 0.2]
    mixed = 0
    for x, y in halved:
        ball, edge, floor = (shot[x + step, y + step][0] for step in (2, 0, -1))
        mixed += 0.2 < (edge - ball) / max(floor - ball, 1) < 0.85
    return mixed / len(halved)


def play():
    first = wait_for("its panel", lambda shot: shot[control("adaptive")] == (66, 150, 250))
    first.save(f"{folder}/game.ppm")
    expect(max(first[120, control("none")[1]]) < 35, "the panel is dark, and marks the adaptive method")
    check_ball(first, "adaptive")
    paving = [first[pixel][0] for pixel in around((-1.5, 0, 5), 20)]
    expect(max(paving) - min(paving) > 40, "the floor has a texture")

    # There is no window manager to do this.
    xdotool("search", "--name", "^Selvedge$", "windowfocus")
    unshadowed = click("shadows")
    under_ball = along(BALL, TOWARDS_SUN, -BALL[1] / TOWARDS_SUN[1])
    shaded = around(along(under_ball, (1, 0, 0), 0.4), 4)
    sunny = around(along(under_ball, (0, 0, 1), 1.1), 4)
    expect(first.brightness(shaded) < 0.7 * unshadowed.brightness(shaded), "the ball casts a shadow away from the sun")
    expect(first.brightness(sunny) == unshadowed.brightness(sunny), "the floor beside that shadow is lit")

    cold = click("particles")
    flames = around((0, 1.8, 0), 6)
    expect(unshadowed.brightness(flames) > cold.brightness(flames) + 30, "flames rise from the brazier")
    bowl = around((0, 1.2, 0.86), 5)
    expect(all(unshadowed[pixel] == cold[pixel] for pixel in bowl), "its near wall hides the particles inside it")

    expect(mixed_share(cold) > 0.7, f"adaptive: {mixed_share(cold):.0%} of the ball's outline is mixed with the floor")
    previous = cold
    for method in ["msaa", "surfaces", "tgaa", "aggregate", "fine", "none"]:
        shot = click(method)
        check_ball(shot, method)
        share = mixed_share(shot)
        is_as_expected = share < 0.3 if method == "none" else share > 0.7
        expect(is_as_expected and shot.scene() != previous.scene(), f"{method}: {share:.0%} of its outline is mixed")
        previous = shot

    click("paused")
    wait_for("any motion", lambda shot: shot.scene() != previous.scene())
    xdotool("keydown", "Left")
    wait_for("the ball rolling left", lambda shot: shot.is_blue(project(along(BALL, (1, 0, 0), -1.5))))
    xdotool("keyup", "Left", "key", "Escape")
    expect(game.wait(120) == 0, "the scene moves, the ball rolls, and Escape ends the game")


program, folder = sys.argv[1:]
server = subprocess.Popen(
    ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", folder, "-nocursor", "-noreset"],
    stdout=subprocess.PIPE,
)
try:
    display = server.stdout.readline().decode().strip()
    expect(display, "Xvfb starts")
    os.environ.update(DISPLAY=f":{display}", SDL_VIDEODRIVER="x11", SDL_FRAMEBUFFER_ACCELERATION="0")
    game = subprocess.Popen([program, "--paused"])
    try:
        play()
    finally:
        game.kill()
finally:
    server.terminate()
    server.wait()
