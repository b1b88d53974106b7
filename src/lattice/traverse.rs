//! Walks over formulas: evaluation and substitution.
//!
//! Shallow formulas are walked by recursion. Deep ones are walked gate by gate, so that neither
//! their depth nor their sharing costs more than their size.

use foldhash::{HashMap, HashSet};

use crate::lattice::{Configuration, Lattice, Operator, Shape, State};

const SHALLOW: usize = 6;

impl Lattice {
    /// The gates in `formula`, operands first.
    pub(crate) fn gates_in(&self, formula: Configuration) -> Vec<Configuration> {
        let mut seen = HashSet::default();
        let mut pending = vec![formula];
        let mut gates = Vec::new();
        while let Some(next) = pending.pop() {
            if let Shape::Gate(_, operands) = self.shape(next)
                && seen.insert(next)
            {
                gates.push(next);
                pending.extend(operands);
            }
        }
        gates.sort_unstable();
        gates
    }

    /// Calls `visit` on each state in `formula`, perhaps more than once.
    #[inline]
    pub(crate) fn for_each_state(&self, formula: Configuration, visit: &mut impl FnMut(State)) {
        if let Some(state) = formula.as_state() {
            visit(state);
        } else if !formula.is_constant() {
            self.for_each_state_of_gate(formula, visit);
        }
    }

    fn for_each_state_of_gate(&self, formula: Configuration, visit: &mut impl FnMut(State)) {
        if self.depth(formula) <= SHALLOW {
            self.parts(formula)
                .1
                .iter()
                .for_each(|&operand| self.for_each_state(operand, visit));
        } else {
            let gates = self.gates_in(formula);
            let operands = gates.iter().flat_map(|&gate| self.parts(gate).1);
            operands
                .filter_map(|operand| operand.as_state())
                .for_each(visit);
        }
    }

    /// The states in `formula`, sorted.
    pub(crate) fn states_in(&self, formula: Configuration) -> Vec<State> {
        let mut states = Vec::new();
        self.for_each_state(formula, &mut |state| states.push(state));
        states.sort_unstable();
        states.dedup();
        states
    }

    pub(crate) fn has_conjunction(&self, formula: Configuration) -> bool {
        // Operators alternate, so a gate below a gate means that both occur.
        self.depth(formula) > 1 || matches!(self.shape(formula), Shape::Gate(Operator::And, _))
    }

    /// The truth of `formula` as a Boolean formula.
    pub(crate) fn evaluate(&self, formula: Configuration, value: &impl Fn(State) -> bool) -> bool {
        let decide = |operator, operands: &[Configuration], of: &dyn Fn(Configuration) -> bool| {
            match operator {
                Operator::And => operands.iter().all(|&operand| of(operand)),
                Operator::Or => operands.iter().any(|&operand| of(operand)),
            }
        };
        match self.shape(formula) {
            Shape::Constant(constant) => constant,
            Shape::State(state) => value(state),
            Shape::Gate(operator, operands) if self.depth(formula) <= SHALLOW => {
                decide(operator, operands, &|operand| self.evaluate(operand, value))
            }
            Shape::Gate(..) => {
                let mut holding = HashSet::default();
                for gate in self.gates_in(formula) {
                    let (operator, operands) = self.parts(gate);
                    let of = |operand: Configuration| {
                        operand
                            .as_state()
                            .map_or_else(|| holding.contains(&operand), value)
                    };
                    if decide(operator, operands, &of) {
                        holding.insert(gate);
                    }
                }
                holding.contains(&formula)
            }
        }
    }

    /// The paper's `e[f]`.
    pub(crate) fn substitute(
        &mut self,
        formula: Configuration,
        image: &impl Fn(State) -> Configuration,
    ) -> Configuration {
        self.rebuild(None, formula, image)
    }

    /// As [`Self::substitute`], for a `formula` of another lattice.
    pub(crate) fn copy(
        &mut self,
        from: &Lattice,
        formula: Configuration,
        image: &impl Fn(State) -> Configuration,
    ) -> Configuration {
        self.rebuild(Some(from), formula, image)
    }

    fn rebuild(
        &mut self,
        from: Option<&Lattice>,
        formula: Configuration,
        image: &impl Fn(State) -> Configuration,
    ) -> Configuration {
        let source = from.unwrap_or(self);
        match source.shape(formula) {
            Shape::Constant(_) => formula,
            Shape::State(state) => image(state),
            Shape::Gate(operator, operands) if source.depth(formula) <= SHALLOW => {
                let mut images = operands.to_vec();
                for operand in &mut images {
                    *operand = self.rebuild(from, *operand, image);
                }
                self.join(operator, images)
            }
            Shape::Gate(..) => {
                let mut done = HashMap::default();
                for gate in source.gates_in(formula) {
                    let (operator, operands) = from.unwrap_or(self).parts(gate);
                    let of = |operand: &Configuration| {
                        operand.as_state().map_or_else(|| done[operand], image)
                    };
                    let images: Vec<_> = operands.iter().map(of).collect();
                    done.insert(gate, self.join(operator, images));
                }
                done[&formula]
            }
        }
    }

    /// Copies `other` here with each state replaced by its `image`, and gives the translation.
    pub(crate) fn absorb<F: Fn(State) -> State>(
        &mut self,
        other: &Lattice,
        image: F,
    ) -> impl Fn(Configuration) -> Configuration + use<F> {
        let translate =
            move |gates: &[Configuration], formula: Configuration| match formula.as_state() {
                Some(state) => image(state).into(),
                None => formula.gate_index().map_or(formula, |index| gates[index]),
            };
        let mut gates = Vec::with_capacity(other.gates.len());
        for (operator, operands) in other.gates() {
            let copy = self.join(
                operator,
                operands.iter().map(|&operand| translate(&gates, operand)),
            );
            gates.push(copy);
        }
        move |formula| translate(&gates, formula)
    }

    fn parts(&self, gate: Configuration) -> (Operator, &[Configuration]) {
        match self.shape(gate) {
            Shape::Gate(operator, operands) => (operator, operands),
            _ => (Operator::And, &[]),
        }
    }
}
