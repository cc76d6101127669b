//! Formats 1 to 3 saved a diagnostic as its words alone. This is the only code that reads such words.

use crate::diagnostic::{Control, Diagnostic, Fix, Severity, catalog};
use crate::text::names;

/// With as much of its place and its fixes as the words tell.
pub fn from_words(message: String) -> Diagnostic {
    let code =
        if message.contains(" is left out: ") { catalog::column_left_out::CODE } else { catalog::UNCODED };
    let fixes: Vec<Fix> = message.split(" (--").skip(1).filter_map(fix_in).collect();
    let line = message.strip_prefix("line ").or(message.strip_prefix("row "));
    let line = line.and_then(|rest| rest.split(' ').next()?.parse().ok());
    let codes = fixes.iter().filter(|fix| fix.setting == Control::Missing.name()).flat_map(|fix| &fix.values);
    let column = codes.filter_map(|entry| entry.rsplit_once('=')).map(|(column, _)| column.to_owned()).next();
    Diagnostic { fixes, line, column, ..Diagnostic::new(code, Severity::Note, message) }
}

/// Whether its words alone would give all of it back.
pub fn is_from_words(own: &Diagnostic) -> bool {
    *own == Diagnostic { severity: own.severity, ..from_words(own.message.clone()) }
}

/// `piece` follows " (--". The flag ends at the first bracket outside quotes.
fn fix_in(piece: &str) -> Option<Fix> {
    let mut quote = None;
    let (inside, _) = piece.split_once(|c: char| {
        match quote {
            Some(open) if open == c => quote = None,
            None if c == '\'' || c == '"' => quote = Some(c),
            _ => {}
        }
        c == ')' && quote.is_none()
    })?;
    let (name, typed) = inside.split_once(' ').unwrap_or((inside, ""));
    let control = Control::named(&name.replace('-', "_"))?;
    let quoted = typed.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
    let typed = quoted.map_or_else(|| typed.to_owned(), |inside| inside.replace("'\"'\"'", "'"));
    let values = if control.takes_a_list() || typed.is_empty() { names::split(&typed) } else { vec![typed] };
    Some(Fix { flag: format!("--{inside}"), ..Fix::new(control, values) })
}
