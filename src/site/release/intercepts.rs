//! Round 4 of a study with centiles: a site's intercepts, and where its columns lie. See "Centiles" in docs/privacy.md.

use super::percentiles::{self, Ordered};
use super::residuals::Rows;
use super::scores::{self, Part};

use crate::protocol::{Estimate, Intercept, Model, PERCENTILES_OF_RESIDUALS, Ranges};
use crate::site::Rules;
use crate::site::estimate::loss::check_loss::{hall_sheather_reach, local_scales};

use crate::stats::design::Design;
use crate::stats::kernels::{add_scaled, dot};
use crate::stats::order_statistics::quantile;
use crate::stats::pick;
use crate::stats::sampling::unweighted;
use crate::table::Table;
use crate::text::names;
use crate::text::numbers::{power_of_ten, to_step};

/// A range ends at the first and the last of so many percentiles.
const PERCENTILES_FOR_A_RANGE: usize = 199;

fn to_two_digits(value: f64) -> f64 {
    to_step(value, power_of_ten(value / 10.0))
}

/// The standard error of the τ quantile of some independent values, by the slope of their quantile function.
fn std_error(values: &[f64], tau: f64) -> f64 {
    let reach = hall_sheather_reach(values.len(), tau);
    let sparsity = (quantile(values, tau + reach) - quantile(values, tau - reach)) / (2.0 * reach);
    sparsity * (tau * (1.0 - tau) / values.len() as f64).sqrt()
}

/// Each term's mean and centre in the first sample, whose `part` says which terms may be reported on.
/// Means over both samples could give a sum over a group that is small in one of them.
fn means_and_centre(
    part: &Part,
    terms: &[usize],
    residuals: &[f64],
    tau: f64,
    rules: Rules,
) -> (Vec<f64>, Vec<f64>) {
    let (hat, rows) = (part.reportable.basis_of(terms, part.contrasts), &part.reportable.rows);
    let weights: Vec<f64> = (0..rows.len()).map(|row| hat.design.weight(row)).collect();
    let scales = local_scales(&residuals[..rows.len()], &hat, tau);
    let densities: Vec<f64> = weights.iter().zip(scales).map(|(weight, scale)| weight / scale).collect();
    let design: Design = part.sample.design.with_rows(rows);
    let of_term = |(j, &term): (usize, &usize)| {
        let values = design.own_values(term);
        let tell = |ordered: &Ordered| match part.contrasts.kept.contains(&j) {
            true => {
                let step = ordered.step_of_mean(design.features()[term].scale);
                [&weights, &densities].map(|own| to_step(dot(&values, own) / own.iter().sum::<f64>(), step))
            }
            false => [ordered.at(0.5).unwrap_or(0.0); 2],
        };
        <(f64, f64)>::from(percentiles::of_term(&design, term, rules, tell))
    };
    terms.iter().enumerate().map(of_term).unzip()
}

/// `parts` are those of the summary for this `fit`. `None` if the rules allow no intercept.
pub fn intercept(
    rows: &Rows,
    parts: &[Part],
    estimate: &Estimate,
    fit: usize,
    rules: Rules,
) -> Option<Intercept> {
    let (terms, slopes, targets) =
        (&estimate.model.terms[fit], &estimate.slopes[fit], estimate.model.plan.settings.targets());
    let (tau, first) =
        (targets[fit].tau()?, parts.first().filter(|own| std::ptr::eq(own.sample, rows.samples[0].0)));
    let is_allowed = match first {
        Some(part) => scores::is_allowed(*part, estimate, fit, rules),
        None => terms.is_empty() && rules.allows_score_sums_beside(rows.count(), &[tau], &targets[..fit]),
    };
    let residuals = is_allowed.then(|| rows.residuals(terms, slopes, 0))?;
    let mut ordered = rows.ordered(&residuals, rules);
    // The imputations are combined rank by rank, and by Rubin's rules they add their scatter.
    let imputations =
        rows.samples.iter().filter_map(|own| own.0.imputations.as_ref()).map(|all| all.count).max();
    let (count, mut each) = (imputations.unwrap_or(1), vec![quantile(&ordered.values, tau)]);
    for number in 1..count {
        let own = rows.ordered(&rows.residuals(terms, slopes, number), rules).values;
        each.push(quantile(&own, tau));
        add_scaled(&mut ordered.values, 1.0, &own);
    }
    ordered.values.iter_mut().for_each(|sum| *sum /= count as f64);
    let middle = each.iter().sum::<f64>() / count as f64;
    let scatter = each.iter().map(|own| (own - middle).powi(2)).sum::<f64>() / (count.max(2) - 1) as f64;
    let design_effect = match rows.units.are_clusters() {
        true => {
            let totals = rows.units.totals(0..rows.count(), &rows.scores(&residuals, tau));
            dot(&totals, &totals) / (tau * (1.0 - tau) * rows.count() as f64)
        }
        false => rows.weights.as_ref().map_or(1.0, |own| dot(own, own) / own.len() as f64),
    };
    let within = std_error(&unweighted(&residuals, rows.weights.as_deref()), tau).powi(2) * design_effect;
    let (means, centre) =
        first.map(|part| means_and_centre(part, terms, &residuals, tau, rules)).unwrap_or_default();
    let std_error = to_two_digits((within + (1.0 + 1.0 / count as f64) * scatter).sqrt());
    // A lone site's fit passes through several rows, whose average would be each one's own residual.
    let rounded = |value: f64| to_step(value, power_of_ten(std_error / 5.0));
    let mut residuals = ordered.percentiles(rows.count(), PERCENTILES_OF_RESIDUALS);
    residuals.0.iter_mut().flatten().for_each(|own| *own = rounded(*own));
    Some(Intercept {
        value: rounded(ordered.at(tau)?),
        std_error,
        design_effect: to_two_digits(design_effect),
        residuals,
        means,
        centre,
    })
}

/// Of the values that the `table` has in these rows.
pub fn ranges(rows: &Rows, table: &Table, model: &Model, rules: Rules) -> Ranges {
    let (all, table_rows) = (model.plan.terms(), &rows.table_rows);
    let columns = model.all_terms().into_iter().flat_map(|term| all[term].columns()).map(str::to_owned);
    let range = |name: String| {
        let column = table.column(&name).filter(|_| model.plan.described(&name).levels.is_empty())?;
        let has_value = |own: &usize| column.missing.binary_search(&(table_rows[*own] as u32)).is_err();
        let present: Vec<usize> = (0..table_rows.len()).filter(has_value).collect();
        let ordered = Ordered::new(&pick(&column.numbers().ok()?, table_rows), present, &rows.units, rules);
        let percentiles = ordered.percentiles(ordered.values.len(), PERCENTILES_FOR_A_RANGE);
        let (low, high) = (percentiles.points().next()?.1, percentiles.points().last()?.1);
        Some((name, [low, ordered.at(0.5)?, high]))
    };
    names::distinct(columns).into_iter().filter_map(range).collect()
}
