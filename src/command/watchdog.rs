//! Holds a job's limits around a command, whatever that is doing.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::check::limits::Resource;
use crate::check::parallel;
use crate::command::context::Context;
use crate::command::job::Job;
use crate::error::{Error, Result};
use crate::report::phrases;
use crate::run::adapter::process;

const POLL: Duration = Duration::from_millis(4);

/// Runs `command` on this thread, while another watches the limits of `job`.
pub(super) fn watch<T>(job: &Job, command: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
    let context = Arc::new(Context::new(job));
    // The watchdog goes when this end is dropped.
    let (_running, ended) = mpsc::channel();
    let watched = context.clone();
    let watchdog = parallel::thread().spawn(move || patrol(&watched, &ended));
    let watchdog = watchdog.map_err(|error| Error::io("a new thread".as_ref(), error))?;

    let result = command(&context);
    if context.may_answer() {
        return result;
    }
    let resource = watchdog.join().ok().flatten().unwrap_or(Resource::Time);
    Err(Error::GaveUp(phrases::ran_out(resource).into()))
}

/// Tells the command to stop at a limit, and answers for it if it does not. Gives what ran out then.
fn patrol(context: &Context, ended: &Receiver<()>) -> Option<Resource> {
    let hard_limits = context.limits.with_margin();
    let resource = loop {
        if ended.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
            return None;
        }
        let Some(exhausted) = context.limits.exhausted() else {
            continue;
        };
        context.exhausted.get_or_init(|| exhausted);
        context.stop.store(true, Ordering::Release);
        if let Some(resource) = hard_limits.exhausted() {
            break resource;
        }
    };
    let on_overrun = context
        .job
        .on_overrun
        .as_ref()
        .filter(|_| context.may_answer())?;
    if context.job.owns_process {
        process::kill_all();
    }
    let nothing = || {
        Error::GaveUp(format!(
            "{}; nothing was written",
            phrases::ran_out(resource)
        ))
    };
    on_overrun(context.fall_back(resource).as_deref().ok_or_else(nothing));
    Some(resource)
}
