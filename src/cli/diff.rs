//! `aiabmc diff`.

use serde_json::{Value, json};

use crate::analyse::diff::{Comparison, Difference, Side, compare};
use crate::cli::arguments::Diff;
use crate::cli::job::{Answer, Job};
use crate::cli::loading::warn_of_finite_parts;
use crate::cli::terminal::{Exit, Page};
use crate::error::Result;
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::report::diff_listing;
use crate::report::phrases::{self, NOT_CONCLUSIVE};

/// About a screen of them.
const MOST_GROUPS: usize = 30;

pub(super) fn run(arguments: &Diff, job: &Job) -> Result<Exit> {
    job.fall_back_on_unknown(arguments.json);
    let loaded = job.load(
        arguments
            .reading
            .loader([&arguments.first, &arguments.second]),
    )?;
    job.expect_outputs(&arguments.report)?;
    warn_of_finite_parts(job, loaded, "the comparison");
    let mut models = [loaded[0].clone(), loaded[1].clone()];
    let comparison = compare(&mut models, &job.limits)?;

    if let Some(resource) = comparison.exhausted.filter(|_| comparison.count() > 0) {
        job.warn(format!(
            "{} in the other direction",
            phrases::ran_out(resource)
        ));
    }
    let mut summary = diff_listing::summary(&models, &comparison);
    let gap = gap(&models);
    let (word, exit) = match comparison.exhausted {
        _ if comparison.count() > 0 => ("different", Exit::Finding),
        Some(resource) => {
            summary = phrases::ran_out(resource).into();
            ("unknown", Exit::NoAnswer)
        }
        None if gap.is_none() => ("equivalent", Exit::Good),
        None => ("equivalent", Exit::Inconclusive),
    };
    let mut outputs = Outputs::default();
    if let Some(path) = &arguments.report {
        outputs.add(
            path,
            diff_listing::page(&models, &comparison, &summary, &job.warnings()),
        );
    }
    if arguments.json {
        let differences = to_json(&models, &comparison);
        let result = json!({"verdict": word, "conclusive": exit.is_conclusive(), "message": summary, "differences": differences});
        return job.answer(exit, Answer::Json(result), outputs);
    }
    let mut page = Page::default();
    if let Some(gap) = gap.filter(|_| exit == Exit::Inconclusive) {
        page.verdict(NOT_CONCLUSIVE, format!(": {gap}"));
    }
    page.verdict(word, format!(": {summary}"));
    page.lines(diff_listing::lines(&models, &comparison, MOST_GROUPS));
    let traces = comparison
        .counterexamples
        .iter()
        .flat_map(|difference| &difference.trace);
    page.lines(phrases::stand_ins(models[0].alphabet(), traces));
    job.answer(exit, Answer::Text(page), outputs)
}

/// What a comparison of `models` leaves out.
fn gap(models: &[Model; 2]) -> Option<&'static str> {
    if !models.iter().all(Model::has_exact_automaton) {
        return Some("only the automata were compared, which leave out promises and registers");
    }
    let is_partial = models[0].alphabet().lacks_stand_ins();
    is_partial.then_some("the patterns are too intricate to be compared on names that no file has")
}

fn to_json(models: &[Model; 2], comparison: &Comparison) -> Vec<Value> {
    let alphabet = models[0].alphabet();
    let entry = |difference: &Difference| {
        let trace: Vec<_> = difference
            .trace
            .iter()
            .map(|&event| alphabet.spell(event))
            .collect();
        json!({"trace": trace, "only_in": difference.only_in.of(models).source()})
    };
    let mut entries: Vec<_> = comparison.counterexamples.iter().map(entry).collect();
    let Some(machines) = &comparison.machines else {
        return entries;
    };
    for side in Side::BOTH {
        for lone in side.of(&machines.lone_inputs) {
            let mut fields = entry(&machines.lone_difference(side, lone));
            fields["unshared_input"] = alphabet.name(lone.input).into();
            entries.push(fields);
        }
    }
    let names = |outputs: &[Label]| -> Vec<_> {
        outputs
            .iter()
            .map(|&output| alphabet.name(output))
            .collect()
    };
    for disagreement in &machines.disagreements {
        let mut fields = entry(&machines.difference(disagreement));
        let state =
            |side: Side| &side.of(&machines.machines).names[side.of(&disagreement.states).index()];
        fields["states"] = json!(Side::BOTH.map(state));
        fields["input"] = json!(disagreement.input.map(|input| alphabet.name(input)));
        fields["answers"] = json!(
            disagreement
                .replies
                .each_ref()
                .map(|reply| reply.as_deref().map(names))
        );
        entries.push(fields);
    }
    entries
}
