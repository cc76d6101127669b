//! Percentiles as they may leave a site. Each is a rounded average of several neighbouring rows, and comes with no count.

use crate::protocol::{PERCENTILES_FOR_KNOTS, Percentiles, Plan};
use crate::site::Rules;
use crate::site::rules::Units;
use crate::site::rules::groups::RowSet;
use crate::stats::design::Design;
use crate::stats::{pick, sort_by_value};
use crate::text::numbers::{power_of_ten, round_up, to_step};

/// A least or greatest value that this share of the rows have, such as a dose of 0, is a percentile like any other.
const FLOOR: f64 = 0.1;

/// Some rows in the order of their values.
pub struct Ordered<'a> {
    rows: Vec<usize>,
    pub values: Vec<f64>,
    /// The weight up to and with each row, if the rows have weights.
    totals: Option<Vec<f64>>,
    are_whole: bool,
    units: &'a Units,
    rules: Rules,
}

impl<'a> Ordered<'a> {
    /// The `rows` are positions in the `values`, and among those of the `units`.
    pub fn new(values: &[f64], mut rows: Vec<usize>, units: &'a Units, rules: Rules) -> Self {
        sort_by_value(&mut rows, values);
        let values = pick(values, &rows);
        let are_whole = values.iter().all(|value| value.fract() == 0.0);
        Self { rows, values, totals: None, are_whole, units, rules }
    }

    /// `weights` are for all the values that it was made from.
    pub fn weighted(self, weights: Option<&[f64]>) -> Self {
        let add = |total: &mut f64, weight: f64| {
            *total += weight;
            Some(*total)
        };
        Self { totals: weights.map(|all| pick(all, &self.rows).into_iter().scan(0.0, add).collect()), ..self }
    }

    /// Where the value with this `share` below it lies among the rows.
    fn position(&self, share: f64) -> f64 {
        match &self.totals {
            Some(totals) => totals.partition_point(|own| *own < share * totals[totals.len() - 1]) as f64,
            // Rounded, or the last bit of a product would decide which rows are averaged.
            None => (share * self.rows.len() as f64 * 1024.0).round() / 1024.0 - 0.5,
        }
    }

    fn are_few(&self, rows: &[usize]) -> bool {
        self.units.are_few(rows.iter().copied(), self.rules.min_rows)
    }

    fn is_a_floor(&self, value: f64) -> bool {
        let [from, to] =
            [false, true].map(|or_at| self.values.partition_point(|x| *x < value || (or_at && *x == value)));
        (to - from) as f64 >= FLOOR * self.rows.len() as f64 && !self.are_few(&self.rows[from..to])
    }

    /// The value that has this `share` of the rows below it. `None` if it would tell the least or the greatest.
    pub fn at(&self, share: f64) -> Option<f64> {
        let last = self.rows.len().checked_sub(1)?;
        let (position, reach) = (self.position(share).clamp(0.0, last as f64), self.rules.min_rows / 2);
        let (mut from, mut to) = ((position as usize).checked_sub(reach)?, position.ceil() as usize + reach);
        while self.are_few(self.rows.get(from..=to)?) {
            (from, to) = (from.checked_sub(1)?, to + 1);
        }
        let (window, ends) = (&self.values[from..=to], [self.values[0], self.values[last]]);
        let value = match window[to - from] - window[0] {
            0.0 => window[0],
            spread => {
                let step = power_of_ten(spread / 2.0).max(f64::from(self.are_whole));
                to_step(window.iter().sum::<f64>() / window.len() as f64, step).clamp(ends[0], ends[1])
            }
        };
        let shows = |(end, is_averaged): (f64, bool)| (is_averaged || value == end) && !self.is_a_floor(end);
        (!ends.into_iter().zip([from == 0, to == last]).any(shows)).then_some(value)
    }

    /// At most `most` of them. Their number follows from `rows`, which may be fewer than the true ones so as to hide those.
    pub fn percentiles(&self, rows: usize, most: usize) -> Percentiles {
        let parts = (rows / self.units.in_rows(self.rules.min_rows.max(2))).min(most + 1);
        Percentiles((1..parts).map(|part| self.at(part as f64 / parts as f64)).collect())
    }

    /// The distance from the median of the farthest row, and of the last of the few farthest.
    fn farthest(&self) -> [f64; 2] {
        let middle = self.values.get(self.values.len() / 2).unwrap_or(&0.0);
        let mut distances: Vec<f64> = self.values.iter().map(|value| (value - middle).abs()).collect();
        distances.sort_by(|a, b| b.total_cmp(a));
        [0, self.rules.min_rows.saturating_sub(1)].map(|rank| distances.get(rank).copied().unwrap_or(0.0))
    }

    /// The step to which its standard deviation is rounded. The percentiles tell nearly all the other rows' squares,
    /// so what a far row adds to them must stay in doubt.
    pub fn step_of_deviation(&self, deviation: f64) -> f64 {
        let [far, near] = self.farthest();
        let hiding = (far * far - near * near) / (2.0 * deviation * self.rows.len() as f64);
        round_up(hiding.max(self.step_of_mean(deviation)))
    }

    /// The step to which its mean is rounded. The sum is then in doubt by a standard deviation or more either way, which
    /// hides any one row. It is larger if a row lies far out, or if the values are few and far apart.
    pub fn step_of_mean(&self, deviation: f64) -> f64 {
        let gaps = self.values.windows(2).map(|pair| pair[1] - pair[0]).filter(|gap| *gap > 0.0);
        let few = gaps.reduce(f64::min).unwrap_or(0.0) * self.rules.min_rows as f64;
        let [far, near] = self.farthest();
        round_up((2.0 * deviation).max(few).max((far - near) / 2.0) / self.rows.len() as f64)
    }
}

/// Gives `tell` the values that a `design` has in its column `term`, but for the imputed ones.
pub fn of_term<T>(design: &Design, term: usize, rules: Rules, tell: impl FnOnce(&Ordered) -> T) -> T {
    let values = design.own_values(term);
    let observed = RowSet::of(values.len(), |_| true).imputed_in(design.imputed(term)).observed().collect();
    tell(&Ordered::new(&values, observed, &Units::new(design), rules))
}

/// Round 1: those of each spline's column, in the rows of a `design` that has all the plan's terms.
pub fn for_knots(design: &Design, plan: &Plan, rules: Rules) -> Vec<Percentiles> {
    let variables = std::cell::LazyCell::new(|| plan.variables());
    let firsts = plan.splines().filter_map(|spline| variables.iter().find(|own| own.term == *spline));
    let tell = |own: &Ordered| own.percentiles(own.rows.len(), PERCENTILES_FOR_KNOTS);
    firsts.map(|own| of_term(design, own.positions.start, rules, tell)).collect()
}
