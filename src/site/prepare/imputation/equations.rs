//! The chained equations: which columns are drawn, in what order, and what each is predicted from.

use super::impossible::{Impossible, Levels};
use super::variable::{Variable, fences};
use super::{Form, Order, Random, lone_donors};
use crate::stats::design::{Design, Values};
use crate::stats::distributions::normal_quantile;
use crate::stats::kernels::{column, dot, gram};
use crate::stats::pick;
use crate::stats::sampling::{Clusters, Sampling};
use nalgebra::DMatrix;
use std::ops::Range;
use std::sync::Arc;

/// Beside the model's terms, an equation has so many that go most closely with its column, and with the response.
const CLOSEST: usize = 10;
/// Those are looked for among at most so many terms.
const MOST_PREDICTORS: usize = 300;
/// A correlation is of no help below this size, or within this many standard errors of zero.
const LEAST_CORRELATION: f64 = 0.1;
const LEAST_SCORE: f64 = 3.0;
/// The response's column among the predictors. The intercept's comes before it.
pub const RESPONSE: usize = 1;

pub struct Equations {
    /// By source, with a middle value in the gaps. Empty for a column that plays no part.
    pub values: Vec<Vec<f64>>,
    /// The predictors at the start. Those that never change come first, and then the `terms`.
    pub cells: DMatrix<f64>,
    pub gram: DMatrix<f64>,
    pub terms: Vec<Standardised>,
    /// The columns of the model's terms.
    pub of_model: Range<usize>,
    /// The fewest gaps first.
    pub targets: Vec<Target>,
    pub clusters: Option<Clusters>,
    pub weights: Option<Vec<f64>>,
    pub min_rows: usize,
}

pub struct Standardised {
    pub form: Form,
    centre: f64,
    factor: f64,
}

pub struct Target {
    pub source: usize,
    pub variable: Variable,
    /// These three are columns of the predictors.
    pub predictors: Vec<usize>,
    /// The first sweep does without those that often lack a value in the same rows, and have not been drawn yet.
    pub first_predictors: Vec<usize>,
    pub made_from_it: Vec<usize>,
    pub impossible: Impossible,
}

impl Standardised {
    pub fn value(&self, cell: &impl Fn(usize) -> f64) -> f64 {
        (self.form.value(cell) - self.centre) * self.factor
    }
}

/// The values with mean 0 and variance 1, their mean, and the factor. A constant becomes zero.
pub fn standardised(mut values: Vec<f64>) -> (Vec<f64>, f64, f64) {
    let centre = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= centre);
    let scale = (dot(&values, &values) / values.len() as f64).sqrt();
    let factor = if scale > (1e-12 * centre.abs()).max(1e-100) { 1.0 / scale } else { 0.0 };
    values.iter_mut().for_each(|value| *value *= factor);
    (values, centre, factor)
}

/// The places of the largest `sums` of products of standardised columns, the largest first.
fn largest(sums: &[f64], rows: usize, most: usize) -> Vec<usize> {
    let mut places: Vec<usize> = (0..sums.len()).collect();
    // Rounded, so that copies keep their order whatever the last digits are.
    places.sort_by_key(|j| -(1e9 * sums[*j].abs() / rows as f64) as i64);
    places.truncate(most);
    places
}

/// The same, of those that could be of help.
pub fn closest(sums: &[f64], rows: usize, most: usize) -> Vec<usize> {
    let least = (LEAST_CORRELATION * rows as f64).max(LEAST_SCORE * (rows as f64).sqrt());
    largest(sums, rows, most).into_iter().filter(|j| sums[*j].abs() > least).collect()
}

/// The normal scores of the ranks of values that ascend.
fn normal_scores(values: &[f64]) -> Vec<f64> {
    let mut scores = Vec::with_capacity(values.len());
    for tied in values.chunk_by(|a, b| a == b) {
        let rank = scores.len() as f64 + tied.len() as f64 / 2.0;
        scores.resize(scores.len() + tied.len(), normal_quantile(rank / values.len() as f64));
    }
    scores
}

/// The predictors that have no gaps. The `rows` ascend by the response.
fn fixed_predictors(order: &Order, rows: &[usize], clusters: Option<&Clusters>) -> Vec<Vec<f64>> {
    let mut response = pick(&order.frame.response, rows);
    let [low, _, high] = fences(&response, &(0..rows.len()).collect::<Vec<_>>(), clusters, order.min_rows);
    let scores = normal_scores(&response);
    response.iter_mut().for_each(|y| *y = y.clamp(low, high));
    let mut all = vec![response, scores.clone()];
    if let Some(clusters) = clusters {
        let (sums, sizes) = (clusters.sums(scores.iter().copied()), clusters.sizes());
        all.push(clusters.of_row.iter().map(|own| sums[*own] / sizes[*own]).collect());
    }
    if let Some(weights) = &order.frame.sampling.weights {
        let (logs, ..) = standardised(rows.iter().map(|row| libm::log(weights[*row])).collect());
        all.extend([logs.iter().zip(&scores).map(|(a, b)| a * b).collect(), logs]);
    }
    [vec![1.0; rows.len()]].into_iter().chain(all.into_iter().map(|values| standardised(values).0)).collect()
}

impl Equations {
    pub fn new(order: &Order, rows: &[usize], random: &mut Random) -> Self {
        let (sources, clusters) = (&order.frame.sources, order.frame.sampling.clusters_at(rows));
        let (mut values, mut drawn) = (vec![Vec::new(); sources.columns.len()], Vec::new());
        let mut levels = Vec::new();
        for source in sources.behind(order.terms) {
            let variable = Variable::new(&sources.columns[source], rows, clusters.as_ref(), order, random);
            values[source] = variable.values.clone();
            levels.extend(order.is_summarised.then(|| Levels::of(source, &variable)).flatten());
            drawn.extend((!variable.filled_rows().is_empty()).then_some((source, variable)));
        }
        drawn.sort_by_key(|(_, variable)| variable.gaps.len());
        let of_term = |term: usize| {
            let value = |row: usize| sources.forms[term].value(&|source| values[source][row]);
            standardised((0..rows.len()).map(value).collect())
        };

        let mut columns = fixed_predictors(order, rows, clusters.as_ref());
        let others: Vec<usize> =
            order.terms.iter().copied().filter(|own| !order.model.contains(own)).collect();
        let sums: Vec<f64> =
            others.iter().map(|term| dot(&of_term(*term).0, &columns[RESPONSE + 1])).collect();
        let others = pick(&others, &largest(&sums, rows.len(), MOST_PREDICTORS));
        let (first, mut terms) = (columns.len(), Vec::new());
        for term in order.model.iter().chain(&others) {
            let (values, centre, factor) = of_term(*term);
            terms.push(Standardised { form: sources.forms[*term].clone(), centre, factor });
            columns.push(values);
        }
        let always = first + order.model.len() + closest(&sums, rows.len(), CLOSEST).len();
        let cells = DMatrix::from_vec(rows.len(), columns.len(), columns.concat());

        let mut own_terms = vec![Vec::new(); sources.columns.len()];
        for term in order.terms {
            own_terms[sources.forms[*term].sources()[0]].push(*term);
        }
        let mut equations = Self {
            values: Vec::new(),
            gram: gram(&cells),
            cells,
            terms,
            of_model: first..first + order.model.len(),
            weights: order.frame.sampling.weights.as_ref().map(|all| pick(all, rows)),
            targets: Vec::new(),
            clusters,
            min_rows: order.min_rows,
        };
        for (source, variable) in drawn.into_iter().rev() {
            let own = own_terms[source].iter().map(|term| of_term(*term).0);
            let mut target = equations.target(source, variable, own, always);
            target.impossible = Impossible::for_column(source, &levels);
            if order.is_summarised && order.min_rows > 1 {
                equations.hide_lone_donors(&mut target);
            }
            equations.targets.push(target);
        }
        equations.targets.reverse();
        Self { values, ..equations }
    }

    fn hide_lone_donors(&self, Target { variable, predictors, .. }: &mut Target) {
        let terms = predictors.iter().filter(|j| **j >= self.of_model.start);
        let terms: Vec<Values> =
            terms.map(|j| Values::Numbers(Arc::new(column(&self.cells, *j).to_vec()))).collect();
        let sampling =
            Sampling { weights: None, clusters: self.clusters.as_ref().map(|own| own.of_row.clone()) };
        let rows = self.cells.nrows();
        let design = Design::new(&terms, rows, (0..rows).collect()).sampled(Arc::new(sampling));
        while let found = lone_donors::find(&design, variable, self.min_rows)
            && !found.is_empty()
        {
            variable.hide(&found);
        }
    }

    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// The term in that `column` of the predictors.
    pub fn term(&self, column: usize) -> &Standardised {
        &self.terms[column - self.of_model.start]
    }

    /// The `targets` so far are those that are drawn later. `own` are the column's terms, and the first `always`
    /// predictors are in every equation.
    fn target(
        &self,
        source: usize,
        variable: Variable,
        own: impl Iterator<Item = Vec<f64>>,
        always: usize,
    ) -> Target {
        let (rows, width) = self.cells.shape();
        let made_from_it: Vec<usize> =
            (self.of_model.start..width).filter(|j| self.term(*j).form.sources().contains(&source)).collect();
        let mut sums = vec![0.0_f64; width];
        for values in own {
            for j in (always..width).filter(|j| !made_from_it.contains(j)) {
                sums[j] = sums[j].max(dot(&values, column(&self.cells, j)).abs());
            }
        }
        let mut predictors: Vec<usize> = (0..always).filter(|j| !made_from_it.contains(j)).collect();
        predictors.extend(closest(&sums, rows, CLOSEST));
        predictors.truncate((variable.donors.len() / 2).max(1));
        let overlaps = |later: &&Target| {
            let shared = variable.gaps.iter().filter(|row| later.variable.gaps.binary_search(row).is_ok());
            later.made_from_it.iter().any(|j| predictors.contains(j))
                && 4 * shared.count() > variable.gaps.len()
        };
        let undrawn: Vec<&usize> =
            self.targets.iter().filter(overlaps).flat_map(|own| &own.made_from_it).collect();
        Target {
            first_predictors: predictors.iter().copied().filter(|j| !undrawn.contains(&j)).collect(),
            source,
            variable,
            predictors,
            made_from_it,
            impossible: Impossible::default(),
        }
    }
}
