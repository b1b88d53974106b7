//! Types and the declarations of variables, from their texts: `word[..N] = [1, 2]`.

use std::ops::Range;

use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression;
use crate::data::types::{Kind, Scalar, Type, Value};
use crate::data::typing::scope::{Scope, did_you_mean};
use crate::data::variables::MOST_SLOTS;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::names::composed;

const TYPES: &str = "a type is `bool`, `text`, a range like `0..7`, a name under `types`, an array `T[4]` or a queue `T[..4]`";
const MOST_DIMENSIONS: usize = 16;

/// The type of a variable, and the values of its slots at the start.
pub(crate) struct Declaration {
    pub(crate) of_type: Type,
    pub(crate) start: Vec<Value>,
}

impl Scope<'_> {
    pub(crate) fn declaration(&self, text: &str) -> Parsed<Declaration> {
        let is_assignment = |&offset: &usize| {
            !text[..offset].ends_with(['=', '<', '>', '!']) && !text[offset + 1..].starts_with('=')
        };
        let equals = text
            .match_indices('=')
            .map(|(offset, _)| offset)
            .find(is_assignment);
        let of_type = self.of_type(&text[..equals.unwrap_or(text.len())])?;
        let start = match equals {
            Some(offset) => {
                self.starting_values(&expression::parse(text, offset + 1)?, &of_type)?
            }
            None => of_type.slots().iter().map(|slot| slot.values.low).collect(),
        };
        Ok(Declaration { of_type, start })
    }

    /// The type of a label's value, or of a name of `for`.
    pub(crate) fn scalar_type(&self, text: &str) -> Parsed<Scalar> {
        match self.of_type(text)? {
            Type::Scalar(scalar) => Ok(scalar),
            _ => Err(SyntaxError::new(
                "arrays and queues are for variables only",
                "list the type once for each element",
            )),
        }
    }

    pub(crate) fn of_type(&self, text: &str) -> Parsed<Type> {
        let mut end = text.trim_end().len();
        let mut sizes = Vec::new();
        while let Some(opening) = text[..end]
            .strip_suffix(']')
            .and_then(|rest| rest.rfind('['))
        {
            sizes.push(opening + 1..end - 1);
            end = text[..opening].trim_end().len();
        }
        if end == 0 && !sizes.is_empty() {
            return Err(SyntaxError::new(
                "a list of names is a type only under `types`",
                "give it a name there",
            ));
        }
        let element = self.element_type(&text[..end])?;
        sizes.into_iter().rev().try_fold(element, |element, size| {
            self.collection_type(element, text, size)
        })
    }

    /// An array or a queue of `element`, whose `size` stands in `text`.
    fn collection_type(&self, element: Type, text: &str, size: Range<usize>) -> Parsed<Type> {
        let fault = |message: String, help| Err(SyntaxError::new(message, help).at(size.start));
        let capacity = text[size.clone()].trim_start().strip_prefix("..");
        let start = capacity.map_or(size.start, |capacity| size.end - capacity.len());
        let count = self.integer(text, start..size.end)?;
        let least = Value::from(capacity.is_none());
        if count < least {
            return fault(
                format!("the size {count} is less than {least}"),
                "check the constants, and what --set gives them",
            );
        }
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let whole = match element {
            Type::Scalar(scalar) if capacity.is_some() => Type::Queue(scalar, count),
            _ if capacity.is_some() => {
                return fault(
                    "a queue holds single values only".into(),
                    "take an array of queues, as in `word[..4][2]`",
                );
            }
            _ => Type::Array(Box::new(element), count),
        };
        if whole.size() > MOST_SLOTS || whole.dimensions() > MOST_DIMENSIONS {
            return fault(
                format!(
                    "this has more than the limit of {MOST_SLOTS} values, or of {MOST_DIMENSIONS} dimensions"
                ),
                "make it smaller",
            );
        }
        Ok(whole)
    }

    /// A type without a size behind it.
    fn element_type(&self, text: &str) -> Parsed<Type> {
        let Some(dots) = text.find("..") else {
            return match &*composed(text.trim()) {
                "bool" => Ok(Type::Scalar(Scalar::boolean())),
                "text" => Ok(Type::Scalar(Scalar::text())),
                name => self.definitions.types.get(name).cloned().ok_or_else(|| {
                    let known = self
                        .definitions
                        .types
                        .keys()
                        .map(String::as_str)
                        .chain(["bool", "text"]);
                    SyntaxError::new(
                        format!("unknown type `{name}`{}", did_you_mean(name, known)),
                        TYPES,
                    )
                }),
            };
        };
        let count = |bracket| text[..dots].matches(bracket).count();
        let is_bracketed = count('(') > count(')') && text.starts_with('(') && text.ends_with(')');
        let margin = usize::from(is_bracketed);
        let low = self.integer(text, margin..dots)?;
        let high = self.integer(text, dots + 2..text.len() - margin)?;
        if high < low {
            return Err(SyntaxError::new(
                format!("the range {low}..{high} is empty"),
                "both bounds belong to it, and the lower comes first",
            ));
        }
        let fits = |least: Value, most: Value| least <= low && high <= most;
        if !fits(0, u64::MAX.into()) && !fits(i64::MIN.into(), i64::MAX.into()) {
            let help = "the widest ranges are those of 64 bits, with a sign or without";
            return Err(SyntaxError::new(
                format!("the range {low}..{high} does not fit 64 bits"),
                help,
            ));
        }
        Ok(Type::Scalar(Scalar::range(low, high)))
    }

    /// The constant number that stands in `text` at `range`.
    fn integer(&self, text: &str, range: Range<usize>) -> Parsed<Value> {
        let syntax = expression::parse(&text[..range.end], range.start)?;
        Ok(self.evaluate(&syntax, Some(&Kind::Integer))?.value)
    }
}
