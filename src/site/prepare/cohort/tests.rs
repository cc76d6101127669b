//! Expressions, against what R gives. tests/fixtures/expressions.R makes the expected values.

use super::{Defined, Order};
use crate::model::Cohort;
use crate::model::expression::{Reference, Vocabulary};
use crate::site::{Rules, Site};
use serde_json::Value;

/// Each row's value as text.
fn computed(csv: &str, expression: &str) -> Vec<Option<String>> {
    let file = Site::read("north", std::io::Cursor::new(csv)).unwrap().table;
    let cohort = &Cohort { define: vec![format!("made = {expression}")], ..Cohort::default() };
    let order = Order {
        cohort,
        site: "north",
        cluster: None,
        rules: Rules::default(),
        is_size_known: false,
        is_describing: false,
    };
    let defined =
        Defined::new(file.rows, file.columns, order, None).unwrap_or_else(|error| panic!("{error}"));
    let (reference, mut words) =
        (Reference { column: "made".into(), as_dates: false, order: None }, Vocabulary::default());
    let values = defined.column("made").unwrap().values(&reference, &mut words).unwrap();
    values.into_iter().map(|own| words.text(own)).collect()
}

#[test]
fn expressions_give_what_r_gives() {
    let fixture: Value =
        serde_json::from_str(include_str!("../../../../tests/fixtures/expressions.json")).unwrap();
    for case in fixture["cases"].as_array().unwrap() {
        let (text, expected) = (case["text"].as_str().unwrap(), case["values"].as_array().unwrap());
        let found = computed(fixture["csv"].as_str().unwrap(), text);
        assert_eq!(found.len(), expected.len());
        for (row, (found, expected)) in found.iter().zip(expected).enumerate() {
            let agrees = match (found, expected.as_f64()) {
                (Some(found), Some(number)) => {
                    (found.parse::<f64>().unwrap() - number).abs() <= 1e-12 * number.abs().max(1.0)
                }
                _ => found.as_deref() == expected.as_str() && !expected.is_number(),
            };
            assert!(agrees, "{text} gives {found:?} in row {row}, and R gives {expected}");
        }
    }
}

#[test]
fn levels_are_recoded_and_dates_are_read_in_the_order_that_they_show() {
    let csv = "g,n,uk,us,packed,at\na,1,13/02/2020,02/13/2020,20200213,2020-02-13 18:00\nb,2,01/03/2020,03/01/2020,20200301,2020-03-01T06:00:00\nc,9,,,,\n";
    for (expression, expected) in [
        ("recode(g, \"a\" = \"b\")", "b b c"),
        ("recode(g, a = \"x\", .default = \"y\")", "x y y"),
        ("recode(g, a = 1, b = 0)", "1 0 -"),
        ("recode(n, \"1\" = 1, \"2\" = 0, \"9\" = NA)", "1 0 -"),
        ("days(uk - us)", "0 0 -"),
        ("month(uk)", "2 3 -"),
        ("days(as.Date(packed, \"%Y%m%d\") - uk)", "0 0 -"),
        ("hours(at - uk)", "18 6 -"),
    ] {
        let found: Vec<String> =
            computed(csv, expression).into_iter().map(|own| own.unwrap_or("-".into())).collect();
        assert_eq!(found.join(" "), expected, "{expression}");
    }
}
