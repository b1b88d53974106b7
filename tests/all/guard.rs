//! No command loses a file.

use rstest::rstest;

use crate::support::{Folder, ROOT};

const MACHINE: &str = "initial: p\nstates: {p: {x!: p}}";
const RULE: &str = "initial: q\nstates: {q: {y!: q}}";

fn folder() -> Folder {
    Folder::with(&[
        ("machine", MACHINE),
        ("rule", RULE),
        ("tester.yaml", RULE),
        ("kept", "old"),
    ])
}

#[rstest]
#[case::witness_over_input("--witness . machine tester.yaml", "overwritten")]
#[case::converted_over_input("convert --as tester tester.yaml -o ./tester.yaml", "overwritten")]
#[case::exported_over_input("export machine rule -o rule", "overwritten")]
#[case::witness_over_a_users_file("--junit kept --witness . machine rule", "not written by aiabmc")]
#[case::folder_for_a_file("--junit kept --report nodir/ machine rule", "folder")]
#[case::file_for_a_folder("--junit new/j.xml --witness kept machine rule", "kept")]
#[case::one_path_twice("--junit kept --report new/../kept machine rule", "two outputs")]
#[case::file_and_folder("--junit w --witness w machine rule", "two outputs")]
#[case::script_of_the_system("test rule --junit kept -- sh kept", "overwritten")]
fn a_refused_run_touches_nothing(#[case] command: &str, #[case] reason: &str) {
    let folder = folder();
    let contents = || {
        folder
            .list(".")
            .iter()
            .map(|name| (name.clone(), folder.read(name)))
            .collect::<Vec<_>>()
    };
    let before = contents();
    folder.run_line(command).exits(2).complains(reason);
    assert_eq!(contents(), before);
}

#[cfg(unix)]
#[test]
fn an_input_is_known_by_any_name() {
    let folder = folder();
    std::fs::hard_link(folder.path("rule"), folder.path("hard")).unwrap();
    std::os::unix::fs::symlink("rule", folder.path("soft")).unwrap();
    for command in [
        "--junit hard machine rule",
        "--junit soft machine rule",
        "--junit rule machine - < rule",
    ] {
        folder
            .shell(&format!("aiabmc {command}"))
            .exits(2)
            .complains("overwritten");
    }
    assert_eq!(folder.read("rule"), RULE);
}

#[test]
fn only_earlier_outputs_leave_a_folder() {
    let folder = folder();
    let released = std::fs::read_to_string(format!("{ROOT}/tests/stored/singular.yaml")).unwrap();
    folder.write("w/singular.yaml", released);
    folder
        .run_line("--witness w machine rule")
        .exits(1)
        .says("wrote w/singular.yaml");
    folder.run_line("--witness w machine rule").exits(1);

    folder.run_line("gen rule -o suite").exits(0);
    folder.write("suite/test-2024.yaml", folder.read("suite/test-001.yaml"));
    folder.write(
        "suite/test-002.yaml",
        folder
            .read("suite/test-001.yaml")
            .replace("test 1", "test 2"),
    );
    folder
        .run_line("gen rule -o suite")
        .exits(0)
        .says("removed suite/test-002.yaml");
    assert_eq!(folder.list("suite"), ["test-001.yaml", "test-2024.yaml"]);
    folder.write("suite/test-001.yaml", "mine");
    folder.run_line("gen rule -o suite").exits(2);
    assert_eq!(folder.read("suite/test-001.yaml"), "mine");
}

#[cfg(target_os = "linux")]
#[rstest]
fn a_stream_is_appended_to(
    #[values("/dev/stdout >> kept", "/dev/fd/3 3>> kept", "kept >> kept")] sink: &str,
) {
    let folder = folder();
    folder
        .shell(&format!("aiabmc machine rule --junit {sink}"))
        .exits(1);
    assert!(folder.read("kept").starts_with("old<?xml"));
}

#[test]
fn rules_of_one_name_get_folders_of_their_own() {
    let folder = Folder::with(&[
        ("m", MACHINE),
        ("x/a.yaml", RULE),
        ("y/a.yaml", RULE),
        ("a-1.yaml", RULE),
    ]);
    let mut ran = folder
        .run_line("--each --witness w m x/a.yaml y/a.yaml a-1.yaml")
        .exits(1);
    assert_eq!(folder.list("w").len(), 3);
    for name in folder.list("w") {
        ran = ran.says(&format!("wrote w/{name}/singular.yaml"));
    }
}
