//! Configurations for people: the states of a formula are told by their obligations.

use crate::lattice::{Configuration, Lattice, Operator, Shape, State};
use crate::model::Model;
use crate::model::formula::{Formula, StateObligation};
use crate::model::metadata::Part;

impl Model {
    /// The formula that it was made from.
    pub(crate) fn formula(&self) -> Option<&Formula> {
        Some(&self.metadata.formula.as_ref()?.formula)
    }

    /// What `state` stands for, if a formula made it.
    pub(crate) fn obligation(&self, state: State) -> Option<&StateObligation> {
        if let Some(compiled) = &self.metadata.formula {
            return compiled.obligations.get(state.index());
        }
        let holds =
            |part: &&Part| part.metadata.formula.is_some() && part.states.contains(&state.index());
        let part = self.parts.iter().find(holds)?;
        let obligations = &part.metadata.formula.as_ref()?.obligations;
        obligations.get(state.index() - part.states.start)
    }

    /// Whether some of its states were made from a formula.
    pub(crate) fn has_formula(&self) -> bool {
        self.all_metadata().any(|own| own.formula.is_some())
    }

    /// `configuration` in the user's words, cut off soon after `limit` bytes.
    pub(crate) fn describe(
        &self,
        lattice: &Lattice,
        configuration: Configuration,
        limit: usize,
    ) -> String {
        if self.metadata.formula.is_some() && configuration.is_bottom() {
            return "broken".into();
        }
        if !self.has_formula() || configuration.is_bottom() {
            return self.names.spell(lattice, configuration, limit);
        }
        self.phrase(lattice, configuration, limit)
            .unwrap_or_else(|| "nothing".into())
    }

    /// The obligations in `configuration`, or else its one state. None without a formula.
    pub(crate) fn describe_obligations(
        &self,
        lattice: &Lattice,
        configuration: Configuration,
        limit: usize,
    ) -> Option<String> {
        if !self.has_formula() {
            return None;
        }
        self.phrase(lattice, configuration, limit).or_else(|| {
            match lattice.states_in(configuration)[..] {
                [only] => Some(self.shown_name(only)),
                _ => Some("nothing is owed".into()),
            }
        })
    }

    /// The name of `state` in a picture. That of a formula's state needs no number to tell it from others.
    pub(crate) fn shown_name(&self, state: State) -> String {
        let name = self.names.get(state);
        let is_numbered =
            |number: &str| self.obligation(state).is_some() && number.parse::<usize>().is_ok();
        match name.rsplit_once('#') {
            Some((words, number)) if is_numbered(number) => words.into(),
            _ => name.into(),
        }
    }

    /// The obligations in `configuration`. None where only an outermost `always` is left.
    fn phrase(
        &self,
        lattice: &Lattice,
        configuration: Configuration,
        limit: usize,
    ) -> Option<String> {
        let (operator, operands) = match lattice.shape(configuration) {
            Shape::Gate(operator, operands) => (operator, operands),
            Shape::State(state) => {
                let name = || Some(self.names.get(state).into());
                let obligation = self.obligation(state);
                return obligation.map_or_else(name, |own| own.phrase.clone());
            }
            Shape::Constant(_) => return None,
        };
        let mut phrases: Vec<String> = Vec::new();
        let mut room = limit;
        for &operand in operands {
            if room == 0 {
                phrases.push("…".into());
                break;
            }
            let phrase = self.phrase(lattice, operand, room);
            let phrase = phrase.filter(|phrase| !phrases.contains(phrase));
            room = room.saturating_sub(phrase.as_ref().map_or(0, String::len));
            phrases.extend(phrase);
        }
        match operator {
            _ if phrases.len() <= 1 => phrases.pop(),
            Operator::And => Some(phrases.join("; ")),
            Operator::Or => Some(format!("({})", phrases.join(" or "))),
        }
    }
}
