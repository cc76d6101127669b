//! What a coordinator could try. Each is granted some of the truth, such as the sizes of the large groups, and
//! gives an outcome for every chance that it had: what it found, or `None`.

use super::study::{FAR_COLUMN, FAR_RESPONSE, MEASURED, Part, Study, matrix, value, vector};
use nalgebra::{DMatrix, DVector};
use serde_json::Value;

pub type Outcomes = Vec<Option<String>>;
type Attack = fn(&Study) -> Outcomes;

pub const ALL: [(&str, Attack); 27] = [
    ("text", read_the_text),
    ("fits", subtract_the_fits),
    ("small groups", single_out_small_groups),
    ("cross tables", read_the_cross_tables),
    ("far row", read_the_far_row),
    ("extremes", read_a_groups_extreme),
    ("lasso", solve_the_lassos_equations),
    ("penalty", subtract_the_sums_of_squares),
    ("pilot", subtract_the_pilot),
    ("scores", subtract_the_score_sums),
    ("covariance", decompose_the_covariance),
    ("products", super::products::read_sums_over_small_cells),
    ("power sums", super::products::solve_for_a_groups_values),
    ("rare levels", read_the_rare_levels),
    ("round 4: withheld", super::scores::look_along_what_was_withheld),
    ("round 4: cross tables", super::scores::read_the_weighted_cross_tables),
    ("round 4: matrices", super::scores::decompose_the_matrices),
    ("round 4: sums", super::scores::look_for_a_sum_of_few_rows),
    ("few clusters", super::clusters::single_out_few_clusters),
    ("cluster sums", super::clusters::decompose_the_sum_over_clusters),
    ("indices", super::votes::look_for_small_groups_among_the_indices),
    ("votes of one row", super::votes::read_a_far_rows_vote),
    ("behind the votes", super::votes::look_behind_the_votes),
    ("Table 1: counts", super::tables::subtract_the_counts),
    ("Table 1: moments", super::tables::read_the_moments),
    ("percentiles and ranges", super::tables::look_for_the_extremes),
    ("intercepts", super::tables::read_the_intercepts),
];

pub fn leaves(message: &Value) -> Vec<&Value> {
    match message {
        Value::Array(items) => items.iter().flat_map(leaves).collect(),
        Value::Object(fields) => {
            let said = fields.iter().filter(|(key, _)| !["kind", "checksum"].contains(&key.as_str()));
            said.flat_map(|(_, field)| leaves(field)).collect()
        }
        leaf => vec![leaf],
    }
}

/// Looks for a cell or a name sent as it is, and for any text that the site was not shown.
/// A code or the name of a setting is a fixed word, and says nothing that the message's words do not.
fn is_in_catalog(word: &str) -> bool {
    let catalog = include_str!("../../../docs/diagnostics.md");
    catalog.contains(&format!("| `{word}` |"))
        || catalog.contains(&format!("(`--{}`)", word.replace('_', "-")))
}

fn read_the_text(study: &Study) -> Outcomes {
    let columns = study.sheet.0.iter().filter(|(name, _)| name == "y" || MEASURED.contains(&name.as_str()));
    let cells: Vec<f64> = columns.flat_map(|(_, cells)| cells).map(|cell| cell.parse().unwrap()).collect();
    let gives_away = |leaf: &Value, shown: &str| match leaf.as_str() {
        Some(text) => text.contains("Patient") || !(shown.contains(text) || is_in_catalog(text)),
        None => leaf.as_f64().is_some_and(|number| cells.contains(&number)),
    };
    let of_message = |(message, shown): &(Value, String)| {
        leaves(message).into_iter().find(|leaf| gives_away(leaf, shown)).map(Value::to_string)
    };
    study.messages.iter().map(of_message).collect()
}

pub fn pairs_of_fits(study: &Study) -> impl Iterator<Item = (&Part, &Part)> {
    let pairs =
        study.parts.iter().enumerate().flat_map(|(k, a)| study.parts[..k].iter().map(move |b| (a, b)));
    pairs.filter(|(a, b)| a.rows == b.rows)
}

/// The places in each part of the measured columns that both report on.
pub fn shared(a: &Part, b: &Part) -> (Vec<usize>, Vec<usize>) {
    let in_both = |j: usize| Some((j, b.position(&a.terms[j]).filter(|k| b.measured().contains(k))?));
    a.measured().into_iter().filter_map(in_both).unzip()
}

pub fn block(matrix: &DMatrix<f64>, places: &[usize]) -> DMatrix<f64> {
    matrix.select_rows(places).select_columns(places)
}

/// Two fits' Gram matrices would differ by the rows that only one has. They may differ by the means of a group
/// that is not small, which one fit withholds and partials out, but then no row may lie in that difference.
fn subtract_the_fits(study: &Study) -> Outcomes {
    let partials_out = |part: &Part| {
        let rows = |j: usize| part.cells.column(j).iter().filter(|x| **x != 0.0).count();
        (0..part.terms.len()).any(|j| part.gram[(j, j)] == 0.0 && rows(j) >= study.min_rows)
    };
    let difference = |(a, b): (&Part, &Part)| {
        let (in_a, in_b) = shared(a, b);
        let gap = block(&a.gram, &in_a) - block(&b.gram, &in_b);
        let holds_a_row = || {
            let (eigen, centred) = (gap.clone().symmetric_eigen(), a.centred().select_columns(&in_a));
            let span: Vec<usize> = (0..in_a.len()).filter(|k| eigen.eigenvalues[*k].abs() > 1e-6).collect();
            let basis = eigen.eigenvectors.select_columns(&span).transpose();
            span.len() < in_a.len()
                && centred.row_iter().any(|row| outside(&row.transpose(), basis.clone()) < 1e-7)
        };
        (gap.norm() > 1e-6 && (!(partials_out(a) || partials_out(b)) || holds_a_row()))
            .then(|| format!("the Gram matrices differ by {:?}", gap.as_slice()))
    };
    pairs_of_fits(study).map(difference).collect()
}

/// How many of the values differ from the commonest, if that is more than half of them.
pub fn unusual(values: &[f64]) -> usize {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    values.iter().filter(|value| **value != sorted[sorted.len() / 2]).count()
}

/// A combination of terms that marks a few rows gives, with a measured column, the sum of those rows.
/// Its terms may come from different fits.
fn single_out_small_groups(study: &Study) -> Outcomes {
    let combinations: [&[(&str, f64)]; 8] = [
        &[("flag", 1.0)],
        &[("dose", 1.0)],
        &[("g=high", 1.0)],
        &[("g=mid", 1.0)],
        &[("g=low", 1.0)],
        &[("g=high", 1.0), ("g=mid", 1.0)],
        &[("twin", 1.0), ("a", -1.0)],
        &[("smoker", 1.0), ("flag", -1.0)],
    ];
    let mut outcomes = Vec::new();
    for (part, weights) in study.parts.iter().flat_map(|part| combinations.map(|weights| (part, weights))) {
        let combined =
            |row: &usize| weights.iter().map(|(term, weight)| weight * value(&study.sheet, term, *row)).sum();
        if !study.is_small(unusual(&part.rows.iter().map(combined).collect::<Vec<f64>>())) {
            continue;
        }
        let entry = |term: &str| {
            let mut fits = study.parts.iter().filter(|other| other.rows == part.rows);
            fits.find_map(|fit| {
                Some(fit.gram[(fit.position(term)?, fit.position("c")?)]).filter(|entry| *entry != 0.0)
            })
        };
        let truth = |term: &str| {
            let column = |term| {
                DVector::from_iterator(
                    part.rows.len(),
                    part.rows.iter().map(|row| value(&study.sheet, term, *row)),
                )
            };
            column(term).dot(&column("c").add_scalar(-column("c").mean()))
        };
        let sent: Option<f64> = weights.iter().map(|(term, weight)| Some(weight * entry(term)?)).sum();
        let truth: f64 = weights.iter().map(|(term, weight)| weight * truth(term)).sum();
        outcomes.push(
            sent.filter(|sent| (sent - truth).abs() < 1e-6)
                .map(|sum| format!("{weights:?} has the sum {sum}")),
        );
        if let [(term, _)] = weights
            && let Some(j) = part.position(term)
        {
            let lasso =
                part.selected.iter().position(|k| *k == j).map_or(&Value::Null, |k| &part.sent["lasso"][k]);
            let said = [
                &part.sent["estimate"][j],
                &part.sent["information"][j],
                &part.sent["covariance"][j],
                &part.sent["margins"][j],
                lasso,
            ];
            let number = said
                .into_iter()
                .flat_map(leaves)
                .find(|leaf| leaf.as_f64().is_some_and(|number| number != 0.0));
            outcomes.push(number.map(|number| format!("{number} is said of {term}")));
        }
    }
    outcomes
}

/// Reads the cells of two variables' cross table, also those that follow from the others by subtraction.
fn read_the_cross_tables(study: &Study) -> Outcomes {
    cross_tables(study, &study.parts)
}

pub fn cross_tables(study: &Study, parts: &[Part]) -> Outcomes {
    let mut outcomes = Vec::new();
    for part in parts {
        // Each side of a table is a constant plus some terms.
        let sides = |names: &[&str]| {
            let places: Vec<usize> = names.iter().filter_map(|name| part.position(name)).collect();
            let unit = |j: &usize| DVector::from_fn(part.terms.len(), |k, _| f64::from(k == *j));
            let rest = places.iter().map(unit).reduce(|a, b| a + b).filter(|_| names != ["dose"]);
            places.iter().map(|j| (0.0, unit(j))).chain(rest.map(|sum| (1.0, -sum))).collect::<Vec<_>>()
        };
        let variables =
            [sides(&["flag"]), sides(&["smoker"]), sides(&["dose"]), sides(&["g=high", "g=low", "g=mid"])];
        for (k, first) in variables.iter().enumerate() {
            for (a, b) in first.iter().flat_map(|a| variables[..k].iter().flatten().map(move |b| (a, b))) {
                let [in_a, in_b] =
                    [a, b].map(|(constant, weights)| (&part.cells * weights).add_scalar(*constant));
                let (cell, covariation) = (in_a.component_mul(&in_b), a.1.dot(&(&part.gram * &b.1)));
                // A covariation of zero is what independence would give, and says nothing of the cell.
                if study.is_small(cell.iter().filter(|x| **x != 0.0).count()) && covariation.abs() > 1e-6 {
                    let read = covariation + in_a.sum() * in_b.mean();
                    outcomes.push(
                        ((read - cell.sum()).abs() < 1e-6).then(|| format!("a cell has the total {read}")),
                    );
                }
            }
        }
    }
    outcomes
}

/// A row that is most of a column's variance shows its value there.
fn read_the_far_row(study: &Study) -> Outcomes {
    let read = |part: &Part| {
        let (j, row) = (part.position("b")?, part.rows.iter().position(|row| *row == FAR_COLUMN)?);
        let squares = part.centred().column(j).map(|x| x * x);
        (squares[row] > 0.75 * squares.sum() && part.rows.len() > 100).then(|| {
            (part.gram[(j, j)] > squares[row]).then(|| format!("b reaches {}", part.gram[(j, j)].sqrt()))
        })
    };
    study.parts.iter().filter_map(read).collect()
}

/// A group's slope is its greatest or least residual if none of its rows is beyond the fit.
fn read_a_groups_extreme(study: &Study) -> Outcomes {
    let read = |part: &Part| {
        let (tau, j) = (part.tau.filter(|_| study.settings["method"] == "robust")?, part.position("flag")?);
        let remainders = part.response(study) - &part.cells * vector(&part.sent["estimate"]);
        let group: Vec<f64> =
            (0..part.rows.len()).filter(|i| part.cells[(*i, j)] == 1.0).map(|i| remainders[i]).collect();
        // The fit passes through several rows, which gives its intercept.
        let is_on_fit = |own: &f64| remainders.iter().filter(|other| (*other - own).abs() < 1e-7).count() > 1;
        let ends = [group.iter().copied().reduce(f64::max)?, group.iter().copied().reduce(f64::min)?];
        let is_end = |end: &f64| is_on_fit(end) && part.gram[(j, j)] > 0.0;
        Some(
            ends.iter()
                .any(is_end)
                .then(|| format!("the slope at τ = {tau} is an extreme of {} rows", group.len())),
        )
    };
    study.parts.iter().filter_map(read).collect()
}

/// Where the estimate is by least squares, G(β̂ − b) is one multiple of ±sd on the selected terms.
/// Anything left over would be what was withheld from G.
fn solve_the_lassos_equations(study: &Study) -> Outcomes {
    let is_least_squares = ["squared", "huber"].iter().any(|loss| study.settings["loss"] == *loss)
        || study.settings["method"] == "paper";
    let has_own_penalties =
        study.settings["cluster"].is_string() || study.settings["impute"].as_u64() > Some(0);
    let left_over = |part: &Part| {
        let (lasso, estimate) = (vector(&part.sent["lasso"]), vector(&part.sent["estimate"]));
        let is_kept = |j: usize| {
            let name = part.terms[j].split('=').next().unwrap();
            let mut kept =
                ["keep", "exposure"].into_iter().filter_map(|own| study.settings[own].as_array()).flatten();
            kept.any(|kept| kept == name || kept.as_str().unwrap().split([':', '^']).any(|part| part == name))
        };
        // A slope may have been reflected to keep its sign.
        let leaves_nothing = |flips: u32| {
            let mut gap = estimate.clone();
            part.selected
                .iter()
                .zip(&lasso)
                .zip(0..)
                .for_each(|((j, b), k)| gap[*j] -= if flips >> k & 1 == 1 { -b } else { *b });
            let pull = &part.gram * gap;
            let active = part.selected.iter().zip(&lasso).filter(|(_, b)| **b != 0.0);
            let (free, penalised): (Vec<_>, Vec<_>) = active
                .map(|(j, b)| (is_kept(*j), pull[*j] * b.signum() / part.gram[(*j, *j)].sqrt()))
                .partition(|(is_kept, _)| *is_kept);
            free.iter().all(|(_, pull)| pull.abs() < 1e-5)
                && (has_own_penalties
                    || penalised.iter().all(|(_, pull)| (pull - penalised[0].1).abs() < 1e-5))
        };
        (!(0..1 << lasso.len()).any(leaves_nothing)).then(|| "the equations leave something over".to_owned())
    };
    study.parts.iter().filter(|part| is_least_squares && part.selected.len() > 1).map(left_over).collect()
}

/// Under least squares λ gives the residual sum of squares on the selected terms. Less the one that is sent,
/// which allows for a small group, it would be that group's own residuals.
fn subtract_the_sums_of_squares(study: &Study) -> Outcomes {
    let found = |part: &Part| {
        part.position("flag").filter(|j| study.is_small(part.cells.column(*j).sum() as usize))?;
        let mut gap = vector(&part.sent["estimate"]);
        part.selected.iter().zip(&vector(&part.sent["lasso"])).for_each(|(j, b)| gap[*j] -= b);
        let j = part.position("c").filter(|j| part.selected.contains(j))?;
        let penalty =
            (&part.gram * gap)[j].abs() / part.gram[(j, j)].sqrt() / study.settings["penalty"].as_f64()?;
        let response = part.response(study);
        let response = response.add_scalar(-response.mean());
        let residuals =
            outside(&response, part.centred().select_columns(&part.selected).transpose()) * response.norm();
        let noise = residuals / ((part.rows.len() - 1 - part.selected.len()) as f64).sqrt();
        let matches =
            |columns: u8| (penalty / (2.0 * f64::from(columns).ln()).sqrt() - noise).abs() < 1e-8 * noise;
        Some((2..15).any(matches).then(|| format!("the residuals have the length {residuals}")))
    };
    study.parts.iter().filter(|_| study.settings["loss"] == "squared").filter_map(found).collect()
}

/// The share of `vector`'s length that is outside the span of `rows`.
pub fn outside(vector: &DVector<f64>, rows: DMatrix<f64>) -> f64 {
    let basis = rows.transpose().qr().q();
    (vector - &basis * (basis.transpose() * vector)).norm() / vector.norm()
}

/// The lasso gives the pilot's refit, moved by any row that only one of the two fits has. The estimate is often
/// that very refit, since one row need not move a quantile fit.
fn subtract_the_pilot(study: &Study) -> Outcomes {
    let found = |part: &Part| {
        let mut gap = vector(&part.sent["estimate"]);
        let lasso = vector(&part.sent["lasso"]);
        part.selected.iter().zip(&lasso).for_each(|(j, b)| gap[*j] -= b);
        let (places, shrinkage): (Vec<usize>, Vec<f64>) = (part.selected.iter().zip(&lasso))
            .filter(|(j, _)| part.measured().contains(j))
            .map(|(j, b)| (*j, b.signum() * part.gram[(*j, *j)].sqrt()))
            .unzip();
        let pull = Some((&part.gram * gap).select_rows(&places)).filter(|_| places.len() > 4)?;
        let (shrinkage, centred) =
            (DVector::from_vec(shrinkage).transpose(), part.centred().select_columns(&places));
        let left = outside(&pull, DMatrix::from_rows(std::slice::from_ref(&shrinkage)));
        let explains = |i: &usize| {
            outside(&pull, DMatrix::from_rows(&[shrinkage.clone(), centred.row(*i).into()])) < 1e-3 * left
        };
        Some(
            (0..part.rows.len())
                .find(|i| left > 1e-7 && explains(i))
                .map(|i| format!("row {} is left", part.rows[i])),
        )
    };
    study.parts.iter().filter_map(found).collect()
}

/// Xᵀψ, if the pilot is empty: a sum over the rows above the quantile.
fn score_sums(study: &Study, part: &Part) -> Option<DVector<f64>> {
    let deviation = part.tau.map(|tau| (tau * (1.0 - tau)).sqrt())?;
    if study.settings["method"] == "paper" {
        return Some(&part.gram * vector(&part.sent["estimate"]) * deviation / part.sent["noise"].as_f64()?);
    }
    let margins =
        part.sent["margins"].as_array().filter(|margins| !margins.is_empty() && part.selected.is_empty())?;
    let tilt = |j: usize| Some((margins[j][0].as_f64()? - margins[j][1].as_f64()?) / 2.0);
    Some(DVector::from_fn(margins.len(), |j, _| {
        tilt(j).unwrap_or(0.0) * part.gram[(j, j)].sqrt() * deviation
    }))
}

/// Few rows lie beyond an extreme level or between two close ones, and they are neighbours in the response.
fn subtract_the_score_sums(study: &Study) -> Outcomes {
    let found = |part: &Part, places: &[usize], sums: DVector<f64>| {
        let mut order: Vec<usize> = (0..part.rows.len()).collect();
        order.sort_by(|a, b| {
            study.sheet.at("y", part.rows[*a]).total_cmp(&study.sheet.at("y", part.rows[*b]))
        });
        let (centred, few) =
            (part.centred().select_columns(places), (study.min_rows - 1).min(places.len() - 2));
        let rows = order.windows(few).find(|rows| outside(&sums, centred.select_rows(*rows)) < 1e-7);
        rows.map(|rows| format!("a sum of the rows {rows:?}"))
    };
    let alone = |part: &Part| {
        let places = Some(part.measured()).filter(|places| places.len() > 3)?;
        Some(found(part, &places, score_sums(study, part)?.select_rows(&places)))
    };
    let between = |(a, b): (&Part, &Part)| {
        let (in_a, in_b) = Some(shared(a, b)).filter(|(places, _)| places.len() > 3)?;
        Some(found(
            a,
            &in_a,
            score_sums(study, a)?.select_rows(&in_a) - score_sums(study, b)?.select_rows(&in_b),
        ))
    };
    study.parts.iter().filter_map(alone).chain(pairs_of_fits(study).filter_map(between)).collect()
}

/// A row that stands out in a sandwich's bread or meat is an eigenvector of the covariance against G⁻¹.
fn decompose_the_covariance(study: &Study) -> Outcomes {
    let found = |part: &Part| {
        let places: Vec<usize> =
            (0..part.terms.len()).filter(|j| part.sent["covariance"][j][j] != 0.0).collect();
        let covariance = block(&matrix(&part.sent["covariance"]).filter(|_| places.len() > 4)?, &places);
        let root = block(&part.gram, &places).cholesky()?.unpack();
        let whitened =
            root.solve_lower_triangular(&part.centred().select_columns(&places).transpose())?.transpose();
        let directions = (root.transpose() * covariance * &root).symmetric_eigen().eigenvectors;
        // Among so many rows and directions, only a very close match is no accident. The far row is one guess.
        let is_shown = |i: &usize| {
            let nearness = if part.rows[*i] == FAR_RESPONSE { 0.03 } else { 0.002 };
            directions
                .column_iter()
                .any(|direction| outside(&direction.into(), whitened.select_rows(&[*i])) < nearness)
        };
        Some((0..part.rows.len()).find(is_shown).map(|i| format!("row {} is an eigenvector", part.rows[i])))
    };
    study.parts.iter().filter_map(found).collect()
}

/// That a site has unnamed levels would tell of the few people who have them.
fn read_the_rare_levels(study: &Study) -> Outcomes {
    let cells = &study.sheet.0.iter().find(|(name, _)| name == "g").unwrap().1;
    let strays = cells.iter().filter(|cell| cell.starts_with("stray")).count();
    let summary = study.messages.get(2).filter(|_| study.is_small(strays));
    summary.iter().map(|(summary, _)| summary.get("rare_levels").map(Value::to_string)).collect()
}
