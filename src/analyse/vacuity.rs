//! How much of a rule an implementation puts to the test.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use crate::analyse::mistakes::joined_outputs::JoinedOutputs;
use crate::analyse::mistakes::unseen_names::unseen_names;
use crate::analyse::mistakes::{Mistakes, mistakes};
use crate::analyse::rule_reachability::{Implementation, explore};
use crate::analyse::vacuous_premises::examine_premises;
use crate::check::limits::Limits;
use crate::check::liveness;
use crate::check::parallel::in_parallel;
use crate::check::vacuity_result::{Doubt, Examination, Vacuity};
use crate::check::verdict::Report;
use crate::error::{Error, Result};
use crate::model::alphabet::LabelName;
use crate::model::formula::Formula;
use crate::model::mistake::Mistake;
use crate::model::{Composition, CompositionKind, Model, shared_alphabet};

/// A rule of at most this many states may have been written by hand, and is worth more work.
const SMALL_RULE: usize = 200;
/// In transitions looked at: for the unreached states of a large rule, and of a small one.
const LISTING_BUDGET: usize = 5_000;
const SMALL_RULE_BUDGET: usize = 500_000;
/// In nodes of a product, beside a multiple of the implementation's states: for the search for a premise.
const MOST_NODES: usize = 200_000;

/// Finds the states of `rule` that `implementation` never reaches.
pub fn vacuity(implementation: &Model, rule: &Model) -> Result<Vacuity> {
    shared_alphabet([implementation, rule])?;
    let examiner = Examiner {
        is_thorough: true,
        ..Examiner::new(implementation, &Limits::default())
    };
    let found = examiner.examine(rule, None).vacuity;
    found.ok_or_else(|| Error::TooLarge("memory ran out in the search for unreached states".into()))
}

/// Examines rules that hold for one implementation.
pub(crate) struct Examiner {
    model: Model,
    implementation: Implementation,
    silent_where_stuck: OnceLock<Option<Implementation>>,
    /// Those that the implementation names, also as parts of an output.
    labels: BTreeSet<LabelName>,
    joined_outputs: Option<JoinedOutputs>,
    /// Whether to list the unreached states whatever it costs.
    pub(crate) is_thorough: bool,
    pub(crate) limits: Limits,
}

impl Examiner {
    pub(crate) fn new(implementation: &Model, limits: &Limits) -> Self {
        let name = |&label| implementation.alphabet().label_name(label);
        let joined_outputs = JoinedOutputs::of(implementation);
        let parts = joined_outputs.iter().flat_map(JoinedOutputs::parts);
        let labels = implementation
            .own_labels
            .iter()
            .map(name)
            .chain(parts)
            .collect();
        Self {
            model: implementation.clone(),
            implementation: Implementation::of(implementation),
            silent_where_stuck: OnceLock::new(),
            labels,
            joined_outputs,
            is_thorough: false,
            limits: limits.clone(),
        }
    }

    /// Examines each rule of `report` that holds.
    pub(crate) fn examine_all(&self, report: &mut Report) {
        for checked in report.rules_mut().filter(|checked| checked.verdict.holds()) {
            checked.examination = self.examine(&checked.rule, checked.verdict.bound());
        }
    }

    /// `depth` is that of a bounded verdict.
    pub(crate) fn examine(&self, rule: &Model, depth: Option<usize>) -> Examination {
        let mut found = self.examine_reach(rule, depth);
        if found.doubt.is_none() {
            self.examine_premises(rule, depth, &mut found);
        }
        if found.doubt.is_none() && depth.is_none() && self.may_stop_before_a_deadline(rule) {
            found.doubt = Some(Doubt::MayStop);
        }
        found.add_mistakes(self.mistakes(rule));
        found
    }

    fn left_for_formulas(&self) -> &Implementation {
        let silent = || Some(Implementation::of(&self.model.silent_where_stuck().ok()??));
        self.silent_where_stuck
            .get_or_init(silent)
            .as_ref()
            .unwrap_or(&self.implementation)
    }

    pub(crate) fn mistakes(&self, rule: &Model) -> Mistakes {
        let mut mistakes = mistakes(rule, &self.labels, &self.limits);
        let design = self.model.metadata.design.as_deref();
        mistakes
            .found
            .extend(unseen_names(rule, &self.labels, design));
        mistakes
            .found
            .extend(design.into_iter().flat_map(|own| own.mistakes.clone()));
        let joined = self.joined_outputs.as_ref();
        mistakes
            .found
            .extend(joined.and_then(|outputs| outputs.mistake(rule)));
        mistakes
    }

    /// A sentence on the first mistake of `rule`, for a test of a system.
    pub(crate) fn mistake_in(&self, rule: &Model) -> Option<String> {
        let mistakes = self.mistakes(rule);
        let message = match mistakes.found.first() {
            Some(Mistake(message)) => message,
            None if mistakes.was_cut_short => "memory ran out in the search for mistakes in it",
            None => return None,
        };
        Some(format!(
            "{} may not say what was meant: {message}",
            rule.metadata.reference()
        ))
    }

    /// The same, if no premise of `rule` ever holds.
    pub(crate) fn idle_premise_in(&self, rule: &Model) -> Option<String> {
        let mut found = Examination::default();
        self.examine_premises(rule, None, &mut found);
        let premise = found
            .idle_premises
            .first()
            .filter(|_| found.doubt == Some(Doubt::Vacuous))?;
        Some(format!(
            "the premise `{premise}` of {} never held",
            rule.metadata.reference()
        ))
    }

    fn examine_premises(&self, rule: &Model, depth: Option<usize>, found: &mut Examination) {
        let violation_length = |formula: &Formula| {
            let left = &self.left_for_formulas().left;
            let most = MOST_NODES + 4 * left.state_count();
            liveness::violation_length(left, formula, formula.within_promises(), most, &self.limits)
                .ok()
        };
        examine_premises(rule, depth, &violation_length, found);
    }

    /// Whether a run can stop while a `next` or a `within` of `rule` waits for a step.
    fn may_stop_before_a_deadline(&self, rule: &Model) -> bool {
        let mut formulas = rule.leaves().into_iter().filter_map(Model::formula);
        formulas.any(|formula| {
            formula.may_be_left_waiting(|| self.left_for_formulas().has_dead_end()) && {
                let (left, judged) = (&self.left_for_formulas().left, formula.within_deadlines());
                liveness::violation_length(left, formula, judged, usize::MAX, &self.limits)
                    != Ok(None)
            }
        })
    }

    /// Whether the implementation comes to where it could break `rule`.
    fn examine_reach(&self, rule: &Model, depth: Option<usize>) -> Examination {
        if let Some(Composition {
            kind: CompositionKind::Instances,
            models,
        }) = &rule.composition
        {
            return self.examine_instances(models, depth);
        }
        let written = self.is_thorough.then(|| rule.to_unreduced().ok()).flatten();
        let rule = written.as_deref().unwrap_or(rule);
        let is_formula = rule.metadata.formula.is_some();
        let listing_budget = match rule.state_count() {
            // Nobody wrote the states of a formula, so nobody misses them.
            _ if is_formula || rule.metadata.instance.is_some() => None,
            // The states of a reduced model are not those that were written.
            _ if rule.unreduced.is_some() => None,
            _ if self.is_thorough => Some(usize::MAX),
            ..=SMALL_RULE => Some(SMALL_RULE_BUDGET + self.implementation.left.size()),
            _ => Some(LISTING_BUDGET),
        };
        let found = explore(&self.implementation, rule, listing_budget, &self.limits);
        let doubt = match found.first_test {
            Some(length) if depth.is_none_or(|depth| length <= depth) => None,
            _ if found.reaches_promise => None,
            Some(_) => Some(Doubt::BeyondDepth),
            None if found.unreached.is_some() => Some(Doubt::Vacuous),
            None => Some(Doubt::Undecided),
        };
        let vacuous = doubt == Some(Doubt::Vacuous);
        let vacuity = found
            .unreached
            .map(|unreached| Vacuity { unreached, vacuous });
        Examination {
            doubt,
            vacuity,
            ..Examination::default()
        }
    }

    /// A rule is put to the test if one of its instances is.
    fn examine_instances(&self, instances: &[Model], depth: Option<usize>) -> Examination {
        let doubts = in_parallel(instances, |instance, _| {
            self.examine_reach(instance, depth).doubt
        });
        let doubt = doubts.iter().copied().min().flatten();
        let idle = instances
            .iter()
            .zip(doubts)
            .filter(|(_, own)| own.is_some() && doubt.is_none());
        let vacuity = Vacuity {
            unreached: Vec::new(),
            vacuous: doubt == Some(Doubt::Vacuous),
        };
        Examination {
            doubt,
            mistakes: Vec::new(),
            idle_premises: Vec::new(),
            idle_instances: idle
                .filter_map(|(instance, _)| instance.metadata.instance.clone())
                .collect(),
            vacuity: (doubt != Some(Doubt::Undecided)).then_some(vacuity),
        }
    }
}
