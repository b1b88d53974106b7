//! A formula as an alternating automaton: a state for each obligation, and no determinizing.
//!
//! Each `until` is read as `unless`, so the automaton has the finite part of the formula.

use std::sync::Arc;

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, State};
use crate::logic::expansion::{Claim, Expander, Mark, Obligation};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{
    CompiledFormula, Connective, Formula, Letter, NodeId, StateObligation,
};
use crate::model::names::{Names, StateNames};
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
        expander: Expander::new(&formula, false),
        parsed,
        order: Vec::new(),
        numbers: AHashMap::new(),
    };
    let start = compiler.expander.start(true);
    compiler.parsed.initial = compiler.number(Source::Owed(start)).into();
    let mut names = Names::default();
    let mut obligations = Vec::new();
    while let Some(&source) = compiler.order.get(obligations.len()) {
        if compiler.order.len() > MOST_STATES {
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
    letters.extend(named.into_iter().map(|label| {
        (
            parsed.key(label.direction, &label.text),
            Letter::Named(label.clone()),
        )
    }));
    letters
}

/// What a state of the automaton is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    /// A state of the expander.
    Owed(State),
    /// No input may go to ⊥, so it goes here, where whatever comes next is the fault.
    Broken,
}

struct Compiler<'a> {
    expander: Expander<'a>,
    parsed: &'a mut ParsedModel,
    order: Vec<Source>,
    numbers: AHashMap<Source, State>,
}

impl Compiler<'_> {
    fn number(&mut self, source: Source) -> State {
        *self.numbers.entry(source).or_insert_with(|| {
            self.order.push(source);
            State::new(self.order.len() - 1)
        })
    }

    fn add_edges(&mut self, source: Source, state: State, letters: &[(Key, Letter)]) {
        for (key, letter) in letters {
            let target = match source {
                Source::Broken => Configuration::BOTTOM,
                Source::Owed(_) if !self.expander.formula.sees(letter) => state.into(),
                Source::Owed(owed) => self.target(owed, letter),
            };
            let is_input = letter.direction() == Direction::Input;
            let target = if is_input && target.is_bottom() {
                self.number(Source::Broken).into()
            } else {
                target
            };
            self.parsed.edges.push(Edge {
                source: state,
                key: *key,
                target,
            });
        }
    }

    /// Where `letter` leads, in the parsed model's own states.
    fn target(&mut self, owed: State, letter: &Letter) -> Configuration {
        let after = self.expander.after(owed, Some(letter));
        for state in self.expander.lattice.states_in(after) {
            self.number(Source::Owed(state));
        }
        self.parsed
            .lattice
            .copy(&self.expander.lattice, after, &|state| {
                self.numbers[&Source::Owed(state)].into()
            })
    }

    /// The name and the duty of a state.
    fn describe(&self, source: Source) -> (String, StateObligation) {
        let formula = self.expander.formula;
        let mark = if let Source::Owed(state) = source {
            Some(self.expander.mark(state))
        } else {
            None
        };
        let Some(Mark::Owed(obligation)) = mark else {
            return (
                BROKEN.into(),
                StateObligation {
                    owed: Some(BROKEN.into()),
                    is_promise: false,
                    has_deadline: false,
                },
            );
        };
        let owed = phrase(formula, obligation);
        let mut name = match owed.char_indices().nth(NAME_LENGTH) {
            Some((end, _)) => format!("{}…", &owed[..end]),
            None => owed.clone(),
        };
        let remembered = obligation.memory.phrases(formula, obligation.claim.node);
        if !remembered.is_empty() {
            name += &format!(" [{}]", remembered.join("; "));
        }
        let is_standing = is_standing(formula, formula.root(), obligation.claim.node);
        (
            name,
            StateObligation {
                owed: (!is_standing).then_some(owed),
                is_promise: obligation.claim.is_promise(formula),
                has_deadline: obligation.waited > 0,
            },
        )
    }
}

/// What is still owed, in the user's words.
fn phrase(formula: &Formula, obligation: &Obligation) -> String {
    let Claim { node, holds } = obligation.claim;
    let phrase = match formula[node].connective {
        Connective::Within(steps, operand) if obligation.waited > 0 => {
            let operand = &formula[operand].phrase;
            let operand = if operand.contains(' ') {
                format!("({operand})")
            } else {
                operand.clone()
            };
            format!("within {} {operand}", steps - obligation.waited)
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
fn is_standing(formula: &Formula, outer: NodeId, node: NodeId) -> bool {
    match &formula[outer].connective {
        Connective::Always(_) => outer == node,
        Connective::And(operands) => operands
            .iter()
            .any(|&operand| is_standing(formula, operand, node)),
        _ => false,
    }
}
