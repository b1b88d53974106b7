//! Formulas without brackets that their writer, or another tool, may group otherwise.

use std::ops::Range;

use foldhash::HashMap;

use crate::logic::syntax::lexer::Kind;
use crate::logic::syntax::operators::{Binary, Binding, Keyword, Unary};
use crate::logic::syntax::token_cursor::{Cursor, on_one_line};
use crate::model::formula::{Connective, Formula, NodeId};
use crate::model::mistake::Mistake;
use crate::model::parsed::ParsedModel;

/// What there is to say of how a formula was read.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Ambiguity {
    Warning(String),
    /// The formula most likely asks less than was meant.
    Mistake(String),
}

/// Makes warnings and mistakes of the `ambiguities` in the formula of `parsed`, which stands at `place`.
pub(crate) fn note_ambiguities(parsed: &mut ParsedModel, place: &str, ambiguities: Vec<Ambiguity>) {
    for ambiguity in ambiguities {
        let (Ambiguity::Warning(message) | Ambiguity::Mistake(message)) = &ambiguity;
        parsed.warnings.push(format!("{place}: {message}"));
        if let Ambiguity::Mistake(message) = ambiguity {
            parsed.metadata.mistakes.push(Mistake(message));
        }
    }
}

/// The first operand of a binary operator, which may start with a unary one.
pub(super) struct Prefix {
    pub(super) tokens: Range<usize>,
    /// The node that the binary operator made.
    pub(super) joined: NodeId,
    pub(super) is_outermost: bool,
}

/// Hears from the parser how it groups a formula.
pub(super) struct Groupings {
    is_spelled_for_spin: bool,
    /// The nodes that a binary operator made, and that no brackets are around.
    unbracketed: HashMap<NodeId, Binary>,
    found: Vec<Ambiguity>,
}

impl Groupings {
    pub(super) fn new(text: &str) -> Self {
        Self {
            is_spelled_for_spin: text.contains("[]") || text.contains("<>"),
            unbracketed: HashMap::default(),
            found: Vec::new(),
        }
    }

    pub(super) fn note_brackets(&mut self, around: NodeId) {
        self.unbracketed.remove(&around);
    }

    /// Warns where other tools would group the operands of `joined`, which `outer` made, otherwise.
    pub(super) fn note_operator(&mut self, formula: &Formula, outer: Binary, joined: NodeId) {
        let node = &formula[joined];
        let difference = |operand| self.difference(outer, *self.unbracketed.get(operand)?);
        if let Some(reading) = node.connective.operands().iter().find_map(difference) {
            let message = format!("add brackets to `{}`: {reading}", node.phrase);
            self.found.push(Ambiguity::Warning(message));
        }
        self.unbracketed.insert(joined, outer);
    }

    /// Why `outer` needs brackets around an operand that is made by `inner`.
    fn difference(&self, outer: Binary, inner: Binary) -> Option<&'static str> {
        Some(match (outer, inner) {
            (Binary::Iff, Binary::Implies) => {
                "`->` binds tighter than `<->` here, and looser in NuSMV"
            }
            (Binary::Implies, Binary::Implies) if self.is_spelled_for_spin => {
                "`->` groups to the right here, and to the left in Spin"
            }
            _ if outer.binding() == Binding::Temporal && inner.binding() == Binding::Temporal => {
                "temporal operators group to the right here, and to the left in NuSMV and Spin"
            }
            _ => return None,
        })
    }

    /// Notes an `always` that was probably meant to reach up to the `cursor`. What stands to its
    /// right then speaks of one step only, which is seldom what anyone wants.
    pub(super) fn note_prefix(&mut self, cursor: &Cursor, formula: &Formula, prefix: Prefix) {
        let Range { start, end } = prefix.tokens;
        let Kind::Keyword(Keyword::Unary(operator)) = cursor.tokens[start].kind else {
            return;
        };
        let &[prefixed, right, ..] = &formula[prefix.joined].connective.operands()[..] else {
            return;
        };
        let Connective::Always(body) = formula[prefixed].connective else {
            return;
        };
        let parts = [start..start + 1, start + 1..end, end..cursor.next];
        let parts = parts.map(|tokens| cursor.text_of(tokens));
        let follower = &formula[right];
        let has_deadline = matches!(
            follower.connective,
            Connective::Next(_) | Connective::Within(..)
        );
        let is_first_step_only = prefix.is_outermost && (!follower.looks_ahead || has_deadline);
        let is_mistake = match self.unbracketed[&prefix.joined] {
            Binary::Implies => formula.is_atom(body) || is_first_step_only,
            Binary::Or => formula.is_atom(right) || is_first_step_only,
            Binary::Iff => is_first_step_only,
            Binary::And => {
                operator == Unary::Always && is_first_step_only && !parts[1].ends_with(')')
            }
            _ => false,
        };
        if is_mistake {
            let [word, operand, rest] = parts.map(on_one_line);
            self.found.push(Ambiguity::Mistake(format!(
                "this reads as `({word} {operand}) {rest}`; write `{word} ({operand} {rest})` if that was meant, and else those brackets"
            )));
        }
    }

    /// All that was noted, and a warning if the whole formula is an implication about the first step.
    pub(super) fn finish(mut self, formula: &Formula) -> Vec<Ambiguity> {
        if let Connective::Implies(premise, _) = formula[formula.root()].connective
            && !formula[premise].looks_ahead
        {
            let message =
                "this speaks of the first step only; for every step, put `always (…)` around it";
            self.found.push(Ambiguity::Warning(message.into()));
        }
        self.found
    }
}
