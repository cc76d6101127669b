//! Works out what a site would have described under a cohort that it had not yet seen. That saves a round of messages.
//!
//! Only the site can count the cohort's rows and gaps, so those stay as they were described.

use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::expression::{Expression, Literal, Operation, Reference, Type, Value, Vocabulary};
use crate::model::{Cohort, Definition, Kind, Variable, VariableType};
use crate::protocol::{ColumnDescription, Description};
use crate::text::names;

/// Past this many combinations of its columns' levels, an expression is not tried on each.
const MOST_COMBINATIONS: usize = 10_000;

type Cells<'a> = Vec<(&'a Reference, Vec<Value>)>;

struct Projection<'a> {
    site: &'a str,
    cohort: &'a Cohort,
    columns: Vec<ColumnDescription>,
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
}

fn is_answer(text: &str) -> bool {
    names::truth(&names::key(text)).is_some()
}

/// As the site's own column would be after the dictionary.
fn conform(column: &mut ColumnDescription, variable: &Variable) {
    let is_listed = !column.levels.is_empty() && column.kind != Kind::Text;
    column.levels.retain(|level| !variable.is_missing(level));
    column.warnings = column.warnings.iter().filter(|own| !variable.lists_codes_of(own)).cloned().collect();
    let has_words = variable.missing.iter().any(|code| !is_number(code));
    if column.kind == Kind::Unreadable && has_words {
        // If the fault is another word, the site says so in round 1.
        (column.kind, column.problem) = (Kind::Number, None);
    }
    if is_listed && (variable.has_labels() || variable.r#type == Some(VariableType::Category)) {
        let label = |level: &String| variable.level_of(level).map_or(level, |own| &own.label).clone();
        column.levels = names::distinct(column.levels.iter().map(label));
        let is_flag =
            variable.r#type == Some(VariableType::YesNo) && column.levels.iter().all(|own| is_number(own));
        column.kind = if is_flag { Kind::Number } else { Kind::Category };
        column.warnings = column
            .warnings
            .iter()
            .filter(|own| own.code != catalog::codes_read_as_numbers::CODE)
            .cloned()
            .collect();
    }
    if column.kind == Kind::Category
        && !column.levels.is_empty()
        && column.levels.iter().all(|own| is_answer(own))
    {
        column.kind = Kind::YesNo;
    }
    if variable.r#type == Some(VariableType::Text) && column.kind != Kind::Empty {
        (column.kind, column.levels) = (Kind::Text, Vec::new());
    }
    column.constant |= is_listed && column.kind != Kind::Text && column.levels.len() < 2;
}

/// Each combination of the references' values as a row.
fn crossed<'a>(cells: &Cells<'a>) -> Option<(usize, Cells<'a>)> {
    let rows = cells.iter().try_fold(1, |rows: usize, own| rows.checked_mul(own.1.len()));
    let (rows, mut run) = (rows.filter(|rows| *rows <= MOST_COMBINATIONS)?, 1);
    let spread = |(reference, values): &(&'a Reference, Vec<Value>)| {
        let all = (0..rows).map(|row| values[row / run % values.len()]).collect();
        run *= values.len();
        (*reference, all)
    };
    Some((rows, cells.iter().map(spread).collect()))
}

impl Projection<'_> {
    fn column(&self, name: &str) -> std::result::Result<&ColumnDescription, Box<Diagnostic>> {
        let nearest =
            || names::nearest(name, self.columns.iter().map(|own| own.name.as_str())).unwrap_or_default();
        let found = self.columns.iter().find(|own| names::are_same(&own.name, name));
        found.ok_or_else(|| catalog::no_such_column(name, nearest()).into())
    }

    /// A description does not tell whether a category's levels have codes, so the site may yet find a fault.
    fn type_of(&self, reference: &Reference) -> std::result::Result<Type, Box<Diagnostic>> {
        Ok(match self.column(&reference.column)?.kind {
            Kind::Empty => Type::Missing,
            kind if kind == Kind::Date || reference.as_dates => Type::Date,
            Kind::Number | Kind::RowNumber => Type::Number,
            Kind::YesNo => Type::Truth,
            _ => Type::Mixed,
        })
    }

    fn code_of(&self, column: &str, label: &str) -> Option<f64> {
        let levels = &self.cohort.dictionary.variable(column)?.levels;
        levels.iter().find(|own| names::are_same(&own.label, label))?.code.as_ref()?.parse().ok()
    }

    /// The values of the references whose levels are listed.
    fn listed<'a>(&self, expression: &'a Expression, words: &mut Vocabulary) -> Cells<'a> {
        let of_reference = |reference: &'a Reference| {
            let column = self.column(&reference.column).ok().filter(|_| !reference.as_dates)?;
            let value = |level: &String| match level.parse() {
                Ok(number) if column.kind != Kind::Category => Value::Number(number),
                _ => words.word(level, self.code_of(&column.name, level), column.kind == Kind::YesNo),
            };
            (!column.levels.is_empty() && column.kind != Kind::Unreadable)
                .then(|| (reference, column.levels.iter().map(value).collect()))
        };
        expression.references().into_iter().filter_map(of_reference).collect()
    }

    /// Whether it may test a column's words by codes that only the site's file knows.
    fn may_use_codes(&self, expression: &Expression) -> bool {
        let is_code = |own: &&Literal| {
            matches!(own, Literal::Number(_)) || matches!(own, Literal::Word(word) if is_number(word))
        };
        let is_worded = |name: &String| {
            let is_word = |level: &String| !is_number(level) && self.code_of(name, level).is_none();
            self.column(name).is_ok_and(|own| own.levels.iter().any(is_word))
        };
        expression.literals().iter().any(is_code) && expression.columns().iter().any(is_worded)
    }

    /// Its value for each combination of its columns' levels, if those tell.
    fn tried(&self, expression: &Expression, words: &mut Vocabulary) -> Option<Vec<Value>> {
        let cells = self.listed(expression, words);
        let is_known = cells.len() == expression.references().len() && !self.may_use_codes(expression);
        let (rows, cells) = crossed(&cells).filter(|_| is_known && !expression.looks_for_gaps())?;
        Some(expression.evaluate(rows, &cells, words, &mut |_, _, _, _| {}))
    }

    fn compute(&self, Definition { name, expression, .. }: &Definition) -> Result<ColumnDescription> {
        let (own, mut words) = (expression.check(&|own| self.type_of(own))?, Vocabulary::default());
        let sources: Vec<&ColumnDescription> =
            expression.columns().iter().filter_map(|own| self.column(own).ok()).collect();
        let warnings =
            sources.iter().flat_map(|own| own.warnings.iter()).filter(|own| self.cohort.passes_on(own, name));
        let warnings = warnings.cloned().collect();
        if expression.renames().is_some() {
            return Ok(ColumnDescription { name: name.clone(), warnings, ..sources[0].clone() });
        }
        let values = self
            .tried(expression, &mut words)
            .or_else(|| expression.possible(&self.listed(expression, &mut words), &mut words));
        let values = values.filter(|all| !all.contains(&Value::Unreadable));
        let text = |value: &Value| match (value, own) {
            (Value::Truth(truth), Type::Number | Type::Mixed) => Some(u8::from(*truth).to_string()),
            _ => words.text(*value),
        };
        let levels = values.as_ref().map(|all| names::distinct(all.iter().filter_map(text)));
        let has_words = values.iter().flatten().any(|own| matches!(own, Value::Word(_)));
        let is_by_code = |pair: &[crate::model::expression::Node]| matches!(pair[0].literal(), Some(Literal::Word(old)) if is_number(old));
        let recodes_codes = expression.root.operation == Operation::Recode
            && expression.root.arguments[1..].chunks_exact(2).any(is_by_code)
            && self.may_use_codes(expression);
        let kind = match (own, &levels) {
            (Type::Missing, _) => Kind::Empty,
            (Type::Date, _) => Kind::Date,
            (Type::Truth, _) => Kind::YesNo,
            (Type::Words, None) => return Err(self.cannot_tell(name)),
            _ if recodes_codes => return Err(self.cannot_tell(name)),
            (_, Some(levels)) if has_words && levels.iter().all(|own| is_answer(own)) => Kind::YesNo,
            _ if has_words || own == Type::Words => Kind::Category,
            _ => Kind::Number,
        };
        let levels = levels.filter(|_| kind != Kind::Date);
        let loses_rows = || sources.iter().filter(|_| !expression.looks_for_gaps());
        Ok(ColumnDescription {
            constant: levels.as_ref().is_some_and(|own| own.len() < 2),
            levels: levels.unwrap_or_default(),
            missing: loses_rows().map(|own| own.missing).max().unwrap_or(0),
            patchy: loses_rows().any(|own| own.patchy),
            unit: expression.unit().map(str::to_owned),
            warnings,
            ..ColumnDescription::bare(name, kind)
        })
    }

    fn cannot_tell(&self, column: &str) -> crate::diagnostic::Error {
        catalog::described_otherwise(self.site, &catalog::needs_new_description(column))
    }

    /// Takes out the levels that a criterion on one column removes.
    fn narrow(&mut self, criterion: &Expression) -> Result<()> {
        criterion.check_condition(&|own| self.type_of(own))?;
        let mut words = Vocabulary::default();
        if let ([name], Some(values)) = (criterion.columns().as_slice(), self.tried(criterion, &mut words))
            && let Some(column) = self.columns.iter_mut().find(|own| names::are_same(&own.name, name))
        {
            let mut meets = values.iter().map(|own| words.number(*own).is_some_and(|own| own != 0.0));
            column.levels.retain(|_| meets.next() == Some(true));
            column.constant |= column.levels.len() < 2;
        }
        Ok(())
    }
}

/// Whether the order of two definitions could change what either gives.
fn interfere(one: &Definition, other: &Definition) -> bool {
    let touches = |a: &Definition, b: &Definition| names::is_among(&a.name, &b.expression.columns());
    names::are_same(&one.name, &other.name) || touches(one, other) || touches(other, one)
}

pub fn project(description: &Description, cohort: &Cohort) -> Result<Description> {
    let (site, own) = (description.site.as_str(), description.cohort());
    let mut all = Projection { site, cohort, columns: description.columns.clone() };
    let (definitions, applied) = (cohort.definitions_at(site)?, own.definitions_at(site)?);
    let is_applied = |definition: &Definition| applied.iter().any(|own| own.is_same_as(definition));
    let remaining: Vec<Definition> = definitions.iter().filter(|own| !is_applied(own)).cloned().collect();
    for (place, definition) in definitions.iter().enumerate().filter(|(_, own)| !is_applied(own)) {
        if definitions[place + 1..].iter().any(|later| is_applied(later) && interfere(definition, later)) {
            return Err(all.cannot_tell(&definition.name));
        }
    }
    for column in all.columns.iter_mut().filter(|_| description.dictionary.is_none()) {
        cohort
            .dictionary
            .applies_to(&column.name, &remaining)
            .into_iter()
            .for_each(|own| conform(column, &own));
    }
    let mut renamed: Vec<String> = Vec::new();
    for (place, definition) in remaining.iter().enumerate() {
        let mut column = all.compute(definition)?;
        cohort
            .dictionary
            .applies_to(&column.name, &remaining[place + 1..])
            .into_iter()
            .for_each(|own| conform(&mut column, &own));
        renamed.extend(definition.expression.renames().map(str::to_owned));
        renamed.retain(|name| !names::are_same(name, &column.name));
        all.columns.retain(|own| !names::are_same(&own.name, &column.name));
        all.columns.push(column);
    }
    for criterion in own.lacks_criteria(cohort)? {
        all.narrow(&Expression::parse(&criterion, 0)?)?;
    }
    all.columns.retain(|own| {
        !names::is_among(&own.name, &renamed) || cohort.dictionary.variable(&own.name).is_some()
    });
    Ok(Description { columns: all.columns, ..description.clone() })
}
