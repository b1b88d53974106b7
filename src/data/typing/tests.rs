use rstest::rstest;

use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::parse;
use crate::data::types::{Scalar, Type, Value};
use crate::data::typing::definitions::Definitions;
use crate::data::typing::scope::Scope;

fn value(text: &str) -> Parsed<Value> {
    let definitions = Definitions::default();
    Ok(Scope::new(&definitions, &[])
        .evaluate(&parse(text, 0)?, None)?
        .value)
}

/// The values are Python's, with `//` for `/`.
#[rstest]
#[case("1 + 2 * 3 - 4", 3)]
#[case("-7 / 2", -4)]
#[case("-7 % 3", 2)]
#[case("7 % -3", -2)]
#[case("1 << 2 + 1 | 1", 9)]
#[case("6 & 3 ^ 1", 3)]
#[case("~5 >> 1", -3)]
#[case("1 if 1 | 2 == 3 else 0", 1)]
#[case("3 > 2 > 2", 0)]
#[case("not 1 == 2 and 2 not in [1, 3]", 1)]
#[case("1 if false else 2 if false else 3", 3)]
#[case("true or 1 / 0 == 0", 1)]
#[case("(1 << 200) >> 198", 4)]
#[case("0xff + 1_000", 1255)]
#[case("\"a\" == 'a'", 1)]
fn expressions_read_as_in_python(#[case] text: &str, #[case] expected: Value) {
    assert_eq!(value(text).unwrap(), expected);
}

#[rstest]
#[case("1 + true", 4, "a bool, where a number belongs")]
#[case("not 1", 4, "a number, where a bool belongs")]
#[case("\"a\" < \"b\"", 0, "has no order")]
#[case("2 * count", 4, "unknown name `count`")]
#[case("1 << -1", 0, "negative")]
fn errors_are_located(#[case] text: &str, #[case] offset: usize, #[case] message: &str) {
    let error = value(text).unwrap_err();
    assert!(error.message.contains(message), "{}", error.message);
    assert_eq!(error.offset, offset);
}

#[test]
fn chains_within_chains_are_refused_before_they_take_long() {
    let nested = (0..60).fold("1 / 0".to_owned(), |inner, _| {
        format!("(1 if 0 < {inner} < 2 else 0)")
    });
    assert!(value(&nested).unwrap_err().message.contains("limit"));
}

#[test]
fn the_last_size_is_the_outermost() {
    let definitions = Definitions::default();
    let declared = Scope::new(&definitions, &[])
        .declaration("(1..2 * 2)[..2][2] = [[4], []]")
        .unwrap();
    let queue = Type::Queue(Scalar::range(1, 4), 2);
    assert_eq!(declared.of_type, Type::Array(Box::new(queue), 2));
    assert_eq!(declared.start, [1, 4, 1, 0, 1, 1]);
}
