//! A formula as an alternating automaton: a state for each obligation, and no determinizing.
//!
//! Each `until` is read as `unless`, so the automaton has the finite part of the formula.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, State};
use crate::logic::expansion::{Claim, Expander, Obligation};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{
    CompiledFormula, Connective, Formula, Letter, NodeId, StateObligation,
};
use crate::model::names::{Names, StateNames};
use crate::model::numbering::Interned;
use crate::model::parsed::{Edge, Key, ParsedModel};

const MOST_STATES: usize = 200_000;
/// The state after an input that makes the formula false.
const BROKEN: &str = "already broken";
/// A state's name is cut to about this many characters, before what it remembers.
const NAME_LENGTH: usize = 60;

/// Gives `parsed`, which has no states yet, those of `formula`.
pub(crate) fn compile(formula: Formula, parsed: &mut ParsedModel) -> Result<()> {
    let letters = letters(&formula, parsed);
    let mut compiler = Compiler {
        expander: Expander::new(&formula, None),
        parsed,
        sources: Interned::default(),
    };
    let start = compiler.expander.start(true);
    compiler.parsed.initial = compiler.number(Source::Obligation(start)).into();
    let mut names = Names::default();
    let mut obligations = Vec::new();
    while let Some(&source) = compiler.sources.get_index(obligations.len()) {
        if compiler.sources.len() > MOST_STATES {
            return Err(too_large(compiler.parsed));
        }
        compiler.add_edges(source, State::new(obligations.len()), &letters);
        let (name, obligation) = compiler.describe(source);
        names.add_fresh(&name);
        obligations.push(obligation);
    }
    parsed.names = StateNames::Listed(names);
    parsed.metadata.formula = Some(Arc::new(CompiledFormula {
        formula,
        obligations,
    }));
    Ok(())
}

fn too_large(parsed: &ParsedModel) -> Error {
    let rule = parsed.metadata.reference();
    Error::TooLarge(format!(
        "{rule}: this formula must remember so much that it has over {MOST_STATES} states; split it into several rules"
    ))
}

/// Every kind of step, with its key in `parsed`.
fn letters(formula: &Formula, parsed: &mut ParsedModel) -> Vec<(Key, Letter)> {
    let delta = LabelName::delta();
    let mut named = formula.named_labels();
    named.extend(formula.projection.listed().chain([&delta]));
    let mut letters = vec![
        (Key::OTHER_INPUT, Letter::Other(Direction::Input)),
        (Key::OTHER_OUTPUT, Letter::Other(Direction::Output)),
    ];
    for label in named {
        let key = parsed.key(label.direction, &label.text);
        letters.push((key, Letter::Named(label.clone())));
    }
    letters
}

/// What a state of the automaton is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// A state of the expander.
    Obligation(State),
    /// No input may go to ⊥, so it goes here, where whatever comes next is the fault.
    Broken,
}

struct Compiler<'a> {
    expander: Expander<'a>,
    parsed: &'a mut ParsedModel,
    /// By state.
    sources: Interned<Source>,
}

impl Compiler<'_> {
    fn number(&mut self, source: Source) -> State {
        State::new(self.sources.insert_full(source).0)
    }

    fn add_edges(&mut self, from: Source, source: State, letters: &[(Key, Letter)]) {
        for &(key, ref letter) in letters {
            let mut target = match from {
                Source::Broken => Configuration::BOTTOM,
                Source::Obligation(_) if !self.expander.formula.sees(letter) => source.into(),
                Source::Obligation(obligation) => self.target(obligation, letter),
            };
            if letter.direction() == Direction::Input && target.is_bottom() {
                target = self.number(Source::Broken).into();
            }
            self.parsed.edges.push(Edge {
                source,
                key,
                target,
            });
        }
    }

    /// Where `letter` leads, in the parsed model's own states.
    fn target(&mut self, obligation: State, letter: &Letter) -> Configuration {
        let after = self.expander.after(obligation, Some(letter));
        let states = self.expander.lattice.states_in(after);
        let number = |&state: &State| self.number(Source::Obligation(state));
        let numbers: Vec<_> = states.iter().map(number).collect();
        let image = |state| numbers[states.partition_point(|&other| other < state)].into();
        let lattice = &mut self.parsed.lattice;
        lattice.copy(&self.expander.lattice, after, &image)
    }

    /// The name of a state, and what it stands for.
    fn describe(&self, source: Source) -> (String, StateObligation) {
        let formula = self.expander.formula;
        let obligation = match source {
            Source::Obligation(state) => self.expander.obligation(state),
            Source::Broken => None,
        };
        let Some(obligation) = obligation else {
            let broken = StateObligation {
                phrase: Some(BROKEN.into()),
                ..Default::default()
            };
            return (BROKEN.into(), broken);
        };
        let phrase = phrase(formula, obligation);
        let mut name = match phrase.char_indices().nth(NAME_LENGTH) {
            Some((end, _)) => format!("{}…", &phrase[..end]),
            None => phrase.clone(),
        };
        let remembered = obligation.memory.phrases(formula, obligation.claim.node);
        if !remembered.is_empty() {
            name += &format!(" [{}]", remembered.join("; "));
        }
        let is_invariant = is_invariant(formula, formula.root(), obligation.claim.node);
        let meaning = StateObligation {
            phrase: (!is_invariant).then_some(phrase),
            is_promise: obligation.claim.is_promise(formula),
            has_deadline: obligation.waited > 0,
        };
        (name, meaning)
    }
}

/// `obligation` in the user's words.
fn phrase(formula: &Formula, obligation: &Obligation) -> String {
    let Claim { node, holds } = obligation.claim;
    let phrase = match formula[node].connective {
        Connective::Within(steps, operand) if obligation.waited > 0 => {
            let (steps, operand) = (steps - obligation.waited, &formula[operand].phrase);
            if operand.contains(' ') {
                format!("within {steps} ({operand})")
            } else {
                format!("within {steps} {operand}")
            }
        }
        _ => formula[node].phrase.clone(),
    };
    if holds {
        phrase
    } else {
        format!("not ({phrase})")
    }
}

/// Whether `node` is an `always` that `outer` demands outright.
fn is_invariant(formula: &Formula, outer: NodeId, node: NodeId) -> bool {
    match &formula[outer].connective {
        Connective::Always(_) => outer == node,
        Connective::And(operands) => operands
            .iter()
            .any(|&operand| is_invariant(formula, operand, node)),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{load, state_names, target};

    #[test]
    fn a_deadline_has_a_state_for_each_step_that_is_left() {
        let [model] = load(["formula: within 2 x!\noutputs: [x, y]"]);
        assert_eq!(
            state_names(&model),
            ["within 2 x!", "within 1 x!", "within 0 x!", BROKEN]
        );
        assert_eq!(target(&model, "within 1 x!", "!x"), "top");
        assert_eq!(target(&model, "within 0 x!", "!y"), "bottom");
    }

    #[test]
    fn a_past_operator_is_remembered_in_the_state() {
        let [model] = load(["formula: always (x! -> once a?)"]);
        let names = state_names(&model);
        assert_eq!(names[1], "always (x! -> once a?) [once a?]");
        assert_eq!(target(&model, &names[0], "!x"), "bottom");
        assert_ne!(target(&model, &names[1], "!x"), "bottom");
    }
}
