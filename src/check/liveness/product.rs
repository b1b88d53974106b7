//! The product of an implementation and a tableau, as a graph that grows breadth first.
//!
//! A run **ends** for a formula where all that follows is unseen: labels that it ignores, or the silence
//! of a dead end. Silence where an input is possible ends no run, since inputs keep coming.

use std::rc::Rc;

use foldhash::HashMap;

use crate::check::work_budget::{Budget, Halt};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, State};
use crate::logic::tableau::{Choice, Obligations, Promises, Tableau};
use crate::model::alphabet::Label;
use crate::model::automaton::Automaton;
use crate::model::breadth_first::SearchTree;
use crate::model::formula::Formula;
use crate::model::numbering::Numbering;

/// What listing the terms of one configuration, or the choices of one step, may cost.
const LISTING_BUDGET: usize = 200_000_000;

type Choices = Rc<[Choice]>;

/// A conjunction of the implementation's states. Single states come first, under their own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term(usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) source: usize,
    pub(super) label: Label,
    pub(super) target: usize,
    /// None if no time passes for the formula.
    pub(super) postponed: Option<Promises>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    term: Term,
    owed: Obligations,
    /// Whether the run goes on with unseen steps only.
    has_ended: bool,
}

/// A step as the implementation sees it: where it is taken, and on what.
pub(super) type Move = (Term, Label);

/// What is known of a node once it has been expanded.
struct Expansion {
    /// Whether it can do nothing but stay silent.
    is_dead_end: bool,
    steps: Vec<Step>,
}

pub(super) struct Product<'a> {
    pub(super) left: &'a Automaton,
    formula: &'a Formula,
    pub(super) tableau: Tableau<'a>,
    tree: SearchTree<Point, Move>,
    /// By node. The latest nodes have none yet.
    expansions: Vec<Expansion>,
    /// The labels that the formula tells apart, ascending, and by direction one that stands for the rest.
    named: Vec<Label>,
    unnamed: [Option<Label>; 2],
    /// The terms that are no single states.
    terms: Numbering<StateSet>,
    /// By label; without one, for a moment after the end. `None` for a label that the formula does not see.
    choices: HashMap<(Obligations, Option<Label>), Option<Choices>>,
}

impl<'a> Product<'a> {
    pub(super) fn new(
        left: &'a Automaton,
        formula: &'a Formula,
        mut tableau: Tableau<'a>,
    ) -> Result<Self, Halt> {
        let owed = tableau.breaking();
        let listed = formula.projection.listed();
        let names = formula.named_labels().into_iter().chain(listed);
        let found = names.filter_map(|name| left.alphabet.find(name.direction, &name.text));
        let mut named: Vec<_> = found.chain(left.alphabet.delta()).collect();
        named.sort_unstable();
        let mut product = Self {
            named,
            unnamed: [None; 2],
            left,
            formula,
            tableau,
            tree: SearchTree::new([]),
            expansions: Vec::new(),
            terms: Numbering::new(i32::MAX as usize / 2),
            choices: HashMap::default(),
        };
        for term in product.terms_of(&[left.initial])? {
            product.tree.add_root(Point {
                term,
                owed,
                has_ended: false,
            });
        }
        Ok(product)
    }

    /// Expands nodes until `size` of them are. Gives whether that is all of them.
    pub(super) fn grow(&mut self, size: usize, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        while self.expansions.len() < size
            && let Some((node, _)) = self.tree.pop()
        {
            let expansion = self.expand(node)?;
            budget.spend(20 * (1 + expansion.steps.len()))?;
            self.expansions.push(expansion);
        }
        Ok(self.expansions.len() == self.node_count())
    }

    /// Nodes are numbered from 0, nearest to the start first.
    pub(super) fn node_count(&self) -> usize {
        self.tree.len()
    }

    /// There are none until `node` is expanded.
    pub(super) fn steps(&self, node: usize) -> &[Step] {
        self.expansions.get(node).map_or(&[], |own| &own.steps)
    }

    /// A shortest run from the start to `node`.
    pub(super) fn run_to(&self, node: usize) -> Vec<Move> {
        self.tree.path(node)
    }

    pub(super) fn move_of(&self, step: &Step) -> Move {
        (self.tree.node(step.source).term, step.label)
    }

    /// Whether `step` is silence where something else could happen.
    pub(super) fn is_waiting(&self, step: &Step) -> bool {
        Some(step.label) == self.left.alphabet.delta() && !self.expansions[step.source].is_dead_end
    }

    /// The length of the shortest run so far after which the formula is false, whatever follows.
    pub(super) fn shortest_bad_prefix(&self) -> Option<usize> {
        let is_broken = |&node: &usize| self.tableau.is_empty(self.tree.node(node).owed);
        let broken = (0..self.node_count()).find(is_broken)?;
        Some(self.tree.depth(broken))
    }

    fn expand(&mut self, source: usize) -> Result<Expansion, Halt> {
        let now = self.tree.node(source);
        let moves = self.moves(now.term)?;
        let delta = self.left.alphabet.delta();
        let is_silence = |label| Some(label) == delta;
        let is_dead_end = moves.iter().all(|&(label, _)| is_silence(label));
        let mut steps = Vec::new();
        for (label, term) in moves {
            // Without a choice of the tableau, no time passes for the formula.
            let mut add = |tree: &mut SearchTree<_, _>, choice: Option<&Choice>, has_ended| {
                let owed = choice.map_or(now.owed, |choice| choice.next);
                let next = Point {
                    term,
                    owed,
                    has_ended,
                };
                steps.push(Step {
                    source,
                    label,
                    target: tree.add(source, (now.term, label), next),
                    postponed: choice.map(|choice| choice.postponed),
                });
            };
            if let Some(choices) = self.choices(now.owed, Some(label))? {
                for choice in choices.iter().filter(|_| !now.has_ended) {
                    add(&mut self.tree, Some(choice), false);
                }
                continue;
            }
            let may_end = is_dead_end || !is_silence(label);
            if !now.has_ended || !may_end {
                add(&mut self.tree, None, now.has_ended);
            }
            if may_end && let Some(choices) = self.choices(now.owed, None)? {
                for choice in choices.iter() {
                    add(&mut self.tree, Some(choice), true);
                }
            }
        }
        Ok(Expansion { is_dead_end, steps })
    }

    fn choices(
        &mut self,
        owed: Obligations,
        label: Option<Label>,
    ) -> Result<Option<Choices>, Halt> {
        let label = label.map(|label| self.representative(label));
        if let Some(known) = self.choices.get(&(owed, label)) {
            return Ok(known.clone());
        }
        let letter = label.and_then(|label| self.formula.letter(&self.left.alphabet, label));
        let mut choices = None;
        if letter.is_some() || label.is_none() {
            let listed = self
                .tableau
                .choices(owed, letter.as_ref(), &mut { LISTING_BUDGET });
            choices = Some(listed.ok_or(Halt::Stopped)?.into());
        }
        self.choices.insert((owed, label), choices.clone());
        Ok(choices)
    }

    /// The first label met of those that the formula cannot tell from `label`.
    fn representative(&mut self, label: Label) -> Label {
        if self.named.binary_search(&label).is_ok() {
            return label;
        }
        *self.unnamed[label.direction() as usize].get_or_insert(label)
    }

    /// An input that a state lacks is no move: its refusal is a finite matter.
    fn moves(&mut self, term: Term) -> Result<Vec<(Label, Term)>, Halt> {
        let left = self.left;
        let states = match term.0.checked_sub(left.state_count()) {
            Some(place) => self.terms.get(place).cloned().unwrap_or_default(),
            None => vec![State::new(term.0)],
        };
        let mut labels = Vec::new();
        match states.first() {
            Some(&first) => left.for_each_move(first, |event, _| labels.push(event.label())),
            None => labels.extend(left.alphabet.labels()),
        }
        labels.dedup();
        let mut moves = Vec::new();
        for label in labels {
            let target = |&state: &State| left.target(state, label);
            let targets: Vec<_> = states.iter().map(target).collect();
            let is_lacking = label.is_input()
                && !states.is_empty()
                && targets.iter().all(|target| target.is_top());
            if !is_lacking {
                let terms = self.terms_of(&targets)?;
                moves.extend(terms.into_iter().map(|next| (label, next)));
            }
        }
        Ok(moves)
    }

    /// The alternatives within the conjunction of `parts`.
    fn terms_of(&mut self, parts: &[Configuration]) -> Result<Vec<Term>, Halt> {
        if let [only] = parts
            && let Some(state) = only.as_state()
        {
            return Ok(vec![Term(state.index())]);
        }
        let lattice = &self.left.lattice;
        let sets = lattice.normal_form(Operator::Or, parts, &mut { LISTING_BUDGET });
        let term = |set: StateSet| {
            if let [state] = set[..] {
                return Ok(Term(state.index()));
            }
            let place = self.terms.state(set).map_err(|_| Halt::Stopped)?;
            Ok(Term(self.left.state_count() + place.index()))
        };
        sets.ok_or(Halt::Stopped)?.into_iter().map(term).collect()
    }
}
