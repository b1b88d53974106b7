//! What one file holds: an automaton, several rules, or only names for others to use.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::error::Result;
use crate::format::parse::label_groups::Group;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::parsed::{ParsedLabel, ParsedModel};
use crate::model::{Composition, CompositionKind, Model};

pub(crate) enum Content {
    /// The parsed model has the states.
    Automaton,
    /// Labels and groups only.
    Declarations,
    Joined(CompositionKind, Vec<ParsedFile>),
}

/// A file, or one rule of it, before the alphabet of the run is known.
pub(crate) struct ParsedFile {
    /// Without states of its own, it still has the metadata and the declared labels.
    pub(crate) parsed: ParsedModel,
    pub(crate) content: Content,
    pub(crate) groups: Vec<(String, Group)>,
}

impl From<ParsedModel> for ParsedFile {
    fn from(parsed: ParsedModel) -> Self {
        Self {
            parsed,
            content: Content::Automaton,
            groups: Vec::new(),
        }
    }
}

impl ParsedFile {
    /// The `rules` of a catalogue, under the metadata of `head`.
    pub(crate) fn catalogue(head: ParsedModel, rules: Vec<Self>) -> Self {
        Self {
            content: Content::Joined(CompositionKind::Catalogue, rules),
            ..head.into()
        }
    }

    /// The `instances` of a rule with parameters, under the metadata of `head`.
    pub(crate) fn instances(head: ParsedModel, instances: Vec<Self>) -> Self {
        Self {
            content: Content::Joined(CompositionKind::Instances, instances),
            ..head.into()
        }
    }

    fn members(&self) -> &[ParsedFile] {
        match &self.content {
            Content::Joined(_, members) => members,
            _ => &[],
        }
    }

    /// Its own parsed model, and those of all below it.
    pub(crate) fn parsed_models(&self) -> Vec<&ParsedModel> {
        let below = self.members().iter().flat_map(Self::parsed_models);
        [&self.parsed].into_iter().chain(below).collect()
    }

    /// The parsed models whose conjunction it is.
    pub(crate) fn automata(&self) -> Vec<&ParsedModel> {
        match self.content {
            Content::Automaton => vec![&self.parsed],
            _ => self.members().iter().flat_map(Self::automata).collect(),
        }
    }

    /// Makes the model. `meaning` gives a label's place in `alphabet`, or `None` if it is internal.
    pub(crate) fn resolve(
        self,
        alphabet: &Arc<Alphabet>,
        meaning: &impl Fn(&ParsedLabel) -> Option<Label>,
    ) -> Result<Model> {
        let meanings: Vec<_> = self.parsed.labels().iter().map(meaning).collect();
        let Content::Joined(kind, members) = self.content else {
            return self.parsed.resolve(alphabet, &meanings);
        };
        let resolve = |member: Self| member.resolve(alphabet, meaning);
        let models: Arc<[Model]> = members.into_iter().map(resolve).collect::<Result<_>>()?;
        let of_members = models.iter().flat_map(|model| &model.own_labels);
        let named: BTreeSet<_> = meanings.iter().flatten().chain(of_members).collect();
        let own_labels = named.into_iter().copied().collect();
        let joined = Model::compose(alphabet, self.parsed.metadata, Composition { kind, models });
        Ok(Model {
            own_labels,
            ..joined
        })
    }
}
