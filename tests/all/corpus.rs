//! A table of problems with known answers, through the binary. It lies outside the repository:
//! `AIABMC_CORPUS=FOLDER cargo test -- --ignored`.

use std::path::Path;

use rstest::rstest;

use crate::support::{Folder, run_in};

#[rstest]
#[case::bounded(&["--depth", "20"], &["paper", "small", "ssh", "learned"])]
#[case::unbounded(&[], &[""])]
#[ignore = "needs AIABMC_CORPUS"]
fn every_row_gets_its_answer(#[case] mode: &[&str], #[case] families: &[&str]) {
    let corpus = std::env::var("AIABMC_CORPUS").unwrap();
    let run = |parts: &[&[&str]]| run_in(Path::new(&corpus), &parts.concat(), "");
    let scratch = Folder::with(&[]);
    let [witness, singular, whole, proof] = ["w", "w/singular.yaml", "whole.yaml", "proof"]
        .map(|name| scratch.path(name).display().to_string());
    let mut rows = 0;
    for row in std::fs::read_to_string(format!("{corpus}/cases.tsv"))
        .unwrap()
        .lines()
        .skip(1)
    {
        let [name, verdict, length, flags, implementation, rules] =
            row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}")
        };
        if verdict == "open" || !families.iter().any(|family| name.starts_with(family)) {
            continue;
        }
        let [flags, rules] =
            [flags, rules].map(|words| words.split_whitespace().collect::<Vec<_>>());
        let evidence: &[&str] = if mode.is_empty() {
            &[]
        } else {
            &["--witness", &witness, "--certificate", &proof]
        };
        let result = run(&[mode, &flags, evidence, &["--json", implementation], &rules]).json();
        assert_eq!(
            (
                result["verdict"].as_str(),
                result["trace"].as_array().unwrap().len()
            ),
            (Some(verdict), length.parse().unwrap_or(0)),
            "{name}"
        );
        if !mode.is_empty() && verdict == "violation" {
            run(&[&["convert", "-o", &whole], &flags, &rules]).exits(0);
            run(&[&flags, &[&whole, &singular]]).exits(0);
            run(&[&flags, &[implementation, &singular]]).exits(1);
        } else if !mode.is_empty() {
            run(&[&["certify", &proof, implementation], &rules, &flags]).exits(0);
        }
        rows += 1;
    }
    assert!(rows > 0);
}
