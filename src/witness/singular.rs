//! The singular specification along one trace.
//!
//! As in the paper's example `s_C`, every state forbids all outputs that the specification forbids
//! there. Any other output off the trace leads to ⊤.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::determinizer::Determinizer;
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};
use crate::model::open_alphabet::stand_ins::Silence;

/// A state of a test for a formula is named after what is owed there, up to about this length.
const NAME_LENGTH: usize = 60;

/// Makes the tests of one specification.
pub(super) struct TestMaker {
    own: SingularBuilder,
    /// Over the open alphabet, if the tests are to keep the specification's patterns.
    opened: Option<SingularBuilder>,
}

impl TestMaker {
    pub(super) fn new(specification: &Model) -> Result<Self> {
        let mut own = SingularBuilder::new(specification);
        let mut opened = None;
        if own.knows_unnamed && specification.has_output_patterns() {
            let open = specification.opened(Silence::AsInThisRun)?;
            own.knows_unnamed = !open.alphabet().lacks_stand_ins();
            opened = own.knows_unnamed.then(|| SingularBuilder::new(&open));
        }
        Ok(Self { own, opened })
    }

    /// The test along `trace`. A final refusal becomes the input itself, which the test then requires.
    pub(super) fn test(&mut self, trace: &[Event], metadata: Metadata, turn_based: bool) -> Model {
        let trace = trace.to_vec();
        let make = move |builder: &mut SingularBuilder| Model {
            metadata: metadata.clone(),
            turn_based,
            ..builder.singular(&trace)
        };
        let test = make(&mut self.own);
        let Some(opened) = self.opened.as_mut().map(&make) else {
            return test;
        };
        let specification = &self.own.specification;
        let mut rebuilder =
            specification.rebuilder_for(move |wide| Ok(make(&mut SingularBuilder::new(wide))));
        rebuilder.opened = Some(Arc::new(opened));
        test.with_rebuilder(rebuilder)
    }
}

/// Builds the singular specifications along traces of one specification.
struct SingularBuilder {
    specification: Model,
    determinizer: Determinizer,
    /// Whether its wildcards tell what it does with the outputs that a later run brings. They do not
    /// where that may be silence, and a test then allows those outputs.
    knows_unnamed: bool,
}

impl SingularBuilder {
    fn new(specification: &Model) -> Self {
        Self {
            specification: specification.clone(),
            determinizer: Determinizer::for_display(&specification.automaton),
            knows_unnamed: specification.alphabet().delta().is_some(),
        }
    }

    fn singular(&mut self, trace: &[Event]) -> Model {
        let determinizer = &mut self.determinizer;
        let alphabet = determinizer.automaton.alphabet.clone();
        let embed = |formula: Configuration, depth| {
            if formula.is_constant() {
                formula
            } else {
                State::new(depth).into()
            }
        };
        let mut now = determinizer.initial;
        let mut test = Automaton::new(alphabet.clone(), Lattice::default(), embed(now, 0));
        let mut labels = trace.iter().map(|event| event.label());
        let mut names = Names::default();
        while !now.is_constant() {
            let owed =
                self.specification
                    .describe_obligations(&determinizer.lattice, now, NAME_LENGTH);
            let step = test.state_count();
            names.add_fresh(
                &owed.map_or_else(|| step.to_string(), |owed| format!("{step}: {owed}")),
            );
            let followed = labels.next();
            let next = followed.map_or(Configuration::TOP, |label| determinizer.after(now, label));
            let onward = embed(next, test.state_count() + 1);
            let target = |label: Label| {
                if Some(label) == followed {
                    onward
                } else {
                    Configuration::constant(label.is_input() || determinizer.allows(now, label))
                }
            };
            let output = if self.knows_unnamed {
                target(Label::other(Direction::Output))
            } else {
                Configuration::TOP
            };
            let row = alphabet.labels().iter().map(|&label| Transition {
                label,
                target: target(label),
            });
            let input = Configuration::TOP;
            test.push_state(Wildcards { input, output }, row);
            now = next;
        }
        Model::from_automaton(test, StateNames::Listed(names), Metadata::default())
    }
}

/// If `automaton` is a singular specification with a single path, the labels along it.
pub(crate) fn singular_path(automaton: &Automaton) -> Option<Vec<Label>> {
    let (mut state, mut path) = (automaton.initial.as_state()?, Vec::new());
    while path.len() < automaton.state_count() {
        let named = automaton.alphabet.labels().iter().copied();
        let labels = named.chain(Direction::BOTH.map(Label::other));
        let onward = labels.filter(|&label| !automaton.target(state, label).is_constant());
        match onward.collect::<Vec<_>>()[..] {
            [] => return Some(path),
            [label] if label != Label::other(label.direction()) => {
                path.push(label);
                state = automaton.target(state, label).as_state()?;
            }
            _ => return None,
        }
    }
    None
}
