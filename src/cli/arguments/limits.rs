//! The flags that every command takes which can run long.

use std::time::Duration;

use clap::Args;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(in crate::cli) struct LimitFlags {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(in crate::cli) timeout: Option<Duration>,
    /// Give up when more memory than this is in use
    #[arg(long, value_name = "MB", value_parser = megabytes)]
    pub(in crate::cli) max_memory: Option<usize>,
    /// Exit 3 if no fault was found but the run is not conclusive
    #[arg(long)]
    pub(in crate::cli) strict: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, such as 10 or 0.5")
}

fn megabytes(text: &str) -> Result<usize, &'static str> {
    text.parse()
        .ok()
        .filter(|&number| number > 0)
        .map(|number: usize| number.saturating_mul(1_000_000))
        .ok_or("expected a whole number above 0")
}
