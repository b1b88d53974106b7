//! The length of a shortest counterexample: breadth first, against one rule at a time.

use std::collections::{BTreeSet, VecDeque};

use crate::data_reference::decide::behaviour::Behaviour;
use crate::data_reference::decide::rule::{Rule, Terms};
use crate::data_reference::meaning::machine::{Action, Step};
use crate::data_reference::meaning::{Expansion, TooLarge};
use crate::data_reference::syntax::Mark;

const MOST_PAIRS: usize = 800;
const MOST_TERMS: usize = 12;

#[derive(Default)]
pub struct Findings {
    /// The length of a shortest counterexample that meets no error.
    pub counterexample: Option<usize>,
    /// The length of a shortest run into an error that no check can pass by. One that is longer
    /// than the counterexample may be left out.
    pub certain_fault: Option<usize>,
    /// The most pairs of a state and a configuration that any rule took.
    pub pairs: usize,
}

/// What a move of the implementation comes to.
enum Outcome {
    Next(usize, Terms),
    Counterexample,
    CertainFault,
    /// An unspecified input, or an error that a check need not meet.
    Nothing,
}

/// Searches all runs. To refine the conjunction of the rules is to refine each of them.
pub fn search(
    expansion: &Expansion,
    behaviour: &Behaviour,
    counts_internal_steps: bool,
) -> Result<Findings, TooLarge> {
    let mut findings = Findings::default();
    for table in &expansion.rules {
        let rule = Rule::new(table, &expansion.alphabet);
        let Ok(start) = rule.initial() else {
            continue;
        };
        if start.is_bottom() {
            findings.counterexample = Some(0);
        }

        let initial = expansion.machine.initial.iter();
        let mut pending: VecDeque<_> = initial.map(|&state| (0, state, start.clone())).collect();
        let mut seen = BTreeSet::new();
        while let Some((length, state, now)) = pending.pop_front() {
            let is_too_long = findings.counterexample.is_some_and(|found| found <= length);
            if is_too_long || now.is_top() || !seen.insert((state, now.clone())) {
                continue;
            }
            if seen.len() > MOST_PAIRS || now.count() > MOST_TERMS {
                return Err(TooLarge);
            }
            for step in &behaviour[state] {
                let is_free = matches!(step.action, Action::Internal(_)) && !counts_internal_steps;
                match outcome(&rule, &now, step) {
                    Outcome::Next(state, next) if is_free => {
                        pending.push_front((length, state, next))
                    }
                    Outcome::Next(state, next) => pending.push_back((length + 1, state, next)),
                    Outcome::Counterexample => lower(&mut findings.counterexample, length + 1),
                    Outcome::CertainFault => lower(&mut findings.certain_fault, length + 1),
                    Outcome::Nothing => {}
                }
            }
        }
        findings.pairs = findings.pairs.max(seen.len());
    }
    Ok(findings)
}

/// Makes `shortest` at most `length`.
fn lower(shortest: &mut Option<usize>, length: usize) {
    *shortest = Some(shortest.map_or(length, |known| known.min(length)));
}

/// What `step` comes to while `rule` is in `now`.
fn outcome(rule: &Rule, now: &Terms, step: &Step) -> Outcome {
    let (Action::Visible(place) | Action::Refusal(place)) = step.action else {
        return step.target.map_or(Outcome::CertainFault, |state| {
            Outcome::Next(state, now.clone())
        });
    };
    let event = &rule.alphabet[place];
    let next = match step.action {
        Action::Refusal(_) => rule.after_refusal(now, place),
        _ => rule.after(now, place),
    };
    let Ok(next) = next else {
        // One side of a choice may settle a label before the other is asked.
        let is_faulty = |state: usize| rule.table.rows[state].targets[place].is_err();
        let is_certain = now.count() == 1 && now.common_states().any(is_faulty);
        return if is_certain {
            Outcome::CertainFault
        } else {
            Outcome::Nothing
        };
    };
    if next.is_top() && event.mark() == Mark::Takes {
        return Outcome::Nothing;
    }
    match step.target {
        Err(_) => Outcome::CertainFault,
        Ok(_) if next.is_bottom() || step.action == Action::Refusal(place) => {
            Outcome::Counterexample
        }
        Ok(state) => Outcome::Next(state, next),
    }
}
