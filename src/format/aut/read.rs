//! Reads `.aut`. Every line is a transition, blank, or an error.

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::format::aut::read_mealy;
use crate::format::aut::wildcards;
use crate::format::parse::source::{Source, shown};
use crate::lattice::State;
use crate::model::alphabet::Direction;
use crate::model::alphabet::MealyOutputs;
use crate::model::names::{Names, StateNames, composed};
use crate::model::parsed::{Edge, Key, ParsedLabel, ParsedModel};

const HEADER: &str = "an .aut file starts with `des (INITIAL, TRANSITIONS, STATES)`";
const TRANSITION: &str = "a transition is written `(FROM, \"LABEL\", TO)`";
/// `(0,a,0)`
const SHORTEST_TRANSITION: usize = 7;

pub(crate) fn read(source: &Source, outputs: &MealyOutputs) -> Result<ParsedModel> {
    let (header, mut rest) = split_line(source.text.trim_start());
    let mut reader = Reader {
        source,
        parsed: ParsedModel::new(&source.name),
        keys: AHashMap::new(),
        declared: 0,
        listed: None,
        named: false,
        has_stand_in: false,
    };
    let promised = reader.header(header)?;
    reader
        .parsed
        .edges
        .reserve(promised.min(rest.len() / SHORTEST_TRANSITION));
    while !rest.is_empty() {
        if reader.listed.is_none()
            && reader.parsed.edges.len() < promised
            && let Some(after) = reader.plain_transition(rest)
        {
            rest = after;
            continue;
        }
        let (line, after) = split_line(rest);
        rest = after;
        if !line.is_empty() {
            reader.transition(line)?;
            if reader.parsed.edges.len() > promised {
                let message = format!(
                    "there are more transitions than the {promised} that the header promises"
                );
                return Err(reader.error(line, message, "correct the second number of the header"));
            }
        }
    }
    let found = reader.parsed.edges.len();
    if found < promised {
        let message =
            format!("the header promises {promised} transitions, but the file ends after {found}");
        return Err(source.error(
            source.text.trim_end().len(),
            message,
            "the file seems cut off; write it again",
        ));
    }
    reader.parsed.names = reader.listed.map_or(
        StateNames::Numbered(reader.declared as usize),
        StateNames::Listed,
    );
    if reader.has_stand_in {
        wildcards::leave_named_labels_out(&mut reader.parsed);
    }
    read_mealy::recognise(source, reader.parsed, outputs)
}

fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
    (line.trim(), rest)
}

struct Reader<'a> {
    source: &'a Source,
    parsed: ParsedModel,
    /// By the label as it is written, quotes and all.
    keys: AHashMap<&'a [u8], Key>,
    declared: u64,
    /// Present unless states are their own numbers.
    listed: Option<Names>,
    /// Whether states have names, as in Lattest's files, rather than numbers.
    named: bool,
    has_stand_in: bool,
}

impl<'a> Reader<'a> {
    /// An error at `part`, which is a slice of the source.
    fn error(&self, part: &str, message: impl Into<String>, help: &str) -> Error {
        self.source.error(
            part.as_ptr()
                .addr()
                .saturating_sub(self.source.text.as_ptr().addr()),
            message,
            help,
        )
    }

    /// Gives the promised number of transitions.
    fn header(&mut self, line: &'a str) -> Result<usize> {
        let fields = line
            .get(..3)
            .filter(|word| word.eq_ignore_ascii_case("des"))
            .and_then(|_| parenthesized(&line[3..]));
        let fields: Vec<_> = fields.unwrap_or("").splitn(4, ',').map(str::trim).collect();
        let [initial, transitions, states] = fields[..] else {
            return Err(self.error(line, "this is no .aut header", HEADER));
        };
        let count = |field: &str| {
            field
                .parse::<u64>()
                .map_err(|_| self.error(field, format!("{} is no count", shown(field)), HEADER))
        };
        let (promised, declared) = (count(transitions)?, count(states)?);
        self.declared = declared;
        self.named = !is_number(initial);
        // The header is not trusted: more states than bytes are numbered as they appear.
        if self.named || declared > self.source.text.len() as u64 {
            self.listed = Some(Names::default());
        }
        self.parsed.initial = self.state(initial)?.into();
        Ok(usize::try_from(promised).unwrap_or(usize::MAX))
    }

    /// Takes a line as tools write it, with a label seen before. All else is left to [`Self::transition`].
    #[inline]
    fn plain_transition(&mut self, text: &'a str) -> Option<&'a str> {
        let (source, rest) = self.plain_state(text.as_bytes().strip_prefix(b"(")?)?;
        let rest = comma(rest)?;
        let end = match rest.first()? {
            b'"' => 2 + rest[1..].iter().position(|&byte| byte == b'"')?,
            _ => rest.iter().position(|&byte| byte == b',')?,
        };
        let key = *self.keys.get(&rest[..end])?;
        let (target, rest) = self.plain_state(comma(&rest[end..])?)?;
        let rest = rest
            .strip_prefix(b")\n")
            .or_else(|| rest.strip_prefix(b")\r\n"))?;
        self.parsed.edges.push(Edge {
            source,
            key,
            target: target.into(),
        });
        Some(&text[text.len() - rest.len()..])
    }

    #[inline]
    fn plain_state<'b>(&self, bytes: &'b [u8]) -> Option<(State, &'b [u8])> {
        let (mut number, mut length) = (0, 0);
        while let Some(digit @ b'0'..=b'9') = bytes.get(length).filter(|_| length < 10) {
            number = 10 * number + u64::from(digit - b'0');
            length += 1;
        }
        (length > 0 && number < self.declared)
            .then(|| (State::new(number as usize), &bytes[length..]))
    }

    fn transition(&mut self, line: &'a str) -> Result<()> {
        let fields = parenthesized(line).and_then(|inner| {
            let (source, rest) = inner.split_once(',')?;
            let (label, target) = rest.rsplit_once(',')?;
            Some([source, label, target].map(str::trim))
        });
        let [source, label, target] =
            fields.ok_or_else(|| self.error(line, "this line is no transition", TRANSITION))?;
        let edge = Edge {
            source: self.state(source)?,
            key: self.key(label)?,
            target: self.state(target)?.into(),
        };
        self.parsed.edges.push(edge);
        Ok(())
    }

    fn state(&mut self, field: &'a str) -> Result<State> {
        if field
            .split_whitespace()
            .nth(1)
            .is_some_and(|word| word.split(['/', '.']).all(is_number) && !is_number(word))
        {
            return Err(self.error(
                field,
                "probabilistic transitions are not supported",
                "give each target a transition of its own",
            ));
        }
        let number = field.parse::<u64>().ok();
        let declared = self.declared;
        if field.is_empty() || !self.named && !is_number(field) {
            return Err(self.error(
                field,
                format!("{} is no state number", shown(field)),
                TRANSITION,
            ));
        }
        if !self.named && number.is_none_or(|number| number >= declared) {
            let message = format!(
                "state {} is out of range: the header declares {declared} states",
                shown(field)
            );
            return Err(self.error(
                field,
                message,
                "states are numbered from 0; correct this one, or the last number of the header",
            ));
        }
        let index = match (&mut self.listed, number) {
            (None, number) => number.unwrap_or(0) as usize,
            (Some(names), Some(number)) => names.intern(&number.to_string()),
            (Some(names), None) => names.intern(&composed(field.trim_matches('"'))),
        };
        if index as u64 >= declared {
            let message = format!(
                "state {} is out of range: it is one more than the {declared} that the header declares",
                shown(field)
            );
            return Err(self.error(
                field,
                message,
                "look for a misspelt state, or correct the last number of the header",
            ));
        }
        Ok(State::new(index))
    }

    fn key(&mut self, field: &'a str) -> Result<Key> {
        if let Some(&key) = self.keys.get(field.as_bytes()) {
            return Ok(key);
        }
        let quoted = field
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'));
        let exchange = field
            .strip_prefix('\'')
            .and_then(|rest| rest.strip_suffix('\''))
            .filter(|text| text.contains(" / "));
        let quoted = quoted.or(exchange);
        let text = quoted.unwrap_or(field);
        let suspect = is_several_fields(text, quoted.is_some());
        let (direction, name) = if exchange.is_some() {
            (None, text)
        } else {
            split_mark(text)
        };
        if name.is_empty()
            || suspect
            || quoted.is_none() && (field.starts_with('"') || field.ends_with('"'))
        {
            return Err(self.error(
                field,
                format!("{} is no label", shown(field)),
                "write one `(FROM, \"LABEL\", TO)` on each line",
            ));
        }
        self.parsed.metadata.has_suffixes |= direction.is_some() && name.len() + 2 == text.len();
        let key = match (direction, name, wildcards::key(direction, name)) {
            (None, "tau", _) => Key::TAU,
            (.., Some(wildcard)) => {
                self.has_stand_in = true;
                wildcard
            }
            _ => self.parsed.key_of(ParsedLabel {
                direction,
                name: composed(name).into(),
                hideable: true,
            }),
        };
        self.keys.insert(field.as_bytes(), key);
        Ok(key)
    }
}

#[inline]
fn comma(bytes: &[u8]) -> Option<&[u8]> {
    bytes
        .strip_prefix(b",")
        .map(|rest| rest.strip_prefix(b" ").unwrap_or(rest))
}

/// Further fields, or a further transition, on a line look like one label with commas.
fn is_several_fields(text: &str, is_quoted: bool) -> bool {
    let mut depth = 0_i64;
    let mut has_outer_comma = false;
    for byte in text.bytes() {
        depth += i64::from(b"([{".contains(&byte)) - i64::from(b")]}".contains(&byte));
        has_outer_comma |= byte == b',' && depth <= 0;
    }
    has_outer_comma && (!is_quoted || text.contains('"'))
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The inside of `(…)`, which Lattest follows with a comma.
fn parenthesized(text: &str) -> Option<&str> {
    text.strip_suffix(',')
        .unwrap_or(text)
        .trim()
        .strip_prefix('(')?
        .strip_suffix(')')
}

fn split_mark(text: &str) -> (Option<Direction>, &str) {
    let lattest = |(direction, suffix)| Some((direction, text.strip_suffix(suffix)?));
    let marked = Direction::split_mark(text).or_else(|| {
        [(Direction::Input, "_i"), (Direction::Output, "_o")]
            .into_iter()
            .find_map(lattest)
    });
    marked.map_or((None, text), |(direction, name)| (Some(direction), name))
}
