//! A result's further tables and figures. Each is made once, and every front end only lays it out.

use super::spreadsheet::{as_csv, inert};
use super::tables::aligned;
use crate::diagnostic::Result;
use crate::result::Report;
use crate::text::json::for_any_terminal;
use crate::text::names::printable;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

/// What an exhibit shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    /// Table 1.
    Characteristics,
    /// Each spline.
    Curves,
    /// An exposure's effect within each level of a modifier.
    Subgroups,
    /// The slopes across the quantiles.
    Quantiles,
    /// The centile chart.
    Centiles,
    /// The tests of all the others together.
    Tests,
}

impl Topic {
    /// The answer to the question comes first.
    const ALL: [Self; 6] =
        [Self::Subgroups, Self::Curves, Self::Quantiles, Self::Centiles, Self::Characteristics, Self::Tests];

    fn title(self) -> &'static str {
        match self {
            Self::Characteristics => "Table 1: the rows that were analysed",
            Self::Curves => "Curves, with their tests",
            Self::Subgroups => "The exposure within each subgroup",
            Self::Quantiles => "Do the slopes differ between the quantiles?",
            Self::Centiles => "Centiles of the outcome",
            Self::Tests => "Tests of curves, of interactions and across the quantiles",
        }
    }

    /// The headings that its records always have.
    fn headings(self) -> &'static str {
        match self {
            Self::Characteristics => "column,level,group,site,statistic,value",
            Self::Curves => "column,value,reference,modifier,level,tau,estimate,std_error,lower,upper",
            Self::Subgroups => {
                "exposure,level,reference,modifier,within,tau,estimate,std_error,lower,upper,p_value"
            }
            Self::Quantiles => "term,tau,estimate,lower,upper",
            Self::Centiles => "column,value,tau,estimate,lower,upper",
            Self::Tests => "term,test,tau,statistic,df,denominator_df,p_value",
        }
    }
}

/// How an exhibit is to be drawn. All but the width is for the centile chart.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Framing {
    /// The pixels to fit in. Without it, the figure has a width that suits paper.
    pub width: Option<f64>,
    /// The column along the chart.
    pub against: Option<String>,
    /// The values of the other columns, or all of one person's, as they are typed.
    pub at: BTreeMap<String, String>,
    /// Without one, the centiles are those of the sites together.
    pub site: Option<String>,
}

/// One topic, for a reader and as data.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Exhibit {
    pub(super) topic: Topic,
    pub(super) title: String,
    /// What must be read before the figure.
    pub(super) lead: Vec<String>,
    /// Its figure, if it has one.
    pub svg: Option<String>,
    /// Each is its headings and then its rows.
    pub(super) tables: Vec<Vec<Vec<String>>>,
    pub(super) notes: Vec<String>,
    /// What the figure says in its small print, for a form that has no figure.
    #[serde(skip)]
    pub(super) captions: Vec<String>,
    /// Every number exact. A field that the topic does not always have is absent where it does not apply.
    #[serde(skip)]
    pub(super) records: Vec<Value>,
}

/// Records with the same fields in the same order: the `usual` ones, and then any other that some record has.
fn filled(usual: &str, records: &[Value]) -> (Vec<String>, Vec<Vec<Value>>) {
    let mut headings: Vec<String> = usual.split(',').map(str::to_owned).collect();
    for name in records.iter().filter_map(Value::as_object).flat_map(Map::keys) {
        headings.extend((!headings.contains(name)).then(|| name.clone()));
    }
    let rows = records.iter().map(|own| headings.iter().map(|name| own[name].clone()).collect()).collect();
    (headings, rows)
}

pub(super) fn records_as_csv(usual: &str, records: &[Value]) -> String {
    let cell = |value: &Value| match value {
        Value::Null => String::new(),
        Value::String(text) => inert(text),
        other => other.to_string(),
    };
    let (headings, rows) = filled(usual, records);
    let rows = rows.iter().map(|row| row.iter().map(cell).collect());
    as_csv(&[headings].into_iter().chain(rows).collect::<Vec<_>>())
}

impl Exhibit {
    pub(super) fn new(topic: Topic) -> Self {
        let title = topic.title().to_owned();
        Self {
            topic,
            title,
            lead: Vec::new(),
            svg: None,
            tables: Vec::new(),
            notes: Vec::new(),
            captions: Vec::new(),
            records: Vec::new(),
        }
    }

    /// For a terminal.
    pub fn as_text(&self) -> String {
        let tables = self.tables.iter().map(|rows| aligned(rows));
        let notes: String = self
            .lead
            .iter()
            .chain(&self.captions)
            .chain(&self.notes)
            .map(|note| printable(note) + "\n")
            .collect();
        [self.title.clone() + "\n"].into_iter().chain(tables).chain([notes]).collect::<Vec<_>>().join("\n")
    }

    /// Its records, each with every field.
    pub fn rows(&self) -> Vec<Value> {
        let (headings, rows) = filled(self.topic.headings(), &self.records);
        let record = |row: Vec<Value>| Value::Object(headings.iter().cloned().zip(row).collect());
        rows.into_iter().map(record).collect()
    }

    /// Those under the topic's name.
    pub fn as_json(&self) -> String {
        for_any_terminal(format!("{:#}\n", json!({"table": self.topic, "rows": self.rows()})))
    }

    /// The same records as CSV.
    pub fn as_spreadsheet(&self) -> String {
        records_as_csv(self.topic.headings(), &self.records)
    }

    /// Whether a file that begins with `head` is an exhibit, in any of those forms.
    pub fn begins(head: &str) -> bool {
        let packed = head.replace(char::is_whitespace, "");
        Topic::ALL.into_iter().any(|topic| {
            [topic.title(), topic.headings()].iter().any(|start| head.starts_with(start))
                || packed.starts_with(&format!(r#"{{"table":{},"rows":"#, json!(topic)))
        })
    }
}

/// An error says why the result has none on that `topic`.
pub fn exhibit(report: &Report, topic: Topic, framing: &Framing) -> Result<Exhibit> {
    let width = framing.width;
    match topic {
        Topic::Characteristics => super::characteristics::exhibit(report),
        Topic::Curves => super::splines::exhibit(report, width),
        Topic::Subgroups => super::subgroups::exhibit(report, width),
        Topic::Quantiles => super::across::exhibit(report, width),
        Topic::Centiles => super::chart::exhibit(report, framing),
        Topic::Tests => super::wald::exhibit(report),
    }
}

/// All that the result has, to stand beside its plots. Each has its own tests, so those are not listed again.
pub fn exhibits(report: &Report, width: Option<f64>) -> Vec<Exhibit> {
    let of_topic = |topic: Topic| match topic {
        Topic::Tests => None,
        Topic::Quantiles => super::across::in_brief(report).ok(),
        _ => exhibit(report, topic, &Framing { width, ..Framing::default() }).ok(),
    };
    Topic::ALL.into_iter().filter_map(of_topic).collect()
}
