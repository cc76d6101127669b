//! Finds the faults that the kinds of the columns show, before any row is looked at.

use super::{Expression, Fault, Function, Literal, Node, Operation, Operator, Reference};
use crate::diagnostic::{Diagnostic, Result, catalog};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    /// Nothing but NA.
    Missing,
    Number,
    Truth,
    Words,
    /// Words that may be codes, or numbers with a few words among them.
    Mixed,
    Date,
    /// The days between two dates.
    Duration,
}

type Checked = std::result::Result<Type, Fault>;
/// Gives the type of a column, or why it has none.
pub type Columns<'a> = &'a dyn Fn(&Reference) -> std::result::Result<Type, Box<Diagnostic>>;

impl Type {
    fn in_words(self) -> &'static str {
        match self {
            Self::Missing => "a missing value",
            Self::Number | Self::Mixed | Self::Duration => "a number",
            Self::Truth => "a yes or no",
            Self::Words => "a word",
            Self::Date => "a date",
        }
    }

    fn is_numeric(self) -> bool {
        !matches!(self, Self::Words | Self::Date)
    }

    /// The type of a column that has values of both.
    fn with(self, other: Self) -> Option<Self> {
        Some(match (self, other) {
            _ if self == other => self,
            (Self::Missing, own) | (own, Self::Missing) => own,
            (Self::Date, _) | (_, Self::Date) => return None,
            (Self::Words | Self::Mixed, _) | (_, Self::Words | Self::Mixed) => Self::Mixed,
            _ => Self::Number,
        })
    }
}

fn wanted(node: &Node, found: Type, needed: &str) -> Fault {
    Fault::new(node.at, catalog::wrong_type(found.in_words(), needed))
}

impl Node {
    fn check_equality(&self, own: Type, other: &Self, others: Type) -> std::result::Result<(), Fault> {
        let could_be_number = |node: &Self| match node.literal() {
            Some(Literal::Word(word)) => word.parse::<f64>().is_ok(),
            _ => false,
        };
        let is_answer = |node: &Self| match node.literal() {
            Some(Literal::Word(word)) => crate::text::names::truth(&word.to_lowercase()).is_some(),
            _ => false,
        };
        let fits = |word: &Self, other: Type| {
            // One site may write yes and no where another writes 1 and 0.
            other == Type::Mixed || could_be_number(word) || is_answer(word)
        };
        let are_alike = match (own, others) {
            (Type::Missing, _) | (_, Type::Missing) => true,
            _ if own == others => true,
            (Type::Date, _) | (_, Type::Date) => false,
            (Type::Words, _) => fits(self, others),
            (_, Type::Words) => fits(other, own),
            _ => true,
        };
        if are_alike { Ok(()) } else { Err(wanted(other, others, own.in_words())) }
    }

    fn check(&self, columns: Columns) -> Checked {
        let types = self
            .arguments
            .iter()
            .map(|own| own.check(columns))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let typed = || self.arguments.iter().zip(types.iter().copied());
        let all = |test: fn(Type) -> bool, needed: &str, result: Type| {
            typed()
                .find(|(_, own)| !test(*own))
                .map_or(Ok(result), |(node, own)| Err(wanted(node, own, needed)))
        };
        let numbers = |result: Type| all(Type::is_numeric, "a number", result);
        let together = |places: Vec<usize>| {
            places.into_iter().try_fold(Type::Missing, |sofar, place| {
                sofar
                    .with(types[place])
                    .ok_or_else(|| wanted(&self.arguments[place], types[place], sofar.in_words()))
            })
        };
        let sought = |places: Vec<usize>| {
            let check = |place: usize| {
                self.arguments[0].check_equality(types[0], &self.arguments[place], types[place])
            };
            places.into_iter().try_for_each(check)
        };
        let first_is = |test: fn(Type) -> bool, needed: &str| {
            if test(types[0]) { Ok(()) } else { Err(wanted(&self.arguments[0], types[0], needed)) }
        };
        let are_dates = types.contains(&Type::Date);
        let dates = |result: Type| {
            all(|own| matches!(own, Type::Date | Type::Missing), "a date, such as \"2024-12-31\",", result)
        };
        match &self.operation {
            Operation::Literal(Literal::Missing) => Ok(Type::Missing),
            Operation::Literal(Literal::Number(_)) => Ok(Type::Number),
            Operation::Literal(Literal::Truth(_)) => Ok(Type::Truth),
            Operation::Literal(Literal::Word(_)) => Ok(Type::Words),
            Operation::Literal(Literal::Date(_)) => Ok(Type::Date),
            Operation::Cells(reference) => columns(reference).map_err(|cause| Fault(self.at, cause)),
            Operation::Operator(own) if own.compares() && self.compares_with_missing() => {
                Err(Fault::new(self.at, catalog::compared_with_missing()))
            }
            Operation::Operator(Operator::Equal | Operator::Unequal) | Operation::In => {
                sought((1..types.len()).collect()).map(|()| Type::Truth)
            }
            Operation::Operator(own) if own.compares() && are_dates => dates(Type::Truth),
            _ if self.operation == Operation::Function(Function::IsMissing) => Ok(Type::Truth),
            Operation::Function(Function::StartsWith) => {
                all(|own| matches!(own, Type::Words | Type::Mixed | Type::Missing), "a word", Type::Truth)
            }
            _ if self.is_condition() => numbers(Type::Truth),
            Operation::Operator(own @ (Operator::Add | Operator::Subtract)) => {
                match (*own, types[0], types[1]) {
                    (Operator::Subtract, Type::Date, Type::Date | Type::Missing)
                    | (Operator::Subtract, Type::Missing, Type::Date)
                    | (_, Type::Duration, Type::Duration) => Ok(Type::Duration),
                    (_, Type::Date, days) | (Operator::Add, days, Type::Date) if days.is_numeric() => {
                        Ok(Type::Date)
                    }
                    (_, Type::Missing, Type::Missing) => Ok(Type::Missing),
                    _ => numbers(Type::Number),
                }
            }
            Operation::Function(Function::IfElse) => {
                first_is(Type::is_numeric, "a condition").and_then(|()| together(vec![1, 2]))
            }
            Operation::Function(Function::Least | Function::Greatest) if are_dates => dates(Type::Date),
            Operation::Function(Function::Year | Function::Month) => dates(Type::Number),
            Operation::Function(Function::Hours | Function::Days | Function::Weeks | Function::Years) => all(
                |own| matches!(own, Type::Duration | Type::Missing),
                "one date less another",
                Type::Number,
            ),
            Operation::Function(Function::Factor) => all(|own| own != Type::Date, "a number", Type::Words),
            Operation::Function(Function::AsNumber) => {
                all(|own| own != Type::Words, "a number", Type::Number)
            }
            Operation::Cut { .. } => first_is(Type::is_numeric, "a number").map(|()| Type::Words),
            Operation::Recode => {
                sought((1..types.len() - 1).step_by(2).collect())?;
                together((2..types.len()).step_by(2).chain([types.len() - 1]).collect())
            }
            Operation::Operator(_) | Operation::Function(_) => numbers(Type::Number),
        }
    }

    fn compares_with_missing(&self) -> bool {
        self.arguments.iter().any(|own| own.literal() == Some(&Literal::Missing))
    }
}

impl Expression {
    pub fn check(&self, columns: Columns) -> Result<Type> {
        self.root.check(columns).map_err(|fault| self.unusable(fault))
    }

    /// The same for a criterion, which must be true or false.
    pub fn check_condition(&self, columns: Columns) -> Result<()> {
        match self.check(columns)? {
            Type::Truth => Ok(()),
            other => Err(self.unusable(wanted(&self.root, other, "a condition, such as age >= 18,"))),
        }
    }
}
