//! `aiabmc test` against simulated models and small shell scripts.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use rstest::rstest;

use crate::support::{BINARY, Folder, Ran, vending};

/// A system that says `delta` never runs into this, however busy the machine is.
const PATIENT: [&str; 2] = ["--quiet-ms", "10000"];
pub const PING: &str = "initial: idle\nstates: {idle: {ping?: asked}, asked: {pong!: idle}}";

pub struct Server(Child, pub String);

impl Server {
    pub fn start(arguments: &[&str]) -> Self {
        let mut child = Command::new(BINARY)
            .args(["simulate", "--listen", "127.0.0.1:0"])
            .args(arguments)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let line = BufReader::new(child.stdout.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        Self(child, line.trim_start_matches("listening on ").into())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

pub fn script(rule: &str, flags: &[&str], script: &str) -> Ran {
    Folder::with(&[("rule", rule)]).run(
        &[
            &["test", "rule", "--steps", "12"],
            flags,
            &["--", "sh", "-c", script],
        ]
        .concat(),
    )
}

/// `AIABMC_SEEDS=200` gives the full experiment.
#[rstest]
fn only_faulty_machines_fail(
    #[values(("machine", 0), ("wrong-output", 1), ("refuses-input", 1))] machine: (&str, i32),
    #[values("text", "json")] wire: &str,
    #[values(false, true)] over_tcp: bool,
) {
    let (model, rule) = (vending(machine.0), vending("spec"));
    let server = Server::start(&["--wire", wire, &model]);
    let system = if over_tcp {
        vec!["--connect", &server.1]
    } else {
        vec!["--", BINARY, "simulate", "--wire", wire, &model]
    };
    for seed in 0..std::env::var("AIABMC_SEEDS").map_or(5, |seeds| seeds.parse().unwrap()) {
        let flags = [
            "test",
            &rule,
            "--steps",
            "300",
            "--wire",
            wire,
            "--seed",
            &seed.to_string(),
        ];
        Folder::with(&[])
            .run(&[&flags[..], &PATIENT, &system].concat())
            .exits(machine.1);
    }
}

#[test]
fn a_failure_is_shortened_saved_and_runs_again() {
    let (folder, [good, bad, rule]) = (
        Folder::with(&[]),
        ["machine", "wrong-output", "spec"].map(vending),
    );
    let test = |file: &str, more: &[&str], model: &str| {
        folder.run(
            &[
                &["test", file],
                &PATIENT[..],
                more,
                &["--", BINARY, "simulate", model],
            ]
            .concat(),
        )
    };
    let result = test(&rule, &["--json", "--junit", "j.xml", "--seed", "3"], &bad)
        .exits(1)
        .json();
    let labels: Vec<_> = result["trace"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|&label| label != "!delta")
        .collect();
    assert_eq!(labels, ["?on", "?b", "!t+m", "?take", "?b", "!t"]);
    assert!(folder.read("j.xml").contains("failures=\"1\""));
    test("aiabmc-failure/singular.yaml", &[], &bad)
        .exits(1)
        .says("has the fault");
    test("aiabmc-failure/singular.yaml", &[], &good)
        .exits(0)
        .says("does not have the fault");
    test(&rule, &[], &bad).exits(1).says("aiabmc-failure-2");
}

/// Each wrong key leads to a dead end that breaks no rule; only a third right one shows the fault.
#[rstest]
fn a_dead_end_is_left_by_a_restart(#[values("0", "1", "2", "3")] seed: &str) {
    let edge = |state: usize, key: usize| match (state, key) {
        (3, _) => format!("3 -> 3 [label=\"k{key} / closed\"]\n"),
        (2, 2) => "2 -> 3 [label=\"k2 / leak\"]\n".into(),
        _ if key == state => format!("{state} -> {} [label=\"k{key} / ok{key}\"]\n", state + 1),
        _ => format!("{state} -> 3 [label=\"k{key} / bye\"]\n"),
    };
    let edges: String = (0..16).map(|index| edge(index / 4, index % 4)).collect();
    let rule = "inputs: [k0, k1, k2, k3]\ninitial: p\nstates: {p: {leak!: bottom, other: p}}";
    let folder = Folder::with(&[
        ("lock", &format!("digraph {{ __start0 -> 0\n{edges} }}")),
        ("rule", rule),
    ]);
    let flags = ["test", "rule", "--steps", "5000", "--seed", seed];
    folder
        .run(&[&flags[..], &PATIENT, &["--", BINARY, "simulate", "lock"]].concat())
        .exits(1)
        .says("came !leak");
}

#[test]
fn a_fault_after_long_use_is_found() {
    let tiring = "echo delta; n=0; while read line; do n=$((n+1)); [ $n -lt 250 ] && echo pong; echo delta; done";
    let flags = [&["test", "rule"], &PATIENT[..], &["--", "sh", "-c", tiring]].concat();
    Folder::with(&[("rule", PING)])
        .run(&flags)
        .exits(1)
        .says("Instead came !delta");
}

#[test]
fn a_witness_tells_the_bug_from_another_path() {
    let mealy = |first: &str| {
        format!(
            "digraph {{ __start0 -> s; s -> t [label=\"a / {first}\"]; t -> t [label=\"a / bad\"] }}"
        )
    };
    let folder = Folder::with(&[
        ("model", &mealy("x")),
        ("other", &mealy("y")),
        ("rule", "initial: q\nstates: {q: {bad!: bottom, other: q}}"),
    ]);
    folder.run(&["--witness", "w", "model", "rule"]).exits(1);
    let test = |arguments: &[&str]| {
        folder.run(
            &[
                &[
                    "test",
                    "w/singular.yaml",
                    "--quiet-ms",
                    "500",
                    "--",
                    BINARY,
                    "simulate",
                ],
                arguments,
            ]
            .concat(),
        )
    };
    test(&["model"]).exits(1);
    test(&["model", "--no-delta"]).exits(1);
    test(&["other"]).exits(0).says("left the test's path");
}

#[test]
fn an_output_that_crosses_an_input_is_no_fault() {
    let rule = "initial: idle\nstates: {idle: {ping?: asked, tick!: idle, delta: idle}, asked: {pong!: idle}}";
    let crossing = "while read line; do echo tick; echo pong; done";
    script(rule, &["--quiet-ms", "300"], crossing)
        .exits(0)
        .says("crossed an input");
    script(rule, &["--quiet-ms", "300", "--turn-based"], crossing).exits(1);
}

#[rstest]
#[case::dies(
    "echo delta; read line; echo 'out of cheese' >&2; exit 7",
    3,
    "exit status: 7; the end of its standard error:\n  | out of cheese"
)]
#[case::dies_behind_a_child("sleep 30 & echo delta; read line; exit 4", 3, "exit status: 4")]
#[case::closes_its_output("exec >&-; sleep 30", 3, "closed its output")]
#[case::last_line(
    "echo delta; read line; printf wrong",
    1,
    "`wrong` is outside the alphabet"
)]
#[case::refuses(
    "echo delta; while read line; do echo \"~$line\"; done",
    1,
    "?ping was refused"
)]
#[case::says_nothing_comes(
    "echo delta; while read line; do echo delta; done",
    1,
    "Instead came !delta"
)]
#[case::endless_line("yes | tr -d '\\n'", 3, "more than 65536 bytes")]
#[case::floods("yes pong", 1, "Instead came !pong")]
#[case::not_text("printf '\\377\\n'; cat", 3, "not UTF-8")]
fn misbehaviour_is_named(#[case] system: &str, #[case] code: i32, #[case] message: &str) {
    script(PING, &PATIENT, system).exits(code).says(message);
}

#[rstest]
#[case("sleep 1; while read line; do echo pong; done")]
#[case("sleep 1; echo delta; while read line; do echo pong; echo delta; done")]
fn a_slow_start_is_waited_for(#[case] system: &str) {
    script(PING, &["--quiet-ms", "300", "--start-ms", "4000"], system).exits(0);
}

#[cfg(target_os = "linux")]
#[rstest]
#[case::answers("sleep 1; while read line; do echo bad; done", 1)]
#[case::says_delta_first(
    "sleep 1; echo delta; while read line; do echo bad; echo delta; done",
    1
)]
#[case::dies("sleep 1; exit 9", 3)]
#[case::is_correct("sleep 1; cat >/dev/null", 0)]
fn a_slow_start_does_not_pass_for_silence(
    #[case] system: &str,
    #[case] code: i32,
    #[values(
        "initial: idle\noutputs: [bad]\nstates: {idle: {ping?: idle}}",
        "initial: p\noutputs: [bad]\nstates: {p: {ping?: q, other_output: top}, q: {delta: top}}"
    )]
    rule: &str,
) {
    let start = if code == 0 { "2000" } else { "4000" };
    script(
        rule,
        &["--quiet-ms", "50", "--start-ms", start, "--turn-based"],
        system,
    )
    .exits(code);
}

/// As over TCP, the inputs are taken off the tester's hands before the system is ready.
#[rstest]
fn late_answers_are_matched_to_their_inputs(
    #[values(("val", 0), ("bad", 1))] answer: (&str, i32),
    #[values("echo delta", "true")] ready: &str,
    #[values(
        "initial: p\nstates: {p: {set?: q}, q: {set?: r}, r: {get?: s}, s: {val!: p}}",
        "initial: p\nstates: {p: {get?: p, bad!: bottom, other_output: p}}"
    )]
    rule: &str,
) {
    let system = format!(
        "cat | {{ sleep 4; {ready}; while read i; do [ $i = get ] && echo {}; echo delta; done; }}",
        answer.0
    );
    script(rule, &["--quiet-ms", "400", "--start-ms", "7000"], &system).exits(answer.1);
}

#[test]
fn a_late_greeting_is_no_fault() {
    let rule = "initial: new\nstates: {new: {hello!: on, delta: mute, ping?: new}, on: {ping?: on}, mute: {ping?: mute}}";
    script(
        rule,
        &["--quiet-ms", "50", "--start-ms", "30000"],
        "sleep 1; echo hello; cat >/dev/null",
    )
    .exits(0);
}

#[rstest]
#[case::after_a_silence("initial: p\nstates: {p: {delta: q}, q: {late!: r}, r: {}}", "late")]
#[case::in_a_cycle("turn_based: true\ninitial: p\nstates: {p: {tick!: p}}", "tick")]
fn a_simulation_talks_until_its_input_ends(#[case] model: &str, #[case] name: &str) {
    let folder = Folder::with(&[("model", model)]);
    let mut command = Command::new(BINARY);
    command
        .arg("simulate")
        .arg(folder.path("model"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == name));
    assert!(child.wait().unwrap().success());
}

#[test]
fn silence_is_a_fault_where_an_output_is_due() {
    script(
        PING,
        &["--quiet-ms", "20", "--start-ms", "100"],
        "cat >/dev/null",
    )
    .exits(1)
    .says("Instead came !delta");
}

#[test]
fn a_late_listener_is_waited_for_and_a_closed_connection_is_no_silence() {
    let address = std::net::TcpListener::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap();
    let server = std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(500));
        drop(
            std::net::TcpListener::bind(address)
                .unwrap()
                .accept()
                .unwrap(),
        );
    });
    let flags = [
        "test",
        "rule",
        "--start-ms",
        "30000",
        "--connect",
        &address.to_string(),
    ];
    Folder::with(&[("rule", PING)])
        .run(&flags)
        .exits(3)
        .says("closed the connection");
    server.join().unwrap();
}

#[test]
fn the_command_runs_without_a_shell() {
    let folder = Folder::with(&[("rule", PING)]);
    folder
        .run(&["test", "rule", "--", "echo a > made"])
        .exits(2)
        .complains("without a shell");
    assert_eq!(folder.list("."), ["rule"]);
}

#[cfg(target_os = "linux")]
#[rstest]
fn no_child_outlives_the_run(#[values(None, Some("-INT"), Some("-TERM"))] signal: Option<&str>) {
    let folder = Folder::with(&[("rule", PING)]);
    let system = "trap '' TERM; sleep 300 & near=$!; setsid sleep 300 & echo $near $! $$ > new; mv new pids; echo delta; while read line; do echo pong; echo delta; done; wait";
    let steps = if signal.is_some() { "4000000000" } else { "10" };
    let mut tester = Command::new(BINARY);
    tester
        .current_dir(folder.path("."))
        .args(["test", "rule", "--steps", steps])
        .args(PATIENT)
        .args(["--", "sh", "-c", system]);
    let mut tester = tester.stdout(Stdio::null()).spawn().unwrap();
    let eventually = |done: &dyn Fn() -> bool| {
        (0..3000).any(|_| {
            done() || {
                std::thread::sleep(std::time::Duration::from_millis(10));
                false
            }
        })
    };
    assert!(eventually(&|| folder.path("pids").exists()));
    signal.map(|signal| {
        Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", tester.id())])
            .status()
            .unwrap()
    });
    assert_eq!(
        tester.wait().unwrap().code(),
        Some(if signal.is_some() { 3 } else { 0 })
    );
    for pid in folder.read("pids").split_whitespace() {
        assert!(eventually(&|| std::fs::read_to_string(format!(
            "/proc/{pid}/stat"
        ))
        .map_or(true, |status| status.contains(") Z "))));
    }
}
