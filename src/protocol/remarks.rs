//! The warnings or the notes in a message.

use crate::diagnostic::Diagnostic;

#[derive(Clone, Debug, Default)]
pub struct Remarks {
    diagnostics: Vec<Diagnostic>,
    messages: Vec<String>,
}

impl Remarks {
    pub fn messages(&self) -> &[String] {
        &self.messages
    }

    /// To fill in what their words do not tell. The words must stay as they are.
    pub fn details_mut(&mut self) -> &mut [Diagnostic] {
        &mut self.diagnostics
    }

    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.messages.push(diagnostic.message.clone());
        self.diagnostics.push(diagnostic);
    }
}

impl std::ops::Deref for Remarks {
    type Target = [Diagnostic];

    fn deref(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Extend<Diagnostic> for Remarks {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|own| self.push(own));
    }
}

impl FromIterator<Diagnostic> for Remarks {
    fn from_iter<I: IntoIterator<Item = Diagnostic>>(diagnostics: I) -> Self {
        let mut remarks = Self::default();
        remarks.extend(diagnostics);
        remarks
    }
}

/// Only what a seal covers counts. Otherwise a changed code could pass one plan off as two.
impl PartialEq for Remarks {
    fn eq(&self, other: &Self) -> bool {
        self.messages == other.messages
    }
}
