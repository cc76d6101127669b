//! `fedquant dictionary`

use clap::Args;
use fedquant::Message;
use fedquant::front_end::{draft_dictionary, parallel};
use fedquant::local::destination::{Content, OutputFile};
use fedquant::local::failure::Result;
use fedquant::local::files;
use fedquant::local::flags::{ReadFlags, RulesFlags};
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct Draft {
    /// Each site's description, or its data file if that is on this computer
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputFile,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    rules: RulesFlags,
}

impl Draft {
    fn description(&self, path: &Path, name: &str) -> Result<Message> {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            return files::read_message(path);
        }
        files::read_site(path, name, &self.reading.options(), self.rules.rules())?.describe(&[])
    }

    pub fn run(self) -> Result<()> {
        let paths: Vec<&Path> = self.files.iter().map(PathBuf::as_path).collect();
        self.output.check(Content::Dictionary, &[], &paths)?;
        let named = paths.iter().zip(files::site_names(&paths)?);
        let descriptions = parallel::try_map(named, |(path, name)| self.description(path, &name))?;
        self.output.deliver(&draft_dictionary(&descriptions)?, &[])
    }
}
