//! The laws of the lattice, and its normal forms.

use proptest::prelude::*;

use super::*;
use crate::lattice::normal_form::StateSet;

const STATES: usize = 5;

#[derive(Clone, Debug)]
enum Tree {
    Leaf(Configuration),
    Node(Operator, Vec<Tree>),
}

fn trees() -> impl Strategy<Value = Tree> {
    let leaf = prop_oneof![
        12 => (0..STATES).prop_map(|index| Tree::Leaf(State::new(index).into())),
        1 => any::<bool>().prop_map(|value| Tree::Leaf(Configuration::constant(value))),
    ];
    leaf.prop_recursive(10, 60, 3, |inner| {
        (
            prop_oneof![Just(Operator::And), Just(Operator::Or)],
            prop::collection::vec(inner, 2..4),
        )
            .prop_map(|(operator, parts)| Tree::Node(operator, parts))
    })
}

fn build(lattice: &mut Lattice, tree: &Tree) -> Configuration {
    match tree {
        Tree::Leaf(leaf) => *leaf,
        Tree::Node(operator, parts) => {
            let parts: Vec<_> = parts.iter().map(|part| build(lattice, part)).collect();
            lattice.join(*operator, parts)
        }
    }
}

fn truth(tree: &Tree, bits: usize) -> bool {
    match tree {
        Tree::Leaf(leaf) => leaf
            .as_state()
            .map_or(leaf.is_top(), |state| holds(bits, state)),
        Tree::Node(Operator::And, parts) => parts.iter().all(|part| truth(part, bits)),
        Tree::Node(Operator::Or, parts) => parts.iter().any(|part| truth(part, bits)),
    }
}

fn holds(bits: usize, state: State) -> bool {
    bits >> state.index() & 1 == 1
}

fn table(tree: &Tree) -> Vec<bool> {
    (0..1 << STATES).map(|bits| truth(tree, bits)).collect()
}

proptest! {
    #[test]
    fn constants_are_recognised_and_forms_keep_the_truth_table(tree in trees()) {
        let mut lattice = Lattice::default();
        let formula = build(&mut lattice, &tree);
        prop_assert_eq!(formula.is_top(), truth(&tree, 0));
        prop_assert_eq!(formula.is_bottom(), !truth(&tree, usize::MAX));
        let mut budget = usize::MAX;
        let terms = lattice.normal_form(Operator::Or, &[formula], &mut budget).unwrap();
        let clauses = lattice.normal_form(Operator::And, &[formula], &mut budget).unwrap();
        for (bits, expected) in table(&tree).into_iter().enumerate() {
            let value = |state: &State| holds(bits, *state);
            prop_assert_eq!(lattice.evaluate(formula, &|state| value(&state)), expected);
            prop_assert_eq!(terms.iter().any(|term| term.iter().all(value)), expected);
            prop_assert_eq!(clauses.iter().all(|clause| clause.iter().any(value)), expected);
        }
    }

    #[test]
    fn normalizing_decides_equality(one in trees(), other in trees()) {
        let mut lattice = Lattice::default();
        let absorbed = Tree::Node(Operator::Or, vec![one.clone(), Tree::Node(Operator::And, vec![one.clone(), other.clone()])]);
        let [a, b, c] = [&one, &other, &absorbed].map(|tree| {
            let formula = build(&mut lattice, tree);
            lattice.normalize(formula, 100_000)
        });
        prop_assert_eq!(a == b, table(&one) == table(&other));
        prop_assert_eq!(a, c);
    }

    #[test]
    fn substitution_is_composition(tree in trees(), images in prop::collection::vec(trees(), STATES)) {
        let mut lattice = Lattice::default();
        let formula = build(&mut lattice, &tree);
        let built: Vec<_> = images.iter().map(|image| build(&mut lattice, image)).collect();
        let result = lattice.substitute(formula, &|state| built[state.index()]);
        for bits in 0..1 << STATES {
            let inner = images.iter().enumerate().map(|(index, image)| usize::from(truth(image, bits)) << index).sum();
            prop_assert_eq!(lattice.evaluate(result, &|state| holds(bits, state)), truth(&tree, inner));
        }
    }
}

#[test]
fn the_papers_dnf_example() {
    let mut lattice = Lattice::default();
    let [q1, q2, q3] = [1, 2, 3].map(State::new);
    let inner = lattice.join(Operator::Or, [q1.into(), q3.into()]);
    let middle = lattice.join(Operator::And, [q2.into(), inner]);
    let whole = lattice.join(Operator::Or, [q1.into(), middle]);
    let dnf = |formula| {
        lattice
            .normal_form(Operator::Or, &[formula], &mut 1000)
            .unwrap()
    };
    assert_eq!(dnf(whole), [vec![q1], vec![q2, q3]]);
    assert!(dnf(Configuration::BOTTOM).is_empty());
    assert_eq!(dnf(Configuration::TOP), [StateSet::new()]);
}

#[test]
fn deep_formulas_need_no_deep_stack() {
    let mut lattice = Lattice::default();
    let mut formula = State::new(0).into();
    for index in 1..100_000 {
        let operator = if index % 2 == 0 {
            Operator::And
        } else {
            Operator::Or
        };
        formula = lattice.join(operator, [formula, State::new(index).into()]);
    }
    assert!(lattice.evaluate(formula, &|state| state.index() % 2 == 0));
    assert_eq!(lattice.substitute(formula, &Configuration::from), formula);
    assert_eq!(lattice.normalize(formula, 100_000), formula);
}
