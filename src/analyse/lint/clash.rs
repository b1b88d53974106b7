//! The search for a trace after which rules allow no output and no silence.

use std::sync::Arc;

use crate::check::limits::Limits;
use crate::check::options::Options;
use crate::check::portfolio;
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::Control;
use crate::error::Result;
use crate::lattice::{Configuration, Operator};
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::{Automaton, Transition};
use crate::model::breadth_first::SearchTree;
use crate::model::determinizer::Determinizer;

/// Past this many configurations, the search is left to the engines.
const CONFIGURATIONS_LISTED: usize = 20_000;

pub(super) enum DeadEnd {
    /// With a shortest trace.
    After(Vec<Event>),
    Nowhere,
    /// The search was given up.
    Unknown,
}

/// Without `delta` a system may always stay silent, so only a start in ⊥ is a dead end.
pub(super) fn find(determinizer: &mut Determinizer, limits: &Limits) -> Result<DeadEnd> {
    if determinizer.initial.is_bottom() {
        return Ok(DeadEnd::After(Vec::new()));
    }
    if determinizer.automaton.alphabet.delta().is_none() {
        return Ok(DeadEnd::Nowhere);
    }
    match by_listing(determinizer, CONFIGURATIONS_LISTED, limits) {
        DeadEnd::Unknown => by_refinement(&determinizer.automaton, limits),
        found => Ok(found),
    }
}

/// Of the conjuncts in which `trace` ends, some that clash and of which none can be left out.
pub(super) fn minimal_core(determinizer: &mut Determinizer, trace: &[Event]) -> Vec<Configuration> {
    let start = determinizer.initial;
    let end = trace
        .iter()
        .fold(start, |now, &event| determinizer.after(now, event));
    let mut core = determinizer.lattice.operands(Operator::And, &end).to_vec();
    for index in (0..core.len()).rev() {
        let others = [&core[..index], &core[index + 1..]].concat();
        if allow_no_output(determinizer, &others) {
            core = others;
        }
    }
    core
}

fn allow_no_output(determinizer: &Determinizer, conjuncts: &[Configuration]) -> bool {
    let is_allowed = |&output: &Label| {
        conjuncts
            .iter()
            .all(|&part| determinizer.allows(part, output))
    };
    let outputs = determinizer.automaton.alphabet.of(Direction::Output);
    !outputs.iter().any(is_allowed)
}

/// Breadth first through at most `most` configurations.
fn by_listing(determinizer: &mut Determinizer, most: usize, limits: &Limits) -> DeadEnd {
    let alphabet = determinizer.automaton.alphabet.clone();
    let control = Control::new(limits, None);
    let mut tree = SearchTree::new([determinizer.initial]);
    while let Some((number, now)) = tree.pop() {
        if allow_no_output(determinizer, &[now]) {
            return DeadEnd::After(tree.path(number));
        }
        for &label in alphabet.labels() {
            let next = determinizer.after_once(now, label);
            if !next.is_constant() {
                tree.add(number, label.into(), next);
            }
        }
        if tree.len() > most || control.must_stop() {
            return DeadEnd::Unknown;
        }
    }
    DeadEnd::Nowhere
}

/// The same, as a refinement. A new output, the probe, is always possible on the left. The right
/// has a copy of the rules for each output, and allows the probe where some copy allows its output.
fn by_refinement(rules: &Automaton, limits: &Limits) -> Result<DeadEnd> {
    let mut alphabet = (*rules.alphabet).clone();
    // No file can name a label with the empty name.
    let probe = alphabet.add(Direction::Output, "");
    let alphabet = Arc::new(alphabet);
    let probed = |output: Option<Label>| {
        let mut copy = Automaton::new(alphabet.clone(), rules.lattice.clone(), rules.initial);
        for state in rules.states() {
            let is_allowed = output.is_none_or(|output| !rules.target(state, output).is_bottom());
            let probing = Transition {
                label: probe,
                target: Configuration::constant(is_allowed),
            };
            let row = rules.row(state).iter().copied().chain([probing]);
            copy.push_state(rules.wildcards(state), row);
        }
        copy
    };
    let control = Control::new(limits, None);
    let outputs = rules.alphabet.of(Direction::Output).iter();
    let in_time = outputs.take_while(|_| !control.must_stop());
    let copies = in_time.map(|&output| probed(Some(output)));
    let right = Automaton::join(&alphabet, Operator::Or, copies);
    if control.must_stop() {
        return Ok(DeadEnd::Unknown);
    }
    let options = Options::default();
    let problem = Problem::new(Arc::new(probed(None)), Arc::new(right), &options);
    let (conclusion, _) = portfolio::solve(&problem, &options, limits)?;
    Ok(match conclusion {
        Conclusion::Unknown { .. } => DeadEnd::Unknown,
        Conclusion::Violation(mut trace) => {
            trace.pop();
            DeadEnd::After(trace)
        }
        _ => DeadEnd::Nowhere,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::load::loader::Loader;
    use crate::format::load::model_builder::ModelBuilder;

    #[test]
    fn both_searches_find_clashes_of_one_length() {
        let (mut clashes, mut deep) = (0, 0);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut rule = ModelBuilder::new("rule", "s0 & s1");
            for state in ["s0", "s1", "s2", "s3", "s4"] {
                rule = rule.state(state);
                for key in ["a?", "x!", "y!", "z!"] {
                    let target = format!(
                        "s{} {} s{}",
                        random.u8(..5),
                        if random.bool() { '&' } else { '|' },
                        random.u8(..5)
                    );
                    rule = if random.u8(..4) > 0 {
                        rule.transition(state, key, &target)
                    } else {
                        rule
                    };
                }
            }
            let model = Loader::new()
                .quiescence(true)
                .model(rule)
                .load()
                .unwrap()
                .models
                .remove(0);
            let limits = &Limits::default();
            let length = |found| match found {
                DeadEnd::After(trace) => Some(trace.len()),
                DeadEnd::Nowhere => None,
                DeadEnd::Unknown => panic!("seed {seed}"),
            };
            let listed = length(by_listing(
                &mut Determinizer::new(&model.automaton),
                usize::MAX,
                limits,
            ));
            assert_eq!(
                length(by_refinement(&model.automaton, limits).unwrap()),
                listed,
                "seed {seed}"
            );
            clashes += usize::from(listed.is_some());
            deep += usize::from(listed > Some(1));
        }
        assert!(deep > 10 && clashes < 290, "{clashes} clashes, {deep} deep");
    }
}
