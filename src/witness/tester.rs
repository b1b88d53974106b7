//! The paper's `tester(s)`.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Event};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::determinizer::Determinizer;
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};
use crate::model::numbering::Numbering;

impl Model {
    /// The reachable part of the paper's `tester(s)`: an IA that takes this model's outputs as its
    /// inputs, and gives each input `a`, with its refusal `~a`, as outputs. It ends in the states
    /// `pass` and `fail`. Its alphabet is its own, so write it and load it to use it in a check.
    pub fn tester(&self, max_states: usize) -> Result<Model> {
        let own = self.alphabet();
        let mut alphabet = Alphabet::default();
        let mut mirrored = Vec::new();
        for event in own.events() {
            let name = if event.is_refusal() {
                own.spell(event)
            } else {
                own.name(event.label()).into()
            };
            let label = alphabet.add(event.label().direction().opposite(), &name);
            if label.index() != mirrored.len() || alphabet.delta().is_some() {
                return Err(Error::Unrepresentable(format!(
                    "a tester cannot give the input `{name}`: that name means something else there"
                )));
            }
            mirrored.push((event, label));
        }
        let mut determinizer = Determinizer::new(&self.automaton);
        let mut found = Numbering::new(max_states);
        let mut tester = Automaton::new(
            Arc::new(alphabet),
            Lattice::default(),
            found.state(determinizer.initial)?.into(),
        );
        let mut names = Names::default();
        while let Some(&from) = found.get(tester.state_count()) {
            names.add_fresh(&match self.state_name(&determinizer.lattice, from) {
                _ if from.is_constant() => if from.is_top() { "pass" } else { "fail" }.into(),
                name if name == "pass" || name == "fail" => format!("{name}'"),
                name => name,
            });
            let mut row = Vec::new();
            for &(event, label) in &mirrored {
                let observed = event.label().direction() == Direction::Output;
                if observed
                    || !from.is_bottom()
                        && !determinizer.allows(from, Event::refusal(event.label()))
                {
                    row.push(Transition {
                        label,
                        target: Configuration::from(found.state(determinizer.after(from, event))?),
                    });
                }
            }
            tester.push_state(Wildcards::NONE, row);
        }
        let metadata = Metadata {
            name: Some(format!("tester of {}", self.name())),
            is_tester: true,
            ..self.metadata.derived()
        };
        Ok(Model::from_automaton(
            tester,
            StateNames::Listed(names),
            metadata,
        ))
    }
}
