//! The result of `aiabmc check`, as text and as JSON.

use serde_json::{Value, json};

use crate::analyse::finding::Finding;
use crate::check::limits::Resource;
use crate::check::options::{Report, Verdict};
use crate::cli::arguments::Check;
use crate::cli::fields::{about, to_json};
use crate::cli::job::Answer;
use crate::cli::summary::list_results;
use crate::cli::terminal::{Exit, Page};
use crate::model::Model;
use crate::report::counterexample::explain;
use crate::report::phrases;
use crate::report::phrases::NOT_CONCLUSIVE;
use crate::report::rule_result::RuleResult;

pub(super) struct Verdicts {
    /// The report on the conjunction; none with `--each`.
    pub(super) whole: Option<Report>,
    /// One for each rule, in order; but where the conjunction is broken, only for the broken rules.
    pub(super) findings: Vec<Finding>,
}

fn severity(verdict: &Verdict) -> u8 {
    match verdict {
        Verdict::Refines => 0,
        Verdict::Bounded { .. } => 1,
        Verdict::Unknown { .. } => 2,
        Verdict::Violation(_) => 3,
    }
}

impl Verdicts {
    pub(super) fn of_each(rules: &[Model], reports: &[Report]) -> Self {
        let findings = rules
            .iter()
            .zip(reports)
            .map(|(rule, report)| Finding::bare(rule, report));
        Self {
            whole: None,
            findings: findings.collect(),
        }
    }

    pub(super) fn of_whole(rules: &[Model], report: Report) -> Self {
        let shared = report.without_certificate();
        let findings = match &report.verdict {
            Verdict::Violation(found) => found
                .broken
                .iter()
                .map(|(_, rule)| Finding::bare(rule, &shared))
                .collect(),
            _ => rules
                .iter()
                .map(|rule| Finding::bare(rule, &shared))
                .collect(),
        };
        Self {
            whole: Some(report),
            findings,
        }
    }

    pub(super) fn without_certificate(&self) -> Self {
        Self {
            whole: self.whole.as_ref().map(Report::without_certificate),
            findings: self.findings.clone(),
        }
    }

    /// The places of the rules that have a finding, unless all have.
    fn broken_places(&self) -> Option<Vec<usize>> {
        match &self.whole.as_ref()?.verdict {
            Verdict::Violation(found) => Some(found.violated()),
            _ => None,
        }
    }

    pub(super) fn rules_without_finding(&self, rules: &[Model]) -> Vec<Model> {
        let Some(broken) = self.broken_places() else {
            return Vec::new();
        };
        let others = rules
            .iter()
            .enumerate()
            .filter(|(place, _)| !broken.contains(place));
        others.map(|(_, rule)| rule.clone()).collect()
    }

    /// The findings, merged with `others`, which are those of [`Self::rules_without_finding`].
    pub(super) fn in_order_with<'a>(&'a self, others: &'a [Finding]) -> Vec<&'a Finding> {
        let Some(broken) = self.broken_places() else {
            return self.findings.iter().collect();
        };
        let mut all: Vec<_> = others.iter().collect();
        for (place, finding) in broken.into_iter().zip(&self.findings) {
            all.insert(place, finding);
        }
        all
    }

    pub(super) fn worst(&self) -> &Verdict {
        let verdicts = self.findings.iter().map(|finding| &finding.report.verdict);
        verdicts
            .max_by_key(|verdict| severity(verdict))
            .unwrap_or(&Verdict::Refines)
    }

    pub(super) fn exit(&self) -> Exit {
        match self.worst() {
            Verdict::Violation(_) => Exit::Finding,
            Verdict::Unknown { .. } => Exit::NoAnswer,
            _ if self.findings.iter().all(Finding::is_conclusive) => Exit::Good,
            _ => Exit::Inconclusive,
        }
    }

    pub(super) fn answer(&self, arguments: &Check, implementation: &Model) -> Answer {
        match (&self.whole, arguments.json) {
            (Some(whole), true) => Answer::Json(to_json(arguments, whole, &self.findings)),
            (Some(whole), false) => Answer::Text(self.whole_page(implementation, &whole.verdict)),
            (None, true) => Answer::Json(self.each_to_json(arguments)),
            (None, false) => Answer::Text(self.each_page(implementation)),
        }
    }

    fn each_to_json(&self, arguments: &Check) -> Value {
        let result = |finding: &Finding| {
            let fields = to_json(arguments, &finding.report, std::slice::from_ref(finding));
            about(&finding.rule.metadata, fields)
        };
        let results: Value = self.findings.iter().map(result).collect();
        json!({"verdict": phrases::word(self.worst()), "conclusive": self.exit().is_conclusive(), "results": results})
    }

    fn whole_page(&self, implementation: &Model, verdict: &Verdict) -> Page {
        let names = || {
            self.findings
                .iter()
                .map(|finding| finding.rule.metadata.reference())
        };
        let rules = match self.findings.len() {
            1 => phrases::list(names()),
            count => format!("all {count} rules"),
        };
        let claim = match verdict {
            Verdict::Refines => format!("{} obeys {rules}, ", implementation.source()),
            Verdict::Violation(_) => format!(
                "{} breaks {}; ",
                implementation.source(),
                phrases::list(names())
            ),
            Verdict::Unknown {
                exhausted: Resource::Expressiveness,
                ..
            } => {
                let unchecked = self
                    .findings
                    .iter()
                    .filter(|finding| finding.rule.has_registers());
                format!(
                    "{}: ",
                    phrases::list(unchecked.map(|finding| finding.rule.metadata.reference()))
                )
            }
            _ => String::new(),
        };
        let mut page = self.opening();
        page.verdict(
            phrases::word(verdict),
            format!(": {claim}{}", phrases::meaning(verdict)),
        );
        for finding in &self.findings {
            let notes = phrases::examination(&finding.examination).into_iter();
            page.lines(
                notes.map(|note| format!("note: {}: {note}", finding.rule.metadata.reference())),
            );
        }
        self.explain(&mut page);
        page
    }

    fn each_page(&self, implementation: &Model) -> Page {
        let mut page = self.opening();
        let results: Vec<_> = self.findings.iter().map(RuleResult::from).collect();
        // The list of a catalogue comes last, where it stays on the screen.
        if results.iter().any(|result| result.metadata.is_in_catalogue) {
            self.explain(&mut page);
            if self.exit() == Exit::Finding {
                page.line("");
            }
            list_results(&mut page, &results);
        } else {
            list_results(&mut page, &results);
            self.explain(&mut page);
        }
        let outcomes = [
            ("violation", "broken"),
            ("unknown", "undecided"),
            ("bounded", "checked only up to the depth"),
            (NOT_CONCLUSIVE, "not really checked"),
            ("refines", "proved"),
        ];
        let tally = outcomes.into_iter().filter_map(|(word, outcome)| {
            let number = results
                .iter()
                .filter(|result| result.shown_word() == word)
                .count();
            (number > 0).then(|| format!("{number} {outcome}"))
        });
        let rules = phrases::count(results.len(), "rule");
        page.line("");
        let summary = format!(
            ": {} against {rules}: {}",
            implementation.source(),
            phrases::list(tally)
        );
        page.verdict(phrases::word(self.worst()), summary);
        page
    }

    /// An empty page, or one whose first line says that the run is not conclusive.
    fn opening(&self) -> Page {
        if self.exit() != Exit::Inconclusive {
            return Page::default();
        }
        let named = |has_mistake: bool| {
            let is_it = |finding: &&Finding| {
                !finding.is_conclusive() && finding.examination.mistakes.is_empty() != has_mistake
            };
            phrases::list(
                self.findings
                    .iter()
                    .filter(is_it)
                    .map(|finding| finding.rule.metadata.reference()),
            )
        };
        let (mistaken, untested) = (named(true), named(false));
        let mut reasons = Vec::new();
        if !mistaken.is_empty() {
            reasons.push(format!("{mistaken} may not say what was meant"));
        }
        if !untested.is_empty() {
            reasons.push(format!("nothing was seen to put {untested} to the test"));
        }
        Page::of_verdict(NOT_CONCLUSIVE, format!(": {}", reasons.join("; ")))
    }

    fn explain(&self, page: &mut Page) {
        for finding in &self.findings {
            let Verdict::Violation(found) = &finding.report.verdict else {
                continue;
            };
            if finding.explanations.is_empty() {
                page.line(format!(
                    "  trace: {}",
                    finding.rule.alphabet().spell_trace(&found.events)
                ));
            }
            if let Some(first) = finding.explanations.first() {
                page.line("");
                page.lines(explain(first));
            }
            if self.whole.is_none() {
                page.lines(further_faults(&finding.report));
            }
        }
        page.lines(self.whole.iter().flat_map(further_faults));
    }
}

/// A line for each counterexample after the first.
fn further_faults(report: &Report) -> impl Iterator<Item = String> {
    (1..).zip(&report.faults).skip(1).map(|(number, fault)| {
        let rules = phrases::list(fault.broken.iter().map(|(_, rule)| rule.name()));
        let trace = fault.broken[0].1.alphabet().spell_trace(&fault.events);
        format!("  fault {number} ({rules}): {trace}")
    })
}
