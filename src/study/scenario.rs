//! The paper's four scenarios.

use super::{Errors, Synthetic};
use crate::model::Loss;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[allow(clippy::upper_case_acronyms, reason = "these are the paper's Roman numerals")]
pub enum Scenario {
    /// 8,000 rows over 2 to 8 sites
    I,
    /// Signal strengths from 0.3 to 0.9
    II,
    /// From 250 to 2,000 central rows
    III,
    /// Scenario I at the median, against least squares
    IV,
}

/// One design and one thing to estimate.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Cell {
    /// The value of what the scenario varies.
    pub varied: f64,
    pub tau: f64,
    pub loss: Loss,
    pub design: Synthetic,
}

impl Scenario {
    pub const ALL: [Self; 4] = [Self::I, Self::II, Self::III, Self::IV];

    pub fn varies(self) -> &'static str {
        match self {
            Self::I | Self::IV => "sites",
            Self::II => "signal strength",
            Self::III => "central rows",
        }
    }

    /// The cells for each of `taus` (Scenario IV has only the median) and each of `errors`.
    pub fn cells(self, taus: &[f64], errors: &[Errors]) -> Vec<Cell> {
        let (values, taus, losses): ([f64; 4], _, &[Loss]) = match self {
            Self::I => ([2.0, 4.0, 6.0, 8.0], taus, &[Loss::Quantile]),
            Self::II => ([0.3, 0.5, 0.7, 0.9], taus, &[Loss::Quantile]),
            Self::III => ([250.0, 500.0, 1000.0, 2000.0], taus, &[Loss::Quantile]),
            Self::IV => ([2.0, 4.0, 6.0, 8.0], &[0.5][..], &[Loss::Quantile, Loss::Squared]),
        };
        let mut cells = Vec::new();
        for (&errors, &tau) in errors.iter().flat_map(|errors| taus.iter().map(move |tau| (errors, tau))) {
            for &loss in losses {
                cells.extend(values.map(|varied| Cell {
                    varied,
                    tau,
                    loss,
                    design: Synthetic { errors, ..self.design(varied) },
                }));
            }
        }
        cells
    }

    fn design(self, varied: f64) -> Synthetic {
        let (central_rows, site_rows, strength) = match self {
            Self::I | Self::IV => (1000, vec![8000 / varied as usize; varied as usize], 0.7),
            Self::II => (2000, vec![4000; 2], varied),
            Self::III => (varied as usize, vec![2000; 3], 0.7),
        };
        let usual = Synthetic::default();
        Synthetic {
            central_rows,
            site_rows,
            signal: Synthetic::paper_signal(strength, usual.columns),
            ..usual
        }
    }
}
