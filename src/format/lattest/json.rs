//! JSON values that know their place in a file.

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::data::types::Value;
use crate::error::{Error, Result};
use crate::format::parse::source::{Source, shown};
use crate::model::model_error::Origin;

/// In characters, for the text that an error at run time shows.
const LONGEST_EXCERPT: usize = 100;

/// A valid JSON value. It is taken apart only when that is asked for.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    source: &'a Source,
    /// A slice of the source.
    text: &'a str,
}

/// The members of an object, in the order of the file.
pub(super) struct Object<'a> {
    pub(super) json: Json<'a>,
    pub(super) members: IndexMap<String, Json<'a>>,
}

impl<'a> Json<'a> {
    /// The value that is all of `source`.
    pub(super) fn parse(source: &'a Source) -> Result<Self> {
        let raw: &RawValue = serde_json::from_str(&source.text).map_err(|error| {
            let line = source.line(error.line());
            let column = error.column().saturating_sub(1).min(line.len());
            let text = error.to_string();
            let reason = text.split(" at line ").next().unwrap_or_default();
            let message = format!("this is not valid JSON: {reason}");
            let help = "check the commas, quotes and brackets; JSON has no comments";
            source.error(source.offset_of(line) + column, message, help)
        })?;
        let text = raw.get();
        Ok(Self { source, text })
    }

    /// An error at its start.
    pub(super) fn error(self, message: impl Into<String>, help: &str) -> Error {
        self.source.error_on(self.text, message, help)
    }

    /// A warning about its first line.
    pub(super) fn warning(self, message: &str) -> String {
        let offset = self.source.offset_of(self.text);
        self.source.warning(offset, message)
    }

    /// Where it stands, for an error that comes later.
    pub(super) fn origin(self) -> Arc<Origin> {
        let before = &self.source.text[..self.source.offset_of(self.text)];
        let line_start = memchr::memrchr(b'\n', before.as_bytes()).map_or(0, |end| end + 1);
        let words: Vec<_> = self.text.split_whitespace().take(LONGEST_EXCERPT).collect();
        Arc::new(Origin {
            file: self.source.name.as_str().into(),
            line: 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count(),
            column: 1 + before[line_start..].chars().count(),
            text: words.join(" ").chars().take(LONGEST_EXCERPT).collect(),
        })
    }

    /// Whether it is an object.
    pub(super) fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    /// Whether it is a number of any kind.
    pub(super) fn is_number(self) -> bool {
        let starts_number = |first: char| first == '-' || first.is_ascii_digit();
        self.text.starts_with(starts_number)
    }

    /// Its value, if it is `true` or `false`.
    pub(super) fn as_bool(self) -> Option<bool> {
        self.text.parse().ok()
    }

    /// Its text, if it is a string.
    pub(super) fn as_string(self) -> Option<String> {
        serde_json::from_str(self.text).ok()
    }

    /// The text of a string. An error calls it `what`.
    pub(super) fn string(self, what: &str) -> Result<String> {
        let help = "write one name in double quotes";
        let refuse = || self.error(format!("{what} must be a string"), help);
        self.as_string().ok_or_else(refuse)
    }

    /// The value of a whole number.
    pub(super) fn integer(self) -> Result<Value> {
        let digits = self.text.strip_suffix(".0").unwrap_or(self.text);
        digits.parse::<i64>().map(Value::from).map_err(|_| {
            let message = format!("{} is no integer of 64 bits", shown(self.text));
            self.error(message, "write a whole number, in digits only")
        })
    }

    /// The name of a location or a gate, for which `1` and `"1"` are the same.
    pub(super) fn identifier(self, what: &str) -> Result<String> {
        match self.is_number() {
            true => Ok(self.integer()?.to_string()),
            false => self.string(what),
        }
    }

    /// The items of a list. An error calls it `what`.
    pub(super) fn list(self, what: &str) -> Result<Vec<Self>> {
        let help = r#"write it like ["a", "b"]"#;
        let refuse = |_| self.error(format!("{what} must be a list"), help);
        let items: Vec<&RawValue> = serde_json::from_str(self.text).map_err(refuse)?;
        Ok(items.into_iter().map(|item| self.part(item)).collect())
    }

    /// The members of an object, in which no key is repeated. An error calls it `what`.
    pub(super) fn object(self, what: &str) -> Result<Object<'a>> {
        let help = r#"write it like {"key": …}"#;
        let refuse = |_| self.error(format!("{what} must be an object"), help);
        let Pairs(pairs) = serde_json::from_str(self.text).map_err(refuse)?;
        let mut members = IndexMap::new();
        for (key, raw) in pairs {
            let value = self.part(raw);
            if members.contains_key(&key) {
                let message = format!("the key {} is repeated", shown(&key));
                return Err(value.error(message, "keep one of the two"));
            }
            members.insert(key, value);
        }
        let json = self;
        Ok(Object { json, members })
    }

    /// A value within it.
    fn part(self, raw: &'a RawValue) -> Self {
        let text = raw.get();
        Self { text, ..self }
    }
}

impl<'a> Object<'a> {
    /// The value under `key`, unless it is missing or `null`.
    pub(super) fn optional(&self, key: &str) -> Option<Json<'a>> {
        let value = self.members.get(key).copied();
        value.filter(|value| value.text != "null")
    }

    /// The value under `key`.
    pub(super) fn required(&self, key: &str) -> Result<Json<'a>> {
        let help = "add it; Lattest needs it too, even where it is empty";
        let refuse = || self.json.error(format!("the key `{key}` is missing"), help);
        self.optional(key).ok_or_else(refuse)
    }

    /// The members of the object under `key`.
    pub(super) fn section(&self, key: &str) -> Result<IndexMap<String, Json<'a>>> {
        Ok(self.required(key)?.object(&format!("`{key}`"))?.members)
    }

    /// The same, where a missing object is an empty one.
    pub(super) fn optional_section(&self, key: &str) -> Result<IndexMap<String, Json<'a>>> {
        match self.optional(key) {
            Some(_) => self.section(key),
            None => Ok(IndexMap::new()),
        }
    }

    /// Refuses a key that looks like a slip for one of the missing `optional` ones. Other unknown keys are notes.
    pub(super) fn ensure_no_slip(&self, optional: &[&str]) -> Result<()> {
        let missing = optional
            .iter()
            .filter(|&&key| !self.members.contains_key(key));
        for meant in missing {
            let is_near = |key: &&String| strsim::osa_distance(key, meant) <= 2;
            if let Some(key) = self.members.keys().find(is_near) {
                let message = format!("unknown key {}; did you mean `{meant}`?", shown(key));
                let help = "correct it, or remove it: Lattest would pass it over";
                return Err(self.members[key].error(message, help));
            }
        }
        Ok(())
    }
}

/// The members of an object with repeated keys kept, which a map would lose.
struct Pairs<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Pairs<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Pairs<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(pair) = map.next_entry()? {
            self.0.push(pair);
        }
        Ok(self)
    }
}
