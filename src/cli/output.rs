//! Where a result goes.

use super::files;
use crate::error::{Error, Result};
use crate::report::{self, Report, tables};
use clap::{Args, ValueEnum};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Writes to standard output. A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match std::io::stdout().lock().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::input(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, without any control code that a file or message may carry.
pub fn remark(label: &str, text: &str) {
    let _ = writeln!(std::io::stderr(), "{label}: {}", text.replace(char::is_control, " "));
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The form of the result on standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Also write the forest plot to this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Also write a self-contained report to this HTML file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl OutputFlags {
    pub fn spare(&self, inputs: &[&Path]) -> Result<()> {
        files::spare_inputs(self.plot.iter().chain(&self.report).map(PathBuf::as_path), inputs)
    }

    /// `inputs` are the arguments that named the data, for the report's command line.
    pub fn deliver(&self, report: &Report, inputs: &[String]) -> Result<()> {
        report.notes.iter().for_each(|note| remark("note", note));
        report.warnings.iter().for_each(|warning| remark("warning", warning));
        for fit in &report.fits {
            let lines = fit
                .notes
                .iter()
                .map(|note| ("note", note))
                .chain(fit.warnings.iter().map(|warning| ("warning", warning)));
            lines.for_each(|(label, line)| remark(label, &format!("{}: {line}", report.title_of(fit))));
        }
        print(&match self.format {
            Format::Table => tables::for_terminal(report),
            Format::Json => report.to_json(),
            Format::Csv => {
                remark("seed", &report.seed.to_string());
                report.to_csv()
            }
        })?;
        self.plot.iter().try_for_each(|path| files::write(path, &report.to_svg()))?;
        self.report.iter().try_for_each(|path| files::write(path, &report::html(report, inputs, None)))
    }
}

#[derive(Args)]
pub struct Show {
    /// A result saved with --format json, or from the page
    result: PathBuf,
    /// Another confidence level
    #[arg(long)]
    level: Option<f64>,
    #[command(flatten)]
    output: OutputFlags,
}

impl Show {
    pub fn run(self) -> Result<()> {
        self.output.spare(&[&self.result])?;
        let mut report = Report::from_json(&files::read_text(&self.result)?)
            .map_err(|error| files::in_file(&self.result, error))?;
        self.level.iter().try_for_each(|level| report.set_level(*level))?;
        self.output.deliver(&report, &[])
    }
}
