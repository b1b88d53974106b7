//! A monitor for each rule, which follows every run of the system.
//!
//! A silence may last any time, or none. So at rest a rule is in all configurations that any number
//! of `delta`s leads to, just as on a model that loops on `delta`.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::learn::alphabet::{Answer, Input, MealyAlphabet, Run};
use crate::learn::rules::violations::Violations;
use crate::learn::system_under_learning::SystemUnderLearning;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Event};
use crate::model::determinizer::Determinizer;

/// How many runs are remembered, as the possible causes of a leak.
const EARLIER_RUNS: usize = 3;

/// One rule, an answer at a time.
pub(crate) struct Monitor {
    determinizer: Determinizer,
    known: HashMap<(Configuration, Option<Input>, Answer), Configuration>,
    now: Configuration,
}

impl Monitor {
    fn new(rule: &Model) -> Self {
        let determinizer = Determinizer::new(&rule.automaton);
        Self {
            now: determinizer.initial,
            determinizer,
            known: HashMap::default(),
        }
    }

    pub(crate) fn initial(&self) -> Configuration {
        self.determinizer.initial
    }

    /// Where `input` and its `answer` lead. Without an input, the answer is the greeting.
    pub(crate) fn after(
        &mut self,
        from: Configuration,
        input: Option<Input>,
        answer: Answer,
        alphabet: &MealyAlphabet,
    ) -> Configuration {
        if from.is_constant() {
            return from;
        }
        if let Some(&known) = self.known.get(&(from, input, answer)) {
            return known;
        }
        let label = input.map(|input| alphabet.label(input));
        let next = match label {
            Some(label) if answer == Answer::REFUSAL => {
                self.determinizer.after(from, Event::refusal(label))
            }
            _ => {
                let labels = label.iter().chain(alphabet.outputs(answer).iter());
                let answered = labels.fold(from, |now, &label| self.determinizer.after(now, label));
                self.at_rest(answered)
            }
        };
        self.known.insert((from, input, answer), next);
        next
    }

    /// The inputs after which the rule, from `now`, forbids some output or silence.
    pub(crate) fn constrained_inputs(
        &mut self,
        now: Configuration,
        alphabet: &MealyAlphabet,
    ) -> Vec<Input> {
        let determinizer = &mut self.determinizer;
        let output_count = determinizer.automaton.alphabet.of(Direction::Output).len();
        let is_constrained = |&input: &Input| {
            let asked = determinizer.after(now, alphabet.label(input));
            determinizer.allowed_outputs(asked).len() < output_count
        };
        alphabet.inputs().filter(is_constrained).collect()
    }

    /// The conjunction of all that any number of `delta`s leads to.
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

/// The monitors of all rules, and what they have seen.
#[derive(Default)]
pub(crate) struct Monitors {
    rules: Vec<Model>,
    /// How many labels the monitors range over; none if the rules have no patterns, and so need not know.
    label_count: Option<usize>,
    pub(crate) by_rule: Vec<Monitor>,
    /// By rule.
    pub(crate) violations: Vec<Violations>,
    /// The current run.
    pub(crate) run: Run,
    /// The last few before it, oldest first.
    pub(crate) earlier: Vec<Run>,
}

impl Monitors {
    pub(crate) fn new(rules: Vec<Model>) -> Self {
        Self {
            label_count: rules.iter().any(Model::has_patterns).then_some(0),
            by_rule: rules.iter().map(Monitor::new).collect(),
            violations: vec![Violations::default(); rules.len()],
            rules,
            ..Self::default()
        }
    }

    pub(crate) fn rules_over(&self, alphabet: &Arc<Alphabet>) -> Result<Vec<Model>> {
        self.rules.iter().map(|rule| rule.over(alphabet)).collect()
    }

    pub(crate) fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// How many rules have a finding.
    pub(crate) fn broken_count(&self) -> usize {
        let findings = self.violations.iter().filter_map(Violations::finding);
        findings.count()
    }

    /// Follows the system by one answer. Without an input, a new run begins.
    pub(crate) fn follow(
        &mut self,
        input: Option<Input>,
        answer: Answer,
        sul: &SystemUnderLearning<'_>,
    ) -> Result<()> {
        if input.is_none() {
            if self.earlier.len() == EARLIER_RUNS {
                self.earlier.remove(0);
            }
            self.earlier.push(self.run.clone());
            self.run.inputs.clear();
            self.run.answers.clear();
        }
        self.widen(&sul.alphabet)?;
        self.run.inputs.extend(input);
        self.run.answers.push(answer);
        for (monitor, violations) in self.by_rule.iter_mut().zip(&mut self.violations) {
            let before = input.map_or(monitor.initial(), |_| monitor.now);
            monitor.now = monitor.after(before, input, answer, &sul.alphabet);
            if monitor.now.is_bottom() && (input.is_none() || !before.is_bottom()) {
                violations.add(&self.run, &self.earlier, sul);
            }
        }
        Ok(())
    }

    /// Lets patterns range over the names that the system has said since the last call.
    fn widen(&mut self, alphabet: &MealyAlphabet) -> Result<()> {
        let label_count = alphabet.names.labels().len();
        if self.label_count.is_none_or(|known| known >= label_count) {
            return Ok(());
        }
        self.label_count = Some(label_count);
        let rules = self.rules_over(&Arc::new(alphabet.names.clone()))?;
        self.by_rule = rules.iter().map(Monitor::new).collect();
        for monitor in &mut self.by_rule {
            for (input, answer) in self.run.steps() {
                monitor.now = monitor.after(monitor.now, input, answer, alphabet);
            }
        }
        Ok(())
    }
}
