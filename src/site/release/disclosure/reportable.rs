//! What a sample may report on. It is settled once for all of a study's fits, so that no two differ by a few rows.

use super::products::{Product, Tables};
use super::{Contrasts, Derived, Hat, Rules, Units, observed, rounding};
use crate::diagnostic::{Result, catalog};
use crate::site::rules::groups::{Group, RowSet, Support, Supports};
use crate::stats::design::Design;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::sandwich;
use crate::stats::lasso::centred;
use crate::stats::{embed, pick, rubin};
use nalgebra::DMatrix;

/// A factor on a slope's variance that its weight should not ignore.
const NOTABLE_INFLATION: f64 = 1.25;

/// A small group's rows stay, and its terms are fitted, so that the other slopes lose nothing and have no bias.
/// But its slope is withheld, and the Gram matrices that are sent count its rows with a larger group's.
pub struct Reportable {
    /// The terms of all the fits, ascending.
    terms: Vec<usize>,
    /// Positions in the sample: all but its outlying rows.
    pub rows: Vec<usize>,
    /// What may be reported of their slopes.
    contrasts: Contrasts,
    /// The products among them, and the fewest rows in a cell of those.
    products: (Vec<Product>, usize),
    hat: Hat,
    pub(super) supports: Supports,
    /// The centred Gram matrix without its small groups, and the same with its small counts rounded.
    merged: DMatrix<f64>,
    pub(super) rounded: DMatrix<f64>,
    /// Each rounded variable's covariation with itself.
    own_blocks: DMatrix<f64>,
    rules: Rules,
}

/// The rows at one of the plan's terms, or else at none of some.
#[derive(Clone)]
pub struct ReportedGroup {
    pub terms: Vec<usize>,
    pub is_rest: bool,
    pub table_rows: Vec<usize>,
}

impl Reportable {
    /// The terms that are `barred` are withheld however many rows they have.
    pub fn new(
        sample: &Design,
        terms: Vec<usize>,
        derived: &Derived,
        barred: &[usize],
        rules: Rules,
    ) -> Result<Self> {
        let (products, [fewest, fewest_in_all]) = (&derived.products, derived.fewest_rows(rules));
        let (whole, all) = (sample.with_columns(&terms), (0..terms.len()).collect::<Vec<_>>());
        let mut rows: Vec<usize> = (0..whole.height()).collect();
        loop {
            rules.allow_models_together(terms.len(), rows.len())?;
            if rows.len() < fewest_in_all {
                return Err(catalog::too_many_forms(fewest_in_all));
            }
            let hat = Hat::new(whole.with_rows(&rows));
            let (supports, mut contrasts) =
                (Supports::new(&hat.design), Contrasts::estimable(&hat.gram, &hat.factor));
            supports.units.allow_model(&hat.design, rules)?;
            let tables = Tables::new(&supports, products, fewest);
            // A product would tell of its level's rows too.
            let is_barred = |j: &usize| barred.contains(&terms[*j]);
            let with_barred =
                products.iter().filter(|(_, parts)| parts.iter().any(is_barred)).map(|(j, _)| *j);
            for j in all.iter().copied().filter(is_barred).chain(with_barred).chain(tables.exposed()) {
                contrasts.withhold(&embed(&[1.0], &[j], terms.len()));
            }
            for group in supports.groups(&all, fewest) {
                if supports.units.is_small(&group.rows, fewest) {
                    contrasts.withhold(&group.direction);
                }
            }
            let outlying = withhold_concentrated(&hat, &supports.units, &mut contrasts, rules);
            if outlying.is_empty() {
                let [merged, rounded, own_blocks] = grams(&hat, &supports, &tables, &contrasts, rules);
                return Ok(Self {
                    terms,
                    rows,
                    contrasts,
                    products: (products.clone(), fewest),
                    hat,
                    supports,
                    merged,
                    rounded,
                    own_blocks,
                    rules,
                });
            }
            rows = (0..rows.len()).filter(|row| !outlying.contains(row)).map(|row| rows[row]).collect();
        }
    }

    /// The same rows and contrasts in another imputation of the `sample`. They were judged by the observed cells.
    pub fn reimputed(&self, sample: &Design) -> Self {
        let hat = Hat::new(sample.with_columns(&self.terms).with_rows(&self.rows));
        let (supports, (products, fewest)) = (Supports::new(&hat.design), &self.products);
        let tables = Tables::new(&supports, products, *fewest);
        let [merged, rounded, own_blocks] = grams(&hat, &supports, &tables, &self.contrasts, self.rules);
        let (terms, rows, contrasts) = (self.terms.clone(), self.rows.clone(), self.contrasts.clone());
        let (products, rules) = (self.products.clone(), self.rules);
        Self { terms, rows, contrasts, products, hat, supports, merged, rounded, own_blocks, rules }
    }

    /// The same with the mean of `all` the imputations' Gram matrices.
    pub fn averaged(&self, sample: &Design, all: &[&Self]) -> Self {
        let mean = |matrix: fn(&Self) -> &DMatrix<f64>| rubin::mean(all.iter().map(|own| matrix(own)));
        Self {
            merged: mean(|own| &own.merged),
            rounded: mean(|own| &own.rounded),
            own_blocks: mean(|own| &own.own_blocks),
            ..self.reimputed(sample)
        }
    }

    /// The rows of the table behind the sample's summaries.
    pub fn table_rows(&self) -> &[usize] {
        self.hat.design.table_rows()
    }

    /// The groups whose sums follow from the Gram matrix. An imputed sample's are taken `as_recorded`.
    pub fn groups(&self, as_recorded: Option<&Design>) -> Vec<ReportedGroup> {
        let recorded =
            as_recorded.map(|own| Supports::new(&own.with_columns(&self.terms).with_rows(&self.rows)));
        let reported = |group: Group| ReportedGroup {
            terms: self
                .contrasts
                .kept
                .iter()
                .zip(group.direction)
                .filter(|(_, step)| *step != 0.0)
                .map(|(j, _)| self.terms[*j])
                .collect(),
            is_rest: group.is_rest,
            table_rows: group.rows.observed().map(|row| self.table_rows()[row]).collect(),
        };
        recorded
            .as_ref()
            .unwrap_or(&self.supports)
            .groups(&self.contrasts.kept, 0)
            .into_iter()
            .map(reported)
            .collect()
    }

    pub(super) fn positions(&self, terms: &[usize]) -> Vec<usize> {
        terms.iter().map(|term| self.terms.partition_point(|other| other < term)).collect()
    }

    /// The independent columns of the model `terms`, on which to fit it, and what that fit estimates.
    pub fn basis(&self, terms: &[usize]) -> (Hat, Contrasts) {
        let positions = self.positions(terms);
        let gram = self.hat.gram_of(&positions);
        let estimable = Contrasts::estimable(&gram, &Factor::new(&gram));
        (self.basis_of(terms, &estimable), estimable)
    }

    pub fn basis_of(&self, terms: &[usize], estimable: &Contrasts) -> Hat {
        self.hat.with_columns(&pick(&self.positions(terms), &estimable.kept))
    }

    /// Those of the `estimable` contrasts that do not rest on a small group.
    pub fn contrasts(&self, terms: &[usize], estimable: &Contrasts) -> Contrasts {
        let merged = block(&self.merged, &self.positions(&pick(terms, &estimable.kept)));
        let entry = |i: usize, j: usize| if i * j == 0 { f64::from(i == j) } else { merged[(i - 1, j - 1)] };
        let with_intercept = DMatrix::from_fn(merged.nrows() + 1, merged.nrows() + 1, entry);
        estimable.then(&Contrasts::estimable(&with_intercept, &Factor::new(&with_intercept)))
    }

    /// Withholds the slopes of groups whose quantile is their greatest or least value.
    /// `sides` tell for each row whether it is above, on or below an exact fit, if there is one.
    pub fn withhold_extremes(
        &self,
        contrasts: &mut Contrasts,
        terms: &[usize],
        taus: &[f64],
        sides: Option<&[i8]>,
    ) {
        let fewest = self.rules.fewest_for_quantiles(taus);
        let is_at_an_end = |rows: &RowSet, sides: &[i8]| {
            let lacks = |side: i8| !rows.observed().any(|row| sides[row] == side);
            (lacks(1) || lacks(-1))
                && rows.observed().filter(|row| sides[*row] == 0).count() < self.rules.min_rows
        };
        for group in self.supports.groups(&self.positions(terms), fewest) {
            let is_small = group.rows.observed().take(fewest).count() < fewest;
            if is_small || sides.is_some_and(|sides| is_at_an_end(&group.rows, sides)) {
                contrasts.withhold(&group.direction);
            }
        }
    }

    /// Withholds the slopes of groups whose mean would count, or add up, a few rows' responses. That takes
    /// a response that is two-valued or mostly constant.
    pub fn withhold_few_events(&self, contrasts: &mut Contrasts, terms: &[usize], response: &[f64]) {
        let Some(events) = Support::of(response.len(), |row| response[row]) else { return };
        let others = events.rows.either(&self.supports.all);
        for group in self.supports.groups(&self.positions(terms), 0) {
            let has_few = |of: &RowSet| self.supports.units.share_few(&group.rows, of, self.rules.min_rows);
            if has_few(&events.rows) || (events.is_two_valued && has_few(&others)) {
                contrasts.withhold(&group.direction);
            }
        }
    }

    pub fn rounds_counts(&self) -> bool {
        self.rounded != self.merged
    }

    /// The centred Gram matrix that stands behind the `reported` contrasts of the model `terms`.
    ///
    /// Where a fit withholds groups that are not small, the others are compared with fewer rows than their own
    /// block says. Partialling those groups out mends that but tells their means, so it is done only if it matters.
    pub fn gram(&self, terms: &[usize], estimable: &Contrasts, reported: &Contrasts) -> Result<DMatrix<f64>> {
        let allowed = self.contrasts(terms, estimable).kept;
        let gram = self.rounded_gram(&pick(terms, &allowed))?;
        if allowed == reported.kept {
            return Ok(gram);
        }
        let places: Vec<usize> =
            reported.kept.iter().map(|j| allowed.partition_point(|other| other < j)).collect();
        let own = block(&gram, &places);
        let variance = sandwich(&reported.weights_at(&allowed).transpose(), &Factor::new(&gram).inverse());
        let (plain, partialled) = (Factor::new(&own).inverse(), Factor::new(&variance));
        let matters = (0..places.len()).any(|j| variance[(j, j)] > NOTABLE_INFLATION * plain[(j, j)]);
        Ok(if matters && partialled.rank() == places.len() { partialled.inverse() } else { own })
    }

    /// The centred Gram matrix of `terms`, which must be reportable and independent, as it may be sent.
    ///
    /// Rounding may take away most of a direction's variance, or more than all. The rounded variables' own
    /// variances are then raised until every direction has a quarter of what it had.
    pub(super) fn rounded_gram(&self, terms: &[usize]) -> Result<DMatrix<f64>> {
        let positions = self.positions(terms);
        let [merged, rounded, own] =
            [&self.merged, &self.rounded, &self.own_blocks].map(|all| block(all, &positions));
        if merged == rounded {
            return Ok(rounded);
        }
        let mut raised = (0..20).map(|step| &rounded + &own * ((2_f64.powi(step) - 1.0) / 64.0));
        raised
            .find(|raised| Factor::definite(raised - &merged * 0.25).is_some())
            .ok_or_else(catalog::cannot_hide_counts)
    }
}

/// The centred Gram matrix of the `contrasts`, the same with its small counts rounded, and the rounded variables' own blocks.
fn grams(
    hat: &Hat,
    supports: &Supports,
    tables: &Tables,
    contrasts: &Contrasts,
    rules: Rules,
) -> [DMatrix<f64>; 3] {
    let gram = centred(&hat.gram_of(&contrasts.kept));
    let [rounded, own_blocks] = rounding::rounded(&gram, supports, tables, &contrasts.kept, rules.min_rows);
    [gram, rounded, own_blocks].map(|matrix| sandwich(&contrasts.weights, &matrix))
}

/// Withholds the combinations that are constant but for a few rows. Returns the rows that all but carry one
/// of those that are left: no slope can be withheld in their place, so they must go.
fn withhold_concentrated(hat: &Hat, units: &Units, contrasts: &mut Contrasts, rules: Rules) -> Vec<usize> {
    let most = rules.min_rows - 1;
    if most == 0 {
        return Vec::new();
    }
    let concentrated = |hat: &Hat| {
        let mut found = hat.concentrated(most);
        found.extend(observed::concentrated(hat, rules));
        found
    };
    let mut found = concentrated(hat);
    found.iter().filter(|found| found.is_exact).for_each(|exact| contrasts.withhold(&exact.direction));
    let reported = hat.with_columns(&contrasts.kept);
    if reported.factor.rank() < hat.factor.rank() {
        found = concentrated(&reported);
    }
    let candidates = [
        reported.outlying(),
        found.into_iter().flat_map(|found| found.rows).collect(),
        observed::outlying(&reported.design),
    ];
    candidates.into_iter().find(|rows| !rows.is_empty()).unwrap_or_else(|| units.outlying(&reported))
}
