//! `--timeout` and `--max-memory` end every command. How soon is a matter for benchmarks.

use std::fmt::Write;
use std::time::Duration;

use aiabmc::{Engine, Options, Resource, Verdict, check};
use rstest::rstest;

use crate::support::{Folder, load};

/// Many states whose wildcard covers many outputs.
fn wild() -> String {
    let outputs: Vec<_> = (0..10_000).map(|index| format!("o{index}")).collect();
    let mut text = format!("outputs: [{}]\ninitial: s0\nstates:\n", outputs.join(", "));
    for index in 0..20_000 {
        writeln!(
            text,
            "  s{index}: {{other_output: s{}}}",
            (index + 1) % 20_000
        )
        .unwrap();
    }
    text
}

fn cycle(length: usize, more: &str) -> String {
    let mut text = format!(
        "des (0,{},{})\n{more}",
        length + more.lines().count(),
        length + 1
    );
    (0..length).for_each(|state| writeln!(text, "({state},!x,{})", (state + 1) % length).unwrap());
    text
}

/// Standard input stays open and empty, so the command never gets past reading.
#[cfg(unix)]
#[rstest]
#[case("- rule --junit j.xml --report r.html")]
#[case("lint -")]
#[case("after -")]
#[case("convert -")]
#[case("export - rule -o x.aig")]
#[case("gen - -o suite")]
#[case("simulate -")]
#[case("test - -- true")]
fn time_runs_out_while_loading(#[case] command: &str) {
    let folder = Folder::with(&[
        ("rule", "initial: top"),
        ("j.xml", "<testsuites failures=\"0\"/>"),
    ]);
    let command = command.replace(" -- ", " --timeout 0.05 -- ");
    let limit = if command.contains("--timeout") {
        ""
    } else {
        "--timeout 0.05"
    };
    let ran = folder
        .shell(&format!("mkfifo pipe; aiabmc {command} {limit} <> pipe"))
        .exits(3);
    assert!((ran.output + &ran.errors).contains("time ran out"));
    if command.contains("--junit") {
        assert!(folder.read("j.xml").contains("<error message=\"unknown"));
        assert!(folder.read("r.html").contains("unknown"));
    }
}

#[rstest]
#[case("convert wild -o wild.aut")]
#[case("export wild wild --depth 1000 -o wild.cnf")]
fn memory_runs_out_while_writing(#[case] command: &str) {
    let folder = Folder::with(&[("wild", &wild())]);
    folder
        .run_line(&format!("{command} --max-memory 60"))
        .exits(3)
        .complains("memory ran out");
    assert_eq!(folder.list("."), ["wild"]);
}

#[test]
fn a_verdict_outlasts_the_search_for_unreached_states() {
    let folder = Folder::with(&[
        ("one", &cycle(5003, "")),
        ("other", &cycle(4999, "(0,!y,4999)\n")),
    ]);
    let ran = folder
        .run_line("--json --vacuity --max-memory 60 one other")
        .exits(0)
        .complains("ran out");
    assert_eq!(ran.json()["verdict"], "refines");
}

/// Time has run out before the check starts, so an engine whose set-up is not metered would fill the memory.
#[rstest]
fn the_library_gives_up_during_set_up(
    #[values(Engine::Auto, Engine::Explicit, Engine::Bmc)] engine: Engine,
) {
    let models = load(
        false,
        &[&wild(), &wild().replace("initial: s0", "initial: s0 | s1")],
    );
    let mut options = Options::default();
    (options.engine, options.timeout) = (Some(engine), Some(Duration::ZERO));
    let report = check(&models[0], &models[1..], &options).unwrap();
    assert!(matches!(
        report.verdict,
        Verdict::Unknown {
            exhausted: Resource::Time,
            ..
        }
    ));
}
