//! A folder as one catalogue: its model files, by name.

use std::path::Path;

use crate::error::{Error, Result};
use crate::format::csv::header::has_header;
use crate::format::load::detect_format::InputFormat;
use crate::format::output::files_read::Inputs;
use crate::format::parse::parsed_file::{Content, ParsedFile};
use crate::format::parse::source::{Source, extension};
use crate::format::parse::unsupported_formats;
use crate::format::smbugfinder::pattern_list;
use crate::format::state_diagram::{markdown, mermaid, plantuml};
use crate::model::CompositionKind;
use crate::model::parsed::ParsedModel;

const NOT_ALONE: &str =
    "beside YAML, .aut or DOT, a diagram or a table is a rule only if it is given by name";

/// The files of a folder that hold rules.
#[derive(Debug)]
pub(super) struct Folder {
    pub(super) name: String,
    pub(super) files: Vec<Source>,
    /// One for each file that is left out, though it may have been meant as a rule.
    pub(super) warnings: Vec<String>,
}

/// What becomes of a file in a folder.
#[derive(PartialEq)]
enum Choice {
    Read,
    /// A diagram or a table. Beside YAML, `.aut` or DOT it may be their documentation.
    ReadIfAlone,
    Skip,
    /// It is left out, for this reason.
    Mention(String),
}

impl Folder {
    /// Reads the files of `folder` that hold rules, and notes them in `read`. Hidden files and folders
    /// within it are left out. Beside a list of patterns, DOT files are left to that list.
    pub(super) fn read(folder: &Path, read: &Inputs) -> Result<Self> {
        let failed = |error| Error::io(folder, error);
        let has_list = folder.join(pattern_list::FILE_NAME).is_file();
        let mut paths = Vec::new();
        for entry in std::fs::read_dir(folder).map_err(failed)? {
            paths.push(entry.map_err(failed)?.path());
        }
        paths.sort();
        let choices: Vec<_> = paths.iter().map(|path| choose(path, has_list)).collect();
        let mut all = paths.iter().zip(&choices);
        let has_models =
            all.any(|(path, choice)| *choice == Choice::Read && extension(path) != "ltl");
        let (mut chosen, mut warnings) = (Vec::new(), Vec::new());
        for (path, choice) in paths.iter().zip(&choices) {
            let mut leave_out =
                |why| warnings.push(format!("{} is left out: {why}", path.display()));
            match choice {
                Choice::ReadIfAlone if has_models => leave_out(NOT_ALONE),
                Choice::Read | Choice::ReadIfAlone => chosen.push(path.as_path()),
                Choice::Skip => {}
                Choice::Mention(reason) => leave_out(reason),
            }
        }
        chosen.iter().for_each(|path| read.add(path));
        let files = chosen.into_iter().map(Source::read);
        Ok(Self {
            name: folder.display().to_string(),
            files: files.collect::<Result<_>>()?,
            warnings,
        })
    }

    /// The rules of its `files`, once they are parsed.
    pub(super) fn catalogue(&self, files: Vec<ParsedFile>) -> Result<ParsedFile> {
        let name = &self.name;
        let mut parsed = ParsedModel::new(name);
        let mut members = Vec::new();
        for file in files {
            match file.content {
                Content::Joined(CompositionKind::Catalogue, rules) => members.extend(rules),
                Content::Declarations => {}
                _ => {
                    members.push(file);
                    continue;
                }
            }
            for label in file.parsed.labels() {
                parsed.key_of(label.clone());
            }
        }
        if members.is_empty() {
            return Err(Error::Usage(format!(
                "{name} is a folder without rules; its .yaml, .json, .aut, .dot, .ltl, .mmd, .puml and .csv files would be read"
            )));
        }
        Ok(ParsedFile::catalogue(parsed, members))
    }
}

fn choose(path: &Path, has_list: bool) -> Choice {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    match InputFormat::of_extension(&extension(path)) {
        _ if name.starts_with('.') || path.is_dir() => Choice::Skip,
        _ if name.to_lowercase() == pattern_list::FILE_NAME => Choice::Read,
        None => Choice::Skip,
        Some(InputFormat::Dot) if has_list => Choice::Skip,
        Some(InputFormat::Yaml | InputFormat::Aut | InputFormat::Dot | InputFormat::Ltl) => {
            Choice::Read
        }
        Some(format) => choose_by_content(path, format),
    }
}

/// For the formats in which people also keep notes and results beside their rules.
fn choose_by_content(path: &Path, format: InputFormat) -> Choice {
    // A pipe would block.
    let source = path.is_file().then(|| Source::read(path).ok()).flatten();
    let text = source.as_ref().map_or("", |source| &source.text);
    let mention = |reason: &str| Choice::Mention(reason.into());
    match format {
        InputFormat::Unsupported(format) => Choice::Mention(format.message()),
        InputFormat::Markdown if markdown::has_state_diagram(text) => {
            mention("the diagram in a Markdown file is a rule only if the file is given by name")
        }
        InputFormat::PatternList if text.contains("<bugPatterns") => {
            mention("of a folder's lists of patterns only patterns.xml is read")
        }
        InputFormat::PatternList => match unsupported_formats::of_structure(text) {
            Some(format) => Choice::Mention(format.message()),
            None => Choice::Skip,
        },
        InputFormat::Markdown => Choice::Skip,
        InputFormat::Mermaid if mermaid::starts(text) && !mermaid::is_state_diagram(text) => {
            mention("it is no state diagram")
        }
        InputFormat::PlantUml if source.is_some() && !plantuml::is_state_diagram(text) => {
            mention("it is no state diagram")
        }
        InputFormat::Csv if !has_header(text) => {
            mention("it has no header like `state,input,output,next`")
        }
        _ => Choice::ReadIfAlone,
    }
}
