//! `tau` beside imports, `ignore`, `only`, `for`, silence and certificates.

use rstest::rstest;

use crate::support::Folder;

#[rstest]
fn an_internal_step_into_an_import_keeps_what_that_sees(
    #[values("ignore: [poke?]", "only: [leak!]")] sight: &str,
) {
    let folder = Folder::with(&[
        (
            "machine",
            "initial: m\nstates: {m: {poke?: n}, n: {poke?: n, leak!: m}}",
        ),
        (
            "quiet",
            &format!("{sight}\ninitial: q\nstates: {{q: {{}}}}"),
        ),
        (
            "rule",
            "import: {quiet: quiet}\ninitial: r\nstates: {r: {tau: quiet}}",
        ),
    ]);
    for rule in ["quiet", "rule"] {
        folder
            .run(&["machine", rule])
            .exits(1)
            .says("trace: ?poke !leak");
    }
}

#[test]
fn a_loop_of_internal_steps_past_a_pattern_is_not_silent() {
    let rule =
        "groups: {code: {outputs: '2..'}}\ninitial: p\nstates: {p: {tau: q}, q: {tau: p, code: p}}";
    Folder::with(&[("machine", "initial: m\nstates: {m: {}}"), ("rule", rule)])
        .run_line("--quiescence machine rule")
        .exits(1)
        .says("trace: !delta");
}

/// A model that is large enough to be reduced: a chain of internal steps, and then `last`.
pub fn long_chain(last: &str) -> String {
    let steps: String = (0..300)
        .map(|state| format!("  c{state}: {{tau: c{}}}\n", state + 1))
        .collect();
    format!("initial: c0\nstates:\n{steps}  c300: {last}\n")
}

#[rstest]
#[case::instances("for: {n: [1, 2]}\ninitial: chain\nstates: {unused: {'{n}!': unused}}")]
#[case::catalogue("rules: {one: {initial: chain}, two: {for: {n: 1..2}, initial: chain}}")]
fn the_certificate_of_a_reduced_rule_is_accepted(#[case] rule: &str) {
    let folder = Folder::with(&[
        ("machine", "initial: m\nstates: {m: {tick!: m}}"),
        ("chain", &long_chain("{tick!: c0}")),
        ("rule", &format!("import: {{chain: chain}}\n{rule}")),
    ]);
    folder.run_line("--certificate proof machine rule").exits(0);
    folder
        .run_line("certify proof machine rule")
        .exits(0)
        .says("valid");
}

#[test]
fn a_suite_misses_no_state_for_lying_behind_an_internal_step() {
    let rule =
        "initial: p\nstates: {p: {ask?: q}, q: {tau: r}, r: {tau: s}, s: {yes!: p}, lost: {}}";
    let result = Folder::with(&[("rule", rule)])
        .run_line("gen --json rule -o suite")
        .exits(0)
        .json();
    let missed = result["missed"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(missed.iter().map(|gap| &gap["state"])),
        ["lost"]
    );
}
