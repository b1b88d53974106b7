//! The regular expressions of patterns and flags.
//!
//! They match any Unicode text, but `\d`, `\s`, `\w`, `\b` and `(?i)` know only ASCII. One translation
//! serves for matching names and for finding names that match, so the two cannot disagree.

use std::cell::RefCell;

use regex_automata::nfa::thompson::pikevm::{Cache, PikeVM};
use regex_automata::nfa::thompson::{Compiler, Config, NFA, WhichCaptures};
use regex_syntax::ast::{self, AssertionKind, Ast, ClassPerlKind, ClassSet, ClassSetItem, Flag};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{
    Class, ClassUnicode, ClassUnicodeRange, Dot, Hir, HirKind, Look, Repetition,
};

pub(crate) use regex_syntax::escape;

/// In bytes, for one expression.
const LARGEST_NFA: usize = 50 << 20;

/// A compiled expression.
pub(crate) struct Regex {
    matcher: PikeVM,
    cache: RefCell<Cache>,
}

impl Regex {
    /// It matches a name if `text` matches some part of that. An error is the reason, in a few words.
    pub(crate) fn anywhere(text: &str) -> Result<Self, String> {
        Self::new(parse(text)?)
    }

    /// It matches a name if `text` matches all of that.
    pub(crate) fn whole(text: &str) -> Result<Self, String> {
        Self::new(parse_whole(text)?)
    }

    fn new(expression: Hir) -> Result<Self, String> {
        let matcher =
            PikeVM::new_from_nfa(compile(&[expression])?).map_err(|error| error.to_string())?;
        let cache = matcher.create_cache().into();
        Ok(Self { matcher, cache })
    }

    pub(crate) fn is_match(&self, name: &str) -> bool {
        self.matcher.is_match(&mut self.cache.borrow_mut(), name)
    }
}

/// One automaton that tells which of `texts` match a whole name.
pub(crate) fn whole_names_nfa(texts: &[&str]) -> Result<NFA, String> {
    let expressions = texts.iter().map(|text| parse_whole(text));
    compile(&expressions.collect::<Result<Vec<_>, _>>()?)
}

fn compile(expressions: &[Hir]) -> Result<NFA, String> {
    thread_local! {
        /// It has large tables, and a catalogue may have thousands of small expressions.
        static COMPILER: Compiler = {
            let settings = Config::new().which_captures(WhichCaptures::Implicit).nfa_size_limit(Some(LARGEST_NFA));
            let mut compiler = Compiler::new();
            compiler.configure(settings);
            compiler
        };
    }
    COMPILER.with(|compiler| {
        compiler
            .build_many_from_hir(expressions)
            .map_err(|error| error.to_string())
    })
}

fn parse_whole(text: &str) -> Result<Hir, String> {
    Ok(Hir::concat(vec![
        Hir::look(Look::Start),
        parse(text)?,
        Hir::look(Look::End),
    ]))
}

fn parse(text: &str) -> Result<Hir, String> {
    let mut text = text.to_owned();
    loop {
        let error = match ast::parse::Parser::new().parse(&text) {
            Ok(syntax) => return Flags::default().translate(&syntax),
            Err(error) => error,
        };
        text =
            with_repetition_before_flags(&text, &error).ok_or_else(|| error.kind().to_string())?;
    }
}

/// `a*(?i)` for `a(?i)*`, if that is what `error` is about. Stored files may have it, but the parser refuses it.
fn with_repetition_before_flags(text: &str, error: &ast::Error) -> Option<String> {
    if *error.kind() != ast::ErrorKind::RepetitionMissing {
        return None;
    }
    let (before, rest) = text.split_at_checked(error.span().start.offset)?;
    let (repeated, flags) = before.trim_end().strip_suffix(')')?.rsplit_once("(?")?;
    if !flags
        .chars()
        .all(|flag| flag.is_ascii_alphabetic() || flag == '-')
    {
        return None;
    }
    let last = if rest.starts_with('{') {
        rest.find('}')?
    } else {
        0
    };
    let is_lazy = rest.get(last + 1..)?.starts_with('?');
    let (operator, after) = rest.split_at(last + 1 + usize::from(is_lazy));
    // Straight after another operator, a `?` would only make that lazy.
    let operator = if operator.starts_with('?') {
        "{0,1}"
    } else {
        operator
    };
    Some(format!("{repeated}{operator}(?{flags}){after}"))
}

/// The flags that bear on which names match.
#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    dot_matches_new_line: bool,
    is_crlf: bool,
}

impl Flags {
    fn set(&mut self, flags: &ast::Flags) {
        for (flag, own) in [
            (Flag::CaseInsensitive, &mut self.ignores_case),
            (Flag::MultiLine, &mut self.is_multi_line),
            (Flag::DotMatchesNewLine, &mut self.dot_matches_new_line),
            (Flag::CRLF, &mut self.is_crlf),
        ] {
            *own = flags.flag_state(flag).unwrap_or(*own);
        }
    }

    /// Flags that `syntax` sets hold until the end of the group around it.
    fn translate(&mut self, syntax: &Ast) -> Result<Hir, String> {
        let mut each = |parts: &[Ast]| -> Result<Vec<_>, _> {
            parts.iter().map(|part| self.translate(part)).collect()
        };
        Ok(match syntax {
            Ast::Empty(_) => Hir::empty(),
            Ast::Concat(parts) => Hir::concat(each(&parts.asts)?),
            Ast::Alternation(parts) => Hir::alternation(each(&parts.asts)?),
            Ast::Flags(setting) => {
                self.set(&setting.flags);
                Hir::empty()
            }
            Ast::Group(group) => {
                let mut inner = *self;
                group.flags().inspect(|flags| inner.set(flags));
                inner.translate(&group.ast)?
            }
            Ast::Repetition(repeated) => {
                let (min, max) = bounds(&repeated.op.kind);
                let sub = Box::new(self.translate(&repeated.ast)?);
                Hir::repetition(Repetition {
                    min,
                    max,
                    greedy: true,
                    sub,
                })
            }
            Ast::Dot(_) if self.dot_matches_new_line => Hir::dot(Dot::AnyChar),
            Ast::Dot(_) if self.is_crlf => Hir::dot(Dot::AnyCharExceptCRLF),
            Ast::Dot(_) => Hir::dot(Dot::AnyCharExceptLF),
            Ast::Assertion(assertion) => Hir::look(self.look(&assertion.kind)),
            Ast::Literal(literal) => self.class(range(literal.c, literal.c), false),
            Ast::ClassPerl(class) => self.class(perl_class(class), false),
            Ast::ClassBracketed(class) => match &class.kind {
                ClassSet::Item(item) => self.class(characters(item)?, class.negated),
                ClassSet::BinaryOp(_) => {
                    return Err("operations on classes are not supported".into());
                }
            },
            Ast::ClassUnicode(_) => return Err("Unicode classes are not supported".into()),
        })
    }

    fn class(self, mut class: ClassUnicode, is_negated: bool) -> Hir {
        if self.ignores_case {
            let letters = class
                .iter()
                .flat_map(|range| range.start()..=range.end().min('z'));
            let cases = letters
                .flat_map(|letter| [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()]);
            let cases =
                ClassUnicode::new(cases.map(|letter| ClassUnicodeRange::new(letter, letter)));
            class.union(&cases);
        }
        Hir::class(Class::Unicode(negated_if(is_negated, class)))
    }

    fn look(self, assertion: &AssertionKind) -> Look {
        match assertion {
            AssertionKind::StartLine if self.is_multi_line && self.is_crlf => Look::StartCRLF,
            AssertionKind::EndLine if self.is_multi_line && self.is_crlf => Look::EndCRLF,
            AssertionKind::StartLine if self.is_multi_line => Look::StartLF,
            AssertionKind::EndLine if self.is_multi_line => Look::EndLF,
            AssertionKind::StartLine | AssertionKind::StartText => Look::Start,
            AssertionKind::EndLine | AssertionKind::EndText => Look::End,
            AssertionKind::WordBoundary => Look::WordAscii,
            AssertionKind::NotWordBoundary => Look::WordAsciiNegate,
            AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => {
                Look::WordStartAscii
            }
            AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => {
                Look::WordEndAscii
            }
            AssertionKind::WordBoundaryStartHalf => Look::WordStartHalfAscii,
            AssertionKind::WordBoundaryEndHalf => Look::WordEndHalfAscii,
        }
    }
}

/// How often a repetition repeats, at least and at most.
fn bounds(kind: &ast::RepetitionKind) -> (u32, Option<u32>) {
    use ast::{RepetitionKind, RepetitionRange};
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
        RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
    }
}

/// The characters of what stands between brackets.
fn characters(item: &ClassSetItem) -> Result<ClassUnicode, String> {
    Ok(match item {
        ClassSetItem::Empty(_) => ClassUnicode::empty(),
        ClassSetItem::Literal(literal) => range(literal.c, literal.c),
        ClassSetItem::Range(ends) => range(ends.start.c, ends.end.c),
        ClassSetItem::Perl(class) => perl_class(class),
        ClassSetItem::Ascii(class) => ascii_class(class.clone()),
        ClassSetItem::Union(union) => {
            let mut all = ClassUnicode::empty();
            for item in &union.items {
                all.union(&characters(item)?);
            }
            all
        }
        ClassSetItem::Bracketed(_) => return Err("nested classes are not supported".into()),
        ClassSetItem::Unicode(_) => return Err("Unicode classes are not supported".into()),
    })
}

fn range(first: char, last: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(first, last)])
}

fn negated_if(is_negated: bool, mut class: ClassUnicode) -> ClassUnicode {
    if is_negated {
        class.negate();
    }
    class
}

fn perl_class(class: &ast::ClassPerl) -> ClassUnicode {
    let kind = match class.kind {
        ClassPerlKind::Digit => ast::ClassAsciiKind::Digit,
        ClassPerlKind::Space => ast::ClassAsciiKind::Space,
        ClassPerlKind::Word => ast::ClassAsciiKind::Word,
    };
    ascii_class(ast::ClassAscii {
        span: class.span,
        kind,
        negated: class.negated,
    })
}

/// The characters of a class such as `[:alpha:]`, from the parser's own tables.
fn ascii_class(class: ast::ClassAscii) -> ClassUnicode {
    let alone = Ast::class_bracketed(ast::ClassBracketed {
        span: class.span,
        negated: false,
        kind: ClassSet::Item(ClassSetItem::Ascii(class)),
    });
    match Translator::new().translate("", &alone).map(Hir::into_kind) {
        Ok(HirKind::Class(Class::Unicode(characters))) => characters,
        _ => unreachable!("an ASCII class is a class of several characters"),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(r"[45]\d\d", "421", "4٢1")]
    #[case(r"\w+", "a_1", "é")]
    #[case(r"[\wé]+", "aé", "aè")]
    #[case(r"[^a].", "éé", "aé")]
    #[case(r"(?i)oké", "OKé", "OKÉ")]
    #[case(r"(?i:[^k])k", "\u{212a}k", "Kk")]
    #[case(r"a\bé", "aé", "a é")]
    #[case(r"a|b", "b", "ab")]
    #[case(r"a(?i)+?b", "aaB", "AB")]
    #[case(r"a(?i)(?s){2}b", "aaB", "aB")]
    #[case(r"a+(?i)?b", "B", "AB")]
    #[case(r"a{2}(?i)??b", "B", "aB")]
    fn classes_and_case_are_ascii(#[case] text: &str, #[case] good: &str, #[case] bad: &str) {
        let regex = Regex::whole(text).unwrap();
        assert!(regex.is_match(good));
        assert!(!regex.is_match(bad));
    }

    #[test]
    fn a_malformed_expression_gives_a_reason() {
        assert_eq!(Regex::whole("a)|(b").err().unwrap(), "unopened group");
        assert!(Regex::whole("(?i)*").is_err());
        assert!(Regex::whole("((a{1000}){1000}){1000}").is_err());
    }
}
