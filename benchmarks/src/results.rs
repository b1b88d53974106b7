//! Measurements as tables and a cactus plot.

use std::fmt::Write;

use crate::case::{Answer, Case};
use crate::tools::Tool;

/// A speed-up is taken only over cases where the best peer needs more seconds than this.
const NOTICEABLE: f64 = 0.1;

#[derive(Clone, Copy)]
pub enum Outcome {
    Answered(Answer),
    OutOfTime,
    /// It ended without an answer.
    Failed,
    /// It found nothing within its depth.
    Bounded,
    NotRun,
}

#[derive(Clone, Copy)]
pub struct Measurement {
    pub outcome: Outcome,
    pub seconds: f64,
    pub megabytes: f64,
}

impl Measurement {
    pub const NOT_RUN: Self = Self {
        outcome: Outcome::NotRun,
        seconds: 0.0,
        megabytes: 0.0,
    };

    pub fn answer(&self) -> Option<Answer> {
        if let Outcome::Answered(answer) = self.outcome {
            Some(answer)
        } else {
            None
        }
    }

    pub fn cell(&self) -> String {
        match self.outcome {
            Outcome::Answered(_) if self.seconds < 0.01 => format!("{:.1}", 1e3 * self.seconds),
            Outcome::Answered(_) => format!("{:.0}", 1e3 * self.seconds),
            Outcome::OutOfTime => "limit".into(),
            Outcome::Bounded => format!("({:.1})", 1e3 * self.seconds),
            Outcome::Failed => "failed".into(),
            Outcome::NotRun => "–".into(),
        }
    }
}

pub fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<_> = values.map(f64::ln).collect();
    (!logarithms.is_empty())
        .then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

pub struct Results {
    pub tools: Vec<Tool>,
    /// For each case, a measurement for each tool.
    pub rows: Vec<(Case, Vec<Measurement>)>,
    pub limit: f64,
}

impl Results {
    /// Every pair of answers, the listed one included, that cannot both be right.
    pub fn disagreements(&self) -> Vec<String> {
        let mut found = Vec::new();
        for (case, row) in &self.rows {
            let given = self
                .tools
                .iter()
                .zip(row)
                .filter_map(|(tool, measurement)| Some((tool.name(), measurement.answer()?)));
            let answers: Vec<_> = case
                .expected
                .map(|answer| ("the table".into(), answer))
                .into_iter()
                .chain(given)
                .collect();
            for (index, (who, answer)) in answers.iter().enumerate() {
                let others = answers[..index]
                    .iter()
                    .filter(|(_, other)| other.contradicts(*answer));
                found.extend(others.map(|(other, said)| {
                    format!(
                        "{}: {other} says {said:?}, but {who} says {answer:?}",
                        case.name
                    )
                }));
            }
        }
        found
    }

    /// The seconds of aiabmc without flags, and of the best peer. No answer counts as the limit.
    fn duel(&self, row: &[Measurement]) -> Option<(f64, f64)> {
        let seconds = |wanted: fn(Tool) -> bool| {
            let ran = self.tools.iter().zip(row).filter(|(tool, measurement)| {
                wanted(**tool) && !matches!(measurement.outcome, Outcome::NotRun)
            });
            ran.map(|(_, measurement)| {
                measurement
                    .answer()
                    .map_or(self.limit, |_| measurement.seconds)
            })
            .min_by(f64::total_cmp)
        };
        Some((seconds(|tool| tool == Tool::Auto)?, seconds(Tool::is_peer)?))
    }

    pub fn markdown(&self) -> String {
        let mut text = format!(
            "| family | cases | best peer over {NOTICEABLE} s | speed-up on those | on all | least speed-up of any case |\n| --- | --: | --: | --: | --: | --: |\n"
        );
        let mut families: Vec<_> = self.rows.iter().map(|(case, _)| case.family()).collect();
        families.sort_unstable();
        families.dedup();
        for family in families {
            let rows = self.rows.iter().filter(|(case, row)| {
                case.family() == family
                    && row.iter().any(|measurement| measurement.answer().is_some())
            });
            let duels: Vec<_> = rows.filter_map(|(_, row)| self.duel(row)).collect();
            let ratios = |least_seconds: f64| {
                let slow = duels.iter().filter(move |(_, peer)| *peer > least_seconds);
                slow.map(|(own, peer)| peer / own)
            };
            let [mean, overall, least] = [
                geometric_mean(ratios(NOTICEABLE)),
                geometric_mean(ratios(0.0)),
                ratios(0.0).min_by(f64::total_cmp),
            ]
            .map(|ratio| ratio.map_or("–".into(), |ratio| format!("{ratio:.1}×")));
            let _ = writeln!(
                text,
                "| {family} | {} | {} | {mean} | {overall} | {least} |",
                duels.len(),
                ratios(NOTICEABLE).count()
            );
        }
        let names: Vec<_> = self.tools.iter().map(|tool| tool.name()).collect();
        let _ = writeln!(
            text,
            "\n| case | {} | MB, {} |\n| --- |{}",
            names.join(" | "),
            names[0],
            " --: |".repeat(names.len() + 1)
        );
        for (case, row) in &self.rows {
            let _ = writeln!(
                text,
                "| {} | {} | {:.0} |",
                case.name,
                row.iter()
                    .map(Measurement::cell)
                    .collect::<Vec<_>>()
                    .join(" | "),
                row[0].megabytes
            );
        }
        text
    }

    pub fn tab_separated(&self) -> String {
        let mut text = String::from("case\ttool\tanswer\tmedian seconds\tpeak megabytes\n");
        for (case, row) in &self.rows {
            for (tool, measurement) in self
                .tools
                .iter()
                .zip(row)
                .filter(|(_, measurement)| !matches!(measurement.outcome, Outcome::NotRun))
            {
                let answer = measurement.answer().map_or(measurement.cell(), |answer| {
                    if answer == Answer::Refines {
                        "refines"
                    } else {
                        "violation"
                    }
                    .into()
                });
                let _ = writeln!(
                    text,
                    "{}\t{}\t{answer}\t{:.4}\t{:.1}",
                    case.name,
                    tool.name(),
                    measurement.seconds,
                    measurement.megabytes
                );
            }
        }
        text
    }

    /// For each tool, how many cases it decides within a time.
    pub fn cactus(&self) -> String {
        const COLOURS: [&str; 13] = [
            "#c81e1e", "#f05252", "#e8830c", "#b59a00", "#8a5a2b", "#6b7280", "#1d4ed8", "#76a9fa",
            "#111827", "#0e9f6e", "#0694a2", "#7e3af2", "#d61f9b",
        ];
        let x = |count: usize| 70.0 + 520.0 * count as f64 / self.rows.len().max(1) as f64;
        let y = |seconds: f64| {
            380.0 - 360.0 * (seconds.max(0.001) / 0.001).ln() / (self.limit.max(0.01) / 0.001).ln()
        };
        let mut svg = String::from(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"740\" height=\"430\" font-family=\"sans-serif\" font-size=\"13\">\n",
        );
        svg += "<rect width=\"740\" height=\"430\" fill=\"white\"/>\n<text x=\"330\" y=\"420\" text-anchor=\"middle\">cases decided, each within this time</text>\n";
        for seconds in (-3..6)
            .map(|power| 10_f64.powi(power))
            .filter(|&seconds| seconds <= self.limit)
        {
            let _ = writeln!(
                svg,
                "<path d=\"M70 {0:.1}H590\" stroke=\"#ddd\"/><text x=\"62\" y=\"{0:.1}\" dy=\"4\" text-anchor=\"end\">{seconds} s</text>",
                y(seconds)
            );
        }
        for count in (0..=self.rows.len()).step_by(5 * self.rows.len().div_ceil(50).max(1)) {
            let _ = writeln!(
                svg,
                "<text x=\"{:.1}\" y=\"398\" text-anchor=\"middle\">{count}</text>",
                x(count)
            );
        }
        for (index, &tool) in self.tools.iter().enumerate() {
            let mut times: Vec<_> = self
                .rows
                .iter()
                .filter_map(|(_, row)| row[index].answer().map(|_| row[index].seconds))
                .collect();
            times.sort_by(f64::total_cmp);
            let points: Vec<_> = times
                .iter()
                .enumerate()
                .map(|(before, &seconds)| format!("{:.1},{:.1}", x(before + 1), y(seconds)))
                .collect();
            let (colour, width) = (
                COLOURS[tool as usize],
                if tool == Tool::Auto { 3.0 } else { 1.5 },
            );
            let _ = writeln!(
                svg,
                "<polyline points=\"{}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"/>",
                points.join(" ")
            );
            let _ = writeln!(
                svg,
                "<text x=\"605\" y=\"{}\" fill=\"{colour}\">{} ({})</text>",
                30 + 20 * index,
                tool.name(),
                times.len()
            );
        }
        svg + "</svg>\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(peer: Outcome) -> Results {
        let case = Case {
            name: "family/one".into(),
            expected: None,
            flags: Vec::new(),
            files: Vec::new(),
        };
        let measured = |outcome, seconds| Measurement {
            outcome,
            seconds,
            megabytes: 1.0,
        };
        let row = vec![
            measured(Outcome::Answered(Answer::Violation(Some(3))), 0.1),
            measured(peer, 2.0),
        ];
        Results {
            tools: vec![Tool::Auto, Tool::AbcBmc3],
            rows: vec![(case, row)],
            limit: 5.0,
        }
    }

    #[test]
    fn verdicts_and_lengths_are_cross_checked() {
        let disagreements = |answer| results(Outcome::Answered(answer)).disagreements().len();
        assert_eq!(
            [
                Answer::Refines,
                Answer::Violation(Some(4)),
                Answer::Violation(Some(3)),
                Answer::Violation(None)
            ]
            .map(disagreements),
            [1, 1, 0, 0]
        );
    }

    #[test]
    fn a_time_out_counts_as_the_limit() {
        assert!(
            results(Outcome::OutOfTime)
                .markdown()
                .contains("| family | 1 | 1 | 50.0× | 50.0× | 50.0× |")
        );
    }
}
