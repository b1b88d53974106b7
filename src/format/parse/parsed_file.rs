//! What one file holds: an automaton, several rules, or only names for others to use.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use crate::data::form::Form;
use crate::data::model::DataModel;
use crate::data::signature::Signature;
use crate::data::typing::definitions::Definitions;
use crate::error::Result;
use crate::format::parse::label_groups::Group;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::model_error::Origin;
use crate::model::parsed::{ParsedLabel, ParsedModel};
use crate::model::projection::Projection;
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
    /// If the file has data.
    pub(crate) definitions: Option<Definitions>,
    /// If it is an automaton or a system with data. `parsed` has no states until that is expanded.
    pub(crate) symbolic: Option<Symbolic>,
    pub(crate) form: Form,
}

/// A model with data, and all that its expansion needs.
pub(crate) struct Symbolic {
    pub(crate) model: Arc<DataModel>,
    /// By the places that its targets give them.
    pub(crate) imports: Vec<UsedImport>,
    pub(crate) projection: Projection,
    /// For a file that several others import.
    pub(super) expansion: OnceCell<ParsedModel>,
}

/// An import that can stand in a configuration.
pub(crate) struct UsedImport {
    pub(crate) name: String,
    pub(crate) file: Rc<ParsedFile>,
    pub(crate) origin: Arc<Origin>,
    /// Whether it does.
    pub(crate) is_used: bool,
}

impl Symbolic {
    pub(crate) fn new(
        model: Arc<DataModel>,
        imports: Vec<UsedImport>,
        projection: Projection,
    ) -> Self {
        Self {
            model,
            imports,
            projection,
            expansion: OnceCell::new(),
        }
    }

    /// Whether it has only what a process may have.
    pub(crate) fn has_only_steps(&self) -> bool {
        self.model.has_only_steps() && self.projection.sees_everything()
    }
}

impl From<ParsedModel> for ParsedFile {
    fn from(parsed: ParsedModel) -> Self {
        Self {
            parsed,
            content: Content::Automaton,
            groups: Vec::new(),
            definitions: None,
            symbolic: None,
            form: Form::Plain,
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

    /// Whether it is one automaton, and no formula.
    pub(crate) fn is_written_automaton(&self) -> bool {
        matches!(self.content, Content::Automaton) && self.parsed.metadata.formula.is_none()
    }

    /// Its own parsed model, and those of all below it.
    pub(crate) fn parsed_models(&self) -> Vec<&ParsedModel> {
        let below = self.members().iter().flat_map(Self::parsed_models);
        [&self.parsed].into_iter().chain(below).collect()
    }

    /// Calls `change` on each of [`Self::parsed_models`].
    pub(crate) fn change_models(&mut self, change: &mut impl FnMut(&mut ParsedModel)) {
        change(&mut self.parsed);
        if let Content::Joined(_, members) = &mut self.content {
            members
                .iter_mut()
                .for_each(|member| member.change_models(change));
        }
    }

    /// The automata whose conjunction it is, in the order of [`Model::leaves`].
    pub(crate) fn leaves(&self) -> Vec<&Self> {
        match self.content {
            Content::Automaton => vec![self],
            _ => self.members().iter().flat_map(Self::leaves).collect(),
        }
    }

    /// The form of each of its leaves.
    pub(crate) fn forms(&self) -> Vec<Form> {
        self.leaves().iter().map(|leaf| leaf.form.clone()).collect()
    }

    /// The labels that it declares, imports, or takes over from the files of its processes.
    pub(crate) fn signatures(&self) -> &[Signature] {
        let of_model = self.symbolic.as_ref().map(|own| &own.model.signatures[..]);
        of_model
            .or(self.definitions.as_ref().map(|own| &own.signatures[..]))
            .unwrap_or_default()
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
