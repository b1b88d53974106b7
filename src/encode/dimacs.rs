//! A bounded problem in DIMACS, for any SAT solver.

use std::fmt::Write;

use crate::encode::live_states::{Layers, LowerBounds};
use crate::encode::sat::{ClauseSink, Literal};
use crate::encode::unrolling::{Length, Query, Unrolling};
use crate::error::{Error, Result};
use crate::model::alphabet::Alphabet;
use crate::model::{Model, sides};

/// About the number of literals in the largest formula that is written.
const LARGEST: usize = 1_000_000_000;

#[derive(Default)]
struct Text {
    clauses: String,
    count: usize,
}

impl ClauseSink for Text {
    fn add_clause(&mut self, clause: &[Literal]) {
        for literal in clause {
            let _ = write!(self.clauses, "{} ", literal.dimacs());
        }
        self.clauses.push_str("0\n");
        self.count += 1;
    }
}

/// A formula that is satisfiable exactly when there is a counterexample of at most `depth` labels.
///
/// Comments of the form `c step STEP VARIABLE "LABEL"` say how to read a trace from a model: it
/// ends after a refusal, or before the first step none of whose variables holds.
pub fn export_dimacs(
    implementation: &Model,
    specifications: &[Model],
    depth: usize,
) -> Result<String> {
    let (left, right) = sides(implementation, specifications)?;
    let mut unrolling = Unrolling::new(Box::new(Text::default()));
    let mut work = 0;
    let mut too_large = |more| {
        work += more + 100;
        work > LARGEST
    };
    let bounds = LowerBounds::uniform(&left, &right, 1);
    let mut layers = Layers::new(&left, &right);
    let query = unrolling.encode(&mut layers, &bounds, Length::AtMost(depth), &mut too_large);
    let query = query.ok_or_else(|| {
        Error::TooLarge(format!(
            "the formula for depth {depth} is too large to write; lower --depth"
        ))
    })?;
    let mut text =
        format!("c satisfiable exactly when there is a counterexample of at most {depth} labels\n");
    write_steps(&mut text, &query, &left.alphabet);
    let clauses = &mut unrolling.clauses;
    clauses.sink.add_clause(&[query.guard]);
    let _ = write!(
        text,
        "p cnf {} {}\n{}",
        clauses.variables, clauses.sink.count, clauses.sink.clauses
    );
    Ok(text)
}

/// Writes a comment for each variable that stands for an event at a step.
fn write_steps(text: &mut String, query: &Query, alphabet: &Alphabet) {
    for (index, choices) in query.steps.iter().enumerate() {
        let step = index + 1;
        for choice in choices {
            let Some(event) = choice.event else { continue };
            let variable = choice.literal.dimacs();
            let label = serde_json::Value::from(alphabet.spell(event));
            let _ = writeln!(text, "c step {step} {variable} {label}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::tests::machine_and_rule;
    use varisat::Solver;

    #[test]
    fn the_comments_tell_the_trace_from_a_solvers_model() {
        let [machine, rule] = machine_and_rule();
        let solve = |depth| {
            let text = export_dimacs(&machine, std::slice::from_ref(&rule), depth).unwrap();
            let mut solver = Solver::new();
            solver.add_dimacs_cnf(text.as_bytes()).unwrap();
            solver.solve().unwrap();
            let holding: Vec<_> = solver.model()?.iter().map(|own| own.to_dimacs()).collect();
            let taken = |line: &str| match line.split(' ').collect::<Vec<_>>()[..] {
                ["c", "step", step, variable, label]
                    if holding.contains(&variable.parse().unwrap()) =>
                {
                    Some(format!("{step} {label}"))
                }
                _ => None,
            };
            Some(text.lines().filter_map(taken).collect::<Vec<_>>())
        };
        assert_eq!(solve(1), None);
        assert_eq!(solve(2).unwrap(), [r#"1 "?coin""#, r#"2 "!water""#]);
    }
}
