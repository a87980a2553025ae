//! The window, on an X server of the test's own: what it shows is what `render` writes.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::render::{folder, render};
use crate::{assert_fails_in_one_line, selvedge};

/// The rows that the line of text takes.
const TEXT_ROWS: usize = 24;

/// Ended when the test is.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Unlike `Child::kill`, this lets the server remove its socket.
        if let Ok(None) = self.0.try_wait() {
            _ = Command::new("sh").args(["-c", &format!("kill {}", self.0.id())]).status();
        }
        _ = self.0.wait();
    }
}

struct Desktop<'a> {
    folder: &'a Path,
    display: String,
    _server: Running,
}

impl<'a> Desktop<'a> {
    /// None, if the tools are missing.
    fn start(folder: &'a Path) -> Option<Self> {
        Command::new("xdotool").arg("version").output().ok()?;
        let mut xvfb = Command::new("Xvfb");
        xvfb.args("-displayfd 1 -noreset -nolisten tcp -screen 0 480x360x24 -fbdir".split(' ')).arg(folder);
        let mut server = Running(xvfb.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?);
        let number = BufReader::new(server.0.stdout.take()?).lines().next().expect("Xvfb ended").unwrap();
        Some(Self { folder, display: format!(":{number}"), _server: server })
    }

    fn xdotool(&self, words: &str) -> String {
        let output = Command::new("xdotool").env("DISPLAY", &self.display).args(words.split(' ')).output().unwrap();
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// A pixel's RGB, from the screen as it is now. Xvfb keeps that in XWD's format.
    fn screenshot(&self) -> impl Fn(usize, usize) -> [u8; 3] {
        let file = std::fs::read(self.folder.join("Xvfb_screen0")).unwrap();
        let field = |index: usize| u32::from_be_bytes(file.as_chunks().0[index]) as usize;
        let start = field(0) + 12 * field(19);
        let stride = field(12);
        move |x, y| [2, 1, 0].map(|c| file[start + y * stride + 4 * x + c])
    }

    /// Whether the screen below the text shows `rgba`.
    fn shows(&self, rgba: &[u8], width: usize) -> bool {
        let screen = self.screenshot();
        let mut pixels = rgba.chunks(4).enumerate().skip(TEXT_ROWS * width);
        pixels.all(|(at, pixel)| screen(at % width, at / width).iter().zip(pixel).all(|(a, b)| a.abs_diff(*b) <= 1))
    }
}

#[track_caller]
fn eventually(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < Duration::from_secs(120), "never: {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn the_window_follows_keys_the_mouse_and_a_resize() {
    let folder = folder();
    let Some(desktop) = Desktop::start(folder.path()) else {
        assert!(std::env::var_os("CI").is_none(), "Xvfb or xdotool is missing");
        return eprintln!("skipped: Xvfb or xdotool is missing");
    };
    let camera = "--eye 3,4,7 --target 0,0.5,0";
    let expected = |flags: &str| render(folder.path(), &format!("{camera} {flags}")).0;
    let mut command = selvedge(folder.path(), &format!("view model.obj --size 301x280 {camera}"));
    let mut viewer = Running(command.env("DISPLAY", &desktop.display).spawn().unwrap());
    let title = || desktop.xdotool("search --name ^selvedge getwindowname");
    let refined = expected("--size 301x280 --gpu");
    eventually("the first frame", || desktop.shows(&refined, 301) && title().contains(" ms"));
    desktop.xdotool("search --name ^selvedge windowfocus --sync mousemove 150 150");

    let keys = [
        ("1", "--gpu --aa none", "none GPU "),
        ("5", "--aa msaa:16", "msaa:16 CPU "),
        ("3 i", "--gpu --overlay importance", "adaptive:16 GPU+CPU "),
        ("i", "--gpu", "% refined"),
    ];
    for (keys, flags, words) in keys {
        let picture = expected(&format!("--size 301x280 {flags}"));
        desktop.xdotool(&format!("key {keys}"));
        eventually(flags, || desktop.shows(&picture, 301) && title().contains(words));
    }

    desktop.xdotool("key m");
    eventually("each pixel near the pointer, eight times as large", || {
        let screen = desktop.screenshot();
        (0..29 * 29).map(|n| (n % 29, n / 29)).all(|(x, y)| {
            let pixel = &refined[4 * ((136 + y) * 301 + 136 + x)..];
            screen(38 + 8 * x, 38 + 8 * y).iter().zip(pixel).all(|(a, b)| a.abs_diff(*b) <= 1)
        })
    });
    for input in ["key m", "mousedown 1 mousemove_relative 60 20 mouseup 1", "key r", "click 4", "key r"] {
        desktop.xdotool(input);
        eventually(input, || desktop.shows(&refined, 301) == input.starts_with("key"));
    }

    desktop.xdotool("search --name ^selvedge windowunmap --sync");
    eventually("no window", || !desktop.shows(&refined, 301));
    desktop.xdotool("search --name ^selvedge windowmap --sync windowfocus --sync");
    eventually("the window again", || desktop.shows(&refined, 301));

    let larger = expected("--size 450x333 --gpu");
    desktop.xdotool("search --name ^selvedge windowsize 450 333");
    eventually("a larger frame", || desktop.shows(&larger, 450));
    desktop.xdotool("key q");
    eventually("the end", || viewer.0.try_wait().unwrap().is_some());
    assert!(viewer.0.wait().unwrap().success());
}

/// The parallel rays run along z, and a pixel is 1/32 unit.
#[test]
fn panning_moves_the_picture_with_the_pointer() {
    let folder = folder();
    let Some(desktop) = Desktop::start(folder.path()) else { return };
    let flags =
        |x: f32, y: f32| format!("--size 160x128 --shade unlit --ortho --fov 90 --eye={x},{y},2 --target={x},{y},0");
    let mut command = selvedge(folder.path(), &format!("view model.obj {}", flags(0.0, 1.0)));
    let _viewer = Running(command.env("DISPLAY", &desktop.display).spawn().unwrap());
    let steps = [
        ("mousemove 50 50", [0.0, 1.0]),
        ("search --name ^selvedge windowfocus --sync mousedown 3 mousemove 82 66 mouseup 3", [-1.0, 1.5]),
        ("keydown shift key Right keyup shift", [-0.375, 1.5]),
    ];
    for (input, [x, y]) in steps {
        let expected = render(folder.path(), &format!("--gpu {}", flags(x, y))).0;
        desktop.xdotool(input);
        eventually(input, || desktop.shows(&expected, 160));
    }
}

#[test]
fn no_display_is_one_line() {
    let folder = folder();
    assert_fails_in_one_line(selvedge(folder.path(), "view model.obj").env_remove("DISPLAY"), "no display");
}
