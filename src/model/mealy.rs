//! Mealy machines, the searches over them, and their conversion from and to models.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Deref;
use std::sync::Arc;

use bit_set::BitSet;
use foldhash::HashMap;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};
use crate::model::numbering::Numbering;
use crate::model::trace_tree::{TraceId, TraceTree};

/// A dead end has at most this many states, and at most a third of all.
const LARGEST_DEAD_END: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MealyTransition<Input = Label, Answer = Arc<[Label]>> {
    pub(crate) input: Input,
    /// All outputs up to silence.
    pub(crate) answer: Answer,
    pub(crate) target: State,
}

/// A Mealy machine that starts in [`State::FIRST`]. By default it is over labels; the learner's
/// hypothesis is one over numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mealy<Input = Label, Answer = Arc<[Label]>> {
    /// Ascending. A state refuses those that it has no transition for.
    pub(crate) inputs: Vec<Input>,
    /// What it says before the first input.
    pub(crate) greeting: Answer,
    /// By state, then ascending by input.
    transitions: Vec<MealyTransition<Input, Answer>>,
    /// Where the row of each state starts, and where the last one ends.
    row_starts: Vec<usize>,
}

impl<Input: Copy + Ord, Answer> Mealy<Input, Answer> {
    /// A machine that has no state yet.
    pub(crate) fn new(inputs: Vec<Input>, greeting: Answer) -> Self {
        Self {
            inputs,
            greeting,
            transitions: Vec::new(),
            row_starts: vec![0],
        }
    }

    /// Adds the next state, with its transitions ascending by input.
    pub(crate) fn push_state(
        &mut self,
        row: impl IntoIterator<Item = MealyTransition<Input, Answer>>,
    ) {
        self.transitions.extend(row);
        self.row_starts.push(self.transitions.len());
    }

    pub(crate) fn state_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<Input, Answer> {
        (0..self.state_count()).map(State::new)
    }

    /// All transitions, by state and then by input.
    pub(crate) fn transitions(&self) -> &[MealyTransition<Input, Answer>] {
        &self.transitions
    }

    /// The transitions of `state`.
    pub(crate) fn row(&self, state: State) -> &[MealyTransition<Input, Answer>] {
        &self.transitions[self.row_starts[state.index()]..self.row_starts[state.index() + 1]]
    }

    /// None if `state` refuses `input`.
    pub(crate) fn transition(
        &self,
        state: State,
        input: Input,
    ) -> Option<&MealyTransition<Input, Answer>> {
        let row = self.row(state);
        let position = row.binary_search_by_key(&input, |transition| transition.input);
        position.ok().map(|position| &row[position])
    }

    /// The first state that accepts `input`.
    pub(crate) fn first_to_accept(&self, input: Input) -> Option<State> {
        self.states()
            .find(|&state| self.transition(state, input).is_some())
    }

    /// Breadth-first search: each state that `start` leads to, with a shortest path if it `is_wanted`. `start`
    /// comes first, and once more if a path through other states returns to it.
    ///
    /// Ties are broken by `order`, which lists the positions within a row.
    pub(crate) fn shortest_paths(
        &self,
        start: State,
        order: Vec<usize>,
        is_wanted: impl Fn(State) -> bool,
    ) -> impl Iterator<Item = Visit<Input>> {
        let mut paths = TraceTree::default();
        let mut entered = BitSet::new();
        let mut pending = VecDeque::from([(start, 0, TraceId::EMPTY)]);
        std::iter::from_fn(move || {
            let (state, distance, path) = pending.pop_front()?;
            let row = self.row(state);
            for transition in order.iter().filter_map(|&position| row.get(position)) {
                if transition.target != state && entered.insert(transition.target.index()) {
                    let longer = paths.extend(path, transition.input);
                    pending.push_back((transition.target, distance + 1, longer));
                }
            }
            let path = is_wanted(state).then(|| paths.trace(path));
            Some(Visit {
                state,
                distance,
                path,
            })
        })
    }

    /// By state of a deterministic machine: the shortest inputs that lead there, if any do.
    pub(crate) fn access_sequences(&self) -> Vec<Vec<Input>> {
        let mut sequences = vec![Vec::new(); self.state_count()];
        let ascending = (0..self.inputs.len()).collect();
        for visit in self.shortest_paths(State::FIRST, ascending, |state| state != State::FIRST) {
            sequences[visit.state.index()] = visit.path.unwrap_or_default();
        }
        sequences
    }

    /// Whether `start` lies in a small region that nothing leads out of, such as a closed connection.
    pub(crate) fn is_dead_end(&self, start: State) -> bool {
        let largest = (self.state_count() / 3).clamp(1, LARGEST_DEAD_END);
        let mut region = vec![start];
        let mut done = 0;
        while done < region.len() && region.len() <= largest {
            for transition in self.row(region[done]) {
                if !region.contains(&transition.target) {
                    region.push(transition.target);
                }
            }
            done += 1;
        }
        region.len() <= largest && !region.contains(&State::FIRST)
    }
}

/// A state that [`Mealy::shortest_paths`] has come to.
pub(crate) struct Visit<Input> {
    pub(crate) state: State,
    /// In inputs.
    pub(crate) distance: usize,
    pub(crate) path: Option<Vec<Input>>,
}

/// A [`Mealy`] machine with the names of its labels and states, as files and reports need it.
#[derive(Clone, Debug)]
pub(crate) struct NamedMealy {
    pub(crate) machine: Mealy,
    pub(crate) alphabet: Arc<Alphabet>,
    /// By state.
    pub(crate) names: Vec<String>,
}

impl Deref for NamedMealy {
    type Target = Mealy;

    fn deref(&self) -> &Mealy {
        &self.machine
    }
}

/// The outputs from one state on, and the state at rest in which they end.
#[derive(Clone)]
struct Reply {
    outputs: Arc<[Label]>,
    end: State,
}

impl NamedMealy {
    /// The reachable part of `model`; none if it has a choice anywhere, or talks for ever.
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let machine = Self::with_choices(model)?;
        let is_deterministic = |state| {
            let row = machine.row(state);
            row.is_sorted_by(|one, next| one.input < next.input)
        };
        machine.states().all(is_deterministic).then_some(machine)
    }

    /// `model`, if it was read as a Mealy or Moore machine. An input may have several transitions.
    pub(crate) fn as_read(model: &Model) -> Option<Self> {
        model
            .first_transient
            .and_then(|_| Self::with_choices(model))
    }

    /// States are numbered as a breadth-first search meets them.
    fn with_choices(model: &Model) -> Option<Self> {
        // Behind an internal step, a state that seems to answer may also be at rest.
        if !model.internal_steps.is_empty() {
            return None;
        }
        let automaton = &*model.automaton;
        let inputs: Vec<_> = model
            .own_labels
            .iter()
            .copied()
            .filter(|label| label.is_input())
            .collect();
        let mut replies = vec![None; automaton.state_count()];
        let mut reply = |target: Configuration| {
            let state = target.as_state()?;
            replies[state.index()]
                .get_or_insert_with(|| reply_of(automaton, state))
                .clone()
        };
        let greeting = reply(automaton.initial)?;
        let mut found = Numbering::new(usize::MAX);
        found.state(greeting.end).ok()?;
        let mut machine = Mealy::new(inputs, greeting.outputs);
        let mut names = Vec::new();
        while let Some(&state) = found.get(machine.state_count()) {
            let mut row = Vec::new();
            for &input in &machine.inputs {
                let target = automaton.target(state, input);
                for &choice in automaton
                    .lattice
                    .operands(Operator::Or, &target)
                    .iter()
                    .filter(|choice| !choice.is_top())
                {
                    let Reply { outputs, end } = reply(choice)?;
                    row.push(MealyTransition {
                        input,
                        answer: outputs,
                        target: found.state(end).ok()?,
                    });
                }
            }
            names.push(model.names.get(state).into());
            machine.push_state(row);
        }
        Some(Self {
            machine,
            alphabet: model.alphabet().clone(),
            names,
        })
    }

    /// The greeting, and then each of `inputs` with its answer, as far as they are accepted.
    pub(crate) fn run(&self, inputs: &[Label]) -> Vec<Label> {
        let mut labels = self.greeting.to_vec();
        let mut state = State::FIRST;
        for &input in inputs {
            let Some(transition) = self.transition(state, input) else {
                break;
            };
            labels.push(input);
            labels.extend(transition.answer.iter());
            state = transition.target;
        }
        labels
    }

    /// The names of `outputs`, with `separator` between them.
    pub(crate) fn spell(&self, outputs: &[Label], separator: &str) -> String {
        joined(&self.alphabet, outputs, separator)
    }

    /// The turn-based automaton: an input, then each output from a state of its own.
    pub(crate) fn to_model(&self, metadata: Metadata) -> Model {
        let own_states = self.state_count();
        let mut transient = Vec::new();
        let mut known = HashMap::default();
        let mut replying = |outputs: &[Label], end: State| {
            let giving = |next: State, &label: &Label| {
                *known.entry((label, next)).or_insert_with(|| {
                    transient.push((
                        Transition {
                            label,
                            target: next.into(),
                        },
                        end,
                    ));
                    State::new(own_states + transient.len() - 1)
                })
            };
            Configuration::from(outputs.iter().rev().fold(end, giving))
        };
        let initial = replying(&self.greeting, State::FIRST);
        let mut automaton = Automaton::new(self.alphabet.clone(), Lattice::default(), initial);
        let mut names = Names::default();
        for (state, name) in self.states().zip(&self.names) {
            let on_input = |own: &MealyTransition| Transition {
                label: own.input,
                target: replying(&own.answer, own.target),
            };
            let mut row: Vec<_> = self.row(state).iter().map(on_input).collect();
            row.extend(self.alphabet.delta().map(|label| Transition {
                label,
                target: state.into(),
            }));
            row.sort_unstable_by_key(|entry| entry.label);
            automaton.push_state(Wildcards::NONE, row);
            names.add_fresh(name);
        }
        let mut own_labels: BTreeSet<_> = self.inputs.iter().copied().collect();
        for (transition, end) in transient {
            automaton.push_state(Wildcards::NONE, [transition]);
            names.add_fresh(&format!(
                "{}>{}",
                self.alphabet.name(transition.label),
                self.names[end.index()]
            ));
            own_labels.insert(transition.label);
        }
        Model {
            turn_based: true,
            first_transient: Some(State::new(own_states)),
            own_labels: own_labels.into_iter().collect(),
            ..Model::from_automaton(automaton, StateNames::Listed(names), metadata)
        }
    }
}

/// None if there is a choice on the way, or the outputs never end.
fn reply_of(automaton: &Automaton, mut state: State) -> Option<Reply> {
    let delta = automaton.alphabet.delta();
    let mut outputs = Vec::new();
    while outputs.len() <= automaton.state_count() && automaton.wildcards(state).output.is_bottom()
    {
        let mut listed = automaton
            .row(state)
            .iter()
            .filter(|entry| !entry.label.is_input());
        match (listed.next(), listed.next()) {
            (Some(only), None) if Some(only.label) != delta => {
                outputs.push(only.label);
                state = only.target.as_state()?;
            }
            (silence, None) if silence.map(|entry| entry.target) == delta.map(|_| state.into()) => {
                return Some(Reply {
                    outputs: outputs.into(),
                    end: state,
                });
            }
            _ => return None,
        }
    }
    None
}

/// An answer for people. None is a refusal.
pub(crate) fn describe(alphabet: &Alphabet, outputs: Option<&[Label]>) -> String {
    match outputs {
        None => "(refused)".into(),
        Some([]) => "(nothing)".into(),
        Some(outputs) => joined(alphabet, outputs, ", "),
    }
}

fn joined(alphabet: &Alphabet, outputs: &[Label], separator: &str) -> String {
    let names: Vec<_> = outputs
        .iter()
        .map(|&output| alphabet.name(output))
        .collect();
    names.join(separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A silent machine over the inputs `a` and `b`, with these targets for each state.
    fn machine(targets: &[[usize; 2]]) -> Mealy<char, ()> {
        let mut machine = Mealy::new(vec!['a', 'b'], ());
        for &[on_a, on_b] in targets {
            let transition = |(input, target)| MealyTransition {
                input,
                answer: (),
                target: State::new(target),
            };
            machine.push_state([('a', on_a), ('b', on_b)].map(transition));
        }
        machine
    }

    #[test]
    fn paths_are_shortest_and_ties_follow_the_order() {
        let diamond = machine(&[[1, 2], [1, 3], [3, 0], [3, 3]]);
        let accesses = diamond
            .access_sequences()
            .into_iter()
            .map(String::from_iter);
        assert_eq!(Vec::from_iter(accesses), ["", "a", "b", "ab"]);
        let mut b_first =
            diamond.shortest_paths(State::FIRST, vec![1, 0], |state| state.index() == 3);
        let path = b_first.find_map(|visit| visit.path).unwrap();
        assert_eq!(path, ['b', 'a']);
    }

    #[test]
    fn a_sink_is_a_dead_end() {
        let closing = machine(&[[1, 2], [0, 2], [2, 2]]);
        let dead_ends = closing.states().filter(|&state| closing.is_dead_end(state));
        assert_eq!(Vec::from_iter(dead_ends), [State::new(2)]);
    }
}
