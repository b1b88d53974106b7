//! Results as people and build servers meet them: their order, JUnit, pictures, and pipes.

use crate::support::Folder;

const MACHINE: &str = r#"digraph { __start0 -> s; s -> s [label="a / x"] }"#;

#[test]
fn a_severity_is_read_leniently_or_questioned() {
    let rules = "rules:\n  odd: {severity: hgih, formula: never x!}\n  mild: {severity: low, formula: never x!}\n  grave: {severity: High., formula: never x!}";
    let folder = Folder::with(&[("m.dot", MACHINE), ("r.yaml", rules)]);
    let ran = folder
        .run_line("--each m.dot r.yaml")
        .exits(1)
        .complains("the severity `hgih`");
    assert!(!ran.errors.contains("High."), "{}", ran.errors);
    let places = ["grave", "mild", "odd"].map(|name| ran.output.rfind(name).unwrap());
    assert!(places.is_sorted(), "{}", ran.output);
}

#[test]
fn a_junit_class_has_no_dot_to_be_split_at() {
    let folder = Folder::with(&[("m.dot", MACHINE), ("v1.2/r.yaml", "formula: never x!")]);
    folder
        .run_line("--junit j.xml m.dot ./v1.2/r.yaml")
        .exits(1);
    let xml = folder.read("j.xml");
    assert!(
        xml.contains(r#"classname="v1_2/r_yaml" file="./v1.2/r.yaml""#),
        "{xml}"
    );
}

/// The pipe has no reader, or one that never reads.
#[cfg(unix)]
#[rstest::rstest]
#[case("m.dot m.dot --junit pipe --report r.html")]
#[case("convert long.aut -o pipe 3<> pipe")]
#[case("convert long.aut 1<> pipe")]
fn a_pipe_is_not_waited_for_past_the_timeout(#[case] command: &str) {
    let steps: String = (0..9000)
        .map(|state| format!("({state}, x!, {})\n", state + 1))
        .collect();
    let long = format!("des (0, 9000, 9001)\n{steps}");
    let folder = Folder::with(&[("m.dot", MACHINE), ("long.aut", &long)]);
    let script = format!("mkfifo pipe; aiabmc {command} --timeout 0.5");
    folder.shell(&script).exits(3).complains("time ran out");
    assert_eq!(folder.list("."), ["long.aut", "m.dot", "pipe"]);
}

#[test]
fn every_colour_of_a_picture_has_a_dark_one() {
    let folder = Folder::with(&[("m.dot", MACHINE), ("r.yaml", "formula: never x!")]);
    folder
        .run_line("--witness w --report r.html m.dot r.yaml")
        .exits(1);
    for name in ["w/rule.svg", "w/trace.svg", "r.html"] {
        let text = folder.read(name);
        let (_, dark) = text
            .split_once("<style>@media (prefers-color-scheme:dark)")
            .unwrap();
        for property in ["fill", "stroke"] {
            for rest in text.split(&format!(" {property}=\"#")).skip(1) {
                let rule = format!("[{property}=\"#{}\"]{{{property}:#", &rest[..6]);
                assert!(dark.contains(&rule), "{name} lacks {rule}");
            }
        }
    }
}

#[test]
fn the_pictures_of_a_diff_come_first_and_open_on_a_difference() {
    let chain = |last: &str| {
        let steps: String = (0..40)
            .map(|state| format!("s{state},a,x,s{}\n", state + 1))
            .collect();
        format!("state,input,output,next\n{steps}s40,a,{last},s0")
    };
    let folder = Folder::with(&[("one.csv", &chain("y")), ("other.csv", &chain("z"))]);
    folder
        .run_line("diff one.csv other.csv --report r.html")
        .exits(1);
    let page = folder.read("r.html");
    let (above_table, _) = page.split_once("<table").unwrap();
    let pictures: Vec<_> = above_table.split("<span class=\"focus\"").skip(1).collect();
    assert_eq!(pictures.len(), 2);
    assert_eq!(page.matches(" autofocus").count(), 1);
    let number = |text: &str, before: &str| -> f64 {
        let (_, rest) = text.split_once(before).unwrap();
        rest.split(['p', '"']).next().unwrap().parse().unwrap()
    };
    for picture in pictures {
        let is_red_text = |line: &&str| line.starts_with("<text") && line.contains("#c81e1e");
        let red = picture.lines().find(is_red_text).unwrap();
        assert!(
            (number(picture, "top: ") - number(red, " y=\"")).abs() < 8.0,
            "{red}"
        );
    }
}
