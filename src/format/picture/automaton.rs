//! The drawing of an automaton, as the paper draws it.

use std::cmp::Reverse;

use foldhash::HashMap;

use crate::format::picture::drawing::{Drawing, Item, Kind, Lines, wrap};
use crate::format::picture::highlight::Path;
use crate::format::picture::svg::Tone;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::automaton::Wildcards;

/// `label`, or for a stand-in what it stands for.
fn edge_label(alphabet: &Alphabet, label: Label) -> String {
    let Some(class) = alphabet.class_of(label) else {
        return alphabet.spell(label);
    };
    let mark = label.direction().mark();
    let matched = format!("{mark}/{}/", class.all.join("/ and /"));
    match &class.except[..] {
        [] => matched,
        except => format!("{matched} except /{}/", except.join("/, /")),
    }
}

/// The labels of `state` by target. A refusal or a forbidden output on the path is shown going to ⊥.
fn labels_by_target(model: &Model, state: State, path: &Path) -> Vec<(Configuration, Lines)> {
    let (automaton, alphabet) = (&model.automaton, model.alphabet());
    let broken = path.broken.iter().find(|&&(at, _)| at == state);
    let broken = broken.map(|&(_, event)| event);
    let on_path = |label| path.taken.contains(&(state, label)) && broken != Some(label.into());
    let row: Vec<_> = automaton.written_row(state).collect();
    let mut labels = Vec::new();
    if let Some(event) = broken {
        labels.push((Configuration::BOTTOM, Tone::Broken, alphabet.spell(event)));
    }
    for entry in row.iter().filter(|own| broken != Some(own.label.into())) {
        let tone = Tone::on_path_if(on_path(entry.label));
        labels.push((entry.target, tone, edge_label(alphabet, entry.label)));
    }
    let names = ["other inputs", "other outputs"];
    for (direction, name) in Direction::BOTH.into_iter().zip(names) {
        let target = automaton.wildcards(state).of(direction);
        let takes = |&label: &Label| on_path(label) && row.iter().all(|own| own.label != label);
        let is_taken = alphabet.of(direction).iter().any(takes);
        let tone = if is_taken { Tone::OnPath } else { Tone::Faint };
        if target != Wildcards::NONE.of(direction) {
            labels.push((target, tone, name.into()));
        }
    }
    labels.sort_by_key(|&(target, tone, _)| Reverse((target, tone)));
    let mut by_target = Vec::new();
    for group in labels.chunk_by(|one, next| one.0 == next.0) {
        let pieces = group.iter().map(|(_, tone, text)| (text.clone(), *tone));
        by_target.push((group[0].0, wrap(pieces, "  ")));
    }
    by_target
}

struct Builder<'a> {
    model: &'a Model,
    drawing: Drawing,
    of_state: HashMap<State, usize>,
    junctions: HashMap<Configuration, usize>,
}

/// The drawing of `states`. Other states that they lead to are only named.
pub(super) fn drawing(model: &Model, states: &[State], path: &Path) -> Drawing {
    let mut builder = Builder {
        model,
        drawing: Drawing::default(),
        of_state: HashMap::default(),
        junctions: HashMap::default(),
    };
    for &state in states {
        let name = model.shown_name(state);
        let lines = wrap(name.split(' ').map(|word| (word.into(), Tone::Plain)), " ");
        let tone = Tone::on_path_if(path.visited.contains(&state));
        let item = builder.drawing.add_state(lines, tone);
        builder.of_state.insert(state, item);
    }
    let start = builder.drawing.add(Item::new(Kind::Start, Lines::new(), 0));
    builder.drawing.items[start].tone = Tone::on_path_if(!path.visited.is_empty());
    builder.connect(start, model.automaton.initial);
    for (source, &state) in states.iter().enumerate() {
        for (target, lines) in labels_by_target(model, state, path) {
            if target == state.into() {
                builder.drawing.items[source].loops = lines;
                continue;
            }
            let reached = model.automaton.lattice.states_in(target);
            let is_earlier = |state| builder.of_state.get(state).is_some_and(|&at| at <= source);
            let leads_back = !reached.is_empty() && reached.iter().all(is_earlier);
            let label = builder.drawing.add_label(source, lines, leads_back);
            builder.connect(label, target);
        }
    }
    builder.drawing
}

impl Builder<'_> {
    fn connect_all(&mut self, from: usize, targets: &[Configuration]) {
        for &target in targets {
            self.connect(from, target);
        }
    }
    /// As in the paper, a disjunction is just several arrows, unless it lies within a conjunction.
    fn connect(&mut self, from: usize, target: Configuration) {
        let item = &self.drawing.items[from];
        let (kind, tone, sinks) = (item.kind, item.tone, item.sinks);
        let order = if sinks {
            item.order - 1
        } else {
            item.order + 1
        };
        let symbol = |kind, text: &str| Item::new(kind, vec![(text.into(), tone)], order);
        let to = match self.model.automaton.lattice.shape(target) {
            Shape::State(state) => match self.of_state.get(&state) {
                Some(&item) => item,
                None => {
                    let name = format!("{} …", self.model.shown_name(state));
                    self.drawing
                        .add(Item::new(Kind::State, vec![(name, Tone::Faint)], order))
                }
            },
            Shape::Constant(is_top) => self
                .drawing
                .add(symbol(Kind::Constant, if is_top { "⊤" } else { "⊥" })),
            Shape::Gate(Operator::Or, operands) if kind != Kind::Junction => {
                return self.connect_all(from, operands);
            }
            Shape::Gate(..) if self.junctions.contains_key(&target) => self.junctions[&target],
            Shape::Gate(operator, operands) => {
                let is_and = operator == Operator::And;
                let item = symbol(Kind::Junction, if is_and { "∧" } else { "∨" });
                let junction = self.drawing.add(Item { sinks, ..item });
                self.junctions.insert(target, junction);
                self.connect_all(junction, operands);
                junction
            }
        };
        self.drawing.link(from, to, tone);
    }
}
