//! Holds a hypothesis against the rules, with the model checker, and says what that means for each.

use std::sync::Arc;
use std::time::Duration;

use crate::analyse::vacuity::Examiner;
use crate::check::check;
use crate::check::limits::Limits;
use crate::check::options::Options;
use crate::check::verdict::Verdict;
use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice, State};
use crate::learn::alphabet::{Answer, Input, MealyAlphabet, Run};
use crate::learn::hypothesis::Hypothesis;
use crate::learn::query_cache::QueryCache;
use crate::learn::rules::monitor::Violation;
use crate::model::Model;
use crate::model::alphabet::Alphabet;
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::mealy::NamedMealy;
use crate::model::metadata::Metadata;
use crate::model::names::StateNames;
use crate::run::options::{TestVerdict, TestedRule};
use crate::run::timeouts::TimeoutKind;
use crate::witness::Counterexample;

/// For one rule on one hypothesis.
const CHECKING_TIME: Duration = Duration::from_secs(10);

/// A hypothesis and the rules, over one alphabet.
pub(crate) struct ModelChecker {
    pub(crate) machine: NamedMealy,
    pub(crate) model: Model,
    rules: Vec<Model>,
}

impl ModelChecker {
    pub(crate) fn new(hypothesis: &Hypothesis, cache: &QueryCache<'_>) -> Result<Self> {
        let machine = hypothesis.to_named(&cache.sul.dictionary);
        let model = machine.to_model(Metadata::of_source("the learned model"));
        Ok(Self {
            rules: cache.monitors.rules_over(&machine.alphabet)?,
            machine,
            model,
        })
    }

    fn check(&self, rule: Model) -> Result<Verdict> {
        let options = Options {
            timeout: Some(CHECKING_TIME),
            ..Options::default()
        };
        Ok(check(&self.model, &[rule], &options)?.verdict)
    }

    /// No run is endless, so only the finite part of a rule can be seen to break.
    fn verdict(&self, rule: &Model) -> Result<Verdict> {
        self.check(rule.finite_part())
    }

    fn keeps_promise(&self, rule: &Model) -> Result<bool> {
        Ok(self.check(rule.clone())?.holds())
    }

    /// The inputs of a shortest counterexample to the rule at `place`.
    pub(crate) fn counterexample(
        &self,
        place: usize,
        dictionary: &MealyAlphabet,
    ) -> Result<Option<Vec<Input>>> {
        let Verdict::Violation(found) = self.verdict(&self.rules[place])? else {
            return Ok(None);
        };
        Ok(Some(
            found
                .events
                .iter()
                .filter_map(|event| dictionary.input(event.label()))
                .collect(),
        ))
    }

    /// The verdict on each rule. An `obstacle` leaves those that no run broke undecided.
    pub(crate) fn judge(
        &self,
        cache: &QueryCache<'_>,
        is_finished: bool,
        obstacle: Option<&str>,
    ) -> Result<Vec<TestedRule>> {
        let examiner = Examiner::new(&self.model, &Limits::default());
        let mut tested = Vec::new();
        for (place, (rule, violations)) in self
            .rules
            .iter()
            .zip(&cache.monitors.violations)
            .enumerate()
        {
            let mut remarks = Vec::new();
            let verdict = match (violations.finding(), obstacle) {
                (Some(violation), _) => {
                    remarks.extend(violation.timed_out.map(TimeoutKind::remark));
                    if violations.confirmed.is_none() {
                        remarks.push("This run was seen only once.".into());
                    }
                    TestVerdict::Fail(self.finding(place, &violation.run, &cache.sul.dictionary)?)
                }
                (None, Some(obstacle)) => {
                    TestVerdict::Unknown(obstacle.lines().next().unwrap_or("").into())
                }
                (None, None) => match (&violations.single, cache.sul.muteness()) {
                    (_, Some(muteness)) => TestVerdict::Inconclusive(muteness),
                    (Some(single), None) => unconfirmed(rule, single),
                    (None, None) if violations.missed_an_answer => {
                        TestVerdict::Inconclusive(format!(
                            "an answer that {} needs did not come, but did when the run was tried again: the system hung once, or else raise --answer-ms",
                            rule.metadata.reference()
                        ))
                    }
                    (None, None) => self.on_the_model(rule, &examiner, is_finished)?,
                },
            };
            tested.push(TestedRule {
                rule: rule.clone(),
                verdict,
                remarks,
            });
        }
        Ok(tested)
    }

    fn on_the_model(
        &self,
        rule: &Model,
        examiner: &Examiner,
        is_finished: bool,
    ) -> Result<TestVerdict> {
        let name = rule.metadata.reference();
        if rule.has_registers() {
            return Ok(TestVerdict::Unknown(format!(
                "{name} is a pattern with registers, which cannot be checked"
            )));
        }
        let verdict = self.verdict(rule)?;
        let cannot_fail = || {
            examiner
                .mistake_in(rule)
                .or_else(|| examiner.idle_premise_in(rule))
        };
        if let Some(reason) = verdict.holds().then(cannot_fail).flatten() {
            return Ok(TestVerdict::Inconclusive(reason));
        }
        let doubt = match verdict {
            Verdict::Violation(_) => format!(
                "the model breaks {name}, but the budget ended before that was tried on the system"
            ),
            Verdict::Refines if examiner.examine(&rule.finite_part(), None).doubt.is_some() => {
                format!("nothing in the model puts {name} to the test")
            }
            Verdict::Refines if rule.has_promise() && !self.keeps_promise(rule)? => {
                format!(
                    "the model may break the promise of {name} by an endless run, which `aiabmc check` shows and no test can"
                )
            }
            Verdict::Refines if !is_finished => {
                format!("{name} holds on the model, but that is unfinished")
            }
            Verdict::Refines => return Ok(TestVerdict::Pass),
            _ => format!("checking the model against {name} took too long"),
        };
        Ok(TestVerdict::Inconclusive(doubt))
    }

    /// The shortest trace within `run` that breaks the rule at `place`.
    fn finding(
        &self,
        place: usize,
        run: &Run,
        dictionary: &MealyAlphabet,
    ) -> Result<Counterexample> {
        let rule = &self.rules[place];
        let script = Model::from_automaton(
            script(run, dictionary, rule.alphabet()),
            StateNames::Numbered(0),
            Metadata::default(),
        );
        let Verdict::Violation(found) =
            check(&script, &[rule.finite_part()], &Options::default())?.verdict
        else {
            return Err(Error::Internal(format!(
                "a run broke {}, but none of its traces does",
                rule.metadata.reference()
            )));
        };
        let mut found = Counterexample::of_run(std::slice::from_ref(rule), found.events, true)?;
        found.broken[0].0 = place;
        Ok(found)
    }
}

/// The verdict on a `rule` that only a `single` run broke, for which the adapter may be to blame.
fn unconfirmed(rule: &Model, single: &Violation) -> TestVerdict {
    let name = rule.metadata.reference();
    match single.timed_out {
        Some(_) => TestVerdict::Inconclusive(format!(
            "a run with a time-out in it broke {name}, but the budget ended before that was tried again"
        )),
        None => TestVerdict::Unknown(format!(
            "a run broke {name} after a reset, but none has from a new start: the reset may leak, or the system is flaky"
        )),
    }
}

/// An implementation that does just `run`, and is silent at rest for any time.
fn script(run: &Run, dictionary: &MealyAlphabet, alphabet: &Arc<Alphabet>) -> Automaton {
    let nothing = Wildcards {
        input: Configuration::BOTTOM,
        output: Configuration::BOTTOM,
    };
    let mut automaton = Automaton::new(alphabet.clone(), Lattice::default(), State::FIRST.into());
    let step = |automaton: &Automaton, label, ahead| Transition {
        label,
        target: State::new(automaton.state_count() + ahead).into(),
    };
    for (place, &answer) in run
        .answers
        .iter()
        .enumerate()
        .filter(|&(_, &answer)| answer != Answer::REFUSAL)
    {
        for &output in dictionary.outputs(answer).iter() {
            automaton.push_state(nothing, [step(&automaton, output, 1)]);
        }
        let mut row = Vec::from_iter(alphabet.delta().map(|delta| step(&automaton, delta, 0)));
        if let Some(&input) = run.inputs.get(place) {
            let onward = step(&automaton, dictionary.label(input), 1);
            let is_refused = run.answers[place + 1] == Answer::REFUSAL;
            row.push(if is_refused {
                Transition {
                    target: Configuration::TOP,
                    ..onward
                }
            } else {
                onward
            });
        }
        row.sort_unstable_by_key(|entry| entry.label);
        automaton.push_state(nothing, row);
    }
    automaton
}
