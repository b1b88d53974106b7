//! From the flags to a running system.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::cli::arguments::testing::Reaching;
use crate::cli::job::Job;
use crate::error::{Error, Result};
use crate::format::load::loader::Loaded;
use crate::format::output::Outputs;
use crate::model::alphabet::Alphabet;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::run::adapter::Adapter;
use crate::run::adapter::suffixes::Suffixes;
use crate::run::adapter::transport::{Address, Endpoint};
use crate::run::timeouts::{Timeouts, Timing};
use crate::run::wire::Wire;

pub(super) fn timing(flags: &Reaching) -> Timing {
    let [quiet, answer, start] = [flags.quiet_ms, flags.answer_ms, flags.start_ms]
        .map(|length| Duration::from_millis(length.into()));
    Timing {
        quiet,
        answer,
        start,
    }
}

/// Refuses a label that a line cannot carry.
pub(super) fn ensure_sendable(flags: &Reaching, alphabet: &Alphabet) -> Result<()> {
    let wire = Wire::from(flags.wire);
    let lost = alphabet
        .labels()
        .iter()
        .find_map(|&label| wire.cannot_carry(label.direction(), alphabet.name(label)));
    lost.map_or(Ok(()), |reason| Err(Error::Unrepresentable(reason)))
}

/// Refuses now what could not be written at the end: the files that are `named`, and a test in the
/// folder `witness`. If that `is_shared`, it need only take new files.
pub(super) fn expect_outputs<'a>(
    job: &Job,
    named: impl Iterator<Item = &'a PathBuf>,
    witness: Option<&Path>,
    is_shared: bool,
) -> Result<()> {
    let mut outputs = Outputs::default();
    named.for_each(|path| outputs.add(path, ""));
    if let Some(folder) = witness {
        let name = if is_shared { "..." } else { "singular.yaml" };
        outputs.add_to_folder(folder.join(name), "");
    }
    outputs.try_out(&job.inputs)
}

/// Starts the system, or connects to it. From now on a signal lets the run wind down by itself, so
/// that it takes the system's processes with it.
pub(super) fn open<'a>(
    flags: &Reaching,
    job: &'a Job,
    specifications: &[Loaded],
    timeouts: &mut Timeouts,
) -> Result<Adapter<'a>> {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGHUP, job.stop.clone());
    for &signal in signal_hook::consts::TERM_SIGNALS {
        let _ = signal_hook::flag::register(signal, job.stop.clone());
    }
    let (stop, limits) = (job.stop.clone(), job.limits.clone());
    let reason = move || {
        limits
            .exhausted()
            .map_or("the run was interrupted", phrases::ran_out)
    };
    let address = match flags.command.split_first() {
        Some((program, rest)) => Address::Command(program.clone(), rest.to_vec()),
        None => Address::Tcp(flags.connect.clone().unwrap_or_default()),
    };
    let outputs = specifications.first().map(|loaded| loaded.outputs.clone());
    let rules = specifications.iter().flat_map(|loaded| &loaded.models);
    let endpoint = Endpoint {
        outputs: outputs.unwrap_or_default(),
        address,
        wire: flags.wire.into(),
        start: timing(flags).start,
        reset: flags.reset.clone(),
        interruption: Box::new(move || stop.load(Ordering::Relaxed).then(&reason)),
    };
    let suffixes = Suffixes::new(flags.suffixes.map(Into::into), rules, &endpoint);
    let mut adapter = Adapter::open(endpoint, suffixes, Box::new(|warning| job.warn(warning)))?;
    adapter.skip_first_greeting(timeouts);
    Ok(adapter)
}

/// Warns where time-outs had to stand in for what the system did not say.
pub(super) fn warn_of_waits(job: &Job, timeouts: &Timeouts) {
    if timeouts.start_timed_out() {
        job.warn("the system did not say when it was ready, so its start was waited out; `delta` after its greeting, or a lower --start-ms, saves that time".into());
    }
    if timeouts.has_omitted_delta() {
        job.warn("the system says `delta`, but not always within --answer-ms; where it did not, a time-out stood in for silence".into());
    }
    if timeouts.late_messages > 0 {
        job.warn(format!("{} came only after a longer wait; raise --quiet-ms or --answer-ms, or let the system say `delta`", phrases::count(timeouts.late_messages, "answer")));
    }
}

/// What documents call the system that `command` was run on.
pub(super) fn subject(flags: &Reaching, command: &str) -> Metadata {
    let words: Vec<_> = flags
        .command
        .iter()
        .map(|word| word.to_string_lossy())
        .collect();
    let name = flags.connect.clone().unwrap_or_else(|| words.join(" "));
    Metadata {
        name: Some(name),
        ..Metadata::of_source(command)
    }
}
