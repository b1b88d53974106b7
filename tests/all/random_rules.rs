//! Seeded rules that use patterns, `ignore`, `only`, `for`, imports and `tau`, and implementations with
//! labels that those rules do not name.

use fastrand::Rng;

use crate::support::Folder;
use crate::temporal::Formula;

/// The last two overlap, and `x` is both named and matched.
const GROUPS: &str =
    "groups: {asks: {inputs: 'b|c.+'}, tells: {outputs: 'x|z+'}, yells: {outputs: '[zw].*'}}\n";
const NAMED: [&str; 3] = ["a?", "x!", "y!"];
/// One or more of each class of names.
pub const ALL_LABELS: [&str; 11] = [
    "a?", "b?", "c1?", "d?", "x!", "y!", "z!", "zz!", "zw!", "w!", "v!",
];

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}

/// What the configurations of one file are made of.
struct Targets {
    states: usize,
    has_import: bool,
    has_conjunction: bool,
}

impl Targets {
    fn state(&self, random: &mut Rng) -> String {
        if self.has_import && random.u8(..3) == 0 {
            "part".into()
        } else {
            format!("q{}", random.usize(..self.states))
        }
    }

    fn any(&self, random: &mut Rng) -> String {
        let operator = if self.has_conjunction && random.bool() {
            '&'
        } else {
            '|'
        };
        match random.u8(..12) {
            0 => "top".into(),
            1..=3 => format!("{} {operator} {}", self.state(random), self.state(random)),
            _ => self.state(random),
        }
    }
}

fn sight(random: &mut Rng, has_patterns: bool) -> String {
    let choices = ["a?", "y!", "x!", "asks", "yells"];
    let choices = &choices[..if has_patterns { 5 } else { 3 }];
    match random.u8(..8) {
        0 => format!("ignore: [{}]\n", pick(random, choices)),
        1 => format!(
            "only: [{}, {}]\n",
            pick(random, choices),
            pick(random, choices)
        ),
        _ => String::new(),
    }
}

/// What a random automaton may use.
#[derive(Clone, Copy)]
pub struct Features {
    pub has_patterns: bool,
    pub has_import: bool,
    pub has_conjunction: bool,
}

/// An automaton, whose import is called `part`.
pub fn automaton(random: &mut Rng, features: Features) -> String {
    let Features {
        has_patterns,
        has_import,
        has_conjunction,
    } = features;
    let targets = Targets {
        states: random.usize(1..=3),
        has_import,
        has_conjunction,
    };
    let mut text = format!("{GROUPS}{}", sight(random, has_patterns));
    text += &format!(
        "turn_based: {}\ninitial: {}\nstates:\n",
        random.u8(..4) == 0,
        targets.state(random)
    );
    for state in 0..targets.states {
        let mut keys: Vec<_> = NAMED.map(|key| (key, 6)).into();
        keys.extend([("other_input", 2), ("other_output", 2)]);
        keys.extend((!has_conjunction).then_some(("tau", 3)));
        if has_patterns {
            keys.extend([("asks", 4), (pick(random, &["tells", "yells"]), 5)]);
        }
        let mut entries = Vec::new();
        for (key, chance) in keys {
            let may_be_forbidden = matches!(key, "x!" | "y!" | "tells" | "yells");
            let target = if may_be_forbidden && random.u8(..5) == 0 {
                "bottom".into()
            } else {
                targets.any(random)
            };
            entries.extend((random.u8(..10) < chance).then(|| format!("{key}: {target}")));
        }
        text += &format!("  q{state}: {{{}}}\n", entries.join(", "));
    }
    text
}

/// A formula or an automaton, with any import in `folder`.
pub fn rule(random: &mut Rng, folder: &Folder) -> String {
    let has_patterns = random.u8(..3) > 0;
    if random.u8(..3) == 0 {
        let mut formula = Formula::random(random, 2, true).to_string();
        if has_patterns {
            formula = formula
                .replace("b?", "asks")
                .replace("y!", "yells")
                .replace("a/x", "a/tells");
        }
        return format!(
            "{GROUPS}{}formula: always {formula}",
            sight(random, has_patterns)
        );
    }
    let features = Features {
        has_patterns,
        has_import: random.u8(..3) == 0,
        has_conjunction: random.u8(..3) == 0,
    };
    if !features.has_import {
        return automaton(random, features);
    }
    let plain = Features {
        has_import: false,
        has_conjunction: false,
        ..features
    };
    folder.write("part", automaton(random, plain));
    format!(
        "import: {{part: {}}}\n{}",
        folder.path("part").display(),
        automaton(random, features)
    )
}

/// A machine over some of [`ALL_LABELS`], which mostly accepts its inputs.
pub fn implementation(random: &mut Rng) -> String {
    let labels: Vec<_> = ALL_LABELS.into_iter().filter(|_| random.bool()).collect();
    let targets = Targets {
        states: random.usize(1..=3),
        has_import: false,
        has_conjunction: false,
    };
    let mut text = format!("turn_based: {}\ninitial: q0\nstates:\n", random.bool());
    for state in 0..targets.states {
        let mut entries = Vec::new();
        for key in labels.iter().copied().chain(["other_input", "tau"]) {
            let chance = if key.ends_with('!') || key == "tau" {
                2
            } else {
                9
            };
            let target = targets.state(random);
            entries.extend((random.u8(..10) < chance).then(|| format!("{key}: {target}")));
        }
        text += &format!("  q{state}: {{{}}}\n", entries.join(", "));
    }
    text
}
