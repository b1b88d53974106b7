//! An edge as tools write it, `s0 -> s1 [label="in / out"];`, read without tokens.
//!
//! Large files are little else. Anything that differs in the least is left to the full grammar.

use std::ops::Range;

const KEYWORDS: [&str; 4] = ["node", "edge", "graph", "subgraph"];

pub(super) struct SimpleEdge<'a> {
    pub(super) tail: &'a str,
    pub(super) head: &'a str,
    pub(super) head_offset: usize,
    /// Without its quotes. It has no backslash.
    pub(super) label: &'a str,
    pub(super) label_offset: usize,
    /// Where the next statement starts.
    pub(super) end: usize,
}

#[inline]
fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.offset..]
    }

    /// Takes the bytes that are `wanted`, which must be ASCII.
    #[inline]
    fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> Range<usize> {
        let start = self.offset;
        self.offset += self.rest().iter().take_while(|byte| wanted(byte)).count();
        start..self.offset
    }

    /// Takes `expected` and the space behind it.
    #[inline]
    fn take(&mut self, expected: &str) -> Option<()> {
        self.rest().starts_with(expected.as_bytes()).then(|| {
            self.offset += expected.len();
            self.take_while(u8::is_ascii_whitespace);
        })
    }

    #[inline]
    fn name(&mut self) -> Option<&'a str> {
        let name = &self.text[self.take_while(is_in_name)];
        self.take_while(u8::is_ascii_whitespace);
        let is_it = |keyword: &&str| name.eq_ignore_ascii_case(keyword);
        (!name.is_empty() && !KEYWORDS.iter().any(is_it)).then_some(name)
    }

    #[inline]
    fn quoted(&mut self) -> Option<&'a str> {
        let inner = self.rest().strip_prefix(b"\"")?;
        let length = memchr::memchr2(b'"', b'\\', inner)?;
        let text = &self.text[self.offset + 1..self.offset + 1 + length];
        self.offset += 1 + length;
        self.take("\"").map(|()| text)
    }
}

impl<'a> SimpleEdge<'a> {
    #[inline]
    pub(super) fn at(text: &'a str, offset: usize) -> Option<Self> {
        let mut cursor = Cursor { text, offset };
        let tail = cursor.name()?;
        cursor.take("->")?;
        let head_offset = cursor.offset;
        let head = cursor.name()?;
        cursor.take("[")?;
        cursor.take("label")?;
        cursor.take("=")?;
        let label_offset = cursor.offset;
        let label = cursor.quoted()?;
        cursor.take("]")?;
        // Without a semicolon, a comment or a second list of attributes may still follow.
        let is_next = |byte: &u8| is_in_name(byte) || *byte == b'}';
        let is_over = cursor.take(";").is_some() || cursor.rest().first().is_some_and(is_next);
        is_over.then_some(Self {
            tail,
            head,
            head_offset,
            label,
            label_offset,
            end: cursor.offset,
        })
    }
}
