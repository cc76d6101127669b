//! The barrier that stands for the selection event in one coordinate: the paper's Barr.

/// Σ log(1 + u/distance) over the two ends of the interval in which the selection stays as it is.
/// Its argument x is a statistic's shift from its observed value.
#[derive(Clone, Copy)]
pub struct Barrier {
    /// How far the statistic may fall, and how far it may rise. Either may be infinite.
    pub slack: [f64; 2],
    /// u
    pub scale: f64,
}

impl Barrier {
    pub const UNBOUNDED: [f64; 2] = [f64::INFINITY; 2];

    fn distances(self, x: f64) -> [f64; 2] {
        [self.slack[0] + x, self.slack[1] - x]
    }

    /// `None` outside the interval.
    pub fn value(self, x: f64) -> Option<f64> {
        let [below, above] = self.distances(x);
        let (a, b) = (self.scale / below, self.scale / above);
        (below > 0.0 && above > 0.0).then(|| (a + b + a * b).ln_1p())
    }

    /// Minus the derivative of log(1 + u/distance).
    fn steepness(self, distance: f64) -> f64 {
        self.scale / (distance * (distance + self.scale))
    }

    pub fn gradient(self, x: f64) -> f64 {
        let [below, above] = self.distances(x);
        self.steepness(above) - self.steepness(below)
    }

    pub fn curvature(self, x: f64) -> f64 {
        let of_end = |distance: f64| self.steepness(distance) * (2.0 / distance - self.steepness(distance));
        self.distances(x).map(of_end).iter().sum()
    }

    /// The x nearest zero that is `clearance` from both ends, or else is midway between them.
    pub fn interior_point(self, clearance: f64) -> f64 {
        let clearance = clearance.min((self.slack[0] + self.slack[1]) / 2.0);
        (clearance - self.slack[0]).max(0.0) - (clearance - self.slack[1]).max(0.0)
    }

    /// `x + step`, but no more than three quarters of the way to an end.
    pub fn damped_step(self, x: f64, step: f64) -> f64 {
        let [below, above] = self.distances(x);
        x + step.max(-0.75 * below).min(0.75 * above)
    }
}
