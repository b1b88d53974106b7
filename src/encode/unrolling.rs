//! "There is a counterexample of this length", as clauses.
//!
//! Each live state gets a signal per step: on the left "has the rest of the trace", on the right
//! "lacks it". Signals are built from the last step to the first, so that constants fold, a state
//! that every possible event leads to one target costs nothing, and equal gates are shared. Steps
//! are counted from the end, which lets one solver keep its gates and lemmas from length to length.

use foldhash::HashMap;
use foldhash::HashMapExt;

use crate::encode::live_states::{Layer, Layers, LowerBounds};
use crate::encode::sat::{ClauseSink, Literal, Sat};
use crate::encode::tseitin::{Signal, Tseitin};
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

#[derive(Clone, Copy)]
pub(crate) enum Length {
    /// Sound only once there is known to be no shorter counterexample.
    Exactly(usize),
    AtMost(usize),
}

impl Length {
    fn steps(self) -> usize {
        let (Self::Exactly(steps) | Self::AtMost(steps)) = self;
        steps
    }

    /// Whether the trace may end before the last step.
    fn is_padded(self) -> bool {
        matches!(self, Self::AtMost(_))
    }
}

/// What may happen at a step, and the variable that says it does.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    /// `None` is "the trace has ended".
    pub(super) event: Option<Event>,
    pub(super) literal: Literal,
}

/// A question to the solver: assume `guard`, then read a choice for each step.
pub(crate) struct Query {
    pub(super) guard: Literal,
    pub(super) steps: Vec<Vec<Choice>>,
}

/// What the solver says to a [`Query`].
pub(crate) enum Answer {
    Trace(Vec<Event>),
    NoTrace,
    Interrupted,
}

/// The states that are alive before a step, and the events that it can take.
struct LiveStep {
    layer: Layer,
    events: Vec<Event>,
}

/// A state's signal after one choice. Sorting brings equal signals together, the false one first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    signal: Signal,
    literal: Literal,
}

impl Branch {
    fn chosen(&self) -> Signal {
        self.literal.into()
    }

    fn avoided(&self) -> Signal {
        Signal::from(!self.literal)
    }
}

/// The variables of one step. At most one of them holds.
#[derive(Default)]
struct Frame {
    variables: HashMap<Option<Event>, Literal>,
    /// Holds if any of the variables does.
    any: Option<Literal>,
}

pub(crate) struct Unrolling<S: ?Sized> {
    pub(super) clauses: Tseitin<S>,
    /// By the number of steps that follow.
    frames: Vec<Frame>,
}

/// The signals of one automaton's formulas after the step being encoded.
struct Side<'a> {
    automaton: &'a Automaton,
    /// Whether signals say "lacks the trace", which swaps ∧ with ∨ and ⊤ with ⊥.
    dual: bool,
    at_end: bool,
    signals: HashMap<Configuration, Signal>,
}

impl<'a> Side<'a> {
    /// The side after the last step.
    fn new(automaton: &'a Automaton, dual: bool) -> Self {
        Self {
            automaton,
            dual,
            at_end: true,
            signals: HashMap::default(),
        }
    }
}

/// The steps of a counterexample of `length`, up to the first dead layer. `None` if `interrupted`.
fn live_steps(
    layers: &mut Layers<'_>,
    bounds: &LowerBounds,
    length: Length,
    interrupted: &mut dyn FnMut(usize) -> bool,
) -> Option<Vec<LiveStep>> {
    let mut layer = layers.first(bounds, length.steps());
    let mut live = Vec::new();
    while live.len() < length.steps() && !layer.is_dead() {
        let remaining = length.steps() - live.len() - 1;
        let may_end = length.is_padded() || remaining == 0;
        let step = layers.step(&layer, bounds, remaining, may_end, interrupted)?;
        live.push(LiveStep {
            layer,
            events: step.events,
        });
        layer = step.next;
    }
    Some(live)
}

impl<S: ClauseSink + ?Sized> Unrolling<S> {
    pub(crate) fn new(sink: Box<S>) -> Self {
        Self {
            clauses: Tseitin::new(sink),
            frames: Vec::new(),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.clauses.size()
    }

    /// Adds the clauses that ask for a counterexample of `length`.
    ///
    /// Gives `None` if `interrupted`, which is told the work since it was last asked.
    pub(crate) fn encode(
        &mut self,
        layers: &mut Layers<'_>,
        bounds: &LowerBounds,
        length: Length,
        interrupted: &mut dyn FnMut(usize) -> bool,
    ) -> Option<Query> {
        let live = live_steps(layers, bounds, length, interrupted)?;
        let mut left = Side::new(layers.left.automaton, false);
        let mut right = Side::new(layers.right.automaton, true);
        let is_long_enough = length.is_padded() || live.len() == length.steps();
        let mut conjuncts = vec![Signal::constant(is_long_enough)];
        let guard = self.clauses.variable();
        let mut steps = Vec::new();
        for (remaining, step) in live.iter().rev().enumerate() {
            let choices = self.choices(remaining, &step.events, length);
            let literals = choices.iter().map(|choice| choice.literal.into());
            conjuncts.push(self.clauses.join(Operator::Or, literals));
            self.step_back(&mut left, &step.layer.left, &choices, interrupted)?;
            self.step_back(&mut right, &step.layer.right, &choices, interrupted)?;
            steps.push(choices);
        }
        steps.reverse();
        conjuncts.push(self.signal(&mut left, layers.left.automaton.initial, true));
        conjuncts.push(self.signal(&mut right, layers.right.automaton.initial, true));
        let whole = self.clauses.join(Operator::And, conjuncts);
        self.clauses.require(guard, whole);
        Some(Query { guard, steps })
    }

    /// The choices of the step that `remaining` others follow.
    fn choices(&mut self, remaining: usize, events: &[Event], length: Length) -> Vec<Choice> {
        let end = length.is_padded().then_some(None);
        let all = end.into_iter().chain(events.iter().copied().map(Some));
        all.map(|event| self.choice(remaining, event)).collect()
    }

    /// The choice of `event`. Its variable is made the first time, and excludes those before it.
    fn choice(&mut self, remaining: usize, event: Option<Event>) -> Choice {
        if self.frames.len() <= remaining {
            self.frames.resize_with(remaining + 1, Frame::default);
        }
        let frame = &mut self.frames[remaining];
        if let Some(&literal) = frame.variables.get(&event) {
            return Choice { event, literal };
        }
        let literal = self.clauses.variable();
        frame.variables.insert(event, literal);
        if let Some(earlier) = frame.any {
            let wider = self.clauses.variable();
            self.clauses.sink.add_clause(&[!earlier, !literal]);
            self.clauses.sink.add_clause(&[!earlier, wider]);
            self.clauses.sink.add_clause(&[!literal, wider]);
            frame.any = Some(wider);
        } else {
            frame.any = Some(literal);
        }
        Choice { event, literal }
    }

    /// Moves `side` to before a step, where `states` are alive. `None` if `interrupted`.
    fn step_back(
        &mut self,
        side: &mut Side<'_>,
        states: &[State],
        choices: &[Choice],
        interrupted: &mut dyn FnMut(usize) -> bool,
    ) -> Option<()> {
        let mut signals = HashMap::with_capacity(states.len());
        let mut branches = Vec::new();
        for &state in states {
            if interrupted(8 * choices.len()) {
                return None;
            }
            self.list_branches(side, state, choices, &mut branches);
            signals.insert(state.into(), self.join_branches(&branches));
        }
        side.signals = signals;
        side.at_end = false;
        Some(())
    }

    /// Fills `branches` with where each of `choices` leads `state`, sorted.
    fn list_branches(
        &mut self,
        side: &mut Side<'_>,
        state: State,
        choices: &[Choice],
        branches: &mut Vec<Branch>,
    ) {
        branches.clear();
        for &Choice { event, literal } in choices {
            let target = match event {
                Some(event) => side.automaton.target(state, event),
                None => Configuration::TOP,
            };
            let signal = self.signal(side, target, false);
            branches.push(Branch { signal, literal });
        }
        branches.sort_unstable();
    }

    /// The signal before a step that takes exactly one of the sorted `branches`.
    fn join_branches(&mut self, branches: &[Branch]) -> Signal {
        let first_open = branches.partition_point(|branch| branch.signal == Signal::FALSE);
        let (ruled_out, open) = branches.split_at(first_open);
        let (Some(first), Some(last)) = (open.first(), open.last()) else {
            return Signal::FALSE;
        };
        let all_agree = first.signal == last.signal;
        if ruled_out.is_empty() && all_agree {
            return first.signal;
        }
        // Both say the same, so take the one with fewer literals.
        let takes_open_branch = if ruled_out.len() < open.len() {
            self.none_of(ruled_out)
        } else {
            self.clauses
                .join(Operator::Or, open.iter().map(Branch::chosen))
        };
        let mut conjuncts = vec![takes_open_branch];
        if all_agree {
            conjuncts.push(first.signal);
        } else {
            for group in open.chunk_by(|one, next| one.signal == next.signal) {
                let elsewhere = self.none_of(group);
                let if_taken = [elsewhere, group[0].signal];
                conjuncts.push(self.clauses.join(Operator::Or, if_taken));
            }
        }
        let signal = self.clauses.join(Operator::And, conjuncts);
        self.clauses.reusable(signal)
    }

    /// Says that none of `branches` is taken.
    fn none_of(&mut self, branches: &[Branch]) -> Signal {
        let avoided = branches.iter().map(Branch::avoided);
        self.clauses.join(Operator::And, avoided)
    }

    /// The signal of `formula`. A root is used only once, so it needs no variable.
    fn signal(&mut self, side: &mut Side<'_>, formula: Configuration, is_root: bool) -> Signal {
        match side.automaton.lattice.shape(formula) {
            Shape::Constant(value) => Signal::constant(value != side.dual),
            // Every state has the empty trace.
            _ if side.at_end => Signal::constant(!side.dual),
            Shape::State(_) => side.signals.get(&formula).copied().unwrap_or(Signal::FALSE),
            Shape::Gate(operator, operands) => {
                if let Some(&known) = side.signals.get(&formula) {
                    return known;
                }
                let of = |&operand| self.signal(side, operand, false);
                let parts: Vec<_> = operands.iter().map(of).collect();
                let operator = if side.dual { operator.dual() } else { operator };
                let mut signal = self.clauses.join(operator, parts);
                if !is_root {
                    signal = self.clauses.reusable(signal);
                }
                side.signals.insert(formula, signal);
                signal
            }
        }
    }
}

impl Unrolling<dyn Sat> {
    /// Asks the solver. A query without a trace is switched off for good.
    pub(crate) fn solve(&mut self, query: &Query) -> Answer {
        match self.clauses.sink.solve(query.guard) {
            Some(true) => Answer::Trace(self.trace(query)),
            Some(false) => {
                self.clauses.sink.add_clause(&[!query.guard]);
                Answer::NoTrace
            }
            None => Answer::Interrupted,
        }
    }

    /// The events that the solver's model chooses, up to the end of the trace.
    fn trace(&self, query: &Query) -> Vec<Event> {
        let solver = &self.clauses.sink;
        let chosen_event = |choices: &Vec<Choice>| {
            let chosen = choices.iter().find(|choice| solver.holds(choice.literal))?;
            chosen.event
        };
        query.steps.iter().map_while(chosen_event).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::sat::backend::Solver;
    use crate::encode::tests::machine_and_rule;

    #[test]
    fn one_solver_answers_for_length_after_length() {
        let [machine, rule] = machine_and_rule();
        let bounds = LowerBounds::uniform(&machine.automaton, &rule.automaton, 1);
        let mut layers = Layers::new(&machine.automaton, &rule.automaton);
        let mut unrolling = Unrolling::new(Solver::Varisat.start(std::sync::Arc::new(|| false)));
        let mut ask = |length| {
            let query = unrolling.encode(&mut layers, &bounds, length, &mut |_| false);
            match unrolling.solve(&query.unwrap()) {
                Answer::Trace(trace) => Some(rule.alphabet().spell_trace(&trace)),
                Answer::NoTrace => None,
                Answer::Interrupted => panic!("nothing interrupts"),
            }
        };
        assert_eq!(ask(Length::Exactly(1)), None);
        assert_eq!(ask(Length::Exactly(2)).unwrap(), "?coin !water");
    }
}
