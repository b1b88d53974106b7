//! Formats that are not read are named, and no model is taken for one.

use aiabmc::Loader;
use rstest::rstest;

#[rstest]
#[case(
    b"<?xml version='1.0'?>\n<scxml initial='a'><state id='a'/></scxml>",
    "SCXML"
)]
#[case(b"<scxml><state id='a'/></scxml>", "SCXML")]
#[case(br#"{"initial": "a", "states": {"a": {"on": {"GO": "a"}}}}"#, "XState")]
#[case(b"export const m = createMachine({\n  initial: 'a',\n});", "XState")]
#[case(br#"{"models": [{"vertices": [], "edges": []}]}"#, "GraphWalker")]
#[case(b"HOA: v1\nStates: 1\n--BODY--\n--END--", "HOA")]
#[case(b"-- a lamp\nMODULE main\nVAR on : boolean;\nLTLSPEC G on", "SMV")]
#[case(b"# a lamp\n.i 1\n.o 1\n0 a a 0", "KISS2")]
#[case(b"byte n;\nactive proctype P() { n++ }", "Promela")]
#[case(
    b"<?xml version='1.0'?>\n<!DOCTYPE nta PUBLIC 'a' 'b'>\n<nta/>",
    "UPPAAL"
)]
#[case(
    b"<?xml version='1.0'?><!--JFLAP--><structure><type>fa</type></structure>",
    "JFLAP"
)]
#[case(b"<graphml><graph/></graphml>", "GraphML")]
#[case(b"<mxfile host='x'></mxfile>", "draw.io")]
#[case(b"<xmi:XMI></xmi:XMI>", "XMI")]
#[case(b"aag 1 1 0 1 0\n2\n2", "AIGER")]
#[case(b"aig 3 2 0 1 1\n6\n\x02\x00", "AIGER")]
#[case(b"% a lamp\nact press;\nproc P = press . P;\ninit P;", "mCRL2")]
#[case(b"------ MODULE Lamp ------\nVARIABLE on\n======", "TLA+")]
#[case(b"PK\x03\x04\x14\x00xl/workbook.xml", "spreadsheet")]
#[case(b"\x1f\x8b\x08\x00", "gzip")]
fn a_foreign_format_is_named(#[case] contents: &[u8], #[case] name: &str) {
    let error = Loader::new()
        .text("m", contents)
        .load()
        .unwrap_err()
        .to_string();
    let first_line = error.lines().next().unwrap();
    assert!(
        first_line.contains(name) && first_line.ends_with("which is not read"),
        "{error}"
    );
}

#[test]
fn a_yaml_model_is_never_taken_for_another_format() {
    let prose = "description: |\n  MODULE main\n  HOA: v1\n  @startuml\n  state,input,output,next\n  ```mermaid\n  stateDiagram\n  ```\n";
    for name in ["m.yaml", "m.csv", "m.smv", "m.mmd", "m.ltl", "m"] {
        let model = format!("{prose}inputs: [on]\ninitial: a\nstates: {{a: {{on: a}}}}");
        assert_eq!(
            Loader::new()
                .text(name, model.as_str())
                .load()
                .unwrap()
                .models
                .len(),
            1
        );
        let broken = model.replace("on: a", "on: b");
        let error = Loader::new()
            .text(name, broken)
            .load()
            .unwrap_err()
            .to_string();
        assert!(error.contains("`b`"), "{error}");
    }
}
