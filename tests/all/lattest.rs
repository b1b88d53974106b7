//! Lattest's models with data mean what they mean there.

use aiabmc::Loader;
use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, counterexample, equivalent, load};

const LABELS: &str = "inputs: {put: [0..3]}\noutputs: {show: [0..3], a: [], b: []}\n";

fn op(left: impl Into<Value>, operator: &str, right: impl Into<Value>) -> Value {
    json!({"lhs": left.into(), "op": operator, "rhs": right.into()})
}

/// A model with the gates of [`LABELS`]. A switch is its start, gate, guard, assignments and end.
fn model(switches: &[(u8, &str, Value, &[&str], u8)]) -> Value {
    let mut model = json!({
        "initial_location": 0,
        "locations": [0, 1, "2", 3],
        "locationVariables": {"x": {"type": "integer"}, "y": {"type": "int"}},
        "initialValuation": {"y": 2},
        "parameters": {"p": {"type": "integer"}},
        "inputGates": {"I": {"shortname": "put", "parameters": ["p"]}},
        "outputGates": {"show": {"parameters": ["p"]}, "a": {"parameters": []}, "b": {"parameters": []}},
        "guards": {},
        "assignments": {
            "keep": {"target": "x", "expression": "p"},
            "x=y": {"target": "x", "expression": "y"},
            "y=x": {"target": "y", "expression": "x"},
        },
        "switches": {},
    });
    for (place, (start, gate, guard, assignments, end)) in switches.iter().enumerate() {
        let name = format!("s{place}");
        model["guards"][&name] = guard.clone();
        model["switches"][&name] = json!({
            "init_loc": start, "gate": gate, "guard": name, "assignments": assignments, "end_loc": end,
        });
    }
    model
}

/// It shows each value that it is given.
fn echo() -> Value {
    model(&[
        (0, "I", json!(true), &["keep"], 1),
        (1, "show", op("p", "==", "x"), &[], 0),
    ])
}

fn ours(states: &str) -> String {
    format!("{LABELS}initial: s\nstates: {states}")
}

/// Asserts that `theirs`, as a specification, has the traces of the YAML `states`, silence included.
fn assert_means(theirs: &Value, states: &str) {
    let models = load(true, &[&ours(states), &theirs.to_string()]);
    assert_eq!(counterexample(&models[0], &models[1..]), None);
    assert_eq!(counterexample(&models[1], &models[..1]), None);
}

fn error_of(texts: &[&str]) -> String {
    let add = |loader: Loader, text: &&str| loader.text("m.json", *text);
    let loader = texts.iter().fold(Loader::new(), add);
    loader.load().unwrap_err().to_string()
}

#[test]
fn labels_take_the_types_of_the_run_on_either_side() {
    let states = "{s: {put(v)?: t with n = v}, t: {show(n)!: s}}\nvariables: {n: 0..3}";
    assert_means(&echo(), states);
    let models = load(true, &[&echo().to_string(), &ours(states)]);
    assert!(equivalent(&models[0], &models[1]));
    let faulty = ours(&states.replace("n = v", "n = v % 3"));
    let models = load(false, &[&faulty, &echo().to_string()]);
    let trace = counterexample(&models[0], &models[1..]).unwrap();
    assert_eq!(trace, ["?put(3)", "!show(0)"]);
}

#[test]
fn an_input_leads_to_all_switches_whose_guards_hold() {
    let theirs = model(&[
        (0, "I", op("p", "<=", 1), &[], 1),
        (0, "I", op(op("p", ">=", 1), "&&", op("p", "!=", 3)), &[], 2),
        (1, "a", json!(true), &[], 3),
        (1, "b", json!(true), &[], 3),
        (2, "b", json!(true), &[], 3),
        (2, "show", op("p", "==", 0), &[], 3),
    ]);
    let states = "{s: {put(0)?: t, put(1)?: u, put(2)?: v}, t: {a!: e, b!: e}, u: {b!: e}, v: {b!: e, show(0)!: e}, e: {}}";
    assert_means(&theirs, states);
}

#[test]
fn an_output_needs_all_guards_and_any_one_forbids_silence() {
    let with = |low: i32| {
        model(&[
            (0, "show", op("p", "<=", 1), &[], 3),
            (0, "show", op("p", ">=", low), &[], 3),
        ])
    };
    assert_means(&with(1), "{s: {show(1)!: e}, e: {}}");
    assert_means(&with(2), "{s: {delta: bottom}}");
}

#[rstest]
#[case::above(op("p", ">", 9), "{s: {delta: bottom}}")]
#[case::solved(op(op("p", "*", "y"), "==", 18), "{s: {delta: bottom}}")]
#[case::unsolvable(op(op("p", "*", "y"), "==", 19), "{s: {}}")]
#[case::not_linear(op(op("p", "%", 9), "==", 8), "{s: {delta: bottom}}")]
#[case::closed(op(op("p", ">", 9), "&&", op("x", ">", 0)), "{s: {}}")]
fn an_output_outside_the_types_of_the_run_still_forbids_silence(
    #[case] guard: Value,
    #[case] states: &str,
) {
    assert_means(&model(&[(0, "show", guard, &[], 0)]), states);
}

#[rstest]
#[case(op("p", "==", 7), "would carry 7")]
#[case(op("p", ">", 1), "would carry 4")]
fn an_implementation_loses_no_output_to_narrow_types(#[case] guard: Value, #[case] message: &str) {
    let theirs = model(&[(0, "show", guard, &[], 0)]).to_string();
    let error = error_of(&[&theirs, &ours("{s: {show!: s}}")]);
    assert!(error.contains(message), "{error}");
}

#[rstest]
#[case("diff wide.json narrow.yaml")]
#[case("diff narrow.yaml wide.json")]
fn neither_side_of_a_comparison_loses_an_output_to_narrow_types(#[case] line: &str) {
    // Within the types, the two are the same.
    let wide = model(&[(0, "show", op("p", ">", 2), &[], 0)]);
    let folder = Folder::with(&[
        ("wide.json", &wide.to_string()),
        ("narrow.yaml", &ours("{s: {show(3)!: s}}")),
    ]);
    folder.run_line(line).exits(2).complains("would carry 4");
}

#[test]
fn assignments_are_simultaneous() {
    let theirs = model(&[
        (0, "a", json!(true), &["x=y", "y=x"], 1),
        (1, "show", op("p", "==", op("x", "-", "y")), &[], 3),
    ]);
    assert_means(&theirs, "{s: {a!: t}, t: {show(2)!: e}, e: {}}");
}

#[test]
fn a_model_with_only_bools_and_stored_strings_needs_no_other_file() {
    let theirs = json!({
        "initial_location": "on", "locations": ["on"],
        "locationVariables": {"mode": {"type": "string"}},
        "parameters": {"flag": {"type": "boolean"}},
        "inputGates": {"set": {"parameters": ["flag"]}}, "outputGates": {"busy": {"parameters": []}},
        "guards": {"set": "flag", "busy": op("mode", "==", "busy")},
        "assignments": {"start": {"target": "mode", "expression": "busy"}},
        "switches": {
            "1": {"init_loc": "on", "gate": "set", "guard": "set", "assignments": ["start"], "end_loc": "on"},
            "2": {"init_loc": "on", "gate": "busy", "guard": "busy", "end_loc": "on"},
        },
    });
    let folder = Folder::with(&[("m.json", &theirs.to_string())]);
    folder.run_line("convert m.json -o m.aut").exits(0);
    let expected = "initial: s\nstates: {s: {set(true)?: t}, t: {set(true)?: t, busy!: t}}";
    let models = load(true, &[&folder.read("m.aut"), expected]);
    assert!(equivalent(&models[0], &models[1]));
}

#[test]
fn a_file_that_imports_it_can_give_the_bounds() {
    let bounded = format!("{LABELS}import: {{echo: echo.json}}\ninitial: echo");
    let system = format!("{LABELS}processes: {{echo: {{file: echo.json}}}}");
    let folder = Folder::with(&[
        ("echo.json", &echo().to_string()),
        ("bounded.yaml", &bounded),
        ("system.yaml", &system),
    ]);
    folder.run_line("convert bounded.yaml -o m.aut").exits(0);
    assert!(folder.read("m.aut").contains("show(3)"));
    let alone = folder.run_line("convert echo.json -o alone.aut");
    alone.exits(2).complains("the label `put`, whose types");
    let as_process = folder.run_line("convert system.yaml -o system.aut");
    as_process.exits(2).complains("cannot be a process");
}

#[test]
fn a_written_copy_forbids_the_same_silence() {
    let theirs = model(&[(0, "show", op("p", ">", 9), &[], 0)]);
    let folder = Folder::with(&[
        ("m.json", &theirs.to_string()),
        ("types.yaml", &format!("{LABELS}initial: top")),
        ("silent.yaml", &ours("{s: {}}")),
    ]);
    folder
        .run_line("convert types.yaml m.json -o m.yaml")
        .exits(0);
    folder.run_line("silent.yaml m.yaml").exits(0);
    folder.run_line("--quiescence silent.yaml m.yaml").exits(1);
}

#[test]
fn leaving_64_bits_is_an_error() {
    let mut theirs = model(&[(0, "a", json!(true), &["x=y"], 0)]);
    theirs["assignments"]["x=y"]["expression"] = op("x", "+", i64::MAX);
    let error = error_of(&[&theirs.to_string(), &ours("{s: {}}")]);
    assert!(
        error.contains("`x` would get 18446744073709551614"),
        "{error}"
    );
}

#[rstest]
#[case("/guards/s0", op("a", "++", "b"), "the operator `++` is not read")]
#[case("/guards/s0", op("z", "<", 1), "`z` is no variable or parameter")]
#[case("/guards/s0", op("z", "==", "w"), "`z` is no variable or parameter")]
#[case("/guards/s0", op("x", "==", true), "a bool, where a number belongs")]
#[case("/guards/s0", op("x", "<", 1.5), "no integer of 64 bits")]
#[case("/guards/s0", (0..101).fold(json!(true), |inner, _| op(inner, "&&", true)), "nested deeper")]
#[case("/guards/s0", op((0..40).fold(json!("x"), |inner, _| op(1, "/", inner)), "<", 1), "grow past the limit")]
#[case("/switches/s0/guard", json!(["s0", "s1"]), "must be one name")]
#[case("/switches/s0/gate", json!("put"), "unknown gate `put`")]
#[case("/switches/s1/gate", json!("a"), "has no parameter `p`")]
#[case("/switches/s0/end_loc", json!(9), "unknown location `9`")]
#[case("/switches/s0/assignments", json!(["keep", "x=y"]), "assigns `x` twice")]
#[case("/switches/s0", json!({"guards": "s0"}), "did you mean `guard`?")]
#[case("/switches", json!(null), "the key `switches` is missing")]
#[case("/assignments/keep/target", json!("p"), "`p` is no location variable")]
#[case("/initialValuation/y", json!("2"), "must be a number")]
#[case("/parameters/p/type", json!("float"), "the type `float` is not read")]
#[case("/inputGates/I/parameters", json!(["x"]), "`x` is no parameter")]
#[case("/inputGates/I/shortname", json!("delta"), "cannot be the name of a label")]
#[case("/outputGates/a", json!({"shortname": "show", "parameters": []}), "different parameters")]
fn what_is_in_doubt_is_refused(#[case] pointer: &str, #[case] value: Value, #[case] message: &str) {
    let mut theirs = echo();
    *theirs.pointer_mut(pointer).unwrap() = value;
    let error = error_of(&[&format!("{theirs:#}")]);
    assert!(
        error.contains("m.json:") && error.contains(message),
        "{error}"
    );
}

#[test]
fn a_damaged_file_gets_an_error() {
    let text = echo().to_string();
    let repeated = text.replacen("{", r#"{"guards": {},"#, 1);
    assert!(error_of(&[&repeated]).contains("the key `guards` is repeated"));
    assert!(error_of(&[&text[..text.len() - 1]]).contains("not valid JSON"));
    for place in 0..text.len() {
        let (before, after) = (&text[..place], &text[place + 1..]);
        // Without bounds for its labels, even a valid one is declined.
        error_of(&[&format!("{before}é{after}")]);
    }
}

#[rstest]
fn a_specification_that_stands_first_only_loses_outputs(
    #[values(
        "lint typed.yaml",
        "gen typed.yaml -o suite",
        "after typed.yaml --trace !show(1)"
    )]
    line: &str,
) {
    let model = r#"{"initial_location": 0, "locations": [0], "locationVariables": {},
        "parameters": {"n": {"type": "integer"}}, "inputGates": {}, "guards": {}, "assignments": {},
        "outputGates": {"show": {"parameters": ["n"]}},
        "switches": {"s": {"init_loc": 0, "gate": "show", "end_loc": 0}}}"#;
    let typed = "outputs: {show: [0..3]}\nimport: {model: model.json}\ninitial: model";
    let folder = Folder::with(&[("model.json", model), ("typed.yaml", typed)]);
    folder.run_line(line).exits(0);
    folder
        .run_line("diff typed.yaml typed.yaml")
        .exits(2)
        .complains("outside its type");
}
