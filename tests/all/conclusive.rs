//! A result that checked nothing says so.

use rstest::rstest;
use serde_json::json;

use crate::support::Folder;

const TEA: &str = "digraph { __start0 -> s; s -> s [label=\"coin / tea\"] }";
const LOGIN: &str = "digraph { __start0 -> s; s -> s [label=\"login / denied\"] }";

#[rstest]
fn a_rule_whose_inputs_were_never_offered_is_vacuous(
    #[values("", "--quiescence", "--each")] flag: &str,
) {
    let folder = Folder::with(&[("tea", TEA), ("login", LOGIN)]);
    let run = |more: &str| folder.run_line(&format!("{flag} {more} tea login"));
    let result = run("--json").exits(0).json();
    assert_eq!(
        [&result["verdict"], &result["conclusive"]],
        [&json!("refines"), &json!(false)]
    );
    assert!(result.to_string().contains("\"vacuous\":true"));
    assert!(
        run("--junit j.xml --report r.html")
            .exits(0)
            .output
            .starts_with("not conclusive")
    );
    assert!(folder.read("j.xml").contains("<skipped"));
    for document in ["j.xml", "r.html"] {
        assert!(
            folder
                .read(document)
                .contains("names ?login, which the implementation lacks")
        );
    }
    run("--strict").exits(3);
    assert_eq!(
        folder
            .run_line(&format!("{flag} --strict --json tea tea"))
            .exits(0)
            .json()["conclusive"],
        true
    );
}

#[test]
fn a_depth_that_ends_before_any_demand_is_not_conclusive() {
    let machine = "initial: p\nstates: {p: {x!: q}, q: {x!: r}, r: {y!: r}}";
    let rule = "initial: p\nstates: {p: {other: q}, q: {other: r}, r: {x!: r}}";
    let folder = Folder::with(&[
        ("machine", machine),
        ("rule", rule),
        ("late", &machine.replace("y!: r", "x!: s}, s: {y!: s")),
    ]);
    folder
        .run_line("--strict --depth 2 machine rule")
        .exits(3)
        .says("nothing within the depth");
    folder
        .run_line("--strict --depth 3 late rule")
        .exits(0)
        .says("bounded");
}

#[test]
fn other_commands_say_so_too() {
    let folder = Folder::with(&[("tea", TEA), ("login", LOGIN), ("free", "initial: top")]);
    folder.run_line("--certificate proof tea login").exits(0);
    for command in ["certify proof tea login", "lint tea", "gen free -o suite"] {
        assert_eq!(
            folder
                .run_line(&format!("{command} --json"))
                .exits(0)
                .json()["conclusive"],
            false
        );
        assert!(
            folder
                .run_line(&format!("{command} --strict"))
                .exits(3)
                .output
                .starts_with("not conclusive")
        );
    }
}
