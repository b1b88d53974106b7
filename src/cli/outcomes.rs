//! The result of `aiabmc test`, as text, as JSON and as JUnit XML.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::fields::about;
use crate::cli::job::Answer;
use crate::cli::terminal::{Exit, Page};
use crate::model::Model;
use crate::report::explain::explain;
use crate::report::results::{RuleResult, Status};
use crate::report::text;
use crate::run::{Conclusion, Outcome};
use crate::witness::explanation::Explanation;

/// One run of the tester: on all specifications, or on one test of a suite.
pub(super) struct Run {
    pub(super) specifications: Vec<Model>,
    pub(super) outcome: Outcome,
    pub(super) saved: Option<PathBuf>,
}

fn word(exit: Exit) -> &'static str {
    match exit {
        Exit::Good => "pass",
        Exit::Finding => "fail",
        _ => "unknown",
    }
}

impl Run {
    fn exit(&self) -> Exit {
        match self.outcome.conclusion {
            Conclusion::Pass | Conclusion::LeftPath(_) => Exit::Good,
            Conclusion::Fail { .. } => Exit::Finding,
            Conclusion::NoAnswer(_) => Exit::NoAnswer,
        }
    }

    /// The first line says what happened; any further ones quote the system.
    fn summary(&self) -> String {
        let Outcome {
            conclusion,
            steps,
            starts,
            is_single_test,
            ..
        } = &self.outcome;
        let steps = text::count(*steps, "step");
        match conclusion {
            Conclusion::Pass if *is_single_test => {
                "the system followed the test to its end, and does not have the fault that it looks for".into()
            }
            Conclusion::Pass if self.outcome.ended_early => {
                format!("no fault in {steps}, after which the rules have nothing more to say")
            }
            Conclusion::Pass if *starts > 1 => format!("no fault in {steps}, over {starts} starts of the system"),
            Conclusion::Pass => format!("no fault in {steps}"),
            Conclusion::LeftPath(how) => {
                format!("the system left the test's path, so the test says nothing of it: {how}")
            }
            Conclusion::Fail { .. } if *is_single_test => "the system has the fault that this test looks for".into(),
            Conclusion::Fail { counterexample, first_length, .. } => match counterexample.events.len() {
                length if length < *first_length => {
                    format!("a fault after {steps}, shortened to {}", text::count(length, "label"))
                }
                _ => format!("a fault after {steps}"),
            },
            Conclusion::NoAnswer(reason) => format!("no verdict after {steps}: {reason}"),
        }
    }

    /// The explanations for the broken rules among those `wanted`.
    fn explanation(&self, wanted: impl Fn(usize) -> bool) -> Vec<String> {
        let Conclusion::Fail {
            counterexample,
            foreign,
            ..
        } = &self.outcome.conclusion
        else {
            return Vec::new();
        };
        let mut lines = Vec::new();
        for (_, rule) in counterexample
            .broken
            .iter()
            .filter(|(index, _)| wanted(*index))
        {
            lines.push(String::new());
            lines.extend(explain(&Explanation::new(
                None,
                rule,
                &counterexample.events,
                None,
            )));
            let last = counterexample
                .events
                .last()
                .filter(|_| *foreign)
                .map(|event| rule.alphabet().name(event.label()));
            lines.extend(last.map(|name| {
                format!(
                    "  `{name}` is outside the alphabet: no specification names it as an output."
                )
            }));
        }
        lines
    }

    fn notes(&self) -> Vec<String> {
        let Outcome {
            foreign, excused, ..
        } = &self.outcome;
        let foreign = (!foreign.is_empty()).then(|| {
            format!(
                "note: the system said names outside the alphabet: {}",
                text::list(foreign)
            )
        });
        let excused = (*excused > 0).then(|| {
            let outputs = text::count(*excused, "output");
            format!("note: {outputs} passed only by perhaps having crossed an input; `delta` from the system, or --turn-based, rules that out")
        });
        let saved = self
            .saved
            .iter()
            .map(|path| format!("saved as a test: {}", path.display()));
        foreign.into_iter().chain(excused).chain(saved).collect()
    }

    fn to_json(&self, seed: u64) -> Value {
        let Outcome {
            conclusion,
            steps,
            starts,
            inputs,
            outputs,
            excused,
            foreign,
            ..
        } = &self.outcome;
        let failure = if let Conclusion::Fail { counterexample, .. } = conclusion {
            Some(counterexample)
        } else {
            None
        };
        json!({
            "verdict": word(self.exit()),
            "message": self.summary(),
            "left_path": matches!(conclusion, Conclusion::LeftPath(_)),
            "steps": steps,
            "starts": starts,
            "seed": seed,
            "trace": failure.map(|found| found.trace()).unwrap_or_default(),
            "violated": failure.iter().flat_map(|found| &found.broken).map(|(_, rule)| rule.source()).collect::<Value>(),
            "coverage": {"required_inputs": inputs, "forbidden_outputs": outputs},
            "crossings": excused,
            "outside_alphabet": foreign,
            "saved": self.saved.as_ref().map(|path| path.display().to_string()),
        })
    }
}

pub(super) fn answer(runs: &[Run], is_suite: bool, json: bool, seed: u64) -> (Exit, Answer) {
    let worst = runs.iter().map(Run::exit).max().unwrap_or(Exit::Good);
    if json {
        let results = runs
            .iter()
            .map(|run| about(&run.specifications[0].heading, run.to_json(seed)));
        let result = if is_suite {
            json!({"verdict": word(worst), "results": results.collect::<Value>()})
        } else {
            runs[0].to_json(seed)
        };
        return (worst, Answer::Json(result));
    }
    let mut page = Page::default();
    for run in runs {
        let summary = run.summary();
        let mut lines = summary.lines();
        let file = if is_suite {
            format!(" {}", run.specifications[0].source())
        } else {
            String::new()
        };
        page.verdict(
            word(run.exit()),
            format!("{file}: {}", lines.next().unwrap_or("")),
        );
        page.lines(lines.map(|line| format!("  | {line}")));
        let explanation = run.explanation(|_| true);
        page.lines(
            (!is_suite && !run.outcome.is_single_test)
                .then(|| text::coverage(run.outcome.inputs, run.outcome.outputs)),
        );
        page.lines(
            explanation
                .iter()
                .cloned()
                .chain(explanation.first().cloned())
                .chain(run.notes()),
        );
    }
    if is_suite {
        let count = |exit| runs.iter().filter(|run| run.exit() == exit).count();
        let left = runs
            .iter()
            .filter(|run| matches!(run.outcome.conclusion, Conclusion::LeftPath(_)))
            .count();
        let (passed, failed, unknown) = (
            count(Exit::Good) - left,
            count(Exit::Finding),
            count(Exit::NoAnswer),
        );
        page.verdict(
            word(worst),
            format!(
                ": {} run: {passed} passed, {left} left their path, {failed} failed, {unknown} without a verdict",
                text::count(runs.len(), "test")
            ),
        );
    }
    (worst, Answer::Text(page))
}

pub(super) fn results(runs: &[Run]) -> Vec<RuleResult> {
    let result = |run: &Run, index: usize, rule: &Model| {
        let mut result = RuleResult::new(
            &rule.heading,
            Status::Holds,
            word(run.exit()),
            run.summary(),
        );
        match &run.outcome.conclusion {
            Conclusion::Pass => {}
            Conclusion::NoAnswer(_) => result.status = Status::Unknown,
            Conclusion::Fail { counterexample, .. }
                if counterexample.violated().contains(&index) =>
            {
                result.status = Status::Broken;
                result.explanations.push(Explanation::new(
                    None,
                    &counterexample.broken[0].1,
                    &counterexample.events,
                    None,
                ));
            }
            _ => result.status = Status::Inconclusive,
        }
        result
    };
    let mut results = Vec::new();
    for run in runs {
        results.extend(
            run.specifications
                .iter()
                .enumerate()
                .map(|(index, rule)| result(run, index, rule)),
        );
    }
    results
}
