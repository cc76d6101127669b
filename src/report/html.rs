//! One self-contained HTML report, with no script and nothing to fetch.

use super::curves::curves;
use super::exhibit::exhibits;
use super::findings::{findings, omissions};
use super::forest::forest;
use super::markup::escape;
use super::view::View;
use super::{flow, tables, words};
use crate::diagnostic::{Diagnostic, Severity};
use crate::result::Report;
use serde_json::Value;

const STYLE: &str = "body{font:15px/1.55 Inter,system-ui,sans-serif;color:#1d2530;background:#fff;max-width:68rem;margin:2rem auto;padding:0 1rem}\
h1{font-size:1.6rem}h2{font-size:1.15rem;margin-top:2.2rem}svg{max-width:100%;height:auto}\
table{margin:.8rem 0;border-collapse:collapse;font-size:.875rem;font-variant-numeric:tabular-nums}\
th,td{text-align:left;padding:.3rem 1.1rem .3rem 0;border-bottom:1px solid #dfe3e8}\
pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f3f4f6;padding:.8rem}\
.warning{background:#fff4e0;border-left:4px solid #b45f06;padding:.6rem .8rem}tr,svg{break-inside:avoid}";

/// Puts a diagnostic's advice in the reader's own terms.
type Spell<'a> = &'a dyn Fn(&Diagnostic) -> String;

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escape(text))
}

fn table(rows: &[Vec<String>]) -> String {
    let row = |(index, cells): (usize, &Vec<String>)| {
        format!(
            "<tr>{}</tr>\n",
            cells.iter().map(|cell| element(if index == 0 { "th" } else { "td" }, cell)).collect::<String>()
        )
    };
    format!("<table>\n{}</table>\n", rows.iter().enumerate().map(row).collect::<String>())
}

fn list<S: AsRef<str>>(items: &[S]) -> String {
    format!("<ul>\n{}</ul>\n", items.iter().map(|item| element("li", item.as_ref())).collect::<String>())
}

fn warnings(report: &Report, fit: Option<usize>, spell: Spell) -> String {
    report
        .diagnostics_of(fit, Severity::Warning)
        .map(|warning| format!("<p class=\"warning\">{}</p>\n", escape(&spell(warning))))
        .collect()
}

fn settings_rows(report: &Report) -> Vec<Vec<String>> {
    let settings = serde_json::to_value(&report.settings).unwrap_or_default();
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let row = |(name, value): (&String, &Value)| {
        let shown = match value {
            _ if name == "dictionary" => {
                report.settings.dictionary.0.iter().map(|own| own.in_words()).collect()
            }
            Value::Array(items) => items.iter().map(plain).collect(),
            Value::Object(fields) => {
                fields.iter().map(|(key, value)| format!("{key}={}", plain(value))).collect()
            }
            value => vec![plain(value)],
        }
        .join(", ");
        (!shown.is_empty()).then(|| vec![name.replace('_', " "), shown])
    };
    let rows = settings.as_object().into_iter().flatten().filter_map(row);
    [vec!["Setting".to_owned(), "Value".to_owned()]].into_iter().chain(rows).collect()
}

/// The findings, the warnings, the plots and each fit's table, under a `heading` of that tag.
fn results(report: &Report, heading: &str, spell: Spell) -> String {
    let mut body = element("p", &findings(report).join(" "))
        + &warnings(report, None, spell)
        + &forest(&report.legible(), &View::default());
    let (exhibits, report) = (exhibits(report, None), &report.legible());
    body.extend(curves(report, &View::default()).map(|svg| element(heading, "Across the quantiles") + &svg));
    for own in exhibits {
        let paragraphs = |lines: &[String]| lines.iter().map(|line| element("p", line)).collect::<String>();
        body += &(element(heading, &own.title) + &paragraphs(&own.lead) + &own.svg.unwrap_or_default());
        body.extend(own.tables.iter().map(|rows| table(rows)).chain([paragraphs(&own.notes)]));
    }
    let (rows, layout) = (View::default().rows(report), tables::Layout::for_a_page(report));
    for (index, fit) in report.fits.iter().enumerate() {
        body += &element(
            heading,
            &format!("{}: coefficients and {} intervals", report.title_of(fit), report.confidence()),
        );
        body += &warnings(report, Some(index), spell);
        let cells = rows.iter().filter_map(|row| row.fits[index]).map(|c| layout.cells(fit, c));
        if !fit.coefficients.is_empty() {
            body += &table(&[layout.headings()].into_iter().chain(cells).collect::<Vec<_>>());
        }
        let notes = report.diagnostics_of(Some(index), Severity::Note).map(spell);
        body.extend(tables::tests(report, fit).into_iter().chain(notes).map(|line| element("p", &line)));
    }
    body + &element("p", &tables::about_kinds(report))
}

fn what_went_in(report: &Report, heading: &str, spell: Spell) -> String {
    let notes = omissions(report).into_iter().chain(report.diagnostics_of(None, Severity::Note).map(spell));
    element(heading, "Flow of rows")
        + &table(&flow::table(report))
        + &flow::diagram(report, f64::MAX)
        + &element(heading, "Rows used")
        + &table(&tables::site_rows(report))
        + &element(heading, "Candidates, exclusions and notes")
        + &list(&notes.collect::<Vec<_>>())
}

/// The findings and the rows used, for a cell of a notebook, which has its own style.
#[cfg(not(target_arch = "wasm32"))]
pub fn html_fragment(report: &Report, spell: Spell) -> String {
    let style = ".fedquant svg{max-width:100%;height:auto}.fedquant .warning{border-left:4px solid #b45f06;padding-left:.8em}\
                 .fedquant table th,.fedquant table td{text-align:left}";
    format!(
        "<div class=\"fedquant\">\n<style>{style}</style>\n{}{}</div>\n",
        results(report, "h4", spell),
        what_went_in(report, "h4", spell)
    )
}

/// `credit` names the source of the data.
pub fn html(report: &Report, inputs: &words::Inputs, credit: Option<&str>) -> String {
    let (title, spell): (_, Spell) = (report.title(), &|own| own.message.clone());
    let mut body = element("h1", &title) + &results(report, "h2", spell);
    body += &what_went_in(report, "h2", spell);
    body += &(element("h2", "Methods") + &element("p", &words::methods_paragraph(report)));
    body.extend(credit.map(|credit| element("p", &format!("Data: {credit}"))));
    body += &(element("h2", "Assumptions") + &list(&words::assumptions(report)));
    body += &(element("h2", "Settings") + &table(&settings_rows(report)));
    body += &(element("h2", "To repeat this run") + &element("pre", &words::command_line(report, inputs)));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         {}<style>{STYLE}</style>\n</head>\n<body>\n<main>\n{body}</main>\n</body>\n</html>\n",
        element("title", &title)
    )
}
