//! The flags that describe a simulated design.

use clap::Args;
use clap::builder::{PossibleValue, TypedValueParser};
use fedquant::front_end::MAX_SITES;
use fedquant::front_end::catalog;
use fedquant::local::failure::Result;
use fedquant::local::flags::one_of;
use fedquant::study::scenario::Scenario;
use fedquant::study::{Confounding, Errors, Gaps, Spread, Survey, Synthetic};

fn value(name: &'static str, help: &'static str) -> PossibleValue {
    PossibleValue::new(name).help(help)
}

pub fn scenarios() -> impl TypedValueParser<Value = Scenario> {
    one_of([
        (value("I", "8,000 rows over 2 to 8 sites").alias("1"), Scenario::I),
        (value("II", "Signal strengths from 0.3 to 0.9").alias("2"), Scenario::II),
        (value("III", "From 250 to 2,000 central rows").alias("3"), Scenario::III),
        (value("IV", "Scenario I at the median, against least squares").alias("4"), Scenario::IV),
    ])
}

pub fn error_laws() -> impl TypedValueParser<Value = Errors> {
    one_of([
        (value("normal", "Standard normal"), Errors::Normal),
        (value("t3", "Student's t with 3 degrees of freedom, scaled to variance 1"), Errors::T3),
        (value("cauchy", "Standard Cauchy"), Errors::Cauchy),
        (value("exponential", "Skewed: exponential with mean 1"), Errors::Exponential),
    ])
}

fn spreads() -> impl TypedValueParser<Value = Spread> {
    one_of([
        (value("even", "Not at all"), Spread::Even),
        (value("rising", "exp(x/2)"), Spread::Rising),
        (value("flaring", "0.25 + |x|"), Spread::Flaring),
    ])
}

#[derive(Args, Default, PartialEq)]
#[group(id = "design")]
#[command(next_help_heading = "A design of your own")]
pub struct DesignFlags {
    /// The number of sites [default: 4]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=MAX_SITES as u64))]
    sites: Option<u64>,
    /// Rows at each site, or a list with one number for each [default: 1000]
    #[arg(long, value_delimiter = ',', value_name = "ROWS")]
    site_rows: Vec<usize>,
    /// Rows at the central machine; 0 makes the sites set rows aside [default: 1000]
    #[arg(long, value_name = "ROWS")]
    central_rows: Option<usize>,
    /// The number of columns, named x1, x2, … [default: 100]
    #[arg(long, conflicts_with = "population")]
    columns: Option<usize>,
    /// How many have a slope [default: 5]
    #[arg(long, conflicts_with = "population")]
    signals: Option<usize>,
    /// The size of those slopes [default: the paper's 2.54]
    #[arg(long, conflicts_with = "population")]
    signal: Option<f64>,
    /// The correlation of neighbouring columns [default: 0.5]
    #[arg(long, conflicts_with = "population")]
    correlation: Option<f64>,
    /// How the errors' scale depends on the first signal column, x [default: even]
    #[arg(long, value_parser = spreads(), conflicts_with = "population")]
    spread: Option<Spread>,
    /// Let the sites differ in correlation, scale and noise
    #[arg(long, conflicts_with = "population")]
    sites_differ: bool,
    /// The errors' standard deviation at each machine in turn, such as 1,30,30. The central machine comes first
    #[arg(long, value_delimiter = ',', value_name = "SDS", conflicts_with = "population")]
    site_spreads: Vec<f64>,
    /// Make the columns normal at one machine, skewed at the next, and of two-valued draws at the third
    #[arg(long, conflicts_with = "population")]
    shapes_differ: bool,
    /// Let one slope differ by up to this much either way across the sites
    #[arg(long, conflicts_with = "population")]
    slope_gap: Option<f64>,
    /// Let each site draw the signals' slopes about their means, with this standard deviation
    #[arg(long, value_name = "SD", conflicts_with = "population")]
    slope_spread: Option<f64>,
    /// Add an exposure named treated, which has no effect, and this many columns that drive both it and the response
    #[arg(long, value_name = "N", conflicts_with = "population")]
    confounders: Option<usize>,
    /// Each confounder's slope for the response [default: 0.1]
    #[arg(long, value_name = "SLOPE", requires = "confounders")]
    confounder_slope: Option<f64>,
    /// What each confounder adds to the log odds of being treated [default: 0.6]
    #[arg(long, value_name = "STEP", requires = "confounders")]
    confounder_log_odds: Option<f64>,
    /// The clusters at each machine. A design's rows are divided among them, by a column id; a population's are drawn whole
    #[arg(long, value_name = "N")]
    clusters: Option<usize>,
    /// Make the highest responses this many times as likely to be drawn as the lowest, and add a column weight
    #[arg(long, value_name = "FACTOR")]
    oversample: Option<f64>,
    /// Make this share of the cells missing, in every column but the response
    #[arg(long, value_name = "SHARE")]
    gaps: Option<f64>,
    /// Make gaps three times as likely above the response's median as below it
    #[arg(long, requires = "gaps")]
    gaps_by_response: bool,
}

impl DesignFlags {
    pub fn design(&self) -> Result<Synthetic> {
        let usual = Synthetic::default();
        let site_rows = match (self.site_rows.as_slice(), self.sites.map(|sites| sites as usize)) {
            ([] | [_], sites) => vec![
                *self.site_rows.first().unwrap_or(&usual.site_rows[0]);
                sites.unwrap_or(usual.site_rows.len())
            ],
            (rows, sites) if sites.is_none_or(|sites| sites == rows.len()) => rows.to_vec(),
            _ => return Err(catalog::design_site_rows()),
        };
        let design = Synthetic {
            site_rows,
            central_rows: self.central_rows.unwrap_or(usual.central_rows),
            columns: self.columns.unwrap_or(usual.columns),
            signals: self.signals.unwrap_or(usual.signals),
            signal: self.signal.unwrap_or(usual.signal),
            correlation: self.correlation.unwrap_or(usual.correlation),
            spread: self.spread.unwrap_or(usual.spread),
            sites_differ: self.sites_differ,
            site_spreads: self.site_spreads.clone(),
            shapes_differ: self.shapes_differ,
            slope_gap: self.slope_gap.unwrap_or(usual.slope_gap),
            slope_spread: self.slope_spread.unwrap_or(usual.slope_spread),
            survey: Survey {
                clusters: self.clusters,
                oversample: self.oversample,
                gaps: self.gaps.map(|share| Gaps { share, by_response: self.gaps_by_response }),
            },
            confounding: self.confounders.map(|confounders| Confounding {
                confounders,
                slope: self.confounder_slope.unwrap_or(Confounding::default().slope),
                log_odds: self.confounder_log_odds.unwrap_or(Confounding::default().log_odds),
            }),
            errors: usual.errors,
        };
        design.check().map(|()| design)
    }
}
