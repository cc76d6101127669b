//! Sites that are too small or that decline, which a study goes on without.

use crate::diagnostic::{Diagnostic, Error, ErrorKind, catalog};
use crate::model::FEWEST_ROWS;
use crate::protocol::Description;
use crate::text::names;
use crate::wire::MessageKind;

#[derive(Clone)]
pub struct Absence {
    pub site: String,
    /// The answer that it did not give.
    pub step: MessageKind,
    pub error: Error,
}

impl Absence {
    /// Gives the error back if it is a fault to be mended, and not a site's want of rows or of will.
    pub fn new(error: Error, step: MessageKind) -> Result<Self, Error> {
        match (error.kind(), error.site()) {
            (ErrorKind::TooFewRows | ErrorKind::Disclosure, Some(site)) => {
                Ok(Self { site: site.to_owned(), step, error })
            }
            _ => Err(error),
        }
    }

    /// For a site whose description shows that it could not answer any plan.
    pub fn if_too_small(Description { site, rows, .. }: &Description) -> Option<Self> {
        (*rows < FEWEST_ROWS).then(|| {
            let error = catalog::too_few_rows(*rows, FEWEST_ROWS).at_site(site);
            Self { site: site.clone(), step: MessageKind::Description, error }
        })
    }

    pub fn is_of(&self, site: &str) -> bool {
        names::are_same(&self.site, site)
    }

    pub fn warning(&self) -> Diagnostic {
        match self.step {
            MessageKind::Scores => catalog::site_missed_round_four(&self.site, self.error.cause()),
            _ => catalog::site_left_out(&self.site, self.error.cause()),
        }
    }
}
