//! The flags of `fedquant-flower`. Those of the settings, the files, the rules and the output are the command's own.

use crate::study::Study;
use crate::{Site, detached, with_sites};
use clap::{Args, Parser, Subcommand};
use fedquant::front_end::{Inputs, catalog, settings_error};
use fedquant::local::embedded::{Handle, Language, Reply};
use fedquant::local::failure::Result;
use fedquant::local::flags::{ReadFlags, RulesFlags, SettingsFlags, SiteFlags, names};
use fedquant::local::output::OutputFlags;
use fedquant::local::{files, ledger};
use fedquant::{Report, Settings};
use pyo3::prelude::*;
use serde::Serialize;
use serde_json::json;
use std::path::{Path, PathBuf};

/// Runs a fedquant study across institutions, on Flower
#[derive(Parser)]
#[command(name = "fedquant-flower", version, max_term_width = 100)]
#[pyclass(frozen, module = "fedquant._native")]
pub struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand, Serialize)]
#[serde(tag = "action", rename_all = "lowercase")]
enum Action {
    /// Once, at a site: make its folder and its key
    Key {
        /// The site's name in results
        name: String,
        /// Where the key, the ledger and the log are kept [default: the name]
        #[arg(long, value_name = "FOLDER")]
        folder: Option<PathBuf>,
    },
    /// Once, at the coordinator: make a certificate for TLS
    Certificate {
        /// The names or addresses that the sites will dial
        #[arg(required = true, value_name = "HOST")]
        hosts: Vec<String>,
        /// Where to put it
        #[arg(long, value_name = "FOLDER", default_value = "tls")]
        tls: PathBuf,
    },
    /// Take part as a site, until it is stopped
    Site(Box<Node>),
    /// Coordinate a study. The same command takes it up again if it has stopped
    Central {
        /// Each site's public key
        #[arg(required = true, value_name = "KEY")]
        keys: Vec<PathBuf>,
        /// The column to be explained, or a function or power of one, such as "log(cost)"
        #[arg(long, value_name = "COLUMN")]
        response: String,
        /// Where to wait for the sites, such as 0.0.0.0:9092
        #[arg(long, value_name = "HOST:PORT")]
        listen: String,
        /// The folder that keeps this study's messages
        #[arg(long, value_name = "FOLDER")]
        study: PathBuf,
        /// The folder with certificate.pem and key.pem
        #[arg(long, value_name = "FOLDER", default_value = "tls")]
        tls: PathBuf,
        /// Go on without these sites, from the step that the study has reached
        #[arg(long, value_name = "SITES")]
        without: Vec<String>,
        #[command(flatten)]
        #[serde(flatten)]
        own: Box<Coordination>,
    },
    /// Run a whole federation on this computer, on its loopback address
    Local {
        /// Each site's file [default: the Beijing air example]
        #[arg(value_name = "FILE", requires = "response")]
        files: Vec<PathBuf>,
        /// The column to be explained, or a function or power of one, such as "log(cost)"
        #[arg(long, value_name = "COLUMN", requires = "files")]
        response: Option<String>,
        /// Keep the keys, the logs and the messages in this new folder
        #[arg(long, value_name = "FOLDER")]
        folder: Option<PathBuf>,
        #[command(flatten)]
        #[serde(flatten)]
        own: Box<Coordination>,
    },
}

#[derive(Args, Serialize)]
struct Node {
    /// The site's file: CSV or other text, a workbook, Stata, SPSS, SAS or Parquet
    file: PathBuf,
    /// The folder that `fedquant-flower key` made
    #[arg(long, value_name = "FOLDER")]
    folder: PathBuf,
    /// The coordinator's address
    #[arg(long, value_name = "HOST:PORT")]
    coordinator: String,
    /// The authority.pem that the coordinator gave out. No other authority is trusted
    #[arg(long, value_name = "FILE")]
    authority: PathBuf,
    /// Show each message, and send it only if a person types yes
    #[arg(long)]
    approve: bool,
    /// The site's record of the rows that it has summarised [default: ledger.json in its folder]
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    #[serde(skip)]
    own: SiteFlags,
}

#[derive(Args, Serialize)]
struct Coordination {
    /// The central machine's own file, whose rows do not select. Without one, sites may set rows aside
    #[arg(long, value_name = "FILE")]
    central: Option<PathBuf>,
    /// How long each step waits for the sites
    #[arg(long, value_name = "SECONDS", default_value_t = 3600, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// Go on without any site that fails or is too late, instead of stopping. One that declines is always left out
    #[arg(long)]
    go_on: bool,
    #[command(flatten)]
    #[serde(skip)]
    settings: SettingsFlags,
    #[command(flatten)]
    #[serde(skip)]
    output: OutputFlags,
    #[command(flatten)]
    #[serde(skip)]
    reading: ReadFlags,
    #[command(flatten)]
    #[serde(skip)]
    rules: RulesFlags,
}

fn paths(files: &[PathBuf]) -> Vec<&Path> {
    files.iter().map(PathBuf::as_path).collect()
}

impl Command {
    /// With the response and the files that the call reads.
    fn coordination(&self) -> Result<(&Coordination, &str, &[PathBuf])> {
        match &self.action {
            Action::Central { own, response, keys, .. } => Ok((own, response, keys)),
            Action::Local { own, response: Some(response), files, .. } => Ok((own, response, files)),
            _ => Err(catalog::out_of_step()),
        }
    }

    fn options_in_full(&self) -> Result<Reply> {
        let mut options = serde_json::to_value(&self.action).map_err(settings_error)?;
        if let Ok((own, response, inputs)) = self.coordination() {
            let mut settings = own.settings.settings(response)?;
            settings.rounds.get_or_insert(4);
            let dictionary = paths(own.settings.cohort.dictionary.as_slice());
            own.output.check(&[paths(inputs), paths(own.central.as_slice()), dictionary].concat())?;
            options["settings"] = json!(settings);
            options["has_seed"] = own.settings.seed.is_some().into();
            options["site_flags"] = [own.reading.typed(), own.rules.typed()].concat().into();
        }
        match &self.action {
            Action::Central { without, .. } => options["without"] = names(without).into(),
            Action::Local { files, .. } => options["names"] = files::site_names(&paths(files))?.into(),
            _ => {}
        }
        Ok(options.into())
    }

    fn read_site(&self, name: &str) -> Result<(Vec<Handle>, Reply)> {
        let Action::Site(node) = &self.action else { return Err(catalog::site_needed()) };
        let (site, warnings) =
            (node.own.read(&node.file, name)?, node.ledger.as_deref().and_then(ledger::absence));
        let path = node.ledger.clone().unwrap_or_else(|| node.folder.join("ledger.json"));
        // A damaged ledger must stop the site now, and not in round 1.
        ledger::LedgerFile::open(&path)?;
        Ok((
            vec![Handle::new(site, Some(path))],
            Reply { warnings: Vec::from_iter(warnings), ..Reply::default() },
        ))
    }

    fn begin_study(&self, settings: &str, invited: &[String], saved: &[PathBuf]) -> Result<Study> {
        let (own, ..) = self.coordination()?;
        let settings: Settings = serde_json::from_str(settings).map_err(settings_error)?;
        let read = |path: &PathBuf| {
            files::read_site(path, &files::site_name(path), &own.reading.options(), own.rules.rules())
        };
        Study::new(&settings, invited, own.central.as_ref().map(read).transpose()?, saved)
    }
}

#[pymethods]
impl Command {
    /// Ends the process after help, or a call that it cannot read.
    #[new]
    fn new(words: Vec<PathBuf>) -> Self {
        Self::parse_from([PathBuf::from("fedquant-flower")].into_iter().chain(words))
    }

    /// Checks all that it can before any work.
    fn options(&self) -> String {
        Language::Shell.json(self.options_in_full())
    }

    fn site(&self, py: Python, name: &str) -> PyResult<(Vec<Site>, String)> {
        Ok(with_sites(detached(py, || self.read_site(name))?, Language::Shell))
    }

    fn study(
        &self,
        py: Python,
        settings: &str,
        invited: Vec<String>,
        saved: Vec<PathBuf>,
    ) -> PyResult<(Option<Study>, String)> {
        Ok(match detached(py, || self.begin_study(settings, &invited, &saved))? {
            Ok(study) => (Some(study), Language::Shell.json(Ok(Reply::default()))),
            Err(error) => (None, Language::Shell.json(Err(error))),
        })
    }

    fn deliver(&self, result: &str) -> String {
        let deliver = |(own, ..): (&Coordination, _, _)| {
            own.output.deliver(&Report::from_json(result)?, &Inputs::default())
        };
        Language::Shell.json(self.coordination().and_then(deliver).map(Reply::from))
    }
}
