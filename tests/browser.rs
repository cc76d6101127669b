//! The method in a browser's dedicated worker, against the numbers that the native build saved:
//!
//! `fedquant analyze --response PM2.5 --tau 0.25 --seed 2 --impute 2 --format json data/air/{wanliu,dongsi}.csv`

#![cfg(target_arch = "wasm32")]

use fedquant::{Dataset, Report, Settings, analyze};
use std::io::Cursor;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};

wasm_bindgen_test_configure!(run_in_dedicated_worker);

fn run(settings: &Settings) -> Report {
    let files = [
        ("wanliu", &include_bytes!("../data/air/wanliu.csv")[..]),
        ("dongsi", include_bytes!("../data/air/dongsi.csv")),
    ];
    analyze(
        files.map(|(name, bytes)| Dataset::read(name, Cursor::new(bytes)).unwrap()).into(),
        None,
        settings,
    )
    .unwrap()
}

#[wasm_bindgen_test]
fn the_numbers_are_those_of_the_native_build() {
    let native = Report::from_json(include_str!("fixtures/native-result.json")).unwrap();
    for (here, native) in run(&native.settings).fits.iter().zip(&native.fits) {
        assert_eq!(here.coefficients.len(), native.coefficients.len());
        for (here, native) in here.coefficients.iter().zip(&native.coefficients) {
            assert_eq!(here.selected_by, native.selected_by);
            assert!(
                (here.selective.upper - native.selective.upper).abs() < 1e-6 * native.selective.std_error
            );
        }
    }
}

#[wasm_bindgen_test]
fn two_runs_without_a_seed_agree() {
    let mut settings = Settings::new("PM2.5");
    // This build is not optimised, so the usual twenty would be slow.
    settings.impute = Some(2);
    assert_eq!(run(&settings), run(&settings));
}

#[wasm_bindgen_test]
fn fresh_seeds_come_from_the_browser() {
    assert_ne!(fedquant::front_end::fresh_seed().unwrap(), fedquant::front_end::fresh_seed().unwrap());
}

#[wasm_bindgen_test]
fn a_bad_file_is_an_error_and_not_a_trap() {
    let error = Dataset::read("north", Cursor::new("a,b\n1,2\n3,4\n5\n")).err().unwrap();
    assert_eq!((error.code(), error.site(), error.line()), ("too_few_fields", Some("north"), Some(4)));
}
