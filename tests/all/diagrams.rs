//! Mermaid, PlantUML and CSV mean what the same machine in DOT means, or are refused for a cause.

use aiabmc::{Format, Loader};
use rstest::rstest;

use crate::support::{Folder, ROOT, equivalent, load, run_in};

const LAMP: &str = r#"digraph { __start0 -> Off; Off -> On [label="press / lit"];
    On -> Off [label="press / dark"]; On -> On [label="wait / "] }"#;
const ARROWS: &str =
    "[*] --> Off\nOff --> On : press / lit\nOn --> Off : press / dark\nOn --> On : wait /\n";

fn mermaid(statements: &str) -> String {
    format!("stateDiagram-v2\n{statements}\n")
}

fn plantuml(statements: &str) -> String {
    format!("@startuml\n{statements}\n@enduml\n")
}

#[track_caller]
fn assert_same(text: &str, dot: &str) {
    let models = load(false, &[text, dot]);
    assert!(equivalent(&models[0], &models[1]), "{text}");
}

#[track_caller]
fn assert_refused(name: &str, text: &str, line: usize, cause: &str) {
    let error = Loader::new()
        .text(name, text)
        .load()
        .unwrap_err()
        .to_string();
    let first_line = error.lines().next().unwrap();
    assert!(
        first_line.starts_with(&format!("{name}:{line}:")),
        "{error}"
    );
    assert!(first_line.contains(cause), "{error}");
}

#[rstest]
#[case::bare("stateDiagram\n[*]-->Off\nOff-->On:press/lit\nOn-->Off:press/dark\nOn-->On:wait")]
#[case::decorated(
    r#"---
title: Lamp
config:
  theme: dark
---
%%{init: {
  "theme": "forest"
}}%%
%% rules: none
stateDiagram-v2
    direction LR
    accTitle: A lamp
    accDescr {
      Off --> Gone : press / smoke
    }
    classDef warm fill:#f96,stroke:#333;
    state "Lamp is off" as Off
    On : Shining: brightly
    [*] --> Off %% at first
    Off --> On:::warm : <b>press</b> / lit;
    On:::warm --> Off : "press / dark"
    On --> On : wait<br/>/ delta %% nothing
    note right of On
        On --> Gone : press / smoke
    end note
    note left of Off : cold
    class On, Off warm
    style Off fill:#eee
    Off --> [*]
"#
)]
#[case::plantuml(
    r#"' A lamp
@startuml lamp
!theme plain
hide empty description
left to right direction
scale 600 width
title
  Off --> Gone : press / smoke
end title
skinparam state {
  BackgroundColor<<Warm>> Orange
}
<style>
stateDiagram { LineColor: red }
</style>
/' Off --> Gone : press / smoke
'/
state "Lamp is\noff" as Off #pink;line:red : cold
state On as "Lamp is on" <<Warm>> {
}
On : it's shining
[*] -> Off
Off -right-> On : press\n/ lit /' quickly '/
Off <-[#blue,dashed]- On : press / dark
On -u[#red]-> On #gold : wait
Off -[hidden]-> On
note "Mind the bulb" as N
N .. On
note on link
  slow
endnote
legend right
  a / b
endlegend
@enduml
"#
)]
#[case::markdown(
    "# Lamp\n\n```yaml\nrules: {}\n```\n\n```mermaid\nflowchart LR\na --> b\n```\n\n1. Its states:\n   ~~~ mermaid\n   stateDiagram-v2\n   [*] --> Off\n   Off --> On : press / lit\n   On --> Off : ?press / !dark\n   On --> On : wait\n   ~~~\n"
)]
#[case::csv("state,input,output,next\nOff,press,lit,On\nOn,press,dark,Off\nOn,wait,,On")]
#[case::excel(
    "\u{feff}sep=;\r\nLamp, second draft;;;;\r\n;;;;\r\nNext State;Event;Current state;Action;Notes\r\nOn;press;Off;lit;\"so; \"\"bright\"\"\r\nindeed\"\r\n;;;;\r\n Off ;\"press\";On;dark;\r\nOn;wait;On;;\r\n"
)]
#[case::tabs(
    "# a lamp\nfrom\tto\tlabel\nOn\tOff\tpress / dark\nOn\tOn\twait\n->Off\tOn\tpress/lit\n#On\tOn\tkick / smoke"
)]
#[case::marked_start(
    "from,in,out,to,initial\nOn,press,dark,Off,\nOff,press,lit,On,yes\nOn,wait,,On,no"
)]
fn a_diagram_is_the_machine_that_it_draws(#[case] text: &str) {
    assert_same(text, LAMP);
}

#[rstest]
#[case(
    "[*] --> A\nA --> B : ?a\nB --> C : tau\nC --> A : x!",
    r#"__start0 -> A; A -> B [label="?a"]; B -> A [label="!x"]"#
)]
#[case(
    "[*] --> A\nA --> A : a / x\\nb / y",
    r#"__start0 -> A; A -> A [label="a / x\nb / y"]"#
)]
#[case(
    "[*] --> A\nA --> [*] : quit / bye",
    r#"__start0 -> A; A -> B [label="quit / bye"]"#
)]
#[case(
    "[*] --> A : / hi\nA --> A : a / x",
    r#"greeting=hi; __start0 -> A; A -> A [label="a / x"]"#
)]
#[case(
    "[*] --> A : on / hi\nA --> A : a / x",
    r#"__start0 -> S; S -> A [label="on / hi"]; A -> A [label="a / x"]"#
)]
#[case(
    "[*] --> note\nnote --> title : f(a,b) / x",
    r#"__start0 -> A; A -> B [label="f(a,b) / x"]"#
)]
fn both_notations_read_labels_as_dot_does(#[case] statements: &str, #[case] dot: &str) {
    for text in [mermaid(statements), plantuml(statements)] {
        assert_same(&text, &format!("digraph {{ {dot} }}"));
    }
}

#[test]
fn cells_are_names_whatever_they_hold() {
    let table = "state,input,output,next\nA,\"GET /a / b, c\",200 / OK,A";
    let yaml = "initial: A\nstates: {A: {'GET /a / b, c?': B}, B: {'200 / OK!': A}}";
    assert_same(table, yaml);
    let apart = "state,input,output,next\nA,a,,B\nB,,x,A";
    assert_same(apart, "initial: A\nstates: {A: {a?: B}, B: {x!: A}}");
}

#[rstest]
#[case("state A {\n[*] --> B\n}", "nested")]
#[case("state \"Long\" as B {\nC --> D : a / x\n}", "nested")]
#[case("--", "concurrent regions")]
#[case("state F <<fork>>", "forks")]
#[case("state J <<join>>", "joins")]
#[case("state C <<choice>>", "choice")]
#[case("A --> [H] : a / x", "history")]
#[case("A --> A : a [n > 3] / x", "guards")]
#[case("A --> A : a[ready]", "guards")]
#[case("A : entry / beep", "entry, exit and do actions")]
#[case("A : tick / beep", "internal transition")]
#[case("A --> B", "has no label")]
#[case("A --> B : / x", "has no input")]
#[case("A --> B : a, b / x", "several inputs")]
#[case("A --> B : a / x\\ny", "one transition, or several")]
#[case("A --> B : a / x; B --> A : b / y", "another arrow")]
#[case("[*] --> B : power on", "an input, or a remark")]
#[case("A --> Two words : a / x", "no statement")]
#[case("Title --> Two words : a / x", "no statement")]
#[case("A => B : a / x", "no statement")]
#[case("note left of A\nA --> B : a / x", "never closed")]
#[case("A --> B : go", "neither outputs nor directions")]
fn what_a_flat_machine_cannot_say_is_refused_by_name(#[case] statement: &str, #[case] cause: &str) {
    let statements = format!("[*] --> A\n{statement}");
    assert_refused("m", &mermaid(&statements), 3, cause);
    assert_refused("m", &plantuml(&statements), 3, cause);
}

#[rstest]
#[case("m", "graph TD\nA --> B", 1, "Mermaid flowchart")]
#[case(
    "m",
    "%% talk\nsequenceDiagram\nA->>B: hi",
    2,
    "Mermaid sequence diagram"
)]
#[case("m", "stateDiagram-v2\nA --> B : a / x", 2, "no initial state")]
#[case("m", "stateDiagram-v2\n%% aiabmc: turns=true", 2, "unknown setting")]
#[case("m.mmd", "A --> B : a / x", 1, "no Mermaid state diagram")]
#[case("m", "@startuml\nAlice -> Bob : a / x\n@enduml", 1, "sequence diagram")]
#[case("m", "@startuml\n[*] --> A", 1, "`@enduml` is missing")]
#[case(
    "m",
    "@startuml\n[*] --> A\n@enduml\n@startuml\n@enduml",
    4,
    "second diagram"
)]
#[case(
    "m",
    "@startuml\n[*] --> A\n!include more.puml\n@enduml",
    3,
    "`!include`"
)]
#[case("m", "@startmindmap\n* a\n@endmindmap", 1, "no state diagram")]
#[case("m.md", "# Title\n\nText.", 1, "has no state diagram")]
#[case(
    "m.md",
    "```mermaid\nstateDiagram\n```\n```mermaid\nstateDiagram\n```",
    4,
    "second state diagram"
)]
#[case(
    "m.md",
    "Text\n\n```mermaid\nstateDiagram\n[*] --> A\nA --> B\n```",
    6,
    "has no label"
)]
#[case("m.csv", "A,a,x,B", 1, "no header")]
#[case("m", "state,input,output,next\n", 1, "no transitions")]
#[case("m", "state,from,input,next\nA,A,a,B", 1, "the same thing")]
#[case("m", "state,input,output,next\nA,a,x,B\n,b,y,A", 3, "`state` is empty")]
#[case("m", "state,input,output,next\nA,f(a,b),x,B", 2, "this row has 5")]
#[case(
    "m",
    "state,input,next,output\r\nA,a,B,x\r\nB,a,A",
    3,
    "this row has 3"
)]
#[case("m", "state,input,output,next\n*,reset,ok,A", 2, "wildcard")]
#[case(
    "m",
    "state,input,guard,output,next\nA,a,,x,A\nA,b,n>3,x,A",
    3,
    "guards"
)]
#[case(
    "m",
    "state,input,output,next,note\nA,a,x,B,\"so\nB,b,y,A,",
    2,
    "not closed"
)]
#[case(
    "m",
    "B,b,y,A\nstate,input,output,next\nA,a,x,B",
    1,
    "above the header"
)]
fn a_doubtful_file_gets_its_cause(
    #[case] name: &str,
    #[case] text: &str,
    #[case] line: usize,
    #[case] cause: &str,
) {
    assert_refused(name, text, line, cause);
}

#[rstest]
#[case(
    "stateDiagram\n[*] --> A\nA --> A : a / x\nA --> A : b",
    "m:4: a label without `/`"
)]
#[case(
    "stateDiagram\n[*] --> A\nA --> A : a / x\nA --> [*]",
    "m:4: the arrow from `A` to `[*]`"
)]
#[case("state,input,output,next\nA,a,x,A", "starts in `A`")]
#[case(
    "state,input,output,next,odds\nA,a,x,A,0.5",
    "column 5, `odds`, is not read"
)]
#[case("state,input,output,next\nA,a,-,A", "--empty-output '-'")]
#[case(
    "```csv\nstate,input,output,next\nOn,a,x,on\n```",
    "`On` and `on` are read as two states"
)]
fn what_is_assumed_is_said(#[case] text: &str, #[case] warning: &str) {
    let warnings = Loader::new().text("m", text).load().unwrap().warnings;
    assert!(
        warnings.iter().any(|given| given.contains(warning)),
        "{warnings:?}"
    );
}

#[test]
fn the_flags_of_dot_hold() {
    let folder = Folder::with(&[
        ("m.mmd", &mermaid("B --> A : b / NONE\nA --> B : a / x+y")),
        ("m.csv", "state,input,output,next\nB,b,NONE,A\nA,a,x+y,B"),
        (
            "m.yaml",
            "initial: A\nturn_based: true\nstates: {A: {a?: X}, X: {x!: Y}, Y: {y!: B}, B: {b?: A}}",
        ),
        (
            "bare.puml",
            &plantuml("[*] --> A\nA --> X : a\nX --> H : x\nH --> A : think"),
        ),
        ("bare.yaml", "initial: A\nstates: {A: {a?: X}, X: {x!: A}}"),
    ]);
    for model in ["m.mmd", "m.csv"] {
        let flags = "--initial A --split-outputs + --empty-output NONE";
        folder
            .run_line(&format!("diff {flags} {model} m.yaml"))
            .exits(0);
    }
    folder
        .run_line("diff --inputs a --hide think bare.puml bare.yaml")
        .exits(0);
}

#[test]
fn a_diagram_stands_wherever_a_model_does() {
    let table = "state,input,output,next\nOff,press,lit,On\nOn,press,dark,Off\nOn,wait,,On";
    for (name, text) in [
        ("m.mmd", &*mermaid(ARROWS)),
        ("m.puml", &plantuml(ARROWS)),
        ("m.csv", table),
    ] {
        let folder = Folder::with(&[
            (name, text),
            ("lamp.dot", LAMP),
            ("broken.dot", &LAMP.replace("dark", "lit")),
            (
                "outer.yaml",
                &format!("import: {{lamp: {name}}}\ninitial: lamp"),
            ),
        ]);
        folder.run(&[name, "lamp.dot"]).exits(0);
        run_in(&folder.path("."), &["-", "broken.dot"], text).exits(1);
        for specification in [name, "outer.yaml"] {
            folder.run(&["lamp.dot", specification]).exits(0);
            folder
                .run(&["broken.dot", specification])
                .exits(1)
                .says("!lit");
        }
    }
}

#[test]
fn a_folder_has_its_rules_in_any_format_and_says_what_it_leaves_out() {
    let folder = Folder::with(&[
        ("lamp.dot", LAMP),
        ("rules/a.mmd", &mermaid(ARROWS)),
        ("rules/b.puml", &plantuml(ARROWS)),
        ("rules/c.csv", "state,input,output,next\nOff,press,lit,On"),
        ("rules/d.ltl", "never dark!"),
        ("rules/NOTES.md", "# Notes"),
        (
            "rules/README.md",
            &format!("```mermaid\n{}```", mermaid("state A {")),
        ),
        ("rules/results.csv", "rule,verdict\na,refines"),
        ("rules/overview.mmd", "flowchart LR\na --> b"),
        ("rules/e.scxml", "<scxml/>"),
    ]);
    let ran = folder.run_line("--each --json lamp.dot rules").exits(1);
    let json = ran.json();
    let results = json["results"].as_array().unwrap().iter();
    let verdicts: Vec<_> = results.map(|result| &result["verdict"]).collect();
    assert_eq!(verdicts, ["refines", "refines", "refines", "violation"]);
    assert!(!ran.errors.contains("NOTES.md"));
    for name in ["README.md", "results.csv", "overview.mmd", "e.scxml"] {
        assert!(
            ran.errors.contains(&format!("{name} is left out")),
            "{}",
            ran.errors
        );
    }
}

#[test]
fn a_mealy_machine_is_written_as_one() {
    let folder = Folder::with(&[("lamp.dot", LAMP)]);
    folder.run_line("convert lamp.dot -o lamp.mmd").exits(0);
    let written = folder.read("lamp.mmd");
    assert!(
        written.contains("    Off --> On : press / lit\n"),
        "{written}"
    );
    folder.run_line("diff lamp.dot lamp.mmd").exits(0);
}

#[test]
fn a_conjunction_is_not_written_but_its_determinization_is() {
    let rule = "initial: p & q\nstates: {p: {x!: p, y!: top}, q: {x!: q, other_output: p}}";
    let folder = Folder::with(&[("r.yaml", rule)]);
    folder
        .run_line("convert r.yaml -o r.mmd")
        .exits(2)
        .complains("cannot hold a conjunction");
    assert_eq!(folder.list("."), ["r.yaml"]);
    folder.run_line("convert --as det r.yaml -o r.mmd").exits(0);
    folder.run_line("diff r.yaml r.mmd").exits(0);
}

#[rstest]
fn names_stay_text_in_mermaid(
    #[values(
        "a;b",
        "#59;",
        "a: b",
        "%%{init: {}}%%",
        "<b>x</b>",
        "a<br>b",
        "a\\nb",
        "[*]",
        "n[0]",
        "\"q\"",
        "a --> b",
        "**x**",
        "note",
        "⊤",
        "a, b",
        "GET /x",
        "a|b",
        "direction LR",
        "```",
        "a\u{a0}b",
        "é 表",
        "x+y",
        "s0",
        "tau"
    )]
    name: &str,
) {
    let state = format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""));
    let plain = serde_json::json!({
        "description": name,
        "initial": state,
        "states": {name: {format!("{name}?"): ["other", state], "x!": "top"}, "other": {format!("{name}!"): state}},
    });
    let cell = name.replace('"', "\"\"");
    let table = format!("state,input,output,next\nA,go,\"{cell}\",B\nB,\"x{cell}\",,A");
    for text in [plain.to_string(), table] {
        let written = load(false, &[&text])[0].write(Format::Mermaid).unwrap();
        assert_same(&written, &text);
        let mut statements = written.lines().filter(|line| !line.contains("%% aiabmc"));
        assert!(
            statements.all(|line| !line.contains(['<', '%', '`'])),
            "{written}"
        );
    }
}

#[test]
fn stored_diagrams_still_open() {
    let stored = format!("{ROOT}/tests/stored");
    for (diagram, source) in [("machine.mmd", "machine.dot"), ("spec.mmd", "spec.yaml")] {
        run_in(stored.as_ref(), &["diff", diagram, source], "").exits(0);
    }
}

#[test]
fn a_diagram_beside_the_rules_of_a_stored_folder_stays_documentation() {
    Folder::with(&[
        ("lamp.dot", LAMP),
        ("rules/lamp.dot", LAMP),
        ("rules/overview.mmd", &mermaid("state A {")),
    ])
    .run_line("lamp.dot rules")
    .exits(0)
    .complains("overview.mmd is left out");
}
