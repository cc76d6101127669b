//! What a reader must be told beside the numbers.

pub mod agreement;
pub mod coverage;
pub mod remarks;
pub mod scatter;
