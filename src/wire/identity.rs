//! The hashes by which messages name each other. They are taken over the saved layout.

use super::short_hash;
use crate::protocol::{Estimate, Model, Plan};

impl Plan {
    /// Gives the plan its identity, from its content and from the data it was made for.
    pub fn identified(mut self, fingerprints: &[&str]) -> Self {
        self.study = short_hash(&(&self, fingerprints));
        self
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
