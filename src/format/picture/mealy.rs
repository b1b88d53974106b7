//! The diagram of a Mealy machine: its own states, with `input / outputs` on the edges.
//!
//! Most transitions of a learned machine stay where they are, or end the conversation. Those are
//! listed in their state's box, so that the arrows show only how the protocol goes on.

use std::collections::{BTreeMap, BTreeSet};

use ahash::AHashMap;

use crate::format::picture::drawing::{Diagram, Item, Kind, Lines, ORDER_STRIDE, strongest, wrap};
use crate::format::picture::svg::Tone;
use crate::lattice::State;
use crate::model::alphabet::{Event, Label};
use crate::model::mealy::{MealyTransition, NamedMealy, describe};

/// The usual answer of a state is folded into "other" if it has at least this many inputs.
const FEWEST_FOLDED: usize = 3;
/// In characters: an answer shares the line of its inputs up to here.
const LONGEST_LINE: usize = 34;
/// Of a larger machine, only the marked states and their neighbours are drawn.
const MOST_STATES: usize = 48;
const NEIGHBOURHOOD: usize = 24;

/// The transitions that a picture highlights, by state and input.
pub(crate) type Marks = AHashMap<(State, Label), Tone>;

/// The inputs of one state that have the same answer, target and tone.
struct Bundle<'a> {
    inputs: Vec<Label>,
    transition: &'a MealyTransition,
    tone: Tone,
    is_usual: bool,
}

/// The states to draw, ascending. They are numbered from the nearest.
pub(super) fn chosen_states(machine: &NamedMealy, marks: &Marks) -> Vec<State> {
    if machine.state_count() <= MOST_STATES || marks.is_empty() {
        return machine.states().collect();
    }
    let marked: BTreeSet<_> = marks.keys().map(|&(state, _)| state).collect();
    let mut chosen: BTreeSet<_> = marked
        .iter()
        .copied()
        .take(MOST_STATES)
        .chain([State::FIRST])
        .collect();
    for transition in marked.iter().rev().flat_map(|&state| machine.row(state)) {
        if chosen.len() < NEIGHBOURHOOD {
            chosen.insert(transition.target);
        }
    }
    chosen.into_iter().collect()
}

pub(super) fn diagram(machine: &NamedMealy, states: &[State], marks: &Marks) -> Diagram {
    let is_dead = |state: State| machine.is_dead_end(state);
    let mut diagram = Diagram::default();
    for (index, state) in states.iter().enumerate() {
        let name =
            machine.names[state.index()].clone() + if is_dead(*state) { " (dead end)" } else { "" };
        diagram.add(Item::new(
            Kind::State,
            vec![(name, Tone::Plain)],
            (index + 1) * ORDER_STRIDE,
        ));
    }
    add_start(&mut diagram, machine);

    for (source, &state) in states.iter().enumerate() {
        let mut arrows: BTreeMap<usize, Lines> = BTreeMap::new();
        let mut notes = Lines::new();
        let bundles = bundles(machine, state, marks);
        for bundle in &bundles {
            let target = bundle.transition.target;
            match states.binary_search(&target) {
                _ if target == state => notes.extend(lines(machine, bundle, "↻")),
                Ok(item) if !is_dead(target) => arrows
                    .entry(item)
                    .or_default()
                    .extend(lines(machine, bundle, "")),
                _ => notes.extend(lines(
                    machine,
                    bundle,
                    &format!("→ {}", machine.names[target.index()]),
                )),
            }
        }
        notes.extend(refusals(machine, state, marks, &bundles));
        let is_marked = machine
            .inputs
            .iter()
            .any(|&input| marks.contains_key(&(state, input)));
        diagram.items[source].tone = if is_marked { Tone::OnPath } else { Tone::Plain };
        diagram.items[source].notes = notes;
        for (target, lines) in arrows {
            let tone = strongest(&lines).max(Tone::Plain);
            let label = diagram.add_label(source, lines, target < source);
            diagram.link(label, target, tone);
        }
    }
    diagram.legend.push(
        "input / outputs.  In a box: ↻ stays there, → goes to a state that no arrow leads to."
            .into(),
    );
    if states.len() < machine.state_count() {
        diagram.legend.push(format!(
            "Only {} of {} states are drawn.",
            states.len(),
            machine.state_count()
        ));
    }
    diagram
}

fn add_start(diagram: &mut Diagram, machine: &NamedMealy) {
    let mut start = diagram.add(Item::new(Kind::Start, Lines::new(), 0));
    if !machine.greeting.is_empty() {
        let greeting = format!("/ {}", machine.spell(&machine.greeting, ", "));
        start = diagram.add_label(start, vec![(greeting, Tone::Plain)], false);
    }
    diagram.link(start, 0, Tone::Plain);
}

/// The bundles of `state`, with the usual one last.
fn bundles<'a>(machine: &'a NamedMealy, state: State, marks: &Marks) -> Vec<Bundle<'a>> {
    let row = machine.row(state);
    let mut bundles: Vec<Bundle<'_>> = Vec::new();
    for transition in row {
        let tone = marks
            .get(&(state, transition.input))
            .copied()
            .unwrap_or_default();
        let is_alike = |bundle: &&mut Bundle<'_>| {
            (
                bundle.transition.target,
                &bundle.transition.answer,
                bundle.tone,
            ) == (transition.target, &transition.answer, tone)
        };
        match bundles.iter_mut().find(is_alike) {
            Some(bundle) => bundle.inputs.push(transition.input),
            None => bundles.push(Bundle {
                inputs: vec![transition.input],
                transition,
                tone,
                is_usual: false,
            }),
        }
    }
    // Where an input has several answers, "other" would hide one of them.
    let has_choice = row.windows(2).any(|pair| pair[0].input == pair[1].input);
    let foldable = bundles
        .iter_mut()
        .filter(|bundle| bundle.tone == Tone::Plain && bundle.inputs.len() >= FEWEST_FOLDED);
    if let Some(usual) = foldable
        .max_by_key(|bundle| bundle.inputs.len())
        .filter(|_| !has_choice)
    {
        usual.is_usual = true;
    }
    bundles.sort_by_key(|bundle| bundle.is_usual);
    bundles
}

fn lines(machine: &NamedMealy, bundle: &Bundle<'_>, ending: &str) -> Lines {
    let answer = describe(&machine.alphabet, Some(&bundle.transition.answer));
    let answer = format!("{answer} {ending}");
    match bundle.is_usual {
        true => with_answer(vec![("other".into(), Tone::Faint)], answer.trim_end()),
        false => with_answer(
            names(machine, &bundle.inputs, bundle.tone),
            answer.trim_end(),
        ),
    }
}

fn names(machine: &NamedMealy, inputs: &[Label], tone: Tone) -> Lines {
    let piece = |(place, &input): (usize, &Label)| {
        let comma = if place + 1 < inputs.len() { "," } else { "" };
        (format!("{}{comma}", machine.alphabet.name(input)), tone)
    };
    wrap(inputs.iter().enumerate().map(piece), " ")
}

fn with_answer(mut lines: Lines, answer: &str) -> Lines {
    match lines.last_mut() {
        Some((line, _)) if line.len() + answer.chars().count() < LONGEST_LINE => {
            *line += &format!(" / {answer}")
        }
        Some(&mut (_, tone)) => lines.push((format!("\u{a0}\u{a0}/ {answer}"), tone)),
        None => {}
    }
    lines
}

/// The inputs that `state` lacks, where they are marked or "other" might be taken to cover them.
fn refusals(machine: &NamedMealy, state: State, marks: &Marks, bundles: &[Bundle<'_>]) -> Lines {
    let is_lacking = |&input: &Label| machine.transition(state, input).is_none();
    let lacking: Vec<_> = machine.inputs.iter().copied().filter(is_lacking).collect();
    let tone = lacking
        .iter()
        .filter_map(|&input| marks.get(&(state, input)).copied())
        .max();
    if tone.is_none() && bundles.iter().all(|bundle| !bundle.is_usual) {
        return Lines::new();
    }
    with_answer(
        names(machine, &lacking, tone.unwrap_or_default()),
        &describe(&machine.alphabet, None),
    )
}

/// Marks the transitions that `trace` takes, the last of them as broken.
pub(crate) fn marks_of(machine: &NamedMealy, trace: &[Event]) -> Marks {
    let mut marks = Marks::new();
    let mut state = State::FIRST;
    let mut last = None;
    for (place, event) in trace
        .iter()
        .enumerate()
        .filter(|(_, event)| event.label().is_input())
    {
        last = Some((state, event.label()));
        marks.insert((state, event.label()), Tone::OnPath);
        let answer = || trace[place + 1..].iter().map(|event| event.label());
        let fits = |transition: &&MealyTransition| {
            transition.input == event.label()
                && transition
                    .answer
                    .iter()
                    .copied()
                    .zip(answer())
                    .all(|(own, seen)| own == seen)
        };
        let Some(transition) = machine.row(state).iter().find(fits) else {
            break;
        };
        state = transition.target;
    }
    marks.extend(last.map(|last| (last, Tone::Broken)));
    marks
}
