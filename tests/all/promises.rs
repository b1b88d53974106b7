//! Formulas at the command line: explanations, loops, and what covers only the finite part.

use rstest::rstest;
use serde_json::json;

use crate::support::Folder;

const STUBBORN: &str =
    "digraph { __start0 -> s; s -> t [label=\"ask / wait\"]; t -> t [label=\"ask / wait\"] }";
const RULES: &str = "rules:
  soon: always (ask? -> eventually done!)
  prompt: {for: {x: [wait, done]}, formula: 'always (ask? -> answered \"{x}!\")'}
  calm: never panic!";

fn folder() -> Folder {
    Folder::with(&[
        ("machine", STUBBORN),
        ("rules", RULES),
        ("kind", &STUBBORN.replace("wait", "done")),
        ("soon", "formula: always (ask? -> eventually done!)"),
    ])
}

#[test]
fn each_rule_and_instance_is_named() {
    let result = folder()
        .run_line("--each --json machine rules")
        .exits(1)
        .json();
    let [soon, prompt, calm] = &result["results"].as_array().unwrap()[..] else {
        panic!("{result}")
    };
    assert_eq!(
        [&soon["spec"], &soon["rule"], &soon["loop"]],
        [&json!("rules"), &json!("soon"), &json!(2)]
    );
    assert_eq!(soon["trace"], json!(["?ask", "!wait", "?ask", "!wait"]));
    assert_eq!(prompt["broken"][0]["instance"], "x=done");
    assert!(prompt.get("loop").is_none());
    assert_eq!(calm["verdict"], "refines");
}

#[test]
fn a_broken_formula_is_explained_in_its_own_words() {
    let folder = folder();
    let owed = "At step 1 `ask?` held, so `answered \"done!\"` was owed from there.";
    folder
        .run_line("--report r.html --junit j.xml machine rules")
        .exits(1)
        .says("Broken rule: prompt [x=done] (rules)")
        .says(owed)
        .says("Instead ?ask was answered with !wait and then silence, where `\"done!\"` was owed.");
    assert!(
        folder.read("r.html").contains("was owed from there")
            && folder.read("j.xml").contains("name=\"calm\"")
    );
    folder
        .run(&["after", "rules", "--trace", "?ask !wait !delta"])
        .exits(0)
        .says("still owed: ")
        .says(owed);
    folder
        .run_line("--witness w machine soon")
        .exits(1)
        .says("repeat for ever")
        .complains("gives no test");
}

#[test]
fn what_covers_only_the_finite_part_says_so() {
    let folder = folder();
    folder
        .run_line("--strict --certificate proof kind soon")
        .exits(0)
        .complains("only the finite part");
    folder
        .run_line("certify --strict proof kind soon")
        .exits(3)
        .says("only the finite part");
    for command in [
        "convert soon",
        "gen soon -o suite",
        "export kind soon -o p.aig",
        "lint soon",
        "test soon --steps 9 -- aiabmc simulate kind",
    ] {
        folder
            .shell(&format!("aiabmc {command}"))
            .exits(0)
            .complains("only the finite part");
    }
}

#[rstest]
#[case::deadlock("{p: {ask?: q | r}, q: {done!: p}, r: {}}")]
#[case::livelock("{p: {ask?: q}, q: {done!: p, tau: r}, r: {tau: s}, s: {tau: r}}")]
fn a_run_that_stops_keeps_no_promise(
    #[case] states: &str,
    #[values(
        "always (ask? -> eventually done!)",
        "always eventually done!",
        "not never done!",
        "always (ask? -> next (false until done!))"
    )]
    formula: &str,
) {
    let folder = folder();
    folder.write("stops", format!("initial: p\nstates: {states}"));
    folder.write("rule", format!("formula: {formula}"));
    folder
        .run_line("stops rule")
        .exits(1)
        .says("--ignore-refusals");
    let run = |flag: &str| {
        folder
            .run_line(&format!("{flag} --ignore-refusals stops rule"))
            .exits(1)
    };
    run("").says("After step 1 the implementation stops");
    let result = run("--json").json();
    assert_eq!(
        [&result["trace"], &result["loop"]],
        [&json!(["?ask", "!delta"]), &json!(1)]
    );
}

#[rstest]
#[case::all_is_paid(
    "{p: {ask?: q}, q: {done!: r}, r: {}}",
    "always (ask? -> eventually done!)"
)]
#[case::it_does_stop("{p: {done!: q}, q: {}}", "eventually never done!")]
#[case::no_new_demand(
    "{p: {wait!: q}, q: {done!: r}, r: {}}",
    "always output and eventually done!"
)]
#[case::no_promise_on_this_side(
    "{p: {wait!: q}, q: {done!: r}, r: {}}",
    "eventually done! and (eventually not output iff done!)"
)]
#[case::inputs_keep_coming("{p: {ask?: q}, q: {done!: p}}", "always eventually done!")]
#[case::the_loop_can_be_left("{p: {ask?: q}, q: {tau: q, done!: p}}", "always eventually done!")]
fn a_run_may_stop_owing_nothing(#[case] states: &str, #[case] formula: &str) {
    let machine = format!("initial: p\nstates: {states}");
    Folder::with(&[
        ("machine", &machine),
        ("rule", &format!("formula: {formula}")),
    ])
    .run_line("--strict --ignore-refusals machine rule")
    .exits(0);
}

#[test]
fn a_loop_that_a_formula_does_not_see_keeps_no_promise() {
    let rule = "ignore: [wait!]\nformula: always (ask? -> eventually done!)";
    let machine = "initial: p\nstates: {p: {ask?: q}, q: {wait!: q}}";
    Folder::with(&[("machine", machine), ("rule", rule)])
        .run_line("--ignore-refusals machine rule")
        .exits(1)
        .says("loop: !wait");
}

#[test]
fn refusals_are_ignored_behind_internal_steps_and_conjunctions() {
    for machine in [
        "initial: p\nstates: {p: {tau: q | r}, q: {a?: s}, r: {}, s: {x!: s}}",
        "initial: q & r\nstates: {q: {a?: s}, r: {}, s: {x!: s}}",
    ] {
        let folder = Folder::with(&[
            ("machine", machine),
            ("rule", "inputs: [b]\nformula: never x!"),
        ]);
        assert_eq!(
            folder
                .run_line("--json --ignore-refusals machine rule")
                .exits(1)
                .json()["trace"],
            json!(["?a", "!x"])
        );
    }
}

#[test]
fn a_deadline_that_is_met_was_tested() {
    let folder = Folder::with(&[
        ("machine", STUBBORN),
        ("rule", "formula: always (ask? -> within 200 wait!)"),
    ]);
    folder.run_line("--strict machine rule").exits(0);
}

#[rstest]
#[case::forbids_silence("initial: p\nstates: {p: {ask?: p, delta: bottom}}")]
#[case::behind_tau("initial: p\nstates: {p: {ask?: q}, q: {tau: r}, r: {ask?: r, delta: bottom}}")]
#[case::by_a_conjunction(
    "initial: p\nstates: {p: {ask?: q & r}, q: {ask?: q, x!: p}, r: {ask?: r, y!: p}}"
)]
fn a_formula_takes_a_state_without_any_output_for_silent(
    #[case] machine: &str,
    #[values("never ask?", "always (ask? -> answered done!)")] formula: &str,
    #[values("", "--ignore-refusals", "--faults 2", "--depth 5")] flag: &str,
) {
    let folder = Folder::with(&[
        ("machine", machine),
        ("rule", &format!("formula: {formula}")),
    ]);
    folder
        .run_line(&format!("{flag} machine rule"))
        .exits(1)
        .says("trace: ?ask !delta\n")
        .says("takes it for silent");
    for file in ["machine", "rule"] {
        folder.run(&[file, file]).exits(0);
    }
}

#[test]
fn the_promises_of_an_implementation_are_said_to_be_left_out() {
    folder()
        .run_line("soon soon")
        .exits(1)
        .complains("the promises of soon are left out");
}

#[rstest]
#[case("always (ask? -> next done!)", 3)]
#[case("always (ask? -> within 5 done!)", 3)]
#[case("always (ask? -> next not ask?)", 0)]
#[case("always (done! -> next always input or next ask?)", 0)]
fn a_deadline_that_a_stop_evades_is_not_conclusive(#[case] formula: &str, #[case] code: i32) {
    let machine = "initial: p\nstates: {p: {ask?: q | r}, q: {done!: p}, r: {}}";
    Folder::with(&[
        ("machine", machine),
        ("rule", &format!("formula: {formula}")),
    ])
    .run_line("--strict --ignore-refusals machine rule")
    .exits(code);
}

#[rstest]
#[case(
    "formula: never wait!",
    "allows any output except !wait. Instead came !wait."
)]
#[case("formula: always (ask? -> next done!)", "allows only ")]
#[case(
    "groups: {d: {outputs: 'd.*'}}\nformula: always (ask? -> next d)",
    "the rule forbids !wait. Instead"
)]
#[case(
    "formula: always (wait! -> answered done!)",
    "Instead came silence, where `done!` was owed."
)]
fn an_explanation_says_what_was_owed_and_what_came(#[case] rule: &str, #[case] words: &str) {
    Folder::with(&[("machine", STUBBORN), ("rule", rule)])
        .run_line("machine rule")
        .exits(1)
        .says(words);
}

#[test]
fn the_pictures_of_a_formula_show_what_is_owed() {
    let rule = "formula: always (ask? -> answered done!) and always (wait! -> answered done!)";
    let folder = Folder::with(&[("machine", STUBBORN), ("rule", rule)]);
    folder.run_line("--witness w machine rule").exits(1);
    folder.run_line("convert rule -o whole.svg").exits(0);
    for picture in ["w/rule.svg", "w/singular.svg", "w/tester.svg", "whole.svg"] {
        let text = folder.read(picture);
        assert!(
            text.contains("done! before silence") && !text.contains("silence#"),
            "{picture}"
        );
    }
}

#[rstest]
#[case::forbids_silence("{p: {ask?: q}, q: {delta: bottom}}", "")]
#[case::goes_on_unseen("{p: {ask?: q}, q: {wait!: q}}", "ignore: [wait!]\n")]
fn other_ends_evade_a_deadline_too(#[case] states: &str, #[case] sight: &str) {
    let rule = format!("{sight}formula: always (ask? -> within 3 done!)");
    Folder::with(&[
        ("machine", &format!("initial: p\nstates: {states}")),
        ("rule", &rule),
    ])
    .run_line("--strict --ignore-refusals machine rule")
    .exits(3)
    .says("waits for a step");
}
