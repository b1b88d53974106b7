//! What a model's picture consists of: states, labels, junctions, ⊤ and ⊥.

use std::fmt::Write;

use ahash::AHashMap;

use crate::format::picture::layout::{Block, Layout};
use crate::format::picture::path::Path;
use crate::format::picture::svg::{Canvas, LINE_HEIGHT, Tone, text_width};
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::model::automaton::Wildcards;

/// Labels share a line up to this many characters, and long state names are broken there.
const WRAP: usize = 26;
const LOOP_WIDTH: f64 = 26.0;
const JUNCTION_SIZE: f64 = 24.0;
/// Orders between two states, for the labels and junctions around each.
const ORDER_STRIDE: usize = 1 << 12;

type Lines = Vec<(String, Tone)>;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Start,
    State,
    Label,
    Junction,
    Constant,
}

struct Item {
    kind: Kind,
    lines: Lines,
    /// The labels on which a state goes to itself.
    loops: Lines,
    tone: Tone,
    order: usize,
    sinks: bool,
}

pub(super) struct Diagram {
    items: Vec<Item>,
    links: Vec<(usize, usize, Tone)>,
    of_state: AHashMap<State, usize>,
    junctions: AHashMap<Configuration, usize>,
}

fn size(lines: &Lines) -> (f64, f64) {
    (
        lines
            .iter()
            .map(|(line, _)| text_width(line))
            .fold(0.0, f64::max),
        LINE_HEIGHT * lines.len() as f64,
    )
}

fn strongest(lines: &Lines) -> Tone {
    lines
        .iter()
        .map(|&(_, tone)| tone)
        .max()
        .unwrap_or_default()
}

/// Puts pieces of one tone on a line while they fit.
fn wrap(pieces: impl IntoIterator<Item = (String, Tone)>, separator: &str) -> Lines {
    let mut lines = Lines::new();
    for (piece, tone) in pieces {
        match lines.last_mut() {
            Some((line, own))
                if *own == tone && line.len() + separator.len() + piece.len() <= WRAP =>
            {
                line.extend([separator, &piece])
            }
            _ => lines.push((piece, tone)),
        }
    }
    lines
}

/// The labels of `state` by target. A refusal or a forbidden output on the path is shown going to ⊥.
fn labels_by_target(model: &Model, state: State, path: &Path) -> Vec<(Configuration, Lines)> {
    let (automaton, alphabet) = (&model.automaton, model.alphabet());
    let broken = path
        .broken
        .iter()
        .find(|&&(at, _)| at == state)
        .map(|&(_, event)| event);
    let row: Vec<_> = automaton.written_row(state).collect();
    let mut labels = Vec::from_iter(
        broken.map(|event| (Configuration::BOTTOM, (alphabet.spell(event), Tone::Broken))),
    );
    let on_path = |label| path.taken.contains(&(state, label)) && broken != Some(label.into());
    for entry in row
        .iter()
        .filter(|entry| broken != Some(entry.label.into()))
    {
        labels.push((
            entry.target,
            (
                alphabet.spell(entry.label),
                if on_path(entry.label) {
                    Tone::OnPath
                } else {
                    Tone::Plain
                },
            ),
        ));
    }
    for (direction, name) in [
        (Direction::Input, "other inputs"),
        (Direction::Output, "other outputs"),
    ] {
        let target = automaton.wildcards(state).of(direction);
        let taken = alphabet
            .of(direction)
            .iter()
            .any(|&label| on_path(label) && row.iter().all(|entry| entry.label != label));
        if target != Wildcards::NONE.of(direction) {
            labels.push((
                target,
                (name.into(), if taken { Tone::OnPath } else { Tone::Faint }),
            ));
        }
    }
    labels.sort_by_key(|&(target, (_, tone))| (std::cmp::Reverse(target), std::cmp::Reverse(tone)));
    labels
        .chunk_by(|one, next| one.0 == next.0)
        .map(|group| {
            (
                group[0].0,
                wrap(group.iter().map(|(_, label)| label.clone()), "  "),
            )
        })
        .collect()
}

impl Diagram {
    pub(super) fn of(model: &Model, states: &[State], path: &Path) -> Self {
        let mut diagram = Self {
            items: Vec::new(),
            links: Vec::new(),
            of_state: AHashMap::new(),
            junctions: AHashMap::new(),
        };
        for (index, &state) in states.iter().enumerate() {
            let lines = wrap(
                model
                    .names
                    .get(state)
                    .split(' ')
                    .map(|word| (word.into(), Tone::Plain)),
                " ",
            );
            let tone = if path.visited.contains(&state) {
                Tone::OnPath
            } else {
                Tone::Plain
            };
            let item = diagram.add(Kind::State, lines, tone, (index + 1) * ORDER_STRIDE, false);
            diagram.of_state.insert(state, item);
        }
        let tone = if path.visited.is_empty() {
            Tone::Plain
        } else {
            Tone::OnPath
        };
        let start = diagram.add(Kind::Start, Lines::new(), tone, 0, false);
        diagram.connect(model, start, model.automaton.initial);
        for (source, &state) in states.iter().enumerate() {
            for (target, lines) in labels_by_target(model, state, path) {
                if target == state.into() {
                    diagram.items[source].loops = lines;
                    continue;
                }
                // A label that leads only back sits above its state, on the way there.
                let reached = model.automaton.lattice.states_in(target);
                let back = !reached.is_empty()
                    && reached
                        .iter()
                        .all(|state| diagram.of_state[state] <= source);
                let (tone, order) = (strongest(&lines), diagram.items[source].order);
                let label = diagram.add(
                    Kind::Label,
                    lines,
                    tone,
                    if back { order - 1 } else { order + 1 },
                    back,
                );
                diagram.links.push((source, label, tone));
                diagram.connect(model, label, target);
            }
        }
        diagram
    }

    fn add(&mut self, kind: Kind, lines: Lines, tone: Tone, order: usize, sinks: bool) -> usize {
        self.items.push(Item {
            kind,
            lines,
            loops: Lines::new(),
            tone,
            order,
            sinks,
        });
        self.items.len() - 1
    }

    /// As in the paper, a disjunction is just several arrows, unless it lies within a conjunction.
    fn connect(&mut self, model: &Model, from: usize, target: Configuration) {
        let lattice = &model.automaton.lattice;
        let Item {
            kind,
            tone,
            order,
            sinks,
            ..
        } = self.items[from];
        let order = if sinks { order - 1 } else { order + 1 };
        let to = match lattice.shape(target) {
            Shape::State(state) => self.of_state[&state],
            Shape::Constant(top) => self.add(
                Kind::Constant,
                vec![(if top { "⊤" } else { "⊥" }.into(), tone)],
                tone,
                order,
                false,
            ),
            Shape::Gate(Operator::Or, operands) if kind != Kind::Junction => {
                return operands
                    .iter()
                    .for_each(|&operand| self.connect(model, from, operand));
            }
            Shape::Gate(..) if self.junctions.contains_key(&target) => self.junctions[&target],
            Shape::Gate(operator, operands) => {
                let symbol = if operator == Operator::And {
                    "∧"
                } else {
                    "∨"
                };
                let junction = self.add(
                    Kind::Junction,
                    vec![(symbol.into(), tone)],
                    tone,
                    order,
                    sinks,
                );
                self.junctions.insert(target, junction);
                operands
                    .iter()
                    .for_each(|&operand| self.connect(model, junction, operand));
                junction
            }
        };
        self.links.push((from, to, tone));
    }

    pub(super) fn blocks(&self) -> Vec<Block> {
        let block = |item: &Item| {
            let (text, loops) = (size(&item.lines), size(&item.loops));
            let (width, height) = match item.kind {
                Kind::Start => (8.0, 8.0),
                Kind::State => ((text.0 + 20.0).max(36.0), text.1 + 14.0),
                Kind::Label => (text.0.max(16.0), text.1 + 2.0),
                Kind::Junction | Kind::Constant => (JUNCTION_SIZE, JUNCTION_SIZE),
            };
            let overhang = if item.loops.is_empty() {
                0.0
            } else {
                LOOP_WIDTH + loops.0
            };
            Block {
                width,
                height,
                overhang,
                clearance: height.max(loops.1) + if item.kind == Kind::Label { 0.0 } else { 14.0 },
                order: item.order,
                sinks: item.sinks,
            }
        };
        self.items.iter().map(block).collect()
    }

    pub(super) fn links(&self) -> Vec<(usize, usize)> {
        self.links.iter().map(|&(from, to, _)| (from, to)).collect()
    }

    pub(super) fn paint(&self, title: &str, layout: &Layout) -> String {
        let mut canvas = Canvas::default();
        let mut links: Vec<_> = self.links.iter().zip(&layout.routes).collect();
        links.sort_by_key(|((.., tone), _)| *tone);
        for (&(_, to, tone), points) in links {
            let mut route = format!("M{:.1} {:.1}", points[0].0, points[0].1);
            for (index, (&(x0, y0), &(x, y))) in points.iter().zip(&points[1..]).enumerate() {
                let middle = f64::midpoint(y0, y);
                let _ = if index % 2 == 0 {
                    write!(route, "V{y:.1}")
                } else {
                    write!(
                        route,
                        "C{x0:.1} {middle:.1} {x:.1} {middle:.1} {x:.1} {y:.1}"
                    )
                };
            }
            canvas.stroke(&route, tone, false);
            let tip = points[points.len() - 1];
            if self.items[to].kind != Kind::Label {
                canvas.arrowhead(tip, (0.0, (tip.1 - points[0].1).signum()), tone);
            }
        }
        for ((item, block), &(x, y)) in self.items.iter().zip(self.blocks()).zip(&layout.centres) {
            match item.kind {
                Kind::State => {
                    canvas.rounded_box((x, y), (block.width, block.height), 9.0, item.tone)
                }
                Kind::Start | Kind::Junction => canvas.rounded_box(
                    (x, y),
                    (block.width, block.height),
                    block.width / 2.0,
                    item.tone,
                ),
                Kind::Constant => canvas.rounded_box(
                    (x, y),
                    (block.width, block.height),
                    2.0,
                    if item.tone == Tone::Plain {
                        Tone::Faint
                    } else {
                        item.tone
                    },
                ),
                Kind::Label => {}
            }
            let edge = x + block.width / 2.0;
            if !item.loops.is_empty() {
                let tone = strongest(&item.loops);
                canvas.stroke(
                    &format!("M{edge:.1} {:.1}h12a7 7 0 0 1 0 14h-6", y - 7.0),
                    tone,
                    false,
                );
                canvas.arrowhead((edge, y + 7.0), (-1.0, 0.0), tone);
            }
            for (lines, x, anchor) in [
                (&item.lines, x, "middle"),
                (&item.loops, edge + LOOP_WIDTH, "start"),
            ] {
                for (index, (line, tone)) in lines.iter().enumerate() {
                    canvas.text(
                        (
                            x,
                            y + LINE_HEIGHT * (index as f64 - (lines.len() - 1) as f64 / 2.0),
                        ),
                        anchor,
                        *tone,
                        line,
                    );
                }
            }
        }
        canvas.finish(title, layout.size)
    }
}
