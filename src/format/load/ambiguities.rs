//! What one file leaves in doubt, weighed against the other files of its run.

use ahash::AHashSet;

use crate::error::{Error, Result};
use crate::format::parse::mealy_builder::SPLIT_CLEARLY;
use crate::format::parse::source::shown;
use crate::model::alphabet::Direction;
use crate::model::metadata::{Metadata, SEVERITIES};
use crate::model::parsed::{Draft, OtherReading};

/// Warns of each guess that stands, and refuses one that another file speaks against.
pub(super) fn weigh(drafts: &[&Draft], warnings: &mut Vec<String>) -> Result<()> {
    for draft in drafts
        .iter()
        .filter(|draft| !draft.other_readings.is_empty())
    {
        warnings.push(weigh_splits(draft, drafts)?);
    }
    warnings.extend(
        drafts
            .iter()
            .filter_map(|draft| strange_severity(&draft.metadata)),
    );
    let mut unsaid = drafts
        .iter()
        .filter_map(|draft| Some((&draft.metadata.source, draft.unsaid_output.as_ref()?)));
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
        metadata.mildness() < SEVERITIES.len() || severity.eq_ignore_ascii_case("unknown");
    (!is_known).then(|| {
        format!(
            "{}: the severity {} is none of {}, so it sorts last",
            metadata.source,
            shown(severity),
            SEVERITIES.join(", ")
        )
    })
}

/// The warning for a draft with labels that can be split in several ways.
fn weigh_splits(draft: &Draft, drafts: &[&Draft]) -> Result<String> {
    fn labels(draft: &Draft) -> AHashSet<(Option<Direction>, &str)> {
        draft
            .labels()
            .iter()
            .map(|label| (label.direction, label.name.as_str()))
            .collect()
    }
    let (file, own) = (&draft.metadata.source, labels(draft));
    for other in drafts {
        let foreign = &labels(other) - &own;
        let is_named = |reading: &&OtherReading| {
            foreign.contains(&(Some(Direction::Input), &reading.input))
                || foreign.contains(&(Some(Direction::Output), &reading.output))
        };
        if let Some(OtherReading { message, .. }) = draft.other_readings.iter().find(is_named) {
            let witness = &other.metadata.source;
            return Err(Error::Usage(format!(
                "{file}: {message}, as {witness} suggests; {SPLIT_CLEARLY}"
            )));
        }
    }
    let first = &draft.other_readings[0].message;
    Ok(format!(
        "{file}: {first}; such labels are split at their first slash"
    ))
}
