//! The truth of a formula on one trace, from the definitions. It shares no code with the automata,
//! so it can confirm what they find.

use crate::model::alphabet::{Alphabet, Event};
use crate::model::formula::{Connective, Count, Formula, Letter, NodeId};

/// On a finite trace, what depends on the steps to come is open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Truth {
    False,
    Open,
    True,
}

impl Truth {
    pub(super) fn of(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }

    fn not(self) -> Self {
        if self == Self::Open {
            self
        } else {
            Self::of(self == Self::False)
        }
    }
}

/// The truth of every node at every position. A position is a step that the formula sees.
pub(crate) struct Evaluation {
    /// The step of the trace at each position, counted from 1.
    pub(super) steps: Vec<usize>,
    /// The position that follows the last, if the trace is endless.
    pub(super) back_to: Option<usize>,
    /// By node, then by position.
    truths: Vec<Vec<Truth>>,
}

impl Evaluation {
    /// With a `loop_start`, the trace from there on repeats for ever. If the formula sees nothing of
    /// that, no atom holds from there on, and only what lies within a promise is judged. A refusal is no step.
    pub(crate) fn new(
        formula: &Formula,
        alphabet: &Alphabet,
        trace: &[Event],
        loop_start: Option<usize>,
    ) -> Self {
        let (mut steps, mut letters) = (Vec::new(), Vec::new());
        for (step, event) in (1..).zip(trace).filter(|(_, event)| !event.is_refusal()) {
            if let Some(letter) = formula.letter(alphabet, event.label()) {
                steps.push(step);
                letters.push(Some(letter));
            }
        }
        let mut end = None;
        if let Some(start) = loop_start
            && steps.last().is_none_or(|&last| last <= start)
        {
            end = Some(steps.len());
            steps.push(start + 1);
            letters.push(None);
        }
        let loop_start = loop_start.unwrap_or(trace.len());
        let lap = steps.iter().filter(|&&step| step > loop_start).count();
        let mut positions: Vec<_> = letters.iter().map(Option::as_ref).collect();
        for _ in 0..lap * laps_to_settle(formula) {
            positions.push(positions[positions.len() - lap]);
            steps.push(steps[steps.len() - lap] + trace.len() - loop_start);
        }
        let mut evaluation = Self {
            back_to: (lap > 0).then(|| steps.len() - lap),
            steps,
            truths: Vec::new(),
        };
        evaluation.fill(formula, &positions, end);
        evaluation
    }

    /// Works out every node. From the position `end` on, the run has had its last step.
    fn fill(&mut self, formula: &Formula, letters: &[Option<&Letter>], end: Option<usize>) {
        let within_promises = formula.within_promises();
        let leave_open = |truths: &mut [Vec<Truth>], node: NodeId| {
            let Some(end) = end.filter(|_| !formula[node].looks_ahead) else {
                return;
            };
            for truth in &mut truths[node.0][end..] {
                if !within_promises.contains(node, *truth == Truth::False) {
                    *truth = Truth::Open;
                }
            }
        };
        for node in formula.nodes() {
            if node.looks_ahead {
                for operand in node.connective.operands() {
                    leave_open(&mut self.truths, operand);
                }
            }
            self.truths.push(self.column(&node.connective, letters));
        }
        leave_open(&mut self.truths, formula.root());
    }

    /// Whether the trace breaks the formula.
    pub(crate) fn is_false(&self) -> bool {
        self.at(NodeId(self.truths.len() - 1), 0) == Truth::False
    }

    pub(super) fn at(&self, node: NodeId, position: usize) -> Truth {
        let column = &self.truths[node.0];
        let looped = || column.get(self.back_to?);
        *column.get(position).or_else(looped).unwrap_or(&Truth::Open)
    }

    /// The truth of `connective` at each position.
    fn column(&self, connective: &Connective, letters: &[Option<&Letter>]) -> Vec<Truth> {
        let each = |truth: &dyn Fn(usize) -> Truth| (0..letters.len()).map(truth).collect();
        let of = |node: NodeId| move |position: usize| self.at(node, position);
        let (never, ever) = (|_| Truth::False, |_| Truth::True);
        match *connective {
            Connective::Constant(value) => each(&|_| Truth::of(value)),
            Connective::Atom(ref atom) => {
                each(&|at| Truth::of(letters[at].is_some_and(|letter| atom.holds_at(letter))))
            }
            Connective::Not(operand) => each(&|at| self.at(operand, at).not()),
            Connective::And(ref all) => each(&|at| {
                let truths = all.iter().map(|&node| self.at(node, at));
                truths.fold(Truth::True, Truth::min)
            }),
            Connective::Or(ref any) => each(&|at| {
                let truths = any.iter().map(|&node| self.at(node, at));
                truths.fold(Truth::False, Truth::max)
            }),
            Connective::Implies(left, right) => {
                each(&|at| self.at(left, at).not().max(self.at(right, at)))
            }
            Connective::Iff(left, right) => each(&|at| {
                let (left, right) = (self.at(left, at), self.at(right, at));
                left.min(right).max(left.not().min(right.not()))
            }),
            Connective::Next(operand) => each(&|at| self.at(operand, at + 1)),
            Connective::Always(operand) => self.waiting(of(operand), never, Truth::True),
            Connective::Eventually(operand) => self.waiting(ever, of(operand), Truth::False),
            Connective::Until(kept, goal) => self.waiting(of(kept), of(goal), Truth::False),
            Connective::Unless(kept, goal) => self.waiting(of(kept), of(goal), Truth::True),
            Connective::Release(releasing, kept) => self.waiting(
                of(kept),
                |at| self.at(releasing, at).min(self.at(kept, at)),
                Truth::True,
            ),
            Connective::Within(steps, operand) => self.within(steps as usize, operand),
            Connective::Previously(operand) => {
                each(&|at| at.checked_sub(1).map_or(Truth::False, of(operand)))
            }
            Connective::Since(kept, began) => self.since(kept, began),
            Connective::Count(ref count) => self.counting(count),
        }
    }

    /// `kept` holds up to a `goal`. Waiting for ever counts as `for_ever`.
    fn waiting(
        &self,
        kept: impl Fn(usize) -> Truth,
        goal: impl Fn(usize) -> Truth,
        for_ever: Truth,
    ) -> Vec<Truth> {
        let length = self.steps.len();
        let step_back = |later: Truth, at: usize| goal(at).max(kept(at).min(later));
        let mut later = self.back_to.map_or(Truth::Open, |start| {
            (start..length).rev().fold(for_ever, step_back)
        });
        let mut column = vec![Truth::Open; length];
        for at in (0..length).rev() {
            later = step_back(later, at);
            column[at] = later;
        }
        column
    }

    fn within(&self, steps: usize, operand: NodeId) -> Vec<Truth> {
        let [surely, perhaps] =
            [Truth::True, Truth::Open].map(|least| self.distances(operand, least));
        let truth = |(surely, perhaps)| match (surely <= steps, perhaps <= steps) {
            (true, _) => Truth::True,
            (false, true) => Truth::Open,
            (false, false) => Truth::False,
        };
        surely.into_iter().zip(perhaps).map(truth).collect()
    }

    /// For each position, how far it is to one where `node` is at `least` so true.
    fn distances(&self, node: NodeId, least: Truth) -> Vec<usize> {
        let length = self.steps.len();
        let beyond = match self.back_to {
            Some(start) => (start..length).position(|at| self.at(node, at) >= least),
            None => (Truth::Open >= least).then_some(0),
        };
        let mut distance = beyond.unwrap_or(usize::MAX);
        let mut distances = vec![0; length];
        for at in (0..length).rev() {
            distance = if self.at(node, at) >= least {
                0
            } else {
                distance.saturating_add(1)
            };
            distances[at] = distance;
        }
        distances
    }

    fn since(&self, kept: NodeId, began: NodeId) -> Vec<Truth> {
        let mut truth = Truth::False;
        let step = |at| {
            truth = self.at(began, at).max(self.at(kept, at).min(truth));
            truth
        };
        (0..self.steps.len()).map(step).collect()
    }

    fn counting(&self, count: &Count) -> Vec<Truth> {
        let mut times = 0;
        let step = |at| {
            let holds = |node| self.at(node, at) == Truth::True;
            times = if count.reset.is_some_and(holds) {
                0
            } else {
                times + u32::from(holds(count.counted))
            };
            Truth::of(count.accepts(times))
        };
        (0..self.steps.len()).map(step).collect()
    }
}

/// After this many more laps of a loop, the past operators read the same in every lap.
fn laps_to_settle(formula: &Formula) -> usize {
    let mut laps: Vec<usize> = Vec::new();
    for node in formula.nodes() {
        let operands = node.connective.operands();
        let below = operands.iter().map(|operand| laps[operand.0]).max();
        let own = match &node.connective {
            Connective::Count(count) => count.ceiling() as usize + 1,
            other => other.is_past().into(),
        };
        laps.push(below.unwrap_or(0) + own);
    }
    laps.last().copied().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{events, load};

    fn truth(formula: &str, trace: &str, loop_start: Option<usize>) -> Truth {
        let [model] = load([&format!("inputs: [a]\noutputs: [x, y]\nformula: {formula}")]);
        let (formula, trace) = (model.formula().unwrap(), events(&model, trace));
        Evaluation::new(formula, model.alphabet(), &trace, loop_start).at(formula.root(), 0)
    }

    #[test]
    fn only_an_endless_trace_breaks_a_promise() {
        assert_eq!(truth("eventually x", "?a !x", None), Truth::True);
        assert_eq!(truth("eventually x", "?a !y", None), Truth::Open);
        assert_eq!(truth("eventually x", "?a !y", Some(0)), Truth::False);
    }

    #[test]
    fn a_count_goes_on_through_the_laps_of_a_loop() {
        assert_eq!(truth("always count(x) < 3", "!x", Some(0)), Truth::False);
        assert_eq!(
            truth("always count(x since a) < 3", "?a !x", Some(0)),
            Truth::True
        );
    }
}
