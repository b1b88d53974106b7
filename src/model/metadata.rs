//! Where a model and its parts come from, and what they are called.

use std::sync::Arc;

use crate::model::formula::CompiledFormula;
use crate::model::mistake::{Design, Mistake, Spelling};

/// Gravest first.
pub(crate) const SEVERITIES: [&str; 4] = ["critical", "high", "medium", "low"];

/// What a file says about itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Metadata {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) source: String,
    /// The same for every path to one file.
    pub(crate) identity: std::path::PathBuf,
    /// Whether it is one rule of a file that may have more.
    pub(crate) is_in_catalogue: bool,
    /// The values of its parameters, as in `c=A`.
    pub(crate) instance: Option<String>,
    pub(crate) severity: Option<String>,
    /// Its own file, where its catalogue has another rule of its name.
    pub(crate) own_file: Option<String>,
    /// SMBugFinder's mark for a pattern that covers many faults at once.
    pub(crate) is_general: bool,
    /// What its states were compiled from.
    pub(crate) formula: Option<Arc<CompiledFormula>>,
    /// Whether it is a pattern with registers whose values no `patternLanguage` gives. It is read as ⊤.
    pub(crate) has_registers: bool,
    /// Whether its file marks directions with Lattest's `_i` and `_o`.
    pub(crate) has_suffixes: bool,
    /// Whether its file lists labels with values one by one, as a written one does.
    pub(crate) labels_have_values: bool,
    /// Whether one of its processes is a Mealy or Moore machine.
    pub(crate) has_machine: bool,
    /// Whether it is a tester, whose inputs and outputs are those of a system swapped.
    pub(crate) is_tester: bool,
    /// The patterns of its groups that match no label of the run.
    pub(crate) idle_patterns: Vec<String>,
    pub(crate) mistakes: Vec<Mistake>,
    pub(crate) spelling: Spelling,
    /// If it is a model with data.
    pub(crate) design: Option<Arc<Design>>,
}

impl Metadata {
    /// For something that is known only by the name of its file.
    pub(crate) fn of_source(source: impl Into<String>) -> Self {
        Self {
            source: source.into(),
            ..Self::default()
        }
    }

    /// The metadata of one rule of this catalogue.
    pub(crate) fn of_rule(&self, name: &str, description: Option<String>) -> Self {
        let identity = self.identity.join(format!("rule {name}"));
        Self {
            name: Some(name.into()),
            description,
            identity,
            is_in_catalogue: true,
            ..Self::of_source(&self.source)
        }
    }

    /// How a sentence refers to it.
    pub(crate) fn reference(&self) -> String {
        if self.is_in_catalogue || self.instance.is_some() {
            self.citation()
        } else {
            self.source.clone()
        }
    }

    /// Its name and its file.
    pub(crate) fn citation(&self) -> String {
        format!("{} ({})", self.full_title(), self.source)
    }

    /// The title, with what tells it from others of that title.
    pub(crate) fn full_title(&self) -> String {
        match self.instance.as_ref().or(self.own_file.as_ref()) {
            Some(detail) => format!("{} [{detail}]", self.title()),
            None => self.title().into(),
        }
    }

    /// What stands before the names of its states, beside those of other rules.
    pub(crate) fn prefix(&self) -> String {
        let name = if self.is_in_catalogue {
            self.title()
        } else {
            self.stem()
        };
        match &self.instance {
            Some(instance) => format!("{name}[{instance}]"),
            None => name.into(),
        }
    }

    /// Orders rules by their severity, gravest first.
    pub(crate) fn severity_rank(&self) -> usize {
        let severity = self.severity.as_deref().unwrap_or("");
        let word = severity.trim_matches(|character: char| !character.is_alphanumeric());
        let is_it = |known: &&str| known.eq_ignore_ascii_case(word);
        let rank = SEVERITIES.iter().position(is_it);
        rank.unwrap_or(SEVERITIES.len())
    }

    /// The metadata of an automaton that was made from this one's, and has other states.
    pub(crate) fn derived(&self) -> Self {
        Self {
            formula: None,
            ..self.clone()
        }
    }

    /// The file's name without folder and extension.
    fn stem(&self) -> &str {
        let stem = std::path::Path::new(&self.source).file_stem();
        stem.and_then(|stem| stem.to_str()).unwrap_or(&self.source)
    }

    /// The name, or else the file's name without folder and extension.
    pub(crate) fn title(&self) -> &str {
        self.name.as_deref().unwrap_or_else(|| self.stem())
    }
}

/// A file that a model imports or was composed of, with the states that it brought.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) metadata: Metadata,
    pub(crate) states: std::ops::Range<usize>,
}

impl Part {
    /// The same part, once the `image` of each number has become that of its state.
    pub(super) fn with_states(&self, image: impl Fn(usize) -> usize) -> Self {
        Self {
            metadata: self.metadata.clone(),
            states: image(self.states.start)..image(self.states.end),
        }
    }
}
