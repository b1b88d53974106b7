//! Traces, their replay and blame; singular specifications, testers and suites.

pub(crate) mod after;
pub(crate) mod coverage;
pub(crate) mod explanation;
pub(crate) mod replay;
pub(crate) mod singular;
pub(crate) mod suite;
pub(crate) mod tester;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::alphabet::{Alphabet, Event};
use crate::model::automaton::Automaton;
use crate::model::formula::Formula;
use crate::model::metadata::Metadata;
use crate::model::on_the_fly::Explicit;
use crate::model::run::Run;
use crate::model::{Model, shared_alphabet};
use crate::witness::explanation::Explanation;
use crate::witness::singular::TestMaker;

/// An input-failure trace of an implementation that a specification does not have.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub(crate) events: Vec<Event>,
    /// The specifications that it breaks, each with its place among those checked. Never empty.
    pub(crate) broken: Vec<(usize, Model)>,
    /// The events from here on repeat for ever.
    loop_start: Option<usize>,
    /// Whether it comes from a system that takes turns; its test then says so to the tester.
    turn_based: bool,
    /// Whether no finite counterexample is shorter.
    pub(crate) is_shortest: bool,
    /// Every step, if the implementation has data.
    pub(crate) run: Option<Arc<Run>>,
    /// The implementation, if it was loaded anew with these rules.
    pub(crate) subject: Option<Box<Model>>,
}

impl Counterexample {
    /// Replays `events` on the models as they were read, with no engine involved. `left` is
    /// `implementation.as_implementation()`.
    pub(crate) fn confirm(
        implementation: &Model,
        left: &Automaton,
        specifications: &[Model],
        events: Vec<Event>,
    ) -> Result<Self> {
        if !replay::has_trace(&mut Explicit::new(left), &events) {
            let trace = implementation.alphabet().spell_trace(&events);
            return Err(Error::Internal(format!(
                "`{trace}` was found, but the implementation lacks it"
            )));
        }
        Self::of_run(specifications, events, implementation.turn_based)
    }

    /// Finds the `specifications` that lack the trace `events`.
    pub(crate) fn of_run(
        specifications: &[Model],
        events: Vec<Event>,
        turn_based: bool,
    ) -> Result<Self> {
        let broken = those_broken(specifications, |rule| replay::breaks(rule, &events));
        if broken.is_empty() {
            let trace = shared_alphabet(specifications)?.spell_trace(&events);
            return Err(Error::Internal(format!(
                "`{trace}` was found, but no specification forbids it"
            )));
        }
        Ok(Self {
            events,
            broken,
            loop_start: None,
            turn_based,
            is_shortest: true,
            run: None,
            subject: None,
        })
    }

    /// Follows the loop on `left`, and evaluates the formulas on it, with no search involved. A loop
    /// that `is_waiting` in silence for an input breaks only the formulas that see silence.
    pub(crate) fn confirm_endless(
        left: &Arc<Automaton>,
        specifications: &[Model],
        events: Vec<Event>,
        loop_start: usize,
        is_waiting: bool,
    ) -> Result<Self> {
        let is_broken = |model: &Model| {
            let takes_it_for_a_run =
                |leaf: &&Model| !is_waiting || leaf.formula().is_some_and(Formula::sees_silence);
            let mut leaves = model.leaves().into_iter().filter(takes_it_for_a_run);
            leaves.any(|leaf| replay::broken_leaf(leaf, &events, Some(loop_start)).is_some())
        };
        let broken = those_broken(specifications, is_broken);
        if broken.is_empty() || !replay::has_endless_trace(left, &events, loop_start) {
            let trace = left.alphabet.spell_trace(&events);
            return Err(Error::Internal(format!(
                "`{trace}` was found with a loop from {loop_start}, but it is no counterexample"
            )));
        }
        Ok(Self {
            events,
            broken,
            loop_start: Some(loop_start),
            turn_based: false,
            is_shortest: false,
            run: None,
            subject: None,
        })
    }

    /// For an endless counterexample: the place in [`Self::trace`] from which it repeats for ever.
    pub fn loop_start(&self) -> Option<usize> {
        self.loop_start
    }

    /// Writes the same endless trace with `length` labels, of which those from `loop_start` on repeat.
    pub(crate) fn unroll(&mut self, loop_start: usize, length: usize) {
        let Some(start) = self.loop_start else { return };
        let (prefix, repeated) = self.events.split_at(start);
        let endless = prefix.iter().chain(repeated.iter().cycle());
        self.events = endless.take(length).copied().collect();
        self.loop_start = Some(loop_start);
    }

    /// Whether it is finite, and known to be a shortest one.
    pub fn is_shortest(&self) -> bool {
        self.is_shortest
    }

    /// How it breaks `rule`, where that was held against `implementation`.
    pub(crate) fn explain(&self, implementation: Option<&Model>, rule: &Model) -> Explanation {
        let subject = self
            .subject
            .as_deref()
            .or(implementation)
            .filter(|_| self.run.is_none());
        Explanation {
            run: self.run.clone(),
            ..Explanation::new(subject, rule, &self.events, self.loop_start)
        }
    }

    /// Whether it is endless, and its loop is only silence.
    pub(crate) fn ends_in_silence(&self) -> bool {
        let delta = self.alphabet().delta();
        let is_silence = |event: &Event| Some(event.label()) == delta;
        self.loop_start
            .is_some_and(|start| self.events[start..].iter().all(is_silence))
    }

    /// The labels, spelled `?a` (input), `!x` (output) and `~a` (input refused).
    pub fn trace(&self) -> Vec<String> {
        let spell = |&event: &Event| self.alphabet().spell(event);
        self.events.iter().map(spell).collect()
    }

    fn alphabet(&self) -> &Alphabet {
        let (_, rule) = &self.broken[0];
        rule.alphabet()
    }

    /// The places, among the specifications checked, of all that this trace breaks.
    pub fn violated(&self) -> Vec<usize> {
        self.broken.iter().map(|&(index, _)| index).collect()
    }

    /// A test for this fault: a singular specification that the broken specifications refine and
    /// the implementation does not. An endless counterexample gives none.
    pub fn singular(&self) -> Result<Model> {
        if self.loop_start.is_some() {
            return Err(Error::Unrepresentable(
                "an endless counterexample gives no test".into(),
            ));
        }
        let broken: Vec<_> = self.broken.iter().map(|(_, model)| model.clone()).collect();
        let specification = Model::conjunction(&broken)?;
        let trace = self.alphabet().spell_trace(&self.events);
        let description = specification.description();
        let metadata = Metadata {
            name: Some(format!("test for {}", specification.name())),
            description: Some(
                description.map_or_else(|| format!("Follows {trace}"), str::to_owned),
            ),
            ..Metadata::default()
        };
        Ok(TestMaker::new(&specification)?.test(&self.events, metadata, self.turn_based))
    }
}

/// The `rules` that are broken, each with its place.
fn those_broken(rules: &[Model], is_broken: impl Fn(&Model) -> bool) -> Vec<(usize, Model)> {
    let broken = rules.iter().enumerate().filter(|(_, rule)| is_broken(rule));
    broken.map(|(place, rule)| (place, rule.clone())).collect()
}
