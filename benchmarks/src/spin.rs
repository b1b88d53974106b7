//! Models with processes beside Spin, which is given the same system as a `.pml` file.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Args;

use crate::case::{self, Answer, Case};
use crate::process::{self, Finished};
use crate::results::geometric_mean;

/// For Spin's translation and the C compiler, which the limit on a search does not count.
const COMPILE_LIMIT: Duration = Duration::from_secs(300);
const COMPILE: [&str; 7] = [
    "-O2",
    "-DSAFETY",
    "-DNOREDUCE",
    "-DVECTORSZ=4096",
    "-o",
    "pan",
    "pan.c",
];
const SEARCH: [&str; 4] = ["-E", "-n", "-m5000000", "-w22"];
/// Searches are compared where Spin's takes more seconds than this.
const LONG_SEARCH: f64 = 1.0;

#[derive(Args)]
pub struct Spin {
    /// A table of problems; those with a .pml file beside their implementation are taken
    #[arg(long)]
    cases: PathBuf,
    /// Take only the rows whose names start with one of these
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// The limit for one search, in seconds
    #[arg(long, default_value_t = 10)]
    timeout: u64,
    /// The binary to time [default: the release build, which is brought up to date]
    #[arg(long)]
    pub aiabmc: Option<PathBuf>,
    #[arg(short, long, default_value = "target/benchmarks")]
    output: PathBuf,
}

/// One search by one tool.
struct Search {
    /// None if it did not decide.
    answer: Option<Answer>,
    /// The limit, if it did not decide.
    seconds: f64,
    megabytes: f64,
    states: u64,
}

struct Row {
    name: String,
    compile_seconds: f64,
    spin: Search,
    any_length: Search,
    shortest: Search,
}

/// Picks one search of a row.
type Column = fn(&Row) -> &Search;

/// Times both tools on each case, and writes `spin.tsv` and `spin.md`.
pub fn run(arguments: &Spin, aiabmc: &Path) -> Result<()> {
    let scratch = arguments.output.join("scratch");
    std::fs::create_dir_all(&scratch)?;
    let runner = Runner {
        aiabmc,
        scratch: scratch.canonicalize()?,
        limit: Duration::from_secs(arguments.timeout),
    };
    let mut cases = case::read_table(&arguments.cases)?;
    cases.retain(|case| promela(case).is_file() && case.is_among(&arguments.only));
    ensure!(!cases.is_empty(), "no case has a .pml file");
    let mut rows = Vec::new();
    for case in &cases {
        let row = runner.measure(case)?;
        eprintln!("{}", row.line());
        rows.push(row);
    }
    let header = "name\tspin-compile\tspin\tspin-states\tspin-MB\tany-length\tany-length-states\tany-length-MB\tshortest\tshortest-states\tshortest-MB";
    let lines: Vec<_> = rows.iter().map(Row::line).collect();
    std::fs::write(
        arguments.output.join("spin.tsv"),
        format!("{header}\n{}\n", lines.join("\n")),
    )?;
    std::fs::write(arguments.output.join("spin.md"), summary(&rows))?;
    print!("{}", summary(&rows));
    Ok(())
}

fn promela(case: &Case) -> PathBuf {
    case.files[0].with_extension("pml")
}

struct Runner<'a> {
    aiabmc: &'a Path,
    scratch: PathBuf,
    limit: Duration,
}

impl Runner<'_> {
    fn measure(&self, case: &Case) -> Result<Row> {
        let model = promela(case).canonicalize()?;
        let translated =
            self.in_scratch(Command::new("spin").arg("-a").arg(model), COMPILE_LIMIT)?;
        let compiled = self.in_scratch(Command::new("gcc").args(COMPILE), COMPILE_LIMIT)?;
        let searched = self.in_scratch(
            Command::new(self.scratch.join("pan")).args(SEARCH),
            self.limit,
        )?;
        // The next case must not find these if its own translation fails.
        for file in ["pan", "pan.c"] {
            std::fs::remove_file(self.scratch.join(file))?;
        }
        let row = Row {
            name: case.name.clone(),
            compile_seconds: translated.seconds + compiled.seconds,
            spin: self.search(&searched, read_pan),
            any_length: self.search(&self.check(case, &["--any-length"])?, read_json),
            shortest: self.search(&self.check(case, &[])?, read_json),
        };
        let answers = [
            row.spin.answer,
            row.any_length.answer,
            row.shortest.answer,
            case.expected,
        ];
        let answers: Vec<_> = answers.into_iter().flatten().collect();
        let agree = answers
            .iter()
            .all(|one| answers.iter().all(|other| !one.contradicts(*other)));
        ensure!(agree, "{}: the answers differ: {answers:?}", case.name);
        Ok(row)
    }

    fn in_scratch(&self, command: &mut Command, limit: Duration) -> Result<Finished> {
        let mut command = std::mem::replace(command, Command::new(""));
        let program = command.get_program().display().to_string();
        command.current_dir(&self.scratch);
        process::run(command, limit, &self.scratch.join("output")).context(program)
    }

    fn check(&self, case: &Case, flags: &[&str]) -> Result<Finished> {
        let mut command = Command::new(self.aiabmc);
        command
            .arg("--json")
            .args(flags)
            .args(&case.flags)
            .args(&case.files);
        process::run(command, self.limit, &self.scratch.join("output"))
    }

    fn search(&self, finished: &Finished, read: fn(&str) -> Option<(Answer, u64)>) -> Search {
        let read = finished.output.as_deref().and_then(read);
        Search {
            answer: read.map(|(answer, _)| answer),
            seconds: read.map_or(self.limit.as_secs_f64(), |_| finished.seconds),
            megabytes: finished.megabytes,
            states: read.map_or(0, |(_, states)| states),
        }
    }
}

/// The answer of Spin's verifier, and the states that it stored. A search that was cut off has none.
fn read_pan(output: &str) -> Option<(Answer, u64)> {
    let stored = output
        .lines()
        .find(|line| line.contains("states, stored"))?;
    let states = stored.split_whitespace().next()?.parse::<f64>().ok()? as u64;
    if output.contains("assertion violated") {
        return Some((Answer::Violation(None), states));
    }
    let was_cut_off = ["depth too small", "out of memory", "not completed"]
        .iter()
        .any(|phrase| output.contains(phrase));
    (output.contains("errors: 0") && !was_cut_off).then_some((Answer::Refines, states))
}

fn read_json(output: &str) -> Option<(Answer, u64)> {
    let result: serde_json::Value = serde_json::from_str(&output[output.find('{')?..]).ok()?;
    let answer = match result["verdict"].as_str()? {
        "refines" => Answer::Refines,
        "violation" => Answer::Violation(
            result["run"]
                .as_array()
                .filter(|_| result["shortest"] == true)
                .map(Vec::len),
        ),
        _ => return None,
    };
    Some((answer, result["states"].as_u64()?))
}

impl Row {
    fn line(&self) -> String {
        let cells = |search: &Search| {
            let seconds = search
                .answer
                .map_or("limit".into(), |_| format!("{:.3}", search.seconds));
            format!("{seconds}\t{}\t{:.0}", search.states, search.megabytes)
        };
        let searches = [&self.spin, &self.any_length, &self.shortest].map(cells);
        format!(
            "{}\t{:.3}\t{}",
            self.name,
            self.compile_seconds,
            searches.join("\t")
        )
    }
}

/// A line for Spin, and one for each of our searches with its speed-ups as geometric means.
fn summary(rows: &[Row]) -> String {
    let long: Vec<_> = rows
        .iter()
        .filter(|row| row.spin.seconds > LONG_SEARCH)
        .collect();
    let decided = |search: Column| {
        rows.iter()
            .filter(|row| search(row).answer.is_some())
            .count()
    };
    let mut text = format!(
        "| tool | decided of {} | from file to answer | against Spin's {} searches of over {LONG_SEARCH} s | least of those |\n| --- | --: | --: | --: | --: |\n| Spin | {} | | | |\n",
        rows.len(),
        long.len(),
        decided(|row| &row.spin)
    );
    let searches: [(_, Column); 2] = [
        ("aiabmc --any-length", |row| &row.any_length),
        ("aiabmc", |row| &row.shortest),
    ];
    for (name, search) in searches {
        let whole = rows
            .iter()
            .map(|row| (row.compile_seconds + row.spin.seconds) / search(row).seconds);
        let alone = long
            .iter()
            .map(|row| row.spin.seconds / search(row).seconds);
        let ratios = [
            geometric_mean(whole),
            geometric_mean(alone.clone()),
            alone.min_by(f64::total_cmp),
        ];
        let ratios = ratios.map(|ratio| ratio.map_or("–".into(), |ratio| format!("{ratio:.1}×")));
        let _ = writeln!(
            text,
            "| `{name}` | {} | {} |",
            decided(search),
            ratios.join(" | ")
        );
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_was_cut_off_is_no_proof() {
        let complete =
            "State-vector 20 byte, depth reached 9, errors: 0\n 1.2e+03 states, stored\n";
        assert_eq!(read_pan(complete), Some((Answer::Refines, 1200)));
        assert_eq!(
            read_pan(&format!("error: max search depth too small\n{complete}")),
            None
        );
    }
}
