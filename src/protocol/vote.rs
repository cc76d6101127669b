//! Signed votes, by which many small sites find what none could find alone. See "The vote" in docs/method.md.
//!
//! Every site checks the model against the votes, so the count uses only arithmetic that is the same on every platform.

use super::{Plan, Selection};

/// A site votes for a term whose standardised score is past this.
pub const VOTE_THRESHOLD: f64 = 0.7;
/// The chance that a standard normal score is above that.
const IDLE_CHANCE: f64 = 0.241_963_652_223_073;
/// The weight of the largest site's vote. The others' go with the square root of their rows.
const MOST_WEIGHT: f64 = 8.0;
/// How many terms that predict nothing may be elected in a run, and the most that the chance of each may be.
/// An idle predictor of an exposure costs little and a missed one may be a confounder, so those votes are easier.
const FOR_THE_RESPONSE: (f64, f64) = (0.8, 0.05);
const FOR_THE_EXPOSURES: (f64, f64) = (1.5, 0.15);

/// The terms that seem to lower and to raise something, as ascending positions among the plan's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Votes {
    pub negative: Vec<usize>,
    pub positive: Vec<usize>,
}

impl Votes {
    /// −1, 0 or 1
    pub fn on(&self, term: usize) -> i64 {
        i64::from(self.positive.binary_search(&term).is_ok())
            - i64::from(self.negative.binary_search(&term).is_ok())
    }
}

/// A score is sent to the nearest multiple of this, and no further out than the other.
pub const SCORE_STEP: f64 = 0.25;
pub(super) const MOST_SCORE: f64 = 10.0;

/// What the intervals need to know of one vote. It is coarse, since it rests on columns outside the model too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VoteScore {
    /// In standard errors.
    pub score: f64,
    /// With the site's own slope for the term, in tenths.
    pub correlation: f64,
}

impl VoteScore {
    pub fn rounded(score: f64, correlation: f64) -> Self {
        // Adding zero turns −0 into 0, which would otherwise tell a sign.
        Self {
            score: (score.clamp(-MOST_SCORE, MOST_SCORE) / SCORE_STEP).round() * SCORE_STEP + 0.0,
            correlation: (10.0 * correlation.clamp(0.0, 1.0)).round() / 10.0 + 0.0,
        }
    }
}

impl Plan {
    /// How many terms are left for the sites to select.
    pub fn candidates(&self) -> usize {
        self.kept().iter().filter(|kept| !**kept).count()
    }

    /// A site's part of all the selecting sites' rows.
    pub fn share_of(&self, site: &str) -> f64 {
        let all_rows: usize = self.sites.iter().filter(|site| !site.central).map(|site| site.rows).sum();
        self.position_of(site).map_or(1.0, |own| self.sites[own].rows as f64 / all_rows as f64)
    }

    /// The score at which one site selects a term outright, so that an effect need not show at many sites.
    /// All the sites together then err about as often as one lasso would.
    pub fn decisive_score(&self, site: &str) -> f64 {
        (2.0 * (self.candidates().max(2) as f64 / self.share_of(site)).ln()).sqrt()
    }
}

/// The votes of all the sites on one thing: the response in one fit, or an exposure.
pub struct Poll<'a> {
    /// In the order of the selections.
    pub votes: Vec<&'a Votes>,
    pub weights: Vec<usize>,
    /// The weighted net vote that elects a term.
    pub needed: usize,
}

impl<'a> Poll<'a> {
    pub fn on_response(plan: &Plan, selections: &'a [Selection], fit: usize) -> Option<Self> {
        let votes = selections.iter().map(|own| own.votes.get(fit)).collect::<Option<_>>()?;
        Some(Self::new(plan, selections, votes, 1, FOR_THE_RESPONSE))
    }

    /// `place` is among the plan's [`predicted`](Plan::predicted).
    pub fn on_exposure(plan: &Plan, selections: &'a [Selection], place: usize) -> Option<Self> {
        let votes = selections.iter().map(|own| own.exposure_votes.get(place)).collect::<Option<_>>()?;
        Some(Self::new(plan, selections, votes, selections.first()?.exposure_votes.len(), FOR_THE_EXPOSURES))
    }

    /// So many `polls` share the `idle` terms that they may elect.
    fn new(
        plan: &Plan,
        selections: &[Selection],
        votes: Vec<&'a Votes>,
        polls: usize,
        (idle, most): (f64, f64),
    ) -> Self {
        let rows =
            |own: &Selection| plan.position_of(&own.site).map_or(0, |site| plan.sites[site].usable_rows());
        let rows: Vec<f64> = selections.iter().map(|own| rows(own) as f64).collect();
        let largest = rows.iter().copied().fold(1.0, f64::max);
        let mut weights: Vec<usize> = rows
            .iter()
            .map(|rows| (MOST_WEIGHT * (rows / largest).sqrt()).round().max(1.0) as usize)
            .collect();
        if weights.iter().all(|weight| *weight == weights[0]) {
            weights.fill(1);
        }
        let allowed = (idle / (plan.candidates() * polls) as f64).min(most) / 2.0;
        let law = Self::law(
            weights.iter().map(|weight| (*weight, [IDLE_CHANCE, 1.0 - 2.0 * IDLE_CHANCE, IDLE_CHANCE])),
        );
        let mut tail = 0.0;
        let is_too_likely = |chance: &f64| {
            tail += chance;
            tail > allowed
        };
        let needed = law.iter().rposition(is_too_likely).unwrap_or_default() + 1 - law.len() / 2;
        Self { votes, weights, needed }
    }

    /// The chance of each net vote from −W to W, for `voters` with weights that add up to W. Each comes with its
    /// chances of voting against, not at all, and for.
    pub fn law(voters: impl Iterator<Item = (usize, [f64; 3])>) -> Vec<f64> {
        voters.fold(vec![1.0], |before, (weight, chances)| {
            let mut after = vec![0.0; before.len() + 2 * weight];
            for (step, chance) in chances.into_iter().enumerate() {
                after[step * weight..].iter_mut().zip(&before).for_each(|(sum, own)| *sum += chance * own);
            }
            after
        })
    }

    /// The sign with which a term is elected, or 0.
    pub fn outcome(&self, term: usize) -> i64 {
        let net: i64 =
            self.votes.iter().zip(&self.weights).map(|(own, weight)| own.on(term) * *weight as i64).sum();
        if net.unsigned_abs() as usize >= self.needed { net.signum() } else { 0 }
    }
}
