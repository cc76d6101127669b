//! Attacks on what double selection and the vote send.

use super::attacks::{Outcomes, unusual};
use super::study::{FAR_COLUMN, Study, value};
use crate::support::{Folder, Sheet};
use serde_json::Value;

fn indices(sent: &Value) -> Vec<usize> {
    match sent {
        Value::Array(items) => items.iter().flat_map(indices).collect(),
        Value::Object(fields) => fields.values().flat_map(indices).collect(),
        other => other.as_u64().map(|index| index as usize).into_iter().collect(),
    }
}

/// The terms that north's selection names in any of its `fields`.
fn named<'a>(study: &'a Study, fields: &[&str]) -> Vec<&'a str> {
    let all = fields.iter().flat_map(|field| indices(&study.messages[1].0[field]));
    all.map(|term| study.terms[term].as_str()).collect()
}

fn column(study: &Study, term: &str) -> Vec<f64> {
    (0..study.sheet.0[0].1.len()).map(|row| value(&study.sheet, term, row)).collect()
}

/// A vote on a small group would tell on which side of the fit its few rows lie.
pub fn look_for_small_groups_among_the_indices(study: &Study) -> Outcomes {
    let is_small = |term: &str| study.is_small(unusual(&column(study, term)));
    let terms = named(study, &["votes", "exposure_votes", "predictors"]);
    terms.into_iter().map(|term| is_small(term).then(|| format!("{term} is named"))).collect()
}

/// Where one row has most of a column's variance, a vote on that column would be the row's own.
pub fn read_a_far_rows_vote(study: &Study) -> Outcomes {
    let squares: Vec<f64> = column(study, "b").iter().map(|cell| cell * cell).collect();
    let has_vote = !study.messages[1].0["votes"].is_null();
    let is_far = squares[FAR_COLUMN] > 0.7 * squares.iter().sum::<f64>();
    let selects =
        study.parts.iter().any(|part| part.sent["held"] == false && part.rows.contains(&FAR_COLUMN));
    let vote = named(study, &["votes"]).contains(&"b").then(|| "there is a vote on b".to_owned());
    [vote].into_iter().filter(|_| has_vote && is_far && selects).collect()
}

/// An exact score would be one more equation in the rows, and any score or mark of a withheld slope would tell of it.
pub fn look_behind_the_votes(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    for part in &study.parts {
        let told = |j: usize| (part.gram[(j, j)] == 0.0).then(|| format!("{} is withheld", part.terms[j]));
        outcomes.extend(indices(&part.sent["swayed"]).into_iter().map(told));
        for (j, vote) in part.sent["votes"].as_array().into_iter().flatten().enumerate() {
            let Some(score) = vote["score"].as_f64() else { continue };
            let tenths = vote["correlation"].as_f64().unwrap() * 10.0;
            let is_coarse = (4.0 * score).fract() == 0.0 && (tenths - tenths.round()).abs() < 1e-9;
            outcomes.push(told(j).or((!is_coarse).then(|| format!("{vote} is exact"))));
        }
    }
    outcomes
}

/// The coordinator may ask again and again with other penalties, to find where the answer changes.
#[test]
fn no_penalty_tells_how_many_rows_a_small_cell_of_an_exposure_has() {
    let answers = |both: usize| {
        let sheet = Sheet::simulated(1, 200)
            .with("treated", |_, row| u8::from(row < 40))
            .with("smoker", |_, row| u8::from((40 - both..80 - both).contains(&row)));
        let folder = Folder::with(&[("north".to_owned(), sheet)]);
        folder.ok("site describe north.csv > north.json");
        let answer = |step: i32| {
            let settings =
                format!("--exposure treated --exclude a,b,c,d,e,g --penalty {}", 0.3 * 1.1f64.powi(step));
            folder.ok(&format!("central plan --response y {settings} north.json > plan.json"));
            let selection: Value =
                serde_json::from_str(&folder.ok("site select north.csv plan.json")).unwrap();
            !indices(&selection["predictors"]).is_empty()
        };
        (0..30).map(answer).collect::<Vec<bool>>()
    };
    let with_one = answers(1);
    assert!(with_one.contains(&true) && with_one.contains(&false), "{with_one:?}");
    for both in 2..5 {
        assert_eq!(answers(both), with_one, "{both} rows");
    }
}
