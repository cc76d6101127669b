//! A yes/no column or a level is often drawn the same way every time in all but a row or two. Two studies would then
//! differ by just those rows, so each of them is given its usual draw throughout.

use super::variable::{Kind, Variable};
use crate::site::rules::Units;

/// The value that a row has most often, among those that are `allowed`.
fn usual(draws: &[Vec<f64>], place: usize, allowed: impl Fn(f64) -> bool) -> Option<f64> {
    let times = |value: &f64| draws.iter().filter(|own| own[place] == *value).count();
    draws.iter().map(|own| own[place]).filter(|value| allowed(*value)).rev().max_by_key(times)
}

/// `draws` has each imputation's values for the variable's gaps.
pub fn steady(draws: &mut [Vec<f64>], variable: &Variable, units: &Units, min_rows: usize) {
    // The gaps in which something `of` the value varies, if those are few.
    let few_varying = |draws: &[Vec<f64>], of: &dyn Fn(f64) -> f64| {
        let varies = |place: &usize| draws.iter().any(|own| of(own[*place]) != of(draws[0][*place]));
        let mut places: Vec<usize> = (0..variable.gaps.len()).filter(varies).collect();
        let are_few = units.are_few(places.iter().map(|place| variable.gaps[*place]), min_rows);
        places.retain(|_| are_few);
        places
    };
    let levels = if let Kind::Category(levels) = &variable.kind { levels.as_slice() } else { &[] };
    for &level in levels {
        for place in few_varying(draws, &|value| f64::from(value == level)) {
            let is_usual = 2 * draws.iter().filter(|own| own[place] == level).count() > draws.len();
            let value = usual(draws, place, |value| (value == level) == is_usual).unwrap_or(level);
            draws.iter_mut().filter(|own| is_usual || own[place] == level).for_each(|own| own[place] = value);
        }
    }
    for place in few_varying(draws, &|value| value) {
        let value = usual(draws, place, |_| true).unwrap_or_default();
        draws.iter_mut().for_each(|own| own[place] = value);
    }
}
