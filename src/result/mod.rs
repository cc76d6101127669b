//! The result of an analysis, as it is saved in JSON.

mod across;
mod characteristics;
mod confidence;
mod equation;
mod estimator;
mod saved;

use crate::diagnostic::{Diagnostic, Severity, catalog, messages};
use crate::model::{Settings, Target, Term};
use crate::stats::distributions::{as_student, normal_quantile, student_p_value};
use crate::text::numbers::rounded;
use crate::wire::compat;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub use across::{ScoreCorrelations, Sum, independent_correlation};
pub use characteristics::{Characteristic, Stratum, TableOne};
pub use equation::{Curve, Equation, Intercept, Predictor, WaldTest};
pub use estimator::{EstimatorName, IntervalKind};

/// Ends the name of a baseline that holds levels too rare to be named.
pub const RARE_LEVEL: &str = "a rare level";

/// Everything that an analysis found, and all that is needed to repeat it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(from = "saved::SavedReport")]
#[cfg_attr(test, schemars(!from))]
#[non_exhaustive]
pub struct Report {
    /// The version of this layout.
    pub format: u32,
    /// With the same files and settings, this seed repeats the run.
    pub seed: u64,
    /// The settings, with their defaults filled in.
    pub settings: Settings,
    /// How the response was worked out, unless it is a column as it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) response: Option<Term>,
    /// The central machine, if it has rows, and then the sites by name.
    pub sites: Vec<SiteReport>,
    /// What the sites' files say that the response and the models' columns hold, by column.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub labels: BTreeMap<String, String>,
    /// The units in which those files write them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) units: BTreeMap<String, String>,
    /// The lower and the higher value of each of them that has just two.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) two_valued: BTreeMap<String, [String; 2]>,
    /// What plots and sentences show a column's slope per, unless the settings say.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) increments: BTreeMap<String, f64>,
    /// `None` in a result saved by the first release.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub candidates: Option<Candidates>,
    /// `None` where the model is the union of the sites' selections.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) selection: Option<SelectionRule>,
    /// Every warning and note, about the study and about each fit.
    #[cfg_attr(test, schemars(extend("added" = true)))]
    pub diagnostics: Vec<Diagnostic>,
    /// The messages of the warnings that are about all the fits.
    pub warnings: Vec<String>,
    /// The messages of the notes that are about all the fits.
    pub notes: Vec<String>,
    /// One for each quantile level; just one under the other losses.
    pub fits: Vec<Fit>,
    /// With clusters, how the fits' scores go together. Otherwise that follows from their τ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) score_correlations: Option<ScoreCorrelations>,
    /// The columns that the fits' equations read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) predictors: Vec<Predictor>,
    /// Table 1, if the study asked for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) characteristics: Option<TableOne>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum SelectionRule {
    /// Every candidate was kept.
    None,
    Vote,
}

/// What a fit's exposures are and are not adjusted for. Each is also adjusted for the other exposures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Adjustment {
    /// The exposures, with the parts of those that are products or powers.
    pub exposures: Vec<String>,
    /// The model's other columns and derived terms.
    pub adjusted_for: Vec<String>,
    /// The candidates that were not selected.
    pub not_selected: Vec<String>,
    /// The columns that never reached selection. A warning says why.
    pub unavailable: Vec<String>,
    /// The columns that are no candidates, such as identifiers and constants. A note says why.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_offered: Vec<String>,
}

impl Adjustment {
    pub(crate) fn new(unavailable: Vec<String>, not_offered: Vec<String>) -> Self {
        Self {
            exposures: Vec::new(),
            adjusted_for: Vec::new(),
            not_selected: Vec::new(),
            unavailable,
            not_offered,
        }
    }
}

/// Why a term is in the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// It is an exposure, or a part of one.
    Exposure,
    /// The analyst kept it.
    Kept,
    /// The analyst adjusted for every candidate.
    AllCandidates,
    /// The sites found that it predicts the response.
    PredictsResponse,
    /// The sites found that it predicts an exposure.
    PredictsExposure,
    /// It came with its category, or as a part of a product or a power.
    WithAnotherTerm,
}

/// How many of a study's sites an estimate rests on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RestsOn {
    /// The sites whose rows are behind it.
    pub sites: usize,
    /// The sites of the study, with any central machine and those that dropped out.
    pub of: usize,
}

/// The columns and derived terms that were offered for selection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Candidates {
    /// Those in the model of at least one fit.
    pub in_model: Vec<String>,
    /// The rest.
    pub not_selected: Vec<String>,
}

/// The rows behind one site's summaries.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SiteReport {
    /// The site's name.
    pub name: String,
    /// Whether these are the central machine's rows, which do not select.
    pub central: bool,
    /// Whether the analysis went on without this site's summary.
    pub dropped_out: bool,
    /// The rows in its file, or those that meet the study's criteria; 0 if it was left out before the plan was made.
    pub rows: usize,
    /// What the criteria removed, if the study has any and the site sent a summary.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) flow: Option<crate::model::Flow>,
    /// The rows that it used.
    pub rows_used: usize,
    /// The rows that it dropped, for a missing cell or a gross outlier.
    pub rows_dropped: usize,
    /// Of the rows used, those that took no part in selection.
    pub rows_held: usize,
    /// Of the rows used, those in which a column of the model was imputed.
    #[serde(default, skip_serializing_if = "crate::wire::is_zero")]
    pub rows_imputed: usize,
    /// The clusters behind its summaries, if the study has clusters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clusters: Option<usize>,
}

/// One model and its intervals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Fit {
    /// The quantile level; `None` under the other losses.
    pub tau: Option<f64>,
    /// What gave the `selective` intervals.
    #[serde(default)]
    #[cfg_attr(test, schemars(extend("added" = true)))]
    pub estimator: EstimatorName,
    /// The columns in order of name, and then the derived terms. Empty if nothing was selected.
    pub coefficients: Vec<Coefficient>,
    /// The selective covariance, as a row for each coefficient. `None` in a result saved by the first release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub covariance: Option<Vec<Vec<f64>>>,
    /// The derived terms that sites fitted and all withheld. Their parts' slopes still depend on them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) withheld: Vec<Term>,
    /// One for each category in the model, and for each product with one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub categories: Vec<CategoryTest>,
    /// A row for each coefficient, from which its covariance with those of the other fits follows. Empty if there is
    /// just one fit, and with random slopes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) loadings: Vec<Vec<f64>>,
    /// The splines in the model.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) curves: Vec<Curve>,
    /// `None` unless curves, effects within subgroups or centiles are to be worked out from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) equation: Option<Equation>,
    /// `None` unless the study has exposures, and in a result saved before they had their own selection.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub adjustment: Option<Adjustment>,
    /// `None` under the paper's method, when no two sites estimate the same thing, and when their own fits are too rough.
    pub agreement: Option<Agreement>,
    /// The fourth round was not trusted, and the estimates are those of three rounds.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) step_rejected: bool,
    /// The messages of the warnings about this fit.
    pub warnings: Vec<String>,
    /// The messages of the notes about this fit.
    pub notes: Vec<String>,
}

/// A χ² test, allowing for selection, of the hypothesis that all sites have the same slopes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Agreement {
    /// The test statistic.
    pub statistic: f64,
    /// Its degrees of freedom, which need not be whole.
    pub degrees_of_freedom: f64,
    /// Small when the sites differ.
    pub p_value: f64,
    /// If that is below 0.05, the columns in which they differ, the clearest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Disagreement>,
}

/// A column whose slope differs between sites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Disagreement {
    /// The coefficient's name.
    pub name: String,
    /// Of Cochran's test for this column alone, allowing for its selection.
    pub p_value: f64,
    /// The sites that stand apart from the rest.
    pub sites: Vec<String>,
}

/// A Wald test, allowing for selection, of the hypothesis that all of a category's coefficients are zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CategoryTest {
    /// The category's name, or the product's.
    pub name: String,
    /// The names of its coefficients.
    pub coefficients: Vec<String>,
    /// The levels that they are compared with: only the reference, if the category is whole.
    pub baseline: Vec<String>,
    /// Whether the baseline is known to hold levels that are too rare to be named.
    pub rare_levels: bool,
    /// The χ² statistic.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub degrees_of_freedom: usize,
    /// With clusters, random slopes or few imputations, the statistic over its degrees of freedom is taken for an F with these below.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub denominator_degrees_of_freedom: Option<f64>,
    /// Small when the levels differ.
    pub p_value: f64,
}

/// One term's slope, in the data's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Coefficient {
    /// The column's name, `column=level`, or a derived term such as `log(dose)` or `age:sex=F`.
    pub name: String,
    /// `None` for a column as it is, and in a result saved by the first release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) term: Option<Term>,
    /// For a level of a category, what it is compared with: `column=level`, or `column=a, b or c`.
    pub compared_with: Option<String>,
    /// The sites whose lasso selected it for the response, or whose votes elected it. None, if it came in another way.
    pub selected_by: Vec<String>,
    /// Whether it is in the model by the analyst's choice and not by selection.
    pub kept: bool,
    /// Why it is in the model. Empty in a study without exposures, where `kept` and `selected_by` tell it all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reasons: Vec<Reason>,
    /// `None` if it rests on all of the study's sites.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rests_on: Option<RestsOn>,
    /// From all rows, allowing for selection. This is the interval to report.
    pub selective: Interval,
    /// From the barrier problem, which needs only three rounds. It is `selective` itself in a study that ends there.
    /// `None` where that problem cannot be posed: after a vote, with clusters, weights or random slopes, and for a mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub barrier: Option<Interval>,
    /// From the held rows alone; `None` where they cannot estimate it.
    pub splitting: Option<Interval>,
    /// From all rows, ignoring selection. It is for comparison, and covers too rarely.
    pub naive: Interval,
    /// Under random slopes, how the slope differs by site. The intervals above are then for its mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub between_sites: Option<BetweenSites>,
    /// The fraction of missing information, which is the share of its variance that comes from imputing.
    /// `None` unless the study imputes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub missing_information: Option<f64>,
    /// Whether a warning says that this interval may cover less often than it claims.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub doubtful: bool,
    /// Which of the warnings about coverage are about it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<Doubt>,
    /// Each site's own estimate, also ignoring selection.
    pub sites: Vec<SiteEstimate>,
}

/// A known cause of intervals that cover less often than they claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Doubt {
    /// The response has heavy ties near the quantile.
    Ties,
    /// The sites' own fits have too few rows beyond the quantile.
    ThinTail,
    /// The response's rows lie far apart at the quantile.
    LongTail,
    /// There was no fourth round, and the sites' own fits are biased.
    RoughFits,
    /// The slope rests on a few rows.
    FewRows,
    /// The slope depends on extreme rows, which are left out or which least squares follows.
    InfluentialRow,
    /// Much of the slope's information is missing, so it leans on the imputations.
    MissingInformation,
}

impl Doubt {
    pub(crate) const ALL: [Self; 7] = [
        Self::Ties,
        Self::ThinTail,
        Self::LongTail,
        Self::RoughFits,
        Self::FewRows,
        Self::InfluentialRow,
        Self::MissingInformation,
    ];
}

/// How a slope differs by site.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct BetweenSites {
    /// How many sites estimate it.
    pub sites: usize,
    /// The standard deviation of the sites' true slopes.
    pub spread: f64,
    /// The ends of a prediction interval for the true slope at a new site.
    pub prediction: [f64; 2],
}

/// What one site's rows say by themselves.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SiteEstimate {
    /// The site's name.
    pub site: String,
    /// Its estimate.
    pub interval: Interval,
}

/// An estimate with its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Interval {
    /// The point estimate.
    pub estimate: f64,
    /// Its standard error.
    pub std_error: f64,
    /// The interval's lower end.
    pub lower: f64,
    /// The interval's upper end.
    pub upper: f64,
    /// Two-sided, for a slope of zero, and for this one slope alone.
    pub p_value: f64,
    /// With clusters, random slopes or few imputations it rests on Student's t, with these degrees of freedom.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degrees_of_freedom: Option<f64>,
}

impl Interval {
    pub(crate) fn new(
        estimate: f64,
        std_error: f64,
        degrees_of_freedom: Option<f64>,
        confidence: f64,
    ) -> Self {
        let p_value = student_p_value(estimate / std_error, degrees_of_freedom);
        Self { estimate, std_error, lower: estimate, upper: estimate, p_value, degrees_of_freedom }
            .reaching(normal_quantile(0.5 + confidence / 2.0))
    }

    /// `critical` standard errors either way, or as many more as its degrees of freedom ask.
    pub(crate) fn reaching(self, critical: f64) -> Self {
        let reach = as_student(critical, self.degrees_of_freedom) * self.std_error;
        Self { lower: self.estimate - reach, upper: self.estimate + reach, ..self }
    }

    /// The same for a positive multiple of what it is about.
    pub(crate) fn times(self, factor: f64) -> Self {
        let [estimate, std_error, lower, upper] =
            [self.estimate, self.std_error, self.lower, self.upper].map(|own| own * factor);
        Self { estimate, std_error, lower, upper, ..self }
    }

    /// The estimate and the two ends, to the digits that the standard error supports.
    pub(crate) fn rounded_parts(&self) -> [String; 3] {
        [self.estimate, self.lower, self.upper].map(|value| rounded(value, self.std_error))
    }

    /// "1.20 [0.95, 1.45]"
    pub(crate) fn in_brackets(&self) -> String {
        let [estimate, lower, upper] = self.rounded_parts();
        format!("{estimate} [{lower}, {upper}]")
    }

    pub(crate) fn contains(&self, value: f64) -> bool {
        (self.lower..=self.upper).contains(&value)
    }
}

impl SiteReport {
    /// For a site that is not in the plan.
    pub(crate) fn left_out(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            central: false,
            dropped_out: true,
            rows: 0,
            flow: None,
            rows_used: 0,
            rows_dropped: 0,
            rows_held: 0,
            rows_imputed: 0,
            clusters: None,
        }
    }
}

impl Fit {
    /// A warning on the exposures that have no coefficient.
    pub(crate) fn without_estimate(&self) -> Option<Diagnostic> {
        let has_none = |name: &&String| {
            self.coefficients.iter().all(|own| own.term().whole().to_string() != **name)
                && self.curves.iter().all(|own| !own.holds.contains(name))
        };
        let lost: Vec<&String> = self.adjustment.as_ref()?.exposures.iter().filter(has_none).collect();
        (!lost.is_empty()).then(|| catalog::no_estimate_for_exposure(&lost))
    }

    /// The terms of its coefficients and of its curves.
    pub(crate) fn terms(&self) -> Vec<Term> {
        let of_curves = self.equation.iter().flat_map(|own| &own.terms);
        let of_curves = of_curves.filter(|term| self.curves.iter().any(|own| term.reads(&own.column)));
        self.coefficients.iter().map(Coefficient::term).chain(of_curves.cloned()).collect()
    }

    /// The category, or product with one, that a coefficient is a level of.
    pub(crate) fn category_of(&self, coefficient: &Coefficient) -> Option<&CategoryTest> {
        self.categories.iter().find(|category| category.coefficients.contains(&coefficient.name))
    }
}

impl Coefficient {
    /// In a result without reasons, the kept terms are the exposures.
    pub(crate) fn is_exposure(&self) -> bool {
        self.reasons.first().map_or(self.kept, |reason| *reason == Reason::Exposure)
    }

    /// The spread between sites and the ends of the prediction interval, to the digits that the mean's error supports.
    pub(crate) fn rounded_between_sites(&self) -> Option<[String; 3]> {
        let BetweenSites { spread, prediction: [lower, upper], .. } = self.between_sites?;
        Some([spread, lower, upper].map(|value| rounded(value, self.selective.std_error)))
    }

    pub(crate) fn intervals_mut(&mut self) -> impl Iterator<Item = &mut Interval> {
        [&mut self.selective, &mut self.naive].into_iter().chain(&mut self.splitting).chain(&mut self.barrier)
    }

    pub(crate) fn interval(&self, kind: IntervalKind) -> Option<Interval> {
        match kind {
            IntervalKind::Selective => Some(self.selective),
            IntervalKind::Splitting => self.splitting,
            IntervalKind::Naive => Some(self.naive),
            IntervalKind::Barrier => self.barrier,
        }
    }
}

impl Report {
    /// Takes these in, with their messages in the lists of warnings and of notes.
    pub(crate) fn add_diagnostics(&mut self, diagnostics: Vec<Diagnostic>) {
        self.warnings.extend(messages(&diagnostics, None, Severity::Warning));
        self.notes.extend(messages(&diagnostics, None, Severity::Note));
        for (index, fit) in self.fits.iter_mut().enumerate() {
            fit.warnings.extend(messages(&diagnostics, Some(index), Severity::Warning));
            fit.notes.extend(messages(&diagnostics, Some(index), Severity::Note));
        }
        self.diagnostics.extend(diagnostics);
    }

    /// Those of one `severity` about one `fit`, or about the whole study.
    pub(crate) fn diagnostics_of(
        &self,
        fit: Option<usize>,
        severity: Severity,
    ) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(move |own| own.fit == fit && own.severity == severity)
    }

    /// After a change of settings.
    pub(crate) fn raise_format(&mut self) {
        self.format = self.format.max(compat::format_of_settings(&self.settings));
    }

    /// The kinds of interval to show side by side. The barrier's is among them where it differs from the selective one.
    pub(crate) fn kinds_to_compare(&self) -> Vec<IntervalKind> {
        let mut coefficients = self.fits.iter().flat_map(|fit| &fit.coefficients);
        let differs = coefficients.any(|own| own.barrier.is_some_and(|barrier| barrier != own.selective));
        IntervalKind::USUAL.into_iter().chain(differs.then_some(IntervalKind::Barrier)).collect()
    }

    pub(crate) fn target_of(&self, fit: &Fit) -> Target {
        let targets = self.settings.loss.targets(&self.settings.tau);
        let own = targets.into_iter().find(|target| target.tau() == fit.tau);
        own.unwrap_or_else(|| fit.tau.map_or(Target::Mean, Target::Quantile))
    }

    /// A heading for one of its fits, such as "τ = 0.5" or "Mean".
    pub fn title_of(&self, fit: &Fit) -> String {
        self.target_of(fit).title()
    }
}
