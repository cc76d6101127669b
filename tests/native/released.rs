//! A program written against the first release, which must go on compiling.

use crate::support::three;
use clap::ValueEnum;
use fedquant::{
    Agreement, Coefficient, Dataset, Error, Fit, Interval, Loss, Method, Report, Settings, SiteEstimate,
    SiteReport,
};
use std::io::Cursor;

type Analyze = fn(Vec<Dataset>, Option<Dataset>, &Settings) -> Result<Report, Error>;

fn is_plain_data<
    T: Clone + std::fmt::Debug + PartialEq + serde::Serialize + serde::de::DeserializeOwned + Send + Sync,
>() {
}

fn is_an_error<T: std::error::Error + Clone + From<std::io::Error> + Send + Sync>() {}

#[test]
fn the_first_releases_exports_still_work() {
    is_plain_data::<(
        Agreement,
        Coefficient,
        Fit,
        Interval,
        Loss,
        Method,
        Report,
        Settings,
        SiteEstimate,
        SiteReport,
    )>();
    is_an_error::<Error>();
    let read: fn(&str, Cursor<String>) -> Result<Dataset, Error> = Dataset::read;
    let analyze: Analyze = fedquant::analyze;
    let sites = || {
        three(|_, sheet| sheet)
            .iter()
            .map(|(name, sheet)| read(name, Cursor::new(sheet.csv())).unwrap())
            .collect()
    };

    let mut settings = Settings::new("y");
    (settings.loss, settings.method) =
        (Loss::from_str("squared", false).unwrap(), Method::value_variants()[1]);
    let report = analyze(sites(), None, &settings).unwrap();
    assert_eq!((report.settings.loss, report.settings.method), (Loss::Squared, Method::Paper));
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
    assert!(report.to_csv().starts_with("tau,name,") && report.to_svg().starts_with("<svg"));

    settings.level = 90.0;
    let error = analyze(sites(), None, &settings).unwrap_err();
    assert_eq!((error.is_in_settings(), error.site()), (true, None));
}
