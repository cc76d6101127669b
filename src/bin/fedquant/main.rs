//! The command line. Results go to standard output or a file; warnings and progress to standard error.

// Testing for WebAssembly builds every target, and there this one is empty.
#![cfg_attr(target_arch = "wasm32", no_main)]
#![cfg(not(target_arch = "wasm32"))]

mod analyze;
mod central;
mod contrast;
mod design_flags;
mod dictionary;
mod predict;
mod show;
mod simulate;
mod site;
mod study_table;

use clap::{Parser, Subcommand};
use fedquant::local::failure::exit_code;
use fedquant::local::output::tell;
use std::process::ExitCode;

/// Confidence intervals after variable selection, for sites that cannot pool their rows
#[derive(Parser)]
#[command(name = "fedquant", version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a whole analysis on files that are all on this computer
    Analyze(Box<analyze::Analyze>),
    /// Take part as a site, by exchanging small files
    #[command(subcommand)]
    Site(site::SiteStep),
    /// Coordinate a study, by exchanging small files
    #[command(subcommand)]
    Central(central::CentralStep),
    /// Draft a data dictionary, to be finished in a spreadsheet
    Dictionary(Box<dictionary::Draft>),
    /// Show a saved JSON result again, in any format or at another level
    Show(Box<show::Show>),
    /// Estimate a combination of a saved result's coefficients, such as one level against another
    Contrast(contrast::Contrast),
    /// Give the quantiles of new rows, from a saved result that has centiles
    Predict(Box<predict::Predict>),
    /// Measure coverage on the paper's scenarios, on a design of yours, or on a real table
    Simulate(Box<simulate::Simulate>),
}

/// Exits with 0 on success, 1 for unusable input and 2 for a wrong call.
fn main() -> ExitCode {
    fedquant::local::files::hush_readers();
    let done = match Arguments::parse().command {
        Command::Analyze(command) => command.run(),
        Command::Site(step) => step.run(),
        Command::Central(step) => step.run(),
        Command::Dictionary(command) => command.run(),
        Command::Show(command) => command.run(),
        Command::Contrast(command) => command.run(),
        Command::Predict(command) => command.run(),
        Command::Simulate(command) => command.run(),
    };
    let Err(error) = done else { return ExitCode::SUCCESS };
    tell(&error.diagnostic());
    ExitCode::from(exit_code(&error))
}
