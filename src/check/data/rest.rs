//! Where internal steps lead: whether they have come to rest in a state, and whether to an output.
//!
//! A state is at rest if every state that it reaches by internal steps can reach it back: it lies in
//! a bottom component. Both questions are worked out on demand, and their answers are kept.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;

use crate::check::data::implementation::{Halt, Implementation, Successors};
use crate::check::limits::Limits;
use crate::lattice::ascending;
use crate::model::alphabet::Label;
use crate::model::numbering::Interned;

/// The states between two looks at the limits.
const LIMIT_INTERVAL: usize = 4096;

/// The labels that the states of a bottom component can take or give, ascending.
pub(super) type Offers = Arc<[Label]>;

#[derive(Clone, Copy, Default)]
enum Motion {
    #[default]
    Unknown,
    /// It has this place among the states whose component is being looked for.
    Open(u32),
    Moving,
    /// With the number of what its component offers.
    AtRest(u32),
}

#[derive(Clone, Default)]
struct Known {
    motion: Motion,
    reaches_output: Option<bool>,
    /// The last search for an output that met it.
    met_by: u32,
}

/// The steps of one state.
struct Expanded {
    internal: Vec<usize>,
    visible: Vec<Label>,
    /// Whether an internal step is an error. The search reports that once it comes there.
    fails: bool,
}

pub(super) struct InternalGraph<'a, I: Implementation> {
    implementation: &'a I,
    limits: &'a Limits,
    delta: Option<Label>,
    scratch: I::Scratch,
    found: Successors,
    words: Vec<u64>,
    numbers: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
    known: Vec<Known>,
    offers: Interned<Offers>,
    expansions: usize,
    searches: u32,
}

impl<'a, I: Implementation> InternalGraph<'a, I> {
    pub(super) fn new(implementation: &'a I, delta: Option<Label>, limits: &'a Limits) -> Self {
        Self {
            implementation,
            limits,
            delta,
            scratch: I::Scratch::default(),
            found: Successors::default(),
            words: Vec::new(),
            numbers: HashTable::new(),
            hasher: foldhash::fast::RandomState::default(),
            known: Vec::new(),
            offers: Interned::default(),
            expansions: 0,
            searches: 0,
        }
    }

    /// What the component of `state` offers, if it is at rest.
    pub(super) fn offers_at_rest(&mut self, state: &[u64]) -> Result<Option<Offers>, Halt> {
        let root = self.number(state);
        if matches!(self.known[root].motion, Motion::Unknown) {
            self.classify(root)?;
        }
        Ok(match self.known[root].motion {
            Motion::AtRest(number) => Some(self.offers[number as usize].clone()),
            _ => None,
        })
    }

    /// Finds out whether `root` is at rest, and with it the states on the way to a bottom component.
    ///
    /// This is the path-based search for components, up to the first that is complete. That is a
    /// bottom one, and all other states met lie above it.
    fn classify(&mut self, root: usize) -> Result<(), Halt> {
        let mut open: Vec<(usize, Vec<Label>)> = Vec::new();
        let outcome = self.find_bottom(root, &mut open);
        let bottom = open.split_off(outcome.clone().ok().flatten().unwrap_or(open.len()));
        let offers: Offers =
            ascending(bottom.iter().flat_map(|(_, labels)| labels).copied()).into();
        let number = self.offers.insert_full(offers).0 as u32;
        for (member, _) in bottom {
            self.known[member].motion = Motion::AtRest(number);
        }
        for (above, _) in open {
            self.known[above].motion = if outcome.is_ok() {
                Motion::Moving
            } else {
                Motion::Unknown
            };
        }
        outcome.map(drop)
    }

    /// Adds states to `open`, each with its labels. Gives the place from which they are a new bottom component.
    fn find_bottom(
        &mut self,
        root: usize,
        open: &mut Vec<(usize, Vec<Label>)>,
    ) -> Result<Option<usize>, Halt> {
        let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
        let mut boundaries = Vec::new();
        let mut next = root;
        loop {
            match self.known[next].motion {
                Motion::Moving | Motion::AtRest(_) => return Ok(None),
                Motion::Open(place) => {
                    while boundaries
                        .pop_if(|boundary| *boundary > place as usize)
                        .is_some()
                    {}
                }
                Motion::Unknown => {
                    let expanded = self.expand(next)?;
                    self.known[next].motion = Motion::Open(open.len() as u32);
                    boundaries.push(open.len());
                    path.push((open.len(), expanded.internal));
                    open.push((next, expanded.visible));
                    if expanded.fails {
                        return Ok(None);
                    }
                }
            }
            next = loop {
                let Some((place, untried)) = path.last_mut() else {
                    return Ok(None);
                };
                match untried.pop() {
                    Some(next) => break next,
                    None if boundaries.last() == Some(place) => return Ok(Some(*place)),
                    None => _ = path.pop(),
                }
            };
        }
    }

    /// Whether internal steps can lead `state` to an output.
    pub(super) fn reaches_output(&mut self, state: &[u64]) -> Result<bool, Halt> {
        let root = self.number(state);
        if let Some(known) = self.known[root].reaches_output {
            return Ok(known);
        }
        self.searches += 1;
        let mut path = vec![(None, vec![root])];
        let mut met = Vec::new();
        while let Some((_, untried)) = path.last_mut() {
            let Some(next) = untried.pop() else {
                path.pop();
                continue;
            };
            let known = &mut self.known[next];
            let is_new = known.reaches_output.is_none()
                && std::mem::replace(&mut known.met_by, self.searches) != self.searches;
            let mut is_found = known.reaches_output == Some(true);
            if is_new {
                let expanded = self.expand(next)?;
                is_found = expanded.visible.iter().any(|&own| self.is_output(own));
                met.push(next);
                path.push((Some(next), expanded.internal));
            }
            if is_found {
                path.into_iter()
                    .filter_map(|(own, _)| own)
                    .for_each(|own| self.known[own].reaches_output = Some(true));
                return Ok(true);
            }
        }
        met.into_iter()
            .for_each(|own| self.known[own].reaches_output = Some(false));
        Ok(false)
    }

    /// Silence is none.
    #[inline]
    pub(super) fn is_output(&self, label: Label) -> bool {
        !label.is_input() && Some(label) != self.delta
    }

    fn expand(&mut self, state: usize) -> Result<Expanded, Halt> {
        self.expansions += 1;
        if self.expansions.is_multiple_of(LIMIT_INTERVAL)
            && let Some(resource) = self.limits.exhausted()
        {
            return Err(Halt::Exhausted(resource));
        }
        let width = self.implementation.width();
        let mut found = std::mem::take(&mut self.found);
        found.truncate(0, width);
        self.implementation.successors(
            &self.words[state * width..][..width],
            &mut self.scratch,
            &mut found,
        )?;
        let internal = (0..found.labels.len()).filter(|&step| found.labels[step].is_none());
        let expanded = Expanded {
            internal: internal
                .map(|step| self.number(found.target(step, width)))
                .collect(),
            visible: found.labels_from(0).flatten().collect(),
            fails: found.failures.iter().any(|(label, _)| label.is_none()),
        };
        self.found = found;
        Ok(expanded)
    }

    fn number(&mut self, state: &[u64]) -> usize {
        let stored = |&number: &u32| &self.words[number as usize * state.len()..][..state.len()];
        let hash = self.hasher.hash_one(state);
        if let Some(&number) = self
            .numbers
            .find(hash, |number| stored(number).iter().eq(state))
        {
            return number as usize;
        }
        self.numbers
            .insert_unique(hash, self.known.len() as u32, |number| {
                self.hasher.hash_one(stored(number))
            });
        self.words.extend_from_slice(state);
        self.known.push(Known::default());
        self.known.len() - 1
    }
}
