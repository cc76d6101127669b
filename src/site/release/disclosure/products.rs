//! A product with a level, times another level, is a sum over one cell of their cross table. This hides those sums.

use super::Units;
use crate::site::rules::groups::{RowSet, Supports};
use crate::stats::factor::Factor;
use crate::stats::kernels::column;
use crate::stats::pick;
use nalgebra::DMatrix;

/// A product's position among some terms, and its parts'.
pub type Product = (usize, Vec<usize>);

/// How the levels and the two-valued or mostly constant columns divide the rows.
pub struct Tables {
    /// Each such variable's terms, and the rows at each of them and at none.
    variables: Vec<(Vec<usize>, Vec<RowSet>)>,
    products: Vec<Product>,
    /// For each term, the first term of its category; or else itself.
    heads: Vec<usize>,
    all: RowSet,
    units: Units,
    min_rows: usize,
}

impl Tables {
    pub fn new(supports: &Supports, products: &[Product], min_rows: usize) -> Self {
        let is_plain =
            |term: &usize| !products.is_empty() && products.iter().all(|(product, _)| product != term);
        let plain: Vec<usize> = (0..supports.of_term.len()).filter(is_plain).collect();
        let variables = supports.variables(&plain).into_iter().map(|variable| {
            let levels = variable.iter().map(|(_, level)| level.rows.clone());
            (
                variable.iter().map(|(place, _)| plain[*place]).collect(),
                levels.chain([supports.rest(&variable)]).collect(),
            )
        });
        Self {
            variables: variables.collect(),
            products: products.to_vec(),
            heads: supports
                .categories
                .iter()
                .enumerate()
                .map(|(term, first)| first.unwrap_or(term))
                .collect(),
            all: supports.all.clone(),
            units: supports.units.clone(),
            min_rows,
        }
    }

    fn parts_of(&self, term: usize) -> Option<&[usize]> {
        self.products.iter().find(|(product, _)| *product == term).map(|(_, parts)| parts.as_slice())
    }

    pub fn is_product(&self, term: usize) -> bool {
        self.parts_of(term).is_some()
    }

    /// The variables by which a term is zero or not, ascending.
    fn dividers(&self, term: usize) -> Vec<usize> {
        let own = [term];
        let terms = self.parts_of(term).unwrap_or(&own);
        (0..self.variables.len()).filter(|k| self.variables[*k].0.iter().any(|j| terms.contains(j))).collect()
    }

    fn has_small_cell(&self, dividers: &[usize]) -> bool {
        let divide = |cells: Vec<RowSet>, k: &usize| {
            let finer =
                cells.iter().flat_map(|cell| self.variables[*k].1.iter().map(|level| cell.both(level)));
            finer.filter(|cell| cell.size > 0).collect::<Vec<_>>()
        };
        dividers
            .iter()
            .fold(vec![self.all.clone()], divide)
            .iter()
            .any(|cell| self.units.are_few(cell.observed(), self.min_rows))
    }

    /// The products whose own two parts have a small cell in their cross table, or that leave out only a few rows.
    /// Nothing may be said of them.
    pub fn exposed(&self) -> impl Iterator<Item = usize> {
        self.products.iter().map(|(product, _)| *product).filter(|product| {
            let dividers = self.dividers(*product);
            match dividers.as_slice() {
                [only] => self.variables[*only]
                    .1
                    .last()
                    .is_some_and(|rest| self.units.share_few(rest, rest, self.min_rows)),
                _ => self.has_small_cell(&dividers),
            }
        })
    }

    /// Takes from each product among `terms` its regression on its parts, with all the levels of a category among
    /// them. `gram` is that of `terms`. Returns B, for which X(I − B) has those residuals in place of the products.
    pub fn regressions(&self, gram: &DMatrix<f64>, terms: &[usize]) -> DMatrix<f64> {
        let mut regressions = DMatrix::zeros(terms.len(), terms.len());
        for (place, parts) in
            terms.iter().enumerate().filter_map(|(place, term)| Some((place, self.parts_of(*term)?)))
        {
            let heads = pick(&self.heads, parts);
            let on: Vec<usize> =
                (0..terms.len()).filter(|j| heads.contains(&self.heads[terms[*j]])).collect();
            let slopes = Factor::of_block(gram, &on).solve(&pick(column(gram, place), &on));
            on.iter().zip(slopes).for_each(|(j, slope)| regressions[(*j, place)] = slope);
        }
        regressions
    }

    /// In the Gram matrix of those residuals, puts zero for each covariation that involves a small cell.
    /// `own_blocks` gets the variances that must be able to make up for that.
    pub fn hide(&self, gram: &mut DMatrix<f64>, own_blocks: &mut DMatrix<f64>, terms: &[usize]) {
        let dividers: Vec<Vec<usize>> = terms.iter().map(|term| self.dividers(*term)).collect();
        let (mut known, mut hidden) = (rustc_hash::FxHashMap::default(), vec![false; terms.len()]);
        for i in (0..terms.len()).filter(|i| self.is_product(terms[*i]) && !dividers[*i].is_empty()) {
            for j in (0..terms.len()).filter(|j| dividers[*j].iter().any(|k| !dividers[i].contains(k))) {
                let both = [dividers[i].as_slice(), &dividers[j]].concat();
                if *known.entry(both).or_insert_with_key(|both| self.has_small_cell(both)) {
                    (gram[(i, j)], gram[(j, i)], hidden[i], hidden[j]) = (0.0, 0.0, true, true);
                }
            }
        }
        let kind = |i: usize| (hidden[i], self.is_product(terms[i]), &dividers[i]);
        for i in (0..terms.len()).filter(|i| hidden[*i]) {
            (0..terms.len()).filter(|j| kind(*j) == kind(i)).for_each(|j| own_blocks[(i, j)] = gram[(i, j)]);
        }
    }
}
