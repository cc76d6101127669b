//! The result, its contrasts and a dictionary as CSV, with every number exact.

use super::Contrast;
use super::tidy::{INTERVAL_FIELDS, SPREAD_FIELDS, Tidy, TidyRow, numbers};
use crate::model::{Dictionary, Variable, VariableType};
use crate::result::{IntervalKind, Report, RestsOn};
use crate::text::names::printable;

/// A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. Where the decimal mark
/// is a comma, it starts a new cell at every semicolon, also inside quotes.
pub(super) fn inert(text: &str) -> String {
    let guarded = |cell: &str| {
        let start = cell.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        if is_formula { format!("'{cell}") } else { cell.to_owned() }
    };
    printable(text).split(';').map(guarded).collect::<Vec<_>>().join(";")
}

fn exact(number: Option<f64>) -> String {
    number.map_or(String::new(), |number| format!("{number:?}"))
}

fn tau_cell(tau: Option<f64>) -> String {
    tau.map_or(String::new(), |tau| tau.to_string())
}

/// The headings, and then the rows.
struct Sheet<'a> {
    table: &'a Tidy<'a>,
    records: Vec<Vec<String>>,
}

impl Sheet<'_> {
    fn add(&mut self, heading: &str, cell: impl Fn(&TidyRow) -> String) {
        let cells = [heading.to_owned()].into_iter().chain(self.table.rows.iter().map(cell));
        self.records.iter_mut().zip(cells).for_each(|(record, cell)| record.push(cell));
    }

    fn add_interval(&mut self, kind: IntervalKind) {
        for (place, field) in INTERVAL_FIELDS.into_iter().enumerate() {
            self.add(&format!("{}_{field}", kind.title().to_lowercase()), |row| {
                exact(row.interval(kind)[place])
            });
        }
    }
}

impl Report {
    /// The intervals as CSV: a row for each coefficient of each fit, with every number exact.
    ///
    /// Further columns follow only where they apply: the spread of random slopes, `compared_with` for a category,
    /// `rests_on` if an estimate lacks some site, the barrier's interval where it differs from the selective one, and
    /// `missing_information` if the study imputes.
    /// If any name is not ASCII the text begins with a byte-order mark, without which Excel misreads it.
    pub fn to_csv(&self) -> String {
        let shown = self.shown();
        let table = &shown.tidy();
        let mut sheet = Sheet { table, records: vec![Vec::new(); table.rows.len() + 1] };
        sheet.add("tau", |row| tau_cell(row.fit.tau));
        sheet.add("name", |row| inert(&self.label(row.coefficient)));
        sheet.add("selected_by", |row| inert(&row.coefficient.selected_by.join(";")));
        IntervalKind::USUAL.into_iter().for_each(|kind| sheet.add_interval(kind));
        for (place, heading) in SPREAD_FIELDS.into_iter().enumerate().filter(|_| table.has_spread) {
            sheet.add(heading, |row| exact(row.spread()[place]));
        }
        if table.any(|own| own.compared_with.is_some()) {
            sheet
                .add("compared_with", |row| inert(&row.fit.baseline_of(row.coefficient).unwrap_or_default()));
        }
        if table.any(|own| own.rests_on.is_some()) {
            sheet.add("rests_on", |row| row.rests_on());
        }
        if self.kinds_to_compare().contains(&IntervalKind::Barrier) {
            sheet.add_interval(IntervalKind::Barrier);
        }
        if self.imputes() {
            sheet.add("missing_information", |row| exact(row.coefficient.missing_information));
        }
        as_csv(&sheet.records)
    }
}

pub(super) fn as_csv(records: &[Vec<String>]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Records of one length, written to memory, cannot fail.
    let _ = records.iter().try_for_each(|record| writer.write_record(record));
    let text = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

fn inert_unless_number(text: String) -> String {
    if text.parse::<f64>().is_ok_and(f64::is_finite) { text } else { inert(&text) }
}

/// In the layout that it is read in.
pub fn dictionary_as_csv(dictionary: &Dictionary) -> String {
    let record = |own: &Variable| {
        let list = |items: &[String]| {
            items.iter().map(|item| item.replace('|', r"\|")).collect::<Vec<_>>().join(" | ")
        };
        // One level alone has no bar, so its commas would part it.
        let bar = |text: String| {
            if text.contains([',', ';']) && !text.contains(" | ") { text + " |" } else { text }
        };
        let r#type = own.r#type.map_or("", |own| match own {
            VariableType::YesNo => "yes/no",
            other => other.in_words().trim_start_matches("a "),
        });
        let texts = [Some(&own.name), own.label.as_ref(), Some(&r#type.to_owned()), own.unit.as_ref()]
            .map(|text| text.map_or(String::new(), |own| inert(own)));
        let limits = [own.min, own.max].map(|own| own.map_or(String::new(), |own| own.to_string()));
        [
            texts.to_vec(),
            vec![inert(&bar(list(&own.spelt_levels())))],
            limits.to_vec(),
            vec![inert_unless_number(bar(list(&own.missing)))],
        ]
        .concat()
    };
    let headings =
        ["name", "label", "type", "unit", "levels", "min", "max", "missing"].map(str::to_owned).to_vec();
    as_csv(&[headings].into_iter().chain(dictionary.0.iter().map(record)).collect::<Vec<_>>())
}

/// A row for each contrast in each fit.
pub fn contrasts_as_csv(contrasts: &[Contrast]) -> String {
    let has_fewer_sites = contrasts.iter().any(|own| own.rests_on.is_some());
    let last = ["condition"].into_iter().chain(has_fewer_sites.then_some("rests_on"));
    let headings =
        ["tau", "contrast"].into_iter().chain(INTERVAL_FIELDS).chain(last).map(str::to_owned).collect();
    let record = |contrast: &Contrast| {
        let labels = [tau_cell(contrast.tau), inert(&contrast.name)];
        labels
            .into_iter()
            .chain(numbers(contrast.selective).map(exact))
            .chain([inert(contrast.condition.as_deref().unwrap_or(""))])
            .chain(has_fewer_sites.then(|| contrast.rests_on.map(RestsOn::in_words).unwrap_or_default()))
            .collect()
    };
    as_csv(&[headings].into_iter().chain(contrasts.iter().map(record)).collect::<Vec<_>>())
}
