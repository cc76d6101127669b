//! The hashes by which messages name each other. They are taken over the saved layout.

use super::short_hash;
use crate::model::{Dictionary, Variable};
use crate::protocol::{Estimate, Model, Plan};

impl Plan {
    /// Gives the plan its identity, from its content and from the data it was made for.
    pub fn identified(mut self, fingerprints: &[&str]) -> Self {
        self.study = short_hash(&(&self, fingerprints));
        self
    }
}

impl Dictionary {
    /// A hash of all in it that can change a cell. `None` if it is empty.
    pub(crate) fn identity(&self) -> Option<String> {
        let telling =
            |own: &Variable| Variable { label: None, unit: None, min: None, max: None, ..own.clone() };
        (!self.is_empty()).then(|| short_hash(&self.0.iter().map(telling).collect::<Vec<_>>()))
    }
}

impl Model {
    pub fn identity(&self) -> String {
        short_hash(&(&self.study, &self.terms, &self.selections))
    }
}

impl Estimate {
    pub fn identity(&self) -> String {
        short_hash(&(self.model.identity(), &self.slopes))
    }
}
