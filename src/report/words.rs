//! A result in plain words: the assumptions, and the command that repeats it.

pub use super::methods::methods_paragraph;
use crate::model::{Adjust, Settings};
use crate::result::Report;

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
    [sampling].into_iter().chain(weights).chain(others.map(str::to_owned)).collect()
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
    let (settings, usual) = (&report.settings, Settings::default().with_all_rounds());
    let mut flags = vec![("response", settings.response.clone())];
    let taus: Vec<String> = settings.tau.iter().map(f64::to_string).collect();
    let [reference, label, unit] = [&settings.reference, &settings.label, &settings.unit]
        .map(|pairs| pairs.iter().map(|(column, words)| format!("{column}={words}")).collect());
    let per = settings.per.iter().map(|(column, units)| format!("{column}={units}")).collect();
    let lists = [
        ("exposure", &settings.exposure),
        ("tau", &taus),
        ("exclude", &settings.exclude),
        ("include", &settings.include),
        ("categorical", &settings.categorical),
        ("derive", &settings.derive),
        ("keep", &settings.keep),
        ("reference", &reference),
        ("per", &per),
        ("label", &label),
        ("unit", &unit),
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
            ("cluster", settings.cluster.clone().unwrap_or_default()),
            ("weights", settings.weights.clone().unwrap_or_default()),
            ("slopes", settings.slopes.label().0.to_owned()),
            // A result that does not give its rounds had three.
            ("rounds", if settings.can_refine() { settings.rounds.unwrap_or(3) } else { 4 }.to_string()),
            ("min-sites", settings.min_sites.to_string()),
            ("penalty", settings.penalty.to_string()),
            ("pilot-penalty", settings.pilot_penalty.to_string()),
            ("bandwidth", settings.bandwidth.to_string()),
            ("holdout", settings.holdout.to_string()),
        ]
    };
    flags.extend(choices(settings).into_iter().filter(|choice| !choices(&usual).contains(choice)));
    // A result with exposures that does not say how they were adjusted selected by the response alone.
    let adjust = settings.adjust.or((!settings.keep.is_empty()).then_some(Adjust::Outcome));
    flags.extend(adjust.filter(|own| *own != Adjust::Double).map(|own| ("adjust", own.label().0.to_owned())));
    flags.push(("seed", report.seed.to_string()));
    let inputs = inputs.arguments(report);
    let flag = |(flag, value): (&str, String)| {
        format!("--{flag}{}{}", if value.starts_with('-') { "=" } else { " " }, shell_word(&value))
    };
    // Format 1 had no whole categories.
    let had_levels = report.format == 1
        && report.fits.iter().flat_map(|fit| &fit.coefficients).any(|c| c.compared_with.is_some());
    let switches =
        [("--simultaneous", settings.simultaneous), ("--by-level", settings.by_level || had_levels)];
    let switches = switches.into_iter().filter(|(_, is_on)| *is_on).map(|(flag, _)| flag.to_owned());
    let words =
        flags.into_iter().map(flag).chain(switches).chain(inputs.iter().map(|input| shell_word(input)));
    format!("fedquant analyze {}", words.collect::<Vec<_>>().join(" "))
}
