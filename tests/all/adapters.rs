//! Adapters as people write them, under `learn` and `test`.
#![cfg(unix)]

use rstest::rstest;

use crate::support::Folder;

/// Leaves a trace of its start, and answers every input with `x`.
const PLAIN: &str =
    "touch started; echo delta; while read -r i; do [ $i = R ] || echo x; echo delta; done";
const ANSWERED: &str = "inputs: [a]\nformula: always (a? -> answered x!)";

#[test]
fn a_comma_in_brackets_is_part_of_an_input() {
    let model =
        "digraph { __start0 -> s; s -> s [label=\"warn(1,2) / ok\"]; s -> s [label=\"go / ok\"] }";
    let folder = Folder::with(&[("model", model), ("rule", "formula: never bad!")]);
    let learn =
        "aiabmc learn --strict --budget 300 --alphabet 'warn(1,2),go' -o m.dot --reset R rule";
    folder
        .shell(&format!("{learn} -- aiabmc simulate --reset R model"))
        .exits(0);
    folder.run_line("diff model m.dot").exits(0);
}

#[rstest]
fn a_path_that_cannot_be_written_is_refused_before_the_system_starts(
    #[values(
        "learn -o",
        "learn --witness",
        "learn --report",
        "test --witness",
        "test --junit"
    )]
    command: &str,
    #[values("rule/below/m.dot", "/proc/m.dot", "/proc/missing/m.dot")] path: &str,
) {
    if path.starts_with("/proc") && !cfg!(target_os = "linux") {
        return;
    }
    let folder = Folder::with(&[("rule", ANSWERED), ("plain", PLAIN)]);
    folder
        .run_line(&format!("{command} {path} rule --reset R -- sh plain"))
        .exits(2)
        .complains(path);
    assert_eq!(folder.list("."), ["plain", "rule"]);
}

#[test]
fn trying_a_path_leaves_nothing_behind() {
    let folder = Folder::with(&[("rule", ANSWERED), ("plain", PLAIN)]);
    folder
        .run_line("test rule --steps 9 --witness new/w -- sh plain")
        .exits(0);
    assert_eq!(folder.list("."), ["plain", "rule", "started"]);
}
