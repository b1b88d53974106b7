//! Files with data beside other files: imports, other spellings, wide labels, and files as processes.

use rstest::rstest;
use serde_json::Value;

use crate::support::{Folder, ROOT};

const PAIRS: &str = "outputs: {val: [0..2, 0..5]}\ninitial: s\nstates: {s: {other: s}}";
const SAYS_1_5: &str = "des (0, 1, 1)\n(0, \"!val(1, 5)\", 0)";

fn json(files: &[(&str, &str)], line: &str) -> Value {
    Folder::with(files)
        .run_line(&format!("--json {line}"))
        .json()
}

#[rstest]
#[case::formula("formula: never api.bad")]
#[case::automaton("initial: s\nstates: {s: {api.bad: bottom, other: s}}")]
fn an_imported_group_keeps_the_constants_of_its_own_file(#[case] body: &str) {
    let api = "constants: {N: 3}\ntypes: {c: [red, blue]}\noutputs: {val: [0..5, c]}\ngroups: {bad: ['val(N, blue)']}";
    let rule = format!("import: {{api: api.yaml}}\nconstants: {{N: 5}}\n{body}");
    let files = [
        ("api.yaml", api),
        ("rule", &rule),
        ("impl", "initial: s\nstates: {s: {'val(3,blue)!': s}}"),
    ];
    assert_eq!(json(&files, "impl rule")["verdict"], "violation");
}

#[rstest]
#[case::own_key_wins(
    "groups: {g: ['val(1, 5)!']}\ninitial: s\nstates: {s: {g: s, 'val(1,5)!': bottom}}",
    "violation"
)]
#[case::formula(
    "formula: always (\"val(1, 5)!\" -> next never \"val(1,5)!\")",
    "violation"
)]
#[case::ltl("G !\"val(1, 5)\"!", "violation")]
#[case::only(
    "constants: {}\nonly: ['val(1, 5)!']\ninitial: s\nstates: {s: {}}",
    "violation"
)]
#[case::ignore(
    "constants: {}\nignore: ['val(1, 5)!']\ninitial: s\nstates: {s: {}}",
    "refines"
)]
fn all_spellings_are_one_label(
    #[case] rule: &str,
    #[case] verdict: &str,
    #[values("impl.aut", "system")] implementation: &str,
) {
    let files = [
        ("impl.aut", SAYS_1_5),
        ("system", "processes: {p: {file: impl.aut}}"),
        ("pairs", PAIRS),
        ("rule", rule),
    ];
    assert_eq!(
        json(&files, &format!("{implementation} pairs rule"))["verdict"],
        verdict
    );
}

#[rstest]
fn a_model_with_turns_is_offered_no_input_that_it_does_not_name(
    #[values("3", "4000000000")] most: &str,
) {
    let machine =
        "turn_based: true\ninputs: [b, c, d, e, f, g, h, i]\ninitial: s\nstates: {s: {b?: s}}";
    let rule =
        format!("inputs: {{a: [0..{most}]}}\ninitial: s\nstates: {{s: {{a(0)?: s, b?: s}}}}");
    assert_eq!(
        json(&[("impl", machine), ("rule", &rule)], "impl rule")["verdict"],
        "refines"
    );
}

#[rstest]
#[case::all_are_allowed("val: s", false)]
#[case::a_ban_that_never_applies("val(x) when x < 0: bottom, other: s", false)]
#[case::a_ban("val(x) when 100 < x < 4000000: bottom, other: s", true)]
#[case::some_are_allowed("val(x) when x < 9: s", true)]
fn a_wide_output_tests_a_rule_only_if_some_value_is_forbidden(
    #[case] keys: &str,
    #[case] is_conclusive: bool,
    #[values("200", "4000000000")] most: &str,
) {
    let model = |keys: &str| {
        format!("outputs: {{val: [0..{most}]}}\ninitial: s\nstates: {{s: {{{keys}}}}}")
    };
    let result = json(
        &[("impl", &model("val(1): s")), ("rule", &model(keys))],
        "impl rule",
    );
    assert_eq!(
        (&result["verdict"], &result["conclusive"]),
        (&"refines".into(), &is_conclusive.into())
    );
}

#[test]
fn a_wide_label_that_the_implementation_lacks_gets_a_warning() {
    let rule = "outputs: {vall: [text]}\ninitial: s\nstates: {s: {vall: bottom, other: s}}";
    let folder = Folder::with(&[
        ("impl", "initial: s\nstates: {s: {val!: s}}"),
        ("rule", rule),
    ]);
    folder
        .run_line("impl rule")
        .complains("rule declares !vall, which the implementation lacks");
}

#[test]
fn a_machine_that_joins_its_outputs_hides_them_as_a_process_too() {
    let machine = "digraph { __start0 -> a; a -> a [label=\"ask/x+y\"]; }";
    let files = [
        ("m.dot", machine),
        ("system", "processes: {p: {file: m.dot}}"),
        ("rule", "formula: never x!"),
    ];
    assert_eq!(
        json(&files, "--ignore-refusals system rule")["conclusive"],
        false
    );
}

#[test]
fn slips_in_the_wiring_are_told() {
    let system = |rename| {
        format!(
            "internal: [job]\nprocesses:\n  p: {{for: {{i: 0..1}}, file: p.yaml, rename: {{x: '{rename}'}}}}\n  q: {{initial: s, states: {{s: {{job?: s}}}}}}"
        )
    };
    let folder = Folder::with(&[
        ("p.yaml", "initial: s\nstates: {s: {x!: s}}"),
        ("rule", "formula: never out1!"),
    ]);
    folder.write("system", system("out{i}"));
    folder
        .run_line("system rule")
        .exits(1)
        .complains("a process takes `job`, but none gives it");
    folder.write("system", system("tau"));
    folder
        .run_line("system rule")
        .exits(2)
        .complains("cannot be renamed to this");
}

#[rstest]
#[case::key("", "reset!")]
#[case::group("groups: {g: [reset!]}", "g")]
fn an_internal_label_of_an_import_is_no_hidden_step_of_a_rule(
    #[case] head: &str,
    #[case] key: &str,
) {
    let design = "internal: {reset: []}\nprocesses: {p: {initial: s, states: {s: {reset!: s}}}}";
    let body = format!("initial: s\nstates: {{s: {{{key}: bottom, other: s}}}}");
    let rule = format!("import: {{design: design.yaml}}\n{head}\n{body}");
    let folder = Folder::with(&[
        ("design.yaml", design),
        ("impl", "initial: s\nstates: {s: {reset!: s}}"),
        ("rule", &rule),
        ("declaring", &format!("outputs: [reset]\n{rule}")),
    ]);
    folder
        .run_line("impl rule")
        .exits(2)
        .complains("`reset` is internal");
    folder.run_line("impl declaring").exits(1);
}

#[rstest]
#[case::formula("formula: never val(1, _)!")]
#[case::automaton("initial: s\nstates: {s: {'val(1, _)!': bottom, other: s}}")]
fn a_rule_with_data_can_stand_in_a_list_of_patterns(#[case] body: &str) {
    let entry = "<bugPattern><name>x</name><bugLanguage>rule.yaml</bugLanguage></bugPattern>";
    let files = [
        (
            "patterns.xml",
            &*format!("<bugPatterns>{entry}</bugPatterns>"),
        ),
        (
            "rule.yaml",
            &format!("outputs: {{val: [0..2, 0..5]}}\n{body}"),
        ),
        ("faulty", SAYS_1_5),
        ("sound", &SAYS_1_5.replace("val(1", "val(2")),
    ];
    assert_eq!(json(&files, "faulty patterns.xml")["trace"][0], "!val(1,5)");
    assert_eq!(json(&files, "sound patterns.xml")["verdict"], "refines");
}

#[rstest]
#[case::symbol(
    r#"digraph { __start0 -> s; s -> b [label="O_val(1, 5)"]; b [shape=doublecircle] }"#
)]
#[case::filter(
    r#"digraph { __start0 -> s; s -> b [label="F_O_val.1, .*"]; b [shape=doublecircle] }"#
)]
#[case::spaced("groups: {bad: {outputs: 'val.1, .*'}}\nformula: never bad")]
#[case::compact("groups: {bad: {outputs: 'val.1,5.'}}\nformula: never bad")]
fn a_pattern_matches_any_spelling_of_a_label_with_values(
    #[case] rule: &str,
    #[values(
        SAYS_1_5,
        "outputs: {val: [0..2, 0..5]}\ninitial: s\nstates: {s: {'val(1, 5)': s}}"
    )]
    implementation: &str,
) {
    let files = [("impl", implementation), ("rule", rule), ("pairs", PAIRS)];
    assert_eq!(json(&files, "impl rule pairs")["trace"][0], "!val(1,5)");
}

#[test]
fn a_written_file_takes_the_other_spelling_of_its_labels() {
    let rule = "outputs: {val: [0..2, 0..5]}\nformula: never val(1, _)!";
    let folder = Folder::with(&[("impl", SAYS_1_5), ("rule", rule)]);
    folder.run_line("--witness w impl rule").exits(1);
    folder.run_line("impl w/singular.yaml").exits(1);
    folder.run_line("convert rule -o once.yaml").exits(0);
    folder.run_line("convert once.yaml -o twice.yaml").exits(0);
    folder.run_line("impl twice.yaml").exits(1);

    folder.write("pair", SAYS_1_5.replace("val(1, 5)", "pair(0, 1)"));
    let stored = format!("{ROOT}/tests/stored/pairs.yaml");
    folder.run(&["pair", &stored]).exits(1);
}

#[cfg(unix)]
#[test]
fn a_suite_takes_the_other_spelling_from_a_running_system() {
    let rule = "inputs: {get: []}\noutputs: {val: [0..1, 0..1]}\nformula: never val(1, _)!";
    let folder = Folder::with(&[("rule", rule)]);
    folder.run_line("gen rule -o suite").exits(0);
    let system = "echo 'val(1, 0)'; cat >/dev/null";
    folder
        .run(&["test", "--suite", "suite", "--", "sh", "-c", system])
        .exits(1);
}
