//! What the sites' sums of squares show when they are laid side by side: other units at one site, and a central file
//! that holds the sites' own rows. The summaries carry these already, so nothing more leaves a site.

use crate::diagnostic::{Control, Diagnostic, catalog};
use crate::model::Term;
use crate::stats::distributions::chi_squared_tail;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::{dot, minus, sandwich, times};
use crate::stats::order_statistics::quantile;

use crate::protocol::{Model, Scores, Summary};
use nalgebra::DMatrix;

/// A site's spread is not this many times the others' by nature.
const FAR_APART: f64 = 6.0;
/// Nearer than that, the ratio must be that of two common units, such as pounds and kilograms, to within `NEAR`.
const CONVERSIONS: [f64; 6] = [1.8, 2.2, 2.54, 3.28, 3.79, 4.18];
const NEAR: f64 = 1.15;
/// Fewer rows tell too little of a spread.
const FEWEST_ROWS: f64 = 20.0;
/// Independent samples are taken to agree this well too rarely.
const TOO_CLOSE: f64 = 1e-4;

/// One machine's rows, or several machines'.
#[derive(Clone)]
struct Scatter<'a> {
    site: &'a str,
    is_central: bool,
    rows: f64,
    /// Σ (x − x̄)(x − x̄)ᵀ
    squares: DMatrix<f64>,
    /// J and J·β̂
    information: DMatrix<f64>,
    weighted_slopes: Vec<f64>,
    /// Σ n·σ̂
    errors: f64,
}

impl<'a> Scatter<'a> {
    fn of(summary: &'a Summary, model: &Model, fit: usize) -> Option<Self> {
        let parts = summary.fits[fit].parts.iter().map(|part| Self {
            site: &summary.site,
            is_central: model.selection_of(&summary.site).is_none(),
            rows: part.rows as f64,
            squares: &part.information.0 * part.error_scale.powi(2),
            information: part.information.0.clone(),
            weighted_slopes: times(&part.information.0, &part.estimate),
            errors: part.rows as f64 * part.error_scale,
        });
        parts.reduce(|sum, part| sum.plus(&part))
    }

    fn plus(mut self, other: &Self) -> Self {
        (self.rows, self.errors) = (self.rows + other.rows, self.errors + other.errors);
        self.squares += &other.squares;
        self.information += &other.information;
        crate::stats::kernels::add_scaled(&mut self.weighted_slopes, 1.0, &other.weighted_slopes);
        self
    }

    fn sum<'b>(mut all: impl Iterator<Item = &'b Self>) -> Option<Self>
    where
        'a: 'b,
    {
        let first = all.next()?.clone();
        Some(all.fold(first, Self::plus))
    }

    fn slopes(&self) -> Vec<f64> {
        Factor::new(&self.information).solve(&self.weighted_slopes)
    }
}

/// For each column of numbers in a model, the power of ten that is near its standard deviation, unless that is 1.
pub fn increments(model: &Model, summaries: &[&Summary]) -> std::collections::BTreeMap<String, f64> {
    let (all, mut increments) = (model.plan.terms(), std::collections::BTreeMap::new());
    for (fit, terms) in model.terms.iter().enumerate() {
        let parts = || summaries.iter().flat_map(|summary| &summary.fits[fit].parts);
        let rows = parts().map(|part| part.rows as f64).sum::<f64>();
        for (j, term) in terms.iter().enumerate() {
            let Term::Column { column } = &all[*term] else { continue };
            let squares =
                parts().map(|part| part.information.0[(j, j)] * part.error_scale.powi(2)).sum::<f64>();
            let spread = (squares / rows).sqrt();
            // A column of 0 and 1 must stay per unit, even if few rows have the 1.
            if (1e-12..0.02).contains(&spread) || (5.0..1e12).contains(&spread) {
                increments.insert(column.clone(), crate::text::numbers::power_of_ten(2.0 * spread));
            }
        }
    }
    increments
}

pub fn warnings(model: &Model, summaries: &[&Summary], scores: &[&Scores]) -> Vec<Diagnostic> {
    let (all, mut warnings, mut named) = (model.plan.terms(), Vec::new(), Vec::new());
    let mut pooled = None;
    // A code for missing spreads a column too, and has its own warning.
    let has_codes = |name: &str| {
        model
            .plan
            .warnings
            .iter()
            .any(|own| own.column.as_deref() == Some(name) && own.fix(Control::Missing).is_some())
    };
    for (fit, terms) in model.terms.iter().enumerate() {
        let machines: Vec<Scatter> =
            summaries.iter().filter_map(|own| Scatter::of(own, model, fit)).collect();
        // The spread of a column with a long tail rests on a few rows, which only round 4 tells.
        let error = |j: usize| {
            let rows =
                scores.iter().filter_map(|own| own.fits[fit].effective_rows.get(j)).filter(|rows| **rows > 0);
            rows.min().map_or(0.0, |rows| (0.5 / *rows as f64).sqrt().min(FAR_APART.ln() / 5.0))
        };
        let numeric =
            |j: usize| if let Term::Column { column } = &all[terms[j]] { Some((j, column)) } else { None };
        let columns: Vec<(usize, &String)> = (0..terms.len()).filter_map(numeric).collect();
        let response =
            (model.plan.response.is_none() && fit == 0).then_some((None, &model.plan.settings.response));
        for (j, name) in columns.iter().map(|(j, name)| (Some(*j), *name)).chain(response) {
            if let Some(warning) = (!named.contains(&name) && !has_codes(name))
                .then(|| other_units(name, j, &machines, j.map_or(0.0, error)))
                .flatten()
            {
                warnings.push(warning);
                named.push(name);
            }
        }
        pooled = pooled
            .or_else(|| central_is_pooled(&machines, &columns.iter().map(|(j, _)| *j).collect::<Vec<_>>()));
    }
    warnings.extend(pooled);
    warnings
}

/// `column` is its place in the model, or `None` for the response, whose errors then stand for it.
/// `error` is the standard error of the logarithm of a ratio of spreads, or 0 if it is not known.
fn other_units(name: &str, column: Option<usize>, machines: &[Scatter], error: f64) -> Option<Diagnostic> {
    let spread =
        |own: &Scatter| column.map_or(own.errors / own.rows, |j| (own.squares[(j, j)] / own.rows).sqrt());
    let machines: Vec<&Scatter> =
        machines.iter().filter(|own| own.rows >= FEWEST_ROWS && spread(own) > 0.0).collect();
    let logs: Vec<f64> = machines.iter().map(|own| spread(own).ln()).collect();
    // With as many on either side, the first machine's side stands for the usual.
    let usual = quantile(&[&logs, logs.get(..1 - logs.len() % 2)?].concat(), 0.5);
    let (apart, rest): (Vec<usize>, Vec<usize>) =
        (0..logs.len()).partition(|k| (logs[*k] - usual).abs() > 1.5f64.ln());
    let scatter = rest.iter().map(|k| (logs[*k] - usual).abs()).fold(0.0, f64::max);
    let others = (!apart.is_empty()).then(|| Scatter::sum(rest.iter().map(|k| machines[*k]))).flatten()?;
    let usual = spread(&others).ln();
    let has_other_units = |k: &usize| {
        let (gap, ratio) = ((logs[*k] - usual).abs(), (logs[*k] - usual).exp());
        let [as_given, rescaled] = [1.0, ratio].map(|ratio| slope_gap(machines[*k], &others, column, ratio));
        let is_conversion = CONVERSIONS.iter().any(|own| (gap - own.ln()).abs() < NEAR.ln());
        // The slopes often tell other units from other people. Where they cannot, the rest must agree closely.
        let stands_out = rest.len() > 1
            && 8.0 * scatter < gap
            && gap > 2f64.ln()
            && column.is_some()
            && rescaled < as_given + 1.0;
        rescaled < as_given + 4.0
            && gap > 5.0 * error
            && (gap > FAR_APART.ln()
                || (is_conversion && stands_out)
                || ((is_conversion || gap > 3f64.ln()) && rescaled + 9.0 < as_given))
    };
    let apart: Vec<usize> = apart.into_iter().filter(has_other_units).collect();
    let gap = logs[*apart.first()?] - usual;
    let ratio = crate::text::numbers::rounded(gap.abs().exp(), gap.abs().exp());
    let sites: Vec<&str> = apart.iter().map(|k| machines[*k].site).collect();
    Some(catalog::other_units(name, &sites, &ratio, gap > 0.0, column.is_none()))
}

/// The χ² of a site's slopes against the `others`', once its column or response is divided by `ratio`.
fn slope_gap(site: &Scatter, others: &Scatter, column: Option<usize>, ratio: f64) -> f64 {
    let [own, rest] = [site, others].map(|own| (own.slopes(), Factor::new(&own.information).inverse()));
    let factor = if column.is_some() { ratio } else { 1.0 / ratio };
    let gap = |j: usize| {
        (factor * own.0[j] - rest.0[j]).powi(2) / (factor * factor * own.1[(j, j)] + rest.1[(j, j)])
    };
    (0..own.0.len())
        .filter(|j| column.is_none_or(|own| own == *j) && own.1[(*j, *j)] * rest.1[(*j, *j)] > 0.0)
        .map(gap)
        .sum()
}

/// How two sets of rows differ in the `columns`.
struct Difference {
    /// The first's sums of squares in coordinates where the second's are the identity.
    relative: DMatrix<f64>,
    /// Each is χ² if the rows are independent draws.
    in_squares: f64,
    in_slopes: f64,
}

impl Difference {
    fn new(first: &Scatter, second: &Scatter, columns: &[usize]) -> Option<Self> {
        let whitening = Factor::definite(block(&second.squares, columns))?.inverse_root().transpose();
        let relative = sandwich(&whitening, &block(&first.squares, columns));
        let per_row =
            &relative * (second.rows / first.rows) - DMatrix::identity(columns.len(), columns.len());
        let gap = minus(&first.slopes(), &second.slopes());
        let covariance =
            Factor::new(&first.information).inverse() + Factor::new(&second.information).inverse();
        let in_squares = per_row.norm_squared() / 2.0 / (1.0 / first.rows + 1.0 / second.rows);
        Some(Self { relative, in_squares, in_slopes: dot(&gap, &Factor::new(&covariance).solve(&gap)) })
    }

    /// Whether the first's sums are over `share` of the second's along every direction.
    fn exceeds(&self, share: f64) -> bool {
        Factor::definite(
            &self.relative - DMatrix::identity(self.relative.nrows(), self.relative.nrows()) * share,
        )
        .is_some()
    }
}

/// Pooled rows have the sites' sums of squares, and more only along the differences between the sites' means.
fn is_exactly_pooled(central: &Scatter, sites: &[&Scatter], columns: &[usize]) -> Option<bool> {
    let sum = Scatter::sum(sites.iter().copied())?;
    let difference = Difference::new(central, &sum, columns).filter(|own| own.exceeds(1.0 - 1e-7))?;
    Some(if difference.in_squares < 1e-12 {
        // One design may have been run twice.
        difference.in_slopes < 1e-2
    } else {
        // With more sites than columns there is no direction left. Then the sums are closer than chance allows, or the
        // rows match although their number is not round.
        let degrees = (columns.len() * (columns.len() + 1) / 2) as f64;
        !difference.exceeds(1.0 + 1e-7)
            || 1.0 - chi_squared_tail(difference.in_squares, degrees) < TOO_CLOSE
            || (central.rows % 10.0 != 0.0 && columns.len() >= 3)
    })
}

/// Whether the central rows agree with all the sites' far better than chance allows, or than the sites do among themselves.
fn is_nearly_pooled(central: &Scatter, sites: &[&Scatter], columns: &[usize]) -> Option<bool> {
    let difference = Difference::new(central, &Scatter::sum(sites.iter().copied())?, columns)?;
    let [first, second] = [0, 1].map(|half| Scatter::sum(sites.iter().copied().skip(half).step_by(2)));
    let among_sites = Difference::new(&first?, &second?, columns)?.in_squares;
    let degrees = (columns.len() * (columns.len() + 3) / 2) as f64;
    let chance = 1.0 - chi_squared_tail(difference.in_squares + difference.in_slopes, degrees);
    Some(chance < TOO_CLOSE && 5.0 * difference.in_squares < among_sites)
}

fn central_is_pooled(machines: &[Scatter], numeric: &[usize]) -> Option<Diagnostic> {
    let central = machines.iter().find(|own| own.is_central)?;
    let all: Vec<&Scatter> = machines.iter().filter(|own| !own.is_central).collect();
    let is_everywhere = |j: &usize| machines.iter().all(|own| own.squares[(*j, *j)] > 0.0);
    let columns = Some(numeric.iter().copied().filter(is_everywhere).collect::<Vec<_>>())
        .filter(|own| !own.is_empty())?;
    let but = |k: usize| [&all[..k], &all[k + 1..]].concat();
    let mut sets = [all.clone()].into_iter().chain((0..all.len()).flat_map(|k| [vec![all[k]], but(k)]));
    let found = sets.find(|set| {
        set.iter().map(|own| own.rows).sum::<f64>() == central.rows
            && is_exactly_pooled(central, set, &columns) == Some(true)
    });
    let found = found.or_else(|| is_nearly_pooled(central, &all, &columns)?.then(|| all.clone()))?;
    Some(catalog::central_rows_pooled(central.site, &found.iter().map(|own| own.site).collect::<Vec<_>>()))
}
