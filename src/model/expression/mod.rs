//! Expressions, written as in R. Each computes a value from the cells of one row, and can see no other row.
//!
//! The libraries of expressions for Rust have neither R's syntax nor its logic of missing values, so this is our own.

mod calls;
mod evaluate;
mod parse;
mod tokens;
mod types;
mod value;
mod words;

use crate::diagnostic::{Diagnostic, Error, catalog};
use crate::text::dates::Order;
use crate::text::names;

pub use parse::quoted_name;
pub use types::Type;
pub use value::{Value, Vocabulary};

/// In characters, for a definition or a criterion.
pub const MAX_LENGTH: usize = 2000;
/// Each bracket, function and operator around a part is one level.
pub const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Missing,
    Number(f64),
    Truth(bool),
    Word(String),
    Date(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Remainder,
    Quotient,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Negate,
    Not,
    IfElse,
    IsMissing,
    StartsWith,
    Log,
    Log2,
    Log10,
    Log1p,
    Exp,
    Sqrt,
    Abs,
    Floor,
    Ceiling,
    Round,
    Least,
    Greatest,
    Factor,
    AsNumber,
    Hours,
    Days,
    Weeks,
    Years,
    Year,
    Month,
}

/// A column's cells, as an expression asks for them.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub column: String,
    /// They are read as dates, whatever they look like.
    pub as_dates: bool,
    pub order: Option<Order>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    Literal(Literal),
    Cells(Reference),
    Operator(Operator),
    Function(Function),
    /// Whether the first argument is one of the others.
    In,
    /// The arguments are a number, and then a label for each interval.
    Cut {
        breaks: Vec<f64>,
        is_closed_right: bool,
        includes_ends: bool,
    },
    /// The arguments are a value, pairs of an old and a new value, and perhaps a default.
    Recode,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    /// In characters from the start of the text.
    at: usize,
    pub operation: Operation,
    pub arguments: Vec<Node>,
}

/// What is wrong, and at which character.
struct Fault(usize, Box<Diagnostic>);

impl Fault {
    fn new(at: usize, cause: Diagnostic) -> Self {
        Self(at, Box::new(cause))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    /// All that was typed, with a definition's site and name.
    pub text: String,
    pub root: Node,
}

/// The text around a place, with a mark at it.
fn marked(text: &str, at: usize) -> String {
    const AROUND: usize = 50;
    let characters: Vec<char> = text.chars().collect();
    let (start, end) = (at.saturating_sub(AROUND), characters.len().min(at + AROUND));
    let cut = |is_cut: bool| if is_cut { "…" } else { "" };
    let [before, after] = [&characters[start..at], &characters[at..end]].map(String::from_iter);
    format!("{}{before}▸{after}{}", cut(start > 0), cut(end < characters.len()))
}

pub fn malformed(text: &str, at: usize, cause: &Diagnostic) -> Error {
    catalog::malformed_expression(&marked(text, at), at + 1, cause)
}

impl Node {
    fn nodes(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.arguments.iter().flat_map(Self::nodes)).collect()
    }

    fn means(&self, other: &Self) -> bool {
        let is_same = match (self.reference(), other.reference()) {
            (Some(a), Some(b)) => {
                names::are_same(&a.column, &b.column) && (a.as_dates, a.order) == (b.as_dates, b.order)
            }
            _ => self.operation == other.operation && self.arguments.len() == other.arguments.len(),
        };
        is_same && self.arguments.iter().zip(&other.arguments).all(|(a, b)| a.means(b))
    }

    pub fn reference(&self) -> Option<&Reference> {
        if let Operation::Cells(reference) = &self.operation { Some(reference) } else { None }
    }

    pub fn literal(&self) -> Option<&Literal> {
        if let Operation::Literal(literal) = &self.operation { Some(literal) } else { None }
    }

    /// The columns whose values, and not just whether they meet a condition, can reach the result.
    pub fn carried_columns(&self) -> Vec<&str> {
        let carriers = match &self.operation {
            Operation::Cells(reference) if reference.as_dates => &[],
            Operation::Cells(reference) => return vec![reference.column.as_str()],
            Operation::Function(Function::IfElse) => &self.arguments[1..],
            Operation::Cut { .. } => &[],
            _ if self.is_condition() => &[],
            _ => self.arguments.as_slice(),
        };
        carriers.iter().flat_map(Self::carried_columns).collect()
    }

    /// Whether it is true or false, whatever its columns hold.
    pub fn is_condition(&self) -> bool {
        match self.operation {
            Operation::Operator(own) => own.compares() || matches!(own, Operator::And | Operator::Or),
            Operation::Function(own) => {
                matches!(own, Function::Not | Function::IsMissing | Function::StartsWith)
            }
            Operation::In => true,
            _ => false,
        }
    }
}

impl Operator {
    fn compares(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }
}

impl Expression {
    pub fn references(&self) -> Vec<&Reference> {
        let mut all: Vec<&Reference> = Vec::new();
        for reference in self.root.nodes().into_iter().filter_map(Node::reference) {
            all.extend((!all.contains(&reference)).then_some(reference));
        }
        all
    }

    pub fn columns(&self) -> Vec<String> {
        names::distinct(self.references().into_iter().map(|own| own.column.clone()))
    }

    pub fn literals(&self) -> Vec<&Literal> {
        self.root.nodes().into_iter().filter_map(Node::literal).collect()
    }

    /// The column, if it is no more than a column's name.
    pub fn renames(&self) -> Option<&str> {
        self.root.reference().filter(|own| !own.as_dates).map(|own| own.column.as_str())
    }

    /// Each word that a column's cells are tested for, with that column. A misspelt one would match nothing.
    pub fn words_sought(&self) -> Vec<(&Reference, &Literal)> {
        let mut sought = Vec::new();
        for node in self.root.nodes() {
            let seeks = matches!(
                node.operation,
                Operation::Operator(Operator::Equal | Operator::Unequal) | Operation::In
            );
            let Some(reference) = node.arguments.first().filter(|_| seeks).and_then(Node::reference) else {
                continue;
            };
            let literals = node.arguments[1..].iter().filter_map(Node::literal);
            sought.extend(literals.filter(|own| matches!(own, Literal::Word(_))).map(|own| (reference, own)));
        }
        sought
    }

    /// Whether it can give a value where a cell is missing.
    pub fn looks_for_gaps(&self) -> bool {
        self.root.nodes().iter().any(|node| node.operation == Operation::Function(Function::IsMissing))
    }

    /// Whether it is the same as the other but for spaces, brackets and the case of names.
    pub fn means(&self, other: &Self) -> bool {
        self.root.means(&other.root)
    }

    /// The unit of its result, if its outermost function names one.
    pub fn unit(&self) -> Option<&'static str> {
        match self.root.operation {
            Operation::Function(Function::Hours) => Some("hours"),
            Operation::Function(Function::Days) => Some("days"),
            Operation::Function(Function::Weeks) => Some("weeks"),
            Operation::Function(Function::Years) => Some("years"),
            _ => None,
        }
    }

    fn unusable(&self, Fault(at, cause): Fault) -> Error {
        catalog::unusable_expression(&marked(&self.text, at), at + 1, &cause)
    }

    /// An error that points at the first mention of a column.
    pub fn at_column(&self, column: &str, cause: Diagnostic) -> Error {
        let is_it = |node: &&Node| node.reference().is_some_and(|own| names::are_same(&own.column, column));
        self.unusable(Fault::new(self.root.nodes().into_iter().find(is_it).map_or(0, |node| node.at), cause))
    }
}
