//! The results as Markdown.

/// The methods that are timed, and whether each is set against llvmpipe with 4x MSAA or without any.
pub const METHODS: [(&str, selvedge::Method, bool); 3] = [
    ("none", selvedge::Method::None, false),
    ("msaa:16", selvedge::Method::Msaa(16), true),
    ("adaptive:16", selvedge::Method::Adaptive(16), true),
];

/// One workload.
pub struct Row {
    pub name: String,
    pub draws: usize,
    pub triangles: usize,
    /// The milliseconds of a frame in each round: without MSAA and with it, and for each of [`METHODS`].
    pub llvmpipe: [Vec<f64>; 2],
    pub selvedge: [Vec<f64>; 3],
    /// For each of [`METHODS`], in dB.
    pub agreement: [f64; 3],
}

impl Row {
    /// Of times from the same round, so that a slow spell of the machine meets both.
    fn ratios(&self) -> [f64; 3] {
        [0, 1, 2].map(|method| {
            let theirs = &self.llvmpipe[usize::from(METHODS[method].2)];
            median(theirs.iter().zip(&self.selvedge[method]).map(|(theirs, ours)| theirs / ours).collect())
        })
    }
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn print(rows: &[Row]) {
    let methods = METHODS.map(|(name, ..)| format!("`{name}`")).join(" | ");
    let cells = |values: &[f64], decimals: usize| -> String {
        values.iter().map(|value| format!(" {value:.decimals$} |")).collect()
    };

    println!("\n| Times as fast as llvmpipe | {methods} |\n|---|--:|--:|--:|");
    rows.iter().for_each(|row| println!("| {} |{}", row.name, cells(&row.ratios(), 2)));
    let column = |method: usize| rows.iter().map(move |row| row.ratios()[method]);
    let means = [0, 1, 2].map(|method| (column(method).map(f64::ln).sum::<f64>() / rows.len() as f64).exp());
    println!("| Geometric mean |{}", cells(&means, 2));
    println!("| Least |{}", cells(&[0, 1, 2].map(|method| column(method).fold(f64::INFINITY, f64::min)), 2));

    println!(
        "\n| Milliseconds a frame | Draws | Triangles | llvmpipe | llvmpipe 4x | {methods} |\n|---|{}",
        "--:|".repeat(7)
    );
    for row in rows {
        let times = Vec::from_iter(row.llvmpipe.iter().chain(&row.selvedge).map(|rounds| median(rounds.clone())));
        println!("| {} | {} | {} |{}", row.name, row.draws, row.triangles, cells(&times, 2));
    }

    println!("\n| dB against llvmpipe | {methods} |\n|---|--:|--:|--:|");
    rows.iter().for_each(|row| println!("| {} |{}", row.name, cells(&row.agreement, 1)));
}
