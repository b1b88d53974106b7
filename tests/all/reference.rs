//! A plain checker, written straight from the definitions. It shares no code with the crate.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

pub const INPUTS: [&str; 2] = ["a?", "b?"];
pub const OUTPUTS: [&str; 3] = ["x!", "y!", "z!"];

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Top,
    Bottom,
    State(usize),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

/// A model as its file has it.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub initial: Formula,
    pub states: Vec<BTreeMap<&'static str, Formula>>,
    pub turn_based: bool,
}

/// The paper's DNF, with a bit for each state of a term.
type Terms = BTreeSet<u32>;

fn minimal(terms: Terms) -> Terms {
    terms.iter().copied().filter(|&term| !terms.iter().any(|&other| other != term && other & term == other)).collect()
}

fn conjoin(one: &Terms, other: &Terms) -> Terms {
    minimal(one.iter().flat_map(|term| other.iter().map(move |more| term | more)).collect())
}

impl Formula {
    fn terms(&self) -> Terms {
        match self {
            Self::Top => [0].into(),
            Self::Bottom => Terms::new(),
            Self::State(state) => [1 << state].into(),
            Self::And(one, other) => conjoin(&one.terms(), &other.terms()),
            Self::Or(one, other) => minimal(&one.terms() | &other.terms()),
        }
    }
}

impl Automaton {
    fn written(&self, state: usize, label: &str) -> Terms {
        let (wildcard, otherwise) =
            if label.ends_with('?') { ("other_input", Formula::Top) } else { ("other_output", Formula::Bottom) };
        [label, wildcard, "other"].iter().find_map(|key| self.states[state].get(key)).unwrap_or(&otherwise).terms()
    }

    fn closure(&self, state: usize) -> BTreeSet<usize> {
        let mut reached = BTreeSet::from([state]);
        for _ in &self.states {
            let steps = reached.iter().filter_map(|&state| self.states[state].get("tau")).flat_map(Formula::terms);
            reached = &reached | &steps.map(|term| term.trailing_zeros() as usize).collect();
        }
        reached
    }

    fn may_give_output(&self, state: usize) -> bool {
        self.closure(state).iter().any(|&state| OUTPUTS.iter().any(|output| !self.written(state, output).is_empty()))
    }

    fn target(&self, state: usize, label: &str, is_implementation: bool) -> Terms {
        let (written, closure) = (self.written(state, label), self.closure(state));
        if label.ends_with('?') {
            let accepts_later =
                written.contains(&0) && closure.iter().any(|&other| !self.written(other, label).contains(&0));
            let is_offered = !(is_implementation && self.turn_based && self.may_give_output(state));
            return if is_offered && !accepts_later { written } else { Terms::new() };
        }
        let is_quiescent =
            !self.may_give_output(state) && closure.iter().all(|&other| self.closure(other).contains(&state));
        if label == "delta" && written.is_empty() && !self.states[state].contains_key("delta") && is_quiescent {
            [1 << state].into()
        } else {
            written
        }
    }

    fn close(&self, terms: Terms) -> Terms {
        let single = terms
            .iter()
            .filter(|term| term.count_ones() == 1)
            .flat_map(|term| self.closure(term.trailing_zeros() as usize));
        minimal(&terms | &single.map(|state| 1 << state).collect())
    }

    fn after(&self, terms: &Terms, label: &str, is_implementation: bool) -> Terms {
        let of_term = |&term: &u32| {
            let members = (0..self.states.len()).filter(|state| term >> state & 1 == 1);
            members.fold(Terms::from([0]), |all, state| conjoin(&all, &self.target(state, label, is_implementation)))
        };
        self.close(terms.iter().flat_map(of_term).collect())
    }

    /// Whether the input-failure trace, spelled `?a !x ~b`, is one of this model's.
    pub fn has(&self, trace: &[String], is_implementation: bool) -> bool {
        let end = trace.iter().fold(self.close(self.initial.terms()), |now, event| {
            let key = if event == "!delta" {
                "delta".into()
            } else {
                format!("{}{}", &event[1..], if event.starts_with('!') { '!' } else { '?' })
            };
            self.after(&now, &key, is_implementation)
        });
        if trace.last().is_some_and(|event| event.starts_with('~')) { end.contains(&0) } else { !end.is_empty() }
    }
}

/// The length of a shortest counterexample: breadth first through the determinizations.
pub fn shortest(implementation: &Automaton, specifications: &[Automaton], with_delta: bool) -> Option<usize> {
    let models: Vec<_> = [implementation].into_iter().chain(specifications).collect();
    let start: Vec<_> = models.iter().map(|model| model.close(model.initial.terms())).collect();
    let mut seen = BTreeSet::new();
    let mut pending = VecDeque::from([(start, 0, false)]);
    while let Some((now, length, by_input)) = pending.pop_front() {
        let is_forbidden = !now[0].is_empty() && now[1..].iter().any(Terms::is_empty);
        let is_refused = by_input && now[0].contains(&0) && !now[1..].iter().all(|terms| terms.contains(&0));
        if is_forbidden || is_refused {
            return Some(length);
        }
        if !now[0].is_empty() && seen.insert(now.clone()) {
            for label in INPUTS.iter().chain(&OUTPUTS).chain(with_delta.then_some(&"delta")) {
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
