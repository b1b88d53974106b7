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

use std::sync::Mutex;

use crate::data_reference::case::Case;
use crate::data_reference::judge::{Answer, Way, judge};
use crate::data_reference::mix::Mix;
use crate::data_reference::print::files::Files;
use crate::data_reference::syntax::Problem;
use crate::random::seeds;

/// A thread stops after so many.
const MOST_FAILURES: usize = 3;
/// Seeds that once showed a fault.
const REGRESSIONS: [u64; 6] = [170, 907, 3919, 9646, 51120, 64336];

#[test]
fn the_search_and_the_expansion_agree_with_the_reference() {
    let pending = Mutex::new(seeds(400));
    let mix = Mutex::new(Mix::default());
    let next = || pending.lock().unwrap().next();
    let work = || {
        let outcomes = std::iter::from_fn(next).map(|seed| compare(seed, &mix));
        Vec::from_iter(outcomes.filter_map(Result::err).take(MOST_FAILURES))
    };
    let failures = std::thread::scope(|scope| {
        [scope.spawn(work), scope.spawn(work)].map(|thread| thread.join().unwrap())
    });
    assert!(
        failures.concat().is_empty(),
        "{}",
        failures.concat().join("\n\n")
    );
    mix.into_inner().unwrap().assert_varied();
}

#[test]
fn they_agree_where_they_once_did_not() {
    for seed in REGRESSIONS {
        compare(seed, &Mutex::default()).unwrap_or_else(|why| panic!("{why}"));
    }
}

/// Asks the crate about the problem of `seed` in each way, and counts that in `mix`.
fn compare(seed: u64, mix: &Mutex<Mix>) -> Result<(), String> {
    let case = Case::draw(seed);
    let files = Files::of(&case.problem);
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in &files.texts {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    for way in [Way::Search, Way::AnyLength, Way::Expansion] {
        let answer = subject::ask(&case.problem, &files, folder.path(), way);
        let explain = |why| {
            format!(
                "seed {seed}, {way:?}: {why}\n\n{}",
                listing(&case.problem, &files)
            )
        };
        judge(&case, way, &answer).map_err(explain)?;
        if way == Way::Search {
            mix.lock().unwrap().add(&case, is_conclusive_proof(&answer));
        }
    }
    Ok(())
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
