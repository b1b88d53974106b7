//! The signs that a rule does not say what was meant, whatever it is held against.

pub(crate) mod joined_outputs;
pub(crate) mod label_typos;
pub(crate) mod pattern_typos;
pub(crate) mod unseen_names;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

use crate::analyse::mistakes::label_typos::typos;
use crate::analyse::mistakes::pattern_typos::pattern_typos;
use crate::check::limits::Limits;
use crate::check::liveness::{self, NoAnswer};
use crate::check::vacuity_result::{Doubt, Examination};
use crate::lattice::{Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, LabelName};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::formula::{Atom, Connective, Formula, Letter, NodeId};
use crate::model::mistake::Mistake;
use crate::model::open_alphabet::stand_ins::Silence;

/// In nodes of a product. A formula that takes more to break is given the benefit of the doubt.
const MOST_NODES: usize = 4096;
/// A formula with more was not written by hand.
const MOST_CONJUNCTS: usize = 32;

/// What the search for the mistakes of a rule came to.
pub(crate) struct Mistakes {
    pub(crate) found: Vec<Mistake>,
    /// Whether a limit stopped it, so that there may be more.
    pub(crate) was_cut_short: bool,
}

impl Examination {
    /// Doubts a rule that has `mistakes`, or may have.
    pub(crate) fn add_mistakes(&mut self, mistakes: Mistakes) {
        if !mistakes.found.is_empty() {
            self.doubt.get_or_insert(Doubt::Mistake);
        } else if mistakes.was_cut_short {
            self.doubt.get_or_insert(Doubt::Undecided);
        }
        self.mistakes = mistakes.found;
    }
}

/// The mistakes of `rule`, where the implementation has the labels `known`.
pub(crate) fn mistakes(rule: &Model, known: &BTreeSet<LabelName>, limits: &Limits) -> Mistakes {
    let was_cut_short = Cell::new(false);
    let of_readers = rule.all_metadata().flat_map(|metadata| &metadata.mistakes);
    let by_meaning = in_every_instance(rule, |formula| {
        impossible_conjunction(formula)
            .or_else(|| tautology(formula, limits, &was_cut_short))
            .or_else(|| hidden_atom(formula))
    });
    let mut found = Vec::new();
    let misspelled = [typos(rule, known), pattern_typos(rule, known)].concat();
    for mistake in of_readers.cloned().chain(misspelled).chain(by_meaning) {
        if !found.contains(&mistake) {
            found.push(mistake);
        }
    }
    Mistakes {
        found,
        was_cut_short: was_cut_short.get(),
    }
}

/// What `find` says of the first formula of `rule`, if it finds something in each. A pattern that
/// matches nothing yet may do so later, so it must also find that over the open alphabet.
fn in_every_instance(rule: &Model, find: impl Fn(&Formula) -> Option<Mistake>) -> Option<Mistake> {
    let in_each = |rule: &Model| {
        let mistakes = rule.leaves().into_iter().map(|leaf| find(leaf.formula()?));
        mistakes.collect::<Option<Vec<_>>>()?.into_iter().next()
    };
    let mistake = in_each(rule)?;
    if !rule.has_patterns() {
        return Some(mistake);
    }
    let opened = rule.opened(Silence::AsInThisRun).ok()?;
    in_each(&opened).filter(|_| !opened.alphabet().lacks_stand_ins())
}

/// The mistake of a formula, or of one of its conjuncts, that no run can make false.
fn tautology(formula: &Formula, limits: &Limits, was_cut_short: &Cell<bool>) -> Option<Mistake> {
    let anything = any_system(formula);
    let is_tautology = |formula: &Formula| {
        let judged = formula.within_promises();
        let violation = liveness::violation_length(&anything, formula, judged, MOST_NODES, limits);
        if let Err(NoAnswer::Exhausted(_)) = violation {
            was_cut_short.set(true);
        }
        violation == Ok(None)
    };
    if is_tautology(formula) {
        return Some(Mistake(
            "no trace breaks this formula, so it holds for every implementation".into(),
        ));
    }
    let all = conjuncts(formula, formula.root());
    if !(2..=MOST_CONJUNCTS).contains(&all.len()) {
        return None;
    }
    let alone = |own: NodeId| {
        let others = all.iter().filter(|&&other| other != own);
        others.fold(formula.clone(), |rest, &other| {
            rest.with_constant_for(other, true)
        })
    };
    let &idle = all.iter().find(|&&own| is_tautology(&alone(own)))?;
    Some(Mistake(format!(
        "no trace breaks its part `{}`",
        formula[idle].phrase
    )))
}

/// What `node` demands side by side, at its own step or at every one.
fn conjuncts(formula: &Formula, node: NodeId) -> Vec<NodeId> {
    match formula[node].connective {
        Connective::And(ref operands) if !formula.is_atom(node) => operands
            .iter()
            .flat_map(|&operand| conjuncts(formula, operand))
            .collect(),
        Connective::Always(body) => conjuncts(formula, body),
        _ => vec![node],
    }
}

/// The mistake of an atom whose labels are all hidden from the formula.
fn hidden_atom(formula: &Formula) -> Option<Mistake> {
    let is_hidden = |label: &LabelName| !formula.projection.sees(label);
    let node = formula.nodes().iter().find(|node| match &node.connective {
        Connective::Atom(Atom::Labels(labels)) => {
            !labels.is_empty() && labels.iter().all(is_hidden)
        }
        _ => false,
    })?;
    Some(Mistake(format!(
        "`ignore` or `only` hides what `{}` speaks of",
        node.phrase
    )))
}

/// An implementation that has every run which `formula` can tell apart, those that stop included.
fn any_system(formula: &Formula) -> Automaton {
    let mut alphabet = Alphabet::default();
    let delta = alphabet.add(Direction::Output, DELTA);
    let listed = formula.projection.listed();
    for label in formula.named_labels().into_iter().chain(listed) {
        alphabet.add(label.direction, &label.text);
    }
    // No file can name a label with the empty name.
    for direction in Direction::BOTH {
        alphabet.add(direction, "");
    }
    let [running, stopped] = [0, 1].map(State::new);
    let mut lattice = Lattice::default();
    let either = lattice.join(Operator::Or, [running.into(), stopped.into()]);
    let mut system = Automaton::new(Arc::new(alphabet), lattice, either);
    let anything = Wildcards {
        input: either,
        output: either,
    };
    system.push_state(anything, []);
    let silence = Transition {
        label: delta,
        target: stopped.into(),
    };
    system.push_state(Wildcards::NONE, [silence]);
    system
}

/// The mistake of `a? and x!`: a step has one label, unlike the state of a model in NuSMV.
fn impossible_conjunction(formula: &Formula) -> Option<Mistake> {
    let is_impossible = |operands: &[NodeId]| {
        let label = |&operand: &NodeId| label_of(formula, operand);
        let atoms: Vec<_> = operands.iter().filter_map(label).collect();
        let named = formula
            .named_labels()
            .into_iter()
            .cloned()
            .map(Letter::Named);
        let mut letters = named.chain(Direction::BOTH.map(Letter::Other));
        atoms.len() > 1 && !letters.any(|letter| atoms.iter().all(|atom| atom.holds_at(&letter)))
    };
    let mut nodes = formula.nodes().iter();
    let node = nodes.find(
        |node| matches!(&node.connective, Connective::And(operands) if is_impossible(operands)),
    )?;
    Some(Mistake(format!(
        "`{}` never holds, since a step has one label; `a/x` is the answer x to the input a",
        node.phrase
    )))
}

/// What the label of a step must be for `node` to hold there, if it is an atom or an exchange.
fn label_of(formula: &Formula, node: NodeId) -> Option<&Atom> {
    match &formula[node].connective {
        Connective::Atom(atom) => Some(atom),
        Connective::And(operands) if formula.is_atom(node) => label_of(formula, operands[1]),
        _ => None,
    }
}
