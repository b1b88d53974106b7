//! `diff` and `--faults` against plain searches, and the pictures of Mealy machines.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use fastrand::Rng;
use serde_json::{Value, json};

use crate::random::seeds;
use crate::support::{Folder, vending};

const INPUTS: [&str; 3] = ["a", "b", "c"];

/// By state, then by input: the output and the target.
type Machine = Vec<[Option<(&'static str, usize)>; 3]>;

fn machine(random: &mut Rng) -> Machine {
    let states = random.usize(1..7);
    let mut edge = |state| {
        (state == 0 || random.u8(..12) > 0).then(|| {
            (
                ["x", "x", "x", "y", "x+y", "none"][random.usize(..6)],
                random.usize(..states),
            )
        })
    };
    (0..states).map(|state| [state; 3].map(&mut edge)).collect()
}

fn dot(machine: &Machine) -> String {
    let mut text = "digraph { __start0 -> s0;\n".to_owned();
    for (state, row) in machine.iter().enumerate() {
        for (input, edge) in INPUTS.iter().zip(row) {
            text.extend(edge.map(|(output, target)| {
                format!("s{state} -> s{target} [label=\"{input}/{output}\"];\n")
            }));
        }
    }
    text + "}"
}

/// Each pair of states and input with different answers, and how many inputs it takes to get there.
fn product(one: &Machine, other: &Machine) -> BTreeMap<String, usize> {
    let (mut found, mut seen) = (BTreeMap::new(), BTreeSet::from([(0, 0)]));
    let mut pending = VecDeque::from([((0, 0), 1)]);
    while let Some(((left, right), length)) = pending.pop_front() {
        for (input, edges) in INPUTS.iter().zip(one[left].iter().zip(&other[right])) {
            match edges {
                (None, None) => {}
                (Some((this, from)), Some((that, to))) if this == that => {
                    pending.extend(
                        seen.insert((*from, *to))
                            .then_some(((*from, *to), length + 1)),
                    );
                }
                _ => drop(found.insert(
                    json!([[format!("s{left}"), format!("s{right}")], input]).to_string(),
                    length,
                )),
            }
        }
    }
    found
}

fn labels(trace: &Value) -> Vec<&str> {
    trace
        .as_array()
        .unwrap()
        .iter()
        .map(|label| label.as_str().unwrap())
        .collect()
}

fn input_count(trace: &Value) -> usize {
    labels(trace)
        .iter()
        .filter(|label| !label.starts_with('!'))
        .count()
}

const FLAGS: &str = "--json --split-outputs + --empty-output none";

#[test]
fn diff_lists_what_a_product_search_finds() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let one = machine(&mut random);
        let mut other = if seed % 2 == 0 {
            machine(&mut random)
        } else {
            one.clone()
        };
        other.last_mut().unwrap().swap(0, 1);
        let folder = Folder::with(&[("one", &dot(&one)), ("other", &dot(&other))]);
        let expected = product(&one, &other);
        let result = folder
            .run_line(&format!("diff one other {FLAGS}"))
            .exits(i32::from(!expected.is_empty()))
            .json();
        let differences = result["differences"].as_array().unwrap();
        let place = |entry: &Value| {
            (
                json!([entry["states"], entry["input"]]).to_string(),
                input_count(&entry["trace"]),
            )
        };
        assert_eq!(
            differences.iter().map(place).collect::<BTreeMap<_, _>>(),
            expected,
            "seed {seed}"
        );
        assert_eq!(differences.len(), expected.len(), "seed {seed}");
        verdicts.insert(result["verdict"].to_string());

        // A model that lacks the trace ends in `bottom`, or in `top` where it lacks the input.
        let Some(last) = differences.last() else {
            continue;
        };
        let trace = json!(labels(&last["trace"])).to_string();
        for model in ["one", "other"] {
            let after = folder.run_line(&format!("after {model} --trace {trace} {FLAGS}"));
            let has_it = after.code == 0
                && !["bottom", "top"].contains(&after.json()["configuration"].as_str().unwrap());
            assert_eq!(has_it, last["only_in"] == model, "seed {seed}");
        }
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn an_input_that_one_side_lacks_is_listed_once() {
    let ring = |more: &str| {
        let edges: String = (0..100)
            .map(|state| {
                format!(
                    "s{state} -> s{} [label=\"go/ok\"]; s{state} -> s{state} [label=\"{more}\"];",
                    (state + 1) % 100
                )
            })
            .collect();
        format!("digraph {{ __start0 -> s0; {edges} }}")
    };
    let folder = Folder::with(&[
        ("a", &ring("ask/yes")),
        ("b", &ring("ask/no")),
        ("c", &ring("tell/no")),
    ]);
    let lone = folder.run_line("diff a c --json").exits(1).json();
    let entry = |input: &str, model: &str| json!({"trace": [format!("?{input}")], "only_in": model, "unshared_input": input});
    assert_eq!(
        lone["differences"],
        json!([entry("ask", "a"), entry("tell", "c")])
    );

    let grouped = folder
        .run_line("diff a b --report r.html")
        .exits(1)
        .says("ask: yes / no  (100 in all)");
    assert!(grouped.output.lines().count() < 8);
    assert_eq!(folder.read("r.html").matches("Only 48 of 100").count(), 2);
}

#[test]
fn other_models_are_checked_in_both_directions() {
    let folder = Folder::with(&[]);
    let [right, wrong] = ["machine", "wrong-output"].map(vending);
    folder
        .run(&["diff", &right, &right])
        .exits(0)
        .says("equivalent");
    let result = folder
        .run(&["diff", "--json", &right, &wrong])
        .exits(1)
        .json();
    assert_eq!(
        [0, 1].map(|place| &result["differences"][place]["only_in"]),
        [&right, &wrong]
    );
}

#[test]
fn each_fault_ends_in_another_transition() {
    for seed in seeds(150) {
        let machine = machine(&mut Rng::with_seed(seed));
        // What it would be, if it never said `y`, differs from it just where it does. It goes on after no fault.
        let harmless = |row: &[Option<(&'static str, usize)>; 3]| {
            row.map(|edge| {
                edge.map(|(output, target)| {
                    (if output.contains('y') { "z" } else { output }, target)
                })
            })
        };
        let mut expected: Vec<_> = product(&machine, &machine.iter().map(harmless).collect())
            .into_values()
            .collect();
        expected.sort_unstable();
        let folder = Folder::with(&[("m", &dot(&machine)), ("rule", "formula: never y!")]);
        let result = folder
            .run_line(&format!("m rule --ignore-refusals --faults 99 {FLAGS}"))
            .json();
        let faults = result["faults"].as_array().unwrap();
        assert!(
            faults.is_sorted_by_key(|fault| labels(&fault["trace"]).len()),
            "seed {seed}"
        );
        assert_eq!(faults.len(), expected.len(), "seed {seed}");
        assert!(
            faults
                .first()
                .is_none_or(|first| first["trace"] == result["trace"]),
            "seed {seed}"
        );

        let each = folder
            .run_line(&format!(
                "m rule --ignore-refusals --each --faults 2 {FLAGS}"
            ))
            .json();
        assert_eq!(
            each["results"][0]["faults"].as_array().unwrap().len(),
            expected.len().min(2),
            "seed {seed}"
        );
    }
}

const SERVER: &str = r#"digraph { __start0 -> s0;
    s0 -> s1 [label="a/250"]; s0 -> s0 [label="b/503"]; s0 -> s0 [label="c/503"]; s0 -> s0 [label="d/503"];
    s1 -> s0 [label="a/250+ok"]; s1 -> s0 [label="b/354"]; s1 -> s2 [label="c/221"]; s1 -> s1 [label="d/503"];
    s2 -> s2 [label="a/no"]; s2 -> s2 [label="b/no"]; s2 -> s2 [label="c/no"]; s2 -> s2 [label="d/no"] }"#;

#[test]
fn a_mealy_machine_is_drawn_and_explained_by_its_own_states() {
    let folder = Folder::with(&[("m", SERVER), ("changed", &SERVER.replace("+ok", "+oops"))]);
    folder
        .run_line("convert --split-outputs + m -o m.svg")
        .exits(0);
    let picture = folder.read("m.svg");
    assert_eq!(picture.matches("rx=\"9\"").count(), 3);
    for text in [
        "other / 503 ↻",
        "a / 250, ok",
        "c / 221 → s2",
        "s2 (dead end)",
    ] {
        assert!(picture.contains(text), "{text}");
    }
    let ran = folder
        .run_line("--split-outputs + changed m --report r.html --witness w")
        .exits(1)
        .says("a / 250, oops");
    assert!(!ran.output.contains(">s") && !folder.read("r.html").contains("&gt;s"));
    assert!(
        folder
            .read("w/tester.svg")
            .contains("the tester gives the input")
    );
}

#[test]
fn a_large_rule_is_drawn_along_the_counterexample() {
    let states: String = (0..5000)
        .map(|state| format!("  r{state}: {{x!: r{}}}\n", (state + 1) % 5000))
        .collect();
    let rule = format!("initial: r0\nstates:\n{states}");
    let folder = Folder::with(&[
        ("m", "initial: p\nstates: {p: {x!: q}, q: {y!: q}}"),
        ("rule", &rule),
    ]);
    folder.run_line("m rule --witness w").exits(1);
    assert!(folder.read("w/rule.svg").contains("Only 2 of 5000 states"));
}

#[test]
fn an_input_under_a_wildcard_is_not_unused() {
    let rule = |row: &str| format!("inputs: [a, b]\ninitial: s\nstates: {{s: {{a: s, {row}}}}}");
    let folder = Folder::with(&[
        ("covered", &rule("other_input: s")),
        ("bare", &rule("x!: s")),
    ]);
    assert!(
        !folder
            .run_line("lint --quiescence covered")
            .exits(0)
            .output
            .contains("unused")
    );
    folder
        .run_line("lint --quiescence bare")
        .exits(0)
        .says("unused labels: ?b");
}

#[rstest::rstest]
#[case::at_rest_behind_tau(
    "o: {x!: s, tau: r}, r: {a?: p}, p: {y!: s}",
    "o: {x!: s, tau: r}, r: {a?: p}, p: {z!: s}",
    1
)]
#[case::under_a_wildcard("o: {a?: o, b?: o}", "o: {other_input: o}", 0)]
#[case::only_one_has_the_wildcard(
    "o: {a?: o, b?: o}",
    "o: {a?: o}, unreached: {other_input: o}",
    1
)]
#[case::never_accepted("o: {}, unreached: {b?: o}", "o: {}", 0)]
fn models_that_take_turns_differ_only_in_traces(
    #[case] one: &str,
    #[case] other: &str,
    #[case] exit: i32,
) {
    let text =
        |states| format!("{{turn_based: true, initial: s, states: {{s: {{a?: o}}, {states}}}}}");
    let folder = Folder::with(&[("one", &text(one)), ("other", &text(other))]);
    folder.run_line("diff one other").exits(exit);
    folder.run_line("diff other one").exits(exit);
}

#[rstest::rstest]
#[case::one_target("s: {a?: p, b?: q}, p: {x!: s}, q: {x!: s}, unreached: {tau: s}", 2)]
#[case::one_transition_behind_tau("s: {a?: p, b?: q}, p: {tau: q}, q: {x!: s}", 1)]
#[case::one_trace("s: {a?: p | q}, p: {x!: s}, q: {x!: s}", 1)]
fn faults_are_counted_by_written_transitions(#[case] states: &str, #[case] count: usize) {
    let folder = Folder::with(&[
        ("m", &format!("{{initial: s, states: {{{states}}}}}")),
        ("rule", "formula: never x!"),
    ]);
    let result = folder
        .run_line("m rule --ignore-refusals --faults 9 --json")
        .exits(1)
        .json();
    assert_eq!(result["faults"].as_array().unwrap().len(), count);
}
