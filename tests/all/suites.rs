//! Generated suites: singular, sound, repeatable, and able to catch faults.

use aiabmc::{Loader, Model};

use crate::random::Problem;
use crate::support::{Folder, counterexample, refines, vending};

fn suite(folder: &Folder, name: &str) -> Vec<String> {
    let names = if folder.path(name).exists() {
        folder.list(name)
    } else {
        Vec::new()
    };
    names
        .iter()
        .map(|test| folder.read(&format!("{name}/{test}")))
        .collect()
}

/// The paper's four conditions, with `after` as the judge.
fn assert_singular(text: &str, specification: &Model) {
    let file: serde_yaml::Value = serde_yaml::from_str(text).unwrap();
    let (mut state, mut trace) = (file["initial"].as_str().unwrap(), String::new());
    let mut visited = 0;
    while !matches!(state, "top" | "bottom") {
        let row = file["states"][state]
            .as_mapping()
            .unwrap()
            .iter()
            .map(|(key, target)| (key.as_str().unwrap(), target.as_str().unwrap()));
        let onward: Vec<_> = row
            .filter(|(_, target)| !matches!(*target, "top" | "bottom"))
            .collect();
        visited += 1;
        let [(key, next)] = onward[..] else {
            assert!(onward.is_empty(), "{text}");
            break;
        };
        trace += &if key == "delta" {
            " !delta".into()
        } else {
            format!(" {}{}", &key[key.len() - 1..], &key[..key.len() - 1])
        };
        assert!(
            !matches!(
                &*specification
                    .after(&trace)
                    .unwrap()
                    .pop()
                    .unwrap()
                    .configuration,
                "top" | "bottom"
            ),
            "{text}"
        );
        state = next;
        assert!(visited < 10_000, "a cycle in {text}");
    }
    assert_eq!(
        visited,
        file["states"].as_mapping().unwrap().len(),
        "{text}"
    );
}

#[test]
fn every_test_is_singular_and_refined_by_its_specification() {
    let mut tests = 0;
    for seed in 0..150 {
        let problem = Problem {
            with_delta: true,
            ..Problem::new(seed)
        };
        let (folder, texts) = (Folder::with(&[]), problem.texts());
        let names: Vec<_> = (1..texts.len()).map(|index| index.to_string()).collect();
        names
            .iter()
            .zip(&texts[1..])
            .for_each(|(name, text)| folder.write(name, text));
        for output in ["suite", "again"] {
            folder
                .run(
                    &["gen", "--seed", "7", "-o", output]
                        .into_iter()
                        .chain(names.iter().map(String::as_str))
                        .collect::<Vec<_>>(),
                )
                .exits(0);
        }
        assert_eq!(suite(&folder, "suite"), suite(&folder, "again"));
        for text in suite(&folder, "suite") {
            let mut models = problem.load(&[&text]);
            let (test, whole) = (
                models.pop().unwrap(),
                Model::conjunction(&models[1..]).unwrap(),
            );
            assert!(refines(&whole, &test), "seed {seed}");
            assert_singular(&text, &whole);
            tests += 1;
        }
    }
    assert!(tests > 150, "{tests}");
}

#[test]
fn the_vending_suite_kills_every_simple_mutant() {
    let folder = Folder::with(&[
        (
            "suite/test-099.yaml",
            "name: test 99\ndescription: Follows\ninitial: top",
        ),
        ("suite/mine.txt", "kept"),
    ]);
    folder
        .run(&["gen", &vending("spec"), "-o", "suite"])
        .exits(0)
        .says("7 of 7 required inputs")
        .says("cannot be reached: !t+m in state milk.coffee");
    assert!(!folder.path("suite/test-099.yaml").exists());
    std::fs::remove_file(folder.path("suite/mine.txt")).unwrap();
    let machine = std::fs::read_to_string(vending("machine")).unwrap();
    let drops = [
        "on: idle",
        "a: brewing, ",
        ", b: steeping",
        "take: idle",
        "c: full",
        "t+m: full",
    ]
    .map(|edge| machine.replace(edge, ""));
    let swaps = ["c", "t+m"].into_iter().flat_map(|old| {
        ["c", "t", "c+m", "t+m"]
            .map(|new| machine.replace(&format!("{{{old}:"), &format!("{{{new}:")))
    });
    let mut killed = 0;
    for mutant in drops.into_iter().chain(swaps) {
        let loader = Loader::new()
            .text("mutant", mutant.clone())
            .file(vending("spec"));
        let models = suite(&folder, "suite")
            .into_iter()
            .fold(loader, |loader, test| loader.text("test", test))
            .load()
            .unwrap()
            .models;
        let fails = counterexample(&models[0], &models[2..]).is_some();
        assert_eq!(fails, !refines(&models[0], &models[1]), "{mutant}");
        folder.write("mutant", mutant);
        run_suite(&folder, "mutant").exits(fails.into());
        killed += usize::from(fails);
    }
    assert_eq!(killed, 12);
}

#[test]
fn an_exponential_determinization_is_not_built() {
    let chain: String = (1..60)
        .map(|step| format!("  d{step}: {{flush!: top, other: d{}}}\n", step + 1))
        .collect();
    let folder = Folder::with(&[(
        "rule",
        &format!(
            "initial: r\nstates:\n  r: {{req?: r & d1, idle!: r, flush!: r}}\n{chain}  d60: {{flush!: top}}"
        ),
    )]);
    let result = folder
        .run(&["gen", "--json", "rule", "-o", "suite"])
        .exits(0)
        .json();
    assert_eq!(
        (
            &result["missed"],
            &result["coverage"]["required_inputs"]["covered"]
        ),
        (&serde_json::json!([]), &60.into())
    );
}

#[test]
fn a_guide_keeps_tests_on_the_systems_path() {
    let folder = Folder::with(&[
        (
            "server.dot",
            r#"digraph { __start0 -> s; s -> t [label="hi / hello"]; t -> s [label="hi / again"]; s -> s [label="bye / no"]; t -> s [label="bye / ciao"] }"#,
        ),
        (
            "rule",
            "initial: p\nstates: {p: {hello!: q, ciao!: bottom, other: p}, q: {bye?: r, again!: p, other: q}, r: {ciao!: p}}",
        ),
    ]);
    folder
        .run(&["gen", "rule", "--guide", "server.dot", "-o", "suite"])
        .exits(0);
    run_suite(&folder, "server.dot")
        .exits(0)
        .says(" 0 left their path");
}

fn run_suite(folder: &Folder, model: &str) -> crate::support::Ran {
    folder.run(&[
        "test",
        "--suite",
        "suite",
        "--quiet-ms",
        "10000",
        "--",
        crate::support::BINARY,
        "simulate",
        model,
    ])
}
