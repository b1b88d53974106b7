//! Formulas as other tools, and print, spell them.

use rstest::rstest;

use crate::support::Folder;

const MACHINE: &str =
    "digraph { __start0 -> s; s -> s [label=\"ask / yes\"]; s -> s [label=\"beg / no\"] }";

fn folder(formula: &str) -> Folder {
    let rule = format!("inputs: [ask, beg]\nformula: '{formula}'");
    Folder::with(&[("machine", MACHINE), ("rule", &rule)])
}

#[rstest]
#[case("G (¬yes! -> input)", "always (not yes! -> input)")]
#[case(
    "□(ask?→○(yes!∧¬no!∨beg?))",
    "always (ask? -> next (yes! and not no! or beg?))"
)]
#[case("□(yes! ↔ Y ask?)", "always (yes! iff previously ask?)")]
#[case(
    "[] (ask? => X (yes! \\/ no! /\\ TRUE))",
    "always (ask? -> next (yes! or no!))"
)]
#[case("G (no! -> !ask?)", "always (no! -> not ask?)")]
#[case(
    "G!ask/no & G (!beg | X!yes!)",
    "never ask/no and always (beg? -> next not yes!)"
)]
#[case("G (no! -> Z beg?)", "always (no! -> not previously not beg?)")]
#[case(
    "G (no! -> (beg? T !yes!))",
    "always (no! -> not (not beg? since yes!))"
)]
#[case("beg? V !no!", "beg? release not no!")]
#[case("!no! weakuntil beg?", "not no! unless beg?")]
#[case("G (yes! xor no! xor input)", "always (yes! or no! or input)")]
#[case("GX !no!", "always next not no!")]
fn another_spelling_means_the_same(#[case] theirs: &str, #[case] ours: &str) {
    let folder = folder(theirs);
    folder.write("ours", format!("formula: {ours}"));
    folder.run_line("diff --strict rule ours").exits(0);
}

#[rstest]
#[case("[] (ask? -> <> yes!)", 0)]
#[case("[]<> yes!", 1)]
#[case("□◇output", 0)]
#[case("GF no!", 1)]
#[case("input stronguntil output", 0)]
fn promises_are_read_too(#[case] formula: &str, #[case] code: i32) {
    folder(formula)
        .run_line("--strict machine rule")
        .exits(code);
}

#[test]
fn a_declared_name_stays_a_name() {
    let folder = Folder::with(&[
        ("machine", "initial: s\nstates: {s: {T?: s, a→b!: s}}"),
        (
            "rule",
            "inputs: [T]\noutputs: [a→b]\nformula: always (T -> never a→b)",
        ),
    ]);
    folder.run_line("machine rule").exits(1).says("?T !a→b");
}

#[rstest]
#[case("formula:\u{a0}never no!", "a no-break space (U+00A0)")]
#[case("formula: never no\u{200b}!", "an invisible character (U+200B)")]
#[case("formula: never “no”!", "a typographic quote")]
#[case("formula: always (ask? –> answered yes!)", "a typographic dash")]
#[case(
    "stateDiagram-v2\n[*] --> A\n\u{1b}[32mA --> A : ask / yes",
    "a terminal's colour code"
)]
#[case("formula: always !yes", "could be an output or a negation")]
fn what_cannot_be_seen_is_named(#[case] rule: &str, #[case] message: &str) {
    Folder::with(&[("machine", MACHINE), ("rule", rule)])
        .run_line("machine rule")
        .exits(2)
        .complains(message);
}

#[rstest]
#[case("G (output -> yes! <-> Y ask?)", "`->` binds tighter than `<->` here")]
#[case("G (yes! <-> Y ask? -> output)", "`->` binds tighter than `<->` here")]
#[case("ask? U yes! U beg?", "group to the right here")]
#[case("G (ask? S yes! S beg?)", "group to the right here")]
#[case("[] (ask? -> beg? -> no!)", "to the left in Spin")]
#[case("ask? -> answered yes!", "the first step only")]
fn a_grouping_that_may_surprise_gets_a_warning(#[case] formula: &str, #[case] warning: &str) {
    folder(formula).run_line("machine rule").complains(warning);
}

#[rstest]
#[case("G ((output -> yes!) <-> Y ask?)")]
#[case("(ask? U yes!) U beg? | ask? U (yes! U beg?)")]
#[case("G F ask? -> G F yes!")]
#[case("always (ask? -> next yes!) and input")]
#[case("always (yes! -> not beg? since ask?) and never ask/no")]
#[case("(always input) -> yes!")]
fn a_clear_grouping_gets_none(#[case] formula: &str) {
    assert_eq!(folder(formula).run_line("machine rule").errors, "");
}

#[rstest]
#[case("always ask? -> answered no!", "`always (ask? -> answered no!)`")]
#[case("G ask/yes -> F false", "`G (ask/yes -> F false)`")]
#[case(
    "always (ask? or beg?) -> next no!",
    "`always ((ask? or beg?) -> next no!)`"
)]
#[case("never ask/no or yes!", "`never (ask/no or yes!)`")]
#[case("always (ask? -> never ask/no or yes!)", "`never (ask/no or yes!)`")]
fn an_always_that_takes_too_little_is_not_conclusive(#[case] formula: &str, #[case] meant: &str) {
    folder(formula)
        .run_line("--strict machine rule")
        .exits(3)
        .says(meant);
}
