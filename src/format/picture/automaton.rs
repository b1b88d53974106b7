//! The diagram of an automaton, as the paper draws it.

use ahash::AHashMap;

use crate::format::picture::drawing::{Diagram, Item, Kind, Lines, ORDER_STRIDE, wrap};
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
    let matched = format!(
        "{}/{}/",
        label.direction().mark(),
        class.all.join("/ and /")
    );
    match &class.except[..] {
        [] => matched,
        except => format!("{matched} except /{}/", except.join("/, /")),
    }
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
                edge_label(alphabet, entry.label),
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

struct Builder<'a> {
    model: &'a Model,
    diagram: Diagram,
    of_state: AHashMap<State, usize>,
    junctions: AHashMap<Configuration, usize>,
}

/// The diagram of `states`. Other states that they lead to are only named.
pub(super) fn diagram(model: &Model, states: &[State], path: &Path) -> Diagram {
    let mut builder = Builder {
        model,
        diagram: Diagram::default(),
        of_state: AHashMap::new(),
        junctions: AHashMap::new(),
    };
    let tone_if = |is_on_path| {
        if is_on_path {
            Tone::OnPath
        } else {
            Tone::Plain
        }
    };
    for (index, &state) in states.iter().enumerate() {
        let name = model.shown_name(state);
        let lines = wrap(name.split(' ').map(|word| (word.into(), Tone::Plain)), " ");
        let tone = tone_if(path.visited.contains(&state));
        let item = builder.diagram.add(Item {
            tone,
            ..Item::new(Kind::State, lines, (index + 1) * ORDER_STRIDE)
        });
        builder.of_state.insert(state, item);
    }
    let tone = tone_if(!path.visited.is_empty());
    let start = builder.diagram.add(Item {
        tone,
        ..Item::new(Kind::Start, Lines::new(), 0)
    });
    builder.connect(start, model.automaton.initial);
    for (source, &state) in states.iter().enumerate() {
        for (target, lines) in labels_by_target(model, state, path) {
            if target == state.into() {
                builder.diagram.items[source].loops = lines;
                continue;
            }
            let reached = model.automaton.lattice.states_in(target);
            let is_earlier = |state| {
                builder
                    .of_state
                    .get(state)
                    .is_some_and(|&item| item <= source)
            };
            let leads_back = !reached.is_empty() && reached.iter().all(is_earlier);
            let label = builder.diagram.add_label(source, lines, leads_back);
            builder.connect(label, target);
        }
    }
    builder.diagram
}

impl Builder<'_> {
    /// As in the paper, a disjunction is just several arrows, unless it lies within a conjunction.
    fn connect(&mut self, from: usize, target: Configuration) {
        let Item {
            kind,
            tone,
            order,
            sinks,
            ..
        } = self.diagram.items[from];
        let order = if sinks { order - 1 } else { order + 1 };
        let symbol = |kind, text: &str| Item::new(kind, vec![(text.into(), tone)], order);
        let to = match self.model.automaton.lattice.shape(target) {
            Shape::State(state) => match self.of_state.get(&state) {
                Some(&item) => item,
                None => {
                    let name = format!("{} …", self.model.shown_name(state));
                    self.diagram
                        .add(Item::new(Kind::State, vec![(name, Tone::Faint)], order))
                }
            },
            Shape::Constant(is_top) => self
                .diagram
                .add(symbol(Kind::Constant, if is_top { "⊤" } else { "⊥" })),
            Shape::Gate(Operator::Or, operands) if kind != Kind::Junction => {
                return operands
                    .iter()
                    .for_each(|&operand| self.connect(from, operand));
            }
            Shape::Gate(..) if self.junctions.contains_key(&target) => self.junctions[&target],
            Shape::Gate(operator, operands) => {
                let text = if operator == Operator::And {
                    "∧"
                } else {
                    "∨"
                };
                let junction = self.diagram.add(Item {
                    sinks,
                    ..symbol(Kind::Junction, text)
                });
                self.junctions.insert(target, junction);
                operands
                    .iter()
                    .for_each(|&operand| self.connect(junction, operand));
                junction
            }
        };
        self.diagram.link(from, to, tone);
    }
}
