//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn fixture(name: &str) -> Vec<serde_json::Value> {
    serde_json::from_str(&std::fs::read_to_string(format!("tests/fixtures/{name}")).unwrap()).unwrap()
}

pub fn field<T: serde::de::DeserializeOwned>(object: &serde_json::Value, name: &str) -> T {
    serde_json::from_value(object[name].clone()).unwrap()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
    }
}

/// Checks that the file has `expected` after its `marker`. With UPDATE_SNAPSHOTS set, it is written there.
#[track_caller]
pub fn assert_generated(path: &str, marker: &str, expected: &str) {
    let text = std::fs::read_to_string(path).unwrap();
    let (head, found) = text.split_once(marker).unwrap();
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        return std::fs::write(path, [head, marker, expected].concat()).unwrap();
    }
    let differing = found.lines().zip(expected.lines()).find(|(found, expected)| found != expected);
    assert!(found == expected, "{path} is out of date, so run with UPDATE_SNAPSHOTS=1: {differing:#?}");
}
