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

/// The rows of a table, without its head.
fn rows(path: &Path) -> Vec<Vec<String>> {
    let table = std::fs::read_to_string(path).unwrap();
    table
        .lines()
        .skip(1)
        .map(|row| row.split('\t').map(String::from).collect())
        .collect()
}

#[rstest]
#[ignore = "needs AIABMC_CORPUS"]
fn every_row_with_data_that_is_decided_gets_its_answer(
    #[values("small", "narrow", "designs", "registers", "beem")] family: &str,
) {
    let folder = Path::new(&std::env::var("AIABMC_CORPUS").unwrap()).join("data");
    let mut table = rows(&folder.join("cases.tsv"));
    table.retain(|row| row[0].starts_with(family));
    assert!(!table.is_empty());
    for row in table {
        let [name, verdict, length, flags, implementation, rules] = &row[..] else {
            panic!("{row:?}")
        };
        // Some of `beem` have tens of millions of states.
        let limit = if family == "beem" {
            "--timeout 0.5"
        } else {
            ""
        };
        let line = format!("--json {limit} {flags} {implementation} {rules}");
        let result = run_in(&folder, &Vec::from_iter(line.split_whitespace()), "").json();
        if result["verdict"] == "unknown" && !matches!(family, "small" | "narrow") {
            continue;
        }
        let steps = result["run"].as_array().map_or(0, Vec::len);
        assert_eq!(
            (result["verdict"].as_str(), steps),
            (Some(&**verdict), length.parse().unwrap_or(0)),
            "{name}"
        );
    }
}

#[rstest]
#[ignore = "needs AIABMC_CORPUS"]
fn every_rule_of_a_catalogue_gets_its_answer(
    #[values("rers", "rers-more", "patterns")] family: &str,
) {
    let folder = Path::new(&std::env::var("AIABMC_CORPUS").unwrap()).join(family);
    let mut runs = std::collections::HashMap::new();
    for row in rows(&folder.join("answers.tsv")) {
        let (line, rule, verdict, kind) = match &row[..] {
            [problem, rule, verdict, kind] => (
                format!("--ignore-refusals {problem}.dot {problem}.yaml"),
                rule,
                verdict,
                Some(kind),
            ),
            [model, list, flags, rule, verdict] => {
                (format!("{flags} {model} {list}"), rule, verdict, None)
            }
            _ => panic!("{row:?}"),
        };
        let words: Vec<_> = ["--each", "--json"]
            .into_iter()
            .chain(line.split(' '))
            .collect();
        let run = runs
            .entry(line.clone())
            .or_insert_with(|| run_in(&folder, &words, "").json());
        let result = run["results"]
            .as_array()
            .unwrap()
            .iter()
            .find(|result| result["rule"] == **rule)
            .unwrap();
        assert_eq!(result["verdict"], **verdict, "{row:?}");
        assert!(
            kind.is_none_or(|kind| (kind == "loop") == result.get("loop").is_some()),
            "{row:?}"
        );
    }
    assert!(!runs.is_empty());
}

#[test]
#[ignore = "needs AIABMC_CORPUS"]
fn the_parametric_client_patterns_find_what_smbugfinder_does() {
    let folder = Path::new(&std::env::var("AIABMC_CORPUS").unwrap()).join("patterns");
    let model = "MbedTLS-2.26.0_client_dhe_ecdhe_rsa_cert_reneg.dot";
    let patterns = "dtls/client/parametric/patterns.xml";
    let words = ["--each", "--json", "--split-outputs", "|", model, patterns];
    let run = run_in(&folder, &words, "").json();
    let results = run["results"].as_array().unwrap().iter();
    let found = results.filter(|result| result["verdict"] != "refines");
    let found = Vec::from_iter(found.map(|own| [&own["rule"], &own["verdict"]]));
    assert_eq!(found, [["Wrong Certificate Type", "violation"]]);
}
