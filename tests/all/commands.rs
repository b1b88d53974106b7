//! What the commands print, write and exit with.

use rstest::rstest;
use serde_json::json;

use crate::support::{BINARY, Folder, vending};

const MEALY: &str = r#"digraph { __start0 -> s0; s0 -> s1 [label="HELLO / HI+KEY"]; s0 -> s0 [label="LOGIN / NONE"]; s1 -> s0 [label="LOGIN / OK"]; s1 -> s1 [label="HELLO / NONE"] }"#;
const NO_LOGIN: &str = "name: No login\ndescription: Nobody gets in.\ninitial: q\nstates: {q: {OK!: bottom, other: q}}";

#[rstest]
#[case("machine", "20", 0, "refines", 0)]
#[case("wrong-output", "20", 1, "violation", 6)]
#[case("wrong-output", "6", 1, "violation", 6)]
#[case("wrong-output", "5", 0, "bounded", 0)]
#[case("refuses-input", "20", 1, "violation", 5)]
fn json_has_the_fixed_fields(
    #[case] machine: &str,
    #[case] depth: &str,
    #[case] code: i32,
    #[case] verdict: &str,
    #[case] length: usize,
) {
    let result = Folder::with(&[])
        .run(&[
            "check",
            "--json",
            "--depth",
            depth,
            &vending(machine),
            &vending("spec"),
        ])
        .exits(code)
        .json();
    assert_eq!([&result["verdict"], &result["engine"]], [verdict, "bmc"]);
    assert_eq!(result["depth"].to_string(), depth);
    assert_eq!(result["trace"].as_array().unwrap().len(), length);
    assert_eq!(
        result["violated"],
        json!(Vec::from_iter((code == 1).then(|| vending("spec"))))
    );
}

#[test]
fn a_counterexample_is_explained() {
    let folder = Folder::with(&[("server.dot", MEALY), ("rule.yaml", NO_LOGIN)]);
    let ran = folder
        .run(&[
            "--split-outputs",
            "+",
            "--empty-output",
            "NONE",
            "server.dot",
            "rule.yaml",
        ])
        .exits(1);
    let ran = ran
        .says("Broken rule: No login (rule.yaml)\n  Nobody gets in.")
        .says("1-3   HELLO / HI, KEY  s1")
        .says("LOGIN / OK");
    ran.says("Instead came !OK.")
        .says("trace: ?HELLO !HI !KEY ?LOGIN !OK");
    folder
        .run(&[&vending("wrong-output"), &vending("spec")])
        .says("allows only !t+m")
        .says("its part \"milk\"");
    let bounded = folder
        .run(&["--depth", "2", "server.dot", "rule.yaml"])
        .exits(0)
        .says("longer traces were not checked");
    assert!(!bounded.output.contains("refines") && !bounded.output.contains("prove"));
}

#[test]
fn each_rule_gets_a_verdict_a_case_and_a_folder() {
    let folder = Folder::with(&[
        ("server.dot", MEALY),
        ("a/rule.yaml", NO_LOGIN),
        ("b/rule.yaml", NO_LOGIN),
        ("free", "initial: top"),
    ]);
    let files = ["server.dot", "a/rule.yaml", "free", "b/rule.yaml"];
    let result = folder
        .run(&[&["--each", "--json", "--witness", "w"], &files[..]].concat())
        .exits(1)
        .json();
    let verdicts: Vec<_> = result["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| format!("{} {}", result["spec"], result["verdict"]))
        .collect();
    assert_eq!(
        verdicts,
        [
            r#""a/rule.yaml" "violation""#,
            r#""free" "refines""#,
            r#""b/rule.yaml" "violation""#
        ]
    );
    assert_eq!(folder.list("w").len(), 2);
    assert_eq!(
        folder.list("w/rule"),
        [
            "rule.svg",
            "singular.svg",
            "singular.yaml",
            "tester.svg",
            "tester.yaml",
            "trace.svg"
        ]
    );
    folder
        .run(&["a/rule.yaml", "w/rule/singular.yaml"])
        .exits(0);
    folder.run(&["server.dot", "w/rule/singular.yaml"]).exits(1);
    folder
        .run(&["w/rule/tester.yaml", "w/rule/tester.yaml"])
        .exits(0);
    let whole = folder
        .run(&[&["--json", "--junit", "j.xml"], &files[..]].concat())
        .exits(1)
        .json();
    assert_eq!(whole["violated"], json!(["a/rule.yaml", "b/rule.yaml"]));
    assert!(folder.read("j.xml").contains("tests=\"3\" failures=\"2\""));
}

#[test]
fn a_slip_in_a_label_is_warned_of_and_the_rule_is_vacuous() {
    let rule = "initial: q\nstates: {q: {LOGNI?: armed, other: q}, armed: {OK!: bottom, other: q}}";
    let folder = Folder::with(&[
        ("server.dot", MEALY),
        ("rule", rule),
        ("partly", &rule.replace("q: {", "q: {NO!: bottom, ")),
    ]);
    let ran = folder
        .run(&["server.dot", "rule"])
        .exits(0)
        .complains("names ?LOGNI")
        .complains("nearest label is ?LOGIN");
    ran.says("never reached any state that could have failed");
    assert_eq!(
        folder.run(&["--json", "server.dot", "partly"]).json()["vacuity"],
        json!([{"spec": "partly", "rule": "partly", "vacuous": false, "unreached": ["armed"]}])
    );
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::with(&[
        (
            "machine",
            r#"{"name": "<i>", "initial": "p", "states": {"p": {"<script>?": "<b>"}, "<b>": {"a\"b\\c&\u001b[2J!": "p"}}}"#,
        ),
        (
            "rule",
            r#"{"name": "</title><script>", "description": "]]> & <img>", "initial": "<u>", "states": {"<u>": {"<script>?": "v"}, "v": {}}}"#,
        ),
    ]);
    let ran = folder
        .run(&[
            "--junit",
            "j.xml",
            "--report",
            "r.html",
            "--witness",
            "w",
            "machine",
            "rule",
        ])
        .exits(1);
    assert!(!ran.output.contains('\u{1b}') && !ran.errors.contains('\u{1b}'));
    for file in [
        "j.xml",
        "r.html",
        "w/rule.svg",
        "w/trace.svg",
        "w/tester.svg",
    ] {
        let text = folder.read(file);
        assert!(
            text.contains("&lt;script&gt;") && text.contains("a&quot;b\\c&amp;"),
            "{file}"
        );
        assert!(
            ["<script", "<b>", "<u>", "<i>", "<img", "]]>", "\u{1b}"]
                .iter()
                .all(|raw| !text.contains(raw)),
            "{file}"
        );
    }
    assert!(
        !folder
            .read("r.html")
            .replace("http://www.w3.org/2000/svg", "")
            .contains("//")
    );
}

#[test]
fn after_takes_the_trace_that_check_prints() {
    let folder = Folder::with(&[
        (
            "machine",
            "initial: p\nstates: {p: {'a !b?': q}, q: {'Alert Fatal!': p}}",
        ),
        ("rule", "initial: q\nstates: {q: {other_input: r}, r: {}}"),
    ]);
    let printed = folder.run(&["machine", "rule"]).exits(1).output;
    let trace = printed.lines().last().unwrap();
    assert_eq!(
        folder
            .run(&["after", "--json", "--trace", trace, "machine"])
            .exits(0)
            .json()["configuration"],
        "p"
    );
    folder
        .run(&["after", "--trace", "?on ?b", &vending("spec")])
        .exits(0)
        .says("allowed outputs     !t+m");
    folder
        .run(&["after", "--trace", "?onn", &vending("spec")])
        .exits(2)
        .complains("nearest is `?on`");
}

#[test]
fn convert_writes_whole_files_or_none() {
    let (folder, rule) = (
        Folder::with(&[("out.yaml", "initial: top")]),
        vending("spec"),
    );
    folder
        .run(&[
            "convert",
            "--as",
            "det",
            "--max-states",
            "4",
            &rule,
            "-o",
            "out.yaml",
        ])
        .exits(2)
        .complains("more than 4 states");
    folder.run(&["convert", &rule, "-o", "out.png"]).exits(2);
    folder
        .run(&["--junit", "out.yaml", "out.yaml", &rule])
        .exits(2)
        .complains("overwritten");
    assert_eq!(
        (folder.list("."), folder.read("out.yaml")),
        (vec!["out.yaml".into()], "initial: top".into())
    );
    for (form, file) in [
        ("det", "out.yaml"),
        ("aia", "out.aut"),
        ("aia", "out.dot"),
        ("ia", "OUT.YML"),
    ] {
        folder
            .run(&["convert", "--as", form, &rule, "-o", file])
            .exits(0);
        folder.run(&[file, &rule]).exits(0);
        folder.run(&[&rule, file]).exits(0);
    }
    folder
        .run(&[
            "convert",
            "--any",
            &vending("tea"),
            &vending("milk"),
            "-o",
            "any.yaml",
        ])
        .exits(0);
    folder.run(&[&vending("milk"), "any.yaml"]).exits(0);
    folder.run(&["any.yaml", &vending("milk")]).exits(1);
}

#[test]
fn an_imported_model_is_not_overwritten() {
    let folder = Folder::with(&[
        ("main", "import: {part: part}\ninitial: part"),
        ("part", "initial: top"),
    ]);
    folder
        .run(&["--junit", "part", "main", "main"])
        .exits(2)
        .complains("overwritten");
    assert_eq!(folder.read("part"), "initial: top");
}

#[test]
fn lint_names_the_rules_that_clash() {
    let folder = Folder::with(&[
        (
            "answer",
            "initial: p\nstates: {p: {ask?: q, other: p}, q: {yes!: p}}",
        ),
        (
            "never",
            "outputs: [maybe]\ninitial: p\nstates: {p: {yes!: bottom, other: p}, lost: {}}",
        ),
        ("idle", "initial: p\nstates: {p: {other: p}}"),
    ]);
    let result = folder
        .run(&["lint", "--json", "--quiescence", "answer", "never", "idle"])
        .exits(1)
        .json();
    assert_eq!(result["clash"]["trace"], json!(["?ask"]));
    assert_eq!(
        result["clash"]["rules"]
            .as_array()
            .unwrap()
            .iter()
            .map(|rule| &rule["spec"])
            .collect::<Vec<_>>(),
        ["answer", "never"]
    );
    let ran = folder
        .run(&["lint", "--quiescence", "never", "idle"])
        .exits(0);
    ran.says("unreachable states: lost")
        .says("unused labels: !maybe")
        .says("idle: this rule follows from the others");
    folder
        .run(&["lint", "answer", "never"])
        .exits(0)
        .says("add --quiescence");
}

#[test]
fn the_help_of_each_command_begins_as_the_list_of_commands_says() {
    let folder = Folder::with(&[]);
    let help = folder.run(&["--help"]).output;
    let (_, commands) = help.split_once("Commands:\n").unwrap();
    let rows = commands.lines().take_while(|line| !line.is_empty());
    // A row that is indented further goes on with the one above it.
    let rows: Vec<_> = rows.filter(|row| !row.starts_with("   ")).collect();
    assert!(rows.len() > 10, "{help}");
    for row in rows {
        let (command, summary) = row.trim().split_once(' ').unwrap();
        let own = folder.run(&["help", command]).output;
        assert!(own.starts_with(summary.trim()), "{own}");
    }
}

#[test]
fn help_completions_and_schema() {
    let folder = Folder::with(&[]);
    folder.run(&["--help"]).exits(0).says("Examples:");
    folder
        .run(&["completions", "bash"])
        .exits(0)
        .says("--split-outputs");
    assert_eq!(
        folder.run(&["schema"]).exits(0).json()["anyOf"][0]["required"],
        json!(["initial"])
    );
    for bad in [
        &["--depth", "-1", "a", "b"][..],
        &["--timeout", "nan", "a", "b"],
        &["only-one"],
        &[],
        &["missing", "missing"],
    ] {
        folder.run(bad).exits(2);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_closed_pipe_or_a_full_disk_is_a_clean_exit() {
    let files = [vending("wrong-output"), vending("spec")];
    let run = |output: std::process::Stdio| {
        std::process::Command::new(BINARY)
            .args(&files)
            .stdout(output)
            .output()
            .unwrap()
    };
    let closed = run(std::io::pipe().unwrap().1.into());
    assert_eq!((closed.status.code(), closed.stderr.len()), (Some(1), 0));
    assert_eq!(
        run(std::fs::File::create("/dev/full").unwrap().into())
            .status
            .code(),
        Some(2)
    );
    Folder::with(&[])
        .run(&["--report", "/dev/full", &files[0], &files[1]])
        .exits(2)
        .complains("No space left");
}

#[test]
fn a_state_behind_tau_counts_as_reached() {
    let folder = Folder::with(&[("model", "des (0,2,3)\n(0,tau,1)\n(1,!x,2)\n")]);
    let checked = folder.run(&["--json", "model", "model"]).exits(0).json();
    assert_eq!(checked["vacuity"][0]["unreached"], json!([]));
    assert_eq!(
        folder.run(&["lint", "--json", "model"]).exits(0).json()["notes"],
        json!([])
    );
}
