//! Where a trace leads a specification.

use std::borrow::Cow;

use crate::error::Result;
use crate::format::trace::parse_trace;
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::determinizer::Determinizer;

/// A specification at the start of a trace or after one of its labels. Labels are spelled `?a`, `!x`.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Situation {
    /// The label just taken; none at the start.
    pub label: Option<String>,
    /// The paper's `after`, in the syntax of model files.
    pub configuration: String,
    /// Where some rule is a formula: what is still owed, in the words of the formulas.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owed: Option<String>,
    /// The outputs that may come next.
    pub allowed: Vec<String>,
    /// The outputs that may not.
    pub forbidden: Vec<String>,
    /// The inputs that may not be refused.
    pub required: Vec<String>,
    /// The inputs after which anything goes.
    pub unspecified: Vec<String>,
}

/// A configuration without a small normal form may be exponentially long when written out.
const LONGEST_CONFIGURATION: usize = 1 << 24;

impl Model {
    /// The situation at the start and after each label of `trace`, which reads like `?on ?b !t`.
    pub fn after(&self, trace: &str) -> Result<Vec<Situation>> {
        if let Cow::Owned(written) = self.to_unreduced()? {
            return written.after(trace);
        }
        let alphabet = self.alphabet();
        let mut determinizer = Determinizer::new(&self.automaton);
        let mut now = determinizer.initial;
        let events = parse_trace(alphabet, trace)?;
        let moments = [None].into_iter().chain(events.into_iter().map(Some));
        let situations = moments.map(|event| {
            now = event.map_or(now, |event| determinizer.after_once(now, event));
            let lattice = &determinizer.lattice;
            let allowed = determinizer.allowed_outputs(now);
            let required = determinizer.required_inputs(now);
            let describe = || self.describe(lattice, now, LONGEST_CONFIGURATION);
            let spell =
                |labels: &[Label]| labels.iter().map(|&label| alphabet.spell(label)).collect();
            Situation {
                label: event.map(|event| alphabet.spell(event)),
                configuration: self.names.spell(lattice, now, LONGEST_CONFIGURATION),
                owed: self.has_formula().then(describe),
                forbidden: spell(&alphabet.all_but(Direction::Output, &allowed)),
                unspecified: if now.is_bottom() {
                    Vec::new()
                } else {
                    spell(&alphabet.all_but(Direction::Input, &required))
                },
                allowed: spell(&allowed),
                required: spell(&required),
            }
        });
        Ok(situations.collect())
    }
}
