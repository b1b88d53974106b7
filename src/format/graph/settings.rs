//! What the attributes of a graph say about its model.

use crate::error::Result;
use crate::format::graph::Graph;
use crate::format::graph::model_kind::ModelKind;
use crate::format::parse::source::{Source, shown};
use crate::model::alphabet::Direction;
use crate::model::parsed::ParsedModel;

/// What a graph says about how its labels are read.
#[derive(Default)]
pub(super) struct Settings {
    pub(super) kind: Option<ModelKind>,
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
    for setting in &graph.settings {
        let (name, value) = (&setting.name, &setting.value);
        let error = |message: &str, help: &str| source.error(setting.offset, message, help);
        match name.as_str() {
            "turn_based" => {
                let help = "write `turn_based=true`";
                let neither = |_| error("`turn_based` is neither true nor false", help);
                parsed.turn_based = value.to_ascii_lowercase().parse().map_err(neither)?;
            }
            "aia" => {
                let help = "`aia` is plain, mealy or moore";
                let unknown = || error(&format!("unknown kind of graph {}", shown(value)), help);
                settings.kind = Some(ModelKind::named(value).ok_or_else(unknown)?);
            }
            "separator" => settings.separator = Some(value.clone()),
            "greeting" => settings.greeting = Some(value.clone()),
            "name" => parsed.metadata.name = Some(value.clone()),
            "description" => parsed.metadata.description = Some(value.clone()),
            "inputs" | "outputs" => {
                let direction = match name.as_str() {
                    "inputs" => Direction::Input,
                    _ => Direction::Output,
                };
                let help = "write it as JSON, in a string";
                let no_list = || error(&format!("`{name}` is no list of names"), help);
                for label in names(value).ok_or_else(no_list)? {
                    parsed.key(direction, &label);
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
