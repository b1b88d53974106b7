//! A slip of the pen makes a rule that nothing can break. None of these is a conclusive proof.

use rstest::rstest;

use crate::support::{Folder, Ran};

/// It refuses every fetch, and lets every login in.
const SERVER: &str =
    "digraph { __start0 -> s; s -> s [label=\"FETCH / 550\"]; s -> s [label=\"login / welcome\"] }";

fn check(rule: &str) -> Ran {
    Folder::with(&[("server", SERVER), ("rule", rule)]).run_line("--strict server rule")
}

#[rstest]
#[case(
    "groups: {ask: [FETCH?], no: [550!]}\nformula: never no/ask",
    "`no` stands where an input belongs"
)]
#[case(
    "groups: {ask: [FETCH?]}\nformula: never FETCH/ask",
    "`ask` stands where an output belongs"
)]
#[case(
    "groups: {no: {outputs: '5..'}}\nformula: never no/550",
    "`no` stands where an input belongs"
)]
#[case("formula: never delta/550", "`delta` stands where an input belongs")]
#[case("groups: {no: []}\nformula: never FETCH/no", "the group `no` is empty")]
#[case(
    "groups: {a: [], b: [a]}\nformula: always (b -> false)",
    "the group `b` is empty"
)]
#[case("for: {n: [549]}\nformula: never \"{n+1}!\"", "more in its braces")]
#[case("for: {n: [275]}\nformula: never \"{2 * n}!\"", "more in its braces")]
#[case(
    "for: {n: [5]}\ninitial: s\nstates: {s: {'{n}{ n }0!': bottom, other: s}}",
    "more in its braces"
)]
fn an_atom_that_can_never_match_is_an_error(#[case] rule: &str, #[case] message: &str) {
    check(rule).exits(2).complains(message);
}

#[test]
fn an_empty_group_as_a_key_is_not_conclusive() {
    check("groups: {no: []}\ninitial: s\nstates: {s: {no: bottom, other: s}}")
        .exits(3)
        .says("the group `no` is empty");
}
