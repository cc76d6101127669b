//! `fedquant predict`

use clap::Args;
use fedquant::Rules;
use fedquant::front_end::predict;
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::Result;
use fedquant::local::files;
use fedquant::local::flags::ReadFlags;
use fedquant::local::output::{Format, read_result, tell};
use std::path::PathBuf;

#[derive(Args)]
pub struct Predict {
    /// A result of a study with --centiles, saved with --format json or from the page
    result: PathBuf,
    /// The new rows, with the model's columns in the study's units
    #[arg(value_name = "FILE")]
    rows: PathBuf,
    /// Predict for this site [default: the sites together]
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
    /// Another confidence level than the result's
    #[arg(long)]
    level: Option<f64>,
    /// The form of the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    format: Format,
    #[command(flatten)]
    output: OutputFile,
    #[command(flatten)]
    reading: ReadFlags,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        self.output.check(Content::Predictions, &[], &[&self.result, &self.rows])?;
        let mut report = read_result(&self.result)?;
        self.level.iter().try_for_each(|level| report.set_confidence(*level))?;
        let mut options = self.reading.options();
        options.are_new_rows = true;
        let rows = files::read_site(&self.rows, &files::site_name(&self.rows), &options, Rules::default())?;
        let predictions = predict(&report, &rows, self.site.as_deref())?;
        predictions.warnings.iter().for_each(tell);
        let text = match self.format {
            Format::Table => predictions.as_text(),
            Format::Json => predictions.as_json(),
            Format::Csv => predictions.as_spreadsheet(),
        };
        self.output.deliver(&text, &[])
    }
}
