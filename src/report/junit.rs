//! JUnit XML, as build servers read it.

use std::fmt::Write;

use crate::check::options::{Report, Verdict};
use crate::error::Result;
use crate::format::picture::svg::escape;
use crate::model::Model;
use crate::report::{ensure_one_each, text};
use crate::witness::explanation::Explanation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Passed,
    Failure,
    Error,
    Skipped,
}

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) file: String,
    pub(crate) status: Status,
    pub(crate) message: String,
    pub(crate) details: Vec<String>,
}

/// A test case for each rule, from the `reports` of [`check_each`](crate::check_each). A violation is
/// a failure and `unknown` an error; the output of a passed case says whether it is only `bounded`.
pub fn junit_report(implementation: &Model, specifications: &[Model], reports: &[Report]) -> Result<String> {
    ensure_one_each(implementation, specifications, reports)?;
    let case = |(rule, report): (&Model, &Report)| {
        let (status, details) = match &report.verdict {
            Verdict::Violation(found) => {
                let explanation = Explanation::new(Some(implementation), rule, &found.events);
                (Status::Failure, text::explain(&explanation, implementation.first_transient.is_some(), &found.events))
            }
            Verdict::Unknown { .. } => (Status::Error, Vec::new()),
            _ => (Status::Passed, Vec::new()),
        };
        let message = format!("{}: {}", text::word(&report.verdict), text::meaning(&report.verdict));
        Case { name: rule.name().into(), file: rule.source().into(), status, message, details }
    };
    Ok(document(implementation.source(), &specifications.iter().zip(reports).map(case).collect::<Vec<_>>()))
}

pub(crate) fn document(suite: &str, cases: &[Case]) -> String {
    let [failures, errors, skipped] = [Status::Failure, Status::Error, Status::Skipped]
        .map(|status| cases.iter().filter(|case| case.status == status).count());
    let counts = format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", cases.len());
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"aiabmc\" {counts}>\n");
    let _ = writeln!(xml, "  <testsuite name=\"{}\" {counts} skipped=\"{skipped}\">", escape(suite));
    for case in cases {
        let [name, file, message, details] =
            [&case.name, &case.file, &case.message, &case.details.join("\n")].map(|text| escape(text));
        let body = match case.status {
            Status::Passed => format!("<system-out>{message}</system-out>"),
            Status::Failure => format!("<failure message=\"{message}\">{details}</failure>"),
            Status::Error => format!("<error message=\"{message}\">{details}</error>"),
            Status::Skipped => format!("<skipped message=\"{message}\"/>"),
        };
        let _ = writeln!(xml, "    <testcase name=\"{name}\" classname=\"{file}\">\n      {body}\n    </testcase>");
    }
    xml + "  </testsuite>\n</testsuites>\n"
}
