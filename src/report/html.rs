//! One self-contained page with every rule and its verdict.

use std::fmt::Write;

use crate::error::Result;
use crate::format::picture::svg::{escape, focus_of};
use crate::format::{Format, picture};
use crate::report::command_result::Status;
use crate::report::counterexample::blame;
use crate::report::rule_result::LearnedModel;
use crate::report::rule_result::{Results, RuleResult};
use crate::report::{phrases, sequence_diagram};
use crate::witness::explanation::Explanation;

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">"#;
/// Starts the element that lies over the red part of a picture.
const FOCUS: &str = r#"<span class="focus""#;
const RULE_CAPTION: &str =
    "The rule: the path is blue, the broken step red. After ⊤ anything goes; ⊥ is forbidden.";

/// The report: the rules, most urgent first, and a section for each broken one.
pub(crate) fn page(results: &Results) -> String {
    let mut rules: Vec<_> = results.rules.iter().collect();
    rules.sort_by_key(|rule| (rule.status, rule.metadata.severity_rank()));
    let mut body = format!("<small>{}</small>\n", escape(&results.subject.source));
    let _ = writeln!(body, "<p>{}</p>", tally(&rules));
    body += &warnings(&results.warnings);
    // The faults come before the list of what holds, which may be long.
    let open_count = rules.partition_point(|rule| rule.status != Status::Good);
    let (open, holding) = rules.split_at(open_count);
    body += &table(open);
    for (index, rule) in open
        .iter()
        .enumerate()
        .filter(|(_, rule)| !rule.explanations.is_empty())
    {
        body += &section(index, rule, results.subject.title());
    }
    if !open.is_empty() && !holding.is_empty() {
        body += "<h2>The other rules</h2>\n";
    }
    body += &table(holding);
    if let Some(learned) = &results.learned {
        body += &model_section(learned);
    }
    let title = format!(
        "{} against {}",
        results.subject.title(),
        phrases::count(rules.len(), "rule")
    );
    frame(&title, &body)
}

/// A whole page around `body`.
pub(super) fn frame(title: &str, body: &str) -> String {
    let (title, style) = (escape(title), include_str!("style.css"));
    let head = format!("{HEAD}\n<title>{title}</title>\n<style>\n{style}</style>\n</head>");
    format!("{head}\n<body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n")
}

pub(super) fn warnings(warnings: &[String]) -> String {
    let mut items = String::new();
    for warning in warnings {
        let _ = writeln!(
            items,
            "<li><strong>warning:</strong> {}</li>",
            escape(warning)
        );
    }
    if items.is_empty() {
        items
    } else {
        format!("<ul class=\"warnings\">\n{items}</ul>\n")
    }
}

/// A picture with its caption, or the reason why there is none.
pub(super) fn figure(caption: &str, picture: Result<String>) -> String {
    match picture {
        Ok(svg) => {
            let caption = format!("<figcaption>{}</figcaption>", escape(caption));
            let focus = focus_of(&svg).map_or(String::new(), |(x, y)| {
                format!("{FOCUS} style=\"left: {x}px; top: {y}px\"></span>")
            });
            format!("<figure>{caption}\n<div class=\"picture\">{focus}{svg}</div></figure>\n")
        }
        Err(reason) => format!("<p><small>{}</small></p>\n", escape(&reason.to_string())),
    }
}

/// `html` with the keyboard's focus on its first red part. A browser without `scroll-initial-target`
/// scrolls there too.
pub(super) fn focusing_first_picture(html: &str) -> String {
    html.replacen(FOCUS, &format!("{FOCUS} tabindex=\"-1\" autofocus"), 1)
}

/// `text` in the colour of the rule's verdict.
fn badge(rule: &RuleResult, text: &str) -> String {
    let class = match rule.status {
        Status::Finding => "broken",
        Status::Good if rule.word != "bounded" => "holds",
        _ => "open",
    };
    format!("<span class=\"verdict {class}\">{text}</span>")
}

/// How many rules have each verdict.
fn tally(rules: &[&RuleResult]) -> String {
    let mut words = Vec::new();
    let mut badges = Vec::new();
    for rule in rules {
        let word = rule.shown_word();
        if !words.contains(&word) {
            let number = rules
                .iter()
                .filter(|other| other.shown_word() == word)
                .count();
            words.push(word);
            badges.push(badge(rule, &format!("{word}: {number}")));
        }
    }
    badges.join(" ")
}

fn table(rules: &[&RuleResult]) -> String {
    if rules.is_empty() {
        return String::new();
    }
    let rows: String = rules
        .iter()
        .enumerate()
        .map(|(index, rule)| row(index, rule))
        .collect();
    let head = "<tr class=\"head\"><th>Verdict</th><th>Rule</th><th>Result</th></tr>";
    format!("<table class=\"rules\">\n{head}\n{rows}</table>\n")
}

fn row(index: usize, rule: &RuleResult) -> String {
    let mut name = escape(&rule.metadata.full_title());
    if !rule.explanations.is_empty() {
        name = format!("<a href=\"#rule-{index}\">{name}</a>");
    }
    let _ = write!(
        name,
        " <small>{}</small>",
        escape(&(rule.metadata.source.clone() + &phrases::marks(&rule.metadata)))
    );
    if let Some(description) = &rule.metadata.description {
        let _ = write!(name, "<br><small>{}</small>", escape(description));
    }
    let mut result = escape(&rule.message);
    for note in &rule.notes {
        let _ = write!(result, "<br><small>{}</small>", escape(note));
    }
    let verdict = badge(rule, rule.shown_word());
    format!("<tr><td>{verdict}</td><td>{name}</td><td>{result}</td></tr>\n")
}

fn section(index: usize, rule: &RuleResult, system: &str) -> String {
    let metadata = &rule.metadata;
    let mut html = format!(
        "<section id=\"rule-{index}\">\n<h2>{}</h2>\n",
        escape(&metadata.full_title())
    );
    let _ = writeln!(html, "<small>{}</small>", escape(&metadata.source));
    if let Some(description) = &metadata.description {
        let _ = writeln!(html, "<p>{}</p>", escape(description));
    }
    for explanation in &rule.explanations {
        html += &fault(explanation, system);
    }
    html + "</section>\n"
}

/// One counterexample: what went wrong, the exchange, and the way through the rule.
fn fault(explanation: &Explanation, system: &str) -> String {
    let rule = &explanation.rule;
    let blame: Vec<_> = blame(explanation).iter().map(|line| escape(line)).collect();
    let mut html = String::new();
    if let Some(instance) = &rule.metadata.instance {
        let _ = writeln!(html, "<p>For {}:</p>", escape(instance));
    }
    if let Some(compiled) = &rule.metadata.formula {
        let _ = writeln!(
            html,
            "<p><code>{}</code></p>",
            escape(&compiled.formula.text)
        );
    }
    let _ = writeln!(
        html,
        "<p><strong>{}</strong></p>\n<div class=\"pictures\">",
        blame.join("<br>")
    );
    html += &figure(
        "The counterexample",
        Ok(sequence_diagram::draw(explanation, system)),
    );
    html += &figure(
        RULE_CAPTION,
        picture::draw_broken(rule, &explanation.trace, &explanation.path()),
    );
    let subject = explanation.subject.as_ref();
    if let Some(picture) = subject.and_then(|model| picture::draw_run(model, &explanation.trace)) {
        let figure = figure("The path is blue, the last exchange red.", picture);
        let _ = writeln!(
            html,
            "<details><summary>Where that is in the model</summary>\n{figure}</details>"
        );
    }
    let trace = escape(&rule.alphabet().spell_trace(&explanation.trace));
    html + &format!("</div>\n<p><code>{trace}</code></p>\n")
}

fn model_section(learned: &LearnedModel) -> String {
    let mut html = "<section>\n<h2>The learned model</h2>\n".to_owned();
    for line in &learned.evidence {
        let _ = writeln!(html, "<p>{}</p>", escape(line));
    }
    html += &figure(
        "Each edge is an input, and its answer.",
        learned.model.write(Format::Svg),
    );
    html + "</section>\n"
}
