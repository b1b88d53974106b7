//! The steps of a run with data as tables and diagrams show them: beside the rule, and without the middle of a long one.

use crate::model::run::{Run, RunStep};
use crate::report::phrases::count;
use crate::text_columns::align;
use crate::witness::explanation::Explanation;

const LONGEST_SHOWN: usize = 240;
const SHOWN_AT_START: usize = 20;
const SHOWN_AT_END: usize = 60;
/// In characters, of the changes of one step.
const LONGEST_CHANGES: usize = 120;

pub(super) enum Row<'a> {
    Step(ShownStep<'a>),
    /// So many steps are left out.
    Gap(usize),
}

pub(super) struct ShownStep<'a> {
    pub(super) step: &'a RunStep,
    /// Its number in the trace, from 1, if the rules see it.
    pub(super) number: Option<usize>,
    /// Where the rule is afterwards, if it saw the step.
    pub(super) configuration: &'a str,
    /// Whether it is the last, or lies in the loop.
    pub(super) is_faulty: bool,
}

impl ShownStep<'_> {
    /// What changed, cut short.
    pub(super) fn changes(&self) -> String {
        let changes = self.step.what_changed();
        match changes.char_indices().nth(LONGEST_CHANGES) {
            Some((end, _)) => format!("{}…", &changes[..end]),
            None => changes,
        }
    }
}

/// The rows for `run`, which is that of `explanation`.
pub(super) fn rows<'a>(explanation: &'a Explanation, run: &'a Run) -> Vec<Row<'a>> {
    let length = run.steps.len();
    let hidden = if length > LONGEST_SHOWN {
        SHOWN_AT_START..length - SHOWN_AT_END
    } else {
        0..0
    };
    let (mut rows, mut seen) = (Vec::new(), 0);
    for (index, step) in run.steps.iter().enumerate() {
        seen += usize::from(step.is_visible);
        if hidden.contains(&index) {
            rows.extend((index == hidden.start).then(|| Row::Gap(hidden.len())));
            continue;
        }
        let number = step.is_visible.then_some(seen);
        let moment = explanation
            .moments
            .iter()
            .find(|moment| Some(moment.step) == number);
        rows.push(Row::Step(ShownStep {
            step,
            number,
            configuration: moment.map_or("", |moment| &moment.configuration),
            is_faulty: explanation
                .loop_start
                .map_or(index + 1 == length, |start| seen > start),
        }));
    }
    rows
}

/// `run` as a table. Only the steps that the rules see have numbers.
pub(super) fn table(explanation: &Explanation, run: &Run) -> Vec<String> {
    let who = if run.processes.is_empty() {
        "implementation"
    } else {
        "processes"
    };
    let changes = if run.steps.iter().any(|step| !step.changes.is_empty()) {
        "changes"
    } else {
        ""
    };
    let rule = if explanation.rule.metadata.formula.is_some() {
        "still owed"
    } else {
        "specification"
    };
    let start = explanation
        .moments
        .first()
        .map_or("", |moment| &moment.configuration);
    let mut table = vec![
        ["step", "label", who, changes, rule].map(String::from),
        ["0", "(start)", "", "", start].map(String::from),
    ];
    for row in rows(explanation, run) {
        let shown = match row {
            Row::Step(shown) => shown,
            Row::Gap(steps) => {
                table.push(
                    [
                        "…",
                        &format!("({} not shown)", count(steps, "step")),
                        "",
                        "",
                        "",
                    ]
                    .map(String::from),
                );
                continue;
            }
        };
        if shown.number.is_some() && shown.number == explanation.loop_start.map(|start| start + 1) {
            table.push(["↻", "(the loop starts here)", "", "", ""].map(String::from));
        }
        let step = shown.step;
        let number = shown
            .number
            .map_or(String::new(), |number| number.to_string());
        table.push([
            number,
            step.label_in_words(),
            step.who_and_where(),
            shown.changes(),
            shown.configuration.into(),
        ]);
    }
    align(&table)
}
