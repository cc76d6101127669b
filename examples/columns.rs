//! Sites whose columns are already in memory: `cargo run --release --example columns`

use fedquant::{Column, Error, Report, Settings, Site, analyze};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// A stay is a day longer for every ten years of age, and three days longer after surgery.
fn hospital(name: &str, seed: u64) -> Result<Site, Error> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let age: Vec<f64> = (0..500).map(|_| random.random_range(20.0..90.0)).collect();
    let ward: Vec<&str> =
        (0..500).map(|_| if random.random_bool(0.3) { "surgery" } else { "medicine" }).collect();
    let usual =
        age.iter().zip(&ward).map(|(age, ward)| age / 10.0 + if *ward == "surgery" { 3.0 } else { 0.0 });
    let stay: Vec<f64> = usual.map(|usual| usual + random.random_range(0.0..4.0)).collect();
    let weight = (0..500).map(|_| random.random_bool(0.95).then(|| random.random_range(50.0..110.0)));
    let columns = [
        Column::of_numbers("stay", stay),
        Column::of_numbers("age", age),
        Column::of_numbers("weight", weight),
        Column::of_levels("ward", ward),
    ];
    Site::from_columns(name, columns)
}

fn stays() -> Result<Report, Error> {
    let mut settings = Settings::new("stay");
    settings.seed = Some(1);
    analyze(vec![hospital("north", 1)?, hospital("south", 2)?], None, &settings)
}

fn main() -> Result<(), Error> {
    for coefficient in &stays()?.fits[0].coefficients {
        let interval = coefficient.selective;
        println!("{}: {:.2} to {:.2}", coefficient.name, interval.lower, interval.upper);
    }
    Ok(())
}

#[test]
fn the_true_slopes_are_found() {
    let report = stays().unwrap();
    for (name, truth) in [("age", 0.1), ("ward=surgery", 3.0)] {
        let found = report.fits[0].coefficients.iter().find(|c| c.name == name).unwrap().selective;
        assert!((found.estimate - truth).abs() < 4.0 * found.std_error && found.lower > 0.0);
    }
}
