//! What one file leaves ambiguous, checked against the other files of its run.

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::format::parse::mealy_builder::SPLIT_CLEARLY;
use crate::format::parse::source::shown;
use crate::model::alphabet::Direction;
use crate::model::metadata::{Metadata, SEVERITIES};
use crate::model::parsed::{OtherReading, ParsedModel};

/// Warns of each guess that stands, and refuses one that another file speaks against.
pub(super) fn check(parsed_models: &[&ParsedModel], warnings: &mut Vec<String>) -> Result<()> {
    for parsed in parsed_models {
        warnings.extend(ambiguous_split(parsed, parsed_models)?);
    }
    let all_metadata = parsed_models.iter().map(|parsed| &parsed.metadata);
    warnings.extend(all_metadata.filter_map(unknown_severity));
    warnings.extend(differing_initial_outputs(parsed_models));
    Ok(())
}

/// The warning for Moore machines that differ in an output which is not compared.
fn differing_initial_outputs(parsed_models: &[&ParsedModel]) -> Option<String> {
    let mut unsaid = parsed_models
        .iter()
        .filter_map(|parsed| Some((&parsed.metadata.source, parsed.unsaid_output.as_deref()?)));
    let (file, output) = unsaid.next()?;
    let (other_file, other) = unsaid.find(|&(_, other)| other != output)?;
    let [output, other] = [output, other].map(shown);
    Some(format!(
        "{file} starts with the output {output} and {other_file} with {other}; these are compared only with --initial-output"
    ))
}

/// The warning for a severity that has no place in the order. SMBugFinder's `UNKNOWN` means none.
fn unknown_severity(metadata: &Metadata) -> Option<String> {
    let severity = metadata.severity.as_deref()?;
    let is_known =
        metadata.severity_rank() < SEVERITIES.len() || severity.eq_ignore_ascii_case("unknown");
    let (file, severity, known) = (&metadata.source, shown(severity), SEVERITIES.join(", "));
    (!is_known)
        .then(|| format!("{file}: the severity {severity} is none of {known}, so it sorts last"))
}

/// The warning for a parsed model with labels that can be split into input and output in several ways.
fn ambiguous_split(parsed: &ParsedModel, parsed_models: &[&ParsedModel]) -> Result<Option<String>> {
    let Some(OtherReading { message: first, .. }) = parsed.other_readings.first() else {
        return Ok(None);
    };
    let (file, own) = (&parsed.metadata.source, labels(parsed));
    for other in parsed_models {
        let only_there = &labels(other) - &own;
        let is_named = |reading: &&OtherReading| {
            only_there.contains(&(Some(Direction::Input), &reading.input))
                || only_there.contains(&(Some(Direction::Output), &reading.output))
        };
        if let Some(OtherReading { message, .. }) = parsed.other_readings.iter().find(is_named) {
            let witness = &other.metadata.source;
            let message = format!("{file}: {message}, as {witness} suggests; {SPLIT_CLEARLY}");
            return Err(Error::Usage(message));
        }
    }
    let warning = format!("{file}: {first}; such labels are split at their first slash");
    Ok(Some(warning))
}

fn labels(parsed: &ParsedModel) -> HashSet<(Option<Direction>, &str)> {
    let labels = parsed.labels().iter();
    HashSet::from_iter(labels.map(|label| (label.direction, label.name.as_str())))
}
