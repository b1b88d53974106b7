//! Every engine against the reference checker, and the limits that must hold in each.

use aiabmc::{Engine, Format, Options, Solver, Verdict, check, export_aiger, export_dimacs};
use rstest::rstest;

use crate::random::{Problem, seeds};
use crate::support::{Folder, load, refines};

pub fn options(engine: impl Into<Option<Engine>>, solver: Solver, depth: Option<usize>) -> Options {
    let mut options = Options::default();
    (options.engine, options.solver, options.depth) = (engine.into(), Some(solver), depth);
    options
}

#[rstest]
#[case(Engine::Bmc, Solver::Varisat, Some(12))]
#[case(Engine::Bmc, Solver::Varisat, Some(2))]
#[cfg_attr(feature = "cadical", case(Engine::Bmc, Solver::Cadical, Some(12)))]
#[case(Engine::Explicit, Solver::Varisat, Some(2))]
#[case(Engine::Explicit, Solver::Varisat, None)]
#[case(Engine::Auto, Solver::Varisat, None)]
#[case(None, Solver::Varisat, Some(2))]
fn agrees_with_the_reference(
    #[case] engine: impl Into<Option<Engine>> + Copy,
    #[case] solver: Solver,
    #[case] depth: Option<usize>,
) {
    let (mut proofs, mut deep) = (0, 0);
    for seed in seeds(6000) {
        let problem = Problem::new(seed);
        let (models, expected) = (problem.load(&[]), problem.shortest());
        let context = || format!("seed {seed}:\n{}", problem.texts().join("---\n"));
        match check(&models[0], &models[1..], &options(engine, solver, depth))
            .unwrap()
            .verdict
        {
            Verdict::Refines => {
                assert_eq!(expected, None, "{}", context());
                proofs += 1;
            }
            Verdict::Bounded { .. } => assert!(
                expected.is_none_or(|length| length > depth.unwrap()),
                "{}",
                context()
            ),
            Verdict::Violation(found) => {
                let trace = found.trace();
                assert_eq!(
                    Some(trace.len()),
                    expected.filter(|&length| depth.is_none_or(|depth| length <= depth)),
                    "{}",
                    context()
                );
                assert!(problem.implementation.has(&trace, true), "{}", context());
                let lacking = problem
                    .specifications
                    .iter()
                    .enumerate()
                    .filter(|(_, rule)| !rule.has(&trace, false));
                assert_eq!(
                    found.violated(),
                    lacking.map(|(index, _)| index).collect::<Vec<_>>(),
                    "{}",
                    context()
                );
                deep += usize::from(trace.len() >= depth.unwrap_or(4).min(4));
            }
            other => panic!("{other:?} for {}", context()),
        }
    }
    assert!(
        proofs > 500 && deep > 100,
        "the problems are too one-sided: {proofs} proofs, {deep} deep"
    );
}

/// Neither state of the rule simulates the machine, so the distance table proves nothing.
#[test]
fn a_bounded_check_gives_an_easy_proof() {
    let machine = "initial: p\nstates: {p: {a?: q}, q: {x!: p, y!: p}}";
    let rule = "initial: p\nstates: {p: {a?: q | r}, q: {x!: p}, r: {y!: p}}";
    let folder = crate::support::Folder::with(&[("machine", machine), ("rule", rule)]);
    folder
        .run(&["--depth", "6", "machine", "rule"])
        .exits(0)
        .says("refines");
    folder
        .run(&["--depth", "6", "--engine", "bmc", "machine", "rule"])
        .exits(0)
        .says("bounded");
}

#[test]
fn a_witness_separates_the_two_sides() {
    for seed in 0..1500 {
        let problem = Problem::new(seed);
        let models = problem.load(&[]);
        let Verdict::Violation(found) = check(&models[0], &models[1..], &Options::default())
            .unwrap()
            .verdict
        else {
            continue;
        };
        let mut models = problem.load(&[&found.singular().unwrap().write(Format::Yaml).unwrap()]);
        let singular = models.pop().unwrap();
        assert!(
            refines(
                &aiabmc::Model::conjunction(&models[1..]).unwrap(),
                &singular
            ),
            "seed {seed}"
        );
        assert!(!refines(&models[0], &singular), "seed {seed}");
    }
}

#[test]
fn dimacs_is_satisfiable_exactly_within_the_depth() {
    for seed in 0..1000 {
        let (problem, depth) = (Problem::new(seed), seed as usize % 6);
        let models = problem.load(&[]);
        let mut solver = varisat::Solver::new();
        solver
            .add_dimacs_cnf(
                export_dimacs(&models[0], &models[1..], depth)
                    .unwrap()
                    .as_bytes(),
            )
            .unwrap();
        assert_eq!(
            solver.solve().unwrap(),
            problem.shortest().is_some_and(|length| length <= depth),
            "seed {seed}"
        );
    }
}

/// The first frame in which the output of a binary AIGER circuit can be 1.
fn first_bad_frame(file: &[u8]) -> Option<usize> {
    let mut bytes = file.iter().copied();
    let mut line =
        || String::from_utf8(bytes.by_ref().take_while(|&byte| byte != b'\n').collect()).unwrap();
    let header: Vec<usize> = line()
        .split(' ')
        .skip(1)
        .map(|number| number.parse().unwrap())
        .collect();
    let (inputs, latches) = (header[1], header[2]);
    let wires: Vec<usize> = (0..=latches).map(|_| line().parse().unwrap()).collect();
    let mut difference = || {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = usize::from(bytes.next().unwrap());
            (number, shift) = (number | (byte & 0x7f) << shift, shift + 7);
            if byte < 0x80 {
                return number;
            }
        }
    };
    let gates: Vec<_> = (0..header[4])
        .map(|gate| 2 * (1 + inputs + latches + gate))
        .map(|own| (own - difference(), difference()))
        .collect();
    let mut seen = std::collections::BTreeSet::new();
    let mut pending = std::collections::VecDeque::from([(vec![false; latches], 0)]);
    while let Some((state, frame)) = pending.pop_front() {
        for choice in 0..1 << inputs {
            let mut values: Vec<_> = [false]
                .into_iter()
                .chain((0..inputs).map(|bit| choice >> bit & 1 == 1))
                .chain(state.clone())
                .collect();
            let value = |values: &[bool], wire: usize| values[wire / 2] != (wire % 2 == 1);
            gates.iter().for_each(|&(high, below)| {
                values.push(value(&values, high) && value(&values, high - below))
            });
            let mut next: Vec<_> = wires.iter().map(|&wire| value(&values, wire)).collect();
            if next.pop().unwrap() {
                return Some(frame);
            }
            pending.extend(seen.insert(next.clone()).then_some((next, frame + 1)));
        }
    }
    None
}

#[test]
fn the_circuit_fails_first_at_the_shortest_length() {
    for seed in 0..600 {
        let problem = Problem::new(seed);
        let models = problem.load(&[]);
        assert_eq!(
            first_bad_frame(&export_aiger(&models[0], &models[1..]).unwrap()),
            problem.shortest(),
            "seed {seed}"
        );
    }
}

/// The implementation puts each pigeon into a hole and then says `fit`. The specification allows
/// that only if two share a hole, which is true but hard to prove for every engine once it is large.
pub fn pigeonhole(pigeons: usize, holes: usize) -> [String; 2] {
    let any = |target: &str| {
        (0..holes)
            .map(|hole| format!("h{hole}!: {target}"))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let chain: String = (0..pigeons)
        .map(|pigeon| format!("  s{pigeon}: {{{}}}\n", any(&format!("s{}", pigeon + 1))))
        .collect();
    let guesses: Vec<_> = (0..holes)
        .map(|hole| format!("h{hole}!: free | taken{hole}"))
        .collect();
    let taken: String = (0..holes)
        .map(|hole| {
            format!("  taken{hole}: {{h{hole}!: top, fit!: bottom, other_output: taken{hole}}}\n")
        })
        .collect();
    [
        format!("initial: s0\nstates:\n{chain}  s{pigeons}: {{fit!: end}}\n  end: {{}}\n"),
        format!(
            "initial: free\nstates:\n  free: {{{}}}\n{taken}",
            guesses.join(", ")
        ),
    ]
}

#[rstest]
fn an_exhausted_unrolling_or_search_is_a_proof(
    #[values(Engine::Bmc, Engine::Explicit, Engine::Auto)] engine: Engine,
) {
    let verdict = |pigeons, holes, depth| {
        let models = load(
            false,
            &pigeonhole(pigeons, holes).each_ref().map(String::as_str),
        );
        check(
            &models[0],
            &models[1..],
            &options(engine, Solver::Varisat, depth),
        )
        .unwrap()
        .verdict
    };
    assert!(matches!(verdict(6, 5, None), Verdict::Refines));
    assert!(matches!(
        verdict(6, 5, Some(3)),
        Verdict::Bounded { depth: 3, .. }
    ));
    assert!(
        matches!(verdict(12, 12, None), Verdict::Violation(found) if found.trace().len() == 13)
    );
}

#[rstest]
#[case(&["--engine", "bmc", "--timeout", "0.5"], "time")]
#[cfg_attr(feature = "cadical", case(&["--engine", "bmc", "--solver", "cadical", "--timeout", "0.5"], "time"))]
#[case(&["--engine", "explicit", "--timeout", "0.5"], "time")]
#[case(&["--max-memory", "60"], "memory")]
fn limits_end_in_unknown(#[case] flags: &[&str], #[case] resource: &str) {
    let [left, right] = pigeonhole(41, 40);
    let result = Folder::with(&[("left", &left), ("right", &right)])
        .run(&[flags, &["--json", "left", "right"]].concat())
        .exits(3)
        .json();
    assert_eq!(result["verdict"], "unknown");
    assert!(
        result["reason"].as_str().unwrap().starts_with(resource)
            && result["depth"].as_u64() < Some(42),
        "{result}"
    );
}

#[test]
fn a_hard_rule_leaves_time_for_the_others() {
    let [left, right] = pigeonhole(41, 40);
    let folder = Folder::with(&[
        ("left", &left),
        ("hard", &right),
        ("easy", "initial: q\nstates: {q: {}}"),
    ]);
    let result = folder
        .run(&[
            "--each",
            "--json",
            "--timeout",
            "2",
            "left",
            "hard",
            "hard",
            "hard",
            "easy",
        ])
        .exits(1)
        .json();
    assert_eq!(
        [0, 3].map(|index| &result["results"][index]["verdict"]),
        ["unknown", "violation"]
    );
}
