//! Gives the labels of a run their directions, and so makes its alphabet.

use ahash::AHashMap;
use regex_lite::Regex;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label};
use crate::model::parsed::{ParsedLabel, ParsedModel};

pub(super) struct Pattern {
    flag: &'static str,
    regex: Regex,
    used: bool,
}

impl Pattern {
    pub(super) fn new(flag: &'static str, regex: &str) -> Result<Self> {
        let compile = |regex: &str| {
            Regex::new(regex)
                .map_err(|error| Error::Usage(format!("{flag} is no regular expression: {error}")))
        };
        let as_given = compile(regex)?;
        // Unanchored, `a|b` would also make an input of `tea`.
        let anchored = regex.starts_with('^') || regex.ends_with('$');
        Ok(Self {
            flag,
            regex: if anchored {
                as_given
            } else {
                compile(&format!("^(?:{regex})$"))?
            },
            used: false,
        })
    }

    fn matches(pattern: &mut Option<Self>, name: &str) -> bool {
        pattern.as_mut().is_some_and(|pattern| {
            let matches = pattern.regex.is_match(name);
            pattern.used |= matches;
            matches
        })
    }
}

/// What the labels of one file stand for, where their spelling does not settle it.
#[derive(Clone, Default)]
pub(super) struct Meanings(AHashMap<ParsedLabel, Option<Label>>);

impl Meanings {
    /// None for a label that is internal.
    pub(super) fn of(&self, label: &ParsedLabel, alphabet: &Alphabet) -> Option<Label> {
        match self.0.get(label) {
            Some(&meaning) => meaning,
            None => alphabet.find(label.direction?, &label.name),
        }
    }
}

/// Gives every label of the run its direction.
pub(super) struct Naming<'a> {
    alphabet: Alphabet,
    /// The direction that files give a name; `None` where they give it both.
    marked: AHashMap<&'a str, Option<Direction>>,
    inputs: Option<Pattern>,
    hide: Option<Pattern>,
    assumed_outputs: Vec<&'a str>,
}

impl<'a> Naming<'a> {
    pub(super) fn new(
        parsed_models: &[&'a ParsedModel],
        inputs: Option<Pattern>,
        hide: Option<Pattern>,
    ) -> Self {
        let mut marked = AHashMap::new();
        for label in parsed_models
            .iter()
            .flat_map(|parsed| parsed.labels())
            .filter(|label| label.direction.is_some())
        {
            let known = marked.entry(label.name.as_str()).or_insert(label.direction);
            *known = known.filter(|_| *known == label.direction);
        }
        Self {
            alphabet: Alphabet::default(),
            marked,
            inputs,
            hide,
            assumed_outputs: Vec::new(),
        }
    }

    /// Gives the labels of `parsed` their places in the alphabet, and notes those in `meanings`.
    pub(super) fn add(&mut self, parsed: &'a ParsedModel, meanings: &mut Meanings) -> Result<()> {
        for label in parsed.labels() {
            let direction = self.direction(parsed, label)?;
            let meaning = direction.map(|direction| self.alphabet.add(direction, &label.name));
            if label.hideable || label.direction.is_none() {
                meanings.0.insert(label.clone(), meaning);
            }
        }
        Ok(())
    }

    fn direction(
        &mut self,
        parsed: &ParsedModel,
        label: &'a ParsedLabel,
    ) -> Result<Option<Direction>> {
        let name = label.name.as_str();
        if label.hideable && Pattern::matches(&mut self.hide, name) {
            if parsed.forbids_hiding {
                let message = format!(
                    "--hide would make {} an internal step of a model with a conjunction, or of an .aut file with a wildcard for inputs",
                    shown(name)
                );
                return Err(Error::Usage(format!(
                    "{}: {message}",
                    parsed.metadata.source
                )));
            }
            return Ok(None);
        }
        Ok(match (label.direction, self.marked.get(name)) {
            (Some(direction), _) => Some(direction),
            _ if name == DELTA => Some(Direction::Output),
            _ if Pattern::matches(&mut self.inputs, name) => Some(Direction::Input),
            (_, Some(&Some(direction))) => Some(direction),
            (_, Some(None)) if self.inputs.is_none() => {
                return Err(Error::Usage(format!(
                    "{}: the unmarked label {} is both an input and an output elsewhere; mark it, or use --inputs",
                    parsed.metadata.source,
                    shown(name)
                )));
            }
            (_, None) if name == "i" && !parsed.forbids_hiding => None,
            _ => {
                self.assumed_outputs.push(name);
                Some(Direction::Output)
            }
        })
    }

    pub(super) fn finish(mut self, warnings: &mut Vec<String>) -> Alphabet {
        self.assumed_outputs.sort_unstable();
        self.assumed_outputs.dedup();
        if let count @ 1.. = self.assumed_outputs.len() {
            let first: Vec<_> = self
                .assumed_outputs
                .iter()
                .take(5)
                .map(|name| shown(name))
                .collect();
            let more = if count > 5 {
                format!(" and {} more", count - 5)
            } else {
                String::new()
            };
            warnings.push(format!(
                "unmarked labels are taken for outputs: {}{more}; --inputs REGEX names the inputs",
                first.join(", ")
            ));
        }
        for pattern in [self.inputs, self.hide]
            .into_iter()
            .flatten()
            .filter(|pattern| !pattern.used)
        {
            warnings.push(format!(
                "{} matches no label of an .aut file or a DOT automaton (it is read as `{}`)",
                pattern.flag, pattern.regex
            ));
        }
        self.alphabet
    }
}
