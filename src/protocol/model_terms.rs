//! From the selections to the model's terms. The rules read nothing else of the data, so the intervals stay valid.

use super::terms::{bring_parts, fill_if_touched};
use super::{Entry, Model, Plan, Poll, Selection, Variable};
use std::ops::Range;

/// A site's default rule, below which it would decline its summary.
const ROWS_TO_ANSWER: f64 = 3.0;
/// With fewer rows for each parameter, a site cannot estimate a quantile fit's covariance.
const ROWS_TO_CARRY: f64 = 5.0;

/// For each of the plan's terms, whether it is in a model.
type Members = Vec<bool>;

fn positions(members: &Members) -> Vec<usize> {
    (0..members.len()).filter(|term| members[*term]).collect()
}

/// Adds the terms that the `poll` elects, if there is one.
fn add_elected(members: &mut Members, poll: Option<Poll>) {
    if let Some(poll) = poll {
        members.iter_mut().enumerate().for_each(|(term, is_in)| *is_in |= poll.outcome(term) != 0);
    }
}

fn add_listed<'a>(members: &mut Members, lists: impl Iterator<Item = &'a Vec<usize>>) {
    let width = members.len();
    lists.flatten().filter(|term| **term < width).for_each(|term| members[*term] = true);
}

impl Plan {
    /// For each term, whether some site or the vote finds that it predicts an exposure.
    pub fn predictors(&self, selections: &[Selection]) -> Members {
        let mut members = vec![false; self.width()];
        add_listed(&mut members, selections.iter().flat_map(|own| &own.predictors));
        for place in 0..selections.first().map_or(0, |own| own.exposure_votes.len()) {
            add_elected(&mut members, Poll::on_exposure(self, selections, place));
        }
        members
    }

    /// The terms that are in the model whatever the response is.
    fn there_anyway(&self, selections: &[Selection]) -> Members {
        self.kept()
            .into_iter()
            .zip(self.predictors(selections))
            .map(|(kept, predicts)| kept || predicts)
            .collect()
    }

    /// E for each fit: the terms that are selected, elected or kept, their parts, and the rest of their categories.
    pub fn model_terms(&self, selections: &[Selection]) -> Vec<Vec<usize>> {
        let (kept, parts) = (self.there_anyway(selections), self.parts());
        let splines: Vec<Variable> = self.variables().into_iter().filter(Variable::is_spline).collect();
        let union = |fit: usize| {
            let mut members = kept.clone();
            add_listed(&mut members, selections.iter().filter_map(|selection| selection.selected.get(fit)));
            add_elected(&mut members, Poll::on_response(self, selections, fit));
            bring_parts(&mut members, &parts);
            splines.iter().for_each(|own| fill_if_touched(&mut members, &own.positions));
            members
        };
        let mut fits: Vec<Members> = (0..self.settings.targets().len()).map(union).collect();
        // A site judges all the fits together.
        let size =
            |fits: &[Members]| (0..kept.len()).filter(|term| fits.iter().any(|fit| fit[*term])).count();
        let largest = fits.iter().map(|fit| positions(fit).len()).max().unwrap_or(0);
        let capacity = self.capacity(selections, largest);
        let mut categories = self.whole_categories();
        categories.sort_by_cached_key(Range::len);
        for levels in categories {
            let mut grown = fits.clone();
            for members in &mut grown {
                fill_if_touched(members, &levels);
                bring_parts(members, &parts);
            }
            if size(&grown) <= capacity {
                fits = grown;
            }
        }
        fits.iter().map(positions).collect()
    }

    /// The terms of each category or spline, and of each product with one, that may enter whole.
    fn whole_categories(&self) -> Vec<Range<usize>> {
        let enters_whole = |own: &Variable| {
            !own.compound.is_empty() || (own.category.is_some() && self.categories == Some(Entry::Whole))
        };
        self.variables().into_iter().filter(enters_whole).map(|variable| variable.positions).collect()
    }

    /// The most terms that every sample can carry, of those that would answer a model of `size`.
    fn capacity(&self, selections: &[Selection], size: usize) -> usize {
        let held = if self.central().is_some() { 0.0 } else { self.settings.holdout };
        let selecting: Vec<usize> =
            selections.iter().filter_map(|s| self.position_of(&s.site).ok()).collect();
        let sites = self.sites.iter().enumerate().filter(|(k, site)| site.central || selecting.contains(k));
        let samples = sites.flat_map(|(_, site)| {
            let rows = site.usable_rows() as f64;
            [(rows * (1.0 - held), ROWS_TO_CARRY), ((rows * held).floor(), ROWS_TO_ANSWER)]
        });
        let answering = samples.filter(|(rows, _)| *rows >= ROWS_TO_ANSWER * (size + 1) as f64);
        let most = answering.map(|(rows, needed)| ((rows / needed) as usize).saturating_sub(1)).min();
        let clusters = selections.iter().filter_map(|selection| selection.clusters);
        // A category may be constant within clusters, and each of its terms then needs them as others need rows.
        let by_clusters =
            clusters.map(|clusters| ((clusters as f64 / ROWS_TO_ANSWER) as usize).saturating_sub(1));
        by_clusters.fold(most.unwrap_or(0).min(crate::stats::MAX_MODEL), usize::min)
    }
}

impl Model {
    /// The terms of all its fits, ascending.
    pub fn all_terms(&self) -> Vec<usize> {
        let mut terms = self.terms.concat();
        terms.sort_unstable();
        terms.dedup();
        terms
    }

    /// `None` unless the plan has a vote.
    pub fn poll(&self, fit: usize) -> Option<Poll<'_>> {
        Poll::on_response(&self.plan, &self.selections, fit)
    }

    /// The positions in a fit's E that get a slope: those that enough sites select, and all that they bring.
    /// A whole category counts the sites that select any of its levels.
    pub fn wanted(&self, fit: usize) -> Vec<usize> {
        let (plan, terms) = (&self.plan, &self.terms[fit]);
        let is_chosen = |levels: &Range<usize>| {
            let selects =
                |selection: &&Selection| selection.selected[fit].iter().any(|term| levels.contains(term));
            self.selections.iter().filter(selects).count() >= plan.settings.min_sites
        };
        let (mut members, mut whole) = (plan.there_anyway(&self.selections), plan.whole_categories());
        add_elected(&mut members, self.poll(fit));
        whole.retain(|levels| levels.clone().all(|term| terms.binary_search(&term).is_ok()));
        let each = terms.iter().map(|term| *term..term + 1);
        each.chain(whole.clone()).filter(is_chosen).for_each(|levels| members[levels].fill(true));
        bring_parts(&mut members, &plan.parts());
        whole.iter().for_each(|levels| fill_if_touched(&mut members, levels));
        (0..terms.len()).filter(|j| members[terms[*j]]).collect()
    }

    /// What had to be selected for a fit to have its slopes: each term, or each whole category, as positions in E.
    /// A term that is kept, predicts an exposure or is a part of another would be there anyway.
    pub fn entries(&self, fit: usize) -> Vec<Vec<usize>> {
        let (plan, terms, wanted) = (&self.plan, &self.terms[fit], self.wanted(fit));
        let position = |term: usize| terms.binary_search(&term).ok().filter(|j| wanted.contains(j));
        let mut is_there_anyway = plan.there_anyway(&self.selections);
        for (_, parts) in plan.parts().into_iter().filter(|(term, _)| position(*term).is_some()) {
            parts.into_iter().for_each(|part| is_there_anyway[part] = true);
        }
        let mut entries = plan.whole_categories();
        entries.retain(|levels| levels.clone().all(|term| position(term).is_some()));
        let alone =
            wanted.iter().map(|j| terms[*j]).filter(|term| !entries.iter().any(|own| own.contains(term)));
        entries.extend(alone.map(|term| term..term + 1).collect::<Vec<_>>());
        entries.retain(|entry| !is_there_anyway[entry.clone()].contains(&true));
        entries.into_iter().map(|entry| entry.filter_map(position).collect()).collect()
    }
}
