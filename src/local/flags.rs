//! The groups of flags that several commands share.

use super::failure::Result;
use crate::front_end::{Framing, catalog, key};
use crate::{
    Adjust, Cohort, Decimal, Loss, Method, ReadOptions, Repeats, Report, Rules, Settings, Site, Skip, Slopes,
};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub fn names(lists: &[String]) -> Vec<String> {
    lists.iter().flat_map(|list| crate::text::names::split(list)).collect()
}

/// Splits lists of codes. After COLUMN=CODE, the bare codes of that list are for the same column.
fn codes(lists: &[String]) -> Vec<String> {
    let mut codes = Vec::new();
    for list in lists.chunks(1) {
        let mut column = String::new();
        for code in names(list) {
            match code.rfind('=').filter(|at| code[..*at].contains(char::is_alphanumeric)) {
                Some(at) => {
                    column = code[..=at].to_owned();
                    codes.push(code);
                }
                None => codes.push(format!("{column}{code}")),
            }
        }
    }
    codes
}

fn kinds_of_row() -> impl TypedValueParser<Value = Skip> {
    one_of([
        (PossibleValue::new("hidden"), Skip::Hidden),
        (PossibleValue::new("duplicates"), Skip::Duplicates),
    ])
}

fn fates_of_repeats() -> impl TypedValueParser<Value = Repeats> {
    one_of([(PossibleValue::new("keep"), Repeats::Keep), (PossibleValue::new("skip"), Repeats::Skip)])
}

/// Reads one of the library's values by its name on the command line.
pub fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(PossibleValue, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.clone().map(|(name, _)| name)).try_map(move |given| {
        choices
            .iter()
            .find(|(name, _)| name.matches(&given, true))
            .map(|(_, value)| *value)
            .ok_or("it is unknown")
    })
}

fn decimal_marks() -> impl TypedValueParser<Value = Decimal> {
    one_of([(PossibleValue::new("point"), Decimal::Point), (PossibleValue::new("comma"), Decimal::Comma)])
}

/// Reads lists of COLUMN=VALUE. `form` says how those of the `flag` are written.
fn pairs<T>(
    lists: &[String],
    [flag, form]: [&str; 2],
    read: fn(&str) -> Option<(&str, T)>,
) -> Result<BTreeMap<String, T>> {
    let mut pairs = BTreeMap::new();
    for pair in names(lists) {
        let (column, value) = read(&pair).ok_or_else(|| catalog::malformed_pair(flag, form, &pair))?;
        if pairs.keys().any(|earlier: &String| key(earlier) == key(column)) {
            return Err(catalog::repeated_pair(flag, column));
        }
        pairs.insert(column.trim().to_owned(), value);
    }
    Ok(pairs)
}

// What can also be changed in a finished result.
#[derive(Args)]
pub struct PresentationFlags {
    /// Widen each fit's intervals so that they hold for all of its coefficients at once
    #[arg(long)]
    simultaneous: bool,
    /// Show a column's slope per so many units, such as CO=100. JSON stays per unit
    #[arg(long, value_name = "COLUMN=UNITS")]
    per: Vec<String>,
    /// What plots and sentences call a column, such as "los=length of stay" (write \, for a comma)
    #[arg(long, value_name = "COLUMN=WORDS")]
    label: Vec<String>,
    /// What a column is measured in, such as los=days
    #[arg(long, value_name = "COLUMN=UNIT")]
    unit: Vec<String>,
}

fn words(pair: &str) -> Option<(&str, String)> {
    pair.split_once('=').map(|(column, words)| (column, words.trim().to_owned()))
}

fn updated<T: Clone>(before: &BTreeMap<String, T>, given: BTreeMap<String, T>) -> BTreeMap<String, T> {
    let mut all = before.clone();
    all.retain(|column, _| given.keys().all(|other| key(other) != key(column)));
    all.extend(given);
    all
}

impl PresentationFlags {
    fn per(&self) -> Result<BTreeMap<String, f64>> {
        pairs(&self.per, ["per", "COLUMN=UNITS, such as age=10"], |pair| {
            pair.rsplit_once('=').and_then(|(column, units)| Some((column, units.trim().parse().ok()?)))
        })
    }

    fn label(&self) -> Result<BTreeMap<String, String>> {
        pairs(&self.label, ["label", "COLUMN=WORDS"], words)
    }

    fn unit(&self) -> Result<BTreeMap<String, String>> {
        pairs(&self.unit, ["unit", "COLUMN=UNIT, such as age=years"], words)
    }

    /// Adds to what the result already has.
    pub fn apply(&self, level: Option<f64>, report: &mut Report) -> Result<()> {
        level.iter().try_for_each(|level| report.set_confidence(*level))?;
        if self.simultaneous {
            report.set_simultaneous(true)?;
        }
        report.set_label(updated(&report.settings.label, self.label()?))?;
        report.set_unit(updated(&report.settings.unit, self.unit()?))?;
        report.set_per(updated(&report.settings.per, self.per()?))
    }
}

#[derive(Args)]
#[command(next_help_heading = "For --table centiles")]
pub struct ChartFlags {
    /// The column along the chart [default: one that has a spline]
    #[arg(long, value_name = "COLUMN")]
    against: Option<String>,
    /// The values of other columns, such as sex=F. Give the response's too, and it is marked on the chart
    /// [default: each one's middle value or reference level]
    #[arg(long, value_name = "COLUMN=VALUE")]
    at: Vec<String>,
    /// The centiles of this site [default: the sites together]
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
}

impl ChartFlags {
    pub fn are_given(&self) -> bool {
        self.against.is_some() || self.site.is_some() || !self.at.is_empty()
    }

    pub fn framing(&self) -> Result<Framing> {
        let at = pairs(&self.at, ["at", "COLUMN=VALUE, such as sex=F"], words)?;
        Ok(Framing { width: None, against: self.against.clone(), at, site: self.site.clone() })
    }
}

// A site may give these too, to describe its file as the study will see it.
#[derive(Args)]
pub struct CohortFlags {
    /// Make, rename or recode a column, at all sites or at one, as in "bmi = weight / height^2" or
    /// "south: weight = weight_lb / 2.2046". Definitions apply in the order given
    #[arg(long, value_name = "[SITE:] NAME = EXPRESSION", allow_hyphen_values = true)]
    define: Vec<String>,
    /// Use only the rows that meet this criterion, such as "age >= 18". Each is a step in the flow of rows
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    r#where: Vec<String>,
    /// The study's variables, as a spreadsheet or as REDCap's data dictionary
    #[arg(long, value_name = "FILE")]
    pub dictionary: Option<PathBuf>,
}

impl CohortFlags {
    pub fn cohort(&self) -> Result<Cohort> {
        let dictionary = self.dictionary.as_deref().map(super::files::read_dictionary).transpose()?;
        Ok(Cohort {
            define: self.define.clone(),
            r#where: self.r#where.clone(),
            dictionary: dictionary.unwrap_or_default(),
        })
    }
}

#[derive(Args)]
#[command(next_help_heading = "Analysis", allow_negative_numbers = true)]
pub struct SettingsFlags {
    /// The columns or derived terms that the study is about, such as a treatment. Put what they could change in
    /// --exclude [default: those in --keep]
    #[arg(long, value_name = "COLUMNS")]
    exposure: Vec<String>,
    /// What an exposure is adjusted for [default: double; outcome under --method paper]
    #[arg(long, value_enum)]
    adjust: Option<Adjust>,
    /// Quantile levels, such as 0.1,0.5,0.9 [default: 0.5; the deciles for --loss composite]
    #[arg(long, value_delimiter = ',', value_name = "LEVELS")]
    pub tau: Vec<f64>,
    /// The confidence level
    #[arg(long, default_value_t = Settings::default().level)]
    level: f64,
    #[command(flatten)]
    presentation: PresentationFlags,
    /// How sites summarise their rows
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// What about the response is modelled
    #[arg(long, value_enum, default_value_t)]
    loss: Loss,
    /// The column whose value is the same in rows that belong together, such as a patient's visits
    #[arg(long, value_name = "COLUMN")]
    cluster: Option<String>,
    /// The column of sampling weights
    #[arg(long, value_name = "COLUMN")]
    weights: Option<String>,
    /// Whether the sites share their slopes
    #[arg(long, value_enum, default_value_t)]
    slopes: Slopes,
    #[command(flatten)]
    pub cohort: CohortFlags,
    /// The only columns that may be selected [default: all]
    #[arg(long, value_name = "COLUMNS")]
    candidates: Vec<String>,
    /// Columns to leave out, such as A,B (write \, for a comma in a name)
    #[arg(long, value_name = "COLUMNS")]
    exclude: Vec<String>,
    /// Columns to use although they look like row numbers or miss many cells
    #[arg(long, value_name = "COLUMNS")]
    include: Vec<String>,
    /// Columns to read as categories
    #[arg(long, value_name = "COLUMNS")]
    categorical: Vec<String>,
    /// The level that a category's others are compared with, such as month=7 [default: the commonest]
    #[arg(long, value_name = "COLUMN=LEVEL")]
    reference: Vec<String>,
    /// Let only the selected levels of a category enter the model, and not all of them
    #[arg(long)]
    by_level: bool,
    /// Further terms to offer, such as "log(dose),age^2,age:sex". A product or a power brings its parts into the model
    #[arg(long, value_name = "TERMS")]
    derive: Vec<String>,
    /// Columns or derived terms that are always in the model, such as a known confounder
    #[arg(long, value_name = "COLUMNS")]
    keep: Vec<String>,
    /// How many times each site imputes its gaps; 0 for complete rows [default: 20 if those would lose a tenth of the rows]
    #[arg(long, value_name = "M")]
    impute: Option<usize>,
    /// Ask the sites for Table 1: counts, means and quartiles of the response and the candidates
    #[arg(long)]
    characteristics: bool,
    /// Ask the sites for their intercepts too, which centile charts and predictions need
    #[arg(long)]
    centiles: bool,
    /// Add noise of up to a half to a response of whole numbers, such as days, so that its ties do no harm
    #[arg(long)]
    jitter: bool,
    /// A column enters the model if at least this many sites select it
    #[arg(long, value_name = "M", default_value_t = Settings::default().min_sites)]
    min_sites: usize,
    /// Decides which rows are set aside, what is imputed, and how --split divides a file [default: 1]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// A factor on the lasso's penalty: larger selects fewer columns
    #[arg(long, value_name = "FACTOR", default_value_t = Settings::default().penalty)]
    penalty: f64,
    /// A factor on the pilot's penalty
    #[arg(long, value_name = "FACTOR", default_value_t = Settings::default().pilot_penalty)]
    pilot_penalty: f64,
    /// A factor on the bandwidths of the density estimates
    #[arg(long, value_name = "FACTOR", default_value_t = Settings::default().bandwidth)]
    bandwidth: f64,
    /// The share of its rows that each site sets aside when the central machine has none. None are when
    /// nothing is selected, and the default gives way to 0 at small sites
    #[arg(long, value_name = "SHARE", default_value_t = Settings::default().holdout)]
    holdout: f64,
    /// 4 makes a quantile fit as good as one on the pooled rows. 3 ends with the sites' own fits [default: 4]
    #[arg(long, value_name = "3|4")]
    pub rounds: Option<u8>,
}

impl SettingsFlags {
    /// Checked, and so with their seed.
    pub fn settings(&self, response: &str) -> Result<Settings> {
        let mut settings = Settings::new(response);
        settings.exposure = names(&self.exposure);
        settings.adjust = self.adjust;
        settings.tau = self.tau.clone();
        settings.level = self.level;
        settings.method = self.method;
        settings.loss = self.loss;
        settings.cluster = self.cluster.clone();
        settings.weights = self.weights.clone();
        settings.slopes = self.slopes;
        Cohort { define: settings.define, r#where: settings.r#where, dictionary: settings.dictionary } =
            self.cohort.cohort()?;
        settings.candidates = names(&self.candidates);
        settings.exclude = names(&self.exclude);
        settings.include = names(&self.include);
        settings.categorical = names(&self.categorical);
        settings.derive = names(&self.derive);
        settings.keep = names(&self.keep);
        settings.impute = self.impute;
        settings.characteristics = self.characteristics;
        settings.centiles = self.centiles;
        settings.jitter = self.jitter;
        settings.min_sites = self.min_sites;
        settings.seed = self.seed;
        settings.penalty = self.penalty;
        settings.pilot_penalty = self.pilot_penalty;
        settings.bandwidth = self.bandwidth;
        settings.holdout = self.holdout;
        settings.rounds = self.rounds;
        settings.reference = pairs(&self.reference, ["reference", "COLUMN=LEVEL, such as month=7"], words)?;
        settings.by_level = self.by_level;
        settings.simultaneous = self.presentation.simultaneous;
        settings.per = self.presentation.per()?;
        settings.label = self.presentation.label()?;
        settings.unit = self.presentation.unit()?;
        settings.checked()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading files")]
pub struct ReadFlags {
    /// The decimal mark, for a file in which it is ambiguous
    #[arg(long, value_name = "MARK", value_parser = decimal_marks())]
    decimal: Option<Decimal>,
    /// The encoding of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Further words or numbers that mean a missing cell, such as unknown,-999; or in one column, such as pain=8,9
    #[arg(long, value_name = "[COLUMN=]CODES", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// Words that are values although they usually mean a missing cell, such as region=NA
    #[arg(long, value_name = "[COLUMN=]WORDS")]
    not_missing: Vec<String>,
    /// Columns in which a detection limit such as <2 is read as the limit itself
    #[arg(long, value_name = "COLUMNS")]
    at_limit: Vec<String>,
    /// Columns to read by their numbers, although the file gives those labels or declares them to be text
    #[arg(long, value_name = "COLUMNS")]
    unlabelled: Vec<String>,
    /// Rows to leave out: those that a workbook hides, or those that repeat an earlier row
    #[arg(long, value_name = "ROWS", value_delimiter = ',', value_parser = kinds_of_row())]
    skip: Vec<Skip>,
    /// Whether to read the rows of a REDCap export's repeating instruments
    #[arg(long, value_name = "CHOICE", value_parser = fates_of_repeats())]
    repeats: Option<Repeats>,
    /// The sheet to read from a workbook that has several
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Columns that may be categories although their values look like people's names or numbers
    #[arg(long, value_name = "COLUMNS")]
    not_personal: Vec<String>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            missing: codes(&self.missing),
            not_missing: codes(&self.not_missing),
            at_limit: names(&self.at_limit),
            unlabelled: names(&self.unlabelled),
            skip: self.skip.clone(),
            repeats: self.repeats,
            sheet: self.sheet.clone(),
            not_personal: names(&self.not_personal),
            ..ReadOptions::default()
        }
    }

    /// These flags as they would be typed again.
    pub fn typed(&self) -> Vec<String> {
        let decimal = self.decimal.map(|mark| format!("--decimal={mark:?}").to_lowercase());
        let texts = [
            ("encoding", self.encoding.as_slice()),
            ("missing", &self.missing),
            ("not-missing", &self.not_missing),
            ("at-limit", &self.at_limit),
            ("unlabelled", &self.unlabelled),
            ("sheet", self.sheet.as_slice()),
            ("not-personal", &self.not_personal),
        ];
        let texts = texts
            .into_iter()
            .flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag}={value}")));
        let skip = self.skip.iter().map(|rows| format!("--skip={rows:?}").to_lowercase());
        decimal.into_iter().chain(texts).chain(skip).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Disclosure rules, for the files read here")]
pub struct RulesFlags {
    /// Report on no level or column that rests on fewer rows
    #[arg(long, value_name = "ROWS", default_value_t = Rules::default().min_rows)]
    min_rows: usize,
    /// Summarise no model with fewer rows than this for each parameter
    #[arg(long, value_name = "ROWS", default_value_t = Rules::default().rows_per_parameter)]
    rows_per_parameter: f64,
}

impl RulesFlags {
    pub fn rules(&self) -> Rules {
        let mut rules = Rules::default();
        (rules.min_rows, rules.rows_per_parameter) = (self.min_rows, self.rows_per_parameter);
        rules
    }

    /// These flags as they would be typed again.
    pub fn typed(&self) -> Vec<String> {
        let flags = [
            format!("--min-rows={}", self.min_rows),
            format!("--rows-per-parameter={}", self.rows_per_parameter),
        ];
        if self.rules() == Rules::default() { Vec::new() } else { flags.to_vec() }
    }
}

// What a site says about its own file.
#[derive(Args)]
pub struct SiteFlags {
    /// Columns to keep out of all that the site sends, such as A,B. Give the same in every round
    #[arg(long, value_name = "COLUMNS")]
    exclude: Vec<String>,
    /// The column that tells which rows belong together. None of its values is listed, the rules count its clusters,
    /// and a plan without them is refused. Give the same in every round
    #[arg(long, value_name = "COLUMN")]
    cluster: Option<String>,
    #[command(flatten)]
    pub cohort: CohortFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    rules: RulesFlags,
}

impl SiteFlags {
    pub fn read(&self, file: &Path, name: &str) -> Result<Site> {
        let options = ReadOptions { exclude: names(&self.exclude), ..self.reading.options() };
        let cohort = self.cohort.cohort()?;
        let mut site = super::files::read_site(file, name, &options, self.rules.rules())?;
        site.set_cohort(cohort)?;
        site.set_cluster(self.cluster.as_deref());
        Ok(site)
    }
}
