//! The plain models that a problem stands for: a state for each choice of states and values, and a
//! label for each choice of values.

pub mod alphabet;
mod automata;
pub mod configuration;
mod evaluate;
mod formulas;
mod keys;
pub mod machine;
mod numbering;
pub mod store;
pub mod table;

use crate::data_reference::meaning::alphabet::Event;
use crate::data_reference::meaning::machine::Machine;
use crate::data_reference::meaning::table::Table;
use crate::data_reference::syntax::{Problem, Specification};

/// An error in a model, such as an index outside its array.
#[derive(Clone, Copy)]
pub struct Fault;

/// The problem is more than a slow reference should take on.
pub struct TooLarge;

pub struct Expansion {
    pub alphabet: Vec<Event>,
    pub machine: Machine,
    /// A table for each automaton, and for each instance of a formula.
    pub rules: Vec<Table>,
}

impl Expansion {
    /// Expands every model of `problem`, each by itself.
    pub fn of(problem: &Problem) -> Result<Self, TooLarge> {
        let alphabet = alphabet::of(problem);
        let machine = Machine::of(problem, &alphabet)?;
        let mut rules = Vec::new();
        for specification in &problem.specifications {
            match specification {
                Specification::Automaton(automaton) => {
                    rules.push(automata::table(problem, automaton, &alphabet)?);
                }
                Specification::Formulas(formulas) => {
                    for rule in formulas {
                        rules.extend(formulas::tables(problem, rule, &alphabet)?);
                    }
                }
            }
        }
        Ok(Self {
            alphabet,
            machine,
            rules,
        })
    }
}
