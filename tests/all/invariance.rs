//! Changes to a problem that must not change its verdict. They need no reference checker.

use aiabmc::Format;
use rstest::rstest;

use crate::random::{Problem, seeds};
use crate::support::{counterexample, load};

fn length(with_delta: bool, texts: &[String]) -> Option<usize> {
    let models = load(
        with_delta,
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    counterexample(&models[0], &models[1..]).map(|trace| trace.len())
}

/// Asserts that `change`, on the texts of each problem, keeps the length of a shortest counterexample.
fn assert_invariant(change: impl Fn(&Problem, Vec<String>) -> Vec<String>) {
    for seed in seeds(1500) {
        let problem = Problem::new(seed);
        let texts = problem.texts();
        let expected = length(problem.with_delta, &texts);
        let changed = change(&problem, texts);
        assert_eq!(
            length(problem.with_delta, &changed),
            expected,
            "seed {seed}:\n{}",
            changed.join("---\n")
        );
    }
}

#[rstest]
fn importing_and_conjoining_equals_listing(#[values(false, true)] turn_based: bool) {
    assert_invariant(|problem, texts| {
        let mut whole = format!("turn_based: {turn_based}\nimport:\n");
        let mut names = Vec::new();
        for (index, text) in texts.iter().enumerate().skip(1) {
            let name = format!("part{index}");
            problem.folder.write(&name, text);
            whole += &format!("  {name}: {}\n", problem.folder.path(&name).display());
            names.push(name);
        }
        vec![
            texts[0].clone(),
            format!("{whole}initial: {}", names.join(" & ")),
        ]
    });
}

#[test]
fn turns_never_change_a_specification() {
    assert_invariant(|_, mut texts| {
        for text in &mut texts[1..] {
            let [old, new] = if text.contains("based: true") {
                [true, false]
            } else {
                [false, true]
            };
            *text = text.replace(&format!("based: {old}"), &format!("based: {new}"));
        }
        texts
    });
}

#[test]
fn names_and_order_do_not_count() {
    assert_invariant(|_, mut texts| {
        texts[1..].reverse();
        for text in &mut texts {
            let (head, states) = text.split_once("states:\n").unwrap();
            let reversed: Vec<_> = states.lines().rev().collect();
            let (head, initial) = head.split_once("initial:").unwrap();
            let body = format!("initial:{initial}states:\n{}\n", reversed.join("\n"));
            *text = head.to_owned() + &body.replace('q', "renamed_");
        }
        texts
    });
}

#[rstest]
fn a_written_problem_is_the_same_problem(#[values(Format::Yaml, Format::Dot)] format: Format) {
    assert_invariant(|problem, _| {
        problem
            .load(&[])
            .iter()
            .map(|model| model.write(format).unwrap())
            .collect()
    });
}
