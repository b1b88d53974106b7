//! A child process that does not outlive its owner, nor do the processes that it starts.

use std::ffi::OsString;
use std::io::{self, Read};
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// In bytes.
const KEPT_OF_STANDARD_ERROR: usize = 2000;
/// How long a process gets to end when asked, or once it has closed its output.
const GRACE: Duration = Duration::from_millis(500);

/// The number of the running process and of its group, or 0.
static RUNNING: AtomicU32 = AtomicU32::new(0);

/// Ends the running process and all that it started, for an exit that cannot wait for its owner.
pub(crate) fn kill_all() {
    #[cfg(unix)]
    if let Some(group) = rustix::process::Pid::from_raw(RUNNING.load(Ordering::Relaxed) as i32) {
        let _ = rustix::process::kill_process_group(group, rustix::process::Signal::KILL);
        #[cfg(target_os = "linux")]
        orphans::kill();
    }
}

/// From now on, the daemons that a [`Process`] leaves behind end with it. Every child of this process
/// is then taken for one of those, so only a program that starts nothing else may ask for this.
pub(crate) fn adopt_orphans() {
    #[cfg(target_os = "linux")]
    orphans::adopt();
}

pub(super) struct Process {
    child: Child,
    /// The end of its standard error, and the thread that collects it.
    error_tail: Arc<Mutex<Vec<u8>>>,
    collector: Option<JoinHandle<()>>,
}

/// Waits for at most [`GRACE`].
fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < GRACE {
        std::thread::sleep(Duration::from_micros(200) + start.elapsed() / 8);
    }
}

/// Reads `stream` to its end, and keeps its last bytes in `tail`.
fn keep_tail(mut stream: impl Read, tail: &Mutex<Vec<u8>>) {
    let mut chunk = [0; 8192];
    while let (Ok(length @ 1..), Ok(mut kept)) = (stream.read(&mut chunk), tail.lock()) {
        kept.extend(&chunk[..length]);
        let excess = kept.len().saturating_sub(KEPT_OF_STANDARD_ERROR);
        kept.drain(..excess);
    }
}

impl Process {
    /// Runs `program` itself, with no shell.
    pub(super) fn spawn(
        program: &OsString,
        arguments: &[OsString],
    ) -> io::Result<(Self, ChildStdin, ChildStdout)> {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut process = Self {
            child: command.spawn()?,
            error_tail: Arc::default(),
            collector: None,
        };
        RUNNING.store(process.child.id(), Ordering::Relaxed);
        let child = &mut process.child;
        let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
        let (Some(input), Some(output), Some(errors)) = pipes else {
            return Err(io::Error::other("the process has no pipes"));
        };
        // A system that never reads must not block the tester.
        #[cfg(unix)]
        rustix::io::ioctl_fionbio(&input, true)?;
        let tail = process.error_tail.clone();
        let collect = move || keep_tail(errors, &tail);
        process.collector = Some(std::thread::Builder::new().spawn(collect)?);
        Ok((process, input, output))
    }

    pub(super) fn status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    /// How it ended, or else `otherwise`, with the end of its standard error.
    pub(super) fn describe_exit(&mut self, otherwise: &str) -> String {
        wait_until(|| {
            self.status().is_some() && self.collector.as_ref().is_none_or(JoinHandle::is_finished)
        });
        let status = self.status();
        let how = status.map_or(otherwise.into(), |status| format!("ended with {status}"));
        let tail = self.error_tail.lock().map(|tail| tail.clone());
        match String::from_utf8_lossy(&tail.unwrap_or_default()).trim() {
            "" => how,
            text => format!("{how}; the end of its standard error:\n{text}"),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let group = Pid::from_child(&self.child);
            let _ = kill_process_group(group, Signal::TERM);
            wait_until(|| self.status().is_some());
            let _ = kill_process_group(group, Signal::KILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
        RUNNING.store(0, Ordering::Relaxed);
        #[cfg(target_os = "linux")]
        orphans::kill();
    }
}

/// A daemon leaves the process group, but Linux can hand it to its nearest living ancestor.
/// Invariant: one [`Process`] exists at a time, so once it is gone, every child left is its orphan.
#[cfg(target_os = "linux")]
mod orphans {
    use std::sync::OnceLock;

    use rustix::process::{
        Pid, Signal, WaitOptions, getpid, kill_process, set_child_subreaper, waitpid,
    };

    static ADOPTS: OnceLock<bool> = OnceLock::new();

    fn children() -> Vec<Pid> {
        let threads = std::fs::read_dir("/proc/self/task")
            .into_iter()
            .flatten()
            .flatten();
        let lists: String = threads
            .filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok())
            .collect();
        lists
            .split_whitespace()
            .filter_map(|number| Pid::from_raw(number.parse().ok()?))
            .collect()
    }

    pub(super) fn adopt() {
        // Children that were inherited through `exec` are not ours to kill, nor are their orphans.
        ADOPTS.get_or_init(|| children().is_empty() && set_child_subreaper(Some(getpid())).is_ok());
    }

    /// Each death may hand over further orphans.
    pub(super) fn kill() {
        let end = |&child: &Pid| {
            kill_process(child, Signal::KILL).is_ok()
                && waitpid(Some(child), WaitOptions::empty()).is_ok()
        };
        while ADOPTS.get() == Some(&true) && children().into_iter().filter(end).count() > 0 {}
    }
}
