//! Writes `.aut`, which has one initial state, no ⊤ and no wildcards but the two stand-ins.

use std::borrow::Cow;
use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::format::write::open_alphabet::without_patterns;
use crate::lattice::{Configuration, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::Automaton;
use crate::model::open_alphabet::stand_ins::Silence;
use crate::model::tau::steps::InternalSteps;

/// Whether a file of `model` would be silent elsewhere than it is, in a run that has `delta`.
pub(crate) fn loses_silence(model: &Model) -> Result<bool> {
    Ok(model.may_hide_silence() && model.opened(Silence::Possible)?.has_explicit_silence())
}

/// Whether the file has the internal steps of `model`, since only they say where it falls silent.
pub(crate) fn keeps_internal_steps(model: &Model) -> Result<bool> {
    Ok(model.beside_internal_steps().is_some() && loses_silence(model)?)
}

pub(crate) fn write(model: &Model) -> Result<String> {
    without_patterns(model, Silence::AsInThisRun, "an .aut file")?;
    let keeps_steps = keeps_internal_steps(model)?;
    let mut model = Cow::Borrowed(model);
    if model.speaks_of_unnamed_labels() {
        model = Cow::Owned(model.with_stand_ins_for_wildcards()?);
    }
    match model.beside_internal_steps().filter(|_| keeps_steps) {
        Some(unclosed) => write_graph(&model, unclosed, &model.internal_steps),
        None => {
            let closed = model.with_refusing_alternatives()?.automaton;
            write_graph(&model, &closed, &InternalSteps::default())
        }
    }
}

/// Writes `automaton` and `steps`, which have the states of `model`.
fn write_graph(model: &Model, automaton: &Automaton, steps: &InternalSteps) -> Result<String> {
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
    let mut names = alphabet.labels().iter().map(|&label| alphabet.name(label));
    if let Some(name) = names.find(awkward).map(shown) {
        return refuse(&format!(
            "the label {name}, for its quote or control character"
        ));
    }
    let spellings = alphabet.labels().iter().map(|&label| alphabet.spell(label));
    let mut lines = Lines {
        spellings: spellings.collect(),
        used: vec![false; alphabet.labels().len()],
        states: automaton.state_count(),
        ..Lines::default()
    };
    let reachable = steps.reachable_in(automaton);
    // Each state of the file, with the states of the model that it is a choice of.
    let alone = |state| (state, vec![State::new(state)]);
    let mut rows: Vec<_> = reachable.iter().map(alone).collect();
    let mut chaos = None;
    let initial = match automaton.initial.as_state() {
        Some(state) => state.index(),
        None if automaton.initial.is_top() => *chaos.insert(lines.fresh_state()),
        None => {
            let choice = lines.fresh_state();
            let members = automaton.lattice.states_in(automaton.initial);
            if can_merge(automaton, &members) {
                rows.push((choice, members));
            } else {
                members
                    .iter()
                    .for_each(|own| lines.push_tau(choice, own.index()));
            }
            choice
        }
    };
    for (number, members) in rows {
        let mut gives_something = false;
        for &label in alphabet.labels() {
            let targets = || members.iter().map(|&state| automaton.target(state, label));
            let mut numbers = Vec::new();
            if !targets().any(Configuration::is_top) {
                let mut add = |state: State| numbers.push(state.index());
                targets().for_each(|target| automaton.lattice.for_each_state(target, &mut add));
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
        for next in members.iter().flat_map(|&member| steps.from(member)) {
            lines.push_tau(number, next.index());
        }
        if alphabet.delta().is_some() && !gives_something {
            return refuse(&format!(
                "the state {}, which forbids every output and silence too",
                shown(&model.names.get(members[0]))
            ));
        }
    }
    if let Some(chaos) = chaos {
        for &label in alphabet.of(Direction::Output) {
            lines.push(chaos, label, chaos);
        }
    }
    // An unreachable state keeps the labels in the alphabet that no transition has.
    let mut keeper = None;
    for &label in alphabet.labels() {
        if !lines.used[label.index()] && alphabet.class_of(label).is_none() {
            let keeper = *keeper.get_or_insert_with(|| lines.fresh_state());
            lines.push(keeper, label, keeper);
        }
    }
    let (count, states, text) = (lines.count, lines.states, lines.text);
    Ok(format!("des ({initial},{count},{states})\n{text}"))
}

/// Whether one state can stand for `states`: they refuse the same inputs, and all or none can be silent.
fn can_merge(automaton: &Automaton, states: &[State]) -> bool {
    let agree =
        |test: &dyn Fn(State) -> bool| states.windows(2).all(|pair| test(pair[0]) == test(pair[1]));
    let alphabet = &automaton.alphabet;
    let mut inputs = alphabet.of(Direction::Input).iter();
    inputs.all(|&input| agree(&|state| automaton.target(state, input).is_top()))
        && (alphabet.delta().is_some() || agree(&|state| automaton.has_output(state)))
}

/// The transitions that are written so far.
#[derive(Default)]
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
        let spelling = &self.spellings[label.index()];
        let _ = writeln!(self.text, "({source},\"{spelling}\",{target})");
        self.count += 1;
        self.used[label.index()] = true;
    }

    fn push_tau(&mut self, source: usize, target: usize) {
        let _ = writeln!(self.text, "({source},\"tau\",{target})");
        self.count += 1;
    }
}
