//! What a result says of the gaps in the sites' rows.

use crate::result::{Report, SelectionRule};
use crate::text::names::grouped;
use crate::text::numbers::percent;

pub const HEADING: &str = "Missing information";

impl Report {
    pub(crate) fn imputes(&self) -> bool {
        self.settings.imputations() > 0
    }

    fn rows_imputed(&self) -> usize {
        self.sites.iter().map(|site| site.rows_imputed).sum()
    }
}

/// For the findings, after the number of rows.
pub fn finding(report: &Report) -> Option<String> {
    (report.rows_imputed() > 0).then(|| {
        format!(
            "In {} of those rows a missing value was imputed, and the intervals allow for that.",
            grouped(report.rows_imputed())
        )
    })
}

/// For the methods paragraph. Each sentence has a space before it.
pub fn methods(report: &Report) -> String {
    let selects = report.selection != Some(SelectionRule::None);
    match report.settings.impute {
        None => String::new(),
        Some(0) => format!(
            " Rows that lacked the response or a column of the model were left out.{}",
            if selects { " Selection used the rows that had every candidate." } else { "" }
        ),
        Some(_) if report.rows_imputed() == 0 => format!(
            " Rows that lacked the response were left out. No column of the model had a missing value.{}",
            if selects {
                " For the selection, each site imputed any gaps in the candidates once."
            } else {
                ""
            }
        ),
        Some(imputations) => {
            let fractions = report
                .fits
                .iter()
                .flat_map(|fit| &fit.coefficients)
                .filter_map(|own| own.missing_information);
            format!(
                " Rows that lacked the response were left out. Of the rows used, {} lacked a column of the model. Each site imputed \
                 its own gaps {imputations} times, by chained equations with predictive mean matching that included the \
                 response and the model, and combined the results by Rubin's rules.{} The largest fraction of missing \
                 information was {}.",
                grouped(report.rows_imputed()),
                if selects { " Selection used one further imputation of all the candidates." } else { "" },
                percent(fractions.fold(0.0, f64::max)),
            )
        }
    }
}

pub fn assumption(report: &Report) -> Option<String> {
    (report.rows_imputed() > 0).then(|| {
        "Cells are missing at random. That means that a missing value is like those of rows with the same response and \
         the same other columns. The data cannot show whether that is so."
            .to_owned()
    })
}

/// Under a table of coefficients.
pub fn legend(report: &Report) -> Option<String> {
    report
        .imputes()
        .then(|| format!("{HEADING} is the share of a slope's variance that comes from imputing the gaps."))
}
