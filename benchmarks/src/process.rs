//! Runs one whole process, and measures its time and peak memory.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;

pub struct Finished {
    /// Standard output and standard error; `None` if the limit was reached.
    pub output: Option<String>,
    pub seconds: f64,
    pub megabytes: f64,
}

/// `log` is a scratch file for the output.
pub fn run(mut command: Command, limit: Duration, log: &Path) -> Result<Finished> {
    let file = std::fs::File::create(log)?;
    command
        .stdin(Stdio::null())
        .stdout(file.try_clone()?)
        .stderr(file)
        .process_group(0);
    let start = Instant::now();
    let process = command.spawn()?.id() as libc::pid_t;
    let (done, waiting) = mpsc::channel::<()>();
    let guard = std::thread::spawn(move || {
        let late = waiting.recv_timeout(limit) == Err(RecvTimeoutError::Timeout);
        if late {
            // SAFETY: signals only the process group that was made above.
            unsafe { libc::kill(-process, libc::SIGKILL) };
        }
        late
    });
    // SAFETY: all zeros is a valid `rusage`, and both pointers outlive the call.
    let usage = unsafe {
        let mut usage = std::mem::zeroed::<libc::rusage>();
        libc::wait4(process, &mut 0, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    drop(done);
    let late = guard.join().unwrap_or(true);
    let output = (!late)
        .then(|| std::fs::read(log))
        .transpose()?
        .map(|bytes| String::from_utf8_lossy(&bytes).into());
    let unit = if cfg!(target_os = "macos") {
        1.0
    } else {
        1024.0
    };
    Ok(Finished {
        output,
        seconds: if late { limit.as_secs_f64() } else { seconds },
        megabytes: usage.ru_maxrss as f64 * unit / 1e6,
    })
}
