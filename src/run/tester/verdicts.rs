//! What the test runs have shown so far, and the verdicts that follow from it.

use crate::analyse::vacuity::Examiner;
use crate::check::limits::Limits;
use crate::error::Result;
use crate::model::alphabet::{Direction, Event, Label};
use crate::run::result::{Details, TestReport, TestVerdict, TestedRule};
use crate::run::system::Gone;
use crate::run::tester::confirm_failure::FalseAlarm;
use crate::run::tester::failure::Failure;
use crate::run::tester::observed_traces::ObservedTraces;
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::SentInput;
use crate::run::tester::test_run::{Context, TestRun};
use crate::run::timeouts::TimeoutKind;
use crate::witness::Counterexample;

const GREETING: &str = "the system sent a greeting, and a Mealy machine knows none; let the adapter drop it, or use a model that has it";
const NO_INPUT: &str = "the system was never given an input; the tester gives those that the rules name or declare, and require";
const LEAK: &str = "a run broke a rule after a reset, but not from a new start: the reset leaks or does nothing, unless the system acts by chance; mend the reset, or leave --reset out";
/// More late answers than this are no accident.
const MOST_LATE_ANSWERS: usize = 1;

/// A failure, as a counterexample to the rules that stood until then.
struct Fault {
    counterexample: Counterexample,
    remarks: Vec<String>,
}

#[derive(Default)]
pub(super) struct Results {
    pub(super) steps: usize,
    pub(super) details: Details,
    faults: Vec<Fault>,
    /// Why testing shows nothing of the rules that it did not break.
    inconclusive: Option<String>,
    /// Why those rules have no verdict, although the system is still there.
    unknown: Option<String>,
    late_answers: usize,
    observed: ObservedTraces,
    pub(super) gone: Option<Gone>,
}

impl Results {
    /// Counts a run that has ended.
    pub(super) fn add_run(&mut self, run: &TestRun, rules: &Rules) {
        self.steps += run.steps;
        self.observed.add(&run.monitor.trace());
        self.details.starts += 1;
        self.details.inputs_given += run.sent.len();
        self.details.crossings += run.crossings;
        if let Some(input) = run.monitor.overdue() {
            let input = rules.alphabet.spell(input);
            self.mark_inconclusive(format!("the system never showed that {input} arrived; if it did, what came after it is a fault"));
        }
    }

    pub(super) fn mark_stopped_at_fault(&mut self) {
        self.mark_inconclusive(
            "it was not tested to the end, since the run stopped at the fault of another rule"
                .into(),
        );
    }

    /// No rule can pass any more. The first `reason` is the one that is reported.
    fn mark_inconclusive(&mut self, reason: String) {
        self.inconclusive.get_or_insert(reason);
    }

    /// Records that a failure was dropped. Gives whether testing may go on.
    pub(super) fn add_false_alarm(&mut self, false_alarm: FalseAlarm) -> bool {
        let FalseAlarm::LateAnswer(timeout) = false_alarm else {
            self.unknown = Some(LEAK.into());
            self.details.warnings.push(LEAK.into());
            return true;
        };
        self.late_answers += 1;
        let reason = format!(
            "an answer that was missing came when the run was tried again; the system hung, or if it is just slow, raise {}",
            timeout.flag()
        );
        self.details.warnings.push(reason.clone());
        if self.late_answers > MOST_LATE_ANSWERS {
            self.unknown = Some(format!("again and again, {reason}"));
        }
        self.mark_inconclusive(reason);
        self.late_answers <= MOST_LATE_ANSWERS
    }

    pub(super) fn has_late_answers(&self) -> bool {
        self.late_answers > 0
    }

    /// Records `failure`, and sets aside the rules that it is the first to break.
    pub(super) fn add_failure(
        &mut self,
        failure: &Failure,
        context: &mut Context<'_>,
    ) -> Result<()> {
        let (rules, trace) = (context.rules.widened_rules()?, failure.trace.clone());
        let mut counterexample = Counterexample::of_run(&rules, trace, context.turn_based)?;
        let is_new = |place| !context.rules.broken.contains(place);
        counterexample.broken.retain(|&(place, _)| is_new(place));
        if !counterexample.broken.is_empty() {
            let remarks = remarks_on(failure, context);
            context.rules.set_aside(counterexample.violated());
            self.faults.push(Fault {
                counterexample,
                remarks,
            });
        }
        Ok(())
    }

    /// Notes whether the one `run` of a single test went along its `path`.
    pub(super) fn check_path(&mut self, path: &[Label], run: &TestRun, context: &Context<'_>) {
        let (trace, rules) = (run.monitor.trace(), &context.rules);
        let mut steps = path.iter().zip(&trace);
        let how = if let Some(step) = steps.position(|(&label, event)| label != event.label()) {
            let expected = rules.alphabet.spell(Event::from(path[step]));
            let seen = rules.alphabet.spell(trace[step]);
            let cause = match is_greeting(trace[step], &run.sent, context) {
                true => format!("; most likely because {GREETING}"),
                false => String::new(),
            };
            let step = step + 1;
            format!(
                "step {step} was {seen}, which is allowed, where the test goes on with {expected}{cause}"
            )
        } else if trace.len() <= path.len() || run.crossings > 0 {
            "an output may have crossed an input; let the system say `delta`, or use --turn-based"
                .into()
        } else {
            return;
        };
        self.details.left_path = true;
        self.mark_inconclusive(format!(
            "the system left the test's path, so the test says nothing of it: {how}"
        ));
    }

    pub(super) fn into_report(mut self, context: &Context<'_>) -> TestReport {
        let rules = &context.rules;
        if !self.details.is_single_test {
            if self.details.inputs_given == 0 {
                self.mark_inconclusive(NO_INPUT.into());
            }
            if let Some(warning) = context.timeouts.no_output_warning() {
                self.mark_inconclusive(warning);
            }
        }
        let places = 0..rules.rules.len();
        let mut tested: Vec<_> = places.map(|place| self.judge(rules, place)).collect();
        self.mark_vacuous(rules, &mut tested);
        // Of equally grave verdicts, the first.
        let verdicts = tested.iter().rev().map(|rule| &rule.verdict);
        let gravest = verdicts.max_by_key(|verdict| verdict.gravity());
        let verdict = match self.faults.first() {
            Some(fault) => TestVerdict::Fail(fault.counterexample.clone()),
            None => gravest.cloned().unwrap_or(TestVerdict::Pass),
        };
        let foreign = rules.alphabet.labels()[rules.known_labels..].iter();
        let foreign = foreign.map(|&label| rules.alphabet.name(label).into());
        let details = Details {
            required_inputs: rules.coverage.tally(Direction::Input),
            forbidden_outputs: rules.coverage.tally(Direction::Output),
            foreign: foreign.collect(),
            alphabet: rules.alphabet.clone().into(),
            ..self.details
        };
        TestReport {
            verdict,
            rules: tested,
            steps: self.steps,
            details,
        }
    }

    /// Takes back the `pass` of each rule that has a mistake, or whose premises never held.
    fn mark_vacuous(&self, rules: &Rules, tested: &mut [TestedRule]) {
        let Ok(widened) = rules.widened_rules() else {
            return;
        };
        let observed = self.observed.to_model(widened[0].alphabet());
        let examiner = Examiner::new(&observed, &Limits::default());
        for (rule, result) in widened.iter().zip(tested) {
            if !matches!(result.verdict, TestVerdict::Pass) {
                continue;
            }
            let mut reason = examiner.mistake_in(rule);
            if !self.observed.is_cut_short {
                reason = reason.or_else(|| examiner.idle_premise_in(rule));
            }
            if let Some(reason) = reason {
                result.verdict = TestVerdict::Inconclusive(reason);
            }
        }
    }

    /// The verdict on the rule at `place`.
    fn judge(&self, rules: &Rules, place: usize) -> TestedRule {
        let rule = rules.rules[place].clone();
        let breaks_it = |fault: &&Fault| fault.counterexample.violated().contains(&place);
        let fault = self.faults.iter().find(breaks_it);
        let name = rule.metadata.reference();
        let gone = self.gone.as_ref().map(Gone::to_string);
        let unknown = gone.or(self.unknown.clone());
        let verdict = match (fault, unknown, &self.inconclusive) {
            (Some(fault), ..) => TestVerdict::Fail(fault.counterexample.clone()),
            (_, Some(reason), _) => TestVerdict::Unknown(reason),
            _ if rule.has_registers() => TestVerdict::Unknown(format!(
                "{name} is a pattern with registers, which needs a list with a `patternLanguage`"
            )),
            (_, _, Some(reason)) => TestVerdict::Inconclusive(reason.clone()),
            _ if !rules.tested.contains(place) => {
                TestVerdict::Inconclusive(format!("nothing happened that put {name} to the test"))
            }
            _ => TestVerdict::Pass,
        };
        TestedRule {
            rule,
            verdict,
            remarks: fault.map(|fault| fault.remarks.clone()).unwrap_or_default(),
        }
    }
}

/// Whether `event` is an output of a turn-based system that was `sent` nothing.
fn is_greeting(event: Event, sent: &[SentInput], context: &Context<'_>) -> bool {
    context.turn_based && sent.is_empty() && event != context.rules.delta
}

/// What people should know beside the trace of `failure`.
fn remarks_on(failure: &Failure, context: &Context<'_>) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(last) = failure.trace.last()
        && last.label().index() >= context.rules.known_labels
    {
        let name = context.rules.alphabet.name(last.label());
        remarks.push(format!(
            "`{name}` is outside the alphabet: no specification names it as an output."
        ));
    }
    remarks.extend(failure.timed_out.map(TimeoutKind::remark));
    if let Some(warning) = context.timeouts.no_output_warning() {
        remarks.push(format!("Note that {warning}"));
    }
    if failure.is_unconfirmed {
        remarks.push("This is not confirmed: the system could not be started anew, so a reset that leaks or a late answer may be to blame.".into());
    }
    if failure.omits_quiescence {
        remarks.push("The trace leaves out a silence after which the rules allow anything. That is right unless silence changes the system's state.".into());
    }
    if matches!(failure.trace[..], [first, ..] if is_greeting(first, &failure.sent, context)) {
        remarks.push(format!("Note that {GREETING}."));
    }
    remarks
}
