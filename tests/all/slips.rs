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

#[rstest]
#[case("formula: never FETCH/55O", "`550!`")]
#[case("formula: never fetch/550", "`FETCH?`")]
#[case("formula: never (login/550 or login/welcom)", "`welcome!`")]
#[case("formula: never 550/FETCH", "`FETCH?`")]
#[case(
    "groups: {refusal: [550!]}\nformula: never FETCH/refusl",
    "the group `refusal`"
)]
#[case(
    "groups: {refusal: [550!]}\nformula: never refusal!",
    "the group `refusal`"
)]
#[case("groups: {no: [55O!, {outputs: '5.O'}]}\nformula: never no", "`550!`")]
#[case("outputs: [crash]\nformula: never carsh!", "`crash!`")]
#[case("formula: G (login? -> not Xwelcome!)", "`X welcome!`")]
#[case("formula: never FETCH/outputs", "`output`")]
#[case("only: [FETCH?, 55O!]\nformula: never FETCH/output", "`550!`")]
#[case("initial: s\nstates: {s: {welcme!: bottom, other: s}}", "`welcome!`")]
#[case("for: {c: [login, FECTH]}\nformula: never \"{c}\"/550", "`FETCH?`")]
fn a_name_that_is_one_slip_from_a_known_one_is_not_conclusive(
    #[case] rule: &str,
    #[case] meant: &str,
) {
    check(rule).exits(3).says(&format!("was {meant} meant?"));
}

#[rstest]
#[case("formula: never crash!")]
#[case("formula: never FETCH/551")]
#[case("formula: never (login/550 or login/550s)")]
#[case("outputs: [55O]\nformula: never FETCH/55O")]
#[case("formula: always (login? -> answered (welcome! or welcomed!))")]
#[case("initial: s\nstates: {s: {welcome!: s, welcomed!: s, 550!: s, delta: s, other_input: s}}")]
#[case("for: {n: [550, 5500]}\nformula: never login/\"{n}\"")]
fn an_honest_proof_stays_conclusive(#[case] rule: &str) {
    check(rule).exits(0);
}

#[test]
fn an_imported_file_may_declare_the_name() {
    let folder = Folder::with(&[
        ("server", SERVER),
        ("names", "outputs: [55O]"),
        ("rule", "import: {n: names}\nformula: never FETCH/55O"),
    ]);
    folder.run_line("--strict server rule").exits(0);
}

#[rstest]
#[case("formula: always true")]
#[case("formula: always (550! -> once 550!)")]
#[case("formula: always (FETCH? -> within 3 FETCH?)")]
#[case("formula: always (count(550!) >= 0)")]
#[case("formula: never 550! or eventually 550!")]
#[case("formula: always (FETCH/550 -> not previously FETCH? or previously input)")]
#[case("ignore: [550!]\nformula: never 550!")]
#[case("groups: {no: {outputs: '5..'}}\nformula: always (no -> output)")]
#[case("for: {n: 1..3}\nformula: always (550! -> within {n} output)")]
fn a_formula_that_no_trace_breaks_is_not_conclusive(#[case] rule: &str) {
    check(rule).exits(3).says("no trace breaks this formula");
}

#[rstest]
#[case("never (FETCH? and 550!)")]
#[case("always (welcome! -> not (FETCH/550 and login?) since login?)")]
fn a_step_has_one_label(#[case] formula: &str) {
    check(&format!("formula: {formula}"))
        .exits(3)
        .says("never holds, since a step has one label");
}

#[rstest]
#[case("always (data! -> once login?)", "`data!`")]
#[case("always (FETCH/welcome -> once login?)", "`FETCH/welcome`")]
#[case("always (FETCH? -> next (welcome! -> false))", "`welcome!`")]
#[case(
    "always (data! -> once login?) and always (login/550 -> false)",
    "`data!`, `login/550`"
)]
#[case("eventually always 550! -> never welcome!", "`eventually always 550!`")]
fn a_premise_that_never_holds_is_not_conclusive(#[case] formula: &str, #[case] premise: &str) {
    let folder = Folder::with(&[("server", SERVER), ("rule", &format!("formula: {formula}"))]);
    folder
        .run_line("--strict server rule")
        .exits(3)
        .says(&format!("the premise {premise} never holds"));
    let result = folder.run_line("--json server rule").exits(0).json();
    assert_eq!(result["vacuity"][0]["vacuous"], true);
    assert!(
        result["doubts"][0]["message"]
            .as_str()
            .unwrap()
            .contains(premise)
    );
}

#[rstest]
#[case("groups: {crash: {outputs: 'E.*'}}\nformula: never FETCH/crash")]
#[case("formula: always eventually (input or output)")]
#[case("formula: always (data! -> once login?) and always (welcome! -> once login?)")]
#[case("formula: always eventually login? -> always eventually welcome!")]
#[case("for: {x: [data, welcome]}\nformula: always (\"{x}!\" -> once login?)")]
fn a_rule_that_could_have_failed_is_conclusive(#[case] rule: &str) {
    check(rule).exits(0);
}

#[test]
fn a_disjunction_whose_negated_side_never_holds_gets_a_note() {
    check("formula: always (not data! or once login?)")
        .exits(0)
        .says("the premise `data!` never holds");
}

#[test]
fn a_protocol_may_have_a_name_in_both_directions() {
    let server =
        "digraph { __start0 -> s; s -> s [label=\"hello / hello\"]; s -> s [label=\"bye / ok\"] }";
    Folder::with(&[("server", server), ("rule", "formula: never bye!")])
        .run_line("--strict server rule")
        .exits(0);
}

#[cfg(unix)]
#[rstest]
#[case("never FETCH/55O", 3, "was `550!` meant?")]
#[case("always (550! -> once 550!)", 3, "no trace breaks")]
#[case(
    "always (data! -> once login?)",
    3,
    "the premise `data!` of rule never held"
)]
#[case("always FETCH? -> answered 200!", 3, "if that was meant")]
#[case("always (welcome! -> once login?)", 0, "pass")]
#[case("never crash!", 0, "pass")]
fn a_running_system_passes_no_rule_that_cannot_fail(
    #[case] formula: &str,
    #[case] code: i32,
    #[case] words: &str,
    #[values("test --steps 100", "learn --budget 2000")] command: &str,
) {
    Folder::with(&[
        ("server", SERVER),
        (
            "rule",
            &format!("inputs: [FETCH, login]\nformula: {formula}"),
        ),
    ])
    .shell(&format!(
        "aiabmc {command} --strict --reset R rule -- aiabmc simulate --reset R server"
    ))
    .exits(code)
    .says(words);
}

#[rstest]
#[case(
    "state,input,output,next\nA,go,ok,B\nAny,kill,crash,A",
    2,
    "stands for several states"
)]
#[case(
    "state,input,output,next\nA,go,ok,B\n\"A, B\",kill,crash,A",
    2,
    "stands for several states"
)]
#[case(
    "state,input,output,next\nA,go,ok,A\nLost,kill,crash,A",
    0,
    "no row leads to `Lost`"
)]
#[case(
    "| state | input | output | next |\n|---|:--|---|---|\n| A | kill | crash | A |",
    1,
    "starts in `A`"
)]
fn no_row_of_a_table_is_lost_in_silence(
    #[case] table: &str,
    #[case] code: i32,
    #[case] message: &str,
) {
    Folder::with(&[("m.csv", table), ("rule", "formula: never crash!")])
        .run_line("--ignore-refusals m.csv rule")
        .exits(code)
        .complains(message);
}

#[rstest]
#[case(
    "formula: never crash! and always (FETCH? -> not 550!)",
    "its part `FETCH? -> not 550!`"
)]
#[case(
    "formula: always ((FETCH? -> next output) and (login? -> input))",
    "its part `login? -> input`"
)]
#[case(
    "ignore: [550!]\nformula: never (550! or 421!)",
    "hides what `550!` speaks of"
)]
fn an_honest_part_does_not_cover_for_one_that_cannot_fail(#[case] rule: &str, #[case] words: &str) {
    check(rule).exits(3).says(words);
}

const JOINING: &str = "digraph { __start0 -> s; s -> s [label=\"hello / Alert(fatal)+Closed\"]; s -> s [label=\"ping / NONE\"]; s -> s [label=\"get / 550\"] }";

#[rstest]
#[case(
    "groups: {g: {outputs: 'Alert(fatal)'}}\nformula: never g",
    r"`Alert\(fatal\)` would match"
)]
#[case(
    "groups: {g: {outputs: 'Alert(.*al)'}}\nformula: never g",
    "would match `Alert(fatal)!`"
)]
#[case(
    "groups: {g: {outputs: 'alert.*'}}\nformula: never g",
    "`(?i)alert.*` would match"
)]
#[case(
    "groups: {g: {outputs: 'Alert'}}\nformula: never g",
    "`Alert.*` would match"
)]
#[case(
    "groups: {g: {outputs: 'Clo*'}}\nformula: never g",
    "`Clo.*` would match"
)]
#[case("groups: {g: {outputs: '5xx'}}\nformula: never g", "`5..` would match")]
#[case(
    "groups: {g: {outputs: '55O|551'}}\nformula: never g",
    "one slip from `550!`"
)]
#[case(
    "groups: {g: {inputs: '5..'}}\nformula: never g",
    "in the other direction"
)]
#[case("outputs: [NONE]\nformula: never ping/NONE", "takes it for silence")]
#[case("formula: never \"Alert(fatal)+Closed!\"", "splits outputs at `+`")]
#[case("formula: never \"get/550!\"", "the exchange `get/550`")]
#[case("formula: never \"{code}!\"", "`for: {code: […]}`")]
#[case(
    "for: {code: [550, 551]}\nformula: never code!",
    "was `\"{code}!\"` meant?"
)]
fn a_ban_that_misses_what_it_was_meant_for_is_not_conclusive(
    #[case] rule: &str,
    #[case] words: &str,
) {
    Folder::with(&[("server", JOINING), ("rule", rule)])
        .run_line("--strict --split-outputs + --empty-output NONE server rule")
        .exits(3)
        .says(words);
}

#[test]
fn a_typo_is_held_against_the_parts_of_an_output_too() {
    Folder::with(&[("server", JOINING), ("rule", "formula: never Close!")])
        .run_line("--strict server rule")
        .exits(3)
        .says("was `Closed!` meant?");
}
