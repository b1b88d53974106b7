//! What one file holds: an automaton, several rules, or only names for others to use.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::error::Result;
use crate::format::parse::label_groups::Group;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::parsed::{Draft, DraftLabel};
use crate::model::{Joining, Members, Model};

pub(crate) enum Content {
    /// The draft has the states.
    Automaton,
    /// Labels and groups only.
    Vocabulary,
    Joined(Joining, Vec<Document>),
}

pub(crate) struct Document {
    /// Without states of its own, it still has the metadata and the declared labels.
    pub(crate) draft: Draft,
    pub(crate) content: Content,
    pub(crate) groups: Vec<(String, Group)>,
}

impl From<Draft> for Document {
    fn from(draft: Draft) -> Self {
        Self {
            draft,
            content: Content::Automaton,
            groups: Vec::new(),
        }
    }
}

impl Document {
    /// `members` under the metadata of `draft`.
    pub(crate) fn joining(kind: Joining, draft: Draft, members: Vec<Document>) -> Self {
        Self {
            content: Content::Joined(kind, members),
            ..draft.into()
        }
    }

    fn members(&self) -> &[Document] {
        match &self.content {
            Content::Joined(_, members) => members,
            _ => &[],
        }
    }

    /// Its own draft, and those of all below it.
    pub(crate) fn drafts(&self) -> Vec<&Draft> {
        let below = self.members().iter().flat_map(Document::drafts);
        [&self.draft].into_iter().chain(below).collect()
    }

    /// The drafts whose conjunction it is.
    pub(crate) fn automata(&self) -> Vec<&Draft> {
        match self.content {
            Content::Automaton => vec![&self.draft],
            _ => self.members().iter().flat_map(Document::automata).collect(),
        }
    }

    /// Makes the model. `meaning` gives a label's place in `alphabet`, or `None` if it is internal.
    pub(crate) fn resolve(
        self,
        alphabet: &Arc<Alphabet>,
        meaning: &impl Fn(&DraftLabel) -> Option<Label>,
    ) -> Result<Model> {
        let meanings: Vec<_> = self.draft.labels().iter().map(meaning).collect();
        let Content::Joined(kind, members) = self.content else {
            return self.draft.resolve(alphabet, &meanings);
        };
        let models = members
            .into_iter()
            .map(|member| member.resolve(alphabet, meaning));
        let models = models.collect::<Result<Arc<[Model]>>>()?;
        let of_members = models.iter().flat_map(|model| &model.own_labels);
        let named: BTreeSet<_> = meanings
            .iter()
            .flatten()
            .chain(of_members)
            .copied()
            .collect();
        let joined = Model::of_members(alphabet, self.draft.metadata, Members { kind, models });
        Ok(Model {
            own_labels: named.into_iter().collect(),
            ..joined
        })
    }
}
