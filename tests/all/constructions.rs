//! The paper's propositions, and round trips through every format, on random models.

use std::collections::{BTreeMap, BTreeSet};

use aiabmc::{Error, Format, Model};
use proptest::prelude::*;

use crate::random::Problem;
use crate::reference::{Automaton, Formula};
use crate::support::{counterexample, equivalent, load, refines, without_turns};

const MANY: usize = 100_000;

/// The transitions of a model without conjunction, by state and label, and its initial state.
pub fn graph(model: &Model) -> (BTreeMap<(usize, String), Vec<usize>>, usize) {
    let text = model.write(Format::Aut).unwrap();
    let mut edges = BTreeMap::<_, Vec<_>>::new();
    for line in text.lines().skip(1) {
        let [source, label, target] =
            line.trim_matches(['(', ')']).split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        edges
            .entry((source.parse().unwrap(), label.trim_matches('"').into()))
            .or_default()
            .push(target.parse().unwrap());
    }
    (edges, text[5..].split(',').next().unwrap().parse().unwrap())
}

/// A tester's transitions, by the names of its states, and its initial state.
pub fn tester_of(model: &Model) -> (BTreeMap<String, BTreeMap<String, String>>, String) {
    let file: serde_yaml::Value =
        serde_yaml::from_str(&model.tester(MANY).unwrap().write(Format::Yaml).unwrap()).unwrap();
    let mut states: BTreeMap<String, BTreeMap<String, String>> =
        serde_yaml::from_value(file["states"].clone()).unwrap();
    states
        .values_mut()
        .flat_map(BTreeMap::values_mut)
        .for_each(|target| *target = target.trim_matches('"').into());
    (
        states,
        file["initial"].as_str().unwrap().trim_matches('"').into(),
    )
}

/// The paper's test execution.
fn fails(implementation: &Model, specification: &Model) -> bool {
    let ((edges, start), (tester, initial)) = (graph(implementation), tester_of(specification));
    // The only internal steps of the file choose an initial state.
    let starts = edges.get(&(start, "tau".into())).cloned();
    let starts = starts.unwrap_or(vec![start]).into_iter();
    let mut pending = Vec::from_iter(starts.map(|state| (&initial, state)));
    let mut seen = BTreeSet::new();
    while let Some((own, state)) = pending.pop() {
        seen.insert((own, state));
        for (key, next) in &tester[own] {
            let (name, mark) = key.split_at(key.len() - 1);
            let targets = match (name.strip_prefix('~'), mark) {
                (Some(input), _) => Vec::from_iter(
                    (!edges.contains_key(&(state, format!("?{input}")))).then_some(state),
                ),
                (None, _) => edges
                    .get(&(
                        state,
                        format!("{}{name}", if mark == "!" { '?' } else { '!' }),
                    ))
                    .cloned()
                    .unwrap_or_default(),
            };
            pending.extend(
                targets
                    .into_iter()
                    .map(|target| (next, target))
                    .filter(|pair| !seen.contains(pair)),
            );
        }
    }
    initial == "fail" || seen.iter().any(|(own, _)| *own == "fail")
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn det_and_ia_keep_the_traces(seed: u64) {
        let whole = Model::conjunction(&Problem::new(seed).load(&[])[1..]).unwrap();
        let (det, ia) = (whole.determinize(MANY).unwrap(), whole.to_interface_automaton(MANY).unwrap());
        let [whole, det, ia] = [&whole, &det, &ia].map(without_turns);
        prop_assert!(equivalent(&whole, &det) && equivalent(&whole, &ia) && equivalent(&det, &ia));
    }

    #[test]
    fn conjunction_and_disjunction_are_meet_and_join(seed: u64, other: u64) {
        let mut extra = Problem::new(other).specifications.remove(0);
        extra.imports.iter_mut().for_each(|import| *import = Automaton { initial: Formula::Top, states: Vec::new(), imports: Vec::new(), ..*import });
        extra.states.iter_mut().for_each(|row| drop(row.remove("delta")));
        let problem = Problem::new(seed);
        let models = problem.load(&[&extra.text(&problem.folder, "extra")]);
        let (implementation, rules) = (&models[0], &models[1..]);
        let each: Vec<_> = rules.iter().map(|rule| refines(implementation, rule)).collect();
        prop_assert_eq!(refines(implementation, &Model::conjunction(rules).unwrap()), !each.contains(&false));
        let either = Model::disjunction(rules).unwrap();
        prop_assert!(refines(implementation, &either) || !each.contains(&true));
        // As a disjunct, a model is on neither side, so its turns do not count.
        prop_assert_eq!(refines(&either, implementation), rules.iter().all(|rule| refines(&without_turns(rule), implementation)));
    }

    #[test]
    fn failing_the_tester_is_not_refining(seed: u64) {
        let mut problem = Problem::new(seed);
        problem.implementation.turn_based = false;
        let models = problem.load(&[]);
        let implementation = models[0].to_interface_automaton(MANY).unwrap();
        prop_assume!(implementation.write(Format::Aut).is_ok());
        prop_assert_eq!(fails(&implementation, &Model::conjunction(&models[1..]).unwrap()), problem.shortest().is_some());
    }

    #[test]
    fn every_format_survives_a_round_trip(seed: u64) {
        let problem = Problem::new(seed);
        let models = problem.load(&[]);
        for (model, text) in models.iter().zip(problem.texts()) {
            for format in [Format::Yaml, Format::Dot, Format::Aut, Format::Mermaid] {
                let written = match format {
                    Format::Mermaid if model.write(format).is_err() => model.determinize(MANY).unwrap().write(format),
                    Format::Aut => model.to_interface_automaton(MANY).unwrap().write(format),
                    _ => model.write(format),
                };
                if format == Format::Aut && matches!(written, Err(Error::Unrepresentable(_))) {
                    continue;
                }
                let written = written.unwrap();
                // Turns make a model differ from itself across the sides, so both are tried against the rules.
                let again = problem.load(&[&text, &written]);
                let [.., before, after] = &again[..] else { unreachable!() };
                prop_assert!(equivalent(&without_turns(before), &without_turns(after)), "{}", written);
                if before.is_turn_based() != after.is_turn_based() {
                    prop_assert!(matches!(format, Format::Aut | Format::Mermaid));
                    continue;
                }
                let length = |left| counterexample(left, &again[1..models.len()]).map(|trace| trace.len());
                prop_assert_eq!(length(before), length(after), "{}", written);
            }
        }
    }
}

#[test]
fn awkward_names_stay_text() {
    let names = [
        "<script>",
        "a\"b\\c",
        "SYN+ACK(V,V,0)",
        "on",
        "top",
        "é",
        "tau",
        "other",
        "a?",
        "?a",
        "x_o",
        "a / b",
        "01",
        "~",
        "null",
        "a: b",
        "#",
        "&amp;",
        "<<",
        "a\u{2028}b",
        "it's",
    ];
    for name in names {
        let (quoted, state) = (
            |text: String| serde_json::Value::from(text),
            format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")),
        );
        let [state, key, input, output] =
            [state, name.into(), format!("?{name}"), format!("!{name}")].map(quoted);
        let text = format!(
            "initial: {state}\nstates:\n  {key}: {{{input}: end}}\n  end: {{{output}: {state}}}"
        );
        for format in [Format::Yaml, Format::Dot, Format::Aut, Format::Mermaid] {
            match load(false, &[&text])[0].write(format) {
                Ok(written) => {
                    let models = load(
                        false,
                        &[
                            &text,
                            &written,
                            "initial: q\nstates: {q: {other_input: r}, r: {}}",
                        ],
                    );
                    assert!(equivalent(&models[0], &models[1]), "{written}");
                    assert_eq!(
                        counterexample(&models[1], &models[2..]).unwrap(),
                        [format!("?{name}"), format!("!{name}")]
                    );
                }
                Err(error) => {
                    assert!(
                        (format, name) == (Format::Aut, "a\"b\\c")
                            && error.to_string().contains(name),
                        "{error}"
                    )
                }
            }
        }
    }
}

#[test]
fn wildcards_survive_a_wider_alphabet() {
    let text = "initial: p & q\nstates: {p: {x!: bottom, other: p}, q: {a?: p, other_output: q}}";
    for format in [Format::Yaml, Format::Dot, Format::Mermaid] {
        let written = load(false, &[text])[0]
            .determinize(MANY)
            .unwrap()
            .write(format)
            .unwrap();
        let models = load(
            false,
            &[
                text,
                &written,
                "initial: s\nstates: {s: {new!: s, newer?: s}}",
            ],
        );
        assert!(equivalent(&models[0], &models[1]), "{written}");
    }
}
