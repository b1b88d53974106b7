//! The differences of two models, as lines of text and as an HTML page.

use std::fmt::Write;

use crate::analyse::diff::{Comparison, Difference, Machines, Side};
use crate::error::Result;
use crate::format::picture::mealy::Marks;
use crate::format::picture::svg::{Tone, escape};
use crate::format::{Format, picture};
use crate::model::Model;
use crate::model::named_mealy::describe;
use crate::report::html::{figure, focusing_first_picture, frame, warnings};
use crate::report::phrases::{count, list};
use crate::witness::explanation::Explanation;

/// Disagreements that read alike.
struct Group {
    /// The inputs of a shortest run to one of them.
    prefix: String,
    inputs: Vec<String>,
    answers: [String; 2],
    count: usize,
}

/// Kinds with the same answers after the same prefix share a group.
fn groups(machines: &Machines) -> Vec<Group> {
    let alphabet = &machines.machines[0].alphabet;
    let mut groups: Vec<Group> = Vec::new();
    for kind in machines.kinds() {
        let first = kind[0];
        let prefix: Vec<_> = machines
            .prefix(first)
            .into_iter()
            .map(|input| alphabet.name(input))
            .collect();
        let prefix = if prefix.is_empty() {
            "at the start".into()
        } else {
            format!("after {}", prefix.join(" "))
        };
        let input = first
            .input
            .map_or("(greeting)", |input| alphabet.name(input))
            .to_owned();
        let answers = first
            .replies
            .each_ref()
            .map(|reply| describe(alphabet, reply.as_deref()));
        let mut siblings = groups
            .iter_mut()
            .rev()
            .take_while(|group| group.prefix == prefix);
        match siblings.find(|group| group.answers == answers) {
            Some(group) => {
                group.inputs.push(input);
                group.count += kind.len();
            }
            None => groups.push(Group {
                prefix,
                inputs: vec![input],
                answers,
                count: kind.len(),
            }),
        }
    }
    groups
}

/// Their names, or their files where those are the same.
fn short_names(models: &[Model; 2]) -> [&str; 2] {
    let are_distinct = models[0].name() != models[1].name();
    models.each_ref().map(if are_distinct {
        Model::name
    } else {
        Model::source
    })
}

/// What the verdict means, in a line.
pub(crate) fn summary(models: &[Model; 2], comparison: &Comparison) -> String {
    let [first, second] = models.each_ref().map(Model::source);
    match (comparison.count(), &comparison.machines) {
        (0, _) => format!("{first} and {second} have the same traces, of every length"),
        (number, Some(_)) => format!("{first} and {second} have {}", count(number, "difference")),
        (_, None) => format!("{first} and {second} do not have the same traces"),
    }
}

/// The differences that are no disagreements of Mealy machines.
fn remarks(models: &[Model; 2], comparison: &Comparison) -> Vec<String> {
    let alphabet = models[0].alphabet();
    let mut lines = Vec::new();
    for side in Side::BOTH {
        let inputs = comparison.machines.as_ref().map_or(&[][..], |machines| {
            &side.of::<Vec<_>>(&machines.lone_inputs)[..]
        });
        if !inputs.is_empty() {
            let names = list(inputs.iter().map(|lone| alphabet.name(lone.input)));
            lines.push(format!(
                "inputs that only {} has: {names}",
                side.of(models).source()
            ));
        }
    }
    for difference in &comparison.counterexamples {
        let source = difference.only_in.of(models).source();
        lines.push(format!(
            "a shortest trace that only {source} has: {}",
            alphabet.spell_trace(&difference.trace)
        ));
    }
    lines
}

/// The text below the verdict, with at most `most` groups.
pub(crate) fn lines(models: &[Model; 2], comparison: &Comparison, most: usize) -> Vec<String> {
    let mut lines = remarks(models, comparison);
    let groups = comparison.machines.as_ref().map_or_else(Vec::new, groups);
    if !groups.is_empty() {
        lines.push(format!("input: {}", short_names(models).join(" / ")));
        lines.push(String::new());
    }
    let (shown, rest) = groups.split_at(most.min(groups.len()));
    for siblings in shown.chunk_by(|one, next| one.prefix == next.prefix) {
        lines.push(siblings[0].prefix.clone());
        for Group {
            inputs,
            answers: [first, second],
            count,
            ..
        } in siblings
        {
            let repeats = if *count > inputs.len() {
                format!("  ({count} in all)")
            } else {
                String::new()
            };
            lines.push(format!("  {}: {first} / {second}{repeats}", list(inputs)));
        }
    }
    if !rest.is_empty() {
        let more: usize = rest.iter().map(|group| group.count).sum();
        lines.push(format!(
            "and {more} more; --json and --report list them all"
        ));
    }
    lines
}

/// The report: both models, which open on a difference, and below them a table of all.
pub(crate) fn page(
    models: &[Model; 2],
    comparison: &Comparison,
    summary: &str,
    warned: &[String],
) -> String {
    let mut body = format!("<p>{}</p>\n<div class=\"sides\">\n", escape(summary));
    for side in Side::BOTH {
        let model = side.of(models);
        let picture = draw(side, model, comparison);
        let figure = figure("What the other model does otherwise is red.", picture);
        let _ = writeln!(
            body,
            "<div><h2>{}</h2>\n{figure}</div>",
            escape(model.source())
        );
    }
    body = focusing_first_picture(&body) + "</div>\n";
    body += &warnings(warned);
    for remark in remarks(models, comparison) {
        let _ = writeln!(body, "<p>{}</p>", escape(&remark));
    }
    if let Some(machines) = comparison
        .machines
        .as_ref()
        .filter(|machines| !machines.disagreements.is_empty())
    {
        body += &table(models, machines);
    }
    frame(
        &format!("{} and {}", models[0].name(), models[1].name()),
        &body,
    )
}

fn table(models: &[Model; 2], machines: &Machines) -> String {
    let [first, second] = short_names(models).map(escape);
    let mut html = format!(
        "<table class=\"rules\">\n<tr class=\"head\"><th>Input</th><th>{first}</th><th>{second}</th><th>Where</th></tr>\n"
    );
    for group in groups(machines) {
        let [inputs, prefix] = [&group.inputs.join(", "), &group.prefix].map(|text| escape(text));
        let [one, other] = group.answers.each_ref().map(|answer| escape(answer));
        let _ = writeln!(
            html,
            "<tr><td><strong>{inputs}</strong></td><td data-side=\"{first}\">{one}</td><td data-side=\"{second}\">{other}</td>\
             <td><small>{prefix}; {} in all</small></td></tr>",
            group.count
        );
    }
    html + "</table>\n"
}

fn draw(side: Side, model: &Model, comparison: &Comparison) -> Result<String> {
    let Some(machines) = &comparison.machines else {
        let lacking = comparison
            .counterexamples
            .iter()
            .find(|difference| difference.only_in != side);
        let Some(Difference { trace, .. }) = lacking else {
            return model.write(Format::Svg);
        };
        return picture::draw_broken(
            model,
            trace,
            &Explanation::new(None, model, trace, None).path(),
        );
    };
    let machine = side.of(&machines.machines);
    let mut marks = Marks::default();
    for disagreement in &machines.disagreements {
        marks.extend(
            disagreement
                .input
                .map(|input| ((*side.of(&disagreement.states), input), Tone::Broken)),
        );
    }
    marks.extend(
        side.of(&machines.lone_inputs)
            .iter()
            .map(|lone| ((lone.state, lone.input), Tone::Broken)),
    );
    picture::draw_machine(model.name(), machine, &marks)
}
