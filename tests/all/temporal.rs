//! Formulas and their truth, written from the definitions.

use std::fmt;

use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(&'static str),
    Unary(&'static str, Box<Formula>),
    Binary(Box<Formula>, &'static str, Box<Formula>),
    Within(usize, Box<Formula>),
    /// `count(counted since reset) comparison 2`.
    Count(Box<Formula>, Box<Formula>, &'static str),
    /// Its operand, but for the steps of the lap, where it has any value.
    Lapsing(Box<Formula>),
}

impl fmt::Display for Formula {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(atom) => write!(formatter, "{atom}"),
            Self::Unary(operator, operand) => write!(formatter, "({operator} {operand})"),
            Self::Binary(left, operator, right) => write!(formatter, "({left} {operator} {right})"),
            Self::Lapsing(operand) => operand.fmt(formatter),
            Self::Within(steps, operand) => write!(formatter, "(within {steps} {operand})"),
            Self::Count(counted, reset, comparison) => {
                write!(formatter, "(count({counted} since {reset}) {comparison} 2)")
            }
        }
    }
}

impl Formula {
    pub fn random(random: &mut Rng, depth: usize, may_look_ahead: bool) -> Self {
        let pick = |random: &mut Rng, words: &[&'static str]| words[random.usize(..words.len())];
        let below = |random: &mut Rng, ahead| Box::new(Self::random(random, depth - 1, ahead));
        match random.u8(..if may_look_ahead { 16 } else { 8 }) {
            choice if choice == 0 || depth == 0 => Self::Atom(pick(
                random,
                &[
                    "a?", "b?", "x!", "y!", "x!", "a/x", "input", "output", "delta", "true",
                ],
            )),
            1 => Self::Unary("not", below(random, may_look_ahead)),
            2..=4 => Self::Binary(
                below(random, may_look_ahead),
                pick(random, &["and", "or", "->", "->", "iff"]),
                below(random, may_look_ahead),
            ),
            5 => Self::Unary(
                pick(random, &["previously", "once", "historically"]),
                below(random, false),
            ),
            6 => Self::Binary(below(random, false), "since", below(random, false)),
            7 => Self::Count(
                below(random, false),
                below(random, false),
                pick(random, &[">=", ">", "<", "<=", "=="]),
            ),
            8..=12 => Self::Unary(
                pick(
                    random,
                    &[
                        "next",
                        "always",
                        "always",
                        "never",
                        "eventually",
                        "eventually",
                        "answered",
                    ],
                ),
                below(random, true),
            ),
            13 => Self::Within(random.usize(..3), below(random, true)),
            _ => Self::Binary(
                below(random, true),
                pick(random, &["until", "unless", "release"]),
                below(random, true),
            ),
        }
    }

    fn looks_ahead(&self) -> bool {
        match self {
            Self::Atom(_) | Self::Count(..) | Self::Lapsing(_) => false,
            Self::Unary("not" | "previously" | "once" | "historically", operand) => {
                operand.looks_ahead()
            }
            Self::Binary(left, "and" | "or" | "->" | "iff" | "since", right) => {
                left.looks_ahead() || right.looks_ahead()
            }
            _ => true,
        }
    }

    /// The formula for a run that has ended, where only promises still count, if it is `wanted` to have that value.
    pub fn after_the_end(&self, wanted: bool) -> Self {
        let below = |operand: &Self, wanted| Box::new(operand.after_the_end(wanted));
        let not = |operand: &Self| Box::new(Self::Unary("not", Box::new(operand.clone())));
        let is_promise = match self {
            Self::Unary("eventually", _) | Self::Binary(_, "until", _) => wanted,
            Self::Unary("always" | "never" | "answered", _)
            | Self::Binary(_, "unless" | "release", _) => !wanted,
            _ => false,
        };
        match self {
            _ if is_promise => self.clone(),
            _ if !self.looks_ahead() => Self::Lapsing(Box::new(self.clone())),
            Self::Unary("answered", answer) => {
                let waiting = Self::Binary(not(&Self::Atom("delta")), "unless", answer.clone());
                Self::Unary("next", below(&waiting, wanted))
            }
            Self::Unary(operator @ ("not" | "never"), operand) => {
                Self::Unary(operator, below(operand, !wanted))
            }
            Self::Unary(operator, operand) => Self::Unary(operator, below(operand, wanted)),
            Self::Within(steps, operand) => Self::Within(*steps, below(operand, wanted)),
            Self::Binary(left, "->", right) => {
                Self::Binary(below(left, !wanted), "->", below(right, wanted))
            }
            Self::Binary(left, "iff", right) if wanted => {
                let both = Box::new(Self::Binary(left.clone(), "and", right.clone()));
                let neither = Box::new(Self::Binary(not(left), "and", not(right)));
                Self::Binary(both, "or", neither).after_the_end(true)
            }
            Self::Binary(left, "iff", right) => Self::Unary(
                "not",
                below(&Self::Binary(left.clone(), "iff", not(right)), true),
            ),
            Self::Binary(left, operator, right) => {
                Self::Binary(below(left, wanted), operator, below(right, wanted))
            }
            Self::Atom(_) | Self::Count(..) | Self::Lapsing(_) => unreachable!(),
        }
    }

    pub fn sees(&self, label: &str) -> bool {
        label != "!delta"
            || ["delta", "answered"]
                .iter()
                .any(|word| self.to_string().contains(word))
    }
}

/// The steps that a formula sees. If there is a `lap`, it follows for ever.
pub struct Word<'a> {
    pub prefix: Vec<&'a str>,
    pub lap: Vec<&'a str>,
}

impl Word<'_> {
    fn at(&self, position: usize) -> Option<&str> {
        let in_lap = || {
            self.lap
                .get((position - self.prefix.len()).checked_rem(self.lap.len())?)
        };
        self.prefix.get(position).or_else(in_lap).copied()
    }

    /// Whether the word lets `formula` have this `value` at `position`. Past a finite word's end, it lets anything.
    pub fn lets(&self, formula: &Formula, value: bool, position: usize) -> bool {
        let Some(label) = self.at(position) else {
            return true;
        };
        let holds = |formula: &Formula, position| self.lets(formula, true, position);
        let constant = |truth: bool| {
            move |value: bool, position: usize| truth == value || self.at(position).is_none()
        };
        match formula {
            Formula::Lapsing(operand) => {
                position >= self.prefix.len() || self.lets(operand, value, position)
            }
            Formula::Atom(atom) => value == self.is_atom(atom, label, position),
            Formula::Within(steps, operand) if value => {
                (position..=position + steps).any(|later| holds(operand, later))
            }
            Formula::Within(steps, operand) => {
                (position..=position + steps).all(|later| self.lets(operand, false, later))
            }
            Formula::Count(counted, reset, comparison) => {
                let since = (0..=position)
                    .rev()
                    .take_while(|&earlier| !holds(reset, earlier));
                let order = since
                    .filter(|&earlier| holds(counted, earlier))
                    .count()
                    .cmp(&2);
                value == comparison.contains(["<", "=", ">"][(order as i8 + 1) as usize])
            }
            Formula::Unary(operator, operand) => {
                let it = |value, position| self.lets(operand, value, position);
                let not_it = |value: bool, position| it(!value, position);
                let speaks =
                    |value: bool, position| self.lets(&Formula::Atom("delta"), !value, position);
                match *operator {
                    "not" => it(!value, position),
                    "next" => it(value, position + 1),
                    "always" => self.waits(&it, &constant(false), true, value, position),
                    "never" => self.waits(&not_it, &constant(false), true, value, position),
                    "eventually" => self.waits(&constant(true), &it, false, value, position),
                    "answered" => self.waits(&speaks, &it, true, value, position + 1),
                    "previously" => value == (position > 0 && it(true, position - 1)),
                    "once" => value == (0..=position).any(|earlier| it(true, earlier)),
                    _ => value == (0..=position).all(|earlier| it(true, earlier)),
                }
            }
            Formula::Binary(left, operator, right) => {
                self.lets_binary([left, right], operator, value, position)
            }
        }
    }

    fn lets_binary(
        &self,
        [left, right]: [&Formula; 2],
        operator: &str,
        value: bool,
        position: usize,
    ) -> bool {
        let left = |value, position| self.lets(left, value, position);
        let right = |value, position| self.lets(right, value, position);
        let both = |one: bool, other: bool| left(one, position) && right(other, position);
        let either = |one: bool, other: bool| left(one, position) || right(other, position);
        match (operator, value) {
            ("and", true) | ("or", false) => both(value, value),
            ("and", false) | ("or", true) => either(value, value),
            ("->", true) => either(false, true),
            ("->", false) => both(true, false),
            ("iff", _) => both(true, value) || both(false, !value),
            ("until", _) => self.waits(&left, &right, false, value, position),
            ("unless", _) => self.waits(&left, &right, true, value, position),
            ("release", _) => self.waits(
                &|value, at| left(!value, at),
                &|value, at| right(!value, at),
                false,
                !value,
                position,
            ),
            _ => {
                let began = (0..=position).rfind(|&earlier| right(true, earlier));
                value
                    == began
                        .is_some_and(|began| (began + 1..=position).all(|later| left(true, later)))
            }
        }
    }

    fn is_atom(&self, atom: &str, label: &str, position: usize) -> bool {
        let last_input = || {
            (0..position)
                .rev()
                .filter_map(|earlier| self.at(earlier))
                .find(|label| label.starts_with('?'))
        };
        match atom {
            "true" => true,
            "delta" => label == "!delta",
            "input" => label.starts_with('?'),
            "output" => label.starts_with('!') && label != "!delta",
            "a/x" => label == "!x" && last_input() == Some("?a"),
            _ => label == format!("{}{}", &atom[1..], &atom[..1]),
        }
    }

    /// Whether "`kept` up to a `goal`" may have this `value`; waiting for ever counts as `for_ever`.
    fn waits(
        &self,
        kept: &dyn Fn(bool, usize) -> bool,
        goal: &dyn Fn(bool, usize) -> bool,
        for_ever: bool,
        value: bool,
        from: usize,
    ) -> bool {
        // By then the past operators of a small formula read the same in every lap.
        let horizon = from.max(self.prefix.len() + 10 * self.lap.len()) + self.lap.len() + 1;
        for position in from..horizon {
            if self.at(position).is_none() {
                return true;
            }
            if goal(value, position) == value {
                return value;
            }
            if kept(value, position) != value {
                return !value;
            }
        }
        value == for_ever
    }
}
