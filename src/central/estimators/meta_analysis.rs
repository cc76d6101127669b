//! The mean of one slope over sites that each have their own: a random-effects meta-analysis.

/// The search for the variance begins on a grid of this many points.
const GRID: i32 = 48;

/// Each site's estimate, with its standard error.
pub struct MetaAnalysis<'a>(pub &'a [(f64, f64)]);

impl MetaAnalysis<'_> {
    /// Each site's weight, if the true slopes have this `variance`.
    fn weights(&self, variance: f64) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |(_, error)| 1.0 / (error * error + variance))
    }

    /// The weights as shares of the mean, and that mean.
    pub fn mean(&self, variance: f64) -> (Vec<f64>, f64) {
        let total: f64 = self.weights(variance).sum();
        let shares: Vec<f64> = self.weights(variance).map(|weight| weight / total).collect();
        let mean = shares.iter().zip(self.0).map(|(share, (estimate, _))| share * estimate).sum();
        (shares, mean)
    }

    fn restricted_log_likelihood(&self, variance: f64) -> f64 {
        let mean = self.mean(variance).1;
        let terms = self
            .weights(variance)
            .zip(self.0)
            .map(|(w, (estimate, _))| w.ln() - w * (estimate - mean).powi(2));
        (terms.sum::<f64>() - self.weights(variance).sum::<f64>().ln()) / 2.0
    }

    /// The variance of the true slopes, by restricted maximum likelihood. `log_chance` is that of the slope's selection,
    /// which a wider spread makes likelier.
    pub fn variance(&self, log_chance: &dyn Fn(f64) -> f64) -> f64 {
        let mean = self.mean(0.0).1;
        let most = self.0.iter().map(|(estimate, _)| 4.0 * (estimate - mean).powi(2)).fold(0.0, f64::max);
        let at = |variance: f64| self.restricted_log_likelihood(variance) - log_chance(variance);
        let point = |step: i32| if step < GRID { most * 0.7_f64.powi(step) } else { 0.0 };
        // The likelihood can have two peaks.
        let higher = |a: (i32, f64), b: (i32, f64)| if b.1 >= a.1 { b } else { a };
        let best = (0..=GRID).map(|step| (step, at(point(step)))).fold((GRID, f64::NEG_INFINITY), higher).0;
        if best == GRID {
            return 0.0;
        }
        let (mut low, mut high) = (point(best + 1), point(best - 1));
        for _ in 0..50 {
            let third = (high - low) / 3.0;
            if at(low + third) < at(high - third) { low += third } else { high -= third }
        }
        low
    }
}
