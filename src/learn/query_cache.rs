//! Runs the system only for what the tree does not know, and settles conflicts with it by vote.

use std::collections::BTreeMap;

use ahash::AHashMap;

use crate::learn::alphabet::{Answer, Input, Run};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::learn::options::Progress;
use crate::learn::rules::monitor::Monitors;
use crate::learn::system_under_learning::{Care, Start, Stop, SystemUnderLearning};

/// An answer wins a vote by this lead, within this many more runs.
const WINNING_LEAD: u32 = 2;
const MOST_VOTES: usize = 10;
/// A place is inconsistent once it has had this many odd answers, and they are a fifth of all.
const MOST_DISSENT: u32 = 4;
const SHARE_AT_ONE_PLACE: u32 = 5;
/// The whole system is, at this many and a twentieth.
const MOST_DISSENT_OVERALL: usize = 30;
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
    dissent: AHashMap<Node, u32>,
    /// How many answers were outvoted, and how many agreed with the tree.
    pub(crate) outvoted: usize,
    repeated: usize,
    /// The last few after a reset, until it has been looked into whether that leaks.
    pub(crate) conflicts: Vec<Conflict>,
    pub(crate) states: usize,
    progress: &'a dyn Fn(Progress),
}

impl<'a> QueryCache<'a> {
    pub(crate) fn new(
        sul: SystemUnderLearning<'a>,
        monitors: Monitors,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        Self {
            sul,
            tree: ObservationTree::new(),
            monitors,
            position: None,
            dissent: AHashMap::new(),
            outvoted: 0,
            repeated: 0,
            conflicts: Vec::new(),
            states: 1,
            progress,
        }
    }

    pub(crate) fn input_count(&self) -> usize {
        self.sul.dictionary.input_count()
    }

    pub(crate) fn is_at(&self, node: Node) -> bool {
        self.position == Some(node)
    }

    /// Hears the greeting.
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
            self.travel(node, self.position)?;
        }
        let answer = self.give(input, Care::Usual)?;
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
        if !is_new || first == expected || self.outvoted == 0 {
            return Ok(child);
        }
        match self.confirm(child) {
            Err(Stop::Revised) if self.tree.answer(child) != first => Ok(child),
            confirmed => confirmed.map(|()| child),
        }
    }

    /// Confirms, on both sides, the answers that tell `one` from `other`.
    pub(crate) fn confirm_apart(&mut self, one: Node, other: Node) -> Result<(), Stop> {
        let witness = self.tree.witness(one, other).unwrap_or_default();
        for node in [one, other] {
            let end = self.walk(node, &witness)?;
            self.confirm(end)?;
        }
        Ok(())
    }

    /// The node of `inputs` from `node` on, or of the refusal that cuts them short.
    pub(crate) fn walk(&mut self, mut node: Node, inputs: &[Input]) -> Result<Node, Stop> {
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
            self.travel(node, None)?;
        }
        Ok(())
    }

    /// Gives the inputs of `run` to a new start, for the rules' sake alone. It waits well for the last
    /// answer, or if it `waits_for_each`, for each.
    pub(crate) fn rerun(&mut self, run: &Run, waits_for_each: bool) -> Result<(), Stop> {
        self.restart(Start::Anew, run.inputs.is_empty())?;
        let ends_unanswered = run.answers.last() == Some(&Answer::NOTHING);
        for (place, &input) in run.inputs.iter().enumerate() {
            let care = match (place + 1 == run.inputs.len(), waits_for_each) {
                (true, true) if ends_unanswered => Care::Thorough,
                (false, false) => Care::Usual,
                _ => Care::Careful,
            };
            if self.give(input, care)? == Answer::REFUSAL {
                break;
            }
        }
        Ok(())
    }

    /// Runs `inputs`, whatever the tree knows, and keeps the answers out of it.
    pub(crate) fn observe(&mut self, start: Start, inputs: &[Input]) -> Result<Run, Stop> {
        self.restart(start, false)?;
        for &input in inputs {
            if self.give(input, Care::Usual)? == Answer::REFUSAL {
                break;
            }
        }
        Ok(self.monitors.run.clone())
    }

    /// Really begins a run, and gives the greeting.
    fn restart(&mut self, start: Start, is_careful: bool) -> Result<Answer, Stop> {
        (self.progress)(Progress {
            states: self.states,
            spent: self.sul.spent(),
            findings: self.monitors.findings(),
        });
        self.position = None;
        let greeting = self.sul.reset(start, is_careful)?;
        self.monitors.follow(None, greeting, &self.sul)?;
        Ok(greeting)
    }

    /// Really gives `input`.
    fn give(&mut self, input: Input, care: Care) -> Result<Answer, Stop> {
        self.position = None;
        let answer = self.sul.give(input, care)?;
        self.monitors.follow(Some(input), answer, &self.sul)?;
        Ok(answer)
    }

    /// Takes the system to `node`: on from `position`, if that lies on the way.
    fn travel(&mut self, node: Node, mut position: Option<Node>) -> Result<(), Stop> {
        while let Some((place, odd)) = self.replay(node, position.take())? {
            self.vote(place, odd)?;
        }
        self.position = Some(node);
        Ok(())
    }

    /// Gives the first place at which the system answers otherwise than the tree, with that answer.
    fn replay(
        &mut self,
        node: Node,
        position: Option<Node>,
    ) -> Result<Option<(Node, Answer)>, Stop> {
        let mut path = self.tree.path(node);
        path.insert(0, Node::ROOT);
        let done = path
            .iter()
            .position(|&step| Some(step) == position)
            .map_or(0, |place| place + 1);
        for &step in &path[done..] {
            let answer = match step {
                Node::ROOT => self.restart(Start::Reset, false)?,
                _ => self.give(self.tree.input(step), Care::Usual)?,
            };
            if answer != self.tree.answer(step) {
                self.note_conflict();
                return Ok(Some((step, answer)));
            }
            self.tree.see_again(step);
            self.repeated += 1;
        }
        Ok(None)
    }

    /// Asks again until the tree's answer at `node`, or another, is clearly the usual one.
    fn vote(&mut self, node: Node, odd: Answer) -> Result<(), Stop> {
        let old = self.tree.answer(node);
        let mut votes = BTreeMap::from([(old, self.tree.seen(node).min(WINNING_LEAD)), (odd, 1)]);
        self.note_dissent(node, odd)?;
        for _ in 0..MOST_VOTES {
            match self.replay(node, None)? {
                None => *votes.entry(old).or_default() += 1,
                Some((place, answer)) if place == node => *votes.entry(answer).or_default() += 1,
                Some((earlier, answer)) => self.vote(earlier, answer)?,
            }
            let mut ranked: Vec<_> = votes
                .iter()
                .map(|(&answer, &count)| (count, answer))
                .collect();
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
            return Err(Stop::Revised);
        }
        Err(self.inconsistent(node, odd))
    }

    /// Keeps the run in hand, which conflicts with the tree.
    fn note_conflict(&mut self) {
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

    fn note_dissent(&mut self, node: Node, odd: Answer) -> Result<(), Stop> {
        self.outvoted += 1;
        let here = self.dissent.entry(node).or_default();
        *here += 1;
        let is_usual_here =
            *here >= MOST_DISSENT && *here * SHARE_AT_ONE_PLACE > self.tree.seen(node);
        let is_usual =
            self.outvoted >= MOST_DISSENT_OVERALL && self.outvoted * SHARE_OVERALL > self.repeated;
        if is_usual_here || is_usual {
            Err(self.inconsistent(node, odd))
        } else {
            Ok(())
        }
    }

    fn inconsistent(&self, node: Node, odd: Answer) -> Stop {
        let one = self.tree.run(node);
        let mut other = one.clone();
        other.answers[one.inputs.len()] = odd;
        Stop::Inconsistent(Box::new([one, other]))
    }
}
