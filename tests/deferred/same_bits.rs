//! The lossy methods give one picture, however the work is cut up.

use selvedge::{
    Blend, DepthTest, Format, Fragments, Image, Lighting, Method, Rect, Renderer, Simd, Target, WorkspaceSize, render,
};

use crate::support::*;

#[test]
fn instruction_sets_threads_workspaces_bands_and_scissors_change_no_bit() {
    let sheets = crowd(7);
    let stripes = |fragments: &mut Fragments| {
        fragments.color[3]
            .iter_mut()
            .zip(fragments.pixel[0])
            .for_each(|(alpha, x)| *alpha = (x % 5.0 - 2.5).abs() / 2.5);
    };
    let mut draws = draws(&sheets);
    for (index, draw) in draws.iter_mut().enumerate() {
        draw.lighting = if index % 3 == 0 { Lighting::Unlit } else { Lighting::Phong };
        match index {
            4 | 9 | 10 => {
                draw.material_shader = Some(&stripes as _);
                draw.alpha_cutoff = Some(0.4);
            }
            6 | 7 => draw.depth_test = DepthTest::NearerOrEqual,
            12 => draw.depth_test = DepthTest::Farther,
            20 | 22 | 25 => {
                draw.blend = Blend::Alpha;
                draw.material_shader = Some(&stripes as _);
                draw.depth_write = index == 22;
            }
            _ => {}
        }
    }
    for method in [Method::Surfaces(4), Method::Surfaces(16), Method::Tgaa(4), Method::Tgaa(16)] {
        let mut frame = frame(method);
        let whole = Picture::of(&frame, &draws);
        assert!(
            Picture::drawn(|target| Renderer::with_threads(3).render(&frame, &draws, target)).pixels == whole.pixels
        );
        let minimum = WorkspaceSize::new(&frame, SIZE, 0).unwrap().minimum;
        for (simd, bytes) in
            [(Simd::Scalar, minimum), (Simd::Bits128, 2 * minimum), (Simd::Bits256, minimum), (Simd::Auto, 3 * minimum)]
        {
            frame.simd = simd;
            let picture = Picture::drawn(|target| render(&frame, &draws, target, &mut vec![0xFF; bytes]));
            assert!(picture.pixels == whole.pixels, "{method:?} {simd:?}");
            assert_eq!(picture.stats.isolated_subpixels, whole.stats.isolated_subpixels);
        }

        let mut band = vec![0; 16 * 40 * 5];
        let mut rows = Vec::new();
        let mut sink = |_, band: Image<&[u8]>| rows.extend_from_slice(band.bytes);
        let target = Target::bands(Image::new_mut(&mut band, 40, 5, Format::Rgba32Float), 36, &mut sink);
        render(&frame, &draws, target, &mut workspace()).unwrap();
        assert!(rows == bytemuck::cast_slice::<_, u8>(&whole.pixels), "{method:?} in bands");

        frame.scissor = Some(Rect { x: 7, y: 3, width: 30, height: 18 });
        let part = Picture::of(&frame, &draws);
        for (x, y) in (0..40).flat_map(|x| (0..36).map(move |y| (x, y))) {
            let is_inside = (7..37).contains(&x) && (3..21).contains(&y);
            assert_eq!(part.at(x, y), if is_inside { whole.at(x, y) } else { [0.25; 4] }, "{method:?} at {x}, {y}");
        }
    }
}
