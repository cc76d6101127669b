//! A result in plain words: one row's sentence, the methods paragraph, the assumptions, the command.

use super::{Coefficient, Fit, Report};
use crate::model::{Method, Settings};
use crate::names::{self, count};
use crate::numbers::percent;

pub const ASSUMPTIONS: [&str; 5] = [
    "Rows are independent of each other, and the slopes are the same at every site. Each site has its own intercept.",
    "The model holds the columns that matter. If it does not, the intervals are for the best linear fit on the columns that it does hold.",
    "The intervals are large-sample approximations, and hold for one coefficient at a time.",
    "They allow for the selection made in this one analysis. Choosing among several analyses is selection that they do not allow for.",
    "A slope is an association with the other columns held equal, and need not be a cause.",
];

pub fn sentence(report: &Report, fit: &Fit, coefficient: &Coefficient) -> String {
    let selective = &coefficient.selective;
    let comparison = match &coefficient.compared_with {
        Some(baseline) => format!("for {} than for {baseline}", coefficient.name),
        None => format!("for each unit more of {}", coefficient.name),
    };
    let [estimate, lower, upper] = selective.rounded_parts();
    let direction = if selective.estimate < 0.0 { "lower" } else { "higher" };
    let verdict = match (selective.contains(0.0), coefficient.naive.contains(0.0)) {
        (false, _) => "The interval leaves out zero, even allowing for selection.",
        (true, true) => "The interval includes zero, so the data do not show that there is an effect.",
        (true, false) => {
            "The interval includes zero. The naive one does not, because it ignores that the column was selected."
        }
    };
    let origin = match coefficient.kept {
        true => "It was kept in the model by choice".to_owned(),
        false => format!("It was selected by {}", names::list(&coefficient.selected_by)),
    };
    format!(
        "With the model's other columns held equal, {} is {} {direction} {comparison} ({} interval {lower} to {upper}). {verdict} {origin}.",
        report.target_of(fit).of(&report.settings.response),
        estimate.trim_start_matches('-'),
        percent(report.settings.level),
    )
}

pub fn methods_paragraph(report: &Report) -> String {
    let settings = &report.settings;
    let model = settings.loss.in_a_methods_paragraph(&settings.response, &settings.tau);
    let rows = |of: fn(&super::SiteReport) -> usize| count(report.sites.iter().map(of).sum(), "row");
    let sites = count(report.sites.iter().filter(|site| !site.dropped_out).count(), "site");
    let rule = match settings.min_sites {
        1 => "any site".to_owned(),
        least => format!("at least {least} sites"),
    };
    let kept = if settings.keep.is_empty() {
        String::new()
    } else {
        format!(", with {} always included", names::list(&settings.keep))
    };
    let variant = match settings.method {
        Method::Robust => {
            "in fedquant's robust form, which refits at each site, uses sandwich covariances, and conditions on each site's selected columns and signs"
        }
        Method::Paper => {
            "with fedquant's corrections, which assumes one error density and conditions on each site's subgradient"
        }
    };
    format!(
        "{model} fitted to {} at {sites}, each with its own intercept, without pooling rows. Sites selected columns by the lasso, \
         and {} took no part in selection. The model holds the columns that {rule} selected{kept}. The {} confidence intervals \
         allow for this selection by the method of Yuan, Teng and Zhou (\"Distributed Selective Inference for Quantile Regression\"), \
         {variant}. The software was fedquant {}, with seed {}.",
        rows(|site| site.rows_used),
        rows(|site| site.rows_held),
        percent(settings.level),
        env!("CARGO_PKG_VERSION"),
        report.seed,
    )
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "._-,/=+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The files of a run, and the flags that say how they were read.
#[derive(Default, serde::Deserialize)]
pub struct Inputs {
    /// Each as `--flag=value`.
    pub flags: Vec<String>,
    /// The central machine's file.
    pub central: Option<String>,
    /// If there are none, each site's file is taken to be named after it.
    pub sites: Vec<String>,
}

impl Inputs {
    fn arguments(&self, report: &Report) -> Vec<String> {
        let given = self.central.iter().map(|file| (true, file.clone()));
        let mut files: Vec<(bool, String)> =
            given.chain(self.sites.iter().map(|file| (false, file.clone()))).collect();
        if self.sites.is_empty() {
            files = report.sites.iter().map(|site| (site.central, format!("{}.csv", site.name))).collect();
        }
        let of_file = |(is_central, file): (bool, String)| {
            // A site chooses its own name, which must not be read as a flag.
            let path = if file.starts_with('-') { format!("./{file}") } else { file };
            is_central.then(|| "--central".to_owned()).into_iter().chain([path])
        };
        self.flags.iter().cloned().chain(files.into_iter().flat_map(of_file)).collect()
    }
}

/// The command that repeats the run.
pub fn command_line(report: &Report, inputs: &Inputs) -> String {
    let (settings, usual) = (&report.settings, Settings::default());
    let mut flags = vec![("response", settings.response.clone())];
    let taus: Vec<String> = settings.tau.iter().map(f64::to_string).collect();
    let lists = [
        ("tau", &taus),
        ("exclude", &settings.exclude),
        ("include", &settings.include),
        ("categorical", &settings.categorical),
        ("derive", &settings.derive),
        ("keep", &settings.keep),
    ];
    let listed =
        |names: &[String]| names.iter().map(|name| name.replace(',', r"\,")).collect::<Vec<_>>().join(",");
    flags.extend(
        lists.into_iter().filter(|(_, names)| !names.is_empty()).map(|(flag, names)| (flag, listed(names))),
    );
    let choices = |settings: &Settings| {
        [
            ("level", settings.level.to_string()),
            ("method", settings.method.label().0.to_owned()),
            ("loss", settings.loss.label().0.to_owned()),
            ("min-sites", settings.min_sites.to_string()),
            ("penalty", settings.penalty.to_string()),
            ("pilot-penalty", settings.pilot_penalty.to_string()),
            ("bandwidth", settings.bandwidth.to_string()),
            ("holdout", settings.holdout.to_string()),
        ]
    };
    flags.extend(choices(settings).into_iter().filter(|choice| !choices(&usual).contains(choice)));
    flags.push(("seed", report.seed.to_string()));
    let inputs = inputs.arguments(report);
    let flag = |(flag, value): (&str, String)| {
        format!("--{flag}{}{}", if value.starts_with('-') { "=" } else { " " }, shell_word(&value))
    };
    let words = flags.into_iter().map(flag).chain(inputs.iter().map(|input| shell_word(input)));
    format!("fedquant analyze {}", words.collect::<Vec<_>>().join(" "))
}
