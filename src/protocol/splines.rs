//! A plan's splines, and the knots that the sites' percentiles give them.
//!
//! In round 1 nobody knows the pooled quantiles yet, so each site selects with knots at its own. It sends its
//! percentiles, and the model then has the same knots for all.

use super::{Model, Plan, Selection};
use crate::diagnostic::{Result, catalog};
use crate::model::{Term, spline};
use crate::stats::mixture::Mixture;
use std::borrow::Cow;
use std::collections::BTreeMap;

/// Round 1 has at most so many percentiles of a column.
pub const PERCENTILES_FOR_KNOTS: usize = 39;

/// By column.
pub type Knots = BTreeMap<String, Vec<f64>>;

impl Plan {
    /// In the order in which a selection lists their columns' percentiles.
    pub fn splines(&self) -> impl Iterator<Item = &Term> {
        self.derived.iter().filter(|term| matches!(term, Term::Spline { .. }))
    }

    /// A term as a remark should name it. The terms of a spline all go by the spline's name.
    pub fn name_of(&self, term: &Term) -> String {
        let as_spline = |factor: &Term| {
            let spline =
                self.splines().find(|own| own.parts()[0] == factor || own.key() == factor.whole().key())?;
            Some(Term::column(&format!("spline({})", spline.parts()[0])))
        };
        term.with_factors(&as_spline).to_string()
    }

    /// The distribution at all the selecting sites of the column of the spline in this `place`.
    pub fn pooled(&self, selections: &[Selection], place: usize) -> Option<Mixture> {
        Mixture::new(selections.iter().filter_map(|own| {
            let rows = self.sites[self.position_of(&own.site).ok()?].usable_rows();
            Some((rows as f64, own.percentiles.get(place)?.distribution()?))
        }))
    }

    /// For each spline in a model of these `terms` whose knots were not given.
    pub(super) fn knots(&self, selections: &[Selection], terms: &[Vec<usize>]) -> Result<Knots> {
        let (mut chosen, all) = (Knots::new(), std::cell::LazyCell::new(|| self.terms()));
        for (place, spline) in self.splines().enumerate() {
            let Term::Spline { base, count, knots, .. } = spline else { continue };
            if knots.is_empty() && terms.iter().flatten().any(|term| all[*term].whole() == *spline) {
                let pooled = self.pooled(selections, place);
                let knots = pooled.and_then(|own| spline::knots_at(|share| own.quantile(share), *count));
                chosen.insert(base.to_string(), knots.ok_or_else(|| catalog::no_knots(&base.to_string()))?);
            }
        }
        Ok(chosen)
    }
}

impl Model {
    /// Its plan, as if the knots that were chosen had been given. Only the terms differ, and not their positions.
    pub fn plan_with_knots(&self) -> Cow<'_, Plan> {
        if self.knots.is_empty() {
            return Cow::Borrowed(&self.plan);
        }
        let with_knots = |own: &Term| match own {
            Term::Spline { base, count, piece, .. } => {
                let knots = self.knots.get(&base.to_string())?.clone();
                Some(Term::Spline { base: base.clone(), count: *count, knots, piece: *piece })
            }
            _ => None,
        };
        let derived = self.plan.derived.iter().map(|term| term.with_factors(&with_knots)).collect();
        Cow::Owned(Plan { derived, ..self.plan.clone() })
    }
}
