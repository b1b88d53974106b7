//! Whether an answer is one that the reference allows.

use serde_json::Value as Json;

use crate::data_reference::case::Case;
use crate::data_reference::decide::faults;
use crate::data_reference::decide::replay::Replay;
use crate::data_reference::decide::search::Findings;

/// A way to have a problem checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Search,
    AnyLength,
    Expansion,
}

pub enum Answer {
    Report(Json),
    /// An error in a model, with the run that leads there.
    ModelError(String),
    /// Any other error, or a panic.
    Failure(String),
}

/// Says what is wrong with `answer`, if anything is.
pub fn judge(case: &Case, way: Way, answer: &Answer) -> Result<(), String> {
    let judge = match way {
        Way::Search | Way::AnyLength => Judge {
            case,
            way,
            findings: &case.in_steps,
            may_fail: case.may_meet_fault,
        },
        Way::Expansion => Judge {
            case,
            way,
            findings: &case.in_labels,
            may_fail: faults::is_in_some_model(&case.expansion),
        },
    };
    match answer {
        Answer::Report(report) => judge
            .report(report)
            .map_err(|why| format!("{why}\n{report}")),
        Answer::ModelError(_) if judge.may_fail => Ok(()),
        Answer::ModelError(message) => Err(format!("no error can be reached, but:\n{message}")),
        Answer::Failure(message) => Err(format!("there is no answer:\n{message}")),
    }
}

struct Judge<'a> {
    case: &'a Case,
    way: Way,
    findings: &'a Findings,
    /// Whether an error in a model is a right answer.
    may_fail: bool,
}

impl Judge<'_> {
    /// Judges a verdict.
    fn report(&self, report: &Json) -> Result<(), String> {
        if self.way == Way::Expansion && self.may_fail {
            return Err("a model that can come to an error was expanded".into());
        }
        match (report["verdict"].as_str(), self.case.problem.depth) {
            (Some("refines"), _) => self.nothing_within(usize::MAX),
            (Some("bounded"), Some(depth)) => self.nothing_within(depth),
            (Some("violation"), _) => self.violation(report),
            _ => Err("this problem cannot have that verdict".into()),
        }
    }

    /// Judges the claim that no run of at most `depth` steps goes wrong.
    fn nothing_within(&self, depth: usize) -> Result<(), String> {
        let is_within = |length: &usize| *length <= depth;
        if let Some(length) = self.findings.counterexample.filter(is_within) {
            return Err(format!("there is a counterexample of length {length}"));
        }
        if let Some(length) = self.findings.certain_fault.filter(is_within) {
            return Err(format!(
                "a run of length {length} comes to an error in a model"
            ));
        }
        Ok(())
    }

    /// Judges a counterexample.
    fn violation(&self, report: &Json) -> Result<(), String> {
        if report["conclusive"] != true {
            return Err("a violation is conclusive".into());
        }
        let trace = report["trace"].as_array().ok_or("there is no trace")?;
        let trace: Vec<_> = trace.iter().filter_map(Json::as_str).collect();
        let replay = Replay {
            expansion: &self.case.expansion,
            behaviour: &self.case.behaviour,
        };
        replay.check_trace(&trace)?;

        let mut length = trace.len();
        if self.way != Way::Expansion && self.case.problem.counts_internal_steps() {
            let run = report["run"].as_array().ok_or("there is no run")?;
            replay.check_run(run, &trace)?;
            length = run.len();
        }
        self.length(length, report["shortest"] != false)
    }

    /// Judges the length of a valid counterexample.
    fn length(&self, length: usize, is_called_shortest: bool) -> Result<(), String> {
        if self.case.problem.depth.is_some_and(|depth| length > depth) {
            return Err("the counterexample is longer than the depth".into());
        }
        if !is_called_shortest && self.way != Way::AnyLength {
            return Err("nothing stood in the way of a shortest counterexample".into());
        }
        // A check that steps round an error may see other runs than the reference does.
        let shortest = self.findings.counterexample;
        if is_called_shortest && !self.may_fail && shortest != Some(length) {
            return Err(format!(
                "the shortest length is {shortest:?}, and not {length}"
            ));
        }
        Ok(())
    }
}
