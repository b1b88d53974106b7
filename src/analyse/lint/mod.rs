//! Faults of specifications that show without an implementation.

pub(crate) mod clash;

use std::collections::BTreeSet;
use std::time::Duration;

use crate::analyse::lint::clash::DeadEnd;
use crate::analyse::mistakes::mistakes;
use crate::check::limits::Limits;
use crate::check::options::Options;
use crate::check::parallel::in_parallel;
use crate::check::verdict::Verdict;
use crate::check::{check, liveness};
use crate::error::Result;
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::{Event, Label};
use crate::model::automaton::Automaton;
use crate::model::composite::rules_of;
use crate::model::determinizer::Determinizer;
use crate::model::mistake::Mistake;
use crate::model::names::StateNames;
use crate::model::open_alphabet::stand_ins::{Silence, opened};
use crate::model::tau::reduction::to_unreduced;
use crate::model::{Model, shared_alphabet};

/// Whether a rule follows from the others is a note, so it may take only this long per rule.
const TIME_PER_RULE: Duration = Duration::from_secs(2);
const CONFIGURATION_LENGTH: usize = 200;

/// What [`lint`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lint {
    /// A contradiction, if there is one.
    pub clash: Option<Clash>,
    /// False if time or memory ran out in the search for a clash.
    pub complete: bool,
    /// Things that are odd but harmless.
    pub notes: Vec<Note>,
    /// The rules, over the alphabet that the clash is spelled in.
    pub(crate) rules: Vec<Model>,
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

/// Something odd but harmless about the `rule` of this name in the file `spec`.
#[derive(Clone, Debug, serde::Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Note {
    /// No path leads to these `states`.
    #[non_exhaustive]
    UnreachableStates {
        spec: String,
        rule: String,
        states: Vec<String>,
    },
    /// These `labels` are declared but have no transition.
    #[non_exhaustive]
    UnusedLabels {
        spec: String,
        rule: String,
        labels: Vec<String>,
    },
    /// The rule follows from the others, or, alone, allows everything.
    #[non_exhaustive]
    Redundant { spec: String, rule: String },
    /// Whether it follows from the others was not settled in time.
    #[non_exhaustive]
    Undecided { spec: String, rule: String },
    /// After `trace` it and the others allow only outputs that no file names, and no silence.
    #[non_exhaustive]
    OnlyUnnamedOutputs {
        spec: String,
        rule: String,
        trace: Vec<String>,
    },
    /// It may not say what was meant; the `message` says why.
    #[non_exhaustive]
    Slip {
        spec: String,
        rule: String,
        message: String,
    },
}

/// Looks for a contradiction among `specifications`, and for parts of them that do nothing.
///
/// Without `delta` in the alphabet a system may always stay silent, so only a start in ⊥ clashes.
/// What it finds also holds for labels that no file names. Of `options`, the limits apply.
pub fn lint(specifications: &[Model], options: &Options) -> Result<Lint> {
    shared_alphabet(specifications)?;
    let limits = &options.limits();
    let named = rules_of(specifications);
    let rules = &to_unreduced(&opened(&named, Silence::AsInThisRun)?)?;
    let mut found = find_clash(rules, limits)?;
    // Unless some rule speaks of other labels, the named ones have just been searched.
    let may_differ = named.iter().any(Model::speaks_of_unnamed_labels);
    let notes = &mut found.notes;
    if found.complete && found.clash.is_none() && may_differ {
        let among_named = find_clash(&to_unreduced(&named)?, limits)?.clash;
        notes.extend(among_named.and_then(only_unnamed_outputs));
    }
    notes.extend(rules.iter().flat_map(unused_parts));
    notes.extend(named.iter().flat_map(|rule| mistake_notes(rule, limits)));
    let indices: Vec<_> = (0..rules.len()).collect();
    for note in in_parallel(&indices, |&index, _| redundancy(rules, index, limits)) {
        notes.extend(note?);
    }
    Ok(found)
}

/// What is known of a clash among `rules`, over their alphabet.
fn find_clash(rules: &[Model], limits: &Limits) -> Result<Lint> {
    let whole = Model::conjunction(rules)?;
    let mut determinizer = Determinizer::new(&whole.automaton);
    let (complete, clash) = match clash::find(&mut determinizer, limits)? {
        // A name without a stand-in might be allowed there, or lead to a clash.
        _ if whole.alphabet().lacks_stand_ins() => (false, None),
        DeadEnd::After(trace) => (
            true,
            Some(describe(rules, &whole, &mut determinizer, &trace)),
        ),
        DeadEnd::Nowhere => (true, None),
        DeadEnd::Unknown => (false, None),
    };
    Ok(Lint {
        clash,
        complete,
        notes: Vec::new(),
        rules: rules.to_vec(),
    })
}

fn only_unnamed_outputs(clash: Clash) -> Option<Note> {
    let Party { name, spec, .. } = clash.rules.into_iter().next()?;
    Some(Note::OnlyUnnamedOutputs {
        spec,
        rule: name,
        trace: clash.trace,
    })
}

fn mistake_notes(rule: &Model, limits: &Limits) -> Vec<Note> {
    let note = |Mistake(message)| Note::Slip {
        spec: rule.source().into(),
        rule: rule.name().into(),
        message,
    };
    let mistakes = mistakes(rule, &BTreeSet::new(), limits);
    mistakes.found.into_iter().map(note).collect()
}

/// The clash that `trace` leads to in `whole`, which is the conjunction of `rules`.
fn describe(
    rules: &[Model],
    whole: &Model,
    determinizer: &mut Determinizer,
    trace: &[Event],
) -> Clash {
    let alphabet = whole.alphabet();
    let core = clash::minimal_core(determinizer, trace);
    let starts_in_bottom = rules.iter().find(|rule| rule.automaton.initial.is_bottom());
    let party = |part: Configuration| {
        let origin = match determinizer.lattice.states_in(part).first() {
            Some(&state) => whole.origin(state),
            None => &starts_in_bottom.unwrap_or(whole).metadata,
        };
        let allowed = determinizer.allowed_outputs(part).into_iter();
        Party {
            name: origin.full_title(),
            spec: origin.source.clone(),
            configuration: whole.describe(&determinizer.lattice, part, CONFIGURATION_LENGTH),
            allowed: allowed.map(|output| alphabet.spell(output)).collect(),
        }
    };
    Clash {
        trace: trace.iter().map(|&event| alphabet.spell(event)).collect(),
        rules: core.into_iter().map(party).collect(),
    }
}

/// The notes on the states that no path leads to, and on the labels that have no transition.
fn unused_parts(model: &Model) -> Vec<Note> {
    let names = || (model.source().to_owned(), model.name().to_owned());
    let mut notes = Vec::new();

    let reachable = model.reachable_as_written();
    let is_unreachable =
        |&state: &State| !reachable.contains(state.index()) && !model.is_transient(state);
    let unreachable = model.automaton.states().filter(is_unreachable);
    let states: Vec<_> = unreachable
        .map(|state| model.names.get(state).into())
        .collect();
    if !states.is_empty() {
        let (spec, rule) = names();
        notes.push(Note::UnreachableStates { spec, rule, states });
    }

    // An input that a wildcard covers is declared so that a tester gives it.
    let watches = model.automaton.states().any(|state| model.watches(state));
    let is_used =
        |label: Label| Some(label) == model.alphabet().delta() || label.is_input() && watches;
    let unused = model.unused_labels.iter().filter(|&&label| !is_used(label));
    let labels: Vec<_> = unused.map(|&label| model.alphabet().spell(label)).collect();
    if !labels.is_empty() {
        let (spec, rule) = names();
        notes.push(Note::UnusedLabels { spec, rule, labels });
    }
    notes
}

fn redundancy(rules: &[Model], index: usize, limits: &Limits) -> Result<Option<Note>> {
    let (spec, rule) = (rules[index].source().into(), rules[index].name().into());
    Ok(match follows_from_others(rules, index, limits)? {
        Some(true) => Some(Note::Redundant { spec, rule }),
        Some(false) => None,
        None => Some(Note::Undecided { spec, rule }),
    })
}

/// Whether every run that the other rules allow obeys the one at `index`. None if that is not settled.
fn follows_from_others(rules: &[Model], index: usize, limits: &Limits) -> Result<Option<bool>> {
    let rule = &rules[index];
    if limits.exhausted().is_some() || rule.has_registers() {
        return Ok(None);
    }
    let others = rules[..index].iter().chain(&rules[index + 1..]);
    let automata = others.map(|model| &*model.automaton);
    let others = Automaton::join(rule.alphabet(), Operator::And, automata);
    let names = StateNames::Numbered(others.state_count());
    let others = Model::from_automaton(others, names, Default::default());
    let time_left = limits.time_left().unwrap_or(TIME_PER_RULE);
    let limits = &limits.with_time(time_left.min(TIME_PER_RULE));
    match check(&others, &[rule.finite_part()], &Options::within(limits))?.verdict {
        Verdict::Refines if !rule.alphabet().lacks_stand_ins() => {}
        Verdict::Violation(_) => return Ok(Some(false)),
        _ => return Ok(None),
    }
    for formula in rule.promises() {
        match liveness::search(&others.automaton, formula, limits) {
            Ok(None) => {}
            Ok(Some(_)) => return Ok(Some(false)),
            Err(_) => return Ok(None),
        }
    }
    Ok(Some(true))
}
