//! What the tests share.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use aiabmc::{Loader, Model, Options, Verdict, check};
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_aiabmc");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub fn vending(name: &str) -> String {
    format!("{ROOT}/examples/vending/{name}.yaml")
}

pub fn load(quiescence: bool, texts: &[&str]) -> Vec<Model> {
    let loader = texts.iter().enumerate().fold(
        Loader::new().quiescence(quiescence),
        |loader, (index, text)| loader.text(format!("m{index}"), *text),
    );
    loader
        .load()
        .unwrap_or_else(|error| panic!("{error}\n{}", texts.join("\n---\n")))
        .models
}

/// A shortest counterexample; `None` if refinement is proved.
pub fn counterexample(left: &Model, right: &[Model]) -> Option<Vec<String>> {
    match check(left, right, &Options::default()).unwrap().verdict {
        Verdict::Refines => None,
        Verdict::Violation(found) => Some(found.trace()),
        other => panic!("{other:?}"),
    }
}

pub fn refines(left: &Model, right: &Model) -> bool {
    counterexample(left, std::slice::from_ref(right)).is_none()
}

pub fn equivalent(one: &Model, other: &Model) -> bool {
    refines(one, other) && refines(other, one)
}

/// `model` as the set of its traces, without turns.
pub fn without_turns(model: &Model) -> Model {
    Model::conjunction(&[model.clone(), model.clone()]).unwrap()
}

/// An empty folder to run the binary in.
pub struct Folder(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub output: String,
    pub errors: String,
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, contents)| folder.write(name, contents));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, name: &str) -> Vec<String> {
        let mut names: Vec<_> = std::fs::read_dir(self.path(name))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Runs the binary on the words of `line`.
    pub fn run_line(&self, line: &str) -> Ran {
        self.run(&line.split_whitespace().collect::<Vec<_>>())
    }

    /// Runs a shell script, with the binary on its PATH.
    pub fn shell(&self, script: &str) -> Ran {
        let binaries = Path::new(BINARY).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
        let mut shell = Command::new("sh");
        Ran::from(
            shell
                .args(["-c", script])
                .current_dir(self.0.path())
                .env("PATH", path)
                .output()
                .unwrap(),
        )
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        run_in(self.0.path(), arguments, "")
    }
}

pub fn run_in(folder: &Path, arguments: &[&str], input: &str) -> Ran {
    let mut child = Command::new(BINARY)
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut pipe = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The program may well end without reading.
        scope.spawn(move || pipe.write_all(input.as_bytes()));
        Ran::from(child.wait_with_output().unwrap())
    })
}

impl From<std::process::Output> for Ran {
    fn from(done: std::process::Output) -> Self {
        let [output, errors] =
            [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            code: done.status.code().unwrap_or(-1),
            output,
            errors,
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.output, self.errors);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.output.contains(text),
            "{text:?} is not in:\n{}{}",
            self.output,
            self.errors
        );
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(
            self.errors.contains(text),
            "{text:?} is not in:\n{}",
            self.errors
        );
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output)
            .unwrap_or_else(|_| panic!("{}{}", self.output, self.errors))
    }
}
