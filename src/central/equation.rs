//! A fit's equation and its curves, and the columns that the equations read.

use super::estimators::Problem;
use super::estimators::estimates::{Estimates, Selective};
use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Term;
use crate::protocol::{Model, Scores};
use crate::result::{Curve, Equation, Fit, Predictor};
use crate::stats::factor::{Factor, block};
use crate::stats::order_statistics::range;
use crate::stats::{embed, pick};
use crate::text::names;
use crate::text::numbers::{power_of_ten, short, to_step};

/// A curve is drawn from this share of the rows to as far from the other end.
const OUTSIDE_A_CURVE: f64 = 0.025;

/// For each term that was set aside, the change of the slopes that moves it and no fitted value.
fn unseen(problem: Problem, selective: &Selective) -> Vec<Vec<f64>> {
    let (size, information) = (problem.size(), problem.information());
    let change = |(aside, of): &(usize, Vec<usize>)| {
        let mut change = embed(
            &Factor::new(&block(&information, of)).solve(&pick(information.column(*aside).as_slice(), of)),
            of,
            size,
        );
        change[*aside] = -1.0;
        change
    };
    let without_estimate = selective.free.iter().filter(|j| selective.estimates.of(&[(**j, 1.0)]).is_none());
    selective
        .set_aside
        .iter()
        .map(change)
        .chain(without_estimate.map(|j| embed(&[1.0], &[*j], size)))
        .collect()
}

/// `None` unless something is to be worked out from it. `tested` has the covariance that suits several slopes at once.
pub fn equation(problem: Problem, selective: &Selective, tested: &Estimates) -> Option<Equation> {
    let Problem { model, fit, .. } = problem;
    let (settings, places) = (&model.plan.settings, model.wanted(fit));
    if !settings.centiles && model.plan.derived.is_empty() {
        return None;
    }
    let all = model.plan_with_knots().terms();
    let terms: Vec<Term> = places.iter().map(|j| all[model.terms[fit][*j]].clone()).collect();
    let has_product = terms.iter().any(|term| matches!(term, Term::Product { .. }));
    let is_wanted = settings.centiles
        || terms.iter().any(Term::has_spline)
        || (has_product && !settings.exposures().is_empty());
    let freedom: Vec<Option<f64>> =
        places.iter().map(|j| selective.estimates.freedom_of(&[(*j, 1.0)])).collect();
    is_wanted.then(|| Equation {
        slopes: pick(selective.estimates.beta.as_slice(), &places),
        covariance: crate::protocol::Matrix(block(&tested.covariance, &places)).into(),
        degrees_of_freedom: if freedom.iter().any(Option::is_some) { freedom } else { Vec::new() },
        unseen: unseen(problem, selective).iter().map(|own| pick(own, &places)).collect(),
        terms,
        intercepts: Vec::new(),
    })
}

/// The splines in a fit's `equation`.
pub fn curves(model: &Model, equation: &Equation) -> Vec<Curve> {
    let (plan, variables) = (&model.plan, model.plan.variables());
    let (exposed, kept) = (plan.exposed(), plan.kept());
    let curve = |piece: &Term| {
        let Term::Spline { base, knots, piece: 1, .. } = piece else { return None };
        let column = base.to_string();
        let forms: Vec<Term> =
            equation.terms.iter().filter(|own| own.reads(&column)).map(Term::whole).collect();
        let keys: Vec<String> =
            forms.iter().flat_map(|own| own.parts().into_iter().chain([own])).map(Term::key).collect();
        let held = || variables.iter().filter(|own| keys.contains(&own.term.key()));
        Some(Curve {
            knots: knots.clone(),
            holds: held().map(|own| own.term.to_string()).collect(),
            is_exposure: held().any(|own| exposed[own.positions.start]),
            kept: held().any(|own| own.term.key() == piece.whole().key() && kept[own.positions.start]),
            column,
        })
    };
    equation.terms.iter().filter_map(curve).collect()
}

/// From the percentiles of round 1, if the column has a spline.
fn range_of_curve(model: &Model, column: &str) -> Option<[f64; 3]> {
    let place = model.plan.splines().position(|own| own.reads(column))?;
    let pooled = model.plan.pooled(&model.selections, place)?;
    // The pooled tails are guessed, and must not take a curve beyond all that the sites told.
    let told = model.selections.iter().flat_map(|own| own.percentiles[place].points()).map(|own| own.1);
    let (low, high) = range(&told.collect::<Vec<_>>());
    let range =
        [OUTSIDE_A_CURVE, 0.5, 1.0 - OUTSIDE_A_CURVE].map(|share| pooled.quantile(share).clamp(low, high));
    let step = power_of_ten((pooled.quantile(0.75) - pooled.quantile(0.25)) / 5.0);
    Some(range.map(|own| to_step(own, step)))
}

/// A warning if a given knot, other than the outer two, has hardly any rows on one side.
pub fn stray_knots(model: &Model, curve: &Curve) -> Option<Diagnostic> {
    let [low, _, high] =
        range_of_curve(model, &curve.column).filter(|_| !model.knots.contains_key(&curve.column))?;
    let inner = curve.knots.get(1..curve.knots.len().checked_sub(1)?)?;
    let is_stray = inner.iter().any(|knot| !(low..=high).contains(knot));
    is_stray.then(|| catalog::knots_outside_the_data(&curve.column, &short(low), &short(high)))
}

pub fn predictors(model: &Model, fits: &[Fit], scores: &[&Scores]) -> Vec<Predictor> {
    let terms = fits.iter().filter_map(|fit| fit.equation.as_ref()).flat_map(|own| &own.terms);
    let predictor = |column: String| {
        let described = model.plan.described(&column);
        let (reference, mut levels) = (described.compared_with(&model.plan.settings), described.levels);
        levels.get_mut(..=reference).into_iter().for_each(|first| first.rotate_right(1));
        let (of_curve, of_sites) =
            (range_of_curve(model, &column), super::centiles::range(model, scores, &column));
        // The sites' own ends reach further, and the pooled median is the better middle.
        let both =
            of_curve.zip(of_sites).map(|(own, [low, _, high])| [low.min(own[0]), own[1], high.max(own[2])]);
        let ranges = super::centiles::ranges(scores, &column);
        Predictor { range: both.or(of_curve).or(of_sites), ranges, column, levels }
    };
    names::distinct(terms.flat_map(Term::columns).map(str::to_owned)).into_iter().map(predictor).collect()
}
