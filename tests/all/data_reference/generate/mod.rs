//! Random problems.

pub mod dice;
mod expressions;
mod formulas;
mod implementations;
mod processes;
mod setting;
mod specifications;
mod transitions;

use crate::data_reference::generate::dice::Dice;
use crate::data_reference::generate::setting::Setting;
use crate::data_reference::generate::specifications::Specifications;
use crate::data_reference::syntax::{
    Constants, Implementation, Kind, Problem, Signature, Specification,
};

#[derive(Clone, Copy, PartialEq)]
enum Build {
    Plain,
    Variables,
    Processes,
}

/// What is settled before a problem is drawn, so that passing over dull ones does not shift the shares.
#[derive(Clone, Copy)]
pub struct Family {
    build: Build,
    /// Whether the first specification has formulas.
    has_formulas: bool,
    is_risky: bool,
}

impl Family {
    /// Draws one.
    pub fn draw(dice: &Dice) -> Self {
        let build = match dice.below(100) {
            0..15 => Build::Plain,
            15..52 => Build::Variables,
            _ => Build::Processes,
        };
        Self {
            build,
            has_formulas: dice.chance(25),
            is_risky: dice.chance(15),
        }
    }
}

/// A problem of `family`.
pub fn problem(dice: &Dice, family: Family) -> Problem {
    let mut setting = Setting::draw(dice, family.is_risky);
    if family.build == Build::Processes {
        setting.declare("m", Kind::Internal, dice.pick([1, 1, 1, 2]));
        setting.declare("n", Kind::Internal, 0);
    }
    let takes_all = dice.chance(if family.has_formulas { 90 } else { 55 });
    let declared = perhaps_fewer(dice, setting.labels.clone());
    let implementation = match family.build {
        Build::Processes => {
            Implementation::System(processes::system(&setting, declared, takes_all))
        }
        build => {
            let is_plain = build == Build::Plain;
            Implementation::Automaton(implementations::automaton(
                &setting, declared, is_plain, takes_all,
            ))
        }
    };
    let writer = Specifications {
        setting: &setting,
        takes_all,
    };
    let specifications = specifications(&writer, &implementation, family);

    let constants = setting.constants;
    let replaced = Constants {
        n: dice.pick(1..=3),
        k: dice.pick(-2..=2),
    };
    Problem {
        written: if dice.chance(25) { replaced } else { constants },
        constants,
        labels: setting.labels,
        implementation,
        is_turn_based: dice.chance(30),
        specifications,
        quiescence: dice.chance(35),
        depth: dice.chance(25).then(|| dice.among(1..=7)),
    }
}

/// One or two specifications, such that some file with data declares every label.
fn specifications(
    writer: &Specifications,
    implementation: &Implementation,
    family: Family,
) -> Vec<Specification> {
    let setting = writer.setting;
    let dice = setting.dice;
    let labels = setting.visible_labels();
    let first = match implementation {
        _ if family.has_formulas => Specification::Formulas(formulas::rules(setting)),
        Implementation::Automaton(own) if !own.is_plain && dice.chance(35) => {
            let mut variant = writer.variant(own);
            variant.labels = labels.clone();
            Specification::Automaton(variant)
        }
        _ => {
            let is_plain = declares_all(implementation, setting) && dice.chance(15);
            Specification::Automaton(writer.automaton(labels.clone(), is_plain, 2))
        }
    };

    let mut specifications = vec![first];
    if dice.chance(20) {
        let second = writer.automaton(perhaps_fewer(dice, labels), dice.chance(30), 1);
        specifications.insert(dice.below(2), Specification::Automaton(second));
    }
    specifications
}

/// Whether the file of `implementation` declares every label.
fn declares_all(implementation: &Implementation, setting: &Setting) -> bool {
    let all = setting.labels.len();
    match implementation {
        Implementation::Automaton(automaton) => {
            !automaton.is_plain && automaton.labels.len() == all
        }
        Implementation::System(system) => system.labels.len() == all,
    }
}

/// `labels`, or now and then only those that are always there.
fn perhaps_fewer(dice: &Dice, mut labels: Vec<Signature>) -> Vec<Signature> {
    if dice.chance(25) {
        labels.retain(|label| !["c", "z"].contains(&label.name));
    }
    labels
}
