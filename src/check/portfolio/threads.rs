//! Engines on threads of their own. The caller only waits, so limits hold whatever an engine is doing.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use crate::check::algorithm::Algorithm;
use crate::check::parallel::thread;
use crate::check::problem::Conclusion;
use crate::check::work_budget::Control;

const POLL: Duration = Duration::from_millis(5);
const MOST_WAITS: usize = 20;

/// A conclusion, and what reached it.
pub(super) type Solved = (Conclusion, Algorithm);

/// The first conclusion wins. Dropping this tells all its algorithms to stop.
pub(super) struct Threads {
    pub(super) control: Arc<Control>,
    /// It is given up before the last wait, which can then tell that no engine is left.
    sender: Option<Sender<Solved>>,
    receiver: Receiver<Solved>,
}

impl Threads {
    pub(super) fn new(control: Control) -> Self {
        let (sender, receiver) = mpsc::channel();
        Self {
            control: Arc::new(control),
            sender: Some(sender),
            receiver,
        }
    }

    /// Starts an engine. One that gets no thread counts as one that gives up.
    pub(super) fn spawn(
        &self,
        engine: impl FnOnce(&Arc<Control>) -> Option<Solved> + Send + 'static,
    ) {
        let (control, sender) = (self.control.clone(), self.sender.clone());
        let _ = thread().spawn(move || {
            let solved = engine(&control)?;
            let is_final = !solved.0.is_bounded();
            let sent = sender?.send(solved);
            // A search on the caller's thread may still improve a bounded verdict.
            if is_final {
                control.stop();
            }
            sent.ok()
        });
    }

    /// A conclusion, if one comes within `timeout`.
    pub(super) fn poll(&self, timeout: Duration) -> Option<Solved> {
        self.receiver.recv_timeout(timeout).ok()
    }

    /// As [`Self::poll`], but it waits on while the threads have hardly been let run. Otherwise the
    /// load of the machine would decide which engine answers an easy problem.
    pub(super) fn poll_after_work(&self, timeout: Duration) -> Option<Solved> {
        let used_before = processor_time();
        for _ in 0..MOST_WAITS {
            if let Some(solved) = self.poll(timeout) {
                return Some(solved);
            }
            let used = processor_time()?.saturating_sub(used_before?);
            if used > timeout / 5 || self.control.must_stop() {
                break;
            }
        }
        None
    }

    /// Waits for a conclusion, until a limit is reached or every engine has given up.
    pub(super) fn finish(&mut self) -> Option<Solved> {
        self.sender = None;
        loop {
            match self.receiver.recv_timeout(POLL) {
                Err(RecvTimeoutError::Timeout) if !self.control.must_stop() => {}
                received => return received.ok().or_else(|| self.receiver.try_recv().ok()),
            }
        }
    }
}

/// What all threads of this process have used, where the system tells.
fn processor_time() -> Option<Duration> {
    #[cfg(target_os = "linux")]
    return rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime)
        .try_into()
        .ok();
    #[cfg(not(target_os = "linux"))]
    None
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.control.stop();
    }
}
