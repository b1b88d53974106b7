//! Reads `.aut`. Every line is a transition, blank, or an error.

use foldhash::HashMap;

use crate::error::Result;
use crate::format::aut::{read_mealy, wildcards};
use crate::format::parse::source::{Source, shown};
use crate::lattice::State;
use crate::model::alphabet::{Direction, MealyOutputs};
use crate::model::names::{Names, StateNames, composed};
use crate::model::parsed::{Key, ParsedLabel, ParsedModel};

const HEADER: &str = "an .aut file starts with `des (INITIAL, TRANSITIONS, STATES)`";
const TRANSITION: &str = "a transition is written `(FROM, \"LABEL\", TO)`";
/// `(0,a,0)`
const SHORTEST_TRANSITION: usize = 7;

pub(crate) fn read(source: &Source, outputs: &MealyOutputs) -> Result<ParsedModel> {
    let (header, mut rest) = split_line(source.text.trim_start());
    let mut reader = Reader {
        source,
        parsed: ParsedModel::new(&source.name),
        keys: HashMap::default(),
        declared: 0,
        listed: None,
        named: false,
        has_stand_in: false,
    };
    let promised = reader.header(header)?;
    let room = promised.min(rest.len() / SHORTEST_TRANSITION);
    reader.parsed.edges.reserve(room);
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
                let help = "correct the second number of the header";
                return Err(source.error_on(line, message, help));
            }
        }
    }
    let found = reader.parsed.edges.len();
    if found < promised {
        let message =
            format!("the header promises {promised} transitions, but the file ends after {found}");
        let help = "the file seems cut off; write it again";
        return Err(source.error(source.text.trim_end().len(), message, help));
    }
    let numbered = StateNames::Numbered(reader.declared as usize);
    reader.parsed.names = reader.listed.map_or(numbered, StateNames::Listed);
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
    keys: HashMap<&'a [u8], Key>,
    declared: u64,
    /// Present unless states are their own numbers.
    listed: Option<Names>,
    /// Whether states have names, as in Lattest's files, rather than numbers.
    named: bool,
    has_stand_in: bool,
}

impl<'a> Reader<'a> {
    /// Gives the promised number of transitions.
    fn header(&mut self, line: &'a str) -> Result<usize> {
        let fields = line
            .get(..3)
            .filter(|word| word.eq_ignore_ascii_case("des"))
            .and_then(|_| parenthesized(&line[3..]));
        let fields: Vec<_> = fields.unwrap_or("").splitn(4, ',').map(str::trim).collect();
        let [initial, transitions, states] = fields[..] else {
            return Err(self.source.error_on(line, "this is no .aut header", HEADER));
        };
        let count = |field: &str| {
            let message = || format!("{} is no count", shown(field));
            let count = field.parse::<u64>();
            count.map_err(|_| self.source.error_on(field, message(), HEADER))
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
        self.parsed.add_edge(source, key, target.into());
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
        let malformed = || {
            self.source
                .error_on(line, "this line is no transition", TRANSITION)
        };
        let [source, label, target] = fields.ok_or_else(malformed)?;
        let (source, key, target) = (self.state(source)?, self.key(label)?, self.state(target)?);
        self.parsed.add_edge(source, key, target.into());
        Ok(())
    }

    fn state(&mut self, field: &'a str) -> Result<State> {
        let (source, declared) = (self.source, self.declared);
        let refuse = |message: &str, help| Err(source.error_on(field, message, help));
        let is_fraction = |word: &str| word.split(['/', '.']).all(is_number) && !is_number(word);
        if field.split_whitespace().nth(1).is_some_and(is_fraction) {
            let help = "give each target a transition of its own";
            return refuse("probabilistic transitions are not supported", help);
        }
        if field.is_empty() || !self.named && !is_number(field) {
            return refuse(&format!("{} is no state number", shown(field)), TRANSITION);
        }
        let out_of_range = |why: String, help| {
            let message = format!("state {} is out of range: {why}", shown(field));
            refuse(&message, help)
        };
        let number = field.parse::<u64>().ok();
        if !self.named && number.is_none_or(|number| number >= declared) {
            let help =
                "states are numbered from 0; correct this one, or the last number of the header";
            return out_of_range(format!("the header declares {declared} states"), help);
        }
        let index = match (&mut self.listed, number) {
            (None, number) => number.unwrap_or(0) as usize,
            (Some(names), Some(number)) => names.intern(&number.to_string()),
            (Some(names), None) => names.intern(&composed(field.trim_matches('"'))),
        };
        if index as u64 >= declared {
            let why = format!("it is one more than the {declared} that the header declares");
            let help = "look for a misspelt state, or correct the last number of the header";
            return out_of_range(why, help);
        }
        Ok(State::new(index))
    }

    fn key(&mut self, field: &'a str) -> Result<Key> {
        if let Some(&key) = self.keys.get(field.as_bytes()) {
            return Ok(key);
        }
        let inside = |quote| field.strip_prefix(quote)?.strip_suffix(quote);
        let exchange = inside('\'').filter(|text| text.contains(" / "));
        let quoted = inside('"').or(exchange);
        let text = quoted.unwrap_or(field);
        let (direction, name) = exchange.map_or_else(|| split_mark(text), |text| (None, text));
        let is_half_quoted = quoted.is_none() && (field.starts_with('"') || field.ends_with('"'));
        if name.is_empty() || is_half_quoted || is_several_fields(text, quoted.is_some()) {
            let message = format!("{} is no label", shown(field));
            let help = "write one `(FROM, \"LABEL\", TO)` on each line";
            return Err(self.source.error_on(field, message, help));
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
    let rest = bytes.strip_prefix(b",")?;
    Some(rest.strip_prefix(b" ").unwrap_or(rest))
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
    let text = text.strip_suffix(',').unwrap_or(text).trim();
    text.strip_prefix('(')?.strip_suffix(')')
}

/// The direction and the name of a label. Lattest marks the direction with `_i` or `_o`.
fn split_mark(text: &str) -> (Option<Direction>, &str) {
    let marked = Direction::split_mark(text)
        .or_else(|| Some((Direction::Input, text.strip_suffix("_i")?)))
        .or_else(|| Some((Direction::Output, text.strip_suffix("_o")?)));
    marked.map_or((None, text), |(direction, name)| (Some(direction), name))
}
