//! What the starts of one test have shown so far, and the verdicts that follow from it.

use crate::analyse::vacuity::Examiner;
use crate::check::limits::Limits;
use crate::error::Result;
use crate::model::alphabet::{Direction, Label};
use crate::run::options::{Details, TestReport, TestVerdict, TestedRule};
use crate::run::system::Gone;
use crate::run::tester::confirm_failure::Excuse;
use crate::run::tester::rules::Rules;
use crate::run::tester::test_run::{Context, Failure, TestRun};
use crate::run::tester::trace_tree::TraceTree;
use crate::run::timeouts::TimeoutKind;
use crate::witness::Counterexample;

const GREETING: &str = "the system sent a greeting, and a Mealy machine knows none; let the adapter drop it, or use a model that has it";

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
    /// Why the run shows nothing of the rules that it did not break.
    doubt: Option<String>,
    /// Why those rules have no verdict, although the system is still there.
    obstacle: Option<String>,
    late_answers: usize,
    observed: TraceTree,
    pub(super) gone: Option<Gone>,
}

impl Results {
    /// Counts a start that has ended.
    pub(super) fn add_start(&mut self, run: &TestRun, rules: &Rules) {
        self.steps += run.steps;
        self.observed.add(&run.monitor.trace());
        self.details.starts += 1;
        self.details.inputs_given += run.given.len();
        self.details.excused += run.excused;
        if let Some(input) = run.monitor.overdue() {
            let input = rules.alphabet.spell(input);
            self.cast_doubt(format!("the system never showed that {input} arrived; if it did, what came after it is a fault"));
        }
    }

    pub(super) fn cast_doubt(&mut self, reason: String) {
        self.doubt.get_or_insert(reason);
    }

    /// Records that a failure was dropped. Gives whether testing may go on.
    pub(super) fn add_excuse(&mut self, excuse: Excuse) -> bool {
        let Excuse::LateAnswer(wait) = excuse else {
            self.obstacle = Some(LEAK.into());
            self.details.warnings.push(LEAK.into());
            return true;
        };
        self.late_answers += 1;
        let reason = format!(
            "an answer that was missing came when the run was tried again; the system hung, or if it is just slow, raise {}",
            wait.flag()
        );
        self.details.warnings.push(reason.clone());
        if self.late_answers > MOST_LATE_ANSWERS {
            self.obstacle = Some(format!("again and again, {reason}"));
        }
        self.cast_doubt(reason);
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
        let rules = &mut context.rules;
        let mut counterexample = Counterexample::of_run(
            &rules.widened_rules()?,
            failure.trace.clone(),
            context.turn_based,
        )?;
        counterexample
            .broken
            .retain(|&(place, _)| !rules.broken.contains(place));
        if counterexample.broken.is_empty() {
            return Ok(());
        }
        let mut remarks = Vec::new();
        if let Some(last) = failure
            .trace
            .last()
            .map(|event| event.label())
            .filter(|last| last.index() >= rules.known_labels)
        {
            remarks.push(format!(
                "`{}` is outside the alphabet: no specification names it as an output.",
                rules.alphabet.name(last)
            ));
        }
        remarks.extend(failure.timed_out.map(TimeoutKind::remark));
        remarks.extend(
            context
                .timeouts
                .no_output_warning()
                .map(|no_output_warning| format!("Note that {no_output_warning}")),
        );
        if failure.is_unconfirmed {
            remarks.push("This is not confirmed: the system could not be started anew, so a reset that leaks or a late answer may be to blame.".into());
        }
        if failure.omits_silence {
            remarks.push("The trace leaves out a silence after which the rules allow anything. That is right unless silence changes the system's state.".into());
        }
        if context.turn_based
            && failure.given.is_empty()
            && failure
                .trace
                .first()
                .is_some_and(|&first| first != rules.delta)
        {
            remarks.push(format!("Note that {GREETING}."));
        }
        rules.set_aside(counterexample.violated());
        self.faults.push(Fault {
            counterexample,
            remarks,
        });
        Ok(())
    }

    /// Notes whether the one start of a single test went along its `path`.
    pub(super) fn compare(&mut self, path: &[Label], run: &TestRun, context: &Context<'_>) {
        let trace = run.monitor.trace();
        let how = match path.iter().zip(&trace).position(|(&label, event)| label != event.label()) {
            Some(step) => {
                let [expected, seen] = [path[step].into(), trace[step]].map(|event| context.rules.alphabet.spell(event));
                let is_greeting = context.turn_based && run.given.is_empty() && trace[step] != context.rules.delta;
                let cause = if is_greeting { format!("; most likely because {GREETING}") } else { String::new() };
                format!("step {} was {seen}, which is allowed, where the test goes on with {expected}{cause}", step + 1)
            }
            None if trace.len() <= path.len() || run.excused > 0 => "an output may have crossed an input; let the system say `delta`, or use --turn-based".into(),
            None => return,
        };
        self.details.left_path = true;
        self.cast_doubt(format!(
            "the system left the test's path, so the test says nothing of it: {how}"
        ));
    }

    pub(super) fn into_report(mut self, context: &Context<'_>) -> TestReport {
        let rules = &context.rules;
        if self.details.inputs_given == 0 && !self.details.is_single_test {
            self.cast_doubt("the system was never given an input; the tester gives those that the rules name or declare, and require".into());
        }
        if let Some(no_output_warning) = context
            .timeouts
            .no_output_warning()
            .filter(|_| !self.details.is_single_test)
        {
            self.cast_doubt(no_output_warning);
        }
        let mut tested: Vec<_> = (0..rules.rules.len())
            .map(|place| self.judge(rules, place))
            .collect();
        self.doubt_what_cannot_fail(rules, &mut tested);
        let first_fault = self
            .faults
            .first()
            .map(|fault| TestVerdict::Fail(fault.counterexample.clone()));
        let gravest = tested
            .iter()
            .rev()
            .map(|rule| &rule.verdict)
            .max_by_key(|verdict| verdict.gravity());
        let foreign = &rules.alphabet.labels()[rules.known_labels..];
        let details = Details {
            required_inputs: rules.coverage.tally(Direction::Input),
            forbidden_outputs: rules.coverage.tally(Direction::Output),
            foreign: foreign
                .iter()
                .map(|&label| rules.alphabet.name(label).into())
                .collect(),
            alphabet: rules.alphabet.clone().into(),
            ..self.details
        };
        TestReport {
            verdict: first_fault
                .or(gravest.cloned())
                .unwrap_or(TestVerdict::Pass),
            rules: tested,
            steps: self.steps,
            details,
        }
    }

    /// Takes back the `pass` of each rule that has a mistake, or whose premises never held.
    fn doubt_what_cannot_fail(&self, rules: &Rules, tested: &mut [TestedRule]) {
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

    fn judge(&self, rules: &Rules, place: usize) -> TestedRule {
        let rule = rules.rules[place].clone();
        let fault = self
            .faults
            .iter()
            .find(|fault| fault.counterexample.violated().contains(&place));
        let name = rule.metadata.reference();
        let obstacle = self
            .gone
            .as_ref()
            .map(Gone::to_string)
            .or(self.obstacle.clone());
        let verdict = match (fault, obstacle, &self.doubt) {
            (Some(fault), ..) => TestVerdict::Fail(fault.counterexample.clone()),
            (_, Some(obstacle), _) => TestVerdict::Unknown(obstacle),
            _ if rule.has_registers() => TestVerdict::Unknown(format!(
                "{name} is a pattern with registers, which cannot be checked"
            )),
            (_, _, Some(doubt)) => TestVerdict::Inconclusive(doubt.clone()),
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
