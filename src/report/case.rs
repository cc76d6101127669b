//! A value for each column, such as one person's, and the terms that those values give.

use crate::model::Term;
use crate::model::spline::Basis;
use crate::result::{Equation, Predictor};
use crate::text::names;
use crate::text::numbers::short;

#[derive(Clone, PartialEq)]
pub enum Cell {
    Number(f64),
    /// A category's level, or one of a number's two values.
    Level(String),
}

/// By column.
#[derive(Clone, Default)]
pub struct Case(Vec<(String, Cell)>);

impl Cell {
    fn number(&self) -> f64 {
        match self {
            Self::Number(number) => *number,
            Self::Level(level) => names::as_number(level).unwrap_or(f64::NAN),
        }
    }

    pub fn in_words(&self) -> String {
        match self {
            Self::Number(number) => short(*number),
            Self::Level(level) => level.clone(),
        }
    }
}

impl Predictor {
    /// Its reference level, or its middle value.
    pub fn usual(&self) -> Cell {
        let middle = Cell::Number(self.range.map_or(0.0, |own| own[1]));
        self.levels.first().cloned().map_or(middle, Cell::Level)
    }
}

impl Case {
    pub fn usual(predictors: &[Predictor]) -> Self {
        Self(predictors.iter().map(|own| (own.column.clone(), own.usual())).collect())
    }

    pub fn with(mut self, column: &str, cell: Cell) -> Self {
        self.0.retain(|(own, _)| !names::are_same(own, column));
        self.0.push((column.to_owned(), cell));
        self
    }

    pub fn cell(&self, column: &str) -> Option<&Cell> {
        self.0.iter().find(|(own, _)| names::are_same(own, column)).map(|(_, cell)| cell)
    }

    /// NaN where a column has no value, or the term is undefined.
    pub fn value(&self, term: &Term) -> f64 {
        let number = |column: &str| self.cell(column).map_or(f64::NAN, Cell::number);
        match term {
            Term::Column { column } => number(column),
            Term::Level { column, level } => {
                self.cell(column).map_or(f64::NAN, |own| f64::from(names::are_same(&own.in_words(), level)))
            }
            Term::Function { function, column } => function.arithmetic()(number(column)),
            Term::Power { base, exponent } => libm::pow(self.value(base), *exponent),
            Term::Spline { base, knots, piece, .. } => Basis::new(knots).value(*piece, self.value(base)),
            Term::Product { left, right } => self.value(left) * self.value(right),
        }
    }

    /// The weights on the slopes that give its difference from the `other` case.
    pub fn less(&self, other: &Self, equation: &Equation) -> Vec<f64> {
        let differs =
            |term: &Term| term.columns().iter().any(|column| self.cell(column) != other.cell(column));
        equation.weights(|term| if differs(term) { self.value(term) - other.value(term) } else { 0.0 })
    }
}
