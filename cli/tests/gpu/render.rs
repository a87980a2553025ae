//! Pictures from the GPU, against the CPU's.

use std::path::Path;

use selvedge_scene::internal::read_image;
use serde_json::Value;
use tempfile::TempDir;

use crate::{assert_fails_in_one_line, selvedge};

/// With model.obj: a pyramid over a floor.
pub fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let model = "v -2 0 -2\nv -2 0 2\nv 2 0 2\nv 2 0 -2\nv -1 .2 0\nv 0 .2 1\nv 1 .2 0\nv 0 2 0\n\
                 f 1 2 3 4\nf 5 6 8\nf 6 7 8\nf 7 5 8\n";
    std::fs::write(folder.path().join("model.obj"), model).unwrap();
    folder
}

/// The picture's RGBA, and the report.
pub fn render(folder: &Path, flags: &str) -> (Vec<u8>, Value) {
    let output = selvedge(folder, &format!("render model.obj -o out.png --json {flags}")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (read_image(&folder.join("out.png")).unwrap().rgba, serde_json::from_slice(&output.stdout).unwrap())
}

#[test]
fn the_gpu_gives_the_cpus_picture() {
    let folder = folder();
    let kept = ["--shadows 1 --frames 1", "--shade pbr --frames 1"];
    for flags in ["", "--aa none", "--background none", "--lights 6", "--overlay importance"].into_iter().chain(kept) {
        let [(picture, report), (expected, _)] =
            ["--gpu", ""].map(|side| render(folder.path(), &format!("--size 131x90 {flags} {side}")));
        let differs = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 2);
        let count = picture.chunks(4).zip(expected.chunks(4)).filter(differs).count();
        assert!(picture.len() == expected.len() && count <= 6, "{flags}: {count} pixels differ");
        assert_eq!(report["gpu"]["bytes_read"], 0);
        if kept.contains(&flags) {
            assert_eq!(report["gpu"]["bytes_uploaded"], 0, "{report}");
            let shadows_end = report["gpu"]["timeline_ms"]["gpu_shadows"][1].as_f64();
            assert_eq!(shadows_end, flags.contains("--shadows").then_some(0.0), "{report}");
        }
    }
}

#[test]
fn the_report_names_the_path_and_the_bytes() {
    let folder = folder();
    let [(direct, _), (staged, report)] =
        ["", "--staging"].map(|path| render(folder.path(), &format!("--gpu --size 131x90 --frames 2 {path}")));
    assert_eq!(direct, staged);
    let gpu = &report["gpu"];
    let refined = report["refined_pixels"].as_u64().unwrap();
    assert!(refined > 100);
    assert_eq!(gpu["memory"], "staged");
    assert_eq!([&gpu["bytes_written"], &gpu["bytes_staged"], &gpu["bytes_uploaded"]], [20 * refined, 20 * refined, 0]);
    assert!(["gpu_draw", "cpu_refine", "gpu_scatter"].iter().all(|part| gpu["timeline_ms"][part].is_array()), "{gpu}");
}

#[test]
fn a_refusal_is_one_line_and_leaves_the_output_alone() {
    let folder = folder();
    let words = "render model.obj --gpu --size 32x32 -o out.png";
    let out = folder.path().join("out.png");
    std::fs::write(&out, "before").unwrap();
    assert_fails_in_one_line(selvedge(folder.path(), words).env("WGPU_BACKEND", "noop"), "no GPU adapter");
    assert_fails_in_one_line(selvedge(folder.path(), words).env("WGPU_ADAPTER_NAME", "abacus"), "abacus");
    assert_fails_in_one_line(selvedge(folder.path(), words).args(["--aa", "msaa:64"]), "Msaa(64)");
    assert_fails_in_one_line(selvedge(folder.path(), words).args(["--overlay", "fragments"]), "fragments");
    for (demo, cause) in [("demo:curves", "curved"), ("demo:terrain", "height field")] {
        assert_fails_in_one_line(&mut selvedge(folder.path(), &words.replace("model.obj", demo)), cause);
    }
    assert_eq!(std::fs::read(out).unwrap(), b"before");
}
