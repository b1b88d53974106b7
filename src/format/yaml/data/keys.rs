//! What the keys of a state with data are taken on: labels, groups, wildcards and `tau`.

use crate::data::expression::Expression;
use crate::data::model::{Rank, Trigger, find_action};
use crate::data::signature::{Role, Signature, spell_value};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::key::{self, KeySyntax};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::Scope;
use crate::format::parse::label_groups::{Group, Member};
use crate::format::yaml::data::label_values::LabelValues;
use crate::format::yaml::data::signatures::Signatures;
use crate::format::yaml::declarations::Entry;
use crate::format::yaml::name_resolution::RuleScope;
use crate::logic::syntax::scope::{Scope as _, SyntaxError};
use crate::model::alphabet::{DELTA, Direction, LabelName};
use crate::model::names::is_in_word;

/// One trigger of a key. A group and `other` have several.
pub(super) struct Taken {
    pub(super) trigger: Trigger,
    pub(super) rank: Rank,
    pub(super) arguments: Vec<Option<Expression>>,
}

pub(super) struct Key {
    pub(super) taken: Vec<Taken>,
    pub(super) guard: Option<Expression>,
    pub(super) has_output_pattern: bool,
}

pub(super) struct KeyReader<'a> {
    pub(super) names: RuleScope<'a>,
    pub(super) definitions: &'a Definitions,
    pub(super) signatures: Signatures,
}

impl KeyReader<'_> {
    /// Reads the key `text`, and binds its names in `scope`.
    pub(super) fn read(&mut self, text: &str, scope: &mut Scope<'_>) -> Parsed<Key> {
        let syntax = key::parse(text, |head| self.has_arguments(head, text))?;
        let unlabelled = |trigger, rank| Taken {
            trigger,
            rank,
            arguments: Vec::new(),
        };
        let wildcard = |direction| unlabelled(Trigger::Other(direction), Rank::OneDirection);
        let is_bare = syntax.arguments.is_none();
        let mut has_output_pattern = false;
        let taken = match (syntax.head, self.names.declared.entry(syntax.head)) {
            ("tau", _) if is_bare => vec![unlabelled(Trigger::Tau, Rank::Own)],
            ("other_input", _) if is_bare => vec![wildcard(Direction::Input)],
            ("other_output", _) if is_bare => vec![wildcard(Direction::Output)],
            ("other", _) if is_bare => Direction::BOTH
                .map(|own| unlabelled(Trigger::Other(own), Rank::BothDirections))
                .into(),
            (_, Some(Entry::Group(group))) if is_bare => {
                has_output_pattern = group.has_output_pattern();
                self.group(group)?
            }
            _ => vec![self.label(&syntax, scope)?],
        };
        let guard = syntax
            .guard
            .as_ref()
            .map(|guard| scope.condition(guard))
            .transpose()?;
        Ok(Key {
            taken,
            guard,
            has_output_pattern,
        })
    }

    /// `text` with the value of each of the `parameters` of a process in place of its `{name}`.
    pub(super) fn with_indices(&self, text: &str, parameters: &[(String, Constant)]) -> String {
        parameters
            .iter()
            .fold(text.into(), |text: String, (name, own)| {
                text.replace(
                    &format!("{{{name}}}"),
                    &spell_value(&own.kind, own.value, &self.definitions.texts),
                )
            })
    }

    /// Whether the brackets behind `head`, in the key `text`, hold arguments.
    fn has_arguments(&self, head: &str, text: &str) -> bool {
        let unmarked = |text| Direction::split_mark(text).map_or(text, |(_, name)| name);
        let is_plain_label = !self.signatures.named(unmarked(text)).is_empty();
        let looks_like_it =
            self.names.declared.has_own_data && unmarked(head).chars().all(is_in_word);
        self.definitions.has_parameters(unmarked(head)) || looks_like_it && !is_plain_label
    }

    fn label(&mut self, syntax: &KeySyntax<'_>, scope: &mut Scope<'_>) -> Parsed<Taken> {
        let (name, mark) = self.marked(syntax)?;
        if syntax.arguments.is_some() && self.signatures.named(name).is_empty() {
            let near = self
                .names
                .nearest(name)
                .map_or(String::new(), |near| format!("; the nearest is `{near}`"));
            let help = format!(
                "declare it with its types, like `{name}: [bool]`, under `inputs`, `outputs` or `internal`"
            );
            return Err(SyntaxError::new(
                format!("`{name}` has arguments, but is no declared label{near}"),
                help,
            ));
        }
        self.ensure_seen_or_own(name)?;
        let trigger = self.trigger(name, mark)?;
        let arguments = match trigger.signature() {
            Some(id) => scope.bind(self.signatures.get(id), syntax.arguments.as_deref())?,
            None => Vec::new(),
        };
        Ok(Taken {
            trigger,
            rank: Rank::Own,
            arguments,
        })
    }

    /// Refuses, in an automaton, a label that only an import makes internal. It would pass for a label that the rule sees.
    fn ensure_seen_or_own(&self, name: &str) -> Parsed<()> {
        let signatures = &self.signatures;
        let internal = signatures.find(name, Role::Internal);
        let declaring = internal.and_then(|id| signatures.get(id).declared_in.as_deref());
        match declaring {
            Some(file) if !signatures.has_handshakes && file != self.names.tree.source.name => {
                Err(SyntaxError::new(
                    format!("`{name}` is internal in {file}, so no rule sees it"),
                    "declare it here: under `outputs` to see it, or under `internal` for a hidden step of this model",
                ))
            }
            _ => Ok(()),
        }
    }

    /// The name of a label, and whether it is taken or given.
    fn marked<'t>(&self, syntax: &KeySyntax<'t>) -> Parsed<(&'t str, Direction)> {
        let head = syntax.head;
        let is_internal = self.signatures.find(head, Role::Internal).is_some();
        let marks = format!("write `{head}?` to take it or `{head}!` to give it");
        match (
            syntax.mark_behind,
            self.names.declared.entry(head),
            Direction::split_mark(head),
        ) {
            (Some(mark), ..) => Ok((head, mark)),
            _ if head == DELTA => Ok((head, Direction::Output)),
            (_, Some(&Entry::Label(direction)), _) => Ok((head, direction)),
            (_, None, Some((mark, name))) if !name.is_empty() => Ok((name, mark)),
            _ if is_internal && !self.signatures.has_handshakes => Ok((head, Direction::Output)),
            _ if is_internal => Err(SyntaxError::new(
                format!("`{head}` is internal, so it needs a mark"),
                marks,
            )),
            (_, Some(Entry::Both), _) => Err(SyntaxError::new(
                format!("`{head}` is both an input and an output"),
                marks,
            )),
            _ if head.contains('=') => Err(SyntaxError::new(
                format!("`{head}` stands where a key belongs"),
                "within YAML's `{…}`, a target with a comma goes in quotes",
            )),
            _ => {
                let near = self
                    .names
                    .nearest(head)
                    .map_or(String::new(), |near| format!("; the nearest is `{near}`"));
                let message =
                    format!("unknown key `{head}`: it is no declared label or group{near}");
                Err(SyntaxError::new(
                    message,
                    format!("declare it under `inputs` or `outputs`, or {marks}"),
                ))
            }
        }
    }

    fn trigger(&mut self, name: &str, mark: Direction) -> Parsed<Trigger> {
        let name = &self.names.typed.respelled(LabelName::new(mark, name)).text;
        let trigger = self.signatures.trigger(name, mark, || {
            Signature::undeclared(name, Role::Visible(mark))
        })?;
        if let Some(direction) = trigger
            .signature()
            .and_then(|id| self.signatures.get(id).direction())
        {
            self.names.note_spelled(&LabelName::new(direction, name));
        }
        Ok(trigger)
    }

    /// The members of `group`. Those with `_` stay whole, however many values they have.
    fn group(&mut self, group: &Group) -> Parsed<Vec<Taken>> {
        let mut taken = Vec::new();
        for member in group.0.iter() {
            if let Member::Label(label) = member {
                let label = LabelName::new(label.direction, &self.names.fill(&label.text)?);
                let values =
                    LabelValues::of(&label, self.definitions, &self.names.parameters.constants);
                if let Some(LabelValues { signature, values }) =
                    values.map_err(|error| error.at(0))?
                {
                    let trigger = self.trigger(&signature.name, label.direction)?;
                    let arguments = values
                        .into_iter()
                        .map(|value| value.map(Expression::Constant))
                        .collect();
                    taken.push(Taken {
                        trigger,
                        rank: Rank::Group,
                        arguments,
                    });
                    continue;
                }
            }
            for label in self.names.expand(&Group([member.clone()].into()))? {
                taken.push(self.plain_member(&label)?);
            }
        }
        Ok(taken)
    }

    fn plain_member(&mut self, label: &LabelName) -> Parsed<Taken> {
        let action = find_action(&self.definitions.signatures, label, &self.definitions.texts);
        let name = action.as_ref().map_or(&label.text, |own| {
            &self.definitions.signatures[own.signature.0].name
        });
        let fresh = || Signature::undeclared(name, Role::Visible(label.direction));
        let trigger = self.signatures.trigger(name, label.direction, fresh)?;
        let values = action.into_iter().flat_map(|own| own.values);
        let arguments = values
            .map(|value| Some(Expression::Constant(value)))
            .collect();
        Ok(Taken {
            trigger,
            rank: Rank::Group,
            arguments,
        })
    }
}
