use glam::Vec3;
use selvedge_cli::demos;
use selvedge_scene::Scene;

#[test]
fn every_demo_is_repeatable_in_view_and_wound_as_its_normals_point() {
    let sizes = [30_000..100_000, 280_000..320_000, 480_000..520_000, 50_000..200_000, 10_000..100_000];
    for (name, size) in demos::NAMES.into_iter().zip(sizes) {
        let scene = demos::open(name).unwrap();
        Scene::from_model(scene.clone()).unwrap();
        assert!(size.contains(&scene.triangle_count()), "{name}: {}", scene.triangle_count());
        assert!(scene == demos::open(name).unwrap(), "{name}");

        let view = scene.cameras[0].transform.inverse();
        let corners = scene.instances.iter().flat_map(|instance| {
            let mesh = &scene.meshes[instance.mesh];
            let positions = mesh.indices.iter().map(|&index| Vec3::from(mesh.positions[index as usize]).as_dvec3());
            positions.map(|position| instance.transform.transform_point3(position))
        });
        let all = Vec::from_iter(corners);
        let seen = all.iter().step_by(100).map(|&corner| view.transform_point3(corner));
        assert!(seen.filter(|at| at.truncate().length() < -0.5 * at.z).count() > all.len() / 200, "{name}");

        for mesh in scene.meshes.iter().filter(|mesh| !scene.materials[mesh.material].two_sided) {
            let sample = mesh.indices.as_chunks::<3>().0.iter().step_by(7);
            let inverted = sample.clone().filter(|triangle| {
                let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.positions[vertex as usize]));
                let normal: Vec3 = triangle.iter().map(|&vertex| Vec3::from(mesh.normals[vertex as usize])).sum();
                (b - a).cross(c - a).dot(normal) < -1e-7
            });
            // A tube folds over itself inside a hairpin bend.
            assert!(inverted.count() <= sample.len() / 100, "{name}");
        }
    }
}

#[test]
fn an_unknown_demo_lists_the_known() {
    assert!(demos::open("teapot").unwrap_err().to_string().contains("rigging, hair, knot, hall, foliage"));
}
