//! Writes `.aut`, which has one initial state, no ⊤ and no wildcards.

use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::source::shown;
use crate::lattice::{Configuration, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};

pub(in crate::format) fn write(model: &Model) -> Result<String> {
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let refuse = |what: &str| {
        Err(Error::Unrepresentable(format!(
            "an .aut file cannot hold {what}; YAML can"
        )))
    };
    if automaton.has_conjunction() {
        return refuse("a conjunction");
    }
    if automaton.initial.is_bottom() {
        return refuse("a model that starts in `bottom`");
    }
    let awkward =
        |name: &&str| name.contains(|character: char| character == '"' || character.is_control());
    if let Some(name) = alphabet
        .labels()
        .iter()
        .map(|&label| alphabet.name(label))
        .find(awkward)
    {
        return refuse(&format!(
            "the label {}, for its quote or control character",
            shown(name)
        ));
    }
    let spellings: Vec<_> = alphabet
        .labels()
        .iter()
        .map(|&label| alphabet.spell(label))
        .collect();
    let mut lines = Lines {
        text: String::new(),
        count: 0,
        used: vec![false; spellings.len()],
        spellings,
        states: automaton.state_count(),
    };
    let mut rows: Vec<(usize, Vec<State>)> = automaton
        .reachable()
        .into_iter()
        .map(|state| (state.index(), vec![state]))
        .collect();
    rows.sort_unstable();
    let mut chaos = None;
    let initial = match automaton.initial.as_state() {
        Some(state) => state.index(),
        None if automaton.initial.is_top() => *chaos.insert(lines.fresh_state()),
        None => {
            rows.push((
                lines.fresh_state(),
                automaton.lattice.states_in(automaton.initial),
            ));
            lines.states - 1
        }
    };
    for (number, members) in rows {
        let mut gives_something = false;
        for &label in alphabet.labels() {
            let targets = || members.iter().map(|&state| automaton.target(state, label));
            let mut numbers = Vec::new();
            if !targets().any(Configuration::is_top) {
                targets().for_each(|target| {
                    automaton
                        .lattice
                        .for_each_state(target, &mut |state| numbers.push(state.index()))
                });
            } else if !label.is_input() {
                numbers.push(*chaos.get_or_insert_with(|| lines.fresh_state()));
            }
            numbers.sort_unstable();
            numbers.dedup();
            gives_something |= !label.is_input() && !numbers.is_empty();
            numbers
                .into_iter()
                .for_each(|target| lines.push(number, label, target));
        }
        if alphabet.delta().is_some() && !gives_something {
            return refuse(&format!(
                "the state {}, which forbids every output and silence too",
                shown(&model.names.get(members[0]))
            ));
        }
    }
    if let Some(chaos) = chaos {
        alphabet
            .of(Direction::Output)
            .iter()
            .for_each(|&label| lines.push(chaos, label, chaos));
    }
    // An unreachable state keeps the labels in the alphabet that no transition has.
    let mut keeper = None;
    for &label in alphabet.labels() {
        if !lines.used[label.index()] {
            let keeper = *keeper.get_or_insert_with(|| lines.fresh_state());
            lines.push(keeper, label, keeper);
        }
    }
    Ok(format!(
        "des ({initial},{},{})\n{}",
        lines.count, lines.states, lines.text
    ))
}

struct Lines {
    text: String,
    count: usize,
    states: usize,
    spellings: Vec<String>,
    used: Vec<bool>,
}

impl Lines {
    fn fresh_state(&mut self) -> usize {
        self.states += 1;
        self.states - 1
    }

    fn push(&mut self, source: usize, label: Label, target: usize) {
        let _ = writeln!(
            self.text,
            "({source},\"{}\",{target})",
            self.spellings[label.index()]
        );
        self.used[label.index()] = true;
        self.count += 1;
    }
}
