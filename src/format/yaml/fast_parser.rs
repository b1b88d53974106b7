//! A fast parser for the YAML that tools and most people write.
//!
//! It takes block mappings and lists of one-line values, in ASCII. At anything else, right or
//! wrong, it gives up, and the full parser reads the file and words the errors.

use crate::format::yaml::tree::{Kind, Node, Place, Tree};

const DEEPEST: usize = 8;
/// YAML limits a key to 1024 characters.
const LONGEST_KEY: usize = 1000;

pub(super) fn parse(tree: &mut Tree<'_>) -> Option<Node> {
    let mut scanner = Scanner {
        bytes: tree.source.text.as_bytes(),
        tree,
        at: 0,
        line: 1,
        line_start: 0,
        indent: None,
        children: Vec::new(),
    };
    scanner.skip_blank_lines();
    let root = scanner.block(scanner.indent?, 0)?;
    scanner.indent.is_none().then_some(root)
}

struct Scanner<'a, 'b> {
    bytes: &'a [u8],
    tree: &'b mut Tree<'a>,
    at: usize,
    line: u32,
    line_start: usize,
    /// Of the line being read; `None` at the end of the file.
    indent: Option<usize>,
    children: Vec<Node>,
}

/// Whether a byte means nothing to YAML within a plain scalar.
const ORDINARY: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] = !matches!(byte, b':' | b'#' | b',' | b'[' | b']' | b'{' | b'}');
        byte += 1;
    }
    table
};

impl Scanner<'_, '_> {
    #[inline]
    fn peek(&self, ahead: usize) -> u8 {
        self.bytes.get(self.at + ahead).copied().unwrap_or(b'\n')
    }

    #[inline]
    fn place(&self) -> Place {
        Place {
            line: self.line,
            column: (self.at - self.line_start) as u32,
        }
    }

    #[inline]
    fn skip_spaces(&mut self) {
        while self.peek(0) == b' ' {
            self.at += 1;
        }
    }

    /// Whether only a comment is left of the line. Spaces must have been skipped.
    #[inline]
    fn at_line_end(&self) -> bool {
        matches!(self.peek(0), b'\n' | b'\r')
            || self.peek(0) == b'#'
                && (self.at == self.line_start || self.bytes[self.at - 1] == b' ')
    }

    /// Goes to the first character of the next line that has one.
    #[inline]
    fn skip_blank_lines(&mut self) {
        loop {
            self.skip_spaces();
            if self.at >= self.bytes.len() {
                self.indent = None;
                return;
            }
            if !self.at_line_end() {
                self.indent = Some(self.at - self.line_start);
                return;
            }
            while self.peek(0) != b'\n' {
                self.at += 1;
            }
            self.at += 1;
            (self.line, self.line_start) = (self.line + 1, self.at);
        }
    }

    #[inline]
    fn finish_line(&mut self) -> Option<()> {
        self.skip_spaces();
        self.at_line_end().then(|| self.skip_blank_lines())
    }

    fn at_dash(&self) -> bool {
        self.peek(0) == b'-' && self.peek(1) == b' '
    }

    fn close(&mut self, kind: Kind, first: usize, place: Place) -> Node {
        let children = &self.children[first..];
        let node = self.tree.add_collection(kind, children, place);
        self.children.truncate(first);
        node
    }

    fn block(&mut self, indent: usize, depth: usize) -> Option<Node> {
        let (first, place, is_list) = (self.children.len(), self.place(), self.at_dash());
        while self.indent == Some(indent) && self.at_dash() == is_list && depth < DEEPEST {
            if is_list {
                self.at += 1;
            } else {
                self.key()?;
            }
            self.skip_spaces();
            let value = if self.at_line_end() {
                self.skip_blank_lines();
                // A list may stand at the indentation of its key. A missing value is left to the parser.
                let inner = self.indent.filter(|&inner| {
                    !is_list && (inner > indent || inner == indent && self.at_dash())
                })?;
                self.block(inner, depth + 1)?
            } else {
                let value = self.value(depth)?;
                self.finish_line()?;
                value
            };
            self.children.push(value);
        }
        (self.children.len() > first && self.indent <= Some(indent))
            .then(|| self.close(if is_list { Kind::List } else { Kind::Map }, first, place))
    }

    #[inline]
    fn key(&mut self) -> Option<()> {
        let start = self.at;
        let key = self.scalar()?;
        self.children.push(key);
        (self.peek(0) == b':'
            && matches!(self.peek(1), b' ' | b'\n' | b'\r')
            && self.at - start < LONGEST_KEY)
            .then(|| self.at += 1)
    }

    #[inline]
    fn value(&mut self, depth: usize) -> Option<Node> {
        let (kind, closer) = match self.peek(0) {
            b'{' if depth < DEEPEST => (Kind::Map, b'}'),
            b'[' if depth < DEEPEST => (Kind::List, b']'),
            _ => return self.scalar(),
        };
        let (first, place) = (self.children.len(), self.place());
        self.at += 1;
        loop {
            self.skip_spaces();
            if self.peek(0) == closer {
                self.at += 1;
                return Some(self.close(kind, first, place));
            }
            if self.children.len() > first {
                (self.peek(0) == b',').then(|| self.at += 1)?;
                self.skip_spaces();
            }
            if kind == Kind::Map {
                self.key()?;
                self.skip_spaces();
            }
            let item = self.value(depth + 1)?;
            self.children.push(item);
        }
    }

    #[inline]
    fn scalar(&mut self) -> Option<Node> {
        let (start, place, first) = (self.at, self.place(), self.peek(0));
        if matches!(first, b'"' | b'\'') {
            let length = self.bytes[start + 1..]
                .iter()
                .position(|&byte| byte == first || byte == b'\\' || !matches!(byte, b' '..=b'~'))?;
            self.at += length + 2;
            let (is_closed, inner) = (self.bytes[self.at - 1] == first, start + 1..self.at - 1);
            return is_closed.then(|| self.tree.add_span(Kind::Quoted, inner, place));
        }
        if !first.is_ascii_alphanumeric() && !matches!(first, b'_' | b'(') {
            return None;
        }
        let mut end = start;
        // A dash after a space is left to the parser, which does not always take it for text.
        while ORDINARY[usize::from(self.peek(0))] && self.peek(0) != b'-' {
            let rest = self.bytes[self.at..].iter();
            self.at += rest.take_while(|&&byte| ORDINARY[byte as usize]).count();
            end = self.at;
            self.skip_spaces();
        }
        self.at = end;
        Some(self.tree.add_span(Kind::Plain, start..end, place))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::parse::source::Source;
    use crate::format::yaml::full_parser;

    fn dump(tree: &Tree<'_>, node: Node) -> String {
        let place = tree.scalar(node).map(|_| tree.place(node));
        let children: Vec<_> = tree
            .children(node)
            .iter()
            .map(|&child| dump(tree, child))
            .collect();
        format!(
            "{:?} {:?} {place:?} {children:?}",
            tree.kind(node),
            tree.scalar(node)
        )
    }

    #[test]
    fn whatever_it_takes_the_parser_reads_alike() {
        let sample = "name: 'a b' # c\ninputs: [a, \"b\"]\noutputs:\n- x\n- y-z\ninitial: (p | q) & r\nstates:\n  p: {a?: q, x!: [p, q]}\n\n  q:\n    a: p\r\n    t+m!: q\n  r: {}";
        let pieces = [
            "", " ", "  ", "\n", "\n  ", ":", ": ", "#", " #", ",", "-", "- ", "[", "]", "{", "}",
            "'", "\"", "?", "!", "&", "*", "|", "\t", "é", "\\", "a", "<<", "---", "%",
        ];
        let mut taken = 0;
        for seed in 0..20_000 {
            let (mut random, mut text) = (fastrand::Rng::with_seed(seed), sample.to_owned());
            for _ in 0..random.usize(1..4) {
                let start = random.usize(..text.len());
                let end = (start + random.usize(..3)).min(text.len());
                if text.get(start..end).is_some() {
                    text.replace_range(start..end, pieces[random.usize(..pieces.len())]);
                }
            }
            let source = Source::decode("sample".into(), text.into()).unwrap();
            let (mut quick, mut full) = (Tree::new(&source), Tree::new(&source));
            if let Some(root) = parse(&mut quick) {
                let expected =
                    full_parser::parse(&mut full).map(|root| root.map(|root| dump(&full, root)));
                assert_eq!(
                    Some(dump(&quick, root)),
                    expected.ok().flatten(),
                    "{}",
                    source.text
                );
                taken += 1;
            }
        }
        assert!(taken > 2000, "{taken}");
    }
}
