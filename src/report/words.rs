//! A result in plain words: the assumptions, and the command that repeats it.

pub use super::methods::methods_paragraph;
use crate::model::{Adjust, Settings};
use crate::result::Report;
use serde_json::{Value, json};

pub fn assumptions(report: &Report) -> Vec<String> {
    let Settings { cluster, weights, slopes, .. } = &report.settings;
    let rows = cluster.as_ref().map_or("Rows".to_owned(), |column| format!("Rows that differ in {column}"));
    let slopes = match slopes.are_shared() {
        true => "the slopes are the same at every site",
        false => "the sites' slopes are drawn from one roughly normal law, as a new site's would be",
    };
    let sampling =
        format!("{rows} are independent of each other, and {slopes}. Each site has its own intercept.");
    let weights = weights.as_ref().map(|column| {
        format!("Within a site, {column} goes inversely with a row's chance of being sampled. It does not weigh the sites.")
    });
    let others = [
        "The model holds the columns that matter. If it does not, the intervals are for the best linear fit on the columns that it does hold.",
        if report.settings.simultaneous {
            "The intervals are large-sample approximations, and hold for all of a fit's coefficients at once. Each p-value is for its own coefficient alone."
        } else {
            "The intervals are large-sample approximations, and hold for one coefficient at a time."
        },
        "They allow for the selection made in this one analysis. Choosing among several analyses is selection that they do not allow for.",
        "A slope is an association with the model's other columns held equal. Columns outside the model are not held equal, and a slope need not be a cause.",
    ];
    [sampling]
        .into_iter()
        .chain(weights)
        .chain(super::gaps::assumption(report))
        .chain(others.map(str::to_owned))
        .collect()
}

fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "._-,/=+".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The files of a run, and the flags that say how they were read.
#[derive(Default, serde::Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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

/// A setting as it is typed. Its flag has its name.
fn flag(name: &str, value: &Value) -> String {
    let text = |value: &Value| match value {
        Value::String(text) => text.clone(),
        number => number.as_f64().unwrap_or_default().to_string(),
    };
    let listed =
        |items: Vec<String>| items.iter().map(|own| own.replace(',', r"\,")).collect::<Vec<_>>().join(",");
    let flag = format!("--{}", name.replace('_', "-"));
    let typed = match value {
        Value::Bool(_) => return flag,
        // An expression has commas of its own, so each gets its own flag.
        Value::Array(items) if ["define", "where"].contains(&name) => {
            return items.iter().map(|item| self::flag(name, item)).collect::<Vec<_>>().join(" ");
        }
        _ if name == "dictionary" => "dictionary.csv".to_owned(),
        Value::Array(items) => listed(items.iter().map(text).collect()),
        Value::Object(pairs) => {
            listed(pairs.iter().map(|(column, own)| format!("{column}={}", text(own))).collect())
        }
        one => text(one),
    };
    format!("{flag}{}{}", if typed.starts_with('-') { "=" } else { " " }, shell_word(&typed))
}

/// The command that repeats the run.
pub fn command_line(report: &Report, inputs: &Inputs) -> String {
    let mut settings = report.settings_in_full();
    settings.rounds.take_if(|rounds| *rounds == 4 || !report.settings.can_refine());
    settings.adjust.take_if(|own| *own == Adjust::Double);

    let (given, usual) = (json!(settings), json!(Settings::default()));
    let is_typed = |name: &str| inputs.flags.iter().any(|own| own.starts_with(&format!("--{name}=")));
    let changed = given
        .as_object()
        .into_iter()
        .flatten()
        .filter(|(name, value)| usual[name] != **value && !is_typed(name));
    let words = changed
        .map(|(name, value)| flag(name, value))
        .chain(inputs.arguments(report).into_iter().map(|own| shell_word(&own)));
    format!("fedquant analyze {}", words.collect::<Vec<_>>().join(" "))
}
