//! The one guard for every file that is written.
//!
//! It checks all paths before it touches one, puts the files in place only once all are on disk,
//! never replaces an input of the run, and in a folder of outputs touches only files of its own.

pub(crate) mod destination;
pub(crate) mod files_read;
pub(crate) mod own_files;
pub(crate) mod staging;
pub(crate) mod stream;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::format::output::destination::Destination;
use crate::format::output::files_read::{Identity, Inputs};
use crate::format::output::own_files::{is_ours, may_be_model};
use crate::format::output::staging::Staging;

/// Who chose the name of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum NamedBy {
    /// The user did, and so allowed it to be replaced.
    User,
    /// The user named only its folder.
    Folder,
}

struct Output {
    path: PathBuf,
    contents: Vec<u8>,
    named_by: NamedBy,
}

/// The files of one command.
#[derive(Default)]
pub(crate) struct Outputs {
    files: Vec<Output>,
    stale: Vec<PathBuf>,
}

/// What a command did to the disk. Devices and pipes are not listed.
#[derive(Debug, Default)]
pub(crate) struct Written {
    pub(crate) named: Vec<PathBuf>,
    pub(crate) in_folders: Vec<PathBuf>,
    pub(crate) removed: Vec<PathBuf>,
}

impl Written {
    /// These files, and those of a `later` write.
    pub(crate) fn and(mut self, later: Self) -> Self {
        self.named.extend(later.named);
        self.in_folders.extend(later.in_folders);
        self.removed.extend(later.removed);
        self
    }
}

impl Outputs {
    /// Adds a file that the user named.
    pub(crate) fn add(&mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) {
        self.files.push(Output {
            path: path.into(),
            contents: contents.into(),
            named_by: NamedBy::User,
        });
    }

    /// Adds a file to a folder of outputs.
    pub(crate) fn add_to_folder(&mut self, path: PathBuf, contents: impl Into<Vec<u8>>) {
        self.files.push(Output {
            path,
            contents: contents.into(),
            named_by: NamedBy::Folder,
        });
    }

    /// Adds the files of `more`.
    pub(crate) fn append(&mut self, more: Self) {
        self.files.extend(more.files);
        self.stale.extend(more.stale);
    }

    /// Removes a file that the new ones outdate, if aiabmc wrote it.
    pub(crate) fn retire(&mut self, path: PathBuf) {
        self.stale.push(path);
    }

    /// Checks every path, and gives where each file would go.
    pub(crate) fn check(&self, inputs: &Inputs) -> Result<Vec<Destination>> {
        let read = inputs.identities();
        let mut destinations = Vec::new();
        for Output { path, named_by, .. } in &self.files {
            let destination = Destination::of(path).map_err(|error| Error::io(path, error))?;
            let replaces = destination.file().is_some() && path.exists();
            let reason = match named_by {
                _ if is_among(path, &read) => {
                    "is an input of this run and would be overwritten; name another file"
                }
                NamedBy::Folder if replaces && !is_ours(path) => {
                    "was not written by aiabmc; move it, or name another folder"
                }
                NamedBy::User if replaces && !inputs.are_all_known() && may_be_model(path) => {
                    "may be imported by a model that was not read to its end; it is kept"
                }
                _ => {
                    destinations.push(destination);
                    continue;
                }
            };
            return Err(refusal(path, reason));
        }
        ensure_apart(&destinations)?;
        Ok(destinations)
    }

    /// Checks every path, and that its folder takes a new file. It leaves nothing behind.
    pub(crate) fn try_out(&self, inputs: &Inputs) -> Result<()> {
        for (file, destination) in self.files.iter().zip(self.check(inputs)?) {
            if let Some(place) = destination.file() {
                let unwritable =
                    |error| refusal(&file.path, &format!("cannot be written: {error}"));
                Staging::default().add(place, b"\n").map_err(unwritable)?;
            }
        }
        Ok(())
    }

    /// Writes all files, or none. The reader of a pipe is waited for until `deadline`.
    pub(crate) fn commit(self, inputs: &Inputs, deadline: Option<Instant>) -> Result<Written> {
        let destinations = self.check(inputs)?;
        let removed = self.removable(inputs)?;
        let mut written = Written {
            removed,
            ..Written::default()
        };
        let mut staging = Staging::default();
        for (file, destination) in self.files.iter().zip(&destinations) {
            let Destination::File(place) = destination else {
                continue;
            };
            staging
                .add(place, &file.contents)
                .map_err(|error| Error::io(&file.path, error))?;
            match file.named_by {
                NamedBy::User => written.named.push(file.path.clone()),
                NamedBy::Folder => written.in_folders.push(file.path.clone()),
            }
        }
        // What went to a stream cannot be taken back, so streams come as late as they can.
        for (file, destination) in self.files.iter().zip(&destinations) {
            if let Destination::Stream(stream) = destination {
                let appended = stream.append(&file.contents, deadline);
                appended.map_err(|error| Error::io(&file.path, error))?;
            }
        }
        staging.put_in_place()?;
        for path in &written.removed {
            fs::remove_file(path).map_err(|error| Error::io(path, error))?;
        }
        Ok(written)
    }

    /// The retired files that aiabmc wrote and that no new one replaces.
    fn removable(&self, inputs: &Inputs) -> Result<Vec<PathBuf>> {
        let read = inputs.identities();
        let renewed: HashSet<_> = self.files.iter().map(|file| &file.path).collect();
        let is_removable = |path: &&PathBuf| !renewed.contains(path) && is_ours(path);
        let removable: Vec<_> = self.stale.iter().filter(is_removable).cloned().collect();
        if let Some(path) = removable.iter().find(|path| is_among(path, &read)) {
            let reason = "is an input of this run and would be removed; name another folder";
            return Err(refusal(path, reason));
        }
        Ok(removable)
    }
}

fn is_among(path: &Path, files: &HashSet<Identity>) -> bool {
    Identity::of_file(path).is_some_and(|identity| files.contains(&identity))
}

fn refusal(path: &Path, reason: &str) -> Error {
    Error::Usage(format!("{} {reason}", path.display()))
}

/// Refuses one path for two files, or for a file and the folder of another.
fn ensure_apart(destinations: &[Destination]) -> Result<()> {
    let mut places: Vec<_> = destinations.iter().filter_map(Destination::file).collect();
    places.sort_unstable();
    let clash = places.windows(2).find(|pair| pair[1].starts_with(pair[0]));
    let reason = "is named for two outputs; give each a path of its own";
    clash.map_or(Ok(()), |pair| Err(refusal(pair[0], reason)))
}
