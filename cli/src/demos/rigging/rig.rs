//! Masts, yards, sails and ropes.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use super::hull::rail;
use crate::demos::shape::{Shape, steps};
use crate::demos::stage::rgb;

const SIDES: [f32; 2] = [1.0, -1.0];
const STAY_RADIUS: f32 = 0.05;
const SHROUD_RADIUS: f32 = 0.032;
const LINE_RADIUS: f32 = 0.02;
const RATLINE_RADIUS: f32 = 0.014;
const RATLINE_SPACING: f32 = 0.42;
const TAR: u32 = 0x2a211c;
const SPAR: u32 = 0xa8743e;
const CANVAS: u32 = 0xfff4dc;
/// The yards are braced round from square by this much.
const BRACE_RADIANS: f32 = 0.06;
/// Each yard's height and half length, as shares of its mast's height.
const YARDS: [(f32, f32); 4] = [(0.39, 0.235), (0.6, 0.19), (0.775, 0.14), (0.91, 0.095)];
const BOWSPRIT: [Vec3; 2] = [vec3(15.0, 4.6, 0.0), vec3(30.0, 9.5, 0.0)];

#[derive(Clone, Copy)]
struct Mast {
    x: f32,
    height: f32,
}

const FORE: Mast = Mast { x: 10.5, height: 32.0 };
const MAIN: Mast = Mast { x: -1.0, height: 35.5 };
const MIZZEN: Mast = Mast { x: -11.5, height: 28.0 };

impl Mast {
    /// The point at a share of the height. Masts lean a little aft.
    fn at(self, share: f32) -> Vec3 {
        vec3(self.x - 0.04 * self.height * share, self.height * share, 0.0)
    }

    /// `across` runs from -1 to 1.
    fn yard(self, (share, half_length): (f32, f32), across: f32) -> Vec3 {
        self.at(share) + wind() * 0.5 + wind().cross(Vec3::Y) * across * half_length * self.height
    }
}

/// The way that the square sails face.
fn wind() -> Vec3 {
    vec3(BRACE_RADIANS.cos(), 0.0, BRACE_RADIANS.sin())
}

fn bowsprit(share: f32) -> Vec3 {
    BOWSPRIT[0].lerp(BOWSPRIT[1], share)
}

#[derive(Default)]
pub(super) struct Rigging {
    pub spars: Shape,
    pub canvas: Shape,
    pub ropes: Shape,
}

impl Rigging {
    pub fn new() -> Self {
        let mut rig = Self::default();
        for (mast, astern) in [(FORE, MAIN), (MAIN, MIZZEN), (MIZZEN, Mast { x: -18.5, height: 8.0 })] {
            rig.step_mast(mast);
            rig.cross_yards(mast, astern);
            rig.fly_flag(mast.at(1.0), 3.6, 0.45);
        }
        for (mast, ahead) in [(MAIN, FORE), (MIZZEN, MAIN)] {
            for (top, foot) in [(0.43, 0.16), (0.68, 0.42), (0.84, 0.66), (0.97, 0.82)] {
                rig.rope(mast.at(top), ahead.at(foot), STAY_RADIUS * (1.2 - top), 0.02);
            }
        }
        rig.set_headsails();
        rig.set_spanker();
        rig
    }

    /// `sag` is a share of the length.
    fn rope(&mut self, from: Vec3, to: Vec3, radius: f32, sag: f32) {
        let droop = Vec3::NEG_Y * 4.0 * sag * from.distance(to);
        let segments = if sag == 0.0 { 1 } else { 10 };
        self.ropes.tube([4, segments], |t| (from.lerp(to, t) + droop * t * (1.0 - t), radius, rgb(TAR)));
    }

    fn step_mast(&mut self, mast: Mast) {
        self.spars.pole(mast.at(0.05), mast.at(0.47), [0.42, 0.3], rgb(0xe8d8b0));
        self.spars.pole(mast.at(0.47), mast.at(0.72), [0.25, 0.17], rgb(SPAR));
        self.spars.pole(mast.at(0.72), mast.at(1.0), [0.15, 0.06], rgb(SPAR));
        self.spars.block(mast.at(0.43) - Vec3::X * 0.4, vec3(2.0, 0.18, 3.0), rgb(TAR));
        self.spars.block(mast.at(0.68) - Vec3::X * 0.2, vec3(0.9, 0.12, 1.7), rgb(TAR));
        for side in SIDES {
            let chains = |aft: f32| rail(mast.x - aft, side) + Vec3::Z * side * 0.4;
            let platform = |share: f32, width: f32| [0.2, -0.8].map(|x| mast.at(share) + vec3(x, 0.0, side) * width);
            self.shrouds([chains(0.2), chains(4.4)], mast.at(0.43), 7);
            self.shrouds(platform(0.43, 1.45), mast.at(0.68), 4);
            self.shrouds(platform(0.68, 0.8), mast.at(0.86), 3);
            for (aft, share) in [(5.0, 0.68), (5.5, 0.84), (6.0, 0.97)] {
                self.rope(chains(aft), mast.at(share), LINE_RADIUS * 1.3, 0.0);
            }
        }
    }

    /// A fan of ropes from a row of feet to the masthead, with ratlines across it as rungs.
    fn shrouds(&mut self, feet: [Vec3; 2], head: Vec3, count: u32) {
        let heads = [head + Vec3::X * 0.2, head - Vec3::X * 0.4].map(|at| at.with_z(0.25 * feet[0].z.signum()));
        let point = |across: f32, up: f32| feet[0].lerp(feet[1], across).lerp(heads[0].lerp(heads[1], across), up);
        for across in steps(count - 1) {
            self.rope(point(across, 0.0), point(across, 1.0), SHROUD_RADIUS * (0.4 + 0.09 * count as f32), 0.0);
            self.spars.pole(point(across, 0.0) - Vec3::Y * 0.2, point(across, 0.03), [0.09; 2], rgb(TAR));
        }
        for up in steps((feet[0].distance(head) / RATLINE_SPACING) as u32).filter(|up| (0.05..0.94).contains(up)) {
            let gaps = count - 1;
            let slack = |across: f32| Vec3::NEG_Y * 0.04 * (PI * across * gaps as f32).sin().abs();
            self.ropes.tube([4, 2 * gaps], |across| (point(across, up) + slack(across), RATLINE_RADIUS, rgb(TAR)));
        }
    }

    fn cross_yards(&mut self, mast: Mast, astern: Mast) {
        for (tier, yard) in YARDS.into_iter().enumerate() {
            for side in SIDES {
                let middle = mast.yard(yard, 0.0);
                let arm = mast.yard(yard, side);
                self.spars.pole(middle, arm, [0.06 + 0.6 * yard.1, 0.07], rgb(0x4a3220));
                self.rope(arm, mast.at(yard.0 + 0.075), LINE_RADIUS, 0.0);
                self.rope(arm, astern.at(yard.0 * 0.85), LINE_RADIUS, 0.035);
                self.rope(arm, middle - wind() * 0.4, RATLINE_RADIUS, 0.12);
                self.rope(
                    mast.yard(yard, 0.3 * side),
                    rail(mast.x - 1.0 - tier as f32 * 0.4, side),
                    RATLINE_RADIUS,
                    0.0,
                );
            }
        }
        self.furl_sail(mast, YARDS[0]);
        for pair in YARDS.windows(2) {
            self.set_square_sail(mast, pair[1], pair[0]);
        }
    }

    /// The lowest sails hang in bundles under their yards, which leaves the shrouds in view.
    fn furl_sail(&mut self, mast: Mast, yard: (f32, f32)) {
        self.canvas.tube([8, 48], |t| {
            let radius = (PI * t).sin().max(0.0).sqrt() * (0.2 + 0.2 * (6.0 * PI * t).sin().abs()) + 0.02;
            (mast.yard(yard, 0.93 * (2.0 * t - 1.0)) + (wind() * 0.5 - Vec3::Y) * radius, radius, rgb(CANVAS))
        });
    }

    fn set_square_sail(&mut self, mast: Mast, head: (f32, f32), foot: (f32, f32)) {
        let depth = (head.0 - foot.0) * mast.height;
        let point = |u: f32, v: f32| {
            let across = 0.93 * (1.0 - 2.0 * u);
            let arch = (PI * u).sin();
            let belly = (PI * (0.25 * arch + (1.0 - 0.25 * arch) * v)).sin() * (0.45 + 0.55 * arch);
            let flat = mast.yard(foot, across).lerp(mast.yard(head, across), v);
            flat + depth * (wind() * 0.27 * belly + Vec3::Y * 0.16 * arch * (1.0 - v))
        };
        self.sew((head.1 * 60.0) as u32 + 3, point);
        for u in [0.2, 0.4, 0.6, 0.8] {
            self.ropes.tube([3, 12], |v| (point(u, v) + wind() * 0.05, RATLINE_RADIUS, rgb(0x8a7454)));
        }
        for tie in steps(24).map(|u| point(u, 0.75) + wind() * 0.06) {
            self.ropes.tube([3, 1], |t| (tie + (wind() * 0.25 - Vec3::Y * 0.5) * t, RATLINE_RADIUS, rgb(0x8a7454)));
        }
    }

    /// A sail of upright cloths, each a slightly different shade.
    fn sew(&mut self, cloths: u32, point: impl Fn(f32, f32) -> Vec3) {
        for cloth in 0..cloths {
            let color = rgb(CANVAS) * (0.95 + 0.05 * (2.4 * cloth as f32).sin());
            self.canvas.sheet([2, 12], |u, v| (point((cloth as f32 + u) / cloths as f32, v), color));
        }
    }

    fn set_headsails(&mut self) {
        self.spars.pole(BOWSPRIT[0], BOWSPRIT[1], [0.36, 0.09], rgb(SPAR));
        let striker = bowsprit(0.58) - Vec3::Y * 2.8;
        self.spars.pole(bowsprit(0.58), striker, [0.08, 0.05], rgb(TAR));
        for (from, to) in [(bowsprit(0.98), striker), (bowsprit(0.78), striker), (striker, vec3(16.6, 3.0, 0.0))] {
            self.rope(from, to, SHROUD_RADIUS, 0.0);
        }
        for side in SIDES {
            self.rope(bowsprit(0.9), rail(14.5, side), LINE_RADIUS, 0.02);
        }
        self.rope(bowsprit(0.99), FORE.at(0.97), LINE_RADIUS, 0.0);
        self.rope(bowsprit(0.2), FORE.at(0.43), STAY_RADIUS, 0.0);
        for (out, up) in [(0.42, 0.52), (0.68, 0.69), (0.93, 0.85)] {
            let foot = bowsprit(out);
            let top = FORE.at(up);
            let tack = foot.lerp(top, 0.05);
            let peak = foot.lerp(top, 0.68);
            let clew = foot + vec3(-4.4 - 2.2 * out, 1.2, 0.7);
            self.rope(foot, top, SHROUD_RADIUS, 0.0);
            self.rope(clew, rail(12.0 + 3.0 * out, 1.0), LINE_RADIUS, 0.03);
            self.sew(6, |u, v| {
                let belly = Vec3::Z * (PI * u).sin() * (1.0 - v) * (0.3 + 2.0 * v);
                clew.lerp(tack, u).lerp(peak, v) + belly
            });
        }
    }

    fn set_spanker(&mut self) {
        let tack = MIZZEN.at(0.28);
        let throat = MIZZEN.at(0.42);
        let clew = tack + vec3(-10.5, 0.8, 1.6);
        let peak = throat + vec3(-7.5, 5.2, 1.8);
        self.spars.pole(tack, clew, [0.17, 0.1], rgb(SPAR));
        self.spars.pole(throat, peak, [0.14, 0.08], rgb(SPAR));
        self.sew(10, |u, v| {
            clew.lerp(tack, u).lerp(peak.lerp(throat, u), v) + Vec3::Z * (PI * u).sin() * (PI * v).sin()
        });
        for (from, to) in [(peak, MIZZEN.at(0.68)), (peak.midpoint(throat), MIZZEN.at(0.64)), (clew, rail(-18.8, 1.0))]
        {
            self.rope(from, to, LINE_RADIUS, 0.01);
        }
    }

    fn fly_flag(&mut self, hoist: Vec3, length: f32, half_height: f32) {
        self.canvas.sheet([20, 2], |u, v| {
            let flutter = vec3(0.0, 0.15 * (7.0 * u).sin(), 0.35 * (10.0 * u).sin()) * u;
            let rise = half_height * ((2.0 * v - 1.0) * (1.0 - 0.9 * u) - 1.0);
            (hoist + vec3(length * u, rise, 0.0) + flutter, rgb(0xe03428))
        });
    }
}
