//! The product of an implementation and a tableau, as a graph that grows breadth first.
//!
//! A run **ends** for a formula where all that follows is unseen: labels that it ignores, or the silence
//! of a dead end. Silence where an input is possible ends no run, since inputs keep coming.

use std::rc::Rc;

use ahash::AHashMap;

use crate::check::budget::{Budget, Halt};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, State};
use crate::logic::tableau::{Choice, Obligations, Promises, Tableau};
use crate::model::alphabet::Label;
use crate::model::automaton::Automaton;
use crate::model::constructions::Numbering;
use crate::model::formula::Formula;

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

pub(super) struct Node {
    point: Point,
    /// Whether it can do nothing but stay silent.
    pub(super) is_dead_end: bool,
    /// The last step of a shortest way here.
    pub(super) arrival: Option<Step>,
    /// Empty until it is expanded.
    pub(super) steps: Vec<Step>,
}

impl Node {
    pub(super) fn term(&self) -> Term {
        self.point.term
    }
}

pub(super) struct Product<'a> {
    pub(super) left: &'a Automaton,
    formula: &'a Formula,
    pub(super) tableau: Tableau<'a>,
    pub(super) nodes: Vec<Node>,
    expanded: usize,
    numbers: AHashMap<Point, usize>,
    /// The labels that the formula tells apart, ascending, and by direction one that stands for the rest.
    named: Vec<Label>,
    unnamed: [Option<Label>; 2],
    /// The terms that are no single states.
    terms: Numbering<StateSet>,
    /// By label; without one, for a moment after the end. `None` for a label that the formula does not see.
    choices: AHashMap<(Obligations, Option<Label>), Option<Choices>>,
}

impl<'a> Product<'a> {
    pub(super) fn new(
        left: &'a Automaton,
        formula: &'a Formula,
        mut tableau: Tableau<'a>,
    ) -> Result<Self, Halt> {
        let owed = tableau.breaking();
        let terms = Numbering::new(i32::MAX as usize / 2);
        let names = formula
            .named_labels()
            .into_iter()
            .chain(formula.projection.listed());
        let found = names.filter_map(|name| left.alphabet.find(name.direction, &name.text));
        let mut named: Vec<_> = found.chain(left.alphabet.delta()).collect();
        named.sort_unstable();
        let mut product = Self {
            named,
            unnamed: [None; 2],
            left,
            formula,
            tableau,
            nodes: Vec::new(),
            expanded: 0,
            numbers: AHashMap::new(),
            terms,
            choices: AHashMap::new(),
        };
        for term in product.terms_of(&[left.initial])? {
            product.node(Point {
                term,
                owed,
                has_ended: false,
            });
        }
        Ok(product)
    }

    /// Expands nodes until `size` of them are. Gives whether that is all of them.
    pub(super) fn grow(&mut self, size: usize, budget: &mut Budget<'_>) -> Result<bool, Halt> {
        while self.expanded < size.min(self.nodes.len()) {
            self.expand(self.expanded)?;
            budget.spend(20 * (1 + self.nodes[self.expanded].steps.len()))?;
            self.expanded += 1;
        }
        Ok(self.expanded == self.nodes.len())
    }

    /// The length of the shortest run so far after which the formula is false, whatever follows.
    pub(super) fn shortest_bad_prefix(&self) -> Option<usize> {
        let broken = self
            .nodes
            .iter()
            .find(|node| self.tableau.is_empty(node.point.owed))?;
        Some(std::iter::successors(broken.arrival, |step| self.nodes[step.source].arrival).count())
    }

    fn expand(&mut self, source: usize) -> Result<(), Halt> {
        let now = self.nodes[source].point;
        let moves = self.moves(now.term)?;
        let delta = self.left.alphabet.delta();
        let is_silence = |label| Some(label) == delta;
        let is_dead_end = moves.iter().all(|&(label, _)| is_silence(label));
        self.nodes[source].is_dead_end = is_dead_end;
        for (label, term) in moves {
            let next = Point { term, ..now };
            if let Some(choices) = self.choices(now.owed, Some(label))? {
                if !now.has_ended {
                    self.add_choices(source, label, next, &choices);
                }
                continue;
            }
            let may_end = is_dead_end || !is_silence(label);
            if !now.has_ended || !may_end {
                self.add_step(source, label, next, None);
            }
            if may_end && let Some(choices) = self.choices(now.owed, None)? {
                self.add_choices(
                    source,
                    label,
                    Point {
                        has_ended: true,
                        ..next
                    },
                    &choices,
                );
            }
        }
        Ok(())
    }

    fn add_choices(&mut self, source: usize, label: Label, next: Point, choices: &[Choice]) {
        for choice in choices {
            let next = Point {
                owed: choice.next,
                ..next
            };
            self.add_step(source, label, next, Some(choice.postponed));
        }
    }

    fn add_step(&mut self, source: usize, label: Label, next: Point, postponed: Option<Promises>) {
        let known = self.nodes.len();
        let step = Step {
            source,
            label,
            target: self.node(next),
            postponed,
        };
        if step.target == known {
            self.nodes[known].arrival = Some(step);
        }
        self.nodes[source].steps.push(step);
    }

    fn node(&mut self, point: Point) -> usize {
        *self.numbers.entry(point).or_insert_with(|| {
            self.nodes.push(Node {
                point,
                is_dead_end: false,
                arrival: None,
                steps: Vec::new(),
            });
            self.nodes.len() - 1
        })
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
            let targets: Vec<_> = states
                .iter()
                .map(|&state| left.target(state, label))
                .collect();
            let is_lacking = label.is_input()
                && !states.is_empty()
                && targets.iter().all(|target| target.is_top());
            if !is_lacking {
                moves.extend(
                    self.terms_of(&targets)?
                        .into_iter()
                        .map(|next| (label, next)),
                );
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
        let sets = self
            .left
            .lattice
            .normal_form(Operator::Or, parts, &mut { LISTING_BUDGET })
            .ok_or(Halt::Stopped)?;
        let term = |set: StateSet| match set[..] {
            [state] => Ok(Term(state.index())),
            _ => Ok(Term(
                self.left.state_count() + self.terms.state(set).map_err(|_| Halt::Stopped)?.index(),
            )),
        };
        sets.into_iter().map(term).collect()
    }
}
