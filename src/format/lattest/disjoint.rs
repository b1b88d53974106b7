//! Tells from their form that guards never hold together.

use crate::data::expression::Comparison;
use crate::data::types::Value;
use crate::format::lattest::term::{Operator, Term};

/// The most conjuncts of all guards together. Each is compared with each other.
const MOST_CONJUNCTS: usize = 1_000;

/// Whether no two of `guards` hold at once. Where it cannot tell, it says no.
pub(super) fn are_disjoint(guards: &[&Term]) -> bool {
    let conjuncts: Vec<_> = guards.iter().map(|guard| guard.conjuncts()).collect();
    if conjuncts.iter().map(Vec::len).sum::<usize>() > MOST_CONJUNCTS {
        return guards.len() == 1;
    }
    let exclude = |one: &[&Term], other: &[&Term]| {
        let is_excluded = |own: &&Term| other.iter().any(|theirs| contradict(own, theirs));
        one.iter().any(is_excluded)
    };
    conjuncts.iter().enumerate().all(|(place, own)| {
        let mut earlier = conjuncts[..place].iter();
        earlier.all(|theirs| exclude(own, theirs))
    })
}

/// Whether one is the negation of the other, or they compare one term in ways that exclude each other.
fn contradict(one: &Term, other: &Term) -> bool {
    let negates = |one: &Term, other: &Term| matches!(one, Term::Not(inner) if **inner == *other);
    if negates(one, other) || negates(other, one) {
        return true;
    }
    let (Some(one), Some(other)) = (Bound::of(one), Bound::of(other)) else {
        return false;
    };
    match (one.bound, other.bound) {
        _ if one.term != other.term => false,
        (&Term::Constant(own), &Term::Constant(theirs)) => {
            !overlap((one.comparison, own), (other.comparison, theirs))
        }
        (own, theirs) => own == theirs && !overlap((one.comparison, 0), (other.comparison, 0)),
    }
}

/// Whether some integer passes both comparisons. If one does, so does one next to a bound.
fn overlap(one: (Comparison, Value), other: (Comparison, Value)) -> bool {
    let near = |bound: Value| bound - 1..=bound + 1;
    let passes = |value| one.0.holds(value, one.1) && other.0.holds(value, other.1);
    near(one.1).chain(near(other.1)).any(passes)
}

/// `term comparison bound`, where a constant stands on the right.
struct Bound<'a> {
    term: &'a Term,
    comparison: Comparison,
    bound: &'a Term,
}

impl<'a> Bound<'a> {
    /// Takes `condition` apart, if it is a comparison.
    fn of(condition: &'a Term) -> Option<Self> {
        let (comparison, [left, right]) = match condition {
            Term::Binary(Operator::Compare(comparison), operands) => (*comparison, &**operands),
            Term::Binary(Operator::Equivalent, operands) => (Comparison::Equal, &**operands),
            _ => return None,
        };
        let (term, comparison, bound) = match left {
            Term::Constant(_) => (right, comparison.mirrored(), left),
            _ => (left, comparison, right),
        };
        Some(Self {
            term,
            comparison,
            bound,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};

    #[test]
    fn comparisons_with_constants_are_disjoint_if_no_value_passes_both() {
        let comparisons = [Equal, Unequal, Less, AtMost, Greater, AtLeast];
        let bounds = |comparison| (0..4).map(move |bound| (comparison, bound));
        let all: Vec<_> = comparisons.into_iter().flat_map(bounds).collect();
        for &(one, own) in &all {
            for &(other, theirs) in &all {
                let parameter = || Term::Parameter(0);
                let first = Term::binary(Operator::Compare(one), parameter(), Term::Constant(own));
                let second = Term::binary(
                    Operator::Compare(other),
                    Term::Constant(theirs),
                    parameter(),
                );
                let is_shared =
                    (-5..9).any(|value| one.holds(value, own) && other.holds(theirs, value));
                assert_eq!(are_disjoint(&[&first, &second]), !is_shared);
            }
        }
    }

    #[test]
    fn every_pair_must_be_disjoint() {
        let flag = Term::Parameter(0);
        let negation = Term::Not(Box::new(flag.clone()));
        assert!(are_disjoint(&[&flag, &negation]));
        assert!(!are_disjoint(&[&flag, &negation, &flag]));
        assert!(!are_disjoint(&[&flag, &Term::Parameter(1)]));
    }
}
