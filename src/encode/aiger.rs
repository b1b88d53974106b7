//! The problem as a circuit that reads a trace backwards, in binary AIGER.
//!
//! A latch per state says "lacks the suffix read so far", so all start at 0 and nothing is guessed.

use std::io::Write;

use foldhash::HashMap;
use foldhash::HashMapExt;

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

/// And-gates, each with its higher operand first. Equal gates are shared.
struct Circuit {
    inputs: usize,
    inputs_and_latches: usize,
    /// The next value of each latch.
    latches: Vec<Wire>,
    gates: Vec<(Wire, Wire)>,
    known: HashMap<(Wire, Wire), Wire>,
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

    /// Joins `wires` in a balanced tree of gates.
    fn join(&mut self, operator: Operator, wires: &[Wire]) -> Wire {
        match (wires, operator) {
            ([], Operator::And) => Wire::TRUE,
            ([], Operator::Or) => Wire::FALSE,
            (&[only], _) => only,
            _ => {
                let (first, second) = wires.split_at(wires.len() / 2);
                let first = self.join(operator, first);
                let second = self.join(operator, second);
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
        wires: &mut HashMap<Configuration, Wire>,
    ) -> Wire {
        match (wires.get(&formula), automaton.lattice.shape(formula)) {
            (Some(&wire), _) => wire,
            (None, Shape::Gate(operator, operands)) => {
                let of = |&operand| self.formula(automaton, operand, wires);
                let parts: Vec<_> = operands.iter().map(of).collect();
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
        wires: &mut HashMap<Configuration, Wire>,
    ) -> Wire {
        let to_target = |&(event, wire)| (automaton.target(state, event), wire);
        let mut moves: Vec<_> = chosen.iter().map(to_target).collect();
        moves.sort_unstable();
        let mut cases = Vec::new();
        for group in moves.chunk_by(|one, next| one.0 == next.0) {
            let (target, _) = group[0];
            if target.is_bottom() {
                continue;
            }
            let events: Vec<_> = group.iter().map(|&(_, wire)| wire).collect();
            let taken = if group.len() == chosen.len() {
                Wire::TRUE
            } else {
                self.join(Operator::Or, &events)
            };
            let rest = self.formula(automaton, target, wires);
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
            chosen.extend(events.iter().map(|&event| (event, so_far)));
            return;
        }
        let (low, high) = events.split_at(events.len() / 2);
        for (half, wire) in [(low, !Wire::variable(bit)), (high, Wire::variable(bit))] {
            let narrowed = self.and(so_far, wire);
            self.decode(half, bit + 1, narrowed, chosen);
        }
    }

    /// Adds a latch for each of `states`. Gives whether `automaton` has the suffix read so far.
    fn add_side(
        &mut self,
        automaton: &Automaton,
        states: &[State],
        chosen: &[(Event, Wire)],
    ) -> Wire {
        let first_latch = self.inputs + self.latches.len();
        let mut wires = HashMap::with_capacity(states.len());
        for (index, &state) in states.iter().enumerate() {
            let lacks_suffix = Wire::variable(first_latch + index);
            wires.insert(state.into(), !lacks_suffix);
        }
        for &state in states {
            let has_longer_suffix = self.next(automaton, state, chosen, &mut wires);
            self.latches.push(!has_longer_suffix);
        }
        self.formula(automaton, automaton.initial, &mut wires)
    }

    /// The circuit in binary AIGER, with `output` as its one output.
    fn to_bytes(&self, output: Wire) -> Vec<u8> {
        let inputs = self.inputs;
        let latches = self.latches.len();
        let gates = self.gates.len();
        let variables = inputs + latches + gates;
        let mut file = format!("aig {variables} {inputs} {latches} 1 {gates}\n").into_bytes();
        for wire in self.latches.iter().chain([&output]) {
            let _ = writeln!(file, "{}", wire.0);
        }
        for (index, (high, low)) in self.gates.iter().enumerate() {
            let gate = Wire::variable(self.inputs_and_latches + index);
            write_number(&mut file, gate.0 - high.0);
            write_number(&mut file, high.0 - low.0);
        }
        file
    }
}

/// A binary AIGER circuit whose one output can become 1 exactly when there is a counterexample. The
/// first frame in which it can is the length of a shortest one.
pub fn export_aiger(implementation: &Model, specifications: &[Model]) -> Result<Vec<u8>> {
    let (left, right) = sides(implementation, specifications)?;
    let left_states = left.reachable();
    let right_states = right.reachable();
    let events = possible_events(&left, &left_states);
    let inputs = events.len().next_power_of_two().trailing_zeros().max(1) as usize;
    let mut circuit = Circuit {
        inputs,
        inputs_and_latches: inputs + left_states.len() + right_states.len(),
        latches: Vec::new(),
        gates: Vec::new(),
        known: HashMap::default(),
    };
    let mut chosen = Vec::new();
    circuit.decode(&events, 0, Wire::TRUE, &mut chosen);
    let left_has_trace = circuit.add_side(&left, &left_states, &chosen);
    let right_has_trace = circuit.add_side(&right, &right_states, &chosen);
    let is_counterexample = circuit.and(left_has_trace, !right_has_trace);
    Ok(circuit.to_bytes(is_counterexample))
}

/// The events that one of `states` can take; all of them if `left` can become ⊤.
fn possible_events(left: &Automaton, states: &[State]) -> Vec<Event> {
    let mut possible = vec![left.can_become_chaotic(); left.alphabet.event_slots()];
    for &state in states {
        left.for_each_move(state, |event, _| possible[event.slot()] = true);
    }
    let events = left.alphabet.events();
    events.filter(|event| possible[event.slot()]).collect()
}

/// Writes seven bits a byte, lowest first. The top bit says that more follow.
fn write_number(file: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        file.push(number as u8 | 0x80);
        number >>= 7;
    }
    file.push(number as u8);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::tests::machine_and_rule;

    #[test]
    fn gates_are_shared_and_written_as_differences() {
        let mut circuit = Circuit {
            inputs: 2,
            inputs_and_latches: 2,
            latches: Vec::new(),
            gates: Vec::new(),
            known: HashMap::default(),
        };
        let [a, b] = [0, 1].map(Wire::variable);
        let either = circuit.join(Operator::Or, &[a, b]);
        assert!(circuit.and(!b, !a) == !either);
        assert!(circuit.and(a, !a) == Wire::FALSE);
        assert_eq!(circuit.to_bytes(either), b"aig 3 2 0 1 1\n7\n\x01\x02");
    }

    #[test]
    fn the_inputs_choose_one_of_four_events_and_each_state_has_a_latch() {
        let [machine, rule] = machine_and_rule();
        let file = export_aiger(&machine, &[rule]).unwrap();
        let text = String::from_utf8_lossy(&file);
        let inputs_latches_outputs: Vec<_> = text.split(' ').skip(2).take(3).collect();
        assert_eq!(inputs_latches_outputs, ["2", "4", "1"]);
    }
}
