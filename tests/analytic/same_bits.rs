//! The workspace and the instruction set change no bit, however many fragments a pixel has.

use selvedge::{Format, Image, Method, Simd, Target, render};

use crate::support::*;

fn assert_same_everywhere(scene: &Scene, method: Method, case: u64) {
    let size = scene.workspace(method);
    let picture = scene.draw(method);
    for (simd, bytes) in
        [(Simd::Scalar, size.minimum), (Simd::Bits128, 4 * size.minimum), (Simd::Bits256, size.recommended)]
    {
        let other = scene.draw_in(method, simd, bytes);
        other.assert_near(0.0, (method, simd, case), |x, y| picture.colors[y * scene.side as usize + x]);
        assert!(other == picture, "{method:?} {simd:?} {case}: depths");
    }
}

#[test]
fn jumbles_of_every_kind_of_draw() {
    for seed in 0..8 {
        let mut scene = jumble(seed, [4, 16][seed as usize / 4], seed % 4 != 3);
        scene.parts[2].alphas = Some(|[x, y, _]| (x + 2.0 * y).sin() + 0.8);
        scene.parts[8].alphas = Some(|[.., depth]| 2.0 * depth);
        ALL.into_iter().for_each(|method| assert_same_everywhere(&scene, method, seed));
    }
}

#[test]
fn ten_thousand_fragments_in_one_pixel() {
    let random = &mut fastrand::Rng::with_seed(4);
    let part = |_| {
        let specks = scattered(random, 1, 0.012, 500).into_iter();
        let specks = specks.map(|speck| speck.map(|[x, y, depth]| [1.02 + 0.96 * x, 1.02 + 0.96 * y, depth])).collect();
        part([random.f32(), 1.0, 0.0, 1.0], specks)
    };
    let scene = Scene { side: 4, parts: (0..20).map(part).collect() };
    let area = |[a, b, c]: &Triangle| ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])).abs() / 2.0;
    let total: f32 = scene.parts.iter().flat_map(|part| &part.triangles).map(area).sum();
    for method in ALL {
        assert_same_everywhere(&scene, method, 0);
        // Between specks that fall at random and specks that never overlap, give or take the noise of sampling.
        let covered = scene.draw(method).colors[5][1];
        assert!((0.8 * (1.0 - (-total).exp())..1.1 * total).contains(&covered), "{method:?}: {covered} of {total}");
    }
}

#[test]
fn a_depth_only_target_gets_the_same_depths() {
    for method in ALL {
        let scene = jumble(6, 8, true);
        let mut depths = vec![0.0f32; 64];
        let target =
            Target::depth_only(Image::new_mut(bytemuck::cast_slice_mut(&mut depths), 8, 8, Format::Grey32Float));
        let workspace = &mut vec![0; scene.workspace(method).minimum];
        scene.with_draws(|draws| render(&scene.frame(method), draws, target, workspace)).unwrap();
        assert_eq!(depths, scene.draw(method).depths, "{method:?}");
    }
}
