//! A folder as one catalogue: its model files, by name.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::format::document::{Content, Document};
use crate::format::pattern_list;
use crate::model::Joining;
use crate::model::draft::Draft;

/// The files of `folder` that hold rules. Hidden files and folders within it are left out. Beside a
/// list of patterns, DOT files are left to that list.
pub(super) fn files_of(folder: &Path) -> Result<Vec<PathBuf>> {
    let failed = |error| Error::io(folder, error);
    let has_list = folder.join(pattern_list::FILE_NAME).is_file();
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let path = entry.map_err(failed)?.path();
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let is_model = match name.rsplit_once('.') {
            Some((_, "yaml" | "yml" | "json" | "aut")) => true,
            Some((_, "dot" | "gv")) => !has_list,
            _ => name == pattern_list::FILE_NAME,
        };
        if is_model && !name.starts_with('.') && !path.is_dir() {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The rules of all `files` of the folder of this `name`.
pub(super) fn catalogue(name: &str, files: Vec<Document>) -> Result<Document> {
    let mut draft = Draft::new(name);
    let mut members = Vec::new();
    for file in files {
        match file.content {
            Content::Joined(Joining::Catalogue, rules) => members.extend(rules),
            Content::Vocabulary => {}
            _ => {
                members.push(file);
                continue;
            }
        }
        for label in file.draft.labels() {
            draft.key_of(label.clone());
        }
    }
    if members.is_empty() {
        return Err(Error::Usage(format!(
            "{name} is a folder without rules; its .yaml, .json, .aut and .dot files would be read"
        )));
    }
    Ok(Document::joining(Joining::Catalogue, draft, members))
}
