//! Traces as people pass them: as `check` prints them, or as its JSON has them.

use crate::error::{Error, Result};
use crate::model::alphabet::{Alphabet, Event};
use crate::model::names::{composed, nearest, unquote};

const MARKS: [char; 3] = ['?', '!', '~'];

pub(crate) fn parse_trace(alphabet: &Alphabet, text: &str) -> Result<Vec<Event>> {
    let text = text.trim();
    let spellings = match serde_json::from_str(text) {
        Ok(list) => list,
        Err(_) => split(text.strip_prefix("trace:").unwrap_or(text))?,
    };
    let find = |(index, spelling): (usize, &String)| match alphabet.find_event(&composed(spelling))
    {
        Some(event) if event.is_refusal() && index + 1 < spellings.len() => Err(Error::Usage(
            format!("nothing can follow the refusal `{spelling}`: it ends a trace"),
        )),
        Some(event) => Ok(event),
        None => {
            let near = nearest(
                spelling,
                alphabet.labels().iter().map(|&label| alphabet.spell(label)),
            );
            let advice = match near {
                _ if spelling == "!delta" => "; --quiescence adds it".into(),
                Some(near) => format!("; the nearest is `{near}`"),
                None => String::new(),
            };
            Err(Error::Usage(format!(
                "the trace has `{spelling}`, which is no label of these models{advice}"
            )))
        }
    };
    spellings.iter().enumerate().map(find).collect()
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
