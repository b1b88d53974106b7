//! Adapters as people write them, under `learn` and `test`.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener};

use rstest::rstest;
use serde_json::json;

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

/// Ends with status 9 at `z`, if `x` and `y` came just before it.
const CRASHING: &str = r#"echo delta; seen=
while read -r i; do
    seen=$seen$i
    case $seen in *R) seen= ;; *xyz) exit 9 ;; *) echo ok ;; esac
    echo delta
done"#;
/// Its reset does not free what `x` took, and the third `x` is one too many.
const EXHAUSTED: &str = r#"echo delta; used=
while read -r i; do
    [ $i = x ] && used=x$used
    [ "$used" = xxx ] && exit 9
    [ $i = R ] || echo ok; echo delta
done"#;
const NEVER_BAD: &str = "inputs: [x, y, z]\nformula: never bad!";

#[rstest]
fn a_crash_is_shortened_and_saved_as_a_test(
    #[values("learn", "test --steps 20000")] command: &str,
    #[values("--reset R", "")] reset: &str,
    #[values((CRASHING, ["x", "y", "z"]), (EXHAUSTED, ["x", "x", "x"]))] system: (&str, [&str; 3]),
) {
    let mended = system.0.replace("exit 9", "true");
    let mended = mended.replace("*xyz) true", "*xyz) echo ok");
    let folder = Folder::with(&[
        ("rule", NEVER_BAD),
        ("crashing", system.0),
        ("mended", &mended),
    ]);
    let line = format!("{command} rule --json {reset} -- sh crashing");
    let result = folder.run_line(&line).exits(3).json();
    assert_eq!(result["crash"]["inputs"], json!(system.1));
    let test = result["crash"]["saved"].as_str().unwrap();
    folder
        .run_line(&format!("test {test} -- sh crashing"))
        .exits(3)
        .says("exit status: 9");
    folder
        .run_line(&format!("test --strict {test} -- sh mended"))
        .exits(0);
}

#[test]
fn a_crash_that_does_not_recur_is_not_saved() {
    let once =
        format!("[ -e crashed ] || {{ touch crashed; echo delta; read i; exit 9; }}; {PLAIN}");
    let folder = Folder::with(&[("rule", ANSWERED), ("once", &once)]);
    folder
        .run_line("learn rule -- sh once")
        .exits(3)
        .says("could not be repeated");
    assert!(!folder.path("aiabmc-failure").exists());
}

/// Serves connections in turn. Each gets a new `answer`, which ends the connection by giving none.
pub fn serve<Answer>(connect: impl Fn() -> Answer + Send + 'static) -> SocketAddr
where
    Answer: FnMut(&str) -> Option<&'static str>,
{
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let mut answer = connect();
            let _ = stream.write_all(b"delta\n");
            let lines = BufReader::new(stream.try_clone().unwrap()).lines();
            for text in lines.map_while(|line| answer(&line.ok()?)) {
                let _ = stream.write_all(text.as_bytes());
            }
        }
    });
    address
}

#[rstest]
fn a_closed_connection_is_shortened_too(
    #[values("learn", "test --steps 20000")] command: &str,
    #[values("--reset R", "")] reset: &str,
) {
    let address = serve(|| {
        let mut seen = String::new();
        move |line: &str| {
            seen += line;
            let answer = if line == "R" {
                "delta\n"
            } else {
                "ok\ndelta\n"
            };
            (!seen.ends_with("zxy")).then_some(answer)
        }
    });
    Folder::with(&[("rule", NEVER_BAD)])
        .run_line(&format!("{command} rule {reset} --connect {address}"))
        .exits(3)
        .says("crash it: z x y");
}

#[rstest]
fn a_system_gets_a_moment_to_clean_up(
    #[values("learn --budget 12 --alphabet a,b", "test --steps 120")] command: &str,
) {
    let tidy = format!("echo start >> log; {PLAIN}; sleep 0.01; echo end >> log");
    let folder = Folder::with(&[("rule", ANSWERED), ("tidy", &tidy)]);
    folder
        .run_line(&format!("{command} rule -- sh tidy"))
        .exits(0);
    let log = folder.read("log");
    assert!(log.len() > "start\nend\n".len());
    assert_eq!(log.replace("start\nend\n", ""), "");
}

/// Short waits, for systems that leave `delta` out.
pub const HASTY: &str = "--quiet-ms 30 --start-ms 500 --answer-ms 500";

#[rstest]
fn an_adapter_that_does_not_flush_gets_no_finding(
    #[values("learn", "test", "learn --reset R", "test --reset R")] command: &str,
    #[values("", "echo delta;")] flushed: &str,
) {
    let unflushed = format!("{flushed} held=$({PLAIN}); echo \"$held\"");
    let folder = Folder::with(&[("rule", ANSWERED), ("unflushed", &unflushed)]);
    folder
        .run_line(&format!("{command} rule {HASTY} -- sh unflushed"))
        .exits(3)
        .says("does the adapter flush");
    assert!(!folder.path("aiabmc-failure").exists());
}

#[test]
fn a_slow_first_answer_is_not_taken_for_a_buffer() {
    let cold = "[ -e warm ] || wait=0.3; touch warm; while read -r i; do sleep ${wait:-0}; wait=0; echo x; done";
    let ran = Folder::with(&[
        ("rule", "inputs: [a, b]\nformula: always (x! -> once input)"),
        ("cold", cold),
    ])
    .run_line("learn rule --budget 4 --start-ms 300 --quiet-ms 30 -- sh cold")
    .exits(0);
    assert!(!ran.output.contains("was closed"), "{}", ran.output);
}

#[rstest]
fn a_pattern_that_matched_nothing_is_named(#[values("learn --budget 100", "test")] command: &str) {
    let rule = "inputs: [a]\ngroups: {fault: {outputs: 'FAULT_4..'}, fine: {outputs: 'OK_\\d+'}}
rules: {one: never a/fault, other: always (fine -> once a?)}";
    let system = PLAIN.replace("echo x", "{ echo FALT_404; echo OK_1; }");
    let ran = Folder::with(&[("rule", rule), ("system", &system)])
        .run_line(&format!("{command} rule --reset R -- sh system"))
        .exits(0)
        .complains("FAULT_4..")
        .complains("matched nothing")
        .complains("FALT_404");
    assert!(!ran.errors.contains("OK_"), "{}", ran.errors);
}

#[rstest]
fn joined_and_empty_outputs_are_read_on_the_wire(
    #[values("learn --budget 100", "test")] command: &str,
) {
    let system = "echo delta; while read -r i; do case $i in a) echo 'x+y';; b) echo NONE;; esac; echo delta; done";
    let rules = "inputs: [a, b]\nrules: {split: never y!, empty: never NONE!}";
    let flags = "--each --json --reset R --split-outputs + --empty-output NONE";
    let result = Folder::with(&[("rules", rules), ("system", system)])
        .run_line(&format!("{command} rules {flags} -- sh system"))
        .exits(1)
        .json();
    let verdicts = [0, 1].map(|place| &result["results"][place]["verdict"]);
    assert_eq!(verdicts, ["fail", "pass"]);
}

const LATTEST: &str = "des (Shut,2,2)\n(Shut, knock_i, Open),\n(Open, enter_o, Shut)";

/// Answers `input` with `output`, and any other line with `otherwise`.
fn door(input: &str, output: &str, otherwise: &str) -> String {
    format!(
        r#"echo '"delta"'; while read -r i; do echo $i >> heard
        if [ $i = '"{input}"' ]; then echo '"{output}"'; else {otherwise}; fi; echo '"delta"'; done"#
    )
}

#[rstest]
fn suffixes_are_kept_for_an_adapter_that_needs_them(
    #[values("learn --budget 150", "test --steps 20")] command: &str,
    #[values("true", "exit 1", r#"echo '"what_o"'"#, r#"echo '"error"'"#)] otherwise: &str,
) {
    let folder = Folder::with(&[
        ("spec.aut", LATTEST),
        ("door", &door("knock_i", "enter_o", otherwise)),
    ]);
    let line = format!("{command} spec.aut --strict --wire json");
    folder.run_line(&format!("{line} -- sh door")).exits(0);
    folder.write("heard", "");
    folder
        .run_line(&format!("{line} --suffixes keep -- sh door"))
        .exits(0);
    assert!(!folder.read("heard").contains("\"knock\""));
}

#[test]
fn bare_names_still_work_and_a_fault_is_one_in_either_spelling() {
    let folder = Folder::with(&[
        ("spec.aut", LATTEST),
        ("bare", &door("knock", "enter", "exit 1")),
        ("bare-faulty", &door("knock", "leave", "exit 1")),
        ("faulty", &door("knock_i", "leave_o", "true")),
    ]);
    let test = |file: &str, system: &str| {
        folder.run_line(&format!("test {file} --wire json -- sh {system}"))
    };
    test("spec.aut", "bare").exits(0);
    assert!(!folder.read("heard").contains("_i"));
    test("spec.aut", "bare-faulty").exits(1).says("came !leave");
    test("spec.aut --witness w", "faulty")
        .exits(1)
        .says("came !leave");
    test("w/singular.yaml", "faulty")
        .exits(1)
        .says("came !leave");
}

#[test]
fn a_server_that_stays_down_leaves_its_last_run_as_a_test() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    std::thread::spawn(move || {
        let mut stream = listener.accept().unwrap().0;
        drop(listener);
        let mut lines = BufReader::new(stream.try_clone().unwrap()).lines();
        for answer in ["delta\n", "x\ndelta\n", "x\ndelta\n"] {
            stream.write_all(answer.as_bytes()).unwrap();
            lines.next();
        }
    });
    let folder = Folder::with(&[("rule", ANSWERED), ("plain", PLAIN)]);
    folder
        .run_line(&format!("test rule --start-ms 1000 --connect {address}"))
        .exits(3)
        .says("Its last inputs were: a a a");
    folder
        .run_line("test --strict aiabmc-failure/singular.yaml -- sh plain")
        .exits(0);
}

#[test]
fn a_system_that_hung_once_gets_no_conclusive_pass() {
    let adapter = "n=0; echo delta
        while read -r i; do
            if [ $i = ping ]; then
                n=$((n+1))
                if [ $n = 20 ] && [ ! -e hung ]; then touch hung; exec sleep 100; fi
                echo pong
            fi
            echo delta
        done";
    Folder::with(&[
        ("adapter", adapter),
        ("rule", "formula: always (ping? -> answered pong!)"),
    ])
    .run_line(
        "learn rule --strict --budget 500 --reset R --answer-ms 500 --start-ms 1000 -- sh adapter",
    )
    .exits(3);
}

#[test]
fn a_failure_that_could_not_be_tried_again_says_so() {
    let adapter = "[ -e started ] && exit 1; touch started; n=0; echo delta
        while read -r i; do case $i$n in R*) n=1;; get1) echo stale;; *) echo fresh;; esac; echo delta; done";
    Folder::with(&[
        ("adapter", adapter),
        (
            "rule",
            "initial: s\nstates: {s: {get?: t}, t: {fresh!: top}}",
        ),
    ])
    .run_line("test rule rule --reset R -- sh adapter")
    .exits(1)
    .says("This is not confirmed");
}

#[test]
fn a_saved_test_is_not_passed_by_an_answer_that_joins_its_outputs() {
    let test = "outputs: [ok, bye]\ninitial: s\nstates: {s: {auth?: t, other_output: top}, t: {ok!: bottom, other_output: top}}";
    Folder::with(&[
        (
            "adapter",
            "echo delta; while read -r i; do echo ok+bye; echo delta; done",
        ),
        ("test", test),
    ])
    .run_line("test --strict test -- sh adapter")
    .exits(3)
    .says("--split-outputs '+'");
}

#[test]
fn a_quiet_server_keeps_its_one_connection() {
    use std::io::{BufRead, BufReader, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let server = std::thread::spawn(move || {
        let mut connection = listener.accept().unwrap().0;
        drop(listener);
        connection.set_nodelay(true).unwrap();
        let inputs = BufReader::new(connection.try_clone().unwrap()).lines();
        writeln!(connection, "\"delta\"").unwrap();
        for (count, _) in inputs.map_while(Result::ok).enumerate() {
            let answer = if count == 60 { "\"crash\"\n" } else { "" };
            let _ = connection.write_all(format!("{answer}\"delta\"\n").as_bytes());
        }
    });
    Folder::with(&[("rule", "inputs: [ping]\nformula: never crash!")])
        .run_line(&format!("test rule --wire json --connect {address}"))
        .exits(1);
    server.join().unwrap();
}
