//! A bad file exits 2 with its place and cause, and nothing is written.

use rstest::rstest;

use crate::support::Folder;

#[track_caller]
fn assert_refused(folder: &Folder, place: &str, cause: &str) {
    folder.write("good", "initial: top");
    folder.write("kept.xml", "old");
    let ran = folder
        .run(&["--junit", "kept.xml", "--witness", "new", "good", "bad"])
        .exits(2)
        .complains(place)
        .complains(cause)
        .complains("help: ");
    assert!(
        ran.output.is_empty() && folder.read("kept.xml") == "old" && !folder.path("new").exists()
    );
}

#[rstest]
#[case("", "1:1", "empty")]
#[case("# nothing\n", "1:1", "empty")]
#[case("inital: p\nstates: {p: {}}", "1:1", "did you mean `initial`")]
#[case("states: {p: {}}", "1:1", "`initial` is missing")]
#[case(
    "initial: idle & idel\nstates: {idle: {}}",
    "1:17",
    "did you mean `idle`"
)]
#[case("initial: p\ninitial: p\nstates: {p: {}}", "2:1", "repeated")]
#[case("initial: p\nstates:\n  p: {}\n  p: {}", "4:3", "line 3 has it too")]
#[case("initial: p\nstates:\n  p:\n    a?: p\n    '?a': p", "5:5", "repeated")]
#[case("initial: p\nstates:\n  p: {other: p, other: top}", "3:17", "repeated")]
#[case("initial: p\nstates:\n  p: {!x: p}", "3:7", "write `x!`")]
#[case("initial: p\nstates:\n  p:\n    !x: p\n    a?: p", "4:5", "write `x!`")]
#[case(
    "initial: p\nstates:\n  p:\n    a?: p\n    !x: p\n",
    "5:5",
    "write `x!`"
)]
#[case("initial: p\nstates:\n\tp: {}", "3:1", "tab")]
#[case("initial: p\nstates:\n  p:\n  \ta?: p", "4:3", "tab")]
#[case(
    "initial: p\nstates:\n  p: {a?: p & bottom}",
    "3:7",
    "input to `bottom`"
)]
#[case(
    "initial: p\nstates:\n  p: {other: bottom}",
    "3:7",
    "input to `bottom`"
)]
#[case("initial: p\nstates:\n  p:\n    a?:\n", "4:", "expected a state")]
#[case(
    "groups: {g: [x!, y!], h: [y!]}\ninitial: p\nstates:\n  p: {g: p, h: p}",
    "4:13",
    "overlap"
)]
#[case(
    "initial: p & q\nstates:\n  p: {tau: q}\n  q: {}",
    "3:7",
    "conjunction"
)]
#[case(
    "inputs: [coin]\ninitial: p\nstates:\n  p: {cion: p}",
    "4:7",
    "nearest is `coin`"
)]
#[case(
    "inputs: [a]\noutputs: [a]\ninitial: p\nstates:\n  p: {a: p}",
    "5:7",
    "both an input and an output"
)]
#[case("initial: (p | q\nstates: {p: {}, q: {}}", "1:16", "`)`")]
#[case("initial: p\nturn_based: maybe\nstates: {p: {}}", "2:13", "true")]
#[case("initial: top\n---\ninitial: bottom", "3:1", "second document")]
#[case("import: {me: bad}\ninitial: me", "1:14", "import cycle")]
#[case("import: {x: missing.yaml}\ninitial: x", "1:13", "missing.yaml")]
#[case("des (0,1,2)\n(0,a,2)", "2:6", "out of range")]
#[case("des (5,0,2)", "1:6", "out of range")]
#[case("des (0,3,2)\n(0,a,1)\n(1,a,0)\n", "3:8", "cut off")]
#[case("des (0,2,2)\n(0,a,1)\n(1,a", "3:1", "no transition")]
#[case("des (0,1,2)\n(0,a,1)\n(1,a,0)\n", "3:1", "more transitions")]
#[case("des (0,2,2)\n(0,a,1)\nnoise\n(1,a,0)", "3:1", "no transition")]
#[case("des (0,1,2)\n(0,\"a\",1) (1,\"b\",0)", "2:4", "no label")]
#[case("des (0,1,3)\n(0,\"a\",1 1/2 2)", "2:8", "probabilistic")]
#[case("des (0 1/2 1,0,3)", "1:6", "probabilistic")]
#[case("des (0,99999999999999,2)\n(0,a,1)", "2:8", "cut off")]
#[case("digraph {\n a -> b [label=\"i/o\"] }", "2:2", "`__start0 -> a;`")]
#[case(
    "digraph { __start0 -> a; a [shape=doublecircle]\n a -> a [label=x] }",
    "2:2",
    "is a DFA"
)]
#[case(
    "digraph { __start0 -> a; a [label=\"o\"]\n a -> a [label=\"x:0.5\"]; a -> b [label=\"x:0.5\"] }",
    "2:2",
    "MDP"
)]
#[case("digraph { __start0 -> a\n a -> a [label=\"x/y:1.0\"] }", "2:2", "MDP")]
#[case(
    "digraph { __start0 -> a; a -> a [label=\"i/o\"]\n a -> b }",
    "2:2",
    "no label"
)]
#[case(
    "digraph { __start0 -> a; a -> a [label=\"i/o\"]\n a -> b [label=i] }",
    "2:2",
    "same kind"
)]
#[case("digraph { __start0 -> a; a -> a [label=\"i/o\"]\n", "2:1", "cut off")]
#[case("des (0,1,2)\n(0,\"?a\",\"!x\",1)", "2:4", "no label")]
#[case("des (0,1,2)\n(0,a,x,1)", "2:4", "no label")]
#[case(
    "digraph { __start0 -> a\n a -> a [label=\"x/y:1\"]; a -> b [label=\"z/y:0.5\"] }",
    "2:2",
    "MDP"
)]
#[case("digraph { __start0 -> a\n a -> a [label=\"x:1\"] }", "2:2", "MDP")]
#[case(
    "digraph { __start0 -> a; a [label=\"a|ok\"]\n a -> a [label=\"GET/index\"] }",
    "2:2",
    "`aia=moore;`"
)]
#[case(
    "digraph { __start0 -> a\n a -> a [label=\"?a/bad\"] }",
    "2:2",
    "`aia=mealy;`"
)]
#[case(
    "digraph { __start0 -> a\n a -> a [label=<i / x<br/>j / y>] }",
    "2:2",
    "several lines"
)]
#[case(
    "digraph { __start0 -> a\n a -> a [label=\"?a, ?b\"] }",
    "2:2",
    "several labels"
)]
#[case(
    "digraph { __start0 -> a; a -> a [label=\"?a\"]; a -> a [label=\"!x\"]\n a -> a [label=b] }",
    "2:2",
    "`b` is not"
)]
#[case(
    "digraph { __start0 -> a; a -> a [label=\"?a\"]; a -> a [label=\"!x\"]\n a -> a [label=\"?b / y\"] }",
    "2:2",
    "same kind"
)]
#[case(
    "digraph { __start0 -> a\n turn_based=yes }",
    "2:13",
    "neither true nor false"
)]
#[case("graph { a -- b }", "1:1", "`digraph`")]
#[case("initial: \0", "1:10", "no text file")]
fn names_place_and_cause(#[case] text: &str, #[case] place: &str, #[case] cause: &str) {
    assert_refused(
        &Folder::with(&[("bad", text)]),
        &format!("bad:{place}"),
        cause,
    );
}

#[rstest]
#[case::parentheses(format!("initial: {}top{}", "(".repeat(200_000), ")".repeat(200_000)), "limit of 500")]
#[case::flow_lists(format!("initial: {}top{}", "[".repeat(200_000), "]".repeat(200_000)), "limit")]
#[case::block_lists(format!("initial:\n{}top", "- ".repeat(200_000)), "limit of 64")]
#[case::subgraphs(format!("digraph {}", "{".repeat(200_000)), "limit of 64")]
#[case::aliases((1..40).fold("initial:\n- &a0 [top]\n".to_owned(), |text, level| format!("{text}- &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1)), "aliases expand")]
#[case::line(format!("name: {}", "x".repeat(70 << 20)), "64 MiB")]
fn limits_are_named(#[case] text: String, #[case] cause: &str) {
    assert_refused(&Folder::with(&[("bad", &text)]), "bad:", cause);
}

#[test]
fn imports_have_a_depth_limit_but_do_not_multiply() {
    let folder = Folder::with(&[
        ("70", "initial: p\nstates: {p: {}}"),
        ("bad", "import: {a: '0'}\ninitial: a"),
    ]);
    (0..70).for_each(|level| {
        folder.write(
            &level.to_string(),
            format!(
                "import: {{a: '{0}', b: './{0}'}}\ninitial: p\nstates: {{p: {{x!: a | b}}}}",
                level + 1
            ),
        )
    });
    assert_refused(&folder, ":1:", "limit of 64");
    folder.run(&["10", "10"]).exits(0);
}

#[test]
fn the_deepest_expression_works_in_every_command() {
    let nested = (0..499).fold("p".to_owned(), |inner, level| {
        format!("s{level} | p & ({inner})")
    });
    let states: String = (0..499)
        .map(|level| format!("  s{level}: {{x!: p}}\n"))
        .collect();
    let folder = Folder::with(&[(
        "deep",
        &format!("initial: p\nstates:\n  p: {{x!: {nested}}}\n{states}"),
    )]);
    for command in [
        "deep deep",
        "--depth 3 --certificate c deep deep",
        "certify c deep deep",
        "export deep deep -o x.aig",
        "export deep deep --depth 3 -o x.cnf",
        "after --trace !x deep",
        "convert --as det deep",
    ] {
        folder.run(&command.split(' ').collect::<Vec<_>>()).exits(0);
    }
}

#[test]
fn mixed_encodings_are_refused() {
    let folder = Folder::with(&[]);
    folder.write("bad", [&b"name: caf\xc3\xa9\ninitial: th\xe9"[..]].concat());
    assert_refused(&folder, "bad:2:12", "encoding");
}
