//! A site's work under one plan: its samples, what they selected, their summary and their scores.

use crate::site::release::characteristics::Tabulation;
use crate::site::release::checks::stand_ins;
use crate::site::release::disclosure::Reportable;
use crate::site::release::ledger::{Ledger, Role, Summarised};

use crate::diagnostic::{Diagnostic, Error, Result, Severity, catalog};
use crate::host::parallel;
use crate::model::Flow;
use crate::site::Rules;
use crate::site::estimate::loss;
use crate::site::estimate::select::{self, LassoFit};
use crate::site::prepare::cohort::{Eligible, Order};
use crate::site::prepare::{ForModel, Offered, Prepared, Sample};
use crate::site::release::cohort;
use crate::site::release::correlations::correlations;
use crate::site::release::predictors::{self, Predictors};
use crate::site::release::residuals::Rows;
use crate::site::release::scores;
use crate::site::release::summary;
use crate::site::release::{intercepts, percentiles};
use crate::table::{Column, Table};

use crate::protocol::{Estimate, FitScores, FitSummary, Model, Percentiles, Plan, Scores, Summary, Votes};

pub struct Work {
    pub plan: Plan,
    pub prepared: Prepared,
    /// `None` if the plan takes the file as it is.
    eligible: Option<Eligible>,
    flow: Option<Flow>,
    /// That of its selection, once that is sent.
    pub seal: Option<String>,
    /// One for each fit; none at the central machine.
    selections: Vec<LassoFit>,
    predictors: Vec<Predictors>,
    percentiles: Vec<Percentiles>,
    answered: Option<Answered>,
}

/// What round 1 says of the terms, beside the lassos' selections. The fields are those of a `Selection`.
#[derive(PartialEq)]
pub struct Nominations {
    pub votes: Vec<Votes>,
    pub predictors: Vec<Vec<usize>>,
    pub exposure_votes: Vec<Votes>,
    pub percentiles: Vec<Percentiles>,
}

/// The latest summary, and what it was made of.
struct Answered {
    model: String,
    for_model: ForModel,
    reportables: Vec<(Role, Result<Reportable>)>,
    /// The samples that it tells anything of.
    roles: Vec<Role>,
    /// For each fit, the samples that have a part in it.
    parts: Vec<Vec<(Role, summary::Part)>>,
    /// The identity of the one estimate of that model which has had its scores.
    estimate: Option<String>,
}

impl Work {
    pub fn new(file: &Table, plan: &Plan, site: &str, rules: Rules, offered: Offered) -> Result<Self> {
        let position = plan.position_of(site)?;
        let (asked, is_size_known) = (plan.settings.cohort(), plan.sites[position].before_criteria);
        let order = Order {
            cohort: &asked,
            site,
            cluster: plan.settings.cluster.as_deref(),
            rules,
            is_size_known,
            is_describing: false,
        };
        let eligible = Eligible::new(file, order)?;
        let flow = eligible.as_ref().and_then(|own| cohort::flow(own, file, order));
        let prepared =
            Prepared::new(eligible.as_ref().map_or(file, |own| &own.table), plan, position, rules, offered)?;
        let (mut selections, mut predictors) = (Vec::new(), Vec::new());
        if let Some(sample) = &prepared.selecting {
            let targets = plan.settings.targets();
            selections = parallel::try_map(targets.iter().enumerate(), |(fit, target)| {
                // A vote is the sign of a sum of scores, so it has their rule.
                let is_allowed =
                    |taus| rules.allows_score_sums_beside(sample.design.height(), taus, &targets[..fit]);
                let may_vote = plan.voting && target.quantiles().is_none_or(is_allowed);
                select::select(sample, plan, site, &*loss::of(target), may_vote, &rules)
                    .map_err(|error| stand_ins::blamed(error, sample, plan))
            })?;
            predictors = predictors::find(prepared.together.as_ref().unwrap_or(sample), plan, site, rules)?;
        }
        Ok(Self {
            plan: plan.clone(),
            percentiles: prepared
                .selecting
                .as_ref()
                .map_or(Vec::new(), |own| percentiles::for_knots(&own.design, plan, rules)),
            prepared,
            eligible,
            flow,
            seal: None,
            selections,
            predictors,
            answered: None,
        })
    }

    /// The rows and columns that the plan makes of the `file`.
    pub fn table<'a>(&'a self, file: &'a Table) -> &'a Table {
        self.eligible.as_ref().map_or(file, |own| &own.table)
    }

    /// What may leave the site about its cohort, unless the plan has it from the site's description.
    fn doubts(&self, site: &str, rules: Rules) -> Vec<Diagnostic> {
        let Some(eligible) = &self.eligible else { return Vec::new() };
        let clusters = self.plan.settings.cluster.as_ref().and_then(|name| eligible.table.column(name));
        let findings = cohort::findings(eligible, clusters.map(Column::clusters).as_ref(), rules);
        let is_new = |own: &Diagnostic| {
            !self.plan.warnings.iter().chain(self.plan.notes.iter()).any(|old| old.repeats(own, site))
        };
        findings.into_iter().filter_map(|own| own.public).filter(is_new).collect()
    }

    pub fn nominations(&self) -> Nominations {
        let cast = |own: &LassoFit| own.ballot.as_ref().map(|ballot| ballot.votes()).unwrap_or_default();
        Nominations {
            percentiles: self.percentiles.clone(),
            votes: self.selections.iter().filter(|_| self.plan.voting).map(cast).collect(),
            predictors: self.predictors.iter().map(|own| own.selected.clone()).collect(),
            exposure_votes: self
                .predictors
                .iter()
                .filter(|_| self.plan.voting)
                .map(|own| own.votes.clone())
                .collect(),
        }
    }

    pub fn selected(&self) -> Vec<Vec<usize>> {
        self.selections.iter().map(|selection| selection.selected.clone()).collect()
    }

    /// Those of rounds 3 and 4.
    fn samples<'a>(&'a self, own: &'a ForModel) -> impl Iterator<Item = (Role, &'a Sample)> {
        let Prepared { selecting, held, .. } = &self.prepared;
        let samples = [(Role::Selecting, &own.selecting, selecting), (Role::Held, &own.held, held)];
        samples.into_iter().filter_map(|(role, own, first)| Some((role, own.as_ref().or(first.as_ref())?)))
    }

    /// Round 3. The `ledger` may withhold some terms or refuse it all, and gets its entry.
    pub fn summary(
        &mut self,
        site: &str,
        table: &Table,
        model: &Model,
        rules: Rules,
        ledger: Option<&mut Ledger>,
    ) -> Result<Summary> {
        let Prepared { selecting, rows_used, personal, notes, .. } = &self.prepared;
        let for_model = self.prepared.for_model(self.table(table), model, rules)?;
        let carried: Option<Vec<LassoFit>> = selecting
            .as_ref()
            .zip(for_model.selecting.as_ref())
            .map(|(from, to)| self.selections.iter().map(|own| own.carried(from, to)).collect());
        let mut barred = personal.clone();
        // Withholding a level changes the group that the others are compared with, so that is checked in turn.
        let reportables = loop {
            let of_sample = |(role, sample)| (role, summary::reportable(sample, model, &barred, rules));
            let reportables: Vec<(Role, Result<Reportable>)> =
                self.samples(&for_model).map(of_sample).collect();
            let Some(ledger) = &ledger else { break reportables };
            let usable = self
                .samples(&for_model)
                .zip(&reportables)
                .filter_map(|((role, sample), (_, own))| Some((role, sample, own.as_ref().ok()?)));
            match ledger.nearly_repeated(&Summarised::new(
                table,
                self.eligible.as_ref(),
                model,
                rules,
                usable.collect(),
            )) {
                terms if terms.is_empty() => break reportables,
                terms => barred.extend(terms),
            }
        };

        let (mut fits, mut answering) = (vec![FitSummary::default(); model.terms.len()], Vec::new());
        let mut reported = vec![Vec::new(); fits.len()];
        for ((role, sample), (_, reportable)) in self.samples(&for_model).zip(&reportables) {
            let selections =
                if role == Role::Selecting { carried.as_deref().unwrap_or(&self.selections) } else { &[] };
            let is_set_aside = role == Role::Held && selecting.is_some();
            let placed =
                |why: Error| if is_set_aside { catalog::in_part_of_rows(true, why.cause()) } else { why };
            let parts = summary::parts(sample, reportable, selections, model, rules);
            // Without a column there is no fit, but Table 1 and the centiles still tell of the rows.
            let is_only_described = model.terms.iter().all(Vec::is_empty)
                && (self.plan.settings.characteristics || self.plan.settings.centiles);
            let answers = is_only_described || parts.iter().flatten().any(Option::is_some);
            answering.extend(reportable.iter().filter(|_| answers).map(|own| (role, sample, own)));
            for ((summary, reported), part) in fits.iter_mut().zip(&mut reported).zip(parts) {
                match part {
                    Ok(None) => {}
                    Ok(Some(part)) => {
                        summary.parts.push(part.summary.clone());
                        reported.push((role, part));
                    }
                    Err(why) => summary.declined.push(placed(why).cause().clone()),
                }
            }
        }
        let roles: Vec<Role> = answering.iter().map(|own| own.0).collect();
        let rows: Vec<&[usize]> = answering.iter().map(|(.., own)| own.table_rows()).collect();
        let mut tabulation = (self.plan.settings.characteristics && !rows.is_empty())
            .then(|| Tabulation::new(self.table(table), model, &rows, &barred, rules));
        if let Some(ledger) = ledger {
            let summarised = Summarised::new(table, self.eligible.as_ref(), model, rules, answering);
            let is_near = |rows: &[usize]| ledger.nearly_repeats_cell(&summarised, rows);
            let cells = tabulation.as_mut().map_or(Vec::new(), |own| own.without_cells(is_near));
            ledger.enter(&summarised.with_cells(&cells))?;
        }
        let mut warnings = selecting.as_ref().map_or(Vec::new(), |sample| {
            stand_ins::warnings(sample, &self.plan, &self.selected_and_reported(model, &fits))
        });
        warnings.extend(
            self.prepared
                .warnings
                .iter()
                .chain(&for_model.warnings)
                .cloned()
                .chain(self.warning_on_stray_cells()),
        );
        let (doubts, remarks): (Vec<_>, Vec<_>) =
            self.doubts(site, rules).into_iter().partition(|own| own.severity == Severity::Warning);
        warnings.extend(doubts);
        let identity = model.identity();
        let estimate =
            self.answered.take().filter(|earlier| earlier.model == identity).and_then(|same| same.estimate);
        let [added, added_to_held] = for_model.added;
        let summary = Summary {
            study: self.plan.study.clone(),
            model: identity.clone(),
            site: site.to_owned(),
            flow: self.flow.clone(),
            rows_used: rows_used + added + added_to_held,
            rows_imputed: for_model.rows_imputed,
            rows_held: rows_used + added_to_held
                - selecting.as_ref().map_or(0, |sample| sample.design.height()),
            rare_levels: self.rare_levels(model),
            notes: notes
                .iter()
                .chain(&for_model.notes)
                .cloned()
                .chain(remarks)
                .chain(self.note_on_repeats(&barred[personal.len()..]))
                .collect(),
            warnings: warnings.into_iter().collect(),
            fits,
            characteristics: tabulation.map(|own| own.characteristics()),
        };
        self.answered =
            Some(Answered { model: identity, for_model, reportables, roles, parts: reported, estimate });
        Ok(summary)
    }

    fn selected_and_reported(&self, model: &Model, fits: &[FitSummary]) -> Vec<usize> {
        let mut found = Vec::new();
        for ((terms, fit), own) in model.terms.iter().zip(fits).zip(&self.selections) {
            let is_reported =
                |j: &usize| fit.parts.iter().any(|part| !part.held && part.information.0[(*j, *j)] > 0.0);
            found.extend(
                (0..terms.len())
                    .filter(is_reported)
                    .map(|j| terms[j])
                    .filter(|term| own.selected.contains(term)),
            );
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    pub fn has_summarised(&self, model: &Model) -> bool {
        self.plan == model.plan
            && self.answered.as_ref().is_some_and(|answered| answered.model == model.identity())
    }

    /// Round 4, on the rows and terms of the latest summary.
    pub fn scores(&mut self, site: &str, file: &Table, estimate: &Estimate, rules: Rules) -> Result<Scores> {
        let identity = estimate.identity();
        if self.answered.as_mut().is_some_and(|own| *own.estimate.get_or_insert(identity.clone()) != identity)
        {
            return Err(catalog::second_estimate());
        }
        let (model, all_fits) = (&estimate.model, 0..estimate.slopes.len());
        let parts: Vec<Vec<scores::Part>> = all_fits.clone().map(|fit| self.parts(fit)).collect();
        let needs_rows = self.plan.settings.centiles || self.plan.settings.cluster.is_some();
        let rows = needs_rows.then(|| self.rows_answering()).flatten();
        let charted = rows.as_ref().filter(|_| self.plan.settings.centiles);
        let of_fit = |fit: usize| FitScores {
            intercept: charted
                .and_then(|rows| intercepts::intercept(rows, &parts[fit], estimate, fit, rules)),
            ..scores::scores(parts[fit].clone(), estimate, fit, rules)
        };
        Ok(Scores {
            study: self.plan.study.clone(),
            estimate: identity,
            site: site.to_owned(),
            fits: parallel::map(all_fits.collect(), of_fit),
            ranges: charted
                .map(|rows| intercepts::ranges(rows, self.table(file), model, rules))
                .unwrap_or_default(),
            correlations: rows.as_ref().map_or(Vec::new(), |rows| correlations(rows, &parts, estimate)),
        })
    }

    /// The samples of the latest summary that the rules did not refuse.
    fn reportable_samples(&self) -> impl Iterator<Item = (Role, &Sample, &Reportable)> {
        let samples = self.answered.iter().flat_map(|own| self.samples(&own.for_model).zip(&own.reportables));
        samples.filter_map(|((role, sample), (_, own))| Some((role, sample, own.as_ref().ok()?)))
    }

    /// Those that have a part in one `fit`.
    fn parts(&self, fit: usize) -> Vec<scores::Part<'_>> {
        let part = |(role, sample, reportable)| {
            let (_, summary::Part { summary, contrasts, estimable }) =
                self.answered.as_ref()?.parts[fit].iter().find(|part| part.0 == role)?;
            Some(scores::Part { sample, reportable, summary, contrasts, estimable })
        };
        self.reportable_samples().filter_map(part).collect()
    }

    /// The rows that the latest summary tells of, and that the ledger has.
    fn rows_answering(&self) -> Option<Rows<'_>> {
        let roles = &self.answered.as_ref()?.roles;
        Rows::new(
            self.reportable_samples()
                .filter(|own| roles.contains(&own.0))
                .map(|own| (own.1, own.2))
                .collect(),
        )
    }

    fn rare_levels(&self, model: &Model) -> Vec<String> {
        let terms = std::cell::LazyCell::new(|| self.plan.terms());
        let is_in_model = |column: &&String| {
            model
                .terms
                .iter()
                .flatten()
                .any(|term| terms[*term].levels().iter().any(|(own, _)| own == *column))
        };
        self.prepared.rare_levels.iter().filter(is_in_model).cloned().collect()
    }

    /// A column that is not in the model may have been kept out of it by just those cells.
    fn warning_on_stray_cells(&self) -> Option<Diagnostic> {
        let terms = &self.prepared.with_stray_cells;
        (!terms.is_empty()).then(|| catalog::stray_cells(&self.names_of(terms)))
    }

    fn note_on_repeats(&self, terms: &[usize]) -> Option<Diagnostic> {
        (!terms.is_empty()).then(|| catalog::ledger_withholds(&self.names_of(terms)))
    }

    fn names_of(&self, terms: &[usize]) -> Vec<String> {
        let all = self.plan.term_names().into_iter().enumerate();
        all.filter(|(term, _)| terms.contains(term)).map(|(_, name)| name).collect()
    }
}
