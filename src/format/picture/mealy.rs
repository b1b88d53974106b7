//! The drawing of a Mealy machine: its own states, with `input / outputs` on the edges.
//!
//! Most transitions of a learned machine stay where they are, or end the conversation. Those are
//! listed in their state's box, so that the arrows show only how the protocol goes on.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::format::picture::drawing::{Drawing, Item, Kind, Lines, strongest, wrap};
use crate::format::picture::svg::Tone;
use crate::lattice::State;
use crate::model::alphabet::{Event, Label};
use crate::model::mealy::MealyTransition;
use crate::model::named_mealy::{NamedMealy, describe};

/// The usual answer of a state is folded into "other" if it has at least this many inputs.
const FEWEST_FOLDED: usize = 3;
/// In characters: an answer shares the line of its inputs up to here.
const LONGEST_LINE: usize = 34;
/// Of a larger machine, only the marked states and their neighbours are drawn.
const MOST_STATES: usize = 48;
const NEIGHBOURHOOD: usize = 24;
const LEGEND: &str =
    "input / outputs.  In a box: ↻ stays there, → goes to a state that no arrow leads to.";

/// The transitions that a picture highlights, by state and input.
pub(crate) type Marks = HashMap<(State, Label), Tone>;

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
    let mut chosen: BTreeSet<_> = marked.iter().copied().take(MOST_STATES).collect();
    chosen.insert(State::FIRST);
    for transition in marked.iter().rev().flat_map(|&state| machine.row(state)) {
        if chosen.len() < NEIGHBOURHOOD {
            chosen.insert(transition.target);
        }
    }
    chosen.into_iter().collect()
}

pub(super) fn drawing(machine: &NamedMealy, states: &[State], marks: &Marks) -> Drawing {
    let is_dead = |state: State| machine.is_dead_end(state);
    let mut drawing = Drawing::default();
    for &state in states {
        let remark = if is_dead(state) { " (dead end)" } else { "" };
        let name = machine.names[state.index()].clone() + remark;
        let is_marked = |&input| marks.contains_key(&(state, input));
        let tone = Tone::on_path_if(machine.inputs.iter().any(is_marked));
        drawing.add_state(vec![(name, Tone::Plain)], tone);
    }
    add_start(&mut drawing, machine);

    for (source, &state) in states.iter().enumerate() {
        let mut arrows: BTreeMap<usize, Lines> = BTreeMap::new();
        let mut notes = Lines::new();
        let bundles = bundles(machine, state, marks);
        for bundle in &bundles {
            let target = bundle.transition.target;
            let lines = |ending: &str| lines(machine, bundle, ending);
            match states.binary_search(&target) {
                _ if target == state => notes.extend(lines("↻")),
                Ok(item) if !is_dead(target) => arrows.entry(item).or_default().extend(lines("")),
                _ => notes.extend(lines(&format!("→ {}", machine.names[target.index()]))),
            }
        }
        notes.extend(refusals(machine, state, marks, &bundles));

        drawing.items[source].notes = notes;
        for (target, lines) in arrows {
            let tone = strongest(&lines).max(Tone::Plain);
            let label = drawing.add_label(source, lines, target < source);
            drawing.link(label, target, tone);
        }
    }
    drawing.legend.push(LEGEND.into());
    let (drawn, all) = (states.len(), machine.state_count());
    if drawn < all {
        let note = format!("Only {drawn} of {all} states are drawn.");
        drawing.legend.push(note);
    }
    drawing
}

fn add_start(drawing: &mut Drawing, machine: &NamedMealy) {
    let mut start = drawing.add(Item::new(Kind::Start, Lines::new(), 0));
    if !machine.greeting.is_empty() {
        let greeting = format!("/ {}", machine.spell(&machine.greeting, ", "));
        start = drawing.add_label(start, vec![(greeting, Tone::Plain)], false);
    }
    drawing.link(start, 0, Tone::Plain);
}

/// The bundles of `state`, with the usual one last.
fn bundles<'a>(machine: &'a NamedMealy, state: State, marks: &Marks) -> Vec<Bundle<'a>> {
    let row = machine.row(state);
    let mut bundles: Vec<Bundle<'_>> = Vec::new();
    for transition in row {
        let mark = marks.get(&(state, transition.input));
        let tone = mark.copied().unwrap_or_default();
        let is_alike = |bundle: &&mut Bundle<'_>| {
            let own = bundle.transition;
            own.target == transition.target
                && own.answer == transition.answer
                && bundle.tone == tone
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
    let largest = foldable.max_by_key(|bundle| bundle.inputs.len());
    if let Some(usual) = largest.filter(|_| !has_choice) {
        usual.is_usual = true;
    }
    bundles.sort_by_key(|bundle| bundle.is_usual);
    bundles
}

fn lines(machine: &NamedMealy, bundle: &Bundle<'_>, ending: &str) -> Lines {
    let answer = describe(&machine.alphabet, Some(&bundle.transition.answer));
    let inputs = match bundle.is_usual {
        true => vec![("other".into(), Tone::Faint)],
        false => names(machine, &bundle.inputs, bundle.tone),
    };
    with_answer(inputs, format!("{answer} {ending}").trim_end())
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
    let mark = |&input| marks.get(&(state, input)).copied();
    let tone = lacking.iter().filter_map(mark).max();
    if tone.is_none() && bundles.iter().all(|bundle| !bundle.is_usual) {
        return Lines::new();
    }
    let inputs = names(machine, &lacking, tone.unwrap_or_default());
    with_answer(inputs, &describe(&machine.alphabet, None))
}

/// Marks the transitions that `trace` takes, the last of them as broken.
pub(crate) fn marks_of(machine: &NamedMealy, trace: &[Event]) -> Marks {
    let mut marks = Marks::default();
    let mut state = State::FIRST;
    let mut last = None;
    let labels: Vec<_> = trace.iter().map(|event| event.label()).collect();
    for (place, &input) in labels.iter().enumerate().filter(|(_, own)| own.is_input()) {
        last = Some((state, input));
        marks.insert((state, input), Tone::OnPath);
        let fits = |transition: &&MealyTransition| {
            let mut pairs = transition.answer.iter().zip(&labels[place + 1..]);
            transition.input == input && pairs.all(|(own, seen)| own == seen)
        };
        let Some(transition) = machine.row(state).iter().find(fits) else {
            break;
        };
        state = transition.target;
    }
    marks.extend(last.map(|last| (last, Tone::Broken)));
    marks
}
