//! One coefficient in words: what is compared with what, at which values of the other columns, and in which units.

use super::{Coefficient, Fit, Interval, Report};
use crate::model::{Target, Term};
use crate::names;
use crate::numbers::{rounded, short};
use std::f64::consts::LN_2;

/// Beyond this a change of the logarithm makes no sense as a percentage.
const LARGEST_LOG_RATIO: f64 = 10.0;

/// `report` is in the units that are shown.
pub fn sentence(report: &Report, fit: &Fit, coefficient: &Coefficient) -> String {
    let words = Words { report, fit, coefficient, term: coefficient.term() };
    let verdict = match (coefficient.selective.contains(0.0), coefficient.naive.contains(0.0)) {
        (false, _) => "The interval leaves out zero, even allowing for selection.",
        (true, true) => "The interval includes zero, so the data do not show that there is an effect.",
        (true, false) => {
            "The interval includes zero. The naive one does not, because it ignores that the column was selected."
        }
    };
    let origin = match (coefficient.kept, brought_by(fit, coefficient)) {
        (true, _) => "It was kept in the model by choice.".to_owned(),
        (_, Some(other)) => format!("No site selected it; it came into the model with {other}."),
        (_, None) => format!("It was selected by {}.", names::list(&coefficient.selected_by)),
    };
    let between = coefficient.rounded_between_sites().map(|[spread, lower, upper]| {
        if coefficient.between_sites.is_some_and(|between| between.spread == 0.0) {
            return "That is the mean over sites, which differ no more than chance would have it.".to_owned();
        }
        format!(
            "That is the mean over sites. The coefficient differs between them with a standard deviation of {spread}, \
             and at a new site would lie between {lower} and {upper}."
        )
    });
    let sentences =
        [Some(words.claim()), between, words.other_forms(), Some(verdict.to_owned()), Some(origin)];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// The category, product or power with which a term entered, if it was neither selected nor kept.
pub fn brought_by(fit: &Fit, coefficient: &Coefficient) -> Option<String> {
    if coefficient.kept || !coefficient.selected_by.is_empty() {
        return None;
    }
    let name = |of: &Coefficient| {
        fit.category_of(of).map_or_else(|| of.name.clone(), |category| category.name.clone())
    };
    let siblings: Vec<&Coefficient> =
        match fit.category_of(coefficient).filter(|category| category.baseline.len() == 1) {
            Some(whole) => {
                fit.coefficients.iter().filter(|other| whole.coefficients.contains(&other.name)).collect()
            }
            None => vec![coefficient],
        };
    if siblings.iter().any(|sibling| !sibling.selected_by.is_empty()) {
        return Some(name(coefficient));
    }
    let keys: Vec<String> = siblings.iter().map(|sibling| sibling.term().key()).collect();
    let brings = |other: &&Coefficient| other.term().parts().iter().any(|part| keys.contains(&part.key()));
    Some(fit.coefficients.iter().find(brings).map_or_else(|| "a term that is not shown".to_owned(), name))
}

/// What a level is compared with. The first release named only the reference, and saved no more.
pub fn baseline(fit: &Fit, coefficient: &Coefficient) -> Option<String> {
    let unnamed = if fit.covariance.is_none() { " or a level that is not in the model" } else { "" };
    coefficient.compared_with.as_ref().map(|baseline| format!("{baseline}{unnamed}"))
}

struct Words<'a> {
    report: &'a Report,
    fit: &'a Fit,
    coefficient: &'a Coefficient,
    term: Term,
}

impl Words<'_> {
    /// A change in a number that a reader can picture, and how far it moves the term in the units shown.
    fn step(&self, term: &Term) -> (String, f64) {
        match (term.logarithm(), self.report.units(term)) {
            (Some((argument, base)), _) => (format!("each doubling of {argument}"), LN_2 / base),
            (None, 1.0) => (format!("each unit more of {term}"), 1.0),
            (None, units) => (format!("every {} units more of {term}", short(units)), 1.0),
        }
    }

    /// Follows "is 2.5 higher".
    fn comparison(&self, term: &Term) -> (String, f64) {
        match (term, baseline(self.fit, self.coefficient)) {
            (Term::Level { .. }, Some(baseline)) => (format!("for {term} than for {baseline}"), 1.0),
            _ => {
                let (step, size) = self.step(term);
                (format!("for {step}"), size)
            }
        }
    }

    fn claim(&self) -> String {
        // The slope of a product or a square is a change in another slope.
        let (slope_of, compared, multiple) = match &self.term {
            Term::Product { left, right } if left.level().is_some() => {
                (Some(right.as_ref()), left.as_ref(), 1.0)
            }
            Term::Product { left, right } => (Some(left.as_ref()), right.as_ref(), 1.0),
            Term::Power { base, exponent: 2.0 } => (Some(base.as_ref()), base.as_ref(), 2.0),
            term => (None, term, 1.0),
        };
        let (step, (comparison, size)) = (slope_of.map(|term| self.step(term)), self.comparison(compared));
        let multiple = multiple * size * step.as_ref().map_or(1.0, |(_, size)| *size);
        let Interval { estimate, std_error, lower, upper, .. } = self.coefficient.selective;
        let (target, changes) =
            (self.report.target_of(self.fit), [estimate, lower, upper].map(|x| x * multiple));
        let logarithm = self.report.response.as_ref().and_then(Term::logarithm);
        let as_ratio =
            logarithm.filter(|(_, base)| changes.iter().all(|x| (x * base).abs() < LARGEST_LOG_RATIO));
        let (subject, [change, lower, upper]) = match &as_ratio {
            Some((response, base)) => {
                let error = 100.0 * (changes[0] * base).exp() * base * multiple * std_error;
                let percentages = changes.map(|x| rounded(100.0 * (x * base).exp_m1(), error) + "%");
                (before_the_logarithm(&target, response), percentages)
            }
            None => {
                (target.of(&self.report.settings.response), changes.map(|x| rounded(x, multiple * std_error)))
            }
        };
        let subject = match step {
            Some((step, _)) if as_ratio.is_some() => {
                format!("the factor by which {step} multiplies {subject}")
            }
            Some((step, _)) => format!("what {step} adds to {subject}"),
            None => subject,
        };
        let own = if multiple == 1.0 && as_ratio.is_none() {
            String::new()
        } else {
            format!("; the coefficient itself is {}", rounded(estimate, std_error))
        };
        format!(
            "With the model's other columns held equal, {subject} is {} {} {comparison}{} ({} interval {lower} to {upper}{own}).",
            change.trim_start_matches('-'),
            if estimate < 0.0 { "lower" } else { "higher" },
            self.fit.conditions([self.coefficient]).map_or(String::new(), |at| format!(", where {at}")),
            self.report.confidence(),
        )
    }

    fn other_forms(&self) -> Option<String> {
        let (others, columns) = (self.fit.other_forms(&self.term), names::list_all(self.term.columns()));
        (!others.is_empty()).then(|| {
            format!(
                "That is only part of how the response goes with {columns}: read it with {}.",
                names::list_all(others)
            )
        })
    }
}

/// What a fit to the response's logarithm says of the response itself.
fn before_the_logarithm(target: &Target, response: &str) -> String {
    match target {
        Target::Quantile(_) | Target::Composite(_) => target.of(response),
        Target::Mean => format!("the geometric mean of {response}"),
        Target::HuberMean => format!("the robust geometric mean of {response}"),
    }
}
