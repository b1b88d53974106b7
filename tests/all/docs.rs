//! Runs the README and the pages of the manual that teach by example.
//!
//! A `yaml` or `sh` block that starts with `# NAME` is saved under that name. In a `console` block, each
//! `$` line is run, and the lines below it must appear in its output, in order.

#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use rstest::rstest;

use crate::support::{BINARY, Folder, ROOT};

#[rstest]
fn commands_print_what_is_shown(
    #[values(
        "README.md",
        "docs/tutorial.md",
        "docs/semantics.md",
        "docs/data.md",
        "docs/testing.md",
        "docs/learning.md"
    )]
    page: &str,
) {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink(format!("{ROOT}/examples"), folder.path("examples")).unwrap();
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut commands = 0;
    for block in std::fs::read_to_string(format!("{ROOT}/{page}"))
        .unwrap()
        .split("```")
        .skip(1)
        .step_by(2)
    {
        let named = |language| block.strip_prefix(language)?.strip_prefix("\n# ");
        if let Some(file) = named("yaml").or(named("sh")) {
            folder.write(file.lines().next().unwrap(), format!("# {file}"));
        }
        for session in block
            .strip_prefix("console")
            .into_iter()
            .flat_map(|block| block.split("\n$ ").skip(1))
        {
            let (command, shown) = session.split_once('\n').unwrap_or((session, ""));
            let command = command.replace("cargo run --release --", "aiabmc");
            // A busy machine must not turn an answer into a silence.
            let command = command.replace("aiabmc test ", "aiabmc test --quiet-ms 10000 ");
            let done = Command::new("sh")
                .args(["-c", &command])
                .current_dir(folder.path("."))
                .env("PATH", &path)
                .output()
                .unwrap();
            let printed = String::from_utf8([done.stderr, done.stdout].concat()).unwrap();
            let mut lines = printed.lines();
            assert!(
                matches!(done.status.code(), Some(0 | 1)),
                "{command}\n{printed}"
            );
            for expected in shown.lines().filter(|line| line.trim() != "…") {
                assert!(
                    lines.any(|line| line == expected),
                    "`{command}` does not print `{expected}`:\n{printed}"
                );
            }
            commands += 1;
        }
    }
    assert!(commands > 1);
}
