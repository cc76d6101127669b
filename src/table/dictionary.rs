//! A data dictionary from a spreadsheet: in fedquant's own layout, or as REDCap writes it.

use super::number;
use crate::diagnostic::{Result, catalog};
use crate::model::{Dictionary, Level, Unit, Variable, VariableType};
use crate::text::names::{self, is_in};
use std::io::{Read, Seek};

const MOST_BYTES: usize = 16 << 20;

// Each heading's spellings, without spaces or signs. REDCap's download and its API have their own.
const NAME: &str = "name variable variablename column variablefieldname fieldname";
const LABEL: &str = "label description variablelabel fieldlabel";
const TYPE: &str = "type kind datatype fieldtype";
const UNIT: &str = "unit units";
const LEVELS: &str =
    "levels values codes choices choicescalculationsorsliderlabels selectchoicesorcalculations";
const MIN: &str = "min minimum textvalidationmin";
const MAX: &str = "max maximum textvalidationmax";
const MISSING: &str = "missing missingcodes missingvalues codesformissing";
const VALIDATION: &str = "textvalidationtypeorshowslidernumber";

/// REDCap calls a field's note what most projects use for its unit.
const NOTE: &str = "fieldnote";

const TYPES: [(VariableType, &str); 5] = [
    (VariableType::Number, "number numeric integer int float decimal continuous"),
    (VariableType::YesNo, "yesno yesorno binary boolean logical flag truefalse"),
    (VariableType::Category, "category categorical factor nominal ordinal"),
    (VariableType::Date, "date datetime"),
    (VariableType::Text, "text string id identifier"),
];

fn squeezed(text: &str) -> String {
    names::words(text).concat()
}

struct Row<'a> {
    headings: &'a [String],
    cells: &'a csv::StringRecord,
    line: usize,
}

impl Row<'_> {
    /// An apostrophe may have been put first, to keep a spreadsheet from running the cell.
    fn cell(&self, spellings: &str) -> Option<&str> {
        let cell = self.cells.get(self.headings.iter().position(|own| is_in(spellings, own))?)?.trim();
        let bare =
            cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell);
        Some(bare).filter(|own| !own.is_empty())
    }

    fn text(&self, spellings: &str) -> Option<String> {
        self.cell(spellings).map(names::tidy)
    }

    fn limit(&self, name: &str, text: Option<&str>) -> Result<Option<f64>> {
        let read = |text: &str| {
            // 1,500 could be one and a half, or fifteen hundred.
            let is_doubtful =
                text.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
            let value =
                number::parse(text).map(|own| own.value).filter(|own| own.is_finite() && !is_doubtful);
            value.ok_or_else(|| catalog::unreadable_limit(self.line, name, text))
        };
        text.map(str::trim).filter(|own| !own.is_empty()).map(read).transpose()
    }

    fn variable(&self, name: String) -> Result<Variable> {
        let read_type = |text: &str| {
            let found = TYPES.iter().find(|(_, spellings)| is_in(spellings, &squeezed(text)));
            found.map(|(own, _)| *own).ok_or_else(|| catalog::unknown_variable_type(self.line, &name, text))
        };
        let levels: Vec<Level> =
            self.cell(LEVELS).map_or(Vec::new(), |own| items(own).iter().map(|own| level(own)).collect());
        let r#type = self.cell(TYPE).map(read_type).transpose()?;
        let r#type = r#type.or((!levels.is_empty()).then_some(VariableType::Category));
        let is_answer =
            |level: &Level| names::truth(&names::key(&level.label)).is_some() || is_in("0 1", &level.label);
        if r#type == Some(VariableType::YesNo) && !levels.iter().all(is_answer) {
            return Err(catalog::levels_of_yes_no(self.line, &name));
        }
        let (low, high) = self.cell("range").map_or((None, None), ends);
        let has_range = r#type.is_none_or(|own| own == VariableType::Number);
        Ok(Variable {
            label: self.text(LABEL),
            unit: self.text(UNIT),
            min: self.limit(&name, self.cell(MIN).or(low).filter(|_| has_range))?,
            max: self.limit(&name, self.cell(MAX).or(high).filter(|_| has_range))?,
            missing: self.cell(MISSING).map_or(Vec::new(), items),
            levels,
            r#type,
            name,
        })
    }

    /// A field of checkboxes is exported as a column for each box, and a heading as none.
    fn redcap_variables(&self, name: String) -> Vec<Variable> {
        let label = self.cell(LABEL).map(without_markup).filter(|own| !own.is_empty());
        let choice = |text: &str| {
            let (code, label) = text.split_once(',')?;
            Some(Level { code: Some(names::tidy(code)), label: without_markup(label) })
                .filter(|own| !own.label.is_empty())
        };
        let choices: Vec<Level> =
            self.cell(LEVELS).unwrap_or_default().split(['|', '\n']).filter_map(choice).collect();
        let validation = self.cell(VALIDATION).unwrap_or_default();
        let plain = |own: VariableType| Variable {
            name: name.clone(),
            label: label.clone(),
            r#type: Some(own),
            ..Variable::default()
        };
        let limit = |heading: &str| Some(number::parse(self.cell(heading)?)?.value);
        let number = || {
            let in_label = || Some(Unit::ending(label.as_deref()?)?.0.name().to_owned());
            let unit = self.text(NOTE).filter(|note| Unit::named(note).is_some()).or_else(in_label);
            Variable { unit, min: limit(MIN), max: limit(MAX), ..plain(VariableType::Number) }
        };
        let of_box = |Level { code, label: own }: Level| Variable {
            name: format!("{name}___{}", code.unwrap_or_default().to_lowercase().replace(['-', '.'], "_")),
            label: Some(label.as_ref().map_or(own.clone(), |label| format!("{label}: {own}"))),
            levels: [("Unchecked", "no"), ("Checked", "yes")]
                .map(|(code, label)| Level { code: Some(code.to_owned()), label: label.to_owned() })
                .to_vec(),
            ..plain(VariableType::YesNo)
        };
        vec![match self.cell(TYPE).unwrap_or_default() {
            "descriptive" => return Vec::new(),
            _ if validation.starts_with("date") => plain(VariableType::Date),
            "checkbox" => return choices.into_iter().map(of_box).collect(),
            "radio" | "dropdown" | "select" => Variable { levels: choices, ..plain(VariableType::Category) },
            "yesno" | "truefalse" => plain(VariableType::YesNo),
            _ if self.cell("identifier").is_some() => plain(VariableType::Text),
            "calc" | "slider" => number(),
            "text" if ["integer", "int", "number", "float"].iter().any(|own| validation.starts_with(own)) => {
                number()
            }
            // Many projects keep numbers in fields that they do not validate.
            "text" if validation.is_empty() => Variable { r#type: None, ..plain(VariableType::Text) },
            _ => plain(VariableType::Text),
        }]
    }
}

/// REDCap's labels may be HTML.
fn without_markup(text: &str) -> String {
    let after_tag = |rest: &str| match rest.split_once('>') {
        Some((tag, after)) if tag.starts_with(|own: char| own.is_ascii_alphabetic() || own == '/') => {
            format!(" {after}")
        }
        _ => format!("<{rest}"),
    };
    let mut pieces = text.split('<');
    let first = pieces.next().unwrap_or_default().to_owned();
    names::tidy(
        &pieces
            .map(after_tag)
            .fold(first, |all, piece| all + &piece)
            .replace("&nbsp;", " ")
            .replace("&amp;", "&"),
    )
}

/// A list's items. They are parted by bars or lines if it has any, or else by semicolons, or else by commas.
fn items(list: &str) -> Vec<String> {
    let list = list.replace(r"\|", "\0").replace('\n', "|");
    let mark = ['|', ';'].into_iter().find(|mark| list.contains(*mark)).unwrap_or(',');
    list.split(mark).map(|own| names::tidy(&own.replace('\0', "|"))).filter(|own| !own.is_empty()).collect()
}

/// Reads `1 = never`, `1, never` or `never`.
fn level(item: &str) -> Level {
    let is_code = |(code, _): &(&str, &str)| {
        !code.is_empty() && code.chars().all(|own| own.is_alphanumeric() || "-._".contains(own))
    };
    let is_number = |(code, _): &(&str, &str)| code.parse::<f64>().is_ok();
    let pair = item
        .split_once(" = ")
        .or(item.split_once('=').filter(is_code))
        .or(item.split_once(", ").filter(is_number));
    match pair.filter(|(_, label)| !label.trim().is_empty()) {
        Some((code, label)) => Level { code: Some(code.trim().to_owned()), label: label.trim().to_owned() },
        None => Level { code: None, label: item.to_owned() },
    }
}

/// Reads `0 to 100`, `0..100` or `0-100`.
fn ends(range: &str) -> (Option<&str>, Option<&str>) {
    let is_between = |at: &usize| range[..*at].trim_end().ends_with(|own: char| own.is_ascii_digit());
    let dash = range.match_indices(['-', '–']).find(|(at, _)| is_between(at));
    let at_dash = dash.map(|(at, dash)| (&range[..at], &range[at + dash.len()..]));
    let pair = range.split_once("to").or(range.split_once("..")).or(at_dash);
    pair.map_or((Some(range), Some("an upper end")), |(low, high)| (Some(low), Some(high)))
}

/// Whether a table's columns are headed as a dictionary's are.
pub fn has_dictionary_headings<'a>(columns: impl Iterator<Item = &'a str> + Clone) -> bool {
    let has = |spellings: &&str| columns.clone().take(30).any(|own| is_in(spellings, &squeezed(own)));
    has(&NAME) && [LABEL, TYPE, UNIT, LEVELS, MIN, MAX, MISSING].into_iter().filter(has).count() >= 2
}

impl Dictionary {
    /// Reads a dictionary from delimited text or a workbook: in the layout that docs/cohort.md gives, or in REDCap's.
    pub fn read(mut source: impl Read + Seek) -> Result<Self> {
        Self::of_text(&super::read::whole_text(&mut source, MOST_BYTES)?)
    }

    /// Only from UTF-8 text. The page's main module calls this, or it would have to carry every format's reader.
    #[doc(hidden)]
    pub fn read_plain(mut source: impl Read + Seek) -> Result<Self> {
        Self::of_text(&super::read::plain_text(&mut source, MOST_BYTES)?)
    }

    fn of_text(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let records = |delimiter: u8| {
            let mut reader = csv::ReaderBuilder::new();
            reader
                .delimiter(delimiter)
                .has_headers(false)
                .flexible(true)
                .from_reader(text.as_bytes())
                .into_records()
                .flatten()
        };
        let is_header = |record: &csv::StringRecord| record.iter().any(|cell| is_in(NAME, &squeezed(cell)));
        // A title may stand above the headings.
        let header = |delimiter: u8| Some((records(delimiter).take(10).find(is_header)?, delimiter));
        let found = b"\t;,".iter().filter_map(|own| header(*own)).max_by_key(|(header, _)| header.len());
        let (header, delimiter) = found.ok_or_else(catalog::not_a_dictionary)?;
        let headings: Vec<String> = header.iter().map(squeezed).collect();
        let has = |spellings: &str| headings.iter().any(|own| is_in(spellings, own));
        // A table of people has a column of names too, and a dictionary is sent to every site.
        if headings.len() > 1 && ![LABEL, TYPE, UNIT, LEVELS, MIN, MAX, MISSING, "range"].into_iter().any(has)
        {
            return Err(catalog::not_a_dictionary());
        }
        let mut variables = Vec::new();
        for cells in records(delimiter).skip_while(|own| !is_header(own)).skip(1) {
            let line = cells.position().map_or(0, |own| own.line() as usize);
            let row = Row { headings: &headings, cells: &cells, line };
            match row.text(NAME) {
                Some(name) if has("formname") && has("fieldtype") => {
                    variables.extend(row.redcap_variables(name))
                }
                Some(name) => variables.push(row.variable(name)?),
                None if cells.iter().all(|cell| cell.trim().is_empty()) => {}
                None => return Err(catalog::unnamed_variable(line)),
            }
        }
        let dictionary =
            Some(Self(variables)).filter(|own| !own.is_empty()).ok_or_else(catalog::not_a_dictionary)?;
        dictionary.check().map(|()| dictionary)
    }
}
