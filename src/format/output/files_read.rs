//! The files that a run reads, so that none of them is written.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use foldhash::HashSet;

/// The same for every path to one file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identity(#[cfg(unix)] [u64; 2], #[cfg(not(unix))] PathBuf);

impl Identity {
    #[cfg(unix)]
    pub(crate) fn of(path: &Path) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let metadata = path.metadata().ok()?;
        Some(Self([metadata.dev(), metadata.ino()]))
    }

    #[cfg(not(unix))]
    pub(crate) fn of(path: &Path) -> Option<Self> {
        path.canonicalize().ok().map(Self)
    }

    /// None for a device or a pipe, which loses nothing by being written to.
    pub(crate) fn of_file(path: &Path) -> Option<Self> {
        Self::of(path).filter(|_| path.is_file())
    }
}

/// A record that grows as imports are followed. Its clones share it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inputs {
    paths: Arc<Mutex<Vec<PathBuf>>>,
    is_loading: Arc<AtomicBool>,
}

impl Inputs {
    /// Notes a file; `-` is standard input.
    pub(crate) fn add(&self, path: &Path) {
        let is_stdin = path == Path::new("-");
        let path = if is_stdin {
            "/dev/stdin".as_ref()
        } else {
            path
        };
        if let Ok(mut paths) = self.paths.lock() {
            paths.push(path.into());
        }
    }

    /// Says whether further imports may yet turn up.
    pub(crate) fn set_loading(&self, is_loading: bool) {
        self.is_loading.store(is_loading, Ordering::Relaxed);
    }

    pub(crate) fn are_all_known(&self) -> bool {
        !self.is_loading.load(Ordering::Relaxed)
    }

    pub(crate) fn identities(&self) -> HashSet<Identity> {
        let paths = self.paths.lock().map(|paths| paths.clone()).ok();
        let paths = paths.iter().flatten();
        paths.filter_map(|path| Identity::of_file(path)).collect()
    }
}
