//! What is written, or claimed about rules alone, stays true when a new label turns up.

use rstest::rstest;

use crate::support::{Folder, ROOT};

const ERRORS: &str = "groups: {error: {outputs: 'E[0-9]+'}}";

fn server(answer: &str) -> String {
    format!("digraph {{ __start0 -> s; s -> s [label=\"get / {answer}\"] }}")
}

fn folder(formula: &str) -> Folder {
    Folder::with(&[
        ("rule", &format!("{ERRORS}\nformula: {formula}")),
        ("fine", &server("ok")),
        ("failing", &server("E42")),
    ])
}

#[rstest]
fn a_converted_rule_keeps_its_patterns(#[values("aia", "det", "ia")] form: &str) {
    let folder = folder("never get/error");
    folder
        .run(&["convert", "--as", form, "rule", "-o", "c.yaml"])
        .exits(0);
    folder.run_line("convert c.yaml -o again.yaml").exits(0);
    for file in ["c.yaml", "again.yaml"] {
        folder
            .run(&["failing", file])
            .exits(1)
            .says("trace: ?get !E42");
        folder.run(&["--strict", "fine", file]).exits(0);
    }
}

#[rstest]
fn a_format_without_patterns_refuses_them(#[values("c.dot", "c.aut", "c.mmd")] file: &str) {
    let folder = folder("never get/error");
    folder
        .run(&["convert", "rule", "-o", file])
        .exits(2)
        .complains("cannot hold the patterns");
    assert!(!folder.path(file).exists());
}

#[test]
fn a_pattern_may_be_narrowed() {
    let folder = folder("true");
    let rule =
        |more| format!("groups: {{error: {{outputs: 'E.*', {more}}}}}\nformula: never error");
    for (more, code) in [
        ("except: E4.", 0),
        ("except: [E5., E6.]", 1),
        ("and: .*2", 1),
        ("and: [.*2, .5.]", 0),
    ] {
        folder.write("rule", rule(more));
        folder.run_line("failing rule").exits(code);
    }
}

#[rstest]
fn wildcards_survive_every_format(#[values("c.yaml", "c.dot", "c.aut", "c.mmd")] file: &str) {
    let rule =
        "initial: p\nstates: {p: {other_input: q, stop?: top}, q: {E42!: bottom, other_output: p}}";
    let folder = folder("true");
    folder.write("rule", rule);
    folder.run(&["convert", "rule", "-o", file]).exits(0);
    folder.run(&["fine", file]).exits(0);
    folder.run(&["failing", file]).exits(1);
    folder.run(&["diff", "--strict", "rule", file]).exits(0);
}

#[rstest]
#[case::behind_tau("{p: {get?: q}, q: {ok!: p, tau: r}, r: {get?: q}}", "aia", &["c.yaml", "c.dot", "c.aut", "c.mmd"])]
#[case::merged("{p: {get?: q | p}, q: {ok!: p}}", "det", &["c.yaml", "c.dot"])]
fn a_converted_model_keeps_its_silences(
    #[case] states: &str,
    #[case] form: &str,
    #[case] files: &[&str],
) {
    let folder = folder("always (get? -> answered ok!)");
    folder.write("machine", format!("initial: p\nstates: {states}"));
    for file in files {
        folder
            .run(&["convert", "--as", form, "machine", "-o", file])
            .exits(0);
        folder
            .run(&["--ignore-refusals", file, "rule"])
            .exits(1)
            .says("trace: ?get !delta");
        // It does not bring silence into a run that has none.
        folder.write("loud", "initial: p\nstates: {p: {ok!: p}}");
        folder.run(&["--ignore-refusals", file, "loud"]).exits(0);
        folder
            .run(&["diff", "--quiescence", file, "machine"])
            .exits(0);
    }
}

#[rstest]
#[case::must("always (get? -> next error)", "fine", "failing")]
#[case::must_not("never get/error", "failing", "fine")]
fn a_test_judges_new_names_as_its_rule_does(
    #[case] formula: &str,
    #[case] wrong: &str,
    #[case] right: &str,
) {
    let folder = folder(formula);
    folder.run(&["--witness", "w", wrong, "rule"]).exits(1);
    folder.run_line("gen rule -o suite").exits(0);
    // No file that the tests were made from has these names.
    folder.write("fine", server("welcome"));
    folder.write("failing", server("E7"));
    for tests in ["w/singular.yaml", "suite"] {
        folder.run(&[right, tests]).exits(0);
        folder.run(&[wrong, tests]).exits(1);
    }
    for (system, code) in [(right, 0), (wrong, 1)] {
        for tests in ["w/singular.yaml", "--suite suite"] {
            folder
                .shell(&format!("aiabmc test {tests} -- aiabmc simulate {system}"))
                .exits(code);
        }
    }
}

#[rstest]
#[case::pattern(
    "formula: never get/error",
    "formula: always true",
    "it is an example of what matches `E[0-9]+`"
)]
#[case::narrower(
    "formula: never error",
    "groups: {error: {outputs: 'E[0-9]'}}\nformula: never error",
    "!E00"
)]
#[case::wildcard(
    "initial: s\nstates: {s: {other_output: s}}",
    "initial: s\nstates: {s: {ok!: s}}",
    "(any other output)"
)]
#[case::chaos(
    "initial: top",
    "initial: s\nstates: {s: {ok!: s}}",
    "(any other output)"
)]
fn models_differ_on_labels_that_neither_names(
    #[case] one: &str,
    #[case] other: &str,
    #[case] shown: &str,
) {
    Folder::with(&[("one", &format!("{ERRORS}\n{one}")), ("other", other)])
        .run_line("diff one other")
        .exits(1)
        .says(shown);
}

#[test]
fn patterns_that_match_the_same_names_are_equivalent() {
    let folder = folder("never error");
    folder.write(
        "other",
        "groups: {e: [{outputs: 'E\\d'}, {outputs: 'E\\d\\d+'}]}\nformula: never e",
    );
    folder.run_line("diff --strict rule other").exits(0);
}

/// The kind of each note that `lint` has on `rules`, with the rule that it is about.
fn lint(rules: &str, code: i32) -> Vec<String> {
    let result = Folder::with(&[("rules", &format!("{ERRORS}\nrules: {rules}"))])
        .run_line("lint --json rules")
        .exits(code)
        .json();
    let notes = result["notes"].as_array().unwrap().iter();
    let text = |note: &serde_json::Value, field: &str| note[field].as_str().unwrap().to_owned();
    notes
        .map(|note| format!("{}: {}", text(note, "rule"), text(note, "kind")))
        .collect()
}

#[rstest]
#[case::pattern("{a: never get/error, b: always (put? -> answered ok!)}", &[])]
#[case::promise("{a: always eventually ok!, b: never ok!}", &[])]
#[case::any_output("{a: always (get? -> answered output)}", &["a: only_unnamed_outputs"])]
#[case::really_follows("{a: never get/error, b: never error}", &["a: redundant"])]
#[case::slip("{a: never get/eror}", &["a: slip"])]
fn lint_claims_only_what_holds_for_every_name(#[case] rules: &str, #[case] notes: &[&str]) {
    assert_eq!(lint(rules, 0), notes);
}

#[test]
fn lint_finds_a_clash_behind_a_pattern() {
    lint(
        "{a: always (error -> next ok!), b: always (error -> next bye!), c: always (error -> answered output)}",
        1,
    );
}

#[test]
fn a_picture_shows_a_pattern_and_a_tester_refuses_it() {
    let folder = folder("never get/error");
    folder.run_line("convert rule -o rule.svg").exits(0);
    assert!(folder.read("rule.svg").contains("!/E[0-9]+/"));
    folder
        .run_line("convert --as tester rule")
        .exits(2)
        .complains("cannot hold the patterns");
}

#[test]
fn a_converted_machine_is_still_offered_the_inputs_of_its_pattern() {
    let machine =
        "groups: {asks: {inputs: 'get.*'}}\nturn_based: true\ninitial: s\nstates: {s: {asks: top}}";
    let folder = Folder::with(&[
        ("machine", machine),
        ("rule", "initial: r\nstates: {r: {get_all?: r}}"),
    ]);
    folder.run_line("convert machine -o c.yaml").exits(0);
    folder
        .run_line("c.yaml rule")
        .exits(1)
        .says("trace: ~get_all");
}

#[test]
fn a_file_that_imports_a_formula_equals_its_conversion() {
    let folder = folder("never get?");
    folder.write("outer", "import: {rule: rule}\ninitial: rule");
    folder.run_line("convert outer -o c.yaml").exits(0);
    folder.run_line("diff --strict outer c.yaml").exits(0);
}

#[rstest]
#[case("classes.yaml", "250", 0)]
#[case("classes.yaml", "550", 1)]
#[case("classes.yaml", "4", 1)]
#[case("stand-ins.aut", "anything", 0)]
#[case("stand-ins.aut", "crash", 1)]
fn a_stored_file_still_judges_new_names(
    #[case] file: &str,
    #[case] answer: &str,
    #[case] code: i32,
) {
    Folder::with(&[("server", &server(answer))])
        .run(&["server", &format!("{ROOT}/tests/stored/{file}")])
        .exits(code);
}

#[test]
fn a_stored_file_still_has_its_optional_silence() {
    let machine = format!("{ROOT}/tests/stored/optional-delta.dot");
    folder("always (get? -> answered ok!)")
        .run(&[&machine, "rule"])
        .exits(1)
        .says("trace: ?get !delta");
}
