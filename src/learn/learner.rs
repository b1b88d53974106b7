//! The learner's loop: settle the hypothesis, hold it against the rules, and look for a flaw in it.

use fastrand::Rng;

use crate::error::Error;
use crate::learn::basis::Basis;
use crate::learn::conclusion::{Standing, conclusion, inconsistency};
use crate::learn::findings;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::lab::Lab;
use crate::learn::map::Map;
use crate::learn::options::{LearnOptions, Learned, Progress};
use crate::learn::oracle::{Oracle, Stop};
use crate::learn::probe::Prober;
use crate::learn::separators::Separators;
use crate::learn::suite::Suite;
use crate::learn::terrain::Terrain;
use crate::learn::tree::Node;
use crate::learn::trial::{Interruption, Trial};
use crate::learn::verdicts::Case;
use crate::learn::watch::Watchers;
use crate::model::Model;
use crate::model::mealy::Mealy;

/// This share of the budget is kept for shortening findings, up to this much.
const RESERVE_SHARE: usize = 20;
const LARGEST_RESERVE: usize = 5000;
/// After this many tests in a row that the tree could answer, the next ones wander a step further.
const IDLE_TESTS_FOR_A_STEP: usize = 20;
/// After this many, there is nothing left to ask.
const MOST_IDLE_TESTS: usize = 2000;

/// A model is unfinished if it changed in the last tenth of the run.
const STANDING_SHARE: usize = 10;

/// As a share of what the suite costs.
const PROBING_BEFORE_A_SUITE: f64 = 0.25;
/// A suite counts as affordable if this many of it would fit into what is left.
const SUITE_MARGIN: f64 = 3.0;

/// The ways to spend the budget on a hypothesis that fits the tree.
#[derive(Clone, Copy)]
enum Task {
    /// A random test.
    Probe,
    /// Ruling out the other candidates of an edge.
    Identify,
    /// A part of a complete suite.
    Complete,
}

/// What each task has cost on one hypothesis.
#[derive(Clone, Copy, Default)]
struct Shares {
    probing: usize,
    identifying: usize,
    completing: usize,
}

pub(super) struct Learner<'a> {
    lab: Lab<'a>,
    basis: Basis,
    prober: Prober,
    random: Rng,
    options: &'a LearnOptions,
    /// What had been spent when the hypothesis last changed.
    settled_at: usize,
    latest: Option<Hypothesis>,
    /// An earlier model of the system.
    guess: Option<Hypothesis>,
    /// The most extra states whose suite the hypothesis has passed. `None` compares below `Some(0)`.
    passed: Option<usize>,
}

impl<'a> Learner<'a> {
    pub(super) fn new(
        mut oracle: Oracle<'a>,
        rules: Vec<Model>,
        guess: Option<&Mealy>,
        options: &'a LearnOptions,
        progress: &'a dyn Fn(Progress),
    ) -> Self {
        let guess = guess.map(|machine| Hypothesis::of(machine, &mut oracle.dictionary));
        let lab = Lab::new(oracle, Watchers::new(rules), progress);
        let mut random = Rng::with_seed(options.seed);
        Self {
            basis: Basis::new(lab.input_count(), guess.as_ref()),
            guess,
            lab,
            prober: Prober::new(random.u64(..)),
            random,
            options,
            settled_at: 0,
            latest: None,
            passed: None,
        }
    }

    pub(super) fn run(mut self) -> Result<Learned, Error> {
        let budget = self.options.budget;
        let reserve = if self.lab.watch.rule_count() == 0 {
            0
        } else {
            (budget / RESERVE_SHARE).min(LARGEST_RESERVE)
        };
        self.lab.oracle.limit = budget - reserve;
        let mut ending = self
            .lab
            .begin()
            .and_then(|()| self.follow_guess())
            .and_then(|()| self.learn());
        self.lab.oracle.limit = budget;
        if matches!(ending, Ok(()) | Err(Stop::Budget | Stop::Satisfied)) {
            let shortened = self.revising(|learner| {
                findings::retry(&mut learner.lab).and_then(|()| findings::shorten(&mut learner.lab))
            });
            // What is left of the reserve goes to learning, and that may find one more flaw.
            ending = shortened.and_then(|()| self.learn());
        }
        self.conclude(ending)
    }

    /// Runs `work` again, from a new basis, whenever an answer in the tree has been outvoted.
    fn revising(&mut self, work: impl Fn(&mut Self) -> Result<(), Stop>) -> Result<(), Stop> {
        loop {
            match work(self) {
                Err(Stop::Revised) => {
                    self.basis = Basis::new(self.lab.input_count(), self.guess.as_ref());
                    self.passed = None;
                }
                done => return done,
            }
        }
    }

    /// Asks what tells the states of `guess` apart. Those that the system still has then need not be searched for.
    fn follow_guess(&mut self) -> Result<(), Stop> {
        let Some(guess) = self.guess.clone() else {
            return Ok(());
        };
        let separators = Separators::new(&guess, &mut self.random);
        self.revising(|learner| {
            for (state, access) in guess.states().zip(guess.accesses()) {
                let node = learner.lab.walk(Node::ROOT, &access)?;
                separators
                    .of(state)
                    .try_for_each(|witness| learner.lab.walk(node, witness).map(drop))?;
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
                    Err(Interruption::Flaw(node)) => {
                        learner.passed = None;
                        learner.basis.refute(&mut learner.lab, &hypothesis, node)?;
                    }
                }
            }
        })
    }

    /// Works on the basis until each of its edges has a likely target.
    fn settle(&mut self) -> Result<Hypothesis, Stop> {
        while self.basis.advance(&mut self.lab)? {
            self.attend_to_findings()?;
        }
        let hypothesis = self.basis.hypothesis(&self.lab);
        if self.latest.as_ref() != Some(&hypothesis) {
            (self.settled_at, self.passed) = (self.lab.oracle.spent(), None);
            self.latest = Some(hypothesis.clone());
        }
        Ok(hypothesis)
    }

    fn attend_to_findings(&mut self) -> Result<(), Stop> {
        findings::retry(&mut self.lab)?;
        let watch = &self.lab.watch;
        let are_all_broken = watch.rule_count() > 0 && watch.findings() == watch.rule_count();
        if are_all_broken && !self.options.wants_model {
            Err(Stop::Satisfied)
        } else {
            Ok(())
        }
    }

    /// Looks for a flaw in `hypothesis`, from the cheapest places to the dearest.
    fn challenge(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if let Some(flaw) = hypothesis.flaw_in(&self.lab.tree) {
            return Err(Interruption::Flaw(flaw));
        }
        self.try_counterexamples(hypothesis)?;
        let maps = self.maps(hypothesis);
        let terrain = Terrain::new(hypothesis, maps, &mut self.random);
        let mut suite = Suite::new(hypothesis, &mut self.random);

        let mut shares = Shares::default();
        let mut idle_tests = 0;
        while let Some(task) = self.next_task(hypothesis, &suite, shares, idle_tests) {
            self.attend_to_findings()?;
            let before = self.lab.oracle.spent();
            match task {
                Task::Probe => self.prober.probe(
                    &mut self.lab,
                    &terrain,
                    idle_tests / IDLE_TESTS_FOR_A_STEP,
                )?,
                Task::Identify => self.identify(hypothesis)?,
                Task::Complete => self.complete(&mut suite, hypothesis)?,
            }
            let cost = self.lab.oracle.spent() - before;
            match task {
                Task::Probe => {
                    shares.probing += cost;
                    idle_tests = if cost == 0 { idle_tests + 1 } else { 0 };
                }
                Task::Identify => shares.identifying += cost,
                Task::Complete => shares.completing += 1 + cost,
            }
        }
        Ok(())
    }

    /// None once the suite that was asked for is passed, or there is nothing left to ask.
    fn next_task(
        &self,
        hypothesis: &Hypothesis,
        suite: &Suite,
        shares: Shares,
        idle_tests: usize,
    ) -> Option<Task> {
        let can_probe = idle_tests < MOST_IDLE_TESTS;
        if self.passed.is_none() {
            // Until each edge has one candidate, the two tasks get equal shares.
            let is_turn_to_probe = can_probe && shares.probing <= shares.identifying;
            return Some(if is_turn_to_probe {
                Task::Probe
            } else {
                Task::Identify
            });
        }
        let budget_left = (self.lab.oracle.limit - self.lab.oracle.spent()) as f64;
        let suite_cost = suite.cost(hypothesis);
        let is_turn_of_suite = match self.options.extra_states {
            Some(wanted) if self.passed >= Some(wanted) => return None,
            // Random tests find most flaws sooner, so they go first.
            Some(_) => {
                !can_probe
                    || shares.probing as f64 > PROBING_BEFORE_A_SUITE * suite_cost.min(budget_left)
            }
            None if !can_probe => return None,
            // A suite that nobody asked for is run only if it may well be passed in full. It waits until
            // the hypothesis has stood for as long as it took to find, and then gets a third.
            None => {
                let is_affordable =
                    SUITE_MARGIN * (suite_cost - shares.completing as f64) < budget_left;
                let probing_since_trusted = shares.probing.saturating_sub(self.settled_at);
                is_affordable && 2 * shares.completing < probing_since_trusted
            }
        };
        Some(if is_turn_of_suite {
            Task::Complete
        } else {
            Task::Probe
        })
    }

    /// Works towards a basis whose edges have one candidate each, which is the suite for no extra state.
    fn identify(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if !self.basis.disambiguate(&mut self.lab)? {
            return Err(Interruption::Outdated);
        }
        if self.basis.is_identified() {
            if let Some(flaw) = hypothesis.flaw_in(&self.lab.tree) {
                return Err(Interruption::Flaw(flaw));
            }
            self.pass(Some(0))?;
        }
        Ok(())
    }

    /// Takes `suite` a little further.
    fn complete(&mut self, suite: &mut Suite, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        suite.advance(&mut self.lab, hypothesis)?;
        Ok(self.pass(suite.passed())?)
    }

    /// Records that the suite for `extra_states` has been passed.
    fn pass(&mut self, extra_states: Option<usize>) -> Result<(), Stop> {
        if extra_states <= self.passed {
            return Ok(());
        }
        // An answer that was seen only once may have been garbled.
        if self.lab.outvoted > 0 || self.options.extra_states.is_some() {
            self.basis.confirm(&mut self.lab)?;
        }
        self.passed = extra_states;
        Ok(())
    }

    /// Whether the hypothesis has passed the suite that was asked for. If none was, it must have
    /// passed the smallest, and have stood for a while.
    fn is_finished(&self) -> bool {
        let spent = self.lab.oracle.spent();
        match self.options.extra_states {
            Some(wanted) => self.passed >= Some(wanted),
            None => self.passed.is_some() && (spent - self.settled_at) * STANDING_SHARE >= spent,
        }
    }

    /// Runs a shortest counterexample to each rule, unless one as short is known. The rules watch that
    /// run, so it is a finding or a flaw.
    fn try_counterexamples(&mut self, hypothesis: &Hypothesis) -> Result<(), Interruption> {
        if self.lab.watch.rule_count() == 0 {
            return Ok(());
        }
        let case = Case::new(hypothesis, &self.lab).map_err(Stop::from)?;
        for rule in 0..self.lab.watch.rule_count() {
            let Some(inputs) = case
                .counterexample(rule, &self.lab.oracle.dictionary)
                .map_err(Stop::from)?
            else {
                continue;
            };
            let known = self.lab.watch.sightings[rule].confirmed.as_ref();
            if known.is_none_or(|known| inputs.len() < known.run.inputs.len()) {
                Trial::START.follow(&mut self.lab, hypothesis, &inputs)?;
            }
        }
        Ok(())
    }

    /// The product with each rule that still stands.
    fn maps(&mut self, hypothesis: &Hypothesis) -> Vec<Map> {
        let Lab { watch, oracle, .. } = &mut self.lab;
        let standing = watch
            .watchers
            .iter_mut()
            .zip(&watch.sightings)
            .filter(|(_, sightings)| sightings.confirmed.is_none());
        standing
            .filter_map(|(watcher, _)| Map::new(hypothesis, watcher, &oracle.dictionary))
            .collect()
    }

    fn conclude(self, ending: Result<(), Stop>) -> Result<Learned, Error> {
        let has_ended_well = ending.is_ok();
        let obstacle = match ending {
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Gone(gone)) => Some(gone.to_string()),
            Err(Stop::Inconsistent(runs)) => {
                Some(inconsistency(&runs, &self.lab.oracle.dictionary))
            }
            Ok(()) | Err(Stop::Budget | Stop::Satisfied | Stop::Revised) => None,
        };
        let hypothesis = self.basis.hypothesis(&self.lab);
        let is_refuted = hypothesis.flaw_in(&self.lab.tree).is_some();
        let is_finished =
            (has_ended_well || self.is_finished()) && obstacle.is_none() && !is_refuted;
        let settled_at = if self.latest.as_ref() == Some(&hypothesis) {
            self.settled_at
        } else {
            self.lab.oracle.spent()
        };
        conclusion(
            &self.lab,
            &hypothesis,
            Standing {
                settled_at,
                extra_states: self.passed.filter(|_| !is_refuted),
                is_finished,
                obstacle,
            },
        )
    }
}
