//! `fedquant analyze`

use clap::Args;
use fedquant::front_end::{Inputs, MAX_SITES, Share, analyze_without, at_site, catalog, parallel};
use fedquant::local::failure::Result;
use fedquant::local::files::{self, Data};
use fedquant::local::flags::{ReadFlags, RulesFlags, SettingsFlags, names};
use fedquant::local::output::{OutputFlags, tell};
use fedquant::local::site_warnings;
use fedquant::{ReadOptions, Settings, Site};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Analyze {
    /// Each site's file: CSV or other text, a workbook, Stata, SPSS, SAS or Parquet. A site is named after its file
    #[arg(required = true, value_name = "FILE")]
    sites: Vec<PathBuf>,
    /// The column to be explained, or a function or power of one, such as "log(cost)"
    #[arg(long, value_name = "COLUMN")]
    response: String,
    /// The central machine's own file, whose rows do not select. Without one, sites may set rows aside
    #[arg(long, value_name = "FILE")]
    central: Option<PathBuf>,
    /// Divide the one file into sites by the levels of this column
    #[arg(long, value_name = "COLUMN", conflicts_with = "split")]
    split_by: Option<String>,
    /// Divide the one file into this many sites at random
    #[arg(long, value_name = "SITES", value_parser = clap::value_parser!(u32).range(2..=MAX_SITES as i64))]
    split: Option<u32>,
    /// Leave these sites out of the study
    #[arg(long, value_name = "SITES")]
    without: Vec<String>,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    output: OutputFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    rules: RulesFlags,
}

impl Analyze {
    pub fn run(self) -> Result<()> {
        let checked = self.settings.settings(&self.response)?;
        let paths: Vec<&Path> = self.central.iter().chain(&self.sites).map(PathBuf::as_path).collect();
        self.output
            .check(&[paths.clone(), Vec::from_iter(self.settings.cohort.dictionary.as_deref())].concat())?;
        if self.sites.len() > MAX_SITES {
            return Err(catalog::too_many_sites(MAX_SITES));
        }
        let site_names = files::site_names(&paths)?;
        let is_split = self.split.is_some() || self.split_by.is_some();
        if is_split && self.sites.len() > 1 {
            return Err(catalog::split_of_several_files());
        }
        if self.split.is_some() && checked.cluster.is_some() {
            return Err(catalog::random_split_of_clusters());
        }
        let mut sources: Vec<(Data, String, ReadOptions)> =
            parallel::try_map(paths.iter().zip(&site_names), |(path, name)| {
                Ok::<_, fedquant::Error>((
                    Data::at(path).map_err(|error| at_site(error, name))?,
                    name.clone(),
                    self.reading.options(),
                ))
            })?;
        if let Some((whole, name, mut options)) = sources.pop_if(|_| is_split) {
            let site = whole.site(&name, &options, self.rules.rules())?;
            options.rows_above_footer = site.rows_above_footer();
            for (name, share) in self.shares(&site, &checked)? {
                options.share = Some(share);
                sources.push((whole.clone(), name, options.clone()));
            }
        }
        let mut sites = files::read_sites(sources, self.rules.rules())?;
        site_warnings::private(&sites, &checked).iter().for_each(tell);
        let central = self.central.is_some().then(|| sites.remove(0));
        let report = analyze_without(sites, central, &checked, &names(&self.without))?;
        self.output.deliver(&report, &self.inputs())
    }

    fn shares(&self, whole: &Site, settings: &Settings) -> Result<Vec<(String, Share)>> {
        let Some(column) = &self.split_by else {
            let (parts, seed) = (self.split.unwrap_or(1), settings.seed.unwrap_or_default());
            return Ok((0..parts)
                .map(|part| (format!("part {}", part + 1), Share::Random { part, parts, seed }))
                .collect());
        };
        let (levels, left_over) = whole.levels_to_split_by(column, settings.cluster.as_deref())?;
        if left_over > 0 {
            tell(&catalog::rows_lost_in_split(left_over, column));
        }
        Ok(levels
            .into_iter()
            .map(|level| (level.clone(), Share::Column { column: column.clone(), level }))
            .collect())
    }

    fn inputs(&self) -> Inputs {
        let path = |path: &PathBuf| path.display().to_string();
        let split = self
            .split
            .iter()
            .map(|parts| format!("--split={parts}"))
            .chain(self.split_by.iter().map(|column| format!("--split-by={column}")))
            .chain(self.without.iter().map(|sites| format!("--without={sites}")))
            .chain(self.settings.cohort.dictionary.iter().map(|file| format!("--dictionary={}", path(file))));
        Inputs {
            flags: [self.reading.typed(), self.rules.typed(), split.collect()].concat(),
            central: self.central.as_ref().map(path),
            sites: self.sites.iter().map(path).collect(),
        }
    }
}
