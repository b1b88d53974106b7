//! What a check answers.

use std::sync::Arc;

use crate::check::algorithm::{Algorithm, Engine};
use crate::check::certificate::Certificate;
use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::check::vacuity_result::{Doubt, Examination, Vacuity};
use crate::model::Model;
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

/// The answer of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved, for traces of every length.
    Refines,
    /// No counterexample has at most `depth` labels. Nothing is said about longer ones.
    #[non_exhaustive]
    Bounded {
        /// [`Options::depth`].
        depth: usize,
    },
    /// A counterexample: a shortest one, unless [`Options::any_length`] lets any do; or an endless one, where a promise is broken.
    Violation(Counterexample),
    /// The check gave up.
    #[non_exhaustive]
    Unknown {
        /// What ran out.
        exhausted: Resource,
        /// No counterexample has at most this many labels.
        cleared: usize,
    },
}

impl Verdict {
    /// Whether no counterexample was found by a check that ran to its end.
    pub(crate) fn holds(&self) -> bool {
        matches!(self, Self::Refines | Self::Bounded { .. })
    }

    /// The depth, if it holds only up to that.
    pub(crate) fn bound(&self) -> Option<usize> {
        match *self {
            Self::Bounded { depth } => Some(depth),
            _ => None,
        }
    }

    /// Of several verdicts, that of the greatest gravity stands for all.
    pub(crate) fn gravity(&self) -> u8 {
        match self {
            Self::Refines => 0,
            Self::Bounded { .. } => 1,
            Self::Unknown { .. } => 2,
            Self::Violation(_) => 3,
        }
    }
}

/// The result of a check. It serializes to the JSON of `aiabmc check`.
///
/// [`Job::check`](crate::Job::check) also finds out whether the rules that hold were put to the
/// test. [`check`](crate::check()) does not, so only a violation of it counts as conclusive.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// The engine that gave it. If none did, the one that was chosen.
    pub engine: Engine,
    /// The evidence for [`Verdict::Refines`], if [`Options::certificate`] asked for it.
    pub certificate: Option<Certificate>,
    /// If several counterexamples were asked for: the verdict's, and then the others.
    pub faults: Vec<Counterexample>,
    /// If each rule was checked alone: a report for each, in order. The verdict is then the gravest.
    pub results: Vec<Report>,
    /// One for each rule, in order; but where the conjunction is broken, only for the broken rules.
    pub(crate) rules: Vec<CheckedRule>,
    pub(crate) algorithm: Option<Algorithm>,
    /// The implementation's file.
    pub(crate) implementation: String,
    pub(crate) depth: Option<usize>,
    /// Whether [`Self::faults`] were asked for.
    pub(crate) lists_faults: bool,
    /// How many states the search for models with data stored.
    pub(crate) states: Option<usize>,
    pub(crate) detail: Detail,
}

/// What else it takes to put a verdict into words.
#[derive(Clone, Debug, Default)]
pub(crate) struct Detail {
    /// Whether its depths count internal steps too.
    pub(crate) counts_steps: bool,
    /// Why it is unknown, where its [`Resource`] does not say all.
    pub(crate) reason: Option<String>,
}

/// What a check says about one rule.
#[derive(Clone)]
#[non_exhaustive]
pub struct CheckedRule {
    /// The rule.
    pub rule: Model,
    /// How it fared.
    pub verdict: Verdict,
    /// For a rule that holds.
    pub(crate) examination: Examination,
    /// For a rule that is broken: one for each of its counterexamples.
    pub(crate) explanations: Vec<Explanation>,
    pub(crate) detail: Detail,
}

impl Report {
    /// A report that lists no rules yet.
    pub(crate) fn new(verdict: Verdict, implementation: &Model, options: &Options) -> Self {
        Self {
            verdict,
            engine: options.chosen_engine(),
            certificate: None,
            faults: Vec::new(),
            results: Vec::new(),
            rules: Vec::new(),
            algorithm: None,
            implementation: implementation.source().into(),
            depth: options.depth,
            lists_faults: false,
            states: None,
            detail: Detail::default(),
        }
    }

    /// One report for the `results` of rules that were checked alone.
    pub(crate) fn of_each(results: Vec<Self>, implementation: &Model, options: &Options) -> Self {
        let mut all = Self::new(Verdict::Refines, implementation, options);
        if let Some(gravest) = results.iter().max_by_key(|result| result.verdict.gravity()) {
            all.verdict = gravest.verdict.clone();
            all.engine = gravest.engine;
        }
        all.results = results;
        all
    }

    /// A copy that is cheap to make.
    pub(crate) fn without_certificate(&self) -> Self {
        Self {
            verdict: self.verdict.clone(),
            certificate: None,
            faults: self.faults.clone(),
            results: self.results.clone(),
            rules: self.rules.clone(),
            implementation: self.implementation.clone(),
            detail: self.detail.clone(),
            ..*self
        }
    }

    /// Says which of `rules`, whose conjunction was checked, the verdict is about.
    pub(crate) fn list_rules(&mut self, rules: &[Model]) {
        let unexamined = |rule| CheckedRule {
            detail: self.detail.clone(),
            ..CheckedRule::unexamined(rule, &self.verdict)
        };
        self.rules = match &self.verdict {
            Verdict::Violation(found) => found
                .broken
                .iter()
                .map(|(_, rule)| unexamined(rule))
                .collect(),
            _ => rules.iter().map(unexamined).collect(),
        };
    }

    /// The rules that it has a verdict for. A counterexample to a conjunction says nothing of the
    /// rules that it does not break, so those are left out.
    pub fn rules(&self) -> impl Iterator<Item = &CheckedRule> + Clone {
        let alone = self.results.iter().flat_map(|result| &result.rules);
        self.rules.iter().chain(alone)
    }

    pub(crate) fn rules_mut(&mut self) -> impl Iterator<Item = &mut CheckedRule> {
        let alone = self.results.iter_mut().flat_map(|result| &mut result.rules);
        self.rules.iter_mut().chain(alone)
    }

    /// Explains, for each broken rule, the counterexamples that break it.
    pub(crate) fn explain(&mut self, implementation: &Model) {
        for result in &mut self.results {
            result.explain(implementation);
        }
        for checked in &mut self.rules {
            let Verdict::Violation(first) = &checked.verdict else {
                continue;
            };
            let rule = &checked.rule;
            let is_it =
                |(_, broken): &(usize, Model)| Arc::ptr_eq(&broken.automaton, &rule.automaton);
            let further = self.faults.iter().skip(1);
            let further = further.filter(|fault| fault.broken.iter().any(is_it));
            let explain = |fault: &Counterexample| fault.explain(Some(implementation), rule);
            checked.explanations = [first].into_iter().chain(further).map(explain).collect();
        }
    }
}

impl std::fmt::Debug for CheckedRule {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("CheckedRule");
        fields
            .field("rule", &self.rule.name())
            .field("verdict", &self.verdict);
        fields
            .field("examination", &self.examination)
            .finish_non_exhaustive()
    }
}

impl CheckedRule {
    /// A rule that holds is in doubt until it is examined.
    pub(crate) fn unexamined(rule: &Model, verdict: &Verdict) -> Self {
        Self {
            rule: rule.clone(),
            verdict: verdict.clone(),
            examination: Examination {
                doubt: verdict.holds().then_some(Doubt::Undecided),
                ..Examination::default()
            },
            explanations: Vec::new(),
            detail: Detail::default(),
        }
    }

    /// Whether the rule is broken, or is known to have been put to the test.
    pub fn is_conclusive(&self) -> bool {
        self.examination.doubt.is_none() && !matches!(self.verdict, Verdict::Unknown { .. })
    }

    /// For a rule that holds: what the implementation never reached of it, if that was looked for.
    pub fn vacuity(&self) -> Option<&Vacuity> {
        self.examination.vacuity.as_ref()
    }
}
