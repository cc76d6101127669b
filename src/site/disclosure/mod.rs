//! What a site will not reveal. See docs/privacy.md.

mod contrasts;
mod derived;
mod groups;
mod leverage;
mod meat;
mod products;
mod reportable;
mod rounding;
mod rules;
mod small_cells;
mod units;
mod weighted;

pub use contrasts::Contrasts;
pub use derived::Derived;
pub use leverage::Hat;
pub use reportable::{Reportable, ReportedGroup};
pub use rules::{DOMINANT, Rules};
pub use small_cells::SmallCells;
pub use units::Units;
pub use weighted::WeightedGrams;
