//! A table's columns after the definitions and the dictionary.

use super::singling::Singling;
use super::{Doubt, Order};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::model::expression::{Expression, Reference, Type, Value, Vocabulary};
use crate::model::{Definition, Dictionary, Kind, MAX_COLUMNS};
use crate::site::rules::Units;
use crate::site::rules::groups::RowSet;
use crate::table::{Column, check_size};
use crate::text::names;
use std::sync::Arc;

/// Where a defined column comes from.
#[derive(Clone, Default)]
pub struct Origin {
    /// The file's own columns.
    pub sources: Vec<String>,
    /// The rows that meet each condition on the way.
    pub conditions: Vec<Arc<RowSet>>,
}

pub struct Defined {
    pub rows: usize,
    columns: Vec<Column>,
    origins: Vec<(String, Origin)>,
    /// The columns that have got another name.
    renamed: Vec<String>,
    fewest: usize,
    /// Its values are only to be described.
    is_smoothed: bool,
    /// The column whose clusters the rules count.
    cluster: Option<String>,
    /// On what the expressions ask for. These hold for the whole file.
    pub about_words: Vec<Doubt>,
    /// On what the definitions give.
    about_values: Vec<Doubt>,
}

/// Each reference's values.
type Cells<'a> = Vec<(&'a Reference, Vec<Value>)>;

impl Defined {
    /// With `units`, a definition may not magnify a few of them.
    pub fn new(rows: usize, columns: Vec<Column>, order: Order, units: Option<&Units>) -> Result<Self> {
        let definitions = order.cohort.definitions_at(order.site)?;
        let conformed = |column: Column, later: &[Definition]| match order
            .cohort
            .dictionary
            .applies_to(&column.name, later)
        {
            Some(variable) => column.conformed(&variable),
            None => column,
        };
        let mut all = Self {
            rows,
            columns: columns.into_iter().map(|column| conformed(column, &definitions)).collect(),
            origins: Vec::new(),
            renamed: Vec::new(),
            fewest: order.rules.min_rows,
            is_smoothed: order.is_describing,
            cluster: order.cluster.map(str::to_owned),
            about_words: Vec::new(),
            about_values: Vec::new(),
        };
        for (place, definition) in definitions.iter().enumerate() {
            crate::host::checkpoint();
            let (column, origin) =
                all.compute(definition, units.map(|units| Singling::new(units, order.rules)))?;
            all.renamed.extend(definition.expression.renames().map(str::to_owned));
            all.put(conformed(column, &definitions[place + 1..]), origin)?;
        }
        Ok(all)
    }

    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|own| names::are_same(&own.name, name))
    }

    fn known(&self, name: &str) -> std::result::Result<&Column, Box<Diagnostic>> {
        let all = || self.columns.iter().map(|own| own.name.as_str());
        self.column(name).ok_or_else(|| {
            catalog::no_such_column(name, names::nearest(name, all()).unwrap_or_default()).into()
        })
    }

    fn put(&mut self, column: Column, origin: Origin) -> Result<()> {
        let is_it = |name: &str| names::are_same(name, &column.name);
        self.renamed.retain(|name| !is_it(name));
        self.origins.retain(|(name, _)| !is_it(name));
        self.origins.push((column.name.clone(), origin));
        match self.columns.iter().position(|own| is_it(&own.name)) {
            Some(place) => self.columns[place] = column,
            None => self.columns.push(column),
        }
        if self.columns.len() > MAX_COLUMNS + 1 {
            return Err(catalog::too_many_terms(self.columns.len(), MAX_COLUMNS, ""));
        }
        check_size(self.rows, self.columns.len())
    }

    /// Whom the expression asks for is not looked at, or a refusal would tell that they are here.
    fn check_impersonal(&self, Reference { column, as_dates, .. }: &Reference) -> Result<()> {
        let is_guarded = *as_dates || names::is_among(column, self.cluster.as_slice());
        match self.column(column).filter(|own| !is_guarded && own.identifies_rows()) {
            Some(own) => Err(catalog::expression_reads_people(&own.name)),
            None => Ok(()),
        }
    }

    fn cells<'a>(&mut self, expression: &'a Expression, words: &mut Vocabulary) -> Result<Cells<'a>> {
        let mut cells = Vec::new();
        for reference in expression.references() {
            self.check_impersonal(reference)?;
            let values = self.known(&reference.column).and_then(|own| own.values(reference, words));
            cells.push((reference, values.map_err(|cause| expression.at_column(&reference.column, *cause))?));
        }
        for (reference, literal) in expression.words_sought() {
            let (sought, values) = (words.literal(literal), cells.iter().filter(|own| own.0 == reference));
            let rows = values
                .flat_map(|own| &own.1)
                .filter(|own| words.are_equal(**own, sought))
                .take(self.fewest)
                .count();
            let (column, word) = (&reference.column, &literal.in_words());
            if rows < self.fewest && sought.is_present() {
                self.about_words
                    .push(Doubt { diagnostic: catalog::rare_word(column, word, self.fewest), rows: None });
                self.about_words
                    .extend((rows == 0).then(|| Doubt::private(catalog::absent_word(column, word))));
            }
        }
        Ok(cells)
    }

    fn type_of(&self, reference: &Reference) -> std::result::Result<Type, Box<Diagnostic>> {
        self.known(&reference.column)?.value_type(reference)
    }

    fn check_readable<'a>(
        &self,
        expression: &Expression,
        mut values: impl Iterator<Item = &'a Value>,
    ) -> Result<()> {
        if !values.any(|own| *own == Value::Unreadable) {
            return Ok(());
        }
        let columns = expression.columns();
        let worded =
            columns.iter().find_map(|name| Some((name.as_str(), self.column(name)?.why_no_number()?)));
        let (name, cause) = worded.unwrap_or_else(|| ("", catalog::wrong_type("a word", "a number")));
        Err(expression.at_column(name, cause))
    }

    /// A criterion's value in every row. It must have one, or be missing, in each of the `rows`.
    pub fn judge(
        &mut self,
        criterion: &Expression,
        rows: &[usize],
        mut singling: Singling,
    ) -> Result<(Vec<Value>, Vocabulary)> {
        criterion.check_condition(&|reference| self.type_of(reference))?;
        let mut words = Vocabulary::default();
        let cells = self.cells(criterion, &mut words)?;
        let values =
            criterion.evaluate(self.rows, &cells, &mut words, &mut |node, values, arguments, words| {
                singling.watch(node, values, arguments, words)
            });
        self.about_words.extend(
            singling.has_singled_out().then(|| Doubt::private(catalog::singles_out_rows(&criterion.text))),
        );
        self.check_readable(criterion, rows.iter().map(|row| &values[*row])).map(|()| (values, words))
    }

    fn origin_of(&self, columns: &[String]) -> Origin {
        let mut origin = Origin::default();
        for name in columns {
            match self.origins.iter().find(|(own, _)| names::are_same(own, name)) {
                Some((_, own)) => {
                    origin.sources.extend_from_slice(&own.sources);
                    let is_new =
                        |new: &&Arc<RowSet>| !origin.conditions.iter().any(|old| Arc::ptr_eq(old, new));
                    let new: Vec<Arc<RowSet>> = own.conditions.iter().filter(is_new).cloned().collect();
                    origin.conditions.extend(new);
                }
                None => origin.sources.extend(self.column(name).map(|own| own.name.clone())),
            }
        }
        Origin { sources: names::distinct(origin.sources), ..origin }
    }

    fn compute(
        &mut self,
        definition: &Definition,
        mut singling: Option<Singling>,
    ) -> Result<(Column, Origin)> {
        let Definition { name, expression, .. } = definition;
        let mut origin = self.origin_of(&expression.columns());
        if let Some(old) = expression.renames() {
            let column = self.known(old).map_err(|cause| expression.at_column(old, *cause))?;
            return Ok((column.renamed(name), origin));
        }
        let (own, mut words) =
            (expression.check(&|reference| self.type_of(reference))?, Vocabulary::default());
        let cells = self.cells(expression, &mut words)?;
        let mut values =
            expression.evaluate(self.rows, &cells, &mut words, &mut |node, values, arguments, words| {
                singling.iter_mut().for_each(|own| own.watch(node, values, arguments, words));
            });
        if let Some(singling) = singling {
            // The rows that a criterion removes need not be readable.
            self.check_readable(expression, values.iter())?;
            let mut smoothed = values.clone();
            if self.is_smoothed || singling.has_singled_out() {
                smoothed = expression
                    .evaluate(self.rows, &cells, &mut words, &mut |_, own, _, _| singling.smooth(own));
            }
            self.about_values.extend(
                singling
                    .has_singled_out()
                    .then(|| Doubt::private(catalog::singles_out_rows(&expression.text))),
            );
            if self.is_smoothed {
                values.clone_from(&smoothed);
            }
            let undefined: Vec<usize> =
                (0..self.rows).filter(|row| values[*row] == Value::Undefined).collect();
            if !undefined.is_empty() {
                let diagnostic = catalog::undefined_values(name, &expression.text);
                self.about_values.push(Doubt { diagnostic, rows: Some(undefined) });
            }
            let magnified = if self.is_smoothed { Vec::new() } else { singling.exposed(&values, &smoothed) };
            magnified.iter().for_each(|row| values[*row] = Value::Missing);
            self.about_values
                .extend((!magnified.is_empty()).then(|| Doubt::private(catalog::magnified_rows(name))));
            origin.conditions.extend(singling.conditions.into_iter().map(Arc::new));
        }
        let mut column = Column::of_values(name, &values, own, &words);
        (column.unit, column.is_computed) = (expression.unit().map(str::to_owned).or(column.unit), true);
        expression
            .root
            .carried_columns()
            .into_iter()
            .filter_map(|own| self.column(own))
            .filter(|own| own.kind() != Kind::Date)
            .for_each(|own| column.take_after(own));
        Ok((column, origin))
    }

    /// The columns, the origins of those that are defined, and the doubts about their values.
    pub fn finish(mut self, dictionary: &Dictionary) -> (Vec<Column>, Vec<(String, Origin)>, Vec<Doubt>) {
        self.columns.retain(|own| {
            !names::is_among(&own.name, &self.renamed) || dictionary.variable(&own.name).is_some()
        });
        (self.columns, self.origins, self.about_values)
    }
}
