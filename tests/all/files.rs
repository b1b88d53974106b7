//! Files as people save them give the same result as clean ones.

use aiabmc::{Loader, Model};
use rstest::rstest;

use crate::support::{Folder, counterexample, equivalent, load, refines, run_in};

const YAML: &str =
    "initial: p\nstates:\n  p:\n    café?: q\n  q:\n    thé!: p\n    x!: r\n  r: {}\n";
const AUT: &str = "des (0,3,3)\n(0,\"?café\",1)\n(1,\"!thé\",0)\n(1,\"!x\",2)\n";
const DOT: &str = "digraph {\n__start0 -> p\np -> q [label=\"?café\"]\nq -> p [label=\"!thé\"]\nq -> r [label=\"!x\"]\n}\n";

#[track_caller]
fn assert_same(loader: Loader, clean: &str) {
    let models = loader
        .text("clean", clean)
        .load()
        .unwrap_or_else(|error| panic!("{error}"))
        .models;
    assert!(
        equivalent(&models[0], &models[1]),
        "{}",
        models[0].write(aiabmc::Format::Yaml).unwrap()
    );
}

#[rstest]
#[case::byte_order_mark(|text: &str| format!("\u{feff}{text}").into())]
#[case::utf16_little(|text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::utf16_big(|text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect())]
#[case::utf16_unmarked(|text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect())]
#[case::windows_1252(|text: &str| text.chars().map(|character| character as u8).collect())]
#[case::crlf(|text: &str| text.replace('\n', "\r\n").into())]
#[case::carriage_returns(|text: &str| text.replace('\n', "\r").into())]
#[case::no_final_newline(|text: &str| text.trim_end().into())]
#[case::blank_lines(|text: &str| format!("\n \n{}", text.replace('\n', "\n\n\t\n")).into())]
#[case::trailing_space(|text: &str| text.replace('\n', " \t \n").into())]
#[case::trailing_tab(|text: &str| text.replace('\n', "\t\n").into())]
#[case::decomposed(|text: &str| text.replace('é', "e\u{301}").into())]
fn any_format(
    #[case] save: fn(&str) -> Vec<u8>,
    #[values(YAML, AUT, DOT)] text: &str,
    #[values("model", "MODEL.AUT", "model.dot")] name: &str,
) {
    assert_same(Loader::new().text(name, save(text)), YAML);
}

#[rstest]
fn standard_input(#[values(YAML, AUT, DOT)] text: &str) {
    let folder = Folder::with(&[("spec", YAML)]);
    run_in(&folder.path("."), &["-", "spec"], text)
        .exits(0)
        .says("refines");
    run_in(&folder.path("."), &["-", "-"], text)
        .exits(2)
        .complains("only once");
}

#[rstest]
#[case::document_marks(
    "%YAML 1.2\n---\ninitial: p\nstates: {p: {café?: q}, q: {thé!: p, x!: r}, r: }\n...\n"
)]
#[case::json(r#"{"initial": "p", "states": {"p": {"?caf\u00e9": "q"}, "q": {"!thé": ["p"], "!x": "r"}, "r": null}}"#)]
#[case::json_with_tabs(
    "{\n\t\"initial\":\"p\",\n\t\"states\":{\n\t\t\"p\":{\"café?\":\"q\"},\"q\":{\"thé!\":\"p\",\"x!\":\"r\"},\"r\":{}}}"
)]
#[case::anchors(
    "initial: &start p\nstates:\n  p: {café?: q}\n  unused: &base {thé!: *start, x!: p}\n  q: {<<: *base, x!: r}\n  r:\n"
)]
#[case::merged_list(
    "initial: p\nstates:\n  p: {café?: q}\n  u: &a {thé!: p}\n  v: &b {thé!: r, x!: r}\n  q:\n    <<: [*a, *b]\n  r: ~\n"
)]
#[case::scalars_are_text(
    "initial: on\nstates:\n  on: {café?: 01}\n  01: {thé!: on, x!: null}\n  1: {x!: 1.0}\n  1.0: {x!: ~}\n  ~: {}\n  null: {}\n"
)]
#[case::quoted_names(
    "initial: '\"a | b\"'\nstates:\n  a | b: {café?: \"c d\"}\n  c d: {thé!: '\"a | b\" ∨ ⊥', x!: r & ⊤}\n  r: {}"
)]
#[case::order_of_keys(
    "inputs: [café]\noutputs: [thé, x]\ngroups: {all: [thé, x]}\ninitial: p\nstates:\n  p: {other: q, other_output: bottom}\n  q: {all: p, x: r}\n  r: {}"
)]
#[case::aut_spaces("des ( 0 , 3 , 3 )\n ( 0 , \"café?\" , 1 ) \n(1,\tthé! ,0)\n(1, !x, 2)")]
#[case::aut_other_initial("des (2,3,9)\n(2,?café,1)\n(1,!thé,2)\n(1,!x,7)\n")]
#[case::aut_sparse_numbers(
    "des (3999999999,3,4000000000)\n(3999999999,?café,1)\n(1,!thé,3999999999)\n(1,!x,7)\n"
)]
#[case::aut_lattest(
    "des (Idle,3,3)\n(Idle, café_i, Busy),\n(Busy, thé_o, Idle),\n(Busy, x_o, Done)"
)]
#[case::aut_direction_from_others(
    "des (0,5,5)\n(0,café,3)\n(3,i,4)\n(4,tau,1)\n(1,thé,0)\n(1,x,2)\n"
)]
#[case::dot_comments(
    "// one\n# two\n/* three */ strict digraph \"a b\" { __start0 -> p /* q -> p */; p -> q [label=\"?café\"] // no\n q -> p [label=\"thé!\"] q -> r [label=\"!\" + \"x\"] }"
)]
#[case::dot_defaults(
    "digraph { node [shape=circle]; rankdir=LR; __start0 -> 1; subgraph s { edge [label=\"?café\"]; 1 -> -2.5 } { edge [label=\"!x\"] -2.5 -> { é } } -2.5:e -> \"1\" [color=red, label=\"!thé\"][style=bold] }"
)]
#[case::dot_start_markers(
    "digraph { __start0 -> p [label=\"a / b\"]; __start1 -> p2; p, p2 -> q [label=<?caf&#233;>]; q -> p [label=<<b>!thé</b>>]; q -> r [label=\"!x\"]; q -> r [label=\"!x\"] }"
)]
#[case::dot_reopened_subgraph(
    "digraph { __start0 -> p; subgraph ends { __started } subgraph back { edge [label=\"!thé\"] } p -> q [label=\"?café\"]; q -> subgraph ends {} [label=\"!x\"]; subgraph back { q -> p } }"
)]
fn means_the_clean_model(#[case] text: &str) {
    assert_same(Loader::new().text("model", text), YAML);
}

#[test]
fn labels_of_aut_may_have_commas_and_parentheses() {
    let text = "des (0,3,2)\n(0,\"?send(1, 2)\",1)\n(1,!ACK(V,0),0)\n(1,\"!ACK(V,0)\",1)\n";
    assert_same(
        Loader::new().text("model", text),
        "initial: p\nstates: {p: {'send(1, 2)?': q}, q: {'ACK(V,0)!': p | q}}",
    );
}

#[test]
fn unmarked_labels_get_a_direction() {
    let text = "des (0,4,4)\n(0,a,1)\n(1,log(3),2)\n(2,tea,3)\n(3,i,0)\n";
    let loaded = Loader::new()
        .text("model", text)
        .inputs("a|i")
        .hide("^log")
        .load()
        .unwrap();
    assert_eq!(loaded.warnings.len(), 1);
    assert!(
        loaded.warnings[0].contains("outputs: `tea`;"),
        "{:?}",
        loaded.warnings
    );
    assert_same(
        Loader::new().text("model", text).inputs("a|i").hide("^log"),
        "initial: p\nstates: {p: {a?: q}, q: {tea!: r}, r: {i?: p}}",
    );
}

#[rstest]
#[case::spaced(
    "s -> t [label=\"a/1 / x+y\"]; s -> s [label=\"b / none\"]; t -> s [label=\"a/1 / none\"]; t -> s [label=\"b/\"]"
)]
#[case::html(
    "s -> t [label=<a/1<br />x + y>]; s -> s [label=<b<BR/>none>]; t -> s [label=<a/1 | b<br />none>]"
)]
#[case::moore(
    "s [label=\"s|none\"]; t [label=\"t|x+y\", shape=record]; s -> t [label=\"a/1\"]; s -> s [label=b]; t -> s [label=\"a/1\"]; t -> s [label=b]"
)]
fn machines_with_outputs(#[case] edges: &str) {
    let loader = Loader::new()
        .split_outputs("+")
        .empty_output("none")
        .text("model", format!("digraph {{ __start0 -> s; {edges} }}"));
    assert_same(
        loader,
        "turn_based: true\ninitial: s\nstates: {s: {a/1?: u, b?: s}, u: {x!: v}, v: {y!: t}, t: {a/1?: s, b?: s}}",
    );
}

#[rstest]
#[case("s -> s [label=\"?a/b / x\"]")]
#[case("aia=moore; s [label=\"s|x\"]; s -> s [label=\"a/b\"]")]
#[case("aia=plain; turn_based=True; s -> t [label=\"?a/b\"]; t -> s [label=\"!x\"]")]
fn a_slash_may_be_part_of_a_name(#[case] statements: &str) {
    let text = format!("digraph {{ __start0 -> s; {statements} }}");
    assert_same(
        Loader::new().text("model", text),
        "turn_based: true\ninitial: s\nstates: {s: {a/b?: t}, t: {x!: s}}",
    );
}

#[rstest]
#[case(
    "outputs: [other]\ninitial: p\nstates: {p: {other: p}}",
    "write `other?` or `other!`"
)]
#[case("import: {m: mealy}\ninitial: m", "needs `turn_based: true`")]
fn a_likely_slip_gets_a_warning(#[case] text: &str, #[case] warning: &str) {
    let folder = Folder::with(&[
        ("model", text),
        ("mealy", "digraph { __start0 -> s; s -> s [label=\"a/x\"] }"),
    ]);
    folder.run(&["model", "model"]).exits(0).complains(warning);
}

#[test]
fn a_mealy_machine_is_offered_only_its_own_inputs_in_turn() {
    let mealy = "digraph { __start0 -> s; s -> s [label=\"a/x\"] }";
    let models = load(
        false,
        &[
            mealy,
            "initial: q\nstates: {q: {other: q, new?: q}}",
            "initial: s\nstates: {s: {a?: t}, t: {x!: s}}",
        ],
    );
    assert!(refines(&models[0], &models[1]));
    assert_eq!(counterexample(&models[2], &models[1..2]).unwrap(), ["~new"]);
}

#[test]
fn an_empty_output_is_silence() {
    let [mute, talking] = ["", "x"]
        .map(|output| format!("digraph {{ __start0 -> s; s -> s [label=\"a / {output}\"] }}"));
    let models = load(false, &[&mute, &talking]);
    assert_eq!(
        counterexample(&models[0], &models[1..]).unwrap(),
        ["?a", "!delta"]
    );
}

#[test]
fn imports_are_shared_and_relative() {
    let folder = Folder::with(&[
        (
            "rules/main.yaml",
            "import: {one: parts/one.yaml, base: base.aut}\ninitial: one & base",
        ),
        (
            "rules/parts/one.yaml",
            "import: {base: ../base.aut}\ninitial: p\nstates: {p: {café?: top, other: base}}",
        ),
        ("rules/base.aut", AUT),
    ]);
    let models: Vec<Model> = Loader::new()
        .file(folder.path("rules/main.yaml"))
        .text("clean", YAML)
        .load()
        .unwrap()
        .models;
    assert_eq!(models[0].state_count(), 4);
    assert!(equivalent(&models[0], &models[1]));
}

#[test]
fn wide_and_long_models_are_ordinary() {
    let names: Vec<_> = (0..100_000).map(|index| format!("s{index}")).collect();
    let wide = format!(
        "initial: {}\nstates:\n{}",
        names.join(" | "),
        names
            .iter()
            .map(|name| format!("  {name}: {{x!: {name}}}\n"))
            .collect::<String>()
    );
    let chain = |label: &str| {
        format!(
            "des (0,1000001,1000001)\n{}(1000000,!y,0)",
            (0..1_000_000)
                .map(|state| format!("({state},{label},{})\n", state + 1))
                .collect::<String>()
        )
    };
    let models = load(
        false,
        &[
            &wide,
            "initial: q\nstates: {q: {x!: q}}",
            &chain("!x"),
            &chain("tau"),
        ],
    );
    assert!(equivalent(&models[0], &models[1]));
    assert_eq!(
        counterexample(&models[2], &models[1..2]).unwrap().len(),
        1_000_001
    );
    assert_eq!(counterexample(&models[3], &models[1..2]).unwrap(), ["!y"]);
}
