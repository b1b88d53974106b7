//! Tokens to a formula. Derived operators are spelled out, but keep the user's words.

use ahash::AHashMap;

use crate::logic::syntax::ambiguity::{self, Ambiguity, Prefix};
use crate::logic::syntax::atoms;
use crate::logic::syntax::lexer::{self, Kind, Name, Token};
use crate::logic::syntax::operators::{Binary, Binding, Keyword, Unary};
use crate::logic::syntax::scope::{Scope, SyntaxError};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{Atom, Connective, Count, Formula, NodeId};
use crate::model::projection::Projection;

const DEEPEST_NESTING: usize = 200;
/// Of `within` and `count`.
const LARGEST_NUMBER: u32 = 10_000;
/// A longer part of a formula is quoted by its start.
const LONGEST_PHRASE: usize = 160;
const EXAMPLE: &str = "a formula looks like `always (a? -> answered x!)`";
const COUNT_EXAMPLE: &str = "write it like `count(x! since a?) >= 3`";

type Parsed<T = NodeId> = Result<T, SyntaxError>;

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
    let tokens = lexer::tokens(text, scope)?;
    let mut parser = Parser {
        text,
        scope,
        tokens,
        next: 0,
        depth: 0,
        chained: 0,
        stops_at_since: false,
        formula: Formula::default(),
        unbracketed: AHashMap::new(),
        ambiguities: Vec::new(),
    };
    parser.expression(Binding::Iff)?;
    if parser.peek() != &Kind::End {
        return Err(parser.expected("an operator between two formulas", EXAMPLE));
    }
    let mut formula = parser.formula;
    formula.text = in_words(text, scope);
    formula.projection = projection;
    if !formula.named_labels().contains(&LabelName::delta()) {
        formula.projection.ignored.insert(LabelName::delta());
    }
    let mut ambiguities = parser.ambiguities;
    ambiguities.extend(ambiguity::without_always(&formula));
    Ok(ParsedFormula {
        formula,
        ambiguities,
    })
}

/// Some of a formula's text on one line, with the values of its parameters.
fn in_words(text: &str, scope: &dyn Scope) -> String {
    let line = ambiguity::on_one_line(text);
    scope.fill(&line).unwrap_or(line)
}

struct Parser<'a> {
    text: &'a str,
    scope: &'a dyn Scope,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    /// The levels of nesting that `xor` and `xnor` have added.
    chained: usize,
    /// Directly within `count(`, a `since` belongs to the count.
    stops_at_since: bool,
    formula: Formula,
    /// The nodes that a binary operator made, and that no brackets are around.
    unbracketed: AHashMap<NodeId, Binary>,
    ambiguities: Vec<Ambiguity>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> &Kind {
        &self.tokens[self.next].kind
    }

    /// Where the next token starts.
    fn offset(&self) -> usize {
        self.tokens[self.next].span.start
    }

    fn eat(&mut self, kind: &Kind) -> bool {
        let is_next = self.peek() == kind;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, symbol: &'static str, help: &str) -> Parsed<()> {
        if self.eat(&Kind::Symbol(symbol)) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`"), help))
        }
    }

    fn expected(&self, what: &str, help: &str) -> SyntaxError {
        let Token { kind, span } = &self.tokens[self.next];
        let found = if *kind == Kind::End {
            "the end of the formula".into()
        } else {
            format!("`{}`", &self.text[span.clone()])
        };
        SyntaxError::new(format!("expected {what}, but found {found}"), help).at(span.start)
    }

    /// The text from `start` to the last token taken.
    fn phrase(&self, start: usize) -> String {
        let text = &self.text[start..self.tokens[self.next - 1].span.end];
        match text.char_indices().nth(LONGEST_PHRASE) {
            Some((end, _)) => in_words(&text[..end], self.scope) + "…",
            None => in_words(text, self.scope),
        }
    }

    /// Adds a node that was written from `start` up to here.
    fn add(&mut self, connective: Connective, start: usize) -> Parsed {
        self.add_as(connective, self.phrase(start), start)
    }

    fn add_as(&mut self, connective: Connective, phrase: String, start: usize) -> Parsed {
        let ahead = connective
            .operands()
            .into_iter()
            .find(|&operand| self.formula[operand].looks_ahead);
        if let Some(operand) = ahead.filter(|_| connective.is_past()) {
            let message = format!(
                "`{}` speaks of the future, but stands inside a past operator or a count",
                self.formula[operand].phrase
            );
            return Err(SyntaxError::new(message, "move the future operator outside").at(start));
        }
        Ok(self.formula.push(connective, phrase))
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth + self.chained >= DEEPEST_NESTING {
            let message =
                format!("this formula is nested deeper than the limit of {DEEPEST_NESTING}");
            return Err(
                SyntaxError::new(message, "a flat `p or q or r` may be of any length")
                    .at(self.offset()),
            );
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// A formula whose operators bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: Binding) -> Parsed {
        let (start, first_token) = (self.offset(), self.next);
        let mut left = self.unary()?;
        let operator_token = self.next;
        let mut first_join = None;
        while let Kind::Keyword(Keyword::Binary(operator)) = *self.peek() {
            if operator.binding() < loosest || operator == Binary::Since && self.stops_at_since {
                break;
            }
            let connective = self.binary(operator, left, start)?;
            left = self.add(connective, start)?;
            self.remark_on_operands(operator, left);
            first_join.get_or_insert(left);
        }
        if let Some(joined) = first_join {
            self.remark_on_prefix(first_token, operator_token, joined);
        }
        Ok(left)
    }

    /// The text of these tokens.
    fn written(&self, tokens: std::ops::Range<usize>) -> &'a str {
        &self.text[self.tokens[tokens.start].span.start..self.tokens[tokens.end - 1].span.end]
    }

    /// Notes where other tools would group the operands of `joined` otherwise.
    fn remark_on_operands(&mut self, operator: Binary, joined: NodeId) {
        let node = &self.formula[joined];
        let is_spins =
            operator == Binary::Implies && ["[]", "<>"].iter().any(|sign| self.text.contains(sign));
        let operands = node.connective.operands();
        let inner = operands
            .iter()
            .filter_map(|operand| self.unbracketed.get(operand));
        let message = inner
            .filter_map(|&inner| {
                ambiguity::between_operators(operator, inner, &node.phrase, is_spins)
            })
            .next();
        self.ambiguities.extend(message.map(|message| Ambiguity {
            message,
            is_mistake: false,
        }));
        self.unbracketed.insert(joined, operator);
    }

    /// Notes where the operator at the token `first` takes less than it seems to.
    fn remark_on_prefix(&mut self, first: usize, follower: usize, joined: NodeId) {
        let Kind::Keyword(Keyword::Unary(operator)) = self.tokens[first].kind else {
            return;
        };
        let prefix = Prefix {
            operator,
            word: self.written(first..first + 1),
            operand: self.written(first + 1..follower),
            rest: self.written(follower..self.next),
            follower: self.unbracketed[&joined],
            joined,
            is_outermost: self.depth == 0,
        };
        self.ambiguities.extend(prefix.remark(&self.formula));
    }

    /// Takes `operator` and what is to its right.
    fn binary(&mut self, operator: Binary, left: NodeId, start: usize) -> Parsed<Connective> {
        let token = Kind::Keyword(Keyword::Binary(operator));
        if matches!(operator, Binary::And | Binary::Or) {
            let tighter = if operator == Binary::Or {
                Binding::And
            } else {
                Binding::Temporal
            };
            let mut operands = vec![left];
            while self.eat(&token) {
                operands.push(self.expression(tighter)?);
            }
            return Ok(if operator == Binary::Or {
                Connective::Or(operands)
            } else {
                Connective::And(operands)
            });
        }
        self.eat(&token);
        if matches!(operator, Binary::Triggered | Binary::Xor | Binary::Xnor) {
            return self.derived_binary(operator, left, start);
        }
        let right = self.nested(|parser| parser.expression(operator.binding()))?;
        Ok(match (operator, &self.formula[left].connective) {
            // This is how formulas from other tools spell the two.
            (Binary::Until, Connective::Constant(true)) => Connective::Eventually(right),
            (Binary::Release, Connective::Constant(false)) => Connective::Always(right),
            (Binary::Until, _) => Connective::Until(left, right),
            (Binary::Release, _) => Connective::Release(left, right),
            (Binary::Unless, _) => Connective::Unless(left, right),
            (Binary::Since, _) => Connective::Since(left, right),
            (Binary::Implies, _) => Connective::Implies(left, right),
            _ => Connective::Iff(left, right),
        })
    }

    /// Spells out one of NuSMV's operators that the formula has no node for.
    fn derived_binary(
        &mut self,
        operator: Binary,
        left: NodeId,
        start: usize,
    ) -> Parsed<Connective> {
        if operator == Binary::Triggered {
            let kept = self.negation(left, start)?;
            let right = self.nested(|parser| parser.expression(Binding::Temporal))?;
            let began = self.negation(right, start)?;
            let phrase = format!("not ({})", self.phrase(start));
            let failing = self.add_as(Connective::Since(kept, began), phrase, start)?;
            return Ok(Connective::Not(failing));
        }
        // These group to the left, so a chain of them nests without brackets.
        self.chained += 1;
        let right = self.nested(|parser| parser.expression(Binding::And))?;
        let right = if operator == Binary::Xor {
            self.negation(right, start)?
        } else {
            right
        };
        Ok(Connective::Iff(left, right))
    }

    /// Adds `not operand`, which the user did not write.
    fn negation(&mut self, operand: NodeId, start: usize) -> Parsed {
        let phrase = format!("not ({})", self.formula[operand].phrase);
        self.add_as(Connective::Not(operand), phrase, start)
    }

    fn unary(&mut self) -> Parsed {
        let start = self.offset();
        let Kind::Keyword(Keyword::Unary(operator)) = *self.peek() else {
            return self.primary();
        };
        self.next += 1;
        let steps = if operator == Unary::Within {
            self.number("write it like `within 3 x!`")?
        } else {
            0
        };
        let operand_start = self.offset();
        let operand = self.nested(|parser| parser.expression(Binding::Unary))?;
        let negated = || format!("not {}", self.phrase(operand_start));
        let connective = match operator {
            Unary::Not => Connective::Not(operand),
            Unary::Next => Connective::Next(operand),
            Unary::Always => Connective::Always(operand),
            Unary::Eventually => Connective::Eventually(operand),
            Unary::Within => Connective::Within(steps, operand),
            Unary::Previously => Connective::Previously(operand),
            Unary::WeaklyPreviously => {
                let phrase = format!("previously {}", negated());
                let failing = self.negation(operand, start)?;
                Connective::Not(self.add_as(Connective::Previously(failing), phrase, start)?)
            }
            Unary::Once => Connective::Since(self.add(Connective::Constant(true), start)?, operand),
            Unary::Never => {
                Connective::Always(self.add_as(Connective::Not(operand), negated(), start)?)
            }
            Unary::Historically => {
                let phrase = format!("once {}", negated());
                let failing =
                    self.add_as(Connective::Not(operand), self.phrase(operand_start), start)?;
                let anything = self.add(Connective::Constant(true), start)?;
                Connective::Not(self.add_as(Connective::Since(anything, failing), phrase, start)?)
            }
            Unary::Answered => {
                let silence = self.add(
                    Connective::Atom(Atom::Labels([LabelName::delta()].into())),
                    start,
                )?;
                let speaking = self.add(Connective::Not(silence), start)?;
                let phrase = format!("{} before silence", self.phrase(operand_start));
                Connective::Next(self.add_as(
                    Connective::Unless(speaking, operand),
                    phrase,
                    start,
                )?)
            }
        };
        self.add(connective, start)
    }

    fn primary(&mut self) -> Parsed {
        let start = self.offset();
        if self.eat(&Kind::Symbol("(")) {
            let inner = self.bracketed(false)?;
            self.unbracketed.remove(&inner);
            self.expect(
                ")",
                "each `(` needs a `)`, and two formulas need an operator between them",
            )?;
            return Ok(inner);
        }
        if self.eat(&Kind::Keyword(Keyword::Count)) {
            return self.count(start);
        }
        if let Kind::Keyword(Keyword::Constant(value)) = *self.peek() {
            self.next += 1;
            return self.add(Connective::Constant(value), start);
        }
        let name = self.name("a label, a group or `(`", EXAMPLE)?;
        if self.peek() == &Kind::Symbol("/") {
            return self.exchange(&name, start);
        }
        let atom = atoms::atom(&name, self.scope).map_err(|error| error.at(start))?;
        self.add(Connective::Atom(atom), start)
    }

    fn bracketed(&mut self, stops_at_since: bool) -> Parsed {
        let outer = std::mem::replace(&mut self.stops_at_since, stops_at_since);
        let inner = self.nested(|parser| parser.expression(Binding::Iff));
        self.stops_at_since = outer;
        inner
    }

    fn name(&mut self, what: &str, help: &str) -> Parsed<Name> {
        let Kind::Name(name) = self.peek().clone() else {
            return Err(self.expected(what, help));
        };
        self.next += 1;
        Ok(name)
    }

    /// `a/x`, which is `x and (not input since a)`.
    fn exchange(&mut self, input: &Name, start: usize) -> Parsed {
        let remembered = format!("after {}", self.phrase(start));
        self.next += 1;
        let output_start = self.offset();
        let output = self.name(
            "an output after `/`",
            "`a/x` is the output x after the input a",
        )?;
        let input =
            atoms::side(input, Direction::Input, self.scope).map_err(|error| error.at(start))?;
        let output = atoms::side(&output, Direction::Output, self.scope)
            .map_err(|error| error.at(output_start))?;
        let any_input = self.add(Connective::Atom(Atom::Any(Direction::Input)), start)?;
        let no_input = self.add(Connective::Not(any_input), start)?;
        let asked = self.add(Connective::Atom(input), start)?;
        let was_last = self.add_as(Connective::Since(no_input, asked), remembered, start)?;
        let answer = self.add(Connective::Atom(output), start)?;
        self.add(Connective::And(vec![was_last, answer]), start)
    }

    fn count(&mut self, start: usize) -> Parsed {
        self.expect("(", COUNT_EXAMPLE)?;
        let counted = self.bracketed(true)?;
        let has_reset = self.eat(&Kind::Keyword(Keyword::Binary(Binary::Since)));
        let reset = if has_reset {
            Some(self.bracketed(false)?)
        } else {
            None
        };
        self.expect(")", COUNT_EXAMPLE)?;
        let Kind::Symbol(comparison @ (">=" | ">" | "<" | "<=" | "==")) = *self.peek() else {
            return Err(self.expected("`>=`, `>`, `<`, `<=` or `==`", COUNT_EXAMPLE));
        };
        self.next += 1;
        let bound = self.number(COUNT_EXAMPLE)?;
        let (least, end) = match comparison {
            ">=" => (bound, None),
            ">" => (bound + 1, None),
            "<" => (0, Some(bound)),
            "<=" => (0, Some(bound + 1)),
            _ => (bound, Some(bound + 1)),
        };
        self.add(
            Connective::Count(Count {
                counted,
                reset,
                least,
                end,
            }),
            start,
        )
    }

    fn number(&mut self, help: &str) -> Parsed<u32> {
        let start = self.offset();
        let digits = match self.peek() {
            Kind::Name(Name {
                text, mark: None, ..
            }) => self.scope.fill(text).map_err(|error| error.at(start))?,
            _ => String::new(),
        };
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number", help));
        }
        self.next += 1;
        let too_large = || {
            SyntaxError::new(
                format!("this number is over the limit of {LARGEST_NUMBER}"),
                "each step or count takes a state",
            )
            .at(start)
        };
        digits
            .parse()
            .ok()
            .filter(|&number| number <= LARGEST_NUMBER)
            .ok_or_else(too_large)
    }
}
