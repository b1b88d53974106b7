//! The labels with values that a name in a formula or a group stands for: `set(k, _)`.

use crate::data::signature::{
    MOST_CHOICES, Role, Signature, TooWide, name_without_values, spell_value,
};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::key;
use crate::data::types::{Interval, Kind, Scalar, Texts, Value, choices, count_choices};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::Scope;
use crate::format::parse::label_groups::{Group, Member};
use crate::model::alphabet::LabelName;

/// Some of the labels of one signature.
pub(in crate::format::yaml) struct LabelValues<'a> {
    pub(in crate::format::yaml) signature: &'a Signature,
    /// What each value must be; none takes any.
    pub(super) values: Vec<Option<Value>>,
}

impl<'a> LabelValues<'a> {
    /// What `label` stands for, if its name is declared with values. `parameters` are those of `for`.
    pub(in crate::format::yaml) fn of(
        label: &LabelName,
        definitions: &'a Definitions,
        parameters: &[(String, Constant)],
    ) -> Parsed<Option<Self>> {
        let signature = definitions.signature(
            name_without_values(&label.text),
            Role::Visible(label.direction),
        );
        let Some(signature) = signature.filter(|own| !own.parameters.is_empty()) else {
            return Ok(None);
        };
        let arguments = key::parse(&label.text, |_| true)?.arguments;
        let values = Scope::new(definitions, parameters)
            .constant_arguments(signature, arguments.as_deref())?;
        Ok(Some(Self { signature, values }))
    }

    /// It as text that means the same in every file.
    fn with_literals(&self, texts: &Texts) -> String {
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let literal = |(value, own): (&Option<Value>, &Scalar)| match (*value, &own.kind) {
            (None, _) => "_".into(),
            (Some(value), Kind::Text) => quoted(&texts.text(value)),
            (Some(value), Kind::Enumeration(names)) => quoted(&names[value as usize]),
            (Some(value), kind) => spell_value(kind, value, texts),
        };
        let literals: Vec<_> = self
            .values
            .iter()
            .zip(&self.signature.parameters)
            .map(literal)
            .collect();
        format!("{}({})", self.signature.name, literals.join(", "))
    }

    /// Its plain labels. A value outside its type gives none.
    pub(in crate::format::yaml) fn labels(&self, texts: &Texts) -> Result<Vec<LabelName>, TooWide> {
        let typed = self.values.iter().zip(&self.signature.parameters);
        let intervals: Vec<_> = (typed.clone())
            .map(|(value, own)| {
                value.map_or(own.values, |value| {
                    Interval::only(value).intersection(own.values)
                })
            })
            .collect();
        if count_choices(intervals.iter().copied()) > MOST_CHOICES {
            let free = typed
                .filter(|(value, _)| value.is_none())
                .map(|(_, own)| own);
            return Err(TooWide::new(
                &format!("the label `{}`", self.signature.name),
                free,
            ));
        }
        Ok(choices(intervals)
            .filter_map(|values| self.signature.label(&values, texts))
            .collect())
    }
}

/// The `groups` of a file with their arguments worked out, since its constants are not its importers'.
/// One that uses a name of `for` has a meaning only in its own file, and is left out.
pub(in crate::format::yaml) fn for_importers(
    groups: &[(String, Group)],
    definitions: &Definitions,
) -> Vec<(String, Group)> {
    let with_literals = |member: &Member| match member {
        Member::Label(label) => {
            let values = LabelValues::of(label, definitions, &[]).ok()?;
            let text = values.map_or(label.text.clone(), |values| {
                values.with_literals(&definitions.texts)
            });
            Some(Member::Label(LabelName { text, ..*label }))
        }
        Member::Pattern(_) => Some(member.clone()),
    };
    let export = |(name, group): &(String, Group)| {
        let members = group.0.iter().map(with_literals).collect::<Option<_>>()?;
        Some((name.clone(), Group(members)))
    };
    groups.iter().filter_map(export).collect()
}
