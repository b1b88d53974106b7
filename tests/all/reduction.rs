//! Models that are large enough to be reduced before their internal steps are removed.

use std::collections::BTreeMap;

use aiabmc::{Model, Options, Verdict, check};
use fastrand::Rng;

use crate::random::{Problem, seeds};
use crate::reference::{Automaton, Formula, INPUTS};
use crate::support::{Folder, counterexample, load};

/// The models of `problem`, each with so many idle states that it counts as large.
fn padded(problem: &Problem) -> Vec<Model> {
    let padding: String = (0..256)
        .map(|state| format!("  idle{state}: {{}}\n"))
        .collect();
    let texts: Vec<_> = problem
        .texts()
        .into_iter()
        .map(|text| text + &padding)
        .collect();
    load(
        problem.with_delta,
        &texts.iter().map(String::as_str).collect::<Vec<_>>(),
    )
}

/// A transition system with few labels and many internal steps, so that states are often alike.
fn system(random: &mut Rng, with_delta: bool) -> Automaton {
    let count = random.usize(2..9);
    let row = |_| {
        let mut row = BTreeMap::new();
        for (key, chance) in [
            ("tau", 6),
            ("a?", 5),
            ("x!", 2),
            ("y!", 1),
            ("delta", u8::from(with_delta)),
        ] {
            let [one, other] = [(); 2].map(|()| Box::new(Formula::State(random.usize(..count))));
            if random.u8(..10) < chance {
                row.insert(
                    key,
                    if random.u8(..3) == 0 {
                        Formula::Or(one, other)
                    } else {
                        *one
                    },
                );
            }
        }
        row
    };
    Automaton {
        initial: Formula::State(0),
        states: (0..count).map(row).collect(),
        turn_based: false,
        imports: Vec::new(),
        declared: &INPUTS,
    }
}

fn plain_problem(seed: u64) -> Problem {
    let mut random = Rng::with_seed(seed);
    let with_delta = random.bool();
    let implementation = system(&mut random, with_delta);
    let mut specification = implementation.clone();
    let other = system(&mut random, with_delta);
    let place = random.usize(..other.states.len().min(specification.states.len()));
    match seed % 3 {
        0 => specification = other,
        1 => drop(specification.states[place].remove("tau")),
        _ => specification.initial = Formula::State(place),
    }
    Problem {
        with_delta,
        implementation,
        specifications: vec![specification],
        folder: Folder::with(&[]),
    }
}

#[test]
fn a_reduced_model_gets_the_verdict_of_the_reference() {
    let (mut proofs, mut violations) = (0, 0);
    for (seed, problem) in
        seeds(1000).flat_map(|seed| [(seed, Problem::new(seed)), (seed, plain_problem(seed))])
    {
        let models = padded(&problem);
        let found = counterexample(&models[0], &models[1..]).map(|trace| trace.len());
        assert_eq!(
            found,
            problem.shortest(),
            "seed {seed}\n{}",
            problem.texts().join("---\n")
        );
        *(if found.is_some() {
            &mut violations
        } else {
            &mut proofs
        }) += 1;
    }
    assert!(proofs > 300 && violations > 300, "{proofs} {violations}");
}

#[test]
fn reducing_changes_nothing_where_refusals_are_ignored_or_a_certificate_is_wanted() {
    let mut options = Options::default();
    for seed in seeds(400) {
        let problem = plain_problem(seed);
        options.ignore_refusals = seed % 2 == 0;
        options.certificate = !options.ignore_refusals;
        let (small, large) = (problem.load(&[]), padded(&problem));
        let [expected, found] =
            [&small, &large].map(|models| check(&models[0], &models[1..], &options).unwrap());
        let length = |verdict: &Verdict| match verdict {
            Verdict::Violation(found) => Some(found.trace().len()),
            _ => None,
        };
        assert_eq!(
            length(&found.verdict),
            length(&expected.verdict),
            "seed {seed}"
        );
        for certificate in [expected.certificate, found.certificate].iter().flatten() {
            certificate.verify(&large[0], &large[1..]).unwrap().unwrap();
        }
    }
}

/// A chain of internal steps in which each state has an output of its own would close to 800 million transitions.
#[test]
fn a_long_chain_is_not_closed_and_keeps_its_names() {
    let length = 40_000;
    let mut chain = format!(
        "des (0,{},{})\n({},\"stop!\",0)\n",
        3 * length + 1,
        2 * length + 1,
        length
    );
    for state in 0..length {
        let side = length + 1 + state;
        chain += &format!(
            "({state},\"tau\",{})\n({state},\"x!\",{side})\n({side},\"y!\",{side})\n",
            state + 1
        );
    }
    let rule = "initial: p\nstates: {p: {stop!: p, x!: q}, q: {}}";
    let folder = Folder::with(&[
        ("chain.aut", &chain),
        ("rule", rule),
        ("any", "initial: top"),
    ]);
    let ran = folder
        .run_line("--max-memory 300 chain.aut rule")
        .exits(1)
        .says("trace: !x !y");
    let rows = ran
        .output
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>());
    let states: Vec<_> = rows
        .filter(|row| matches!(row[..], ["0" | "1" | "2", _, _, _]))
        .map(|row| row[2])
        .collect();
    assert_eq!(states, ["0", "40001", "40001"]);
}
