//! The seal by which a site knows its own round 1 again, even if an earlier release made it.

use super::prepare::Offered;
use super::work::{Nominations, Work};
use super::{Rules, Site};
use crate::diagnostic::{Result, catalog};
use crate::protocol::{Model, Plan, Selection};
use crate::wire::short_hash;

/// The default keeps the name that it had when format 1 was released, so that a site which never set a rule can finish a
/// study that it began then.
fn as_sealed(rules: Rules) -> Rules {
    if rules.min_rows == Rules::default().min_rows { Rules { min_rows: 3, ..rules } } else { rules }
}

impl Site {
    pub(super) fn seal(&self, plan: &Plan, selected: &[Vec<usize>]) -> String {
        self.seal_under(as_sealed(self.rules), plan, selected)
    }

    fn seal_under(&self, rules: Rules, plan: &Plan, selected: &[Vec<usize>]) -> String {
        short_hash(&((self.table.digest.to_string(), rules), plan, selected))
    }

    /// Refuses a model that was not made from this site's own round 1, on the data that it has now.
    pub(super) fn check_agreed(&mut self, model: &Model) -> Result<()> {
        let (plan, Some(sent)) = (&model.plan, model.selection_of(&self.name)) else {
            return Err(catalog::not_in_model());
        };
        let work = self.work(plan)?;
        let Selection { votes, predictors, exposure_votes, percentiles, .. } = sent.clone();
        let nominated = Nominations { votes, predictors, exposure_votes, percentiles };
        let is_as_sent = |work: &Work| work.selected() == sent.selected && work.nominations() == nominated;
        let is_same = is_as_sent(work);
        if is_same && work.seal.as_ref() == Some(&sent.seal) {
            return Ok(());
        }
        let is_sealed = |rules: &Rules| self.seal_under(*rules, plan, &sent.selected) == sent.seal;
        if let Some(then) = [as_sealed(self.rules), self.rules].into_iter().find(is_sealed) {
            if is_same {
                return Ok(());
            }
            // An earlier release offered more terms for selection. The summary is still under today's rules.
            let work = Work::new(&self.table, plan, &self.name, then, Offered::All)?;
            if is_as_sent(&work) {
                self.work = Some(work);
                return Ok(());
            }
        }
        Err(catalog::changed_since_selection())
    }
}
