//! A finished analysis, drawn and worded on request.

use super::{from_js, to_js};
use crate::error::Error;
use crate::report::view::{Row, View};
use crate::report::{self, Report, detail, tables, words};
use serde::Serialize;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_name = Analysis)]
pub struct ResultHandle(pub(super) Report);

#[derive(Serialize, tsify::Tsify)]
struct Drawing {
    svg: String,
    /// The columns shown, in order.
    columns: Vec<String>,
    headings: Vec<String>,
    fits: Vec<FitTable>,
    sites: Vec<Vec<String>>,
    methods: String,
    assumptions: Vec<String>,
}

#[derive(Serialize, tsify::Tsify)]
#[tsify(missing_as_null)]
struct FitTable {
    title: String,
    rows: Vec<Vec<String>>,
    agreement: Option<String>,
}

/// One column in one fit.
#[derive(Serialize, tsify::Tsify)]
#[tsify(missing_as_null)]
struct Detail {
    fit: usize,
    sentence: String,
    across_quantiles: Option<String>,
    by_site: String,
}

#[wasm_bindgen(js_class = Analysis)]
impl ResultHandle {
    #[wasm_bindgen(js_name = fromJson)]
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Report::from_json(text).map(Self)
    }

    #[wasm_bindgen(js_name = setLevel)]
    pub fn set_confidence(&mut self, level: f64) -> Result<(), Error> {
        self.0.set_confidence(level)
    }

    pub fn json(&self) -> String {
        self.0.to_json()
    }

    pub fn csv(&self) -> String {
        self.0.to_csv()
    }

    pub fn html(
        &self,
        #[wasm_bindgen(unchecked_param_type = "Inputs")] inputs: JsValue,
        credit: Option<String>,
    ) -> Result<String, Error> {
        Ok(report::html(&self.0, &from_js(inputs)?, credit.as_deref()))
    }

    #[wasm_bindgen(unchecked_return_type = "Drawing")]
    pub fn draw(
        &self,
        #[wasm_bindgen(unchecked_param_type = "View")] view: JsValue,
    ) -> Result<JsValue, Error> {
        let (report, view) = (&self.0, from_js::<View>(view)?);
        let rows = view.rows(report);
        let table = |(index, fit): (usize, _)| FitTable {
            title: report.title_of(fit),
            rows: rows.iter().filter_map(|row| Some(tables::cells(row.fits[index]?).to_vec())).collect(),
            agreement: tables::agreement_line(fit),
        };
        to_js(&Drawing {
            svg: report::forest(report, &view),
            columns: rows.iter().map(|row| row.name.to_owned()).collect(),
            headings: tables::HEADINGS.map(str::to_owned).to_vec(),
            fits: report.fits.iter().enumerate().map(table).collect(),
            sites: tables::site_rows(report),
            methods: words::methods_paragraph(report),
            assumptions: words::ASSUMPTIONS.map(str::to_owned).to_vec(),
        })
    }

    /// The column in the fit nearest to `fit` that has it.
    #[wasm_bindgen(unchecked_return_type = "Detail | null")]
    pub fn detail(&self, column: &str, fit: usize, width: f64) -> Result<JsValue, Error> {
        let (report, row) = (&self.0, Row::of(&self.0, column));
        let having =
            row.fits.iter().enumerate().filter_map(|(index, coefficient)| Some((index, (*coefficient)?)));
        to_js(&having.min_by_key(|(index, _)| index.abs_diff(fit)).map(|(fit, coefficient)| Detail {
            fit,
            sentence: words::sentence(report, &report.fits[fit], coefficient),
            across_quantiles: (report.fits.len() > 1).then(|| detail::across_quantiles(report, &row, width)),
            by_site: detail::by_site(coefficient, width),
        }))
    }
}
