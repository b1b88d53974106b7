//! The learner's loop: settle the hypothesis, hold it against the rules, and look for a flaw in it.

use fastrand::Rng;

use crate::error::Error;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::lsharp::basis::Basis;
use crate::learn::observation_tree::Node;
use crate::learn::options::{LearnOptions, Learned, Progress};
use crate::learn::oracles::breadth_first::BreadthFirst;
use crate::learn::oracles::budget_shares::{Outlook, Schedule, Task};
use crate::learn::oracles::hsi::Suite;
use crate::learn::oracles::hypothesis_analysis::Terrain;
use crate::learn::oracles::random_walk::Prober;
use crate::learn::oracles::repeated_cycles::{Repeater, cost_of_a_round};
use crate::learn::oracles::rule_product::Map;
use crate::learn::oracles::test_run::{Interruption, Trial};
use crate::learn::query_cache::Lab;
use crate::learn::reset_check::LeakSearch;
use crate::learn::result::{Standing, conclusion, inconsistency, leak};
use crate::learn::rules::confirm_and_shrink;
use crate::learn::rules::model_check::Case;
use crate::learn::rules::monitor::{Sightings, Watchers};
use crate::learn::separating_sequences::Separators;
use crate::learn::system_under_learning::{Oracle, Stop};
use crate::model::Model;
use crate::model::mealy::Mealy;
use crate::run::system::Cause;

/// This share of the budget is kept for shortening findings, up to this much.
const RESERVE_SHARE: usize = 20;
const LARGEST_RESERVE: usize = 5000;
/// A model is unfinished if it changed in the last tenth of the run.
const STANDING_SHARE: usize = 10;

pub(crate) struct Learner<'a> {
    lab: Lab<'a>,
    basis: Basis,
    prober: Prober,
    repeater: Repeater,
    breadth_first: BreadthFirst,
    leak_search: LeakSearch,
    warnings: Vec<String>,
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
    pub(crate) fn new(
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
            leak_search: LeakSearch::new(lab.input_count(), options.budget, options.seed),
            warnings: Vec::new(),
            lab,
            prober: Prober::new(random.u64(..)),
            repeater: Repeater::new(options.seed),
            breadth_first: BreadthFirst::new(),
            random,
            options,
            settled_at: 0,
            latest: None,
            passed: None,
        }
    }

    pub(crate) fn run(mut self) -> Result<Learned, Error> {
        let budget = self.options.budget;
        let reserve = if self.lab.watch.rule_count() == 0 {
            0
        } else {
            (budget / RESERVE_SHARE).min(LARGEST_RESERVE)
        };
        let is_deferred = self.lab.oracle.has_deferred_new_starts();
        let for_new_starts = usize::from(is_deferred) * (self.leak_search.cost() + reserve);
        self.lab.oracle.limit = budget - reserve - for_new_starts;
        let mut ending = self
            .lab
            .begin()
            .and_then(|()| self.follow_guess())
            .and_then(|()| self.learn());
        self.lab.oracle.limit = budget - for_new_starts;
        if matches!(ending, Ok(()) | Err(Stop::Budget | Stop::Satisfied)) {
            let shortened = self.revising(|learner| {
                confirm_and_shrink::retry(&mut learner.lab)
                    .and_then(|()| confirm_and_shrink::shorten(&mut learner.lab))
            });
            // What is left of the reserve goes to learning, and that may find one more flaw.
            ending = shortened.and_then(|()| self.learn());
        }
        self.lab.oracle.limit = budget;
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
        let was_deferred = self.lab.oracle.has_deferred_new_starts();
        let trusting = self.lab.watch.sightings.clone();
        if was_deferred {
            self.lab.oracle.may_start_anew = true;
            self.lab
                .watch
                .sightings
                .iter_mut()
                .for_each(Sightings::distrust_resets);
        }
        let checked = confirm_and_shrink::retry(&mut self.lab)
            .and_then(|()| self.leak_search.finish(&mut self.lab));
        let reason = match checked {
            Err(Stop::Budget) => "the budget ended".to_owned(),
            Err(Stop::Gone(gone)) if was_deferred && gone.cause != Cause::Final => gone.to_string(),
            checked => return checked,
        };
        if was_deferred {
            self.warnings.push(format!(
                "the reset was not held against a new connection to the end, since {reason}"
            ));
            for (now, before) in self.lab.watch.sightings.iter_mut().zip(trusting) {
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
        self.breadth_first.begin_settling(&self.basis);
        while self.basis.advance(&mut self.lab)? {
            self.attend_to_findings()?;
            self.breadth_first.keep_up(&mut self.basis, &mut self.lab)?;
        }
        let hypothesis = self.basis.hypothesis(&self.lab);
        if self.latest.as_ref() != Some(&hypothesis) {
            (self.settled_at, self.passed) = (self.lab.oracle.spent(), None);
            self.latest = Some(hypothesis.clone());
        }
        Ok(hypothesis)
    }

    fn attend_to_findings(&mut self) -> Result<(), Stop> {
        confirm_and_shrink::retry(&mut self.lab)?;
        self.leak_search.keep_up(&mut self.lab)?;
        if self.lab.oracle.is_too_slow() {
            return Err(Stop::TooSlow);
        }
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
        self.repeater.change_hypothesis();

        let mut schedule = Schedule::default();
        while let Some(task) = schedule.next_task(&self.outlook(&terrain, &suite)) {
            self.attend_to_findings()?;
            let before = self.lab.oracle.spent();
            match task {
                Task::Probe => self
                    .prober
                    .probe(&mut self.lab, &terrain, schedule.daring())?,
                Task::Identify => self.identify(hypothesis)?,
                Task::Complete => self.complete(&mut suite, hypothesis)?,
                Task::Repeat => {
                    let test = self.repeater.next_test(&terrain).unwrap_or_default();
                    Trial::START.follow(&mut self.lab, hypothesis, &test)?;
                }
            }
            schedule.charge(task, self.lab.oracle.spent() - before);
        }
        Ok(())
    }

    fn outlook(&mut self, terrain: &Terrain<'_>, suite: &Suite) -> Outlook {
        let oracle = &self.lab.oracle;
        Outlook {
            passed: self.passed,
            wanted: self.options.extra_states,
            settled_at: self.settled_at,
            budget_left: oracle.limit.saturating_sub(oracle.spent()),
            suite_cost: suite.cost(terrain.hypothesis),
            repetition_cost: cost_of_a_round(terrain),
            has_unrepeated_input: self.passed.is_some() && self.repeater.has_untried_input(terrain),
        }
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

    fn conclude(mut self, ending: Result<(), Stop>) -> Result<Learned, Error> {
        let has_ended_well = ending.is_ok();
        let is_misled = matches!(ending, Err(Stop::Leak(_) | Stop::Misheard(_)));
        let was_cut_short = matches!(ending, Err(Stop::TooSlow));
        let obstacle = match ending {
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Gone(gone)) => Some(gone.to_string()),
            Err(Stop::Inconsistent(runs)) => {
                Some(inconsistency(&runs, &self.lab.oracle.dictionary))
            }
            Err(Stop::Leak(runs)) => Some(leak(&runs, &self.lab.oracle.dictionary)),
            Err(Stop::Misheard(reason)) => {
                self.lab.watch.sightings.fill(Sightings::default());
                Some(reason)
            }
            Err(Stop::TooSlow) => {
                self.warnings.push("learning ended early, since answers kept coming after --answer-ms; raise that to wait for them".into());
                None
            }
            Ok(()) | Err(Stop::Budget | Stop::Satisfied | Stop::Revised) => None,
        };
        let hypothesis = self.basis.hypothesis(&self.lab);
        let is_refuted = is_misled || hypothesis.flaw_in(&self.lab.tree).is_some();
        let is_finished = (has_ended_well || self.is_finished())
            && obstacle.is_none()
            && !is_refuted
            && !was_cut_short;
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
                has_repeated_inputs: self.repeater.has_tried_each_input(),
                warnings: self.warnings,
            },
        )
    }
}
