//! Whether a slope changes with τ: the test that it is equal at all of them, and a band that holds at all at once.

use super::exhibit::{Exhibit, Topic};
use super::view::{Row, View};
use super::wald::{self, Hypothesis, Tested};
use crate::diagnostic::{Result, catalog};
use crate::result::{Coefficient, Fit, Report, Sum, WaldTest};
use crate::stats::simultaneous::critical_value;
use nalgebra::DMatrix;
use serde_json::json;

/// A test of more differences than this has no power, and takes long.
const MOST_DIFFERENCES: usize = 120;
/// Correlations are rounded down to this. That widens a band by a trifle, and lets most slopes share one critical value.
const STEP: f64 = 0.04;

/// The fits that have the `row`'s coefficient, each with its place there.
fn places(report: &Report, row: &Row) -> Vec<(usize, usize)> {
    let place = |fit: usize| report.fits[fit].coefficients.iter().position(|own| own.name == row.name);
    (0..report.fits.len()).filter_map(|fit| Some((fit, place(fit)?))).collect()
}

/// That each of the `rows` has the same slope in all the fits that have it.
fn equality<'a>(report: &Report, rows: impl Iterator<Item = &'a Row<'a>>) -> Option<WaldTest> {
    let differences = |row: &Row| -> Vec<Sum> {
        places(report, row)
            .windows(2)
            .map(|own| vec![(own[1].0, own[1].1, 1.0), (own[0].0, own[0].1, -1.0)])
            .collect()
    };
    let differences =
        Some(rows.flat_map(differences).collect::<Vec<_>>()).filter(|own| own.len() <= MOST_DIFFERENCES)?;
    let (estimates, covariance, freedom) = report.jointly(&differences);
    WaldTest::new(&estimates, &covariance, freedom)
}

/// For each column or category, and then for all together. `report` is per unit.
pub fn tests(report: &Report) -> Vec<Tested> {
    if report.check_across().is_err() {
        return Vec::new();
    }
    let tested =
        |term, label, test| Tested { term, label, hypothesis: Hypothesis::EqualSlopes, fit: None, test };
    let rows = View::default().rows(report);
    let of_variable = |own: &[Row]| {
        let term = own[0].term.whole();
        let in_fit = |(place, fit): (usize, &Fit)| {
            fit.conditions(report, own.iter().filter_map(|row| row.fits[place]))
        };
        let condition = report
            .fits
            .iter()
            .enumerate()
            .find_map(in_fit)
            .map_or(String::new(), |at| format!(", where {at}"));
        Some(tested(term.to_string(), report.name_of(&term) + &condition, equality(report, own.iter())?))
    };
    let mut tests: Vec<Tested> = rows.chunk_by(Row::shares_variable).filter_map(of_variable).collect();
    let all = equality(report, rows.iter()).filter(|_| tests.len() > 1);
    tests.extend(all.map(|test| tested("(all)".to_owned(), "All of these together".to_owned(), test)));
    tests
}

/// For an exposure, after its estimates at the ends. `report` is per unit.
pub fn finding(report: &Report, own: &Coefficient) -> Option<String> {
    report.check_across().ok()?;
    let test = equality(report, [&Row::of(&report.tidy(), &own.name)].into_iter())?;
    Some(match test.is_clear(report) {
        true => format!("This slope differs between the quantiles ({}).", test.p()),
        false => {
            format!("The data do not show that this slope differs between the quantiles ({}).", test.p())
        }
    })
}

/// For each of the `rows`, how many standard errors its band reaches if it is to hold at all its τ at once.
/// `report` may be in any units.
pub fn critical_values(report: &Report, rows: &[Row]) -> Vec<Option<f64>> {
    let (is_known, mut found) = (report.check_across().is_ok(), Vec::<(DMatrix<f64>, f64)>::new());
    let of_row = |row: &Row| {
        let each: Vec<Sum> =
            places(report, row).into_iter().map(|(fit, place)| vec![(fit, place, 1.0)]).collect();
        let (_, covariance, _) = (is_known && each.len() > 1).then(|| report.jointly(&each))?;
        let correlations = covariance.map_with_location(|i, j, own| match i == j {
            true => 1.0,
            false => (own / (covariance[(i, i)] * covariance[(j, j)]).sqrt() / STEP).trunc() * STEP,
        });
        if found.iter().all(|own| own.0 != correlations) {
            found.push((correlations.clone(), critical_value(&correlations, report.settings.level)));
        }
        found.iter().find(|own| own.0 == correlations).map(|own| own.1)
    };
    rows.iter().map(of_row).collect()
}

/// The tests alone, for a form that has the plot across τ already.
pub fn in_brief(report: &Report) -> Result<Exhibit> {
    report.check_across()?;
    let tests = Some(tests(report)).filter(|own| !own.is_empty()).ok_or_else(catalog::no_tests)?;
    let differ = report.fits.iter().any(|fit| fit.terms() != report.fits[0].terms());
    let caution = differ.then(|| {
        "The quantiles' models differ, so a slope can also change because other columns are held equal."
            .to_owned()
    });
    let note = "A small p says that the slope is not the same at all the quantiles that have it.".to_owned();
    Ok(Exhibit {
        tables: vec![wald::table(report, &tests)],
        notes: [note].into_iter().chain(caution).collect(),
        ..Exhibit::new(Topic::Quantiles)
    })
}

/// With the plot, and with its bands as records.
pub fn exhibit(report: &Report, width: Option<f64>) -> Result<Exhibit> {
    let (brief, rows, mut records) = (in_brief(report)?, View::default().rows(report), Vec::new());
    for (row, critical) in rows.iter().zip(critical_values(report, &rows)) {
        records.extend(report.fits.iter().zip(&row.fits).filter_map(|(fit, own)| {
            let band = (*own)?.selective.reaching(critical?);
            Some(json!({"term": row.name, "tau": fit.tau, "estimate": band.estimate, "lower": band.lower, "upper": band.upper}))
        }));
    }
    Ok(Exhibit {
        svg: super::curves::curves(&report.legible(), &View { width, ..View::default() }),
        records,
        ..brief
    })
}
