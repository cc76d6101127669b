//! A result as all the plots, cells and words that a page lays out.

use super::chart::ChartFields;
use super::exhibit::{Exhibit, exhibits};
use super::view::{Row, View};
use super::{curves, detail, findings, flow, forest, sentence, tables, words};
use crate::model::Term;
use crate::result::Report;
use serde::Serialize;

/// The whole result.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Drawing {
    title: String,
    findings: Vec<String>,
    svg: String,
    curves: Option<String>,
    /// The further tables and figures that the result has.
    exhibits: Vec<Exhibit>,
    /// `None` unless it has centiles.
    chart: Option<ChartFields>,
    /// The name of each slope that is shown, in order, and the same in labels.
    columns: Vec<(String, String)>,
    /// The response's column, and then the models'.
    labels: Vec<Labelled>,
    headings: Vec<String>,
    /// How the kinds of interval differ.
    about_kinds: String,
    fits: Vec<FitTable>,
    middle_fit: usize,
    sites: Vec<Vec<String>>,
    /// The flow of rows: its headings and steps, and its diagram.
    flow: Vec<Vec<String>>,
    flow_svg: String,
    omissions: Vec<String>,
    methods: String,
    assumptions: Vec<String>,
}

/// How a column is shown, by the analyst's choice or not.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Labelled {
    column: String,
    label: String,
    unit: String,
    /// `None` unless the column itself has a slope.
    per: Option<f64>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct FitTable {
    title: String,
    /// The name behind each row.
    columns: Vec<String>,
    rows: Vec<Vec<String>>,
    tests: Vec<String>,
}

/// One column in one fit.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Detail {
    fit: usize,
    sentence: String,
    by_site: String,
}

impl Drawing {
    /// With the columns that `view` shows.
    pub fn new(report: &Report, view: &View) -> Self {
        let (exhibits, chart) = (exhibits(report, view.width), ChartFields::new(report));
        let (findings, report) = (findings::findings(report), &report.legible());
        let (rows, layout) = (view.rows(report), tables::Layout::for_a_page(report));
        let table = |(index, fit): (usize, _)| FitTable {
            title: report.title_of(fit),
            columns: rows.iter().filter_map(|row| Some(row.fits[index]?.name.clone())).collect(),
            rows: rows.iter().filter_map(|row| Some(layout.cells(fit, row.fits[index]?))).collect(),
            tests: tables::tests(report, fit),
        };
        let labelled = |column: String| {
            let term = Term::column(&column);
            let has_slope = report.tidy().any(|own| own.name == column);
            Labelled {
                label: report.name_of(&term),
                unit: report.unit_of(&term).unwrap_or_default().to_owned(),
                per: has_slope.then(|| report.units(&term)),
                column,
            }
        };
        Self {
            title: report.title(),
            findings,
            exhibits,
            chart,
            svg: forest::forest(report, view),
            curves: curves::curves(report, view),
            columns: rows.iter().map(|row| (row.name.to_owned(), report.name_of(&row.term))).collect(),
            labels: report.columns().into_iter().map(labelled).collect(),
            headings: layout.headings(),
            about_kinds: tables::about_kinds(report),
            fits: report.fits.iter().enumerate().map(table).collect(),
            middle_fit: report.middle_fit(),
            sites: tables::site_rows(report),
            flow: flow::table(report),
            flow_svg: flow::diagram(report, view.width.unwrap_or(f64::MAX)),
            omissions: findings::omissions(report),
            methods: words::methods_paragraph(report),
            assumptions: words::assumptions(report),
        }
    }
}

impl Detail {
    /// The column in the fit nearest to `fit` that has it.
    pub fn new(report: &Report, column: &str, fit: usize, width: f64) -> Option<Self> {
        let report = &report.legible();
        let row = Row::of(&report.tidy(), column);
        let having =
            row.fits.iter().enumerate().filter_map(|(index, coefficient)| Some((index, (*coefficient)?)));
        having.min_by_key(|(index, _)| index.abs_diff(fit)).map(|(fit, coefficient)| Self {
            fit,
            sentence: sentence::sentence(report, &report.fits[fit], coefficient),
            by_site: detail::by_site(coefficient, width),
        })
    }
}
