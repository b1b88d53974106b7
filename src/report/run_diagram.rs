//! A run with data as a sequence diagram, with a lane for each process that takes part.

use crate::format::picture::svg::{Canvas, Tone, text_width};
use crate::model::run::Run;
use crate::report::lanes::{HEAD_HEIGHT, MARGIN, ROW_HEIGHT, draw_lane};
use crate::report::run_rows::{Row, ShownStep, rows};
use crate::witness::explanation::Explanation;

const ENVIRONMENT: usize = 0;

/// `system` names the lane of an implementation without processes.
pub(super) fn draw(explanation: &Explanation, run: &Run, system: &str) -> String {
    let rows = rows(explanation, run);
    let steps = rows.iter().filter_map(|row| match row {
        Row::Step(shown) => Some(shown),
        Row::Gap(_) => None,
    });
    let takes_part = |name: &&String| {
        steps
            .clone()
            .any(|shown| shown.step.processes.contains(name))
    };
    let mut lanes = vec!["environment"];
    lanes.extend(run.processes.iter().filter(takes_part).map(String::as_str));
    if lanes.len() == 1 {
        lanes.push(system);
    }
    let labels = steps
        .clone()
        .map(|shown| text_width(&shown.step.label_in_words()));
    let spacing = labels
        .chain(lanes.iter().map(|name| text_width(name)))
        .fold(0.0, f64::max)
        + 36.0;
    let mut diagram = Diagram {
        canvas: Canvas::default(),
        lanes,
        spacing,
    };

    let bottom = MARGIN + HEAD_HEIGHT + ROW_HEIGHT * (rows.len() as f64 + 0.5);
    diagram.draw_lanes(bottom);
    let notes = diagram.x(diagram.lanes.len());
    let mut width = notes;
    for (index, row) in rows.iter().enumerate() {
        let y = MARGIN + HEAD_HEIGHT + ROW_HEIGHT * (index + 1) as f64;
        match row {
            Row::Gap(_) => diagram
                .canvas
                .text((diagram.x(1), y - 9.0), "middle", Tone::Faint, "⋮"),
            Row::Step(shown) => {
                diagram.draw_step(shown, y);
                width = width.max(diagram.draw_notes(shown, (notes, y)));
            }
        }
    }
    let title = format!("Counterexample to {}", explanation.rule.name());
    diagram
        .canvas
        .finish(&title, (width + MARGIN, bottom + MARGIN))
}

struct Diagram<'a> {
    canvas: Canvas,
    lanes: Vec<&'a str>,
    spacing: f64,
}

impl Diagram<'_> {
    fn x(&self, lane: usize) -> f64 {
        MARGIN + text_width(self.lanes[ENVIRONMENT]) / 2.0 + 10.0 + self.spacing * lane as f64
    }

    fn draw_lanes(&mut self, bottom: f64) {
        for lane in 0..self.lanes.len() {
            let (name, x) = (self.lanes[lane], self.x(lane));
            draw_lane(&mut self.canvas, name, x, bottom);
        }
    }

    /// An arrow for each that hears of the step, or a dot where no one does.
    fn draw_step(&mut self, shown: &ShownStep<'_>, y: f64) {
        let step = shown.step;
        let tone = if shown.is_faulty {
            Tone::Broken
        } else {
            Tone::Plain
        };
        let lane_of = |name: &String| {
            1 + self.lanes[1..]
                .iter()
                .position(|own| own == name)
                .unwrap_or(0)
        };
        let involved: Vec<_> = step.processes.iter().map(lane_of).collect();
        // A silence or a refusal is the whole system's.
        let first = involved.first().copied().unwrap_or(self.lanes.len() - 1);
        let (from, mut hearers) = match step.label.starts_with(['?', '~']) {
            true => (ENVIRONMENT, vec![first]),
            false => (first, involved.get(1..).unwrap_or_default().to_vec()),
        };
        if step.is_visible && from != ENVIRONMENT {
            hearers.push(ENVIRONMENT);
        }
        let start = self.x(from);
        for &hearer in &hearers {
            let end = self.x(hearer);
            self.canvas.stroke(
                &format!("M{start:.1} {y}H{end:.1}"),
                tone,
                step.is_silence() || step.is_refusal(),
            );
            if !step.is_silence() {
                self.canvas
                    .arrowhead((end, y), ((end - start).signum(), 0.0), tone);
            }
        }
        self.canvas.rounded_box((start, y), (6.0, 6.0), 3.0, tone);
        let goes_left = hearers.first().is_some_and(|&hearer| hearer < from);
        let (offset, anchor) = if goes_left {
            (-10.0, "end")
        } else {
            (10.0, "start")
        };
        self.canvas.text(
            (start + offset, y - 11.0),
            anchor,
            tone,
            &step.label_in_words(),
        );
        if let Some(number) = shown.number {
            self.canvas.text(
                (self.x(ENVIRONMENT) - 8.0, y),
                "end",
                Tone::Faint,
                &number.to_string(),
            );
        }
    }

    /// What changed, and where the rule is. Gives where that ends.
    fn draw_notes(&mut self, shown: &ShownStep<'_>, (mut x, y): (f64, f64)) -> f64 {
        let rule = Some(shown.configuration)
            .filter(|own| !own.is_empty())
            .map(|own| format!("rule: {own}"));
        let tone = if shown.is_faulty {
            Tone::Broken
        } else {
            Tone::OnPath
        };
        for (text, tone) in [
            (shown.changes(), Tone::Plain),
            (rule.unwrap_or_default(), tone),
        ] {
            if !text.is_empty() {
                self.canvas.text((x, y), "start", tone, &text);
                x += text_width(&text) + MARGIN;
            }
        }
        x
    }
}
