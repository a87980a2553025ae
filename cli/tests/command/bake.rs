//! `selvedge bake`, and the flags that preview a device.

use std::fs;

use image::RgbaImage;

use crate::support::Folder;

const GEM: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/firmware-rust/model");
const GEM_VIEW: &str = "--eye 1.5,1.6,3.5 --target 0,0.6,0 --near 0.5 --far 20 --shade vertex --cull back";

fn with_gem() -> Folder {
    let folder = Folder::new();
    for name in ["gem.obj", "gem.mtl", "tiles.png"] {
        folder.write(name, fs::read(format!("{GEM}/{name}")).unwrap());
    }
    folder
}

fn mean_difference(one: &RgbaImage, other: &RgbaImage) -> f64 {
    one.iter().zip(other.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / one.len() as f64
}

/// tests/embedded.sh runs both sources on a Cortex-M, and holds its screen to this sum of the preview.
#[test]
fn the_baked_gem_of_the_examples_is_fresh() {
    let folder = with_gem();
    folder.run(&format!("bake gem.obj -o gem.rs --texels palette {GEM_VIEW}"));
    folder.run(&format!("bake gem.obj -o gem.h --texels palette --preview gem.png {GEM_VIEW}"));
    let steps = |byte: u8, most: u32| (u32::from(byte) * most + 127) / 255;
    let picture = folder.picture("gem.png");
    let words =
        picture.pixels().map(|pixel| steps(pixel[0], 31) << 11 | steps(pixel[1], 63) << 5 | steps(pixel[2], 31));
    let sum = words.flat_map(|word| [word >> 8, word & 255]).fold(0, |sum, byte| (sum * 31 + byte) % 99_999_989);
    folder.write("gem.sum", format!("{sum}\n"));
    for name in ["gem.rs", "gem.h", "gem.sum"] {
        let baked = fs::read_to_string(folder.path(name)).unwrap();
        if std::env::var_os("SELVEDGE_BLESS").is_some() {
            fs::write(format!("{GEM}/{name}"), &baked).unwrap();
        }
        assert!(fs::read_to_string(format!("{GEM}/{name}")).unwrap() == baked, "{name} is stale: set SELVEDGE_BLESS=1");
    }
}

#[test]
fn what_is_baked_looks_like_the_model() {
    let folder = with_gem();
    // More colours than a palette holds, and sides that are no powers of two.
    RgbaImage::from_fn(90, 60, |x, y| image::Rgba([(2 * x) as u8, (4 * y) as u8, (x + y) as u8, 255]))
        .save(folder.path("tiles.png"))
        .unwrap();
    for (model, view) in [
        ("gem.obj", GEM_VIEW.replace("vertex", "phong")),
        ("cross.obj", "--shade unlit".into()),
        ("solid.obj", String::new()),
    ] {
        folder.run(&format!("render {model} -o exact.png --size 160x120 --aa msaa:8 {view}"));
        for texels in ["rgb565", "palette", "rgba8 --max-texture 50"] {
            folder.run(&format!("bake {model} -o out.h --preview out.png --size 160x120 --texels {texels} {view}"));
            // Dithered RGB565 alone comes to 1.5.
            let difference = mean_difference(&folder.picture("out.png"), &folder.picture("exact.png"));
            assert!(difference < 3.0, "{model} with {texels}: {difference}");
        }
    }
}

#[test]
fn render_previews_each_shortcut() {
    let folder = with_gem();
    let draw = |flags: &str| {
        folder.run(&format!("render gem.obj -o out.png --size 160x120 {GEM_VIEW} --aa scanline {flags}"));
        folder.picture("out.png")
    };
    let exact = draw("");
    for shortcut in ["--encoded-colors", "--perspective-step 16", "--rgb565"] {
        let difference = mean_difference(&draw(shortcut), &exact);
        assert!(difference > 0.0 && difference < 4.0, "{shortcut}: {difference}");
    }
    assert_eq!(draw("--background none").get_pixel(0, 0)[3], 0);
}

#[test]
fn what_cannot_be_baked_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    folder.write("points.obj", "v 0 0 0\nv 1 1 1\np 1 2\n");
    let before = folder.names();
    for (line, cause) in [
        ("solid.obj -o out.c", ".h or .rs"),
        ("solid.obj -o out.h --name 3d", "a letter"),
        ("solid.obj -o out.h --shadows 1", "cannot be baked"),
        ("solid.obj -o out.h --preview out.xyz", "out.xyz"),
        ("points.obj -o out.h", "no triangles"),
    ] {
        let output = folder.attempt(&format!("bake {line}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains(cause), "{line}: {message}");
        assert_eq!(folder.names(), before);
    }
}
