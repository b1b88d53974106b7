//! Configurations as text: `a & (b | "c d")`.

use crate::lattice::{Configuration, Lattice, Operator};
use crate::model::names::{composed, ends_atom, unquote};

pub(crate) const DEEPEST_NESTING: usize = 500;

pub(super) enum Fault {
    Syntax(&'static str),
    TooDeep,
    Unknown(String),
}

/// Parses `text`. A fault comes with its byte offset there.
pub(super) fn parse(
    text: &str,
    lattice: &mut Lattice,
    atoms: &impl Fn(&str) -> Option<Configuration>,
) -> Result<Configuration, (usize, Fault)> {
    let mut parser = Parser {
        rest: text,
        lattice,
        atoms,
    };
    let outcome = parser.whole();
    outcome.map_err(|fault| (text.len() - parser.rest.len(), fault))
}

struct Parser<'a, F> {
    rest: &'a str,
    lattice: &'a mut Lattice,
    atoms: &'a F,
}

impl<F: Fn(&str) -> Option<Configuration>> Parser<'_, F> {
    fn whole(&mut self) -> Result<Configuration, Fault> {
        let formula = self.joined(Operator::Or, 0)?;
        match self.rest.chars().next() {
            None => Ok(formula),
            Some(')') => Err(Fault::Syntax("this `)` closes nothing")),
            Some(_) => Err(Fault::Syntax("expected `&` or `|` between two names")),
        }
    }

    /// Takes one of `symbols` if it stands next.
    fn eat(&mut self, symbols: &[char]) -> bool {
        self.rest = self.rest.trim_start();
        let rest = self.rest.strip_prefix(symbols);
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn joined(&mut self, operator: Operator, depth: usize) -> Result<Configuration, Fault> {
        let mut parts = Vec::new();
        loop {
            let (part, symbols) = match operator {
                Operator::Or => (self.joined(Operator::And, depth)?, ['|', '∨']),
                Operator::And => (self.atom(depth)?, ['&', '∧']),
            };
            if !self.eat(&symbols) {
                return Ok(if parts.is_empty() {
                    part
                } else {
                    self.lattice.join(operator, parts.into_iter().chain([part]))
                });
            }
            parts.push(part);
        }
    }

    fn atom(&mut self, depth: usize) -> Result<Configuration, Fault> {
        if self.eat(&['(']) {
            if depth == DEEPEST_NESTING {
                return Err(Fault::TooDeep);
            }
            let inner = self.joined(Operator::Or, depth + 1)?;
            return if self.eat(&[')']) {
                Ok(inner)
            } else {
                Err(Fault::Syntax("expected `&`, `|` or `)`"))
            };
        }
        let lookup =
            |name: &str| (self.atoms)(&composed(name)).ok_or_else(|| Fault::Unknown(name.into()));
        let (formula, rest) = if self.rest.starts_with('"') {
            let (name, rest) =
                unquote(self.rest).ok_or(Fault::Syntax("this quote is never closed"))?;
            (lookup(&name)?, rest)
        } else if let Some(rest) = self.rest.strip_prefix(['⊤', '⊥']) {
            (Configuration::constant(self.rest.starts_with('⊤')), rest)
        } else {
            let end = self.rest.find(ends_atom).unwrap_or(self.rest.len());
            match self.rest.split_at(end) {
                ("", _) => return Err(Fault::Syntax("expected a state, `top`, `bottom` or `(`")),
                ("top", rest) => (Configuration::TOP, rest),
                ("bottom", rest) => (Configuration::BOTTOM, rest),
                (name, rest) => (lookup(name)?, rest),
            }
        };
        self.rest = rest;
        Ok(formula)
    }
}
