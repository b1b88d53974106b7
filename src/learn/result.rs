//! What a learner hands over at its end.

use crate::error::Result;
use crate::learn::alphabet::{MealyAlphabet, Run};
use crate::learn::hypothesis::Hypothesis;
use crate::learn::options::Learned;
use crate::learn::query_cache::QueryCache;
use crate::learn::rules::model_check::ModelChecker;
use crate::model::Model;
use crate::run::options::Saved;
use crate::table::align;

/// How the description of an unfinished model begins. Files of every version are known by it.
const UNFINISHED: &str = "An unfinished model, with guesses in it, learned";

/// Whether `model`, or a file that it imports, says that it is an unfinished learned model.
pub(crate) fn is_unfinished(model: &Model) -> bool {
    let mut descriptions = model
        .all_metadata()
        .filter_map(|metadata| metadata.description.as_ref());
    descriptions.any(|description| description.starts_with(UNFINISHED))
}

/// How far learning came.
pub(crate) struct Standing {
    pub(crate) settled_at: usize,
    pub(crate) extra_states: Option<usize>,
    pub(crate) is_finished: bool,
    pub(crate) obstacle: Option<String>,
    pub(crate) has_repeated_inputs: bool,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn conclusion(
    cache: &QueryCache<'_>,
    hypothesis: &Hypothesis,
    standing: Standing,
) -> Result<Learned> {
    let Standing {
        settled_at,
        extra_states,
        is_finished,
        obstacle,
        has_repeated_inputs,
        mut warnings,
    } = standing;
    let checker = ModelChecker::new(hypothesis, cache)?;
    let rules = checker.judge(cache, is_finished, obstacle.as_deref())?;
    let mut model = checker.model;
    let mark = if is_finished { "Learned" } else { UNFINISHED };
    model.metadata.description = Some(format!(
        "{mark} by aiabmc from {} inputs and {} resets.",
        cache.sul.inputs, cache.sul.resets
    ));
    if cache.outvoted > 0 && obstacle.is_none() {
        warnings.push(format!(
            "the system is flaky: {} of its answers conflicted with others, and were outvoted",
            cache.outvoted
        ));
    }
    Ok(Learned {
        states: hypothesis.state_count(),
        inputs: cache.sul.inputs,
        resets: cache.sul.resets,
        found_at: cache
            .monitors
            .violations
            .iter()
            .map(|violations| violations.finding().and(violations.first_at))
            .collect(),
        machine: checker.machine,
        model,
        settled_at,
        extra_states,
        is_finished,
        obstacle,
        has_repeated_inputs,
        rules,
        warnings,
        seed: 0,
        crash: None,
        saved: Saved::default(),
    })
}

/// Two runs side by side, and what may lie behind them.
pub(crate) fn inconsistency(runs: &[Run; 2], dictionary: &MealyAlphabet) -> String {
    format!(
        "the system does not answer the same inputs in the same way, so it cannot be learned
{}
Likely causes: a reset that leaves something behind; answers later than --quiet-ms; a time, a counter or chance in an output.
`aiabmc test` needs no determinism, and can still test it.",
        side_by_side(runs, ["one run", "another"], dictionary)
    )
}

/// A run from a new start beside one after a reset, and what to do.
pub(crate) fn leak(runs: &[Run; 2], dictionary: &MealyAlphabet) -> String {
    format!(
        "the reset leaks or does nothing: after it, the system does not answer as after a new start
{}
Let the reset clear all that the system remembers, or leave --reset out.",
        side_by_side(runs, ["new start", "after a reset"], dictionary)
    )
}

/// A table of the answers of two runs with the same inputs.
fn side_by_side([one, other]: &[Run; 2], titles: [&str; 2], dictionary: &MealyAlphabet) -> String {
    let mut rows = vec![["input", titles[0], titles[1]].map(String::from)];
    let inputs = ["(start)"]
        .into_iter()
        .chain(one.inputs.iter().map(|&input| dictionary.name(input)));
    for (input, (&first, &second)) in inputs.zip(one.answers.iter().zip(&other.answers)) {
        rows.push([
            input.into(),
            dictionary.spell(first),
            dictionary.spell(second),
        ]);
    }
    align(&rows).join("\n")
}
