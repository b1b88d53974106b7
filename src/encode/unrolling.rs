//! "There is a counterexample of this length", as clauses.
//!
//! Each live state gets a signal per step: on the left "has the rest of the trace", on the right
//! "lacks it". Signals are built from the last step to the first, so that constants fold, a state
//! that every possible event leads to one target costs nothing, and equal gates are shared. Steps
//! are counted from the end, which lets one solver keep its gates and lemmas from length to length.

use ahash::AHashMap;

use crate::encode::clauses::{Clauses, Signal};
use crate::encode::layers::{Layers, Needs};
use crate::encode::sat::{ClauseSink, Literal, Sat};
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

#[derive(Clone, Copy)]
pub(crate) enum Length {
    /// Sound only once there is known to be no shorter counterexample.
    Exactly(usize),
    AtMost(usize),
}

/// What happens at a step; `None` is "the trace has ended".
pub(super) type Choice = Option<Event>;

/// A question to the solver: assume `guard`, then read a choice for each step.
pub(crate) struct Query {
    pub(super) guard: Literal,
    pub(super) steps: Vec<Vec<(Choice, Literal)>>,
}

/// The variables of one step. At most one of them holds.
#[derive(Default)]
struct Frame {
    variables: AHashMap<Choice, Literal>,
    /// Holds if any of the variables does.
    any: Option<Literal>,
}

pub(crate) struct Unrolling<S: ?Sized> {
    pub(super) clauses: Clauses<S>,
    /// By the number of steps that follow.
    frames: Vec<Frame>,
}

/// The signals of one automaton's formulas after the step being encoded.
struct Side<'a> {
    automaton: &'a Automaton,
    /// Whether signals say "lacks the trace", which swaps ∧ with ∨ and ⊤ with ⊥.
    dual: bool,
    at_end: bool,
    signals: AHashMap<Configuration, Signal>,
}

impl<S: ClauseSink + ?Sized> Unrolling<S> {
    pub(crate) fn new(sink: Box<S>) -> Self {
        Self {
            clauses: Clauses::new(sink),
            frames: Vec::new(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.clauses.size()
    }

    /// Gives `None` if `interrupted`, which is told the work since it was last asked.
    pub(crate) fn encode(
        &mut self,
        layers: &mut Layers<'_>,
        needs: &Needs,
        length: Length,
        interrupted: &mut dyn FnMut(usize) -> bool,
    ) -> Option<Query> {
        let (Length::Exactly(steps) | Length::AtMost(steps)) = length;
        let padded = matches!(length, Length::AtMost(_));
        let mut layer = layers.first(needs, steps);
        let mut live = Vec::new();
        while live.len() < steps && !layer.is_dead() {
            let remaining = steps - live.len() - 1;
            let (events, next) = layers.step(
                &layer,
                needs,
                remaining,
                padded || remaining == 0,
                interrupted,
            )?;
            live.push((std::mem::replace(&mut layer, next), events));
        }
        let mut sides =
            [(layers.left, false), (layers.right, true)].map(|(automaton, dual)| Side {
                automaton,
                dual,
                at_end: true,
                signals: AHashMap::new(),
            });
        let mut conjuncts = vec![Signal::constant(padded || live.len() == steps)];
        let mut query = Query {
            guard: self.clauses.variable(),
            steps: Vec::new(),
        };
        for (remaining, (layer, events)) in live.iter().rev().enumerate() {
            let choices = padded
                .then_some(None)
                .into_iter()
                .chain(events.iter().copied().map(Some));
            let choices: Vec<_> = choices
                .map(|choice| (choice, self.choice_variable(remaining, choice)))
                .collect();
            conjuncts.push(self.clauses.join(
                Operator::Or,
                choices.iter().map(|&(_, literal)| literal.into()),
            ));
            for (side, states) in sides.iter_mut().zip([&layer.left, &layer.right]) {
                let mut signals = AHashMap::with_capacity(states.len());
                let mut outcomes = Vec::new();
                for &state in states {
                    if interrupted(8 * choices.len()) {
                        return None;
                    }
                    signals.insert(
                        state.into(),
                        self.state_signal(side, state, &choices, &mut outcomes),
                    );
                }
                (side.signals, side.at_end) = (signals, false);
            }
            query.steps.push(choices);
        }
        query.steps.reverse();
        conjuncts.extend(sides.map(|mut side| {
            let initial = side.automaton.initial;
            self.signal(&mut side, initial, true)
        }));
        let whole = self.clauses.join(Operator::And, conjuncts);
        self.clauses.require(query.guard, whole);
        Some(query)
    }

    fn choice_variable(&mut self, remaining: usize, choice: Choice) -> Literal {
        self.frames
            .resize_with(self.frames.len().max(remaining + 1), Frame::default);
        let Frame { variables, any } = &mut self.frames[remaining];
        if let Some(&variable) = variables.get(&choice) {
            return variable;
        }
        let variable = self.clauses.variable();
        variables.insert(choice, variable);
        *any = Some(any.map_or(variable, |earlier| {
            let wider = self.clauses.variable();
            for clause in [[!earlier, !variable], [!earlier, wider], [!variable, wider]] {
                self.clauses.sink.add_clause(&clause);
            }
            wider
        }));
        variable
    }

    /// The signal of `state` before a step that makes exactly one of `choices`.
    fn state_signal(
        &mut self,
        side: &mut Side<'_>,
        state: State,
        choices: &[(Choice, Literal)],
        outcomes: &mut Vec<(Signal, u32)>,
    ) -> Signal {
        outcomes.clear();
        for &(choice, literal) in choices {
            let target = choice.map_or(Configuration::TOP, |event| {
                side.automaton.target(state, event)
            });
            outcomes.push((self.signal(side, target, false), literal.0));
        }
        outcomes.sort_unstable();
        let ruled_out = outcomes.partition_point(|&(signal, _)| signal == Signal::FALSE);
        let open = &outcomes[ruled_out..];
        let (Some(&(first, _)), Some(&(last, _))) = (open.first(), open.last()) else {
            return Signal::FALSE;
        };
        if ruled_out == 0 && first == last {
            return first;
        }
        let chosen = |&(_, literal): &(Signal, u32)| Signal::from(Literal(literal));
        let avoided = |&(_, literal): &(Signal, u32)| Signal::from(!Literal(literal));
        let mut conjuncts = vec![if ruled_out < open.len() {
            self.clauses
                .join(Operator::And, outcomes[..ruled_out].iter().map(avoided))
        } else {
            self.clauses.join(Operator::Or, open.iter().map(chosen))
        }];
        if first == last {
            conjuncts.push(first);
        } else {
            for group in open.chunk_by(|one, next| one.0 == next.0) {
                let elsewhere = self.clauses.join(Operator::And, group.iter().map(avoided));
                conjuncts.push(self.clauses.join(Operator::Or, [elsewhere, group[0].0]));
            }
        }
        let signal = self.clauses.join(Operator::And, conjuncts);
        self.clauses.reusable(signal)
    }

    fn signal(&mut self, side: &mut Side<'_>, formula: Configuration, is_root: bool) -> Signal {
        match side.automaton.lattice.shape(formula) {
            Shape::Constant(value) => Signal::constant(value != side.dual),
            // Every state has the empty trace.
            _ if side.at_end => Signal::constant(!side.dual),
            Shape::State(_) => side.signals.get(&formula).copied().unwrap_or(Signal::FALSE),
            Shape::Gate(operator, operands) => {
                side.signals.get(&formula).copied().unwrap_or_else(|| {
                    let parts: Vec<_> = operands
                        .iter()
                        .map(|&operand| self.signal(side, operand, false))
                        .collect();
                    let joined = self
                        .clauses
                        .join(if side.dual { operator.dual() } else { operator }, parts);
                    let signal = if is_root {
                        joined
                    } else {
                        self.clauses.reusable(joined)
                    };
                    side.signals.insert(formula, signal);
                    signal
                })
            }
        }
    }
}

impl Unrolling<dyn Sat> {
    /// The trace that answers `query`, if there is one. The outer `None` is an interruption.
    pub(crate) fn solve(&mut self, query: &Query) -> Option<Option<Vec<Event>>> {
        let solver = &mut self.clauses.sink;
        if !solver.solve(query.guard)? {
            solver.add_clause(&[!query.guard]);
            return Some(None);
        }
        let chosen = |choices: &Vec<(Choice, Literal)>| {
            choices
                .iter()
                .find(|&&(_, literal)| solver.holds(literal))?
                .0
        };
        Some(Some(query.steps.iter().map_while(chosen).collect()))
    }
}
