//! The line protocol: one message on each line, as a bare name or as JSON.

use std::borrow::Cow;
use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{self, Receiver};

use crate::model::alphabet::MealyOutputs;
use crate::model::alphabet::{DELTA, Direction};
use crate::model::names::composed;
use crate::run::system::Message;

const LONGEST_LINE: usize = 64 << 10;
/// Past this many unread lines the other side has to wait, so a flood costs no memory.
const BACKLOG: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wire {
    Text,
    Json,
    /// As JSON, but a name that is itself a number or another value is sent as that.
    JsonValues,
}

impl Wire {
    pub(super) fn encode(self, name: &str) -> String {
        let is_value = || {
            serde_json::from_str::<serde_json::Value>(name).is_ok_and(|value| !value.is_string())
                && !name.contains(['\n', '\r'])
        };
        match self {
            Self::Text => format!("{name}\n"),
            Self::JsonValues if is_value() => format!("{name}\n"),
            Self::Json | Self::JsonValues => format!("{}\n", serde_json::Value::from(name)),
        }
    }

    /// A blank line is no message. A JSON value other than a string is named by its own text.
    fn decode(self, line: &[u8]) -> Result<Option<String>, String> {
        let shown = || {
            format!(
                "{:?}",
                String::from_utf8_lossy(line)
                    .trim()
                    .chars()
                    .take(80)
                    .collect::<String>()
            )
        };
        let text = std::str::from_utf8(line)
            .map_err(|_| format!("sent a line that is not UTF-8: {}", shown()))?;
        let text = text.trim_start_matches('\u{feff}').trim();
        if text.is_empty() {
            return Ok(None);
        }
        Ok(Some(
            match (self != Self::Text).then(|| serde_json::from_str(text)) {
                None => composed(text).into(),
                Some(Ok(serde_json::Value::String(name))) if name.is_empty() => {
                    return Err("sent an empty name".into());
                }
                Some(Ok(serde_json::Value::String(name))) => composed(&name).into(),
                Some(Ok(other)) => other.to_string(),
                Some(Err(_)) => return Err(format!("sent a line that is not JSON: {}", shown())),
            },
        ))
    }

    /// Why a label cannot be sent, if it cannot.
    pub(crate) fn cannot_carry(self, direction: Direction, name: &str) -> Option<String> {
        let is_lost = self == Self::Text && (name.trim() != name || name.contains(['\n', '\r']));
        is_lost.then(|| {
            format!(
                "a line cannot carry the label {:?}; use --wire json",
                format!("{}{name}", direction.mark())
            )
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
                let _ = stream
                    .by_ref()
                    .take(LONGEST_LINE as u64 + 1)
                    .read_until(b'\n', &mut line);
                let message = if line.len() > LONGEST_LINE {
                    Err(format!("sent a line of more than {LONGEST_LINE} bytes"))
                } else {
                    self.decode(&line)
                };
                let is_last = message.is_err() || !line.ends_with(b"\n");
                if message
                    .transpose()
                    .is_some_and(|message| sender.send(message).is_err())
                    || is_last
                {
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
