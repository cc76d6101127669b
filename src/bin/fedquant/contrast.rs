//! `fedquant contrast`

use clap::Args;
use fedquant::front_end::{aligned, contrast_rows, contrasts_as_csv, for_any_terminal};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::Result;
use fedquant::local::output::{Format, read_result};
use std::path::PathBuf;

#[derive(Args)]
pub struct Contrast {
    /// A result saved with --format json, or from the page
    result: PathBuf,
    /// A sum of coefficients and their multiples, such as "month=8 - month=7" or "(a + b)/2 - c".
    /// To compare quantiles, give each name its own, as in "arm@0.9 - arm@0.5".
    /// Put -- before one that begins with a minus
    #[arg(required = true, value_name = "COMBINATION")]
    combinations: Vec<String>,
    /// Another confidence level than the result's
    #[arg(long)]
    level: Option<f64>,
    /// The form of the answer
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    format: Format,
    #[command(flatten)]
    output: OutputFile,
}

impl Contrast {
    pub fn run(self) -> Result<()> {
        self.output.check(Content::Contrasts, &[], &[&self.result])?;
        let mut report = read_result(&self.result)?;
        self.level.iter().try_for_each(|level| report.set_confidence(*level))?;
        let mut contrasts = Vec::new();
        for combination in &self.combinations {
            contrasts.extend(report.contrast(combination)?);
        }
        let text = match self.format {
            Format::Table => aligned(&contrast_rows(&report, &contrasts)),
            Format::Json => {
                let answer = serde_json::json!({"contrasts": contrasts, "level": report.settings.level});
                for_any_terminal(format!("{answer:#}\n"))
            }
            Format::Csv => contrasts_as_csv(&contrasts),
        };
        self.output.deliver(&text, &[])
    }
}
