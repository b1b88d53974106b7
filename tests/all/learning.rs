//! The learner, on seeded random machines and on small processes.

use std::time::Duration;

use aiabmc::{
    Gone, LearnOptions, Learned, Message, Model, Options, Simulation, System, TestVerdict, Verdict,
    check, learn,
};
use fastrand::Rng;

use crate::clock::machine;
use crate::random::seeds;
use crate::support::{Folder, counterexample, equivalent, load};
use crate::temporal::Formula;

/// Replaces one output in `rarity`.
struct Garbling {
    inner: Simulation,
    random: Rng,
    rarity: usize,
}

impl System for Garbling {
    fn reset(&mut self) -> Result<(), Gone> {
        self.inner.reset()
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.inner.send(input)
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<Message>, Gone> {
        let message = self.inner.receive(patience)?;
        let is_garbled =
            matches!(message, Some(Message::Output(_))) && self.random.usize(..self.rarity) == 0;
        Ok(if is_garbled {
            Some(Message::Output("noise".into()))
        } else {
            message
        })
    }
}

fn options(seed: u64, budget: usize, extra_states: Option<usize>) -> LearnOptions {
    let mut options = LearnOptions::default();
    options.alphabet = vec!["a".into(), "b".into()];
    (options.seed, options.budget, options.extra_states) = (seed, budget, extra_states);
    options
}

fn system(model: &Model) -> Simulation {
    Simulation::new(model, 0).unwrap()
}

fn garbling(model: &Model, seed: u64, rarity: usize) -> Garbling {
    Garbling {
        inner: system(model),
        random: Rng::with_seed(seed),
        rarity,
    }
}

/// Whether the model, as it is written, is the machine of `text`.
fn is_exact(learned: &Learned, text: &str) -> bool {
    let models = load(true, &[text, &learned.to_dot().unwrap()]);
    equivalent(&models[0], &models[1])
}

#[test]
fn a_passed_suite_means_that_the_model_is_exact() {
    let mut largest = 0;
    for seed in seeds(300) {
        let states = 1 + seed as usize % 9;
        let text = machine(&mut Rng::with_seed(seed), states);
        let model = &load(true, &[&text])[0];
        let extra = seed as usize % 4;
        let learned = learn(
            &[],
            &mut system(model),
            &options(seed, 1_000_000, Some(extra)),
        )
        .unwrap();
        assert!(
            learned.is_finished && learned.extra_states >= Some(extra),
            "seed {seed}"
        );
        assert!(learned.states <= states, "seed {seed}");
        assert!(
            learned.states + extra < states || is_exact(&learned, &text),
            "seed {seed}"
        );
        largest = largest.max(learned.states);
    }
    assert_eq!(largest, 9);
}

#[test]
fn rare_noise_is_outvoted() {
    let mut warned = 0;
    for seed in seeds(150) {
        let text = machine(&mut Rng::with_seed(seed), 6);
        let mut noisy = garbling(&load(true, &[&text])[0], seed, 1000);
        let learned = learn(&[], &mut noisy, &options(seed, 1_000_000, Some(5))).unwrap();
        assert_eq!(learned.obstacle, None, "seed {seed}");
        assert!(
            learned.is_finished && is_exact(&learned, &text),
            "seed {seed}\n{text}\n{}",
            learned.to_dot().unwrap()
        );
        warned += learned.warnings.len();
    }
    assert!(warned > 50, "{warned}");
}

#[test]
fn the_verdicts_are_those_of_checking_the_machine() {
    let (mut passes, mut failures) = (0, 0);
    for seed in seeds(400) {
        let mut random = Rng::with_seed(seed);
        let text = machine(&mut random, 3);
        let rule = format!(
            "formula: 'always {}'",
            Formula::random(&mut random, 2, true)
        );
        let models = load(true, &[&text, &rule]);
        let learned = learn(
            &models[1..],
            &mut system(&models[0]),
            &options(seed, 100_000, Some(2)),
        )
        .unwrap();
        let expected = match check(&models[0], &models[1..], &Options::default())
            .unwrap()
            .verdict
        {
            Verdict::Violation(found) if found.loop_start().is_none() => Some(found.trace().len()),
            _ => None,
        };
        let found = match &learned.rules[0].verdict {
            TestVerdict::Fail(found) => Some(found.trace().len()),
            _ => None,
        };
        assert_eq!(found.is_some(), expected.is_some(), "seed {seed}");
        assert!(found >= expected, "seed {seed}");
        assert_eq!(
            learned.found_at[0].is_some(),
            found.is_some(),
            "seed {seed}"
        );
        passes += usize::from(matches!(learned.rules[0].verdict, TestVerdict::Pass));
        failures += usize::from(found.is_some());
    }
    assert!(passes > 10 && failures > 50, "{passes} {failures}");
}

#[test]
fn no_budget_is_overrun_and_a_guess_is_not_believed() {
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let [text, guess] = [(); 2].map(|()| machine(&mut random, 5));
        let models = load(true, &[&text, &guess, "formula: never a/x"]);
        let budget = random.usize(1..200);
        let short = learn(
            &models[2..],
            &mut system(&models[0]),
            &options(seed, budget, None),
        )
        .unwrap();
        assert!(short.inputs + short.resets <= budget, "seed {seed}");

        let mut options = options(seed, 1_000_000, Some(4));
        options.from = Some(if seed % 2 == 0 {
            short.model
        } else {
            models[1].clone()
        });
        let learned = learn(&[], &mut system(&models[0]), &options).unwrap();
        assert!(is_exact(&learned, &text), "seed {seed}");
    }
}

const ECHO: &str = "digraph { __start0 -> s; s -> s [label=\"a/x\"]; s -> s [label=\"b/y\"] }";

#[test]
fn a_rule_that_was_broken_only_once_is_reported_so() {
    let models = load(true, &[ECHO, "formula: never noise!"]);
    let mut options = options(0, 3000, None);
    options.wants_model = false;
    let learned = learn(&models[1..], &mut garbling(&models[0], 1, 500), &options).unwrap();
    assert!(matches!(learned.rules[0].verdict, TestVerdict::Fail(_)));
    assert_eq!(learned.rules[0].remarks, ["This run was seen only once."]);
}

#[test]
fn an_inconsistent_system_ends_with_two_runs_side_by_side() {
    let model = &load(true, &[ECHO])[0];
    for seed in seeds(20) {
        let learned = learn(
            &[],
            &mut garbling(model, seed, 3),
            &options(seed, 20_000, None),
        )
        .unwrap();
        let obstacle = learned.obstacle.unwrap();
        assert!(
            obstacle.contains("one run") && obstacle.contains("`aiabmc test`"),
            "{obstacle}"
        );
        assert!(!learned.is_finished);
    }
}

#[test]
fn an_earlier_model_leads_straight_to_a_deep_state() {
    let mut lock =
        "digraph { __start0 -> s0; s14 -> s0 [label=\"a/open\"]; s14 -> s0 [label=\"b/no\"];"
            .to_owned();
    for state in 0..14 {
        let [right, wrong] = if [0, 2, 3, 7, 8, 10, 13].contains(&state) {
            ["a", "b"]
        } else {
            ["b", "a"]
        };
        lock += &format!("s{state} -> s{} [label=\"{right}/no\"];", state + 1);
        lock += &format!("s{state} -> s0 [label=\"{wrong}/no\"];");
    }
    lock += "}";
    let model = &load(true, &[&lock])[0];
    let mut options = options(0, 8000, None);
    assert!(learn(&[], &mut system(model), &options).unwrap().states < 15);
    options.from = Some(model.clone());
    assert!(is_exact(
        &learn(&[], &mut system(model), &options).unwrap(),
        &lock
    ));
}

/// Greets, answers `b` with two outputs, and says `ok` to an `a` that follows a `b`.
const SERVER: &str = r#"
echo hello; echo delta; last=
while read -r input; do
    case $input$last in
        RESET*) echo hello; input= ;;
        ab) echo ok ;;
        b*) echo one; echo two ;;
    esac
    last=$input; echo delta
done"#;

const RULES: &str = "
inputs: [a, b]
rules:
  no-ok: never ok!
  no-two: never two!
  greets: hello!";

#[cfg(unix)]
#[test]
fn check_and_test_agree_with_what_was_learned() {
    let folder = Folder::with(&[("server.sh", SERVER), ("rules.yaml", RULES)]);
    let verdicts = |result: &serde_json::Value| -> Vec<_> {
        let results = result["results"].as_array().unwrap().iter();
        results
            .map(|rule| (rule["rule"].clone(), rule["trace"].clone()))
            .collect()
    };
    for (model, reset) in [("m.dot", "--reset RESET"), ("m.yaml", "")] {
        let line = format!(
            "learn rules.yaml --json --budget 300 --witness w --report r.html -o {model} {reset} -- sh server.sh"
        );
        let learned = folder.run_line(&line).exits(1).json();
        assert_eq!(learned["states"], 2);
        assert_eq!(learned["results"][0]["trace"].as_array().unwrap().len(), 6);
        let checked = folder
            .run_line(&format!("--each --json {model} rules.yaml"))
            .exits(1)
            .json();
        assert_eq!(verdicts(&learned), verdicts(&checked));
        folder
            .run_line("test w/no-ok/singular.yaml -- sh server.sh")
            .exits(1);
        assert!(folder.read("r.html").contains("holds on the learned model"));
    }
}

#[cfg(unix)]
#[test]
fn the_model_is_written_however_the_run_ends() {
    let counter = "echo delta; n=0; while read -r i; do [ $i = R ] && n=0 || { n=$((n+1)); echo $n; }; echo delta; done";
    let dying =
        "echo delta; for n in 1 2 3 4 5 6; do read -r i; [ $i = R ] || echo x; echo delta; done";
    let interrupting = format!("(sleep 0.3; kill -INT $PPID) & {counter}");
    for (script, budget, exit) in [
        (counter, 400, 0),
        (dying, 400, 3),
        (&interrupting, 1_000_000_000, 3),
    ] {
        let folder = Folder::with(&[("system.sh", script)]);
        let line = format!(
            "learn --json --alphabet a --reset R --budget {budget} -o m.dot -- sh system.sh"
        );
        let result = folder.run_line(&line).exits(exit).json();
        assert_eq!(
            (&result["finished"], &result["conclusive"]),
            (&false.into(), &false.into())
        );
        assert!(folder.read("m.dot").contains("unfinished"));
        let model = &load(false, &[&folder.read("m.dot")])[0];
        assert_eq!(counterexample(model, std::slice::from_ref(model)), None);
    }
}

#[test]
fn bad_usage_is_refused_before_the_system_starts() {
    let folder = Folder::with(&[("choice.yaml", "initial: s\nstates: {s: {x!: s, y!: s}}")]);
    for (flags, complaint) in [
        ("", "--alphabet"),
        ("--alphabet a -o m.png", ".dot or .yaml"),
        (
            "--alphabet a --from choice.yaml",
            "no deterministic machine",
        ),
    ] {
        folder
            .run_line(&format!("learn {flags} -- no-such-program"))
            .exits(2)
            .complains(complaint);
    }
}

const PING: &str = "inputs: [ping]\nformula: always (ping? -> answered pong!)";

#[cfg(unix)]
#[test]
fn a_late_answer_is_no_finding_and_a_hang_is_no_confirmation() {
    let warming_up = "echo hi; w=0.4; while read -r i; do case $i in R) echo hi;; *) sleep $w; w=0; echo pong;; esac; done";
    let hanging = "n=0; echo delta; while read -r i; do n=$((n+1)); [ $n -gt 9 ] && continue; [ $i = ping ] && echo pong; echo delta; done";
    let folder = Folder::with(&[
        ("rule", PING),
        ("warming-up", warming_up),
        ("hanging", hanging),
    ]);
    folder
        .run_line("learn rule --budget 25 --start-ms 1000 --reset R -- sh warming-up")
        .exits(0);
    let flags = "--budget 200 --answer-ms 500 --start-ms 1000 --reset R";
    folder
        .run_line(&format!("learn rule {flags} -- sh hanging"))
        .exits(3)
        .says("no longer answers a reset");
}

#[cfg(unix)]
#[test]
fn a_system_that_never_starts_costs_no_earlier_model() {
    let folder = Folder::with(&[("m.dot", ECHO)]);
    folder
        .run_line("learn --alphabet a -o m.dot -- false")
        .exits(3)
        .complains("kept as it was");
    assert_eq!(folder.read("m.dot"), ECHO);
}

#[test]
fn a_promise_that_the_model_breaks_does_not_pass() {
    let models = load(
        true,
        &[
            ECHO,
            "rules: {broken: always (a? -> (not z!) until y!), kept: always (a? -> (not y!) until x!)}",
        ],
    );
    let learned = learn(
        &models[1..],
        &mut system(&models[0]),
        &options(0, 500, None),
    )
    .unwrap();
    assert!(
        matches!(&learned.rules[0].verdict, TestVerdict::Inconclusive(reason) if reason.contains("endless"))
    );
    assert!(matches!(learned.rules[1].verdict, TestVerdict::Pass));
}
