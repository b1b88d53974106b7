//! Large automata with choices but no conjunction, on which the engines take other paths than on small ones.

use std::collections::{BTreeSet, VecDeque};

use aiabmc::{Engine, Options, Verdict, check};
use fastrand::Rng;

use crate::random::seeds;
use crate::support::load;

const LABELS: [&str; 4] = ["a?", "x!", "y!", "z!"];

/// By state, then by label: the targets.
type Table = Vec<[BTreeSet<usize>; 4]>;

/// Its states come in threes that are mostly alike, so its determinization is small.
fn table(random: &mut Rng, states: usize) -> Table {
    let mut table = Table::new();
    for _ in 0..states / 3 {
        let groups = LABELS.map(|_| (random.u8(..10) < 8).then(|| random.usize(..states / 3)));
        for _ in 0..3 {
            let mut targets = |group: usize| [(); 2].map(|()| 3 * group + random.usize(..3));
            table.push(groups.map(|group| group.into_iter().flat_map(&mut targets).collect()));
        }
    }
    table
}

fn text(table: &Table) -> String {
    let mut lines = Vec::new();
    for (state, row) in table.iter().enumerate() {
        for (label, targets) in LABELS.iter().zip(row) {
            lines.extend(
                targets
                    .iter()
                    .map(|target| format!("({state},\"{label}\",{target})\n")),
            );
        }
    }
    format!(
        "des (0,{},{})\n{}",
        lines.len(),
        table.len(),
        lines.concat()
    )
}

/// The length of a shortest counterexample, from the product with the plain subset construction.
fn shortest(left: &Table, right: &Table) -> Option<usize> {
    let mut seen = BTreeSet::new();
    let mut pending = VecDeque::from([(0, BTreeSet::from([0]), 1)]);
    while let Some((state, subset, length)) = pending.pop_front() {
        for (label, targets) in left[state].iter().enumerate() {
            let next: BTreeSet<_> = subset
                .iter()
                .flat_map(|&other| &right[other][label])
                .copied()
                .collect();
            let is_input = label == 0;
            if is_input && subset.iter().any(|&other| right[other][label].is_empty()) {
                continue;
            }
            let is_refused = is_input && targets.is_empty();
            let is_forbidden = !targets.is_empty() && next.is_empty();
            if is_refused || is_forbidden {
                return Some(length);
            }
            let fresh = targets
                .iter()
                .filter(|&&target| seen.insert((target, next.clone())));
            pending.extend(fresh.map(|&target| (target, next.clone(), length + 1)));
        }
    }
    None
}

#[test]
fn every_engine_agrees_with_the_subset_construction() {
    let (mut proofs, mut violations) = (0, 0);
    for seed in seeds(60) {
        let mut random = Rng::with_seed(seed);
        let left = table(&mut random, 450);
        let mut right = left.clone();
        for _ in 0..seed % 40 {
            right[random.usize(9..450)][random.usize(1..4)].pop_first();
        }
        let expected = shortest(&left, &right);
        let models = load(false, &[&text(&left), &text(&right)]);
        for (engine, depth) in [
            (None, None),
            (None, Some(30)),
            (Some(Engine::Bmc), Some(30)),
        ] {
            let mut options = Options::default();
            (options.engine, options.depth, options.certificate) = (engine, depth, depth.is_none());
            let report = check(&models[0], &models[1..], &options).unwrap();
            let found = match &report.verdict {
                Verdict::Violation(found) => Some(found.trace().len()),
                _ => None,
            };
            assert_eq!(found, expected, "seed {seed}");
            if options.certificate && found.is_none() {
                report
                    .certificate
                    .unwrap()
                    .verify(&models[0], &models[1..])
                    .unwrap()
                    .unwrap();
            }
        }
        *(if expected.is_some() {
            &mut violations
        } else {
            &mut proofs
        }) += 1;
    }
    assert!(proofs > 5 && violations > 5, "{proofs} {violations}");
}

/// The first conjunct ends its words in `x`, and the second in `y`. What the others remember would
/// make the suffixes, and the prefixes, too many.
#[test]
fn suffixes_that_one_conjunct_lacks_are_not_extended() {
    let mut states = "  p: {x!: p | end, y!: p}\n  q: {x!: q, y!: q | end2}\n".to_owned();
    states += "  end: {accept!: done}\n  end2: {accept!: done2}\n  done: {}\n  done2: {}\n  r: {x!: r | r0, y!: r}\n";
    for place in 0..40 {
        states += &format!("  r{place}: {{x!: r{0}, y!: r{0}}}\n", place + 1);
    }
    states += "  r40: {accept!: r41}\n  r41: {}\n";
    let never = "initial: n\nstates: {n: {accept!: bottom, other: n}}";
    let models = load(
        false,
        &[&format!("initial: p & q & r\nstates:\n{states}"), never],
    );
    let mut options = Options::default();
    options.certificate = true;
    let certificate = check(&models[0], &models[1..], &options)
        .unwrap()
        .certificate
        .unwrap();
    certificate
        .verify(&models[0], &models[1..])
        .unwrap()
        .unwrap();
    assert!(certificate.to_json().len() < 5000);
}
