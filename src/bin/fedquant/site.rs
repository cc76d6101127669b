//! `fedquant site …`: a site's steps of the protocol, through files.

use clap::{Args, Subcommand};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::Result;
use fedquant::local::files::{self};
use fedquant::local::flags::{self, SiteFlags};
use fedquant::local::ledger::{self, LedgerFile};
use fedquant::local::output::{remark, tell};
use fedquant::local::site_warnings;
use fedquant::local::steps::Received;
use fedquant::{Message, MessageKind, Site};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct OwnFile {
    /// The site's file: CSV or other text, a workbook, Stata, SPSS, SAS or Parquet
    file: PathBuf,
    /// The site's name [default: the file's, without its ending]
    #[arg(long)]
    name: Option<String>,
    /// The site's record of the rows that it has summarised, by which it refuses a near repeat.
    /// It is started if it does not exist, and stays at the site
    #[arg(long, value_name = "FILE")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    output: OutputFile,
    #[command(flatten)]
    own: SiteFlags,
}

#[derive(Subcommand)]
pub enum SiteStep {
    /// Step 0: write the names and kinds of the columns
    Describe {
        /// Columns whose values are to be listed as the levels of a category
        #[arg(long, value_name = "COLUMNS")]
        categorical: Vec<String>,
        #[command(flatten)]
        own: OwnFile,
    },
    /// Round 1: select columns under the coordinator's plan, and write their indices
    Select {
        #[command(flatten)]
        own: OwnFile,
        /// The coordinator's plan
        #[arg(help_heading = None::<&str>)]
        plan: PathBuf,
    },
    /// Round 3: write the summary of the coordinator's model
    Summarize {
        #[command(flatten)]
        own: OwnFile,
        /// The coordinator's model
        #[arg(help_heading = None::<&str>)]
        model: PathBuf,
    },
    /// Round 4: write the scores, which are sums that let the coordinator correct its estimate
    Refine {
        #[command(flatten)]
        own: OwnFile,
        /// The coordinator's estimate
        #[arg(help_heading = None::<&str>)]
        estimate: PathBuf,
    },
}

impl OwnFile {
    /// Checks all that it can before any work. `kind` is that of the message to be written.
    fn open(&self, kind: MessageKind, received: Option<&Path>) -> Result<(Site, Option<LedgerFile<'_>>)> {
        let inputs: Vec<&Path> =
            [self.file.as_path()].into_iter().chain(received).chain(self.ledger.as_deref()).collect();
        self.output.check(Content::Message(kind), &[], &inputs)?;
        let name = self.name.clone().unwrap_or_else(|| files::site_name(&self.file));
        let site = self.own.read(&self.file, &name)?;
        self.ledger.iter().filter_map(|path| ledger::absence(path)).for_each(|warning| tell(&warning));
        Ok((site, self.ledger.as_deref().map(LedgerFile::open).transpose()?))
    }

    fn describe(&self, categorical: &[String]) -> Result<()> {
        let (site, _) = self.open(MessageKind::Description, None)?;
        let description = site.describe(&flags::names(categorical))?;
        site_warnings::on(&site, &description, &Default::default()).iter().for_each(tell);
        self.send(&description, None)
    }

    /// Answers the message of the first kind, at `path`, with one of the second.
    fn answer(&self, path: &Path, [asked, answered]: [MessageKind; 2]) -> Result<()> {
        let received = Received::read(path)?.request(&[asked])?;
        let (mut site, file) = self.open(answered, Some(path))?;
        received.explanation(None).iter().for_each(|line| remark("received", line));
        site.cohort_diagnostics(&received).iter().for_each(tell);
        let answer = ledger::answer(&mut site, &received, file)?;
        self.send(&answer, Some(&received))
    }

    fn send(&self, message: &Message, answered: Option<&Message>) -> Result<()> {
        message.explanation(answered).iter().for_each(|line| remark("this message tells", line));
        self.output.deliver(&message.to_json(), &[])
    }
}

impl SiteStep {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Describe { own, categorical } => own.describe(&categorical),
            Self::Select { own, plan } => own.answer(&plan, [MessageKind::Plan, MessageKind::Selection]),
            Self::Summarize { own, model } => own.answer(&model, [MessageKind::Model, MessageKind::Summary]),
            Self::Refine { own, estimate } => {
                own.answer(&estimate, [MessageKind::Estimate, MessageKind::Scores])
            }
        }
    }
}
