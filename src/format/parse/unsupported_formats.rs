//! Well-known formats that are not read, so that an error can name them and say what to do.
//!
//! Text is looked at only once the readers have refused it, so no model is mistaken for one of these.

use serde_json::Value;

/// A format that is known only by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OtherFormat {
    pub(crate) name: &'static str,
    pub(crate) advice: &'static str,
}

impl OtherFormat {
    /// Says that a file has this format.
    pub(crate) fn message(self) -> String {
        format!("this is {}, which is not read", self.name)
    }
}

const fn named(name: &'static str, advice: &'static str) -> OtherFormat {
    OtherFormat { name, advice }
}

const EXPORT: &str = "let the tool that wrote it write DOT or .aut";
const REDRAW: &str = "write its transitions as a flat Mermaid or PlantUML state diagram with `input / output` on the arrows, or as CSV with the columns state, input, output and next";
const EXPAND: &str = "write its state space as .aut or DOT, and its LTL properties in an .ltl file";
const SOURCE: &str = "give the DOT, Mermaid or PlantUML text that it was drawn from";
const AS_CSV: &str = "save the sheet as CSV, with the columns state, input, output and next";
const UNPACK: &str = "unpack it first; `-` reads a model from standard input";

const AIGER: OtherFormat = named("an AIGER circuit", EXPAND);
const SPREADSHEET: OtherFormat = named("a spreadsheet (xlsx, xls or ods)", AS_CSV);
const SCXML: OtherFormat = named("SCXML", REDRAW);
const DRAW_IO: OtherFormat = named("a draw.io drawing", REDRAW);
const UPPAAL: OtherFormat = named(
    "an UPPAAL model",
    "clocks cannot be checked; write the untimed machine as DOT, Mermaid or CSV",
);
const PROMELA: OtherFormat = named(
    "Promela",
    "write its state space as .aut or DOT; its `ltl` blocks are read from an .ltl file",
);
const SMV: OtherFormat = named(
    "an SMV model",
    "write the machine as DOT, Mermaid or CSV; its `LTLSPEC` lines are read from an .ltl file",
);
const MCRL2: OtherFormat = named(
    "an mCRL2 specification",
    "make an .aut file of it with mcrl22lps and lps2lts",
);
const KISS2: OtherFormat = named(
    "KISS2",
    "write its rows as CSV with the columns input, state, next and output, and spell out each `-`",
);
const HOA: OtherFormat = named(
    "an ω-automaton in HOA format",
    "give the formula that it was made from in an .ltl file, or write a safety automaton in YAML",
);
const TLA: OtherFormat = named("a TLA+ module", EXPAND);
const PRISM: OtherFormat = named(
    "a PRISM model",
    "probabilities cannot be checked; write its state space without them as .aut or DOT",
);
const XMI: OtherFormat = named("a UML model in XMI", REDRAW);

const OFFICE: OtherFormat = named("an Office document (xls, doc or vsd)", AS_CSV);
const ZIP: OtherFormat = named("a ZIP archive, or an Office document", UNPACK);

/// How binary files start.
const MAGIC_NUMBERS: [(&[u8], OtherFormat); 10] = [
    (b"\xd0\xcf\x11\xe0", OFFICE),
    (b"PK\x03\x04", ZIP),
    (b"\x1f\x8b", named("a gzip archive", UNPACK)),
    (b"\xfd7zXZ", named("an xz archive", UNPACK)),
    (b"\x28\xb5\x2f\xfd", named("a Zstandard archive", UNPACK)),
    (b"BZh91AY", named("a bzip2 archive", UNPACK)),
    (b"%PDF-", named("a PDF document", SOURCE)),
    (b"\x89PNG", named("a PNG picture", SOURCE)),
    (b"\xff\xd8\xff", named("a JPEG picture", SOURCE)),
    (b"{\\rtf", named("an RTF document", "save it as plain text")),
];

/// By the name of the root element.
const XML_ROOTS: [(&str, OtherFormat); 16] = [
    ("scxml", SCXML),
    ("nta", UPPAAL),
    ("structure", named("a JFLAP automaton", REDRAW)),
    (
        "graphml",
        named(
            "GraphML",
            "convert it to DOT with Graphviz's graphml2gv, and label the edges `input / output`",
        ),
    ),
    (
        "gxl",
        named("GXL", "convert it to DOT with Graphviz's gxl2gv"),
    ),
    ("gexf", named("GEXF", REDRAW)),
    ("mxfile", DRAW_IO),
    ("mxGraphModel", DRAW_IO),
    ("XMI", XMI),
    ("Model", XMI),
    ("pnml", named("a Petri net in PNML", EXPAND)),
    ("definitions", named("BPMN", REDRAW)),
    (
        "register-automaton",
        named("a register automaton of RALib", EXPAND),
    ),
    ("Workbook", SPREADSHEET),
    ("svg", named("an SVG picture", SOURCE)),
    (
        "html",
        named(
            "an HTML page",
            "give the model's own text; a page saved from a browser is not the raw file",
        ),
    ),
];

/// By how some line starts.
const LINE_STARTS: [(&[&str], OtherFormat); 12] = [
    (&["HOA:"], HOA),
    (&["MODULE "], SMV),
    (&[".i ", ".start_kiss"], KISS2),
    (
        &[
            "proctype ",
            "active proctype ",
            "active [",
            "mtype ",
            "mtype=",
            "init {",
            "never {",
            "never{",
            "never  {",
        ],
        PROMELA,
    ),
    (&["endmodule"], PRISM),
    (&["act ", "proc "], MCRL2),
    (&["aag "], AIGER),
    (
        &["p cnf "],
        named(
            "a DIMACS formula",
            "it is for a SAT solver; give the models that it was made from",
        ),
    ),
    (
        &["@NFA", "@DFA", "@AFA"],
        named("Mata's automaton format", EXPORT),
    ),
    (&["Ops "], named("Timbuk's automaton format", EXPORT)),
    (
        &["\\begin{tikzpicture}", "\\documentclass"],
        named("LaTeX", REDRAW),
    ),
    (
        &["version https://git-lfs"],
        named(
            "a Git LFS pointer",
            "fetch the file itself with `git lfs pull`",
        ),
    ),
];

/// By extension, for files whose text tells nothing.
const EXTENSIONS: [(&[&str], OtherFormat); 14] = [
    (&["scxml"], SCXML),
    (&["hoa"], HOA),
    (&["smv"], SMV),
    (&["kiss", "kiss2"], KISS2),
    (&["pml", "prom", "promela"], PROMELA),
    (&["mcrl2", "lps"], MCRL2),
    (&["xta"], UPPAAL),
    (&["tla"], TLA),
    (&["prism"], PRISM),
    (&["aig", "aag"], AIGER),
    (
        &["lnt", "lotos", "bcg"],
        named("a model of CADP", "make an .aut file of it with bcg_io"),
    ),
    (&["csp", "cspm"], named("CSP", EXPAND)),
    (&["ba"], named("a Büchi automaton in BA format", HOA.advice)),
    (
        &["gml"],
        named("GML", "convert it to DOT with Graphviz's gml2gv"),
    ),
];

/// The format of the first entry of `table` whose key `fits`.
fn look_up<K: Copy>(table: &[(K, OtherFormat)], fits: impl Fn(K) -> bool) -> Option<OtherFormat> {
    let found = table.iter().find(|&&(key, _)| fits(key));
    found.map(|&(_, format)| format)
}

/// The binary format that `bytes` start like.
pub(crate) fn of_bytes(bytes: &[u8]) -> Option<OtherFormat> {
    if let [b'a', b'i', b'g', b' ', b'0'..=b'9', ..] = bytes {
        return Some(AIGER);
    }
    let format = look_up(&MAGIC_NUMBERS, |magic| bytes.starts_with(magic))?;
    let holds = |part: &str| memchr::memmem::find(bytes, part.as_bytes()).is_some();
    let is_spreadsheet =
        format == ZIP && (holds("xl/workbook") || holds("opendocument.spreadsheet"));
    Some(if is_spreadsheet { SPREADSHEET } else { format })
}

/// The format of a text with a structure that leaves no doubt.
pub(crate) fn of_structure(text: &str) -> Option<OtherFormat> {
    let text = text.trim_start();
    if text.starts_with('<') {
        return of_xml(text);
    }
    if text.starts_with(['{', '[']) {
        return of_json(&serde_json::from_str(text).ok()?);
    }
    is_mcrl2_fsm(text).then_some(named("mCRL2's FSM format", EXPORT))
}

/// The format that the words of `text` point to.
pub(crate) fn of_words(text: &str) -> Option<OtherFormat> {
    if text.contains("createMachine(") || text.contains("from 'xstate'") {
        return Some(named("an XState machine", REDRAW));
    }
    text.lines().map(str::trim).find_map(|line| {
        let is_taf = ["dfa", "mealy", "moore"].into_iter().any(|kind| {
            let rest = line.strip_prefix(kind).unwrap_or("");
            rest.trim_start().starts_with(['[', '{'])
        });
        if is_taf {
            return Some(named("AutomataLib's TAF format", EXPORT));
        }
        if line.starts_with("----") && line.contains(" MODULE ") {
            return Some(TLA);
        }
        let starts_so = |starts: &[&str]| starts.iter().any(|start| line.starts_with(start));
        look_up(&LINE_STARTS, starts_so)
    })
}

/// The format that files with this `extension` have.
pub(crate) fn of_extension(extension: &str) -> Option<OtherFormat> {
    look_up(&EXTENSIONS, |known| known.contains(&extension))
}

fn of_xml(text: &str) -> Option<OtherFormat> {
    let mut rest = text;
    let root = loop {
        rest = rest.split_once('<')?.1;
        if rest.starts_with("!--") {
            rest = rest.split_once("-->")?.1;
        } else if !rest.starts_with(['?', '!']) {
            break rest.split([' ', '\t', '\r', '\n', '>', '/']).next()?;
        }
    };
    let without_namespace = root.rsplit(':').next()?;
    look_up(&XML_ROOTS, |name| name == without_namespace)
}

fn of_json(json: &Value) -> Option<OtherFormat> {
    let has = |pointer: &str| json.pointer(pointer).is_some();
    let states = json["states"].as_object().into_iter().flatten();
    let mut transitions = states.map(|(_, state)| &state["on"]);
    // A label of ours may be called `on`, but its target is no mapping.
    let is_xstate = transitions.any(Value::is_object) || has("/id") && has("/states");
    let kinds = [
        (
            has("/models/0/vertices") || has("/vertices") && has("/edges"),
            "a GraphWalker model",
        ),
        (is_xstate, "an XState machine"),
        (has("/StartAt") && has("/States"), "Amazon States Language"),
        (has("/jani-version"), "JANI"),
        (json["type"] == "excalidraw", "an Excalidraw drawing"),
        (json["_type"] == "Project", "a StarUML project"),
        (
            has("/nodes") && (has("/links") || has("/edges")),
            "a graph of nodes and links in JSON",
        ),
    ];
    let (_, name) = kinds.into_iter().find(|&(is_it, _)| is_it)?;
    Some(named(name, REDRAW))
}

/// Parameters, states and transitions like `1 2 "a"`, with a line `---` between them.
fn is_mcrl2_fsm(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or("").trim();
    let is_parameter = first_line
        .split_once('(')
        .is_some_and(|(name, _)| !name.contains([':', ' ', '{']));
    if first_line != "---" && !is_parameter {
        return false;
    }
    let mut lines = text.lines().map(str::trim);
    let is_number = |word: &str| word.parse::<u64>().is_ok();
    let second_rule = lines.by_ref().filter(|&line| line == "---").nth(1);
    let is_transition = |line: &str| line.split_whitespace().take(2).all(is_number);
    second_rule.is_some() && lines.next().is_none_or(is_transition)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_root_of_xml_is_found_behind_its_prologue() {
        let text = "<?xml version='1.0'?>\n<!-- <svg> -->\n<!DOCTYPE nta>\n<nta>";
        assert_eq!(of_structure(text), Some(UPPAAL));
        assert_eq!(of_structure("<sc:scxml\n>"), Some(SCXML));
        assert_eq!(of_structure("<bugPatterns>"), None);
    }

    #[test]
    fn a_label_called_on_is_not_xstate() {
        let ours = r#"{"initial": "a", "states": {"a": {"on": "missing"}}}"#;
        assert_eq!(of_structure(ours), None);
    }
}
