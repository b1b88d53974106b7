//! Gives the labels of a run their directions, and so makes its alphabet.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::shown;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label};
use crate::model::name_regex::Regex;
use crate::model::parsed::{ParsedLabel, ParsedModel};

/// The regular expression of `--inputs` or `--hide`.
pub(super) struct LabelFilter {
    flag: &'static str,
    regex: Regex,
    /// The expression with the anchors that it is matched with.
    reading: String,
    has_matched: bool,
}

impl LabelFilter {
    /// The filter for the value of `flag`, if that is given.
    pub(super) fn new(flag: &'static str, value: &Option<String>) -> Result<Option<Self>> {
        let Some(text) = value else { return Ok(None) };
        let malformed = |error| Error::Usage(format!("{flag} is no regular expression: {error}"));
        // Unanchored, `a|b` would also make an input of `tea`.
        let (regex, reading) = if text.starts_with('^') || text.ends_with('$') {
            (Regex::anywhere(text), text.clone())
        } else {
            (Regex::whole(text), format!("^(?:{text})$"))
        };
        Ok(Some(Self {
            flag,
            regex: regex.map_err(malformed)?,
            reading,
            has_matched: false,
        }))
    }

    fn matches(filter: &mut Option<Self>, name: &str) -> bool {
        let matching = filter.as_mut().filter(|filter| filter.regex.is_match(name));
        matching.map(|filter| filter.has_matched = true).is_some()
    }
}

/// What the labels of one file stand for, where their spelling does not settle it. `None` is internal.
#[derive(Default)]
pub(super) struct LabelMap(HashMap<ParsedLabel, Option<Label>>);

impl LabelMap {
    /// Makes the model of the file over `alphabet`.
    pub(super) fn resolve(&self, file: ParsedFile, alphabet: &Arc<Alphabet>) -> Result<Model> {
        file.resolve(alphabet, &|label| match self.0.get(label) {
            Some(&meaning) => meaning,
            None => alphabet.find(label.direction?, &label.name),
        })
    }
}

/// Gives every label of the run its direction.
pub(super) struct DirectionResolver<'a> {
    alphabet: Alphabet,
    /// The direction that files give a name; `None` where they give it both.
    marked: HashMap<&'a str, Option<Direction>>,
    inputs: Option<LabelFilter>,
    hide: Option<LabelFilter>,
    assumed_outputs: BTreeSet<&'a str>,
}

impl<'a> DirectionResolver<'a> {
    pub(super) fn new(
        parsed_models: &[&'a ParsedModel],
        inputs: Option<LabelFilter>,
        hide: Option<LabelFilter>,
    ) -> Self {
        let mut marked = HashMap::default();
        let labels = parsed_models.iter().flat_map(|parsed| parsed.labels());
        for label in labels.filter(|label| label.direction.is_some()) {
            let known = marked.entry(label.name.as_str()).or_insert(label.direction);
            *known = known.filter(|_| *known == label.direction);
        }
        Self {
            alphabet: Alphabet::default(),
            marked,
            inputs,
            hide,
            assumed_outputs: BTreeSet::new(),
        }
    }

    /// Gives the labels of one file their places in the alphabet.
    pub(super) fn add(&mut self, file: &'a ParsedFile) -> Result<LabelMap> {
        let mut label_map = LabelMap::default();
        for parsed in file.parsed_models() {
            for label in parsed.labels() {
                let direction = self.direction(parsed, label)?;
                let meaning = direction.map(|direction| self.alphabet.add(direction, &label.name));
                if label.hideable || label.direction.is_none() {
                    label_map.0.insert(label.clone(), meaning);
                }
            }
        }
        Ok(label_map)
    }

    /// None for a label that is internal.
    fn direction(
        &mut self,
        parsed: &ParsedModel,
        label: &'a ParsedLabel,
    ) -> Result<Option<Direction>> {
        let (file, name) = (&parsed.metadata.source, label.name.as_str());
        if label.hideable && LabelFilter::matches(&mut self.hide, name) {
            if parsed.forbids_hiding {
                return Err(Error::Usage(format!(
                    "{file}: --hide would make {} an internal step of a model with a conjunction, or of an .aut file with a wildcard for inputs",
                    shown(name)
                )));
            }
            return Ok(None);
        }
        Ok(match (label.direction, self.marked.get(name)) {
            (Some(direction), _) => Some(direction),
            _ if name == DELTA => Some(Direction::Output),
            _ if LabelFilter::matches(&mut self.inputs, name) => Some(Direction::Input),
            (_, Some(&Some(direction))) => Some(direction),
            (_, Some(None)) if self.inputs.is_none() => {
                return Err(Error::Usage(format!(
                    "{file}: the unmarked label {} is both an input and an output elsewhere; mark it, or use --inputs",
                    shown(name)
                )));
            }
            (_, None) if name == "i" && !parsed.forbids_hiding => None,
            _ => {
                self.assumed_outputs.insert(name);
                Some(Direction::Output)
            }
        })
    }

    /// The alphabet. Warns of directions that were assumed, and of filters that did nothing.
    pub(super) fn finish(self, warnings: &mut Vec<String>) -> Alphabet {
        if let count @ 1.. = self.assumed_outputs.len() {
            let first = self.assumed_outputs.into_iter().take(5).map(shown);
            let mut listed = Vec::from_iter(first).join(", ");
            if count > 5 {
                listed += &format!(" and {} more", count - 5);
            }
            warnings.push(format!(
                "unmarked labels are taken for outputs: {listed}; --inputs REGEX names the inputs"
            ));
        }
        let filters = self.inputs.into_iter().chain(self.hide);
        for LabelFilter { flag, reading, .. } in filters.filter(|filter| !filter.has_matched) {
            let problem = "matches no label of an .aut file or a DOT automaton";
            warnings.push(format!("{flag} {problem} (it is read as `{reading}`)"));
        }
        self.alphabet
    }
}
