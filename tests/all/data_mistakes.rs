//! Slips in files with data that would make a proof empty. It is then not conclusive, and says why.

use rstest::rstest;

use crate::support::{Folder, Ran};

const LABELS: &str = "inputs: {go: []}\noutputs: {write: [0..3]}\n";
const WRITES_3: &str = "initial: s\nstates: {s: {'go?': s, 'write(3)!': s}}";

fn strictly(flags: &str, implementation: &str, rule: &str) -> Ran {
    let folder = Folder::with(&[("impl", implementation), ("rule", rule)]);
    folder.run_line(&format!("--strict {flags} impl rule"))
}

/// A rule of one state with these `keys`, which are separated by `;`.
fn rule_with(keys: &str) -> String {
    let head = "groups: {all: [write], last: ['write(3)']}\nvariables: {k: 0..3 = 3}";
    let keys = keys.replace(';', "\n   ");
    format!("{LABELS}{head}\ninitial: s\nstates:\n  s:\n    {keys}")
}

#[rstest]
#[case(
    "write(3): bottom; write(_): s; go: s",
    "the ban at line 8 has no effect: line 9"
)]
#[case("write(3): bottom; write(n) when n > 0: s; go: s", "has no effect")]
#[case("last: bottom; all: s; go: s", "has no effect")]
#[case("write(k - 1): s; other: s", "`write!: bottom` forbids the rest")]
fn a_ban_that_bans_nothing_is_doubted(#[case] keys: &str, #[case] note: &str) {
    strictly("", WRITES_3, &rule_with(keys)).exits(3).says(note);
}

#[rstest]
#[case("write: bottom; write(k): s; other: s")]
#[case("write(2): bottom; write(n) when n != 2: s; go: s")]
#[case("write(2): bottom; write(n) when n == k: s; go: s")]
#[case("write(2): bottom; all: s; go: s")]
#[case("write(3) when 1 > 2: bottom; write: s; go: s")]
#[case("other: s")]
fn a_ban_with_exceptions_is_not(#[case] keys: &str) {
    strictly("", WRITES_3, &rule_with(keys)).exits(0);
}

#[rstest]
#[case("formula: never ack!", "`ack` is internal to the implementation")]
#[case("outputs: {ack: [0..1]}\nformula: never ack(1)!", "`ack` is internal")]
#[case(
    "initial: s\nstates: {s: {'ack(1)!': bottom, other: s}}",
    "`ack` is internal"
)]
#[case("formula: never p.t!", "no state or variable such as `p.t`")]
#[case(
    "outputs: {wrte: [0..3]}\nformula: never wrte(3)!",
    "was `write!` meant?"
)]
fn a_name_that_never_comes_is_doubted(
    #[case] rule: &str,
    #[case] note: &str,
    #[values("", "--certificate proof")] flags: &str,
) {
    let process =
        "{initial: s, states: {s: {'go?': s, 'ack(1)!': t}, t: {'go?': t, 'write(3)!': s}}}";
    let design = format!("{LABELS}internal: {{ack: [0..1]}}\nprocesses: {{p: {process}}}");
    strictly(flags, &design, rule).exits(3).says(note);
    strictly(
        flags,
        &design,
        "outputs: {crash: [0..3]}\nformula: never crash!",
    )
    .exits(0);
}

#[rstest]
#[case::alone("", "no other process takes it")]
#[case::beside_a_giver(
    ", q: {initial: s, states: {s: {}, t: {x!: s}}}",
    "no other process takes it"
)]
#[case::beside_a_taker(
    ", q: {initial: s, states: {s: {}, t: {'x?': s}}}",
    "no other process gives it"
)]
fn a_handshake_with_oneself_is_doubted(#[case] others: &str, #[case] note: &str) {
    let process = "{initial: s, states: {s: {x!: t}, t: {'x?': t, bad!: t}}}";
    let design = format!("internal: {{x: []}}\nprocesses: {{p: {process}{others}}}");
    strictly("", &design, "formula: never bad!")
        .exits(3)
        .says(note);
}

#[rstest]
fn a_demand_for_inputs_is_no_test_where_refusals_are_ignored(#[values("", LABELS)] head: &str) {
    let rule = format!("{head}initial: s\nstates: {{s: {{'go?': s, other_output: s}}}}");
    strictly("", WRITES_3, &rule).exits(0);
    strictly("--ignore-refusals", WRITES_3, &rule)
        .exits(3)
        .says("holds vacuously");
}

#[rstest]
fn a_ban_on_an_input_is_a_test_only_of_who_has_it(#[values("", "--engine bmc")] engine: &str) {
    let flags = format!("--ignore-refusals {engine}");
    let design = format!("{LABELS}{WRITES_3}");
    let rule = "formula: always (go? -> never stop?)";
    strictly(&flags, &design, rule).exits(3);
    strictly(&flags, &design.replace("go: []", "go: [], stop: []"), rule).exits(0);
}

#[rstest]
#[case::internal("bad", "", "bad!: s", "`bad` is internal")]
#[case::handshake("x", "", "x!: s, 'x?': s", "a handshake needs two")]
#[case::copies(
    "x0, x1",
    "for: {i: 0..1},",
    "'x{i}!': s, 'x{i}?': s",
    "a handshake needs two"
)]
fn a_doubt_holds_also_for_a_system_around_the_design(
    #[case] internal: &str,
    #[case] head: &str,
    #[case] keys: &str,
    #[case] note: &str,
    #[values("design", "nested")] implementation: &str,
) {
    let process = format!("{{{head} initial: s, states: {{s: {{{keys}}}}}}}");
    let folder = Folder::with(&[
        (
            "design",
            &format!("internal: [{internal}]\nprocesses: {{p: {process}}}"),
        ),
        ("nested", "processes: {q: {file: design}}"),
        ("rule", "formula: never bad!"),
    ]);
    folder
        .run(&["--strict", implementation, "rule"])
        .exits(3)
        .says(note);
}

#[test]
fn the_only_copy_of_a_process_needs_no_partner() {
    let process = "{for: {i: 0..0}, initial: s, states: {s: {x!: s, 'x?': s}}}";
    let design = format!("internal: [x]\nprocesses: {{p: {process}}}");
    strictly("", &design, "formula: never bad!").exits(0);
    strictly("", &design, "formula: never p.s!").exits(3);
}
