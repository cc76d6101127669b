//! The barrier that keeps one statistic where selection confines it.

/// How far one coordinate may fall and rise from its observed value without changing the selection.
#[derive(Clone, Copy)]
pub struct Walls {
    pub room: [f64; 2],
    pub scale: f64,
}

impl Walls {
    pub const NONE: [f64; 2] = [f64::INFINITY; 2];

    /// Σ log(1 + u/distance), or `None` past a wall.
    pub fn barrier(self, shift: f64) -> Option<f64> {
        let (below, above) = (self.room[0] + shift, self.room[1] - shift);
        let (a, b) = (self.scale / below, self.scale / above);
        (below > 0.0 && above > 0.0).then(|| (a + b + a * b).ln_1p())
    }

    #[inline(always)]
    fn push(self, distance: f64) -> f64 {
        self.scale / (distance * (distance + self.scale))
    }

    /// The barrier's first derivative.
    #[inline(always)]
    pub fn slope(self, shift: f64) -> f64 {
        self.push(self.room[1] - shift) - self.push(self.room[0] + shift)
    }

    /// The barrier's second derivative.
    #[inline(always)]
    pub fn bend(self, shift: f64) -> f64 {
        let bend = |distance: f64| {
            let push = self.push(distance);
            push * (2.0 / distance - push)
        };
        bend(self.room[0] + shift) + bend(self.room[1] - shift)
    }

    /// The shift nearest zero that is `clearance` from both walls, or else is midway between them.
    pub fn clear_by(self, clearance: f64) -> f64 {
        let clearance = clearance.min((self.room[0] + self.room[1]) / 2.0);
        (clearance - self.room[0]).max(0.0) - (clearance - self.room[1]).max(0.0)
    }

    /// `shift + step`, but no more than three quarters of the way to a wall.
    #[inline(always)]
    pub fn advance(self, shift: f64, step: f64) -> f64 {
        let (least, most) = (-0.75 * (self.room[0] + shift), 0.75 * (self.room[1] - shift));
        let step = if step < least { least } else { step };
        shift + if step > most { most } else { step }
    }
}
