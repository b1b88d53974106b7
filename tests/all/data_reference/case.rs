//! The problem of a seed, with all that the reference says of it.

use crate::data_reference::decide::behaviour::{self, Behaviour};
use crate::data_reference::decide::faults;
use crate::data_reference::decide::search::{Findings, search};
use crate::data_reference::generate;
use crate::data_reference::generate::dice::Dice;
use crate::data_reference::meaning::machine::Machine;
use crate::data_reference::meaning::{Expansion, TooLarge};
use crate::data_reference::syntax::{Implementation, Problem};

pub struct Case {
    pub problem: Problem,
    pub expansion: Expansion,
    pub behaviour: Behaviour,
    /// With the lengths of the search, which may count internal steps.
    pub in_steps: Findings,
    /// With the lengths of the expansion.
    pub in_labels: Findings,
    /// Whether the search may report an error in a model.
    pub may_meet_fault: bool,
}

impl Case {
    /// Draws problems until one is small enough. Most of the dull ones are passed over too.
    pub fn draw(seed: u64) -> Self {
        let dice = Dice::new(seed);
        let family = generate::Family::draw(&dice);
        loop {
            let problem = generate::problem(&dice, family);
            if let Ok(Some(case)) = Self::of(problem, |percent| dice.chance(percent)) {
                return case;
            }
        }
    }

    /// Decides `problem`, as long as `keeps` agrees to how often one like it should be kept.
    pub fn of(problem: Problem, keeps: impl Fn(u8) -> bool) -> Result<Option<Self>, TooLarge> {
        let expansion = Expansion::of(&problem)?;
        if !keeps(percent_for_machine(&problem, &expansion.machine)) {
            return Ok(None);
        }
        let behaviour = behaviour::of(&expansion);
        let in_steps = search(&expansion, &behaviour, problem.counts_internal_steps())?;
        if !keeps(percent_for_findings(&in_steps)) {
            return Ok(None);
        }
        Ok(Some(Self {
            in_steps,
            in_labels: search(&expansion, &behaviour, false)?,
            may_meet_fault: faults::is_within_reach(&expansion, &behaviour),
            problem,
            expansion,
            behaviour,
        }))
    }
}

/// How often an implementation like this is kept: seldom, if its processes never meet.
fn percent_for_machine(problem: &Problem, machine: &Machine) -> u8 {
    match problem.implementation {
        Implementation::System(_) if !machine.has_handshake() => 25,
        _ => 100,
    }
}

/// How often a problem with these findings is kept: seldom, if it is settled at once.
fn percent_for_findings(findings: &Findings) -> u8 {
    match findings.counterexample {
        Some(0..=1) => 3,
        Some(2) => 12,
        Some(3) => 35,
        Some(_) => 100,
        None if findings.pairs < 4 => 4,
        None if findings.pairs < 10 => 20,
        None => 60,
    }
}
