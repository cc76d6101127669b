//! What has a slope. `spelling.rs` reads a term's name, and `site/prepare/terms.rs` works out its values.

use super::spline::{KNOTS, USUAL_KNOTS, are_knots};
use crate::text::names;
use serde::{Deserialize, Serialize};
use std::f64::consts::{LN_2, LN_10};
use std::fmt;

/// Royston and Altman's fractional polynomials, and the fourth power. Any exponent at all would let a
/// coordinator single out the rows at a column's ends.
pub const EXPONENTS: [f64; 7] = [-2.0, -1.0, -0.5, 0.5, 2.0, 3.0, 4.0];

/// One column of the design matrix. Messages give a term by its position in the plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub enum Term {
    /// A column as it is. In a plan a category stands for each of its levels in turn.
    Column {
        column: String,
    },
    /// 1 at one level of a category, and 0 elsewhere.
    Level {
        column: String,
        level: String,
    },
    Function {
        function: Function,
        column: String,
    },
    Power {
        base: Box<Term>,
        exponent: f64,
    },
    Product {
        left: Box<Term>,
        right: Box<Term>,
    },
    /// A restricted cubic spline of a column. In a plan it stands for the column and then for each of its pieces.
    Spline {
        base: Box<Term>,
        /// The number of knots.
        count: usize,
        /// Empty until they are chosen, unless they were given.
        knots: Vec<f64>,
        /// From 1. The whole spline has 0.
        piece: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, schemars(inline))]
pub enum Function {
    Log,
    Log2,
    Log10,
    /// log(x + 1), for counts and amounts that can be zero.
    Log1p,
    Sqrt,
}

impl Function {
    pub const ALL: [Self; 5] = [Self::Log, Self::Log2, Self::Log10, Self::Log1p, Self::Sqrt];

    /// libm gives the same digits on every platform, as a site's seal needs.
    pub fn arithmetic(self) -> fn(f64) -> f64 {
        match self {
            Self::Log => libm::log,
            Self::Log2 => libm::log2,
            Self::Log10 => libm::log10,
            Self::Log1p => libm::log1p,
            Self::Sqrt => libm::sqrt,
        }
    }

    /// What goes before and after the column's name.
    pub fn brackets(self) -> (&'static str, &'static str) {
        match self {
            Self::Log => ("log(", ")"),
            Self::Log2 => ("log2(", ")"),
            Self::Log10 => ("log10(", ")"),
            Self::Log1p => ("log(", "+1)"),
            Self::Sqrt => ("sqrt(", ")"),
        }
    }
}

impl Term {
    pub fn column(name: &str) -> Self {
        Self::Column { column: name.to_owned() }
    }

    /// Whether sites work it out, and it is neither a column nor a level.
    pub fn is_derived(&self) -> bool {
        !matches!(self, Self::Column { .. } | Self::Level { .. })
    }

    /// The columns that it is made from.
    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Column { column } | Self::Level { column, .. } | Self::Function { column, .. } => {
                vec![column]
            }
            Self::Power { base, .. } | Self::Spline { base, .. } => base.columns(),
            Self::Product { left, right } => [left.columns(), right.columns()].concat(),
        }
    }

    pub fn reads(&self, column: &str) -> bool {
        self.columns().iter().any(|own| names::are_same(own, column))
    }

    /// A product's two sides, or else itself.
    pub fn factors(&self) -> Vec<&Self> {
        if matches!(self, Self::Product { .. }) { self.parts() } else { vec![self] }
    }

    /// The same with another factor wherever `replace` gives one.
    pub fn with_factors(&self, replace: &dyn Fn(&Self) -> Option<Self>) -> Self {
        match self {
            Self::Product { left, right } => Self::Product {
                left: left.with_factors(replace).into(),
                right: right.with_factors(replace).into(),
            },
            factor => replace(factor).unwrap_or_else(|| factor.clone()),
        }
    }

    pub fn has_spline(&self) -> bool {
        self.factors().iter().any(|own| matches!(own, Self::Spline { .. }))
    }

    /// The terms that it brings into the model. Without them its slope would depend on where their zeros are.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Column { .. } | Self::Level { .. } | Self::Function { .. } => Vec::new(),
            Self::Power { base, .. } | Self::Spline { base, .. } => vec![base],
            Self::Product { left, right } => vec![left, right],
        }
    }

    /// The category and the level at which alone it is not zero.
    pub fn level(&self) -> Option<(&str, &str)> {
        match self {
            Self::Level { column, level } => Some((column, level)),
            _ => self.parts().into_iter().find_map(Self::level),
        }
    }

    /// The same with one `level` in place of the whole `category`.
    pub fn at_level(&self, category: &str, level: &str) -> Self {
        self.with_factors(&|factor| match factor {
            Self::Column { column } if column == category || names::are_same(column, category) => {
                Some(Self::Level { column: column.clone(), level: level.to_owned() })
            }
            _ => None,
        })
    }

    /// Each category and the level at which alone it is not zero. A product can have two.
    pub fn levels(&self) -> Vec<(&str, &str)> {
        self.factors().into_iter().filter_map(Self::level).collect()
    }

    /// Equal for two terms that are made from the same columns.
    pub fn column_keys(&self) -> Vec<String> {
        let mut keys: Vec<String> = self.columns().into_iter().map(names::key).collect();
        keys.sort_by(Ord::cmp);
        keys
    }

    /// The same with its whole category in place of one level, and its whole spline in place of one piece.
    pub fn whole(&self) -> Self {
        self.with_factors(&|factor| match factor.clone() {
            Self::Level { column, .. } => Some(Self::Column { column }),
            Self::Spline { base, count, knots, .. } => Some(Self::Spline { base, count, knots, piece: 0 }),
            _ => None,
        })
    }

    /// For a logarithm: what it is taken of, and the natural logarithm of its base.
    pub fn logarithm(&self) -> Option<(String, f64)> {
        let Self::Function { function, column } = self else { return None };
        match function {
            Function::Log => Some((column.clone(), 1.0)),
            Function::Log2 => Some((column.clone(), LN_2)),
            Function::Log10 => Some((column.clone(), LN_10)),
            Function::Log1p => Some((format!("{column}+1"), 1.0)),
            Function::Sqrt => None,
        }
    }

    /// Equal for two spellings of one term.
    pub fn key(&self) -> String {
        if let Self::Spline { base, piece, .. } = self {
            return format!("spline({})[{piece}]", base.key());
        }
        let Self::Product { left, right } = self else { return names::key(&self.to_string()) };
        let mut sides = [left.key(), right.key()];
        sides.sort_by(Ord::cmp);
        sides.join(":")
    }

    /// Whether it is a column, a function of one, a power of either, a spline, or a product of two of those.
    pub fn is_derivable(&self) -> bool {
        let is_simple = |term: &Self| matches!(term, Self::Column { .. } | Self::Function { .. });
        let is_factor = |term: &Self| match term {
            Self::Power { base, exponent } => is_simple(base) && EXPONENTS.contains(exponent),
            Self::Spline { base, count, knots, piece } => {
                let has_knots = knots.is_empty() || (knots.len() == *count && are_knots(knots));
                matches!(**base, Self::Column { .. }) && KNOTS.contains(count) && has_knots && *piece == 0
            }
            other => is_simple(other),
        };
        self.factors().into_iter().all(is_factor)
    }

    /// Whether any spline in it is one piece, and has its knots.
    pub fn can_be_worked_out(&self) -> bool {
        let is_piece = match self {
            Self::Spline { knots, piece, .. } => are_knots(knots) && (1..knots.len() - 1).contains(piece),
            _ => true,
        };
        is_piece && self.parts().into_iter().all(Self::can_be_worked_out)
    }
}

/// Its name in results.
impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Column { column } => out.write_str(column),
            Self::Level { column, level } => write!(out, "{column}={level}"),
            Self::Function { function, column } => {
                let (before, after) = function.brackets();
                write!(out, "{before}{column}{after}")
            }
            Self::Power { base, exponent } => write!(out, "{base}^{exponent}"),
            Self::Product { left, right } => write!(out, "{left}:{right}"),
            Self::Spline { base, piece: piece @ 1.., .. } => write!(out, "spline({base})[{piece}]"),
            Self::Spline { base, knots, count, .. } => match knots.as_slice() {
                [] if *count == USUAL_KNOTS => write!(out, "spline({base})"),
                [] => write!(out, "spline({base},{count})"),
                _ => write!(
                    out,
                    "spline({base}{})",
                    knots.iter().map(|knot| format!(",{knot}")).collect::<String>()
                ),
            },
        }
    }
}
