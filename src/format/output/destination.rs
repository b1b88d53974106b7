//! Where a path leads: to a file that is replaced, or to a stream that is appended to.

use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use crate::format::output::files_read::Identity;
use crate::format::output::stream::Stream;

/// Linux follows no more links than this either.
const MOST_LINKS: usize = 40;

pub(crate) enum Destination {
    /// An absolute path without links, so that equal files have equal paths.
    File(PathBuf),
    Stream(Stream),
}

impl Destination {
    pub(super) fn of(path: &Path) -> io::Result<Self> {
        let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
        if path.is_dir() || ends_in_separator || path.file_name().is_none() {
            let message = "this names a folder, where a file is needed";
            return Err(io::Error::other(message));
        }
        // Opened anew, these would get an offset of their own, and text would be written over.
        let identity = Identity::of(path);
        for (name, stream) in [
            ("/dev/stdout", Stream::StandardOutput),
            ("/dev/stderr", Stream::StandardError),
        ] {
            if identity.is_some() && identity == Identity::of(name.as_ref()) {
                return Ok(Self::Stream(stream));
            }
        }
        let is_special = path.exists() && !path.is_file();
        if is_special || is_descriptor(path) {
            return Ok(Self::Stream(Stream::Other(path.into())));
        }
        resolve(&std::path::absolute(path)?, MOST_LINKS).map(Self::File)
    }

    pub(super) fn file(&self) -> Option<&Path> {
        match self {
            Self::File(place) => Some(place),
            Self::Stream(_) => None,
        }
    }
}

/// Whether `path` names an open file of the process, like `/dev/fd/3`.
fn is_descriptor(path: &Path) -> bool {
    let folder = path.parent().and_then(Identity::of);
    folder.is_some() && folder == Identity::of("/dev/fd".as_ref())
}

/// Follows the links in an absolute `path`, whose end need not exist.
fn resolve(path: &Path, links_left: usize) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if resolved.is_file() {
            return Err(ErrorKind::NotADirectory.into());
        }
        if component == Component::ParentDir {
            resolved.pop();
            continue;
        }
        resolved.push(component);
        if let Ok(target) = resolved.read_link() {
            let links_left = links_left
                .checked_sub(1)
                .ok_or_else(|| io::Error::other("links form a circle"))?;
            resolved.pop();
            resolved = resolve(&resolved.join(target), links_left)?;
        }
    }
    Ok(resolved)
}
