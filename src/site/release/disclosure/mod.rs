//! What a sample may report on, and its matrices as they may be sent. See docs/privacy.md.

mod contrasts;
mod derived;
mod observed;
mod products;
mod reportable;
mod rounding;
mod small_cells;
mod weighted;

use crate::site::rules::{DOMINANT, Rules, Units};
use crate::stats::hat::Hat;

pub use contrasts::Contrasts;
pub use derived::Derived;
pub use reportable::{Reportable, ReportedGroup};
pub use small_cells::SmallCells;
pub use weighted::WeightedGrams;
