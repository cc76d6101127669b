//! From the gathered cells to a table, by what only the whole file shows.

use super::builder::Builder;
use super::dialect::Dialect;
use super::marks::Custom;
use super::{Column, Conversion, Decimal, ReadOptions, Skip, Table, footer, redcap};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::names::{self};
use rustc_hash::FxHashMap;

pub struct Assembly {
    pub dialect: Dialect,
    pub options: ReadOptions,
    pub conversion: Conversion,
    pub rows: usize,
}

impl Assembly {
    pub fn table(mut self, builders: Vec<Builder>) -> Result<Table> {
        let mut notes = std::mem::take(&mut self.dialect.notes);
        let mut columns = self.columns(builders, &mut notes);
        let rows_above_footer = self.cut_footer(&mut columns, &mut notes)?;
        forget_usual_nulls(&mut columns);
        columns = self.named(columns, &mut notes)?;
        notes.append(&mut self.conversion.notes);
        let mut table = finished(Table::new(self.rows, columns, notes), &self.options, &self.dialect.names);
        let labelled = table
            .columns
            .iter()
            .filter(|_| !self.conversion.is_typed)
            .filter_map(|own| footer::label_anywhere(own, rows_above_footer.is_some()))
            .min();
        table.warnings.extend(labelled.map(catalog::possible_totals_row));
        table.rows_above_footer = rows_above_footer;
        Ok(table)
    }

    /// Settles which commas part ticked answers, and then the file's decimal mark. Says which columns have answers.
    fn custom(&self, builders: &mut [Builder]) -> (Custom, Vec<bool>) {
        let proved = |builders: &[Builder], mark| {
            builders.iter().any(|own| own.proves(mark) && !own.marks.has_pairs())
        };
        let has_commas = proved(builders, Decimal::Comma) || self.options.decimal == Some(Decimal::Comma);
        let has_points = proved(builders, Decimal::Point) || self.options.decimal == Some(Decimal::Point);
        let are_answers = builders
            .iter_mut()
            .map(|own| !has_commas && own.take_answers(has_points, self.dialect.delimiter))
            .collect();
        let proved = |mark| builders.iter().any(|builder| builder.proves(mark));
        let (usual, points_are_plain) = match (proved(Decimal::Point), proved(Decimal::Comma)) {
            (true, false) => (Some(Decimal::Point), true),
            (false, true) => (Some(Decimal::Comma), false),
            // Semicolons are the separator of countries that group thousands with points.
            (both, _) => (None, !both && self.dialect.delimiter != b';'),
        };
        let is_workbook = !self.conversion.is_typed && !self.conversion.variables.is_empty();
        (Custom { usual, points_are_plain, is_workbook }, are_answers)
    }

    /// All of the file's columns. One that is kept out may still hold the labels of a footer.
    fn columns(&self, mut builders: Vec<Builder>, notes: &mut Vec<Diagnostic>) -> Vec<Column> {
        let (custom, are_answers) = self.custom(&mut builders);
        let column = |(j, (builder, name)): (usize, (Builder, &String))| {
            let (mut column, on_marks) = builder.finish(name.clone(), self.rows, custom);
            column.is_category = are_answers[j];
            let on_answers = are_answers[j].then(|| catalog::commas_read_as_answers(name));
            let uses_labels = !names::is_among(name, &self.options.unlabelled);
            let (column, on_labels) = match self.conversion.variables.get(j) {
                Some(own) => column.informed_by(
                    own,
                    &self.options.for_column(name),
                    uses_labels,
                    self.dialect.body_line,
                ),
                None => (column, None),
            };
            if !names::is_among(name, &self.options.exclude) && !name.is_empty() {
                notes.extend([on_marks, on_answers, on_labels].into_iter().flatten());
            }
            column
        };
        builders.into_iter().zip(&self.dialect.names).enumerate().map(column).collect()
    }

    fn cut_footer(&mut self, columns: &mut [Column], notes: &mut Vec<Diagnostic>) -> Result<Option<usize>> {
        let above = self.options.share.is_none().then(|| footer::find(columns, self.rows)).flatten();
        if let Some(above) = above {
            notes.push(catalog::footer_skipped(self.rows - above));
            let rows: Vec<usize> = (0..above).collect();
            columns.iter_mut().for_each(|column| *column = column.only(&rows));
            self.rows = above;
        } else if self.options.rows_above_footer.is_some() {
            notes.push(catalog::footer_skipped(0));
        }
        let labelled = columns
            .iter()
            .filter(|_| !self.conversion.is_typed)
            .filter_map(|own| footer::label_at_foot(own, above.is_some()));
        if let Some(line) = labelled.min() {
            return Err(catalog::totals_row(line));
        }
        Ok(above)
    }

    /// The columns that have a name of their own, and are not kept out.
    fn named(&self, all: Vec<Column>, notes: &mut Vec<Diagnostic>) -> Result<Vec<Column>> {
        let (mut columns, mut first_with_key) = (Vec::<Column>::new(), FxHashMap::default());
        for (column, position) in all.into_iter().zip(1..) {
            if names::is_among(&column.name, &self.options.exclude) {
                continue;
            }
            if column.name.is_empty() {
                notes.extend((column.filled() > 0).then(|| catalog::unnamed_column_left_out(position)));
                continue;
            }
            let (index, first) =
                *first_with_key.entry(column.key.clone()).or_insert((columns.len(), position));
            match columns.get(index) {
                None => columns.push(column),
                Some(twin) if twin.has_same_cells(&column) => {
                    notes.push(catalog::duplicate_column(&column.name))
                }
                Some(_) => return Err(catalog::repeated_heading(&column.name, first, position)),
            }
        }
        Ok(columns)
    }
}

/// A file that writes null among numbers writes its gaps so.
fn forget_usual_nulls(columns: &mut [Column]) {
    let has_null = |column: &Column| column.written_na.0.eq_ignore_ascii_case("null");
    if columns.iter().any(|column| has_null(column) && column.word_cells == 0) {
        columns
            .iter_mut()
            .filter(|column| has_null(column))
            .for_each(|column| column.written_na = Default::default());
    }
}

/// Applies the options that concern a whole table. `names` include those of the columns that were kept out.
pub fn finished(mut table: Table, options: &ReadOptions, names: &[String]) -> Table {
    let on_repeats = redcap::settle(&mut table, options.repeats);
    if options.skip.contains(&Skip::Duplicates) {
        let found = table.duplicates();
        let rows: Vec<usize> = (0..table.rows).filter(|row| found.binary_search(row).is_err()).collect();
        table.notes.extend((!found.is_empty()).then(|| catalog::duplicates_skipped(found.len())));
        table = table.only(&rows);
    }
    table.warnings.extend(on_repeats);
    table.warnings.extend(options.unknown_columns(names));
    table
}
