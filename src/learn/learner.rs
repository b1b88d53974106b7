//! The learning loop: build a hypothesis, search for a counterexample to it, and process that.

use fastrand::Rng;

use crate::error::Error;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::lsharp::basis::Basis;
use crate::learn::model_description::description;
use crate::learn::observation_tree::Node;
use crate::learn::options::LearnOptions;
use crate::learn::oracles::breadth_first::BreadthFirstOracle;
use crate::learn::oracles::budget_shares::{BudgetShares, Oracle, Status};
use crate::learn::oracles::hsi::HsiOracle;
use crate::learn::oracles::hypothesis_analysis::HypothesisAnalysis;
use crate::learn::oracles::random_walk::RandomWalkOracle;
use crate::learn::oracles::repeated_cycles::{RepeatedCyclesOracle, cost_of_a_round};
use crate::learn::oracles::rule_product::RuleProduct;
use crate::learn::oracles::test_run::{Interruption, TestRun};
use crate::learn::query_cache::QueryCache;
use crate::learn::reset_check::ResetCheck;
use crate::learn::result::Learned;
use crate::learn::rules::confirm_and_shrink::{confirm_violations, shrink_violations};
use crate::learn::rules::model_check::ModelChecker;
use crate::learn::rules::violations::Violations;
use crate::learn::separating_sequences::SplittingTree;
use crate::learn::stop_reason::Stop;
use crate::model::named_mealy::NamedMealy;
use crate::run::result::Saved;
use crate::run::system::Cause;

/// A twentieth of the budget is kept for shrinking violations, up to this much.
const RESERVE_SHARE: usize = 20;
const LARGEST_RESERVE: usize = 5000;
/// A model is unfinished if it changed in the last tenth of the run.
const UNCHANGED_SHARE: usize = 10;

const TOO_SLOW: &str = "learning ended early, since answers kept coming after --answer-ms; raise that to wait for them";

pub(crate) struct Learner<'a> {
    cache: QueryCache<'a>,
    basis: Basis,
    random_walk: RandomWalkOracle,
    repeated_cycles: RepeatedCyclesOracle,
    breadth_first: BreadthFirstOracle,
    reset_check: ResetCheck,
    warnings: Vec<String>,
    random: Rng,
    options: &'a LearnOptions,
    /// The last hypothesis, and what had been spent when it came.
    latest: Option<Hypothesis>,
    settled_at: usize,
    /// An earlier model of the system.
    reference: Option<Hypothesis>,
    /// The most extra states whose suite the hypothesis has passed. `None` compares below `Some(0)`.
    passed: Option<usize>,
}

impl<'a> Learner<'a> {
    pub(crate) fn new(
        mut cache: QueryCache<'a>,
        reference: Option<&NamedMealy>,
        options: &'a LearnOptions,
    ) -> Self {
        let alphabet = &mut cache.sul.alphabet;
        let reference = reference.map(|machine| Hypothesis::from_named(machine, alphabet));
        let mut random = Rng::with_seed(options.seed);
        Self {
            basis: Basis::new(cache.input_count(), reference.as_ref()),
            reference,
            reset_check: ResetCheck::new(cache.input_count(), options.budget, options.seed),
            warnings: Vec::new(),
            cache,
            random_walk: RandomWalkOracle::new(random.u64(..)),
            repeated_cycles: RepeatedCyclesOracle::new(options.seed),
            breadth_first: BreadthFirstOracle::new(),
            random,
            options,
            latest: None,
            settled_at: 0,
            passed: None,
        }
    }

    /// Learns, shrinks the violations, and checks the reset, each within its part of the budget.
    pub(crate) fn run(mut self) -> Result<Learned, Error> {
        let budget = self.options.budget;
        let reserve = match self.cache.monitors.rule_count() {
            0 => 0,
            _ => (budget / RESERVE_SHARE).min(LARGEST_RESERVE),
        };
        let is_deferred = self.cache.sul.has_deferred_new_starts();
        let for_new_starts = usize::from(is_deferred) * (self.reset_check.cost() + reserve);

        self.cache.sul.limit = budget - reserve - for_new_starts;
        let mut ending = self.begin().and_then(|()| self.learn());

        self.cache.sul.limit = budget - for_new_starts;
        if matches!(
            ending,
            Ok(()) | Err(Stop::BudgetSpent | Stop::AllRulesBroken)
        ) {
            let shrunk = self.retry_after_revisions(|learner| {
                confirm_violations(&mut learner.cache)?;
                shrink_violations(&mut learner.cache)
            });
            // What is left of the reserve goes to learning, and that may find one more counterexample.
            ending = shrunk.and_then(|()| self.learn());
        }

        self.cache.sul.limit = budget;
        if let Ok(()) | Err(Stop::BudgetSpent | Stop::AllRulesBroken | Stop::Nondeterministic(_)) =
            ending
        {
            ending = self.finish_reset_check().and(ending);
        }
        self.into_result(ending.err())
    }

    /// Starts the system, and queries what tells the states of the reference model apart. Those that
    /// the system still has then need not be searched for.
    fn begin(&mut self) -> Result<(), Stop> {
        self.cache.begin()?;
        let Some(reference) = &self.reference else {
            return Ok(());
        };
        let splitting_tree = SplittingTree::new(reference, &mut self.random);
        let states: Vec<_> = reference
            .states()
            .zip(reference.access_sequences())
            .collect();
        self.retry_after_revisions(|learner| {
            for (state, access) in &states {
                let node = learner.cache.query(Node::ROOT, access)?;
                for sequence in splitting_tree.identifier(*state) {
                    learner.cache.query(node, sequence)?;
                }
            }
            Ok(())
        })
    }

    /// The loop. Mostly the budget ends it; it gives `Ok` once the suite that was asked for is passed,
    /// or there is nothing left to ask.
    fn learn(&mut self) -> Result<(), Stop> {
        self.retry_after_revisions(|learner| {
            loop {
                let hypothesis = learner.build_hypothesis()?;
                match learner.equivalence_query(&hypothesis) {
                    Ok(()) => return Ok(()),
                    Err(Interruption::Stop(stop)) => return Err(stop),
                    Err(Interruption::Outdated) => {}
                    Err(Interruption::Counterexample(node)) => {
                        learner.passed = None;
                        let Self { basis, cache, .. } = learner;
                        basis.process_counterexample(cache, &hypothesis, node)?;
                    }
                }
            }
        })
    }

    /// Runs `work` again, from a new basis, whenever an answer in the tree has been outvoted.
    fn retry_after_revisions(
        &mut self,
        work: impl Fn(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        loop {
            match work(self) {
                Err(Stop::TreeRevised) => {
                    self.basis = Basis::new(self.cache.input_count(), self.reference.as_ref());
                    self.passed = None;
                }
                done => return done,
            }
        }
    }

    /// Works on the basis until each of its transitions has a likely target.
    fn build_hypothesis(&mut self) -> Result<Hypothesis, Stop> {
        self.breadth_first.begin_hypothesis(&self.basis);
        while self.basis.advance(&mut self.cache)? {
            self.between_queries()?;
            self.breadth_first
                .run_if_due(&mut self.basis, &mut self.cache)?;
        }
        let hypothesis = self.basis.hypothesis(&self.cache.tree);
        if self.latest.as_ref() != Some(&hypothesis) {
            (self.settled_at, self.passed) = (self.cache.sul.spent(), None);
            self.latest = Some(hypothesis.clone());
        }
        Ok(hypothesis)
    }

    /// Confirms new violations, checks the reset if that is due, and stops if going on is of no use.
    fn between_queries(&mut self) -> Result<(), Stop> {
        confirm_violations(&mut self.cache)?;
        self.reset_check.run_if_due(&mut self.cache)?;
        if self.cache.sul.is_too_slow() {
            return Err(Stop::TooSlow);
        }
        let rule_count = self.cache.monitors.rule_count();
        let are_all_broken = rule_count > 0 && self.cache.monitors.broken_count() == rule_count;
        if are_all_broken && !self.options.wants_model {
            return Err(Stop::AllRulesBroken);
        }
        Ok(())
    }

    /// Searches for a counterexample to `hypothesis`: in the tree, by the rules, and then by testing.
    fn equivalence_query(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        self.check_against_tree(hypothesis)?;
        self.check_against_rules(hypothesis)?;
        let products = self.rule_products(hypothesis);
        let analysis = HypothesisAnalysis::new(hypothesis, products, &mut self.random);
        let mut hsi = HsiOracle::new(hypothesis, &mut self.random);
        self.repeated_cycles.change_hypothesis();

        let mut shares = BudgetShares::default();
        while let Some(oracle) = shares.next_oracle(&self.status(&analysis, &hsi)) {
            self.between_queries()?;
            let cache = &mut self.cache;
            let before = cache.sul.spent();
            match oracle {
                Oracle::RandomWalk => {
                    let shortest_walk = shares.shortest_walk();
                    self.random_walk.run_test(cache, &analysis, shortest_walk)?;
                }
                Oracle::Identification => self.identify_frontier(hypothesis)?,
                Oracle::Hsi => {
                    hsi.run_tests(cache, hypothesis)?;
                    self.record_pass(hsi.passed())?;
                }
                Oracle::RepeatedCycles => {
                    let test = self.repeated_cycles.next_test(&analysis);
                    TestRun::START.follow(cache, hypothesis, &test.unwrap_or_default())?;
                }
            }
            shares.charge(oracle, self.cache.sul.spent() - before);
        }
        Ok(())
    }

    fn check_against_tree(&self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        match hypothesis.counterexample_in(&self.cache.tree) {
            Some(node) => Err(Interruption::Counterexample(node)),
            None => Ok(()),
        }
    }

    /// Black-box checking: runs a shortest violation of each rule by `hypothesis`, unless one as short
    /// is known. Either the system breaks the rule too, or that is a counterexample to the hypothesis.
    fn check_against_rules(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        let cache = &mut self.cache;
        if cache.monitors.rule_count() == 0 {
            return Ok(());
        }
        let checker = ModelChecker::new(hypothesis, cache).map_err(Stop::from)?;
        for rule in 0..cache.monitors.rule_count() {
            let found = checker.violating_inputs(rule, &cache.sul.alphabet);
            let known = cache.monitors.violations[rule].confirmed.as_ref();
            if let Some(inputs) = found.map_err(Stop::from)?
                && known.is_none_or(|known| inputs.len() < known.run.inputs.len())
            {
                TestRun::START.follow(cache, hypothesis, &inputs)?;
            }
        }
        Ok(())
    }

    /// The product with each rule that is not broken yet.
    fn rule_products(&mut self, hypothesis: &Hypothesis) -> Vec<RuleProduct> {
        let QueryCache { monitors, sul, .. } = &mut self.cache;
        std::iter::zip(&mut monitors.by_rule, &monitors.violations)
            .filter(|(_, violations)| violations.confirmed.is_none())
            .filter_map(|(monitor, _)| RuleProduct::new(hypothesis, monitor, &sul.alphabet))
            .collect()
    }

    fn status(&mut self, analysis: &HypothesisAnalysis<'_>, hsi: &HsiOracle) -> Status {
        let sul = &self.cache.sul;
        Status {
            passed: self.passed,
            wanted: self.options.extra_states,
            settled_at: self.settled_at,
            budget_left: sul.limit.saturating_sub(sul.spent()),
            suite_cost: hsi.cost(analysis.hypothesis),
            repetition_cost: cost_of_a_round(analysis),
            has_unrepeated_input: self.passed.is_some()
                && self.repeated_cycles.has_untried_input(analysis),
        }
    }

    /// Works towards one candidate for each frontier node, which is the suite for no extra state.
    fn identify_frontier(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if !self.basis.disambiguate(&mut self.cache)? {
            return Err(Interruption::Outdated);
        }
        if self.basis.is_identified() {
            self.check_against_tree(hypothesis)?;
            self.record_pass(Some(0))?;
        }
        Ok(())
    }

    /// Records that the suite for `extra_states` has been passed.
    fn record_pass(&mut self, extra_states: Option<usize>) -> Result<(), Stop> {
        if extra_states <= self.passed {
            return Ok(());
        }
        // An answer that was seen only once may have been garbled.
        if self.cache.is_flaky() || self.options.extra_states.is_some() {
            self.basis.confirm(&mut self.cache)?;
        }
        self.passed = extra_states;
        Ok(())
    }

    /// Does what is left of comparing the reset, and the violations that followed one, with new starts.
    fn finish_reset_check(&mut self) -> Result<(), Stop> {
        let cache = &mut self.cache;
        let was_deferred = cache.sul.has_deferred_new_starts();
        let trusted = cache.monitors.violations.clone();
        if was_deferred {
            cache.sul.may_start_anew = true;
            for violations in &mut cache.monitors.violations {
                violations.distrust_resets();
            }
        }
        let reason = match confirm_violations(cache).and_then(|()| self.reset_check.finish(cache)) {
            Err(Stop::BudgetSpent) => "the budget ended".to_owned(),
            Err(Stop::Gone(gone)) if was_deferred && gone.cause != Cause::Final => gone.to_string(),
            checked => return checked,
        };
        if was_deferred {
            self.warnings.push(format!(
                "the reset was not held against a new connection to the end, since {reason}"
            ));
            for (now, before) in cache.monitors.violations.iter_mut().zip(trusted) {
                if now.confirmed.is_none() && !now.was_retried {
                    *now = before;
                }
            }
        }
        Ok(())
    }

    /// Whether the hypothesis has passed the suite that was asked for. If none was, it must have
    /// passed the smallest, and have been unchanged for a while.
    fn is_tested_enough(&self) -> bool {
        let spent = self.cache.sul.spent();
        match self.options.extra_states {
            Some(wanted) => self.passed >= Some(wanted),
            None => self.passed.is_some() && (spent - self.settled_at) * UNCHANGED_SHARE >= spent,
        }
    }

    /// The last hypothesis, with the verdict on each rule. Without a `stop`, the loop came to its end.
    fn into_result(mut self, stop: Option<Stop>) -> Result<Learned, Error> {
        let alphabet = &self.cache.sul.alphabet;
        let obstacle = stop.as_ref().and_then(|stop| stop.obstacle(alphabet));
        let hypothesis = self.basis.hypothesis(&self.cache.tree);
        let is_refuted = matches!(stop, Some(Stop::ResetLeaks(_) | Stop::Unreliable(_)))
            || hypothesis.counterexample_in(&self.cache.tree).is_some();
        let is_cut_short = obstacle.is_some() || matches!(stop, Some(Stop::TooSlow));
        let is_finished =
            (stop.is_none() || self.is_tested_enough()) && !is_refuted && !is_cut_short;
        match stop {
            Some(Stop::Failed(error)) => return Err(error),
            Some(Stop::Unreliable(_)) => self.cache.monitors.violations.fill(Violations::default()),
            Some(Stop::TooSlow) => self.warnings.push(TOO_SLOW.into()),
            _ => {}
        }
        let cache = &self.cache;
        if cache.is_flaky() && obstacle.is_none() {
            self.warnings.push(format!(
                "the system is flaky: {} of its answers conflicted with others, and were outvoted",
                cache.conflict_count
            ));
        }
        if self.latest.as_ref() != Some(&hypothesis) {
            self.settled_at = cache.sul.spent();
        }

        let checker = ModelChecker::new(&hypothesis, cache)?;
        let rules = checker.verdicts(cache, is_finished, obstacle.as_deref())?;
        let (inputs, resets) = (cache.sul.inputs, cache.sul.resets);
        let mut model = checker.model;
        model.metadata.description = Some(description(is_finished, inputs, resets));
        let found_at = |violations: &Violations| violations.finding().and(violations.first_at);
        Ok(Learned {
            model,
            machine: checker.machine,
            states: hypothesis.state_count(),
            inputs,
            resets,
            settled_at: self.settled_at,
            extra_states: self.passed.filter(|_| !is_refuted),
            is_finished,
            obstacle,
            has_repeated_inputs: self.repeated_cycles.has_tried_each_input(),
            rules,
            found_at: cache.monitors.violations.iter().map(found_at).collect(),
            warnings: self.warnings,
            seed: self.options.seed,
            crash: None,
            saved: Saved::default(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::learn;
    use crate::learn::tests::{COUNTER, Simulated, load, options};
    use crate::run::result::TestVerdict;

    const NO_RING_AFTER_B: &str =
        "inputs: [a, b]\noutputs: [ok, ring]\nformula: always (ring! -> not once b)";

    #[test]
    fn it_stops_at_the_suite_that_was_asked_for() {
        let options = LearnOptions {
            extra_states: Some(2),
            ..options()
        };
        let learned = learn(&[], &mut Simulated::new(COUNTER), &options).unwrap();
        assert_eq!((learned.states, learned.extra_states), (3, Some(2)));
        assert!(learned.is_finished && learned.inputs < 1000);
    }

    #[test]
    fn a_broken_rule_gets_a_shortest_trace() {
        let learned = learn(
            &load(NO_RING_AFTER_B),
            &mut Simulated::new(COUNTER),
            &options(),
        )
        .unwrap();
        let TestVerdict::Fail(found) = &learned.rules[0].verdict else {
            panic!("{:?}", learned.rules[0].verdict)
        };
        assert_eq!(found.trace().join(" "), "?b !ok ?a !ok ?a !ok ?a !ring");
    }

    #[test]
    fn no_rule_passes_on_an_unfinished_model() {
        let options = LearnOptions {
            budget: 3,
            ..options()
        };
        let learned = learn(
            &load(NO_RING_AFTER_B),
            &mut Simulated::new(COUNTER),
            &options,
        )
        .unwrap();
        assert!(!learned.is_finished);
        assert!(matches!(
            learned.rules[0].verdict,
            TestVerdict::Inconclusive(_)
        ));
    }
}
