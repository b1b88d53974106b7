//! A counterexample as a sequence diagram, with the rule's configuration beside each step.

use crate::format::picture::svg::{Canvas, Tone, text_width};
use crate::report::lanes::{HEAD_HEIGHT, MARGIN, ROW_HEIGHT, draw_lane, head_width};
use crate::report::{phrases, run_diagram};
use crate::witness::explanation::Explanation;

/// A whole command line is no name for a lifeline.
const LONGEST_NAME: usize = 36;

pub(crate) fn draw(explanation: &Explanation, system: &str) -> String {
    let system = if system.chars().count() > LONGEST_NAME {
        "system"
    } else {
        system
    };
    if let Some(run) = &explanation.run {
        return run_diagram::draw(explanation, run, system);
    }
    let (alphabet, moments) = (explanation.rule.alphabet(), &explanation.moments);
    let labels: Vec<_> = moments
        .iter()
        .map(|moment| {
            moment
                .event
                .map_or(String::new(), |event| phrases::event(alphabet, event))
        })
        .collect();
    let widest = |texts: &mut dyn Iterator<Item = &str>| texts.map(text_width).fold(0.0, f64::max);
    let prefix = if explanation.rule.metadata.formula.is_some() {
        "owed: "
    } else {
        "rule: "
    };
    let heads = ["environment", system].map(|name| (name, head_width(name)));
    let left = MARGIN + heads[0].1 / 2.0;
    let right = left
        + (widest(&mut labels.iter().map(String::as_str)) + 44.0)
            .max(f64::midpoint(heads[0].1, heads[1].1) + MARGIN);
    let notes = right + 12.0;
    let notes_width = widest(&mut moments.iter().map(|moment| moment.configuration.as_str()))
        + text_width(prefix);

    let mut canvas = Canvas::default();
    let gaps = moments
        .windows(2)
        .filter(|pair| pair[0].step + 1 != pair[1].step)
        .count();
    let bottom = MARGIN + HEAD_HEIGHT + ROW_HEIGHT * (moments.len() + gaps) as f64;
    for ((name, _), x) in heads.into_iter().zip([left, right]) {
        draw_lane(&mut canvas, name, x, bottom);
    }
    let (middle, mut y) = (
        f64::midpoint(left, right),
        MARGIN + HEAD_HEIGHT - ROW_HEIGHT / 2.0,
    );
    for (index, (moment, label)) in moments.iter().zip(&labels).enumerate() {
        y += ROW_HEIGHT;
        let before = index.checked_sub(1).map(|before| &moments[before]);
        if before.is_some_and(|before| before.step + 1 != moment.step) {
            canvas.text((middle, y - 9.0), "middle", Tone::Faint, "⋮");
            y += ROW_HEIGHT;
        }
        let is_faulty = explanation
            .loop_start
            .map_or(index + 1 == moments.len(), |start| moment.step > start);
        let tone = if is_faulty { Tone::Broken } else { Tone::Plain };
        if before.is_none_or(|before| before.configuration != moment.configuration) {
            canvas.text(
                (notes, y),
                "start",
                if tone == Tone::Broken {
                    tone
                } else {
                    Tone::OnPath
                },
                &match moment.configuration.as_str() {
                    "broken" => "broken".into(),
                    configuration => format!("{prefix}{configuration}"),
                },
            );
        }
        let Some(event) = moment.event else { continue };
        let silence = Some(event.label()) == alphabet.delta();
        canvas.text(
            (left - 8.0, y),
            "end",
            Tone::Faint,
            &moment.step.to_string(),
        );
        canvas.text((middle, y - 11.0), "middle", tone, label);
        canvas.stroke(
            &format!("M{left:.1} {y}H{right:.1}"),
            tone,
            silence || event.is_refusal(),
        );
        if event.label().is_input() {
            canvas.arrowhead((right, y), (1.0, 0.0), tone);
        } else if !silence {
            canvas.arrowhead((left, y), (-1.0, 0.0), tone);
        }
    }
    let width = (notes + notes_width).max(right + heads[1].1 / 2.0) + MARGIN;
    canvas.finish(
        &format!("Counterexample to {}", explanation.rule.name()),
        (width, bottom + MARGIN),
    )
}
