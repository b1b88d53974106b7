//! Faults of specifications that show without an implementation.

use std::sync::Arc;
use std::time::Duration;

use crate::check::meter::Limits;
use crate::check::options::{Options, Verdict};
use crate::check::parallel::in_parallel;
use crate::check::problem::{Conclusion, Problem};
use crate::check::{check, strategy};
use crate::error::Result;
use crate::lattice::{Configuration, Operator};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::{Automaton, Transition};
use crate::model::construct::Numbering;
use crate::model::explorer::Explorer;
use crate::model::names::StateNames;

/// Past this many configurations, the search for a clash is left to the engines.
const CONFIGURATIONS_LISTED: usize = 20_000;
/// Whether a rule follows from the others is a note, so it may take only this long per rule.
const TIME_PER_RULE: Duration = Duration::from_secs(2);

/// What [`lint`] found.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Lint {
    /// A contradiction, if there is one.
    pub clash: Option<Clash>,
    /// False if time or memory ran out in the search for a clash.
    pub complete: bool,
    /// Things that are odd but harmless.
    pub notes: Vec<Note>,
}

/// A point at which the rules allow no output and no silence, so no system can obey them.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Clash {
    /// A shortest trace that leads there.
    pub trace: Vec<String>,
    /// Rules that clash there, none of which can be left out.
    pub rules: Vec<Party>,
}

/// One rule's side of a [`Clash`].
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Party {
    /// The rule's name.
    pub name: String,
    /// Its file.
    pub spec: String,
    /// Where it is after the trace.
    pub configuration: String,
    /// The outputs that it allows there.
    pub allowed: Vec<String>,
}

/// Something odd but harmless about the file `spec`.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Note {
    /// No path leads to these `states`.
    #[non_exhaustive]
    UnreachableStates { spec: String, states: Vec<String> },
    /// These `labels` are declared but have no transition.
    #[non_exhaustive]
    UnusedLabels { spec: String, labels: Vec<String> },
    /// The rule follows from the others, or, alone, allows everything.
    #[non_exhaustive]
    Redundant { spec: String },
    /// Whether it follows from the others was not settled in time.
    #[non_exhaustive]
    Undecided { spec: String },
}

/// Looks for a contradiction among `specifications`, and for parts of them that do nothing.
///
/// Without `delta` in the alphabet a system may always stay silent, so only a start in ⊥ clashes.
/// Of `options`, the limits apply.
pub fn lint(specifications: &[Model], options: &Options) -> Result<Lint> {
    let whole = Model::conjunction(specifications)?;
    let limits = Limits::new(options.timeout, options.max_memory);
    let mut explorer = Explorer::new(&whole.automaton);
    let found = match whole.alphabet().delta() {
        _ if explorer.initial.is_bottom() => Some(Some(Vec::new())),
        None => Some(None),
        Some(_) => match stuck_by_listing(&mut explorer, CONFIGURATIONS_LISTED, limits) {
            None => stuck_by_refinement(&whole.automaton, limits)?,
            found => found,
        },
    };
    let mut notes: Vec<_> = specifications.iter().flat_map(dead_parts).collect();
    let indices: Vec<_> = (0..specifications.len()).collect();
    for note in in_parallel(&indices, |&index, _| redundancy(specifications, index, limits)) {
        notes.extend(note?);
    }
    Ok(Lint {
        complete: found.is_some(),
        clash: found.flatten().map(|trace| clash(specifications, &whole, &mut explorer, &trace)),
        notes,
    })
}

/// A shortest trace after which no output is allowed, if any; `None` if the search gives up.
fn stuck_by_listing(explorer: &mut Explorer<'_>, most: usize, limits: Limits) -> Option<Option<Vec<Event>>> {
    let alphabet = explorer.automaton.alphabet.clone();
    let is_stuck = |explorer: &Explorer<'_>, now| {
        alphabet.of(Direction::Output).iter().all(|&output| !explorer.allows(now, output))
    };
    if is_stuck(explorer, explorer.initial) {
        return Some(Some(Vec::new()));
    }
    let mut found = Numbering::new(most);
    found.state(explorer.initial).ok()?;
    let mut origins: Vec<Option<(usize, Label)>> = vec![None];
    let mut index = 0;
    while let Some(&from) = found.get(index) {
        for &label in alphabet.labels() {
            let next = explorer.after_once(from, label);
            if !next.is_constant() && found.state(next).ok()?.index() == origins.len() {
                origins.push(Some((index, label)));
                if is_stuck(explorer, next) {
                    let mut trace: Vec<_> = std::iter::successors(Some((index, label)), |&(before, _)| origins[before])
                        .map(|(_, label)| label.into())
                        .collect();
                    trace.reverse();
                    return Some(Some(trace));
                }
            }
        }
        index += 1;
        if limits.out_of_time() {
            return None;
        }
    }
    Some(None)
}

/// The same, as a refinement. A new output, the probe, is always possible on the left. The right
/// has a copy of the rules for each output, and allows the probe where some copy allows its output.
fn stuck_by_refinement(rules: &Automaton, limits: Limits) -> Result<Option<Option<Vec<Event>>>> {
    let mut alphabet = (*rules.alphabet).clone();
    // No file can name a label with the empty name.
    let probe = alphabet.add(Direction::Output, "");
    let alphabet = Arc::new(alphabet);
    let probed = |output: Option<Label>| {
        let mut copy = Automaton::new(alphabet.clone(), rules.lattice.clone(), rules.initial);
        for state in rules.states() {
            let target = Configuration::constant(output.is_none_or(|output| !rules.target(state, output).is_bottom()));
            copy.push_state(
                rules.wildcards(state),
                rules.row(state).iter().copied().chain([Transition { label: probe, target }]),
            );
        }
        copy
    };
    let copies: Vec<_> = rules.alphabet.of(Direction::Output).iter().map(|&output| probed(Some(output))).collect();
    let options = Options::default();
    let problem =
        Problem::new(Arc::new(probed(None)), Arc::new(Automaton::join(&alphabet, Operator::Or, &copies)), &options);
    Ok(strategy::solve(problem, &options, limits)?.1.ok().map(|conclusion| match conclusion {
        Conclusion::Violation(mut trace) => trace.pop().map(|_| trace),
        _ => None,
    }))
}

fn clash(specifications: &[Model], whole: &Model, explorer: &mut Explorer<'_>, trace: &[Event]) -> Clash {
    let alphabet = whole.alphabet();
    let stuck = trace.iter().fold(explorer.initial, |now, &event| explorer.after(now, event));
    let mut needed = explorer.lattice.operands(Operator::And, &stuck).to_vec();
    for index in (0..needed.len()).rev() {
        let others: Vec<_> = [&needed[..index], &needed[index + 1..]].concat();
        if alphabet
            .of(Direction::Output)
            .iter()
            .all(|&output| others.iter().any(|&part| !explorer.allows(part, output)))
        {
            needed = others;
        }
    }
    let party = |part: Configuration| {
        let starts_in_bottom = specifications.iter().find(|model| model.automaton.initial.is_bottom());
        let origin = explorer.lattice.states_in(part).first().map(|&state| whole.origin(state));
        let origin = origin.unwrap_or(&starts_in_bottom.unwrap_or(whole).heading);
        Party {
            name: origin.title().into(),
            spec: origin.source.clone(),
            configuration: whole.names.spell(&explorer.lattice, part, 200),
            allowed: explorer.allowed_outputs(part).into_iter().map(|output| alphabet.spell(output)).collect(),
        }
    };
    Clash {
        trace: trace.iter().map(|&event| alphabet.spell(event)).collect(),
        rules: needed.into_iter().map(party).collect(),
    }
}

fn dead_parts(model: &Model) -> Vec<Note> {
    let spec = || model.source().to_owned();
    let reachable = model.reachable_as_written();
    let unreachable =
        model.automaton.states().filter(|&state| !reachable.contains(state.index()) && !model.is_transient(state));
    let states: Vec<String> = unreachable.map(|state| model.names.get(state).into()).collect();
    let unused = model.unused_labels.iter().filter(|&&label| Some(label) != model.alphabet().delta());
    let labels: Vec<_> = unused.map(|&label| model.alphabet().spell(label)).collect();
    let states = (!states.is_empty()).then(|| Note::UnreachableStates { spec: spec(), states });
    states.into_iter().chain((!labels.is_empty()).then(|| Note::UnusedLabels { spec: spec(), labels })).collect()
}

fn redundancy(specifications: &[Model], index: usize, limits: Limits) -> Result<Option<Note>> {
    let rule = &specifications[index];
    let others =
        specifications.iter().enumerate().filter(|&(other, _)| other != index).map(|(_, model)| &*model.automaton);
    let others = Automaton::join(rule.alphabet(), Operator::And, others);
    let names = StateNames::Numbered(others.state_count());
    let left = limits.deadline.map_or(TIME_PER_RULE, |end| end.saturating_duration_since(std::time::Instant::now()));
    let options =
        Options { timeout: Some(left.min(TIME_PER_RULE)), max_memory: limits.max_memory, ..Options::default() };
    Ok(match check(&Model::made(others, names, Default::default()), std::slice::from_ref(rule), &options)?.verdict {
        Verdict::Refines => Some(Note::Redundant { spec: rule.source().into() }),
        Verdict::Violation(_) => None,
        _ => Some(Note::Undecided { spec: rule.source().into() }),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::builder::ModelBuilder;
    use crate::format::loader::Loader;

    #[test]
    fn both_searches_find_clashes_of_one_length() {
        let (mut clashes, mut deep) = (0, 0);
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut rule = ModelBuilder::new("rule", "s0 & s1");
            for state in ["s0", "s1", "s2", "s3", "s4"] {
                rule = rule.state(state);
                for key in ["a?", "x!", "y!", "z!"] {
                    let target =
                        format!("s{} {} s{}", random.u8(..5), if random.bool() { '&' } else { '|' }, random.u8(..5));
                    rule = if random.u8(..4) > 0 { rule.transition(state, key, &target) } else { rule };
                }
            }
            let model = Loader::new().quiescence(true).model(rule).load().unwrap().models.remove(0);
            let limits = Limits::new(None, None);
            let listed = stuck_by_listing(&mut Explorer::new(&model.automaton), usize::MAX, limits)
                .unwrap()
                .map(|trace| trace.len());
            assert_eq!(
                stuck_by_refinement(&model.automaton, limits).unwrap().unwrap().map(|trace| trace.len()),
                listed,
                "seed {seed}"
            );
            clashes += usize::from(listed.is_some());
            deep += usize::from(listed > Some(1));
        }
        assert!(deep > 10 && clashes < 290, "{clashes} clashes, {deep} deep");
    }
}
