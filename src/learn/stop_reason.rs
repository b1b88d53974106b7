//! Why learning stops, and what to tell people of a system that cannot be learned.

use crate::error::Error;
use crate::learn::alphabet::{MealyAlphabet, Run};
use crate::run::system::Gone;
use crate::text_columns::align;

#[derive(Debug)]
pub(crate) enum Stop {
    BudgetSpent,
    /// No model is wanted, and so nothing is left to do.
    AllRulesBroken,
    /// An answer in the observation tree was outvoted, so what was concluded from it is void.
    TreeRevised,
    /// Answers keep coming late.
    TooSlow,
    Gone(Gone),
    /// The system gave these two runs, and neither is rare.
    Nondeterministic(Box<[Run; 2]>),
    /// The system gave the first run from a new start, and the second after a reset.
    ResetLeaks(Box<[Run; 2]>),
    /// What was received need not be what the system answered, for this reason.
    Unreliable(String),
    Failed(Error),
}

impl Stop {
    /// Why the system cannot be learned any further, if it is to blame.
    pub(crate) fn obstacle(&self, alphabet: &MealyAlphabet) -> Option<String> {
        match self {
            Self::Gone(gone) => Some(gone.to_string()),
            Self::Unreliable(reason) => Some(reason.clone()),
            Self::Nondeterministic(runs) => Some(format!(
                "the system does not answer the same inputs in the same way, so it cannot be learned
{}
Likely causes: a reset that leaves something behind; answers later than --quiet-ms; a time, a counter or chance in an output.
`aiabmc test` needs no determinism, and can still test it.",
                side_by_side(runs, ["one run", "another"], alphabet)
            )),
            Self::ResetLeaks(runs) => Some(format!(
                "the reset leaks or does nothing: after it, the system does not answer as after a new start
{}
Let the reset clear all that the system remembers, or leave --reset out.",
                side_by_side(runs, ["new start", "after a reset"], alphabet)
            )),
            _ => None,
        }
    }
}

impl From<Gone> for Stop {
    fn from(gone: Gone) -> Self {
        Self::Gone(gone)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// A table of the answers of two runs with the same inputs.
fn side_by_side([one, other]: &[Run; 2], titles: [&str; 2], alphabet: &MealyAlphabet) -> String {
    let mut rows = vec![["input", titles[0], titles[1]].map(String::from)];
    for ((input, first), &second) in one.steps().zip(&other.answers) {
        let input = input.map_or("(start)", |input| alphabet.name(input));
        rows.push([input.into(), alphabet.spell(first), alphabet.spell(second)]);
    }
    align(&rows).join("\n")
}
