//! Sites that Python or R holds on to.

use super::arguments::{Arguments, parse};
use super::language::Reply;
use crate::diagnostic::{Diagnostic, Result, catalog};
use crate::host::parallel;
use crate::local::files::{self, Data};
use crate::local::ledger::{self, LedgerFile};
use crate::table::Table;
use crate::table::frame::Series;
use crate::text::names;
use crate::{Message, Site};
use serde::Deserialize;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub struct Handle {
    site: Mutex<Site>,
    ledger: Option<PathBuf>,
}

impl Handle {
    pub fn new(site: Site, ledger: Option<PathBuf>) -> Self {
        Self { site: Mutex::new(site), ledger }
    }

    /// An interrupted site is whole: it only keeps work that it has finished.
    pub(super) fn site(&self) -> MutexGuard<'_, Site> {
        self.site.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn answer(&self, message: &Message) -> Result<Message> {
        ledger::answer(&mut self.site(), message, self.ledger.as_deref().map(LedgerFile::open).transpose()?)
    }
}

#[derive(Deserialize)]
struct Source {
    name: Option<String>,
    path: Option<PathBuf>,
    #[serde(default)]
    frame: Vec<Series>,
}

#[derive(Deserialize)]
struct Reading {
    sources: Vec<Source>,
    arguments: Arguments,
    /// Whether the arguments also hold a study's settings.
    is_study: bool,
    cluster: Option<String>,
    ledger: Option<PathBuf>,
}

/// Each source's name: as given, or else its file's.
fn site_names(sources: &[Source]) -> Result<Vec<String>> {
    let unnamed = sources.iter().filter(|own| own.name.is_none()).filter_map(|own| own.path.as_deref());
    let mut of_files = files::site_names(&unnamed.collect::<Vec<_>>())?.into_iter();
    Ok(sources.iter().map(|own| own.name.clone().or_else(|| of_files.next()).unwrap_or_default()).collect())
}

/// A site for each source. `arrays` are the cells of the frames' columns, in their order.
pub fn read_sites(request: &str, arrays: Vec<Vec<f64>>) -> Result<(Vec<Handle>, Reply)> {
    let request =
        serde_json::from_str(request).map_err(|error| catalog::invalid_setting(&error.to_string()))?;
    let Reading { mut sources, arguments, is_study, cluster, ledger } = parse(request)?;
    if let Some(name) = arguments.first_for_a_site().filter(|_| sources.is_empty()) {
        return Err(catalog::argument_for_a_site(name));
    }
    let excluded = if is_study { arguments.settings()?.exclude } else { Vec::new() };
    let (options, rules, names) = (arguments.reading(is_study)?, arguments.rules()?, site_names(&sources)?);
    sources
        .iter_mut()
        .flat_map(|own| &mut own.frame)
        .zip(arrays)
        .for_each(|(series, cells)| series.cells = cells);

    let mut warnings: Vec<Diagnostic> = ledger.iter().filter_map(|path| ledger::absence(path)).collect();
    let excluded = [excluded, options.exclude.clone()].concat();
    for (source, name) in sources.iter().zip(&names) {
        let used = source.frame.iter().filter(|own| !names::is_among(&own.name, &excluded));
        warnings.extend(used.filter_map(|own| own.doubt(&options)).map(|own| own.reported_by(&[name])));
    }

    let paths: Vec<Option<PathBuf>> = sources.iter().map(|own| own.path.clone()).collect();
    let mut on_disk = Vec::new();
    for (path, name) in paths.iter().zip(&names).filter_map(|(path, name)| Some((path.as_ref()?, name))) {
        on_disk.push((Data::at(path).map_err(|error| error.at_site(name))?, name.clone(), options.clone()));
    }
    let mut from_files = files::read_sites(on_disk, rules)?.into_iter();
    let frames = sources.into_iter().zip(&names).filter(|(own, _)| own.path.is_none());
    let mut from_frames = parallel::try_map(frames, |(source, name)| {
        let table = Table::from_frame(source.frame, &options).map_err(|error| error.at_site(name))?;
        Site::new(name, table).and_then(|mut site| site.set_rules(rules).map(|()| site))
    })?
    .into_iter();

    let sites =
        paths.iter().filter_map(|path| if path.is_some() { from_files.next() } else { from_frames.next() });
    let cohort = arguments.cohort(is_study)?;
    let handle = |mut site: Site| {
        site.set_cluster(cluster.as_deref());
        site.set_cohort(cohort.clone()).map(|()| Handle::new(site, ledger.clone()))
    };
    Ok((sites.map(handle).collect::<Result<_>>()?, Reply { value: names.into(), warnings }))
}
