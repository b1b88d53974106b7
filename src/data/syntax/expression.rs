//! Expressions as they are written, with Python's precedence.

use crate::data::expression::{Arithmetic, Comparison};
use crate::data::syntax::cursor::{Cursor, DEEPEST_NESTING, Parsed, too_deep};
use crate::data::types::Value;
use crate::model::names::composed;

/// They cannot be the names of constants, variables or values.
pub(crate) const KEYWORDS: [&str; 11] = [
    "and", "or", "not", "in", "if", "else", "true", "false", "when", "with", "_",
];
const EXAMPLE: &str = "expressions read as in Python: `len(queue) < N and not busy`";

/// Longer symbols come before their prefixes.
const RELATIONS: [(&str, Relation); 7] = [
    ("==", Relation::Compare(Comparison::Equal)),
    ("!=", Relation::Compare(Comparison::Unequal)),
    ("<=", Relation::Compare(Comparison::AtMost)),
    (">=", Relation::Compare(Comparison::AtLeast)),
    ("<", Relation::Compare(Comparison::Less)),
    (">", Relation::Compare(Comparison::Greater)),
    ("in", Relation::In),
];

/// Each with how tightly it binds.
const OPERATORS: [(&str, Arithmetic, u8); 11] = [
    ("|", Arithmetic::BitOr, 1),
    ("^", Arithmetic::BitXor, 2),
    ("&", Arithmetic::BitAnd, 3),
    ("<<", Arithmetic::ShiftLeft, 4),
    (">>", Arithmetic::ShiftRight, 4),
    ("+", Arithmetic::Add, 5),
    ("-", Arithmetic::Subtract, 5),
    ("*", Arithmetic::Multiply, 6),
    ("//", Arithmetic::Divide, 6),
    ("/", Arithmetic::Divide, 6),
    ("%", Arithmetic::Remainder, 6),
];

/// What other languages write, with what it is here.
const FOREIGN: [(&str, &str); 3] = [("&&", "`and`"), ("||", "`or`"), ("**", "a product or `<<`")];

#[derive(Clone, Debug)]
pub(crate) struct Syntax {
    /// Where it starts in its text.
    pub(crate) offset: usize,
    pub(crate) shape: Box<Shape>,
    height: usize,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Number(Value),
    Bool(bool),
    Text(String),
    Name(String),
    List(Vec<Syntax>),
    /// `a.b`
    Member(Syntax, String),
    /// `a[i]`
    Index(Syntax, Syntax),
    Length(Syntax),
    Not(Syntax),
    Arithmetic(Arithmetic, Syntax, Syntax),
    /// `a < b <= c`
    Chain(Syntax, Vec<(Relation, Syntax)>),
    And(Vec<Syntax>),
    Or(Vec<Syntax>),
    /// The condition, the value if it holds, and the value if not.
    Conditional([Syntax; 3]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Compare(Comparison),
    In,
    NotIn,
}

impl Syntax {
    fn new(offset: usize, shape: Shape) -> Parsed<Self> {
        let below = shape.operands().into_iter().map(|operand| operand.height);
        let height = 1 + below.max().unwrap_or(0);
        if height > DEEPEST_NESTING {
            return Err(too_deep(offset));
        }
        let shape = Box::new(shape);
        Ok(Self {
            offset,
            shape,
            height,
        })
    }

    pub(crate) fn as_name(&self) -> Option<&str> {
        match &*self.shape {
            Shape::Name(name) => Some(name),
            _ => None,
        }
    }

    /// `a.b.c`, if it is no more than that.
    pub(crate) fn as_dotted_name(&self) -> Option<String> {
        match &*self.shape {
            Shape::Name(name) => Some(name.clone()),
            Shape::Member(owner, name) => Some(format!("{}.{name}", owner.as_dotted_name()?)),
            _ => None,
        }
    }
}

impl Shape {
    fn operands(&self) -> Vec<&Syntax> {
        match self {
            Self::Number(_) | Self::Bool(_) | Self::Text(_) | Self::Name(_) => Vec::new(),
            Self::List(items) | Self::And(items) | Self::Or(items) => items.iter().collect(),
            Self::Member(only, _) | Self::Length(only) | Self::Not(only) => vec![only],
            Self::Index(left, right) | Self::Arithmetic(_, left, right) => vec![left, right],
            Self::Chain(first, rest) => rest.iter().map(|(_, next)| next).chain([first]).collect(),
            Self::Conditional(operands) => operands.iter().collect(),
        }
    }
}

/// Parses all of `text` from the offset `start`.
pub(crate) fn parse(text: &str, start: usize) -> Parsed<Syntax> {
    let mut cursor = Cursor::at(text, start);
    let syntax = expression(&mut cursor)?;
    expect_end(&cursor)?;
    Ok(syntax)
}

/// Refuses what is left behind an expression.
pub(super) fn expect_end(cursor: &Cursor<'_>) -> Parsed<()> {
    let help = match cursor.is_at("=") {
        true => "`==` compares; `=` assigns, and stands only behind `with`",
        false => EXAMPLE,
    };
    cursor.expect_end("an operator", help)
}

/// Takes as much as is one expression.
pub(super) fn expression(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    cursor.nested(|cursor| {
        let value = disjunction(cursor)?;
        if !cursor.eat("if") {
            return Ok(value);
        }
        let condition = disjunction(cursor)?;
        cursor.expect("else", "write it like `a if condition else b`")?;
        let otherwise = expression(cursor)?;
        Syntax::new(
            value.offset,
            Shape::Conditional([condition, value, otherwise]),
        )
    })
}

fn disjunction(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    let mut alternatives = Vec::new();
    let mut conjuncts = vec![negation(cursor)?];
    loop {
        if !cursor.eat("and") {
            alternatives.push(joined(std::mem::take(&mut conjuncts), Shape::And)?);
            if !cursor.eat("or") {
                return joined(alternatives, Shape::Or);
            }
        }
        conjuncts.push(negation(cursor)?);
    }
}

/// `operands`, of which there is at least one, as one expression.
fn joined(mut operands: Vec<Syntax>, join: fn(Vec<Syntax>) -> Shape) -> Parsed<Syntax> {
    match operands.len() {
        1 => Ok(operands.remove(0)),
        _ => Syntax::new(operands[0].offset, join(operands)),
    }
}

fn negation(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    let offset = cursor.offset;
    if cursor.eat("not") {
        return Syntax::new(offset, Shape::Not(cursor.nested(negation)?));
    }
    let first = arithmetic(cursor, 0)?;
    let mut rest = Vec::new();
    while let Some(relation) = relation(cursor)? {
        rest.push((relation, arithmetic(cursor, 0)?));
    }
    match rest.is_empty() {
        true => Ok(first),
        false => Syntax::new(offset, Shape::Chain(first, rest)),
    }
}

fn relation(cursor: &mut Cursor<'_>) -> Parsed<Option<Relation>> {
    if cursor.eat("not") {
        cursor.expect("in", "write it like `x not in queue`")?;
        return Ok(Some(Relation::NotIn));
    }
    let found = RELATIONS.into_iter().find(|(symbol, _)| cursor.eat(symbol));
    Ok(found.map(|(_, relation)| relation))
}

/// Takes the operators that bind more tightly than `loosest`.
fn arithmetic(cursor: &mut Cursor<'_>, loosest: u8) -> Parsed<Syntax> {
    let mut left = signed(cursor)?;
    loop {
        if let Some((symbol, own)) = FOREIGN.into_iter().find(|(symbol, _)| cursor.is_at(symbol)) {
            return Err(cursor.error(
                format!("`{symbol}` is no operator"),
                &format!("write {own}"),
            ));
        }
        let next = OPERATORS
            .into_iter()
            .find(|(symbol, ..)| cursor.is_at(symbol));
        let Some((symbol, operator, binding)) = next.filter(|&(.., binding)| binding > loosest)
        else {
            return Ok(left);
        };
        cursor.skip(symbol.len());
        let right = cursor.nested(|cursor| arithmetic(cursor, binding))?;
        left = Syntax::new(left.offset, Shape::Arithmetic(operator, left, right))?;
    }
}

/// `-x` is `0 - x`, and `~x` is `-1 - x`.
fn signed(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    let offset = cursor.offset;
    let signs = [
        ("-", 0, Arithmetic::Subtract),
        ("+", 0, Arithmetic::Add),
        ("~", -1, Arithmetic::Subtract),
    ];
    let Some((_, left, operator)) = signs.into_iter().find(|(sign, ..)| cursor.eat(sign)) else {
        return path(cursor);
    };
    let left = Syntax::new(offset, Shape::Number(left))?;
    Syntax::new(
        offset,
        Shape::Arithmetic(operator, left, cursor.nested(signed)?),
    )
}

/// Takes an operand with the indices and members behind it.
pub(super) fn path(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    let offset = cursor.offset;
    let mut owner = operand(cursor)?;
    loop {
        let shape = if cursor.eat("[") {
            let index = expression(cursor)?;
            cursor.expect("]", "write it like `a[i]`")?;
            Shape::Index(owner, index)
        } else if cursor.eat(".") {
            let name = cursor.peek_word();
            if name.is_empty() || matches!(*owner.shape, Shape::Number(_)) {
                let help = "numbers are whole, and `process.name` is a variable or a state";
                return Err(cursor.expected("a name behind the dot", help));
            }
            cursor.skip(name.len());
            Shape::Member(owner, composed(name).into())
        } else {
            return Ok(owner);
        };
        owner = Syntax::new(offset, shape)?;
    }
}

fn operand(cursor: &mut Cursor<'_>) -> Parsed<Syntax> {
    let offset = cursor.offset;
    if cursor.eat("(") {
        let inner = expression(cursor)?;
        cursor.expect(")", "each `(` needs a `)`")?;
        return Ok(inner);
    }
    let shape = match cursor.eat("[") {
        true => Shape::List(cursor.list("]", expression)?),
        false => word_or_text(cursor)?,
    };
    if !cursor.eat("(") {
        return Syntax::new(offset, shape);
    }
    if !matches!(&shape, Shape::Name(name) if name == "len") {
        let help = "the only function is `len`; for `min(a, b)` write `a if a < b else b`";
        return Err(cursor.error("this is no function", help).at(offset));
    }
    let operand = expression(cursor)?;
    cursor.expect(")", "write it like `len(queue)`")?;
    Syntax::new(offset, Shape::Length(operand))
}

fn word_or_text(cursor: &mut Cursor<'_>) -> Parsed<Shape> {
    if cursor.is_at("\"") || cursor.is_at("'") {
        return Ok(Shape::Text(composed(&text(cursor)?).into()));
    }
    let word = cursor.peek_word();
    let shape = match word {
        "true" | "True" => Shape::Bool(true),
        "false" | "False" => Shape::Bool(false),
        _ if word.starts_with(|first: char| first.is_ascii_digit()) => {
            let help = "write it like `255` or `0xff`, within 127 bits";
            Shape::Number(number(word).ok_or_else(|| cursor.expected("a number", help))?)
        }
        _ if word.is_empty() || word != "_" && KEYWORDS.contains(&word) => {
            return Err(cursor.expected("a value", EXAMPLE));
        }
        _ => Shape::Name(composed(word).into()),
    };
    cursor.skip(word.len());
    Ok(shape)
}

fn number(word: &str) -> Option<Value> {
    let digits = word.replace('_', "").to_ascii_lowercase();
    let prefixed = |(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix));
    let prefixes = [("0x", 16), ("0o", 8), ("0b", 2)];
    let (digits, radix) = prefixes
        .into_iter()
        .find_map(prefixed)
        .unwrap_or((&digits, 10));
    Value::from_str_radix(digits, radix)
        .ok()
        .filter(|&value| value < Value::MAX)
}

/// Takes a JSON string, or a text without escapes in single quotes.
fn text(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let rest = cursor.rest();
    let found = match rest.strip_prefix('\'') {
        Some(rest) => rest
            .split_once('\'')
            .map(|(text, _)| (text.to_owned(), text.len() + 2)),
        None => {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            strings
                .next()
                .and_then(Result::ok)
                .map(|text| (text, strings.byte_offset()))
        }
    };
    let help = "write a text as in JSON, like \"two words\"";
    let (text, length) = found
        .ok_or_else(|| cursor.error("this text is never closed, or has a wrong escape", help))?;
    cursor.skip(length);
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_say_where_and_what_to_write() {
        for (text, offset, advice) in [
            ("a && b", 2, "`and`"),
            ("a = 1", 2, "`==`"),
            ("max(a)", 0, "`len`"),
            ("1.5", 2, "whole"),
        ] {
            let error = parse(text, 0).unwrap_err();
            assert_eq!(error.offset, offset, "{text}");
            assert!(error.help.contains(advice), "{text}: {}", error.help);
        }
    }

    #[test]
    fn only_a_flat_chain_may_be_of_any_length() {
        assert!(parse(&["a"; 5000].join(" or "), 0).is_ok());
        for text in [
            ["a"; 5000].join(" + "),
            "(".repeat(5000),
            "not ".repeat(5000),
            "-".repeat(5000),
        ] {
            assert!(
                parse(&text, 0)
                    .unwrap_err()
                    .message
                    .contains("limit of 400")
            );
        }
    }
}
