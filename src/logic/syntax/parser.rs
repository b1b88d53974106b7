//! The grammar of formulas, parsed by precedence climbing.

use crate::logic::syntax::ambiguity::{Ambiguity, Groupings, Prefix};
use crate::logic::syntax::atoms;
use crate::logic::syntax::derived_operators::Builder;
use crate::logic::syntax::lexer::{Kind, Name};
use crate::logic::syntax::operators::{Binary, Binding, Keyword, Unary};
use crate::logic::syntax::scope::{Parsed, Scope, SyntaxError};
use crate::logic::syntax::token_cursor::Cursor;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{Connective, Count, Formula, NodeId};
use crate::model::projection::Projection;

const DEEPEST_NESTING: usize = 200;
/// A few names under `let` can stand for a formula of any size.
const MOST_NODES: usize = 100_000;
const EXAMPLE: &str = "a formula looks like `always (a? -> answered x!)`";
const COUNT_EXAMPLE: &str = "write it like `count(x! since a?) >= 3`";

/// A formula, and what its writer should know of how it was read.
pub(crate) struct ParsedFormula {
    pub(crate) formula: Formula,
    pub(crate) ambiguities: Vec<Ambiguity>,
}

/// Reads the formula of a rule that has this `projection`.
pub(crate) fn parse(
    text: &str,
    projection: Projection,
    scope: &dyn Scope,
) -> Parsed<ParsedFormula> {
    let mut parser = Parser {
        cursor: Cursor::new(text, scope)?,
        depth: 0,
        chained: 0,
        stops_at_since: false,
        open_names: Vec::new(),
        formula: Formula::default(),
        groupings: Groupings::new(text),
    };
    parser.expression(Binding::Iff)?;
    parser.expect_end()?;
    let (cursor, mut formula) = (parser.cursor, parser.formula);
    formula.text = cursor.in_words(text);
    formula.projection = projection;
    if !formula.named_labels().contains(&LabelName::delta()) {
        formula.projection.ignored.insert(LabelName::delta());
    }
    Ok(ParsedFormula {
        ambiguities: parser.groupings.finish(&formula),
        formula,
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    depth: usize,
    /// The levels of nesting that `xor` and `xnor` have added.
    chained: usize,
    /// Directly within `count(`, a `since` belongs to the count.
    stops_at_since: bool,
    /// The names under `let` whose texts are being read, outermost first.
    open_names: Vec<String>,
    formula: Formula,
    groupings: Groupings,
}

impl<'a> Parser<'a> {
    /// A builder for what was written from the offset `start` up to here.
    fn build(&mut self, start: usize) -> Builder<'_> {
        Builder {
            formula: &mut self.formula,
            start,
            phrase: self.cursor.phrase(start),
        }
    }

    /// A formula whose operators bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Binding) -> Parsed<NodeId> {
        let (start, first_token) = (self.cursor.offset(), self.cursor.next);
        let mut left = self.unary()?;
        let first_operand = first_token..self.cursor.next;
        let mut first_join = None;
        while let Kind::Keyword(Keyword::Binary(operator)) = *self.cursor.peek() {
            if operator.binding() < loosest || operator == Binary::Since && self.stops_at_since {
                break;
            }
            left = match operator {
                Binary::And | Binary::Or => self.chain(operator, left, start)?,
                _ => self.binary(operator, left, start)?,
            };
            self.groupings.note_operator(&self.formula, operator, left);
            first_join.get_or_insert(left);
        }
        if let Some(joined) = first_join {
            let prefix = Prefix {
                tokens: first_operand,
                joined,
                is_outermost: self.depth == 0,
            };
            let groupings = &mut self.groupings;
            groupings.note_prefix(&self.cursor, &self.formula, prefix);
        }
        Ok(left)
    }

    /// As [`Self::expression`], one level deeper.
    fn nested(&mut self, loosest: Binding) -> Parsed<NodeId> {
        if self.depth + self.chained >= DEEPEST_NESTING {
            let message =
                format!("this formula is nested deeper than the limit of {DEEPEST_NESTING}");
            let help = "a flat `p or q or r` may be of any length";
            return Err(SyntaxError::new(message, help).at(self.cursor.offset()));
        }
        self.depth += 1;
        let parsed = self.expression(loosest);
        self.depth -= 1;
        parsed
    }

    /// Takes `operator` and what is to its right.
    fn binary(&mut self, operator: Binary, mut left: NodeId, start: usize) -> Parsed<NodeId> {
        let mut binding = operator.binding();
        if operator == Binary::Triggered {
            left = self.build(start).negation(left)?;
        } else if matches!(operator, Binary::Xor | Binary::Xnor) {
            // These group to the left, so a chain of them nests without brackets.
            self.chained += 1;
            binding = Binding::And;
        }
        self.cursor.next += 1;
        let right = self.nested(binding)?;
        self.build(start).binary(operator, left, right)
    }

    /// Takes a whole chain of `and`, or of `or`, as one node.
    fn chain(&mut self, operator: Binary, first: NodeId, start: usize) -> Parsed<NodeId> {
        let (tighter, join): (_, fn(_) -> _) = match operator {
            Binary::Or => (Binding::And, Connective::Or),
            _ => (Binding::Temporal, Connective::And),
        };
        let mut operands = vec![first];
        while self.cursor.eat(&Kind::Keyword(Keyword::Binary(operator))) {
            operands.push(self.expression(tighter)?);
        }
        self.build(start).add(join(operands))
    }

    fn unary(&mut self) -> Parsed<NodeId> {
        let start = self.cursor.offset();
        let Kind::Keyword(Keyword::Unary(operator)) = *self.cursor.peek() else {
            return self.primary();
        };
        self.cursor.next += 1;
        let steps = match operator {
            Unary::Within => self.cursor.number("write it like `within 3 x!`")?,
            _ => 0,
        };
        let operand_start = self.cursor.offset();
        let operand = self.nested(Binding::Unary)?;
        let words = self.cursor.phrase(operand_start);
        self.build(start).unary(operator, steps, operand, &words)
    }

    fn primary(&mut self) -> Parsed<NodeId> {
        let start = self.cursor.offset();
        if self.cursor.eat(&Kind::Symbol("(")) {
            let inner = self.bracketed(false)?;
            self.groupings.note_brackets(inner);
            let help = "each `(` needs a `)`, and two formulas need an operator between them";
            self.cursor.expect(")", help)?;
            return Ok(inner);
        }
        if self.cursor.eat(&Kind::Keyword(Keyword::Count)) {
            let count = self.count()?;
            return self.build(start).add(Connective::Count(count));
        }
        if let Kind::Keyword(Keyword::Constant(value)) = *self.cursor.peek() {
            self.cursor.next += 1;
            return self.build(start).add(Connective::Constant(value));
        }
        let name = self.cursor.name("a label, a group or `(`", EXAMPLE)?;
        if self.cursor.peek() == &Kind::Symbol("/") {
            return self.exchange(&name, start);
        }
        if let Some(text) = self
            .cursor
            .scope
            .formula(&name.text)
            .filter(|_| name.mark.is_none())
        {
            return self.named_formula(&name.text, text, start);
        }
        let atom = atoms::atom(&name, self.cursor.scope).map_err(|error| error.at(start))?;
        self.build(start).add(Connective::Atom(atom))
    }

    /// Takes the `text` that `let` gives the `name` at the offset `start`, as if it stood there in brackets.
    fn named_formula(&mut self, name: &str, text: &'a str, start: usize) -> Parsed<NodeId> {
        let fault = |message: String, help| Err(SyntaxError::new(message, help).at(start));
        if self.open_names.iter().any(|open| open == name) {
            return fault(
                format!("`{name}` is defined by itself"),
                "`let` only names a part of a formula; for a repetition, write an automaton",
            );
        }
        if self.formula.nodes().len() > MOST_NODES {
            return fault(
                format!(
                    "with its names written out, this formula has more parts than the limit of {MOST_NODES}"
                ),
                "split it into several rules",
            );
        }
        let within = |mut error: SyntaxError| {
            error.within.get_or_insert_with(|| name.into());
            error
        };
        let inner = Cursor::new(text, self.cursor.scope).map_err(within)?;
        let outer = std::mem::replace(&mut self.cursor, inner);
        self.open_names.push(name.into());
        let node = self.bracketed(false).map_err(within)?;
        self.expect_end().map_err(within)?;
        self.groupings.note_brackets(node);
        self.open_names.pop();
        self.cursor = outer;
        Ok(node)
    }

    fn expect_end(&self) -> Parsed<()> {
        match self.cursor.peek() {
            Kind::End => Ok(()),
            _ => Err(self
                .cursor
                .expected("an operator between two formulas", EXAMPLE)),
        }
    }

    fn bracketed(&mut self, stops_at_since: bool) -> Parsed<NodeId> {
        let outer = std::mem::replace(&mut self.stops_at_since, stops_at_since);
        let inner = self.nested(Binding::Iff);
        self.stops_at_since = outer;
        inner
    }

    /// Takes the `/x` of `a/x`.
    fn exchange(&mut self, input: &Name, start: usize) -> Parsed<NodeId> {
        let words = self.cursor.phrase(start);
        self.cursor.next += 1;
        let output_start = self.cursor.offset();
        let help = "`a/x` is the output x after the input a";
        let output = self.cursor.name("an output after `/`", help)?;
        let side = |name, direction, offset| {
            atoms::side(name, direction, self.cursor.scope).map_err(|error| error.at(offset))
        };
        let input = side(input, Direction::Input, start)?;
        let output = side(&output, Direction::Output, output_start)?;
        self.build(start).exchange(input, &words, output)
    }

    /// Takes what follows the word `count`.
    fn count(&mut self) -> Parsed<Count> {
        self.cursor.expect("(", COUNT_EXAMPLE)?;
        let counted = self.bracketed(true)?;
        let since = Kind::Keyword(Keyword::Binary(Binary::Since));
        let has_reset = self.cursor.eat(&since);
        let reset = has_reset.then(|| self.bracketed(false)).transpose()?;
        let cursor = &mut self.cursor;
        cursor.expect(")", COUNT_EXAMPLE)?;
        let Kind::Symbol(comparison @ (">=" | ">" | "<" | "<=" | "==")) = *cursor.peek() else {
            return Err(cursor.expected("`>=`, `>`, `<`, `<=` or `==`", COUNT_EXAMPLE));
        };
        cursor.next += 1;
        let bound = cursor.number(COUNT_EXAMPLE)?;
        let (least, end) = match comparison {
            ">=" => (bound, None),
            ">" => (bound + 1, None),
            "<" => (0, Some(bound)),
            "<=" => (0, Some(bound + 1)),
            _ => (bound, Some(bound + 1)),
        };
        Ok(Count {
            counted,
            reset,
            least,
            end,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::syntax::scope::Declared;

    /// A file that declares nothing.
    struct Bare;

    impl Scope for Bare {
        fn fill(&self, text: &str) -> Parsed<String> {
            Ok(text.into())
        }

        fn declared(&self, _: &str) -> Parsed<Option<Declared>> {
            Ok(None)
        }

        fn nearest(&self, _: &str) -> Option<String> {
            None
        }
    }

    fn read(text: &str) -> Parsed<ParsedFormula> {
        parse(text, Projection::default(), &Bare)
    }

    /// The words of each node, operands first.
    fn phrases(text: &str) -> Vec<String> {
        let formula = read(text).unwrap().formula;
        formula
            .nodes()
            .iter()
            .map(|node| node.phrase.clone())
            .collect()
    }

    #[test]
    fn tighter_operators_become_nodes_first() {
        let expected = ["a?", "b?", "x!", "b? and x!", "a? or b? and x!"];
        assert_eq!(phrases("a? or b? and x!"), expected);
    }

    #[test]
    fn a_derived_operator_is_spelled_out() {
        assert_eq!(phrases("never x!"), ["x!", "not x!", "never x!"]);
    }

    #[test]
    fn an_error_has_its_offset() {
        let error = read("always once next x!").err().unwrap();
        assert_eq!(error.offset, "always ".len());
        assert!(error.message.starts_with("`next x!` speaks of the future"));
    }

    #[test]
    fn an_always_that_takes_too_little_is_a_mistake() {
        assert!(matches!(
            read("always a? -> next x!").unwrap().ambiguities[..],
            [Ambiguity::Mistake(_)]
        ));
        assert_eq!(read("always (a? -> next x!)").unwrap().ambiguities, []);
    }
}
