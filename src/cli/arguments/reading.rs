//! The flags that say how models are read.

use std::path::PathBuf;

use clap::Args;

use crate::format::load::loader::Loader;

#[derive(Args)]
#[command(next_help_heading = "Reading models")]
pub(in crate::cli) struct ReadingFlags {
    /// Observe silence, as the output `delta`
    #[arg(long)]
    quiescence: bool,
    /// Split the outputs of Mealy and Moore machines, and of a running system, at this separator (implies --quiescence)
    #[arg(long, value_name = "SEPARATOR", allow_hyphen_values = true)]
    split_outputs: Option<String>,
    /// Take this output of Mealy and Moore machines, and of a running system, for none (implies --quiescence; may be repeated)
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    empty_output: Vec<String>,
    /// The unmarked labels of .aut, DOT and diagrams that are inputs; it must match whole names unless it has ^ or $
    #[arg(long, value_name = "REGEX")]
    inputs: Option<String>,
    /// The labels of .aut, DOT and diagrams that are internal steps, matched like --inputs
    #[arg(long, value_name = "REGEX")]
    hide: Option<String>,
    /// The initial state of DOT files, diagrams and tables that mark none
    #[arg(long, value_name = "STATE")]
    initial: Option<String>,
    /// A Moore machine first gives the output of its initial state
    #[arg(long)]
    initial_output: bool,
    /// Replace a constant, in every file that has it (may be repeated)
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    set: Vec<(String, String)>,
}

fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it like N=8")?;
    Ok((name.trim().into(), value.into()))
}

impl ReadingFlags {
    pub(in crate::cli) fn loader<'a>(
        &self,
        files: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Loader {
        let mut loader = files
            .into_iter()
            .fold(Loader::new().quiescence(self.quiescence), Loader::file);
        loader = self
            .split_outputs
            .iter()
            .fold(loader, Loader::split_outputs);
        loader = self.empty_output.iter().fold(loader, Loader::empty_output);
        loader = self.inputs.iter().fold(loader, Loader::inputs);
        loader = self
            .initial
            .iter()
            .fold(loader.initial_output(self.initial_output), Loader::initial);
        for (name, value) in &self.set {
            loader = loader.set(name, value);
        }
        self.hide.iter().fold(loader, Loader::hide)
    }
}
