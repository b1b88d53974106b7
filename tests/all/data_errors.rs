//! Files with data that are wrong: each gets an error with its place, and a way out.

use aiabmc::{Error, Loader};
use rstest::rstest;

use crate::support::Folder;

const HEAD: &str = "types: {n: 0..3, color: [red, blue]}
inputs: {put: [n]}
outputs: {show: [color]}
variables: {x: n, flag: bool, row: 'n[2]', queue: 'n[..1]'}
initial: s
states:
  s:
    ";

fn error_of(text: &str) -> String {
    Loader::new()
        .text("model.yaml", text)
        .load()
        .unwrap_err()
        .to_string()
}

#[rstest]
#[case("put(y)?: s", 9, "`y` is a new name that is never used")]
#[case("put(1, 2)?: s", 5, "but has 2 here")]
#[case("putt(_)?: s", 5, "the nearest is `put`")]
#[case("put(_)!: s", 5, "`put!` is not declared, but `put?` is")]
#[case("show(1)!: s", 10, "a number, where one of [red, blue] belongs")]
#[case("tau when x: s", 14, "a number, where a bool belongs")]
#[case("tau when flg: s", 14, "did you mean `flag`")]
#[case("tau: s with x = flag", 21, "a bool, where a number belongs")]
#[case("tau: s with red = 1", 17, "no variable")]
#[case("tau: s with push(row, 1)", 22, "`row` is no queue")]
#[case("tau: s with x = 1 | s with x = 2", 27, "no second can follow")]
#[case(
    "{tau: s with x = 1, flag = true}",
    25,
    "`flag = true` stands where a key belongs"
)]
#[case("tau: t", 10, "unknown state `t`")]
#[case("put?: bottom", 5, "an input cannot be forbidden")]
#[case("tau: s & (s with x = 1)", 5, "conjunction")]
fn a_wrong_key_or_target_is_located(
    #[case] line: &str,
    #[case] column: usize,
    #[case] message: &str,
) {
    let Err(Error::File(error)) = Loader::new()
        .text("model.yaml", format!("{HEAD}{line}"))
        .load()
    else {
        panic!("{line} has no error with a place");
    };
    assert!(error.message.contains(message), "{error}");
    assert_eq!((error.line, error.column), (8, column), "{error}");
}

#[rstest]
#[case(
    "tau: s with x = x + 2",
    "`x` would get 4, outside its type `n` (0..3)",
    "1  tau: x = 2"
)]
#[case(
    "put(i)?: s with row[i] = 1",
    "the index 2 is outside `row`",
    "1  ?put(2)"
)]
#[case(
    "put(v)?: s with push(queue, v)",
    "the queue `queue` is full",
    "1  ?put(0): queue = [0]"
)]
#[case("tau: s with pop(queue)", "the queue `queue` is empty", "1  tau")]
#[case("tau when 1 / x > 0: s", "divides by zero", "1  tau")]
#[case("tau when 1 << x - 1 > 0: s", "negative", "1  tau")]
fn an_error_of_a_run_shows_that_run(#[case] line: &str, #[case] message: &str, #[case] step: &str) {
    let folder = Folder::with(&[
        ("model.yaml", &format!("{HEAD}{line}")),
        ("rule.yaml", "initial: s\nstates: {s: {other: s}}"),
    ]);
    for command in [
        "check --ignore-refusals model.yaml rule.yaml",
        "convert model.yaml",
    ] {
        folder
            .run_line(command)
            .exits(2)
            .complains("model.yaml:8:5")
            .complains(message)
            .complains(step);
    }
}

#[rstest]
#[case("types: {n: 3..1}", "is empty")]
#[case("types: {n: 0..1 << 64}", "does not fit 64 bits")]
#[case("types: {n: 'bool[1000][1000]'}", "limit of 100000")]
#[case("constants: {N: M}", "unknown name `M`")]
#[case("inputs: {put: ['bool[2]']}", "for variables only")]
#[case("variables: {x: 0..1 = 2}\ninitial: top", "2 is outside the type")]
#[case(
    "processes: {p: {for: {i: 0..99999}, initial: s, states: {s: {}}}}",
    "limit of 10000"
)]
#[case(
    "processes: {p: {for: {i: 0..99}, initial: s | t, states: {s: {}, t: {}}}}",
    "more ways than the limit"
)]
#[case("processes: {p: {initial: s, states: {s: {other: s}}}}", "no wildcard")]
#[case(
    "processes: {p: {initial: s, states: {s: {a!: top}}}}",
    "no conjunction or `top`"
)]
#[case(
    "processes: {p: {initial: s, states: {s: {a!: s, a?: s}}}}",
    "both given and taken"
)]
#[case(
    "processes: {p: {variables: {v: bool}, initial: s, states: {s: {}}}, q: {initial: s with p.v = true, states: {s: {}}}}",
    "another process"
)]
#[case("let: {a: b, b: a}\nformula: a", "defined by itself")]
#[case("internal: [m]\nformula: never m!", "no rule sees it")]
fn a_wrong_declaration_is_refused(#[case] text: &str, #[case] message: &str) {
    assert!(error_of(text).contains(message), "{}", error_of(text));
}

#[test]
fn names_under_let_cannot_make_a_formula_of_any_size() {
    let doubling = (1..60).map(|level| format!("  f{level}: f{0} and f{0}\n", level - 1));
    let text = format!(
        "let:\n  f0: a?\n{}formula: f59",
        String::from_iter(doubling)
    );
    assert!(error_of(&text).contains("limit of 100000"));
}

#[test]
fn the_deepest_expression_does_not_overflow_the_stack() {
    let nested = (0..190).fold("x".to_owned(), |inner, _| format!("row[{inner} % 2]"));
    let text = format!("{HEAD}? tau when {nested} == 0\n    : s");
    assert!(error_of(&text.replace("? ", "").replace("\n    :", ":")).contains("behind `? `"));
    assert!(Loader::new().text("model.yaml", text).load().is_ok());
    let brackets = format!(
        "{HEAD}tau when {}flag{}: s",
        "(".repeat(399),
        ")".repeat(399)
    );
    assert!(Loader::new().text("model.yaml", brackets).load().is_ok());
}

#[test]
fn the_files_of_a_run_must_agree() {
    let folder = Folder::with(&[
        ("a.yaml", &format!("constants: {{N: 1}}\n{HEAD}put?: s")),
        ("b.yaml", "inputs: {put: [0..4]}\ninitial: top"),
    ]);
    folder
        .run_line("a.yaml b.yaml")
        .exits(2)
        .complains("a.yaml declares `put` with `n` (0..3), but b.yaml declares");
    folder
        .run_line("convert --set M=2 a.yaml")
        .exits(2)
        .complains("no file has a constant `M`; did you mean `N`?");
    folder
        .run_line("convert --set N=true a.yaml")
        .exits(2)
        .complains("--set N=true");
}

#[test]
fn brackets_and_keywords_are_parts_of_names_without_data() {
    let folder = Folder::with(&[(
        "plain.yaml",
        "initial: s\nstates: {s: {'put(x) when y!': s}}",
    )]);
    folder
        .run_line("convert plain.yaml")
        .exits(0)
        .says("put(x) when y");
}

#[test]
fn an_error_behind_a_refused_input_is_never_reached() {
    let rule = "variables: {n: 0..0}\ninitial: s\nstates: {s: {a?: t}, t: {tau: t with n = 1}}";
    let folder = Folder::with(&[("impl", "initial: s\nstates: {s: {}}"), ("rule", rule)]);
    folder.run_line("impl rule").exits(1).says("trace: ~a");
}

#[test]
fn a_far_name_is_not_suggested() {
    let error = error_of("variables: {x: int}\ninitial: s\nstates: {s: {}}");
    assert!(error.contains("unknown type `int`\n"), "{error}");
}

#[rstest]
#[case("formula: never show(1)!", "import the file that declares it")]
#[case(
    "initial: s\nstates:\n  s:\n    show(n)! when n > 1: bottom",
    "a guard needs a file with data"
)]
#[case(
    "outputs: {show: [0..3]}\nformula: never show(n)!",
    "the names under `for`"
)]
fn a_rule_that_lacks_a_declaration_is_told_which(#[case] text: &str, #[case] help: &str) {
    let error = error_of(text);
    assert!(error.contains(help), "{error}");
}
