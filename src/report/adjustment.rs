//! In words: why a term is in the model, what an exposure is adjusted for, and how many sites an estimate rests on.

use super::sentence::brought_by;
use crate::model::Term;
use crate::result::{Adjustment, Coefficient, Fit, Reason, Report, RestsOn};
use crate::text::names;

/// A sentence names at most this many columns that are held equal.
const MOST_NAMED: usize = 6;

impl RestsOn {
    /// "3 of 4 sites"
    pub(super) fn in_words(self) -> String {
        format!("{} of {} sites", self.sites, self.of)
    }

    pub(super) fn sentence(self) -> String {
        format!("This estimate rests on only {} of the {} sites.", self.sites, self.of)
    }
}

/// For a test of these `coefficients` together, if each rests on fewer sites than the study has.
pub(super) fn sites_of_test<'a>(coefficients: impl Iterator<Item = &'a Coefficient>) -> Option<String> {
    let all: Vec<RestsOn> = coefficients.map(|own| own.rests_on).collect::<Option<_>>()?;
    let most = all.into_iter().max_by_key(|own| own.sites)?;
    Some(format!("No slope in this test rests on more than {}.", most.in_words()))
}

impl Coefficient {
    fn predicts_exposure(&self) -> bool {
        self.reasons.contains(&Reason::PredictsExposure)
    }

    /// Whether it was selected for the response or for an exposure.
    pub(super) fn is_selected(&self) -> bool {
        !self.selected_by.is_empty() || self.predicts_exposure()
    }
}

/// A table's cell. `sites` names those that selected the term for the response.
pub fn origin_in_brief(fit: &Fit, own: &Coefficient, sites: String) -> String {
    match (own.reasons.first(), brought_by(fit, own)) {
        (Some(Reason::Exposure), _) => "(exposure)".to_owned(),
        _ if own.kept => "(kept)".to_owned(),
        (_, Some(other)) => format!("(with {other})"),
        (Some(Reason::PredictsExposure), _) => "(predicts the exposure)".to_owned(),
        _ if own.predicts_exposure() => format!("{sites}; also predicts the exposure"),
        _ => sites,
    }
}

pub fn origin(fit: &Fit, own: &Coefficient) -> String {
    let sites = names::list(&own.selected_by);
    match (own.reasons.first(), brought_by(fit, own)) {
        (Some(Reason::Exposure), _) => "It is in the model because the study is about it.".to_owned(),
        (Some(Reason::AllCandidates), _) => "It is in the model because every candidate is.".to_owned(),
        _ if own.kept => "It was kept in the model by choice.".to_owned(),
        (_, Some(other)) => format!("No site selected it; it came into the model with {other}."),
        (Some(Reason::PredictsExposure), _) => {
            "It is in the model because it predicts an exposure, and so could be a confounder.".to_owned()
        }
        _ if own.predicts_exposure() => {
            format!("It was selected by {sites}, and it also predicts an exposure.")
        }
        _ => format!("It was selected by {sites}."),
    }
}

/// The columns in the fit's model, each once.
fn columns_in(fit: &Fit) -> Vec<String> {
    let mut columns: Vec<String> = Vec::new();
    for term in fit.terms() {
        for column in term.columns() {
            columns.extend((!names::is_among(column, &columns)).then(|| column.to_owned()));
        }
    }
    columns
}

impl Report {
    fn by_labels(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.name_of(&Term::column(name))).collect()
    }

    /// "With age and sex held equal", unless the model has no other column.
    pub(super) fn held_equal(&self, fit: &Fit, own: &Coefficient) -> Option<String> {
        let columns = own.term().column_keys();
        let mut others = columns_in(fit);
        others.retain(|column| !columns.contains(&names::key(column)));
        let listed = match others.len() {
            0 => return None,
            1..=MOST_NAMED => names::list_all(self.by_labels(&others)),
            count => format!("the model's {count} other columns"),
        };
        Some(format!("With {listed} held equal"))
    }

    /// A clause on the columns that were said to be held equal in the fit `before`, and that this one lacks.
    pub(super) fn lacking(&self, fit: &Fit, before: &Fit) -> String {
        let (own, mut lacking) = (columns_in(fit), columns_in(before));
        lacking.retain(|column| !names::is_among(column, &own));
        match lacking.is_empty() {
            true => String::new(),
            false => format!(", not adjusted for {}", names::list(self.by_labels(&lacking))),
        }
    }

    /// What stands beside an exposure's estimate if some columns never reached selection.
    pub(super) fn unavailable_sentence(&self, fit: &Fit) -> Option<String> {
        let Adjustment { exposures, unavailable, .. } = fit.adjustment.as_ref()?;
        (!unavailable.is_empty()).then(|| {
            format!(
                "Warning: the estimate for {} is not adjusted for {}, which could not be used, so it may be biased.",
                names::list(self.by_labels(exposures)),
                names::list_all(self.by_labels(unavailable))
            )
        })
    }

    /// What the fit's exposures are adjusted for and what they are not, in full.
    pub(super) fn adjustment_sentences(&self, fit: &Fit) -> Vec<String> {
        let Some(Adjustment { exposures, adjusted_for, not_selected, not_offered, .. }) = &fit.adjustment
        else {
            return Vec::new();
        };
        if !(fit.coefficients.iter().any(Coefficient::is_exposure)
            || fit.curves.iter().any(|own| own.is_exposure))
        {
            return Vec::from_iter(fit.without_estimate().map(|own| own.message));
        }
        let [named, adjusted, others] =
            [exposures, adjusted_for, not_selected].map(|own| names::list_all(self.by_labels(own)));
        let adjusted = match (exposures.len() > 1, adjusted_for.is_empty()) {
            (false, true) => format!("The estimate for {named} is adjusted for no other column."),
            (false, false) => format!("The estimate for {named} is adjusted for {adjusted}."),
            (true, true) => format!("The estimates for {named} are adjusted only for each other."),
            (true, false) => {
                format!("The estimates for {named} are adjusted for each other, and for {adjusted}.")
            }
        };
        let subject = if exposures.len() > 1 { "They are" } else { "It is" };
        let others = (!not_selected.is_empty())
            .then(|| format!("{subject} not adjusted for {others}, which the sites did not select."));
        let unusable = (!not_offered.is_empty()).then(|| {
            let listed = names::list_all(self.by_labels(not_offered));
            format!("{subject} not adjusted for {listed}, which could not be offered; a note says why.")
        });
        [Some(adjusted), others, unusable, self.unavailable_sentence(fit)].into_iter().flatten().collect()
    }
}
