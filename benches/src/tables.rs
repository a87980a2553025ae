//! Prints the races as Markdown tables, with a column for each scene.

use selvedge::Method;
use selvedge_cli::commands::timing;

use crate::contenders::{Outcome, Race, Side};

/// NaN stands for no figure.
type Row = (String, Vec<f64>);

/// Every race has the same contenders, and there is at least one.
pub fn all(races: &[Race]) -> String {
    let contenders = &races[0].outcomes;
    let rows = |wanted: &dyn Fn(&Outcome) -> bool, cell: &dyn Fn(&Race, &Outcome) -> f64| -> Vec<Row> {
        let row = |(index, first)| (name(first), races.iter().map(|race| cell(race, &race.outcomes[index])).collect());
        contenders.iter().enumerate().filter(|(_, first)| wanted(first)).map(row).collect()
    };
    let times = rows(&|_| true, &|_, outcome| median(outcome.rounds.clone()));
    let mut tables = vec![table("Milliseconds a frame", races, &times, 1, Mean::Shown)];

    for (side, method) in
        [(Side::Llvmpipe, Method::Msaa(4)), (Side::Llvmpipe, Method::None), (Side::Gpu, Method::Msaa(4))]
    {
        let Some(base) = contenders.iter().position(|first| first.side == side && first.method.method == method) else {
            continue;
        };
        let ratios = rows(&|first| (first.side == Side::Gpu) == (side == Side::Gpu), &|race, outcome| {
            median(race.outcomes[base].rounds.iter().zip(&outcome.rounds).map(|(base, own)| base / own).collect())
        });
        tables.push(table(&format!("Times as fast as {}", name(&contenders[base])), races, &ratios, 2, Mean::Shown));
    }

    for (index, first) in contenders.iter().enumerate().filter(|(_, first)| first.side == Side::Selvedge) {
        let stage = |stage: usize| {
            (first.stages[stage].0.into(), races.iter().map(|race| race.outcomes[index].stages[stage].1).collect())
        };
        let mut stages: Vec<Row> = (0..first.stages.len()).map(stage).collect();
        stages.retain(|(_, cells)| cells.iter().any(|&milliseconds| milliseconds > 0.0));
        tables.push(table(&format!("{}, ms over all threads", name(first)), races, &stages, 1, Mean::Hidden));
    }

    let cpu_works =
        |first: &Outcome| first.side == Side::Selvedge || matches!(first.method.method, Method::Adaptive(_));
    let shaded =
        rows(&cpu_works, &|_, outcome| outcome.stats.map_or(f64::NAN, |stats| stats.shaded_fragments as f64 / 1e3));
    tables.push(table("Thousands of fragments shaded by the CPU", races, &shaded, 0, Mean::Hidden));
    let likeness = rows(&|_| true, &|_, outcome| outcome.psnr);
    tables.push(table("dB against llvmpipe by the same method", races, &likeness, 1, Mean::Hidden));
    tables.concat()
}

fn name(outcome: &Outcome) -> String {
    outcome.side.name(&outcome.method)
}

fn median(values: Vec<f64>) -> f64 {
    if values.is_empty() { f64::NAN } else { timing::median(values) }
}

#[derive(PartialEq)]
enum Mean {
    Shown,
    Hidden,
}

/// Nothing, if no row has a figure.
fn table(title: &str, races: &[Race], rows: &[Row], decimals: usize, mean: Mean) -> String {
    let rows: Vec<&Row> = rows.iter().filter(|(_, cells)| !cells.iter().all(|cell| cell.is_nan())).collect();
    let figure = |cell: &f64| if cell.is_nan() { "-".to_owned() } else { format!("{cell:.decimals$}") };
    let has_mean = mean == Mean::Shown && races.len() > 1;
    let heads: Vec<&str> =
        races.iter().map(|race| &race.scene[..]).chain(has_mean.then_some("geometric mean")).collect();
    let widths: Vec<usize> = heads.iter().map(|head| head.chars().count().max(7)).collect();
    let first_width = rows.iter().map(|(name, _)| name.len()).fold(title.len(), usize::max);
    let line = |first: &str, cells: Vec<String>| {
        let cells: String = cells.iter().zip(&widths).map(|(cell, width)| format!(" {cell:>width$} |")).collect();
        format!("| {first:first_width$} |{cells}\n")
    };
    let mut text = "\n".to_owned() + &line(title, heads.iter().map(|&head| head.to_owned()).collect());
    text += &line(&"-".repeat(first_width), widths.iter().map(|width| "-".repeat(width - 1) + ":").collect());
    for (name, cells) in &rows {
        let mean = (cells.iter().map(|cell| cell.ln()).sum::<f64>() / cells.len() as f64).exp();
        text += &line(name, cells.iter().chain(has_mean.then_some(&mean)).map(figure).collect());
    }
    if rows.is_empty() { String::new() } else { text }
}
