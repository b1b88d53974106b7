//! A certificate is accepted exactly when it is a proof.

use aiabmc::{Certificate, Engine, Model, Solver, check};
use rstest::rstest;
use serde_json::{Value, json};

use crate::engines::{options, pigeonhole};
use crate::random::Problem;
use crate::support::{Folder, ROOT, load, vending};

fn prove(models: &[Model], engine: Engine) -> Option<Value> {
    let mut options = options(
        engine,
        Solver::Varisat,
        (engine == Engine::Bmc).then_some(12),
    );
    options.certificate = true;
    Some(
        serde_json::from_str(
            &check(&models[0], &models[1..], &options)
                .unwrap()
                .certificate?
                .to_json(),
        )
        .unwrap(),
    )
}

fn accepts(file: &Value, models: &[Model]) -> bool {
    Certificate::from_json("proof", file.to_string())
        .unwrap()
        .verify(&models[0], &models[1..])
        .unwrap()
        .is_ok()
}

#[rstest]
fn proofs_are_accepted_and_never_carry_over_to_a_violation(
    #[values(Engine::Bmc, Engine::Auto)] engine: Engine,
) {
    let mut refuted = 0;
    for seed in 0..2000 {
        let mut problem = Problem::new(seed);
        let Some(proof) = prove(&problem.load(&[]), engine) else {
            continue;
        };
        assert!(accepts(&proof, &problem.load(&[])), "seed {seed}");
        for row in 0..problem.specifications[0].states.len() {
            problem.specifications[0].states[row].remove("y!");
            if problem.shortest().is_some() {
                assert!(!accepts(&proof, &problem.load(&[])), "seed {seed}");
                refuted += 1;
            }
        }
    }
    assert!(refuted > 200, "{refuted}");
}

#[rstest]
fn no_invention_proves_a_violation(#[values("forward", "backward")] kind: &str) {
    for seed in 0..1500 {
        let (problem, mut random) = (Problem::new(seed), fastrand::Rng::with_seed(seed));
        let models = problem.load(&[]);
        let names = |model: &Model| {
            (0..model.state_count())
                .map(|state| format!("q{state}"))
                .collect::<Vec<_>>()
        };
        let sizes = [
            models[0].state_count(),
            models[1..].iter().map(Model::state_count).sum(),
        ];
        let pairs: Vec<_> = (0..random.usize(..12))
            .map(|_| sizes.map(|size| (0..size).filter(|_| random.bool()).collect::<Vec<_>>()))
            .collect();
        let specifications: Vec<_> = models[1..].iter().map(names).collect();
        let file = json!({"format": "aiabmc certificate", "version": 1, "kind": kind, "implementation": names(&models[0]), "specifications": specifications, "pairs": pairs});
        assert!(
            !accepts(&file, &models) || problem.shortest().is_none(),
            "seed {seed}"
        );
    }
}

/// The specification may remember any one of the last `size` bits, which only the backward search survives.
fn window(size: usize) -> Vec<Model> {
    let chain = |name: &str, from| {
        (from..size)
            .map(|index| {
                format!(
                    "  {name}{index}: {{0!: {name}{0}, 1!: {name}{0}}}\n",
                    index + 1
                )
            })
            .collect::<String>()
    };
    let left = format!(
        "initial: s0\nstates:\n{}  s{size}: {{0!: s{size}, 1!: s{size}, go!: s0}}",
        chain("s", 0)
    );
    let right = format!(
        "initial: r\nstates:\n  r: {{0!: r | a1, 1!: r | b1}}\n{}{}  a{size}: {{go!: r}}\n  b{size}: {{go!: r, b!: r}}",
        chain("a", 1),
        chain("b", 1)
    );
    load(false, &[&left, &right])
}

#[test]
fn a_backward_proof_needs_its_pairs() {
    let models = window(30);
    let proof = prove(&models, Engine::Auto).unwrap();
    assert_eq!(proof["kind"], "backward");
    assert!(accepts(&proof, &models) && !accepts(&proof, &window(29)));
    let mut cut = proof.clone();
    cut["pairs"].as_array_mut().unwrap().pop();
    assert!(!accepts(&cut, &models));
}

#[test]
fn an_exhausted_unrolling_gets_a_certificate_too() {
    let models = load(false, &pigeonhole(5, 4).each_ref().map(String::as_str));
    assert!(accepts(&prove(&models, Engine::Bmc).unwrap(), &models));
}

#[test]
fn certify_exits_by_its_finding() {
    let (folder, [good, bad, rule]) = (
        Folder::with(&[("junk", "{\"format\": 1}")]),
        ["machine", "wrong-output", "spec"].map(vending),
    );
    folder
        .run(&["--certificate", "none", &bad, &rule])
        .exits(1)
        .complains("none was not written");
    folder
        .run(&["--certificate", "proof", &good, &rule])
        .exits(0);
    folder
        .run(&["certify", "proof", &good, &rule])
        .exits(0)
        .says("valid");
    folder
        .run(&["certify", "proof", &bad, &rule])
        .exits(1)
        .says("rejected");
    folder
        .run(&["certify", "junk", &good, &rule])
        .exits(2)
        .complains("junk:1:");
    assert_eq!(folder.list("."), ["junk", "proof"]);
}

/// `tests/stored` has files as releases wrote them. They are never written again.
#[test]
fn stored_files_still_open() {
    let run = |arguments: &[&str]| {
        crate::support::run_in(format!("{ROOT}/tests/stored").as_ref(), arguments, "")
    };
    run(&["certify", "certificate-1.json", "machine.dot", "spec.yaml"]).exits(0);
    run(&["spec.yaml", "singular.yaml"]).exits(0);
    run(&["wrong-output.aut", "singular.yaml"])
        .exits(1)
        .says("6 labels");
    run(&[
        "certify",
        "certificate-data.json",
        "cells.yaml",
        "fifo.yaml",
    ])
    .exits(0);
}
