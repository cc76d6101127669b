//! Where a result goes.

use super::destination::{Content, OutputFile};
use super::failure::{Result, in_file};
use super::files;
use crate::Report;
use crate::front_end::{Inputs, html, printable};
use clap::{Args, ValueEnum};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Writes a line to standard error, without any control code that a file or message may carry.
pub fn remark(label: &str, text: &str) {
    let _ = writeln!(std::io::stderr(), "{label}: {}", printable(text));
}

/// A result's notes and warnings, each with its label, and then those of its fits.
pub fn remarks(report: &Report) -> Vec<(&'static str, String)> {
    let fits =
        report.fits.iter().map(|fit| (format!("{}: ", report.title_of(fit)), &fit.notes, &fit.warnings));
    let mut all = Vec::new();
    for (title, notes, warnings) in [(String::new(), &report.notes, &report.warnings)].into_iter().chain(fits)
    {
        all.extend(notes.iter().map(|text| ("note", format!("{title}{text}"))));
        all.extend(warnings.iter().map(|text| ("warning", format!("{title}{text}"))));
    }
    all
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Json,
    Csv,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum ResultFormat {
    #[default]
    Table,
    Json,
    Csv,
    /// Paragraphs for a paper: findings, methods and exclusions
    Words,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The form of the result
    #[arg(long, value_enum, default_value_t)]
    format: ResultFormat,
    #[command(flatten)]
    file: OutputFile,
    /// Also write the forest plot to this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Also write a self-contained report to this HTML file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
}

impl OutputFlags {
    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        let content = match self.format {
            ResultFormat::Table => Content::ResultTable,
            ResultFormat::Json => Content::ResultJson,
            ResultFormat::Csv => Content::ResultCsv,
            ResultFormat::Words => Content::ResultWords,
        };
        let plot = self.plot.as_deref().map(|path| (path, Content::Plot));
        let report = self.report.as_deref().map(|path| (path, Content::Report));
        self.file.check(content, &plot.into_iter().chain(report).collect::<Vec<_>>(), inputs)
    }

    /// `inputs` are for the report's command line.
    pub fn deliver(&self, report: &Report, inputs: &Inputs) -> Result<()> {
        remarks(report).iter().for_each(|(label, text)| remark(label, text));
        let text = match self.format {
            ResultFormat::Table => report.to_table(),
            ResultFormat::Json => report.to_json(),
            ResultFormat::Words => report.to_words(),
            ResultFormat::Csv => {
                remark("seed", &report.seed.to_string());
                report.to_csv()
            }
        };
        let plot = self.plot.as_deref().map(|path| (path, report.to_svg()));
        let html = self.report.as_deref().map(|path| (path, html(report, inputs, None)));
        self.file.deliver(&text, &plot.into_iter().chain(html).collect::<Vec<_>>())
    }
}

pub fn read_result(path: &Path) -> Result<Report> {
    Report::from_json(&files::read_text(path)?).map_err(|error| in_file(path, error))
}
