//! Seeded random problems that use the whole format.

use std::collections::BTreeMap;
use std::fmt;

use aiabmc::Model;
use fastrand::Rng;

use crate::reference::{self, Automaton, Formula, INPUTS, OUTPUTS};
use crate::support::load;

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Top => write!(formatter, "top"),
            Self::Bottom => write!(formatter, "bottom"),
            Self::State(state) => write!(formatter, "q{state}"),
            Self::And(one, other) => write!(formatter, "({one} & {other})"),
            Self::Or(one, other) => write!(formatter, "({one} | {other})"),
        }
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            formatter,
            "inputs: [a, b]\noutputs: [x, y, z]\nturn_based: {}\ninitial: {}\nstates:",
            self.turn_based, self.initial
        )?;
        for (state, row) in self.states.iter().enumerate() {
            let entries: Vec<_> = row.iter().map(|(key, target)| format!("{key}: {target}")).collect();
            writeln!(formatter, "  q{state}: {{{}}}", entries.join(", "))?;
        }
        Ok(())
    }
}

fn formula(random: &mut Rng, states: usize, alternates: bool, depth: usize) -> Formula {
    match random.u8(..10) {
        choice @ ..4 if depth > 0 => {
            let [one, other] = [(); 2].map(|()| Box::new(formula(random, states, alternates, depth - 1)));
            if alternates && choice < 2 { Formula::And(one, other) } else { Formula::Or(one, other) }
        }
        _ => Formula::State(random.usize(..states)),
    }
}

/// A state has each input and each output with these chances, in tenths.
pub fn automaton(random: &mut Rng, inputs: u8, outputs: u8, with_delta: bool) -> Automaton {
    let (count, alternates) = (random.usize(1..=6), random.bool());
    let has_tau = !alternates && random.bool();
    let row = |_| {
        let mut row = BTreeMap::new();
        let keys = INPUTS.map(|key| (key, inputs)).into_iter().chain(OUTPUTS.map(|key| (key, outputs)));
        let rare = [
            ("other_input", 1),
            ("other_output", 1),
            ("other", 1),
            ("delta", u8::from(with_delta)),
            ("tau", 4 * u8::from(has_tau)),
        ];
        for (key, chance) in keys.chain(rare) {
            let target = match random.u8(..24) {
                0 if key != "tau" => Formula::Top,
                1 | 2 if key.ends_with('!') || key == "delta" => Formula::Bottom,
                _ => formula(random, count, alternates, 2),
            };
            row.extend((random.u8(..10) < chance).then_some((key, target)));
        }
        row
    };
    let states = (0..count).map(row).collect();
    let initial = match random.u8(..100) {
        0 => Formula::Top,
        1 => Formula::Bottom,
        _ => formula(random, count, alternates, 1),
    };
    Automaton { initial, states, turn_based: false }
}

pub struct Problem {
    pub with_delta: bool,
    pub implementation: Automaton,
    pub specifications: Vec<Automaton>,
}

impl Problem {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let with_delta = random.u8(..3) == 0;
        let mut implementation = automaton(&mut random, 9, 3, with_delta);
        let mut specifications: Vec<_> =
            (0..random.usize(1..=2)).map(|_| automaton(&mut random, 5, 9, with_delta)).collect();
        // A model against itself with one key dropped gives the deepest counterexamples, and bisimilar states.
        if random.u8(..3) == 0 {
            implementation = automaton(&mut random, 5, 4, with_delta);
            specifications = vec![implementation.clone()];
            let states = if random.bool() { &mut implementation.states } else { &mut specifications[0].states };
            let row = states.last_mut().unwrap();
            random.choice(row.keys().copied().collect::<Vec<_>>()).map(|key| row.remove(key));
        }
        implementation.turn_based = random.u8(..6) == 0;
        Self { with_delta, implementation, specifications }
    }

    pub fn texts(&self) -> Vec<String> {
        [&self.implementation].into_iter().chain(&self.specifications).map(Automaton::to_string).collect()
    }

    /// The implementation, the specifications, and then `more`.
    pub fn load(&self, more: &[&str]) -> Vec<Model> {
        load(self.with_delta, &self.texts().iter().map(String::as_str).chain(more.iter().copied()).collect::<Vec<_>>())
    }

    pub fn shortest(&self) -> Option<usize> {
        reference::shortest(&self.implementation, &self.specifications, self.with_delta)
    }
}
