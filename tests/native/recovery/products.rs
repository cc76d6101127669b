//! Attacks on derived terms. A product's row of the Gram matrix holds sums over the cells of a cross table, and so do its differences from its parts'.

use super::attacks::Outcomes;
use super::study::{Part, Study};
use nalgebra::DVector;

/// Each term; each category's reference; and each number less its products, which leaves it in the other rows.
fn combinations(part: &Part) -> Vec<(f64, DVector<f64>)> {
    let having = |test: &dyn Fn(&str) -> bool| {
        DVector::from_iterator(part.terms.len(), part.terms.iter().map(|term| f64::from(test(term))))
    };
    let mut combinations = vec![(1.0, -having(&|term| term.starts_with("g=")))];
    for term in &part.terms {
        let own = having(&|other| other == term);
        if let Some((left, right)) = term.split_once(':') {
            let variable = term.split('=').next().unwrap();
            combinations.push((
                0.0,
                having(&|other| other == left) - having(&|other| other.split('=').next() == Some(variable)),
            ));
            combinations.push((0.0, having(&|other| other == right) - &own));
        } else if ["flag", "smoker"].contains(&term.as_str()) {
            combinations.push((1.0, -&own));
        }
        combinations.push((0.0, own));
    }
    combinations
}

/// The means are granted, so a true covariation would give the sum over the rows where neither side is zero.
pub fn read_sums_over_small_cells(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    for part in &study.parts {
        let all = combinations(part);
        let values: Vec<DVector<f64>> =
            all.iter().map(|(constant, weights)| (&part.cells * weights).add_scalar(*constant)).collect();
        let has_product = |weights: &DVector<f64>| {
            part.terms.iter().zip(weights).any(|(term, w)| *w != 0.0 && term.contains([':', '^', '(']))
        };
        for (i, j) in (0..all.len())
            .filter(|i| has_product(&all[*i].1))
            .flat_map(|i| (0..all.len()).map(move |j| (i, j)))
        {
            let (cell, covariation) =
                (values[i].component_mul(&values[j]), all[i].1.dot(&(&part.gram * &all[j].1)));
            if study.is_small(cell.iter().filter(|x| x.abs() > 1e-12).count()) {
                let read = covariation + values[i].sum() * values[j].mean();
                let is_read = covariation.abs() > 1e-6 && (read - cell.sum()).abs() < 1e-6;
                outcomes.push(is_read.then(|| {
                    format!(
                        "{:?} and {:?} of {:?} give the sum {read}",
                        all[i].1.as_slice(),
                        all[j].1.as_slice(),
                        part.terms
                    )
                }));
            }
        }
    }
    outcomes
}

/// A group's covariations with the forms of one column are sums of their values, and as many sums as rows give the rows.
pub fn solve_for_a_groups_values(study: &Study) -> Outcomes {
    let mut outcomes = Vec::new();
    for part in &study.parts {
        let is_form =
            |j: &usize| part.terms[*j].split('^').next() == Some("e") && !part.terms[*j].contains(':');
        let forms: Vec<usize> = (0..part.terms.len()).filter(is_form).collect();
        let centred = part.centred();
        for (constant, weights) in combinations(part).into_iter().filter(|_| forms.len() > 1) {
            let group = (&part.cells * &weights).add_scalar(constant);
            let is_exact = |j: &&usize| {
                (part.gram.column(**j).dot(&weights) - centred.column(**j).dot(&group)).abs() < 1e-6
            };
            let rows = group.iter().filter(|x| **x != 0.0).count();
            if group.iter().all(|x| *x == 0.0 || *x == 1.0)
                && (1..forms.len() + study.min_rows - 1).contains(&rows)
                && rows < group.len()
            {
                let sums = forms.iter().filter(is_exact).count();
                outcomes.push((sums == forms.len()).then(|| format!("{sums} sums over {rows} rows")));
            }
        }
    }
    outcomes
}
