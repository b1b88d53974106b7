//! The `for` of a rule in a file with data: over a type, or over a list.

use crate::data::signature::{TooWide, spell_value};
use crate::data::types::{Interval, Kind, Scalar, Texts, choices, count_choices};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::Scope;
use crate::error::Result;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::parameters::{MOST_INSTANCES, Parameters, parameter_names, values};
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Node, Tree};

/// The values of one parameter.
enum Domain {
    Type(Scalar),
    List(Vec<String>),
}

/// Every choice of values. If they are too many, `scope` hears of that, and only the first is given.
pub(in crate::format::yaml) fn typed_choices(
    rule: &Sections<'_>,
    definitions: &Definitions,
    scope: RuleScope<'_>,
) -> Result<Vec<Parameters>> {
    let names = parameter_names(rule)?;
    let read = |&[_, node]: &[Node; 2]| Domain::read(rule.tree, node, definitions);
    let domains = rule
        .pairs("for", "k: key")?
        .iter()
        .map(read)
        .collect::<Result<Vec<_>>>()?;
    let types: Vec<_> = domains.iter().map(Domain::scalar).collect();
    let intervals: Vec<Interval> = types.iter().map(|own| own.values).collect();
    let mut count = MOST_INSTANCES;
    if count_choices(intervals.iter().copied()) > count as u128 {
        scope.declared.too_wide.replace(Some(TooWide::beyond(
            count as u128,
            "its `for`",
            types.iter(),
        )));
        count = 1;
    }
    let instance = |choice: Vec<_>| {
        let mut parameters = scope.parameters.clone();
        for ((name, domain), value) in names.iter().zip(&domains).zip(choice) {
            let (spelled, constant) = domain.get(value, &definitions.texts);
            parameters.values.push((name.clone(), spelled));
            parameters.constants.push((name.clone(), constant));
        }
        parameters
    };
    Ok(choices(intervals).take(count).map(instance).collect())
}

impl Domain {
    fn read(tree: &Tree<'_>, node: Node, definitions: &Definitions) -> Result<Self> {
        if tree.non_null(node).is_some() {
            return tree
                .read(node, "a type", |text| {
                    Scope::new(definitions, &[]).scalar_type(text)
                })
                .map(Self::Type);
        }
        match values(tree, node)? {
            none if none.is_empty() => Err(tree.error(
                node,
                "this parameter has no values, so the rule would say nothing",
                "write a type, or a list like `[A, B]`",
            )),
            listed => Ok(Self::List(listed)),
        }
    }

    /// A type with a value for each of its own.
    fn scalar(&self) -> Scalar {
        match self {
            Self::Type(scalar) => scalar.clone(),
            Self::List(items) => Scalar::enumeration(items.as_slice().into()),
        }
    }

    /// How the `value` of [`Self::scalar`] is spelled, and what it is in an expression.
    fn get(&self, value: i128, texts: &Texts) -> (String, Constant) {
        let item = match self {
            Self::Type(scalar) => {
                return (
                    spell_value(&scalar.kind, value, texts),
                    Constant {
                        kind: scalar.kind.clone(),
                        value,
                    },
                );
            }
            Self::List(items) => &items[value as usize],
        };
        let (kind, value) = match (item.parse::<i64>(), item.parse::<bool>()) {
            (Ok(number), _) => (Kind::Integer, number.into()),
            (_, Ok(truth)) => (Kind::Bool, truth.into()),
            // Where a listed name is wanted, a text stands for it.
            _ => (Kind::Text, texts.number(item)),
        };
        (item.clone(), Constant { kind, value })
    }
}
