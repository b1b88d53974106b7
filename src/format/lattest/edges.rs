//! Turns the switches of a location on one gate into edges.
//!
//! Lattest conjoins them. One whose guard is false counts as ⊤ on an input, and as ⊥ on an output.
//! It forbids silence wherever any values pass the guard of any one switch on an output.

use crate::data::expression::{Comparison, Expression};
use crate::data::model::{Edge, Location, Rank, Target, Trigger};
use crate::data::signature::{Role, SignatureId};
use crate::data::types::{Kind, Scalar};
use crate::error::Result;
use crate::format::lattest::declarations::Gate;
use crate::format::lattest::disjoint::are_disjoint;
use crate::format::lattest::samples::{Sample, Samples};
use crate::format::lattest::switches::{Switch, TotalSize};
use crate::format::lattest::term::Term;
use crate::format::parse::expansion::Side;
use crate::format::parse::source::shown;
use crate::lattice::Operator;

const LINEAR: &str = "each comparison has one parameter, once, and not under `/` or `%`";

/// The switches of one location on one gate. There is at least one.
pub(super) struct Conjunction<'a> {
    pub(super) id: SignatureId,
    pub(super) gate: &'a Gate,
    pub(super) switches: &'a [Switch<'a>],
}

/// Adds edges to the locations of a model.
pub(super) struct EdgeBuilder {
    pub(super) side: Side,
    pub(super) size: TotalSize,
    pub(super) warnings: Vec<String>,
}

impl EdgeBuilder {
    /// Gives `location` all that `conjunction` says.
    pub(super) fn add(
        &mut self,
        conjunction: &Conjunction<'_>,
        location: &mut Location,
    ) -> Result<()> {
        if conjunction.gate.signature.role == Role::INPUT {
            location.edges.extend(conjunction.input_edges());
            return Ok(());
        }
        location.edges.push(conjunction.output_edge());
        let guards = conjunction.guards();
        let has_different_guards = guards.iter().any(|&guard| guard != guards[0]);
        if has_different_guards {
            self.warn(conjunction, "has several switches in one location; as in Lattest, it is allowed only where all their guards hold");
        }
        let is_implementation = self.side == Side::Implementation;
        let has_integers = conjunction.has_integers();
        if has_integers && is_implementation {
            location.edges.extend(self.range_checks(conjunction)?);
        }
        // Otherwise the edges tell where there is an output, or fail.
        if has_different_guards || has_integers && !is_implementation {
            for switch in conjunction.switches {
                let condition = self.output_condition(conjunction, switch, has_different_guards)?;
                location.output_conditions.extend(condition);
            }
        }
        Ok(())
    }

    /// Edges that fail where the output could carry a value outside its type, which would else be lost unnoticed.
    fn range_checks(&mut self, conjunction: &Conjunction<'_>) -> Result<Vec<Edge>> {
        let (gate, first) = (conjunction.gate, &conjunction.switches[0]);
        let types = &gate.signature.parameters;
        let samples = Samples::new(&conjunction.guards(), types, gate.is_narrowed);
        self.size.add(samples.size(), first.json)?;
        if !samples.is_exact && gate.is_narrowed {
            self.warn(
                conjunction,
                &format!(
                    "must be kept within its types by the parts of its guard in which {LINEAR}"
                ),
            );
        }
        let blank = conjunction.edge(first, None, Target::Constant(false));
        Ok(samples
            .all()
            .map(|sample| range_check(sample, types, &blank))
            .collect())
    }

    /// Where any values pass the guard of `switch`, also outside the types of the run.
    fn output_condition(
        &mut self,
        conjunction: &Conjunction<'_>,
        switch: &Switch<'_>,
        has_different_guards: bool,
    ) -> Result<Option<Expression>> {
        let gate = conjunction.gate;
        let samples = Samples::new(&[&switch.guard], &gate.signature.parameters, false);
        if !samples.is_exact {
            // Over all values, the one edge tells.
            if !gate.is_narrowed && !has_different_guards {
                return Ok(None);
            }
            // Too little silence makes a specification stricter, but would hide a fault of an implementation.
            if self.side == Side::Implementation {
                let message = "it cannot be decided where this switch forbids silence";
                let help =
                    format!("merge the switches on this gate, or write a guard in which {LINEAR}");
                return Err(switch.json.error(message, &help));
            }
            self.warn(conjunction, &format!("may forbid silence where Lattest allows it; that is exact only for guards in which {LINEAR}"));
        }
        self.size.add(samples.size(), switch.json)?;
        let ways = samples.all().map(|sample| Expression::And(sample.passes));
        Ok(Some(Expression::Or(ways.collect())))
    }

    /// Warns that the output of `conjunction` does `what`.
    fn warn(&mut self, conjunction: &Conjunction<'_>, what: &str) {
        let message = format!(
            "the output {} {what}",
            shown(&conjunction.gate.signature.name)
        );
        self.warnings
            .push(conjunction.switches[0].json.warning(&message));
    }
}

impl Conjunction<'_> {
    /// The guard of each switch.
    fn guards(&self) -> Vec<&Term> {
        self.switches.iter().map(|switch| &switch.guard).collect()
    }

    /// Whether its gate carries an integer.
    fn has_integers(&self) -> bool {
        self.gate.signature.is_unbounded || self.gate.is_narrowed
    }

    /// Edges that lead to the targets of all switches whose guards hold.
    fn input_edges(&self) -> Vec<Edge> {
        // Plain edges keep the model fit to be followed step by step.
        if are_disjoint(&self.guards()) {
            let plain = |switch: &Switch<'_>| {
                let guard = (switch.guard != Term::TRUE).then(|| switch.guard.expression());
                self.edge(switch, guard, switch.target.clone())
            };
            return self.switches.iter().map(plain).collect();
        }
        let guarded = |switch: &Switch<'_>| {
            Target::If(switch.guard.expression(), Box::new(switch.target.clone()))
        };
        let target = Target::Join(Operator::And, self.switches.iter().map(guarded).collect());
        let any = Expression::Or(self.guards().into_iter().map(Term::expression).collect());
        vec![self.edge(&self.switches[0], Some(any), target)]
    }

    /// The edge that leads to all targets where all guards hold.
    fn output_edge(&self) -> Edge {
        let all = Expression::And(self.guards().into_iter().map(Term::expression).collect());
        let target = match self.switches {
            [only] => only.target.clone(),
            several => {
                let targets = several.iter().map(|switch| switch.target.clone());
                Target::Join(Operator::And, targets.collect())
            }
        };
        self.edge(&self.switches[0], Some(all), target)
    }

    /// An edge on its gate, whose errors point to `switch`.
    fn edge(&self, switch: &Switch<'_>, guard: Option<Expression>, target: Target) -> Edge {
        let trigger = match self.gate.signature.role {
            Role::INPUT => Trigger::Takes(self.id),
            _ => Trigger::Gives(self.id),
        };
        Edge {
            trigger,
            rank: Rank::Own,
            arguments: vec![None; self.gate.parameters.len()],
            guard,
            target,
            origin: switch.json.origin(),
        }
    }
}

/// The edge like `blank` that gives `sample` where that passes and lies outside the `types`, which is an error.
fn range_check(sample: Sample, types: &[Scalar], blank: &Edge) -> Edge {
    let (mut arguments, mut outside) = (Vec::new(), Vec::new());
    for (value, scalar) in sample.values.into_iter().zip(types) {
        let [low, high] = [scalar.values.low, scalar.values.high].map(Expression::Constant);
        if scalar.kind != Kind::Integer {
            // A sample of a string need not be the number of one.
            arguments.push(Some(low));
            continue;
        }
        outside.push(Expression::compare(Comparison::Less, value.clone(), low));
        outside.push(Expression::compare(
            Comparison::Greater,
            value.clone(),
            high,
        ));
        arguments.push(Some(value));
    }
    let mut conjuncts = vec![Expression::Or(outside)];
    conjuncts.extend(sample.passes);
    Edge {
        arguments,
        guard: Some(Expression::And(conjuncts)),
        ..blank.clone()
    }
}
