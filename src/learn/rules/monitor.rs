//! The rules, watching every run of the system.
//!
//! A silence may last any time, or none. So at rest a rule is in all configurations that any number
//! of `delta`s leads to, just as on a model that loops on `delta`.

use std::collections::BTreeSet;
use std::sync::Arc;

use ahash::AHashMap;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::learn::alphabet::{Answer, Input, MealyAlphabet, Run};
use crate::learn::system_under_learning::SystemUnderLearning;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Event};
use crate::model::determinizer::Determinizer;
use crate::run::timeouts::TimeoutKind;

/// How many runs are remembered, as the possible causes of a leak.
const EARLIER_RUNS: usize = 3;

/// A run that broke a rule.
#[derive(Clone)]
pub(crate) struct Violation {
    pub(crate) run: Run,
    pub(crate) timed_out: Option<TimeoutKind>,
    /// If it began with a reset that may clear less than a new start: the runs before it.
    pub(crate) earlier: Option<Vec<Run>>,
}

/// What is known of the runs that broke one rule.
#[derive(Clone, Default)]
pub(crate) struct Violations {
    pub(crate) first_at: Option<usize>,
    /// The shortest that was seen twice.
    pub(crate) confirmed: Option<Violation>,
    /// A shorter one that was seen once, and whether it has been tried again.
    pub(crate) single: Option<Violation>,
    pub(crate) was_retried: bool,
    /// Whether a run broke it by an answer that never came, and did not do so again.
    pub(crate) missed_an_answer: bool,
}

impl Violations {
    /// The run to report. One that was seen only once may be the fault of a reset or a time-out.
    pub(crate) fn finding(&self) -> Option<&Violation> {
        let single = self.single.as_ref();
        self.confirmed
            .as_ref()
            .or(single.filter(|single| single.earlier.is_none() && single.timed_out.is_none()))
    }

    /// Asks for a new confirmation, unless the last was from a new start.
    pub(crate) fn distrust_resets(&mut self) {
        if let Some(confirmed) = self
            .confirmed
            .take_if(|confirmed| confirmed.earlier.is_some())
        {
            self.single = Some(confirmed);
        }
        self.was_retried = false;
    }

    /// Forgets the single run if a time-out is all that it rests on. It must have been tried again in vain.
    pub(crate) fn drop_if_only_late(&mut self) {
        let dropped = self.single.take_if(|single| single.timed_out.is_some());
        self.missed_an_answer |=
            dropped.is_some_and(|single| single.timed_out == Some(TimeoutKind::Answer));
        if self.confirmed.is_none() && self.single.is_none() {
            self.first_at = None;
        }
    }

    fn add(&mut self, run: &Run, earlier: &[Run], sul: &SystemUnderLearning<'_>) {
        let timed_out = sul.timed_out;
        let is_longer = |known: &Violation| known.run.inputs.len() <= run.inputs.len();
        let violation = || {
            Some(Violation {
                run: run.clone(),
                timed_out,
                earlier: sul.follows_reset.then(|| earlier.to_vec()),
            })
        };
        if self
            .single
            .as_ref()
            .is_some_and(|single| single.run.is_like(run))
        {
            // The same short wait would only miss the same late answer.
            let was_waited_for = timed_out.is_none() || sul.was_careful;
            if was_waited_for && !(sul.follows_reset && sul.may_start_anew) {
                (self.confirmed, self.single) = (violation(), None);
            }
        } else if !self.confirmed.as_ref().is_some_and(is_longer)
            && (self.was_retried || !self.single.as_ref().is_some_and(is_longer))
        {
            (self.single, self.was_retried) = (violation(), false);
        }
    }
}

/// One rule, an answer at a time.
pub(crate) struct Monitor {
    pub(crate) determinizer: Determinizer,
    known: AHashMap<(Configuration, Option<Input>, Answer), Configuration>,
    now: Configuration,
}

impl Monitor {
    fn new(rule: &Model) -> Self {
        let determinizer = Determinizer::new(&rule.automaton);
        Self {
            now: determinizer.initial,
            determinizer,
            known: AHashMap::new(),
        }
    }

    /// Where `input` and its `answer` lead. Without an input, the answer is the greeting.
    pub(crate) fn after(
        &mut self,
        from: Configuration,
        input: Option<Input>,
        answer: Answer,
        dictionary: &MealyAlphabet,
    ) -> Configuration {
        if from.is_constant() {
            return from;
        }
        if let Some(&known) = self.known.get(&(from, input, answer)) {
            return known;
        }
        let label = input.map(|input| dictionary.label(input));
        let next = match label {
            Some(label) if answer == Answer::REFUSAL => {
                self.determinizer.after(from, Event::refusal(label))
            }
            _ => {
                let labels = label.iter().chain(dictionary.outputs(answer).iter());
                let answered = labels.fold(from, |now, &label| self.determinizer.after(now, label));
                self.at_rest(answered)
            }
        };
        self.known.insert((from, input, answer), next);
        next
    }

    fn at_rest(&mut self, mut now: Configuration) -> Configuration {
        let delta = self.determinizer.automaton.alphabet.delta();
        let mut all = BTreeSet::new();
        while all.insert(now)
            && let Some(delta) = delta
        {
            now = self.determinizer.after(now, delta);
        }
        self.determinizer.conjunction(all)
    }
}

pub(crate) struct Monitors {
    originals: Vec<Model>,
    /// How many labels the watchers' rules range over; none if they have no patterns, and so need not know.
    width: Option<usize>,
    /// By rule.
    pub(crate) by_rule: Vec<Monitor>,
    /// By rule.
    pub(crate) violations: Vec<Violations>,
    /// The run in hand.
    pub(crate) run: Run,
    /// The last few before it, oldest first.
    pub(crate) earlier: Vec<Run>,
}

impl Monitors {
    pub(crate) fn new(rules: Vec<Model>) -> Self {
        Self {
            width: rules.iter().any(Model::has_patterns).then_some(0),
            by_rule: rules.iter().map(Monitor::new).collect(),
            violations: vec![Violations::default(); rules.len()],
            run: Run {
                inputs: Vec::new(),
                answers: Vec::new(),
            },
            earlier: Vec::new(),
            originals: rules,
        }
    }

    pub(crate) fn rules_over(&self, alphabet: &Arc<Alphabet>) -> Result<Vec<Model>> {
        self.originals
            .iter()
            .map(|rule| rule.over(alphabet))
            .collect()
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.by_rule.len()
    }

    /// How many rules some run has broken.
    pub(crate) fn findings(&self) -> usize {
        self.violations
            .iter()
            .filter(|violations| violations.finding().is_some())
            .count()
    }

    /// Follows the system by one answer. Without an input, a new run begins.
    pub(crate) fn follow(
        &mut self,
        input: Option<Input>,
        answer: Answer,
        sul: &SystemUnderLearning<'_>,
    ) -> Result<()> {
        let dictionary = &sul.dictionary;
        if input.is_none() {
            if self.earlier.len() == EARLIER_RUNS {
                self.earlier.remove(0);
            }
            self.earlier.push(self.run.clone());
            self.run.inputs.clear();
            self.run.answers.clear();
        }
        if self
            .width
            .is_some_and(|width| width < dictionary.names.labels().len())
        {
            self.widen(dictionary)?;
        }
        self.run.inputs.extend(input);
        self.run.answers.push(answer);
        for (monitor, violations) in self.by_rule.iter_mut().zip(&mut self.violations) {
            let before = if input.is_some() {
                monitor.now
            } else {
                monitor.determinizer.initial
            };
            monitor.now = monitor.after(before, input, answer, dictionary);
            if monitor.now.is_bottom() && (input.is_none() || !before.is_bottom()) {
                violations.first_at.get_or_insert(sul.spent());
                violations.add(&self.run, &self.earlier, sul);
            }
        }
        Ok(())
    }

    /// Lets patterns range over all names so far.
    fn widen(&mut self, dictionary: &MealyAlphabet) -> Result<()> {
        self.width = Some(dictionary.names.labels().len());
        self.by_rule = self
            .rules_over(&Arc::new(dictionary.names.clone()))?
            .iter()
            .map(Monitor::new)
            .collect();
        for monitor in &mut self.by_rule {
            let inputs = [None]
                .into_iter()
                .chain(self.run.inputs.iter().copied().map(Some));
            for (input, &answer) in inputs.zip(&self.run.answers) {
                monitor.now = monitor.after(monitor.now, input, answer, dictionary);
            }
        }
        Ok(())
    }
}
