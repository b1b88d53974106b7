//! What the attributes of a graph say about its model.

use crate::error::Result;
use crate::format::dot::parser::Graph;
use crate::format::graph::model_kind::Style;
use crate::format::parse::source::{Source, shown};
use crate::model::alphabet::Direction;
use crate::model::parsed::ParsedModel;

/// What a graph says about how its labels are read.
#[derive(Default)]
pub(super) struct Settings {
    pub(super) style: Option<Style>,
    /// What joins the outputs of one transition. It wins over the flags.
    pub(super) separator: Option<String>,
    /// What a Mealy machine says before its first input.
    pub(super) greeting: Option<String>,
}

/// Puts what `graph` says of its model in `parsed`, and gives the rest.
pub(super) fn read(
    source: &Source,
    graph: &Graph<'_>,
    parsed: &mut ParsedModel,
) -> Result<Settings> {
    let mut settings = Settings::default();
    for (name, value) in &graph.settings {
        let text = value.unescaped(false);
        let error = |message: String, help: &str| source.error(value.offset, message, help);
        match &*name.text {
            "turn_based" => {
                let neither = |_| {
                    error(
                        "`turn_based` is neither true nor false".into(),
                        "write `turn_based=true`",
                    )
                };
                parsed.turn_based = text.to_ascii_lowercase().parse().map_err(neither)?;
            }
            "aia" => {
                let unknown = || {
                    error(
                        format!("unknown kind of graph {}", shown(&text)),
                        "`aia` is plain, mealy or moore",
                    )
                };
                settings.style = Some(Style::named(&text).ok_or_else(unknown)?);
            }
            "separator" => settings.separator = Some(text.into()),
            "greeting" => settings.greeting = Some(text.into()),
            "name" => parsed.metadata.name = Some(text.into()),
            "description" => parsed.metadata.description = Some(text.into()),
            section @ ("inputs" | "outputs") => {
                let direction = if section == "inputs" {
                    Direction::Input
                } else {
                    Direction::Output
                };
                let no_list = || {
                    error(
                        format!("`{section}` is no list of names"),
                        "write it as JSON, in a string",
                    )
                };
                for name in names(&text).ok_or_else(no_list)? {
                    parsed.key(direction, &name);
                }
            }
            _ => {}
        }
    }
    Ok(settings)
}

fn names(json: &str) -> Option<Vec<String>> {
    let names: Vec<String> = serde_json::from_str(json).ok()?;
    names.iter().all(|name| !name.is_empty()).then_some(names)
}
