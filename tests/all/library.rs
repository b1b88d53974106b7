//! A program that uses only the library can do all that the command line does.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::sync::mpsc;
use std::time::Duration;

use aiabmc::{
    CheckOptions, CommandResult, Connection, ConvertOptions, Engine, Error, ExportOptions, Form,
    GenerateOptions, Gone, Job, LearnOptions, Loader, Message, Options, Outcome, SimulateOptions,
    Status, System, TestOptions, TestVerdict, Verdict, check,
};
use rstest::rstest;
use serde_json::Value;

use crate::support::{BINARY, Folder};

const DOOR: &str = r#"digraph {
  __start0 -> shut
  shut -> shut [label="push / opened"]; shut -> locked [label="lock / ok"]
  locked -> locked [label="push / stuck"]; locked -> locked [label="lock / ok"]
}"#;
/// Locking it twice unlocks it.
const FAULTY_DOOR: &str = r#"digraph {
  __start0 -> shut
  shut -> shut [label="push / opened"]; shut -> locked [label="lock / ok"]
  locked -> locked [label="push / stuck"]; locked -> shut [label="lock / ok"]
}"#;
const STAYS_SHUT: &str = "inputs: [push, lock]\nformula: always (lock? -> never opened!)";
const VACUOUS: &str = "initial: a\nstates:\n  a: {alarm!: b, other_output: a}\n  b: {}";

/// Some models in a folder. The program and the library are given the same full paths.
pub struct Files(Folder);

impl Files {
    pub fn new() -> Self {
        Self(Folder::with(&[
            ("door.dot", DOOR),
            ("faulty.dot", FAULTY_DOOR),
            ("shut.yaml", STAYS_SHUT),
            ("vacuous.yaml", VACUOUS),
        ]))
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path(name).display().to_string()
    }

    pub fn job(&self, names: &str) -> Job {
        let paths = names.split_whitespace().map(|name| self.path(name));
        Job::new(paths.fold(Loader::new(), Loader::file))
    }

    fn simulator(&self, name: &str) -> Connection {
        Connection::command(BINARY, ["simulate", &self.path(name)])
    }

    /// The words of `line`, in which `@name` is a path and `aiabmc` the program.
    fn run(&self, line: &str) -> crate::support::Ran {
        let word = |word: &str| match word.strip_prefix('@') {
            Some(name) => self.path(name),
            None if word == "aiabmc" => BINARY.into(),
            None => word.into(),
        };
        let words: Vec<_> = line.split_whitespace().map(word).collect();
        self.0
            .run(&words.iter().map(String::as_str).collect::<Vec<_>>())
    }

    /// Holds `outcome` against what the program makes of `line`, and gives its JSON.
    #[track_caller]
    fn agree<R>(&self, line: &str, outcome: aiabmc::Result<Outcome<R>>) -> Value
    where
        R: CommandResult + serde::Serialize,
    {
        let outcome = outcome.unwrap();
        let code = outcome.exit_code().into();
        let (command, rest) = line.split_once(' ').unwrap();
        let with_json = self.run(&format!("{command} --json {rest}")).exits(code);
        assert_eq!(with_json.output, format!("{}\n", outcome.to_json()));

        let with_text = self.run(line).exits(code);
        assert_eq!(with_text.output, outcome.to_text().to_string());
        let warnings = outcome
            .warnings
            .iter()
            .map(|warning| format!("warning: {warning}\n"));
        assert_eq!(with_text.errors, warnings.collect::<String>());

        let mut fields = with_json.json();
        fields.as_object_mut().unwrap().remove("written");
        assert_eq!(serde_json::to_value(&outcome.result).unwrap(), fields);
        fields
    }
}

#[test]
fn check_gives_the_same() {
    let files = Files::new();
    let mut options = CheckOptions::default();
    let job = files.job("door.dot shut.yaml");
    let result = files.agree("check @door.dot @shut.yaml", job.check(&options));
    assert_eq!(result["verdict"], "refines");

    let mut job = files.job("faulty.dot shut.yaml vacuous.yaml");
    job.witness = Some(files.path("found").into());
    job.junit = Some(files.path("junit.xml").into());
    options.each = true;
    options.faults = Some(3);
    options.search.depth = Some(9);
    options.search.engine = Some(Engine::Explicit);
    let line = "check --each --faults 3 --depth 9 --engine explicit --witness @found --junit @junit.xml @faulty.dot @shut.yaml @vacuous.yaml";
    let result = files.agree(line, job.check(&options));
    assert_eq!(result["results"][0]["verdict"], "violation");
    assert_eq!(result["results"][1]["conclusive"], false);
}

#[test]
fn strictness_changes_only_the_exit_code() {
    let files = Files::new();
    let mut job = files.job("door.dot vacuous.yaml");
    let lenient = job.check(&CheckOptions::default()).unwrap();
    assert_eq!(
        (lenient.result.status(), lenient.exit_code()),
        (Status::Inconclusive, 0)
    );

    job.strict = true;
    let strict = job.check(&CheckOptions::default());
    assert_eq!(strict.as_ref().unwrap().exit_code(), 3);
    assert_eq!(
        files.agree("check --strict @door.dot @vacuous.yaml", strict),
        lenient.to_json()
    );
}

#[test]
fn a_rule_that_was_not_examined_is_not_conclusive() {
    let models = Loader::new()
        .text("door.dot", DOOR)
        .text("vacuous.yaml", VACUOUS);
    let models = models.load().unwrap().models;
    let report = check(&models[0], &models[1..], &Options::default()).unwrap();
    assert!(matches!(report.verdict, Verdict::Refines));
    assert_eq!(report.to_json()["conclusive"], false);
}

#[rstest]
#[case("door.dot", "valid")]
#[case("faulty.dot", "rejected")]
fn certify_gives_the_same(#[case] implementation: &str, #[case] verdict: &str) {
    let files = Files::new();
    let mut proving = files.job("door.dot shut.yaml");
    proving.certificate = Some(files.path("proof.json").into());
    assert_eq!(
        proving
            .check(&CheckOptions::default())
            .unwrap()
            .written()
            .count(),
        1
    );

    let job = files.job(&format!("{implementation} shut.yaml"));
    let line = format!("certify @proof.json @{implementation} @shut.yaml");
    let result = files.agree(&line, job.certify(files.path("proof.json"), false));
    assert_eq!(result["verdict"], verdict);
}

#[test]
fn diff_lint_and_after_give_the_same() {
    let files = Files::new();
    let diff = files.agree(
        "diff @door.dot @faulty.dot",
        files.job("door.dot faulty.dot").diff(),
    );
    assert_eq!(diff["verdict"], "different");

    let lint = files.agree(
        "lint @shut.yaml @vacuous.yaml",
        files.job("shut.yaml vacuous.yaml").lint(),
    );
    assert_eq!(lint["verdict"], "consistent");

    let trace = r#"["?lock","!opened"]"#;
    let after = files.agree(
        &format!("after --trace {trace} @shut.yaml"),
        files.job("shut.yaml").after(trace),
    );
    assert_eq!(after["configuration"], "bottom");
}

#[test]
fn a_suite_is_generated_and_run_in_the_same_way() {
    let files = Files::new();
    let mut job = files.job("door.dot");
    job.output = Some(files.path("suite").into());
    let generated = files.agree(
        "gen @door.dot -o @suite",
        job.generate(&GenerateOptions::default()),
    );
    assert_ne!(generated["tests"][0], Value::Null);

    let ran = files.job("").run_suite(
        files.path("suite"),
        &files.simulator("door.dot"),
        &TestOptions::default(),
    );
    let result = files.agree("test --suite @suite -- aiabmc simulate @door.dot", ran);
    assert_eq!(result["verdict"], "pass");
}

#[test]
fn test_and_learn_give_the_same() {
    let files = Files::new();
    let system = files.simulator("faulty.dot");
    let mut job = files.job("shut.yaml");
    job.witness = Some(files.path("found").into());
    let line = "test --witness @found @shut.yaml -- aiabmc simulate @faulty.dot";
    let tested = files.agree(line, job.test(&system, &TestOptions::default()));
    assert_eq!(tested["verdict"], "fail");

    job.output = Some(files.path("learned.dot").into());
    let mut options = LearnOptions::default();
    (options.budget, options.seed) = (150, 7);
    let line = "learn --budget 150 --seed 7 --witness @found -o @learned.dot @shut.yaml -- aiabmc simulate @faulty.dot";
    let learned = files.agree(line, job.learn(&system, &options));
    assert_eq!(
        (&learned["verdict"], &learned["states"]),
        (&"fail".into(), &2.into())
    );
}

#[test]
fn convert_and_export_give_the_same() {
    let files = Files::new();
    let mut options = ConvertOptions::default();
    options.form = Form::Deterministic;
    let converted = files.job("door.dot").convert(&options).unwrap().result;
    assert_eq!(
        converted,
        files
            .run("convert --as det @door.dot")
            .exits(0)
            .output
            .as_bytes()
    );

    let mut options = ExportOptions::default();
    options.depth = Some(6);
    let exported = files
        .job("faulty.dot shut.yaml")
        .export(&options)
        .unwrap()
        .result;
    assert_eq!(
        exported,
        files
            .run("export --depth 6 -o - @faulty.dot @shut.yaml")
            .exits(0)
            .output
            .as_bytes()
    );
}

#[test]
fn a_model_is_served_and_tested_over_tcp() {
    let files = Files::new();
    let (serving, (sender, addresses)) = (files.job("faulty.dot"), mpsc::channel());
    std::thread::spawn(move || {
        let announce = |address| sender.send(address).map_err(|_| unreachable!());
        serving.serve(&SimulateOptions::default(), "127.0.0.1:0", announce)
    });
    let address = addresses.recv().unwrap();
    let mut stream = TcpStream::connect(address).unwrap();
    writeln!(stream, "push").unwrap();
    let lines: Vec<_> = BufReader::new(stream).lines().take(2).flatten().collect();
    assert_eq!(lines, ["delta", "opened"]);

    let system = Connection::tcp(address.to_string());
    let outcome = files
        .job("shut.yaml")
        .test(&system, &TestOptions::default())
        .unwrap();
    assert!(matches!(outcome.result.verdict, TestVerdict::Fail(_)));
    assert_eq!(
        outcome.written().count(),
        0,
        "the library saves nothing unasked"
    );
}

#[cfg(unix)]
#[test]
fn the_other_children_of_the_host_are_left_alone() {
    let files = Files::new();
    let mut options = TestOptions::default();
    options.steps = 10;
    let test = || {
        files
            .job("shut.yaml")
            .test(&files.simulator("door.dot"), &options)
    };
    drop(test().unwrap());
    let mut child = std::process::Command::new("sleep")
        .arg("100")
        .spawn()
        .unwrap();
    drop(test().unwrap());
    assert!(child.try_wait().unwrap().is_none());
    child.kill().unwrap();
    child.wait().unwrap();
}

/// Answers every input with silence.
pub struct Mute;

impl System for Mute {
    fn reset(&mut self) -> Result<(), Gone> {
        Ok(())
    }

    fn send(&mut self, _: &str) -> Result<(), Gone> {
        Ok(())
    }

    fn receive(&mut self, _: Duration) -> Result<Option<Message>, Gone> {
        Ok(Some(Message::Delta))
    }
}

#[test]
fn too_few_models_are_an_error() {
    let job = Job::default();
    let system = &mut Mute;
    let errors = [
        job.check(&CheckOptions::default()).err(),
        job.diff().err(),
        job.lint().err(),
        job.after("").err(),
        job.convert(&ConvertOptions::default()).err(),
        job.export(&ExportOptions::default()).err(),
        job.generate(&GenerateOptions::default()).err(),
        job.test(&mut *system, &TestOptions::default()).err(),
        job.learn(system, &LearnOptions::default()).err(),
        job.simulate(
            &SimulateOptions::default(),
            std::io::empty(),
            std::io::sink(),
        )
        .err(),
    ];
    for error in errors {
        assert!(matches!(error, Some(Error::Usage(_))), "{error:?}");
    }
}
