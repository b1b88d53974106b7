//! Every engine against the definitions, on seeded formulas and machines.

use aiabmc::{Engine, Options, Verdict, check};
use fastrand::Rng;

use crate::random::seeds;
use crate::support::load;
use crate::temporal::{Formula, Word};

/// Runs are listed up to this many labels.
const LONGEST: usize = 5;
const STATES: usize = 3;

#[derive(Clone, Copy)]
struct Move {
    source: usize,
    label: &'static str,
    target: usize,
}

/// A state without an output is silent.
fn machine(random: &mut Rng) -> Vec<Move> {
    let mut moves: Vec<Move> = Vec::new();
    for source in 0..STATES {
        for _ in 0..random.usize(1..=2) {
            moves.push(Move {
                source,
                label: ["?a", "?b", "!x", "!y"][random.usize(..4)],
                target: random.usize(..STATES),
            });
        }
        if !moves
            .iter()
            .any(|own| own.source == source && own.label.starts_with('!'))
        {
            moves.push(Move {
                source,
                label: "!delta",
                target: source,
            });
        }
    }
    moves
}

fn runs(moves: &[Move]) -> Vec<Vec<Move>> {
    let mut runs = vec![Vec::<Move>::new()];
    let mut next = 0;
    while let Some(run) = runs.get(next).filter(|run| run.len() < LONGEST).cloned() {
        let now = run.last().map_or(0, |last| last.target);
        runs.extend(
            moves
                .iter()
                .filter(|own| own.source == now)
                .map(|&own| [&run[..], &[own]].concat()),
        );
        next += 1;
    }
    runs
}

fn is_false(formula: &Formula, prefix: &[&str], lap: &[&str]) -> bool {
    let [prefix, seen_lap] = [prefix, lap].map(|labels| {
        labels
            .iter()
            .copied()
            .filter(|label| formula.sees(label))
            .collect::<Vec<_>>()
    });
    (lap.is_empty() || !seen_lap.is_empty())
        && !Word {
            prefix,
            lap: seen_lap,
        }
        .lets(formula, true, 0)
}

/// No input is a fault, so a finite counterexample ends in an output.
fn is_finite_counterexample(formula: &Formula, trace: &[&str]) -> bool {
    trace.last().is_some_and(|last| last.starts_with('!')) && is_false(formula, trace, &[])
}

#[test]
fn every_engine_agrees_with_the_definitions() {
    let (mut proofs, mut finite, mut endless) = (0, 0, 0);
    for seed in seeds(1500) {
        let mut random = Rng::with_seed(seed);
        let (moves, formula) = (machine(&mut random), Formula::random(&mut random, 3, true));
        let lines: String = moves
            .iter()
            .map(|own| format!("({}, \"{}\", {})\n", own.source, own.label, own.target))
            .collect();
        let models = load(
            false,
            &[
                &format!("des (0, {}, {STATES})\n{lines}", moves.len()),
                &format!("formula: '{formula}'"),
            ],
        );
        let context = format!("seed {seed}: {formula}\n{lines}");

        let (mut shortest, mut has_loop) = (None, false);
        for run in runs(&moves) {
            let labels: Vec<_> = run.iter().map(|own| own.label).collect();
            shortest =
                shortest.or(is_finite_counterexample(&formula, &labels).then_some(run.len()));
            let closes = |&start: &usize| run[start].source == run[run.len() - 1].target;
            has_loop = has_loop
                || (0..run.len())
                    .filter(closes)
                    .any(|start| is_false(&formula, &labels[..start], &labels[start..]));
        }
        let mut has_finite = false;
        for engine in [Engine::Auto, Engine::Explicit, Engine::Bmc] {
            let mut options = Options::default();
            (options.engine, options.ignore_refusals) = (Some(engine), true);
            options.depth = (engine == Engine::Bmc).then_some(LONGEST);
            let Verdict::Violation(found) =
                check(&models[0], &models[1..], &options).unwrap().verdict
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
            has_finite |= found.loop_start().is_none();
            let trace = found.trace();
            let trace: Vec<_> = trace.iter().map(String::as_str).collect();
            assert_eq!(
                Some(trace.len())
                    .filter(|&length| length <= LONGEST && found.loop_start().is_none()),
                shortest,
                "{context}{trace:?}"
            );
            match found.loop_start() {
                Some(start) => assert!(
                    is_false(&formula, &trace[..start], &trace[start..]),
                    "{context}{trace:?}"
                ),
                None => assert!(
                    is_finite_counterexample(&formula, &trace),
                    "{context}{trace:?}"
                ),
            }
            *(if found.loop_start().is_some() {
                &mut endless
            } else {
                &mut finite
            }) += 1;
        }
    }
    assert!(
        proofs > 100 && finite > 100 && endless > 100,
        "{proofs} {finite} {endless}"
    );
}
