//! One self-contained page with every rule and its verdict.

use std::fmt::Write;

use crate::analyse::vacuity::Vacuity;
use crate::check::options::{Report, Verdict};
use crate::error::Result;
use crate::format::picture;
use crate::format::picture::svg::escape;
use crate::model::Model;
use crate::report::{ensure_one_each, sequence, text};
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2937; background: #fff; max-width: 84rem; margin: 2rem auto; padding: 0 1.5rem; overflow-wrap: anywhere }
h1 { font-size: 1.5rem; margin-bottom: .2rem }
h2 { font-size: 1.2rem; margin: 2.5rem 0 .2rem; padding-top: 1.2rem; border-top: 1px solid #d1d5db }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .4rem .8rem .4rem 0; border-bottom: 1px solid #e5e7eb }
th, .verdict { white-space: nowrap }
small, figcaption { color: #4b5563 }
a { color: #1d4ed8 }
.verdict { padding: .1rem .5rem; border-radius: .3rem; font-weight: 600 }
.refines { background: #dcfce7; color: #14532d }
.violation { background: #fee2e2; color: #991b1b }
.bounded, .unknown { background: #fef3c7; color: #78350f }
.pictures { display: flex; gap: 1.5rem; align-items: flex-start }
figure { margin: 0; min-width: 0 }
svg { max-width: 100%; height: auto }
code { font-size: .85rem }
@media (max-width: 50rem) { .pictures { flex-direction: column } }
";

/// A page that needs no other file and no network, from the `reports` of [`check_each`](crate::check_each).
pub fn html_report(implementation: &Model, specifications: &[Model], reports: &[Report]) -> Result<String> {
    ensure_one_each(implementation, specifications, reports)?;
    let title = escape(&format!("{} against {}", implementation.name(), text::count(specifications.len(), "rule")));
    let tally = ["violation", "unknown", "bounded", "refines"].into_iter().filter_map(|word| {
        let number = reports.iter().filter(|report| text::word(&report.verdict) == word).count();
        (number > 0).then(|| format!("<span class=\"verdict {word}\">{word}: {number}</span>"))
    });
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <small>{}</small>\n<p>{}</p>\n<table>\n<tr><th>Verdict</th><th>Rule</th><th>Result</th></tr>\n",
        escape(implementation.source()),
        tally.collect::<Vec<_>>().join(" ")
    );
    let left = implementation.as_implementation();
    let mut sections = String::new();
    for (index, (rule, report)) in specifications.iter().zip(reports).enumerate() {
        let (word, mut name, mut result) =
            (text::word(&report.verdict), escape(rule.name()), text::meaning(&report.verdict));
        if let Verdict::Violation(found) = &report.verdict {
            let _ = write!(
                sections,
                "<section id=\"rule-{index}\">\n<h2>{name}</h2>\n{}</section>\n",
                violation(implementation, rule, found)
            );
            name = format!("<a href=\"#rule-{index}\">{name}</a>");
        } else if let Some(note) =
            Vacuity::at_little_cost(&left, rule, &report.verdict).as_ref().and_then(text::vacuity)
        {
            let _ = write!(result, "<br><small>{}</small>", escape(&note));
        }
        let about = escape(rule.description().unwrap_or(rule.source()));
        let _ = writeln!(
            page,
            "<tr><td><span class=\"verdict {word}\">{word}</span></td><td>{name}<br><small>{about}</small></td><td>{result}</td></tr>"
        );
    }
    Ok(page + "</table>\n" + &sections + "</body>\n</html>\n")
}

fn violation(implementation: &Model, rule: &Model, found: &Counterexample) -> String {
    let explanation = Explanation::new(Some(implementation), rule, &found.events);
    let picture = picture::draw(rule, &explanation.path())
        .unwrap_or_else(|error| format!("<p>{}</p>", escape(&error.to_string())));
    format!(
        "<small>{}</small>\n<p>{}</p>\n<p><strong>{}</strong></p>\n<div class=\"pictures\">\n\
         <figure><figcaption>A shortest counterexample</figcaption>\n{}</figure>\n\
         <figure><figcaption>The rule: the path is blue, the broken step red. After ⊤ anything goes; ⊥ is forbidden.</figcaption>\n{picture}</figure>\n\
         </div>\n<p><code>{}</code></p>\n",
        escape(rule.source()),
        escape(rule.description().unwrap_or("")),
        escape(&text::blame(&explanation).join(" ")),
        sequence::draw(&explanation, implementation.name()),
        escape(&rule.alphabet().spell_trace(&found.events)),
    )
}
