//! The condition after `where` on an edge: its syntax and its truth.

use std::collections::BTreeMap;

use crate::format::parse::source::shown;
use crate::format::smbugfinder::pattern_language::{PatternLanguage, Table, Value};
use crate::format::smbugfinder::tokens::Tokens;
use crate::logic::syntax::scope::SyntaxError;

const HELP: &str = "a guard compares registers and fields, like `x != y and f(x) in z`; it has no brackets around its parts";
const ABOUT_SETS: &str = "a function's result and a field declared in `{}` are sets; `in` takes one on its right, `==` on both sides or neither, and a function takes none";

/// The values of the registers that have one.
pub(super) type Valuation<'a> = BTreeMap<&'a str, Value<'a>>;

/// What the names of a guard stand for.
pub(super) struct Bindings<'b, 'a> {
    pub(super) registers: &'b Valuation<'a>,
    /// The value of the field that the edge reads, if it reads one.
    pub(super) field: Option<Value<'a>>,
}

/// A register or a field, or a function of one.
struct Operand<'a> {
    name: &'a str,
    is_field: bool,
    function: Option<Function<'a>>,
}

struct Function<'a> {
    name: &'a str,
    table: &'a Table<'a>,
}

#[derive(Clone, Copy)]
enum Relation {
    Equal,
    Unequal,
    In,
    NotIn,
}

const RELATIONS: [(&str, Relation); 4] = [
    ("==", Relation::Equal),
    ("!=", Relation::Unequal),
    ("in", Relation::In),
    ("!in", Relation::NotIn),
];

struct Comparison<'a> {
    left: Operand<'a>,
    relation: Relation,
    right: Operand<'a>,
}

#[derive(Clone, Copy)]
enum Connective {
    And,
    Or,
}

/// Comparisons, combined from left to right: `and` binds no tighter than `or`. Without any, it holds.
#[derive(Default)]
pub(super) struct Guard<'a>(Vec<(Connective, Comparison<'a>)>);

impl<'a> Guard<'a> {
    /// Parses the text after `where`.
    pub(super) fn parse(
        text: &'a str,
        language: &'a PatternLanguage<'a>,
    ) -> Result<Self, SyntaxError> {
        let mut tokens = Tokens::new(text, HELP);
        let mut comparisons = Vec::new();
        let mut connective = Connective::And;
        loop {
            comparisons.push((connective, Comparison::parse(&mut tokens, language)?));
            if tokens.accept("and") {
                connective = Connective::And;
            } else if tokens.accept("or") {
                connective = Connective::Or;
            } else {
                tokens.finish("`and` or `or`")?;
                return Ok(Self(comparisons));
            }
        }
    }

    /// The fields that it reads.
    pub(super) fn fields(&self) -> impl Iterator<Item = &'a str> {
        let comparisons = self.0.iter().map(|(_, comparison)| comparison);
        let operands = comparisons.flat_map(|comparison| [&comparison.left, &comparison.right]);
        operands.filter_map(|operand| operand.is_field.then_some(operand.name))
    }

    /// Whether it is true. Every comparison is evaluated, so that none hides an error.
    pub(super) fn holds(&self, bindings: &Bindings<'_, 'a>) -> Result<bool, SyntaxError> {
        let mut holds = true;
        for (connective, comparison) in &self.0 {
            let own = comparison.holds(bindings)?;
            match connective {
                Connective::And => holds &= own,
                Connective::Or => holds |= own,
            }
        }
        Ok(holds)
    }
}

impl<'a> Comparison<'a> {
    /// Reads two operands and the relation between them.
    fn parse(
        tokens: &mut Tokens<'a>,
        language: &'a PatternLanguage<'a>,
    ) -> Result<Self, SyntaxError> {
        let left = Operand::parse(tokens, language)?;
        let found = RELATIONS.into_iter().find(|(sign, _)| tokens.accept(sign));
        let (_, relation) = found.ok_or_else(|| tokens.expected("`==`, `!=`, `in` or `!in`"))?;
        let right = Operand::parse(tokens, language)?;
        Ok(Self {
            left,
            relation,
            right,
        })
    }

    /// Whether it is true.
    fn holds(&self, bindings: &Bindings<'_, 'a>) -> Result<bool, SyntaxError> {
        let left = self.left.value(bindings)?;
        let right = self.right.value(bindings)?;
        match self.relation {
            // SMBugFinder finds them unequal whatever they hold, which nobody means.
            Relation::Equal | Relation::Unequal if left.is_set != right.is_set => {
                let message = "this guard compares a set with a single value";
                Err(SyntaxError::new(message, ABOUT_SETS))
            }
            Relation::In | Relation::NotIn if !right.is_set => {
                let message = format!("{} is no set", shown(self.right.name));
                Err(SyntaxError::new(message, ABOUT_SETS))
            }
            // Each set has one member.
            Relation::Equal | Relation::In => Ok(left.text == right.text),
            Relation::Unequal | Relation::NotIn => Ok(left.text != right.text),
        }
    }
}

impl<'a> Operand<'a> {
    /// Reads `x` or `f(x)`.
    fn parse(
        tokens: &mut Tokens<'a>,
        language: &'a PatternLanguage<'a>,
    ) -> Result<Self, SyntaxError> {
        let mut name = tokens.word("a register, a field or a function")?.text;
        let mut function = None;
        if tokens.accept("(") {
            let Some(table) = language.functions.get(name) else {
                let message = format!("unknown function {}", shown(name));
                let help = format!("define it with `func` in {}", language.file);
                return Err(SyntaxError::new(message, help));
            };
            function = Some(Function { name, table });
            name = tokens.word("a register or a field")?.text;
            tokens.expect(")")?;
        }
        Ok(Self {
            name,
            is_field: language.domains.contains_key(name),
            function,
        })
    }

    /// What it evaluates to.
    fn value(&self, bindings: &Bindings<'_, 'a>) -> Result<Value<'a>, SyntaxError> {
        let bound = if self.is_field {
            bindings.field
        } else {
            bindings.registers.get(self.name).copied()
        };
        let Some(value) = bound else {
            let name = shown(self.name);
            let message = format!("the register {name} may have no value at this edge");
            let help = "assign it on every path to here; a guard has no constants, so for one value name its label, like `I_VALUE_MESSAGE`";
            return Err(SyntaxError::new(message, help));
        };
        match &self.function {
            Some(function) => function.apply(value),
            None => Ok(value),
        }
    }
}

impl<'a> Function<'a> {
    /// The set of its result for `argument`.
    fn apply(&self, argument: Value<'a>) -> Result<Value<'a>, SyntaxError> {
        if argument.is_set {
            let message = format!("{} is applied to a set", shown(self.name));
            return Err(SyntaxError::new(message, ABOUT_SETS));
        }
        let Some(&text) = self.table.get(argument.text) else {
            let [name, argument] = [self.name, argument.text].map(shown);
            let message = format!("the function {name} has no result for {argument}");
            let help = "add a pair for it to the `func` in the language file";
            return Err(SyntaxError::new(message, help));
        };
        Ok(Value { text, is_set: true })
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// The truth of `guard` where `a` is A, `b` is B, `set` is {B}, and `next` maps A to B.
    fn truth(guard: &str) -> Result<bool, String> {
        let mut language = PatternLanguage::default();
        language.functions.insert("next", [("A", "B")].into());
        let value = |text, is_set| Value { text, is_set };
        let registers = Valuation::from([
            ("a", value("A", false)),
            ("b", value("B", false)),
            ("set", value("B", true)),
        ]);
        let bindings = Bindings {
            registers: &registers,
            field: None,
        };
        let guard = Guard::parse(guard, &language).map_err(|error| error.message)?;
        guard.holds(&bindings).map_err(|error| error.message)
    }

    #[rstest]
    #[case("a == a", true)]
    #[case("a == b", false)]
    #[case("a != b", true)]
    #[case("a in set", false)]
    #[case("a !in set", true)]
    #[case("b in set", true)]
    #[case("next(a) in set", true)]
    #[case("next(a) == set", true)]
    #[case("a == b and a == b or a == a", true)]
    #[case("a == a or a == b and a == b", false)]
    fn a_guard_is_evaluated_from_left_to_right(#[case] guard: &str, #[case] expected: bool) {
        assert_eq!(truth(guard), Ok(expected));
    }

    #[rstest]
    #[case("a == A", "`A` may have no value")]
    #[case("a == a or c == a", "`c` may have no value")]
    #[case("b == set", "a set with a single value")]
    #[case("a in b", "`b` is no set")]
    #[case("next(b) in set", "no result for `B`")]
    #[case("next(set) in set", "applied to a set")]
    #[case("last(a) in set", "unknown function")]
    #[case("next(next(a)) in set", "expected `)`")]
    #[case("(a == b)", "but found `(`")]
    #[case("a < b", "but found `<`")]
    #[case("a == b b", "expected `and` or `or`")]
    #[case("", "the text ends")]
    fn a_guard_without_a_clear_meaning_is_refused(#[case] guard: &str, #[case] message: &str) {
        let error = truth(guard).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
