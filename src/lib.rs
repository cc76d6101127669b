//! Confidence intervals after variable selection, for quantile regression across sites that cannot
//! pool their rows.
//!
//! Each site selects columns by the lasso and sends only their indices, and then a small summary. The
//! central machine turns these into intervals that allow for the selection. [`analyze`] runs all of that
//! in one process. Across computers, a [`Coordinator`] and each [`Site`] turn a [`Message`] into a message,
//! and the caller carries them. `examples/` has one of each, and one with [`Column`]s from memory.
//!
//! ```
//! use fedquant::{Site, Settings, analyze};
//! use std::io::Cursor;
//!
//! // Three clinics at which the response rises by 2 for each unit of dose, and not with age.
//! let clinic = |name: &str, first: u32| {
//!     let mut csv = String::from("dose,age,response\n");
//!     for row in (first..first + 300).map(f64::from) {
//!         let (dose, age, error) = ((row * 1.7).sin(), 50.0 + 9.0 * (row * 0.9).cos(), (row * row).sin());
//!         csv += &format!("{dose},{age},{}\n", 2.0 * dose + error);
//!     }
//!     Site::read(name, Cursor::new(csv))
//! };
//! let sites = vec![clinic("north", 0)?, clinic("south", 300)?];
//!
//! let mut settings = Settings::new("response");
//! settings.tau = vec![0.25, 0.5];
//! let report = analyze(sites, Some(clinic("centre", 600)?), &settings)?;
//!
//! let dose = report.fits[1].coefficients.iter().find(|c| c.name == "dose").unwrap();
//! assert_eq!(dose.selected_by, ["north", "south"]);
//! assert!((dose.selective.estimate - 2.0).abs() < 3.0 * dose.selective.std_error);
//! # Ok::<(), fedquant::Error>(())
//! ```

#![warn(missing_docs)]

mod central;
mod diagnostic;
#[doc(hidden)]
pub mod front_end;
mod host;
#[cfg(not(target_arch = "wasm32"))]
#[doc(hidden)]
pub mod local;
mod model;
mod protocol;
mod report;
mod result;
mod site;
mod stats;
#[doc(hidden)]
pub mod study;
mod table;
mod text;
mod wire;

pub use central::Coordinator;
pub use diagnostic::{Control, Diagnostic, Error, ErrorKind, Fix, Severity};
pub use model::{Adjust, Cohort, Dictionary, Loss, Method, Settings, Slopes};
pub use report::Contrast;
pub use result::{
    Adjustment, Agreement, BetweenSites, Candidates, CategoryTest, Coefficient, Disagreement, Doubt,
    EstimatorName, Fit, Interval, Reason, Report, RestsOn, SiteEstimate, SiteReport,
};
pub use site::{Ledger, Rules, Site};
pub use study::in_process::analyze;
pub use table::{Column, Decimal, ReadOptions, Repeats, Skip};
pub use wire::{Message, MessageKind, Request};

/// The name that [`Site`] had in the first release.
pub type Dataset = Site;
