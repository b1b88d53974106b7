//! Data and processes: the search and the expansion against a literal reference, on seeded problems.
//!
//! The reference shares no code with the crate, and reads no file. `generate` draws a problem in the
//! terms of `syntax`, and `print` writes its files. `meaning` gives the plain models that it stands
//! for, and `decide` checks those. `judge` holds against that what `subject` got from the crate.

mod case;
mod decide;
mod generate;
mod judge;
mod meaning;
mod mix;
mod print;
mod subject;
mod syntax;

use crate::data_reference::case::Case;
use crate::data_reference::judge::{Answer, Way, judge};
use crate::data_reference::mix::Mix;
use crate::data_reference::print::files::Files;
use crate::data_reference::syntax::Problem;
use crate::random::seeds;

#[test]
fn the_search_and_the_expansion_agree_with_the_reference() {
    let mut mix = Mix::default();
    for seed in seeds(400) {
        let case = Case::draw(seed);
        let files = Files::of(&case.problem);
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in &files.texts {
            std::fs::write(folder.path().join(name), text).unwrap();
        }

        for way in [Way::Search, Way::AnyLength, Way::Expansion] {
            let answer = subject::ask(&case.problem, &files, folder.path(), way);
            if let Err(why) = judge(&case, way, &answer) {
                panic!(
                    "seed {seed}, {way:?}: {why}\n\n{}",
                    listing(&case.problem, &files)
                );
            }
            if way == Way::Search {
                mix.add(&case, is_conclusive_proof(&answer));
            }
        }
    }
    mix.assert_varied();
}

/// Whether `answer` is a conclusive `refines`.
fn is_conclusive_proof(answer: &Answer) -> bool {
    matches!(answer, Answer::Report(report) if report["verdict"] == "refines" && report["conclusive"] == true)
}

/// The files of `problem`, and the command that checks them.
fn listing(problem: &Problem, files: &Files) -> String {
    let mut text = String::new();
    for (name, contents) in &files.texts {
        text += &format!("# {name}\n{contents}\n");
    }
    text += "aiabmc check";
    if problem.quiescence {
        text += " --quiescence";
    }
    if let Some(depth) = problem.depth {
        text += &format!(" --depth {depth}");
    }
    for (name, value) in problem.settings() {
        text += &format!(" --set {name}={value}");
    }
    format!("{text} {}", files.arguments.join(" "))
}
