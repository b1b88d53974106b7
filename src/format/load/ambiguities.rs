//! What one file leaves in doubt, weighed against the other files of its run.

use ahash::AHashSet;

use crate::error::{Error, Result};
use crate::format::parse::mealy_builder::SPLIT_CLEARLY;
use crate::format::parse::source::shown;
use crate::model::alphabet::Direction;
use crate::model::metadata::{Metadata, SEVERITIES};
use crate::model::parsed::{OtherReading, ParsedModel};

/// Warns of each guess that stands, and refuses one that another file speaks against.
pub(super) fn weigh(parsed_models: &[&ParsedModel], warnings: &mut Vec<String>) -> Result<()> {
    for parsed in parsed_models
        .iter()
        .filter(|parsed| !parsed.other_readings.is_empty())
    {
        warnings.push(weigh_splits(parsed, parsed_models)?);
    }
    warnings.extend(
        parsed_models
            .iter()
            .filter_map(|parsed| strange_severity(&parsed.metadata)),
    );
    let mut unsaid = parsed_models
        .iter()
        .filter_map(|parsed| Some((&parsed.metadata.source, parsed.unsaid_output.as_ref()?)));
    if let Some((file, output)) = unsaid.next()
        && let Some((other_file, other)) = unsaid.find(|&(_, other)| other != output)
    {
        let outputs = format!(
            "{file} starts with the output {} and {other_file} with {}",
            shown(output),
            shown(other)
        );
        warnings.push(format!(
            "{outputs}; these are compared only with --initial-output"
        ));
    }
    Ok(())
}

/// The warning for a severity that has no place in the order. SMBugFinder's `UNKNOWN` means none.
fn strange_severity(metadata: &Metadata) -> Option<String> {
    let severity = metadata.severity.as_deref()?;
    let is_known =
        metadata.severity_rank() < SEVERITIES.len() || severity.eq_ignore_ascii_case("unknown");
    (!is_known).then(|| {
        format!(
            "{}: the severity {} is none of {}, so it sorts last",
            metadata.source,
            shown(severity),
            SEVERITIES.join(", ")
        )
    })
}

/// The warning for a parsed model with labels that can be split in several ways.
fn weigh_splits(parsed: &ParsedModel, parsed_models: &[&ParsedModel]) -> Result<String> {
    fn labels(parsed: &ParsedModel) -> AHashSet<(Option<Direction>, &str)> {
        parsed
            .labels()
            .iter()
            .map(|label| (label.direction, label.name.as_str()))
            .collect()
    }
    let (file, own) = (&parsed.metadata.source, labels(parsed));
    for other in parsed_models {
        let foreign = &labels(other) - &own;
        let is_named = |reading: &&OtherReading| {
            foreign.contains(&(Some(Direction::Input), &reading.input))
                || foreign.contains(&(Some(Direction::Output), &reading.output))
        };
        if let Some(OtherReading { message, .. }) = parsed.other_readings.iter().find(is_named) {
            let witness = &other.metadata.source;
            return Err(Error::Usage(format!(
                "{file}: {message}, as {witness} suggests; {SPLIT_CLEARLY}"
            )));
        }
    }
    let first = &parsed.other_readings[0].message;
    Ok(format!(
        "{file}: {first}; such labels are split at their first slash"
    ))
}
