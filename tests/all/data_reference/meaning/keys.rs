//! Which keys of a state take a label, and where their targets lead.

use crate::data_reference::meaning::Fault;
use crate::data_reference::meaning::alphabet::{Event, Label};
use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::evaluate::Scope;
use crate::data_reference::meaning::store::Store;
use crate::data_reference::syntax::{
    Argument, Assignment, Automaton, Mark, Pattern, Target, Transition, Trigger,
};

/// A state of a target, with all that serves it.
#[derive(Clone)]
pub struct Jump<'a> {
    /// `None` for the import.
    pub state: Option<usize>,
    assignments: Vec<&'a Assignment>,
    pub scope: Scope<'a>,
}

impl Jump<'_> {
    /// Runs its assignments on `store`.
    pub fn assign(&self, store: &mut Store) -> Result<(), Fault> {
        let mut assignments = self.assignments.iter();
        assignments.try_for_each(|assignment| self.scope.assign(assignment, store))
    }
}

pub type Jumps<'a> = Configuration<Jump<'a>>;

/// Hands the assignments of `target` down to its states.
pub fn jumps<'a>(target: &'a Target, scope: &Scope<'a>) -> Jumps<'a> {
    let jump = |state| {
        Jumps::State(Jump {
            state,
            assignments: Vec::new(),
            scope: scope.clone(),
        })
    };
    match target {
        Target::Top => Jumps::Top,
        Target::Bottom => Jumps::Bottom,
        Target::State(state) => jump(Some(*state)),
        Target::Import => jump(None),
        Target::And(one, other) => jumps(one, scope).and(jumps(other, scope)),
        Target::Or(one, other) => jumps(one, scope).or(jumps(other, scope)),
        Target::With(served, assignments) => jumps(served, scope).map(|inner| {
            let mut jump = inner.clone();
            jump.assignments.extend(assignments);
            jump
        }),
    }
}

/// The keys of an automaton or a process, in the state that `store` has for it.
pub struct Keys<'a, 'b> {
    pub automaton: &'a Automaton,
    pub scope: Scope<'a>,
    pub store: &'b Store,
}

impl<'a> Keys<'a, '_> {
    /// The choice among the keys that take `event`; `None` if there is no such key.
    pub fn on(&self, event: &Event) -> Result<Option<Jumps<'a>>, Fault> {
        let mark = event.mark();
        let named = match event.label() {
            Some(label) => self.on_label(mark, label)?,
            None => self.on_trigger(&Trigger::Delta)?,
        };
        if named.is_some() {
            return Ok(named);
        }
        self.on_wildcard(mark)
    }

    /// The choice among the wildcards for `mark`.
    pub fn on_wildcard(&self, mark: Mark) -> Result<Option<Jumps<'a>>, Fault> {
        if let Some(jumps) = self.on_trigger(&Trigger::OtherWith(mark))? {
            return Ok(Some(jumps));
        }
        self.on_trigger(&Trigger::Other)
    }

    /// The choice among the keys that are `trigger`, and whose guards hold.
    pub fn on_trigger(&self, trigger: &Trigger) -> Result<Option<Jumps<'a>>, Fault> {
        self.choice(|transition| {
            let takes = transition.trigger == *trigger && self.allows(transition, &self.scope)?;
            Ok(takes.then(|| self.scope.clone()))
        })
    }

    /// The choice among the keys with the name of `label`, or else among those of its group.
    fn on_label(&self, mark: Mark, label: &Label) -> Result<Option<Jumps<'a>>, Fault> {
        if !self.automaton.is_plain && !label.is_within_types(self.scope.problem) {
            return Ok(None);
        }
        let own = self.choice(|transition| match &transition.trigger {
            Trigger::Label(pattern) if pattern.name == label.name && pattern.mark == mark => {
                self.bind(transition, pattern, label)
            }
            _ => Ok(None),
        })?;
        if own.is_some() {
            return Ok(own);
        }
        self.choice(|transition| {
            let Trigger::Group(group) = transition.trigger else {
                return Ok(None);
            };
            let is_member = group.mark == mark && group.members.contains(&label.name);
            let takes = is_member && self.allows(transition, &self.scope)?;
            Ok(takes.then(|| self.scope.clone()))
        })
    }

    /// The disjunction of the targets of those transitions for which `takes` gives a scope.
    fn choice(
        &self,
        takes: impl Fn(&Transition) -> Result<Option<Scope<'a>>, Fault>,
    ) -> Result<Option<Jumps<'a>>, Fault> {
        let state = self.store.states[&self.scope.owner];
        let mut choices = Vec::new();
        for transition in &self.automaton.states[state] {
            if let Some(scope) = takes(transition)? {
                choices.push(jumps(&transition.target, &scope));
            }
        }
        Ok(choices.into_iter().reduce(Jumps::or))
    }

    /// Whether the guard of `transition` holds.
    fn allows(&self, transition: &Transition, scope: &Scope) -> Result<bool, Fault> {
        let guard = transition.guard.as_ref();
        guard.map_or(Ok(true), |guard| scope.holds(guard, self.store))
    }

    /// The scope in which a key with the name of `label` takes it, if it does.
    fn bind(
        &self,
        transition: &Transition,
        pattern: &Pattern,
        label: &Label,
    ) -> Result<Option<Scope<'a>>, Fault> {
        let mut scope = self.scope.clone();
        for (argument, value) in pattern.arguments.iter().zip(&label.values) {
            if let Argument::Binder(name) = argument {
                scope.bound.push((name, value.clone()));
            }
        }
        if !self.allows(transition, &scope)? {
            return Ok(None);
        }

        let mut meant = label.clone();
        for (argument, value) in pattern.arguments.iter().zip(&mut meant.values) {
            if let Argument::Equal(expression) = argument {
                *value = scope.value(expression, self.store)?;
            }
        }
        let is_computed_output = pattern.mark == Mark::Gives && !self.automaton.is_plain;
        if is_computed_output && !meant.is_within_types(scope.problem) {
            return Err(Fault);
        }
        Ok((meant == *label).then_some(scope))
    }
}
