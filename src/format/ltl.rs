//! A catalogue with a formula on each line, or in NuSMV's `LTLSPEC` or Spin's `ltl { … }`.

use std::ops::Range;

use foldhash::HashSet;

use crate::data::typed_labels::TypedLabels;
use crate::error::Result;
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::{Source, shown};
use crate::logic::compile::compile;
use crate::logic::syntax::ambiguity::note_ambiguities;
use crate::logic::syntax::parser;
use crate::logic::syntax::scope::{Declared, Scope, SyntaxError};
use crate::model::alphabet::LabelName;
use crate::model::names::composed;
use crate::model::parsed::ParsedModel;
use crate::model::projection::Projection;

const EXAMPLE: &str = "write one on each line, like `G (login? -> X ok!)`";
const LINE_COMMENTS: [&str; 4] = ["#", "--", "//", "%"];
/// How a file of formulas may start.
const FIRST_WORDS: [&str; 9] = [
    "LTLSPEC",
    "ltl",
    "G",
    "F",
    "always",
    "never",
    "eventually",
    "[]",
    "<>",
];
/// What NuSMV and Spin may have beside their formulas, and which would change what those mean.
const UNSUPPORTED: [(&[&str], &str, &str); 4] = [
    (
        &["SPEC", "CTLSPEC", "PSLSPEC", "COMPUTE"],
        "only LTL is",
        "write the property as an `LTLSPEC`",
    ),
    (&["INVARSPEC"], "only LTL is", "write it as `LTLSPEC G (…)`"),
    (
        &["FAIRNESS", "JUSTICE", "COMPASSION"],
        "there is no fairness",
        "make it a premise, as in `G F a? -> …`",
    ),
    (
        &["#define", "#include", "DEFINE"],
        "there are no macros",
        "write the labels into the formulas, or use a YAML catalogue with `groups`",
    ),
];

/// Whether `text` starts like a file of formulas.
pub(super) fn starts(text: &str) -> bool {
    let code = without_comments(text).unwrap_or_default();
    let start = code.trim_start().trim_start_matches(['(', '!', ' ']);
    start.starts_with(['□', '◇'])
        || FIRST_WORDS.iter().any(|word| {
            let rest = start.strip_prefix(word);
            rest.is_some_and(|rest| rest.starts_with([' ', '\t', '\r', '\n', '(', '{', '<', '[']))
        })
}

pub(super) fn read(source: &Source, typed: &TypedLabels) -> Result<ParsedFile> {
    let code = without_comments(&source.text).map_err(|offset| {
        source.error(offset, "this comment is never closed", "end it with `*/`")
    })?;
    let metadata = source.metadata();
    let mut statements = Statements {
        source,
        code: &code,
        offset: 0,
    };
    let mut rules = Vec::new();
    let mut taken = HashSet::default();
    let (mut line, mut counted) = (1, 0);
    while let Some(statement) = statements.next()? {
        let (name, start, formula) = (statement.name, statement.start, statement.formula);
        line += code[counted..start].matches('\n').count();
        counted = start;
        let name = name.map_or_else(|| format!("line {line}"), |name| composed(name).into());
        if !taken.insert(name.clone()) {
            let message = format!("the rule's name {} is repeated", shown(&name));
            let help = "give each rule a name, or a line, of its own";
            return Err(source.error(start, message, help));
        }
        let outcome = parser::parse(
            &code[formula.clone()],
            Projection::default(),
            &Undeclared(typed),
        );
        let reading = outcome.map_err(|complaint| {
            let offset = formula.start + complaint.offset;
            source.error(offset, complaint.message, complaint.help)
        })?;
        let mut parsed = ParsedModel::with_metadata(metadata.of_rule(&name, None));
        let place = format!("{}:{line}", source.name);
        note_ambiguities(&mut parsed, &place, reading.ambiguities);
        let named = reading.formula.named_labels();
        parsed.metadata.spelling.undeclared = named.into_iter().cloned().collect();
        compile(reading.formula, &mut parsed)?;
        rules.push(ParsedFile::from(parsed));
    }
    if rules.is_empty() {
        return Err(source.error(0, "this file has no formulas", EXAMPLE));
    }
    let catalogue = ParsedModel::with_metadata(metadata);
    Ok(ParsedFile::catalogue(catalogue, rules))
}

/// The scope of a file that declares no names.
struct Undeclared<'a>(&'a TypedLabels);

impl Scope for Undeclared<'_> {
    fn fill(&self, text: &str) -> Result<String, SyntaxError> {
        Ok(composed(text).into())
    }

    fn declared(&self, _: &str) -> Result<Option<Declared>, SyntaxError> {
        Ok(None)
    }

    fn with_values(&self, label: LabelName) -> Result<Vec<LabelName>, SyntaxError> {
        Ok(vec![self.0.respelled(label)])
    }

    fn can_declare(&self) -> bool {
        false
    }

    fn nearest(&self, _: &str) -> Option<String> {
        None
    }
}

/// `text` with spaces in place of its comments, or the offset of one that is never closed.
fn without_comments(text: &str) -> Result<String, usize> {
    let mut code = String::with_capacity(text.len());
    let mut is_quoted = false;
    while let Some(character) = text[code.len()..].chars().next() {
        let rest = &text[code.len()..];
        // Within a name, the marks of comments are letters.
        let last = code.chars().next_back();
        let is_apart = last.is_none_or(|last| last.is_whitespace() || ");}".contains(last));
        let is_macro = rest.starts_with("#define") || rest.starts_with("#include");
        let length = if is_quoted || !is_apart || is_macro {
            0
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or(code.len())? + "/**/".len()
        } else if LINE_COMMENTS.iter().any(|mark| rest.starts_with(mark))
            && !rest.starts_with("--> ")
        {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            0
        };
        if length > 0 {
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            code.extend(rest[..length].bytes().map(blank));
        } else if is_quoted && (rest.starts_with("\\\"") || rest.starts_with("\\\\")) {
            code += &rest[..2];
        } else {
            is_quoted = character != '\n' && is_quoted != (character == '"');
            code.push(character);
        }
    }
    Ok(code)
}

/// One formula, by its offsets in the file.
struct Statement<'a> {
    name: Option<&'a str>,
    start: usize,
    formula: Range<usize>,
}

/// Takes the statements from a text without comments.
struct Statements<'a> {
    source: &'a Source,
    code: &'a str,
    offset: usize,
}

impl<'a> Statements<'a> {
    fn rest(&self) -> &'a str {
        &self.code[self.offset..]
    }

    fn skip_space(&mut self) {
        self.offset = self.code.len() - self.rest().trim_start().len();
    }

    /// The word that stands next.
    fn word(&self) -> &'a str {
        let ends = |character: char| character.is_whitespace() || "({:".contains(character);
        self.rest().split(ends).next().unwrap_or("")
    }

    /// Takes `text`, which stands next, and the space behind it.
    fn take(&mut self, text: &'a str) -> &'a str {
        self.offset += text.len();
        self.skip_space();
        text
    }

    /// Takes `symbol`, which must stand next in a statement like `example`.
    fn expect(&mut self, symbol: &'a str, example: &str) -> Result<()> {
        if !self.rest().starts_with(symbol) {
            let (message, help) = (format!("expected `{symbol}`"), format!("write `{example}`"));
            return Err(self.source.error(self.offset, message, help));
        }
        self.take(symbol);
        Ok(())
    }

    fn next(&mut self) -> Result<Option<Statement<'a>>> {
        self.skip_space();
        while self.rest().starts_with(';') {
            self.take(";");
        }
        let (start, word) = (self.offset, self.word());
        if let Some((_, reason, help)) =
            UNSUPPORTED.iter().find(|(words, ..)| words.contains(&word))
        {
            let message = format!("`{word}` is not supported: {reason}");
            return Err(self.source.error(start, message, *help));
        }
        let (name, length) = match word {
            _ if self.rest().is_empty() => return Ok(None),
            "LTLSPEC" => (self.nusmv_name()?, nusmv_length(self.rest())),
            "ltl" => return self.spin_block().map(Some),
            _ => (None, self.rest().find('\n').unwrap_or(self.rest().len())),
        };
        let text = self.rest()[..length].trim_end().trim_end_matches(';');
        let formula = self.offset..self.offset + text.len();
        self.offset += length;
        Ok(Some(Statement {
            name,
            start,
            formula,
        }))
    }

    /// Takes `LTLSPEC`, and `NAME name :=` if that follows.
    fn nusmv_name(&mut self) -> Result<Option<&'a str>> {
        self.take("LTLSPEC");
        if self.word() != "NAME" {
            return Ok(None);
        }
        self.take("NAME");
        let name = self.take(self.word());
        self.expect(":=", "LTLSPEC NAME name := formula")?;
        Ok(Some(name).filter(|name| !name.is_empty()))
    }

    /// Takes `ltl name { formula }`.
    fn spin_block(&mut self) -> Result<Statement<'a>> {
        const BLOCK: &str = "ltl name { formula }";
        let start = self.offset;
        self.take("ltl");
        let name = Some(self.take(self.word())).filter(|name| !name.is_empty());
        self.expect("{", BLOCK)?;
        let closing = outside_quotes(self.rest()).find(|&(_, character)| character == '}');
        let Some((length, _)) = closing else {
            let message = "this block is never closed";
            let help = format!("write `{BLOCK}`");
            return Err(self.source.error(start, message, help));
        };
        let formula = self.offset..self.offset + length;
        self.offset = formula.end + 1;
        Ok(Statement {
            name,
            start,
            formula,
        })
    }
}

/// The characters of `text` that are in no quoted name, with their offsets.
fn outside_quotes(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    text.char_indices().filter(move |&(_, character)| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = is_quoted && character == '\\' && !is_escaped;
        !is_quoted
    })
}

/// The length of the formula of an `LTLSPEC`. It goes on over a line's end only where it is plainly
/// unfinished or the next line is indented, so that lines without the keyword can follow it.
fn nusmv_length(text: &str) -> usize {
    let mut depth = 0;
    let end = outside_quotes(text).find(|&(offset, character)| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        if character != '\n' {
            return character == ';';
        }
        let (before, after) = (text[..offset].trim_end(), &text[offset + 1..]);
        let next = after.trim_start();
        let goes_on = depth > 0
            || before.ends_with(['&', '|', '>'])
            || ["&", "|", "->", "<->"]
                .iter()
                .any(|operator| next.starts_with(operator))
            || after.starts_with([' ', '\t'])
                && !after.lines().next().unwrap_or("").trim().is_empty();
        !goes_on || next.starts_with("LTLSPEC") || next.starts_with("ltl ")
    });
    end.map_or(text.len(), |(offset, _)| offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_become_spaces_but_names_keep_their_marks() {
        let code = without_comments("a#1? -- é\n\"x # \\\" // y!\" /* b */#");
        assert_eq!(code.unwrap(), "a#1?      \n\"x # \\\" // y!\"         ");
        assert_eq!(without_comments("a? /* b"), Err(3));
    }
}
