//! Beside a product or a power, a part's own slope is the one where they vanish. This says where that is.

use crate::model::Term;
use crate::result::{Coefficient, Fit, Report};
use crate::text::names::key;

fn at_zero(term: &Term) -> String {
    match term {
        Term::Function { column, .. }
            if term.logarithm().is_some_and(|(argument, _)| argument == *column) =>
        {
            format!("{column} is 1")
        }
        Term::Function { column, .. } => format!("{column} is 0"),
        Term::Power { base, exponent } if *exponent > 0.0 => at_zero(base),
        term => format!("{term} is 0"),
    }
}

/// Where `other` adds nothing to the slope of `own`, or to its curvature if `own` is a square.
fn as_a_higher_power(other: &Term, own: &Term) -> Option<String> {
    let Term::Power { base, exponent } = other else { return None };
    let (own_base, own_exponent) = match own {
        Term::Power { base, exponent: 2.0 } => (base.as_ref(), 2.0),
        own => (own, 1.0),
    };
    (base.key() == own_base.key() && *exponent > own_exponent).then(|| at_zero(base))
}

impl Fit {
    /// The terms that were fitted, each with what its level is compared with, if that is known.
    fn fitted(&self) -> impl Iterator<Item = (Term, Option<&str>)> {
        let reported = self.coefficients.iter().map(|own| (own.term(), own.compared_with.as_deref()));
        reported.chain(self.withheld.iter().map(|term| (term.clone(), None)))
    }

    fn conditions_of(&self, report: &Report, own: &Term) -> Vec<String> {
        let condition = |(other, baseline): (Term, Option<&str>)| {
            let Term::Product { left, right } = &other else { return as_a_higher_power(&other, own) };
            [(left, right), (right, left)].into_iter().find_map(|(shared, partner)| {
                match (own, partner.level()) {
                    (Term::Product { left, right }, _) => {
                        [(left, right), (right, left)].into_iter().find_map(|(same, rest)| {
                            as_a_higher_power(partner, rest).filter(|_| same.key() == shared.key())
                        })
                    }
                    _ if own.key() != shared.key() => None,
                    (_, Some((column, level))) => {
                        // A product of two categories names only its first one's baseline.
                        let of_partner = self.fitted().find(|own| own.0.whole() == partner.whole());
                        let baseline = if shared.level().is_some() {
                            of_partner.and_then(|own| own.1)
                        } else {
                            baseline
                        };
                        Some(baseline.map_or_else(|| format!("{column} is not {level}"), str::to_owned))
                    }
                    (_, None) => Some(match report.two_values_of(partner) {
                        Some([low, _]) if low == "no" => format!("{partner} is no"),
                        _ => at_zero(partner),
                    }),
                }
            })
        };
        self.fitted().filter_map(condition).collect()
    }

    /// Such as "age is 0 and sex=F": where these coefficients are the whole of their slopes.
    pub(super) fn conditions<'a>(
        &self,
        report: &Report,
        of: impl IntoIterator<Item = &'a Coefficient>,
    ) -> Option<String> {
        if self.fitted().all(|(term, _)| term.parts().is_empty()) {
            return None;
        }
        let mut conditions: Vec<String> =
            of.into_iter().flat_map(|own| self.conditions_of(report, &own.term())).collect();
        conditions.sort_by(Ord::cmp);
        conditions.dedup();
        (!conditions.is_empty()).then(|| conditions.join(" and "))
    }

    /// The other terms in the same columns and level, which cannot be held equal while this one changes.
    pub(super) fn other_forms(&self, own: &Term) -> Vec<String> {
        let made_of = |term: &Term| (term.column_keys(), term.level().map(|(_, level)| key(level)));
        let others =
            self.fitted().map(|(term, _)| term).filter(|term| term != own && made_of(term) == made_of(own));
        others.map(|term| term.to_string()).collect()
    }
}
