//! Translates a checkout of VeriFIT/nfa-bench into models, and a table of them.
//!
//! Each letter becomes an output, and so does acceptance: a final state has `accept!`. Inclusion of
//! languages is then refinement of the trimmed automata.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

const ANY_LETTER: &str = "\\true";
const NEVER_ACCEPT: &str = "initial: never\nstates:\n  never: {accept!: bottom, other: never}\n";

/// An automaton as its file has it.
#[derive(Default)]
struct Nfa {
    initial: BTreeSet<usize>,
    accepting: BTreeSet<usize>,
    edges: Vec<Edge>,
    state_count: usize,
}

struct Edge {
    source: usize,
    /// A conjunction that gives each bit a value, or [`ANY_LETTER`].
    guard: String,
    target: usize,
}

impl Nfa {
    fn parse(text: &str) -> Result<Self> {
        let mut nfa = Self::default();
        let mut state = |name: &str| -> Result<usize> {
            let number: usize = name
                .trim_start_matches('q')
                .parse()
                .with_context(|| format!("state {name}"))?;
            nfa.state_count = nfa.state_count.max(number + 1);
            Ok(number)
        };
        for line in text.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                [] | ["@NFA-bits"] => {}
                ["%Initial", ref names @ ..] => {
                    nfa.initial = names
                        .iter()
                        .map(|name| state(name))
                        .collect::<Result<_>>()?
                }
                ["%Final", ref names @ ..] => {
                    nfa.accepting = names
                        .iter()
                        .map(|name| state(name))
                        .collect::<Result<_>>()?
                }
                [source, ref guard @ .., target] if !line.contains('|') => {
                    nfa.edges.push(Edge {
                        source: state(source)?,
                        guard: guard.concat(),
                        target: state(target)?,
                    });
                }
                _ => bail!("cannot read `{line}`"),
            }
        }
        Ok(nfa)
    }

    /// The states from which some word is accepted.
    fn live(&self) -> BTreeSet<usize> {
        let mut before = vec![Vec::new(); self.state_count];
        for edge in &self.edges {
            before[edge.target].push(edge.source);
        }
        let mut live = self.accepting.clone();
        let mut pending = Vec::from_iter(live.clone());
        while let Some(state) = pending.pop() {
            pending.extend(before[state].iter().filter(|&&source| live.insert(source)));
        }
        live
    }

    /// One new state stands for all initial ones, and another follows `accept!`.
    fn to_aut(&self, letters: &BTreeMap<&str, usize>) -> String {
        let (start, end) = (self.state_count, self.state_count + 1);
        let mut lines = BTreeSet::new();
        let mut add = |source: usize, label: String, target: usize| {
            if self.initial.contains(&source) {
                lines.insert((start, label.clone(), target));
            }
            lines.insert((source, label, target));
        };
        let live = self.live();
        for edge in self.edges.iter().filter(|edge| live.contains(&edge.target)) {
            let own = letters[edge.guard.as_str()];
            let taken = if edge.guard == ANY_LETTER {
                0..letters.len()
            } else {
                own..own + 1
            };
            taken.for_each(|letter| add(edge.source, format!("c{letter}"), edge.target));
        }
        for &state in &self.accepting {
            add(state, "accept".into(), end);
        }
        let mut text = format!("des ({start},{},{})\n", lines.len(), end + 1);
        for (source, label, target) in lines {
            let _ = writeln!(text, "({source},\"{label}!\",{target})");
        }
        text
    }
}

/// The `.aut` texts of automata that are used together.
fn translate(texts: &[String]) -> Result<Vec<String>> {
    let automata = texts
        .iter()
        .map(|text| Nfa::parse(text))
        .collect::<Result<Vec<_>>>()?;
    let guards: BTreeSet<_> = automata
        .iter()
        .flat_map(|nfa| &nfa.edges)
        .map(|edge| edge.guard.as_str())
        .collect();
    let named = guards.iter().filter(|&&guard| guard != ANY_LETTER);
    let bits: BTreeSet<_> = named.map(|guard| guard.replace('!', "")).collect();
    ensure!(bits.len() <= 1, "the guards may overlap");
    // The number of ANY_LETTER stands for the letters that no guard names.
    let letters = guards.into_iter().zip(0..).collect();
    Ok(automata.iter().map(|nfa| nfa.to_aut(&letters)).collect())
}

/// The texts of the files in `folder`, by the problem that they belong to, each in order of name.
fn problems(folder: &Path, only: &str) -> Result<BTreeMap<String, Vec<String>>> {
    let entries = std::fs::read_dir(folder).with_context(|| folder.display().to_string())?;
    let paths = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<BTreeSet<_>>>()?;
    let mut problems: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for path in paths {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file
            .strip_suffix(".mata")
            .and_then(|stem| stem.rsplit_once('-'));
        if let Some((name, _)) = name.filter(|(name, _)| name.starts_with(only)) {
            problems
                .entry(name.to_owned())
                .or_default()
                .push(std::fs::read_to_string(&path)?);
        }
    }
    Ok(problems)
}

/// Writes all inclusion problems, the intersections `exppaths1`, and `cases.tsv` into `output`.
pub fn write(checkout: &Path, output: &Path) -> Result<()> {
    let mut table = String::from("name\tverdict\tlength\tflags\timpl\tspecs\n");
    std::fs::create_dir_all(output)?;
    for (name, texts) in problems(&checkout.join("benchmarks/automata_inclusion"), "")? {
        for (side, text) in ["lhs", "rhs"]
            .into_iter()
            .zip(translate(&texts).context(name.clone())?)
        {
            std::fs::write(output.join(format!("{name}-{side}.aut")), text)?;
        }
        let verdict = if name.starts_with("true") {
            "refines"
        } else {
            "violation"
        };
        writeln!(
            table,
            "armc/{name}\t{verdict}\t\t\t{name}-lhs.aut\t{name}-rhs.aut"
        )?;
    }
    for (name, texts) in problems(
        &checkout.join("benchmarks/bool_comb/intersect"),
        "exppaths1",
    )? {
        write_intersection(
            &output.join(&name),
            &translate(&texts).context(name.clone())?,
        )?;
        writeln!(
            table,
            "boolean/{name}\topen\t\t\t{name}/impl.yaml\t{name}/spec.yaml"
        )?;
    }
    Ok(std::fs::write(output.join("cases.tsv"), table)?)
}

/// "No word is accepted by all of `automata`."
fn write_intersection(folder: &Path, automata: &[String]) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let names: Vec<_> = (0..automata.len())
        .map(|index| format!("left{index}"))
        .collect();
    let mut implementation = format!("initial: {}\nimport:\n", names.join(" & "));
    for (name, text) in names.iter().zip(automata) {
        std::fs::write(folder.join(format!("{name}.aut")), text)?;
        writeln!(implementation, "  {name}: {name}.aut")?;
    }
    std::fs::write(folder.join("impl.yaml"), implementation)?;
    std::fs::write(folder.join("right.aut"), "des (0,0,1)\n")?;
    Ok(std::fs::write(folder.join("spec.yaml"), NEVER_ACCEPT)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn initial_states_are_joined_and_dead_ones_dropped() {
        let text = "@NFA-bits\n%Initial q0 q1\n%Final q1\nq0 \\true q1\nq1 (a1 & !a2) q2\n";
        let lines = [
            "des (3,6,5)",
            "(0,\"c0!\",1)",
            "(0,\"c1!\",1)",
            "(1,\"accept!\",4)",
            "(3,\"accept!\",4)",
            "(3,\"c0!\",1)",
            "(3,\"c1!\",1)\n",
        ];
        assert_eq!(translate(&[text.into()]).unwrap(), [lines.join("\n")]);
    }
}
