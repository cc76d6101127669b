//! What a message holds, in plain words, for the person who must approve it.
//!
//! Every type is taken apart field by field, never with `..`, so a new field does not compile until it has
//! its words here. Every piece of text is given in full.

mod centiles;
mod characteristics;

use super::{Body, Message};
use crate::diagnostic::Diagnostic;
use crate::model::{Adjust, Cohort, Flow, Method, Settings, Target, Term};
use crate::protocol::{
    Alias, Category, ColumnDescription, Description, Entry, Estimate, FitScores, FitSummary, Model, Plan,
    PlannedColumn, PlannedSite, SampleScore, SampleSummary, Scores, Selection, Summary, Votes,
};
use crate::text::names::{count, grouped, list_all};
use crate::text::numbers::percent;

impl Message {
    /// All that it holds, in plain words, for the person who must approve it.
    ///
    /// `answered` is the message that it answers, by which positions get their names.
    pub fn explanation(&self, answered: Option<&Message>) -> Vec<String> {
        match &self.0 {
            Body::Description(description) => of_description(description),
            Body::Plan(plan) => of_plan(plan),
            Body::Selection(selection) => of_selection(selection, &Labels::of(answered.and_then(Self::plan))),
            Body::Model(model) => of_model(model),
            Body::Summary(summary) => of_summary(summary, answered.and_then(Self::model)),
            Body::Estimate(estimate) => of_estimate(estimate),
            Body::Scores(scores) => of_scores(scores, answered.and_then(Self::model)),
        }
    }
}

const OF_IMPUTING: &str = "what share of each slope's uncertainty comes from imputing";

const OF_PERCENTILES: &str = "Each percentile is a rounded average of several neighbouring rows. A least or greatest \
    value is never among them, unless a tenth of the rows share it.";

fn quoted(text: &str) -> String {
    format!("“{text}”")
}

fn all_quoted(texts: &[String]) -> String {
    list_all(texts.iter().map(|text| quoted(text)))
}

// A diagnostic's fields repeat only what its words say, so the words cover them.
fn of_notes(notes: &[Diagnostic]) -> impl Iterator<Item = String> {
    notes.iter().map(|note| format!("The note {}", quoted(&note.message)))
}

fn of_warnings(warnings: &[Diagnostic]) -> impl Iterator<Item = String> {
    warnings.iter().map(|warning| format!("The warning {}", quoted(&warning.message)))
}

impl Cohort {
    /// Each definition and criterion in plain words and as it was typed, and the dictionary's variables.
    pub(crate) fn explanation(&self) -> Vec<String> {
        let definitions = self.definitions().into_iter().flatten();
        let definitions = definitions.map(|own| {
            format!("A definition: {} It is written {}.", own.in_words(), quoted(&own.expression.text))
        });
        let criteria = self.criteria().into_iter().flatten().map(|own| {
            format!(
                "A criterion: a row is used only if {}. It is written {}.",
                own.condition_in_words(),
                quoted(&own.text)
            )
        });
        let variables = Some(&self.dictionary.0).filter(|own| !own.is_empty()).map(|all| {
            format!(
                "The dictionary has these variables: {}.",
                all.iter().map(|own| own.in_words()).collect::<Vec<_>>().join("; ")
            )
        });
        definitions.chain(criteria).chain(variables).collect()
    }
}

fn of_flow(Flow { read, removed, eligible }: &Flow) -> String {
    format!(
        "How many rows were read ({}), how many each criterion removed in turn ({}), and how many met them all ({}).",
        read.in_words(),
        removed.iter().map(|own| own.in_words()).collect::<Vec<_>>().join("; "),
        grouped(*eligible)
    )
}

/// The names of a plan's terms and fits.
#[derive(Default)]
struct Labels {
    terms: Vec<String>,
    taus: Vec<f64>,
    predicted: Vec<String>,
    splined: Vec<String>,
}

impl Labels {
    fn of(plan: Option<&Plan>) -> Self {
        let of_plan = |plan: &Plan| Self {
            terms: plan.term_names(),
            taus: plan.settings.targets().iter().filter_map(Target::tau).collect(),
            splined: plan.splines().flat_map(Term::columns).map(str::to_owned).collect(),
            predicted: plan.predicted().iter().map(|own| own.term.to_string()).collect(),
        };
        plan.map(of_plan).unwrap_or_default()
    }

    fn terms(&self, terms: &[usize]) -> String {
        let name = |term: &usize| self.terms.get(*term).cloned().unwrap_or_else(|| format!("number {term}"));
        if terms.is_empty() { "none".to_owned() } else { list_all(terms.iter().map(name)) }
    }

    /// The terms at some positions in a fit's model.
    fn in_model(&self, model: Option<&Model>, fit: usize, positions: Vec<usize>) -> String {
        let term = |j: usize| model.and_then(|model| model.terms.get(fit)?.get(j)).copied().unwrap_or(j);
        self.terms(&positions.into_iter().map(term).collect::<Vec<_>>())
    }

    fn at(&self, fit: usize) -> String {
        self.taus.get(fit).map_or(String::new(), |tau| format!(" at τ = {tau}"))
    }

    fn exposure(&self, place: usize) -> String {
        self.predicted.get(place).cloned().unwrap_or_else(|| format!("exposure number {place}"))
    }

    fn votes(&self, subject: &str, Votes { negative, positive }: &Votes) -> String {
        format!(
            "Its votes on {subject}, which are signs without any size. Higher with: {}. Lower with: {}.",
            self.terms(positive),
            self.terms(negative)
        )
    }

    fn by_fit(&self, subject: &str, fits: &[Vec<usize>]) -> Vec<String> {
        let line =
            |(fit, terms): (usize, &Vec<usize>)| format!("{subject}{}: {}.", self.at(fit), self.terms(terms));
        fits.iter().enumerate().map(line).collect()
    }
}

fn of_description(description: &Description) -> Vec<String> {
    let Description {
        site,
        rows,
        fingerprint,
        define: _,
        criteria,
        dictionary,
        columns,
        sources,
        rows_with_gaps,
        notes,
        warnings,
    } = description;
    let about = if criteria.is_empty() { "" } else { "about " };
    let shape = format!("{about}{} and {}", count(*rows, "row"), count(columns.len(), "column"));
    let mut lines = vec![format!("That the site is called {}, and has {shape}.", quoted(site))];
    lines.extend(description.cohort().explanation());
    lines.extend(
        dictionary
            .iter()
            .map(|own| format!("That the file was read with the dictionary whose fingerprint is {own}.")),
    );
    if !description.cohort().is_empty() || dictionary.is_some() {
        lines.push(
            "Counts that a definition, a criterion or the dictionary can change are rounded.".to_owned(),
        );
    }
    // Columns of which the same is said share a line.
    let mut alike: Vec<(String, Vec<String>)> = Vec::new();
    for (name, facts) in columns.iter().map(of_column) {
        match alike.iter_mut().find(|(other, _)| *other == facts) {
            Some((_, names)) => names.push(name),
            None => alike.push((facts, vec![name])),
        }
    }
    let plural = |names: &[String]| if names.len() > 1 { "s" } else { "" };
    lines.extend(
        alike.iter().map(|(facts, names)| format!("Column{} {}: {facts}.", plural(names), list_all(names))),
    );
    lines.extend(
        rows_with_gaps.map(|rows| format!("That at most {} have a gap in some column.", count(rows, "row"))),
    );
    let of_source = |(name, facts)| {
        format!("Column {name} in the whole file, before the study's definitions and criteria: {facts}.")
    };
    lines.extend(sources.iter().map(of_column).map(of_source));
    lines.extend(columns.iter().chain(sources).flat_map(|column| of_warnings(&column.warnings)));
    lines.extend(of_warnings(warnings).chain(of_notes(notes)));
    lines.push(format!(
        "The table's fingerprint, {fingerprint}. It shows whether two tables are the same, and no cell can be read from it."
    ));
    lines
}

/// The column's name, and what is said of it.
fn of_column(column: &ColumnDescription) -> (String, String) {
    let ColumnDescription {
        name,
        kind,
        missing,
        levels,
        unit,
        constant,
        patchy,
        repeats,
        problem,
        label,
        value_labels,
        warnings,
    } = column;
    let labelled = value_labels.iter().map(|(value, label)| format!("{value} for {}", quoted(label)));
    let facts = [
        Some(kind.in_words().to_owned()),
        label.as_ref().map(|label| format!("labelled {}", quoted(label))),
        (!value_labels.is_empty()).then(|| format!("with {}", list_all(labelled))),
        unit.as_ref().map(|unit| format!("written with {}", quoted(unit))),
        constant.then(|| "the same in all rows, or in all but a few".to_owned()),
        (*missing > 0).then(|| format!("missing in {}", count(*missing, "row"))),
        patchy.then(|| "which would cost many rows unless the gaps are imputed".to_owned()),
        repeats.then(|| "like an identifier whose values repeat".to_owned()),
        problem.as_ref().map(|problem| format!("with the remark {}", quoted(&problem.message))),
    ];
    let values = match levels.as_slice() {
        [] if !value_labels.is_empty() => {
            "No other value is sent but those that a warning below may quote".to_owned()
        }
        [] if warnings.is_empty() => "No value is sent".to_owned(),
        [] => "No value is sent but those that a warning below may quote".to_owned(),
        _ if *repeats => format!(
            "These values are sent, unless the site names this column as its clusters: {}",
            all_quoted(levels)
        ),
        _ => format!("These values are sent, commonest first and without counts: {}", all_quoted(levels)),
    };
    (quoted(name), format!("{}. {values}", facts.into_iter().flatten().collect::<Vec<_>>().join(", ")))
}

fn of_plan(
    Plan {
        study,
        settings,
        sites,
        left_out,
        columns,
        categories,
        response,
        derived,
        unavailable,
        not_offered,
        voting,
        labels,
        units,
        two_valued,
        notes,
        warnings,
        known_signals: _,
    }: &Plan,
) -> Vec<String> {
    let site = |PlannedSite { name, rows, central, complete_rows, before_criteria }: &PlannedSite| {
        let complete = complete_rows.filter(|complete| complete != rows);
        let complete =
            complete.map_or(String::new(), |rows| format!(", about {} of them complete", grouped(rows)));
        let when = if *before_criteria { " before the criteria" } else { "" };
        format!("{name} ({}{when}{complete}{})", count(*rows, "row"), if *central { ", central" } else { "" })
    };
    let column = |PlannedColumn { name, category }: &PlannedColumn| match category {
        None => name.clone(),
        Some(Category { reference, levels }) => format!("{name} ({} against {reference})", levels.join(", ")),
    };
    let mut lines = of_settings(settings, sites.iter().any(|site| site.central), *voting);
    lines.insert(1, format!("The columns on offer are {}.", list_all(columns.iter().map(column))));
    lines.insert(2, format!("The sites of study {study} are {}.", list_all(sites.iter().map(site))));
    lines.extend((!left_out.is_empty()).then(|| format!("It goes on without {}.", list_all(left_out))));
    lines.extend(categories.map(|entry| {
        match entry {
            Entry::Whole => {
                "A category enters whole when any of its levels is selected, if the sites have the rows."
                    .to_owned()
            }
            Entry::ByLevel => "Only the levels of a category that are selected enter the model.".to_owned(),
        }
    }));
    let worked_out = |term: &Term| format!("{} from {}", quoted(&term.to_string()), list_all(term.columns()));
    lines.extend(
        response.iter().map(|term| format!("Each site works out the response {}.", worked_out(term))),
    );
    lines.extend((!derived.is_empty()).then(|| {
        format!(
            "Each site works out and offers these terms too: {}.",
            list_all(derived.iter().map(worked_out))
        )
    }));
    lines.extend(derived.iter().filter(|term| matches!(term, Term::Spline { .. })).map(|term| {
        format!(
            "For its spline, each site sends some percentiles of {} in round 1.",
            list_all(term.columns())
        )
    }));
    let unusable = [unavailable.as_slice(), not_offered].concat();
    lines.extend(
        (!unusable.is_empty())
            .then(|| format!("These columns could not be offered: {}.", list_all(unusable))),
    );
    lines.extend(voting.then(|| {
        "Each site votes on every column on offer, by saying whether it seems to raise or to lower what is \
         predicted. A column enters the model if enough votes agree, or if one site selects it outright."
            .to_owned()
    }));
    lines.extend(labels.iter().map(|(column, label)| format!("{column} is labelled {}.", quoted(label))));
    lines.extend(units.iter().map(|(column, unit)| format!("{column} is in {}.", quoted(unit))));
    lines.extend(
        two_valued
            .iter()
            .map(|(column, [low, high])| format!("{column} is {} or {}.", quoted(low), quoted(high))),
    );
    lines.extend(of_notes(warnings).chain(of_notes(notes)));
    lines
}

fn of_settings(settings: &Settings, has_central_rows: bool, voting: bool) -> Vec<String> {
    let Settings {
        response,
        exposure,
        adjust,
        tau,
        level,
        simultaneous,
        method,
        loss,
        cluster,
        weights,
        slopes,
        // These three are the cohort, which has its own words below.
        define: _,
        r#where: _,
        dictionary: _,
        candidates,
        exclude,
        include,
        categorical,
        reference,
        // The plan says how categories enter.
        by_level: _,
        per,
        label,
        unit,
        derive,
        keep,
        min_sites,
        seed,
        penalty,
        pilot_penalty,
        bandwidth,
        holdout,
        impute,
        characteristics,
        centiles,
        jitter,
        // A fourth round is asked for, and approved, when it comes.
        rounds: _,
    } = settings;
    let mut lines = vec![format!("The response is {response}, at {}.", loss.in_a_plan(tau))];
    let reference: Vec<String> =
        reference.iter().map(|(column, level)| format!("{column}={level}")).collect();
    let per: Vec<String> = per.iter().map(|(column, units)| format!("{units} of {column}")).collect();
    let [label, unit]: [Vec<String>; 2] = [label, unit]
        .map(|own| own.iter().map(|(column, words)| format!("{} for {column}", quoted(words))).collect());
    let lists = [
        ("The exposures, which the study is about", exposure),
        ("Always in the model", keep),
        ("The only candidates", candidates),
        ("Asked to be derived", derive),
        ("Made categories", categorical),
        ("Used although they look like row numbers or miss many cells", include),
        ("Left out", exclude),
        ("In the result, levels are compared with", &reference),
        ("In the result, slopes are shown per", &per),
        ("The result's labels", &label),
        ("The result's units", &unit),
    ];
    let given = lists.into_iter().filter(|(_, names)| !names.is_empty());
    lines.extend(given.map(|(what, names)| format!("{what}: {}.", list_all(names))));
    lines.extend(settings.cohort().explanation());
    lines.extend(adjust.map(|adjust| {
        let exposures = list_all(settings.exposures());
        match adjust {
            Adjust::Double => format!("Each site also names the columns that predict {exposures}."),
            Adjust::All => "Every column on offer is in the model.".to_owned(),
            Adjust::Outcome => format!("The columns that only predict {exposures} are not looked for."),
        }
    }));
    lines.extend(cluster.iter().map(|column| {
        format!("Rows with the same {column} are one cluster. The disclosure rules count clusters, and none is named.")
    }));
    lines.extend(weights.iter().map(|column| format!("Each row counts by its weight in {column}.")));
    lines.extend(impute.map(|imputations| match imputations {
        0 => "A row is left out if it lacks the response or a column of the model. Nothing is imputed.".to_owned(),
        _ => format!(
            "Each site fills its gaps {imputations} times from its own rows, and sends only the combined result. No imputed \
             value is sent, and the disclosure rules count only the values that were observed."
        ),
    }));
    lines.extend(characteristics.then(|| characteristics::ASKED.to_owned()));
    lines.extend(centiles.then(|| centiles::ASKED.to_owned()));
    lines.extend(
        jitter.then(|| {
            "Each site adds noise of up to a half to its responses, to break their ties.".to_owned()
        }),
    );
    lines.extend((!slopes.are_shared()).then(|| "The slopes may differ by site.".to_owned()));
    lines.extend((!has_central_rows && *holdout > 0.0).then(|| {
        let (share, seed) = (percent(*holdout), seed.unwrap_or_default());
        let (which, units) = if cluster.is_some() { (" with enough clusters", "them") } else { ("", "its rows") };
        format!("Each site{which} sets {share} of {units} aside, drawn by the seed {seed}, and summarises them separately.")
    }));
    let factors = [("penalty", penalty), ("pilot's penalty", pilot_penalty), ("bandwidth", bandwidth)];
    let unusual = factors.into_iter().filter(|(_, factor)| **factor != 1.0);
    lines.extend(unusual.map(|(name, factor)| format!("The {name} is {factor} times the usual.")));
    let method = match method {
        Method::Robust => "the robust method",
        Method::Paper => "the paper's method",
    };
    let (confidence, sites) =
        (percent(*level) + if *simultaneous { " simultaneous" } else { "" }, count(*min_sites, "site"));
    let chosen =
        if voting { "that win the vote".to_owned() } else { format!("selected by at least {sites}") };
    lines.push(format!("It asks for {confidence} intervals by {method}, for the columns {chosen}."));
    lines
}

fn of_selection(selection: &Selection, labels: &Labels) -> Vec<String> {
    let Selection {
        study,
        site,
        selected,
        votes,
        predictors,
        exposure_votes,
        aliased,
        percentiles,
        clusters,
        seal,
    } = selection;
    let mut lines = vec![format!("That {} answers the plan of study {study}.", quoted(site))];
    lines.extend(labels.by_fit("The positions of the columns selected", selected));
    lines.extend(
        votes
            .iter()
            .enumerate()
            .map(|(fit, own)| labels.votes(&format!("the response{}", labels.at(fit)), own)),
    );
    lines.extend(predictors.iter().enumerate().map(|(place, terms)| {
        format!(
            "The positions of the columns that predict {}: {}.",
            labels.exposure(place),
            labels.terms(terms)
        )
    }));
    lines.extend(
        exposure_votes.iter().enumerate().map(|(place, own)| labels.votes(&labels.exposure(place), own)),
    );
    lines.extend(aliased.iter().map(|Alias { term, of }| {
        format!("That {} is a copy or a sum of {} at this site.", labels.terms(&[*term]), labels.terms(of))
    }));
    lines.extend(percentiles.iter().enumerate().map(|(place, own)| {
        let column = labels.splined.get(place).map_or("a spline's column".to_owned(), |own| quoted(own));
        format!(
            "{} of {column}, which place the curve. {OF_PERCENTILES}",
            count(own.points().count(), "percentile")
        )
    }));
    lines.extend(
        clusters.map(|clusters| format!("That its smallest set of rows has {}.", count(clusters, "cluster"))),
    );
    lines.push(format!("The seal {seal}, by which the site will know in round 3 that nothing has changed."));
    lines
}

fn of_model(Model { study: _, terms, knots, selections, plan }: &Model) -> Vec<String> {
    let mut lines = Labels::of(Some(plan)).by_fit("The model to be summarised", terms);
    lines.extend(knots.iter().map(|(column, knots)| {
        format!("The spline of {column} has its knots at {}.", list_all(knots.iter().map(f64::to_string)))
    }));
    let sites = list_all(selections.iter().map(|selection| &selection.site));
    lines.push(format!("It carries the selections of {sites}, and the plan."));
    lines.extend(of_plan(plan));
    lines
}

fn of_summary(summary: &Summary, answered: Option<&Model>) -> Vec<String> {
    let Summary {
        study,
        model,
        site,
        flow,
        rows_used,
        rows_held,
        rows_imputed,
        rare_levels,
        notes,
        warnings,
        fits,
        characteristics,
    } = summary;
    let labels = Labels::of(answered.map(|model| &model.plan));
    let mut lines = vec![
        format!("That {} answers model {model} of study {study}.", quoted(site)),
        format!(
            "That it used {}, of which {} took no part in selection.",
            count(*rows_used, "row"),
            grouped(*rows_held)
        ),
    ];
    lines.extend((*rows_imputed > 0).then(|| {
        format!(
            "That it imputed a column of the model in {}. Each fit below is combined from all the imputations.",
            count(*rows_imputed, "row")
        )
    }));
    lines.extend(flow.iter().map(of_flow));
    for (fit, FitSummary { parts, declined }) in fits.iter().enumerate() {
        let (at, name) = (labels.at(fit), |positions| labels.in_model(answered, fit, positions));
        lines.extend(parts.iter().map(|part| of_part(part, &at, name)));
        lines.extend(
            declined.iter().map(|why| {
                format!("That a summary{at} is withheld, with the reason {}.", quoted(&why.message))
            }),
        );
    }
    lines.extend((!rare_levels.is_empty()).then(|| {
        format!(
            "That some rows, and not just a few, have levels of {} that the plan does not name. It does not say which.",
            all_quoted(rare_levels)
        )
    }));
    lines.extend(answered.filter(|model| !model.plan.derived.is_empty()).map(|_| {
        "Beside a derived term, the tables also tell the means and higher moments of its columns, within each level too.".to_owned()
    }));
    lines.extend(
        characteristics.iter().flat_map(|own| characteristics::of(own, answered.map(|own| &own.plan))),
    );
    lines.extend(of_warnings(warnings).chain(of_notes(notes)));
    lines.push("Nothing else: no row and no intercept.".to_owned());
    lines
}

/// `name` lists the terms at some positions in the model.
fn of_part(part: &SampleSummary, at: &str, name: impl Fn(Vec<usize>) -> String) -> String {
    let SampleSummary {
        held,
        rows,
        clusters,
        estimate,
        information,
        covariance,
        lasso,
        margins,
        votes,
        error_scale,
        response_scale,
        tied,
        swayed,
        missing_information,
    } = part;
    let has_information = |j: &usize| information.0.get((*j, *j)).is_some_and(|entry| *entry != 0.0);
    let (reported, withheld): (Vec<usize>, Vec<usize>) = (0..estimate.len()).partition(has_information);
    let (size, margins) = (information.0.nrows(), margins.iter().flatten().count());
    let about = |scale: f64| crate::text::numbers::rounded(scale, scale);
    let contents = [
        Some(format!("a {size} × {size} table from which their columns' variances and correlations follow")),
        covariance.as_ref().map(|_| "another for the slopes' uncertainty".to_owned()),
        clusters.map(|clusters| format!("that the rows are in {}", count(clusters, "cluster"))),
        (!lasso.is_empty()).then(|| format!("{} from the lasso", count(lasso.len(), "slope"))),
        (margins > 0).then(|| format!("how near {} came to being selected", count(margins, "other column"))),
        (!votes.is_empty()).then(|| {
            "roughly how strong its vote on each of them was, and how closely that goes with the slope"
                .to_owned()
        }),
        Some(format!("the size of the errors, about {}", about(*error_scale))),
        response_scale.map(|scale| format!("the spread of the response, about {}", about(scale))),
        (!missing_information.is_empty()).then(|| OF_IMPUTING.to_owned()),
        tied.then(|| "that the response has heavy ties".to_owned()),
        (!swayed.is_empty()).then(|| {
            format!(
                "that one or more extreme rows, which are not named, have a large influence on {}",
                name(swayed.clone())
            )
        }),
    ];
    let mut line = format!(
        "A fit{at} to the {} {}: the slopes of {}. With them: {}.",
        count(*rows, "row"),
        if *held { "that did not select" } else { "that selected" },
        name(reported),
        contents.into_iter().flatten().collect::<Vec<_>>().join("; "),
    );
    line.extend((!withheld.is_empty()).then(|| format!(" Withheld, or constant here: {}.", name(withheld))));
    line
}

fn of_estimate(Estimate { study: _, slopes: _, sites, model }: &Estimate) -> Vec<String> {
    let request = format!(
        "It holds slopes pooled from the summaries of {}, and asks how the site's own rows would move them. \
         A site answers this once for a model.",
        list_all(sites)
    );
    [vec![request], of_model(model)].concat()
}

/// `name` lists the terms at some positions in the model.
fn of_score(part: &SampleScore, at: &str, name: impl Fn(Vec<usize>) -> String) -> String {
    let SampleScore { held, score, hessian, variance: _, score_scale: _, missing_information } = part;
    let imputed = if missing_information.is_empty() { String::new() } else { format!("{OF_IMPUTING}; ") };
    let size = score.len();
    let reported = (0..size).filter(|j| hessian.0.get((*j, *j)).is_some_and(|entry| *entry != 0.0));
    format!(
        "For the rows that {}{at}: a sum of each of {}, in which a row counts by how far it is above or below the \
         pooled fit. With them: two {size} × {size} tables of those columns' variances and correlations, which weigh \
         most the rows near the fit and the rows beyond it; {imputed}and the spread of the errors.",
        if *held { "did not select" } else { "selected" },
        name(reported.collect()),
    )
}

fn of_scores(scores: &Scores, answered: Option<&Model>) -> Vec<String> {
    let Scores { study, estimate, site, fits, ranges, correlations } = scores;
    let labels = Labels::of(answered.map(|model| &model.plan));
    let mut lines = vec![format!("That {} answers estimate {estimate} of study {study}.", quoted(site))];
    for (fit, FitScores { parts, declined, long_tailed, effective_rows, intercept }) in
        fits.iter().enumerate()
    {
        let (at, name) = (labels.at(fit), |positions| labels.in_model(answered, fit, positions));
        lines.extend(parts.iter().map(|part| of_score(part, &at, name)));
        lines.extend(intercept.iter().map(|own| centiles::of_intercept(own, &at)));
        lines.extend(
            (!effective_rows.is_empty()).then(|| format!("Roughly how many rows carry each slope{at}.")),
        );
        lines.extend(long_tailed.then(|| format!("That the response has a long tail{at}.")));
        lines.extend(
            declined.iter().map(|why| {
                format!("That a score{at} is withheld, with the reason {}.", quoted(&why.message))
            }),
        );
    }
    lines.extend(centiles::of_ranges(ranges).chain(centiles::of_correlations(correlations)));
    let intercepts = if fits.iter().any(|fit| fit.intercept.is_some()) { "" } else { " and no intercept" };
    lines.push(format!("Nothing else: no row{intercepts}. The rows are those of the site's summary."));
    lines
}
