//! Reads a linear combination of coefficients, such as `month=8 - (month=6 + month=7)/2`.

use crate::diagnostic::{Diagnostic, catalog};
use crate::text::names;

const DEEPEST: usize = 20;
const OPERATORS: [char; 6] = ['+', '-', '*', '/', '(', ')'];

/// A weight for each of some names, and a constant.
#[derive(Default)]
pub struct Combination {
    pub weights: Vec<(usize, f64)>,
    constant: f64,
}

impl Combination {
    /// Names may hold any character, so the longest of the `known` that fits is taken. The error says what is wrong.
    pub fn parse(text: &str, known: &[String]) -> Result<Self, Box<Diagnostic>> {
        let spelt = |text: &str| names::key(text).replace('−', "-").replace(' ', "");
        let (text, known): (String, Vec<String>) =
            (spelt(text), known.iter().map(|name| spelt(name)).collect());
        let mut reader = Reader { rest: &text, known: &known };
        let combination = reader.sum(0)?;
        if !reader.rest.is_empty() {
            Err(catalog::text_left_over(reader.rest).into())
        } else if combination.constant != 0.0 || combination.weights.is_empty() {
            Err(catalog::not_a_sum().into())
        } else {
            Ok(combination)
        }
    }

    /// The same where each name has a quantile, as in `arm@0.9`. Weight k·`taus.len()` + t is for name k at τ number t.
    pub fn parse_at(text: &str, known: &[String], taus: &[f64]) -> Result<Self, Box<Diagnostic>> {
        let (mut pieces, all) = (text.split('@'), || taus.iter().map(f64::to_string));
        let mut respelt = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces.map(str::trim_start) {
            // 0.90 and .9 are the same quantile, and a name may have an @ of its own.
            respelt += &match fast_float2::parse_partial::<f64, _>(piece) {
                Ok((tau, length)) if taus.contains(&tau) => format!("@{tau}{}", &piece[length..]),
                Ok((_, length)) => {
                    return Err(
                        catalog::unknown_quantile(&piece[..length], &all().collect::<Vec<_>>()).into()
                    );
                }
                Err(_) => format!("@{piece}"),
            };
        }
        let placed: Vec<String> =
            known.iter().flat_map(|name| all().map(move |tau| format!("{name}@{tau}"))).collect();
        let combination = Self::parse(&respelt, &[placed.as_slice(), known].concat())?;
        match combination.weights.iter().find_map(|(place, _)| place.checked_sub(placed.len())) {
            Some(bare) => Err(catalog::quantile_lacking(&known[bare]).into()),
            None => Ok(combination),
        }
    }

    fn times(self, factor: f64) -> Self {
        let weights = self.weights.into_iter().map(|(name, weight)| (name, weight * factor)).collect();
        Self { weights, constant: self.constant * factor }
    }
}

struct Reader<'a> {
    rest: &'a str,
    known: &'a [String],
}

impl Reader<'_> {
    fn takes(&mut self, operator: char) -> bool {
        self.rest.strip_prefix(operator).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self, depth: usize) -> Result<Combination, Box<Diagnostic>> {
        let mut sum = Combination::default();
        loop {
            let sign = if self.name().is_none() && self.takes('-') { -1.0 } else { 1.0 };
            let next = self.product(depth)?.times(sign);
            sum.weights.extend(next.weights);
            sum.constant += next.constant;
            if !(self.takes('+') || self.rest.starts_with('-')) {
                return Ok(sum);
            }
        }
    }

    fn product(&mut self, depth: usize) -> Result<Combination, Box<Diagnostic>> {
        let mut product = self.factor(depth)?;
        while let Some(operator) = ['*', '/'].into_iter().find(|operator| self.takes(*operator)) {
            let next = self.factor(depth)?;
            product = match (operator, product.weights.is_empty(), next.weights.is_empty()) {
                ('*', true, _) => next.times(product.constant),
                ('*', _, true) => product.times(next.constant),
                (_, _, true) if next.constant != 0.0 => product.times(1.0 / next.constant),
                _ => {
                    return Err(catalog::product_of_coefficients().into());
                }
            };
        }
        Ok(product)
    }

    fn name(&self) -> Option<usize> {
        let fits = |name: &str| {
            self.rest.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(OPERATORS))
        };
        (0..self.known.len()).rev().filter(|k| fits(&self.known[*k])).max_by_key(|k| self.known[*k].len())
    }

    fn factor(&mut self, depth: usize) -> Result<Combination, Box<Diagnostic>> {
        if let Some(name) = self.name() {
            self.rest = &self.rest[self.known[name].len()..];
            return Ok(Combination { weights: vec![(name, 1.0)], constant: 0.0 });
        }
        if depth < DEEPEST && self.takes('(') {
            let inside = self.sum(depth + 1)?;
            return if self.takes(')') { Ok(inside) } else { Err(catalog::unclosed_bracket().into()) };
        }
        match fast_float2::parse_partial::<f64, _>(self.rest) {
            Ok((constant, length)) if constant.is_finite() => {
                self.rest = &self.rest[length..];
                Ok(Combination { weights: Vec::new(), constant })
            }
            _ if self.rest.is_empty() => Err(catalog::ends_too_early().into()),
            _ => {
                let word = self.rest.split(['+', '-', '*', '/']).next().filter(|word| !word.is_empty());
                Err(catalog::not_a_coefficient(word.unwrap_or(self.rest)).into())
            }
        }
    }
}
