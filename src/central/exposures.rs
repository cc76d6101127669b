//! Why each term is in a model, and what the exposures are and are not adjusted for.

use crate::diagnostic::{Diagnostic, catalog};
use crate::model::Adjust;
use crate::result::{Adjustment, Reason};

use crate::protocol::{Model, Poll, Selection};

/// How the terms came into one fit's model.
pub struct Origins<'a> {
    model: &'a Model,
    fit: usize,
    poll: Option<Poll<'a>>,
    exposed: Vec<bool>,
    named: Vec<bool>,
    pub kept: Vec<bool>,
    predictors: Vec<bool>,
}

impl<'a> Origins<'a> {
    pub fn new(model: &'a Model, fit: usize) -> Self {
        let plan = &model.plan;
        Self {
            poll: model.poll(fit),
            exposed: plan.exposed(),
            named: plan.named(),
            kept: plan.kept(),
            predictors: plan.predictors(&model.selections),
            model,
            fit,
        }
    }

    /// The sites whose lasso selected the term, or whose votes elected it.
    pub fn selected_by(&self, term: usize) -> Vec<String> {
        let outcome = self.poll.as_ref().map_or(0, |poll| poll.outcome(term));
        let selects = |own: &&Selection| {
            own.selected[self.fit].binary_search(&term).is_ok()
                || (outcome != 0 && own.votes[self.fit].on(term) == outcome)
        };
        let selections = self.model.selections.iter().filter(|_| !self.kept[term]);
        selections.filter(selects).map(|own| own.site.clone()).collect()
    }

    /// None in a plan from before exposures, so that its result keeps its format.
    pub fn reasons(&self, term: usize) -> Vec<Reason> {
        let Some(adjust) = self.model.plan.settings.adjust else { return Vec::new() };
        let by_choice = [
            (self.exposed[term], Reason::Exposure),
            (self.named[term], Reason::Kept),
            (adjust == Adjust::All, Reason::AllCandidates),
        ];
        if let Some((_, reason)) = by_choice.into_iter().find(|(holds, _)| *holds) {
            return vec![reason];
        }
        let found = [
            (!self.selected_by(term).is_empty(), Reason::PredictsResponse),
            (self.predictors[term], Reason::PredictsExposure),
        ];
        let found: Vec<Reason> =
            found.into_iter().filter(|(holds, _)| *holds).map(|(_, reason)| reason).collect();
        if found.is_empty() { vec![Reason::WithAnotherTerm] } else { found }
    }

    /// `None` unless the study has exposures.
    pub fn adjustment(&self) -> Option<Adjustment> {
        let (plan, terms) = (&self.model.plan, &self.model.terms[self.fit]);
        plan.settings.adjust.filter(|_| !plan.settings.exposures().is_empty())?;
        let fitted: Vec<usize> = self.model.wanted(self.fit).into_iter().map(|j| terms[j]).collect();
        let mut adjustment = Adjustment::new(plan.unavailable.clone(), plan.not_offered.clone());
        for variable in plan.variables() {
            let list = if variable.positions.clone().any(|term| self.exposed[term]) {
                &mut adjustment.exposures
            } else if fitted.iter().any(|term| variable.positions.contains(term)) {
                &mut adjustment.adjusted_for
            } else {
                &mut adjustment.not_selected
            };
            list.push(variable.term.to_string());
        }
        Some(adjustment)
    }
}

/// The reasons to doubt the exposures' estimates that only the selections show. `set_aside` has each term that a fit
/// could not tell from others, with those others.
pub fn warnings(
    model: &Model,
    adjustment: &Adjustment,
    set_aside: &[(usize, Vec<usize>)],
) -> Vec<Diagnostic> {
    let (plan, exposures) = (&model.plan, &adjustment.exposures);
    let (exposed, terms) = (plan.exposed(), plan.terms());
    let everywhere = model.selections[0]
        .aliased
        .iter()
        .filter(|alias| model.selections.iter().all(|own| own.aliased.contains(alias)));
    let aliases = everywhere.map(|alias| (alias.term, alias.of.clone())).chain(set_aside.iter().cloned());
    let mut entangled: Vec<String> = aliases
        .filter(|(term, of)| !exposed[*term] && of.iter().any(|other| exposed[*other]))
        .map(|(term, _)| terms[term].whole().to_string())
        .collect();
    entangled.sort_unstable();
    entangled.dedup();
    let causes: Vec<Diagnostic> = entangled.iter().map(|name| catalog::confounder_entangled(name)).collect();
    let mut warnings = Vec::from_iter(
        (!entangled.is_empty()).then(|| catalog::not_adjusted_for(exposures, &entangled, &causes)),
    );
    if plan.settings.adjust == Some(Adjust::Outcome) && !adjustment.not_selected.is_empty() {
        warnings.push(catalog::selected_by_response_only(exposures));
    }
    warnings
}
