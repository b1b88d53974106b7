//! Turns say what an implementation is offered, and nothing about a specification.

use rstest::rstest;
use serde_json::json;

use crate::support::{BINARY, Folder, ROOT, run_in};

/// The conjunction forbids `!y`, which only one of its parts allows.
fn conjunction_beside_tau(turn_based: bool) -> Folder {
    let rule = format!(
        "turn_based: {turn_based}\nimport: {{strict: strict, loose: loose}}\ninitial: strict & loose"
    );
    Folder::with(&[
        ("machine", "initial: m\nstates: {m: {a?: n}, n: {y!: m}}"),
        (
            "strict",
            "initial: s\nstates: {s: {tau: t}, t: {a?: u}, u: {x!: s}}",
        ),
        (
            "loose",
            "initial: l\nstates: {l: {a?: k}, k: {x!: l, y!: l}}",
        ),
        ("rule", &rule),
    ])
}

#[rstest]
fn turns_leave_a_conjunction_alone(#[values(false, true)] turn_based: bool) {
    let folder = conjunction_beside_tau(turn_based);
    assert_eq!(
        folder.run(&["--json", "machine", "rule"]).exits(1).json()["trace"],
        json!(["?a", "!y"])
    );
    folder
        .run(&[
            "test",
            "rule",
            "--quiet-ms",
            "10000",
            "--",
            BINARY,
            "simulate",
            "machine",
        ])
        .exits(1);
    folder
        .run(&["convert", "rule", "-o", "written.yaml"])
        .exits(0);
    folder.run(&["machine", "written.yaml"]).exits(1);
}

#[test]
fn a_state_at_rest_behind_tau_is_offered_inputs_in_every_form() {
    let machine =
        "turn_based: true\ninitial: p\nstates: {p: {x!: p, tau: q}, q: {a?: r}, r: {y!: p}}";
    let rule = "initial: w\nstates: {w: {y!: bottom, other: w}}";
    let folder = Folder::with(&[("machine", machine), ("rule", rule)]);
    folder
        .run(&["machine", "rule"])
        .exits(1)
        .says("trace: ?a !y");
    for (form, file) in [("aia", "m.yaml"), ("aia", "m.dot"), ("ia", "ia.yaml")] {
        folder
            .run(&["convert", "--as", form, "machine", "-o", file])
            .exits(0);
        folder.run(&[file, "rule"]).exits(1).says("trace: ?a !y");
    }
}

#[test]
fn a_stored_proof_about_a_turn_based_specification_stays_valid() {
    let stored = format!("{ROOT}/tests/stored");
    run_in(
        stored.as_ref(),
        &[
            "certify",
            "certificate-turns.json",
            "asks.yaml",
            "turns.yaml",
        ],
        "",
    )
    .exits(0);
}

#[test]
fn an_interface_automaton_with_a_chaotic_state_takes_no_turns() {
    Folder::with(&[(
        "machine",
        "turn_based: true\ninitial: p\nstates: {p: {x!: top}}",
    )])
    .run_line("convert --as ia machine")
    .exits(0)
    .complains("not turn-based");
}
