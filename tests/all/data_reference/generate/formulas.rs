//! Random formulas with arguments, `let` and `for`. None makes a promise.

use std::cell::Cell;

use crate::data_reference::generate::expressions::{binary, number};
use crate::data_reference::generate::setting::Setting;
use crate::data_reference::generate::transitions::mark_of;
use crate::data_reference::syntax::{
    Argument, Expression, Formula, GROUPS, Kind, Name, Past, Pattern, Rule, Scalar,
};

/// The rules of a catalogue.
pub fn rules(setting: &Setting) -> Vec<Rule> {
    let parts = Cell::new(0);
    let count = setting.dice.pick([1, 1, 1, 2]);
    (0..count).map(|_| rule(setting, &parts)).collect()
}

/// One rule. `parts` counts what `let` has named in its catalogue.
fn rule(setting: &Setting, parts: &Cell<usize>) -> Rule {
    let names = &["k", "j"][..setting.dice.pick([0, 1, 1, 1, 2])];
    let mut parameters: Vec<_> = names.iter().map(|&name| (name, setting.scalar())).collect();
    let writer = Formulas {
        setting,
        parameters: &parameters,
        parts,
    };
    let formula = writer.whole();

    let mut arguments = String::new();
    for part in formula.past_parts() {
        if let Past::Label(_) | Past::Reply(..) = part {
            arguments += &part.to_string();
        }
    }
    parameters.retain(|(name, _)| arguments.contains(name));
    Rule {
        parameters,
        formula,
    }
}

struct Formulas<'a> {
    setting: &'a Setting<'a>,
    parameters: &'a [(Name, Scalar)],
    parts: &'a Cell<usize>,
}

impl Formulas<'_> {
    /// A formula, mostly of the shape `always (p -> q)`.
    fn whole(&self) -> Formula {
        let always = |premise, conclusion| {
            Formula::Always(Box::new(Formula::Implies(premise, Box::new(conclusion))))
        };
        match self.setting.dice.below(10) {
            0 => self.future(2),
            1 => Formula::Never(Past::And(
                Box::new(self.label(Kind::Output)),
                Box::new(self.past(2)),
            )),
            2..=4 => always(self.label(Kind::Output), Formula::Now(self.past(2))),
            _ => always(self.past(1), self.future(2)),
        }
    }

    /// A formula that may look ahead.
    fn future(&self, depth: usize) -> Formula {
        let dice = self.setting.dice;
        let below = || Box::new(self.future(depth - 1));
        let goal = || {
            if dice.chance(60) {
                self.label(Kind::Output)
            } else {
                self.past(1)
            }
        };
        let without = |past| Formula::Now(Past::Not(Box::new(past)));
        match dice.below(if depth == 0 { 6 } else { 13 }) {
            0 => without(goal()),
            1 | 2 => Formula::Never(goal()),
            3 => Formula::Answered(goal()),
            4 => Formula::Within(dice.among(1..=4), self.past(1)),
            5 => Formula::Unless(
                Box::new(without(goal())),
                Box::new(Formula::Now(self.past(1))),
            ),
            6..=8 => Formula::Next(below()),
            9 => Formula::And(below(), below()),
            10 => Formula::Or(below(), below()),
            11 => Formula::Implies(self.past(1), below()),
            _ => Formula::Unless(below(), below()),
        }
    }

    /// A formula that does not look ahead.
    fn past(&self, depth: usize) -> Past {
        let dice = self.setting.dice;
        if depth == 0 {
            return self.atom();
        }
        let below = || Box::new(self.past(depth - 1));
        match dice.below(15) {
            0 | 1 => Past::Not(below()),
            2 => Past::And(Box::new(self.atom()), Box::new(Past::Once(below()))),
            3 => Past::Or(below(), below()),
            4 => Past::Previously(below()),
            5 => Past::Once(below()),
            6 => Past::Historically(Box::new(Past::Not(below()))),
            7 | 8 => Past::Since(Box::new(Past::Not(below())), below()),
            9 => Past::Count(below(), below(), dice.among(1..=3)),
            10 | 11 => {
                let name = format!("part{}", self.parts.replace(self.parts.get() + 1));
                Past::Named(name, Box::new(Past::Or(below(), below())))
            }
            _ => self.atom(),
        }
    }

    /// A formula about one step.
    fn atom(&self) -> Past {
        let dice = self.setting.dice;
        match dice.below(16) {
            0 => dice.pick([Past::Input, Past::Output, Past::Delta]),
            1 => Past::Group(dice.pick(GROUPS)),
            2 | 3 => Past::Reply(self.pattern(Kind::Input), self.pattern(Kind::Output)),
            _ => self.label(dice.pick([Kind::Input, Kind::Output])),
        }
    }

    /// An atom that is a label of that kind.
    fn label(&self, kind: Kind) -> Past {
        Past::Label(self.pattern(kind))
    }

    /// A label of that kind, mostly with arguments.
    fn pattern(&self, kind: Kind) -> Pattern {
        let dice = self.setting.dice;
        let mut labels: Vec<_> = self
            .setting
            .labels
            .iter()
            .filter(|label| label.kind == kind)
            .collect();
        // The first has an argument, and counts twice.
        labels.push(labels[0]);
        let label = dice.pick(labels);
        let scalars = if dice.chance(12) {
            &[]
        } else {
            &label.arguments[..]
        };
        let arguments = scalars
            .iter()
            .map(|&scalar| self.argument(scalar))
            .collect();
        Pattern {
            name: label.name,
            mark: mark_of(label),
            arguments,
        }
    }

    /// An argument for a value of `scalar`. A number may lie outside it.
    fn argument(&self, scalar: Scalar) -> Argument {
        let dice = self.setting.dice;
        let fits = |other: Scalar| other == scalar || (other.is_integer() && scalar.is_integer());
        let parameter = dice.any(self.parameters.iter().filter(|parameter| fits(parameter.1)));
        let name = parameter.map(|&(name, _)| Expression::Name(name));
        Argument::Equal(match (dice.below(12), name) {
            (0, _) => return Argument::Any,
            (1, _) if scalar.is_integer() => {
                binary(Expression::Name("N"), "-", number(dice.pick(0..=2)))
            }
            (2 | 3, Some(name)) if scalar.is_integer() => {
                let offset = dice.pick([number(1), number(1), Expression::Name("K")]);
                binary(name, dice.pick(["+", "-"]), offset)
            }
            (2..=10, Some(name)) => name,
            _ => Expression::Literal(self.setting.value(scalar)),
        })
    }
}
