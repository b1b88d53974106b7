//! A file as a process: it does there what it does alone, also within a further system.

use rstest::rstest;

use crate::support::Folder;

/// A folder with `part`, a `system` of only that, and a `nested` system of only that system.
fn with_systems(part: &str, rule: &str) -> Folder {
    let system = |file| format!("turn_based: true\nprocesses: {{p: {{file: {file}}}}}");
    Folder::with(&[
        ("part", part),
        ("system", &system("part")),
        ("nested", &system("system")),
        ("rule", rule),
    ])
}

fn machine(first: &str, second: &str) -> String {
    format!(r#"digraph {{ __start0 -> a; a -> b [label="{first}"]; b -> a [label="{second}"] }}"#)
}

#[rstest]
#[case::empty_output("req / TIMEOUT", "s -> t [label=I_req]; t -> b [label=I_req]")]
#[case::joined_output("req / ack+boom", "s -> s [label=other]; s -> b [label=O_boom]")]
fn a_pattern_reads_a_machine_by_its_defaults(
    #[case] transition: &str,
    #[case] edges: &str,
    #[values("part", "system", "nested")] implementation: &str,
) {
    let pattern = format!("digraph {{ __start0 -> s; {edges}; b [shape=doublecircle] }}");
    let folder = with_systems(&machine(transition, "req / ack"), &pattern);
    folder.run(&[implementation, "rule"]).exits(1);
}

#[rstest]
fn a_joined_output_casts_doubt_on_a_proof(
    #[values("part", "system", "nested")] implementation: &str,
) {
    let folder = with_systems(
        &machine("req / ack", "req / ack+boom"),
        "formula: never boom!",
    );
    folder.run(&["--strict", implementation, "rule"]).exits(3);
}

const ANSWERS: &str = "initial: s\nstates: {s: {'a?': t}, t: {x!: s}}";

#[rstest]
fn an_empty_answer_is_a_silence(#[values("part", "system", "nested")] implementation: &str) {
    let folder = with_systems(&machine("a / x", "a / "), ANSWERS);
    folder
        .run(&[implementation, "rule"])
        .exits(1)
        .says("?a !x ?a !delta");
}

#[rstest]
fn silence_beside_an_output_is_refused(#[values("delta", "optional_delta")] key: &str) {
    let part = format!("initial: s\nstates: {{s: {{'a?': t}}, t: {{x!: s, {key}: t}}}}");
    let folder = with_systems(&part, ANSWERS);
    folder.run_line("--quiescence part rule").exits(1);
    folder
        .run_line("--quiescence system rule")
        .exits(2)
        .complains("it has silence in a state with an output");
}

#[rstest]
fn a_declared_input_without_a_transition_is_refused(
    #[values("[reset]", "{reset: []}")] inputs: &str,
    #[values("part", "system", "nested")] implementation: &str,
) {
    let part =
        format!("turn_based: true\ninputs: {inputs}\ninitial: s\nstates: {{s: {{'a?': s}}}}");
    let folder = with_systems(&part, "initial: s\nstates: {s: {'a?': s, 'reset?': s}}");
    folder
        .run(&[implementation, "rule"])
        .exits(1)
        .says("~reset");
}

#[rstest]
fn its_labels_keep_their_types(#[values("part", "system", "nested")] implementation: &str) {
    let part = "outputs: {err: [0..3]}\ninitial: s\nstates: {s: {'err(2)': s}}";
    let folder = with_systems(part, "outputs: {err: [0..3]}\nformula: never err!");
    folder.write("narrow", "outputs: {err: [0..1]}\nformula: never err!");
    folder.write("plain", "formula: never err!");
    folder
        .run(&[implementation, "rule"])
        .exits(1)
        .says("!err(2)");
    folder
        .run(&[implementation, "narrow"])
        .exits(2)
        .complains("the same types");
    folder.run(&["--strict", implementation, "plain"]).exits(3);
}

#[rstest]
fn a_key_whose_guard_never_holds_still_makes_a_handshake(
    #[values("part", "system", "nested")] file: &str,
) {
    let part = "constants: {OPEN: true}\ninputs: {enter: [0..3]}\ninitial: s\nstates: {s: {'enter(_)? when OPEN': s}}";
    let folder = with_systems(part, "formula: never done!");
    let giver = "{initial: a, states: {a: {'job(1)!': b}, b: {done!: b}}}";
    let taker = format!("{{file: {file}, rename: {{enter: job}}}}");
    folder.write(
        "whole",
        format!("internal: {{job: [0..3]}}\nprocesses: {{giver: {giver}, taker: {taker}}}"),
    );
    folder.run_line("whole rule").exits(1);
    folder.run_line("--set OPEN=false whole rule").exits(0);
}

#[test]
fn an_input_and_an_output_of_one_name_can_be_renamed_apart() {
    let folder = with_systems(
        &machine("ping / ping", "get / secret"),
        "formula: never secret!",
    );
    let system = |rename| {
        format!("turn_based: true\nprocesses: {{p: {{file: part, rename: {{{rename}}}}}}}")
    };
    folder.write("apart", system("'ping?': hello, ping!: welcome"));
    folder.write("wrong", system("'ping?': hello, get!: fetch"));
    folder
        .run_line("--ignore-refusals apart rule")
        .exits(1)
        .says("?hello !welcome ?get !secret");
    folder
        .run_line("wrong rule")
        .exits(2)
        .complains("has no label `get!`");
}
