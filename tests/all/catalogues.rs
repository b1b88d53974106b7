//! Catalogues: formulas, groups with patterns, parameters, and what a rule sees.

use aiabmc::Loader;
use rstest::rstest;

use crate::support::{Folder, counterexample, load};

const SMTP: &str = r#"
name: smtp
inputs: [EHLO, MAIL, RCPT, DATA, RSET, QUIT, LOGIN]
groups:
  ends: [RSET, EHLO, 354!]
  refusal: {outputs: '[45]..'}
rules:
  rcpt-needs-mail: always (RCPT/250 -> not ends since MAIL/250)
  quit: always (QUIT? -> answered 221!)
  lockout:
    description: After three failed logins in a row, none succeeds.
    formula: always (count(LOGIN/535 since 235!) >= 3 -> never 235!)
  own-mail-first:
    for: {c: [A, B]}
    formula: always ("{c}.250!" -> once "{c}.MAIL?")
  greeting:
    initial: start
    states: {start: {220!: top}}
"#;

/// A machine that does just `trace`, and is offered nothing else.
pub fn script(trace: &str) -> String {
    let labels: Vec<_> = trace.split_whitespace().collect();
    let lines = labels
        .iter()
        .enumerate()
        .map(|(step, label)| format!("({step}, \"{label}\", {})\n", step + 1));
    format!(
        "des (0, {}, {})\n{}",
        labels.len(),
        labels.len() + 1,
        lines.collect::<String>()
    )
}

/// Whether the machine that does `trace`, and then falls silent, obeys the rule of this name.
fn obeys(trace: &str, catalogue: &str, name: &str) -> bool {
    let models = load(false, &[&script(trace), catalogue]);
    let rule = models[1]
        .rules()
        .iter()
        .find(|rule| rule.name() == name)
        .unwrap();
    let mut options = aiabmc::Options::default();
    options.ignore_refusals = true;
    let report = aiabmc::check(&models[0], std::slice::from_ref(rule), &options).unwrap();
    matches!(report.verdict, aiabmc::Verdict::Refines)
}

#[rstest]
#[case(
    "rcpt-needs-mail",
    "?MAIL !250 ?RCPT !250 ?RCPT !250",
    "?MAIL !250 ?RSET !250 ?RCPT !250"
)]
#[case("rcpt-needs-mail", "?MAIL !550 ?RCPT !503", "?MAIL !550 ?RCPT !250")]
#[case("quit", "?QUIT !250 !221", "?QUIT !250")]
#[case(
    "lockout",
    "?LOGIN !535 ?LOGIN !535 ?LOGIN !235 ?LOGIN !535 ?LOGIN !235",
    "?LOGIN !535 ?LOGIN !535 ?LOGIN !535 ?LOGIN !235"
)]
#[case("own-mail-first", "?B.MAIL !B.250", "?A.MAIL !B.250")]
#[case("greeting", "!220", "!250")]
fn each_rule_tells_two_machines_apart(#[case] rule: &str, #[case] good: &str, #[case] bad: &str) {
    assert!(obeys(good, SMTP, rule));
    assert!(!obeys(bad, SMTP, rule));
}

#[rstest]
#[case::pattern("never refusal", "?a !250 !4500", "?a !450")]
#[case::pattern_after_a_slash("never a/refusal", "?b !550", "?a !550")]
#[case::nested_group("never trouble", "!250", "!oops")]
#[case::ignore(
    "{ignore: [tick!], formula: 'always (a? -> next x!)'}",
    "?a !tick !x",
    "?a !tock !x"
)]
#[case::only(
    "{only: [a?, x!, y!], formula: 'always (a? -> next x!)'}",
    "?a !z ?b !x",
    "?a !y"
)]
#[case::only_keeps_silence(
    "{only: [a?, x!], formula: 'always (a? -> answered x!)'}",
    "?a !z !x",
    "?a !z"
)]
#[case::silence_is_no_step("always (a? -> next b?)", "?a !delta ?b", "?a ?c !x")]
#[case::blind_automaton(
    "{ignore: [refusal], initial: p, states: {p: {x!: q}, q: {y!: top}}}",
    "!x !450 !y",
    "!x !250"
)]
#[case::range("{for: {n: 1..3}, formula: 'never \"x{n}!\"'}", "!x0 !x4", "!x3")]
#[case::two_parameters(
    "{for: {c: [A, B], n: [1]}, formula: 'never \"{c}{n}!\"'}",
    "!A2",
    "!B1"
)]
#[case::parameter_in_a_pattern("{for: {k: [a.b]}, formula: never own}", "!axb-1", "!a.b-1")]
#[case::parameter_in_states(
    "{for: {c: [A]}, initial: 'p{c}', states: {'p{c}': {'{c}!': top}}}",
    "!A",
    "!B"
)]
#[case::within("always (a? -> within 2 x!)", "?a !y !x", "?a !y !y !x")]
fn a_rule_means_what_the_manual_says(#[case] rule: &str, #[case] good: &str, #[case] bad: &str) {
    let groups =
        "{refusal: {outputs: '[45]..'}, trouble: [refusal, oops!], own: {outputs: '{k}-.'}}";
    let catalogue = format!("groups: {groups}\nrules:\n  it: {rule}");
    assert!(obeys(good, &catalogue, "it"));
    assert!(!obeys(bad, &catalogue, "it"));
}

#[rstest]
#[case("always (!x)", 15, "write `x!` for the output, or `not x`")]
#[case("always (a? -> nxt x!)", 21, "the nearest is `next`")]
#[case("'once eventually x!'", 8, "speaks of the future")]
#[case("always (a? -> x!", 23, "expected `)`")]
#[case("within 10001 x!", 14, "limit of 10000")]
#[case("{for: {c: 1..10001}, formula: never x!}", 17, "limit of 10000")]
#[case("{for: {c: []}, formula: never x!}", 17, "no values")]
#[case("{for: {c: [A]}, formula: 'never \"{d}!\"'}", 39, "has no value")]
fn a_fault_in_a_rule_is_located(#[case] rule: &str, #[case] column: usize, #[case] message: &str) {
    let error = Loader::new()
        .text("r", format!("rules:\n  it: {rule}"))
        .load()
        .unwrap_err()
        .to_string();
    assert!(
        error.starts_with(&format!("r:2:{column}:")) && error.contains(message),
        "{error}"
    );
}

#[test]
fn a_fault_in_a_folded_formula_is_on_its_own_line() {
    let error = Loader::new()
        .text("r", "formula: >\n  always (a? ->\n    next oops)\n")
        .load()
        .unwrap_err();
    assert!(error.to_string().starts_with("r:3:10:"), "{error}");
}

#[test]
fn deep_nesting_is_an_error() {
    let error = Loader::new()
        .text("r", format!("formula: {}x!", "not ".repeat(100_000)))
        .load()
        .unwrap_err();
    assert!(error.to_string().contains("limit of 200"));
}

#[test]
fn groups_are_used_across_imports() {
    let rule =
        "import: {smtp: smtp.yaml}\ninitial: p\nstates: {p: {smtp.refusal: bottom, other: p}}";
    let folder = Folder::with(&[("smtp.yaml", SMTP), ("rule", rule)]);
    let against = |trace: &str| {
        let loader = Loader::new()
            .text("machine", script(trace))
            .file(folder.path("rule"));
        let models = loader.load().unwrap().models;
        counterexample(&models[0], &models[1..])
    };
    assert_eq!(against("!250"), None);
    assert_eq!(against("!250 !550").unwrap(), ["!250", "!550"]);
}

#[test]
fn a_pattern_that_matches_nothing_yet_allows_no_silence() {
    let rule = "groups: {reply: {outputs: '2..'}}\ninitial: p\nstates: {p: {reply: top}}";
    let models = load(true, &[&script(""), rule]);
    assert_eq!(
        counterexample(&models[0], &models[1..]).unwrap(),
        ["!delta"]
    );
}
