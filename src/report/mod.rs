//! The ways to show a result.

mod adjustment;
pub mod axis;
mod characteristics;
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
pub mod presentation;
mod scale;
mod sentence;
pub mod spreadsheet;
pub mod tables;
mod tidy;
pub mod view;
pub mod words;

pub use contrast::Contrast;
pub use html::html;
#[cfg(not(target_arch = "wasm32"))]
pub use html::html_fragment;
