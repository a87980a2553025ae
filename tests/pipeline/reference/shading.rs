//! The built-in shaders, from their documentation.

use glam::{DVec2, DVec3, DVec4, Vec3};
use selvedge::{Blend, DepthRange, Frame, Lighting, ShadowMap};

use super::texture::{bilinear, sample, sample_cube, texel};
use super::vertices::matrix;
use super::{Loose, Triangle, Vertex};

/// Small moves of the point, in pixels, and of the filter's width. What they change, rounding may.
const NUDGES: [(DVec2, f64); 3] =
    [(DVec2::new(0.0, -0.008), 1.0), (DVec2::new(-0.007, 0.004), 1.002), (DVec2::new(0.007, 0.004), 0.998)];

pub fn shade(frame: &Frame, triangle: &Triangle, point: DVec2) -> Loose<DVec4> {
    let [a, b, c] = NUDGES.map(|(nudge, width)| {
        let albedo = albedo(triangle, point + nudge, width);
        let color = match triangle.draw.lighting {
            Lighting::Unlit => albedo.truncate(),
            Lighting::Phong => phong(frame, triangle, point + nudge, albedo.truncate()),
            _ => unimplemented!("a caller's shader"),
        };
        let color = if frame.signed_colors { color } else { color.max(DVec3::ZERO) };
        let is_opaque = triangle.draw.blend == Blend::Opaque && triangle.draw.blend_function.is_none();
        color.extend(if is_opaque { 1.0 } else { albedo.w.clamp(0.0, 1.0) })
    });
    Loose { value: (a + b + c) / 3.0, slack: (a.max(b).max(c) - a.min(b).min(c)).max_element() }
}

/// The core fits a plane to alpha around a fragment, and the triangle's outline bends that plane.
pub fn survives_alpha_test(triangle: &Triangle, point: DVec2, is_doubtful: &mut bool) -> bool {
    let Some(cutoff) = triangle.draw.alpha_cutoff else { return true };
    let margin = albedo(triangle, point, 1.0).w - f64::from(cutoff);
    let slope = DVec2::from_array(triangle.slopes(point, |vertex| vertex.color.w)).length();
    *is_doubtful |= margin.abs() < slope * if triangle.inset(point) < 1.0 { 1.0 } else { 0.05 };
    margin >= 0.0
}

fn albedo(triangle: &Triangle, point: DVec2, filter_width: f64) -> DVec4 {
    let texel = triangle.draw.texture.map_or(DVec4::ONE, |texture| {
        if texture.is_cube {
            let direction = |vertex: &Vertex| vertex.extras[0].truncate();
            let slopes = triangle.slopes(point, direction).map(|slope| slope * filter_width);
            return sample_cube(texture, triangle.at(point, direction), slopes);
        }
        let slopes = triangle.slopes(point, |vertex| vertex.uv).map(|slope| slope * filter_width);
        sample(texture, triangle.at(point, |vertex| vertex.uv), slopes)
    });
    triangle.at(point, |vertex| vertex.color) * texel
}

fn phong(frame: &Frame, triangle: &Triangle, point: DVec2, albedo: DVec3) -> DVec3 {
    let vector = |array| Vec3::from_array(array).as_dvec3();
    let position = triangle.at(point, |vertex| vertex.world);
    let to_eye = (vector(frame.eye) - position).normalize();
    let normal = if triangle.draw.mesh.normals.is_some() {
        triangle.at(point, |vertex| vertex.normal.unwrap()).normalize() * if triangle.is_front { 1.0 } else { -1.0 }
    } else {
        let [a, b, c] = triangle.corners.map(|vertex| vertex.world);
        let flat = (b - a).cross(c - a).normalize();
        flat * flat.dot(to_eye).signum()
    };
    let mut color = albedo * vector(frame.lights.ambient);
    for light in frame.lights.sources {
        let mut to_light = vector(light.position);
        let mut strength = 1.0;
        if light.range > 0.0 {
            to_light -= position;
            strength = (1.0 - (to_light.length() / f64::from(light.range)).powi(2)).max(0.0).powi(2);
        }
        strength *= light.shadow.map_or(1.0, |map| lit(frame, map, position + normal * f64::from(map.normal_offset)));
        let to_light = to_light.normalize();
        let highlight = normal.dot((to_light + to_eye).normalize()).max(0.0).powi(frame.lights.shininess as i32);
        color += albedo * vector(light.diffuse) * normal.dot(to_light).max(0.0) * strength;
        color += vector(light.specular) * highlight * strength;
    }
    color
}

fn lit(frame: &Frame, map: &ShadowMap, position: DVec3) -> f64 {
    let clip = matrix(&map.view_projection) * position.extend(1.0);
    let DVec3 { x, y, z } = clip.truncate() / clip.w;
    let depth = if frame.depth_range == DepthRange::ZeroToOne { z } else { (z + 1.0) / 2.0 };
    if clip.w <= 0.0 || x.abs() >= 1.0 || y.abs() >= 1.0 || !(0.0..=1.0).contains(&depth) {
        return 1.0;
    }
    let size = DVec2::new(map.depth.width.into(), map.depth.height.into());
    let place = (DVec2::new(x, if frame.y_down { y } else { -y }) + 1.0) / 2.0 * size;
    bilinear(place, |at| {
        let stored = texel(&map.depth, at.clamp(DVec2::ZERO, size - 1.0)).x;
        let behind = if frame.reversed_z { stored - depth } else { depth - stored };
        f64::from(behind <= f64::from(map.bias))
    })
}
