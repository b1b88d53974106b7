//! Files as real producers write them: a guess is announced, and a real doubt is an error.

use rstest::rstest;

use crate::support::{Folder, equivalent, load};

const FULL: &str = r#"digraph { __start0 -> s; s -> t [label="in / ok"]; s -> s [label="get / no"]
    t -> t [label="in / data"]; t -> t [label="get / data"] }"#;

fn graph(statements: &str) -> String {
    format!("digraph {{ {statements} }}")
}

#[rstest]
#[case::old_learnlib("q [color=red]", "is red")]
#[case::pylstar("q [shape=doubleoctagon]", "double octagon")]
#[case::mcrl2("q [peripheries=2]", "double border")]
#[case::point("i [shape=point]; i -> q", "arrow from `i`")]
#[case::invisible("i [style=invis]; i -> q [label=\"\"]", "arrow from `i`")]
fn a_start_marker_is_taken_and_named(#[case] marker: &str, #[case] reason: &str) {
    let model = graph(&format!(
        "p -> q [label=\"a/x\"]; q -> p [label=\"a/y\"]; {marker}"
    ));
    let ran = Folder::with(&[("m", &model)])
        .run_line("convert m")
        .exits(0);
    ran.says("initial: q\n")
        .complains("starts in `q`")
        .complains(reason);
}

#[test]
fn a_start_in_doubt_is_named_by_the_user() {
    let edges = "p -> q [label=\"a/x\"]; q -> p [label=\"a/y\"]";
    let folder = Folder::with(&[
        ("none", &graph(edges)),
        (
            "two",
            &graph(&format!("p [color=red]; q [peripheries=2]; {edges}")),
        ),
    ]);
    folder
        .run_line("convert none")
        .exits(2)
        .complains("--initial STATE");
    folder
        .run_line("convert two")
        .exits(2)
        .complains("`p`, which is red, or `q`");
    folder
        .run_line("convert --initial r none")
        .exits(2)
        .complains("no state");
    for file in ["none", "two"] {
        folder
            .run_line(&format!("convert --initial q {file}"))
            .exits(0)
            .says("initial: q\n");
    }
}

#[test]
fn other_stands_for_the_remaining_inputs() {
    let trimmed = FULL
        .replace("t -> t [label=\"in / data\"];", "")
        .replace("get / data", "Other / data");
    let wrong = trimmed.replace("data", "crash");
    let literal = FULL.replace("get", "Other");
    let folder = Folder::with(&[
        ("full", FULL),
        ("trimmed", &trimmed),
        ("wrong", &wrong),
        ("literal", &literal),
    ]);
    folder
        .run_line("trimmed full")
        .exits(0)
        .complains("does not list");
    folder.run_line("full wrong").exits(1);
    assert_eq!(folder.run_line("convert literal").says("Other?").errors, "");
}

#[rstest]
fn each_line_of_a_label_is_a_transition(#[values("\\n", "\n", "\\l")] line_break: &str) {
    let stacked = FULL.replace("\"]; t -> t [label=\"", line_break);
    let models = load(false, &[FULL, &stacked]);
    assert!(stacked != FULL && equivalent(&models[0], &models[1]));
}

#[test]
fn moore_machines_lose_no_output() {
    let moore = |first: &str, input: &str| {
        graph(&format!(
            "s [label=\"s|{first}\"]; t [label=\"t|on\"]; __start0 -> s; s -> t [label=\"{input}\"]"
        ))
    };
    let marked = moore("open", "?go");
    let bare =
        graph("aia=moore; s [label=open]; t [label=on]; __start0 -> s; s -> t [label=\"?go\"]");
    let folder = Folder::with(&[
        ("a", &moore("shut", "go")),
        ("b", &moore("open", "go")),
        ("marked", &marked),
        ("bare", &bare),
    ]);
    folder
        .run_line("a b")
        .exits(0)
        .complains("--initial-output");
    folder
        .run_line("--initial-output a b")
        .exits(1)
        .says("trace: !shut");
    folder
        .run_line("marked marked")
        .exits(2)
        .complains("`aia=moore;` or `aia=plain;`");
    folder.run_line("--initial-output --strict bare b").exits(0);
}

#[test]
fn statelearner_writes_mealy_machines_as_aut() {
    let machine = "des(0,4,2)\n(0,'in / ok', 1)\n(0,'get / no', 0)\n(1,'in / data', 1)\n(1,'get / data', 1)\n";
    let models = load(false, &[FULL, machine]);
    assert!(equivalent(&models[0], &models[1]));
    let mixed = machine.replace("'get / no'", "get");
    Folder::with(&[("mixed", &mixed)])
        .run_line("convert mixed")
        .exits(2)
        .complains("or one name");
}

#[test]
fn a_label_with_two_slashes_is_not_split_in_silence() {
    let one = graph("__start0 -> s; s -> s [label=\"GET /admin/200\"]");
    let two = one.replace('}', "s -> s [label=\"GET /index/200\"] }");
    let rule = "initial: w\nstates: {w: {'GET /admin?': a, other: w}, a: {403!: w}}";
    let folder = Folder::with(&[("one", &one), ("two", &two), ("rule", rule)]);
    folder
        .run_line("convert one")
        .exits(0)
        .complains("first slash");
    folder
        .run_line("one rule")
        .exits(2)
        .complains("`GET` with")
        .complains("`GET /admin` with");
    folder
        .run_line("convert two")
        .exits(2)
        .complains("`GET /index` with");
}

#[test]
fn inputs_and_hide_serve_dot() {
    let model =
        graph("p [peripheries=2]; p -> q [label=coin]; q -> r [label=log]; r -> p [label=tea]");
    let folder = Folder::with(&[
        ("model", &model),
        ("rule", "initial: p\nstates: {p: {coin?: q}, q: {tea!: p}}"),
    ]);
    folder
        .run_line("--strict --inputs coin --hide log model rule")
        .exits(0);
    folder
        .run_line("--inputs coin model rule")
        .exits(1)
        .says("?coin !log");
}

#[rstest]
#[case("mealy [a,b] {\n s0 [initial] { a / x -> s0 }\n}", "TAF")]
#[case("b(2) Bool \"F\" \"T\"\n---\n0\n1\n---\n1 2 \"on\"\n", "FSM")]
#[case("---\n---\n1 2 \"on\"\n", "FSM")]
fn a_format_that_is_not_read_is_named(#[case] text: &str, #[case] name: &str) {
    Folder::with(&[("model", text)])
        .run_line("convert model")
        .exits(2)
        .complains(name);
}

#[test]
fn two_labels_in_a_key_get_a_warning() {
    let folder = Folder::with(&[("model", "initial: w\nstates: {w: {'a?, b?': w}}")]);
    folder
        .run_line("convert model")
        .exits(0)
        .complains("`groups`");
}

/// Such edges are read by a shortcut, which a comment turns off.
#[test]
fn plain_edges_mean_what_the_full_grammar_says() {
    let edges = [
        "s -> t [label=\"a/x\"];",
        "t->s[label = \"a/y\"]",
        "t -> t [label=\"b/x\"] [label=\"b/y\"]",
        "s -> s [label=\"b/\" + \"z\"]",
        "s -> t -> s [label=\"c/x\"]",
        "edge [label=\"d/x\"] s -> t t -> s [label=\"d/\\\"\"]",
    ];
    let text = |between: &str| {
        format!(
            "digraph {{ __start0 -> s\n{} }}",
            edges.join("\n").replace("->", between)
        )
    };
    let written = [text("->"), text("/**/ ->")].map(|text| {
        crate::support::load(false, &[&text])[0]
            .write(aiabmc::Format::Yaml)
            .unwrap()
    });
    assert_eq!(written[0], written[1]);
}

#[test]
fn an_output_that_is_only_part_of_an_answer_suggests_splitting() {
    let machine = "digraph { __start0 -> s; s -> s [label=\"RETR/150+226\"] }";
    let folder = Folder::with(&[
        ("m", machine),
        ("rule", "formula: always (150! -> answered 226!)"),
    ]);
    folder
        .run_line("m rule")
        .complains("only within !150+226; try --split-outputs '+'");
}
