//! Damaged files never panic, and what is accepted can be written and read again.

use aiabmc::{Format, Loader};
use rstest::rstest;

use crate::support::equivalent;

const PIECES: [&str; 32] = [
    "",
    "(",
    ")",
    "\"",
    ",",
    "\n",
    "\t",
    "é",
    "\\",
    "<",
    ">",
    "{",
    "}",
    "[",
    "]",
    "&",
    "*a",
    "|",
    "/",
    "!",
    "?",
    ":",
    "-",
    "0",
    "99999999999",
    "tau",
    "top",
    "delta",
    " ",
    "<<",
    "#",
    "'",
];

#[rstest]
#[case(
    "name: n\ninputs: [a]\ngroups: {g: [x!, y!]}\ninitial: &a p & (q | \"r s\")\nstates:\n  p: &b {a: *a, g: q}\n  q: {<<: *b, other: top}\n  r s:\n    delta: [p, q]\n"
)]
#[case("des (0,4,3)\n(0,\"?a(1,2)\",1)\n(1, x_o, 2),\n(2,tau,0)\n(2,\"b\",2)\n")]
#[case(
    "digraph g { node [shape=circle]; __start0 -> s0; s0 -> {s1 s0} [label=<a | b<br/>x&amp;y>]; /* c */ s1 -> s0 [label=\"a / y\"]; }"
)]
#[case(
    "digraph { __start0 -> j; j [aia=and]; t [aia=top]; j -> p; j -> q; p -> t [label=\"!x\"]; q -> j [label=other_input] }"
)]
fn damage_is_harmless(#[case] sample: &str) {
    let mut accepted = 0;
    for seed in 0..5000 {
        let (mut random, mut bytes) = (fastrand::Rng::with_seed(seed), sample.as_bytes().to_vec());
        for _ in 0..random.usize(1..4) {
            let start = random.usize(..bytes.len());
            bytes.splice(
                start..(start + random.usize(..4)).min(bytes.len()),
                PIECES[random.usize(..PIECES.len())].bytes(),
            );
        }
        let loader = Loader::new().text("damaged", bytes.clone());
        match loader.clone().load() {
            Ok(loaded) => {
                let models = loader
                    .text("written", loaded.models[0].write(Format::Yaml).unwrap())
                    .load()
                    .unwrap()
                    .models;
                assert!(
                    equivalent(&models[0], &models[1]),
                    "{}",
                    String::from_utf8_lossy(&bytes)
                );
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().starts_with("damaged:"), "{error}"),
        }
    }
    assert!(accepted > 50, "{accepted}");
}
