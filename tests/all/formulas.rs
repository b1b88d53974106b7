//! Every engine against the definitions, on seeded formulas and machines.

use std::collections::BTreeSet;

use aiabmc::{Engine, Options, Verdict, check};
use fastrand::Rng;
use rstest::rstest;

use crate::random::seeds;
use crate::support::load;
use crate::temporal::{Formula, Word};

/// Runs are listed up to this many labels.
const LONGEST: usize = 5;
const STATES: usize = 3;
const SILENCE: &str = "!delta";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    source: usize,
    label: &'static str,
    target: usize,
}

struct Machine {
    written: Vec<Move>,
    /// By state: whether its file forbids silence. A formula takes no notice of that.
    forbids_silence: [bool; STATES],
}

impl Machine {
    /// One that `may_stop` has dead ends, internal steps and states that forbid silence.
    fn random(random: &mut Rng, may_stop: bool) -> Self {
        let labels = &["?a", "?b", "!x", "!y", "tau", "tau"][..if may_stop { 6 } else { 4 }];
        let mut written = Vec::new();
        for source in 0..STATES {
            let fewest = usize::from(!may_stop || source == 0);
            for _ in 0..random.usize(fewest..=2) {
                let label = labels[random.usize(..labels.len())];
                written.push(Move {
                    source,
                    label,
                    target: random.usize(..STATES),
                });
            }
        }
        let forbids_silence = [(); STATES].map(|()| may_stop && random.u8(..4) == 0);
        Self {
            written,
            forbids_silence,
        }
    }

    fn text(&self) -> String {
        let state = |source: usize| {
            let own = || self.written.iter().filter(|own| own.source == source);
            let entry = |label| {
                let targets: Vec<_> = own()
                    .filter(|own| own.label == label)
                    .map(|own| own.target)
                    .collect();
                format!("'{label}': {targets:?}")
            };
            let labels: BTreeSet<_> = own().map(|own| own.label).collect();
            let ban = self.forbids_silence[source].then(|| "delta: bottom".into());
            let entries: Vec<_> = labels.into_iter().map(entry).chain(ban).collect();
            format!("  {source}: {{{}}}\n", entries.join(", "))
        };
        format!(
            "initial: 0\nstates:\n{}",
            String::from_iter((0..STATES).map(state))
        )
    }

    fn behind_tau(&self, state: usize) -> BTreeSet<usize> {
        let mut reached = BTreeSet::from([state]);
        for own in self.written.repeat(STATES) {
            if own.label == "tau" && reached.contains(&own.source) {
                reached.insert(own.target);
            }
        }
        reached
    }

    /// The moves that are seen. It is silent where internal steps have come to rest without an output.
    fn moves(&self) -> Vec<Move> {
        let is_at_rest = |state| {
            let reached = self.behind_tau(state);
            let speaks = |own: &Move| reached.contains(&own.source) && own.label.starts_with('!');
            !self.written.iter().any(speaks)
                && reached
                    .iter()
                    .all(|&other| self.behind_tau(other).contains(&state))
        };
        let mut moves = BTreeSet::new();
        for source in 0..STATES {
            for via in self.behind_tau(source) {
                let own = self
                    .written
                    .iter()
                    .filter(|own| own.source == via && own.label != "tau");
                moves.extend(own.map(|&own| Move { source, ..own }));
                moves.extend(is_at_rest(via).then_some(Move {
                    source,
                    label: SILENCE,
                    target: via,
                }));
            }
        }
        moves.into_iter().collect()
    }
}

fn runs(moves: &[Move]) -> Vec<Vec<Move>> {
    let mut runs = vec![Vec::<Move>::new()];
    let mut next = 0;
    while let Some(run) = runs.get(next).filter(|run| run.len() < LONGEST).cloned() {
        let now = run.last().map_or(0, |last| last.target);
        let onward = moves.iter().filter(|own| own.source == now);
        runs.extend(onward.map(|&own| [&run[..], &[own]].concat()));
        next += 1;
    }
    runs
}

/// Whether after `trace` nothing but silence may be left.
fn may_stop_after(moves: &[Move], trace: &[&str]) -> bool {
    let mut now = BTreeSet::from([0]);
    for label in trace {
        let taken = moves
            .iter()
            .filter(|own| now.contains(&own.source) && own.label == *label);
        now = taken.map(|own| own.target).collect();
    }
    let is_dead_end = |state| {
        moves
            .iter()
            .all(|own| own.source != state || own.label == SILENCE)
    };
    now.into_iter().any(is_dead_end)
}

struct Rule {
    formula: Formula,
    ignored: Option<&'static str>,
}

impl Rule {
    fn text(&self) -> String {
        let ignored = self
            .ignored
            .map_or(String::new(), |label| format!("ignore: ['{label}']\n"));
        format!("{ignored}formula: '{}'", self.formula)
    }

    fn seen<'a>(&self, labels: &[&'a str]) -> Vec<&'a str> {
        let is_seen = |label: &&str| self.formula.sees(label) && self.ignored != Some(label);
        labels.iter().copied().filter(is_seen).collect()
    }

    /// No input is a fault, so a finite counterexample ends in an output.
    fn is_broken_by(&self, trace: &[&str]) -> bool {
        let word = Word {
            prefix: self.seen(trace),
            lap: Vec::new(),
        };
        trace.last().is_some_and(|last| last.starts_with('!')) && !word.lets(&self.formula, true, 0)
    }

    fn is_broken_for_ever(&self, moves: &[Move], trace: &[&str], loop_start: usize) -> bool {
        let (prefix, lap) = trace.split_at(loop_start);
        let mut word = Word {
            prefix: self.seen(prefix),
            lap: self.seen(lap),
        };
        if !word.lap.is_empty() {
            return !word.lets(&self.formula, true, 0);
        }
        // At this label no atom holds.
        word.lap = vec![""];
        let is_waiting = lap.iter().all(|&label| label == SILENCE) && !may_stop_after(moves, trace);
        !is_waiting && !word.lets(&self.formula.after_the_end(true), true, 0)
    }
}

#[rstest]
#[case::machines_that_go_on(false)]
#[case::machines_that_stop(true)]
fn every_engine_agrees_with_the_definitions(#[case] may_stop: bool) {
    let (mut proofs, mut finite, mut endless, mut ended) = (0, 0, 0, 0);
    for seed in seeds(1500) {
        let mut random = Rng::with_seed(seed);
        let machine = Machine::random(&mut random, may_stop);
        let rule = Rule {
            formula: Formula::random(&mut random, 3, true),
            ignored: [Some("!y"), Some("?b"), None, None][random.usize(..4)].filter(|_| may_stop),
        };
        let models = load(false, &[&machine.text(), &rule.text()]);
        let context = format!("seed {seed}:\n{}\n{}", rule.text(), machine.text());

        let moves = machine.moves();
        let (mut shortest, mut has_loop) = (None, false);
        for run in runs(&moves) {
            let labels: Vec<_> = run.iter().map(|own| own.label).collect();
            shortest = shortest.or(rule.is_broken_by(&labels).then_some(run.len()));
            let closes = |&start: &usize| run[start].source == run[run.len() - 1].target;
            let mut loop_starts = (0..run.len()).filter(closes);
            has_loop = has_loop
                || loop_starts.any(|start| rule.is_broken_for_ever(&moves, &labels, start));
        }
        let mut has_finite = false;
        for engine in [Engine::Auto, Engine::Explicit, Engine::Bmc] {
            let mut options = Options::default();
            (options.engine, options.ignore_refusals) = (Some(engine), true);
            options.depth = (engine == Engine::Bmc).then_some(LONGEST);
            let report = check(&models[0], &models[1..], &options);
            let Verdict::Violation(found) = report
                .unwrap_or_else(|error| panic!("{context}{error}"))
                .verdict
            else {
                // A loop may break a formula without promises only beyond the depth.
                let is_beyond_depth = options.depth.is_some() && has_finite;
                assert!(
                    shortest.is_none() && (!has_loop || is_beyond_depth),
                    "{context}"
                );
                proofs += 1;
                continue;
            };
            let trace = found.trace();
            let trace: Vec<_> = trace.iter().map(String::as_str).collect();
            let length = Some(trace.len())
                .filter(|&length| length <= LONGEST && found.loop_start().is_none());
            assert_eq!(length, shortest, "{context}{trace:?}");
            let Some(start) = found.loop_start() else {
                assert!(rule.is_broken_by(&trace), "{context}{trace:?}");
                has_finite = true;
                finite += 1;
                continue;
            };
            assert!(
                rule.is_broken_for_ever(&moves, &trace, start),
                "{context}{trace:?}"
            );
            endless += 1;
            ended += usize::from(rule.seen(&trace[start..]).is_empty());
        }
    }
    let counts = [proofs, finite, endless];
    assert!(
        counts.iter().all(|&count| count > 100) && (ended > 50) == may_stop,
        "{counts:?} {ended}"
    );
}
