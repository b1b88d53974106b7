//! Writes files so that none is ever half-written.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The files of one command. Nothing that exists is touched until all are on disk beside it.
#[derive(Default)]
pub(crate) struct Outputs {
    files: Vec<(PathBuf, Vec<u8>)>,
    stale: Vec<PathBuf>,
}

impl Outputs {
    pub(crate) fn add(&mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) {
        self.files.push((path.into(), contents.into()));
    }

    /// Removes a file that the new ones outdate, once they are in place.
    pub(crate) fn retire(&mut self, path: PathBuf) {
        self.stale.push(path);
    }

    pub(crate) fn commit(self) -> Result<()> {
        let mut staged = Vec::new();
        for (path, contents) in &self.files {
            staged.extend(stage(path, contents).map_err(|error| Error::io(path, error))?);
        }
        for (temporary, path) in staged {
            temporary.persist(&path).map_err(|failure| Error::io(&path, failure.error))?;
        }
        for path in self.stale.iter().filter(|path| path.is_file() && !self.files.iter().any(|(new, _)| new == *path)) {
            std::fs::remove_file(path).map_err(|error| Error::io(path, error))?;
        }
        Ok(())
    }
}

fn stage(path: &Path, contents: &[u8]) -> std::io::Result<Option<(tempfile::TempPath, PathBuf)>> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe is written to, not replaced.
        return std::fs::OpenOptions::new().write(true).open(path)?.write_all(contents).map(|()| None);
    }
    // A link is written through.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let mut file =
        tempfile::Builder::new().prefix(".aiabmc").make_in(folder, |name| std::fs::File::create_new(name))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.as_file_mut().write_all(contents)?;
    Ok(Some((file.into_temp_path(), path)))
}
