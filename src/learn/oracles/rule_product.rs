//! The product of the hypothesis and one rule: where a fault could hide, and where it would show.
//!
//! A state of the system may differ from its twin only in what the rule remembers.

use std::collections::VecDeque;

use ahash::AHashMap;

use crate::lattice::{Configuration, State};
use crate::learn::alphabet::{Input, MealyAlphabet};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::rules::monitor::Monitor;
use crate::model::alphabet::Direction;
use crate::model::constructions::Numbering;

/// A product is cut off at this many places.
const MOST_PLACES: usize = 20_000;

/// A place of one [`RuleProduct`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ProductState(pub(super) usize);

pub(crate) struct RuleProduct {
    input_count: usize,
    /// By place.
    pub(crate) states: Vec<State>,
    arrivals: Vec<Option<(ProductState, Input)>>,
    /// By place, then by input; none where the rule has no more to say.
    next: Vec<Option<ProductState>>,
    /// By place: the inputs to which some answer would break the rule.
    exposed: Vec<Vec<Input>>,
    /// By place: how far it is to one that has such inputs.
    distances: Vec<usize>,
}

impl RuleProduct {
    /// None if the rule cannot be broken anywhere near the hypothesis.
    pub(crate) fn new(
        hypothesis: &Hypothesis,
        monitor: &mut Monitor,
        dictionary: &MealyAlphabet,
    ) -> Option<Self> {
        let start = monitor.after(
            monitor.determinizer.initial,
            None,
            hypothesis.greeting,
            dictionary,
        );
        let mut pairs = Numbering::new(MOST_PLACES);
        pairs
            .state((State::FIRST, start))
            .ok()
            .filter(|_| !start.is_constant())?;
        let mut map = Self {
            input_count: hypothesis.inputs.len(),
            states: Vec::new(),
            arrivals: vec![None],
            next: Vec::new(),
            exposed: Vec::new(),
            distances: Vec::new(),
        };
        let mut exposure = AHashMap::new();
        while let Some(&(state, now)) = pairs.get(map.states.len()) {
            let place = ProductState(map.states.len());
            for input in hypothesis.inputs() {
                let Transition { answer, target, .. } = hypothesis.step(state, input);
                let after = monitor.after(now, Some(input), answer, dictionary);
                let next = (!after.is_constant())
                    .then(|| pairs.state((target, after)).ok())
                    .flatten();
                if next.is_some_and(|next| next.index() == map.arrivals.len()) {
                    map.arrivals.push(Some((place, input)));
                }
                map.next.push(next.map(|next| ProductState(next.index())));
            }
            let exposed = exposure
                .entry(now)
                .or_insert_with(|| exposed_inputs(monitor, now, dictionary));
            map.exposed.push(exposed.clone());
            map.states.push(state);
        }
        map.measure();
        Some(map).filter(|map| map.distances[0] < usize::MAX)
    }

    pub(crate) fn next(&self, place: ProductState, input: Input) -> Option<ProductState> {
        self.next[place.0 * self.input_count + input.index()]
    }

    pub(crate) fn distance(&self, place: ProductState) -> usize {
        self.distances[place.0]
    }

    /// Whether some answer to `input` in `state` could break the rule.
    pub(crate) fn exposes(&self, state: State, input: Input) -> bool {
        let mut places = self.states.iter().zip(&self.exposed);
        places.any(|(&own, inputs)| own == state && inputs.contains(&input))
    }

    pub(crate) fn access(&self, place: ProductState) -> Vec<Input> {
        let arrivals = std::iter::successors(self.arrivals[place.0], |(before, _)| {
            self.arrivals[before.0]
        });
        let mut inputs: Vec<_> = arrivals.map(|(_, input)| input).collect();
        inputs.reverse();
        inputs
    }

    /// The inputs that would complete a fault at `place`, or else come nearer to one.
    pub(crate) fn towards_fault(&self, place: ProductState) -> Vec<Input> {
        let is_nearer = |&input: &Input| {
            self.next(place, input)
                .is_some_and(|next| self.distance(next) < self.distance(place))
        };
        if self.distance(place) == 0 {
            self.exposed[place.0].clone()
        } else {
            Input::all(self.input_count).filter(is_nearer).collect()
        }
    }

    fn measure(&mut self) {
        let mut before = vec![Vec::new(); self.states.len()];
        for (edge, next) in self.next.iter().enumerate() {
            next.iter()
                .for_each(|next| before[next.0].push(edge / self.input_count));
        }
        self.distances = vec![usize::MAX; self.states.len()];
        let exposed = (0..self.states.len()).filter(|&place| !self.exposed[place].is_empty());
        let mut pending: VecDeque<_> = exposed.map(|place| (place, 0)).collect();
        while let Some((place, distance)) = pending.pop_front() {
            if self.distances[place] == usize::MAX {
                self.distances[place] = distance;
                pending.extend(before[place].iter().map(|&earlier| (earlier, distance + 1)));
            }
        }
    }
}

/// The inputs after which the rule, from `now`, forbids some output or silence.
fn exposed_inputs(
    monitor: &mut Monitor,
    now: Configuration,
    dictionary: &MealyAlphabet,
) -> Vec<Input> {
    let determinizer = &mut monitor.determinizer;
    let output_count = determinizer.automaton.alphabet.of(Direction::Output).len();
    let is_exposed = |&input: &Input| {
        let asked = determinizer.after(now, dictionary.label(input));
        determinizer.allowed_outputs(asked).len() < output_count
    };
    Input::all(dictionary.input_count())
        .filter(is_exposed)
        .collect()
}
