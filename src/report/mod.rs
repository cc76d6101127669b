//! The result, and the ways to show it.

pub mod axis;
mod detail;
pub mod drawing;
mod forest;
mod html;
pub mod markup;
mod result;
pub mod tables;
pub mod view;
pub mod words;

pub use html::html;
pub use result::{Agreement, Coefficient, Fit, Interval, Report, SiteEstimate, SiteReport};

/// The three kinds of interval, in the order in which they are shown.
pub const METHODS: [&str; 3] = ["Selective", "Splitting", "Naive"];
