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
