//! The chance that the sites' votes bring a term into the model, as the slopes change. See "The vote" in docs/method.md.

use super::{Event, LEAST_LEFT, Selector, any_of};
use crate::protocol::{Model, Poll, SCORE_STEP, Selection, VOTE_THRESHOLD};
use crate::stats::distributions::{normal_density, normal_tail};
use crate::stats::kernels::{add_scaled, column, dot};
use crate::text::names;

/// The step of the finite differences, in standard deviations of a site's score.
const STEP: f64 = 1e-3;

/// One site's score for one term, times the sign that the term came in with. Its unit is the standard deviation of
/// the part that goes with the site's own slope; the rest of the score stays as it was.
struct Voter {
    weight: usize,
    /// What it is expected to be if β is the pooled estimate.
    mean: f64,
    /// Its covariance with the pooled estimate.
    covariance: Vec<f64>,
    /// How far it moves with the site's own slope.
    response: f64,
    /// The share of its variance that the pooled estimate leaves.
    left: f64,
    /// Past these the site votes for the term, and selects it outright.
    thresholds: [f64; 2],
}

/// The event that one term is elected or selected outright, with one sign.
struct Candidacy {
    voters: Vec<Voter>,
    /// Their net vote must reach this.
    needed: i64,
}

/// The event that any of an entry's terms comes in. Their scores are decorrelated, and so are taken as independent.
pub struct Elected(Vec<Candidacy>);

/// One fit's vote.
struct Election<'a> {
    model: &'a Model,
    fit: usize,
    poll: &'a Poll<'a>,
    selectors: &'a [Selector<'a>],
    explained: &'a dyn Fn(&[f64]) -> f64,
}

impl Election<'_> {
    fn selects(&self, selection: &Selection, j: usize) -> bool {
        selection.selected[self.fit].contains(&self.model.terms[self.fit][j])
    }

    fn vote(&self, site: usize, j: usize) -> i64 {
        self.poll.votes[site].on(self.model.terms[self.fit][j])
    }

    /// `None` if the site's summary says nothing of its score for the term.
    fn voter(&self, site: usize, j: usize, sign: i64) -> Option<Voter> {
        let (selection, plan) = (&self.model.selections[site], &self.model.plan);
        let own = self.selectors.iter().find(|own| names::are_same(own.site, &selection.site))?;
        let [vote, decisive] =
            [VOTE_THRESHOLD, plan.decisive_score(&selection.site)].map(|own| own * plan.settings.penalty);
        // Rounding may have taken the score across a threshold, which the site's vote shows.
        let (rounded, cast) = (own.excess[j]?[1], self.vote(site, j) as f64);
        let least = if self.selects(selection, j) { decisive } else { vote };
        let score = if cast == 0.0 { rounded.clamp(-vote, vote) } else { cast * (cast * rounded).max(least) };
        let (sign, deviation) = (sign as f64, (own.variances[j] + SCORE_STEP * SCORE_STEP / 4.0).sqrt());
        Some(Voter {
            weight: self.poll.weights[site],
            mean: sign * (score - own.residuals[j]) / deviation,
            covariance: column(&own.covariances, j).iter().map(|own| sign * own / deviation).collect(),
            response: own.responses[j] / deviation,
            left: (1.0 - (self.explained)(column(&own.covariances, j)) / deviation.powi(2)).max(LEAST_LEFT),
            thresholds: [vote / deviation, decisive / deviation],
        })
    }

    /// The vote of a site whose summary says nothing of the term stands as it was cast.
    fn candidacy(&self, j: usize, sign: i64) -> Candidacy {
        let (mut voters, mut needed) = (Vec::new(), self.poll.needed as i64);
        for (site, weight) in self.poll.weights.iter().enumerate() {
            match self.voter(site, j, sign) {
                Some(voter) => voters.push(voter),
                None => needed -= sign * self.vote(site, j) * *weight as i64,
            }
        }
        Candidacy { voters, needed }
    }
}

impl Elected {
    /// With the signs that the `entry`'s terms came in with. `None` if a site whose summary says nothing of one of
    /// them selected it outright.
    pub fn new(
        model: &Model,
        fit: usize,
        poll: &Poll,
        entry: &[usize],
        selectors: &[Selector],
        explained: &dyn Fn(&[f64]) -> f64,
    ) -> Option<Self> {
        let (election, mut signed) = (Election { model, fit, poll, selectors, explained }, Vec::new());
        for &j in entry {
            for (site, _) in model.selections.iter().enumerate().filter(|(_, own)| election.selects(own, j)) {
                election.voter(site, j, 1)?;
                signed.push((j, election.vote(site, j)));
            }
            signed.push((j, poll.outcome(model.terms[fit][j])));
        }
        signed.retain(|(_, sign)| *sign != 0);
        signed.sort_unstable();
        signed.dedup();
        (!signed.is_empty())
            .then(|| Self(signed.into_iter().map(|(j, sign)| election.candidacy(j, sign)).collect()))
    }

    fn log_chance_at(&self, variance: &dyn Fn(&Voter) -> f64) -> f64 {
        any_of(self.0.iter().map(|own| own.chance(|_| 0.0, variance))).max(1e-300).ln()
    }
}

impl Candidacy {
    /// If voter k's mean is `moved`, and each voter's score has this `variance`.
    fn chance(&self, moved: impl Fn(usize) -> f64, variance: impl Fn(&Voter) -> f64) -> f64 {
        let (mut outright, mut voters) = (Vec::new(), Vec::new());
        for (k, voter @ Voter { weight, thresholds: [vote, decisive], .. }) in self.voters.iter().enumerate()
        {
            let (mean, deviation) = (voter.mean + moved(k), variance(voter).sqrt());
            let [unopposed, in_favour, decided] =
                [-vote, *vote, *decisive].map(|score| normal_tail((score - mean) / deviation));
            let against = normal_tail((vote + mean) / deviation);
            outright.push(decided);
            voters.push((*weight, [against, unopposed - in_favour, in_favour - decided]));
        }
        // This law leaves out the runs in which some site selects the term outright.
        let law = Poll::law(voters.into_iter());
        let first = (self.needed + law.len() as i64 / 2).max(0) as usize;
        (any_of(outright.into_iter()) + law.iter().skip(first).sum::<f64>()).min(1.0)
    }

    /// V∇P. The voters count by the slopes of their own mean votes, which spares a count of the votes for each.
    fn gradient(&self, size: usize) -> Vec<f64> {
        let pull = |Voter { weight, mean, thresholds: [vote, decisive], .. }: &Voter| {
            let outright = self.needed.max(1) as f64 * normal_density(decisive - mean);
            *weight as f64 * (normal_density(vote - mean) + normal_density(vote + mean)) + outright
        };
        let pulls: Vec<f64> = self.voters.iter().map(pull).collect();
        let steepness = (self.chance(|_| STEP, |_| 1.0) - self.chance(|_| -STEP, |_| 1.0)) / (2.0 * STEP);
        let (mut gradient, total) = (vec![0.0; size], pulls.iter().sum::<f64>().max(1e-300));
        for (voter, pull) in self.voters.iter().zip(pulls) {
            add_scaled(&mut gradient, steepness * pull / total, &voter.covariance);
        }
        gradient
    }
}

impl Event for Elected {
    fn log_chance_along<'a>(&'a self, direction: &[f64]) -> Box<dyn Fn(f64) -> f64 + 'a> {
        let rates =
            |own: &Candidacy| own.voters.iter().map(|voter| dot(&voter.covariance, direction)).collect();
        let rates: Vec<Vec<f64>> = self.0.iter().map(rates).collect();
        Box::new(move |distance| {
            any_of(self.0.iter().zip(&rates).map(|(own, rates)| own.chance(|k| distance * rates[k], |_| 1.0)))
                .ln()
        })
    }

    fn log_chance_with(&self, variance: f64) -> f64 {
        self.log_chance_at(&|voter| 1.0 + voter.response.powi(2) * variance)
    }

    fn gradient(&self, size: usize) -> Vec<f64> {
        let chances: Vec<f64> = self.0.iter().map(|own| own.chance(|_| 0.0, |_| 1.0)).collect();
        let mut gradient = vec![0.0; size];
        for (k, own) in self.0.iter().enumerate() {
            let no_other: f64 =
                (0..chances.len()).filter(|other| *other != k).map(|other| 1.0 - chances[other]).product();
            add_scaled(&mut gradient, no_other, &own.gradient(size));
        }
        gradient
    }

    fn surplus(&self) -> f64 {
        let [less, more] = [-STEP, STEP].map(|step| self.log_chance_at(&|voter| voter.left * (1.0 + step)));
        (more - less) / STEP
    }
}
