//! Random systems whose fault lies behind a repeated input, or a repeated cycle of inputs.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use fastrand::Rng;

use crate::case::Case;

const LONGEST_CYCLE: usize = 3;

/// A server that counts in silence. Inputs are numbers.
struct Counter {
    input_count: usize,
    /// These inputs come first.
    handshake: Vec<usize>,
    cycle: Vec<usize>,
    /// How often the cycle must come.
    limit: usize,
    /// The input that then shows the fault.
    trigger: usize,
    /// Whether an input outside the cycle clears the count.
    is_cleared: bool,
    /// Whether the answers show the place within the cycle.
    shows_place: bool,
}

impl Counter {
    fn random(cycle_length: usize, random: &mut Rng) -> Self {
        let mut inputs: Vec<_> = (0..random.usize(4..=10)).collect();
        random.shuffle(&mut inputs);
        let (cycle, others) = inputs.split_at(cycle_length);
        let other = |random: &mut Rng| others[random.usize(..others.len())];
        Self {
            input_count: inputs.len(),
            handshake: (0..random.usize(..=3)).map(|_| other(random)).collect(),
            cycle: cycle.into(),
            limit: random.usize(4..=if cycle_length == 1 { 20 } else { 10 }),
            trigger: if random.bool() {
                cycle[0]
            } else {
                other(random)
            },
            is_cleared: random.bool(),
            shows_place: random.bool(),
        }
    }

    /// The states of the handshake come first, and then one for each input that has been counted.
    fn last_state(&self) -> usize {
        self.handshake.len() + self.limit * self.cycle.len()
    }

    /// The output and the next state.
    fn step(&self, state: usize, input: usize) -> (String, usize) {
        let first = self.handshake.len();
        let Some(counted) = state.checked_sub(first) else {
            let is_due = self.handshake[state] == input;
            return (
                if is_due { "ok" } else { "early" }.into(),
                state + usize::from(is_due),
            );
        };
        let place = counted % self.cycle.len();
        let is_full = state == self.last_state();
        if is_full && input == self.trigger {
            return ("bug".into(), state);
        }
        if input != self.cycle[place] {
            let cleared = first + usize::from(input == self.cycle[0]);
            return ("no".into(), if self.is_cleared { cleared } else { state });
        }
        let output = if self.shows_place {
            format!("at{place}")
        } else {
            "no".into()
        };
        (output, state + 1 - usize::from(is_full) * self.cycle.len())
    }

    fn to_dot(&self) -> Result<String> {
        let mut dot = "digraph {\n__start0 -> 0\n".to_owned();
        for state in 0..=self.last_state() {
            for input in 0..self.input_count {
                let (output, target) = self.step(state, input);
                writeln!(dot, "{state} -> {target} [label=\"i{input} / {output}\"]")?;
            }
        }
        Ok(dot + "}\n")
    }

    fn rule(&self) -> String {
        let inputs: Vec<_> = (0..self.input_count)
            .map(|input| format!("i{input}"))
            .collect();
        format!("inputs: [{}]\nformula: never bug!\n", inputs.join(", "))
    }
}

/// Writes `count` systems for each length of a cycle into `folder`. They are named `cycle-LENGTH-NUMBER`.
pub fn generate(count: usize, folder: &Path) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    for cycle_length in 1..=LONGEST_CYCLE {
        let mut random = Rng::with_seed(cycle_length as u64);
        for number in 0..count {
            let counter = Counter::random(cycle_length, &mut random);
            let name = format!("cycle-{cycle_length}-{number}");
            let [model, rule] =
                ["dot", "yaml"].map(|extension| folder.join(&name).with_extension(extension));
            std::fs::write(&model, counter.to_dot()?)?;
            std::fs::write(&rule, counter.rule())?;
            cases.push(Case {
                name,
                expected: None,
                flags: vec!["--quiescence".into()],
                files: vec![model, rule],
            });
        }
    }
    Ok(cases)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fault_shows_at_the_limit_and_not_before() {
        for seed in 0..60 {
            let counter =
                Counter::random(1 + seed as usize % LONGEST_CYCLE, &mut Rng::with_seed(seed));
            let answer_after = |repetitions| {
                let inputs =
                    [counter.handshake.clone(), counter.cycle.repeat(repetitions)].concat();
                let state = inputs
                    .iter()
                    .fold(0, |state, &input| counter.step(state, input).1);
                counter.step(state, counter.trigger).0
            };
            assert_eq!(answer_after(counter.limit), "bug");
            assert_ne!(answer_after(counter.limit - 1), "bug");
        }
    }
}
