//! The problem as a circuit that reads a trace backwards, in binary AIGER.
//!
//! A latch per state says "lacks the suffix read so far", so all start at 0 and nothing is guessed.

use std::io::Write;

use ahash::AHashMap;

use crate::error::Result;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::{Model, sides};

/// An AIGER literal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Wire(u32);

impl Wire {
    const FALSE: Self = Self(0);
    const TRUE: Self = Self(1);

    fn variable(index: usize) -> Self {
        Self(2 * (index as u32 + 1))
    }
}

impl std::ops::Not for Wire {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

struct Circuit {
    inputs_and_latches: usize,
    gates: Vec<(Wire, Wire)>,
    known: AHashMap<(Wire, Wire), Wire>,
}

impl Circuit {
    fn and(&mut self, one: Wire, other: Wire) -> Wire {
        match (one.max(other), one.min(other)) {
            (high, low) if low == Wire::FALSE || high == !low => Wire::FALSE,
            (high, low) if low == Wire::TRUE || high == low => high,
            operands => *self.known.entry(operands).or_insert_with(|| {
                self.gates.push(operands);
                Wire::variable(self.inputs_and_latches + self.gates.len() - 1)
            }),
        }
    }

    fn join(&mut self, operator: Operator, wires: &[Wire]) -> Wire {
        match (wires, operator) {
            ([], Operator::And) => Wire::TRUE,
            ([], Operator::Or) => Wire::FALSE,
            (&[only], _) => only,
            _ => {
                let (first, second) = wires.split_at(wires.len() / 2);
                let (first, second) = (self.join(operator, first), self.join(operator, second));
                if operator == Operator::And {
                    self.and(first, second)
                } else {
                    !self.and(!first, !second)
                }
            }
        }
    }

    /// Whether `formula` has the suffix; `wires` knows that of each state.
    fn formula(
        &mut self,
        automaton: &Automaton,
        formula: Configuration,
        wires: &mut AHashMap<Configuration, Wire>,
    ) -> Wire {
        match (wires.get(&formula), automaton.lattice.shape(formula)) {
            (Some(&wire), _) => wire,
            (None, Shape::Gate(operator, operands)) => {
                let parts: Vec<_> = operands
                    .iter()
                    .map(|&operand| self.formula(automaton, operand, wires))
                    .collect();
                let wire = self.join(operator, &parts);
                wires.insert(formula, wire);
                wire
            }
            (None, _) => Wire(formula.is_top().into()),
        }
    }

    /// Whether `state` has the suffix with the chosen event in front of it.
    fn next(
        &mut self,
        automaton: &Automaton,
        state: State,
        chosen: &[(Event, Wire)],
        wires: &mut AHashMap<Configuration, Wire>,
    ) -> Wire {
        let mut moves: Vec<_> = chosen
            .iter()
            .map(|&(event, wire)| (automaton.target(state, event), wire))
            .collect();
        moves.sort_unstable();
        let mut cases = Vec::new();
        for group in moves
            .chunk_by(|one, next| one.0 == next.0)
            .filter(|group| !group[0].0.is_bottom())
        {
            let events: Vec<_> = group.iter().map(|&(_, wire)| wire).collect();
            let taken = if group.len() == chosen.len() {
                Wire::TRUE
            } else {
                self.join(Operator::Or, &events)
            };
            let rest = self.formula(automaton, group[0].0, wires);
            cases.push(self.and(taken, rest));
        }
        self.join(Operator::Or, &cases)
    }

    /// Gives each of `events` the values of the inputs from `bit` up that stand for it.
    fn decode(
        &mut self,
        events: &[Event],
        bit: usize,
        so_far: Wire,
        chosen: &mut Vec<(Event, Wire)>,
    ) {
        if events.len() <= 1 {
            return chosen.extend(events.iter().map(|&event| (event, so_far)));
        }
        let (low, high) = events.split_at(events.len() / 2);
        for (half, wire) in [(low, !Wire::variable(bit)), (high, Wire::variable(bit))] {
            let narrowed = self.and(so_far, wire);
            self.decode(half, bit + 1, narrowed, chosen);
        }
    }
}

/// A binary AIGER circuit whose one output can become 1 exactly when there is a counterexample. The
/// first frame in which it can is the length of a shortest one.
pub fn export_aiger(implementation: &Model, specifications: &[Model]) -> Result<Vec<u8>> {
    let (left, right) = sides(implementation, specifications)?;
    let states = [left.reachable(), right.reachable()];
    let mut possible = vec![left.can_become_chaotic(); left.alphabet.event_slots()];
    states[0]
        .iter()
        .for_each(|&state| left.for_each_move(state, |event, _| possible[event.slot()] = true));
    let events: Vec<_> = left
        .alphabet
        .events()
        .filter(|event| possible[event.slot()])
        .collect();
    let inputs = events.len().next_power_of_two().trailing_zeros().max(1) as usize;
    let latches = states[0].len() + states[1].len();
    let mut circuit = Circuit {
        inputs_and_latches: inputs + latches,
        gates: Vec::new(),
        known: AHashMap::new(),
    };
    let mut chosen = Vec::new();
    circuit.decode(&events, 0, Wire::TRUE, &mut chosen);
    let (mut next, mut has_trace) = (Vec::new(), Vec::new());
    for (automaton, states) in [&left, &right].into_iter().zip(&states) {
        let first = inputs + next.len();
        let mut wires = states
            .iter()
            .enumerate()
            .map(|(index, &state)| (state.into(), !Wire::variable(first + index)))
            .collect();
        next.extend(
            states
                .iter()
                .map(|&state| !circuit.next(automaton, state, &chosen, &mut wires)),
        );
        has_trace.push(circuit.formula(automaton, automaton.initial, &mut wires));
    }
    let bad = circuit.and(has_trace[0], !has_trace[1]);

    let gates = circuit.gates.len();
    let mut file = format!(
        "aig {} {inputs} {latches} 1 {gates}\n",
        inputs + latches + gates
    )
    .into_bytes();
    for wire in next.into_iter().chain([bad]) {
        let _ = writeln!(file, "{}", wire.0);
    }
    for (index, (high, low)) in circuit.gates.into_iter().enumerate() {
        for mut difference in [
            Wire::variable(inputs + latches + index).0 - high.0,
            high.0 - low.0,
        ] {
            while difference >= 0x80 {
                file.push(difference as u8 | 0x80);
                difference >>= 7;
            }
            file.push(difference as u8);
        }
    }
    Ok(file)
}
