//! Traces as people pass them: as `check` prints them, or as its JSON has them.

use crate::error::{Error, Result};
use crate::model::alphabet::{Alphabet, Event};
use crate::model::names::{composed, nearest, unquote};

const MARKS: [char; 3] = ['?', '!', '~'];

/// The events of `text`, which is `?a !x ~b` or a JSON list of such spellings.
pub(crate) fn parse_trace(alphabet: &Alphabet, text: &str) -> Result<Vec<Event>> {
    let text = text.trim();
    let spellings = serde_json::from_str(text)
        .or_else(|_| split(text.strip_prefix("trace:").unwrap_or(text)))?;
    let mut events = Vec::new();
    for spelling in &spellings {
        let event = alphabet.find_event(&composed(spelling));
        let event = event.ok_or_else(|| unknown_label(alphabet, spelling))?;
        events.push(event);
        if event.is_refusal() && events.len() < spellings.len() {
            let message = format!("nothing can follow the refusal `{spelling}`: it ends a trace");
            return Err(Error::Usage(message));
        }
    }
    Ok(events)
}

fn unknown_label(alphabet: &Alphabet, spelling: &str) -> Error {
    let known = alphabet.labels().iter().map(|&label| alphabet.spell(label));
    let advice = match nearest(spelling, known) {
        _ if spelling == "!delta" => "; --quiescence adds it".into(),
        Some(near) => format!("; the nearest is `{near}`"),
        None => String::new(),
    };
    Error::Usage(format!(
        "the trace has `{spelling}`, which is no label of these models{advice}"
    ))
}

fn split(mut rest: &str) -> Result<Vec<String>> {
    let mut spellings = Vec::new();
    loop {
        rest = rest.trim_start();
        if rest.is_empty() {
            return Ok(spellings);
        }
        let Some(name) = rest.strip_prefix(MARKS) else {
            return Err(Error::Usage(format!(
                "a trace is written like `?a !x ~b`, but this one goes on with `{rest}`"
            )));
        };
        let (name, after) = unquote(name).unwrap_or_else(|| {
            // An unquoted name may hold spaces: it runs up to the next mark that follows one.
            let mut marks = name.match_indices(MARKS).map(|(offset, _)| offset);
            let end = marks
                .find(|&offset| name[..offset].ends_with(char::is_whitespace))
                .unwrap_or(name.len());
            (name[..end].trim_end().into(), &name[end..])
        });
        spellings.push(format!("{}{name}", &rest[..1]));
        rest = after;
    }
}
