//! The result, and the ways to show it.

mod adjustment;
pub mod axis;
mod combination;
mod conditions;
mod contrast;
mod curves;
mod detail;
pub mod drawing;
mod findings;
mod forest;
mod html;
pub mod markup;
mod methods;
mod naming;
mod presentation;
mod result;
mod scale;
mod sentence;
pub mod tables;
pub mod view;
pub mod words;

pub use contrast::Contrast;
pub use html::html;
#[cfg(not(target_arch = "wasm32"))]
pub use html::html_fragment;
pub use result::{
    Adjustment, Agreement, BetweenSites, Candidates, CategoryTest, Coefficient, Disagreement, Doubt, Fit,
    Interval, Reason, Report, RestsOn, SelectionRule, SiteEstimate, SiteReport,
};

/// The three kinds of interval, in the order in which they are shown.
pub const METHODS: [&str; 3] = ["Selective", "Splitting", "Naive"];

/// Ends the name of a baseline that holds levels too rare to be named.
pub const RARE_LEVEL: &str = "a rare level";
