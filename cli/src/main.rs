//! The `selvedge` command. Every failure is one line on standard error and a non-zero exit.

use std::process::ExitCode;

use clap::Parser;
use selvedge_cli::commands::Command;
use selvedge_cli::console::warn;

/// Draws 3D models with smooth edges, on the CPU.
#[derive(Parser)]
#[command(name = "selvedge", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error)
            if error.use_stderr()
                && error.kind() != clap::error::ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand =>
        {
            let text = error.to_string();
            let cause: Vec<&str> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
            warn(&format!("{}; see --help", cause.join(" ").trim_start_matches("error: ")));
            return ExitCode::from(2);
        }
        Err(help) => help.exit(),
    };
    match arguments.command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            warn(&format!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
