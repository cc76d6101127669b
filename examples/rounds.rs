//! A study message by message, as over any transport: `cargo run --release --example rounds`

use fedquant::{Coordinator, Error, Message, ReadOptions, Report, Rules, Settings, Site};
use std::fs::File;

/// Each site decides for itself what it keeps out, and under which rules it reports.
fn station(name: &str) -> Result<Site, Error> {
    let (mut options, mut rules) = (ReadOptions::default(), Rules::default());
    options.exclude = vec!["PM10".to_owned()];
    rules.min_rows = 10;
    let mut site = Site::read_with(name, File::open(format!("data/air/{name}.csv"))?, &options)?;
    site.set_rules(rules)?;
    Ok(site)
}

fn study() -> Result<Report, Error> {
    let mut sites = [station("dongsi")?, station("gucheng")?];
    let mut settings = Settings::new("PM2.5");
    (settings.seed, settings.rounds) = (Some(1), Some(4));
    let mut coordinator = Coordinator::new(&settings, None);
    loop {
        let request = coordinator.request();
        for site in &mut sites {
            if coordinator.awaits(site.name()) {
                let answer = site.respond(&request)?;
                // Here a person could read what is about to leave, and refuse it.
                println!("{}\n", answer.explanation(request.message()).join("\n"));
                let posted: String = answer.to_json();
                coordinator.receive(Message::from_json(&posted)?)?;
            }
        }
        if let Some(report) = coordinator.advance(&[])? {
            return Ok(report);
        }
    }
}

fn main() -> Result<(), Error> {
    print!("{}", study()?.to_table());
    Ok(())
}

#[test]
fn the_result_is_that_of_one_call() {
    let (report, sites) = (study().unwrap(), ["dongsi", "gucheng"].map(|name| station(name).unwrap()));
    assert_eq!(fedquant::analyze(sites.into(), None, &report.settings).unwrap(), report);
    assert!(!report.to_json().contains("PM10"));
}
