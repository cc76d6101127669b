//! Rounds 1 to 3: indices up, the model down, d × d summaries up.

use super::Remarks;
use super::vote::MOST_SCORE;
use super::{Characteristics, Knots, Percentiles, Plan, VoteScore, Votes};
use crate::diagnostic::{Result, catalog};
use crate::model::Flow;
use crate::stats::MAX_MODEL;
use crate::stats::factor::Factor;
use crate::text::names;
use nalgebra::{DMatrix, DVector};

/// A term that a site did not offer for selection, because others there add up to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Alias {
    pub term: usize,
    pub of: Vec<usize>,
}

/// Round 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Selection {
    pub study: String,
    pub site: String,
    /// E_k for each fit: ascending positions among the plan's terms.
    pub selected: Vec<Vec<usize>>,
    /// For each fit, if the plan has a vote.
    pub votes: Vec<Votes>,
    /// Under double selection, the terms that predict each of the plan's [`predicted`](Plan::predicted).
    pub predictors: Vec<Vec<usize>>,
    /// For each of those, if the plan has a vote.
    pub exposure_votes: Vec<Votes>,
    pub aliased: Vec<Alias>,
    /// Of the column of each of the plan's [`splines`](Plan::splines).
    pub percentiles: Vec<Percentiles>,
    /// The clusters in the smaller of its samples, which limit the model's size.
    pub clusters: Option<usize>,
    /// A hash of the site's data, rules, plan and selection, which only the site can work out again.
    pub seal: String,
}

/// Round 2. It carries all that came before, so a study can go on from this file alone.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub study: String,
    /// E for each fit: the terms that are selected or elected, and what they bring.
    pub terms: Vec<Vec<usize>>,
    /// For each of its splines that the plan has no knots for.
    pub knots: Knots,
    pub selections: Vec<Selection>,
    pub plan: Plan,
}

/// A square matrix.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix(pub DMatrix<f64>);

/// What one set of a site's rows says about the slopes on E, in the data's own units.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleSummary {
    /// These rows took no part in selection.
    pub held: bool,
    pub rows: usize,
    /// How many clusters they are in, if the plan has clusters.
    pub clusters: Option<usize>,
    /// β̂_k
    pub estimate: Vec<f64>,
    /// J_k = n_k·Σ̂_k/σ̂_k², by which the estimate is weighted.
    pub information: Matrix,
    /// V_k, the estimate's covariance, where that is not simply the inverse of J_k.
    pub covariance: Option<Matrix>,
    /// b_k: the lasso's coefficients on E_k, in its order. Empty for held rows, and after a vote.
    pub lasso: Vec<f64>,
    /// For each term of E that the site passed over, how many standard errors its subgradient could fall
    /// and rise before the term would be selected. Empty for held rows, after a vote, and under the paper's method.
    pub margins: Vec<Option<[f64; 2]>>,
    /// If these rows voted, the score behind their vote on each term of E, unless it is withheld or had no vote.
    pub votes: Vec<Option<VoteScore>>,
    /// σ̂_k = √(τ(1−τ))/f̂_k(0), or the residuals' standard deviation for least squares.
    pub error_scale: f64,
    /// The response's standard deviation, which only the paper's barrier needs.
    pub response_scale: Option<f64>,
    /// The response has so few values near the fit that it may have no density there.
    pub tied: bool,
    /// The places in E of the slopes that depend on a few extreme rows.
    pub swayed: Vec<usize>,
    /// For each term of E, the share of its slope's variance that comes from imputing. Empty if nothing is imputed.
    pub missing_information: Vec<f64>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct FitSummary {
    pub parts: Vec<SampleSummary>,
    /// Why a part is not there.
    pub declined: Remarks,
}

/// Round 3.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    pub study: String,
    /// The identity of the model that this answers.
    pub model: String,
    pub site: String,
    /// `None` unless the study has criteria.
    pub flow: Option<Flow>,
    pub rows_used: usize,
    /// How many of the rows used were set aside before selecting.
    pub rows_held: usize,
    /// How many of the rows used have a gap in the model's columns, which is imputed.
    pub rows_imputed: usize,
    /// The model's categories in which enough rows to report on have a level that the plan does not name.
    pub rare_levels: Vec<String>,
    pub notes: Remarks,
    /// About selected columns that may not be what they seem.
    pub warnings: Remarks,
    pub fits: Vec<FitSummary>,
    /// `None` unless the plan asks for Table 1.
    pub characteristics: Option<Characteristics>,
}

pub(super) fn same_study(study: &str, plan: &Plan) -> Result<()> {
    if study == plan.study {
        return Ok(());
    }
    Err(catalog::other_study(study, &plan.study))
}

/// Whether there are none, or `size` of them between 0 and 1.
pub(super) fn are_shares(shares: &[f64], size: usize) -> bool {
    [0, size].contains(&shares.len()) && shares.iter().all(|share| (0.0..=1.0).contains(share))
}

impl Selection {
    pub fn check(&self, plan: &Plan) -> Result<()> {
        same_study(&self.study, plan)?;
        if plan.sites[plan.position_of(&self.site)?].central {
            return Err(catalog::central_does_not_select());
        }
        let width = plan.width();
        let is_set =
            |terms: &Vec<usize>| terms.is_sorted_by(|a, b| a < b) && terms.iter().all(|term| *term < width);
        let (fits, predicted) = (plan.settings.targets().len(), plan.predicted().len());
        let polls = if plan.voting { [fits, predicted] } else { [0, 0] };
        let votes =
            self.votes.iter().chain(&self.exposure_votes).flat_map(|own| [&own.negative, &own.positive]);
        let fits_plan = [self.selected.len(), self.predictors.len()] == [fits, predicted]
            && [self.votes.len(), self.exposure_votes.len()] == polls
            && self.percentiles.len() == plan.splines().count()
            && self.percentiles.iter().all(Percentiles::are_sound)
            && self.selected.iter().chain(&self.predictors).chain(votes).all(is_set)
            && self
                .aliased
                .iter()
                .all(|alias| alias.term < width && alias.of.iter().all(|term| *term < width));
        if fits_plan { Ok(()) } else { Err(catalog::inconsistent_message("selection", "selected")) }
    }
}

impl Model {
    pub fn new(plan: Plan, selections: Vec<Selection>) -> Result<Self> {
        let terms = plan.model_terms(&selections);
        let model = Self {
            study: plan.study.clone(),
            knots: plan.knots(&selections, &terms)?,
            terms,
            selections,
            plan,
        };
        model.check().map(|()| model)
    }

    pub fn selection_of(&self, site: &str) -> Option<&Selection> {
        let key = names::key(site);
        self.selections.iter().find(|selection| names::key(&selection.site) == key)
    }

    pub fn check(&self) -> Result<()> {
        self.plan.check()?;
        same_study(&self.study, &self.plan)?;
        for selection in &self.selections {
            selection.check(&self.plan).map_err(|error| error.at_site(&selection.site))?;
        }
        if self.selections.is_empty() || self.terms != self.plan.model_terms(&self.selections) {
            return Err(catalog::inconsistent_message("model", "terms"));
        }
        if self.knots != self.plan.knots(&self.selections, &self.terms)? {
            return Err(catalog::inconsistent_message("model", "knots"));
        }
        match self.terms.iter().map(Vec::len).find(|size| *size > MAX_MODEL) {
            Some(size) => Err(catalog::model_too_large(size, MAX_MODEL)),
            None => Ok(()),
        }
    }
}

impl Summary {
    /// `identity` is the model's, which takes a while to work out.
    pub fn check(&self, model: &Model, identity: &str) -> Result<()> {
        same_study(&self.study, &model.plan)?;
        let planned = &model.plan.sites[model.plan.position_of(&self.site)?];
        if self.model != identity {
            return Err(catalog::stale_summary());
        }
        let selection = model.selection_of(&self.site);
        let shaped = self.fits.len() == model.terms.len()
            && (planned.central || selection.is_some())
            && self.rows_held.max(self.rows_imputed) <= self.rows_used
            && self.rows_used <= planned.rows
            && self.flow.as_ref().map_or(0, |own| own.removed.len()) == model.plan.settings.r#where.len()
            && self
                .flow
                .iter()
                .all(|own| own.is_sound() && (self.rows_used..=planned.rows).contains(&own.eligible))
            && self.fits.iter().all(|fit| fit.parts.is_sorted_by(|a, b| !a.held && b.held));
        if !shaped {
            return Err(catalog::inconsistent_message("summary", "fits"));
        }
        if self.characteristics.as_ref().is_some_and(|own| !own.fits(&model.plan, self.rows_used)) {
            return Err(catalog::inconsistent_message("summary", "characteristics"));
        }
        for (fit, summary) in self.fits.iter().enumerate() {
            for part in &summary.parts {
                let selected = match part.held || model.plan.voting {
                    true => Some(0),
                    false => selection.map(|selection| selection.selected[fit].len()),
                };
                let is_paper = model.plan.settings.method == crate::model::Method::Paper;
                if Some(part.lasso.len()) != selected
                    || part.rows > self.rows_used
                    || part.clusters.is_some() != model.plan.settings.cluster.is_some()
                    || is_paper != part.response_scale.is_some()
                {
                    return Err(catalog::inconsistent_message("summary", "parts"));
                }
                part.check(model.terms[fit].len())?;
            }
        }
        Ok(())
    }
}

impl SampleSummary {
    fn check(&self, size: usize) -> Result<()> {
        let is_positive = |x: f64| x > 0.0 && x.is_finite();
        let in_range = self.estimate.len() == size
            && self.rows > 0
            && self.clusters.is_none_or(|clusters| (1..=self.rows).contains(&clusters))
            && [0, size].contains(&self.margins.len())
            && [0, size].contains(&self.votes.len())
            && are_shares(&self.missing_information, size)
            && self.swayed.iter().all(|j| *j < size)
            && self
                .votes
                .iter()
                .flatten()
                .all(|own| own.score.abs() <= MOST_SCORE && (0.0..=1.0).contains(&own.correlation))
            && self.margins.iter().flatten().flatten().all(|margin| *margin >= 0.0 && margin.is_finite())
            && is_positive(self.error_scale)
            && self.response_scale.is_none_or(is_positive)
            && self.estimate.iter().chain(&self.lasso).all(|x| x.is_finite());
        if !in_range {
            return Err(catalog::inconsistent_message("summary", "estimate"));
        }
        self.information.check("information", size)?;
        self.covariance.iter().try_for_each(|covariance| covariance.check("covariance", size))
    }
}

impl Matrix {
    pub(super) fn check(&self, name: &str, size: usize) -> Result<()> {
        let refuse = |why: &str| Err(catalog::unsound_matrix(name, why));
        let matrix = &self.0;
        if matrix.nrows() != size || !matrix.as_slice().iter().all(|x| x.is_finite()) {
            return refuse(&format!("{size} × {size} and finite"));
        }
        let cells = matrix.as_slice();
        if !(0..size).all(|j| (0..j).all(|i| cells[j * size + i] == cells[i * size + j])) {
            return refuse("symmetric");
        }
        // Semi-definite means definite once the diagonal is raised by more than rounding error.
        let raise =
            |j: usize| if matrix.column(j).iter().all(|x| *x == 0.0) { 1.0 } else { 1e-8 * matrix[(j, j)] };
        Factor::definite(matrix + DMatrix::from_diagonal(&DVector::from_fn(size, |j, _| raise(j))))
            .map_or_else(|| refuse("positive semi-definite"), |_| Ok(()))
    }
}

impl TryFrom<Vec<Vec<f64>>> for Matrix {
    type Error = &'static str;

    fn try_from(rows: Vec<Vec<f64>>) -> std::result::Result<Self, Self::Error> {
        let size = rows.len();
        let is_square = rows.iter().all(|row| row.len() == size);
        is_square
            .then(|| Self(DMatrix::from_fn(size, size, |i, j| rows[i][j])))
            .ok_or("a matrix is not square")
    }
}

impl From<Matrix> for Vec<Vec<f64>> {
    fn from(matrix: Matrix) -> Self {
        matrix.0.row_iter().map(|row| row.iter().copied().collect()).collect()
    }
}
