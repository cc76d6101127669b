//! A result as a file, from this or any earlier release.

use super::{
    Candidates, Coefficient, EstimatorName, Fit, Predictor, Report, ScoreCorrelations, SelectionRule,
    SiteReport, TableOne,
};
use crate::diagnostic::{Diagnostic, Error, Result, Severity, catalog};
use crate::model::{Adjust, Method, Settings, Term, check_confidence, check_units};
use crate::text::json;
use crate::wire::Fault;
use crate::wire::compat::{FORMAT, from_words};
use serde::Deserialize;
use std::collections::BTreeMap;

#[derive(Deserialize)]
pub struct SavedReport {
    format: u32,
    seed: u64,
    settings: Settings,
    response: Option<Term>,
    sites: Vec<SiteReport>,
    #[serde(default)]
    labels: BTreeMap<String, String>,
    #[serde(default)]
    units: BTreeMap<String, String>,
    #[serde(default)]
    two_valued: BTreeMap<String, [String; 2]>,
    #[serde(default)]
    increments: BTreeMap<String, f64>,
    candidates: Option<Candidates>,
    selection: Option<SelectionRule>,
    /// `None` in a result from before there were codes, whose fits do not name their estimator either.
    diagnostics: Option<Vec<Diagnostic>>,
    warnings: Vec<String>,
    notes: Vec<String>,
    fits: Vec<Fit>,
    #[serde(default)]
    predictors: Vec<Predictor>,
    characteristics: Option<TableOne>,
    score_correlations: Option<ScoreCorrelations>,
}

impl SavedReport {
    fn diagnostics_in_words(&self) -> Vec<Diagnostic> {
        let fits = self.fits.iter().enumerate().map(|(index, fit)| (Some(index), &fit.warnings, &fit.notes));
        let mut all = Vec::new();
        for (fit, warnings, notes) in [(None, &self.warnings, &self.notes)].into_iter().chain(fits) {
            for (severity, messages) in [(Severity::Warning, warnings), (Severity::Note, notes)] {
                all.extend(messages.iter().map(|own| Diagnostic {
                    fit,
                    severity,
                    ..from_words(own.clone())
                }));
            }
        }
        all
    }

    fn estimator_then(&self) -> EstimatorName {
        let settings = &self.settings;
        // A result that does not give its rounds solved the barrier problem under every loss.
        let is_for_a_mean = settings.rounds.is_some() && !settings.can_refine();
        match settings.method {
            Method::Paper => EstimatorName::Paper,
            Method::Robust if !settings.slopes.are_shared() => EstimatorName::RandomSlopes,
            Method::Robust if settings.rounds == Some(4) => EstimatorName::Refined,
            Method::Robust if settings.is_sampled() || is_for_a_mean => EstimatorName::Pooled,
            Method::Robust => EstimatorName::Barrier,
        }
    }
}

impl From<SavedReport> for Report {
    fn from(mut saved: SavedReport) -> Self {
        let diagnostics = saved.diagnostics.take().unwrap_or_else(|| {
            let estimator = saved.estimator_then();
            saved.fits.iter_mut().for_each(|fit| fit.estimator = estimator);
            saved.diagnostics_in_words()
        });
        Self {
            format: saved.format,
            seed: saved.seed,
            settings: saved.settings,
            response: saved.response,
            sites: saved.sites,
            labels: saved.labels,
            units: saved.units,
            two_valued: saved.two_valued,
            increments: saved.increments,
            candidates: saved.candidates,
            selection: saved.selection,
            diagnostics,
            warnings: saved.warnings,
            notes: saved.notes,
            fits: saved.fits,
            predictors: saved.predictors,
            characteristics: saved.characteristics,
            score_correlations: saved.score_correlations,
        }
    }
}

impl Report {
    /// The settings that repeat it today, with what its own release took for granted.
    pub(crate) fn settings_in_full(&self) -> Settings {
        let own = self.settings.clone();
        let has_levels =
            self.fits.iter().flat_map(|fit| &fit.coefficients).any(|own| own.compared_with.is_some());
        Settings {
            rounds: own.rounds.or(Some(3)),
            adjust: own.adjust.or((!own.keep.is_empty()).then_some(Adjust::Outcome)),
            by_level: own.by_level || (self.format == 1 && has_levels),
            seed: Some(self.seed),
            ..own
        }
    }

    /// The result as JSON, with every number exact.
    pub fn to_json(&self) -> String {
        json::for_any_terminal(serde_json::to_string_pretty(self).unwrap_or_default() + "\n")
    }

    /// Opens a result that this or any earlier release saved.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::read(text).map_err(|error| catalog::unusable_result(error.cause()))
    }

    fn read(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: Option<u64>,
        }
        // A result is read straight into its types, which take much less room than a tree of values.
        if !json::is_within(text, 2 * json::MOST_VALUES) {
            return Err(Fault::TooLarge.into());
        }
        let text = text.trim_start_matches('\u{feff}');
        let malformed =
            |error: serde_json::Error| -> Error { catalog::malformed_document(&error.to_string()) };
        let Version { format } = serde_json::from_str(text).map_err(malformed)?;
        if let Some(found) = format.filter(|format| !(1..=u64::from(FORMAT)).contains(format)) {
            return Err(Fault::OtherFormat { found, known: FORMAT, kind: None }.into());
        }
        let report: Self = serde_json::from_str(text).map_err(malformed)?;
        check_confidence(report.settings.level)?;
        check_units(&report.settings.per).and(check_units(&report.increments))?;
        let is_square = |fit: &Fit| {
            let size = fit.coefficients.len();
            fit.covariance.iter().all(|rows| rows.len() == size && rows.iter().all(|row| row.len() == size))
        };
        if !report.fits.iter().all(is_square) {
            return Err(catalog::inconsistent_message("result", "covariance"));
        }
        if !report.fits.iter().filter_map(|fit| fit.equation.as_ref()).all(super::Equation::is_sound) {
            return Err(catalog::inconsistent_message("result", "equation"));
        }
        if report.diagnostics.iter().filter_map(|own| own.fit).any(|fit| fit >= report.fits.len()) {
            return Err(catalog::inconsistent_message("result", "diagnostics"));
        }
        Ok(report)
    }
}

impl Fit {
    /// What a level is compared with. The first release named only the reference.
    pub(crate) fn baseline_of(&self, coefficient: &Coefficient) -> Option<String> {
        let unnamed = if self.covariance.is_none() { " or a level that is not in the model" } else { "" };
        coefficient.compared_with.as_ref().map(|baseline| format!("{baseline}{unnamed}"))
    }
}

impl Coefficient {
    /// The first release saved only a level's name.
    pub(crate) fn term(&self) -> Term {
        let level = self.name.split_once('=').filter(|_| self.compared_with.is_some());
        self.term.clone().unwrap_or_else(|| match level {
            Some((column, level)) => Term::Level { column: column.to_owned(), level: level.to_owned() },
            None => Term::column(&self.name),
        })
    }
}
