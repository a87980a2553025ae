use std::path::PathBuf;
use std::process::{Command, Output};

use image::{Rgba, RgbaImage};
use serde_json::Value;

/// Looks at the plane z = 0 so that a unit is a pixel, with the origin in the middle of the picture.
pub const VIEW: &str = "--size 32x16 --eye 0,0,8 --target 0,0,0 --fov 90 --background 0,0,0";

pub const METHODS: &[&str] =
    &["none", "msaa:4", "adaptive:16", "surfaces:8", "tgaa:16", "aggregate", "aggregate:2", "fine"];

pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const WHITE: [u8; 4] = [255; 4];

/// In the view, it reaches from the left to the middle of column 20.
const HALF: &str = "v -99 -60 0 1 1 1\nv 4.5 -60 0 1 1 1\nv 4.5 40 0 1 1 1\nv -99 40 0 1 1 1\nf 1 2 3 4\n";
/// Fills the view, with uvs from 0 to 1 across it.
const WALL: &str = "v -16 -8 0 1 1 1\nv 16 -8 0 1 1 1\nv 16 8 0 1 1 1\nv -16 8 0 1 1 1\n\
                    vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3\nf 1/1 3/3 4/4\n";
/// A red wall, and a blue one that comes through it in the middle of column 20.
const CROSS: &str = "v -99 -60 0 1 0 0\nv 99 -60 0 1 0 0\nv 0 99 0 1 0 0\nf 1 2 3\n\
                     v -95.5 -60 -5 0 0 1\nv 104.5 -60 5 0 0 1\nv 4.5 99 0 0 0 1\nf 4 5 6\n";
/// A tetrahedron over a floor.
const SOLID: &str = "v 0 3 0\nv -2 1 1\nv 2 1 1.5\nv 0 1 -2\nf 1 2 3\nf 1 3 4\nf 1 4 2\nf 2 4 3\n\
                     v -5 0 5\nv 5 0 5\nv 5 0 -5\nv -5 0 -5\nf 5 6 7 8\n";

/// A folder to run the command in, which holds the models above.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in [("half.obj", HALF), ("wall.obj", WALL), ("cross.obj", CROSS), ("solid.obj", SOLID)] {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn write_grey(&self, name: &str, [width, height]: [u32; 2], grey: impl Fn(u32, u32) -> u8) {
        let pixel = |x, y| Rgba([grey(x, y), grey(x, y), grey(x, y), 255]);
        RgbaImage::from_fn(width, height, pixel).save(self.path(name)).unwrap();
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names = Vec::from_iter(entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()));
        names.sort();
        names
    }

    pub fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    /// Spaces part the arguments.
    pub fn attempt(&self, line: &str) -> Output {
        let arguments = line.split(' ').filter(|word| !word.is_empty());
        Command::new(env!("CARGO_BIN_EXE_selvedge")).args(arguments).current_dir(self.0.path()).output().unwrap()
    }

    /// What it printed. It must succeed without a warning.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let Output { status, stdout, stderr } = self.attempt(line);
        assert!(status.success() && stderr.is_empty(), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn render(&self, arguments: &str) -> Rendered {
        let report = serde_json::from_str(&self.run(&format!("render -o out.png --json {arguments}"))).unwrap();
        Rendered { picture: self.picture("out.png"), report }
    }

    /// The one warning that `render` gives.
    #[track_caller]
    pub fn warning(&self, arguments: &str) -> String {
        let output = self.attempt(&format!("render -o out.png {arguments}"));
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && said.lines().count() == 1, "{arguments}: {said}");
        said
    }

    /// Unlit, in the [`VIEW`].
    #[track_caller]
    pub fn view(&self, arguments: &str) -> Rendered {
        self.render(&format!("{arguments} --shade unlit {VIEW}"))
    }
}

pub struct Rendered {
    pub picture: RgbaImage,
    pub report: Value,
}

impl Rendered {
    pub fn at(&self, x: u32, y: u32) -> [u8; 4] {
        self.picture.get_pixel(x, y).0
    }

    #[track_caller]
    pub fn count(&self, key: &str) -> u64 {
        self.report[key].as_u64().unwrap_or_else(|| panic!("{key} in {}", self.report))
    }

    #[track_caller]
    pub fn assert_pixels(&self, expected: impl Fn(u32, u32) -> [u8; 4]) {
        for (x, y, pixel) in self.picture.enumerate_pixels() {
            assert_eq!(pixel.0, expected(x, y), "at {x},{y} with {}", self.report["aa"]);
        }
    }
}

pub fn grey(value: u8) -> [u8; 4] {
    [value, value, value, 255]
}

/// What `half.obj` looks like, given its half-covered column.
pub fn half(x: u32, edge: [u8; 4]) -> [u8; 4] {
    [WHITE, edge, BLACK][usize::from(x >= 20) + usize::from(x > 20)]
}

/// The left, top, right and bottom of what is not black.
pub fn drawn_box(picture: &RgbaImage) -> [u32; 4] {
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| pixel.0 != BLACK);
    drawn.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y, _)| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    })
}
