//! From tokens to a tree, with R's order of operations.

use super::calls::{self, Argument};
use super::tokens::{Token, is_in_name, tokens};
use super::{
    Expression, Fault, Function, Literal, MAX_DEPTH, MAX_LENGTH, Node, Operation, Operator, Reference,
    malformed,
};
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::text::{dates, names};

type Parsed<T> = std::result::Result<T, Fault>;

// How tightly each sign holds what stands beside it.
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const PERCENT_SIGNS: u8 = 7;
const MINUS: u8 = 8;

fn operator(sign: &str) -> Option<(Operation, u8)> {
    let (operator, strength) = match sign {
        "|" | "||" => (Operator::Or, 1),
        "&" | "&&" => (Operator::And, 2),
        "==" => (Operator::Equal, COMPARISON),
        "!=" => (Operator::Unequal, COMPARISON),
        "<" => (Operator::Less, COMPARISON),
        "<=" => (Operator::AtMost, COMPARISON),
        ">" => (Operator::Greater, COMPARISON),
        ">=" => (Operator::AtLeast, COMPARISON),
        "+" => (Operator::Add, 5),
        "-" => (Operator::Subtract, 5),
        "*" => (Operator::Multiply, 6),
        "/" => (Operator::Divide, 6),
        "%%" => (Operator::Remainder, PERCENT_SIGNS),
        "%/%" => (Operator::Quotient, PERCENT_SIGNS),
        "%in%" => return Some((Operation::In, PERCENT_SIGNS)),
        "^" | "**" => (Operator::Power, MINUS + 1),
        _ => return None,
    };
    Some((Operation::Operator(operator), strength))
}

fn constant(name: &str) -> Option<Literal> {
    match name {
        "TRUE" => Some(Literal::Truth(true)),
        "FALSE" => Some(Literal::Truth(false)),
        "NA" | "NA_real_" | "NA_integer_" | "NA_character_" => Some(Literal::Missing),
        "Inf" => Some(Literal::Number(f64::INFINITY)),
        _ => None,
    }
}

/// A column's name as an expression must write it.
pub fn quoted_name(name: &str) -> String {
    let is_plain =
        name.starts_with(char::is_alphabetic) && name.chars().all(is_in_name) && constant(name).is_none();
    if is_plain { name.to_owned() } else { format!("`{}`", name.replace('\\', r"\\").replace('`', r"\`")) }
}

impl Node {
    pub(super) fn leaf(at: usize, literal: Literal) -> Self {
        Self { at, operation: Operation::Literal(literal), arguments: Vec::new() }
    }

    fn depth(&self) -> usize {
        self.arguments.iter().map(|own| own.depth() + 1).max().unwrap_or(0)
    }
}

struct Parser {
    tokens: Vec<(usize, Token)>,
    next: usize,
    depth: usize,
}

impl Parser {
    fn peek(&self, ahead: usize) -> &Token {
        self.tokens.get(self.next + ahead).map_or(&Token::End, |(_, token)| token)
    }

    fn place(&self) -> usize {
        self.tokens[self.next].0
    }

    fn takes(&mut self, sign: &'static str) -> bool {
        let is_there = *self.peek(0) == Token::Sign(sign);
        self.next += usize::from(is_there);
        is_there
    }

    fn fault(&self, cause: Diagnostic) -> Fault {
        Fault::new(self.place(), cause)
    }

    /// For whatever stands after a whole value and cannot go on from it.
    fn unexpected(&self) -> Fault {
        self.fault(match self.peek(0) {
            Token::End => catalog::closing_bracket_missing(),
            Token::Sign("=") => catalog::single_equals(),
            Token::Sign(",") => catalog::stray_comma(),
            Token::Sign(")") => catalog::unopened_bracket(),
            _ => catalog::operator_expected(),
        })
    }

    fn close(&mut self) -> Parsed<()> {
        if self.takes(")") { Ok(()) } else { Err(self.unexpected()) }
    }

    /// Reads on for as long as the operators hold at least this tightly.
    fn expression(&mut self, least: u8) -> Parsed<Node> {
        let too_deep = |at: usize| Fault::new(at, catalog::nested_too_deeply(MAX_DEPTH));
        self.depth += 1;
        if self.depth > MAX_DEPTH + 1 {
            return Err(too_deep(self.place()));
        }
        let (mut left, mut has_compared) = (self.operand()?, false);
        while let Token::Sign(sign) = self.peek(0)
            && let Some((operation, strength)) = operator(sign).filter(|(_, strength)| *strength >= least)
        {
            if strength == COMPARISON && std::mem::replace(&mut has_compared, true) {
                return Err(self.fault(catalog::chained_comparison()));
            }
            let at = self.place();
            self.next += 1;
            let right = match operation {
                Operation::In => self.list()?,
                // 2^3^2 is 2^(3^2).
                Operation::Operator(Operator::Power) => vec![self.expression(strength)?],
                _ => vec![self.expression(strength + 1)?],
            };
            left = Node { at, operation, arguments: [left].into_iter().chain(right).collect() };
            if left.depth() > MAX_DEPTH {
                return Err(too_deep(at));
            }
        }
        self.depth -= 1;
        Ok(left)
    }

    /// The values in `c(…)`, or else one value.
    fn list(&mut self) -> Parsed<Vec<Node>> {
        if !self.is_at_list() {
            return Ok(vec![self.expression(PERCENT_SIGNS + 1)?]);
        }
        self.next += 2;
        let mut values = vec![self.expression(0)?];
        while self.takes(",") {
            values.push(self.expression(0)?);
        }
        self.close().map(|()| values)
    }

    fn is_at_list(&self) -> bool {
        matches!((self.peek(0), self.peek(1)), (Token::Name(name), Token::Sign("(")) if name == "c")
    }

    fn argument(&mut self) -> Parsed<Argument> {
        let at = self.place();
        let sign = usize::from(*self.peek(0) == Token::Sign("-"));
        let name = match (self.peek(sign), self.peek(sign + 1)) {
            (Token::Number(number), Token::Sign("=")) => Some(format!("{}{number}", "-".repeat(sign))),
            (Token::Name(name) | Token::QuotedName(name) | Token::Word(name), Token::Sign("="))
                if sign == 0 =>
            {
                Some(name.clone())
            }
            _ => None,
        };
        self.next += if name.is_some() { sign + 2 } else { 0 };
        let is_list = self.is_at_list();
        Ok(Argument {
            at,
            name,
            is_list,
            values: if is_list { self.list()? } else { vec![self.expression(0)?] },
        })
    }

    fn call(&mut self, at: usize, name: &str) -> Parsed<Node> {
        let mut arguments = Vec::new();
        if *self.peek(0) != Token::Sign(")") {
            arguments.push(self.argument()?);
            while self.takes(",") {
                arguments.push(self.argument()?);
            }
        }
        self.close()?;
        calls::call(at, name, arguments)
    }

    fn operand(&mut self) -> Parsed<Node> {
        let (at, token) = self.tokens[self.next].clone();
        let applied =
            |function, node| Node { at, operation: Operation::Function(function), arguments: vec![node] };
        let cells = |name: &str| {
            let reference = Reference { column: names::tidy(name), as_dates: false, order: None };
            Node { at, operation: Operation::Cells(reference), arguments: Vec::new() }
        };
        self.next += 1;
        Ok(match token {
            Token::Number(number) => Node::leaf(at, Literal::Number(number)),
            Token::Word(word) => Node::leaf(at, dates::iso(&word).map_or(Literal::Word(word), Literal::Date)),
            Token::Name(name) if self.takes("(") => self.call(at, &name)?,
            Token::Name(name) => constant(&name).map_or_else(|| cells(&name), |own| Node::leaf(at, own)),
            Token::QuotedName(name) => cells(&name),
            Token::Sign("(") => self.expression(0).and_then(|inner| self.close().map(|()| inner))?,
            Token::Sign("!") => applied(Function::Not, self.expression(NOT)?),
            Token::Sign("+") => self.expression(MINUS)?,
            Token::Sign("-") => match self.expression(MINUS)? {
                Node { operation: Operation::Literal(Literal::Number(number)), .. } => {
                    Node::leaf(at, Literal::Number(-number))
                }
                other => applied(Function::Negate, other),
            },
            Token::Sign(_) | Token::End => return Err(Fault::new(at, catalog::value_expected())),
        })
    }
}

impl Expression {
    /// Reads the `text` from the character `start` on.
    pub fn parse(text: &str, start: usize) -> Result<Self> {
        let parse = || {
            if text.chars().count() > MAX_LENGTH {
                return Err(Fault::new(MAX_LENGTH, catalog::expression_too_long(MAX_LENGTH)));
            }
            let mut parser = Parser { tokens: tokens(text, start)?, next: 0, depth: 0 };
            let root = parser.expression(0)?;
            if *parser.peek(0) == Token::End { Ok(root) } else { Err(parser.unexpected()) }
        };
        let root = parse().map_err(|Fault(at, cause)| malformed(text, at, &cause))?;
        Ok(Self { text: text.to_owned(), root })
    }
}
