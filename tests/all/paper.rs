//! The paper's worked examples.

use std::collections::BTreeMap;

use aiabmc::{Loader, Model, ModelBuilder};
use rstest::rstest;

use crate::constructions::tester_of;
use crate::support::{counterexample, refines, vending};

fn build(name: &str, initial: &str, transitions: &[[&str; 3]]) -> ModelBuilder {
    transitions.iter().fold(
        ModelBuilder::new(name, initial),
        |model, [state, key, target]| model.transition(state, key, target),
    )
}

/// `s_B`, from the example files, and `s_C`.
fn vending_models() -> Vec<Model> {
    let path = [
        ["0", "on?", "1"],
        ["1", "a?", "2"],
        ["2", "c!", "3"],
        ["3", "take?", "4"],
        ["4", "b?", "5"],
        ["5", "t+m!", "top"],
    ];
    Loader::new()
        .file(vending("spec"))
        .model(build("s_C", "0", &path))
        .load()
        .unwrap()
        .models
}

#[test]
fn determinizations_have_three_and_five_states() {
    let table = [
        ["q0", "a?", "q0 ∧ (q1 ∨ q2)"],
        ["q0", "x!", "q0"],
        ["q0", "y!", "q0"],
        ["q1", "x!", "⊤"],
        ["q2", "b?", "q0"],
        ["q2", "y!", "q2"],
    ];
    let s_a = Loader::new()
        .model(build("s_A", "q0", &table))
        .load()
        .unwrap()
        .models
        .remove(0);
    assert_eq!(s_a.determinize(10).unwrap().state_count(), 3);
    assert_eq!(s_a.after("?a !y").unwrap()[2].configuration, "q0 & q2");
    assert_eq!(vending_models()[0].state_count(), 11);
    assert_eq!(
        vending_models()[0].determinize(10).unwrap().state_count(),
        5
    );
}

#[rstest]
#[case("?on ?b !t", "bottom")]
#[case("?on ?b !t+m", "again.served")]
#[case("?on ?take", "top")]
#[case("?on ~a", "bottom")]
#[case(r#"["?on", "?a"]"#, "coffee.pouring & again.pouring")]
fn after(#[case] trace: &str, #[case] expected: &str) {
    assert_eq!(
        vending_models()[0]
            .after(trace)
            .unwrap()
            .last()
            .unwrap()
            .configuration,
        expected
    );
}

/// Checks a tester against a figure: `rows` has each state's way there, and its edges that do not fail.
fn assert_figure(model: &Model, rows: &[(&str, &[(&str, usize)])]) {
    let (states, initial) = tester_of(model);
    let names: Vec<_> = rows
        .iter()
        .map(|(way, _)| {
            way.split_whitespace()
                .fold(&initial, |state, key| &states[state][key])
        })
        .collect();
    for ((_, edges), name) in rows.iter().zip(&names) {
        let mut expected: BTreeMap<_, _> = ["c?", "t?", "c+m?", "t+m?"]
            .map(|key| {
                (
                    key.to_owned(),
                    if *name == "pass" { "pass" } else { "fail" }.to_owned(),
                )
            })
            .into();
        for &(key, target) in *edges {
            expected.insert(key.into(), names[target].clone());
            expected.extend(
                key.ends_with('!')
                    .then(|| (format!("~{key}"), "fail".into())),
            );
        }
        assert_eq!(states[*name], expected, "{name}");
    }
    assert_eq!(states.len(), rows.len());
}

#[test]
fn the_testers_are_the_figures() {
    let models = vending_models();
    let s_b: [(_, &[_]); 6] = [
        ("", &[("on!", 1)]),
        ("on!", &[("a!", 2), ("b!", 3)]),
        ("on! a!", &[("c?", 4)]),
        ("on! b!", &[("t+m?", 4)]),
        ("on! a! c?", &[("take!", 1)]),
        ("c?", &[]),
    ];
    assert_figure(&models[0], &s_b);
    let keys = ["on!", "a!", "c?", "take!", "b!", "t+m?"];
    let ways: Vec<_> = (0..=6).map(|length| keys[..length].join(" ")).collect();
    let edges: Vec<_> = keys.into_iter().zip(1..).collect();
    let s_c: Vec<_> = ways
        .iter()
        .enumerate()
        .map(|(index, way)| (way.as_str(), edges.get(index..=index).unwrap_or(&[])))
        .chain([("c?", &[][..])])
        .collect();
    assert_figure(&models[1], &s_c);
    assert!(refines(&models[0], &models[1]) && !refines(&models[1], &models[0]));
}

#[test]
fn a_disjunction_is_refined_by_more_than_its_parts() {
    let giving = |outputs: &[&str]| {
        outputs
            .iter()
            .fold(ModelBuilder::new("m", "p").state("end"), |model, output| {
                model.transition("p", output, "end")
            })
    };
    let models = Loader::new()
        .model(giving(&["x!", "y!"]))
        .model(giving(&["x!"]))
        .model(giving(&["y!"]))
        .load()
        .unwrap()
        .models;
    assert!(refines(
        &models[0],
        &Model::disjunction(&models[1..]).unwrap()
    ));
    assert_eq!(counterexample(&models[0], &models[1..2]).unwrap(), ["!y"]);
    assert_eq!(counterexample(&models[0], &models[2..]).unwrap(), ["!x"]);
}

#[test]
fn models_that_were_loaded_apart_are_refused() {
    let error = aiabmc::check(
        &vending_models()[0],
        &vending_models(),
        &aiabmc::Options::default(),
    )
    .unwrap_err();
    assert!(error.to_string().contains("one Loader"));
}
