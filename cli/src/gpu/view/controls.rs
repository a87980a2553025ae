//! What the keys and the mouse change.

use glam::{DQuat, DVec3};
use selvedge::Method;
use selvedge::scene::{Camera, Lens};
use winit::event::{MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

use crate::flags::values::{self, NamedMethod};

/// For the keys from 1 on. The first three are drawn on the GPU.
const METHODS: [&str; 9] =
    ["none", "msaa:4", "adaptive:16", "adaptive:16", "msaa:16", "surfaces:8", "tgaa:16", "aggregate", "fine"];
const RADIANS_A_PIXEL: f64 = 0.005;
/// An arrow does what a drag of this length does.
const PIXELS_A_KEY: f64 = 20.0;
/// What one notch of the wheel leaves of the distance.
const ZOOM_STEP: f64 = 0.9;
const PIXELS_A_NOTCH: f64 = 40.0;

pub(super) struct Controls {
    pub view: Camera,
    first_view: Camera,
    /// The vertical, which the camera goes round.
    up: DVec3,
    /// In notches of the wheel, and limited so that the eye never reaches its target.
    nearness: f64,
    pub method: NamedMethod,
    pub on_gpu: bool,
    pub shows_importance: bool,
    pub magnifies: bool,
    pub pointer: Option<[f64; 2]>,
    /// The button that is held.
    drag: Option<MouseButton>,
    holds_shift: bool,
    /// Of the window, in pixels.
    pub size: [u32; 2],
    pub quits: bool,
}

impl Controls {
    pub fn new(view: Camera, up: DVec3, size: [u32; 2], method: NamedMethod) -> Self {
        Self {
            view,
            first_view: view,
            up,
            nearness: 0.0,
            on_gpu: matches!(method.method, Method::None | Method::Msaa(4) | Method::Adaptive(_)),
            method,
            shows_importance: false,
            magnifies: false,
            pointer: None,
            drag: None,
            holds_shift: false,
            size,
            quits: false,
        }
    }

    /// Returns whether the picture changes.
    pub fn follow(&mut self, event: &WindowEvent) -> bool {
        match event {
            WindowEvent::CloseRequested => self.quits = true,
            WindowEvent::Resized(_) | WindowEvent::Occluded(false) => {}
            WindowEvent::ModifiersChanged(modifiers) => {
                self.holds_shift = modifiers.state().shift_key();
                return false;
            }
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } if event.state.is_pressed() => {
                self.press(event.logical_key.as_ref());
            }
            WindowEvent::MouseInput { state, button, .. } => {
                self.drag = state.is_pressed().then_some(*button);
                return false;
            }
            WindowEvent::CursorMoved { position, .. } => {
                let before = self.pointer.replace([position.x, position.y]).filter(|_| self.drag.is_some());
                let Some([x, y]) = before else { return self.magnifies };
                self.pull(position.x - x, position.y - y);
            }
            WindowEvent::MouseWheel { delta, .. } => self.zoom(match delta {
                MouseScrollDelta::LineDelta(_, notches) => f64::from(*notches),
                MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_A_NOTCH,
            }),
            _ => return false,
        }
        true
    }

    fn press(&mut self, key: Key<&str>) {
        match key {
            Key::Named(NamedKey::Escape) | Key::Character("q" | "Q") => self.quits = true,
            Key::Named(NamedKey::ArrowLeft) => self.pull(PIXELS_A_KEY, 0.0),
            Key::Named(NamedKey::ArrowRight) => self.pull(-PIXELS_A_KEY, 0.0),
            Key::Named(NamedKey::ArrowUp) => self.pull(0.0, PIXELS_A_KEY),
            Key::Named(NamedKey::ArrowDown) => self.pull(0.0, -PIXELS_A_KEY),
            Key::Character("+" | "=") => self.zoom(1.0),
            Key::Character("-") => self.zoom(-1.0),
            Key::Character("i" | "I") => self.shows_importance ^= true,
            Key::Character("m" | "M") => self.magnifies ^= true,
            Key::Character("r" | "R") => {
                self.view = self.first_view;
                self.nearness = 0.0;
            }
            Key::Character(digit) => {
                let index = digit.parse::<usize>().unwrap_or(0).wrapping_sub(1);
                if let Some(Ok(method)) = METHODS.get(index).map(|name| values::method(name)) {
                    self.method = method;
                    self.on_gpu = index < 3;
                }
            }
            _ => {}
        }
    }

    /// Drags the model by so many pixels.
    fn pull(&mut self, right: f64, down: f64) {
        if self.holds_shift || matches!(self.drag, Some(MouseButton::Right | MouseButton::Middle)) {
            self.pan(right, down);
        } else {
            self.orbit(-right * RADIANS_A_PIXEL, down * RADIANS_A_PIXEL);
        }
    }

    /// What is as far away as the target stays under the pointer.
    fn pan(&mut self, right: f64, down: f64) {
        let view = &mut self.view;
        let [width, height] = self.size.map(|side| f64::from(side.max(1)));
        let units_a_pixel = 2.0 * view.half_height_at(view.eye.distance(view.target), width / height) / height;
        let [rightward, upward, _] = view.axes();
        let step = (upward * down - rightward * right) * units_a_pixel;
        view.eye += step;
        view.target += step;
    }

    /// Round the vertical, and up. It stops short of the poles.
    fn orbit(&mut self, round: f64, up: f64) {
        let Camera { eye, target, .. } = self.view.orbited(self.up, round);
        let back = eye - target;
        let elevation = back.normalize().dot(self.up).clamp(-1.0, 1.0).asin();
        let axis = back.cross(self.up).try_normalize().unwrap_or(self.up.any_orthonormal_vector());
        let turn = DQuat::from_axis_angle(axis, (elevation + up).clamp(-1.55, 1.55) - elevation);
        self.view.eye = target + turn * back;
        self.view.up = self.up;
    }

    fn zoom(&mut self, notches: f64) {
        let nearness = (self.nearness + notches).clamp(-60.0, 90.0);
        let view = &mut self.view;
        let factor = ZOOM_STEP.powf(nearness - self.nearness);
        match &mut view.lens {
            Lens::Orthographic { half_height } => *half_height *= factor,
            _ => view.eye = view.target + (view.eye - view.target) * factor,
        }
        self.nearness = nearness;
        view.near = None;
        view.far = None;
    }
}
