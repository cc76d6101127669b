//! On the air data, with its ties and categories, the result depends on nothing that it should not.

use crate::support::{Sheet, run, seeded};
use fedquant::Report;

type Sheets = Vec<(String, Sheet)>;

fn analyse(has_centre: bool, change: impl Fn(Sheets) -> Sheets) -> Report {
    let sites = [("centre", "wanliu"), ("dongsi", "dongsi"), ("gucheng", "gucheng")];
    let sheets = sites[usize::from(!has_centre)..]
        .iter()
        .map(|(name, file)| (name.to_string(), Sheet::from_file(&format!("data/air/{file}.csv"))));
    let mut settings = seeded("PM2.5");
    settings.tau = vec![0.1, 0.5];
    settings.exclude = ["No", "day", "station", "PM10"].map(String::from).to_vec();
    settings.categorical = ["year", "month", "hour"].map(String::from).to_vec();
    run(&change(sheets.collect()), &settings).unwrap()
}

fn each(change: impl Fn(Sheet) -> Sheet) -> impl Fn(Sheets) -> Sheets {
    move |sheets| sheets.into_iter().map(|(name, sheet)| (name, change(sheet))).collect()
}

/// `factor` says by how much each column's slope should change.
fn assert_only_scales(change: impl Fn(Sheets) -> Sheets, factor: impl Fn(&str) -> f64) {
    for has_centre in [true, false] {
        let (before, after) = (analyse(has_centre, |same| same), analyse(has_centre, &change));
        for (before, after) in before.fits.iter().zip(&after.fits) {
            assert_eq!(before.coefficients.len(), after.coefficients.len());
            for (before, after) in before.coefficients.iter().zip(&after.coefficients) {
                assert_eq!((&before.name, &before.selected_by), (&after.name, &after.selected_by));
                for (old, new) in [(before.selective, after.selective), (before.naive, after.naive)] {
                    let gaps = [
                        new.lower / factor(&before.name) - old.lower,
                        new.upper / factor(&before.name) - old.upper,
                    ];
                    assert!(
                        gaps.iter().all(|gap| gap.abs() < 1e-6 * old.std_error),
                        "{}: {old:?} became {new:?}",
                        before.name
                    );
                }
            }
        }
    }
}

#[test]
fn the_order_of_rows_plays_no_part() {
    let reversed = |sheet: Sheet| {
        Sheet(sheet.0.into_iter().map(|(name, cells)| (name, cells.into_iter().rev().collect())).collect())
    };
    assert_only_scales(each(reversed), |_| 1.0);
}

#[test]
fn the_order_of_columns_and_of_sites_plays_no_part() {
    assert_only_scales(
        |sheets| each(|sheet| Sheet(sheet.0.into_iter().rev().collect()))(sheets).into_iter().rev().collect(),
        |_| 1.0,
    );
}

#[test]
fn a_columns_units_scale_its_slope_alone() {
    let change = |sheet: Sheet| {
        let sheet =
            sheet.with("CO", |s, row| s.at("CO", row) * 1e14).with("O3", |s, row| s.at("O3", row) * 1e-14);
        sheet.with("DEWP", |s, row| s.at("DEWP", row) * 1.8 + 32.0)
    };
    assert_only_scales(each(change), |name| match name {
        "CO" => 1e-14,
        "O3" => 1e14,
        "DEWP" => 1.0 / 1.8,
        _ => 1.0,
    });
}

#[test]
fn the_responses_units_scale_every_slope() {
    assert_only_scales(each(|sheet| sheet.with("PM2.5", |s, row| s.at("PM2.5", row) / 1000.0 + 7.0)), |_| {
        1e-3
    });
}
