//! A result as all the plots, cells and words that a page lays out.

use super::view::{Row, View};
use super::{Report, detail, forest, sentence, tables, words};
use serde::Serialize;

/// The whole result.
#[derive(Serialize)]
pub struct Drawing {
    svg: String,
    /// The columns shown, in order.
    columns: Vec<String>,
    headings: Vec<String>,
    fits: Vec<FitTable>,
    sites: Vec<Vec<String>>,
    methods: String,
    assumptions: Vec<String>,
}

#[derive(Serialize)]
struct FitTable {
    title: String,
    /// The name behind each row.
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    tests: Vec<String>,
}

/// One column in one fit.
#[derive(Serialize)]
pub struct Detail {
    fit: usize,
    sentence: String,
    across_quantiles: Option<String>,
    by_site: String,
}

impl Drawing {
    /// With the columns that `view` shows.
    pub fn new(report: &Report, view: &View) -> Self {
        let report = &*report.shown();
        let rows = view.rows(report);
        let table = |(index, fit): (usize, _)| FitTable {
            title: report.title_of(fit),
            columns: rows.iter().filter_map(|row| Some(row.fits[index]?.name.clone())).collect(),
            rows: rows.iter().filter_map(|row| Some(tables::cells(report, fit, row.fits[index]?))).collect(),
            tests: tables::tests(fit),
        };
        Self {
            svg: forest::forest(report, view),
            columns: rows.iter().map(|row| row.name.to_owned()).collect(),
            headings: tables::headings(report),
            fits: report.fits.iter().enumerate().map(table).collect(),
            sites: tables::site_rows(report),
            methods: words::methods_paragraph(report),
            assumptions: words::assumptions(report),
        }
    }
}

impl Detail {
    /// The column in the fit nearest to `fit` that has it.
    pub fn new(report: &Report, column: &str, fit: usize, width: f64) -> Option<Self> {
        let report = &*report.shown();
        let row = Row::of(report, column);
        let having =
            row.fits.iter().enumerate().filter_map(|(index, coefficient)| Some((index, (*coefficient)?)));
        having.min_by_key(|(index, _)| index.abs_diff(fit)).map(|(fit, coefficient)| Self {
            fit,
            sentence: sentence::sentence(report, &report.fits[fit], coefficient),
            across_quantiles: (report.fits.len() > 1).then(|| detail::across_quantiles(report, &row, width)),
            by_site: detail::by_site(coefficient, width),
        })
    }
}
