//! The line protocol: one message on each line, as a bare name or as JSON.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{self, Receiver};

use serde_json::Value;

use crate::model::alphabet::{DELTA, Direction, MealyOutputs};
use crate::model::names::composed;
use crate::run::system::Message;

const LONGEST_LINE: usize = 64 << 10;
/// Past this many unread lines the other side has to wait, so a flood costs no memory.
const BACKLOG: usize = 256;

/// How names are written on a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wire {
    /// A name on each line.
    #[default]
    Text,
    /// A JSON string on each line.
    Json,
    /// As JSON, but a name that is itself a number or another value is sent as that.
    JsonValues,
}

impl Wire {
    /// The line for `name`, with its line break.
    pub(super) fn encode(self, name: &str) -> String {
        let is_value = || {
            serde_json::from_str::<Value>(name).is_ok_and(|value| !value.is_string())
                && !name.contains(['\n', '\r'])
        };
        match self {
            Self::Text => format!("{name}\n"),
            Self::JsonValues if is_value() => format!("{name}\n"),
            Self::Json | Self::JsonValues => format!("{}\n", Value::from(name)),
        }
    }

    /// A blank line is no message. A JSON value other than a string is named by its own text.
    fn decode(self, line: &[u8]) -> Result<Option<String>, String> {
        let invalid = |expected: &str| {
            let text = String::from_utf8_lossy(line);
            let start: String = text.trim().chars().take(80).collect();
            format!("sent a line that is not {expected}: {start:?}")
        };
        let text = std::str::from_utf8(line).map_err(|_| invalid("UTF-8"))?;
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            return Ok(None);
        }
        if self == Self::Text {
            return Ok(Some(composed(text).into()));
        }
        match serde_json::from_str(text).map_err(|_| invalid("JSON"))? {
            Value::String(name) if name.is_empty() => Err("sent an empty name".into()),
            Value::String(name) => Ok(Some(composed(&name).into())),
            other => Ok(Some(other.to_string())),
        }
    }

    /// Why a label cannot be sent, if it cannot.
    pub(crate) fn cannot_carry(self, direction: Direction, name: &str) -> Option<String> {
        let is_lost = self == Self::Text && (name.trim() != name || name.contains(['\n', '\r']));
        is_lost.then(|| {
            let label = format!("{}{name}", direction.mark());
            format!("a line cannot carry the label {label:?}; use --wire json")
        })
    }

    /// The messages of `stream`, read on a thread of their own. They end when the stream does, or
    /// after an error, which says what the other side did.
    pub(super) fn listen(
        self,
        stream: impl Read + Send + 'static,
    ) -> std::io::Result<Receiver<Result<String, String>>> {
        let (sender, receiver) = mpsc::sync_channel(BACKLOG);
        std::thread::Builder::new().spawn(move || {
            let (mut stream, mut line) = (BufReader::new(stream), Vec::new());
            loop {
                line.clear();
                let mut limited = stream.by_ref().take(LONGEST_LINE as u64 + 1);
                let _ = limited.read_until(b'\n', &mut line);
                let message = if line.len() > LONGEST_LINE {
                    Err(format!("sent a line of more than {LONGEST_LINE} bytes"))
                } else {
                    self.decode(&line)
                };
                let is_last = message.is_err() || !line.ends_with(b"\n");
                let sent = message.transpose().map(|message| sender.send(message));
                if is_last || matches!(sent, Some(Err(_))) {
                    return;
                }
            }
        })?;
        Ok(receiver)
    }
}

/// What the text of a line means, from a system that joins its `outputs` so.
pub(super) fn messages(text: &str, outputs: &MealyOutputs) -> Vec<Message> {
    let output = |name: &str| Message::Output(name.into());
    match text.strip_prefix('~') {
        Some(input) => vec![Message::Refusal(input.into())],
        None if text == DELTA => vec![Message::Delta],
        None => outputs.split(text).into_iter().map(output).collect(),
    }
}

/// The name that stands for `message` on a line.
pub(crate) fn name(message: &Message) -> Cow<'_, str> {
    match message {
        Message::Output(name) => name.into(),
        Message::Refusal(input) => format!("~{input}").into(),
        Message::Delta => DELTA.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(wire: Wire, bytes: &'static [u8]) -> Vec<Result<String, String>> {
        wire.listen(bytes).unwrap().iter().collect()
    }

    #[test]
    fn only_json_values_sends_a_number_as_one() {
        let wires = [Wire::Text, Wire::Json, Wire::JsonValues];
        assert_eq!(
            wires.map(|wire| wire.encode("0")),
            ["0\n", "\"0\"\n", "0\n"]
        );
        assert_eq!(Wire::JsonValues.encode("ping"), "\"ping\"\n");
    }

    #[test]
    fn blank_lines_are_skipped_and_an_error_ends_the_stream() {
        assert_eq!(
            lines(Wire::Text, b"a\r\n\n b"),
            [Ok("a".into()), Ok("b".into())]
        );
        let error = "sent a line that is not JSON: \"b\"";
        assert_eq!(
            lines(Wire::Json, b"1\nb\n2\n"),
            [Ok("1".into()), Err(error.into())]
        );
    }

    #[test]
    fn a_line_may_hold_several_outputs_or_none() {
        let outputs = MealyOutputs {
            separator: Some("+".into()),
            empty: vec!["TIMEOUT".into()],
        };
        let both = ["OK", "BANNER"].map(|name| Message::Output(name.into()));
        assert_eq!(messages("OK+BANNER", &outputs), both);
        assert_eq!(messages("TIMEOUT", &outputs), []);
        assert_eq!(messages("delta", &outputs), [Message::Delta]);
        assert_eq!(messages("~a", &outputs), [Message::Refusal("a".into())]);
    }
}
