//! What the analyst chooses.

use super::{Cohort, Dictionary, Loss, MAX_INVITED_SITES, Target};
use crate::diagnostic::{Error, Result, catalog};
use crate::text::names;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// JavaScript's numbers hold every whole number up to this one.
const MAX_SEED: u64 = (1 << 53) - 1;
const MAX_TAUS: usize = 25;
const MAX_IMPUTATIONS: usize = 200;
/// The same question must give the same answer, so a study without a seed of its own has this one.
pub const USUAL_SEED: u64 = 1;
/// With so many, the draws move an estimate by a tenth of its standard error when a fifth of its information is missing.
pub const USUAL_IMPUTATIONS: usize = 20;

/// How sites summarise their rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Refits and sandwich covariances, which hold up on real data
    #[default]
    Robust,
    /// The paper's algorithms, corrected, with one error density for all rows
    Paper,
}

impl Method {
    /// Every method, for a front end to offer.
    pub const ALL: &[Self] = &[Self::Robust, Self::Paper];

    /// Its name in settings, and a line of help.
    pub fn label(self) -> (&'static str, &'static str) {
        match self {
            Self::Robust => ("robust", "Refits and sandwich covariances, which hold up on real data"),
            Self::Paper => {
                ("paper", "The paper's algorithms, corrected, with one error density for all rows")
            }
        }
    }
}

/// Whether the sites share their slopes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Slopes {
    /// One slope for all the sites
    #[default]
    Shared,
    /// The mean of slopes that differ by site, with their spread
    Random,
}

impl Slopes {
    /// Its name in settings, and a line of help.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn label(self) -> (&'static str, &'static str) {
        match self {
            Self::Shared => ("shared", "One slope for all the sites"),
            Self::Random => ("random", "The mean of slopes that differ by site, with their spread"),
        }
    }

    pub(crate) fn are_shared(&self) -> bool {
        *self == Self::Shared
    }
}

/// What an exposure's slope is adjusted for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Adjust {
    /// The candidates that predict the response, and those that predict an exposure
    Double,
    /// Every candidate, so that nothing is selected
    All,
    /// Only the candidates that predict the response, which can miss a confounder
    Outcome,
}

impl Adjust {
    /// Its name in settings, and a line of help.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn label(self) -> (&'static str, &'static str) {
        match self {
            Self::Double => {
                ("double", "The candidates that predict the response, and those that predict an exposure")
            }
            Self::All => ("all", "Every candidate, so that nothing is selected"),
            Self::Outcome => {
                ("outcome", "Only the candidates that predict the response, which can miss a confounder")
            }
        }
    }
}

/// The settings of one analysis. Start from [`Settings::new`] and change what you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The column to be explained, or a function or power of one, such as `log(cost)`.
    pub response: String,
    /// The columns or derived terms that the study is about. If there are none, those in `keep` are the exposures.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub exposure: Vec<String>,
    /// What else enters the model. By default a study with exposures takes `double`, or `outcome` under the paper's
    /// method. A result that does not give it selected by the response alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adjust: Option<Adjust>,
    /// Quantile levels. If empty: 0.5, or the nine deciles under the composite loss.
    pub tau: Vec<f64>,
    /// The confidence level of the intervals.
    pub level: f64,
    /// Widens a fit's intervals so that they hold for all of its coefficients at once.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub simultaneous: bool,
    /// How sites summarise their rows.
    pub method: Method,
    /// What about the response is modelled.
    pub loss: Loss,
    /// The column whose value is the same in rows that belong together, such as a patient's visits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cluster: Option<String>,
    /// The column of sampling weights. They weigh rows within a site, and not the sites.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<String>,
    /// Whether the sites share their slopes.
    #[serde(skip_serializing_if = "Slopes::are_shared")]
    pub slopes: Slopes,
    /// Columns to make, rename or recode, each as `[SITE:] NAME = EXPRESSION`. They apply in order, before `where`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub define: Vec<String>,
    /// The criteria that a row must meet, such as `age >= 18`. Each is a step in the flow of rows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub r#where: Vec<String>,
    /// The study's variables. Other columns are not candidates, unless a definition makes them for all the sites.
    #[serde(skip_serializing_if = "Dictionary::is_empty")]
    pub dictionary: Dictionary,
    /// The only columns that may be selected. If there are none, any column may be.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<String>,
    /// Columns to leave out.
    pub exclude: Vec<String>,
    /// Columns to offer for selection although they look like row numbers or miss many cells.
    pub include: Vec<String>,
    /// Columns to read as categories.
    pub categorical: Vec<String>,
    /// For a category, the level that the others are compared with. It plays no part in selection.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub reference: BTreeMap<String, String>,
    /// Only the levels that are selected enter the model, and not their whole category.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub by_level: bool,
    /// For a column, the number of its units that tables, plots and sentences show a slope for.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub per: BTreeMap<String, f64>,
    /// For a column, what plots and sentences call it, in place of its name or its file's label.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub label: BTreeMap<String, String>,
    /// For a column, what its numbers are measured in, such as `days`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub unit: BTreeMap<String, String>,
    /// Further terms to offer for selection, such as `log(dose)`, `age^2` and `age:sex`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub derive: Vec<String>,
    /// Columns or derived terms that are in the model whether or not a site selects them.
    pub keep: Vec<String>,
    /// How many times each site imputes its gaps; 0 for complete rows. By default the sites impute 20 times if
    /// complete rows would lose a tenth of the study, and otherwise use complete rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub impute: Option<usize>,
    /// Asks the sites for Table 1: counts, means and quartiles of the response and the candidates.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub characteristics: bool,
    /// Asks the sites for their intercepts too, which centile charts and predictions need.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub centiles: bool,
    /// Adds noise of up to a half to a response of whole numbers, such as days, so that its ties do no harm.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub jitter: bool,
    /// A column enters the model if at least this many sites select it.
    pub min_sites: usize,
    /// Decides which rows are set aside, and what is imputed. If there is none, it is 1.
    #[cfg_attr(test, schemars(extend("written_as_null" = true)))]
    pub seed: Option<u64>,
    /// A factor on the lasso's penalty: larger selects fewer columns.
    pub penalty: f64,
    /// A factor on the pilot's penalty.
    pub pilot_penalty: f64,
    /// A factor on the bandwidths of the density estimates.
    pub bandwidth: f64,
    /// The share of its rows that each site sets aside when the central machine has none. The default of 0.15
    /// gives way to 0 where held rows would only do harm, such as at small sites.
    pub holdout: f64,
    /// 4, the default, makes a quantile fit as good as one on the pooled rows. 3 ends a study with the sites' own fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("enum" = [3, 4])))]
    pub rounds: Option<u8>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            response: String::new(),
            exposure: Vec::new(),
            adjust: None,
            tau: Vec::new(),
            level: 0.9,
            simultaneous: false,
            method: Method::default(),
            loss: Loss::default(),
            cluster: None,
            weights: None,
            slopes: Slopes::default(),
            define: Vec::new(),
            r#where: Vec::new(),
            dictionary: Dictionary::default(),
            candidates: Vec::new(),
            exclude: Vec::new(),
            include: Vec::new(),
            categorical: Vec::new(),
            reference: BTreeMap::new(),
            by_level: false,
            per: BTreeMap::new(),
            label: BTreeMap::new(),
            unit: BTreeMap::new(),
            derive: Vec::new(),
            keep: Vec::new(),
            impute: None,
            characteristics: false,
            centiles: false,
            jitter: false,
            min_sites: 1,
            seed: None,
            penalty: 1.0,
            pilot_penalty: 1.0,
            bandwidth: 1.0,
            holdout: 0.15,
            rounds: None,
        }
    }
}

impl Settings {
    /// The default settings for the median of the column `response`.
    pub fn new(response: impl Into<String>) -> Self {
        Self { response: response.into(), ..Self::default() }
    }

    /// Checks the settings without any data, and fills in the quantile levels and the seed.
    pub fn checked(&self) -> Result<Self> {
        CheckedSettings::try_from(self.clone()).map(|checked| checked.0)
    }

    /// Its definitions, its criteria and its dictionary.
    pub fn cohort(&self) -> Cohort {
        Cohort {
            define: self.define.clone(),
            r#where: self.r#where.clone(),
            dictionary: self.dictionary.clone(),
        }
    }

    pub(crate) fn exposures(&self) -> &[String] {
        if self.exposure.is_empty() { &self.keep } else { &self.exposure }
    }

    /// The exposures and the kept terms.
    pub(crate) fn always_in_model(&self) -> Vec<String> {
        let others = self.keep.iter().filter(|name| !names::is_among(name, &self.exposure));
        self.exposure.iter().chain(others).cloned().collect()
    }

    /// Whether rows come in clusters or have weights.
    pub(crate) fn is_sampled(&self) -> bool {
        self.cluster.is_some() || self.weights.is_some()
    }

    /// The columns that say how rows were sampled, each with what it holds.
    pub(crate) fn sampling_columns(&self) -> impl Iterator<Item = (&str, &'static str)> {
        let columns = [(&self.cluster, "clusters"), (&self.weights, "weights")];
        columns.into_iter().filter_map(|(name, role)| Some((name.as_deref()?, role)))
    }

    /// 0 for complete rows, and until a plan has settled it.
    pub(crate) fn imputations(&self) -> usize {
        self.impute.unwrap_or(0)
    }

    /// Whether a fourth round would add anything.
    pub(crate) fn can_refine(&self) -> bool {
        self.method == Method::Robust
            && self.slopes.are_shared()
            && matches!(self.loss, Loss::Quantile | Loss::Composite)
    }

    /// With four rounds, unless they say otherwise.
    pub(crate) fn with_all_rounds(&self) -> Self {
        Self { rounds: self.rounds.or(Some(4)), ..self.clone() }
    }
}

/// Settings that are in range and complete: they have their quantile levels and their seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Settings")]
pub struct CheckedSettings(Settings);

impl std::ops::Deref for CheckedSettings {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.0
    }
}

fn require(holds: bool, error: impl FnOnce() -> Error) -> Result<()> {
    if holds { Ok(()) } else { Err(error()) }
}

pub fn check_confidence(confidence: f64) -> Result<()> {
    require(confidence > 0.0 && confidence <= 0.999_999, || catalog::level_out_of_range(confidence))
}

pub fn check_units(per: &BTreeMap<String, f64>) -> Result<()> {
    per.iter().try_for_each(|(column, units)| {
        require((1e-12..=1e12).contains(units), || catalog::per_out_of_range(column, *units))
    })
}

fn check_sampling(settings: &Settings) -> Result<()> {
    let is_plain = !settings.is_sampled() && settings.slopes.are_shared();
    require(is_plain || settings.method == Method::Robust, || catalog::not_in_paper_method(false))?;
    let mut taken = [&settings.always_in_model()[..], &settings.include, &settings.categorical].concat();
    taken.push(settings.response.clone());
    for (name, role) in settings.sampling_columns() {
        require(!names::key(name).is_empty(), || catalog::unnamed_sampling_column(role))?;
        require(!names::is_among(name, &taken), || catalog::sampling_column_reused(name, role))?;
        taken.push(name.to_owned());
    }
    Ok(())
}

/// From the system's own source of randomness.
pub fn fresh_seed() -> Result<u64> {
    getrandom::u32().map(u64::from).map_err(|_| catalog::no_random_seed())
}

impl TryFrom<Settings> for CheckedSettings {
    type Error = Error;

    fn try_from(mut settings: Settings) -> Result<Self> {
        require(!names::key(&settings.response).is_empty(), catalog::no_response)?;
        for tau in &settings.tau {
            require(*tau > 0.0 && *tau < 1.0, || catalog::tau_out_of_range(*tau))?;
        }
        require(settings.tau.len() <= MAX_TAUS, || catalog::too_many_taus(MAX_TAUS))?;
        settings.tau = settings.loss.taus(&settings.tau);
        check_confidence(settings.level)?;
        check_units(&settings.per)?;
        let factors = [
            ("penalty", settings.penalty),
            ("pilot penalty", settings.pilot_penalty),
            ("bandwidth", settings.bandwidth),
        ];
        for (name, factor) in factors {
            require((0.01..=1e6).contains(&factor), || catalog::factor_out_of_range(name, factor))?;
        }
        require(settings.holdout == 0.0 || (0.01..=0.9).contains(&settings.holdout), || {
            catalog::holdout_out_of_range(settings.holdout)
        })?;
        require(matches!(settings.imputations(), 0 | 2..=MAX_IMPUTATIONS), || {
            catalog::imputations_out_of_range(MAX_IMPUTATIONS)
        })?;
        require(
            settings.method == Method::Robust || settings.imputations() == 0,
            catalog::paper_does_not_impute,
        )?;
        require(matches!(settings.rounds, None | Some(3 | 4)), catalog::rounds_out_of_range)?;
        require((1..=MAX_INVITED_SITES).contains(&settings.min_sites), || {
            catalog::min_sites_out_of_range(MAX_INVITED_SITES)
        })?;
        let roles = [
            ("exclude", &settings.exclude),
            ("categorical", &settings.categorical),
            ("keep", &settings.keep),
            ("exposure", &settings.exposure),
            ("include", &settings.include),
        ];
        for (role, names) in &roles[..4] {
            require(!names::is_among(&settings.response, names), || {
                catalog::two_roles(&settings.response, "response", role)
            })?;
        }
        for (role, name) in
            roles[2..].iter().flat_map(|(role, names)| names.iter().map(move |name| (role, name)))
        {
            require(!names::is_among(name, &settings.exclude), || catalog::two_roles(name, role, "exclude"))?;
        }
        require(settings.method == Method::Robust || settings.adjust != Some(Adjust::Double), || {
            catalog::not_in_paper_method(true)
        })?;
        check_sampling(&settings)?;
        let has_fourth_round = settings.can_refine() && settings.rounds != Some(3);
        require(
            !settings.centiles || (has_fourth_round && settings.loss == Loss::Quantile),
            catalog::centiles_need_defaults,
        )?;
        require(!(settings.jitter && settings.tau.is_empty()), catalog::jitter_without_quantiles)?;
        settings.cohort().check()?;
        let seed = settings.seed.unwrap_or(USUAL_SEED);
        require(seed <= MAX_SEED, || catalog::seed_out_of_range(&MAX_SEED.to_string()))?;
        Ok(Self(Settings { seed: Some(seed), ..settings }))
    }
}

impl CheckedSettings {
    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or_default()
    }

    /// What each fit estimates.
    pub fn targets(&self) -> Vec<Target> {
        self.loss.targets(&self.tau)
    }
}
