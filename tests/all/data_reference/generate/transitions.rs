//! Random transitions: arguments, guards, targets and assignments.

use crate::data_reference::generate::expressions::{
    Expressions, Source, binary, element, length, number,
};
use crate::data_reference::generate::setting::Setting;
use crate::data_reference::print::joined;
use crate::data_reference::syntax::{
    Argument, Assignment, Automaton, Expression, Kind, Mark, Name, Pattern, Scalar, Shape,
    Signature, Target, Transition, Trigger, Variable,
};

const BINDERS: [Name; 2] = ["first", "second"];

/// The mark of an input or an output.
pub fn mark_of(label: &Signature) -> Mark {
    if label.kind == Kind::Input {
        Mark::Takes
    } else {
        Mark::Gives
    }
}

/// A key for any values of `label`.
pub fn any_values(label: &Signature, mark: Mark) -> Trigger {
    Trigger::Label(Pattern {
        name: label.name,
        mark,
        arguments: Vec::new(),
    })
}

/// Adds `transition` to a state, unless that has its key already.
pub fn add(state: &mut Vec<Transition>, mut transition: Transition) {
    drop_unused_binders(&mut transition);
    let key = transition.key();
    if state.iter().all(|other| other.key() != key) {
        state.push(transition);
    }
}

/// Puts `_` for each bound name that is not used, since such a name is an error.
fn drop_unused_binders(transition: &mut Transition) {
    let text = joined([transition.key(), transition.target.to_string()], " ");
    if let Trigger::Label(pattern) = &mut transition.trigger {
        for argument in &mut pattern.arguments {
            if matches!(argument, Argument::Binder(name) if text.matches(*name).count() == 1) {
                *argument = Argument::Any;
            }
        }
    }
}

/// Whether `target` has a state of its own file, for assignments to serve.
fn has_state(target: &Target) -> bool {
    match target {
        Target::Top | Target::Bottom | Target::Import => false,
        Target::State(_) | Target::With(..) => true,
        Target::And(one, other) | Target::Or(one, other) => has_state(one) || has_state(other),
    }
}

/// Writes the transitions of one automaton or process.
#[derive(Clone)]
pub struct Transitions<'a> {
    pub expressions: Expressions<'a>,
    pub assignable: Vec<Variable>,
    pub is_plain: bool,
    /// How many states there are.
    pub states: usize,
    pub has_import: bool,
    pub has_conjunction: bool,
    /// Whether `top` and `bottom` may stand beside states.
    pub has_constants: bool,
}

impl<'a> Transitions<'a> {
    /// A writer for `automaton`, whose targets are only choices among its states.
    pub fn of(setting: &'a Setting<'a>, automaton: &Automaton) -> Self {
        let expressions = Expressions {
            setting,
            sources: automaton.variables.iter().map(Source::of).collect(),
            limit: if automaton.borrows_types() {
                "lib.N"
            } else {
                "N"
            },
        };
        Self {
            expressions,
            assignable: automaton.variables.clone(),
            is_plain: automaton.is_plain,
            states: automaton.states.len(),
            has_import: false,
            has_conjunction: false,
            has_constants: false,
        }
    }

    /// True, that often.
    fn chance(&self, percent: u8) -> bool {
        self.expressions.setting.dice.chance(percent)
    }

    /// Whether to write something that may fail here.
    fn dares(&self) -> bool {
        self.expressions.setting.is_risky && self.chance(20)
    }

    /// A transition on `label`.
    pub fn on_label(&self, label: &Signature, mark: Mark) -> Transition {
        if !self.is_plain && self.chance(10) {
            return self.on(any_values(label, mark));
        }
        let mut inner = self.clone();
        let mut arguments = Vec::new();
        for (&scalar, name) in label.arguments.iter().zip(BINDERS) {
            let argument = inner.argument(scalar, name, mark, label.arguments.len() == 1);
            if let Argument::Binder(name) = argument {
                // Twice, since it should be read more often than a variable.
                let source = Source::single(Expression::Name(name), scalar);
                inner.expressions.sources.extend([source.clone(), source]);
            }
            arguments.push(argument);
        }
        inner.on(Trigger::Label(Pattern {
            name: label.name,
            mark,
            arguments,
        }))
    }

    /// An argument of a key. Only one that is alone may be an error.
    fn argument(&self, scalar: Scalar, binder: Name, mark: Mark, is_alone: bool) -> Argument {
        if self.is_plain {
            return Argument::Equal(self.expressions.literal(scalar));
        }
        let (binds, may_leave_type) = match mark {
            Mark::Takes => (self.chance(70), self.chance(25)),
            Mark::Gives => (self.chance(30), is_alone && self.dares()),
        };
        if binds {
            return Argument::Binder(binder);
        }
        let shifted = self
            .expressions
            .shifted()
            .filter(|_| may_leave_type && scalar.is_integer());
        Argument::Equal(shifted.unwrap_or_else(|| self.expressions.within(scalar, 2)))
    }

    /// A transition on `trigger`, perhaps with a guard.
    pub fn on(&self, trigger: Trigger) -> Transition {
        let may_forbid = match &trigger {
            Trigger::Label(pattern) => pattern.mark == Mark::Gives,
            _ => false,
        };
        let mut transition = Transition {
            guard: self.guard(&trigger),
            target: self.target(may_forbid),
            trigger,
        };
        self.add_queue_operation(&mut transition);
        transition
    }

    /// A guard for `trigger`, or none.
    pub fn guard(&self, trigger: &Trigger) -> Option<Expression> {
        if self.is_plain || self.chance(55) {
            return None;
        }
        // Whether a guard fails on a label that the arguments rule out is left open.
        let is_equal = |argument: &Argument| matches!(argument, Argument::Equal(_));
        let rules_out =
            matches!(trigger, Trigger::Label(pattern) if pattern.arguments.iter().any(is_equal));
        let risky = self
            .expressions
            .risky_condition()
            .filter(|_| self.dares() && !rules_out);
        Some(risky.unwrap_or_else(|| self.expressions.condition(2)))
    }

    /// Perhaps makes `transition` push or pop, under a guard that allows it.
    fn add_queue_operation(&self, transition: &mut Transition) {
        let queues = self
            .assignable
            .iter()
            .filter(|variable| variable.shape == Shape::Queue);
        let queue = self.expressions.setting.dice.any(queues);
        let is_served = has_state(&transition.target);
        let Some(queue) = queue.filter(|_| is_served && self.chance(55)) else {
            return;
        };
        let whole = Expression::Name(queue.name);
        let is_risky = self.dares();
        let (operation, is_allowed) = if self.chance(55) {
            let value = self.expressions.within(queue.scalar, 1);
            let has_room = binary(
                length(&whole),
                "<",
                Expression::Name(self.expressions.limit),
            );
            (Assignment::Push(queue.name, value), has_room)
        } else {
            if !is_risky {
                self.put_oldest_in_key(transition, queue);
            }
            (
                Assignment::Pop(queue.name),
                binary(length(&whole), ">", number(0)),
            )
        };

        match &mut transition.target {
            Target::With(_, assignments) => assignments.push(operation),
            target => *target = Target::With(Box::new(target.clone()), vec![operation]),
        }
        if !is_risky {
            transition.guard = Some(match transition.guard.take() {
                Some(guard) => binary(is_allowed, "and", guard),
                None => is_allowed,
            });
        }
    }

    /// Makes `queue[0]` the first argument of the key, if an expression of its type stands there.
    fn put_oldest_in_key(&self, transition: &mut Transition, queue: &Variable) {
        let Trigger::Label(pattern) = &mut transition.trigger else {
            return;
        };
        let labels = &self.expressions.setting.labels;
        let label = labels
            .iter()
            .find(|label| label.name == pattern.name)
            .unwrap();
        match pattern.arguments.first_mut() {
            Some(Argument::Equal(expression)) if label.arguments[0] == queue.scalar => {
                *expression = element(&Expression::Name(queue.name), number(0));
            }
            _ => {}
        }
    }

    /// A target that is neither `top` nor `bottom` as written. Only if it `may_forbid` can it hold `bottom`.
    pub fn target(&self, may_forbid: bool) -> Target {
        self.nested_target(2, may_forbid)
    }

    /// A target with at most `depth` levels of `&` and `|`.
    fn nested_target(&self, depth: usize, may_forbid: bool) -> Target {
        let dice = self.expressions.setting.dice;
        let below = || Box::new(self.nested_target(depth - 1, may_forbid));
        let beside = || match dice.below(20) {
            0 if self.has_constants => Box::new(Target::Top),
            1 if self.has_constants && may_forbid => Box::new(Target::Bottom),
            _ => below(),
        };
        let target = match dice.below(20) {
            0..=3 if depth > 0 && self.has_conjunction => Target::And(below(), beside()),
            4 | 5 if depth > 0 => Target::Or(below(), beside()),
            6..=8 if self.has_import => Target::Import,
            _ => Target::State(dice.below(self.states)),
        };
        let count = if has_state(&target) {
            dice.pick([0, 0, 1, 1, 1, 2])
        } else {
            0
        };
        let assignments: Vec<_> = (0..count).filter_map(|_| self.assignment()).collect();
        if assignments.is_empty() {
            target
        } else {
            Target::With(Box::new(target), assignments)
        }
    }

    /// An assignment to a variable that is no queue, if there is one.
    fn assignment(&self) -> Option<Assignment> {
        let expressions = &self.expressions;
        let variables = self
            .assignable
            .iter()
            .filter(|variable| variable.shape != Shape::Queue);
        let variable = expressions.setting.dice.any(variables)?;
        let risky = expressions
            .shifted()
            .filter(|_| variable.scalar.is_integer() && self.dares());
        let value = risky.unwrap_or_else(|| expressions.within(variable.scalar, 2));
        if variable.shape == Shape::Single {
            return Some(Assignment::Set(variable.name, value));
        }
        let risky = expressions.varying().filter(|_| self.dares());
        let index = risky.unwrap_or_else(|| expressions.index());
        Some(Assignment::SetElement(variable.name, index, value))
    }

    /// An initial configuration, which cannot fail.
    pub fn initial(&self) -> Target {
        let start = Target::State(0);
        if self.chance(75) {
            return start;
        }
        let careful = self.expressions.setting.careful();
        let mut writer = self.clone();
        writer.expressions.setting = &careful;
        let other = Box::new(writer.nested_target(1, false));
        if self.has_conjunction && self.chance(60) {
            return Target::And(Box::new(start), other);
        }
        Target::Or(Box::new(start), other)
    }
}
