//! The rules that a system is tested against: which still stand, and how much of each is covered.

use std::sync::Arc;

use bit_set::BitSet;
use foldhash::HashSet;

use crate::error::Result;
use crate::lattice::{Configuration, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::model::determinizer::Determinizer;
use crate::model::names::composed;
use crate::run::system::{Gone, Message};
use crate::run::wire;
use crate::witness::coverage::Coverage;

/// The most names outside the alphabet that a system may say.
const MOST_FOREIGN_NAMES: usize = 1000;

pub(crate) struct Rules {
    /// As they were loaded; only these can be widened.
    originals: Vec<Model>,
    pub(crate) rules: Vec<Model>,
    /// Their conjunction.
    pub(crate) whole: Model,
    /// Where each rule's states start among those of `whole`.
    offsets: Vec<usize>,
    /// The models' alphabet, followed by the other names that the system has said.
    pub(crate) alphabet: Alphabet,
    /// How many labels the models had.
    pub(crate) known_labels: usize,
    pub(crate) delta: Event,
    pub(crate) determinizer: Determinizer,
    /// Of the rules that still stand.
    pub(crate) initial: Configuration,
    pub(crate) coverage: Coverage,
    pub(crate) broken: BitSet,
    /// The rules that could have been broken by now.
    pub(crate) tested: BitSet,
    exercised: HashSet<(Configuration, Option<Label>)>,
}

impl Rules {
    pub(crate) fn new(rules: Vec<Model>) -> Result<Self> {
        let whole = Model::conjunction(&rules)?;
        let alphabet = (**whole.alphabet()).clone();
        let delta = alphabet.ensure_silence()?;
        let offset = |next: &mut usize, rule: &Model| {
            let after = *next + rule.automaton.state_count();
            Some(std::mem::replace(next, after))
        };
        let determinizer = Determinizer::new(&whole.automaton);
        Ok(Self {
            offsets: rules.iter().scan(0, offset).collect(),
            known_labels: alphabet.labels().len(),
            delta: delta.into(),
            initial: determinizer.initial,
            coverage: Coverage::new(&whole),
            broken: BitSet::new(),
            tested: BitSet::new(),
            exercised: HashSet::default(),
            originals: rules.clone(),
            rules,
            whole,
            alphabet,
            determinizer,
        })
    }

    /// The event that `message` is, and whether its name has just joined the alphabet.
    pub(crate) fn event_of(&mut self, message: &Message) -> Result<(Event, bool), Gone> {
        let name = wire::name(message);
        let name = composed(&name);
        if let Some(output) = self.alphabet.find(Direction::Output, &name) {
            return Ok((output.into(), false));
        }
        if matches!(message, Message::Refusal(_)) {
            let refusal = self.alphabet.find_event(&name);
            return Ok((refusal.ok_or_else(|| Gone::misplaced(&name))?, false));
        }
        if self.alphabet.labels().len() >= self.known_labels + MOST_FOREIGN_NAMES {
            return Err(Gone::new(format!(
                "the system said more than {MOST_FOREIGN_NAMES} names outside the alphabet, lastly `{name}`"
            )));
        }
        Ok((self.alphabet.add(Direction::Output, &name).into(), true))
    }

    /// Whether a new name may mean something else to the rules than their wildcards do.
    pub(crate) fn has_patterns(&self) -> bool {
        self.originals.iter().any(Model::has_patterns)
    }

    /// The rules over all names so far.
    pub(crate) fn widened_rules(&self) -> Result<Vec<Model>> {
        if self.alphabet.labels().len() == self.whole.alphabet().labels().len() {
            return Ok(self.rules.clone());
        }
        let wider = Arc::new(self.alphabet.clone());
        let widened = self.originals.iter().map(|rule| rule.over(&wider));
        widened.collect()
    }

    /// Lets patterns range over all names so far. Earlier configurations lose their meaning.
    pub(crate) fn widen(&mut self) -> Result<()> {
        let old = std::mem::replace(self, Self::new(self.widened_rules()?)?);
        for state in old.whole.automaton.states() {
            let Some(same) = self.whole.names.find(&old.whole.names.get(state)) else {
                continue;
            };
            old.coverage
                .covered_labels(state)
                .for_each(|label| self.coverage.cover(same, label));
        }
        self.originals = old.originals;
        (self.known_labels, self.tested) = (old.known_labels, old.tested);
        self.set_aside(old.broken.iter());
        Ok(())
    }

    /// Goes on without the rules at these places.
    pub(crate) fn set_aside(&mut self, places: impl IntoIterator<Item = usize>) {
        self.broken.extend(places);
        let lattice = &mut self.determinizer.lattice;
        let mut initials = Vec::new();
        for place in (0..self.rules.len()).filter(|&place| !self.broken.contains(place)) {
            let rule = &self.rules[place];
            let image = |state: State| state.shifted(self.offsets[place]).into();
            initials.push(lattice.copy(&rule.automaton.lattice, rule.automaton.initial, &image));
        }
        self.initial = lattice.join(Operator::And, initials);
    }

    /// Whether `trace` breaks a rule that still stands.
    pub(crate) fn forbids(&mut self, trace: &[Event]) -> bool {
        let after = |now, &event| self.determinizer.after(now, event);
        trace.iter().fold(self.initial, after).is_bottom()
    }

    pub(crate) fn after_quiescence(&mut self, now: Configuration) -> Configuration {
        self.determinizer.after(now, self.delta)
    }

    /// Records that outputs were watched for in `now`, and that `input` was then given.
    pub(crate) fn exercise(&mut self, now: Configuration, input: Option<Label>) {
        if !self.exercised.insert((now, input)) {
            return;
        }
        self.coverage.exercise(&self.determinizer, now, input);
        for state in self.determinizer.lattice.states_in(now) {
            let starts_before = |&offset: &usize| offset <= state.index();
            let place = self.offsets.partition_point(starts_before) - 1;
            let own = State::new(state.index() - self.offsets[place]);
            if !self.tested.contains(place) && could_fail(&self.rules[place], own, input) {
                self.tested.insert(place);
            }
        }
    }
}

/// Whether `rule` could be broken in `state`, by an output or by the refusal of `input`.
fn could_fail(rule: &Model, state: State, input: Option<Label>) -> bool {
    let is_required = input.is_some_and(|input| !rule.automaton.target(state, input).is_top());
    let forbids_new_names = rule.automaton.wildcards(state).output.is_bottom();
    forbids_new_names
        || rule.constrains_outputs(state)
        || is_required && (!rule.watches(state) || rule.only_watches())
}
