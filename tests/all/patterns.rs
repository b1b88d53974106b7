//! SMBugFinder's patterns, and folders of rules.

use rstest::rstest;
use serde_json::json;

use crate::catalogues::script;
use crate::support::Folder;

fn pattern(edges: &str) -> String {
    format!("digraph {{ bug [shape=doublecircle]; __start0 -> s; {edges} }}")
}

#[rstest]
#[case::set(
    "s -> bug [label=\"{O_A(1,2), O_b}\"]; s -> s [label=other]",
    "!c !A(1,2)",
    1
)]
#[case::no_edge_ends_the_search("s -> bug [label=O_b]", "!c !b", 0)]
#[case::either_direction("s -> t [label=b]; t -> bug [label=O_b]", "?b !b", 1)]
#[case::look_ahead(
    "s -> bug [label=\"F_O_(?!no).*cert\"]; s -> s [label=other]",
    "!nocert",
    0
)]
#[case::whole_name(
    "s -> bug [label=\"F_O_(?!no).*cert\"]; s -> s [label=other]",
    "!certs !mycert",
    1
)]
#[case::difference(
    "s -> bug [label=O_b]; s -> s [label=\"other - {I_a} - I_c\"]",
    "?c !b",
    0
)]
#[case::union(
    "s -> t [label=\"other_input U O_x\"]; s -> s [label=other_output]; t -> bug [label=O_b]",
    "!x !b",
    1
)]
#[case::silence_is_not_seen("s -> s [label=I_a]; s -> bug [label=other_output]", "?a", 0)]
#[case::an_input_completes_it("s -> bug [label=I_a]", "?a", 1)]
#[case::two_edges("s -> bug [label=O_b]; s -> s [label=\"F_O_.\"]", "!b", 2)]
#[case::no_pattern("s -> bug [label=b]", "!b", 2)]
fn symbols_mean_what_they_do_there(#[case] edges: &str, #[case] trace: &str, #[case] code: i32) {
    Folder::with(&[("machine", &script(trace)), ("pattern", &pattern(edges))])
        .run_line("--ignore-refusals machine pattern")
        .exits(code);
}

#[rstest]
fn a_list_names_its_patterns(#[values("list/patterns.xml", "list")] list: &str) {
    let xml = "<bugPatterns><defaultBugSeverity>LOW</defaultBugSeverity>
        <bugPattern><name> Counting </name><bugLanguage>registers.dot</bugLanguage></bugPattern>
        <generalBugPattern><name>Leak</name><bugLanguage>leak.dot</bugLanguage><description>A &amp; B</description></generalBugPattern>
        <bugPattern><name>Off</name><bugLanguage>missing.dot</bugLanguage><enabled>false</enabled></bugPattern>
        </bugPatterns>";
    let folder = Folder::with(&[
        ("list/patterns.xml", xml),
        ("list/leak.dot", &pattern("s -> bug [label=O_leak]")),
        (
            "list/registers.dot",
            &pattern("s -> bug [label=\"I_M[x:=f] where x != 1\"]"),
        ),
        ("bad", &script("!leak")),
        ("good", &script("!fine")),
    ]);
    let result = folder
        .run_line(&format!("--each --json bad {list}"))
        .exits(1)
        .json();
    let fields = |place: usize| {
        ["rule", "verdict", "severity"].map(|field| result["results"][place][field].clone())
    };
    assert_eq!(
        json!([fields(0), fields(1)]),
        json!([["Counting", "unknown", "LOW"], ["Leak", "violation", "LOW"]])
    );
    folder
        .run_line(&format!("bad {list}"))
        .exits(1)
        .says("general pattern")
        .says("A & B");
    folder
        .run_line(&format!("good {list}"))
        .exits(3)
        .says("Counting")
        .says("needs a list with a `patternLanguage`");
}

#[test]
fn a_folder_is_its_model_files() {
    let folder = Folder::with(&[
        ("rules/b.yaml", "rules: {one: never x!, two: never y!}"),
        ("rules/a.yaml", "formula: never z!"),
        ("rules/names.yaml", "groups: {all: [x!]}"),
        ("rules/notes.txt", "no rule"),
        ("empty/notes.txt", "no rule"),
        ("machine", &script("!y")),
    ]);
    let result = folder
        .run_line("--each --json --witness w machine rules")
        .exits(1)
        .json();
    let names: Vec<_> = result["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| &rule["rule"])
        .collect();
    assert_eq!(names, ["a", "one", "two"]);
    assert_eq!(folder.list("w"), ["two"]);
    folder
        .run_line("machine empty")
        .exits(2)
        .complains("without rules");
    folder
        .run_line("machine rules --junit rules/a.yaml")
        .exits(2)
        .complains("is an input");
}

#[test]
fn patterns_of_one_name_are_told_apart_and_their_bugs_are_not_missed_states() {
    let pattern = |output: &str| {
        format!(
            "digraph {{ __start0 -> s; bug [shape=doublecircle]; s -> bug [label=\"O_{output}\"]; s -> s [label=\"other\"] }}"
        )
    };
    let entry = |file: &str| {
        format!("<bugPattern><name>Twin</name><bugLanguage>{file}</bugLanguage></bugPattern>")
    };
    let list = format!(
        "<bugPatterns>{}{}</bugPatterns>",
        entry("x.dot"),
        entry("y.dot")
    );
    let machine = "digraph { __start0 -> s; s -> s [label=\"a/x\"] }";
    let folder = Folder::with(&[
        ("x.dot", &pattern("x")),
        ("y.dot", &pattern("y")),
        ("patterns.xml", &list),
        ("m", machine),
    ]);
    folder
        .run_line("--each m patterns.xml --report r.html")
        .exits(1)
        .says("violation  Twin [x.dot]")
        .says("refines    Twin [y.dot]");
    let report = folder.read("r.html");
    assert!(report.find("<h2>Twin [x.dot]").unwrap() < report.find("Twin [y.dot]").unwrap());
    assert!(!report.contains("never reached"));
}

#[rstest]
#[case::accepted("?a !x ?a", 0)]
#[case::an_output_without_an_edge("?a !y", 1)]
#[case::an_input_without_an_edge("?b", 1)]
#[case::a_state_that_does_not_accept("!z", 1)]
fn the_specification_of_a_list_is_a_rule(#[case] trace: &str, #[case] code: i32) {
    let allowed = pattern(
        "s [shape=doublecircle]; s -> s [label=\"{I_a, O_x}\"]; s -> t [label=O_z]; t -> s [label=other]",
    );
    let xml =
        "<bugPatterns><specificationLanguage>allowed.dot</specificationLanguage></bugPatterns>";
    Folder::with(&[
        ("machine", &script(trace)),
        ("allowed.dot", &allowed),
        ("list.xml", xml),
    ])
    .run_line("--each --ignore-refusals machine list.xml")
    .exits(code)
    .says("specificationLanguage");
}

#[rstest]
#[case("<specLanguage>p.dot</specLanguage>", 2, "the nearest is")]
#[case(
    "<bugPattern><name>B</name><bugLanguage>p.dot</bugLanguage><bugLanguage>q.dot</bugLanguage></bugPattern>",
    2,
    "given twice"
)]
#[case(
    "<defaultSeverity>HIGH</defaultSeverity>",
    0,
    "`defaultSeverity` is not read"
)]
#[case(
    "<bugPattern enabled='false'><name>B</name><bugLanguage>p.dot</bugLanguage></bugPattern>",
    0,
    "`enabled` is not read"
)]
#[case("<patternLanguage>p.lang</patternLanguage>", 1, "!RSA_HELLO")]
fn nothing_in_a_list_is_dropped_in_silence(
    #[case] part: &str,
    #[case] code: i32,
    #[case] text: &str,
) {
    let xml = format!(
        "<bugPatterns>{part}<bugPattern><name>A</name><bugLanguage>p.dot</bugLanguage></bugPattern></bugPatterns>"
    );
    let folder = Folder::with(&[
        ("machine", &script("!RSA_HELLO")),
        ("p.dot", &pattern("s -> bug [label=O_HELLO]")),
        (
            "p.lang",
            "fields =\n  suite -> RSA\nparametric_messages =\n  HELLO (suite)\n",
        ),
        ("list.xml", &xml),
    ]);
    let ran = folder.run_line("--strict machine list.xml").exits(code);
    let said = ran.output + &ran.errors;
    assert!(said.contains(text), "{said}");
}

/// A machine that answers `a` with `answer`, and a pattern whose bug is a `leak` before any other output.
fn leak_after(answer: &str) -> Folder {
    let machine = format!(
        "digraph {{ __start0 -> s; s -> t [label=\"a / TIMEOUT\"]; t -> t [label=\"a / {answer}\"] }}"
    );
    let xml = "<bugPatterns><bugPattern><name>Leak</name><bugLanguage>p.dot</bugLanguage></bugPattern></bugPatterns>";
    Folder::with(&[
        ("m.dot", &machine),
        (
            "p.dot",
            &pattern("s -> s [label=other_input]; s -> bug [label=O_leak]"),
        ),
        ("list.xml", xml),
        ("timeout.yaml", "formula: never TIMEOUT!"),
    ])
}

#[rstest]
fn patterns_come_with_the_defaults_of_their_tool(#[values("list.xml", "p.dot")] rules: &str) {
    let folder = leak_after("leak+ok");
    let run = |flags: &str| folder.run_line(&format!("{flags} m.dot {rules}"));
    run("")
        .exits(1)
        .complains("as if by --split-outputs + --empty-output TIMEOUT");
    run("--split-outputs +")
        .exits(1)
        .complains("as if by --empty-output TIMEOUT");
    assert!(
        !run("--empty-output NONE")
            .exits(0)
            .errors
            .contains("TIMEOUT")
    );
    assert!(
        !run("--split-outputs + --empty-output TIMEOUT")
            .exits(1)
            .errors
            .contains("defaults")
    );
}

#[test]
fn the_defaults_are_named_without_a_machine_too() {
    leak_after("ok")
        .run_line("lint list.xml")
        .exits(0)
        .complains("as if by --split-outputs +");
}

#[test]
fn no_default_takes_away_an_output_that_a_rule_names() {
    leak_after("ok")
        .run_line("m.dot list.xml timeout.yaml")
        .exits(1)
        .says("!TIMEOUT");
}

#[rstest]
#[case::a_pattern("ok|leak", "list.xml", 3)]
#[case::a_formula("ok+leak", "formula: never leak!", 3)]
#[case::a_group("ok & leak", "groups: {bad: {outputs: 'le..'}}\nformula: never bad", 3)]
#[case::the_whole_is_declared("ok+leak", "outputs: [ok+leak]\nrules: {r: never leak!}", 0)]
#[case::an_argument("ok(1,leak,2)", "formula: never leak!", 0)]
#[case::another_part("ok+fine", "formula: never leak!", 0)]
fn a_rule_about_part_of_an_unsplit_output_is_not_conclusive(
    #[case] answer: &str,
    #[case] rule: &str,
    #[case] code: i32,
) {
    let folder = leak_after(answer);
    folder.write("rule.yaml", rule);
    let rule = if rule == "list.xml" {
        rule
    } else {
        "rule.yaml"
    };
    for flags in ["", "--each", "--ignore-refusals"] {
        let ran = folder
            .run_line(&format!("--strict {flags} m.dot {rule}"))
            .exits(code);
        assert_eq!(
            ran.output.contains("does not see it within"),
            code == 3,
            "{}",
            ran.output
        );
    }
}
