//! What the sites look for predictors of, under double selection.

use super::Plan;
use crate::model::{Adjust, Term};

/// An exposure, a part of one, or one level of either.
pub struct Predicted {
    pub term: Term,
    /// The plan's terms whose sum it is. There are several for a reference level, which is one less their sum.
    pub positions: Vec<usize>,
}

impl Plan {
    /// For each term, whether it is an exposure or a part of one.
    pub fn exposed(&self) -> Vec<bool> {
        self.among(self.settings.exposures())
    }

    /// In the order in which a selection lists their predictors.
    pub fn predicted(&self) -> Vec<Predicted> {
        if self.settings.adjust != Some(Adjust::Double) || !self.selects() {
            return Vec::new();
        }
        let (exposed, terms, mut predicted) = (self.exposed(), self.terms(), Vec::new());
        for variable in self.variables() {
            let positions: Vec<usize> = variable.positions.filter(|term| exposed[*term]).collect();
            predicted.extend(
                positions.iter().map(|&own| Predicted { term: terms[own].clone(), positions: vec![own] }),
            );
            if let Some((column, category)) = variable.category.filter(|_| positions.len() > 1) {
                predicted
                    .push(Predicted { term: variable.term.at_level(column, &category.reference), positions });
            }
        }
        predicted
    }
}
