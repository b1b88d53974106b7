//! Reads the file that a list names as its `patternLanguage`.

use crate::error::Result;
use crate::format::parse::source::{Source, shown};
use crate::format::smbugfinder::pattern_language::{
    Argument, Message, PatternLanguage, Table, Value,
};
use crate::format::smbugfinder::tokens::{Token, Tokens};
use crate::logic::syntax::scope::SyntaxError;

/// For the values of a field, and for the labels of all messages together.
const MOST_VALUES: usize = 1000;
const KEYWORDS: [&str; 3] = ["fields", "parametric_messages", "func"];
const HELP: &str = "a language has, in this order, `fields = size -> S, L`, `parametric_messages = ORDER (size)` and `func next = S -> L`";
const FEWER_VALUES: &str = "keep only the values that the model has";

/// Parses a language file, and checks that its parts fit together.
pub(super) fn parse(source: &Source) -> Result<PatternLanguage<'_>> {
    let mut parser = Parser {
        tokens: Tokens::new(&source.text, HELP),
        language: PatternLanguage {
            file: &source.name,
            ..PatternLanguage::default()
        },
    };
    match parser.sections() {
        Ok(()) => Ok(parser.language),
        Err(error) => Err(source.error(error.offset, error.message, error.help)),
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    language: PatternLanguage<'a>,
}

/// The fields that a function says it maps from and to.
struct Signature<'a> {
    from: &'a str,
    to: &'a str,
}

impl<'a> Parser<'a> {
    /// Reads the whole file. Each section may be missing.
    fn sections(&mut self) -> Result<(), SyntaxError> {
        if self.tokens.accept("fields") {
            self.tokens.expect("=")?;
            while self.has_entry() {
                self.field()?;
            }
        }
        if self.tokens.accept("parametric_messages") {
            self.tokens.expect("=")?;
            while self.has_entry() {
                self.message()?;
            }
        }
        while self.tokens.accept("func") {
            self.function()?;
        }
        self.tokens.finish("an entry or the next section")
    }

    /// Whether the section goes on.
    fn has_entry(&self) -> bool {
        let next = self.tokens.peek();
        next.is_word() && !KEYWORDS.contains(&next.text)
    }

    /// Reads a word that is no keyword. An error calls it `what`.
    fn name(&mut self, what: &str) -> Result<Token<'a>, SyntaxError> {
        if !self.has_entry() {
            return Err(self.tokens.expected(what));
        }
        self.tokens.word(what)
    }

    /// Reads `size -> S, L`.
    fn field(&mut self) -> Result<(), SyntaxError> {
        let name = self.name("a field")?;
        if self.language.domains.contains_key(name.text) {
            return Err(given_twice(name));
        }
        self.tokens.expect("->")?;
        let mut values = Vec::new();
        loop {
            let value = self.name("a value")?;
            if values.contains(&value.text) {
                return Err(given_twice(value));
            }
            if values.len() == MOST_VALUES {
                let message = format!("this field has more values than the limit of {MOST_VALUES}");
                return Err(name.error(message, FEWER_VALUES));
            }
            values.push(value.text);
            if !self.tokens.accept(",") {
                break;
            }
        }
        self.language.domains.insert(name.text, values);
        Ok(())
    }

    /// Reads the name of a field that was declared.
    fn known_field(&mut self) -> Result<&'a str, SyntaxError> {
        let field = self.name("a field")?;
        if !self.language.domains.contains_key(field.text) {
            let message = format!("unknown field {}", shown(field.text));
            return Err(field.error(message, "list its values under `fields =`"));
        }
        Ok(field.text)
    }

    /// Reads `ORDER (size)`, or `MENU {size}` for a set.
    fn message(&mut self) -> Result<(), SyntaxError> {
        let name = self.name("a message")?;
        if self.language.messages.contains_key(name.text) {
            return Err(given_twice(name));
        }
        let is_set = self.tokens.accept("{");
        if !is_set && !self.tokens.accept("(") {
            return Err(self.tokens.expected("`(` or `{`"));
        }
        let field = self.known_field()?;
        self.tokens.expect(if is_set { "}" } else { ")" })?;
        self.add_message(name, field, is_set)
    }

    /// Declares a message and its labels.
    fn add_message(
        &mut self,
        name: Token<'a>,
        field: &'a str,
        is_set: bool,
    ) -> Result<(), SyntaxError> {
        let mut labels = Vec::new();
        for &text in &self.language.domains[field] {
            let label = format!("{text}_{}", name.text);
            let value = Value { text, is_set };
            let argument = Argument { field, value };
            let earlier = self.language.arguments.insert(label.clone(), argument);
            if earlier.is_some() {
                let message = format!("{} is a label of an earlier message too", shown(&label));
                return Err(name.error(message, "take the value out of one of the two fields"));
            }
            labels.push(label);
        }
        if self.language.arguments.len() > MOST_VALUES {
            let message = format!("the messages have more labels than the limit of {MOST_VALUES}");
            return Err(name.error(message, FEWER_VALUES));
        }
        let message = Message { field, labels };
        self.language.messages.insert(name.text, message);
        Ok(())
    }

    /// Reads `next = S -> L`, or `next : size -> size = S -> L`.
    fn function(&mut self) -> Result<(), SyntaxError> {
        let name = self.name("the name of a function")?;
        if self.language.functions.contains_key(name.text) {
            return Err(given_twice(name));
        }
        let signature = self.signature()?;
        self.tokens.expect("=")?;
        let mut table = Table::new();
        while self.has_entry() {
            let argument = self.name("a value")?;
            self.tokens.expect("->")?;
            let result = self.name("a value")?;
            if let Some(signature) = &signature {
                self.check_value(argument, signature.from)?;
                self.check_value(result, signature.to)?;
            }
            if table.insert(argument.text, result.text).is_some() {
                return Err(given_twice(argument));
            }
        }
        self.language.functions.insert(name.text, table);
        Ok(())
    }

    /// Reads `: size -> size`, if it is there.
    fn signature(&mut self) -> Result<Option<Signature<'a>>, SyntaxError> {
        if !self.tokens.accept(":") {
            return Ok(None);
        }
        let from = self.known_field()?;
        self.tokens.expect("->")?;
        let to = self.known_field()?;
        Ok(Some(Signature { from, to }))
    }

    /// Refuses a `value` that the declared `field` lacks.
    fn check_value(&self, value: Token<'a>, field: &str) -> Result<(), SyntaxError> {
        if self.language.domains[field].contains(&value.text) {
            return Ok(());
        }
        let message = format!("{} is no value of {}", shown(value.text), shown(field));
        Err(value.error(message, "add it to the field, or take this pair out"))
    }
}

/// The error for the second `name` of its kind.
fn given_twice(name: Token<'_>) -> SyntaxError {
    let message = format!("{} is given twice", shown(name.text));
    name.error(message, "keep one of the two")
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const SHOP: &str =
        "fields = size -> S, L // two\n parametric_messages = ORDER (size) MENU {size}
        /* typed */ func next : size -> size = S -> L  func free = L -> XL";

    fn source(text: &str) -> Source {
        Source::decode("shop.lang".into(), text.into()).unwrap()
    }

    #[test]
    fn a_message_has_a_label_for_each_value() {
        let source = source(SHOP);
        let language = parse(&source).unwrap();
        assert_eq!(language.messages["ORDER"].labels, ["S_ORDER", "L_ORDER"]);
        assert!(!language.arguments["L_ORDER"].value.is_set);
        assert!(language.arguments["L_MENU"].value.is_set);
        assert_eq!(language.functions["next"]["S"], "L");
        assert_eq!(language.functions["free"]["L"], "XL");
    }

    #[test]
    fn no_prefix_of_a_file_causes_a_panic() {
        for end in 0..SHOP.len() {
            let _ = parse(&source(&SHOP[..end]));
        }
    }

    #[rstest]
    #[case("fields = f -> A,", "but the text ends")]
    #[case("fields = f -> A, func g =", "but found `func`")]
    #[case("fields = f -> A, A", "`A` is given twice")]
    #[case("fields = f -> A f -> B", "`f` is given twice")]
    #[case("fields = f -> A /* B", "never closed")]
    #[case("parametric_messages = M (f)", "unknown field `f`")]
    #[case("fields = f -> A parametric_messages = M (f}", "expected `)`")]
    #[case("fields = f -> A parametric_messages = M (f) M {f}", "given twice")]
    #[case("fields = f -> A, A_B parametric_messages = M (f) B_M (f)", "`A_B_M`")]
    #[case("fields = f -> A func g : f -> f = A -> B", "`B` is no value of `f`")]
    #[case("func g = A -> B A -> C", "`A` is given twice")]
    #[case("func g = fields = f -> A", "but found `fields`")]
    fn a_faulty_file_is_refused(#[case] text: &str, #[case] message: &str) {
        let error = parse(&source(text)).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }

    #[rstest]
    #[case(1001, "more values than the limit")]
    #[case(501, "more labels than the limit")]
    fn a_language_has_a_limit(#[case] count: usize, #[case] message: &str) {
        let values: Vec<_> = (0..count).map(|value| format!("V{value}")).collect();
        let values = values.join(", ");
        let text = format!("fields = f -> {values} parametric_messages = M (f) N (f)");
        let error = parse(&source(&text)).err().unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}
