//! One coefficient in words: what is compared with what, at which values of the other columns, and in which units.

use super::adjustment::origin;
use super::naming::{capitalised, doubling};
use super::scale::LARGEST_LOG_RATIO;
use crate::model::{Target, Term};
use crate::result::{Coefficient, Fit, Interval, Report, RestsOn};
use crate::text::names;
use crate::text::numbers::{rounded, short};

/// `report` is in the units that are shown.
pub fn sentence(report: &Report, fit: &Fit, coefficient: &Coefficient) -> String {
    let Claim { statement, interval, rescaled, .. } = Claim::new(report, fit, coefficient);
    let opening = report
        .held_equal(fit, coefficient)
        .map_or_else(|| capitalised(&statement), |held| format!("{held}, {statement}"));
    let claim = format!("{opening} ({interval}{rescaled}).");
    let verdict = match (coefficient.selective.contains(0.0), coefficient.naive.contains(0.0)) {
        (false, _) => "The interval leaves out zero, even allowing for selection.",
        (true, true) => "The interval includes zero, so the data do not show that there is an effect.",
        (true, false) => {
            "The interval includes zero. The naive one does not, because it ignores that the column was selected."
        }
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
    let sentences = [
        Some(claim),
        coefficient.rests_on.map(RestsOn::sentence),
        report.unavailable_sentence(fit).filter(|_| coefficient.is_exposure()),
        between,
        other_forms(fit, &coefficient.term()),
        Some(verdict.to_owned()),
        Some(origin(fit, coefficient)),
    ];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

/// The category, product or power with which a term entered, if it was neither selected nor kept.
pub fn brought_by(fit: &Fit, coefficient: &Coefficient) -> Option<String> {
    if coefficient.kept || coefficient.is_selected() {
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
    if siblings.iter().any(|sibling| sibling.is_selected()) {
        return Some(name(coefficient));
    }
    let keys: Vec<String> = siblings.iter().map(|sibling| sibling.term().key()).collect();
    let brings = |other: &&Coefficient| other.term().parts().iter().any(|part| keys.contains(&part.key()));
    Some(fit.coefficients.iter().find(brings).map_or_else(|| "a term that is not shown".to_owned(), name))
}

/// What it is compared with, without the category's name.
pub fn baseline_levels(fit: &Fit, coefficient: &Coefficient) -> Option<String> {
    let (baseline, term) = (fit.baseline_of(coefficient)?, coefficient.term());
    Some(baseline.strip_prefix(&format!("{}=", term.level()?.0)).unwrap_or(&baseline).to_owned())
}

/// What one coefficient says, in parts of a sentence.
pub struct Claim {
    /// "the median of y is 2.5 higher for each unit more of x"
    pub statement: String,
    /// "2.5 higher"
    pub change: String,
    /// "90% interval 2.1 to 2.9 higher"
    pub interval: String,
    /// Gives the coefficient itself, if the change is another number.
    rescaled: String,
}

/// A change in a number that a reader can picture.
fn step(report: &Report, term: &Term) -> String {
    let name = report.name_of(term);
    let is_plural = |unit: &str| unit.ends_with('s') && unit.len() > 2 && !unit.contains('/');
    match (report.argument_of(term), report.units(term), report.unit_of(term)) {
        (Some((argument, _)), ..) => format!("each doubling of {argument}"),
        _ if term.level().is_some() => format!("having {name}"),
        (None, 1.0, None) => format!("each unit more of {name}"),
        (None, 1.0, Some(unit)) if is_plural(unit) => format!("each unit more of {name} ({unit})"),
        (None, units, unit) => format!("every {} {} more of {name}", short(units), unit.unwrap_or("units")),
    }
}

/// Follows "is 2.5 higher".
fn comparison(report: &Report, fit: &Fit, coefficient: &Coefficient, term: &Term) -> String {
    if let Some([low, high]) = report.two_values_of(term) {
        return format!("where {} is {high} than where it is {low}", report.name_of(term));
    }
    let (Term::Level { column, level }, Some(others)) = (term, baseline_levels(fit, coefficient)) else {
        return format!("for {}", step(report, term));
    };
    match report.label_of(column) {
        Some(label) => format!("where {label} is {level} than where it is {others}"),
        None => format!("for {term} than for {column}={others}"),
    }
}

impl Claim {
    /// `report` is in the units that are shown.
    pub fn new(report: &Report, fit: &Fit, coefficient: &Coefficient) -> Self {
        let term = coefficient.term();
        // The slope of a product or a square is a change in another slope.
        let (slope_of, compared, multiple) = match &term {
            Term::Product { left, right } if left.level().is_some() => {
                (Some(right.as_ref()), left.as_ref(), 1.0)
            }
            Term::Product { left, right } => (Some(left.as_ref()), right.as_ref(), 1.0),
            Term::Power { base, exponent: 2.0 } => (Some(base.as_ref()), base.as_ref(), 2.0),
            term => (None, term, 1.0),
        };
        let multiple = multiple * doubling(compared) * slope_of.map_or(1.0, doubling);
        let Interval { estimate, std_error, lower, upper, .. } = coefficient.selective;
        let (target, changes) = (report.target_of(fit), [estimate, lower, upper].map(|x| x * multiple));
        let response = report.response_term();
        let as_ratio = report
            .argument_of(&response)
            .filter(|(_, base)| changes.iter().all(|x| (x * base).abs() < LARGEST_LOG_RATIO));
        let (subject, [change, lower, upper]) = match &as_ratio {
            Some((response, base)) => {
                let error = 100.0 * (changes[0] * base).exp() * base * multiple * std_error;
                let percentages = changes.map(|x| rounded(100.0 * (x * base).exp_m1(), error) + "%");
                (before_the_logarithm(&target, response), percentages)
            }
            None => {
                (target.of(&report.name_of(&response)), changes.map(|x| rounded(x, multiple * std_error)))
            }
        };
        let subject = match slope_of.map(|term| step(report, term)) {
            Some(step) if as_ratio.is_some() => format!("the factor by which {step} multiplies {subject}"),
            Some(step) => format!("what {step} adds to {subject}"),
            None => subject,
        };
        let change = format!(
            "{}{} {}",
            change.trim_start_matches('-'),
            report.unit_of(&response).map_or(String::new(), |unit| format!(" {unit}")),
            if estimate < 0.0 { "lower" } else { "higher" },
        );
        let ends = match (lower.strip_prefix('-'), upper.strip_prefix('-')) {
            (Some(far), Some(near)) => format!("{near} to {far} lower"),
            (Some(below), None) => format!("{below} lower to {upper} higher"),
            (None, _) => format!("{lower} to {upper} higher"),
        };
        let condition =
            fit.conditions(report, [coefficient]).map_or(String::new(), |at| format!(", where {at}"));
        Self {
            statement: format!(
                "{subject} is {change} {}{condition}",
                comparison(report, fit, coefficient, compared)
            ),
            change,
            interval: format!("{} interval {ends}", report.confidence()),
            rescaled: match multiple == 1.0 && as_ratio.is_none() {
                true => String::new(),
                false => format!("; the coefficient itself is {}", rounded(estimate, std_error)),
            },
        }
    }
}

pub fn other_forms(fit: &Fit, term: &Term) -> Option<String> {
    let (others, columns) = (fit.other_forms(term), names::list_all(term.columns()));
    (!others.is_empty()).then(|| {
        format!(
            "That is only part of how the response goes with {columns}: read it with {}.",
            names::list_all(others)
        )
    })
}

/// What a fit to the response's logarithm says of the response itself.
pub fn before_the_logarithm(target: &Target, response: &str) -> String {
    match target {
        Target::Quantile(_) | Target::Composite(_) => target.of(response),
        Target::Mean => format!("the geometric mean of {response}"),
        Target::HuberMean => format!("the robust geometric mean of {response}"),
    }
}
