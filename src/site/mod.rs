//! One machine's side of the protocol. It holds the rows, and answers a message with a message.
//!
//! Its work has three steps, a folder each: `prepare`, `estimate` and `release`. `work.rs` takes them in turn.

mod estimate;
mod new_rows;
mod prepare;
mod release;
mod rules;
mod seal;
mod truth;
mod work;

use crate::diagnostic::{Diagnostic, Error, Result, catalog};
use crate::model::{Cohort, FEWEST_ROWS, MAX_COLUMNS, MAX_SITES, Settings};
use crate::protocol::{ColumnDescription, Estimate, Model, Plan, Scores, Selection, Summary};
use crate::table::{self, Column, Problem, ReadOptions, Table};
use crate::text::names;
use crate::wire::{Body, Message, Request};
use prepare::cohort::{Eligible, Order};
use prepare::{Offered, sampling};
use release::checks::Finding;
use release::cohort::View;
use release::describe;
pub use release::ledger::Ledger;
pub use rules::Rules;
use std::io::{Read, Seek};
pub use truth::{pooled_fit, population_slopes};
use work::{Nominations, Work};

/// A message lists at most this many aliased terms, so that it stays small whatever the table.
const ALIASES_REPORTED: usize = 50;

/// One machine's rows, under its own disclosure rules. Nothing leaves it but its answers.
pub struct Site {
    name: String,
    table: Table,
    rules: Rules,
    /// The column whose clusters every plan must count.
    cluster: Option<String>,
    /// Its own definitions and criteria, which every plan must have too.
    cohort: Cohort,
    /// Kept between rounds to save time. It can always be made again from the table and the plan.
    work: Option<Work>,
}

impl Site {
    pub(crate) fn new(name: &str, table: Table) -> Result<Self> {
        let mut site = Self {
            name: String::new(),
            table,
            rules: Rules::default(),
            cluster: None,
            cohort: Cohort::default(),
            work: None,
        };
        site.rename(name).map(|()| site)
    }

    /// Reads delimited text in any common spelling, a workbook, or a Stata, SPSS, SAS or Parquet file, with gzip or
    /// without. `name` stands for the site in results and errors.
    pub fn read(name: &str, source: impl Read + Seek) -> Result<Self> {
        Self::read_with(name, source, &ReadOptions::default())
    }

    /// The same, for a file that needs `options`.
    pub fn read_with(name: &str, mut source: impl Read + Seek, options: &ReadOptions) -> Result<Self> {
        Self::new(name, table::read(&mut source, options).map_err(|error| error.at_site(name))?)
    }

    /// A site whose rows are already in memory.
    pub fn from_columns(name: &str, columns: impl IntoIterator<Item = Column>) -> Result<Self> {
        Self::new(
            name,
            Table::from_columns(columns.into_iter().collect(), &ReadOptions::default())
                .map_err(|error| error.at_site(name))?,
        )
    }

    /// Its name in messages, results and errors.
    pub fn name(&self) -> &str {
        &self.name
    }

    #[doc(hidden)]
    pub fn rename(&mut self, name: &str) -> Result<()> {
        let name = names::tidy(name);
        if name.is_empty() {
            return Err(catalog::unnamed_site());
        }
        if name != self.name {
            (self.name, self.work) = (name, None);
        }
        Ok(())
    }

    /// For the owner of the rows, who may begin a study anew and so have its fourth round answered again.
    #[doc(hidden)]
    pub fn forget_study(&mut self) {
        self.work = None;
    }

    /// The same rows and rules, with no memory of a study.
    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn afresh(&self) -> Self {
        let Self { name, table, rules, cluster, cohort, .. } = self;
        Self {
            name: name.clone(),
            table: table.clone(),
            rules: *rules,
            cluster: cluster.clone(),
            cohort: cohort.clone(),
            work: None,
        }
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn column_names(&self) -> Vec<String> {
        self.table.columns.iter().map(|column| column.name.clone()).collect()
    }

    /// Replaces the default disclosure rules. They must stay the same throughout a study.
    pub fn set_rules(&mut self, rules: Rules) -> Result<()> {
        rules.check()?;
        if rules != self.rules {
            (self.rules, self.work) = (rules, None);
        }
        Ok(())
    }

    /// Says which column tells the rows that belong together. None of its values is then described, and a plan
    /// is refused unless it has those clusters.
    pub fn set_cluster(&mut self, column: Option<&str>) {
        self.cluster = column.map(str::to_owned);
    }

    /// Gives the site definitions of its own, such as those that map its columns to the study's. It may add the study's
    /// criteria and dictionary. Its description is made under them, and a plan is refused unless it has them too.
    pub fn set_cohort(&mut self, cohort: Cohort) -> Result<()> {
        cohort.check().map(|()| self.cohort = cohort)
    }

    #[cfg(not(target_arch = "wasm32"))]
    pub(crate) fn cohort(&self) -> &Cohort {
        &self.cohort
    }

    /// Does whatever the coordinator asks. Nothing leaves unless the caller sends it.
    pub fn respond(&mut self, request: &Request) -> Result<Message> {
        match request {
            Request::Describe { categorical, cluster } => {
                self.describe_as(categorical, cluster.as_deref(), &Cohort::default())
            }
            Request::DescribeCohort { categorical, cluster, cohort } => {
                self.describe_as(categorical, cluster.as_deref(), cohort)
            }
            Request::Answer(message) => self.answer(message),
        }
    }

    /// Step 0. Columns in `categorical` are described as categories whatever they look like.
    pub fn describe(&self, categorical: &[String]) -> Result<Message> {
        self.describe_as(categorical, None, &Cohort::default())
    }

    fn describe_as(&self, categorical: &[String], cluster: Option<&str>, asked: &Cohort) -> Result<Message> {
        let cluster = self.cluster.as_deref().or(cluster);
        let describe = || {
            let cohort = &self.cohort_with(asked)?;
            let order = Order { is_describing: true, ..self.order(cohort, cluster, false) };
            let mut description = self.viewed(order, |view| {
                describe::describe(&self.name, view, categorical, cluster, self.rules)
            })??;
            if let sources = cohort.shared_sources()
                && !sources.is_empty()
            {
                // The site's mapping may itself need a shared definition, and then there is nothing earlier to describe.
                let before = |view: View| describe::sources(view, &sources, cluster, self.rules);
                description.sources =
                    self.viewed(Order { cohort: &cohort.mapping(), ..order }, before).unwrap_or_default();
            }
            Ok(Message(Body::Description(description)))
        };
        describe().map_err(|error: Error| error.at_site(&self.name))
    }

    /// The site's own cohort, and then the one that is `asked`.
    fn cohort_with(&self, asked: &Cohort) -> Result<Cohort> {
        asked.check().and_then(|()| self.check_clusters_stay(asked))?;
        asked.after(&self.cohort, &self.name)
    }

    fn order<'a>(&'a self, cohort: &'a Cohort, cluster: Option<&'a str>, is_size_known: bool) -> Order<'a> {
        Order { cohort, site: &self.name, cluster, rules: self.rules, is_size_known, is_describing: false }
    }

    fn viewed<T>(&self, order: Order, look: impl FnOnce(View) -> T) -> Result<T> {
        let eligible = Eligible::new(&self.table, order)?;
        Ok(look(View { file: &self.table, cohort: order.cohort, eligible: eligible.as_ref() }))
    }

    /// Otherwise a coordinator could make every row a cluster of its own.
    fn check_clusters_stay(&self, asked: &Cohort) -> Result<()> {
        let Some(cluster) = &self.cluster else { return Ok(()) };
        let mut guarded = vec![cluster.clone()];
        guarded.extend(
            self.cohort
                .definitions()?
                .iter()
                .filter(|own| names::are_same(&own.name, cluster))
                .flat_map(|own| own.expression.columns()),
        );
        match self.cohort.lacks(asked, &self.name)?.iter().find(|own| names::is_among(&own.name, &guarded)) {
            Some(definition) => Err(catalog::cluster_redefined(&definition.name)),
            None => Ok(()),
        }
    }

    fn check_plan(&self, plan: &Plan) -> Result<()> {
        if let Some(own) =
            self.cluster.as_ref().filter(|own| !names::is_among(own, plan.settings.cluster.as_slice()))
        {
            return Err(catalog::plan_lacks_clusters(own));
        }
        let asked = plan.settings.cohort();
        let mut lacking = asked.lacks_criteria(&self.cohort)?;
        lacking.extend(asked.lacks(&self.cohort, &self.name)?.into_iter().map(|own| own.expression.text));
        if lacking.is_empty() {
            self.check_clusters_stay(&asked)
        } else {
            Err(catalog::plan_lacks_own_cohort(&lacking))
        }
    }

    /// The levels of a column that are large enough to be sites, and the number of rows in none of them.
    #[doc(hidden)]
    pub fn levels_to_split_by(&self, name: &str, cluster: Option<&str>) -> Result<(Vec<String>, usize)> {
        let column = self.table.column(name).ok_or_else(|| catalog::unknown_split_column(name))?;
        if let Some(why) = column.why_personal() {
            return Err(catalog::split_by_people(name, &why));
        }
        cluster
            .and_then(|cluster| self.table.column(cluster))
            .map_or(Ok(()), |own| sampling::check_split(own, column))?;
        let levels = column
            .levels(MAX_COLUMNS)
            .map_or(Vec::new(), |levels| levels.names.into_iter().zip(levels.counts).collect());
        let large = levels.into_iter().filter(|(_, rows)| *rows >= FEWEST_ROWS.max(self.rules.min_rows));
        let (mut levels, rows): (Vec<String>, Vec<usize>) = large.unzip();
        if !(2..=MAX_SITES).contains(&levels.len()) {
            return Err(catalog::split_levels_out_of_range(name, levels.len(), MAX_SITES));
        }
        levels.sort_by_cached_key(|level| names::natural_order(level));
        Ok((levels, self.table.rows - rows.iter().sum::<usize>()))
    }

    /// Answers a plan with round 1, a model with round 3, and an estimate with round 4.
    pub fn answer(&mut self, message: &Message) -> Result<Message> {
        self.reply(message, None)
    }

    /// The same, but a summary or its scores are entered in the `ledger`, which may refuse them.
    /// Save the ledger before the answer is sent.
    pub fn answer_on_record(&mut self, message: &Message, ledger: &mut Ledger) -> Result<Message> {
        self.reply(message, Some(ledger))
    }

    fn reply(&mut self, message: &Message, ledger: Option<&mut Ledger>) -> Result<Message> {
        message
            .plan()
            .map_or(Ok(()), |plan| self.check_plan(plan))
            .map_err(|error| error.at_site(&self.name))?;
        let body = match &message.0 {
            Body::Plan(plan) => self.select(plan).map(Body::Selection),
            Body::Model(model) => self.summarize(model, ledger).map(Body::Summary),
            Body::Estimate(estimate) => self.refine(estimate, ledger).map(Body::Scores),
            _ => Err(catalog::wrong_step(
                &message.kind().to_string(),
                "the coordinator's plan, model or estimate",
            )),
        };
        body.map(Message).map_err(|error| error.at_site(&self.name))
    }

    /// Adds the offending cell to an error about one of this site's columns, for the site's own eyes.
    pub fn with_cell(&self, error: Error) -> Error {
        let column = error
            .column()
            .filter(|_| error.site() == Some(&self.name))
            .and_then(|name| self.table.column(name));
        match column.and_then(|column| column.numbers().err()) {
            Some(Problem { cause, found }) if cause.line.is_some() && cause.line == error.line() => {
                error.with_found(found.as_deref())
            }
            _ => error,
        }
    }

    /// The faults that a description mentions, each with its cell, for the site's own eyes.
    pub fn problems(&self, description: &Message) -> Vec<Error> {
        let Body::Description(description) = &description.0 else { return Vec::new() };
        let of_column = |column: &ColumnDescription| {
            let error = catalog::unusable_column(&column.name, column.problem.as_ref()?);
            Some(self.with_cell(error.at_site(&self.name)))
        };
        description.columns.iter().filter_map(of_column).collect()
    }

    /// The warnings about its file that quote a value which too few rows have for a message to carry it. They are for
    /// the site's own eyes. Of the `settings`, the clusters, the cohort and the columns that are left out count.
    pub fn private_warnings(&self, settings: &Settings) -> Vec<String> {
        self.private_diagnostics(settings).into_iter().map(|own| own.message).collect()
    }

    /// The same as data.
    #[doc(hidden)]
    pub fn private_diagnostics(&self, settings: &Settings) -> Vec<Diagnostic> {
        let findings = self.findings(settings, false, true).into_iter().filter_map(|finding| finding.private);
        // That one is for a site that is asked by someone else.
        Diagnostic::distinct(findings.filter(|own| own.code != catalog::singles_out_rows::CODE))
    }

    /// What the site should know about the cohort in a plan, before it answers. Later messages bring nothing new.
    #[doc(hidden)]
    pub fn cohort_diagnostics(&self, message: &Message) -> Vec<Diagnostic> {
        let plan = match &message.0 {
            Body::Plan(plan) if !plan.settings.cohort().is_empty() => plan,
            _ => return Vec::new(),
        };
        let is_size_known = plan.position_of(&self.name).is_ok_and(|own| plan.sites[own].before_criteria);
        self.findings(&plan.settings, is_size_known, false)
            .into_iter()
            .filter_map(|own| own.private.or(own.public))
            .collect()
    }

    /// Those about the cohort, and perhaps about each column. A cohort that cannot be made has its error elsewhere.
    fn findings(&self, settings: &Settings, is_size_known: bool, of_columns: bool) -> Vec<Finding> {
        let cluster = self.cluster.as_deref().or(settings.cluster.as_deref());
        let find = |view: View| {
            let clusters = cluster.and_then(|name| view.table().column(name)).map(Column::clusters);
            let columns = view
                .table()
                .columns
                .iter()
                .filter(|own| of_columns && !names::is_among(&own.name, &settings.exclude));
            let check = |own: &Column| view.checks(own, own.kind(), clusters.as_ref(), self.rules);
            let of_cohort =
                view.eligible.map(|own| release::cohort::findings(own, clusters.as_ref(), self.rules));
            crate::host::parallel::map(columns.collect(), check)
                .into_iter()
                .chain(of_cohort)
                .flatten()
                .collect()
        };
        let cohort = self.cohort_with(&settings.cohort());
        cohort.and_then(|own| self.viewed(self.order(&own, cluster, is_size_known), find)).unwrap_or_default()
    }

    /// Whether its file's encoding was guessed, and the columns' names that could tell another site's.
    #[doc(hidden)]
    pub fn names_beyond_ascii(&self) -> (bool, Vec<String>) {
        let names = self.table.columns.iter().map(|column| column.name.clone());
        let is_guessed = self.table.notes.iter().any(|note| note.code == catalog::guessed_encoding::CODE);
        (is_guessed, names.filter(|name| !name.is_ascii()).collect())
    }

    /// What the shares of a split need to know of the whole file.
    #[doc(hidden)]
    pub fn rows_above_footer(&self) -> Option<usize> {
        self.table.rows_above_footer
    }

    fn take_work(&mut self, plan: &Plan) -> Result<Work> {
        let done = self.work.take().filter(|work| work.plan == *plan);
        done.map_or_else(|| Work::new(&self.table, plan, &self.name, self.rules, Offered::ButPersonal), Ok)
    }

    fn work(&mut self, plan: &Plan) -> Result<&mut Work> {
        let work = self.take_work(plan)?;
        Ok(self.work.insert(work))
    }

    fn select(&mut self, plan: &Plan) -> Result<Selection> {
        let work = self.work(plan)?;
        let Some(sample) = &work.prepared.selecting else {
            return Err(catalog::central_does_not_select());
        };
        let (selected, aliased) =
            (work.selected(), sample.aliased.iter().take(ALIASES_REPORTED).cloned().collect());
        let Nominations { votes, predictors, exposure_votes, percentiles } = work.nominations();
        let samples = [sample].into_iter().chain(&work.prepared.held);
        let clusters = samples.filter_map(|sample| Some(sample.design.clusters()?.count)).min();
        let seal = self.seal(plan, &selected);
        self.work(plan)?.seal = Some(seal.clone());
        Ok(Selection {
            study: plan.study.clone(),
            site: self.name.clone(),
            selected,
            votes,
            predictors,
            exposure_votes,
            aliased,
            percentiles,
            clusters,
            seal,
        })
    }

    fn summarize(&mut self, model: &Model, ledger: Option<&mut Ledger>) -> Result<Summary> {
        if !model.plan.sites[model.plan.position_of(&self.name)?].central {
            self.check_agreed(model)?;
        }
        let work = self.take_work(&model.plan)?;
        self.work.insert(work).summary(&self.name, &self.table, model, self.rules, ledger)
    }

    /// The scores rest on the summary's rows and terms, so it is made again unless it is at hand.
    fn refine(&mut self, estimate: &Estimate, mut ledger: Option<&mut Ledger>) -> Result<Scores> {
        let model = &estimate.model;
        if ledger.is_some() || !self.work.as_ref().is_some_and(|work| work.has_summarised(model)) {
            self.summarize(model, ledger.as_deref_mut())?;
        }
        let work = self.take_work(&model.plan)?;
        let work = self.work.insert(work);
        ledger.map_or(Ok(()), |ledger| ledger.enter_scores(work.table(&self.table), estimate))?;
        work.scores(&self.name, &self.table, estimate, self.rules)
    }
}
