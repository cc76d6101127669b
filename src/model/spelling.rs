//! Reads a term as an analyst writes it. Names may hold any character, so the columns decide where it divides.

use super::spline::{KNOTS, USUAL_KNOTS};
use super::term::{EXPONENTS, Function, Term};
use crate::diagnostic::{Result, catalog};
use crate::text::names;

/// No column's name is this long, and the search for a division takes the square of the length.
const LONGEST: usize = 2000;

impl Term {
    /// A column that really has the name wins. Otherwise the term's columns need not exist.
    pub fn parse(text: &str, is_column: &dyn Fn(&str) -> bool) -> Result<Self> {
        let text = &names::tidy(text);
        if is_column(text) || text.len() > LONGEST {
            return Ok(Self::column(text));
        }
        let could_be_column = |name: &str| {
            is_column(name) || !(name.is_empty() || name.contains(['(', ')', '^', ':', '+', '*']))
        };
        let Some(term) = product(text, is_column).or_else(|| product(text, &could_be_column)) else {
            return Ok(Self::column(text));
        };
        if term.is_derivable() {
            return Ok(term);
        }
        if term.has_spline() {
            return Err(catalog::unusable_knots(text, *KNOTS.start(), *KNOTS.end()));
        }
        Err(catalog::unknown_power(text, &EXPONENTS.map(|exponent| exponent.to_string())))
    }
}

fn product(text: &str, is_column: &dyn Fn(&str) -> bool) -> Option<Term> {
    let divided = |(at, _): (usize, &str)| {
        let (left, right) = (factor(&text[..at], is_column)?, factor(&text[at + 1..], is_column)?);
        Some(Term::Product { left: left.into(), right: right.into() })
    };
    factor(text, is_column).or_else(|| text.match_indices(':').find_map(divided))
}

fn factor(text: &str, is_column: &dyn Fn(&str) -> bool) -> Option<Term> {
    simple(text, is_column).or_else(|| spline(text, is_column)).or_else(|| {
        let (base, exponent) = text.rsplit_once('^')?;
        let exponent = exponent.trim().trim_start_matches('(').trim_end_matches(')').parse().ok()?;
        Some(Term::Power { base: simple(base, is_column)?.into(), exponent })
    })
}

/// One number after the column is the count of the knots, and several are the knots themselves.
fn spline(text: &str, is_column: &dyn Fn(&str) -> bool) -> Option<Term> {
    let (name, inside) = text.trim().strip_suffix(')')?.split_once('(')?;
    let (mut column, mut knots) =
        (name.trim().eq_ignore_ascii_case("spline").then_some(inside)?.trim(), Vec::new());
    while let Some((before, knot)) =
        column.rsplit_once(',').and_then(|(a, b)| Some((a, b.trim().parse::<f64>().ok()?)))
    {
        column = before.trim();
        knots.insert(0, knot);
    }
    knots.sort_by(f64::total_cmp);
    let (count, knots) = match knots.as_slice() {
        [] => (USUAL_KNOTS, knots),
        [count] if count.fract() == 0.0 => (*count as usize, Vec::new()),
        _ => (knots.len(), knots),
    };
    is_column(column).then(|| Term::Spline { base: Term::column(column).into(), count, knots, piece: 0 })
}

fn simple(text: &str, is_column: &dyn Fn(&str) -> bool) -> Option<Term> {
    let text = text.trim();
    if is_column(text) {
        return Some(Term::column(text));
    }
    let (name, inside) = text.split_once('(')?;
    let of_function = |function: Function| {
        let (before, after) = function.brackets();
        let column =
            after.chars().rev().try_fold(inside, |rest, last| rest.trim_end().strip_suffix(last))?.trim();
        (before.eq_ignore_ascii_case(&format!("{}(", name.trim())) && is_column(column))
            .then(|| Term::Function { function, column: column.to_owned() })
    };
    Function::ALL.into_iter().find_map(of_function)
}
