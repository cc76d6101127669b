//! `fedquant show`

use clap::Args;
use fedquant::front_end::Inputs;
use fedquant::local::failure::Result;
use fedquant::local::flags::PresentationFlags;
use fedquant::local::output::{OutputFlags, read_result};
use std::path::PathBuf;

#[derive(Args)]
pub struct Show {
    /// A result saved with --format json, or from the page
    result: PathBuf,
    /// Another confidence level
    #[arg(long)]
    level: Option<f64>,
    #[command(flatten)]
    presentation: PresentationFlags,
    #[command(flatten)]
    output: OutputFlags,
}

impl Show {
    pub fn run(self) -> Result<()> {
        self.output.check(&[&self.result])?;
        let mut report = read_result(&self.result)?;
        self.presentation.apply(self.level, &mut report)?;
        self.output.deliver(&report, &Inputs::default())
    }
}
