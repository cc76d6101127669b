//! What a sample may report on. It is settled once for all of a study's fits, so that no two differ by a few rows.

use super::products::Tables;
use super::{Contrasts, Derived, Hat, Rules, Units, rounding};
use crate::diagnostic::{Result, catalog};
use crate::site::rules::groups::{Group, RowSet, Support, Supports};
use crate::stats::design::Design;
use crate::stats::factor::{Factor, block};
use crate::stats::kernels::sandwich;
use crate::stats::lasso::centred;
use crate::stats::{embed, pick};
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
    /// The positions in `terms` that have a slope of their own.
    kept: Vec<usize>,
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
                let gram = centred(&hat.gram_of(&contrasts.kept));
                let merged = sandwich(&contrasts.weights, &gram);
                let [rounded, own_blocks] =
                    rounding::rounded(&gram, &supports, &tables, &contrasts.kept, rules.min_rows)
                        .map(|matrix| sandwich(&contrasts.weights, &matrix));
                return Ok(Self {
                    terms,
                    rows,
                    kept: contrasts.kept,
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

    /// The rows of the table behind the sample's summaries.
    pub fn table_rows(&self) -> &[usize] {
        self.hat.design.table_rows()
    }

    /// The groups whose sums follow from the Gram matrix.
    pub fn groups(&self) -> Vec<ReportedGroup> {
        let reported = |group: Group| ReportedGroup {
            terms: self
                .kept
                .iter()
                .zip(group.direction)
                .filter(|(_, step)| *step != 0.0)
                .map(|(j, _)| self.terms[*j])
                .collect(),
            is_rest: group.is_rest,
            table_rows: group.rows.rows().map(|row| self.table_rows()[row]).collect(),
        };
        self.supports.groups(&self.kept, 0).into_iter().map(reported).collect()
    }

    pub(super) fn positions(&self, terms: &[usize]) -> Vec<usize> {
        terms.iter().map(|term| self.terms.partition_point(|other| other < term)).collect()
    }

    /// The independent columns of the model `terms`, on which to fit it, and what that fit estimates.
    pub fn basis(&self, terms: &[usize]) -> (Hat, Contrasts) {
        let positions = self.positions(terms);
        let gram = self.hat.gram_of(&positions);
        let estimable = Contrasts::estimable(&gram, &Factor::new(&gram));
        (self.hat.with_columns(&pick(&positions, &estimable.kept)), estimable)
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
            let lacks = |side: i8| !rows.rows().any(|row| sides[row] == side);
            (lacks(1) || lacks(-1))
                && rows.rows().filter(|row| sides[*row] == 0).count() < self.rules.min_rows
        };
        for group in self.supports.groups(&self.positions(terms), fewest) {
            if group.rows.size < fewest || sides.is_some_and(|sides| is_at_an_end(&group.rows, sides)) {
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

/// Withholds the combinations that are constant but for a few rows. Returns the rows that all but carry one
/// of those that are left: no slope can be withheld in their place, so they must go.
fn withhold_concentrated(hat: &Hat, units: &Units, contrasts: &mut Contrasts, rules: Rules) -> Vec<usize> {
    let most = rules.min_rows - 1;
    if most == 0 {
        return Vec::new();
    }
    let mut found = hat.concentrated(most);
    found.iter().filter(|found| found.is_exact).for_each(|exact| contrasts.withhold(&exact.direction));
    let reported = hat.with_columns(&contrasts.kept);
    if reported.factor.rank() < hat.factor.rank() {
        found = reported.concentrated(most);
    }
    let candidates = [reported.outlying(), found.into_iter().flat_map(|found| found.rows).collect()];
    candidates.into_iter().find(|rows| !rows.is_empty()).unwrap_or_else(|| units.outlying(&reported))
}
