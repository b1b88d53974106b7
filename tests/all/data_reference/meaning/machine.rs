//! The implementation as a plain automaton. A single automaton is taken as one process.

use std::collections::BTreeSet;

use crate::data_reference::meaning::alphabet::{self, Event, Label};
use crate::data_reference::meaning::evaluate::Scope;
use crate::data_reference::meaning::keys::{Jump, Keys, jumps};
use crate::data_reference::meaning::numbering::Numbering;
use crate::data_reference::meaning::store::{Owner, Store};
use crate::data_reference::meaning::{Fault, TooLarge};
use crate::data_reference::syntax::{
    Automaton, COPIES, Form, Implementation, Kind, Mark, Problem, Trigger,
};

const MOST_STATES: usize = 250;

#[derive(Clone, PartialEq)]
pub enum Action {
    /// The event at this place in the alphabet.
    Visible(usize),
    /// The refusal of the input at this place.
    Refusal(usize),
    /// `tau`, or an internal label.
    Internal(String),
}

#[derive(Clone)]
pub struct Step<State = usize> {
    pub action: Action,
    /// Who takes part, from the giver.
    pub owners: Vec<Owner>,
    pub target: Result<State, Fault>,
}

pub struct Machine {
    pub initial: Vec<usize>,
    pub states: Vec<Store>,
    /// By state, before turns, refusals and implicit silence.
    pub steps: Vec<Vec<Step>>,
    /// If it is turn-based, the events that it names.
    pub named_in_turns: Option<BTreeSet<Event>>,
}

impl Machine {
    /// Numbers all states that the implementation of `problem` can reach.
    pub fn of(problem: &Problem, alphabet: &[Event]) -> Result<Self, TooLarge> {
        let network = Network::of(problem, alphabet);
        let mut numbering = Numbering::new();
        let initial = network
            .initial()
            .iter()
            .map(|store| numbering.number(store))
            .collect();
        let mut steps = Vec::new();
        while let Some(store) = numbering.states.get(steps.len()) {
            let numbered = network.steps(store).into_iter().map(|step| Step {
                action: step.action,
                owners: step.owners,
                target: step.target.map(|store| numbering.number(&store)),
            });
            steps.push(numbered.collect());
            if numbering.states.len() > MOST_STATES {
                return Err(TooLarge);
            }
        }
        let named = match &problem.implementation {
            Implementation::Automaton(automaton) => alphabet::named(automaton, problem.constants),
            Implementation::System(system) => alphabet::declared(&system.labels, problem.constants),
        };
        Ok(Self {
            initial,
            states: numbering.states,
            steps,
            named_in_turns: problem.is_turn_based.then_some(named),
        })
    }

    /// Whether it can come to a handshake.
    pub fn has_handshake(&self) -> bool {
        self.steps
            .iter()
            .flatten()
            .any(|step| step.owners.len() == 2)
    }
}

/// A process, one of its copies, or the single automaton.
struct Member<'a> {
    automaton: &'a Automaton,
    scope: Scope<'a>,
}

impl<'a> Member<'a> {
    /// Its keys in `store`.
    fn keys<'b>(&self, store: &'b Store) -> Keys<'a, 'b> {
        Keys {
            automaton: self.automaton,
            scope: self.scope.clone(),
            store,
        }
    }

    /// The ways in which it can take or give `event`; or `tau`, without one.
    fn ways(&self, event: Option<&Event>, store: &Store) -> Vec<Way<'a>> {
        let jumps = match event {
            Some(event) => self.keys(store).on(event),
            None => self.keys(store).on_trigger(&Trigger::Tau),
        };
        match jumps {
            Ok(Some(choice)) => choice
                .states()
                .into_iter()
                .map(|jump| Ok(vec![jump.clone()]))
                .collect(),
            Ok(None) => Vec::new(),
            Err(fault) => vec![Err(fault)],
        }
    }
}

/// The jumps of those that take part in a step, from the giver.
type Way<'a> = Result<Vec<Jump<'a>>, Fault>;

struct Network<'a> {
    problem: &'a Problem,
    alphabet: &'a [Event],
    members: Vec<Member<'a>>,
}

impl<'a> Network<'a> {
    /// The members of the implementation of `problem`.
    fn of(problem: &'a Problem, alphabet: &'a [Event]) -> Self {
        let member = |owner, automaton: &'a Automaton| Member {
            automaton,
            scope: Scope::new(problem, owner, &automaton.variables),
        };
        let mut members = Vec::new();
        match &problem.implementation {
            Implementation::Automaton(automaton) => members.push(member(Owner::Model, automaton)),
            Implementation::System(system) => {
                for process in &system.processes {
                    let owners = match process.form {
                        Form::Copies => (0..COPIES)
                            .map(|index| Owner::Copy(process.name, index))
                            .collect(),
                        Form::Single | Form::File => vec![Owner::Process(process.name)],
                    };
                    members.extend(owners.into_iter().map(|owner| member(owner, &process.body)));
                }
            }
        }
        Self {
            problem,
            alphabet,
            members,
        }
    }

    /// Every choice of an initial state for each member.
    fn initial(&self) -> Vec<Store> {
        let constants = self.problem.constants;
        let mut start = Store::default();
        if let Implementation::System(system) = &self.problem.implementation {
            start.declare(Owner::Model, &system.shared, constants);
        }
        for member in &self.members {
            start.declare(member.scope.owner, member.scope.variables, constants);
        }

        let mut stores = vec![start];
        for member in &self.members {
            let choice = jumps(&member.automaton.initial, &member.scope);
            let mut longer = Vec::new();
            for store in &stores {
                for jump in choice.states() {
                    let Ok(entered) = after(std::slice::from_ref(jump), store) else {
                        unreachable!("no initial configuration with an error is generated");
                    };
                    longer.push(entered);
                }
            }
            stores = longer;
        }
        stores
    }

    /// All steps from `store`.
    fn steps(&self, store: &Store) -> Vec<Step<Store>> {
        let mut steps = Vec::new();
        let mut add = |action: Action, ways: Vec<Way>| {
            steps.extend(ways.into_iter().map(|way| Step {
                action: action.clone(),
                owners: way.iter().flatten().map(|jump| jump.scope.owner).collect(),
                target: way.and_then(|jumps| after(&jumps, store)),
            }));
        };
        add(Action::Internal("tau".into()), self.alone(None, store));
        for (place, event) in self.alphabet.iter().enumerate() {
            let ways = match event {
                Event::Output(label) => self.giving(label, store),
                Event::Input(_) | Event::Delta => self.alone(Some(event), store),
            };
            add(Action::Visible(place), ways);
        }
        for signature in self
            .problem
            .labels
            .iter()
            .filter(|label| label.kind == Kind::Internal)
        {
            for label in alphabet::labels(signature, self.problem.constants) {
                add(
                    Action::Internal(label.to_string()),
                    self.giving(&label, store),
                );
            }
        }
        steps
    }

    /// The ways in which any one member does `event`; or `tau`, without one.
    fn alone(&self, event: Option<&Event>, store: &Store) -> Vec<Way<'a>> {
        let members = self.members.iter();
        members
            .flat_map(|member| member.ways(event, store))
            .collect()
    }

    /// The ways in which `label` is given: in a handshake, if some process takes its name.
    fn giving(&self, label: &Label, store: &Store) -> Vec<Way<'a>> {
        let given = Event::Output(label.clone());
        let mut patterns = self
            .members
            .iter()
            .flat_map(|member| member.automaton.patterns());
        if !patterns.any(|pattern| pattern.name == label.name && pattern.mark == Mark::Takes) {
            return self.alone(Some(&given), store);
        }

        let taken = Event::Input(label.clone());
        let mut ways = Vec::new();
        for way in self.alone(Some(&given), store) {
            let Ok(giver) = way else {
                // An error in the giver's key needs no taker.
                ways.push(way);
                continue;
            };
            let others = self
                .members
                .iter()
                .filter(|member| member.scope.owner != giver[0].scope.owner);
            for taker in others.flat_map(|member| member.ways(Some(&taken), store)) {
                ways.push(taker.map(|taker| [giver.clone(), taker].concat()));
            }
        }
        ways
    }
}

/// The store after `jumps`. States change after all assignments.
fn after(jumps: &[Jump], store: &Store) -> Result<Store, Fault> {
    let mut store = store.clone();
    for jump in jumps {
        jump.assign(&mut store)?;
    }
    for jump in jumps {
        store.states.insert(jump.scope.owner, jump.state.unwrap());
    }
    Ok(store)
}
