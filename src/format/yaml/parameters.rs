//! The `for` of a rule: one instance for each choice of values.

use ahash::AHashSet;

use crate::error::Result;
use crate::format::parse::label_groups::{Parameters, is_parameter_name};
use crate::format::parse::source::shown;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Node, Tree};

const MOST_INSTANCES: usize = 10_000;
const EXAMPLE: &str = "c: [A, B]";

/// The names of the parameters of `rule`.
pub(super) fn parameter_names(tree: &Tree<'_>, rule: &Sections<'_>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for &[key, _] in rule.pairs("for", EXAMPLE)? {
        let name = tree.text(key, "a parameter's name")?.to_owned();
        if !is_parameter_name(&name) || names.contains(&name) {
            let message = format!("{} is repeated, or no name for a parameter", shown(&name));
            return Err(tree.error(
                key,
                message,
                "use letters, digits and `_`, and start with a letter",
            ));
        }
        names.push(name);
    }
    Ok(names)
}

/// Every choice of values. A rule without `for` has one, which is empty.
pub(super) fn choices(
    tree: &Tree<'_>,
    rule: &Sections<'_>,
    none: &Parameters,
) -> Result<Vec<Parameters>> {
    let mut choices = vec![none.clone()];
    for (name, &[_, node]) in parameter_names(tree, rule)?
        .iter()
        .zip(rule.pairs("for", EXAMPLE)?)
    {
        let values = values(tree, node)?;
        if values.is_empty() {
            return Err(tree.error(
                node,
                "this parameter has no values, so the rule would say nothing",
                "write a list like `[A, B]`, or a range like `1..8`",
            ));
        }
        if choices.len() * values.len() > MOST_INSTANCES {
            let message =
                format!("this rule has more instances than the limit of {MOST_INSTANCES}");
            return Err(tree.error(node, message, "take fewer values, or a pattern in a group"));
        }
        let extended = |choice: &Parameters, value: &String| {
            let mut choice = choice.clone();
            choice.values.push((name.clone(), value.clone()));
            choice
        };
        choices = choices
            .iter()
            .flat_map(|choice| values.iter().map(|value| extended(choice, value)))
            .collect();
    }
    Ok(choices)
}

/// A list of values and ranges, or one of those. A huge range is cut off past the limit.
fn values(tree: &Tree<'_>, node: Node) -> Result<Vec<String>> {
    let is_one = tree.scalar(node).is_some() && !tree.is_null(node);
    let items = if is_one {
        &[node][..]
    } else {
        tree.items(node, "the values of a parameter")?
    };
    let mut values = Vec::new();
    for &item in items {
        let text = tree.text(item, "a value")?;
        let room = (MOST_INSTANCES + 1).saturating_sub(values.len());
        match range(text) {
            Some(range) => values.extend(range.take(room).map(|number| number.to_string())),
            None if is_one && text.contains("..") => {
                return Err(tree.error(
                    item,
                    "this is no range of whole numbers",
                    "write it like `1..8`",
                ));
            }
            None => values.push(text.into()),
        }
    }
    let mut seen = AHashSet::new();
    match values.iter().find(|&value| !seen.insert(value)) {
        Some(value) => Err(tree.error(
            node,
            format!("the value {} is repeated", shown(value)),
            "keep one of the two",
        )),
        None => Ok(values),
    }
}

fn range(text: &str) -> Option<std::ops::RangeInclusive<i64>> {
    let (first, last) = text.split_once("..")?;
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
}
