//! The response's quantiles for given values of the columns. See "Centiles" in docs/method.md.

use super::case::{Case, Cell};
use super::centile::{Line, stretch};
use super::exhibit::records_as_csv;
use super::tables::aligned;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::{Function, Term};
use crate::result::{Equation, Fit, Interval, Predictor, Report};
use crate::stats::kernels::dot;
use crate::text::numbers::{percent, rounded, short};
use crate::text::{json, names};
use serde_json::{Value, json};

/// The sites tell no least or greatest value, so a column's range is taken to reach this much further at either end.
const MARGIN: f64 = 0.05;
/// A warning names so many rows.
const ROWS_NAMED: usize = 5;

/// The interval's lower end, the estimate and the upper end, in the response's own units.
pub type Centile = [f64; 3];

/// A result's centiles at one site, or at all of them together.
pub struct Centiles<'a> {
    pub report: &'a Report,
    pub site: Option<&'a str>,
    /// By τ, ascending.
    pub fits: Vec<Line<'a>>,
}

impl Predictor {
    /// `None` if the `text` is no number, or none of its levels.
    pub(super) fn read(&self, text: &str) -> Option<Cell> {
        let number = names::as_number(text);
        let by_name = self.levels.iter().find(|own| names::are_same(own, text));
        let by_number = || self.levels.iter().find(|own| number.is_some() && names::as_number(own) == number);
        if self.levels.is_empty() {
            number.map(Cell::Number)
        } else {
            by_name.or_else(by_number).cloned().map(Cell::Level)
        }
    }
}

/// A quantile of a function of the response is that function of its quantile, if the function rises.
fn in_own_units(response: &Term, value: f64) -> f64 {
    let Term::Function { function, .. } = response else { return value };
    match function {
        Function::Log => value.exp(),
        Function::Log2 => value.exp2(),
        Function::Log10 => 10_f64.powf(value),
        Function::Log1p => value.exp_m1(),
        Function::Sqrt => value.max(0.0).powi(2),
    }
}

impl<'a> Centiles<'a> {
    pub fn new(report: &'a Report, site: Option<&str>) -> Result<Self> {
        let sites = report.sites_with_centiles();
        if sites.is_empty() {
            return Err(catalog::no_centiles(report.settings.centiles));
        }
        let known = |site| {
            sites
                .iter()
                .copied()
                .find(|own| names::are_same(own, site))
                .ok_or_else(|| catalog::no_centiles_at(site, &sites))
        };
        let site = site.map(known).transpose()?;
        let of_fit = |fit: &'a Fit| Line::new(fit.tau?, fit.equation.as_ref()?, site);
        let mut fits: Vec<_> = report.fits.iter().filter_map(of_fit).collect();
        fits.sort_by(|a, b| a.tau.total_cmp(&b.tau));
        Ok(Self { report, site, fits })
    }

    /// What is predicted, by its label and with its unit.
    pub fn outcome(&self) -> String {
        match self.report.response_term() {
            power @ Term::Power { .. } => self.report.name_of(&power),
            other => self.report.with_unit(other.columns()[0]),
        }
    }

    pub fn taus(&self) -> Vec<f64> {
        self.fits.iter().map(|own| own.tau).collect()
    }

    /// A warning if some of the study's τ have no centile here.
    pub fn lacking(&self) -> Option<Diagnostic> {
        let all = self.report.fits.iter().filter_map(|fit| fit.tau);
        let withheld: Vec<String> = all.filter(|own| !self.taus().contains(own)).map(short).collect();
        (!withheld.is_empty()).then(|| catalog::centiles_lacking(&withheld))
    }

    /// A column's low, middle and high value in the rows that the centiles are for.
    pub fn range(&self, predictor: &Predictor) -> Option<[f64; 3]> {
        self.site.and_then(|site| predictor.ranges.get(site).copied()).or(predictor.range)
    }

    /// The column's usual ends, if the `cell` lies beyond them.
    pub fn ends_if_outside(&self, predictor: &Predictor, cell: &Cell) -> Option<[String; 2]> {
        let (Cell::Number(value), Some([low, _, high])) = (cell, self.range(predictor)) else { return None };
        let margin = MARGIN * (high - low);
        (!(low - margin..=high + margin).contains(value)).then(|| [low, high].map(short))
    }

    pub fn place(&self) -> String {
        self.site.map_or("the sites together".to_owned(), |site| format!("site {site}"))
    }

    /// Whether the `values` of the terms put a row at a level that no summary told apart from the others.
    fn is_unseen(&self, equation: &Equation, departures: &[f64]) -> bool {
        let has_levels =
            |column: &str| self.report.predictor(column).is_some_and(|own| !own.levels.is_empty());
        let is_of_levels =
            |(term, step): (&Term, &f64)| step.abs() < 1e-6 || term.columns().into_iter().all(has_levels);
        let mut of_levels =
            equation.unseen.iter().filter(|change| equation.terms.iter().zip(*change).all(is_of_levels));
        of_levels.any(|change| dot(change, departures).abs() > 0.5)
    }

    /// As one fit gives it, before the fits are put in order.
    fn of_fit(&self, line: &Line, values: &[f64], stretch: impl Fn(&str) -> f64) -> Option<Centile> {
        let is_known = values.iter().all(|own| own.is_finite());
        let found = is_known.then(|| line.at(values, stretch, self.report.settings.level));
        let (Interval { lower, estimate, upper, .. }, _) =
            found.filter(|(_, departures)| !self.is_unseen(line.equation, departures))?;
        let response = self.report.response_term();
        Some([lower, estimate, upper].map(|own| in_own_units(&response, own)))
            .filter(|all| all.iter().all(|own| own.is_finite()))
    }

    /// One for each τ. Where the fits cross, the values change places. That is the rearrangement of Chernozhukov,
    /// Fernández-Val and Galichon, which never takes them further from the truth.
    pub fn at(&self, case: &Case) -> Vec<Option<Centile>> {
        let values: Vec<Vec<f64>> =
            self.fits.iter().map(|own| own.equation.weights(|term| case.value(term))).collect();
        let lines = || self.fits.iter().zip(values.iter().map(Vec::as_slice));
        let outer = lines().next().zip(lines().next_back());
        let stretch = |site: &str| outer.and_then(|own| stretch(own.into(), site)).unwrap_or(1.0);
        let mut all: Vec<Option<Centile>> =
            lines().map(|(line, values)| self.of_fit(line, values, stretch)).collect();
        for part in 0..3 {
            let mut values: Vec<f64> = all.iter().flatten().map(|own| own[part]).collect();
            values.sort_by(f64::total_cmp);
            all.iter_mut().flatten().zip(values).for_each(|(own, value)| own[part] = value);
        }
        all
    }
}

impl Report {
    pub(super) fn sites_with_centiles(&self) -> Vec<&str> {
        let intercepts =
            || self.fits.iter().filter_map(|fit| fit.equation.as_ref()).flat_map(|own| &own.intercepts);
        let sites = self.sites.iter().map(|own| own.name.as_str());
        sites.filter(|site| intercepts().any(|own| own.site == *site)).collect()
    }
}

/// "1.20 [0.95, 1.45]"
pub fn in_brackets([lower, estimate, upper]: Centile) -> String {
    let precision = (upper - lower).max(1e-4 * estimate.abs());
    let [estimate, lower, upper] = [estimate, lower, upper].map(|own| rounded(own, precision));
    format!("{estimate} [{lower}, {upper}]")
}

/// The quantiles of some new rows.
pub struct Predictions {
    heading: String,
    taus: Vec<f64>,
    rows: Vec<Vec<Option<Centile>>>,
    /// About the rows that lie outside the data, and those that have no prediction.
    pub warnings: Vec<Diagnostic>,
}

/// The columns that a prediction needs.
pub fn needed(report: &Report) -> Result<Vec<String>> {
    Centiles::new(report, None).map(|_| report.predictors.iter().map(|own| own.column.clone()).collect())
}

/// The first few, counting from 1.
fn numbered(rows: &[usize]) -> Vec<String> {
    rows.iter().take(ROWS_NAMED).map(|row| (row + 1).to_string()).collect()
}

/// For so many `rows`. `columns` are those that are [`needed`], with each cell as text.
pub fn predict(
    report: &Report,
    site: Option<&str>,
    rows: usize,
    columns: &[Vec<Option<String>>],
) -> Result<Predictions> {
    let (centiles, mut cases, mut warnings) =
        (Centiles::new(report, site)?, vec![Case::default(); rows], Vec::new());
    let mut is_explained = vec![false; rows];
    for (predictor, cells) in report.predictors.iter().zip(columns) {
        let (column, mut unread, mut outside, mut ends) = (&predictor.column, Vec::new(), Vec::new(), None);
        for (row, text) in cells.iter().enumerate() {
            let Some(cell) = text.as_deref().and_then(|text| predictor.read(text)) else {
                unread.push(row);
                continue;
            };
            if let Some(own) = centiles.ends_if_outside(predictor, &cell) {
                outside.push(row);
                ends = Some(own);
            }
            cases[row] = std::mem::take(&mut cases[row]).with(column, cell);
        }
        warnings.extend(ends.map(|[low, high]| {
            catalog::outside_the_data(column, outside.len(), &numbered(&outside), &low, &high)
        }));
        warnings.extend((!unread.is_empty()).then(|| {
            catalog::unusable_new_cells(column, unread.len(), &numbered(&unread), &predictor.levels)
        }));
        unread.into_iter().for_each(|row| is_explained[row] = true);
    }
    let rows = crate::host::parallel::map(cases, |case| centiles.at(&case));
    let lacking: Vec<usize> =
        (0..rows.len()).filter(|row| !is_explained[*row] && rows[*row].contains(&None)).collect();
    warnings
        .extend((!lacking.is_empty()).then(|| catalog::no_prediction(lacking.len(), &numbered(&lacking))));
    warnings.extend(centiles.lacking());
    let heading = format!(
        "{} of {} at {}, with {} intervals",
        Predictions::TITLE,
        centiles.outcome(),
        centiles.place(),
        percent(report.settings.level)
    );
    Ok(Predictions { heading, taus: centiles.taus(), rows, warnings })
}

impl Predictions {
    const TITLE: &str = "Predicted quantiles";
    const HEADINGS: &str = "row,tau,estimate,lower,upper";

    /// One for each row at each τ.
    pub fn records(&self) -> Vec<Value> {
        let record = |row: usize, tau: &f64, own: &Option<Centile>| {
            let [lower, estimate, upper] = [0, 1, 2].map(|part| own.map(|own| own[part]));
            json!({"row": row + 1, "tau": tau, "estimate": estimate, "lower": lower, "upper": upper})
        };
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(row, all)| self.taus.iter().zip(all).map(move |(tau, own)| record(row, tau, own)))
            .collect()
    }

    /// For a terminal, with a line for each row.
    pub fn as_text(&self) -> String {
        let headings =
            ["Row".to_owned()].into_iter().chain(self.taus.iter().map(|tau| format!("τ = {tau}"))).collect();
        let line = |(row, all): (usize, &Vec<Option<Centile>>)| {
            [(row + 1).to_string()]
                .into_iter()
                .chain(all.iter().map(|own| own.map_or("–".to_owned(), in_brackets)))
                .collect()
        };
        let lines: Vec<Vec<String>> =
            [headings].into_iter().chain(self.rows.iter().enumerate().map(line)).collect();
        format!("{}\n\n{}", names::printable(&self.heading), aligned(&lines))
    }

    /// Its records, under one name.
    pub fn as_json(&self) -> String {
        json::for_any_terminal(format!("{:#}\n", json!({"predictions": self.records()})))
    }

    /// The same records as CSV.
    pub fn as_spreadsheet(&self) -> String {
        records_as_csv(Self::HEADINGS, &self.records())
    }

    /// Whether a file that begins with `head` is a list of them, in any of those forms.
    pub fn begins(head: &str) -> bool {
        [Self::TITLE, Self::HEADINGS, "{\n  \"predictions\": ["].iter().any(|start| head.starts_with(start))
    }
}
