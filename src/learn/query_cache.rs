//! The query cache: answers from the observation tree where it can, and else runs the system. Where the
//! system contradicts the tree, a majority vote decides.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::learn::alphabet::{Answer, Input, Run};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::learn::result::Progress;
use crate::learn::rules::monitor::Monitors;
use crate::learn::stop_reason::Stop;
use crate::learn::system_under_learning::{Start, SystemUnderLearning, WaitLevel};
use crate::model::Model;

/// An answer wins a vote by this lead, within this many more runs.
const WINNING_LEAD: u32 = 2;
const MOST_VOTES: usize = 10;
/// A system is nondeterministic once one node has had this many conflicts, and they are a fifth of its answers.
const MOST_CONFLICTS_AT_A_NODE: u32 = 4;
const SHARE_AT_A_NODE: u32 = 5;
/// Or once all nodes together have had this many, and they are a twentieth.
const MOST_CONFLICTS: usize = 30;
const SHARE_OVERALL: usize = 20;
const CONFLICTS_KEPT: usize = 4;

/// A run that conflicted with the tree, and those before it.
pub(crate) struct Conflict {
    pub(crate) run: Run,
    pub(crate) earlier: Vec<Run>,
}

pub(crate) struct QueryCache<'a> {
    pub(crate) sul: SystemUnderLearning<'a>,
    pub(crate) tree: ObservationTree,
    pub(crate) monitors: Monitors,
    /// Where the system is, if that is a node.
    position: Option<Node>,
    conflicts_by_node: HashMap<Node, u32>,
    /// How many answers conflicted with the tree, and how many agreed with it.
    pub(crate) conflict_count: usize,
    agreement_count: usize,
    /// The last few that followed a reset, until the reset check has examined them.
    pub(crate) conflicts: Vec<Conflict>,
    /// Of the basis, for `progress`.
    pub(crate) state_count: usize,
    progress: &'a dyn Fn(Progress),
}

impl<'a> QueryCache<'a> {
    pub(crate) fn new(
        sul: SystemUnderLearning<'a>,
        rules: Vec<Model>,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        Self {
            sul,
            tree: ObservationTree::new(),
            monitors: Monitors::new(rules),
            position: None,
            conflicts_by_node: HashMap::default(),
            conflict_count: 0,
            agreement_count: 0,
            conflicts: Vec::new(),
            state_count: 1,
            progress,
        }
    }

    pub(crate) fn input_count(&self) -> usize {
        self.sul.alphabet.inputs().len()
    }

    /// Whether the system has ever contradicted the tree.
    pub(crate) fn is_flaky(&self) -> bool {
        self.conflict_count > 0
    }

    /// Whether the system is at `node`, so that going on from there costs no reset.
    pub(crate) fn is_at(&self, node: Node) -> bool {
        self.position == Some(node)
    }

    /// Starts the system, and records its greeting.
    pub(crate) fn begin(&mut self) -> Result<(), Stop> {
        let greeting = self.restart(Start::Reset, false)?;
        self.tree.revise(Node::ROOT, greeting, 1);
        self.position = Some(Node::ROOT);
        Ok(())
    }

    /// The child of `node` on `input`; the system is asked if it is new. `node` must be no refusal.
    pub(crate) fn step(&mut self, node: Node, input: Input) -> Result<Node, Stop> {
        if let Some(child) = self.tree.child(node, input) {
            return Ok(child);
        }
        if self.position != Some(node) {
            self.move_to(node, self.position)?;
        }
        let answer = self.give(input, WaitLevel::Usual)?;
        let child = self.tree.add(node, input, answer);
        self.position = Some(child);
        Ok(child)
    }

    /// The same. If the system is flaky, a new answer that is not `expected` is asked again at once,
    /// before anything is concluded from it.
    pub(crate) fn step_expecting(
        &mut self,
        node: Node,
        input: Input,
        expected: Answer,
    ) -> Result<Node, Stop> {
        let is_new = self.tree.child(node, input).is_none();
        let child = self.step(node, input)?;
        let first = self.tree.answer(child);
        if !is_new || first == expected || !self.is_flaky() {
            return Ok(child);
        }
        match self.confirm(child) {
            Err(Stop::TreeRevised) if self.tree.answer(child) != first => Ok(child),
            confirmed => confirmed.map(|()| child),
        }
    }

    /// Confirms, on both sides, the answers that show `one` to be apart from each of `others`.
    pub(crate) fn confirm_apart(&mut self, one: Node, others: &[Node]) -> Result<(), Stop> {
        for &other in others {
            let witness = self.tree.witness(one, other).unwrap_or_default();
            for node in [one, other] {
                let end = self.query(node, &witness)?;
                self.confirm(end)?;
            }
        }
        Ok(())
    }

    /// An output query: the node of `inputs` from `node` on, or of the refusal that cuts them short.
    pub(crate) fn query(&mut self, mut node: Node, inputs: &[Input]) -> Result<Node, Stop> {
        for &input in inputs {
            if self.tree.answer(node) == Answer::REFUSAL {
                break;
            }
            node = self.step(node, input)?;
        }
        Ok(node)
    }

    /// Runs the system to `node` once more, unless it has been there twice.
    pub(crate) fn confirm(&mut self, node: Node) -> Result<(), Stop> {
        if self.tree.seen(node) < 2 {
            self.move_to(node, None)?;
        }
        Ok(())
    }

    /// Gives the inputs of `run` to a new start, for the monitors alone. It waits well for the last
    /// answer, or if it `waits_for_each`, for each.
    pub(crate) fn rerun(&mut self, run: &Run, waits_for_each: bool) -> Result<(), Stop> {
        self.restart(Start::Anew, run.inputs.is_empty())?;
        let ends_unanswered = run.answers.last() == Some(&Answer::NOTHING);
        for (index, &input) in run.inputs.iter().enumerate() {
            let wait_level = match (index + 1 == run.inputs.len(), waits_for_each) {
                (true, true) if ends_unanswered => WaitLevel::Thorough,
                (false, false) => WaitLevel::Usual,
                _ => WaitLevel::Careful,
            };
            if self.give(input, wait_level)? == Answer::REFUSAL {
                break;
            }
        }
        Ok(())
    }

    /// Runs `inputs`, whatever the tree knows, and keeps the answers out of it.
    pub(crate) fn query_uncached(&mut self, start: Start, inputs: &[Input]) -> Result<Run, Stop> {
        self.restart(start, false)?;
        for &input in inputs {
            if self.give(input, WaitLevel::Usual)? == Answer::REFUSAL {
                break;
            }
        }
        Ok(self.monitors.run.clone())
    }

    /// Really begins a run, and gives the greeting.
    fn restart(&mut self, start: Start, is_careful: bool) -> Result<Answer, Stop> {
        (self.progress)(Progress {
            states: self.state_count,
            spent: self.sul.spent(),
            findings: self.monitors.broken_count(),
        });
        self.position = None;
        let greeting = self.sul.reset(start, is_careful)?;
        self.monitors.follow(None, greeting, &self.sul)?;
        Ok(greeting)
    }

    /// Really gives `input`.
    fn give(&mut self, input: Input, wait_level: WaitLevel) -> Result<Answer, Stop> {
        self.position = None;
        let answer = self.sul.give(input, wait_level)?;
        self.monitors.follow(Some(input), answer, &self.sul)?;
        Ok(answer)
    }

    /// Takes the system to `node`: on from `position`, if that lies on the way.
    fn move_to(&mut self, node: Node, mut position: Option<Node>) -> Result<(), Stop> {
        while let Some((at, conflicting)) = self.replay(node, position.take())? {
            self.vote(at, conflicting)?;
        }
        self.position = Some(node);
        Ok(())
    }

    /// Gives the first node at which the system answers otherwise than the tree, with that answer.
    fn replay(
        &mut self,
        node: Node,
        position: Option<Node>,
    ) -> Result<Option<(Node, Answer)>, Stop> {
        let mut path = self.tree.path(node);
        path.insert(0, Node::ROOT);
        let current = path.iter().position(|&step| Some(step) == position);
        let done = current.map_or(0, |index| index + 1);
        for &step in &path[done..] {
            let answer = match step {
                Node::ROOT => self.restart(Start::Reset, false)?,
                _ => self.give(self.tree.input(step), WaitLevel::Usual)?,
            };
            if answer != self.tree.answer(step) {
                self.keep_conflict();
                return Ok(Some((step, answer)));
            }
            self.tree.count_observation(step);
            self.agreement_count += 1;
        }
        Ok(None)
    }

    /// Asks again until the tree's answer at `node`, or another, is clearly the usual one.
    fn vote(&mut self, node: Node, conflicting: Answer) -> Result<(), Stop> {
        let old = self.tree.answer(node);
        let mut votes = BTreeMap::from([
            (old, self.tree.seen(node).min(WINNING_LEAD)),
            (conflicting, 1),
        ]);
        self.count_conflict(node, conflicting)?;
        for _ in 0..MOST_VOTES {
            match self.replay(node, None)? {
                None => *votes.entry(old).or_default() += 1,
                Some((at, answer)) if at == node => *votes.entry(answer).or_default() += 1,
                Some((earlier, answer)) => self.vote(earlier, answer)?,
            }
            let mut ranked = Vec::from_iter(votes.iter().map(|(&answer, &count)| (count, answer)));
            ranked.sort_unstable();
            let [.., (second, _), (first, winner)] = ranked[..] else {
                continue;
            };
            if first < second + WINNING_LEAD {
                continue;
            }
            if winner == old {
                return Ok(());
            }
            self.tree.revise(node, winner, first);
            return Err(Stop::TreeRevised);
        }
        Err(self.nondeterminism(node, conflicting))
    }

    /// Keeps the current run, which conflicts with the tree.
    fn keep_conflict(&mut self) {
        if !self.sul.follows_reset {
            return;
        }
        if self.conflicts.len() == CONFLICTS_KEPT {
            self.conflicts.remove(0);
        }
        self.conflicts.push(Conflict {
            run: self.monitors.run.clone(),
            earlier: self.monitors.earlier.clone(),
        });
    }

    /// Stops learning if conflicts are too common to be outvoted.
    fn count_conflict(&mut self, node: Node, conflicting: Answer) -> Result<(), Stop> {
        self.conflict_count += 1;
        let here = self.conflicts_by_node.entry(node).or_default();
        *here += 1;
        let is_usual_here =
            *here >= MOST_CONFLICTS_AT_A_NODE && *here * SHARE_AT_A_NODE > self.tree.seen(node);
        let is_usual = self.conflict_count >= MOST_CONFLICTS
            && self.conflict_count * SHARE_OVERALL > self.agreement_count;
        if is_usual_here || is_usual {
            Err(self.nondeterminism(node, conflicting))
        } else {
            Ok(())
        }
    }

    fn nondeterminism(&self, node: Node, conflicting: Answer) -> Stop {
        let one = self.tree.run(node);
        let mut other = one.clone();
        other.answers[one.inputs.len()] = conflicting;
        Stop::Nondeterministic(Box::new([one, other]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, Simulated, word};

    /// The last answer to `inputs`.
    fn ask(cache: &mut QueryCache<'_>, inputs: &str) -> Result<String, Stop> {
        let node = cache.query(Node::ROOT, &word(inputs))?;
        Ok(cache.sul.alphabet.spell(cache.tree.answer(node)))
    }

    #[test]
    fn only_what_is_new_is_paid_for() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            // A prefix is known, an extension goes on from where the system is, and a branch needs a reset.
            for (inputs, answer, cost) in [
                ("aa", "ok", (2, 1)),
                ("a", "ok", (2, 1)),
                ("aaa", "ring", (3, 1)),
                ("ab", "ok", (5, 2)),
            ] {
                assert_eq!(ask(cache, inputs).unwrap(), answer);
                assert_eq!((cache.sul.inputs, cache.sul.resets), cost);
            }
            cache.sul.limit = cache.sul.spent();
            assert!(matches!(ask(cache, "b"), Err(Stop::BudgetSpent)));
        });
    }

    #[test]
    fn a_refusal_ends_a_query() {
        Simulated::new("0 a/ok 1, 1 b/ok 0").with_cache(&[], |cache| {
            assert_eq!(ask(cache, "aabb").unwrap(), "(refused)");
            assert_eq!(cache.sul.inputs, 2);
        });
    }

    #[test]
    fn a_garbled_answer_in_the_tree_is_outvoted() {
        let mut system = Simulated::new(COUNTER);
        system.garbles = Some(1);
        system.with_cache(&[], |cache| {
            assert_eq!(ask(cache, "a").unwrap(), "noise");
            ask(cache, "b").unwrap();
            assert!(matches!(ask(cache, "ab"), Err(Stop::TreeRevised)));
            assert_eq!(ask(cache, "a").unwrap(), "ok");
            assert!(cache.is_flaky());
        });
    }
}
