//! How far a search that found no fault came in each rule: whether it could have found one.

use std::collections::BTreeSet;

use bit_set::BitSet;

use crate::check::data::clauses::Clauses;
use crate::check::data::implementation::Implementation;
use crate::check::data::product::Marks;
use crate::check::data::rules::{DataLeaf, Leaf, Rules};
use crate::data::model::Trigger;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::Transition;

/// In transitions looked at, for all leaves together.
const MOST_WORK: usize = 2_000_000;

/// What the implementation did to one leaf.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    /// Whether it came to a point where it could have broken it.
    pub(crate) is_tested: bool,
    /// Whether the search for such a point was given up.
    pub(crate) was_cut_short: bool,
    /// The states that it came to; for a leaf with data, the locations.
    pub(crate) reached: BitSet,
}

/// The reach of each leaf. An implementation that `takes_turns` has nothing to say at first.
pub(super) fn reach(
    clauses: &mut Clauses<'_>,
    marks: &Marks,
    implementation: &impl Implementation,
    takes_turns: bool,
) -> Vec<Reach> {
    let mut all = vec![Reach::default(); clauses.rules.leaves.len()];
    let listed = clauses
        .rules
        .labels
        .listed
        .of(Direction::Input)
        .iter()
        .copied();
    let mut judge = Judge {
        inputs: listed
            .filter(|&input| implementation.names(input))
            .collect(),
        can_refuse: implementation.can_refuse(),
        rules: &mut clauses.rules,
        work: 0,
    };
    let mut judged = BTreeSet::new();
    for clause in &marks.expanded {
        let occasion = Occasion {
            got_input: marks.got_input.contains(clause),
            may_speak: !takes_turns || marks.had_turn.contains(clause),
        };
        for &state in &clauses.clauses[clause] {
            let found = &mut all[judge.rules.states[state.index()].leaf];
            found.reached.insert(judge.place(state));
            if found.is_tested {
                continue;
            }
            if judge.work > MOST_WORK {
                found.was_cut_short = true;
            } else if judged.insert((state, occasion)) {
                found.is_tested = judge.is_test(state, occasion);
            }
        }
    }
    all
}

/// What the implementation did, or could have done, in a state of a rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Occasion {
    got_input: bool,
    may_speak: bool,
}

struct Judge<'a, 'r> {
    rules: &'a mut Rules<'r>,
    /// The listed inputs that the implementation names, ascending.
    inputs: Vec<Label>,
    can_refuse: bool,
    work: usize,
}

impl Judge<'_, '_> {
    /// The number of `state` in its leaf, or of its location.
    fn place(&self, state: State) -> usize {
        let current = &self.rules.states[state.index()];
        match &self.rules.leaves[current.leaf] {
            Leaf::Data(leaf) => current.valuation(leaf)[leaf.model.automaton().slot.0] as usize,
            _ => current.plain().index(),
        }
    }

    /// Whether an event in `state` could have broken its rule.
    fn is_test(&mut self, state: State, occasion: Occasion) -> bool {
        let current = &self.rules.states[state.index()];
        let labels = self.rules.labels;
        let may_refuse = occasion.got_input && self.can_refuse;
        match &self.rules.leaves[current.leaf] {
            Leaf::Plain(model, _) => {
                let (own, automaton) = (current.plain(), &model.automaton);
                self.work += automaton.row(own).len();
                // An input that would break the rule is a test too, if the implementation knows it at all.
                let is_trap = |entry: &Transition| {
                    self.inputs.binary_search(&entry.label).is_ok()
                        && model.allows_nothing(entry.target)
                };
                let has_inputs = occasion.got_input || !self.inputs.is_empty();
                let has_trap = automaton.row(own).iter().any(is_trap)
                    || has_inputs && model.allows_nothing(automaton.wildcards(own).input);
                let forbids_wide = automaton.wildcards(own).output.is_bottom()
                    && labels.wide_of(Direction::Output).next().is_some();
                let is_promise = model.obligation(own).is_some_and(|owed| owed.is_promise);
                is_promise
                    || occasion.may_speak && (forbids_wide || model.constrains_outputs(own))
                    || has_trap
                    || may_refuse && (!model.watches(own) || model.only_watches())
            }
            Leaf::Data(leaf) => {
                let location = leaf.model.automaton().location(&current.valuation(leaf));
                let has_wildcard = |direction| {
                    location
                        .edges
                        .iter()
                        .any(|edge| edge.trigger == Trigger::Other(direction))
                };
                may_refuse && (!has_wildcard(Direction::Input) || leaf.model.only_watches())
                    || occasion.may_speak && self.forbids_an_output(state, leaf)
            }
            Leaf::Trace(_) => false,
        }
    }

    /// Whether `state` forbids a listed output, or one of the wide ones that are likely to be forbidden.
    fn forbids_an_output(&mut self, state: State, leaf: &DataLeaf) -> bool {
        let (labels, model) = (self.rules.labels, &leaf.model);
        let valuation = self.rules.states[state.index()].valuation(leaf);
        let location = model.automaton().location(&valuation);
        let mut wide = Vec::new();
        for signature in labels.wide_of(Direction::Output) {
            wide.extend(labels.examples(signature));
        }
        for edge in location.edges.iter().filter(|edge| edge.target.is_bottom()) {
            let Some(signature) = edge
                .trigger
                .signature()
                .map(|id| model.signature(id))
                .filter(|own| own.is_wide())
            else {
                continue;
            };
            let banned = model
                .first_candidate(edge, signature, &valuation)
                .and_then(|values| signature.label(&values, &model.texts));
            wide.extend(banned.map(|label| labels.number(&label)));
        }
        let mut outputs = labels.listed.of(Direction::Output).iter().chain(&wide);
        outputs.any(|&output| self.forbids(state, output))
    }

    fn forbids(&mut self, state: State, output: Label) -> bool {
        self.work += 1;
        self.rules
            .after(state, output)
            .is_ok_and(Configuration::is_bottom)
    }
}
