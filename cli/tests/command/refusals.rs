//! A bad file or flag gives one line that names the cause, a non-zero exit, and no change to any file.

use crate::support::Folder;

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("out.png", "the old picture");
    folder.write_grey("small.png", [3, 2], |_, _| 0);
    folder.write_grey("base.png", [8, 8], |_, _| 0);
    folder
}

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, cause: &str) {
    let names = folder.names();
    let output = folder.attempt(line);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)) && output.stdout.is_empty(), "{line}: {}", output.status);
    let is_one_line = message.strip_suffix('\n').is_some_and(|text| !text.contains(char::is_control));
    assert!(is_one_line && message.starts_with("selvedge: ") && message.contains(cause), "{line}: {message:?}");
    assert_eq!(std::fs::read(folder.path("out.png")).unwrap(), b"the old picture", "{line}");
    assert_eq!(folder.names(), names, "{line}");
}

#[test]
fn a_bad_value_names_its_flag() {
    let cases: &[(&str, &[&str])] = &[
        (
            "--aa",
            &["", "fxaa", "msaa", "msaa:3", "msaa:-4", "adaptive:128", "none:2", "surfaces:2", "tgaa:8", "aggregate:9"],
        ),
        ("--size", &["0x5", "5", "5x5x5", "16385x1", "-1x4", "ax3", "99999999999x1"]),
        ("--background", &["1,2", "1,2,256", "red", "0.5,0,0"]),
        ("--cull", &["sideways"]),
        ("--shade", &["toon", "\u{1b}[31m\nred"]),
        ("--eye", &["1,2", "nan,0,0", "1,inf,0"]),
        ("--target", &["1,2,3,4"]),
        ("--fov", &["0", "180", "-5", "nan"]),
        ("--near", &["0", "-1"]),
        ("--far", &["inf"]),
        ("--threads", &["0", "two"]),
        ("--simd", &["mmx"]),
        ("--workspace", &["", "1T", "-5", "99999999999999999G"]),
        ("--frames", &["0"]),
        ("--turntable", &["0"]),
        ("--shadows", &["0", "5"]),
        ("--lights", &["0"]),
        ("--surfaces-per-pixel", &["5"]),
        ("--merge-angle", &["181"]),
        ("--important", &["some", "1,,2"]),
        ("--important-triangles", &["0", "0:2-1"]),
        ("--color-edges", &["256"]),
        ("--gaze", &["1,2", "1,2,0"]),
        ("--pixel-limit", &["-1"]),
        ("--time-limit", &["0"]),
        ("--overlay", &["depth"]),
        ("--line-width", &["0", "1025"]),
        ("--shape-coverage", &["exact"]),
        ("--up", &["w"]),
        ("--time", &["", "nan", "2:1", "0:1:0", "0:1e9", "0:1:2:3"]),
        ("--no-such-flag", &["1"]),
    ];
    let folder = folder();
    for (flag, values) in cases {
        values
            .iter()
            .for_each(|value| assert_refused(&folder, &format!("render half.obj -o out.png {flag}={value}"), flag));
    }
}

#[test]
fn flags_that_do_not_fit_each_other_or_the_model_are_refused() {
    let cases = [
        ("--eye 1,2,3 --target 1,2,3", "same point"),
        ("--near 5 --far 4", "--near"),
        ("--workspace 100", "workspace"),
        ("--aa msaa:4 --pixel-limit 9", "adaptive"),
        ("--aa none --base base.png", "adaptive"),
        ("--base small.png", "3x2"),
        ("--base gone.png", "gone.png"),
        ("--base half.obj", "half.obj"),
        ("--sparse list.csv", "--base"),
        ("--base base.png --sparse nowhere/list.csv", "list.csv"),
        ("--base base.png --turntable 2", "--turntable"),
        ("--mask small.png", "3x2"),
        ("--sample-map small.png", "3x2"),
        ("--important-texture gone.png", "gone.png"),
        ("--important 1", "no draw 1"),
        ("--important-triangles 0:0-2", "2 triangles"),
        ("--camera front", "front"),
        ("--scene 1", "scenes"),
        ("--animation walk", "no animation 'walk'"),
        ("--time 0:1 --turntable 2", "--turntable"),
        ("wall.obj", "names a folder"),
    ];
    let folder = folder();
    for (flags, cause) in cases {
        assert_refused(&folder, &format!("render half.obj -o out.png --size 8x8 --json {flags}"), cause);
    }
    assert_refused(&folder, "compare half.obj -o out.png --size 8x8 --crop 8,0", "--crop");
    assert_refused(&folder, "compare half.obj -o out.png --aa none,best", "--aa");
    assert_refused(&folder, "compare half.obj -o out.png --time 0:1", "range");
    assert_refused(&folder, "render half.obj", "--output");
    assert_refused(&folder, "draw half.obj", "draw");
}

#[test]
fn a_missing_or_broken_model_is_named() {
    let folder = folder();
    let broken = [
        ("empty.obj", ""),
        ("index.obj", "v 0 0 0\nf 1 2 3\n"),
        ("cut.gltf", "{\"asset\":"),
        ("cut.glb", "glTF\u{2}\0\0\0"),
        ("cut.ply", "ply\nformat ascii 1.0\nelement vertex 3\n"),
        ("cut.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0"),
        ("model.fbx", "something"),
    ];
    broken.iter().for_each(|(name, text)| folder.write(name, text));
    std::fs::create_dir(folder.path("folder.obj")).unwrap();
    for name in broken.iter().map(|(name, _)| *name).chain(["gone.obj", "folder.obj"]) {
        assert_refused(&folder, &format!("render {name} -o out.png --size 8x8"), name);
    }
    assert_refused(&folder, "render demo:teapot -o out.png", "rigging");
    assert_refused(&folder, "compare gone\u{1b}[2J\n.obj -o out.png", "gone");
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let folder = folder();
    std::fs::create_dir(folder.path("folder.png")).unwrap();
    for name in ["out.gif", "out", "nowhere/out.png", "folder.png", "out.png/inside.png"] {
        assert_refused(&folder, &format!("render half.obj --size 8x8 -o {name}"), name);
        assert_refused(&folder, &format!("compare half.obj --size 8x8 -o {name}"), name);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_text_model_too_large_for_the_memory_is_refused() {
    let folder = folder();
    folder.write("vast.obj", format!("v 0 0 0\nf{}\n", " 1".repeat(12 << 20)));
    let line = format!("ulimit -v 1048576 && exec {} render vast.obj -o out.png", env!("CARGO_BIN_EXE_selvedge"));
    let output = std::process::Command::new("sh").args(["-c", &line]).current_dir(folder.path("")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains("not enough memory"), "{message}");
}
