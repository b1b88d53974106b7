//! Whether a rule that holds for a run with data was really put to the test.

use crate::analyse::vacuity::Examiner;
use crate::analyse::vacuous_premises::examine_premises;
use crate::check::data::reach::Reach;
use crate::check::data::request::{Ending, Request};
use crate::check::data::rules::Leaf;
use crate::check::limits::Limits;
use crate::check::vacuity_result::{Doubt, Examination, Vacuity};
use crate::command::data::searcher::Searcher;
use crate::data::form::Form;
use crate::error::Result;
use crate::lattice::State;
use crate::logic::compile::compile;
use crate::model::Model;
use crate::model::formula::Formula;
use crate::model::parsed::ParsedModel;

/// A plain rule with more states was not written by hand, and no one misses any of them.
const SMALL_RULE: usize = 200;

/// What the search found out about one rule.
pub(super) struct Evidence<'a> {
    /// By leaf.
    pub(super) reach: &'a [Reach],
    pub(super) has_dead_end: bool,
    /// That of a bounded verdict.
    pub(super) depth: Option<usize>,
}

impl Searcher<'_> {
    /// Examines the rule at `place`, which holds. The `examiner` knows only the labels of the implementation.
    pub(super) fn examine(
        &self,
        place: usize,
        evidence: &Evidence<'_>,
        examiner: &Examiner,
    ) -> Result<Examination> {
        let limits = &examiner.limits;
        let rule = &self.sides.rules[place];
        let mut found = self.examine_reach(place, evidence);
        let mut formulas = rule.leaves().into_iter().filter_map(Model::formula);
        let may_be_left_waiting = |formula: &Formula| {
            evidence.depth.is_none() && formula.may_be_left_waiting(|| evidence.has_dead_end)
        };
        if formulas
            .any(|formula| !formula.within_promises().is_empty() || may_be_left_waiting(formula))
        {
            // These are questions about endless runs.
            match self.expanded()? {
                Ok(sides) => {
                    return Ok(Examiner::new(&sides.implementation, limits)
                        .examine(&sides.rules[place], evidence.depth));
                }
                Err(_) => _ = found.doubt.get_or_insert(Doubt::Undecided),
            }
        }
        if found.doubt.is_none() {
            let violation_length =
                |formula: &Formula| self.violation_length(formula, evidence.depth, limits);
            examine_premises(rule, evidence.depth, &violation_length, &mut found);
        }
        found.add_mistakes(examiner.mistakes(rule));
        Ok(found)
    }

    /// A rule is put to the test if one of its instances is.
    fn examine_reach(&self, place: usize, evidence: &Evidence<'_>) -> Examination {
        let doubt_of = |reach: &Reach| match evidence.depth {
            _ if reach.is_tested => None,
            _ if reach.was_cut_short => Some(Doubt::Undecided),
            Some(_) => Some(Doubt::BeyondDepth),
            None => Some(Doubt::Vacuous),
        };
        let doubt = evidence.reach.iter().map(doubt_of).min().flatten();
        let leaves = self.sides.rules[place].leaves();
        let idle = leaves
            .iter()
            .zip(evidence.reach)
            .filter(|(_, reach)| doubt.is_none() && !reach.is_tested);
        let unreached = match (&leaves[..], evidence.depth) {
            ([only], None) => unreached(only, &self.data.rules[place][0], &evidence.reach[0]),
            _ => Vec::new(),
        };
        Examination {
            doubt,
            idle_instances: idle
                .filter_map(|(leaf, _)| leaf.metadata.instance.clone())
                .collect(),
            vacuity: (doubt != Some(Doubt::Undecided)).then_some(Vacuity {
                unreached,
                vacuous: doubt == Some(Doubt::Vacuous),
            }),
            ..Examination::default()
        }
    }

    /// Whether a run makes `formula`, which has no promise, false: then 0 within the `depth`, and
    /// more than that if one may lie beyond. None if the search was given up.
    fn violation_length(
        &self,
        formula: &Formula,
        depth: Option<usize>,
        limits: &Limits,
    ) -> Option<Option<usize>> {
        let mut parsed = ParsedModel::default();
        compile(formula.clone(), &mut parsed).ok()?;
        let alphabet = &self.labels.listed;
        let meanings: Vec<_> = parsed
            .labels()
            .iter()
            .map(|label| alphabet.find(label.direction?, &label.name))
            .collect();
        let leaves = [Leaf::plain(&parsed.resolve(alphabet, &meanings).ok()?)];
        let request = Request {
            depth,
            ..self.request(&leaves, limits)
        };
        match self
            .search(request, self.view_of_formulas().ok()?.as_ref())
            .ok()?
            .ending
        {
            Ending::Violation(_) => Some(Some(0)),
            Ending::Bounded => Some(Some(usize::MAX)),
            Ending::Refines => Some(None),
            Ending::Error(..) | Ending::Halt(_) => None,
        }
    }
}

/// The states that someone wrote in `rule`, and that the search never came to.
fn unreached(rule: &Model, form: &Form, reach: &Reach) -> Vec<String> {
    match form {
        Form::Unexpanded(model, _) => {
            let locations = model.automaton().locations.iter().enumerate();
            locations
                .filter(|&(index, _)| !reach.reached.contains(index))
                .map(|(_, own)| own.name.clone())
                .collect()
        }
        Form::Plain if rule.metadata.formula.is_none() && rule.state_count() <= SMALL_RULE => {
            let mut reached = reach.reached.clone();
            rule.internal_steps.close(&mut reached);
            let is_missed = |&state: &State| {
                !reached.contains(state.index())
                    && !rule.is_transient(state)
                    && !rule.allows_nothing(state.into())
            };
            rule.automaton
                .states()
                .filter(is_missed)
                .map(|state| rule.names.get(state).into())
                .collect()
        }
        _ => Vec::new(),
    }
}
