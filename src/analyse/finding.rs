//! A rule's verdict, with what people need to know beside it.

use std::sync::Arc;

use crate::analyse::vacuity::{Doubt, Examination, Examiner};
use crate::check::options::{Report, Verdict};
use crate::model::Model;
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

#[derive(Clone)]
pub(crate) struct Finding {
    pub(crate) rule: Model,
    pub(crate) report: Report,
    /// For a rule that holds.
    pub(crate) examination: Examination,
    /// For a rule that is broken.
    pub(crate) explanations: Vec<Explanation>,
}

impl Finding {
    /// The verdict alone, which costs nothing. A rule that holds is in doubt until it is examined.
    pub(crate) fn bare(rule: &Model, report: &Report) -> Self {
        let doubt = report.verdict.holds().then_some(Doubt::Undecided);
        let examination = Examination {
            doubt,
            ..Examination::default()
        };
        Self {
            rule: rule.clone(),
            report: report.clone(),
            examination,
            explanations: Vec::new(),
        }
    }

    /// Looks for vacuity, or explains the counterexample.
    pub(crate) fn complete(&mut self, implementation: &Model, examiner: &Examiner) {
        match &self.report.verdict {
            Verdict::Refines => self.examination = examiner.examine(&self.rule, None),
            Verdict::Bounded { depth } => {
                self.examination = examiner.examine(&self.rule, Some(*depth))
            }
            Verdict::Violation(found) => {
                let breaks_it = |fault: &&Counterexample| {
                    fault
                        .broken
                        .iter()
                        .any(|(_, rule)| Arc::ptr_eq(&rule.automaton, &self.rule.automaton))
                };
                let further = self.report.faults.iter().skip(1).filter(breaks_it);
                let explain = |fault: &Counterexample| {
                    Explanation::new(
                        Some(implementation),
                        &self.rule,
                        &fault.events,
                        fault.loop_start(),
                    )
                };
                self.explanations = [found].into_iter().chain(further).map(explain).collect();
            }
            Verdict::Unknown { .. } => {}
        }
    }

    /// Whether the rule was really put to the test.
    pub(crate) fn is_conclusive(&self) -> bool {
        self.examination.doubt.is_none() && !matches!(self.report.verdict, Verdict::Unknown { .. })
    }
}
