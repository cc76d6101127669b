use super::catalog::{self, SECTIONS};
use super::wording::split_outside_braces;
use super::{Control, ErrorKind};
use serde_json::json;
use std::collections::BTreeSet;

/// The template as the docs show it. Adds the figures that it names to `named`.
fn shown(mut template: &str, named: &mut BTreeSet<String>) -> String {
    let mut text = String::new();
    while let Some((before, rest)) = template.split_once('{') {
        let slot;
        (slot, template) = split_outside_braces(rest, '}');
        text += before;
        if let Some(fix) = slot.strip_prefix("--") {
            let name = fix.split([' ', '=']).next().unwrap();
            assert!(Control::named(&name.replace('-', "_")).is_some(), "{name} is no control");
            named.extend(fix.split_once(' ').map(|(_, figure)| figure.to_owned()));
            text += &format!(" (`--{}`)", fix.split(' ').next().unwrap().replace('=', " "));
            continue;
        }
        let (name, rest) = slot.split_at(slot.find([':', '?', '#']).unwrap_or(slot.len()));
        named.insert(name.to_owned());
        text += &match rest.strip_prefix(['?', '#']).map(|choices| split_outside_braces(choices, '|')) {
            Some(("", only) | (only, "")) => format!("[{}]", shown(only, named)),
            Some((first, second)) => format!("[{} / {}]", shown(first, named), shown(second, named)),
            None => match rest.trim_start_matches(':') {
                "" | "all" | "plain" | "p" => format!("‹{name}›"),
                noun => format!("‹{name}, in {noun}s›"),
            },
        };
    }
    text + template
}

#[test]
fn codes_differ_and_templates_name_exactly_their_own_figures() {
    let mut codes = BTreeSet::new();
    for (code, _, figures, template) in SECTIONS.iter().flat_map(|(_, entries)| *entries) {
        let mut named = BTreeSet::new();
        let text = shown(template, &mut named);
        assert_eq!(named, figures.iter().map(|own| own.to_string()).collect(), "{code}");
        assert!(text.trim_end_matches(']').ends_with(['.', '›']), "{code} is not in whole sentences");
        assert!(codes.insert(code), "{code} is there twice");
    }
}

/// This is the snapshot of the wording. After a change, run it with UPDATE_SNAPSHOTS=1 and read the difference.
#[test]
fn the_docs_have_every_code_with_its_words() {
    let mut tables = String::new();
    for (title, entries) in SECTIONS {
        tables += &format!("\n## {title}\n\n| Code | Severity | Words |\n|---|---|---|\n");
        for (code, severity, _, template) in entries {
            let words = shown(template, &mut BTreeSet::new());
            tables += &format!("| `{code}` | {} | {words} |\n", severity.to_lowercase());
        }
    }
    crate::stats::testing::assert_generated(
        "docs/diagnostics.md",
        "<!-- The rest is generated. -->\n",
        &tables,
    );
}

#[test]
fn a_diagnostic_has_its_place_its_figures_and_its_fixes() {
    let warning = catalog::missing_codes("pain, day 1", &["8", "9"], &["pain, day 1=8", "pain, day 1=9"]);
    let flag = r"--missing 'pain\, day 1=8,pain\, day 1=9'";
    assert_eq!(
        json!(warning.reported_by(&["north"])),
        json!({
            "code": "missing_codes", "severity": "warning", "site": "north", "column": "pain, day 1", "fit": null,
            "figures": {"codes": ["8", "9"]},
            "fixes": [{"setting": "missing", "values": ["pain, day 1=8", "pain, day 1=9"], "flag": flag}],
            "message": format!(
                "Site north: 8 and 9 in pain, day 1 look like codes for missing, and are read as numbers. \
                 If they are codes, say so ({flag})."
            ),
        })
    );
}

#[test]
fn a_cause_brings_its_line_and_its_fixes() {
    let error = catalog::unreadable_column("age", &catalog::stray_text(1234, false, 0)).at_site("north");
    assert_eq!((error.kind(), error.column(), error.line()), (ErrorKind::Column, Some("age"), Some(1234)));
    assert_eq!(error.controls(), [Control::Missing, Control::Categorical]);
    assert_eq!(error.diagnostic().figures["cause"], json!({"code": "stray_text", "figures": {}}));
    assert!(error.with_controls(|own| own.name().to_uppercase()).contains(" (MISSING), "));
    assert!(!error.to_string().contains("--"));
}

#[test]
fn a_figure_that_is_not_printed_is_not_kept() {
    assert!(catalog::holds_dates(&["north"], &[""; 0]).figures.is_empty());
    assert_eq!(catalog::holds_dates(&["north"], &["south"]).figures.len(), 2);
}

#[test]
fn a_name_is_never_taken_for_a_template_or_a_flag() {
    let name = "{column} (--exclude x)";
    let note = catalog::durations_in_hours(name);
    assert!(note.fixes.is_empty() && note.spelt(|_| None).starts_with(name));
}
