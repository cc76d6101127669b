//! What a message holds, in plain words, for the person who must approve it.

use super::{Description, Loss, Message, Plan, Selection, Summary};
use crate::names::{self, count};

impl Message {
    /// `plan` lets a selection's positions be given as names.
    pub fn explanation(&self, plan: Option<&Plan>) -> Vec<String> {
        match self {
            Self::Description(description) => of_description(description),
            Self::Plan(plan) => of_plan(plan),
            Self::Selection(selection) => of_selection(selection, plan),
            Self::Model(model) => {
                let mut lines = of_terms("The model to be summarised", &model.terms, Some(&model.plan));
                lines.push("It also carries the plan, and what each site selected.".to_owned());
                lines
            }
            Self::Summary(summary) => of_summary(summary),
        }
    }
}

fn of_description(description: &Description) -> Vec<String> {
    let (rows, columns) = (count(description.rows, "row"), count(description.columns.len(), "column"));
    let listed: Vec<&String> = description
        .columns
        .iter()
        .filter(|column| !column.levels.is_empty())
        .map(|column| &column.name)
        .collect();
    vec![
        format!("That the site has {rows}, and the name, kind and number of missing cells of each of its {columns}."),
        if listed.is_empty() {
            "No value of any column.".to_owned()
        } else {
            format!("The levels or codes of {}, without counts and without any that too few rows share. No other value.", names::list(listed))
        },
        "A fingerprint of the table, which shows whether two tables are the same and from which no cell can be read.".to_owned(),
    ]
}

fn of_plan(plan: &Plan) -> Vec<String> {
    let settings = &plan.settings;
    let taus = names::list(settings.tau.iter().map(f64::to_string));
    let target = if settings.loss == Loss::Squared { "its mean".to_owned() } else { format!("τ = {taus}") };
    let mut lines = vec![
        format!("The response is {}, at {target}.", settings.response),
        format!("The columns on offer are {}.", names::list(plan.columns.iter().map(|column| &column.name))),
        format!("The sites are {}.", names::list(plan.sites.iter().map(|site| &site.name))),
    ];
    lines.extend(
        (!settings.keep.is_empty()).then(|| format!("Always in the model: {}.", names::list(&settings.keep))),
    );
    let share = crate::report::numbers::percent(settings.holdout);
    lines.extend(
        (!plan.has_central_rows())
            .then(|| format!("Each site sets {share} of its rows aside and summarises them separately.")),
    );
    lines
}

fn of_terms(subject: &str, fits: &[Vec<usize>], plan: Option<&Plan>) -> Vec<String> {
    let names = plan.map(Plan::term_names).unwrap_or_default();
    let of_fit = |(fit, terms): (usize, &Vec<usize>)| {
        let tau = plan
            .filter(|plan| plan.settings.loss == Loss::Quantile)
            .and_then(|plan| plan.settings.tau.get(fit));
        let named =
            terms.iter().map(|term| names.get(*term).cloned().unwrap_or_else(|| format!("number {term}")));
        let listed = if terms.is_empty() { "none".to_owned() } else { named.collect::<Vec<_>>().join(", ") };
        format!("{subject}{}: {listed}.", tau.map_or(String::new(), |tau| format!(" at τ = {tau}")))
    };
    fits.iter().enumerate().map(of_fit).collect()
}

fn of_selection(selection: &Selection, plan: Option<&Plan>) -> Vec<String> {
    let mut lines = of_terms("The positions of the columns selected", &selection.selected, plan);
    lines.extend(
        (!selection.aliased.is_empty())
            .then(|| "Which columns are copies or sums of others at this site.".to_owned()),
    );
    lines.push(
        "A seal, by which the site will know in round 3 that nothing has changed. No estimate and no value."
            .to_owned(),
    );
    lines
}

fn of_summary(summary: &Summary) -> Vec<String> {
    let mut lines = vec![format!("That {} were used.", count(summary.rows_used, "row"))];
    let parts = || summary.fits.iter().flat_map(|fit| &fit.parts);
    if let Some(largest) = parts().map(|part| part.estimate.len()).max() {
        let fewest = count(parts().map(|part| part.rows).min().unwrap_or(0), "row");
        lines.extend([
            format!("{} of up to {}, each from at least {fewest}. No intercept.", count(parts().count(), "set"), count(largest, "slope")),
            format!("For each set, tables of up to {largest} × {largest} numbers, from which the variances and correlations of the model's columns can be worked out."),
            "The lasso's slopes, how near each other column of the model came to being selected, and the size of the errors.".to_owned(),
        ]);
    }
    lines.extend(
        summary
            .fits
            .iter()
            .flat_map(|fit| &fit.declined)
            .map(|why| format!("That a summary is withheld: {why}.")),
    );
    lines.push("No row, and nothing about the columns outside the model.".to_owned());
    lines
}
