//! Holds `--timeout` and `--max-memory` around a command, whatever it is doing.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::check::parallel;
use crate::cli::arguments::limiting::Limiting;
use crate::cli::job::Job;
use crate::cli::terminal;
use crate::cli::terminal::Exit;
use crate::error::{Error, Result};
use crate::run::adapter::process;

const POLL: Duration = Duration::from_millis(4);

/// Runs `command` on this thread. If it passes a limit, its fallback answers and the process ends.
pub(super) fn watch(flags: &Limiting, command: impl FnOnce(&Job) -> Result<Exit>) -> Result<Exit> {
    let job = Arc::new(Job::new(flags));
    let watched = job.clone();
    let started = parallel::thread().spawn(move || patrol(&watched));
    started.map_err(|error| Error::io("a new thread".as_ref(), error))?;
    let outcome = command(&job);
    job.take_the_floor();
    outcome
}

fn patrol(job: &Job) {
    let hard_limits = job.limits.with_margin();
    let resource = loop {
        std::thread::sleep(POLL);
        if job.limits.exhausted().is_none() {
            continue;
        }
        job.stop.store(true, Ordering::Relaxed);
        if let Some(resource) = hard_limits.exhausted() {
            break resource;
        }
    };
    if job.may_answer() {
        process::kill_all();
        let exit = terminal::conclude(job.fall_back(resource));
        std::process::exit(exit.code().into());
    }
}
