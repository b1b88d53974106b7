//! Whether an error in a model can be met.

use crate::data_reference::decide::behaviour::Behaviour;
use crate::data_reference::decide::reachable;
use crate::data_reference::meaning::alphabet::Event;
use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::machine::Action;
use crate::data_reference::meaning::table::{Row, Table};
use crate::data_reference::meaning::{Expansion, Fault};
use crate::data_reference::syntax::Mark;

/// A state of the implementation, and one of the rule; or none, once that allows everything.
type Pair = (usize, Option<usize>);

/// Whether some model, all by itself, can come to an error.
pub fn is_in_some_model(expansion: &Expansion) -> bool {
    let mut steps = expansion.machine.steps.iter().flatten();
    let mut rows = expansion.rules.iter().flat_map(|table| &table.rows);
    let is_faulty = |row: &Row<usize>| {
        row.tau.is_err() || row.targets.iter().chain(&row.unnamed).any(Result::is_err)
    };
    steps.any(|step| step.target.is_err()) || rows.any(is_faulty)
}

/// Whether a check may come to an error, if it simplifies no configuration and looks as far ahead
/// as it likes. It never gives an input that no state of a rule specifies.
pub fn is_within_reach(expansion: &Expansion, behaviour: &Behaviour) -> bool {
    if !is_in_some_model(expansion) {
        return false;
    }
    let mut is_met = false;
    for table in &expansion.rules {
        let mut start = Vec::new();
        for &state in &expansion.machine.initial {
            start.push((state, None));
            start.extend(pairs(state, &table.initial));
        }
        reachable(start, |pair| {
            let next = successors(&expansion.alphabet, behaviour, table, pair);
            is_met |= next.is_err();
            next.unwrap_or_default()
        });
    }
    is_met
}

/// `state` beside each state of `configuration`.
fn pairs(state: usize, configuration: &Configuration<usize>) -> Vec<Pair> {
    let states = configuration.states().into_iter();
    states.map(|&own| (state, Some(own))).collect()
}

/// The pairs that may follow one, unless an error is met on the way.
fn successors(
    alphabet: &[Event],
    behaviour: &Behaviour,
    table: &Table,
    (state, own): Pair,
) -> Result<Vec<Pair>, Fault> {
    let row = own.map(|own| &table.rows[own]);
    let target =
        |place: usize| row.map_or(Ok(Configuration::Top), |row| row.targets[place].clone());
    let present_all = |mark| {
        let mut places = (0..alphabet.len()).filter(|&place| alphabet[place].mark() == mark);
        places.try_for_each(|place| target(place).map(drop))
    };

    // The rule is asked which inputs it requires.
    present_all(Mark::Takes)?;
    let mut next = Vec::new();
    if let Some(row) = row {
        next.extend(pairs(state, &row.tau.clone()?));
    }
    for step in &behaviour[state] {
        let place = match step.action {
            Action::Visible(place) => place,
            Action::Refusal(_) => continue,
            Action::Internal(_) => {
                next.push((step.target?, own));
                continue;
            }
        };
        let target = target(place)?;
        match alphabet[place] {
            Event::Input(_) if target.states().is_empty() => continue,
            Event::Input(_) => {}
            Event::Output(_) => next.push((step.target?, None)),
            Event::Delta => {
                // An implicit silence depends on every output.
                present_all(Mark::Gives)?;
                next.extend([(step.target?, own), (step.target?, None)]);
            }
        }
        next.extend(pairs(step.target?, &target));
    }
    Ok(next)
}
