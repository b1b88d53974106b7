//! The learner's loop: settle the hypothesis, hold it against the rules, and look for a flaw in it.

use fastrand::Rng;

use crate::error::Error;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::lsharp::basis::Basis;
use crate::learn::observation_tree::Node;
use crate::learn::options::{LearnOptions, Learned, Progress};
use crate::learn::oracles::breadth_first::BreadthFirstOracle;
use crate::learn::oracles::budget_shares::{BudgetShares, Outlook, Task};
use crate::learn::oracles::hsi::HsiOracle;
use crate::learn::oracles::hypothesis_analysis::HypothesisAnalysis;
use crate::learn::oracles::random_walk::RandomWalkOracle;
use crate::learn::oracles::repeated_cycles::{RepeatedCyclesOracle, cost_of_a_round};
use crate::learn::oracles::rule_product::RuleProduct;
use crate::learn::oracles::test_run::{Interruption, TestRun};
use crate::learn::query_cache::QueryCache;
use crate::learn::reset_check::ResetCheck;
use crate::learn::result::{Standing, conclusion, inconsistency, leak};
use crate::learn::rules::confirm_and_shrink;
use crate::learn::rules::model_check::ModelChecker;
use crate::learn::rules::monitor::{Monitors, Violations};
use crate::learn::separating_sequences::SplittingTree;
use crate::learn::system_under_learning::{Stop, SystemUnderLearning};
use crate::model::Model;
use crate::model::mealy::NamedMealy;
use crate::run::system::Cause;

/// This share of the budget is kept for shortening findings, up to this much.
const RESERVE_SHARE: usize = 20;
const LARGEST_RESERVE: usize = 5000;
/// A model is unfinished if it changed in the last tenth of the run.
const STANDING_SHARE: usize = 10;

pub(crate) struct Learner<'a> {
    cache: QueryCache<'a>,
    basis: Basis,
    prober: RandomWalkOracle,
    repeated_cycles: RepeatedCyclesOracle,
    breadth_first: BreadthFirstOracle,
    reset_check: ResetCheck,
    warnings: Vec<String>,
    random: Rng,
    options: &'a LearnOptions,
    /// What had been spent when the hypothesis last changed.
    settled_at: usize,
    latest: Option<Hypothesis>,
    /// An earlier model of the system.
    reference: Option<Hypothesis>,
    /// The most extra states whose suite the hypothesis has passed. `None` compares below `Some(0)`.
    passed: Option<usize>,
}

impl<'a> Learner<'a> {
    pub(crate) fn new(
        mut sul: SystemUnderLearning<'a>,
        rules: Vec<Model>,
        reference: Option<&NamedMealy>,
        options: &'a LearnOptions,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        let reference =
            reference.map(|machine| Hypothesis::from_named(machine, &mut sul.dictionary));
        let cache = QueryCache::new(sul, Monitors::new(rules), progress);
        let mut random = Rng::with_seed(options.seed);
        Self {
            basis: Basis::new(cache.input_count(), reference.as_ref()),
            reference,
            reset_check: ResetCheck::new(cache.input_count(), options.budget, options.seed),
            warnings: Vec::new(),
            cache,
            prober: RandomWalkOracle::new(random.u64(..)),
            repeated_cycles: RepeatedCyclesOracle::new(options.seed),
            breadth_first: BreadthFirstOracle::new(),
            random,
            options,
            settled_at: 0,
            latest: None,
            passed: None,
        }
    }

    pub(crate) fn run(mut self) -> Result<Learned, Error> {
        let budget = self.options.budget;
        let reserve = if self.cache.monitors.rule_count() == 0 {
            0
        } else {
            (budget / RESERVE_SHARE).min(LARGEST_RESERVE)
        };
        let is_deferred = self.cache.sul.has_deferred_new_starts();
        let for_new_starts = usize::from(is_deferred) * (self.reset_check.cost() + reserve);
        self.cache.sul.limit = budget - reserve - for_new_starts;
        let mut ending = self
            .cache
            .begin()
            .and_then(|()| self.follow_guess())
            .and_then(|()| self.learn());
        self.cache.sul.limit = budget - for_new_starts;
        if matches!(ending, Ok(()) | Err(Stop::Budget | Stop::Satisfied)) {
            let shortened = self.revising(|learner| {
                confirm_and_shrink::retry(&mut learner.cache)
                    .and_then(|()| confirm_and_shrink::shorten(&mut learner.cache))
            });
            // What is left of the reserve goes to learning, and that may find one more flaw.
            ending = shortened.and_then(|()| self.learn());
        }
        self.cache.sul.limit = budget;
        let is_usable = matches!(
            ending,
            Ok(()) | Err(Stop::Budget | Stop::Satisfied | Stop::Inconsistent(_))
        );
        if is_usable {
            ending = self.check_the_reset().and(ending);
        }
        self.conclude(ending)
    }

    /// Does what is left of holding the reset, and the findings that followed one, against new starts.
    fn check_the_reset(&mut self) -> Result<(), Stop> {
        let was_deferred = self.cache.sul.has_deferred_new_starts();
        let trusting = self.cache.monitors.violations.clone();
        if was_deferred {
            self.cache.sul.may_start_anew = true;
            self.cache
                .monitors
                .violations
                .iter_mut()
                .for_each(Violations::distrust_resets);
        }
        let checked = confirm_and_shrink::retry(&mut self.cache)
            .and_then(|()| self.reset_check.finish(&mut self.cache));
        let reason = match checked {
            Err(Stop::Budget) => "the budget ended".to_owned(),
            Err(Stop::Gone(gone)) if was_deferred && gone.cause != Cause::Final => gone.to_string(),
            checked => return checked,
        };
        if was_deferred {
            self.warnings.push(format!(
                "the reset was not held against a new connection to the end, since {reason}"
            ));
            for (now, before) in self.cache.monitors.violations.iter_mut().zip(trusting) {
                if now.confirmed.is_none() && !now.was_retried {
                    *now = before;
                }
            }
        }
        Ok(())
    }

    /// Runs `work` again, from a new basis, whenever an answer in the tree has been outvoted.
    fn revising(&mut self, work: impl Fn(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        loop {
            match work(self) {
                Err(Stop::Revised) => {
                    self.basis = Basis::new(self.cache.input_count(), self.reference.as_ref());
                    self.passed = None;
                }
                done => return done,
            }
        }
    }

    /// Asks what tells the states of `reference` apart. Those that the system still has then need not be searched for.
    fn follow_guess(&mut self) -> Result<(), Stop> {
        let Some(reference) = self.reference.clone() else {
            return Ok(());
        };
        let separators = SplittingTree::new(&reference, &mut self.random);
        self.revising(|learner| {
            for (state, access) in reference.states().zip(reference.access_sequences()) {
                let node = learner.cache.walk(Node::ROOT, &access)?;
                separators
                    .of(state)
                    .try_for_each(|witness| learner.cache.walk(node, witness).map(drop))?;
            }
            Ok(())
        })
    }

    /// The loop: settle, challenge, refute. Mostly the budget ends it; it gives `Ok` once the suite
    /// that was asked for is passed, or there is nothing left to ask.
    fn learn(&mut self) -> Result<(), Stop> {
        self.revising(|learner| {
            loop {
                let hypothesis = learner.settle()?;
                match learner.challenge(&hypothesis) {
                    Ok(()) => return Ok(()),
                    Err(Interruption::Stop(stop)) => return Err(stop),
                    Err(Interruption::Outdated) => {}
                    Err(Interruption::Counterexample(node)) => {
                        learner.passed = None;
                        learner
                            .basis
                            .refute(&mut learner.cache, &hypothesis, node)?;
                    }
                }
            }
        })
    }

    /// Works on the basis until each of its edges has a likely target.
    fn settle(&mut self) -> Result<Hypothesis, Stop> {
        self.breadth_first.begin_settling(&self.basis);
        while self.basis.advance(&mut self.cache)? {
            self.attend_to_findings()?;
            self.breadth_first
                .keep_up(&mut self.basis, &mut self.cache)?;
        }
        let hypothesis = self.basis.hypothesis(&self.cache);
        if self.latest.as_ref() != Some(&hypothesis) {
            (self.settled_at, self.passed) = (self.cache.sul.spent(), None);
            self.latest = Some(hypothesis.clone());
        }
        Ok(hypothesis)
    }

    fn attend_to_findings(&mut self) -> Result<(), Stop> {
        confirm_and_shrink::retry(&mut self.cache)?;
        self.reset_check.keep_up(&mut self.cache)?;
        if self.cache.sul.is_too_slow() {
            return Err(Stop::TooSlow);
        }
        let monitors = &self.cache.monitors;
        let are_all_broken =
            monitors.rule_count() > 0 && monitors.findings() == monitors.rule_count();
        if are_all_broken && !self.options.wants_model {
            Err(Stop::Satisfied)
        } else {
            Ok(())
        }
    }

    /// Looks for a flaw in `hypothesis`, from the cheapest places to the dearest.
    fn challenge(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if let Some(counterexample) = hypothesis.counterexample_in(&self.cache.tree) {
            return Err(Interruption::Counterexample(counterexample));
        }
        self.try_counterexamples(hypothesis)?;
        let products = self.products(hypothesis);
        let analysis = HypothesisAnalysis::new(hypothesis, products, &mut self.random);
        let mut suite = HsiOracle::new(hypothesis, &mut self.random);
        self.repeated_cycles.change_hypothesis();

        let mut shares = BudgetShares::default();
        while let Some(task) = shares.next_task(&self.outlook(&analysis, &suite)) {
            self.attend_to_findings()?;
            let before = self.cache.sul.spent();
            match task {
                Task::Probe => self
                    .prober
                    .probe(&mut self.cache, &analysis, shares.daring())?,
                Task::Identify => self.identify(hypothesis)?,
                Task::Complete => self.complete(&mut suite, hypothesis)?,
                Task::Repeat => {
                    let test = self
                        .repeated_cycles
                        .next_test(&analysis)
                        .unwrap_or_default();
                    TestRun::START.follow(&mut self.cache, hypothesis, &test)?;
                }
            }
            shares.charge(task, self.cache.sul.spent() - before);
        }
        Ok(())
    }

    fn outlook(&mut self, analysis: &HypothesisAnalysis<'_>, suite: &HsiOracle) -> Outlook {
        let sul = &self.cache.sul;
        Outlook {
            passed: self.passed,
            wanted: self.options.extra_states,
            settled_at: self.settled_at,
            budget_left: sul.limit.saturating_sub(sul.spent()),
            suite_cost: suite.cost(analysis.hypothesis),
            repetition_cost: cost_of_a_round(analysis),
            has_unrepeated_input: self.passed.is_some()
                && self.repeated_cycles.has_untried_input(analysis),
        }
    }

    /// Works towards a basis whose edges have one candidate each, which is the suite for no extra state.
    fn identify(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if !self.basis.disambiguate(&mut self.cache)? {
            return Err(Interruption::Outdated);
        }
        if self.basis.is_identified() {
            if let Some(counterexample) = hypothesis.counterexample_in(&self.cache.tree) {
                return Err(Interruption::Counterexample(counterexample));
            }
            self.pass(Some(0))?;
        }
        Ok(())
    }

    /// Takes `suite` a little further.
    fn complete(
        &mut self,
        suite: &mut HsiOracle,
        hypothesis: &Hypothesis,
    ) -> Result<(), Interruption> {
        suite.advance(&mut self.cache, hypothesis)?;
        Ok(self.pass(suite.passed())?)
    }

    /// Records that the suite for `extra_states` has been passed.
    fn pass(&mut self, extra_states: Option<usize>) -> Result<(), Stop> {
        if extra_states <= self.passed {
            return Ok(());
        }
        // An answer that was seen only once may have been garbled.
        if self.cache.outvoted > 0 || self.options.extra_states.is_some() {
            self.basis.confirm(&mut self.cache)?;
        }
        self.passed = extra_states;
        Ok(())
    }

    /// Whether the hypothesis has passed the suite that was asked for. If none was, it must have
    /// passed the smallest, and have stood for a while.
    fn is_finished(&self) -> bool {
        let spent = self.cache.sul.spent();
        match self.options.extra_states {
            Some(wanted) => self.passed >= Some(wanted),
            None => self.passed.is_some() && (spent - self.settled_at) * STANDING_SHARE >= spent,
        }
    }

    /// Runs a shortest counterexample to each rule, unless one as short is known. The rules watch that
    /// run, so it is a finding or a flaw.
    fn try_counterexamples(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if self.cache.monitors.rule_count() == 0 {
            return Ok(());
        }
        let checker = ModelChecker::new(hypothesis, &self.cache).map_err(Stop::from)?;
        for rule in 0..self.cache.monitors.rule_count() {
            let Some(inputs) = checker
                .counterexample(rule, &self.cache.sul.dictionary)
                .map_err(Stop::from)?
            else {
                continue;
            };
            let known = self.cache.monitors.violations[rule].confirmed.as_ref();
            if known.is_none_or(|known| inputs.len() < known.run.inputs.len()) {
                TestRun::START.follow(&mut self.cache, hypothesis, &inputs)?;
            }
        }
        Ok(())
    }

    /// The product with each rule that still stands.
    fn products(&mut self, hypothesis: &Hypothesis) -> Vec<RuleProduct> {
        let QueryCache { monitors, sul, .. } = &mut self.cache;
        let standing = monitors
            .by_rule
            .iter_mut()
            .zip(&monitors.violations)
            .filter(|(_, violations)| violations.confirmed.is_none());
        standing
            .filter_map(|(monitor, _)| RuleProduct::new(hypothesis, monitor, &sul.dictionary))
            .collect()
    }

    fn conclude(mut self, ending: Result<(), Stop>) -> Result<Learned, Error> {
        let has_ended_well = ending.is_ok();
        let is_misled = matches!(ending, Err(Stop::Leak(_) | Stop::Misheard(_)));
        let was_cut_short = matches!(ending, Err(Stop::TooSlow));
        let obstacle = match ending {
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Gone(gone)) => Some(gone.to_string()),
            Err(Stop::Inconsistent(runs)) => Some(inconsistency(&runs, &self.cache.sul.dictionary)),
            Err(Stop::Leak(runs)) => Some(leak(&runs, &self.cache.sul.dictionary)),
            Err(Stop::Misheard(reason)) => {
                self.cache.monitors.violations.fill(Violations::default());
                Some(reason)
            }
            Err(Stop::TooSlow) => {
                self.warnings.push("learning ended early, since answers kept coming after --answer-ms; raise that to wait for them".into());
                None
            }
            Ok(()) | Err(Stop::Budget | Stop::Satisfied | Stop::Revised) => None,
        };
        let hypothesis = self.basis.hypothesis(&self.cache);
        let is_refuted = is_misled || hypothesis.counterexample_in(&self.cache.tree).is_some();
        let is_finished = (has_ended_well || self.is_finished())
            && obstacle.is_none()
            && !is_refuted
            && !was_cut_short;
        let settled_at = if self.latest.as_ref() == Some(&hypothesis) {
            self.settled_at
        } else {
            self.cache.sul.spent()
        };
        conclusion(
            &self.cache,
            &hypothesis,
            Standing {
                settled_at,
                extra_states: self.passed.filter(|_| !is_refuted),
                is_finished,
                obstacle,
                has_repeated_inputs: self.repeated_cycles.has_tried_each_input(),
                warnings: self.warnings,
            },
        )
    }
}
