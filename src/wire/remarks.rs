//! The warnings and notes in a message. They are saved, and hashed, as their words alone. The rest of each is in one list
//! at the end of the file, so that a study's identity and its seals are what they were before there were codes.

use super::{Body, compat};
use crate::diagnostic::{Diagnostic, Severity};
use crate::protocol::{Estimate, Model, Remarks};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

impl Serialize for Remarks {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.messages().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Remarks {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::deserialize(deserializer)?.into_iter().map(compat::from_words).collect())
    }
}

/// The same for one that may be absent.
pub mod optional {
    use super::{Deserialize, Deserializer, Diagnostic, Serialize, Serializer, compat};

    pub fn serialize<S: Serializer>(own: &Option<Diagnostic>, serializer: S) -> Result<S::Ok, S::Error> {
        own.as_ref().map(|own| &own.message).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Diagnostic>, D::Error> {
        Ok(Option::deserialize(deserializer)?.map(compat::from_words))
    }
}

impl Body {
    /// All of its diagnostics in the file's order, each with the severity that its place gives it.
    fn diagnostics_mut(&mut self) -> Vec<(Severity, &mut Diagnostic)> {
        use Severity::{Error, Note, Warning};
        let mut lists: Vec<(Severity, &mut [Diagnostic])> = Vec::new();
        match self {
            Self::Description(own) => {
                for column in own.columns.iter_mut().chain(&mut own.sources) {
                    lists.extend([
                        (Note, column.problem.as_mut_slice()),
                        (Warning, column.warnings.details_mut()),
                    ]);
                }
                lists.extend([(Note, own.notes.details_mut()), (Warning, own.warnings.details_mut())]);
            }
            Self::Plan(plan)
            | Self::Model(Model { plan, .. })
            | Self::Estimate(Estimate { model: Model { plan, .. }, .. }) => {
                lists.extend([(Note, plan.notes.details_mut()), (Warning, plan.warnings.details_mut())]);
            }
            Self::Selection(_) => {}
            Self::Summary(own) => {
                lists.extend([(Note, own.notes.details_mut()), (Warning, own.warnings.details_mut())]);
                lists.extend(own.fits.iter_mut().map(|fit| (Error, fit.declined.details_mut())));
            }
            Self::Scores(own) => {
                lists.extend(own.fits.iter_mut().map(|fit| (Error, fit.declined.details_mut())))
            }
        }
        lists.into_iter().flat_map(|(severity, all)| all.iter_mut().map(move |own| (severity, own))).collect()
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.clone().diagnostics_mut().into_iter().map(|(_, own)| own.clone()).collect()
    }

    /// The list at the end of the file. It is empty if none has a code.
    pub(super) fn details(&self) -> Vec<Value> {
        let all = self.diagnostics();
        let detail = |own: &Diagnostic| {
            let Value::Object(mut fields) = serde_json::json!(own) else { return Value::Null };
            let is_blank = |value: &Value| {
                value.is_null() || *value == serde_json::json!([]) || *value == serde_json::json!({})
            };
            fields.retain(|name, value| !matches!(name.as_str(), "message" | "severity") && !is_blank(value));
            fields.into()
        };
        if all.iter().all(compat::is_from_words) { Vec::new() } else { all.iter().map(detail).collect() }
    }

    /// Undoes [`Self::details`]. `None` if they do not go with its words.
    pub(super) fn with_details(mut self, details: Vec<Value>) -> Option<Self> {
        let (all, mut details) = (self.diagnostics_mut(), details.into_iter());
        if ![0, all.len()].contains(&details.len()) {
            return None;
        }
        for (severity, own) in all {
            own.severity = severity;
            let Some(Value::Object(detail)) = details.next() else { continue };
            let Value::Object(mut fields) = serde_json::json!(Diagnostic::new("", severity, String::new()))
            else {
                return None;
            };
            fields.extend(detail);
            let read: Diagnostic = serde_json::from_value(fields.into()).ok()?;
            *own = Diagnostic { message: std::mem::take(&mut own.message), severity, fit: None, ..read };
        }
        Some(self)
    }
}
