use std::f32::consts::FRAC_1_SQRT_2;

use glam::DVec3;
use selvedge_scene::FileFormat::Gltf;
use selvedge_scene::internal::model::Kind;
use selvedge_scene::{LoadOptions, Scene};
use serde_json::{Value, json};

use crate::gltf::{Sample, TRIANGLE};
use crate::support::*;

/// With an animation "move" of one channel, whose keys are at 1 and 3 seconds.
fn animated(mut sample: Sample, target: Value, interpolation: &str, shape: &str, values: &[f32]) -> Scene {
    let width = shape.strip_prefix("VEC").map_or(1, |width| width.parse().unwrap());
    let input = sample.accessor("SCALAR", 5126, 2, &floats(&[1.0, 3.0]));
    let output = sample.accessor(shape, 5126, values.len() / width, &floats(values));
    sample.json["animations"] = json!([{}, {
        "name": "move", "channels": [{"sampler": 0, "target": target}],
        "samplers": [{"input": input, "output": output, "interpolation": interpolation}],
    }]);
    Scene::from_bytes(&sample.glb(), Gltf, &LoadOptions::default()).unwrap()
}

/// Of the corner that starts at (1, 0, 0).
#[track_caller]
fn assert_corner(scene: &mut Scene, seconds: f64, expected: [f64; 3]) {
    scene.pose("move", seconds).unwrap();
    let corner = DVec3::from(corners(scene.model(), Kind::Triangles)[1]);
    assert!(corner.abs_diff_eq(expected.into(), 1e-6), "{corner} at {seconds}");
    assert!(corner.cmpge(scene.bounds()[0] - 1e-6).all() && corner.cmple(scene.bounds()[1] + 1e-6).all());
}

#[test]
fn each_interpolation_follows_its_formula_and_holds_still_outside_the_keys() {
    let target = json!({"node": 0, "path": "translation"});
    let keys = [0.0, 0.0, 2.0, 0.0, 0.0, 6.0];
    // It leaves 2 at 3 a second and reaches 6 at 5 a second: 2 + 3s - 2.5s² + s³, for s seconds after the first key.
    let spline = [9.0, 2.0, 3.0, 5.0, 6.0, 9.0].map(|z| [0.0, 0.0, z]).concat();
    for (interpolation, values, between) in
        [("STEP", &keys[..], 2.0), ("LINEAR", &keys, 3.0), ("CUBICSPLINE", &spline, 3.0)]
    {
        let mut scene = animated(Sample::new(), target.clone(), interpolation, "VEC3", values);
        assert_eq!(corners(scene.model(), Kind::Triangles), TRIANGLE);
        let later = match interpolation {
            "STEP" => 2.0,
            "LINEAR" => 5.0,
            _ => 4.25,
        };
        for (seconds, z) in [(-4.0, 2.0), (1.0, 2.0), (1.5, between), (2.5, later), (3.0, 6.0), (99.0, 6.0)] {
            assert_corner(&mut scene, seconds, [1.0, 0.0, z]);
        }
    }
}

#[test]
fn a_rotation_turns_evenly_and_the_short_way() {
    let keys = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, -FRAC_1_SQRT_2, -FRAC_1_SQRT_2];
    let mut scene = animated(Sample::new(), json!({"node": 0, "path": "rotation"}), "LINEAR", "VEC4", &keys);
    let (sine, cosine) = 22.5f64.to_radians().sin_cos();
    assert_corner(&mut scene, 1.5, [cosine, sine, 0.0]);
}

#[test]
fn a_joint_moves_its_skin() {
    let mut sample = Sample::new();
    sample.primitive()["attributes"]["JOINTS_0"] = sample.accessor("VEC4", 5121, 3, &[0, 1, 0, 0].repeat(3)).into();
    sample.attribute("WEIGHTS_0", "VEC4", &[0.5, 0.5, 0.0, 0.0].repeat(3));
    sample.json["skins"] = json!([{"joints": [1, 2]}]);
    sample.json["nodes"] = json!([{"mesh": 0, "skin": 0}, {}, {}]);
    let mut scene =
        animated(sample, json!({"node": 2, "path": "scale"}), "LINEAR", "VEC3", &[1.0, 1.0, 1.0, 9.0, 1.0, 1.0]);
    assert_corner(&mut scene, 2.0, [3.0, 0.0, 0.0]);
    assert_corner(&mut scene, 0.0, [1.0, 0.0, 0.0]);
}

#[test]
fn weights_morph_only_the_node_that_they_belong_to() {
    let mut sample = Sample::new();
    let targets = [[0.0, 8.0, 0.0], [0.0, 0.0, 8.0]]
        .map(|by| json!({"POSITION": sample.accessor("VEC3", 5126, 3, &floats(&by.repeat(3)))}));
    sample.primitive()["targets"] = json!(targets);
    sample.json["scenes"] = json!([{"nodes": [0, 1]}]);
    sample.json["nodes"] = json!([{"mesh": 0}, {"mesh": 0}]);
    let mut scene = animated(sample, json!({"node": 0, "path": "weights"}), "LINEAR", "SCALAR", &[0.0, 1.0, 1.0, 0.0]);
    assert_corner(&mut scene, 1.5, [1.0, 2.0, 6.0]);
    assert_eq!(corners(scene.model(), Kind::Triangles)[3..], TRIANGLE);
}

#[test]
fn a_pointer_can_hide_a_node() {
    let pointer = json!({"KHR_animation_pointer": {"pointer": "/nodes/0/extensions/KHR_node_visibility/visible"}});
    let mut scene =
        animated(Sample::new(), json!({"path": "pointer", "extensions": pointer}), "STEP", "SCALAR", &[0.0, 1.0]);
    for (seconds, triangles) in [(2.0, 0), (3.0, 1)] {
        scene.pose("1", seconds).unwrap();
        assert_eq!(scene.model().triangle_count(), triangles);
    }
}

#[test]
fn a_pose_that_cannot_be_taken_is_named_and_changes_nothing() {
    let mut scene = animated(Sample::new(), json!({"node": 0, "path": "translation"}), "LINEAR", "VEC3", &[1.0; 3]);
    assert_eq!(
        Vec::from_iter(scene.animations().iter().map(|it| (&*it.name, it.seconds))),
        [("0", 0.0), ("move", 3.0)]
    );
    for (name, seconds, words) in
        [("move", 1.0, "channel 0: it has 1 values"), ("2", 1.0, "has 0, move"), ("0", f64::NAN, "NaN")]
    {
        let message = scene.pose(name, seconds).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
        assert_eq!(corners(scene.model(), Kind::Triangles), TRIANGLE);
    }
}
