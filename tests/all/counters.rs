//! Systems that count: faults behind a repeated input, and models that have no end.

use std::time::Duration;

use aiabmc::{
    Gone, LearnOptions, Message, Simulation, System, TestOptions, TestVerdict, learn, test,
};
use rstest::rstest;

use crate::support::{Folder, load};

const INPUTS: [&str; 5] = ["a", "b", "c", "d", "e"];
const RULE: &str = "inputs: [a, b, c, d, e]\nformula: never bug!";

/// After its `handshake`, it says `bug` to `trigger` once `cycle` has come `limit` times in a row.
struct Lockout {
    handshake: &'static [&'static str],
    cycle: &'static [&'static str],
    limit: usize,
    trigger: &'static str,
}

impl Lockout {
    fn to_dot(&self) -> String {
        let first = self.handshake.len();
        let last = first + self.limit * self.cycle.len();
        let step = |state: usize, input: &str| match self.handshake.get(state) {
            Some(&due) if due == input => ("ok", state + 1),
            Some(_) => ("early", state),
            None if state == last && input == self.trigger => ("bug", state),
            None if input != self.cycle[(state - first) % self.cycle.len()] => ("no", first),
            None if state == last => ("no", last + 1 - self.cycle.len()),
            None => ("no", state + 1),
        };
        let mut dot = "digraph { __start0 -> 0\n".to_owned();
        for state in 0..=last {
            for input in INPUTS {
                let (output, target) = step(state, input);
                dot += &format!("{state} -> {target} [label=\"{input} / {output}\"]\n");
            }
        }
        dot + "}"
    }
}

#[rstest]
#[case::sixth_in_a_row(Lockout { handshake: &[], cycle: &["c"], limit: 5, trigger: "c" })]
#[case::after_twenty(Lockout { handshake: &[], cycle: &["e"], limit: 20, trigger: "e" })]
#[case::behind_a_handshake(Lockout { handshake: &["b", "a"], cycle: &["d"], limit: 12, trigger: "d" })]
#[case::shown_by_another_input(Lockout { handshake: &["a"], cycle: &["b"], limit: 15, trigger: "e" })]
#[case::two_inputs(Lockout { handshake: &[], cycle: &["d", "b"], limit: 10, trigger: "d" })]
#[case::three_inputs(Lockout { handshake: &[], cycle: &["a", "e", "c"], limit: 6, trigger: "a" })]
fn a_fault_behind_a_repetition_is_found(#[case] lockout: Lockout, #[values(0, 1, 2)] seed: u64) {
    let models = load(true, &[&lockout.to_dot(), RULE]);
    let mut system = Simulation::new(&models[0], 0).unwrap();
    let mut options = LearnOptions::default();
    (options.seed, options.wants_model) = (seed, false);
    let learned = learn(&models[1..], &mut system, &options).unwrap();
    assert!(matches!(learned.rules[0].verdict, TestVerdict::Fail(_)));

    let mut options = TestOptions::default();
    (options.seed, options.steps) = (seed, 100_000);
    let report = test(&models[1..], &mut system, &options).unwrap();
    assert!(matches!(report.verdict, TestVerdict::Fail(_)));
}

#[test]
fn a_simple_lockout_needs_no_more_than_the_default_steps_or_a_small_suite() {
    let lockout = Lockout {
        handshake: &[],
        cycle: &["c"],
        limit: 18,
        trigger: "c",
    };
    let models = load(true, &[&lockout.to_dot(), RULE]);
    let mut system = Simulation::new(&models[0], 0).unwrap();
    for seed in 0..10 {
        let mut options = TestOptions::default();
        options.seed = seed;
        let report = test(&models[1..], &mut system, &options).unwrap();
        assert!(matches!(report.verdict, TestVerdict::Fail(_)), "{seed}");
    }
    let mut options = LearnOptions::default();
    (options.extra_states, options.wants_model) = (Some(1), false);
    let learned = learn(&models[1..], &mut system, &options).unwrap();
    assert!(matches!(learned.rules[0].verdict, TestVerdict::Fail(_)));
}

#[cfg(unix)]
#[rstest]
#[case(200, true)]
#[case(2000, false)]
fn a_budget_that_ends_before_the_repetitions_says_so(#[case] budget: usize, #[case] says_so: bool) {
    let echo = "echo delta; while read -r i; do [ $i = R ] || echo ok; echo delta; done";
    let line = format!("learn rule --budget {budget} --reset R -- sh echo");
    let ran = Folder::with(&[("rule", RULE), ("echo", echo)])
        .run_line(&line)
        .exits(0);
    assert_eq!(ran.output.contains("Not every input was repeated"), says_so);
}

/// A number without a bound: `a` and `b` set it, `c` adds one and shows it, and the others just show it.
#[derive(Default)]
struct Register {
    value: Option<usize>,
    answer: Option<String>,
}

impl System for Register {
    fn reset(&mut self) -> Result<(), Gone> {
        *self = Self::default();
        Ok(())
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.value = match input {
            "a" => Some(0),
            "b" => Some(2),
            _ => self.value.map(|value| value + usize::from(input == "c")),
        };
        self.answer = Some(match (input, self.value) {
            ("a" | "b", _) => "set".into(),
            (_, Some(value)) => format!("is{value}"),
            (_, None) => "unset".into(),
        });
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> Result<Option<Message>, Gone> {
        let answer = self.answer.take();
        Ok(Some(answer.map_or(Message::Delta, Message::Output)))
    }
}

/// What `system` says to `inputs`, from its start.
fn answers(system: &mut dyn System, inputs: &[&str]) -> Vec<Message> {
    system.reset().unwrap();
    let mut said = Vec::new();
    for input in [None].into_iter().chain(inputs.iter().map(Some)) {
        input.inspect(|input| system.send(input).unwrap());
        while let Some(output @ Message::Output(_)) = system.receive(Duration::ZERO).unwrap() {
            said.push(output);
        }
    }
    said
}

#[rstest]
#[case(1500, 3)]
#[case(12_000, 4)]
fn an_endless_model_is_right_near_its_start(#[case] budget: usize, #[case] depth: u32) {
    let mut options = LearnOptions::default();
    (options.alphabet, options.budget) = (INPUTS.map(String::from).into(), budget);
    let learned = learn(&[], &mut Register::default(), &options).unwrap();
    assert!(!learned.is_finished);
    let mut model = Simulation::new(&learned.model, 0).unwrap();
    for number in 0..INPUTS.len().pow(depth) {
        let digit = |place| INPUTS[number / INPUTS.len().pow(place) % INPUTS.len()];
        let inputs: Vec<_> = (0..depth).map(digit).collect();
        let expected = answers(&mut Register::default(), &inputs);
        assert_eq!(answers(&mut model, &inputs), expected, "{inputs:?}");
    }
}

/// As version 0.2.0 describes a model.
const UNFINISHED: &str = "digraph { description=\"An unfinished model, with guesses in it, learned by aiabmc from 9 inputs and 3 resets.\"; __start0 -> s; s -> s [label=\"a / x\"] }";

#[rstest]
#[case("old.dot rule")]
#[case("diff old.dot old.dot")]
#[case("convert old.dot -o copy.yaml")]
fn a_command_warns_that_a_model_is_unfinished(#[case] line: &str) {
    let folder = Folder::with(&[("old.dot", UNFINISHED), ("rule", "formula: never a/y")]);
    folder
        .run_line(line)
        .complains("old.dot is an unfinished learned model");
}

#[cfg(unix)]
#[rstest]
fn only_an_unfinished_model_gets_that_warning(#[values("m.dot", "m.yaml")] file: &str) {
    let folder = Folder::with(&[("old.dot", UNFINISHED)]);
    for (budget, is_unfinished) in [(2, true), (200, false)] {
        let learned = folder.shell(&format!(
            "aiabmc learn --alphabet a,b --from old.dot --budget {budget} -o {file} --reset R -- aiabmc simulate --reset R old.dot 2>&1 | grep -c 'old.dot is an unfinished'"
        ));
        assert_eq!(learned.output.trim(), "0");
        let compared = folder.run(&["diff", file, file]);
        assert_eq!(compared.errors.contains("unfinished"), is_unfinished);
    }
}
