//! Active automata learning: a Mealy machine from a running system, with its rules checked on the way.
//!
//! The algorithm is L#. `learner` has the loop, `lsharp` builds each hypothesis, and `oracles` search for
//! a counterexample to it. All of them query the system through the `query_cache`, which keeps the
//! answers in the `observation_tree` and shows each run to the monitors in `rules`.

mod alphabet;
mod hypothesis;
mod learner;
mod lsharp;
pub(crate) mod model_description;
mod observation_tree;
pub(crate) mod options;
mod oracles;
mod query_cache;
mod reset_check;
pub(crate) mod result;
mod rules;
mod separating_sequences;
mod stop_reason;
mod system_under_learning;
#[cfg(test)]
pub(crate) mod tests;

use std::collections::BTreeSet;

use crate::error::{Error, Result};
use crate::learn::alphabet::MealyAlphabet;
use crate::learn::learner::Learner;
use crate::learn::options::LearnOptions;
use crate::learn::query_cache::QueryCache;
use crate::learn::result::{Learned, Progress};
use crate::learn::system_under_learning::SystemUnderLearning;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label};
use crate::model::composite::rules_of;
use crate::model::named_mealy::NamedMealy;
use crate::model::names::composed;
use crate::model::{Model, shared_alphabet};
use crate::run::system::System;
use crate::run::timeouts::Timeouts;

/// Learns a deterministic system that takes turns, and holds it against `specifications`, if any.
///
/// As for [`test`](crate::test()), they must have silence in their alphabet.
pub fn learn(
    specifications: &[Model],
    system: &mut dyn System,
    options: &LearnOptions,
) -> Result<Learned> {
    let mut timeouts = Timeouts::new(options.timing);
    LearnSetup::new(specifications, options)?.run(system, &mut timeouts, &|_| {})
}

/// All that is worked out, and can be refused, before the system is started.
pub(crate) struct LearnSetup<'a> {
    rules: Vec<Model>,
    alphabet: MealyAlphabet,
    reference: Option<NamedMealy>,
    options: &'a LearnOptions,
}

impl<'a> LearnSetup<'a> {
    pub(crate) fn new(specifications: &[Model], options: &'a LearnOptions) -> Result<Self> {
        let rules = rules_of(specifications);
        let mut alphabet = Alphabet::default();
        if !rules.is_empty() {
            alphabet = (**shared_alphabet(&rules)?).clone();
            alphabet.ensure_silence()?;
        }
        alphabet.add(Direction::Output, DELTA);
        let inputs = inputs(&mut alphabet, options)?;
        let reference = options.from.as_ref().map(as_reference).transpose()?;
        Ok(Self {
            rules,
            alphabet: MealyAlphabet::new(alphabet, inputs),
            reference,
            options,
        })
    }

    pub(crate) fn alphabet(&self) -> &Alphabet {
        &self.alphabet.names
    }

    pub(crate) fn run(
        &self,
        system: &mut dyn System,
        timeouts: &mut Timeouts,
        progress: &dyn Fn(Progress),
    ) -> Result<Learned> {
        let sul = SystemUnderLearning::new(system, timeouts, self.alphabet.clone(), self.options);
        let cache = QueryCache::new(sul, self.rules.clone(), progress);
        Learner::new(cache, self.reference.as_ref(), self.options).run()
    }
}

fn as_reference(model: &Model) -> Result<NamedMealy> {
    NamedMealy::of(model).ok_or_else(|| {
        let source = model.source();
        Error::Usage(format!("{source} is no deterministic machine that takes turns, so learning cannot start from it"))
    })
}

/// The inputs to give, ascending; they join `alphabet`.
fn inputs(alphabet: &mut Alphabet, options: &LearnOptions) -> Result<Vec<Label>> {
    let mut inputs: BTreeSet<_> = options
        .alphabet
        .iter()
        .map(|name| alphabet.add(Direction::Input, &composed(name)))
        .collect();
    if inputs.is_empty() {
        if let Some(reference) = &options.from {
            for &label in reference.own_labels.iter().filter(|label| label.is_input()) {
                alphabet.add(Direction::Input, reference.alphabet().name(label));
            }
        }
        inputs.extend(alphabet.of(Direction::Input));
    }
    if inputs.is_empty() || options.alphabet.iter().any(String::is_empty) {
        return Err(Error::Usage("there is no input to give, or one has no name; list them with --alphabet A,B, or under `inputs` in a rule".into()));
    }
    Ok(inputs.into_iter().collect())
}
