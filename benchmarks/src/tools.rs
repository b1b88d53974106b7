//! The programs that are timed: how each is called, and how its answer is read.

use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;

use crate::case::{Answer, Case};
use crate::translate::{CIRCUIT, LEFT, RIGHT};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Tool {
    /// aiabmc with no flags
    Auto,
    /// aiabmc with --depth 20
    Depth20,
    Explicit,
    Varisat,
    Cadical,
    /// Determinize, then search the product
    Baseline,
    Ltscompare,
    /// ltscompare's weak trace preorder, on .aut files as they are
    LtscompareWeak,
    /// Mata's antichains, on NFAs as they are
    Mata,
    AbcPdr,
    AbcBmc3,
    Ric3Ic3,
    Ric3Bmc,
}

/// The programs that belong to this project.
pub struct Own {
    pub aiabmc: PathBuf,
    pub runner: PathBuf,
}

fn on_path(names: &[&str]) -> Option<PathBuf> {
    let path = std::env::var_os("PATH")?;
    std::env::split_paths(&path)
        .flat_map(|folder| names.iter().map(move |name| folder.join(name)))
        .find(|file| file.is_file())
}

impl Tool {
    pub fn name(self) -> String {
        self.to_possible_value()
            .map_or(String::new(), |value| value.get_name().into())
    }

    pub fn is_peer(self) -> bool {
        !matches!(
            self,
            Self::Auto
                | Self::Depth20
                | Self::Explicit
                | Self::Varisat
                | Self::Cadical
                | Self::Baseline
        )
    }

    pub fn needs_translation(self) -> bool {
        self.is_peer() && !matches!(self, Self::LtscompareWeak | Self::Mata)
    }

    /// A plain bounded checker can only run into the limit on a problem that refines.
    pub fn can_prove(self) -> bool {
        !matches!(self, Self::AbcBmc3 | Self::Ric3Bmc)
    }

    pub fn program(self, own: &Own) -> Option<PathBuf> {
        match self {
            Self::Auto | Self::Depth20 | Self::Explicit | Self::Varisat | Self::Cadical => {
                Some(own.aiabmc.clone())
            }
            Self::Baseline => Some(own.runner.clone()),
            Self::Ltscompare | Self::LtscompareWeak => on_path(&["ltscompare"]),
            Self::Mata => on_path(&["mata-incl"]),
            Self::AbcPdr | Self::AbcBmc3 => on_path(&["berkeley-abc", "abc"]),
            Self::Ric3Ic3 | Self::Ric3Bmc => on_path(&["rIC3", "ric3"]),
        }
    }

    /// `None` if the problem could not be translated into `folder`.
    pub fn command(self, own: &Own, case: &Case, folder: &Path) -> Option<Command> {
        let mut command = Command::new(self.program(own)?);
        let (arguments, needed): (&[&str], _) = match self {
            Self::Auto => (&[], None),
            Self::Depth20 => (&["--depth", "20"], None),
            Self::LtscompareWeak if is_plain_pair(case) => (&["-p", "weak-trace-ac"], None),
            Self::LtscompareWeak => return None,
            Self::Mata => {
                command.args(automata(case)?);
                return Some(command);
            }
            Self::Explicit => (&["--engine", "explicit"], None),
            Self::Varisat => (&["--engine", "bmc", "--solver", "varisat"], None),
            Self::Cadical => (&["--engine", "bmc", "--solver", "cadical"], None),
            Self::Baseline => (&["baseline", "--"], None),
            Self::Ltscompare => (&["-p", "trace-ac", LEFT, RIGHT], Some(RIGHT)),
            Self::AbcPdr => (&["-q", &format!("read {CIRCUIT}; pdr")], Some(CIRCUIT)),
            Self::AbcBmc3 => (&["-q", &format!("read {CIRCUIT}; bmc3")], Some(CIRCUIT)),
            Self::Ric3Ic3 => (&["-e", "ic3", CIRCUIT], Some(CIRCUIT)),
            Self::Ric3Bmc => (&["-e", "bmc", CIRCUIT], Some(CIRCUIT)),
        };
        command.args(arguments);
        match needed {
            Some(file) => folder
                .join(file)
                .is_file()
                .then(|| command.current_dir(folder))?,
            None => command.args(&case.flags).args(&case.files),
        };
        Some(command)
    }

    pub fn answer(self, output: &str) -> Option<Answer> {
        let number_after = |phrase: &str| {
            output
                .split_once(phrase)?
                .1
                .split([' ', '.'])
                .next()?
                .parse()
                .ok()
        };
        let has_line = |line: &str| {
            output
                .lines()
                .any(|own| own.trim().eq_ignore_ascii_case(line))
        };
        let starts_line = |word: &str| output.lines().any(|line| line.starts_with(word));
        let (refines, violation, length) = match self {
            Self::Ltscompare | Self::LtscompareWeak | Self::Mata => {
                (has_line("true"), has_line("false"), None)
            }
            // The counterexamples of IC3 need not be shortest ones.
            Self::AbcPdr => (
                output.contains("Property proved"),
                output.contains("was asserted in frame"),
                None,
            ),
            Self::AbcBmc3 => (
                false,
                output.contains("was asserted in frame"),
                number_after("was asserted in frame "),
            ),
            Self::Ric3Ic3 | Self::Ric3Bmc => {
                (has_line("result: safe"), has_line("result: unsafe"), None)
            }
            _ => (
                starts_line("refines"),
                starts_line("violation"),
                number_after("counterexample has "),
            ),
        };
        refines
            .then_some(Answer::Refines)
            .or(violation.then_some(Answer::Violation(length)))
    }
}

/// Whether the case is two `.aut` files, read without flags.
fn is_plain_pair(case: &Case) -> bool {
    let is_aut = |file: &PathBuf| file.extension().is_some_and(|extension| extension == "aut");
    case.flags.is_empty() && case.files.len() == 2 && case.files.iter().all(is_aut)
}

/// The NFAs of a case from nfa-bench: those to intersect, then the one that must include them.
fn automata(case: &Case) -> Option<Vec<PathBuf>> {
    let beside = |name: String| case.files[0].with_file_name(name);
    match case.family() {
        "armc" => Some(case.files.clone()),
        "boolean" => {
            let lefts = (0..).map(|index| beside(format!("left{index}.aut")));
            let lefts = lefts.take_while(|file| file.is_file());
            Some(lefts.chain([beside("right.aut".into())]).collect())
        }
        _ => None,
    }
}
