//! A whole analysis of files on one computer: `cargo run --release --example files`

use fedquant::{Error, Report, Settings, Site, analyze};
use std::fs::File;

fn station(name: &str) -> Result<Site, Error> {
    Site::read(name, File::open(format!("data/air/{name}.csv"))?)
}

fn beijing() -> Result<Report, Error> {
    let mut settings = Settings::new("PM2.5");
    settings.tau = vec![0.1, 0.5, 0.9];
    settings.exclude = ["No", "day", "station", "PM10"].map(String::from).to_vec();
    settings.categorical = ["year", "month", "hour"].map(String::from).to_vec();
    let sites = vec![station("changping")?, station("dongsi")?, station("gucheng")?];
    analyze(sites, Some(station("wanliu")?), &settings)
}

fn main() -> Result<(), Error> {
    print!("{}", beijing()?.to_table());
    Ok(())
}

#[test]
fn carbon_monoxide_goes_with_particles_at_every_quantile() {
    let rises =
        |fit: &fedquant::Fit| fit.coefficients.iter().any(|c| c.name == "CO" && c.selective.lower > 0.0);
    assert_eq!(beijing().unwrap().fits.iter().map(rises).collect::<Vec<_>>(), [true; 3]);
}
