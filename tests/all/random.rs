//! Seeded random problems that use the whole format.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use aiabmc::Model;
use fastrand::Rng;

use crate::reference::{self, Automaton, Formula, GROUPS, INPUTS, OUTPUTS};
use crate::support::{Folder, load};

const DEEPEST_IMPORT: usize = 2;

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Top => write!(formatter, "top"),
            Self::Bottom => write!(formatter, "bottom"),
            Self::State(state) => write!(formatter, "q{state}"),
            Self::Import(index) => write!(formatter, "i{index}"),
            Self::And(one, other) => write!(formatter, "({one} & {other})"),
            Self::Or(one, other) => write!(formatter, "({one} | {other})"),
        }
    }
}

impl Automaton {
    /// The text of its file. Its imports are written to `folder`, under names that start with `name`.
    pub fn text(&self, folder: &Folder, name: &str) -> String {
        let inputs: Vec<_> = self
            .declared
            .iter()
            .map(|input| input.trim_end_matches('?'))
            .collect();
        let mut lines = vec![format!(
            "inputs: [{}]\noutputs: [x, y, z]",
            inputs.join(", ")
        )];
        let is_used = |name: &str| self.states.iter().any(|row| row.contains_key(name));
        let groups = GROUPS.iter().filter(|(name, _)| is_used(name));
        let groups: Vec<_> = groups
            .map(|(name, labels)| format!("{name}: [{}]", labels.join(", ")))
            .collect();
        lines.push(format!("groups: {{{}}}\nimport:", groups.join(", ")));
        for (index, import) in self.imports.iter().enumerate() {
            let name = format!("{name}-{index}");
            folder.write(&name, import.text(folder, &name));
            lines.push(format!("  i{index}: {}", folder.path(&name).display()));
        }
        lines.push(format!(
            "turn_based: {}\ninitial: {}\nstates:",
            self.turn_based, self.initial
        ));
        for (state, row) in self.states.iter().enumerate() {
            let entries: Vec<_> = row
                .iter()
                .map(|(key, target)| format!("{key}: {target}"))
                .collect();
            lines.push(format!("  q{state}: {{{}}}", entries.join(", ")));
        }
        lines.join("\n") + "\n"
    }
}

/// What the formulas of one file are made of.
#[derive(Clone, Copy)]
struct Atoms {
    states: usize,
    imports: usize,
    alternates: bool,
}

fn formula(random: &mut Rng, atoms: Atoms, depth: usize) -> Formula {
    match random.u8(..10) {
        choice @ ..4 if depth > 0 => {
            let [one, other] = [(); 2].map(|()| Box::new(formula(random, atoms, depth - 1)));
            if atoms.alternates && choice < 2 {
                Formula::And(one, other)
            } else {
                Formula::Or(one, other)
            }
        }
        _ if atoms.imports > 0 && random.bool() => Formula::Import(random.usize(..atoms.imports)),
        _ => Formula::State(random.usize(..atoms.states)),
    }
}

/// A state has each input and each output with these chances, in tenths.
#[derive(Clone, Copy)]
struct Chances {
    input: u8,
    output: u8,
    with_delta: bool,
}

/// A file with imports nested at most `levels` deep. Only those that import nothing have `tau`.
fn automaton(random: &mut Rng, chances: Chances, levels: usize, most_states: usize) -> Automaton {
    let import_count = if levels > 0 && random.u8(..4) == 0 {
        random.usize(1..=2)
    } else {
        0
    };
    let imports: Vec<_> = (0..import_count)
        .map(|_| automaton(random, chances, levels - 1, 3))
        .collect();
    let states = random.usize(1..=if imports.is_empty() { most_states } else { 2 });
    let atoms = Atoms {
        states,
        imports: import_count,
        alternates: random.bool(),
    };
    let has_tau = !atoms.alternates && imports.is_empty() && random.bool();
    let declared = if random.u8(..5) == 0 {
        &INPUTS[..1]
    } else {
        &INPUTS
    };
    let mut keys: Vec<_> = declared.iter().map(|&key| (key, chances.input)).collect();
    keys.extend(OUTPUTS.map(|key| (key, chances.output)));
    keys.extend(["other_input", "other_output", "other", "asks", "tells"].map(|key| (key, 1)));
    keys.extend([
        ("delta", u8::from(chances.with_delta)),
        ("tau", 4 * u8::from(has_tau)),
    ]);
    let row = |_| {
        let mut row = BTreeMap::new();
        for &(key, chance) in &keys {
            let target = match random.u8(..24) {
                0 => Formula::Top,
                1 | 2 if key.ends_with('!') || matches!(key, "delta" | "tells") => Formula::Bottom,
                _ => formula(random, atoms, 2),
            };
            if random.u8(..10) < chance {
                row.insert(key, target);
            }
        }
        row
    };
    let states = (0..states).map(row).collect();
    let initial = match random.u8(..100) {
        0 => Formula::Top,
        // An input to such an import would be forbidden.
        1 if levels == DEEPEST_IMPORT => Formula::Bottom,
        _ => formula(random, atoms, 1),
    };
    Automaton {
        initial,
        states,
        turn_based: random.u8(..4) == 0,
        imports,
        declared,
    }
}

/// The seeds of a property: `usual` many, or as many as `AIABMC_SEEDS` says.
pub fn seeds(usual: u64) -> Range<u64> {
    0..std::env::var("AIABMC_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

pub struct Problem {
    pub with_delta: bool,
    pub implementation: Automaton,
    pub specifications: Vec<Automaton>,
    /// Holds the imported files.
    pub folder: Folder,
}

impl Problem {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let with_delta = random.u8(..3) == 0;
        let make = |random: &mut Rng, input, output| {
            automaton(
                random,
                Chances {
                    input,
                    output,
                    with_delta,
                },
                DEEPEST_IMPORT,
                6,
            )
        };
        let mut implementation = make(&mut random, 9, 3);
        let mut specifications: Vec<_> = (0..random.usize(1..=2))
            .map(|_| make(&mut random, 5, 9))
            .collect();
        // A model against itself with one key dropped gives the deepest counterexamples, and bisimilar states.
        if random.u8(..3) == 0 {
            implementation = make(&mut random, 5, 4);
            specifications = vec![implementation.clone()];
            let states = if random.bool() {
                &mut implementation.states
            } else {
                &mut specifications[0].states
            };
            let row = states.last_mut().unwrap();
            random
                .choice(row.keys().copied().collect::<Vec<_>>())
                .map(|key| row.remove(key));
        }
        // So that every run has the same alphabet.
        specifications[0].declared = &INPUTS;
        Self {
            with_delta,
            implementation,
            specifications,
            folder: Folder::with(&[]),
        }
    }

    pub fn texts(&self) -> Vec<String> {
        let models = [&self.implementation]
            .into_iter()
            .chain(&self.specifications);
        models
            .enumerate()
            .map(|(index, model)| model.text(&self.folder, &index.to_string()))
            .collect()
    }

    /// The implementation, the specifications, and then `more`.
    pub fn load(&self, more: &[&str]) -> Vec<Model> {
        load(
            self.with_delta,
            &self
                .texts()
                .iter()
                .map(String::as_str)
                .chain(more.iter().copied())
                .collect::<Vec<_>>(),
        )
    }

    pub fn shortest(&self) -> Option<usize> {
        reference::shortest(&self.implementation, &self.specifications, self.with_delta)
    }
}
