//! Where two models differ.

use std::sync::Arc;

use foldhash::HashMap;

use crate::check::check;
use crate::check::limits::{Limits, Resource};
use crate::check::options::Options;
use crate::check::verdict::Verdict;
use crate::error::Result;
use crate::lattice::State;
use crate::model::Model;
use crate::model::alphabet::{Event, Label};
use crate::model::breadth_first::SearchTree;
use crate::model::named_mealy::NamedMealy;
use crate::model::open_alphabet::stand_ins::{Silence, opened};

/// One of the two models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    First,
    Second,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::First, Self::Second];

    pub(crate) fn of<T>(self, both: &[T; 2]) -> &T {
        &both[self as usize]
    }

    fn other(self) -> Self {
        match self {
            Self::First => Self::Second,
            Self::Second => Self::First,
        }
    }
}

/// A trace that only one model has.
pub(crate) struct Difference {
    pub(crate) trace: Vec<Event>,
    pub(crate) only_in: Side,
}

/// An answer of a Mealy machine; none is a refusal.
pub(crate) type Reply = Option<Arc<[Label]>>;

/// An input that two Mealy machines answer differently, after a run that they agree on.
pub(crate) struct Disagreement {
    /// The number of `states` in [`Machines::pairs`].
    pair: usize,
    pub(crate) states: [State; 2],
    /// None is the greeting.
    pub(crate) input: Option<Label>,
    pub(crate) replies: [Reply; 2],
}

pub(crate) struct LoneInput {
    pub(crate) input: Label,
    /// The nearest state that accepts it.
    pub(crate) state: State,
}

/// Two deterministic Mealy machines, held against each other.
pub(crate) struct Machines {
    pub(crate) machines: [NamedMealy; 2],
    /// By side: the inputs that it accepts somewhere, and the other does not know.
    pub(crate) lone_inputs: [Vec<LoneInput>; 2],
    /// Those after shorter runs come first.
    pub(crate) disagreements: Vec<Disagreement>,
    /// The pairs of states that agreeing runs reach.
    pairs: SearchTree<[State; 2], Label>,
}

pub(crate) struct Comparison {
    /// Unless both are deterministic Mealy machines: at most one for each direction.
    pub(crate) counterexamples: Vec<Difference>,
    pub(crate) machines: Option<Machines>,
    /// What ran out before both directions were decided.
    pub(crate) exhausted: Option<Resource>,
}

impl Comparison {
    pub(crate) fn count(&self) -> usize {
        let of_machines = |machines: &Machines| {
            machines.disagreements.len() + machines.lone_inputs.iter().map(Vec::len).sum::<usize>()
        };
        self.counterexamples.len() + self.machines.as_ref().map_or(0, of_machines)
    }
}

/// Compares two models that were loaded together. They are equivalent if each refines the other.
///
/// Where they agree on the labels of their run, `models` are widened to compare them on all others.
pub(crate) fn compare(models: &mut [Model; 2], limits: &Limits) -> Result<Comparison> {
    let comparison = compare_over_alphabet(models, limits)?;
    let is_settled = comparison.count() > 0 || comparison.exhausted.is_some();
    if is_settled || !models.iter().any(Model::speaks_of_unnamed_labels) {
        return Ok(comparison);
    }
    let open = opened(models, Silence::AsInThisRun)?;
    models.clone_from_slice(&open);
    compare_over_alphabet(models, limits)
}

fn compare_over_alphabet(models: &[Model; 2], limits: &Limits) -> Result<Comparison> {
    let mut comparison = Comparison {
        counterexamples: Vec::new(),
        machines: None,
        exhausted: None,
    };
    if let [Some(first), Some(second)] = models.each_ref().map(as_machine) {
        comparison.machines = Some(Machines::compare([first, second]));
        return Ok(comparison);
    }
    for side in Side::BOTH {
        // A model that takes turns is offered only the inputs that it names, so it is made to name all
        // that either does.
        let (own, alphabet) = (side.of(models), models[0].alphabet());
        let is_named = |label: &Label| {
            alphabet
                .class_of(*label)
                .is_none_or(|class| !class.all.is_empty())
        };
        let own_labels = alphabet.labels().iter().copied().filter(is_named).collect();
        let left = Model {
            own_labels,
            ..own.clone()
        };
        let right = [side.other().of(models).finite_part()];
        match check(&left, &right, &Options::within(limits))?.verdict {
            Verdict::Violation(found) => comparison.counterexamples.push(Difference {
                trace: found.events,
                only_in: side,
            }),
            Verdict::Unknown { exhausted, .. } => comparison.exhausted = Some(exhausted),
            Verdict::Refines | Verdict::Bounded { .. } => {}
        }
    }
    Ok(comparison)
}

/// `model`, if its transitions say all that it does. A wildcard may cover the other side's inputs.
fn as_machine(model: &Model) -> Option<NamedMealy> {
    let automaton = &model.automaton;
    let has_wildcard = automaton
        .states()
        .any(|state| !automaton.wildcards(state).input.is_top());
    if !model.turn_based || has_wildcard {
        return None;
    }
    NamedMealy::of(model)
}

/// The inputs that `machine` accepts somewhere, beside the ascending `shared` ones.
fn lone_inputs(machine: &NamedMealy, shared: &[Label]) -> Vec<LoneInput> {
    let is_lone = |input: &&Label| shared.binary_search(input).is_err();
    let locate = |&input: &Label| {
        let state = machine.first_to_accept(input)?;
        Some(LoneInput { input, state })
    };
    let lone = machine.inputs.iter().filter(is_lone);
    lone.filter_map(locate).collect()
}

impl Machines {
    fn compare(machines: [NamedMealy; 2]) -> Self {
        let [first, second] = &machines;
        let is_shared = |input: &Label| second.inputs.binary_search(input).is_ok();
        let inputs: Vec<_> = first.inputs.iter().copied().filter(is_shared).collect();
        let start = [State::FIRST; 2];
        let mut pairs = SearchTree::new([start]);
        let mut disagreements = Vec::new();
        let greets_alike = first.greeting == second.greeting;
        if !greets_alike {
            disagreements.push(Disagreement {
                pair: 0,
                states: start,
                input: None,
                replies: [first, second].map(|machine| Some(machine.greeting.clone())),
            });
        }
        while greets_alike && let Some((pair, states)) = pairs.pop() {
            for &input in &inputs {
                match [0, 1].map(|side| machines[side].transition(states[side], input)) {
                    [None, None] => {}
                    [Some(one), Some(other)] if one.answer == other.answer => {
                        pairs.add(pair, input, [one.target, other.target]);
                    }
                    both => disagreements.push(Disagreement {
                        pair,
                        states,
                        input: Some(input),
                        replies: both.map(|transition| Some(transition?.answer.clone())),
                    }),
                }
            }
        }
        Self {
            lone_inputs: machines.each_ref().map(|own| lone_inputs(own, &inputs)),
            machines,
            disagreements,
            pairs,
        }
    }

    /// The inputs of a shortest agreeing run that leads to `disagreement`.
    pub(crate) fn prefix(&self, disagreement: &Disagreement) -> Vec<Label> {
        self.pairs.path(disagreement.pair)
    }

    /// The trace up to the first label that only one machine has. That is the first's, if it has one.
    pub(crate) fn difference(&self, disagreement: &Disagreement) -> Difference {
        let mut labels = Vec::new();
        if let Some(input) = disagreement.input {
            labels = self.machines[0].run(&self.prefix(disagreement));
            labels.push(input);
        }
        let only_in = match &disagreement.replies {
            [Some(first), Some(second)] => {
                let labelwise = std::iter::zip(first.iter(), second.iter());
                let shared = labelwise.take_while(|(one, other)| one == other).count();
                let side = if shared < first.len() {
                    Side::First
                } else {
                    Side::Second
                };
                labels.extend(&side.of(&[first, second])[..=shared]);
                side
            }
            [Some(_), None] => Side::First,
            [None, _] => Side::Second,
        };
        Difference {
            trace: labels.into_iter().map(Event::from).collect(),
            only_in,
        }
    }

    /// A shortest trace of the machine on `side` that ends in `lone`.
    pub(crate) fn lone_difference(&self, side: Side, lone: &LoneInput) -> Difference {
        let machine = side.of(&self.machines);
        let labels = machine
            .run(&machine.access_sequences()[lone.state.index()])
            .into_iter()
            .chain([lone.input]);
        Difference {
            trace: labels.map(Event::from).collect(),
            only_in: side,
        }
    }

    /// The disagreements that have the same input and answers, in the order of their first ones.
    pub(crate) fn kinds(&self) -> Vec<Vec<&Disagreement>> {
        let mut places = HashMap::default();
        let mut kinds: Vec<Vec<_>> = Vec::new();
        for disagreement in &self.disagreements {
            let kind = (disagreement.input, &disagreement.replies);
            let place = *places.entry(kind).or_insert_with(|| {
                kinds.push(Vec::new());
                kinds.len() - 1
            });
            kinds[place].push(disagreement);
        }
        kinds
    }
}
