//! No finding comes from a late answer or a bad reset, and neither hides a real one.

use std::collections::VecDeque;
use std::time::Duration;

use aiabmc::{Gone, LearnOptions, Learned, Message, System, TestOptions, TestVerdict, learn, test};
use fastrand::Rng;
use rstest::rstest;

use crate::random::seeds;
use crate::support::load;

const RULES: &str = "inputs: [open, shut, look]
rules:
  private: always (seen! -> not shut? since open?)
  answers: always (input -> answered (done! or seen! or dark!))";

/// A box that shows its contents only while it is open. Its time is simulated.
#[derive(Default)]
struct Casket {
    /// Whether a reset is cheaper than a new start.
    has_reset: bool,
    /// In how many resets of a hundred it stays open.
    leak: usize,
    /// The fault: it does not shut.
    is_jammed: bool,
    /// This input, counted over all starts or over each, is answered so much later.
    stall: Option<(usize, Duration)>,
    stalls_in_each_start: bool,
    omits_delta: bool,
    random: Option<Rng>,
    is_open: bool,
    inputs: usize,
    delay: Duration,
    coming: VecDeque<Message>,
}

impl Casket {
    fn end_answer(&mut self) {
        self.coming
            .extend((!self.omits_delta).then_some(Message::Delta));
    }
}

impl System for Casket {
    fn reset(&mut self) -> Result<(), Gone> {
        if !self.has_reset {
            return self.start_anew();
        }
        let chance = self.random.as_mut().map_or(0, |random| random.usize(..100));
        self.is_open &= chance < self.leak;
        self.end_answer();
        Ok(())
    }

    fn can_start_anew(&self) -> bool {
        self.has_reset
    }

    fn start_anew(&mut self) -> Result<(), Gone> {
        (self.is_open, self.delay) = (false, Duration::ZERO);
        self.inputs *= usize::from(!self.stalls_in_each_start);
        self.coming.clear();
        self.end_answer();
        Ok(())
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.inputs += 1;
        if let Some((_, delay)) = self.stall.filter(|&(input, _)| input == self.inputs) {
            self.delay = delay;
        }
        self.is_open = input == "open" || self.is_open && (input == "look" || self.is_jammed);
        let output = match (input, self.is_open) {
            ("look", true) => "seen",
            ("look", false) => "dark",
            _ => "done",
        };
        self.coming.push_back(Message::Output(output.into()));
        self.end_answer();
        Ok(())
    }

    fn receive(&mut self, patience: Duration) -> Result<Option<Message>, Gone> {
        self.delay = self.delay.saturating_sub(patience);
        Ok(self
            .delay
            .is_zero()
            .then(|| self.coming.pop_front())
            .flatten())
    }
}

fn learned(mut casket: Casket, seed: u64) -> Learned {
    let mut options = LearnOptions::default();
    (options.seed, options.budget) = (seed, 2000);
    learn(&load(true, &[RULES]), &mut casket, &options).unwrap()
}

fn tested(mut casket: Casket, seed: u64) -> TestVerdict {
    let mut options = TestOptions::default();
    (options.seed, options.turn_based) = (seed, true);
    test(&load(true, &[RULES]), &mut casket, &options)
        .unwrap()
        .verdict
}

fn is_fail(verdict: &TestVerdict) -> bool {
    matches!(verdict, TestVerdict::Fail(_))
}

fn has_finding(learned: &Learned) -> bool {
    learned.rules.iter().any(|rule| is_fail(&rule.verdict))
}

#[rstest]
fn one_slow_answer_is_no_finding(
    #[values(false, true)] has_reset: bool,
    #[values(false, true)] omits_delta: bool,
    #[values(300, 5500, 12_000, 60_000)] milliseconds: u64,
) {
    for seed in seeds(15) {
        let casket = |is_jammed| Casket {
            stall: Some((
                1 + 3 * seed as usize % 50,
                Duration::from_millis(milliseconds),
            )),
            has_reset,
            omits_delta,
            is_jammed,
            ..Casket::default()
        };
        assert!(!has_finding(&learned(casket(false), seed)), "seed {seed}");
        assert!(!is_fail(&tested(casket(false), seed)), "seed {seed}");
        assert!(is_fail(&tested(casket(true), seed)), "seed {seed}");
    }
}

#[rstest]
#[case(false, 12_000)]
#[case(true, 3000)]
fn an_answer_that_is_as_late_in_every_start_is_not_missing(
    #[case] omits_delta: bool,
    #[case] milliseconds: u64,
    #[values(false, true)] has_reset: bool,
) {
    for seed in seeds(12) {
        let casket = || Casket {
            stall: Some((2 + seed as usize % 12, Duration::from_millis(milliseconds))),
            stalls_in_each_start: true,
            has_reset,
            omits_delta,
            ..Casket::default()
        };
        assert!(!has_finding(&learned(casket(), seed)), "seed {seed}");
        assert!(!is_fail(&tested(casket(), seed)), "seed {seed}");
    }
}

#[test]
fn learning_ends_early_where_each_start_has_a_slow_answer() {
    let casket = Casket {
        stall: Some((6, Duration::from_millis(5500))),
        stalls_in_each_start: true,
        ..Casket::default()
    };
    let learned = learned(casket, 0);
    assert!(!has_finding(&learned) && !learned.is_finished && learned.inputs < 300);
    assert!(learned.warnings[0].contains("--answer-ms"));
}

#[rstest]
fn a_leaking_reset_is_named_and_gives_no_finding(#[values(5, 30, 100)] leak: usize) {
    let (mut runs, mut named_by_the_learner, mut named_by_the_tester) = (0, 0, 0);
    for seed in seeds(30) {
        let casket = |is_jammed| Casket {
            has_reset: true,
            random: Some(Rng::with_seed(seed)),
            leak,
            is_jammed,
            ..Casket::default()
        };
        let learned = learned(casket(false), seed);
        assert!(!has_finding(&learned), "seed {seed}");
        runs += 1;
        named_by_the_learner += usize::from(learned.obstacle.is_some());
        assert!(
            learned
                .obstacle
                .is_none_or(|obstacle| obstacle.contains("the reset leaks")),
            "seed {seed}"
        );
        match tested(casket(false), seed) {
            TestVerdict::Unknown(reason) => {
                named_by_the_tester += usize::from(reason.contains("the reset leaks"))
            }
            verdict => assert!(!is_fail(&verdict), "seed {seed}"),
        }
        let TestVerdict::Fail(found) = tested(casket(true), seed) else {
            panic!("seed {seed}");
        };
        assert!(found.trace().contains(&"?open".into()), "seed {seed}");
    }
    // A leak by chance shows only if it comes before the right input.
    assert!(leak < 30 || 100 * named_by_the_learner >= 95 * runs);
    assert!(leak < 100 || named_by_the_learner == runs);
    assert!(leak < 100 || named_by_the_tester > 0);
}

#[test]
fn a_sound_reset_is_not_blamed() {
    for seed in seeds(30) {
        let learned = learned(
            Casket {
                has_reset: true,
                is_jammed: seed % 2 == 0,
                ..Casket::default()
            },
            seed,
        );
        assert!(
            learned.obstacle.is_none() && learned.warnings.is_empty(),
            "seed {seed}"
        );
        assert_eq!(has_finding(&learned), seed % 2 == 0);
    }
}

#[cfg(unix)]
mod processes {
    use rstest::rstest;

    use crate::adapters::{HASTY, serve};
    use crate::support::Folder;

    /// Its reset does nothing, so once it is lit it stays so.
    const LAMP: &str = "lamp=off; echo delta
while read -r i; do case $i in light) lamp=on; echo ok;; look) echo $lamp;; esac; echo delta; done";
    const LIT: &str = "inputs: [light, look]\nformula: always (on! -> once light?)";

    #[rstest]
    #[case("learn --budget 300 --alphabet light,look")]
    #[case("learn rule")]
    #[case("test rule --steps 5000")]
    fn a_reset_that_does_nothing_is_named(
        #[case] command: &str,
        #[values(false, true)] over_tcp: bool,
    ) {
        let address = serve(|| {
            let mut is_lit = false;
            move |line: &str| {
                is_lit |= line == "light";
                Some(match (line, is_lit) {
                    ("light", _) => "ok\ndelta\n",
                    ("look", true) => "on\ndelta\n",
                    ("look", false) => "off\ndelta\n",
                    _ => "delta\n",
                })
            }
        });
        let system = if over_tcp {
            format!("--connect {address}")
        } else {
            "-- sh lamp".into()
        };
        let ran = Folder::with(&[("rule", LIT), ("lamp", LAMP)])
            .run_line(&format!("{command} --reset R {system}"))
            .exits(3)
            .says("the reset leaks or does nothing");
        assert!(!ran.output.contains("It is exact"));
    }

    #[test]
    fn a_test_of_a_suite_does_not_fail_by_what_the_last_one_left() {
        let light =
            "initial: p\nstates: {p: {light?: q, other_output: top}, q: {other_output: top}}";
        let look = "initial: p\nstates: {p: {look?: q, other_output: top}, q: {off!: top}}";
        Folder::with(&[
            ("suite/1.yaml", light),
            ("suite/2.yaml", look),
            ("lamp", LAMP),
        ])
        .run_line("test --suite suite --reset R -- sh lamp")
        .exits(3)
        .says("the reset leaks")
        .says("0 failed");
    }

    /// What only the reset clears must not be taken for a leak, nor spoil a confirmation.
    #[test]
    fn state_outside_the_process_is_reset_before_a_new_start() {
        let stored = "echo delta; while read -r i; do case $i in
            R) rm -f lit;; light) : > lit; echo ok;; look) [ -e lit ] && echo on || echo off;;
            esac; echo delta; done";
        Folder::with(&[("rule", LIT), ("stored", stored)])
            .run_line("learn rule --strict --budget 500 --reset R -- sh stored")
            .exits(0);
    }

    #[rstest]
    fn a_system_that_says_nothing_at_all_does_not_pass_or_fail_learning(
        #[values(
            "formula: always (a? -> answered x!)",
            "inputs: [a]\nformula: never x!"
        )]
        rule: &str,
    ) {
        Folder::with(&[("rule", rule), ("mute", "cat > /dev/null")])
            .run_line(&format!(
                "learn rule --strict --budget 15 {HASTY} -- sh mute"
            ))
            .exits(3)
            .says("does the adapter flush");
    }

    #[test]
    fn a_delta_that_comes_too_early_is_named() {
        let early = "echo delta; while read -r i; do printf 'delta\\nx\\n'; done";
        Folder::with(&[
            ("rule", "formula: always (a? -> answered x!)"),
            ("early", early),
        ])
        .run_line("learn rule --budget 200 -- sh early")
        .exits(3)
        .says("out of step");
    }
}
