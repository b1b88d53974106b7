//! Names: stored once, found by text, spelled for people.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use unicode_normalization::UnicodeNormalization;

use crate::lattice::{Configuration, Lattice, Operator, Shape, State};

/// Distinct strings, numbered in order of arrival.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    text: String,
    ends: Vec<usize>,
    known: HashTable<Known>,
    hasher: foldhash::fast::RandomState,
}

/// A name's length, up to 255, and its first bytes. Most names need no further look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Head([u8; 12]);

impl Head {
    const HELD: usize = 11;

    #[inline]
    fn of(name: &str) -> Self {
        let mut bytes = [0; 12];
        bytes
            .iter_mut()
            .zip(name.bytes())
            .for_each(|(place, byte)| *place = byte);
        bytes[Self::HELD] = name.len().min(255) as u8;
        Self(bytes)
    }
}

#[derive(Clone, Copy, Debug)]
struct Known {
    head: Head,
    index: u32,
}

fn slice<'a>(text: &'a str, ends: &[usize], index: usize) -> &'a str {
    &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
}

impl Names {
    pub(crate) fn with_capacity(count: usize) -> Self {
        Self {
            ends: Vec::with_capacity(count),
            known: HashTable::with_capacity(count),
            ..Self::default()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn get(&self, index: usize) -> &str {
        slice(&self.text, &self.ends, index)
    }

    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        let head = Head::of(name);
        let is_it = |known: &Known| {
            known.head == head
                && (name.len() <= Head::HELD || self.get(known.index as usize) == name)
        };
        self.known
            .find(self.hasher.hash_one(name), is_it)
            .map(|known| known.index as usize)
    }

    /// Brings the entries of `names` into the cache. In a tight loop the misses overlap, where
    /// lookups between other work would each wait for their own.
    pub(crate) fn prefetch<'a>(&self, names: impl Iterator<Item = &'a str>) {
        let hashes: Vec<_> = names.map(|name| self.hasher.hash_one(name)).collect();
        let indices = hashes
            .iter()
            .filter_map(|&hash| self.known.find(hash, |_| true))
            .map(|known| known.index);
        std::hint::black_box(indices.fold(0, u32::wrapping_add));
    }

    /// The number of `name`, which is added if it is new.
    #[inline]
    pub(crate) fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| self.push(name))
    }

    /// Adds `name`, with a count behind it if it is taken.
    pub(crate) fn add_fresh(&mut self, name: &str) -> usize {
        let mut fresh = Cow::Borrowed(name);
        let mut count = self.len();
        while self.find(&fresh).is_some() {
            fresh = format!("{name}#{count}").into();
            count += 1;
        }
        self.push(&fresh)
    }

    fn push(&mut self, name: &str) -> usize {
        let index = self.ends.len();
        self.text.push_str(name);
        self.ends.push(self.text.len());
        let hash = |known: &Known| {
            self.hasher
                .hash_one(slice(&self.text, &self.ends, known.index as usize))
        };
        let known = Known {
            head: Head::of(name),
            index: index as u32,
        };
        self.known
            .insert_unique(self.hasher.hash_one(name), known, hash);
        index
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// The distinct names of a model's states.
#[derive(Clone, Debug)]
pub(crate) enum StateNames {
    /// This many states, each named by its number.
    Numbered(usize),
    Listed(Names),
}

impl Default for StateNames {
    fn default() -> Self {
        Self::Numbered(0)
    }
}

impl StateNames {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Numbered(count) => *count,
            Self::Listed(names) => names.len(),
        }
    }

    pub(crate) fn get(&self, state: State) -> Cow<'_, str> {
        match self {
            Self::Numbered(_) => state.index().to_string().into(),
            Self::Listed(names) => names.get(state.index()).into(),
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<State> {
        match self {
            Self::Numbered(count) => name.parse().ok().filter(|number| number < count),
            Self::Listed(names) => names.find(name),
        }
        .map(State::new)
    }

    /// `formula` in the syntax of model files, cut off soon after `limit` bytes.
    pub(crate) fn spell(&self, lattice: &Lattice, formula: Configuration, limit: usize) -> String {
        enum Piece {
            Text(&'static str),
            Formula(Configuration, bool),
        }
        let mut text = String::new();
        let mut pending = vec![Piece::Formula(formula, false)];
        while let Some(piece) = pending.pop() {
            let (formula, nested) = match piece {
                Piece::Text(fixed) => {
                    text.push_str(fixed);
                    continue;
                }
                Piece::Formula(..) if text.len() > limit => return text + "…",
                Piece::Formula(formula, nested) => (formula, nested),
            };
            match lattice.shape(formula) {
                Shape::Constant(value) => text.push_str(if value { "top" } else { "bottom" }),
                Shape::State(state) => text.push_str(&atom(&self.get(state))),
                Shape::Gate(operator, operands) => {
                    if nested {
                        text.push('(');
                        pending.push(Piece::Text(")"));
                    }
                    let sign = match operator {
                        Operator::And => " & ",
                        Operator::Or => " | ",
                    };
                    let shown = operands.iter().take(limit.saturating_add(2));
                    for (index, &operand) in shown.enumerate().rev() {
                        pending.push(Piece::Formula(operand, true));
                        pending.extend((index > 0).then_some(Piece::Text(sign)));
                    }
                }
            }
        }
        text
    }
}

/// Whether `character` ends an unquoted name in an expression.
#[inline]
pub(crate) fn ends_atom(character: char) -> bool {
    character.is_whitespace()
        || matches!(
            character,
            '&' | '|' | '(' | ')' | '"' | '∧' | '∨' | '⊤' | '⊥'
        )
}

/// A state's name as an expression.
pub(crate) fn atom(name: &str) -> Cow<'_, str> {
    if matches!(name, "" | "top" | "bottom") || name.contains(ends_atom) {
        quote(name).into()
    } else {
        name.into()
    }
}

pub(crate) fn quote(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

/// Undoes [`quote`] on the start of `text`, and gives the rest too.
pub(crate) fn unquote(text: &str) -> Option<(String, &str)> {
    let mut characters = text.strip_prefix('"')?.chars();
    let mut name = String::new();
    loop {
        match characters.next()? {
            '"' => return Some((name, characters.as_str())),
            '\\' if characters.as_str().starts_with(['"', '\\']) => name.extend(characters.next()),
            other => name.push(other),
        }
    }
}

/// `name` with its accents composed, so that both spellings of `é` are one name.
#[inline]
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// What `character` is, if it cannot be seen or passes for one of ASCII. Word processors and terminals put those in.
pub(crate) fn disguise(character: char) -> Option<String> {
    let what = match character {
        '\u{a0}' | '\u{2007}' | '\u{202f}' => "a no-break space",
        '\u{2000}'..='\u{200a}' | '\u{3000}' => "a typographic space",
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => "an invisible character",
        '\u{2018}'..='\u{201f}' => "a typographic quote",
        '\u{2010}'..='\u{2015}' | '\u{2212}' => "a typographic dash",
        '\u{1b}' => "the start of a terminal's colour code",
        _ => return None,
    };
    Some(format!("{what} (U+{:04X})", u32::from(character)))
}

/// Whether it is a letter, a digit or `_`.
pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The candidate that is the fewest typos away from `name`.
pub(crate) fn nearest<T: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = T>,
) -> Option<T> {
    let name = compared_part(name);
    let distance = |candidate: &T| strsim::osa_distance(&name, &compared_part(candidate.as_ref()));
    candidates.into_iter().min_by_key(distance)
}

/// How many typos lie between two names, whatever their case.
pub(crate) fn typo_distance(one: &str, other: &str) -> usize {
    strsim::osa_distance(&compared_part(one), &compared_part(other))
}

/// The distance is quadratic in the length, and the start of a long name tells enough.
fn compared_part(name: &str) -> String {
    name.chars().take(64).collect::<String>().to_lowercase()
}
