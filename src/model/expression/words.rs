//! An expression in plain words, for whoever must approve it and for a paper.

use super::{Expression, Function, Literal, Node, Operation, Operator};
use crate::text::dates::{self, Order};
use crate::text::names::{any_of, are_same, list_all};

fn of_operator(operator: Operator, has_dates: bool) -> &'static str {
    match operator {
        Operator::Add => "plus",
        Operator::Subtract => "minus",
        Operator::Multiply => "times",
        Operator::Divide => "divided by",
        Operator::Power => "to the power of",
        Operator::Remainder => "less the whole multiples of",
        Operator::Quotient => "divided, without a remainder, by",
        Operator::Equal => "is",
        Operator::Unequal => "is not",
        Operator::Less if has_dates => "is before",
        Operator::Greater if has_dates => "is after",
        Operator::AtMost if has_dates => "is on or before",
        Operator::AtLeast if has_dates => "is on or after",
        Operator::Less => "is below",
        Operator::Greater => "is above",
        Operator::AtMost => "is at most",
        Operator::AtLeast => "is at least",
        Operator::And => "and",
        Operator::Or => "or",
    }
}

/// What comes before its argument, and what after.
fn around(function: Function) -> [&'static str; 2] {
    match function {
        Function::Negate => ["minus ", ""],
        Function::Not => ["it is not so that ", ""],
        Function::IsMissing => ["", " is missing"],
        Function::Log => ["the natural logarithm of ", ""],
        Function::Log2 => ["the base-2 logarithm of ", ""],
        Function::Log10 => ["the base-10 logarithm of ", ""],
        Function::Log1p => ["the natural logarithm of 1 more than ", ""],
        Function::Exp => ["e to the power of ", ""],
        Function::Sqrt => ["the square root of ", ""],
        Function::Abs => ["the absolute value of ", ""],
        Function::Floor => ["", " rounded down"],
        Function::Ceiling => ["", " rounded up"],
        Function::Round => ["", " rounded"],
        Function::Least => ["the least of ", ""],
        Function::Greatest => ["the greatest of ", ""],
        Function::Factor => ["", " as a category"],
        Function::AsNumber => ["", " as a number"],
        Function::Hours => ["the hours ", ""],
        Function::Days => ["the days ", ""],
        Function::Weeks => ["the weeks ", ""],
        Function::Years => ["the years ", ""],
        Function::Year => ["the year of ", ""],
        Function::Month => ["the month of ", ""],
        Function::IfElse | Function::StartsWith => ["", ""],
    }
}

impl Literal {
    pub fn in_words(&self) -> String {
        match self {
            Self::Missing => "missing".to_owned(),
            Self::Number(number) => number.to_string().replace("inf", "infinity"),
            Self::Truth(truth) => if *truth { "yes" } else { "no" }.to_owned(),
            Self::Word(word) => format!("“{word}”"),
            Self::Date(days) => dates::spelt(*days).unwrap_or_default(),
        }
    }
}

impl Node {
    /// In brackets, unless it can be read in only one way as a part of the `whole`.
    fn as_part_of(&self, whole: &Self) -> String {
        let is_link =
            |node: &Self| matches!(node.operation, Operation::Operator(Operator::And | Operator::Or));
        let goes_on = self.operation == whole.operation
            && matches!(
                self.operation,
                Operation::Operator(Operator::And | Operator::Or | Operator::Add | Operator::Multiply)
            );
        let is_clause =
            self.is_condition() && !is_link(self) && self.operation != Operation::Function(Function::Not);
        let is_plain = self.arguments.is_empty() || goes_on || (is_link(whole) && is_clause);
        if is_plain { self.in_words() } else { format!("({})", self.in_words()) }
    }

    /// A column that stands for a condition holds if it is yes.
    fn as_condition(&self, words: String) -> String {
        if self.reference().is_some() { words + " is yes" } else { words }
    }

    fn of_function(&self, function: Function, parts: &[String]) -> String {
        let (first, [before, after]) = (&self.arguments[0], around(function));
        let is_difference = first.operation == Operation::Operator(Operator::Subtract);
        match function {
            Function::IfElse => {
                let is_chain = self.arguments[2].operation == self.operation;
                let rest = if is_chain { self.arguments[2].in_words() } else { parts[2].clone() };
                format!("{} if {}, and otherwise {rest}", parts[1], first.as_condition(first.in_words()))
            }
            Function::Not if first.operation == Operation::Function(Function::IsMissing) => {
                format!("{} is not missing", first.arguments[0].as_part_of(first))
            }
            Function::Not if first.reference().is_some() => format!("{} is no", parts[0]),
            Function::Factor | Function::AsNumber if !first.arguments.is_empty() => {
                format!("{},{after}", first.in_words())
            }
            Function::StartsWith => format!("{} begins with {}", parts[0], parts[1]),
            Function::Round if parts.len() > 1 => {
                format!("{} rounded to {} decimal places", parts[0], parts[1])
            }
            Function::Hours | Function::Days | Function::Weeks | Function::Years if is_difference => {
                let [to, from] = [0, 1].map(|side| first.arguments[side].as_part_of(first));
                format!("{before}from {from} to {to}")
            }
            Function::Hours | Function::Days | Function::Weeks | Function::Years => {
                format!("{before}in {}", parts[0])
            }
            _ => format!("{before}{}{after}", list_all(parts)),
        }
    }

    fn in_words(&self) -> String {
        let parts: Vec<String> = self.arguments.iter().map(|own| own.as_part_of(self)).collect();
        match &self.operation {
            Operation::Literal(literal) => literal.in_words(),
            Operation::Cells(reference) => match reference.order {
                Some(Order::Day) => format!("{} (a date with the day first)", reference.column),
                Some(Order::Month) => format!("{} (a date with the month first)", reference.column),
                _ => reference.column.clone(),
            },
            Operation::Operator(Operator::Power) if parts[1] == "2" => format!("{} squared", parts[0]),
            Operation::Operator(operator @ (Operator::And | Operator::Or)) => {
                let [left, right] = [0, 1].map(|side| self.arguments[side].as_condition(parts[side].clone()));
                format!("{left} {} {right}", of_operator(*operator, false))
            }
            Operation::Operator(operator) => {
                let has_dates =
                    self.arguments.iter().any(|own| matches!(own.literal(), Some(Literal::Date(_))));
                format!("{} {} {}", parts[0], of_operator(*operator, has_dates), parts[1])
            }
            Operation::Function(function) => self.of_function(*function, &parts),
            Operation::In => format!("{} is {}", parts[0], any_of(&parts[1..])),
            Operation::Cut { breaks, is_closed_right, .. } => {
                let breaks = list_all(breaks.iter().map(|own| Literal::Number(*own).in_words()));
                let (groups, side) =
                    (list_all(&parts[1..]), if *is_closed_right { "lower" } else { "higher" });
                format!(
                    "{} cut at {breaks} into {groups} (a value at a cut goes to the {side} group)",
                    parts[0]
                )
            }
            Operation::Recode => format!("{}, with {}", parts[0], self.recodings()),
        }
    }

    fn recodings(&self) -> String {
        let parts: Vec<String> = self.arguments[1..].iter().map(|own| own.as_part_of(self)).collect();
        list_all(parts.chunks(2).map(|pair| match pair {
            [old, new] => format!("{old} as {new}"),
            _ => format!("any other value as {}", pair[0]),
        }))
    }
}

impl Expression {
    pub fn in_words(&self) -> String {
        self.root.in_words()
    }

    /// Such as "“1” as yes and “2” as no", if it only recodes that column.
    pub fn recodings_of(&self, column: &str) -> Option<String> {
        let recoded =
            self.root.arguments.first().filter(|_| self.root.operation == Operation::Recode)?.reference()?;
        are_same(&recoded.column, column).then(|| self.root.recodings())
    }

    pub fn condition_in_words(&self) -> String {
        self.root.as_condition(self.in_words())
    }
}
