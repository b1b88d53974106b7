//! Labels with values: their declarations, and their spelling, as in `set(1,5)`.

use std::fmt;
use std::sync::Arc;

use crate::data::types::{Kind, Scalar, Texts, Value, choices, count_choices};
use crate::model::alphabet::{DELTA, Direction, LabelName};
use crate::model::names::{composed, is_in_word};

/// The most values that are ever tried one by one, for one label or one key.
pub(crate) const MOST_CHOICES: u128 = 1 << 18;

/// Who takes part in a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Visible(Direction),
    Internal,
}

impl Role {
    pub(crate) const INPUT: Self = Self::Visible(Direction::Input);
    pub(crate) const OUTPUT: Self = Self::Visible(Direction::Output);
}

/// The place of a signature among those of one model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SignatureId(pub(crate) usize);

/// A label with its values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Action {
    pub(crate) signature: SignatureId,
    pub(crate) values: Vec<Value>,
}

/// The declaration of a label, which stands for one plain label for each choice of values.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) name: String,
    pub(crate) role: Role,
    pub(crate) parameters: Vec<Scalar>,
    /// Whether its file gives integers no bounds, so that it fits any that another file gives.
    pub(crate) is_unbounded: bool,
    /// The file that declares it; none if it is only used, as a plain label.
    pub(crate) declared_in: Option<Arc<str>>,
}

/// Why some values cannot be tried one by one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TooWide(pub(crate) String);

impl TooWide {
    /// `what` takes values of `types`, which are too many.
    pub(crate) fn new<'a>(what: &str, types: impl Iterator<Item = &'a Scalar> + Clone) -> Self {
        Self::beyond(MOST_CHOICES, what, types)
    }

    /// The same, where the limit is `most`.
    pub(crate) fn beyond<'a>(
        most: u128,
        what: &str,
        types: impl Iterator<Item = &'a Scalar> + Clone,
    ) -> Self {
        let (count, advice) = match types.clone().any(|own| own.kind == Kind::Text) {
            true => ("endlessly many".into(), "take a list of names in its place"),
            false => (
                count_choices(types.clone().map(|own| own.values)).to_string(),
                "narrow it, as --set does where a constant bounds it",
            ),
        };
        let widest = types.max_by_key(|own| (own.kind == Kind::Text, own.values.count()));
        let widest = widest.map_or(String::new(), Scalar::to_string);
        Self(format!(
            "the type {widest} is too wide: {what} takes {count} values, and at most {most} can be tried one by one; {advice}"
        ))
    }
}

impl fmt::Display for TooWide {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl Signature {
    /// A label that `file` declares.
    pub(crate) fn new(name: &str, role: Role, parameters: Vec<Scalar>, file: &str) -> Self {
        Self {
            parameters,
            declared_in: Some(file.into()),
            ..Self::undeclared(name, role)
        }
    }

    /// A plain label.
    pub(crate) fn undeclared(name: &str, role: Role) -> Self {
        Self {
            name: composed(name).into(),
            role,
            parameters: Vec::new(),
            is_unbounded: false,
            declared_in: None,
        }
    }

    pub(crate) fn direction(&self) -> Option<Direction> {
        match self.role {
            Role::Visible(direction) => Some(direction),
            Role::Internal => None,
        }
    }

    pub(crate) fn is_delta(&self) -> bool {
        self.role == Role::OUTPUT && self.name == DELTA
    }

    /// The number of plain labels that it stands for.
    pub(crate) fn count(&self) -> u128 {
        count_choices(self.parameters.iter().map(|own| own.values))
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.count() > MOST_CHOICES
    }

    pub(crate) fn too_wide(&self) -> TooWide {
        let mut what = format!("the label `{}`", self.name);
        if self.is_unbounded {
            what += ", whose types no YAML file of the run declares,";
        }
        TooWide::new(&what, self.parameters.iter())
    }

    /// The first choice of values.
    pub(crate) fn lowest_values(&self) -> Vec<Value> {
        self.parameters.iter().map(|own| own.values.low).collect()
    }

    /// Each choice of values. The last changes fastest.
    pub(crate) fn all_values(&self) -> Result<impl Iterator<Item = Vec<Value>> + use<>, TooWide> {
        if self.is_wide() {
            return Err(self.too_wide());
        }
        let intervals = self.parameters.iter().map(|own| own.values);
        Ok(choices(intervals.collect()))
    }

    /// `set(1,5)`, without a direction.
    pub(crate) fn spell(&self, values: &[Value], texts: &Texts) -> String {
        if values.is_empty() {
            return self.name.clone();
        }
        let spell = |(own, &value): (&Scalar, _)| spell_value(&own.kind, value, texts);
        let spelled: Vec<_> = self.parameters.iter().zip(values).map(spell).collect();
        format!("{}({})", self.name, spelled.join(","))
    }

    /// The plain label for `values`; none if it is internal.
    pub(crate) fn label(&self, values: &[Value], texts: &Texts) -> Option<LabelName> {
        Some(LabelName {
            direction: self.direction()?,
            text: self.spell(values, texts),
        })
    }

    /// The values of the plain label `name`, if it is one of these. Spaces around values do not count.
    pub(crate) fn parse(&self, name: &str, texts: &Texts) -> Option<Vec<Value>> {
        let rest = name.strip_prefix(&self.name)?;
        if self.parameters.is_empty() {
            return rest.is_empty().then(Vec::new);
        }
        let mut rest = rest.strip_prefix('(')?;
        let mut values = Vec::new();
        for (position, parameter) in self.parameters.iter().enumerate() {
            let (value, after) = parse_value(parameter, rest.trim_start(), texts)?;
            let is_last = position + 1 == self.parameters.len();
            let separator = if is_last { ')' } else { ',' };
            rest = after.trim_start().strip_prefix(separator)?;
            values.push(value);
        }
        rest.is_empty().then_some(values)
    }

    /// Whether two files may declare one label as these two.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        let has_no_bounds = self.is_unbounded || other.is_unbounded;
        let agree = |(own, theirs): (&Scalar, &Scalar)| {
            own == theirs || has_no_bounds && own.kind == theirs.kind
        };
        self.parameters.len() == other.parameters.len()
            && self.parameters.iter().zip(&other.parameters).all(agree)
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types: Vec<_> = self.parameters.iter().map(Scalar::to_string).collect();
        match &types[..] {
            [] => write!(formatter, "`{}` without values", self.name),
            _ => write!(formatter, "`{}` with {}", self.name, types.join(", ")),
        }
    }
}

/// The name of the plain label `label` without its values.
pub(crate) fn name_without_values(label: &str) -> &str {
    label.split_once('(').map_or(label, |(name, _)| name)
}

/// A value as it stands in a label. A text is bare if it is one word, and else a JSON string.
pub(crate) fn spell_value(kind: &Kind, value: Value, texts: &Texts) -> String {
    match kind {
        Kind::Bool => (value != 0).to_string(),
        Kind::Integer => value.to_string(),
        Kind::Enumeration(names) => names[value as usize].clone(),
        Kind::Text => {
            let text = texts.text(value);
            match !text.is_empty() && text.chars().all(is_in_word) {
                true => text,
                false => serde_json::Value::from(text).to_string(),
            }
        }
    }
}

/// The value of the type `scalar` at the start of `text`, and the rest.
fn parse_value<'a>(scalar: &Scalar, text: &'a str, texts: &Texts) -> Option<(Value, &'a str)> {
    if scalar.kind == Kind::Text && text.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
        let string = strings.next()?.ok()?;
        let value = texts.number(&composed(&string));
        return Some((value, &text[strings.byte_offset()..]));
    }
    let (word, rest) = text.split_at(text.find([',', ')'])?);
    let word = word.trim_end();
    let value = match &scalar.kind {
        Kind::Bool => word.parse::<bool>().ok()?.into(),
        Kind::Integer => word.parse().ok()?,
        Kind::Enumeration(names) => names.iter().position(|name| name == word)? as Value,
        Kind::Text => texts.number(word),
    };
    scalar.values.contains(value).then_some((value, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_reads_back_as_it_is_spelled() {
        let texts = Texts::default();
        let set = Signature::new(
            "set",
            Role::INPUT,
            vec![Scalar::text(), Scalar::range(-2, 5)],
            "",
        );
        for (text, spelled) in [("key", "set(key,-2)"), ("a, \"b)", r#"set("a, \"b)",-2)"#)] {
            let values = vec![texts.number(text), -2];
            assert_eq!(set.spell(&values, &texts), spelled);
            assert_eq!(set.parse(spelled, &texts), Some(values));
        }
        assert_eq!(set.parse("set( \"key\", 5 )", &texts), Some(vec![1, 5]));
        for other in [
            "set(key,6)",
            "set(key)",
            "set",
            "settle(key,1)",
            "set(key,1)x",
        ] {
            assert_eq!(set.parse(other, &texts), None, "{other}");
        }
    }
}
