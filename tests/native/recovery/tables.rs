//! Attacks on Table 1, on the percentiles that place a spline, and on what centiles add to round 4.

use super::attacks::{Outcomes, leaves};
use super::study::{MEASURED, Study};
use crate::support::{Folder, Sheet, json, number, three};
use serde_json::Value;

/// The table, if it is about all of the site's rows with no gap in them, so that the truth is known.
fn table(study: &Study) -> Option<&Value> {
    let table = study.messages.get(2)?.0.get("characteristics")?;
    let rows: f64 = table["groups"].as_array()?.iter().map(number).sum();
    (rows as usize == study.sheet.0[0].1.len() && !study.has_gaps).then_some(table)
}

fn profile<'a>(table: &'a Value, column: &str) -> Option<&'a Value> {
    table["columns"].as_array()?.iter().find(|own| own["column"] == column)
}

fn cells(study: &Study, column: &str) -> Vec<f64> {
    (0..study.sheet.0[0].1.len()).map(|row| study.sheet.at(column, row)).collect()
}

type Bounds = [i64; 2];

fn bounds(counts: &Value) -> Vec<Bounds> {
    counts
        .as_array()
        .unwrap()
        .iter()
        .map(|own| ["least", "most"].map(|end| own[end].as_i64().unwrap()))
        .collect()
}

/// Narrows the `parts` and their `total` to what their sum allows.
fn narrow(parts: &mut [Bounds], total: &mut Bounds) {
    let [least, most] = [0, 1].map(|end| parts.iter().map(|own| own[end]).sum::<i64>());
    *total = [total[0].max(least), total[1].min(most)];
    for own in parts {
        *own = [own[0].max(total[0] - (most - own[1])), own[1].min(total[1] - (least - own[0]))];
    }
}

/// The number of rows at a `term`, where every sample's Gram matrix tells it.
fn count_in_summary(study: &Study, term: &str) -> Option<i64> {
    let first_fit = study.parts.iter().filter(|own| own.tau == study.parts[0].tau);
    let of_part = |part: &super::study::Part| {
        let (j, rows) = (part.position(term)?, part.rows.len() as f64);
        let count = part.cells.column(j).sum();
        (count > 0.0 && (part.gram[(j, j)] - count * (1.0 - count / rows)).abs() < 1e-6)
            .then_some((count, rows))
    };
    let all: Vec<(f64, f64)> = first_fit.map(of_part).collect::<Option<_>>()?;
    (all.iter().map(|own| own.1).sum::<f64>() as usize == study.sheet.0[0].1.len())
        .then(|| all.iter().map(|own| own.0).sum::<f64>() as i64)
}

/// Sets every range against the groups' sizes, against the other ranges, and against the counts in the summary.
pub fn subtract_the_counts(study: &Study) -> Outcomes {
    let Some(table) = table(study) else { return Vec::new() };
    let sizes: Vec<i64> =
        table["groups"].as_array().unwrap().iter().map(|own| own.as_i64().unwrap()).collect();
    let of_column = |(column, terms): (&str, &[&str])| {
        let profile = profile(table, column)?;
        let mut totals = bounds(&profile["counts"]);
        let mut groups: Vec<Vec<Bounds>> =
            profile["counts_by_group"].as_array().into_iter().flatten().map(bounds).collect();
        for (total, term) in totals
            .iter_mut()
            .zip(terms)
            .filter(|_| profile["counts"].as_array().unwrap().len() == terms.len() + 2)
        {
            count_in_summary(study, term).into_iter().for_each(|count| *total = [count; 2]);
        }
        for _ in 0..5 {
            narrow(&mut totals, &mut [sizes.iter().sum(); 2]);
            groups.iter_mut().zip(&sizes).for_each(|(group, size)| narrow(group, &mut [*size; 2]));
            for (cell, total) in totals
                .iter_mut()
                .enumerate()
                .filter(|_| sizes.len() > 1 && profile.get("counts_by_group").is_some())
            {
                let mut line: Vec<Bounds> = groups.iter().map(|group| group[cell]).collect();
                narrow(&mut line, total);
                groups.iter_mut().zip(line).for_each(|(group, own)| group[cell] = own);
            }
        }
        let all = groups.concat().into_iter().chain(totals).chain(sizes.iter().map(|size| [*size; 2]));
        let is_shown =
            |[least, most]: &Bounds| least > most || (least == most && study.is_small(*least as usize));
        Some(all.into_iter().find(is_shown).map(|own| format!("a count of {column} is {own:?}")))
    };
    let columns: [(&str, &[&str]); 3] =
        [("flag", &["", "flag"]), ("smoker", &["", "smoker"]), ("g", &["g=high", "g=low", "g=mid"])];
    columns.into_iter().filter_map(of_column).collect()
}

/// No percentile or end of a range may reach the second value from either end.
pub fn look_for_the_extremes(study: &Study) -> Outcomes {
    let of_column = |column: &str| {
        let in_table = study.messages.get(2).and_then(|own| profile(own.0.get("characteristics")?, column));
        let in_table =
            in_table.into_iter().flat_map(|own| [&own["percentiles"], &own["percentiles_by_group"]]);
        let all = in_table.chain(study.messages.get(3).map(|own| &own.0["ranges"][column]));
        let told: Vec<f64> = all.flat_map(leaves).filter_map(Value::as_f64).collect();
        let mut cells = cells(study, column);
        cells.sort_by(f64::total_cmp);
        let [least, greatest] =
            [[0, 1], [1, 2].map(|k| cells.len() - k)].map(|[a, b]| (cells[a] + cells[b]) / 2.0);
        let found = told.iter().find(|own| !(least..greatest).contains(*own));
        (!told.is_empty()).then(|| found.map(|own| format!("{column} reaches {own}")))
    };
    MEASURED.into_iter().chain(["y"]).filter_map(of_column).collect()
}

/// An exact sum could be set against another, and a row with most of the variance shows in a standard deviation.
pub fn read_the_moments(study: &Study) -> Outcomes {
    let Some(table) = table(study) else { return Vec::new() };
    let of_column = |column: &str| {
        let (moments, cells) = (profile(table, column)?.get("moments")?.as_array()?, cells(study, column));
        let sizes = if moments.len() > 1 {
            table["groups"].as_array()?.iter().map(number).collect()
        } else {
            vec![cells.len() as f64]
        };
        let sum: f64 =
            moments.iter().zip(sizes).filter_map(|(own, rows)| Some(rows * own[0].as_f64()?)).sum();
        let mean = cells.iter().sum::<f64>() / cells.len() as f64;
        let squares: Vec<f64> = cells.iter().map(|own| (own - mean).powi(2)).collect();
        let shows_a_row = squares.iter().any(|own| *own > 0.8 * squares.iter().sum::<f64>());
        Some(
            (shows_a_row || (sum - cells.iter().sum::<f64>()).abs() < 1e-7)
                .then(|| format!("{column} has {moments:?}")),
        )
    };
    let differing =
        cells(study, "a").into_iter().zip(cells(study, "twin")).filter(|(a, twin)| a != twin).count();
    let has_both = profile(table, "a").and(profile(table, "twin")).is_some();
    let twins =
        (has_both && study.is_small(differing)).then(|| format!("a and twin differ in {differing} rows"));
    MEASURED.into_iter().chain(["y"]).filter_map(of_column).chain([twins]).collect()
}

/// The mean of a small group's term would count its rows, and an intercept with few rows beyond it is nearly an extreme.
pub fn read_the_intercepts(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    let fits = study.messages.get(3).into_iter().flat_map(|own| own.0["fits"].as_array().unwrap());
    for (fit, tau) in fits.zip(study.settings["tau"].as_array().into_iter().flatten().map(number)) {
        let Some((intercept, part)) =
            fit.get("intercept").zip(study.parts.iter().find(|own| own.tau == Some(tau)))
        else {
            continue;
        };
        let beyond = tau.min(1.0 - tau) * study.sheet.0[0].1.len() as f64;
        outcomes.push(
            (beyond + 1e-9 < study.min_rows as f64)
                .then(|| format!("an intercept has {beyond} rows beyond it")),
        );
        for (j, term) in part.terms.iter().enumerate() {
            let told = ["means", "centre"].map(|name| number(&intercept[name][j]));
            let is_small = study.is_small(part.cells.column(j).iter().filter(|own| **own != 0.0).count());
            outcomes.push((is_small && told != [0.0; 2]).then(|| format!("{term} has the means {told:?}")));
        }
    }
    outcomes
}

/// Knots about the three greatest values make a term that is zero in all the other rows.
#[test]
fn knots_about_a_few_rows_tell_nothing_of_them() {
    let summary = |shift: f64| {
        let moved =
            |s: &Sheet, row: usize| if row < 3 { 5.0 + 0.3 * row as f64 + shift } else { s.at("d", row) };
        let folder = Folder::with(&three(|k, sheet| {
            sheet.with("d", |s, row| if k == 1 { moved(s, row) } else { 3.0 * s.at("d", row) })
        }));
        folder.exchange("--keep spline(d,4,5.2,7),a --candidates a --central centre.csv");
        [1, 3].map(|round| json(&folder.read(&format!("north{round}.json"))))
    };
    let ([selection, first], [other_selection, _]) = (summary(0.0), summary(0.2));
    assert_eq!(selection["percentiles"], other_selection["percentiles"]);
    // The terms are a, d and the one piece. The piece is a straight line in all but those rows.
    let information = super::study::matrix(&first["fits"][0]["parts"][0]["information"]).unwrap();
    let eigenvalues = information.symmetric_eigenvalues();
    assert!(eigenvalues.min().abs() < 1e-9 * eigenvalues.max(), "{eigenvalues}");
}

/// The percentiles tell the spread of the other rows, so an exact standard deviation would give the far one.
#[test]
fn a_far_value_cannot_be_read_from_the_mean_and_the_standard_deviation() {
    let moments = |far: u32| {
        let weight =
            |s: &Sheet, row: usize| if row == 7 { f64::from(far) } else { 75.0 + 10.0 * s.at("e", row) };
        let folder = Folder::with(&three(|_, sheet| sheet.with("e", weight)));
        folder.exchange("--characteristics --penalty 3");
        profile(&json(&folder.read("north3.json"))["characteristics"], "e").unwrap()["moments"].to_string()
    };
    let mut all: Vec<String> = (270..=290).step_by(2).map(moments).collect();
    all.dedup();
    assert!(all.len() <= 3 && all.iter().all(|own| own.starts_with("[[7")), "{all:?}");
}

/// Forty have one, thirty-one the other and seventy have either, so just one has both.
#[test]
fn a_column_that_is_nearly_the_sum_of_others_is_withheld() {
    let described = |both: usize| {
        let folder = Folder::with(&three(|_, sheet| {
            let sheet = sheet
                .with("heart", |_, row| u8::from(row < 40))
                .with("stroke", |_, row| u8::from((40 - both..70).contains(&row)));
            sheet.with("either", |_, row| u8::from(row < 70))
        }));
        folder.exchange("--characteristics --penalty 3");
        let table = json(&folder.read("north3.json"))["characteristics"].clone();
        ["heart", "stroke", "either"].map(|column| profile(&table, column).is_some())
    };
    assert_eq!([0, 1, 9].map(described), [[true; 3], [true, true, false], [true; 3]]);
}

/// A small level hides behind the plan's commonest one, and other partners can make that another.
#[test]
fn the_ledger_withholds_a_small_level_that_would_hide_behind_another() {
    let folder = Folder::with(&three(|_, sheet| {
        sheet.with("h", |_, row| if row < 2 { "r" } else { ["p", "q"][row % 2] })
    }));
    let is_described = |commonest: &str| {
        let south =
            Sheet::simulated(2, 900).with("h", |_, row| [commonest, commonest, "p", "q", "r"][row % 5]);
        folder.write("south.csv", &south.csv());
        folder.exchange("--characteristics --penalty 3 --holdout 0");
        let summary = json(&folder.ok("site summarize north.csv model.json --ledger ledger.json"));
        profile(&summary["characteristics"], "h").map(|own| bounds(&own["counts"]))
    };
    let first = is_described("p").unwrap();
    assert_eq!(first[..3], [[197, 201], [199, 199], [0, 4]]);
    assert_eq!([is_described("q"), is_described("p")], [None, Some(first)]);
}
