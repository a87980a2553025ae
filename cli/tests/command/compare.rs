use crate::support::{BLACK, Folder, VIEW, WHITE, grey};

fn decibels(line: &str) -> f64 {
    line.trim_end_matches(" dB").rsplit(' ').next().unwrap().parse().unwrap()
}

#[test]
fn each_method_gets_its_psnr_and_a_column_of_enlarged_crops() {
    let folder = Folder::new();
    let table = folder.run(&format!("compare half.obj --shade unlit {VIEW} --aa none,msaa:4 --crop 20,8"));
    let [none, msaa] = Vec::from_iter(table.lines())[..] else { panic!("{table}") };
    // One column in 32 is 188 off.
    let expected = 10.0 * (32.0 * (255.0f64 / 188.0).powi(2)).log10();
    assert!(none.starts_with("none") && (decibels(none) - expected).abs() < 0.06, "{table}");
    assert!(msaa.starts_with("msaa:4") && msaa.contains(" ms, ") && decibels(msaa) > 60.0, "{table}");

    let sheet = folder.picture("compare.png");
    let area =
        |color| sheet.enumerate_pixels().filter(|(_, y, pixel)| *y >= 56 && pixel.0 == color).count() / (6 * 6 * 16);
    assert_eq!([WHITE, grey(188), BLACK].map(area), [3 * 20, 2, 3 * 11 + 1]);
}

#[test]
fn by_default_more_samples_score_higher() {
    let folder = Folder::new();
    let table = folder.run("compare solid.obj --size 64x40 -o sheet.png");
    let scores = Vec::from_iter(table.lines().map(decibels));
    assert!(scores.len() >= 4 && scores[0] + 3.0 < scores[1] && scores[1] + 3.0 < scores[2], "{table}");
    assert!(folder.picture("sheet.png").width() > 64 * scores.len() as u32);
}
