//! The ways to show a result.

mod across;
mod adjustment;
pub mod axis;
mod case;
mod centile;
mod characteristics;
pub mod chart;
mod combination;
mod conditions;
mod contrast;
mod curves;
mod detail;
pub mod drawing;
pub mod exhibit;
mod findings;
pub mod flow;
mod forest;
mod gaps;
mod html;
pub mod markup;
mod methods;
mod naming;
mod panel;
pub mod prediction;
pub mod presentation;
mod scale;
mod sentence;
mod splines;
pub mod spreadsheet;
mod subgroups;
pub mod tables;
mod tidy;
pub mod view;
mod wald;
pub mod words;

pub use contrast::Contrast;
pub use html::html;
#[cfg(not(target_arch = "wasm32"))]
pub use html::html_fragment;
