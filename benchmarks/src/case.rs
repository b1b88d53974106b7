//! A problem to time, and the table that lists such problems.

use std::path::{Path, PathBuf};

use aiabmc::{Loader, Model};
use anyhow::{Context, Result, bail};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Refines,
    /// With the length of a shortest counterexample, if that is known.
    Violation(Option<usize>),
}

impl Answer {
    pub fn contradicts(self, other: Self) -> bool {
        match (self, other) {
            (Self::Violation(one), Self::Violation(other)) => {
                one.zip(other).is_some_and(|(one, other)| one != other)
            }
            _ => self != other,
        }
    }
}

#[derive(Clone)]
pub struct Case {
    /// `family/problem`
    pub name: String,
    pub expected: Option<Answer>,
    pub flags: Vec<String>,
    /// The implementation, then the specifications.
    pub files: Vec<PathBuf>,
}

impl Case {
    pub fn family(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }

    /// Whether its name has one of these `starts`, if any are given.
    pub fn is_among(&self, starts: &[String]) -> bool {
        starts.is_empty() || starts.iter().any(|start| self.name.starts_with(start))
    }

    pub fn load(&self) -> Result<Vec<Model>> {
        Ok(self.loader()?.load()?.models)
    }

    pub fn loader(&self) -> Result<Loader> {
        let mut loader = self.files.iter().fold(Loader::new(), Loader::file);
        let mut flags = self.flags.iter();
        while let Some(flag) = flags.next() {
            let mut value = || {
                flags
                    .next()
                    .with_context(|| format!("{flag} needs a value"))
            };
            loader = match flag.as_str() {
                "--quiescence" => loader.quiescence(true),
                "--split-outputs" => loader.split_outputs(value()?),
                "--empty-output" => loader.empty_output(value()?),
                "--inputs" => loader.inputs(value()?),
                "--hide" => loader.hide(value()?),
                "--set" => {
                    let (name, value) =
                        value()?.split_once('=').context("--set needs NAME=VALUE")?;
                    loader.set(name, value)
                }
                other => bail!("{other} is no flag for reading models"),
            };
        }
        Ok(loader)
    }
}

/// Reads the columns name, verdict, length, flags, impl and specs. Paths are relative to the table.
pub fn read_table(path: &Path) -> Result<Vec<Case>> {
    let text = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let case = |(index, line): (usize, &str)| {
        let [name, verdict, length, flags, implementation, specifications] =
            line.split('\t').collect::<Vec<_>>()[..]
        else {
            bail!("{}:{}: expected six columns", path.display(), index + 1);
        };
        let expected = match verdict {
            "refines" => Some(Answer::Refines),
            "violation" => Some(Answer::Violation(length.parse().ok())),
            _ => None,
        };
        let files = [implementation]
            .into_iter()
            .chain(specifications.split_whitespace())
            .map(|file| folder.join(file))
            .collect();
        Ok(Case {
            name: name.into(),
            expected,
            flags: flags.split_whitespace().map(String::from).collect(),
            files,
        })
    };
    text.lines()
        .enumerate()
        .skip(1)
        .filter(|(_, line)| !line.trim().is_empty())
        .map(case)
        .collect()
}
