//! The benchmark runs, and its tables agree with one another.

#![cfg(feature = "gpu")]

use std::process::Command;

#[test]
fn a_ratio_is_of_the_times_and_the_pictures_agree() {
    let words = "demo:rigging --aa none,adaptive:4 --gpu --rounds 1 --frames 1 --threads 1 -- --size 96x60";
    let output = Command::new(env!("CARGO_BIN_EXE_selvedge-bench")).args(words.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let cell = |title: &str, row: &str| -> f64 {
        let mut table = text.split("\n\n").find(|table| table.starts_with(&format!("| {title}"))).expect(title).lines();
        let line = table.find(|line| line.starts_with(&format!("| {row}"))).expect(row);
        line.split('|').nth(2).unwrap().trim().parse().unwrap()
    };
    let sides = [("GPU msaa:4", "GPU + CPU adaptive:4"), ("llvmpipe msaa:4", "selvedge adaptive:4")];
    for (base, own) in sides.into_iter().filter(|(base, _)| base.starts_with("GPU") || text.contains("\nllvmpipe: ")) {
        let ratio = cell(&format!("Times as fast as {base}"), own);
        let [base, own] = [base, own].map(|row| cell("Milliseconds", row));
        // Within what the tables round away.
        assert!(
            (ratio - 0.005) * (own - 0.05) <= base + 0.05 && base - 0.05 <= (ratio + 0.005) * (own + 0.05),
            "{text}"
        );
    }
    assert!(cell("selvedge adaptive:4, ms", "geometry").is_finite());
    assert!(!text.contains("\nllvmpipe: ") || cell("dB against llvmpipe", "selvedge none") > 35.0, "{text}");
}

#[test]
fn the_material_and_its_twin_draw_the_same_scenes() {
    let words = "--material 96x60 --rounds 1 --frames 1 --threads 1";
    let output = Command::new(env!("CARGO_BIN_EXE_selvedge-bench")).args(words.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let figures = |line: &str| line.split('|').filter_map(|cell| cell.trim().parse().ok()).collect::<Vec<f64>>();
    let rows: Vec<[f64; 4]> = text.lines().filter_map(|line| figures(line).try_into().ok()).collect();
    assert_eq!(rows.len(), 8, "{text}");
    for (index, [own, twin, ratio, decibels]) in rows.into_iter().enumerate() {
        // Within what the table rounds away.
        assert!((ratio * own - twin).abs() < 0.06 * (1.0 + ratio) + 0.006 * own, "{text}");
        // The second table compares two methods.
        assert!(decibels > if index < 4 { 45.0 } else { 25.0 }, "{text}");
    }
}
