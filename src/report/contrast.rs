//! Linear combinations of a finished result's coefficients. They need only its covariance, and no new round.

use super::combination::Combination;
use crate::diagnostic::{Diagnostic, Error, Result, catalog};
use crate::model::Term;
use crate::result::{CategoryTest, Coefficient, Fit, Interval, RARE_LEVEL, Report, RestsOn, Sum};
use crate::text::names;
use nalgebra::DVector;
use serde::Serialize;

/// What one fit gives, or why it cannot.
type Found<T> = std::result::Result<T, Box<Diagnostic>>;

/// With rare levels in it, a level is still known by its own name.
fn without_rare_levels(name: &str) -> Option<&str> {
    name.strip_suffix(RARE_LEVEL)?.strip_suffix(" or ")
}

fn is_called(own: &str, name: &str) -> bool {
    own == name || without_rare_levels(own) == Some(name)
}

/// One combination of the coefficients, in one fit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Contrast {
    /// As it was written.
    pub name: String,
    /// The fit's quantile level, if it has one. A contrast across the quantiles has none.
    pub tau: Option<f64>,
    /// Allowing for selection, per unit, and for this one combination alone. `None` if this fit cannot tell.
    pub selective: Option<Interval>,
    /// Beside a product or a power of its columns, where it holds, such as "age is 0".
    pub condition: Option<String>,
    /// If some of its terms rest on fewer sites than the study has, the fewest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rests_on: Option<RestsOn>,
    /// Why this fit cannot tell.
    pub problem: Option<String>,
}

/// The names that a category's baseline levels would have as coefficients.
fn baseline_names(fit: &Fit, category: &CategoryTest) -> Vec<String> {
    fn at(term: &Term, other: &str) -> Term {
        match term {
            Term::Level { column, .. } => Term::Level { column: column.clone(), level: other.to_owned() },
            Term::Product { left, right } => {
                Term::Product { left: at(left, other).into(), right: at(right, other).into() }
            }
            term => term.clone(),
        }
    }
    let own = fit.coefficients.iter().find(|coefficient| category.coefficients.contains(&coefficient.name));
    own.iter()
        .flat_map(|own| category.baseline.iter().map(|level| at(&own.term(), level).to_string()))
        .collect()
}

impl Report {
    /// A sum of coefficients and their multiples, such as `month=8 - month=7`, in each fit. A reference level counts
    /// as zero. It is an error if no fit has all that it needs.
    ///
    /// If each name has its quantile, as in `arm@0.9 - arm@0.5`, there is just one contrast, which is across the fits.
    pub fn contrast(&self, combination: &str) -> Result<Vec<Contrast>> {
        let name = names::tidy(combination);

        let estimated: Vec<String> =
            self.fits.iter().flat_map(|fit| &fit.coefficients).map(|c| c.name.clone()).collect();
        let baselines =
            self.fits.iter().flat_map(|fit| fit.categories.iter().flat_map(|own| baseline_names(fit, own)));
        let plain = estimated.iter().filter_map(|name| without_rare_levels(name).map(str::to_owned));
        let known: Vec<String> = estimated.iter().cloned().chain(baselines).chain(plain).collect();
        self.fits.iter().try_for_each(|fit| fit.covariance_matrix().map(drop))?;
        let combination = Combination::parse(&name, &known);
        if combination.is_err() && name.contains('@') {
            return self.contrast_across(name, known).map(|own| vec![own]);
        }
        let combination = combination.map_err(|why| self.unread(&name, &why))?;
        let weights: Vec<(&str, f64)> =
            combination.weights.iter().map(|(k, weight)| (known[*k].as_str(), *weight)).collect();
        let intervals: Vec<_> = self.fits.iter().map(|fit| self.combine(fit, &weights)).collect();
        if let Some(Err(why)) = intervals.first().filter(|_| intervals.iter().all(|own| own.is_err())) {
            return Err(catalog::unusable_contrast(&name, why, &[""; 0]));
        }
        let of_fit = |(fit, interval): (&Fit, Found<Interval>)| {
            let is_named = |own: &&Coefficient| weights.iter().any(|(name, _)| is_called(&own.name, name));
            let named: Vec<&Coefficient> = fit.coefficients.iter().filter(is_named).collect();
            Contrast {
                rests_on: named.iter().filter_map(|own| own.rests_on).min_by_key(|own| own.sites),
                condition: fit.conditions_for(self, named),
                name: name.clone(),
                tau: fit.tau,
                selective: interval.clone().ok(),
                problem: interval.err().map(|why| why.message),
            }
        };
        Ok(self.fits.iter().zip(intervals).map(of_fit).collect())
    }

    /// The error for a `contrast` that could not be read, with what it could have named.
    fn unread(&self, contrast: &str, why: &Diagnostic) -> Error {
        let mut estimated: Vec<&String> =
            self.fits.iter().flat_map(|fit| &fit.coefficients).map(|own| &own.name).collect();
        estimated.sort_by_cached_key(|name| names::natural_order(name));
        estimated.dedup();
        let is_named = |column: &str| {
            contrast.split(['+', '-', '−', '*', '/', '@', '(', ')']).any(|word| names::are_same(word, column))
        };
        let curve = self.fits.iter().flat_map(|fit| &fit.curves).find(|own| is_named(&own.column));
        catalog::unusable_contrast(
            contrast,
            &curve.map_or_else(|| why.clone(), |own| catalog::has_a_curve(&own.column)),
            &estimated,
        )
    }

    fn contrast_across(&self, name: String, mut known: Vec<String>) -> Result<Contrast> {
        self.check_across()?;
        let refuse = |why: &Diagnostic| catalog::unusable_contrast(&name, why, &[""; 0]);
        // A category with two levels may go by its own name.
        let pairs =
            self.fits.iter().flat_map(|fit| &fit.categories).filter(|own| own.coefficients.len() == 1);
        let mut meant = known.clone();
        for category in pairs {
            known.push(category.name.clone());
            meant.push(category.coefficients[0].clone());
        }
        let taus: Vec<f64> = self.fits.iter().filter_map(|fit| fit.tau).collect();
        let combination =
            Combination::parse_at(&name, &known, &taus).map_err(|why| self.unread(&name, &why))?;
        let (mut sum, mut named) = (Sum::new(), Vec::new());
        for (place, weight) in combination.weights {
            let (own, fit) = (meant[place / taus.len()].as_str(), place % taus.len());
            let weights = self.fits[fit].weights(&[(own, weight)]).map_err(|why| {
                match why.code == catalog::not_a_coefficient::CODE {
                    true => refuse(&catalog::not_in_fit(own, &taus[fit].to_string())),
                    false => refuse(&why),
                }
            })?;
            sum.extend(
                weights
                    .iter()
                    .enumerate()
                    .filter(|(_, own)| **own != 0.0)
                    .map(|(place, own)| (fit, place, *own)),
            );
            named.push((fit, own));
        }
        let (estimates, covariance, freedom) = self.jointly(std::slice::from_ref(&sum));
        let selective = self.interval_of(estimates[0], covariance[0], freedom).map_err(|why| refuse(&why))?;
        let used =
            || sum.iter().map(|(fit, place, _)| (&self.fits[*fit], &self.fits[*fit].coefficients[*place]));
        Ok(Contrast {
            tau: named.iter().all(|own| own.0 == named[0].0).then(|| taus[named[0].0]),
            rests_on: used().filter_map(|(_, own)| own.rests_on).min_by_key(|own| own.sites),
            condition: used().find_map(|(fit, _)| {
                fit.conditions_for(
                    self,
                    used().filter(|own| std::ptr::eq(own.0, fit)).map(|own| own.1).collect(),
                )
            }),
            selective: Some(selective),
            problem: None,
            name,
        })
    }

    fn interval_of(&self, estimate: f64, variance: f64, freedom: Option<f64>) -> Found<Interval> {
        let error = variance.sqrt();
        match error > 0.0 && error.is_finite() && (estimate / error).is_finite() {
            true => Ok(Interval::new(estimate, error, freedom, self.settings.level)),
            false => Err(catalog::contrast_cancels().into()),
        }
    }

    pub(crate) fn combine(&self, fit: &Fit, named: &[(&str, f64)]) -> Found<Interval> {
        let weights = fit.weights(named)?;
        let estimate =
            fit.coefficients.iter().zip(&weights).map(|(c, weight)| weight * c.selective.estimate).sum();
        let covariance = fit.covariance_matrix().map_err(|error| error.cause().clone())?;
        let used = fit.coefficients.iter().zip(&weights).filter(|(_, weight)| **weight != 0.0);
        let freedom = used.filter_map(|(own, _)| own.selective.degrees_of_freedom).reduce(f64::min);
        self.interval_of(estimate, weights.dot(&(covariance * &weights)), freedom)
    }
}

impl Fit {
    /// Where a sum of the `named` coefficients holds. Whoever adds a product to its part has chosen a place for it.
    fn conditions_for(&self, report: &Report, named: Vec<&Coefficient>) -> Option<String> {
        let is_named = |part: &&Term| named.iter().any(|other| other.term().key() == part.key());
        let has_chosen = named.iter().any(|own| own.term().parts().iter().any(is_named));
        self.conditions(report, named).filter(|_| !has_chosen)
    }

    /// One for each coefficient.
    fn weights(&self, named: &[(&str, f64)]) -> Found<DVector<f64>> {
        let mut weights = DVector::zeros(self.coefficients.len());
        for (name, weight) in named {
            let is_named = |own: &str| is_called(own, name);
            if let Some(k) = self.coefficients.iter().position(|coefficient| is_named(&coefficient.name)) {
                weights[k] += weight;
                continue;
            }
            match self
                .categories
                .iter()
                .find(|own| baseline_names(self, own).iter().any(|level| is_named(level)))
            {
                Some(category) if category.baseline.len() == 1 => {}
                Some(category) => {
                    return Err(catalog::level_without_slope(name, &category.baseline, &category.name).into());
                }
                None => return Err(catalog::not_a_coefficient(name).into()),
            }
        }
        Ok(weights)
    }
}
