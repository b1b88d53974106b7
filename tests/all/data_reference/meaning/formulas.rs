//! The tables of a formula: one for each choice of values for its `for`.

use std::collections::BTreeMap;

use crate::data_reference::meaning::TooLarge;
use crate::data_reference::meaning::alphabet::{Event, tuples};
use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::evaluate::Scope;
use crate::data_reference::meaning::store::{Owner, Store};
use crate::data_reference::meaning::table::{Row, Table};
use crate::data_reference::syntax::{Argument, Formula, Mark, Name, Past, Pattern, Problem, Rule};

/// What must hold from the coming step on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Owed<'a> {
    Formula(&'a Formula),
    Within(usize, &'a Past),
    /// This, before the system falls silent.
    Answer(&'a Past),
    /// An input made the formula false, so the next output or silence is the fault.
    Broken,
}

/// What each past operator keeps of the steps so far: a count, or 1 for true. Zeros are left out.
type Memory<'a> = BTreeMap<&'a Past, usize>;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State<'a> {
    owed: Owed<'a>,
    memory: Memory<'a>,
}

/// The tables of the instances of `rule`.
pub fn tables(problem: &Problem, rule: &Rule, alphabet: &[Event]) -> Result<Vec<Table>, TooLarge> {
    let (names, scalars): (Vec<Name>, Vec<_>) = rule.parameters.iter().copied().unzip();
    let formula = &rule.formula;
    let past_parts = formula.past_parts();
    let says_answered = formula
        .parts()
        .iter()
        .any(|part| matches!(part, Formula::Answered(_)));
    let sees_silence = says_answered || past_parts.contains(&&Past::Delta);
    let initial = Configuration::State(State {
        owed: Owed::Formula(formula),
        memory: Memory::new(),
    });

    let mut tables = Vec::new();
    for values in tuples(&scalars, problem.constants) {
        let mut scope = Scope::new(problem, Owner::Model, &[]);
        scope.bound = names.iter().copied().zip(values).collect();
        let instance = Instance {
            scope,
            past_parts: &past_parts,
            sees_silence,
        };
        tables.push(Table::explore(&initial, |state| Row {
            targets: alphabet
                .iter()
                .map(|event| Ok(instance.target(state, event)))
                .collect(),
            unnamed: Vec::new(),
            tau: Ok(Configuration::Bottom),
            has_delta_key: true,
        })?);
    }
    Ok(tables)
}

/// A formula with values for its `for`.
struct Instance<'a> {
    scope: Scope<'a>,
    past_parts: &'a [&'a Past],
    sees_silence: bool,
}

impl<'a> Instance<'a> {
    /// Where `event` leads from `state`.
    fn target(&self, state: &State<'a>, event: &Event) -> Configuration<State<'a>> {
        if *event == Event::Delta && !self.sees_silence && state.owed != Owed::Broken {
            return Configuration::State(state.clone());
        }
        let step = Step {
            scope: &self.scope,
            memory: &state.memory,
            event,
        };
        let left = step.left_of(state.owed);
        if left.is_bottom() && event.mark() == Mark::Takes {
            return Configuration::State(State {
                owed: Owed::Broken,
                memory: Memory::new(),
            });
        }
        let kept = self
            .past_parts
            .iter()
            .map(|&part| (part, step.kept_by(part)));
        let memory: Memory = kept.filter(|&(_, count)| count > 0).collect();
        left.map(|&owed| State {
            owed,
            memory: memory.clone(),
        })
    }
}

/// One step of a trace.
struct Step<'a> {
    scope: &'a Scope<'a>,
    memory: &'a Memory<'a>,
    event: &'a Event,
}

impl Step<'_> {
    /// Whether this step is a label that `pattern` stands for.
    fn matches(&self, pattern: &Pattern) -> bool {
        let Some(label) = self.event.label() else {
            return false;
        };
        let mut arguments = pattern.arguments.iter().zip(&label.values);
        let is_same_label = label.name == pattern.name && label.is_within_types(self.scope.problem);
        is_same_label
            && arguments.all(|(argument, value)| match argument {
                Argument::Equal(expression) => {
                    let meant = self.scope.value(expression, &Store::default());
                    meant.is_ok_and(|meant| meant == *value)
                }
                _ => true,
            })
    }

    /// What `past` kept of the steps before this one.
    fn earlier(&self, past: &Past) -> usize {
        self.memory.get(past).copied().unwrap_or(0)
    }

    /// What `past` keeps of the steps up to this one.
    fn kept_by(&self, past: &Past) -> usize {
        match past {
            Past::Reply(input, _) if self.event.mark() == Mark::Takes => self.matches(input).into(),
            Past::Reply(..) => self.earlier(past),
            Past::Previously(operand) => self.holds(operand).into(),
            Past::Once(_) | Past::Since(..) => self.holds(past).into(),
            Past::Historically(_) => (!self.holds(past)).into(),
            Past::Count(_, reset, _) if self.holds(reset) => 0,
            Past::Count(counted, _, least) => {
                let count = self.earlier(past) + usize::from(self.holds(counted));
                count.min(*least)
            }
            _ => 0,
        }
    }

    /// Whether `past` holds at this step.
    fn holds(&self, past: &Past) -> bool {
        let remembers = || self.earlier(past) > 0;
        match past {
            Past::Label(pattern) => self.matches(pattern),
            Past::Reply(_, output) => self.matches(output) && remembers(),
            Past::Group(group) => group.members.into_iter().any(|name| {
                self.matches(&Pattern {
                    name,
                    mark: group.mark,
                    arguments: Vec::new(),
                })
            }),
            Past::Input => matches!(self.event, Event::Input(_)),
            Past::Output => matches!(self.event, Event::Output(_)),
            Past::Delta => matches!(self.event, Event::Delta),
            Past::Named(_, meaning) => self.holds(meaning),
            Past::Not(one) => !self.holds(one),
            Past::And(one, other) => self.holds(one) && self.holds(other),
            Past::Or(one, other) => self.holds(one) || self.holds(other),
            Past::Previously(_) => remembers(),
            Past::Once(one) => self.holds(one) || remembers(),
            Past::Historically(one) => self.holds(one) && !remembers(),
            Past::Since(kept, start) => self.holds(start) || (self.holds(kept) && remembers()),
            Past::Count(_, _, least) => self.kept_by(past) >= *least,
        }
    }

    /// Top if `past` holds at this step, and else bottom.
    fn now<'f>(&self, past: &Past) -> Configuration<Owed<'f>> {
        Configuration::constant(self.holds(past))
    }

    /// What is left of `owed` after this step.
    fn left_of<'f>(&self, owed: Owed<'f>) -> Configuration<Owed<'f>> {
        match owed {
            Owed::Formula(formula) => self.left_of_formula(formula),
            Owed::Within(0, goal) => self.now(goal),
            Owed::Within(steps, goal) => {
                let later = Configuration::State(Owed::Within(steps - 1, goal));
                self.now(goal).or(later)
            }
            Owed::Answer(goal) if *self.event == Event::Delta => self.now(goal),
            Owed::Answer(goal) => self.now(goal).or(Configuration::State(owed)),
            Owed::Broken => Configuration::Bottom,
        }
    }

    /// What is left of `formula` after this step.
    fn left_of_formula<'f>(&self, formula: &'f Formula) -> Configuration<Owed<'f>> {
        let left = |part: &'f Formula| self.left_of_formula(part);
        let again = Configuration::State(Owed::Formula(formula));
        match formula {
            Formula::Now(past) => self.now(past),
            Formula::Never(past) if self.holds(past) => Configuration::Bottom,
            Formula::Never(_) => again,
            Formula::Answered(goal) => Configuration::State(Owed::Answer(goal)),
            Formula::Within(steps, goal) => self.left_of(Owed::Within(*steps, goal)),
            Formula::Implies(premise, one) if self.holds(premise) => left(one),
            Formula::Implies(..) => Configuration::Top,
            Formula::Always(one) => left(one).and(again),
            Formula::Next(one) => Configuration::State(Owed::Formula(one)),
            Formula::And(one, other) => left(one).and(left(other)),
            Formula::Or(one, other) => left(one).or(left(other)),
            Formula::Unless(kept, goal) => left(goal).or(left(kept).and(again)),
        }
    }
}
