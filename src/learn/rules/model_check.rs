//! Model checks a hypothesis against the rules, and gives the final verdict on each.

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
use crate::learn::rules::violations::Violations;
use crate::model::Model;
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::metadata::Metadata;
use crate::model::named_mealy::NamedMealy;
use crate::model::names::StateNames;
use crate::run::result::{TestVerdict, TestedRule};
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
        let machine = hypothesis.to_named(&cache.sul.alphabet);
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

    /// The inputs of a shortest trace of the model that breaks the rule at `index`. No run is endless, so
    /// only the finite part of a rule can be seen to break.
    pub(crate) fn violating_inputs(
        &self,
        index: usize,
        alphabet: &MealyAlphabet,
    ) -> Result<Option<Vec<Input>>> {
        let Verdict::Violation(found) = self.check(self.rules[index].finite_part())? else {
            return Ok(None);
        };
        let labels = found.events.iter().map(|event| event.label());
        Ok(Some(
            labels.filter_map(|label| alphabet.input(label)).collect(),
        ))
    }

    /// The verdict on each rule. An `obstacle` leaves those that no run broke undecided.
    pub(crate) fn verdicts(
        &self,
        cache: &QueryCache<'_>,
        is_finished: bool,
        obstacle: Option<&str>,
    ) -> Result<Vec<TestedRule>> {
        let examiner = Examiner::new(&self.model, &Limits::default());
        let mut tested = Vec::new();
        for (index, rule) in self.rules.iter().enumerate() {
            let violations = &cache.monitors.violations[index];
            let mut remarks = Vec::new();
            let verdict = if let Some(finding) = violations.finding() {
                remarks.extend(finding.timed_out.map(TimeoutKind::remark));
                if violations.confirmed.is_none() {
                    remarks.push("This run was seen only once.".into());
                }
                TestVerdict::Fail(self.counterexample(index, &finding.run, &cache.sul.alphabet)?)
            } else if let Some(obstacle) = obstacle {
                TestVerdict::Unknown(obstacle.lines().next().unwrap_or("").into())
            } else if let Some(reason) = cache.sul.no_output_warning() {
                TestVerdict::Inconclusive(reason)
            } else if let Some(verdict) = on_unconfirmed_runs(rule, violations) {
                verdict
            } else {
                self.on_the_model(rule, &examiner, is_finished)?
            };
            tested.push(TestedRule {
                rule: rule.clone(),
                verdict,
                remarks,
            });
        }
        Ok(tested)
    }

    /// The verdict on a `rule` that no run broke. It passes only if it could have failed, on a finished model.
    fn on_the_model(
        &self,
        rule: &Model,
        examiner: &Examiner,
        is_finished: bool,
    ) -> Result<TestVerdict> {
        let name = rule.metadata.reference();
        if rule.has_registers() {
            return Ok(TestVerdict::Unknown(format!(
                "{name} is a pattern with registers, which needs a list with a `patternLanguage`"
            )));
        }
        let verdict = self.check(rule.finite_part())?;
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
            Verdict::Refines if rule.has_promise() && !self.check(rule.clone())?.holds() => {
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

    /// The shortest trace within `run` that breaks the rule at `index`.
    fn counterexample(
        &self,
        index: usize,
        run: &Run,
        alphabet: &MealyAlphabet,
    ) -> Result<Counterexample> {
        let rule = &self.rules[index];
        let script = run_as_model(run, alphabet, rule);
        let Verdict::Violation(found) =
            check(&script, &[rule.finite_part()], &Options::default())?.verdict
        else {
            return Err(Error::Internal(format!(
                "a run broke {}, but none of its traces does",
                rule.metadata.reference()
            )));
        };
        let mut found = Counterexample::of_run(std::slice::from_ref(rule), found.events, true)?;
        found.broken[0].0 = index;
        Ok(found)
    }
}

/// The verdict on a `rule` that some run broke for which the adapter may be to blame; none if no run did.
fn on_unconfirmed_runs(rule: &Model, violations: &Violations) -> Option<TestVerdict> {
    let name = rule.metadata.reference();
    Some(match &violations.unconfirmed {
        Some(once) if once.timed_out.is_some() => TestVerdict::Inconclusive(format!(
            "a run with a time-out in it broke {name}, but the budget ended before that was tried again"
        )),
        Some(_) => TestVerdict::Unknown(format!(
            "a run broke {name} after a reset, but none has from a new start: the reset may leak, or the system is flaky"
        )),
        None if violations.missed_an_answer => TestVerdict::Inconclusive(format!(
            "an answer that {name} needs did not come, but did when the run was tried again: the system hung once, or else raise --answer-ms"
        )),
        None => return None,
    })
}

/// An implementation for `rule` that does just `run`, and is silent at rest for any time.
fn run_as_model(run: &Run, alphabet: &MealyAlphabet, rule: &Model) -> Model {
    let nothing = Wildcards {
        input: Configuration::BOTTOM,
        output: Configuration::BOTTOM,
    };
    let delta = rule.alphabet().delta();
    let mut automaton = Automaton::new(
        rule.alphabet().clone(),
        Lattice::default(),
        State::FIRST.into(),
    );
    let step = |automaton: &Automaton, label, ahead| Transition {
        label,
        target: State::new(automaton.state_count() + ahead).into(),
    };
    for index in 0..=run.accepted_inputs().len() {
        for &output in alphabet.outputs(run.answers[index]).iter() {
            automaton.push_state(nothing, [step(&automaton, output, 1)]);
        }
        let mut row = Vec::from_iter(delta.map(|delta| step(&automaton, delta, 0)));
        if let Some(&input) = run.inputs.get(index) {
            let mut onward = step(&automaton, alphabet.label(input), 1);
            if run.answers[index + 1] == Answer::REFUSAL {
                onward.target = Configuration::TOP;
            }
            row.push(onward);
        }
        row.sort_unstable_by_key(|entry| entry.label);
        automaton.push_state(nothing, row);
    }
    Model::from_automaton(automaton, StateNames::Numbered(0), Metadata::default())
}
