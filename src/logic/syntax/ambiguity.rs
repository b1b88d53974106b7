//! Formulas without brackets that their writer, or another tool, may group otherwise.

use crate::logic::syntax::operators::{Binary, Binding, Unary};
use crate::model::formula::{Connective, Formula, NodeId};
use crate::model::mistake::Mistake;
use crate::model::parsed::ParsedModel;

/// What there is to say of how a formula was read.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Ambiguity {
    pub(crate) message: String,
    /// Whether it most likely asks less than was meant.
    pub(crate) is_mistake: bool,
}

/// Makes warnings and mistakes of the `ambiguities` on the formula of `parsed`, which stands at `place`.
pub(crate) fn note_ambiguities(parsed: &mut ParsedModel, place: &str, ambiguities: Vec<Ambiguity>) {
    for Ambiguity {
        message,
        is_mistake,
    } in ambiguities
    {
        parsed.warnings.push(format!("{place}: {message}"));
        if is_mistake {
            parsed.metadata.mistakes.push(Mistake(message));
        }
    }
}

/// Why `outer` needs brackets around an operand that is made by `inner`. `text` holds both, and
/// `is_spins` says that the formula is spelled as for Spin.
pub(super) fn between_operators(
    outer: Binary,
    inner: Binary,
    text: &str,
    is_spins: bool,
) -> Option<String> {
    let reading = match (outer, inner) {
        (Binary::Iff, Binary::Implies) => "`->` binds tighter than `<->` here, and looser in NuSMV",
        (Binary::Implies, Binary::Implies) if is_spins => {
            "`->` groups to the right here, and to the left in Spin"
        }
        _ if outer.binding() == Binding::Temporal && inner.binding() == Binding::Temporal => {
            "temporal operators group to the right here, and to the left in NuSMV and Spin"
        }
        _ => return None,
    };
    Some(format!("add brackets to `{text}`: {reading}"))
}

/// A unary operator that a binary operator follows, with no brackets around either.
pub(super) struct Prefix<'a> {
    pub(super) operator: Unary,
    /// The operator as it was written, its operand, and all that follows up to a closing bracket.
    pub(super) word: &'a str,
    pub(super) operand: &'a str,
    pub(super) rest: &'a str,
    /// The binary operator, and the node that it made.
    pub(super) follower: Binary,
    pub(super) joined: NodeId,
    pub(super) is_outermost: bool,
}

impl Prefix<'_> {
    /// A remark if the operator was probably meant to reach further than it does.
    pub(super) fn remark(&self, formula: &Formula) -> Option<Ambiguity> {
        if !self.is_mistake(formula) {
            return None;
        }
        let [word, operand, rest] = [self.word, self.operand, self.rest].map(on_one_line);
        let message = format!(
            "this reads as `({word} {operand}) {rest}`; write `{word} ({operand} {rest})` if that was meant, and else those brackets"
        );
        Some(Ambiguity {
            message,
            is_mistake: true,
        })
    }

    /// The right operand then speaks of one step only, which is seldom what anyone wants.
    fn is_mistake(&self, formula: &Formula) -> bool {
        let &[prefixed, right, ..] = &formula[self.joined].connective.operands()[..] else {
            return false;
        };
        let Connective::Always(body) = formula[prefixed].connective else {
            return false;
        };
        let is_local = !formula[right].looks_ahead
            || matches!(
                formula[right].connective,
                Connective::Next(_) | Connective::Within(..)
            );
        match self.follower {
            Binary::Implies if formula.is_atom(body) => true,
            Binary::Or if formula.is_atom(right) => true,
            Binary::Implies | Binary::Or | Binary::Iff => self.is_outermost && is_local,
            Binary::And if self.operator == Unary::Always => {
                self.is_outermost && is_local && !self.operand.ends_with(')')
            }
            _ => false,
        }
    }
}

/// A remark if the whole formula is an implication about the first step alone.
pub(super) fn without_always(formula: &Formula) -> Option<Ambiguity> {
    let Connective::Implies(premise, _) = formula[formula.root()].connective else {
        return None;
    };
    let message = "this speaks of the first step only; for every step, put `always (…)` around it";
    (!formula[premise].looks_ahead).then(|| Ambiguity {
        message: message.into(),
        is_mistake: false,
    })
}

pub(super) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
