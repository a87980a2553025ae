//! The game-like workloads are the same for both renderers, and the tables agree with one another.

use std::process::Command;

#[test]
fn both_renderers_draw_the_same_frames_and_a_ratio_is_of_their_times() {
    // The others have too many triangles for an unoptimized build.
    let words =
        "foliage particles sprites interface fullscreen --width 480 --height 300 --rounds 1 --frames 1 --threads 1";
    let output = Command::new(env!("CARGO_BIN_EXE_frames")).args(words.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let cells = |title: &str, row: &str| -> Vec<f64> {
        let mut table = text.split("\n\n").find(|table| table.starts_with(&format!("| {title}"))).expect(title).lines();
        let line = table.find(|line| line.starts_with(&format!("| {row}"))).expect(row);
        line.split('|').filter_map(|cell| cell.trim().parse().ok()).collect()
    };
    for workload in ["particles", "sprites", "interface", "fullscreen"] {
        assert!(cells("dB", workload)[0] > 38.0, "{workload}\n{text}");
    }
    // The alpha test turns a small difference in filtering into a whole pixel.
    assert!(cells("dB", "foliage")[0] > 30.0, "{text}");

    let [_, _, llvmpipe, llvmpipe_4x, none, msaa, adaptive] = cells("Milliseconds", "sprites")[..] else {
        panic!("{text}")
    };
    for (ratio, expected) in
        cells("Times", "sprites").iter().zip([llvmpipe / none, llvmpipe_4x / msaa, llvmpipe_4x / adaptive])
    {
        // Within what the tables round away.
        assert!((ratio - expected).abs() < 0.006 + 0.02 * expected, "{text}");
    }
}
