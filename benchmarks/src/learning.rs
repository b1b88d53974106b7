//! What it costs to learn a model, or to find its fault, in inputs and resets; beside AALpy.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use aiabmc::{
    Format, LearnOptions, Model, Options, Simulation, TestOptions, TestVerdict, Verdict, check,
    learn, test,
};
use anyhow::{Context, Result, ensure};
use clap::Args;
use fastrand::Rng;

use crate::case::{Answer, Case, read_table};
use crate::counters;
use crate::results::geometric_mean;

const PEER: &str = include_str!("learn_with_aalpy.py");
const MOST_STATES: usize = 1_000_000;
/// How many mutations are tried for each mutant that is wanted.
const TRIES: usize = 1000;

#[derive(Args)]
pub struct Learn {
    /// Mealy machines to be learned exactly
    models: Vec<PathBuf>,
    /// A table as for `run`; the fault of each row with a violation is searched for
    #[arg(long)]
    cases: Option<PathBuf>,
    /// Take only the rows whose names start with this
    #[arg(long, default_value = "")]
    only: String,
    /// Search this many mutants of the rows that refine instead
    #[arg(long)]
    mutants: Option<usize>,
    /// Search this many generated systems with a counter, for each length of a cycle
    #[arg(long)]
    counters: Option<usize>,
    /// Search for faults with `test`; the budget and the costs are then steps
    #[arg(long)]
    tester: bool,
    #[arg(long, default_value_t = 20_000)]
    budget: usize,
    #[arg(long, default_value_t = 20)]
    seeds: u64,
    /// A Python that has AALpy; without that, the peer is left out
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    #[arg(short, long, default_value = "target/benchmarks")]
    output: PathBuf,
}

/// What each run cost; none if the budget did not suffice.
type Costs = Vec<Option<usize>>;

pub fn run(arguments: &Learn) -> Result<()> {
    std::fs::create_dir_all(&arguments.output)?;
    let probe = Command::new(&arguments.python)
        .args(["-c", "import aalpy"])
        .output();
    let has_peer = probe.is_ok_and(|done| done.status.success());
    let [mut all_own, mut all_peer] = [Costs::new(), Costs::new()];
    println!("| case | aiabmc | AALpy |\n| --- | --: | --: |");
    for case in cases(arguments)? {
        let models = case.load()?;
        let own = if arguments.tester {
            testing_costs(arguments, &models)?
        } else {
            own_costs(arguments, &case, &models)?
        };
        let peer = if has_peer {
            peer_costs(arguments, &models)?
        } else {
            Costs::new()
        };
        println!(
            "| {} | {} | {} |",
            case.name,
            cell(&own, arguments),
            cell(&peer, arguments)
        );
        all_own.extend(own);
        all_peer.extend(peer);
    }
    println!(
        "| all | {} | {} |",
        cell(&all_own, arguments),
        cell(&all_peer, arguments)
    );
    Ok(())
}

fn cases(arguments: &Learn) -> Result<Vec<Case>> {
    let mut rows = arguments
        .cases
        .as_deref()
        .map_or(Ok(Vec::new()), read_table)?;
    let should_refine = arguments.mutants.is_some();
    rows.retain(|row| {
        row.name.starts_with(&arguments.only)
            && (row.expected == Some(Answer::Refines)) == should_refine
    });
    if let Some(count) = arguments.mutants {
        rows = mutants(&rows, count, &arguments.output)?;
    }
    if let Some(count) = arguments.counters {
        let generated = counters::generate(count, &arguments.output)?.into_iter();
        rows.extend(generated.filter(|case| case.name.starts_with(&arguments.only)));
    }
    rows.extend(arguments.models.iter().map(|path| {
        Case {
            name: path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into(),
            expected: None,
            flags: vec!["--quiescence".into()],
            files: vec![path.clone()],
        }
    }));
    Ok(rows)
}

/// The geometric mean, in which a miss counts as the budget, and how many runs succeeded.
fn cell(costs: &Costs, arguments: &Learn) -> String {
    let spent = costs
        .iter()
        .map(|cost| cost.unwrap_or(arguments.budget) as f64);
    let Some(mean) = geometric_mean(spent) else {
        return "–".into();
    };
    format!(
        "{mean:.0} ({} of {})",
        costs.iter().flatten().count(),
        costs.len()
    )
}

fn refines(models: &[Model]) -> Result<bool> {
    let report = check(&models[0], &models[1..], &Options::default())?;
    Ok(matches!(report.verdict, Verdict::Refines))
}

fn own_costs(arguments: &Learn, case: &Case, models: &[Model]) -> Result<Costs> {
    let (model, rules) = (&models[0], &models[1..]);
    let mut options = LearnOptions::default();
    let inputs = &model.after("")?[0].required;
    options.alphabet = inputs.iter().map(|input| input[1..].to_owned()).collect();
    options.budget = arguments.budget;
    options.wants_model = rules.is_empty();
    let (mut costs, mut inputs_given, start) = (Costs::new(), 0, Instant::now());
    for seed in 0..arguments.seeds {
        options.seed = seed;
        let learned = learn(rules, &mut Simulation::new(model, 0)?, &options)?;
        inputs_given += learned.inputs;
        if !rules.is_empty() {
            costs.push(learned.found_at.into_iter().flatten().min());
            continue;
        }
        // Between complete deterministic machines, refinement is equality.
        let both = case
            .loader()?
            .text("learned.dot", learned.to_dot()?)
            .load()?
            .models;
        costs.push(refines(&both)?.then_some(learned.settled_at));
    }
    let rate = inputs_given as f64 / start.elapsed().as_secs_f64();
    eprintln!("{}: {rate:.0} inputs a second", case.name);
    Ok(costs)
}

/// The steps until the tester meets a fault.
fn testing_costs(arguments: &Learn, models: &[Model]) -> Result<Costs> {
    let mut options = TestOptions::default();
    options.steps = arguments.budget;
    let mut costs = Costs::new();
    for seed in 0..arguments.seeds {
        options.seed = seed;
        let report = test(&models[1..], &mut Simulation::new(&models[0], 0)?, &options)?;
        costs.push(matches!(report.verdict, TestVerdict::Fail(_)).then_some(report.steps));
    }
    Ok(costs)
}

fn peer_costs(arguments: &Learn, models: &[Model]) -> Result<Costs> {
    let write = |name: &str, model: &Model| -> Result<PathBuf> {
        let path = arguments.output.join(name);
        std::fs::write(
            &path,
            model
                .to_interface_automaton(MOST_STATES)?
                .write(Format::Aut)?,
        )?;
        Ok(path)
    };
    let mut python = Command::new(&arguments.python);
    python
        .args(["-c", PEER])
        .arg(write("model.aut", &models[0])?);
    python.args([arguments.budget.to_string(), arguments.seeds.to_string()]);
    if models.len() > 1 {
        let rule = Model::conjunction(&models[1..])?.determinize(MOST_STATES)?;
        python.arg(write("rule.aut", &rule)?);
    }
    let done = python.output()?;
    ensure!(
        done.status.success(),
        "{}",
        String::from_utf8_lossy(&done.stderr)
    );
    Ok(String::from_utf8(done.stdout)?
        .lines()
        .map(|line| line.parse().ok())
        .collect())
}

/// Copies of `rows` in which one transition has the target or the output of another, and which no longer refine.
fn mutants(rows: &[Case], count: usize, folder: &Path) -> Result<Vec<Case>> {
    let mut random = Rng::with_seed(1);
    let mut found = Vec::new();
    for _ in 0..TRIES * count {
        if found.len() == count {
            break;
        }
        let mut mutant = random.choice(rows).context("no row refines")?.clone();
        let text = std::fs::read_to_string(&mutant.files[0])?;
        let Some(text) = mutate(&text, &mut random) else {
            continue;
        };
        mutant.name += &format!("/{}", found.len());
        mutant.files[0] = folder.join(format!("mutant-{}.dot", found.len()));
        std::fs::write(&mutant.files[0], text)?;
        if !refines(&mutant.load()?)? {
            found.push(mutant);
        }
    }
    Ok(found)
}

/// `dot` has a line like `s0 -> s1 [label="in / out"]` for each transition.
fn mutate(dot: &str, random: &mut Rng) -> Option<String> {
    let edges: Vec<_> = dot
        .lines()
        .filter(|line| line.contains("->") && line.contains('/'))
        .collect();
    let (victim, donor) = (*random.choice(&edges)?, *random.choice(&edges)?);
    let (before, after) = if random.bool() {
        ('>', '[')
    } else {
        ('/', '"')
    };
    let span = |line: &str| {
        let start = line.find(before)? + 1;
        Some(start..start + line[start..].find(after)?)
    };
    let mut changed = victim.to_owned();
    changed.replace_range(span(victim)?, &donor[span(donor)?]);
    Some(dot.replacen(victim, &changed, 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mutant_takes_a_target_or_an_output_from_another_edge() {
        let dot = "a -> b [label=\"i / x\"]\nb -> a [label=\"i / y\"]";
        let mutants: Vec<_> = (0..50)
            .filter_map(|seed| mutate(dot, &mut Rng::with_seed(seed)))
            .collect();
        for first in ["a -> a [label=\"i / x\"]", "a -> b [label=\"i / y\"]"] {
            assert!(mutants.contains(&format!("{first}\nb -> a [label=\"i / y\"]")));
        }
    }
}
