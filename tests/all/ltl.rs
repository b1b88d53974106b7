//! Files of formulas are catalogues.

use aiabmc::Loader;
use rstest::rstest;

use crate::support::{Folder, run_in};

const MACHINE: &str =
    r#"digraph { __start0 -> s; s -> s [label="a / x"]; s -> s [label="b / y"] }"#;

#[test]
fn each_formula_is_a_rule_however_it_is_wrapped() {
    let rules = "# plain\nG (a? -> X x!) -- holds\n\n/* two\nlines */\nLTLSPEC G (b? -> X x!);\n\
        LTLSPEC NAME long :=\n  G (a? ->\n\n X x!)\n  & G (b? -> X y!)\nnever \"# 1!\"\n\
        ltl spin {\n  never y! // broken\n}\nltl { F x! }\n";
    let folder = Folder::with(&[("m.dot", MACHINE), ("p.ltl", rules)]);
    let from_file = folder.run_line("--each --json m.dot p.ltl");
    let from_input = run_in(
        &folder.path("."),
        &["--each", "--json", "m.dot", "-"],
        rules,
    );
    for ran in [from_file, from_input] {
        let json = ran.exits(1).json();
        let results = json["results"].as_array().unwrap().iter();
        let verdicts: Vec<_> = results
            .map(|result| ["rule", "verdict"].map(|field| result[field].as_str().unwrap()))
            .collect();
        let expected = [
            ["line 2", "refines"],
            ["line 6", "violation"],
            ["long", "refines"],
            ["line 12", "refines"],
            ["spin", "violation"],
            ["line 16", "violation"],
        ];
        assert_eq!(verdicts, expected);
    }
}

#[rstest]
#[case(
    "# é\nG a?\nG (a? -> X ok)",
    "p.ltl:3:12:",
    "help: write `ok?` for an input or `ok!`"
)]
#[case("ltl p {\n  G (a? ->\n}", "p.ltl:2:", "expected")]
#[case("G a?\nltl p { G a?", "p.ltl:2:1:", "never closed")]
#[case("ltl p { G a? }\nltl p { G b? }", "p.ltl:2:1:", "repeated")]
#[case("G a?\nCTLSPEC AG a?", "p.ltl:2:1:", "only LTL")]
#[case("#define p a?\nG p", "p.ltl:1:1:", "no macros")]
#[case("# nothing yet", "p.ltl:1:1:", "no formulas")]
fn a_fault_is_located_in_the_file(#[case] text: &str, #[case] place: &str, #[case] cause: &str) {
    let error = Loader::new()
        .text("p.ltl", text)
        .load()
        .unwrap_err()
        .to_string();
    assert!(error.starts_with(place) && error.contains(cause), "{error}");
}
