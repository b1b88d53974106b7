//! The tester on a simulated clock: its verdict does not depend on timing.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use aiabmc::{
    Gone, Message, Model, Options, Simulation, System, TestOptions, TestVerdict, Verdict, check,
    test,
};
use fastrand::Rng;

use crate::random::{Problem, seeds};
use crate::reference::INPUTS;
use crate::support::load;
use crate::temporal::Formula;

/// A simulation that reads late and answers slowly, in bursts. It takes one input at a time.
pub struct Delayed {
    inner: Simulation,
    random: Rng,
    /// In milliseconds; it is below the tester's limits for an answer and a start.
    slowest: u64,
    /// It dies after this many messages.
    lifetime: usize,
    says_delta: fn(usize) -> bool,
    now: Instant,
    busy_until: Instant,
    reads_at: Instant,
    coming: VecDeque<(Instant, Message)>,
    inputs: usize,
}

impl Delayed {
    pub fn new(model: &Model, seed: u64, slowest: u64) -> Self {
        let now = Instant::now();
        let inner = Simulation::new(model, 0).unwrap();
        Self {
            inner,
            random: Rng::with_seed(seed),
            slowest,
            lifetime: usize::MAX,
            says_delta: |_| true,
            now,
            busy_until: now,
            reads_at: now,
            coming: VecDeque::new(),
            inputs: 0,
        }
    }

    fn delay(&mut self) -> Duration {
        Duration::from_millis(if self.random.bool() {
            0
        } else {
            self.random.u64(..=self.slowest)
        })
    }

    fn answer(&mut self) {
        self.reads_at = self.busy_until.max(self.now) + self.delay();
        self.busy_until = self.reads_at;
        while let Ok(Some(message)) = self.inner.receive(Duration::ZERO) {
            if message != Message::Delta || (self.says_delta)(self.inputs) {
                let delay = self.delay();
                self.busy_until += delay;
                self.coming.push_back((self.busy_until, message));
            }
        }
    }
}

impl System for Delayed {
    fn reset(&mut self) -> Result<(), Gone> {
        self.coming.clear();
        (self.busy_until, self.inputs) = (self.now, 0);
        self.inner.reset().map(|()| self.answer())
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.inputs += 1;
        self.inner.send(input).map(|()| self.answer())
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<Message>, Gone> {
        self.lifetime = self
            .lifetime
            .checked_sub(1)
            .ok_or_else(|| Gone::new("the system died"))?;
        let deadline = self.now + patience;
        let next = self
            .coming
            .front()
            .is_some_and(|(time, _)| *time <= deadline)
            .then(|| self.coming.pop_front())
            .flatten();
        self.now = next
            .as_ref()
            .map_or(deadline, |(time, _)| self.now.max(*time));
        Ok(next.map(|(_, message)| message))
    }

    fn has_unread_input(&self) -> bool {
        self.inputs > 0 && self.now < self.reads_at
    }

    fn now(&self) -> Instant {
        self.now
    }
}

/// A machine that may greet, answers with up to three outputs, and refuses an input now and then.
pub fn machine(random: &mut Rng, states: usize) -> String {
    let mut lines = Vec::new();
    let mut answer = |random: &mut Rng, end: usize| {
        let mut next = format!("s{end}");
        for _ in 0..random.usize(..4) {
            lines.push(format!(
                "  t{}: {{{}: {next}}}",
                lines.len(),
                ["x", "y"][random.usize(..2)]
            ));
            next = format!("t{}", lines.len() - 1);
        }
        next
    };
    let initial = answer(random, 0);
    let mut rows = Vec::new();
    for state in 0..states {
        let mut edges = Vec::new();
        for input in ["a", "b"] {
            let end = random.usize(..states);
            if random.u8(..30) > 0 {
                edges.push(format!("{input}: {}", answer(random, end)));
            }
        }
        rows.push(format!("  s{state}: {{{}}}", edges.join(", ")));
    }
    format!(
        "inputs: [a, b]\noutputs: [x, y]\nturn_based: true\ninitial: {initial}\nstates:\n{}\n{}",
        rows.join("\n"),
        lines.join("\n")
    )
}

fn trace(verdict: &TestVerdict) -> Option<Vec<String>> {
    if let TestVerdict::Fail(found) = verdict {
        Some(found.trace())
    } else {
        None
    }
}

fn options(seed: u64) -> TestOptions {
    let mut options = TestOptions::default();
    (options.steps, options.seed) = (60, seed);
    options
}

#[test]
fn a_system_that_says_delta_gets_one_verdict_at_every_speed() {
    let (mut passes, mut failures) = (0, 0);
    for seed in seeds(1000) {
        let mut random = Rng::with_seed(seed);
        let texts = [
            machine(&mut random, 3),
            format!(
                "formula: 'always {}'",
                Formula::random(&mut random, 2, true)
            ),
        ];
        let models = load(true, &[&texts[0], &texts[1]]);
        let run = |system: &mut Delayed| test(&models[1..], system, &options(seed)).unwrap();
        let fast = run(&mut Delayed::new(&models[0], seed, 0));
        for slowest in [150, 2400] {
            let slow = run(&mut Delayed::new(&models[0], seed, slowest));
            assert_eq!(
                std::mem::discriminant(&slow.verdict),
                std::mem::discriminant(&fast.verdict),
                "seed {seed}"
            );
            assert_eq!(
                (trace(&slow.verdict), slow.steps),
                (trace(&fast.verdict), fast.steps),
                "seed {seed}"
            );
        }
        let verdict = check(&models[0], &models[1..], &Options::default())
            .unwrap()
            .verdict;
        if !matches!(verdict, Verdict::Violation(found) if found.loop_start().is_none()) {
            assert_eq!(trace(&fast.verdict), None, "seed {seed}");
            let dying = run(&mut Delayed {
                lifetime: random.usize(..20),
                ..Delayed::new(&models[0], seed, 2400)
            });
            assert!(
                trace(&dying.verdict).is_none()
                    && (dying.steps == fast.steps
                        || matches!(dying.verdict, TestVerdict::Unknown(_))),
                "seed {seed}"
            );
        }
        passes += usize::from(matches!(fast.verdict, TestVerdict::Pass));
        failures += usize::from(trace(&fast.verdict).is_some());
    }
    assert!(passes > 20 && failures > 100, "{passes} {failures}");
}

#[test]
fn a_system_that_leaves_delta_out_is_waited_for_only_a_few_times() {
    let habits: [fn(usize) -> bool; 4] = [
        |_| false,
        |inputs| inputs == 0,
        |inputs| inputs > 0,
        |inputs| inputs % 3 == 0,
    ];
    for (seed, says_delta) in seeds(200).zip(habits.into_iter().cycle()) {
        let text = machine(&mut Rng::with_seed(seed), 3);
        let models = load(true, &[&text, &text]);
        let mut system = Delayed {
            says_delta,
            ..Delayed::new(&models[0], seed, 20)
        };
        let (start, mut options) = (system.now, options(seed));
        options.turn_based = true;
        let report = test(&models[1..], &mut system, &options).unwrap();
        assert_eq!(trace(&report.verdict), None, "seed {seed}");
        assert!(system.now - start < Duration::from_secs(30), "seed {seed}");
    }
}

#[test]
fn a_model_that_refines_never_fails() {
    let mut passes = 0;
    for seed in seeds(1500) {
        let mut problem = Problem {
            with_delta: true,
            ..Problem::new(seed)
        };
        // `check` offers a turn-based model only its own inputs, where a running one must refuse the others.
        problem.implementation.declared = &INPUTS;
        let models = problem.load(&[]);
        let (None, Ok(mut system)) = (problem.shortest(), Simulation::new(&models[0], seed)) else {
            continue;
        };
        let report = test(&models[1..], &mut system, &options(seed)).unwrap();
        let verdict = report.verdict;
        // The tester goes on past a silence that ends the rules, and says what it then assumes.
        let is_assumed = report
            .rules
            .iter()
            .flat_map(|rule| &rule.remarks)
            .any(|remark| remark.contains("leaves out a silence"));
        let may_have_timer = || has_key_for_silence(&problem.implementation);
        assert!(
            trace(&verdict).is_none() || is_assumed && may_have_timer(),
            "seed {seed}\n{}",
            problem.texts().join("---\n")
        );
        passes += usize::from(matches!(verdict, TestVerdict::Pass));
    }
    assert!(passes > 50, "{passes}");
}

fn has_key_for_silence(model: &crate::reference::Automaton) -> bool {
    let covers_silence = |key: &&str| ["delta", "other", "other_output"].contains(key);
    model
        .states
        .iter()
        .any(|row| row.keys().any(covers_silence))
        || model.imports.iter().any(has_key_for_silence)
}
