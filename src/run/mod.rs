//! Testing a running system, and playing one.

pub(crate) mod monitor;
pub(crate) mod process;
pub(crate) mod restarts;
pub(crate) mod session;
pub(crate) mod setup;
pub(crate) mod shrink;
pub(crate) mod simulate;
pub(crate) mod start;
pub(crate) mod steering;
pub(crate) mod system;
pub(crate) mod wire;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::model::explorer::Explorer;
use crate::run::session::{End, Plan, Session};
use crate::run::setup::Setup;
use crate::run::steering::Steering;
use crate::witness::Counterexample;
use crate::witness::coverage::Tally;
use crate::witness::singular::singular_path;

pub(crate) enum Conclusion {
    Pass,
    /// A single test passed without reaching its end, for this reason.
    LeftPath(String),
    Fail {
        counterexample: Counterexample,
        /// The length before it was shortened.
        first_length: usize,
        /// Whether its last output is no label of the models.
        foreign: bool,
    },
    /// The system went away or broke the protocol.
    NoAnswer(String),
}

pub(crate) struct Outcome {
    pub(crate) conclusion: Conclusion,
    pub(crate) is_single_test: bool,
    /// Whether the rules had nothing more to say while steps were left.
    pub(crate) ended_early: bool,
    pub(crate) steps: usize,
    pub(crate) starts: usize,
    pub(crate) inputs: Tally,
    pub(crate) outputs: Tally,
    /// Outputs that would have been faults had they not perhaps crossed an input.
    pub(crate) excused: usize,
    /// What the system said that is no label of the models.
    pub(crate) foreign: Vec<String>,
}

/// Runs the tester of the conjunction of `specifications`, which must have `delta`, against a system.
pub(crate) fn test(
    specifications: &[Model],
    setup: &Setup,
    progress: &dyn Fn(usize),
) -> Result<Outcome> {
    let whole = Model::conjunction(specifications)?;
    let alphabet = whole.alphabet();
    if let Some(name) = alphabet.labels().iter().find_map(|&label| {
        setup
            .wire
            .cannot_carry(label.direction(), alphabet.name(label))
    }) {
        return Err(Error::Unrepresentable(name));
    }
    let delta = alphabet
        .delta()
        .ok_or_else(|| Error::Internal("the tester needs `delta` in the alphabet".into()))?;
    let path = singular_path(&whole.automaton);
    let mut explorer = Explorer::new(&whole.automaton);
    let mut steering = Steering::new(&whole.automaton, setup.seed);
    let turn_based = setup.turn_based || path.is_some() && whole.turn_based;
    let restarts = path.is_none() && !setup.once && setup.address.can_restart();
    let mut session = Session {
        setup,
        turn_based,
        alphabet: (**alphabet).clone(),
        delta: delta.into(),
        explorer: &mut explorer,
        // The last third is kept for faults that show only after long use.
        restarts_until: if restarts {
            setup.steps - setup.steps / 3
        } else {
            0
        },
        steps: 0,
        excused: 0,
        progress,
    };
    let mut starts = 0;
    let end = loop {
        starts += 1;
        let plan = if path.is_some() {
            Plan::Follow(&mut steering)
        } else {
            Plan::Explore(&mut steering)
        };
        match session.run(plan)? {
            End::Exhausted { .. } if restarts && session.steps < setup.steps => {
                steering.begin_again()
            }
            end => break end,
        }
    };
    let (steps, excused, is_single_test) = (session.steps, session.excused, path.is_some());
    let ended_early =
        matches!(end, End::Exhausted { .. }) && !is_single_test && steps < setup.steps;
    let conclusion = match (end, path) {
        (End::Gone(reason), _) => Conclusion::NoAnswer(reason),
        (End::Failed(failure), _) => {
            let first_length = failure.trace.len();
            let trace = if restarts {
                shrink::shrink(&mut session, failure)?
            } else {
                failure
            }
            .trace;
            let foreign = trace
                .last()
                .is_some_and(|event| event.label().index() >= alphabet.labels().len());
            let wider = Arc::new(session.alphabet.clone());
            let specifications: Vec<_> = specifications
                .iter()
                .map(|model| model.over(&wider))
                .collect::<Result<_>>()?;
            let counterexample = Counterexample::of_run(&specifications, trace, turn_based)?;
            Conclusion::Fail {
                counterexample,
                first_length,
                foreign,
            }
        }
        (End::Exhausted { trace }, Some(path)) => {
            match path.iter().zip(&trace).position(|(&label, event)| label != event.label()) {
                Some(step) => {
                    let [expected, seen] = [path[step].into(), trace[step]].map(|event| session.alphabet.spell(event));
                    Conclusion::LeftPath(format!(
                        "step {} was {seen}, which is allowed, where the test goes on with {expected}",
                        step + 1
                    ))
                }
                None if trace.len() <= path.len() || excused > 0 => Conclusion::LeftPath(
                    "an output may have crossed an input; let the system say `delta`, or use --turn-based".into(),
                ),
                None => Conclusion::Pass,
            }
        }
        _ => Conclusion::Pass,
    };
    let foreign = session.alphabet.labels()[alphabet.labels().len()..]
        .iter()
        .map(|&label| session.alphabet.name(label).into())
        .collect();
    let [inputs, outputs] = Direction::BOTH.map(|direction| steering.coverage.tally(direction));
    Ok(Outcome {
        conclusion,
        is_single_test,
        ended_early,
        steps,
        starts,
        inputs,
        outputs,
        excused,
        foreign,
    })
}
