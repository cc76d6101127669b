//! All that the Python and R packages ask of the library. They pass JSON and arrays, and get JSON back.

#[rustfmt::skip]
mod argument_names;
mod arguments;
mod calls;
mod language;
mod sites;

pub use calls::call;
pub use language::{Language, Reply};
pub use sites::{Handle, read_sites};
