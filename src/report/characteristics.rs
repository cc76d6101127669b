//! Table 1 for a reader, and as records.

use super::exhibit::{Exhibit, Topic};
use crate::diagnostic::{Result, catalog};
use crate::model::{RowCount, Term};
use crate::result::{Characteristic, Report, Stratum, TableOne};
use crate::text::names::{self, grouped};
use crate::text::numbers::rounded;
use serde_json::{Value, json};

const ABSENT: &str = "–";
/// A count whose range is wider than this share of its rows gets no percentage and no standardised difference.
const WIDEST_RANGE: f64 = 0.1;

/// One line of the table.
#[derive(Clone, Copy, PartialEq)]
enum Line<'a> {
    Moments,
    Quartiles,
    Level(&'a str),
    Missing,
}

impl Stratum {
    fn column(&self, name: &str) -> Option<&Characteristic> {
        self.columns.iter().find(|own| own.column == name)
    }
}

impl Characteristic {
    fn count(&self, level: &str) -> RowCount {
        self.counts.iter().find(|own| own.0 == level).map_or(RowCount::exactly(0), |own| own.1)
    }

    /// Of the rows that have a value.
    fn share(&self, level: &str) -> Option<f64> {
        let (count, rows) = (self.count(level), self.n.middle());
        let is_told = count.exact().is_some() || count.least > 0;
        let is_narrow = count.most.saturating_sub(count.least) as f64 <= WIDEST_RANGE * rows;
        (rows > 0.0 && is_told && is_narrow).then(|| (count.middle() / rows).min(1.0))
    }

    /// The mean and the variance of a number, or of being at a level.
    fn mean_and_variance(&self, line: Line) -> Option<[f64; 2]> {
        match line {
            Line::Moments => self.moments.map(|[mean, deviation]| [mean, deviation * deviation]),
            Line::Level(level) => self.share(level).map(|share| [share, share * (1.0 - share)]),
            Line::Quartiles | Line::Missing => None,
        }
    }

    fn lines(&self) -> Vec<Line<'_>> {
        let mut lines: Vec<Line> = self.counts.iter().map(|(level, _)| Line::Level(level)).collect();
        if lines.is_empty() {
            lines = vec![Line::Moments, Line::Quartiles];
        }
        lines.extend((self.missing.most > 0).then_some(Line::Missing));
        lines
    }

    /// `spread` sets the digits, so that a line has the same in every stratum.
    fn in_words(&self, line: Line, spread: f64) -> Option<String> {
        let number = |value: f64| rounded(value, spread / 5.0);
        let words = match line {
            Line::Moments => self.moments.map(|[mean, sd]| format!("{} ({})", number(mean), number(sd)))?,
            Line::Quartiles => {
                let are_whole = self.quartiles?.iter().all(|own| own.fract() == 0.0);
                let [low, median, high] =
                    self.quartiles?.map(|x| if are_whole { rounded(x, 10.0) } else { number(x) });
                format!("{median} [{low}, {high}]")
            }
            Line::Level(level) => {
                let share = self.share(level).map(|share| format!(" ({:.1}%)", 100.0 * share));
                self.count(level).in_words() + &share.unwrap_or_default()
            }
            Line::Missing => self.missing.in_words(),
        };
        Some(words + if self.lacks.is_empty() { "" } else { " †" })
    }
}

impl TableOne {
    /// The groups that are compared with the reference.
    fn compared(&self) -> impl Iterator<Item = &Stratum> {
        let has_reference = self.strata.iter().any(|own| own.group.is_some() && own.group == self.reference);
        self.strata
            .iter()
            .filter(move |own| has_reference && own.group.is_some() && own.group != self.reference)
    }

    /// A group's difference from the reference, over the root of their mean variance.
    fn standardised_difference(&self, group: &Stratum, column: &str, line: Line) -> Option<f64> {
        let reference = self.strata.iter().find(|own| own.group.is_some() && own.group == self.reference)?;
        let [own, other] = [group, reference].map(|own| own.column(column)?.mean_and_variance(line));
        let ([own, variance], [other, other_variance]) = (own?, other?);
        Some((own - other) / ((variance + other_variance) / 2.0).sqrt()).filter(|own| own.is_finite())
    }

    fn records(&self, stratum: &Stratum, own: &Characteristic) -> Vec<Value> {
        let record = |level: Option<&str>, statistic: &str, value: Value| {
            let mut record = json!({
                "column": own.column, "level": level, "group": stratum.group, "site": stratum.site,
                "statistic": statistic, "value": value,
            });
            if !own.lacks.is_empty() {
                record["lacks"] = own.lacks.join(";").into();
            }
            record
        };
        let counted = |level: Option<&str>, statistic: &str, count: RowCount| {
            let mut record = record(level, statistic, json!(count.exact()));
            if count.exact().is_none() {
                (record["least"], record["most"]) = (count.least.into(), count.most.into());
            }
            record
        };
        let mut records = vec![counted(None, "n", own.n), counted(None, "missing", own.missing)];
        records.extend(own.counts.iter().map(|(level, count)| counted(Some(level), "count", *count)));
        let moments = own.moments.iter().flat_map(|own| ["mean", "sd"].into_iter().zip(*own));
        let quartiles = own.quartiles.iter().flat_map(|own| ["q25", "median", "q75"].into_iter().zip(*own));
        records
            .extend(moments.chain(quartiles).map(|(statistic, value)| record(None, statistic, value.into())));
        if self.compared().any(|group| group.group == stratum.group) {
            records.extend(own.lines().into_iter().filter_map(|line| {
                let level = if let Line::Level(level) = line { Some(level) } else { None };
                Some(record(level, "smd", self.standardised_difference(stratum, &own.column, line)?.into()))
            }));
        }
        records
    }
}

/// The headings, and the lines of every column in these `strata`.
fn table(report: &Report, all: &TableOne, strata: &[&Stratum], compared: &[&Stratum]) -> Vec<Vec<String>> {
    let exposure = all.exposure.as_ref().map(|own| report.name_of(&Term::column(own))).unwrap_or_default();
    let heading = |own: &&Stratum| {
        let name = own.group.as_ref().map(|group| format!("{exposure}: {group}")).or(own.site.clone());
        format!("{} (n = {})", name.unwrap_or_else(|| "All".to_owned()), grouped(own.rows))
    };
    let differences = compared.iter().map(|own| match compared.len() {
        1 => "Standardised difference".to_owned(),
        _ => format!("Standardised difference, {}", own.group.as_deref().unwrap_or_default()),
    });
    let headings = ["Column", "Figure"].map(str::to_owned).into_iter().chain(strata.iter().map(heading));
    let mut rows = vec![headings.chain(differences).collect::<Vec<_>>()];
    for whole in all.strata.iter().take(1).flat_map(|own| &own.columns) {
        let spread = whole.quartiles.map(|own| own[2] - own[0]).filter(|own| *own > 0.0);
        let spread = spread.or(whole.moments.map(|own| own[1])).unwrap_or(1.0);
        let mut name = report.with_unit(&whole.column);
        for line in whole.lines() {
            let figure = match line {
                Line::Moments => "Mean (SD)",
                Line::Quartiles => "Median [quartiles]",
                Line::Level(level) => level,
                Line::Missing => "Missing",
            };
            let cells = strata.iter().map(|own| {
                let words = own.column(&whole.column).and_then(|own| own.in_words(line, spread));
                words.unwrap_or_else(|| ABSENT.to_owned())
            });
            let differences = compared.iter().map(|own| {
                let difference = all.standardised_difference(own, &whole.column, line);
                difference.map_or(String::new(), |own| rounded(own, 0.1))
            });
            let first = [std::mem::take(&mut name), figure.to_owned()];
            rows.push(first.into_iter().chain(cells).chain(differences).collect());
        }
    }
    rows
}

fn notes(report: &Report, all: &TableOne) -> Vec<String> {
    let columns = || all.strata.iter().flat_map(|own| &own.columns);
    let mut counts = columns().flat_map(|own| own.counts.iter().map(|own| own.1).chain([own.missing]));
    let lacking = names::distinct(columns().flat_map(|own| own.lacks.clone()));
    let described = all.strata.first().map_or(0, |own| own.rows);
    let notes = [
        Some(format!(
            "The table has the values as they were recorded{}. A percentage is of the rows that have a value.",
            match (report.imputes(), report.settings.weights.is_some()) {
                (true, true) => ", with nothing imputed and no weights",
                (true, false) => ", with nothing imputed",
                (false, true) => ", with no weights",
                (false, false) => "",
            }
        )),
        (described < report.sites.iter().map(|own| own.rows_used).sum()).then(|| {
            "It lacks any extreme rows that a site's disclosure rules kept out of the fits.".to_owned()
        }),
        all.compared().next().and(all.reference.as_ref()).map(|reference| {
            format!(
                "A standardised difference is a group's difference from the group {reference}, in standard \
                 deviations. Below 0.1 either way, it is usually taken to be small."
            )
        }),
        counts.any(|own| own.exact().is_none()).then(|| {
            "A small count is given as a range, and so is any count from which it could be worked out.".to_owned()
        }),
        (!all.merged_at.is_empty()).then(|| {
            format!(
                "At {}, a group with too few rows to describe is counted with a larger group.",
                names::list_all(&all.merged_at)
            )
        }),
        (!lacking.is_empty()).then(|| {
            format!(
                "† The disclosure rules withheld some of this column's figures, so they may lack the rows of {}.",
                names::any_of(lacking)
            )
        }),
    ];
    notes.into_iter().flatten().collect()
}

pub fn exhibit(report: &Report) -> Result<Exhibit> {
    let all = report.characteristics.as_ref();
    let all = all.ok_or_else(|| catalog::no_characteristics(report.settings.characteristics))?;
    let (sites, groups): (Vec<&Stratum>, Vec<&Stratum>) =
        all.strata.iter().partition(|own| own.site.is_some());
    let mut tables = vec![table(report, all, &groups, &all.compared().collect::<Vec<_>>())];
    tables.extend((sites.len() > 1).then(|| table(report, all, &sites, &[])));
    let of_stratum = |stratum: &Stratum| -> Vec<Value> {
        stratum.columns.iter().flat_map(|own| all.records(stratum, own)).collect()
    };
    Ok(Exhibit {
        tables,
        notes: notes(report, all),
        records: all.strata.iter().flat_map(of_stratum).collect(),
        ..Exhibit::new(Topic::Characteristics)
    })
}
