//! `fedquant show`

use clap::{Args, ValueEnum};
use fedquant::front_end::{Inputs, Topic, catalog, exhibit};
use fedquant::local::failure::Result;
use fedquant::local::flags::{ChartFlags, PresentationFlags};
use fedquant::local::output::{OutputFlags, read_result};
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum Table {
    /// The rows that were read, removed by each criterion, lost to gaps, and used. --plot draws its diagram
    Flow,
    /// Table 1, if the study had --characteristics
    Characteristics,
    /// Each spline's curve with its band and its tests. --plot draws the curves
    Curves,
    /// An exposure's effect within each level of a category that it has a product with. --plot draws them
    Subgroups,
    /// Whether each slope differs between the quantiles. As CSV or JSON, its simultaneous band. --plot draws that
    Quantiles,
    /// The centiles along one column, if the study had --centiles. --plot draws the chart
    Centiles,
    /// The tests of the curves, of the interactions, and of equal slopes at all the quantiles
    Tests,
}

#[derive(Args)]
pub struct Show {
    /// A result saved with --format json, or from the page
    result: PathBuf,
    /// Show this table in place of the intervals
    #[arg(long, value_enum)]
    table: Option<Table>,
    /// Another confidence level
    #[arg(long)]
    level: Option<f64>,
    #[command(flatten)]
    presentation: PresentationFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    chart: ChartFlags,
}

impl Show {
    pub fn run(self) -> Result<()> {
        if self.chart.are_given() && !matches!(self.table, Some(Table::Centiles)) {
            return Err(catalog::chart_without_centiles());
        }
        if self.table.is_none() {
            self.output.check(&[&self.result])?;
        }
        let mut report = read_result(&self.result)?;
        self.presentation.apply(self.level, &mut report)?;
        let topic = match self.table {
            None => return self.output.deliver(&report, &Inputs::default()),
            Some(Table::Flow) => return self.output.deliver_flow(&report, &[&self.result]),
            Some(Table::Characteristics) => Topic::Characteristics,
            Some(Table::Curves) => Topic::Curves,
            Some(Table::Subgroups) => Topic::Subgroups,
            Some(Table::Quantiles) => Topic::Quantiles,
            Some(Table::Centiles) => Topic::Centiles,
            Some(Table::Tests) => Topic::Tests,
        };
        self.output.deliver_exhibit(
            &report,
            &exhibit(&report, topic, &self.chart.framing()?)?,
            &[&self.result],
        )
    }
}
