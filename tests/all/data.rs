//! Models with data through the program: what the seeded reference does not generate.

use rstest::rstest;
use serde_json::{Value, json};

use crate::support::{Folder, ROOT, run_in};

/// It gives back each value, but for `FAULTY`, which comes back as 0.
const ECHO: &str = "
constants: {MAX: 3, FAULTY: -1}
types: {word: 0..MAX}
inputs: {put: [word]}
outputs: {value: [word]}
variables: {held: word}
turn_based: true
initial: idle
states:
  idle:
    put(x)?: full with held = 0 if x == FAULTY else x
  full:
    value(held)!: idle
";
const ECHOES: &str = "
constants: {MAX: 3}
types: {word: 0..MAX}
inputs: {put: [word]}
outputs: {value: [word]}
variables: {held: word}
initial: idle
states:
  idle:
    put(x)?: full with held = x
  full:
    value(held)!: idle
";
const LABELS: &str = "inputs: {put: [0..3]}\noutputs: {value: [0..3]}\n";

fn echo() -> Folder {
    Folder::with(&[("echo.yaml", ECHO), ("rule.yaml", ECHOES)])
}

/// The JSON of a check of two texts.
fn check(flags: &str, implementation: &str, rule: &str) -> Value {
    let folder = Folder::with(&[("impl", implementation), ("rule", rule)]);
    folder.run_line(&format!("--json {flags} impl rule")).json()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/examples/{name}.yaml")).unwrap()
}

#[rstest]
fn every_engine_gives_the_run(
    #[values("", "--engine bmc", "--any-length", "--depth 2")] flags: &str,
) {
    let result = check(&format!("--set FAULTY=2 {flags}"), ECHO, ECHOES);
    let put = json!({"label": "?put(2)", "processes": [], "changes": {}});
    assert_eq!(result["trace"], json!(["?put(2)", "!value(0)"]));
    assert_eq!(result["run"][0], put);
    assert_eq!(result["shortest"], flags != "--any-length");
    assert_eq!(result["engine"] == "bmc", flags == "--engine bmc");
}

#[test]
fn the_depth_counts_internal_steps() {
    let (protocol, queue) = (example("link/protocol"), example("link/queue"));
    let verdict = |depth| {
        check(
            &format!("--set NUMBERS=2 --depth {depth}"),
            &protocol,
            &queue,
        )["verdict"]
            .clone()
    };
    assert_eq!([verdict(10), verdict(11)], ["bounded", "violation"]);
    let folder = Folder::with(&[("impl", &protocol), ("rule", &queue)]);
    folder
        .run_line("--depth 6 --engine bmc impl rule")
        .says("within 6 steps")
        .complains("takes the place of BMC");
}

#[test]
fn a_witness_replays_and_has_a_lane_for_each_process() {
    let folder = Folder::with(&[
        ("impl", &example("link/protocol")),
        ("rule", &example("link/queue")),
    ]);
    folder
        .run_line("--set NUMBERS=2 --witness w --report r.html impl rule")
        .exits(1);
    folder
        .run_line("--set NUMBERS=2 impl w/singular.yaml")
        .exits(1);
    folder.run_line("impl w/singular.yaml").exits(0);
    folder.run_line("rule w/singular.yaml").exits(0);
    for lane in [">sender<", ">out<", ">receiver<", ">frame(1,red)<"] {
        assert!(
            folder.read("r.html").contains(lane) && folder.read("w/trace.svg").contains(lane),
            "{lane}"
        );
    }
}

#[test]
fn every_command_takes_the_expansion() {
    let folder = echo();
    folder
        .run_line("--certificate proof echo.yaml rule.yaml")
        .exits(0);
    folder
        .run_line("certify proof echo.yaml rule.yaml")
        .exits(0);
    folder
        .run_line("certify --set FAULTY=1 proof echo.yaml rule.yaml")
        .exits(1);
    folder
        .run_line("convert --set MAX=1 rule.yaml")
        .says("put(1)?: 'full{held=1}'");
    folder
        .run_line("diff echo.yaml rule.yaml --set FAULTY=1")
        .exits(1);
    folder.run_line("lint --quiescence rule.yaml").exits(0);
    folder
        .run(&["after", "rule.yaml", "--trace", "?put(2)"])
        .says("!value(2)");
    folder
        .run_line("gen --quiescence rule.yaml -o suite")
        .exits(0);
    let further = folder
        .run_line("--json --faults 3 --set FAULTY=1 echo.yaml rule.yaml")
        .json();
    assert_eq!(further["faults"][0]["run"].as_array().unwrap().len(), 2);
}

#[cfg(unix)]
#[test]
fn a_running_system_may_put_spaces_between_values() {
    let rule = "inputs: {ask: []}\noutputs: {pair: [0..1, 0..1]}\ninitial: s\nstates: {s: {ask: t}, t: {'pair(0, 1)': s}}";
    let folder = Folder::with(&[("rule.yaml", rule)]);
    for (answer, code) in [("pair(0, 1)", 0), ("pair(1, 1)", 1)] {
        let system = format!("while read line; do echo '{answer}'; done");
        folder
            .run(&[
                "test",
                "rule.yaml",
                "--steps",
                "4",
                "--",
                "sh",
                "-c",
                &system,
            ])
            .exits(code);
        let learning = [
            "learn",
            "rule.yaml",
            "--budget",
            "50",
            "--",
            "sh",
            "-c",
            &system.replace("; done", "; echo delta; done"),
        ];
        folder.run(&learning).exits(code);
    }
}

#[test]
fn a_wide_input_is_declined_by_name() {
    let folder = echo();
    let result = folder
        .run_line("--json --set MAX=4294967295 echo.yaml rule.yaml")
        .exits(3)
        .json();
    assert!(
        result["reason"]
            .as_str()
            .unwrap()
            .contains("`word` (0..4294967295)")
    );
    folder
        .run_line("convert --set MAX=4294967295 echo.yaml")
        .exits(2)
        .complains("`word`");
}

#[rstest]
#[case::computed("never big(18446744073709551614)!", "violation")]
#[case::never_computed("never big(7)!", "refines")]
#[case::any_value("never big(_)!", "unknown")]
#[case::a_text("never say(\"a b\")!", "violation")]
fn a_wide_output_does_no_harm_where_it_is_computed(#[case] formula: &str, #[case] verdict: &str) {
    let labels = "outputs: {big: [0..18446744073709551615], say: [text]}\n";
    let states = "initial: s\nstates: {s: {'big((1 << 64) - n)!': t with n = 2, 'say(word)!': s}, t: {tau: s}}";
    let implementation =
        format!("{labels}variables: {{n: 1..2, word: 'text = \"a b\"'}}\n{states}");
    assert_eq!(
        check("", &implementation, &format!("{labels}formula: {formula}"))["verdict"],
        verdict
    );
}

#[test]
fn a_rule_that_watches_a_wide_input_requires_it() {
    let rule = "inputs: {put: [0..4294967295]}\nformula: never x!";
    let result = check("", "initial: s\nstates: {s: {put(1)?: s}}", rule);
    assert_eq!(result["trace"], json!(["~put(0)"]));
}

#[test]
fn a_rule_over_a_wide_type_leaves_the_others_their_verdicts() {
    let rules = format!(
        "{LABELS}rules:\n  wide: {{for: {{n: 0..99999}}, formula: 'never value(n + 4)!'}}\n  narrow: never value(3)!"
    );
    let result = check("--each", ECHO, &rules);
    assert_eq!(
        [0, 1].map(|rule| &result["results"][rule]["verdict"]),
        ["unknown", "violation"]
    );
    assert_eq!(check("--set FAULTY=3", ECHO, &rules)["verdict"], "unknown");
}

#[rstest]
#[case::kept("always (put(1)? -> eventually value(1)!)", "refines", true)]
#[case::broken("always (put(2)? -> eventually value(2)!)", "violation", true)]
#[case::premise_never_holds("always (value(2)! -> next put(_)?)", "refines", false)]
#[case::a_deadline("always (put(1)? -> next value(1)!)", "refines", true)]
fn formulas_are_judged_as_on_plain_models(
    #[case] formula: &str,
    #[case] verdict: &str,
    #[case] is_conclusive: bool,
) {
    let result = check(
        "--set FAULTY=2",
        ECHO,
        &format!("{LABELS}formula: {formula}"),
    );
    assert_eq!(
        (&result["verdict"], &result["conclusive"]),
        (&json!(verdict), &json!(is_conclusive))
    );
    assert_eq!(result["run"].is_array(), verdict == "violation");
}

#[test]
fn a_rule_whose_guard_lets_nothing_in_is_not_conclusive() {
    let rule = ECHOES.replace("put(x)?:", "other_output: idle\n    put(x)? when x > MAX:");
    let result = check("", ECHO, &rule);
    assert_eq!(
        (&result["verdict"], &result["conclusive"]),
        (&json!("refines"), &json!(false))
    );
    assert_eq!(result["vacuity"][0]["unreached"], json!(["full"]));
}

#[rstest]
#[case::pattern(
    "groups: {high: {outputs: 'value.[23].'}}\ninitial: s\nstates: {s: {high: bottom, other: s}}",
    2
)]
#[case::group(
    "groups: {high: ['value(3)']}\ninitial: s\nstates: {s: {high: bottom, other: s}}",
    2
)]
#[case::only(
    "only: [value]\nvariables: {n: 0..2}\ninitial: s\nstates: {s: {value when n < 2: s with n = n + 1, delta: s}}",
    6
)]
#[case::instances(
    "for: {k: 2..3}\ninitial: s\nstates: {s: {value(k): bottom, other: s}}",
    2
)]
fn a_rule_with_data_has_all_that_a_plain_one_has(#[case] rule: &str, #[case] length: usize) {
    let result = check("", ECHO, &format!("{LABELS}{rule}"));
    assert_eq!(
        result["trace"].as_array().map(Vec::len),
        Some(length),
        "{result}"
    );
}

#[test]
fn an_implementation_may_have_wildcards_and_conjunctions() {
    let loose = format!(
        "{LABELS}variables: {{n: 0..1}}\ninitial: s\nstates:\n  s: {{other_input: t}}\n  t: {{tau when n == 0: t with n = 1, other_output when n == 1: s}}"
    );
    let labels = |result: Value| {
        Vec::from_iter(
            result["run"]
                .as_array()
                .unwrap()
                .iter()
                .map(|step| step["label"].clone()),
        )
    };
    assert_eq!(labels(check("", &loose, ECHOES))[1], "tau");
    let both =
        ECHOES.replace("full with held = x", "(full with held = x) & any") + "  any: {value: idle}";
    assert_eq!(check("", &both, ECHOES)["verdict"], "refines");
}

#[test]
fn a_plain_file_has_the_declared_labels_in_any_spelling() {
    let machine = "des (0, 2, 2)\n(0, \"?set(1, 0)\", 1)\n(1, \"!got(7)\", 0)";
    let labels = "inputs: {set: [0..1, 0..1]}\noutputs: {got: [0..1]}\n";
    let rule = format!("{labels}initial: s\nstates: {{s: {{'set(1, 0)': t}}, t: {{got: s}}}}");
    let folder = Folder::with(&[("impl.aut", machine), ("rule.yaml", &rule)]);
    folder
        .run_line("impl.aut rule.yaml")
        .exits(1)
        .says("trace: ?set(1,0) !got(7)")
        .complains("`got(7)` is outside");
}

#[test]
fn a_learned_machine_can_be_a_process() {
    let machine =
        "digraph { __start0 -> a; a -> b [label=\"ping/pong\"]; b -> a [label=\"ping/lost\"]; }";
    let system = "
internal: [ask, pong, lost]
processes:
  server: {file: server.dot, rename: {ping: ask}}
  client: {initial: s, states: {s: {ask!: t}, t: {pong?: s, lost?: u}, u: {failed!: u}}}";
    let folder = Folder::with(&[
        ("server.dot", machine),
        ("system.yaml", system),
        ("rule.yaml", "formula: never failed!"),
    ]);
    let result = folder.run_line("--json system.yaml rule.yaml").json();
    assert_eq!(
        result["run"][3],
        json!({"label": "lost", "processes": ["server", "client"], "changes": {}})
    );
}

#[test]
fn let_names_a_formula_in_a_file_without_data() {
    let machine = "initial: s\nstates: {s: {a?: t}, t: {a?: t, x!: s}}";
    let rule =
        |body| format!("let: {{either: x! or y!, asked: once a?}}\nformula: always ({body})");
    assert_eq!(
        check("", machine, &rule("either -> asked"))["verdict"],
        "refines"
    );
    assert_eq!(
        check("", machine, &rule("not either"))["trace"],
        json!(["?a", "!x"])
    );
}

#[rstest]
fn both_cores_store_each_state_once(#[values("", "--any-length")] flags: &str) {
    let counters = "outputs: [x]\nprocesses:\n  p: {for: {i: 1..4}, variables: {n: 0..19}, initial: s, states: {s: {tau: s with n = (n + 1) % 20}}}";
    let result = check(flags, counters, "initial: s\nstates: {s: {x!: bottom}}");
    assert_eq!(
        (&result["verdict"], &result["states"]),
        (&json!("refines"), &json!(160_000))
    );
}

#[rstest]
#[case("--timeout 0.2", "time ran out")]
#[case("--max-memory 100", "memory ran out")]
fn a_search_without_end_obeys_the_limits(#[case] limit: &str, #[case] reason: &str) {
    let endless = "outputs: [x]\nprocesses:\n  p: {for: {i: 1..40}, variables: {n: 0..9}, initial: s, states: {s: {tau: s with n = (n + 1) % 10}}}";
    assert_eq!(
        check(limit, endless, "initial: s\nstates: {s: {x!: bottom}}")["reason"],
        reason
    );
}

#[test]
fn further_faults_are_each_listed_once() {
    let design = "variables: {c: 0..5}\ninitial: s\nstates:
  s: {tau: w, x!: t}
  w: {tau when c < 5: w with c = c + 1, bad! when c == 5: e}
  t: {bad!: f}
  e: {}
  f: {}";
    let faults = &check("--faults 5", design, "formula: never bad!")["faults"];
    let traces = faults.as_array().unwrap().iter().map(|own| &own["trace"]);
    assert_eq!(
        Vec::from_iter(traces),
        [&json!(["!x", "!bad"]), &json!(["!bad"])]
    );
}

#[test]
fn a_small_problem_always_gets_the_same_counterexample() {
    let store = format!("{ROOT}/examples/store");
    let run = || {
        run_in(
            store.as_ref(),
            &["--set", "STALE=true", "cache.yaml", "rules.yaml"],
            "",
        )
    };
    let first = run().exits(1).output;
    assert!((0..10).all(|_| run().output == first));
}

#[rstest]
#[case::internal_step("up: {'go?': down}, down: {recover!: up}", "?go recover", 0)]
#[case::three_rounds("up: {'go?': 'up with n = (n + 1) % 3'}", "?go ?go ?go", 0)]
#[case::later(
    "up: {'go?': down}, down: {recover!: last}, last: {'go?': last}",
    "?go recover ?go",
    1
)]
#[case::dead_end(
    "up: {'go?': down}, down: {recover!: last}, last: {}",
    "?go recover !delta",
    1
)]
#[case::spinning("up: {'go?': down}, down: {recover!: down}", "?go !delta", 1)]
fn the_loop_of_an_endless_run_comes_back_to_its_state(
    #[case] states: &str,
    #[case] steps: &str,
    #[case] loop_start: usize,
) {
    let process = format!("{{variables: {{n: 0..2}}, initial: up, states: {{{states}}}}}");
    let design = format!("internal: {{recover: []}}\nprocesses: {{p: {process}}}");
    let result = check(
        "--ignore-refusals",
        &design,
        "formula: always (go? -> eventually done!)",
    );
    let run = result["run"].as_array().unwrap().iter();
    let labels = Vec::from_iter(run.map(|step| step["label"].as_str().unwrap()));
    assert_eq!(labels.join(" "), steps);
    assert_eq!(result["loop"], loop_start);
    let seen = Vec::from_iter(labels.into_iter().filter(|&label| label != "recover"));
    assert_eq!(result["trace"], json!(seen));
}
