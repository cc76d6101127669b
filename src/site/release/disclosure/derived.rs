//! What a model's derived terms add to a Gram matrix. Each form of a column gives another sum over every group of
//! rows, and m power sums give the values of m rows.

use super::Rules;
use super::products::Product;
use crate::model::Term;
use crate::protocol::Plan;
use crate::text::names::key;
use std::collections::{BTreeMap, BTreeSet};

pub struct Derived {
    /// By their positions among the model's terms.
    pub products: Vec<Product>,
    /// The most sums of one column alone that can be read for a group, and for all the rows.
    group_sums: usize,
    whole_sums: usize,
}

impl Derived {
    /// `terms` ascend.
    pub fn new(plan: &Plan, terms: &[usize]) -> Self {
        let (all, place) = (plan.terms(), |term: &usize| terms.binary_search(term).ok());
        let product = |(term, parts): &Product| {
            matches!(all[*term], Term::Product { .. }).then_some(())?;
            Some((place(term)?, parts.iter().filter_map(place).collect()))
        };
        // The forms of each column: on their own, and times each other column.
        let mut forms: BTreeMap<String, BTreeMap<Option<String>, BTreeSet<String>>> = BTreeMap::new();
        let mut add = |form: &Term, partner: Option<&Term>| {
            if form.level().is_none() {
                let partner = partner.map(|partner| key(partner.columns()[0]));
                forms
                    .entry(key(form.columns()[0]))
                    .or_default()
                    .entry(partner)
                    .or_default()
                    .insert(form.key());
            }
        };
        for term in terms.iter().map(|term| &all[*term]) {
            if let Term::Product { left, right } = term {
                add(left, Some(right));
                add(right, Some(left));
            } else {
                add(term, None);
            }
        }
        let sums = |own: usize, multiplied: usize| {
            own + own * multiplied - multiplied * multiplied.saturating_sub(1) / 2
        };
        let (mut group_sums, mut whole_sums) = (1, 1);
        for by_partner in forms.values() {
            let own = by_partner.values().map(BTreeSet::len).max().unwrap_or(1);
            let multiplied =
                by_partner.iter().filter(|(partner, _)| partner.is_some()).map(|(_, forms)| forms.len());
            group_sums = group_sums.max(sums(own, multiplied.max().unwrap_or(0)));
            whole_sums = whole_sums.max(own * (own + 1) / 2);
        }
        Self { products: plan.parts().iter().filter_map(product).collect(), group_sums, whole_sums }
    }

    /// The fewest rows in a group that is reported on, and in all: the rule's number for each sum.
    pub fn fewest_rows(&self, rules: Rules) -> [usize; 2] {
        [self.group_sums, self.whole_sums]
            .map(|sums| if rules.min_rows == 1 { 1 } else { rules.min_rows * sums })
    }
}
