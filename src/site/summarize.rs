//! Round 3: one sample's estimate on the model, with its information, in the data's own units.

use super::prepare::Sample;
use super::select::{self, Choice};
use super::{Rules, covariance, density, refit};
use crate::error::Result;
use crate::protocol::{Matrix, Method, Part, Plan};
use crate::solve::design::Design;
use crate::solve::factor::{Factor, block};
use crate::solve::kernels::{moments, sandwich, squared_row_norms};
use crate::solve::quantile::Start;
use crate::solve::{approach, lasso, pick};
use nalgebra::DMatrix;

/// The rows that may be reported on, and the model's columns that are independent on them.
pub struct Basis {
    pub design: Design,
    /// Positions in the sample.
    rows: Vec<usize>,
    /// Positions in the model.
    columns: Vec<usize>,
    /// The Gram matrix of [1, X], and its factor.
    pub gram: DMatrix<f64>,
    pub factor: Factor,
    pub leverage: Vec<f64>,
    /// Turns slopes on the whole model into the slopes on `columns` that give the same fit here.
    reduction: DMatrix<f64>,
}

impl Basis {
    fn new(sample: &Sample, terms: &[usize], rules: Rules) -> Result<Self> {
        let whole = sample.design.with_columns(terms);
        let mut rows: Vec<usize> = (0..whole.height()).collect();
        loop {
            rules.allow_model(terms.len(), rows.len())?;
            let design = whole.with_rows(&rows);
            let gram = design.gram(None);
            let factor = Factor::new(&gram);
            let root = factor.inverse_root().transpose();
            let leverage: Vec<f64> =
                design.blocks().flat_map(|(_, block)| squared_row_norms(&block, &root)).collect();
            let limit = rules.leverage_limit();
            if leverage.iter().any(|leverage| *leverage >= limit) {
                rows = rows
                    .into_iter()
                    .zip(leverage)
                    .filter(|(_, leverage)| *leverage < limit)
                    .map(|(row, _)| row)
                    .collect();
                continue;
            }
            let columns: Vec<usize> = factor.kept()[1..].iter().map(|j| j - 1).collect();
            let mut reduction =
                DMatrix::from_fn(columns.len(), terms.len(), |i, j| f64::from(columns[i] == j));
            for skipped in factor.skipped() {
                let weights = pick(&factor.recipe(&gram, skipped), &factor.kept()[1..]);
                reduction.column_mut(skipped - 1).copy_from_slice(&weights);
            }
            let gram = block(&gram, factor.kept());
            let design = design.with_columns(&columns);
            return Ok(Self { design, rows, columns, factor: Factor::new(&gram), gram, leverage, reduction });
        }
    }
}

/// A fit on the basis, in standard units.
struct Fitted {
    slopes: Vec<f64>,
    covariance: Option<DMatrix<f64>>,
    noise: f64,
    tied: bool,
}

/// `choice` is what these rows selected, or `None` if they were held.
pub fn part(
    sample: &Sample,
    choice: Option<&Choice>,
    terms: &[usize],
    plan: &Plan,
    levels: &[f64],
    rules: Rules,
) -> Result<Part> {
    select::check_tails(sample.design.height(), levels)?;
    let basis = Basis::new(sample, terms, rules)?;
    let response = pick(&sample.response, &basis.rows);
    let fitted = match (plan.settings.method, levels) {
        (Method::Robust, []) => {
            let fit = refit::least_squares(&basis.design, &basis.factor, &response).unless_exact()?;
            let covariance = Some(covariance::of_least_squares(&basis, &fit));
            Fitted { slopes: fit.slopes, covariance, noise: fit.noise, tied: false }
        }
        (Method::Robust, _) => {
            let start = choice.map(|choice| pick(&pick(&choice.surrogate.pilot, terms), &basis.columns));
            let start = match levels {
                &[tau] => approach::closer(&basis.design, &basis.factor, &response, tau, start),
                _ => start.map(Start::rough),
            };
            let mut fit = refit::quantiles(&basis.design, &response, levels, start)?;
            refit::share_tied_scores(&basis.design, &mut fit);
            let density = density::summed(&fit, levels, plan.settings.bandwidth)?;
            let covariance =
                Some(covariance::of_quantiles(&basis, &fit, levels, density, plan.settings.bandwidth));
            let noise = density::score_deviation(levels) / density;
            Fitted { tied: density::is_tied(&fit, &response, levels), slopes: fit.slopes, covariance, noise }
        }
        (Method::Paper, _) => {
            let own = choice.is_none().then(|| select::surrogate(sample, plan, levels, rules)).transpose()?;
            let surrogate = own
                .iter()
                .chain(choice.map(|choice| &choice.surrogate))
                .next()
                .ok_or_else(density::exact_fit)?;
            let fit =
                refit::least_squares(&basis.design, &basis.factor, &pick(&surrogate.response, &basis.rows));
            let noise = if levels.is_empty() { fit.noise.max(density::ON_THE_FIT) } else { surrogate.noise };
            Fitted { slopes: fit.slopes, covariance: None, noise, tied: surrogate.tied }
        }
    };
    Ok(in_own_units(fitted, &basis, sample, choice, terms, plan))
}

/// The slack of each term that was passed over, in standard errors of its subgradient.
fn margins(choice: &Choice, basis: &Basis, terms: &[usize]) -> Vec<Option<[f64; 2]>> {
    // Positions in the Gram matrix, whose first column is the intercept.
    let (mut fitted, passed_over): (Vec<usize>, Vec<usize>) =
        (1..=basis.columns.len()).partition(|i| choice.selected.contains(&terms[basis.columns[i - 1]]));
    fitted.insert(0, 0);
    let (first, order) = (fitted.len(), [fitted, passed_over].concat());
    let factor = Factor::of_block(&basis.gram, &order);
    let mut margins = vec![None; terms.len()];
    for &place in factor.kept().iter().filter(|place| **place >= first) {
        let j = basis.columns[order[place] - 1];
        let error = choice.surrogate.noise * factor.spread_after(first, place);
        margins[j] = Some(choice.slack[terms[j]].map(|slack| slack.max(0.0) / error))
            .filter(|margins| margins[0].is_finite());
    }
    margins
}

fn in_own_units(
    fitted: Fitted,
    basis: &Basis,
    sample: &Sample,
    choice: Option<&Choice>,
    terms: &[usize],
    plan: &Plan,
) -> Part {
    // A slope in own units, times this, is the slope in standard units.
    let to_standard = |term: usize| sample.design.features()[term].scale / sample.response_unit;
    let (mut reduction, mut embedding) =
        (basis.reduction.clone(), DMatrix::zeros(basis.columns.len(), terms.len()));
    let mut estimate = vec![0.0; terms.len()];
    for (j, &term) in terms.iter().enumerate() {
        reduction.column_mut(j).scale_mut(to_standard(term));
    }
    for (i, &j) in basis.columns.iter().enumerate() {
        embedding[(i, j)] = 1.0 / to_standard(terms[j]);
        estimate[j] = fitted.slopes[i] * embedding[(i, j)];
    }
    let selected = choice.iter().flat_map(|choice| choice.selected.iter().zip(&choice.lasso));
    let response_scale = (plan.settings.method == Method::Paper).then(|| {
        let ((sum, squares, _), rows) = (moments(&sample.response, 0.0), sample.response.len() as f64);
        sample.response_unit * (squares / rows - (sum / rows).powi(2)).sqrt()
    });
    Part {
        held: choice.is_none(),
        // Not the basis's rows: the difference would count the rows of a rare level.
        rows: sample.design.height(),
        estimate,
        information: Matrix(sandwich(&reduction, &(lasso::centred(&basis.gram) / fitted.noise.powi(2)))),
        covariance: fitted.covariance.map(|covariance| Matrix(sandwich(&embedding, &covariance))),
        lasso: selected.map(|(term, slope)| slope / to_standard(*term)).collect(),
        margins: choice
            .filter(|_| plan.settings.method == Method::Robust)
            .map_or(Vec::new(), |choice| margins(choice, basis, terms)),
        noise: fitted.noise * sample.response_unit,
        response_scale,
        tied: fitted.tied,
    }
}
