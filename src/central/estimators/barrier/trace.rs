//! The solver's path for one column, for the lesson to draw.

use super::constraint::Constraint;
use super::likelihood::Likelihood;
use super::{applies_to, maximise, terms_of};
use crate::central::estimators::Problem;
use crate::central::estimators::sample::Sample;
use crate::model::Method;
use crate::protocol::{Model, Summary};
use serde::Serialize;

/// The barrier is drawn from this many points.
const POINTS: usize = 120;
/// A step that moves no further than this many standard errors cannot be seen.
const VISIBLE: f64 = 1e-3;

/// A site's statistic is measured from its observed value, in standard errors.
#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct BarrierTrace {
    column: String,
    /// The ends of the axis on which the statistics are drawn.
    axis: [f64; 2],
    sites: Vec<Walls>,
    /// The first is the estimate that ignores selection, and the last is the maximum.
    steps: Vec<Step>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Walls {
    site: String,
    selected: bool,
    /// Beyond these, the site would have decided otherwise. `None` where there is no wall on that side.
    walls: [Option<f64>; 2],
    /// Points (statistic, barrier) between the walls.
    barrier: Vec<[f64; 2]>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
struct Step {
    estimate: f64,
    /// For each site: where its statistic is expected at these slopes, and where the barrier holds it.
    statistics: Vec<[f64; 2]>,
}

/// Where one site's statistic for the column is: its sample, its constraint there, and its row in that.
struct Place<'a> {
    sample: usize,
    index: usize,
    constraint: &'a Constraint,
    row: usize,
}

impl BarrierTrace {
    /// For the column whose estimate the solver moves furthest. `None` if no column has a wall.
    pub fn new(model: &Model, summaries: &[&Summary]) -> Option<Self> {
        let samples = Sample::all(model, 0, summaries, &[]);
        let problem = Some(Problem { model, fit: 0, samples: &samples })
            .filter(|_| applies_to(model) && model.plan.settings.method == Method::Robust)?;
        let (terms, wanted) = (terms_of(problem), problem.wanted());
        let places = |column: usize| -> Vec<Place> {
            let of_sample = |(sample, term): (usize, _)| Place::find(sample, term, column);
            terms.iter().enumerate().filter_map(of_sample).collect()
        };
        let mut path = Vec::new();
        let end = maximise(&terms, &wanted, problem.size(), &mut |at| path.push(at.beta.clone())).ok()?;
        let error = |j: usize| end.estimates.covariance[(j, j)].sqrt();
        let moved = |j: usize| (end.estimates.beta[j] - path[0][j]).abs() / error(j);
        let walled = end.free.iter().copied().filter(|j| !places(*j).is_empty());
        let column = walled.max_by(|a, b| moved(*a).total_cmp(&moved(*b)))?;
        let places = places(column);

        path.dedup_by(|next, last| (next[column] - last[column]).abs() < VISIBLE * error(column));
        let step = |beta| {
            let at = Likelihood::new(&terms, beta).ok()?;
            Some(Step {
                estimate: at.beta[column],
                statistics: places.iter().map(|own| own.at(&at)).collect(),
            })
        };
        let steps: Vec<Step> = path.into_iter().map(step).collect::<Option<_>>()?;
        let walls = places.iter().flat_map(Place::walls).flatten();
        let shown = steps.iter().flat_map(|step| step.statistics.iter().flatten().copied()).chain(walls);
        let axis = shown.fold([-1.0, 1.0], |[low, high]: [f64; 2], x| [low.min(x - 1.0), high.max(x + 1.0)]);
        let site = |place: &Place| {
            let sample = &problem.samples[place.sample];
            let selected = sample.active.as_ref().is_some_and(|own| own.columns.contains(&column));
            Walls { site: sample.site.to_owned(), selected, walls: place.walls(), barrier: place.curve(axis) }
        };
        let name = model.plan.term_names().swap_remove(model.terms[0][column]);
        Some(Self { column: name, axis, sites: places.iter().map(site).collect(), steps })
    }
}

impl<'a> Place<'a> {
    fn find(sample: usize, term: &'a super::Term, column: usize) -> Option<Self> {
        let place = |(index, constraint): (usize, &'a Constraint)| {
            let row = constraint.columns.iter().position(|own| *own == column)?;
            Some(Self { sample, index, constraint, row })
        };
        let place = term.event.as_ref()?.constraints.iter().enumerate().find_map(place)?;
        (place.walls() != [None, None]).then_some(place)
    }

    fn walls(&self) -> [Option<f64>; 2] {
        let barrier = self.constraint.barriers[self.row];
        [-barrier.slack[0], barrier.slack[1]].map(|wall| wall.is_finite().then_some(wall / barrier.scale))
    }

    fn curve(&self, axis: [f64; 2]) -> Vec<[f64; 2]> {
        let (barrier, [below, above]) = (self.constraint.barriers[self.row], self.walls());
        let (low, high) = (below.unwrap_or(axis[0]), above.unwrap_or(axis[1]));
        let point = |k: usize| {
            // Closer together near the ends, where the barrier is steep.
            let along = (1.0 - (std::f64::consts::PI * k as f64 / POINTS as f64).cos()) / 2.0;
            let x = low + (high - low) * along;
            Some([x, barrier.value(x * barrier.scale)?])
        };
        (1..POINTS).filter_map(point).collect()
    }

    fn at(&self, likelihood: &Likelihood) -> [f64; 2] {
        let shifts = likelihood.shifts(self.sample, self.index);
        shifts.map(|own| own[self.row] / self.constraint.barriers[self.row].scale)
    }
}
