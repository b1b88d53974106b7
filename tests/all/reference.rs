//! A plain checker, written straight from the definitions. It shares no code with the crate.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub const INPUTS: [&str; 2] = ["a?", "b?"];
pub const OUTPUTS: [&str; 3] = ["x!", "y!", "z!"];

/// Each group with its labels.
pub const GROUPS: [(&str, [&str; 2]); 2] = [("asks", ["a?", "b?"]), ("tells", ["x!", "y!"])];

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Top,
    Bottom,
    State(usize),
    /// The initial configuration of an imported file.
    Import(usize),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

/// A model as its file has it.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub initial: Formula,
    pub states: Vec<BTreeMap<&'static str, Formula>>,
    pub turn_based: bool,
    pub imports: Vec<Automaton>,
    /// The inputs that it declares. With turns it is offered no others, unless it names them.
    pub declared: &'static [&'static str],
}

/// The states of a file and of its imports, side by side.
struct Flat {
    initial: Formula,
    states: Vec<BTreeMap<&'static str, Formula>>,
    /// The inputs that it is offered in its turn; `None` if it takes no turns.
    offered: Option<BTreeSet<&'static str>>,
}

/// The paper's DNF, with a bit for each state of a term.
type Terms = BTreeSet<u64>;

fn minimal(terms: Terms) -> Terms {
    terms
        .iter()
        .copied()
        .filter(|&term| {
            !terms
                .iter()
                .any(|&other| other != term && other & term == other)
        })
        .collect()
}

fn conjoin(one: &Terms, other: &Terms) -> Terms {
    minimal(
        one.iter()
            .flat_map(|term| other.iter().map(move |more| term | more))
            .collect(),
    )
}

impl Formula {
    /// This formula in a file whose states start at `offset`, and whose imports start as `imports`.
    fn placed(&self, offset: usize, imports: &[Formula]) -> Self {
        let placed = |part: &Self| Box::new(part.placed(offset, imports));
        match self {
            Self::State(state) => Self::State(offset + state),
            Self::Import(index) => imports[*index].clone(),
            Self::And(one, other) => Self::And(placed(one), placed(other)),
            Self::Or(one, other) => Self::Or(placed(one), placed(other)),
            constant => constant.clone(),
        }
    }

    fn terms(&self) -> Terms {
        match self {
            Self::Top => [0].into(),
            Self::Bottom => Terms::new(),
            Self::State(state) => [1 << state].into(),
            Self::Import(_) => unreachable!("imports are resolved first"),
            Self::And(one, other) => conjoin(&one.terms(), &other.terms()),
            Self::Or(one, other) => minimal(&one.terms() | &other.terms()),
        }
    }
}

impl Automaton {
    /// Adds this file and its imports to `flat`, and gives its initial configuration there.
    fn place(&self, flat: &mut Flat, named: &mut BTreeSet<&'static str>) -> Formula {
        let imports: Vec<_> = self
            .imports
            .iter()
            .map(|import| import.place(flat, named))
            .collect();
        let offset = flat.states.len();
        named.extend(self.declared);
        for row in &self.states {
            named.extend(row.keys());
            flat.states.push(
                row.iter()
                    .map(|(&key, target)| (key, target.placed(offset, &imports)))
                    .collect(),
            );
        }
        self.initial.placed(offset, &imports)
    }

    fn flat(&self) -> Flat {
        let (mut flat, mut named) = (
            Flat {
                initial: Formula::Top,
                states: Vec::new(),
                offered: None,
            },
            BTreeSet::new(),
        );
        flat.initial = self.place(&mut flat, &mut named);
        if named.contains("asks") {
            named.extend(INPUTS);
        }
        flat.offered = self.turn_based.then_some(named);
        // An internal step to ⊤ is one to a state that allows everything.
        let chaos = Formula::State(flat.states.len());
        for target in flat.states.iter_mut().filter_map(|row| row.get_mut("tau")) {
            if target.terms().contains(&0) {
                *target = chaos.clone();
            }
        }
        flat.states.push([("other", Formula::Top)].into());
        flat
    }

    /// Whether the input-failure trace, spelled `?a !x ~b`, is one of this model's.
    pub fn has(&self, trace: &[String], is_implementation: bool) -> bool {
        self.flat().has(trace, is_implementation)
    }
}

impl Flat {
    fn written(&self, state: usize, label: &str) -> Terms {
        let (wildcard, otherwise) = if label.ends_with('?') {
            ("other_input", Formula::Top)
        } else {
            ("other_output", Formula::Bottom)
        };
        let group = GROUPS
            .iter()
            .find(|(_, labels)| labels.contains(&label))
            .map_or(label, |(name, _)| name);
        [label, group, wildcard, "other"]
            .iter()
            .find_map(|key| self.states[state].get(key))
            .unwrap_or(&otherwise)
            .terms()
    }

    fn closure(&self, state: usize) -> BTreeSet<usize> {
        let mut reached = BTreeSet::from([state]);
        for _ in &self.states {
            let steps = reached
                .iter()
                .filter_map(|&state| self.states[state].get("tau"))
                .flat_map(Formula::terms);
            reached = &reached | &steps.map(|term| term.trailing_zeros() as usize).collect();
        }
        reached
    }

    fn may_give_output(&self, state: usize) -> bool {
        self.closure(state).iter().any(|&state| {
            OUTPUTS
                .iter()
                .any(|output| !self.written(state, output).is_empty())
        })
    }

    fn target(&self, state: usize, label: &str, is_implementation: bool) -> Terms {
        let (written, closure) = (self.written(state, label), self.closure(state));
        if label.ends_with('?') {
            let accepts_later = written.contains(&0)
                && closure
                    .iter()
                    .any(|&other| !self.written(other, label).contains(&0));
            let turns = self.offered.as_ref().filter(|_| is_implementation);
            let is_offered =
                turns.is_none_or(|own| own.contains(label) && !self.may_give_output(state));
            return if is_offered && !accepts_later {
                written
            } else {
                Terms::new()
            };
        }
        let is_quiescent = !self.may_give_output(state)
            && closure
                .iter()
                .all(|&other| self.closure(other).contains(&state));
        if label == "delta"
            && written.is_empty()
            && !self.states[state].contains_key("delta")
            && is_quiescent
        {
            [1 << state].into()
        } else {
            written
        }
    }

    /// Puts in place of each state all those that it reaches by internal steps.
    fn close(&self, terms: Terms) -> Terms {
        self.substitute(&terms, |state| {
            self.closure(state)
                .into_iter()
                .map(|state| 1 << state)
                .collect()
        })
    }

    fn substitute(&self, terms: &Terms, image: impl Fn(usize) -> Terms) -> Terms {
        let of_term = |&term: &u64| {
            let members = (0..self.states.len()).filter(|state| term >> state & 1 == 1);
            members.fold(Terms::from([0]), |all, state| conjoin(&all, &image(state)))
        };
        minimal(terms.iter().flat_map(of_term).collect())
    }

    fn after(&self, terms: &Terms, label: &str, is_implementation: bool) -> Terms {
        self.close(self.substitute(terms, |state| self.target(state, label, is_implementation)))
    }

    fn has(&self, trace: &[String], is_implementation: bool) -> bool {
        let end = trace
            .iter()
            .fold(self.close(self.initial.terms()), |now, event| {
                let key = if event == "!delta" {
                    "delta".into()
                } else {
                    format!(
                        "{}{}",
                        &event[1..],
                        if event.starts_with('!') { '!' } else { '?' }
                    )
                };
                self.after(&now, &key, is_implementation)
            });
        if trace.last().is_some_and(|event| event.starts_with('~')) {
            end.contains(&0)
        } else {
            !end.is_empty()
        }
    }
}

/// The length of a shortest counterexample: breadth first through the determinizations.
pub fn shortest(
    implementation: &Automaton,
    specifications: &[Automaton],
    with_delta: bool,
) -> Option<usize> {
    let models: Vec<_> = [implementation]
        .into_iter()
        .chain(specifications)
        .map(Automaton::flat)
        .collect();
    let start: Vec<_> = models
        .iter()
        .map(|model| model.close(model.initial.terms()))
        .collect();
    let mut seen = BTreeSet::new();
    let mut pending = VecDeque::from([(start, 0, false)]);
    while let Some((now, length, by_input)) = pending.pop_front() {
        let is_forbidden = !now[0].is_empty() && now[1..].iter().any(Terms::is_empty);
        let is_refused =
            by_input && now[0].contains(&0) && !now[1..].iter().all(|terms| terms.contains(&0));
        if is_forbidden || is_refused {
            return Some(length);
        }
        if !now[0].is_empty() && seen.insert(now.clone()) {
            for label in INPUTS
                .iter()
                .chain(&OUTPUTS)
                .chain(with_delta.then_some(&"delta"))
            {
                let next = models
                    .iter()
                    .zip(&now)
                    .enumerate()
                    .map(|(index, (model, terms))| model.after(terms, label, index == 0));
                pending.push_back((next.collect(), length + 1, label.ends_with('?')));
            }
        }
    }
    None
}
