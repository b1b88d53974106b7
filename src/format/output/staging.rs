//! Files on their way into place. If it is dropped before that, it leaves nothing behind.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use tempfile::TempPath;

use crate::error::{Error, Result};

#[derive(Default)]
pub(super) struct Staging {
    files: Vec<(TempPath, PathBuf)>,
    /// The folders that had to be made, outermost first.
    made: Vec<PathBuf>,
}

impl Staging {
    /// Writes `contents` beside the absolute path `place`.
    pub(super) fn add(&mut self, place: &Path, contents: &[u8]) -> io::Result<()> {
        let folder = place.parent().unwrap_or(place);
        let missing = folder.ancestors().take_while(|folder| !folder.exists());
        for folder in Vec::from_iter(missing).into_iter().rev() {
            fs::create_dir(folder)?;
            self.made.push(folder.into());
        }
        let create = |name: &Path| fs::File::create_new(name);
        let mut file = tempfile::Builder::new()
            .prefix(".aiabmc")
            .make_in(folder, create)?;
        if let Ok(existing) = fs::metadata(place) {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file_mut().write_all(contents)?;
        self.files.push((file.into_temp_path(), place.into()));
        Ok(())
    }

    pub(super) fn put_in_place(mut self) -> Result<()> {
        for (temporary, place) in self.files.drain(..) {
            temporary
                .persist(&place)
                .map_err(|failure| Error::io(&place, failure.error))?;
        }
        self.made.clear();
        Ok(())
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        self.files.clear();
        for folder in self.made.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}
