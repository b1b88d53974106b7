//! Decides whether any values pass a guard, among all integers, by trying a few.
//!
//! A comparison that is linear in one parameter changes its truth only at its root. So if any
//! values pass a guard made of those, some that lie next to a root do.

use crate::data::expression::{Arithmetic, Comparison, Expression};
use crate::data::types::{Interval, Kind, Scalar, Value, choices};
use crate::format::lattest::term::{Operator, Term};

/// Values to try for the parameters of a gate, as terms over the variables.
pub(super) struct Samples<'a> {
    /// The conjuncts of the guards whose roots are known. The others are taken to hold.
    conjuncts: Vec<&'a Term>,
    /// Whether no conjunct was left out.
    pub(super) is_exact: bool,
    /// By parameter.
    values: Vec<Vec<Term>>,
}

/// A value for each parameter, and the condition on the variables under which they pass.
pub(super) struct Sample {
    pub(super) values: Vec<Expression>,
    pub(super) passes: Vec<Expression>,
}

/// Where a comparison on the parameter at `position` changes its truth.
struct Root {
    position: usize,
    /// It is exact if that is a whole number, and else one of the two nearest.
    value: Term,
}

impl<'a> Samples<'a> {
    /// Those for all of `guards` together. With `at_bounds`, they also cover the values outside the `types` by themselves.
    pub(super) fn new(guards: &[&'a Term], types: &[Scalar], at_bounds: bool) -> Self {
        let mut samples = Self {
            conjuncts: Vec::new(),
            is_exact: true,
            values: types
                .iter()
                .map(|own| first_values(own, at_bounds))
                .collect(),
        };
        for conjunct in guards.iter().flat_map(|guard| guard.conjuncts()) {
            match roots(conjunct) {
                Some(roots) => samples.add(conjunct, roots),
                None => samples.is_exact = false,
            }
        }
        for (position, value) in samples.conjuncts.iter().filter_map(|own| fixed_value(own)) {
            samples.values[position] = vec![value.clone()];
        }
        samples
    }

    /// Adds `conjunct`, and the values around its `roots`.
    fn add(&mut self, conjunct: &'a Term, roots: Vec<Root>) {
        self.conjuncts.push(conjunct);
        for Root { position, value } in roots {
            let near =
                |offset| Term::arithmetic(Arithmetic::Add, value.clone(), Term::Constant(offset));
            self.values[position].extend([near(-1), near(1), value]);
        }
    }

    /// A bound on the size of all samples together.
    pub(super) fn size(&self) -> usize {
        let counts = self.values.iter().map(Vec::len);
        let count = counts.fold(1, usize::saturating_mul);
        let largest_value = self.values.iter().flatten().map(Term::size).max();
        let sizes = self.conjuncts.iter().map(|own| own.size());
        let parts = sizes.fold(self.values.len(), usize::saturating_add);
        let each = parts.saturating_mul(largest_value.unwrap_or(1));
        count.saturating_mul(each)
    }

    /// Each combination of the values.
    pub(super) fn all(&self) -> impl Iterator<Item = Sample> {
        let places = |own: &Vec<Term>| Interval::new(0, own.len() as Value - 1);
        choices(self.values.iter().map(places).collect()).map(|choice| {
            // A root may divide by zero in a state where the guard would not come to that.
            let value = |(own, place): (&Vec<Term>, Value)| own[place as usize].total_expression();
            let values: Vec<_> = self.values.iter().zip(choice).map(value).collect();
            let passes = self.conjuncts.iter().map(|own| own.expression_at(&values));
            let passes = passes.collect();
            Sample { values, passes }
        })
    }
}

/// The values of the type `scalar` that are tried whatever the guard is.
fn first_values(scalar: &Scalar, at_bounds: bool) -> Vec<Term> {
    let values = match scalar.kind {
        Kind::Bool => vec![0, 1],
        Kind::Integer if at_bounds => vec![scalar.values.low - 1, scalar.values.high + 1],
        _ => vec![0],
    };
    values.into_iter().map(Term::Constant).collect()
}

/// The position of a parameter and its only value, if `conjunct` is like `p == x + 1`.
fn fixed_value(conjunct: &Term) -> Option<(usize, &Term)> {
    let Term::Binary(Operator::Compare(Comparison::Equal), operands) = conjunct else {
        return None;
    };
    match &**operands {
        [Term::Parameter(position), value] | [value, Term::Parameter(position)] => {
            Some((*position, value))
        }
        _ => None,
    }
}

/// The roots of the comparisons in `condition`; none unless each has at most one parameter, once and linearly.
fn roots(condition: &Term) -> Option<Vec<Root>> {
    let Term::Binary(Operator::Compare(_), operands) = condition else {
        let within: Option<Vec<_>> = condition.operands().iter().map(roots).collect();
        return Some(within?.into_iter().flatten().collect());
    };
    let [left, right] = &**operands;
    let root = match (left.parameters().len(), right.parameters().len()) {
        (0, 0) => return Some(Vec::new()),
        (1, 0) => solve(left, right.clone())?,
        (0, 1) => solve(right, left.clone())?,
        _ => return None,
    };
    Some(vec![root])
}

/// Solves `term == value` for the one parameter in `term`.
fn solve(term: &Term, value: Term) -> Option<Root> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    let (operator, [left, right]) = match term {
        &Term::Parameter(position) => return Some(Root { position, value }),
        Term::Binary(Operator::Arithmetic(operator), operands) => (*operator, &**operands),
        _ => return None,
    };
    let is_left = right.parameters().is_empty();
    let (unknown, known) = if is_left {
        (left, right)
    } else {
        (right, left)
    };
    let known = known.clone();
    let value = match operator {
        Add => Term::arithmetic(Subtract, value, known),
        Subtract if is_left => Term::arithmetic(Add, value, known),
        Subtract => Term::arithmetic(Subtract, known, value),
        Multiply => Term::arithmetic(Divide, value, known),
        _ => return None,
    };
    solve(unknown, value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::evaluate::Evaluator;
    use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};

    /// A comparison that is linear in the first parameter, or a combination of some.
    fn random_guard(random: &mut fastrand::Rng, depth: usize) -> Term {
        if depth > 0 {
            let operators = [
                Operator::And,
                Operator::And,
                Operator::Or,
                Operator::Equivalent,
            ];
            let operator = random.choice(operators).unwrap();
            let left = random_guard(random, depth - 1);
            return Term::binary(operator, left, random_guard(random, depth - 1));
        }
        let mut term = Term::Parameter(0);
        for _ in 0..random.usize(0..4) {
            let operators = [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply];
            let operator = random.choice(operators).unwrap();
            let constant = Term::Constant(random.i128(-3..=3));
            term = match random.bool() {
                true => Term::arithmetic(operator, term, constant),
                false => Term::arithmetic(operator, constant, term),
            };
        }
        let comparison = random.choice([Equal, Unequal, Less, AtMost, Greater, AtLeast]);
        let bound = Term::Constant(random.i128(-9..=9));
        Term::binary(Operator::Compare(comparison.unwrap()), term, bound)
    }

    #[test]
    fn the_samples_find_what_trying_all_values_finds() {
        let narrow = [Scalar::range(-2, 3)];
        let is_outside = |value: &Value| !narrow[0].values.contains(*value);
        for seed in 0..3000 {
            let guard = random_guard(&mut fastrand::Rng::with_seed(seed), seed as usize % 3);
            let expression = guard.expression();
            let passes = |value: &Value| {
                let (state, arguments) = (&[], &[*value]);
                Evaluator { state, arguments }.holds(&expression).unwrap()
            };
            let all: Vec<_> = (-25..=25).filter(passes).collect();
            let found = |at_bounds| -> Vec<Value> {
                let samples = Samples::new(&[&guard], &narrow, at_bounds);
                assert!(samples.is_exact);
                let evaluator = Evaluator::default();
                let holds = |condition| evaluator.holds(&condition).unwrap();
                let value = |sample: Sample| {
                    let value = evaluator.value(&sample.values[0]).unwrap();
                    holds(Expression::And(sample.passes)).then_some(value)
                };
                samples.all().filter_map(value).collect()
            };
            assert_eq!(found(false).is_empty(), all.is_empty(), "{guard:?}");
            let has_outside = found(true).iter().any(is_outside);
            assert_eq!(has_outside, all.iter().any(is_outside), "{guard:?}");
        }
    }

    #[test]
    fn a_comparison_of_two_parameters_is_left_out() {
        let guard = Term::binary(
            Operator::Compare(Less),
            Term::Parameter(0),
            Term::Parameter(1),
        );
        let types = [Scalar::range(0, 1), Scalar::range(0, 1)];
        assert!(!Samples::new(&[&guard], &types, false).is_exact);
    }
}
