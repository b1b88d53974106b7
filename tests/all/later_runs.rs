//! Seeded properties of the files that one run writes, and a later run with more labels reads.

use aiabmc::{Certificate, Error, Format, Model, Options, Verdict, check, generate_suite};
use fastrand::Rng;
use rstest::rstest;

use crate::hidden_steps::long_chain;
use crate::random::{Problem, seeds};
use crate::random_rules::{ALL_LABELS, Features, automaton, implementation, rule};
use crate::support::{Folder, load, without_turns};

const MANY: usize = 100_000;

/// The length of a shortest finite counterexample. No file holds a promise.
fn shortest(quiescence: bool, left: &str, right: &str) -> Option<usize> {
    let models = load(quiescence, &[left, right]);
    match check(&models[0], &models[1..], &Options::default())
        .unwrap()
        .verdict
    {
        Verdict::Violation(found) if found.loop_start().is_none() => Some(found.trace().len()),
        _ => None,
    }
}

/// Whether `other` has every trace of `one`, in a run with all labels.
fn is_included(quiescence: bool, one: &str, other: &str) -> bool {
    let every_label = ALL_LABELS.map(|label| format!("{label}: s")).join(", ");
    let models = load(
        quiescence,
        &[
            one,
            other,
            &format!("initial: s\nstates: {{s: {{{every_label}}}}}"),
        ],
    );
    let automaton = models[1].to_interface_automaton(MANY).unwrap();
    let report = check(
        &without_turns(&models[0]),
        &[automaton],
        &Options::default(),
    );
    matches!(report.unwrap().verdict, Verdict::Refines)
}

#[test]
fn a_written_model_gives_the_verdicts_of_its_source() {
    let folder = Folder::with(&[]);
    let (mut with_groups, mut with_silence, mut refused, mut broken) = (0, 0, 0, 0);
    for seed in seeds(400) {
        let mut random = Rng::with_seed(seed);
        let source = rule(&mut random, &folder);
        let had_silence = random.u8(..4) == 0;
        let loaded = load(had_silence, &[&source]).remove(0);
        let format = [
            Format::Yaml,
            Format::Yaml,
            Format::Dot,
            Format::Mermaid,
            Format::Aut,
        ][random.usize(..5)];
        let model = match random.u8(..3) {
            0 => loaded.determinize(MANY).unwrap(),
            1 => loaded.to_interface_automaton(MANY).unwrap(),
            _ => loaded.clone(),
        };
        let written = match model.write(format) {
            Ok(written) => written,
            Err(Error::Unrepresentable(_)) if format != Format::Yaml => {
                refused += 1;
                continue;
            }
            Err(error) => panic!("seed {seed}: {error}"),
        };
        with_groups += usize::from(written.contains("groups:"));
        with_silence += usize::from(written.contains("optional_delta"));
        // An `.aut` file holds silence only if its run had that, and `convert` says so.
        let quiescence = had_silence || format != Format::Aut && random.bool();
        let context = format!("seed {seed}, quiescence {quiescence}:\n{source}\n{written}");
        assert!(
            is_included(quiescence, &source, &written)
                && is_included(quiescence, &written, &source),
            "{context}"
        );
        for _ in 0..2 {
            let other = implementation(&mut random);
            let expected = shortest(quiescence, &other, &source);
            assert_eq!(
                shortest(quiescence, &other, &written),
                expected,
                "{context}\n{other}"
            );
            broken += usize::from(expected.is_some());
            if model.is_turn_based() == loaded.is_turn_based() && format != Format::Aut {
                let as_implementation = |text| shortest(quiescence, text, &other);
                assert_eq!(
                    as_implementation(&written),
                    as_implementation(&source),
                    "{context}\n{other}"
                );
            }
        }
    }
    let counts = [with_groups, with_silence, refused, broken];
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}

#[test]
fn no_test_fails_what_its_rule_allows() {
    let folder = Folder::with(&[]);
    let (mut witnesses, mut generated) = (0, 0);
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let source = rule(&mut random, &folder);
        let faulty = implementation(&mut random);
        let had_silence = random.bool();
        let assert_sound = |test: &Model, quiescence| {
            let written = test.write(Format::Yaml).unwrap();
            assert!(
                is_included(quiescence, &source, &written),
                "seed {seed}:\n{source}\n{written}"
            );
            written
        };
        let models = load(had_silence, &[&faulty, &source]);
        if let Verdict::Violation(found) = check(&models[0], &models[1..], &Options::default())
            .unwrap()
            .verdict
            && let Ok(test) = found.singular()
        {
            let written = assert_sound(&test, had_silence || random.bool());
            assert!(
                shortest(had_silence, &faulty, &written).is_some(),
                "seed {seed}"
            );
            witnesses += 1;
        }
        let suite = generate_suite(&load(true, &[&source]), None, seed).unwrap();
        for test in random.choose_multiple(&suite, 2) {
            assert_sound(test, true);
            generated += 1;
        }
    }
    assert!(witnesses > 50 && generated > 50, "{witnesses} {generated}");
}

#[test]
fn an_internal_step_into_an_import_changes_nothing() {
    let folder = Folder::with(&[]);
    let outer = format!(
        "import: {{part: {}}}\ninitial: s\nstates: {{s: {{tau: part}}}}",
        folder.path("part").display()
    );
    for seed in seeds(300) {
        let mut random = Rng::with_seed(seed);
        let features = Features {
            has_patterns: random.bool(),
            has_import: false,
            has_conjunction: false,
        };
        let inner = automaton(&mut random, features);
        folder.write("part", &inner);
        let quiescence = random.bool();
        assert!(
            is_included(quiescence, &inner, &outer) && is_included(quiescence, &outer, &inner),
            "seed {seed}:\n{inner}"
        );
    }
}

#[test]
fn the_certificate_of_an_imported_parameterized_or_reduced_rule_is_accepted() {
    let folder = Folder::with(&[]);
    let import = |name: &str| format!("import: {{part: {}}}\n", folder.path(name).display());
    let (mut proofs, mut reduced) = (0, 0);
    for seed in seeds(200) {
        let mut random = Rng::with_seed(seed);
        let plain = Features {
            has_patterns: random.bool(),
            has_import: false,
            has_conjunction: false,
        };
        folder.write("inner", automaton(&mut random, plain));
        folder.write("chain", import("inner") + &long_chain("{tau: part}"));
        let is_long = random.bool();
        let features = Features {
            has_import: true,
            has_conjunction: random.bool(),
            ..plain
        };
        let parameters = if random.bool() {
            "for: {n: 1..2}\n"
        } else {
            ""
        };
        let rule = import(if is_long { "chain" } else { "inner" })
            + parameters
            + &automaton(&mut random, features);
        // A rule always refines itself.
        let machine = if random.bool() {
            rule.clone()
        } else {
            implementation(&mut random)
        };
        let quiescence = random.bool();
        let models = load(quiescence, &[&machine, &rule]);
        let mut options = Options::default();
        options.certificate = true;
        let Some(proof) = check(&models[0], &models[1..], &options)
            .unwrap()
            .certificate
        else {
            continue;
        };
        let stored = Certificate::from_json("proof", proof.to_json()).unwrap();
        let accepted = stored.verify(&models[0], &models[1..]).unwrap();
        assert!(accepted.is_ok(), "seed {seed}: {accepted:?}\n{rule}");
        proofs += 1;
        reduced += usize::from(is_long);
        // The command takes the finite parts first. A process for each seed would take too long.
        if proofs % 10 == 0 {
            for (name, text) in [("m0", machine), ("m1", rule), ("proof", proof.to_json())] {
                folder.write(name, text);
            }
            let flag = if quiescence { "--quiescence" } else { "" };
            folder
                .run_line(&format!("certify {flag} proof m0 m1"))
                .exits(0);
        }
    }
    assert!(proofs > 50 && reduced > 20, "{proofs} {reduced}");
}

#[test]
fn a_written_implementation_keeps_its_traces_where_refusals_are_ignored() {
    let mut options = Options::default();
    options.ignore_refusals = true;
    let length = |problem: &Problem, texts: &[String]| {
        let models = load(
            problem.with_delta,
            &Vec::from_iter(texts.iter().map(String::as_str)),
        );
        match check(&models[0], &models[1..], &options).unwrap().verdict {
            Verdict::Violation(found) => Some(found.trace().len()),
            _ => None,
        }
    };
    for seed in seeds(600) {
        let problem = Problem::new(seed);
        let mut texts = problem.texts();
        let expected = length(&problem, &texts);
        let source = texts[0].clone();
        for format in [Format::Yaml, Format::Dot] {
            let alone = load(problem.with_delta, &[&source]).remove(0);
            texts[0] = alone.write(format).unwrap();
            assert_eq!(
                length(&problem, &texts),
                expected,
                "seed {seed}\n{source}\n{}",
                texts[0]
            );
        }
    }
}

#[rstest]
fn convert_keeps_an_input_that_may_also_be_refused(
    #[values("", "variables: {x: bool}\n")] data: &str,
    #[values("a", "a | d")] initial: &str,
    #[values("x.yaml", "x.dot", "x.aut", "x.mmd")] file: &str,
) {
    let states = "{a: {'req?': b, tau: c}, b: {bad!: c}, c: {}, d: {}}";
    let design = format!("{data}initial: {initial}\nstates: {states}");
    let folder = Folder::with(&[("design", &design), ("rule", "formula: never bad!")]);
    folder.run(&["convert", "design", "-o", file]).exits(0);
    folder.run(&["diff", "design", file]).exits(0);
    folder
        .run(&["--ignore-refusals", file, "rule"])
        .exits(1)
        .says("?req !bad");
}

#[test]
fn lint_finds_the_path_behind_an_input_that_may_be_refused() {
    let states = "{a: {'req?': b, tau: c}, b: {bad!: c}, c: {}, lost: {}}";
    let folder = Folder::with(&[("rule", &format!("initial: a\nstates: {states}"))]);
    let found = folder.run_line("lint --json rule").json();
    assert_eq!(found["notes"][0]["states"], serde_json::json!(["lost"]));
}

#[test]
fn an_aut_file_keeps_the_silence_of_one_of_its_initial_states() {
    let folder = Folder::with(&[
        ("design", "initial: p | q\nstates: {p: {x!: p}, q: {}}"),
        ("rule", "initial: s\nstates: {s: {x!: s}}"),
    ]);
    folder.run_line("convert design -o x.aut").exits(0);
    folder
        .run_line("--quiescence x.aut rule")
        .exits(1)
        .says("!delta");
}
