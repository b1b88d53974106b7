//! Running systems: the [`tester`] holds one against rules, the [`simulator`] plays a model as one, and an
//! [`adapter`] reaches one over pipes or TCP. What lies beside them, the learner uses too.

pub(crate) mod adapter;
pub(crate) mod crash;
pub(crate) mod interruptible;
pub(crate) mod options;
pub(crate) mod result;
pub(crate) mod shrink;
pub(crate) mod simulator;
pub(crate) mod system;
pub(crate) mod tester;
pub(crate) mod timeouts;
pub(crate) mod wire;

use crate::error::Result;
use crate::model::Model;
use crate::model::composite::rules_of;
use crate::run::options::TestOptions;
use crate::run::result::TestReport;
use crate::run::system::System;
use crate::run::tester::confirm_failure::Resets;
use crate::run::tester::{Action, Observation, Tester};
use crate::run::timeouts::Timeouts;

/// Tests a running system against the conjunction of `specifications`, or runs one test on it.
///
/// They must have been loaded with [`Loader::quiescence`](crate::Loader::quiescence), unless one is a formula.
/// Of a formula with a promise, only the finite part is tested.
pub fn test(
    specifications: &[Model],
    system: &mut dyn System,
    options: &TestOptions,
) -> Result<TestReport> {
    let mut timeouts = Timeouts::new(options.timing);
    drive(specifications, system, options, &mut timeouts, &|_| {})
}

/// Carries the tester's actions out on `system`. `progress` is told the number of steps.
pub(crate) fn drive(
    specifications: &[Model],
    system: &mut dyn System,
    options: &TestOptions,
    timeouts: &mut Timeouts,
    progress: &dyn Fn(usize),
) -> Result<TestReport> {
    let rules = rules_of(specifications);
    let mut tester = Tester::new(rules, options, timeouts, Resets::of(system))?;
    let mut action = Action::Reset;
    loop {
        let observation = match action {
            Action::Reset => system.reset().map(|()| Observation::Done),
            Action::StartAnew => system.start_anew().map(|()| Observation::Done),
            Action::Send(input) => system.send(&input).map(|()| Observation::Done),
            Action::Listen(timeout) => system.receive(timeout).map(|message| match message {
                Some(message) => Observation::Heard(message),
                None => Observation::TimedOut {
                    has_unread_input: system.has_unread_input(),
                },
            }),
            Action::Conclude(mut report) => {
                report.details.seed = options.seed;
                report.details.lists_rules = options.each && !options.once;
                return Ok(*report);
            }
        };
        action = tester.step(observation.unwrap_or_else(Observation::Ended), system.now())?;
        progress(tester.steps());
    }
}
