//! The tests of several slopes at once: of a curve, of an interaction, and across the quantiles.

use super::exhibit::{Exhibit, Topic};
use crate::diagnostic::{Result, catalog};
use crate::result::{Report, WaldTest};
use crate::text::numbers;
use serde::Serialize;
use serde_json::json;

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Hypothesis {
    Association,
    Nonlinearity,
    Interaction,
    EqualSlopes,
}

pub struct Tested {
    /// As the plan names it, and as a reader knows it.
    pub term: String,
    pub label: String,
    pub hypothesis: Hypothesis,
    /// Its place among the result's, unless the test is across the fits.
    pub fit: Option<usize>,
    pub test: WaldTest,
}

impl Hypothesis {
    fn question(self) -> &'static str {
        match self {
            Self::Association => "Any association",
            Self::Nonlinearity => "Non-linearity",
            Self::Interaction => "Interaction",
            Self::EqualSlopes => "Equal slopes",
        }
    }
}

impl WaldTest {
    /// Such as "χ² = 4.1 on 2 degrees of freedom".
    pub fn in_words(&self) -> String {
        let above = self.degrees_of_freedom;
        match self.denominator {
            None => format!(
                "χ² = {:.1} on {} of freedom",
                self.statistic,
                crate::text::names::count(above, "degree")
            ),
            Some(below) => {
                format!("F = {:.1} on {above} and {below} degrees of freedom", self.statistic / above as f64)
            }
        }
    }

    /// "p = 0.032"
    pub fn p(&self) -> String {
        format!("p {}", numbers::p_value_phrase(self.p_value))
    }

    pub fn is_clear(&self, report: &Report) -> bool {
        self.p_value < 1.0 - report.settings.level
    }
}

/// The headings, and a row for each test.
pub fn table(report: &Report, tests: &[Tested]) -> Vec<Vec<String>> {
    let row = |Tested { label, hypothesis, fit, test, .. }: &Tested| {
        let fit = fit.map_or("All τ".to_owned(), |fit| report.title_of(&report.fits[fit]));
        vec![
            label.clone(),
            hypothesis.question().to_owned(),
            fit,
            test.in_words(),
            numbers::p_value(test.p_value),
        ]
    };
    let headings = ["Column", "Test of", "Fit", "Statistic", "p"].map(str::to_owned).to_vec();
    [headings].into_iter().chain(tests.iter().map(row)).collect()
}

pub fn exhibit(report: &Report) -> Result<Exhibit> {
    let all = [super::splines::tests, super::subgroups::tests, super::across::tests];
    let tests: Vec<Tested> = all.into_iter().flat_map(|of| of(report)).collect();
    if tests.is_empty() {
        return Err(catalog::no_tests());
    }
    let record = |Tested { term, hypothesis, fit, test, .. }: &Tested| {
        json!({
            "term": term, "test": hypothesis, "tau": fit.and_then(|fit| report.fits[fit].tau),
            "statistic": test.statistic, "df": test.degrees_of_freedom, "denominator_df": test.denominator,
            "p_value": test.p_value,
        })
    };
    Ok(Exhibit {
        tables: vec![table(report, &tests)],
        notes: vec!["These are Wald tests, and they allow for selection.".to_owned()],
        records: tests.iter().map(record).collect(),
        ..Exhibit::new(Topic::Tests)
    })
}
