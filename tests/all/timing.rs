//! Real processes that are slow, greet or say little, and runs that show nothing.
#![cfg(unix)]

use rstest::rstest;
use serde_json::json;

use crate::running::{PING, Server, script};
use crate::support::{Folder, vending};

const GREETER: &str =
    "sleep 0.2; echo hello; echo delta; while read i; do echo pong; echo delta; done";
const PONG: &str = "initial: i\nstates: {i: {ping?: b, other: i}, b: {pong!: i}}";

#[rstest]
#[case::slow_and_correct(
    PING,
    "echo delta; while read i; do sleep 0.2; echo pong; echo delta; done",
    0
)]
#[case::slow_and_faulty(
    "formula: never a/ok",
    "echo delta; while read i; do sleep 0.2; echo ok; echo delta; done",
    1
)]
#[case::greets(
    "rules: {greet: {initial: p, states: {p: {hello!: top}}}, pong: always (ping? -> answered pong!)}",
    GREETER,
    0
)]
#[case::delta_at_the_start_only(PING, "echo delta; while read i; do echo pong; done", 0)]
#[case::slow_without_delta(
    PING,
    "echo delta; read i; echo pong; while read i; do sleep 0.2; echo pong; done",
    0
)]
#[case::new_name_in_a_pattern(
    "groups: {bad: {outputs: '5..'}}\nformula: never a/bad",
    "echo delta; read i; echo 250; echo delta; read i; echo 550",
    1
)]
fn a_verdict_does_not_rest_on_speed(#[case] rule: &str, #[case] system: &str, #[case] code: i32) {
    let result = script(rule, &["--strict", "--json", "--answer-ms", "3000"], system)
        .exits(code)
        .json();
    assert_eq!(result["crossings"], 0);
}

#[test]
fn an_unread_input_has_not_arrived() {
    let rule =
        "initial: idle\nstates:\n  idle: {get?: busy, ping?: pinged}\n  pinged: {pong!: idle}
  busy: {row!: busy, end!: idle, ping?: busy_pinged}\n  busy_pinged: {pong!: busy}";
    let rows = "echo delta; while read i; do if [ $i = ping ]; then echo pong; else for n in $(seq 90); do echo row; sleep 0.005; done; echo end; fi; echo delta; done";
    Folder::with(&[("rule", rule)])
        .run(&["test", "rule", "--steps", "150", "--", "sh", "-c", rows])
        .exits(0);
}

#[test]
fn an_input_that_never_shows_is_no_pass() {
    let rule = "initial: on\nstates: {on: {tick!: on, stop?: off}, off: {}}";
    let flags = [
        "test", "rule", "--strict", "--steps", "100", "--", "yes", "tick",
    ];
    Folder::with(&[("rule", rule)])
        .run(&flags)
        .exits(3)
        .says("never showed that ?stop arrived");
}

#[test]
fn a_time_out_in_a_failure_is_named() {
    script(PING, &["--answer-ms", "200"], "echo delta; cat >/dev/null")
        .exits(1)
        .says("A time-out stood in for silence")
        .says("--answer-ms");
}

#[rstest]
#[case::no_input(
    "initial: i\nstates: {i: {other_input: b}, b: {pong!: i}}",
    "never given an input"
)]
#[case::vacuous("inputs: [a]\nformula: always (x! -> next y!)", "nothing happened")]
fn a_run_that_showed_nothing_says_so(#[case] rule: &str, #[case] reason: &str) {
    let system = "echo delta; while read i; do echo delta; done";
    assert!(
        script(rule, &["--strict"], system)
            .exits(3)
            .says(reason)
            .output
            .starts_with("not conclusive")
    );
    assert_eq!(
        script(rule, &["--json"], system).exits(0).json()["conclusive"],
        false
    );
}

#[test]
fn a_witness_that_is_left_is_not_conclusive() {
    let folder = Folder::with(&[
        ("refuser", "initial: p\nstates: {p: {x!: q}, q: {}}"),
        (
            "eager",
            "initial: s\nstates: {s: {b?: t, x!: top}, t: {other_output: t}}",
        ),
        (
            "mealy",
            "digraph { __start0 -> s; s -> s [label=\"a / ok\"] }",
        ),
        (
            "safe",
            "initial: p\nstates: {p: {a?: q, other: p}, q: {ok!: bottom, other_output: p}}",
        ),
    ]);
    folder.run_line("--witness early refuser eager").exits(1);
    let result = folder
        .shell("aiabmc test --json early/singular.yaml -- aiabmc simulate refuser")
        .exits(0)
        .json();
    assert_eq!([&result["left_path"], &result["conclusive"]], [true, false]);
    folder.run_line("--witness mute mealy safe").exits(1);
    let ran = folder
        .run(&["test", "mute/singular.yaml", "--", "sh", "-c", GREETER])
        .exits(0)
        .says("greeting");
    assert!(ran.output.starts_with("not conclusive"));
}

#[test]
fn a_rule_is_green_only_if_it_was_tested_to_the_end() {
    let folder = Folder::with(&[
        ("pong", PONG),
        ("get", &PONG.replace("ping", "get").replace("pong", "val")),
    ]);
    let system = "n=0; echo delta; while read i; do case $i in ping) n=$((n+1)); [ $n -ge 4 ] && echo oops || echo pong;; get) echo bad;; esac; echo delta; done";
    let run = |flags: &[&str]| {
        folder
            .run(&[&["test", "pong", "get"], flags, &["--", "sh", "-c", system]].concat())
            .exits(1)
    };
    run(&["--junit", "j.xml"]);
    assert!(
        folder
            .read("j.xml")
            .contains("failures=\"1\" errors=\"0\" skipped=\"1\"")
    );
    let results =
        run(&["--each", "--json", "--report", "r.html", "--witness", "w"]).json()["results"]
            .clone();
    assert_eq!(
        json!([
            results[0]["verdict"],
            results[1]["verdict"],
            results[1]["rule"]
        ]),
        json!(["fail", "fail", "get"])
    );
    assert_eq!(folder.list("w"), ["get", "pong"]);
    assert!(folder.read("r.html").contains("!oops"));
}

#[test]
fn with_a_reset_a_failure_over_tcp_is_shortened() {
    let server = Server::start(&["--reset", "again", &vending("wrong-output")]);
    let flags = [
        "test",
        &vending("spec"),
        "--json",
        "--seed",
        "3",
        "--reset",
        "again",
        "--connect",
        &server.1,
    ];
    let result = Folder::with(&[]).run(&flags).exits(1).json();
    let labels: Vec<_> = result["trace"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|&label| label != "!delta")
        .collect();
    assert_eq!(labels, ["?on", "?b", "!t+m", "?take", "?b", "!t"]);
}

#[rstest]
#[case("json", "\"0\"")]
#[case("json-values", "0")]
fn numbers_are_sent_as_the_wire_says(#[case] wire: &str, #[case] line: &str) {
    let system = format!(
        "echo '\"delta\"'; while read i; do [ \"$i\" = '{line}' ] && echo 1; echo '\"delta\"'; done"
    );
    script(
        "initial: p\nstates: {p: {0?: q}, q: {1!: p}}",
        &["--strict", "--wire", wire],
        &system,
    )
    .exits(0);
}

#[test]
fn a_run_that_times_out_says_so_in_junit() {
    let folder = Folder::with(&[("rule", PING)]);
    folder
        .run_line("test rule --timeout 0.5 --start-ms 60000 --junit j.xml -- sleep 60")
        .exits(3)
        .says("time ran out");
    assert!(folder.read("j.xml").contains("errors=\"1\""));
}

#[test]
fn a_server_whose_state_outlives_connections_is_reset_before_the_first_run() {
    use std::io::{BufRead, BufReader, Write};

    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        let mut is_used = true;
        for mut stream in listener.incoming().flatten() {
            let _ = stream.write_all(b"delta\n");
            for line in BufReader::new(stream.try_clone().unwrap())
                .lines()
                .map_while(Result::ok)
            {
                let answer = match (line.as_str(), is_used) {
                    ("RESET", _) => "delta\n",
                    (_, false) => "first\ndelta\n",
                    (_, true) => "again\ndelta\n",
                };
                is_used = line != "RESET";
                let _ = stream.write_all(answer.as_bytes());
            }
        }
    });
    let folder = Folder::with(&[(
        "rule",
        "inputs: [ping]\nformula: always (again! -> once first!)",
    )]);
    for command in ["test --steps 20", "learn --budget 100"] {
        folder
            .run_line(&format!("{command} rule --reset RESET --connect {address}"))
            .exits(0);
    }
}

#[cfg(unix)]
#[test]
fn an_empty_name_is_no_output() {
    let folder = Folder::with(&[
        ("rule", "formula: always (a? -> answered x!)"),
        ("system", "echo '\"\"'; cat"),
    ]);
    folder
        .run_line("test rule --wire json -- sh system")
        .exits(3)
        .says("an empty name");
}
