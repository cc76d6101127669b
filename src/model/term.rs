//! What has a slope. `spelling.rs` reads a term's name, and `site/terms.rs` works out its values.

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
            Self::Power { base, .. } => base.columns(),
            Self::Product { left, right } => [left.columns(), right.columns()].concat(),
        }
    }

    /// The terms that it brings into the model. Without them its slope would depend on where their zeros are.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Column { .. } | Self::Level { .. } | Self::Function { .. } => Vec::new(),
            Self::Power { base, .. } => vec![base],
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
        match self {
            Self::Column { column } if column == category || names::are_same(column, category) => {
                Self::Level { column: column.clone(), level: level.to_owned() }
            }
            Self::Product { left, right } => Self::Product {
                left: left.at_level(category, level).into(),
                right: right.at_level(category, level).into(),
            },
            other => other.clone(),
        }
    }

    /// Equal for two terms that are made from the same columns.
    pub fn column_keys(&self) -> Vec<String> {
        let mut keys: Vec<String> = self.columns().into_iter().map(names::key).collect();
        keys.sort_by(Ord::cmp);
        keys
    }

    /// The same with its whole category in place of one level.
    pub fn whole(&self) -> Self {
        match self {
            Self::Level { column, .. } => Self::column(column),
            Self::Product { left, right } => {
                Self::Product { left: left.whole().into(), right: right.whole().into() }
            }
            other => other.clone(),
        }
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
        let Self::Product { left, right } = self else { return names::key(&self.to_string()) };
        let mut sides = [left.key(), right.key()];
        sides.sort_by(Ord::cmp);
        sides.join(":")
    }

    /// Whether it is a column, a function of one, a power of either, or a product of two of those.
    pub fn is_derivable(&self) -> bool {
        let is_simple = |term: &Self| matches!(term, Self::Column { .. } | Self::Function { .. });
        let is_factor = |term: &Self| match term {
            Self::Power { base, exponent } => is_simple(base) && EXPONENTS.contains(exponent),
            other => is_simple(other),
        };
        match self {
            Self::Product { left, right } => is_factor(left) && is_factor(right),
            other => is_factor(other),
        }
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
        }
    }
}
