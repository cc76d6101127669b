//! Where a result goes.

use super::destination::{Content, OutputFile};
use super::failure::{Result, in_file};
use super::files;
use crate::front_end::{Exhibit, Inputs, catalog, flow, html, printable};
use crate::{Diagnostic, Report, Severity};
use clap::{Args, ValueEnum};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Writes a line to standard error, without any control code that a file or message may carry.
pub fn remark(label: &str, text: &str) {
    let _ = writeln!(std::io::stderr(), "{label}: {}", printable(text));
}

/// The codes at the end are for looking it up, and for scripts.
pub fn tell(diagnostic: &Diagnostic) {
    let label = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    };
    remark(label, &format!("{} [{}]", diagnostic.message, diagnostic.codes().join(", ")));
}

/// A result's notes and warnings, and then those of each fit, with its title before their messages.
pub fn remarks(report: &Report) -> Vec<Diagnostic> {
    let titled = |own: &Diagnostic| {
        let title = own.fit.map_or(String::new(), |fit| report.title_of(&report.fits[fit]) + ": ");
        Diagnostic { message: title + &own.message, ..own.clone() }
    };
    let mut all: Vec<Diagnostic> = report.diagnostics.iter().map(titled).collect();
    all.sort_by_key(|own| (own.fit, own.severity == Severity::Warning));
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
    /// The flow of rows in place of the intervals. Its plot is the diagram.
    pub fn deliver_flow(&self, report: &Report, inputs: &[&Path]) -> Result<()> {
        self.check_as(Content::Flow, inputs)?;
        let text = match self.format {
            ResultFormat::Table | ResultFormat::Words => flow::as_text(report),
            ResultFormat::Json => flow::as_json(report),
            ResultFormat::Csv => flow::as_spreadsheet(report),
        };
        self.write(&text, || flow::diagram(report, f64::MAX), report, &Inputs::default())
    }

    /// One of the result's further tables in place of the intervals. Its plot is its own figure.
    pub fn deliver_exhibit(&self, report: &Report, exhibit: &Exhibit, inputs: &[&Path]) -> Result<()> {
        self.check_as(Content::Exhibit, inputs)?;
        if self.plot.is_some() && exhibit.svg.is_none() {
            return Err(catalog::no_figure());
        }
        let text = match self.format {
            ResultFormat::Table | ResultFormat::Words => exhibit.as_text(),
            ResultFormat::Json => exhibit.as_json(),
            ResultFormat::Csv => exhibit.as_spreadsheet(),
        };
        self.write(&text, || exhibit.svg.clone().unwrap_or_default(), report, &Inputs::default())
    }

    pub fn check(&self, inputs: &[&Path]) -> Result<()> {
        let content = match self.format {
            ResultFormat::Table => Content::ResultTable,
            ResultFormat::Json => Content::ResultJson,
            ResultFormat::Csv => Content::ResultCsv,
            ResultFormat::Words => Content::ResultWords,
        };
        self.check_as(content, inputs)
    }

    fn check_as(&self, content: Content, inputs: &[&Path]) -> Result<()> {
        let plot = self.plot.as_deref().map(|path| (path, Content::Plot));
        let report = self.report.as_deref().map(|path| (path, Content::Report));
        self.file.check(content, &plot.into_iter().chain(report).collect::<Vec<_>>(), inputs)
    }

    /// `inputs` are for the report's command line.
    pub fn deliver(&self, report: &Report, inputs: &Inputs) -> Result<()> {
        remarks(report).iter().for_each(tell);
        let text = match self.format {
            ResultFormat::Table => report.to_table(),
            ResultFormat::Json => report.to_json(),
            ResultFormat::Words => report.to_words(),
            ResultFormat::Csv => {
                remark("seed", &report.seed.to_string());
                report.to_csv()
            }
        };
        self.write(&text, || report.to_svg(), report, inputs)
    }

    fn write(&self, text: &str, plot: impl Fn() -> String, report: &Report, inputs: &Inputs) -> Result<()> {
        let plot = self.plot.as_deref().map(|path| (path, plot()));
        let html = self.report.as_deref().map(|path| (path, html(report, inputs, None)));
        self.file.deliver(text, &plot.into_iter().chain(html).collect::<Vec<_>>())
    }
}

pub fn read_result(path: &Path) -> Result<Report> {
    Report::from_json(&files::read_text(path)?).map_err(|error| in_file(path, error))
}
