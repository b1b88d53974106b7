//! Problems of any size, named like `options-100`, `tangle-60-s3` (a seed) or `channels-12-faulty`.

use std::fmt::Write as _;
use std::io::Write as _;
use std::path::Path;

use anyhow::{Context, Result, bail};
use fastrand::Rng;

use crate::buffers;
use crate::case::{Answer, Case};

/// Writes the problem `name` into a folder of its own below `root`.
pub fn generate(name: &str, root: &Path) -> Result<Case> {
    let mut parts = name.split('-');
    let family = parts.next().unwrap_or_default();
    let size: usize = parts
        .next()
        .and_then(|size| size.parse().ok())
        .filter(|&size| size >= 3)
        .with_context(|| format!("{name}: expected FAMILY-SIZE, with a size of 3 or more"))?;
    let (mut faulty, mut back, mut seed) = (false, false, 0);
    for part in parts {
        match (part, part.strip_prefix('s').map(str::parse)) {
            ("faulty" | "late", _) if matches!(family, "deadlines" | "channels") => faulty = true,
            ("back", _) if family == "buffers" => back = true,
            (_, Some(Ok(number))) => seed = number,
            _ => bail!(
                "{name}: `{part}` is neither a seed like `s3` nor a fault that this family has"
            ),
        }
    }
    let mut random = Rng::with_seed(seed);
    let folder = root.join(name);
    std::fs::create_dir_all(&folder)?;
    if family == "buffers" && size <= 15 {
        return buffers::write(name, &folder, size as u32, back);
    }
    let implementation = folder.join(if family == "channels" {
        "impl.aut"
    } else {
        "impl.yaml"
    });
    let unless_faulty = |length| {
        Some(if faulty {
            Answer::Violation(Some(length))
        } else {
            Answer::Refines
        })
    };
    let ((left, right), expected) = match family {
        "options" => (options(size, &mut random), None),
        "deadlines" => (deadlines(size, faulty), unless_faulty(size + 2)),
        "window" => (window(size), Some(Answer::Refines)),
        "channels" if size <= 16 => {
            write_channels(&implementation, size, faulty, &mut random)?;
            (
                (String::new(), channel_views(size)),
                unless_faulty(2 * size + 1),
            )
        }
        "primes" if size <= 12 => (
            primes(size),
            Some(Answer::Violation(Some(first_primes(size).product()))),
        ),
        "tangle" => (tangle(size, &mut random), None),
        _ => bail!(
            "{name}: the families are buffers (up to 15), options, deadlines, window, channels (up to 16), primes (up to 12) and tangle"
        ),
    };
    if !left.is_empty() {
        std::fs::write(&implementation, left)?;
    }
    std::fs::write(folder.join("spec.yaml"), right)?;
    Ok(Case {
        name: format!("{family}/{name}"),
        expected,
        flags: Vec::new(),
        files: vec![implementation, folder.join("spec.yaml")],
    })
}

/// A YAML model in block style.
struct Yaml(String);

impl Yaml {
    fn new(initial: &str) -> Self {
        Self(format!("initial: {initial}\nstates:\n"))
    }

    fn state(&mut self, name: impl std::fmt::Display, transitions: &[(&str, &str)]) {
        let _ = writeln!(
            self.0,
            "  {name}:{}",
            if transitions.is_empty() { " {}" } else { "" }
        );
        for (key, target) in transitions {
            let _ = writeln!(self.0, "    {key}: {target}");
        }
    }

    /// States `{prefix}{i}` for `range`, each of which goes to the next on all of `keys`.
    fn chain(&mut self, prefix: &str, range: std::ops::Range<usize>, keys: &[&str]) {
        for index in range {
            let next = format!("{prefix}{}", index + 1);
            self.state(
                format_args!("{prefix}{index}"),
                &keys
                    .iter()
                    .map(|&key| (key, next.as_str()))
                    .collect::<Vec<_>>(),
            );
        }
    }
}

fn joined(parts: impl Iterator<Item = String>, operator: &str) -> String {
    parts.collect::<Vec<_>>().join(operator)
}

/// `size` switches are set, and then the setting is rejected. Each rule allows that for one setting
/// of three switches. With 4.26 rules a switch, it is hardest to tell if they cover all settings.
fn options(size: usize, random: &mut Rng) -> (String, String) {
    let mut left = Yaml::new("s0");
    left.chain("s", 0..size, &["on?", "off?"]);
    left.state(format_args!("s{size}"), &[("reject!", "end")]);
    left.state("end", &[]);
    let rules = size * 426 / 100;
    let mut right = Yaml::new(&joined((0..rules).map(|rule| format!("r{rule}_0")), " | "));
    for (prefix, end) in [("w", &[][..]), ("x", &[("reject!", "top")])] {
        right.chain(prefix, 0..size, &["other_input"]);
        right.state(format_args!("{prefix}{size}"), end);
    }
    for rule in 0..rules {
        let switches = random.choose_multiple(0..size, 3);
        let last = switches.iter().copied().max().unwrap_or(0);
        for step in 0..=last {
            let onward = if step == last {
                format!("x{}", step + 1)
            } else {
                format!("r{rule}_{}", step + 1)
            };
            let escape = format!("w{}", step + 1);
            let transitions = [
                ("other_input", onward.as_str()),
                (if random.bool() { "on?" } else { "off?" }, &escape),
            ];
            right.state(
                format_args!("r{rule}_{step}"),
                &transitions[..1 + usize::from(switches.contains(&step))],
            );
        }
    }
    (left.0, right.0)
}

/// Every request conjoins the obligation to flush within `size` steps.
fn deadlines(size: usize, late: bool) -> (String, String) {
    let period = if late { size + 2 } else { size };
    let mut left = Yaml::new("s0");
    left.chain("s", 0..period, &["req?", "idle!"]);
    left.state(
        format_args!("s{period}"),
        &[("flush!", "s0"), ("req?", &format!("s{period}"))],
    );
    let mut right = Yaml::new("root");
    right.state("root", &[("req?", "root & d1"), ("other_output", "root")]);
    for index in 1..=size {
        right.state(
            format_args!("d{index}"),
            &[("flush!", "top"), ("other", &format!("d{}", index + 1))],
        );
    }
    right.state(
        format_args!("d{}", size + 1),
        &[("sync!", "top"), ("flush!", "top")],
    );
    (left.0, right.0)
}

/// The specification may remember any one of the last `size` bits.
fn window(size: usize) -> (String, String) {
    let mut left = Yaml::new("s0");
    left.chain("s", 0..size, &["lo!", "hi!"]);
    let full = format!("s{size}");
    left.state(&full, &[("lo!", &full), ("hi!", &full), ("ready!", "s0")]);
    let mut right = Yaml::new("root");
    right.state("root", &[("lo!", "root | lo1"), ("hi!", "root | hi1")]);
    for bit in ["lo", "hi"] {
        right.chain(bit, 1..size, &["lo!", "hi!"]);
        right.state(
            format_args!("{bit}{size}"),
            &[("ready!", "root"), (&format!("echo_{bit}!"), "root")],
        );
    }
    (left.0, right.0)
}

const PHASES: [&str; 3] = ["open", "data", "close"];

/// The interleaving of `size` channels, with its states in random order so that none is near its
/// successors in memory. The fault is in the state that lies furthest from the start.
fn write_channels(path: &Path, size: usize, faulty: bool, random: &mut Rng) -> Result<()> {
    let count = 3_usize.pow(size as u32);
    let mut numbers: Vec<_> = (0..count).collect();
    random.shuffle(&mut numbers[1..]);
    let mut file = std::io::BufWriter::new(std::fs::File::create(path)?);
    writeln!(
        file,
        "des (0,{},{count})",
        count * size + usize::from(faulty)
    )?;
    for (state, number) in numbers.iter().enumerate() {
        for channel in 0..size {
            let weight = 3_usize.pow(channel as u32);
            let phase = state / weight % 3;
            writeln!(
                file,
                "({number},\"{}{channel}!\",{})",
                PHASES[phase],
                numbers[state - phase * weight + (phase + 1) % 3 * weight]
            )?;
        }
    }
    if faulty {
        writeln!(file, "({},\"data0!\",0)", numbers[count - 1])?;
    }
    Ok(file.flush()?)
}

fn channel_views(size: usize) -> String {
    let mut right = Yaml::new(&joined(
        (0..size).map(|channel| format!("v{channel}_0")),
        " & ",
    ));
    for (channel, phase) in (0..size).flat_map(|channel| (0..3).map(move |phase| (channel, phase)))
    {
        let [own, next] = [phase, (phase + 1) % 3].map(|phase| format!("v{channel}_{phase}"));
        let keys = PHASES.map(|name| format!("{name}{channel}!"));
        let targets = keys.iter().enumerate().map(|(index, key)| {
            (
                key.as_str(),
                if index == phase {
                    next.as_str()
                } else {
                    "bottom"
                },
            )
        });
        right.state(
            &own,
            &targets
                .chain([("other_output", own.as_str())])
                .collect::<Vec<_>>(),
        );
    }
    right.0
}

fn first_primes(count: usize) -> impl Iterator<Item = usize> {
    (2..)
        .filter(|&number| (2..number).all(|divisor| number % divisor != 0))
        .take(count)
}

/// A disjunction of `size` counters, which forbid an alarm only when all are about to wrap.
fn primes(size: usize) -> (String, String) {
    let mut left = Yaml::new("s");
    left.state("s", &[("tick?", "s"), ("alarm!", "s")]);
    let mut right = Yaml::new(&joined(
        first_primes(size).map(|prime| format!("c{prime}_0")),
        " | ",
    ));
    for (prime, value) in
        first_primes(size).flat_map(|prime| (0..prime).map(move |value| (prime, value)))
    {
        let next = format!("c{prime}_{}", (value + 1) % prime);
        right.state(
            format_args!("c{prime}_{value}"),
            &[("tick?", next.as_str()), ("alarm!", "top")][..1 + usize::from(value + 1 < prime)],
        );
    }
    (left.0, right.0)
}

/// Whether a random specification with nested ∧ and ∨ allows `ok` after every word.
fn tangle(size: usize, random: &mut Rng) -> (String, String) {
    let mut left = Yaml::new("s");
    left.state("s", &[("a!", "s"), ("b!", "s"), ("ok!", "end")]);
    left.state("end", &[]);
    let mut right = Yaml::new(&joined(
        (0..size / 2).map(|state| format!("q{state}")),
        " | ",
    ));
    for state in 0..size {
        let [on_a, on_b] = [(); 2].map(|()| {
            let terms = (0..random.usize(1..=2)).map(|_| {
                joined(
                    (0..random.usize(1..=2)).map(|_| format!("q{}", random.usize(..size))),
                    " & ",
                )
            });
            joined(terms, " | ")
        });
        right.state(
            format_args!("q{state}"),
            &[("a!", on_a.as_str()), ("b!", &on_b), ("ok!", "top")]
                [..2 + usize::from(random.u8(..5) < 3)],
        );
    }
    (left.0, right.0)
}

#[cfg(test)]
mod tests {
    use aiabmc::{Options, Verdict, check};

    use super::*;

    #[test]
    fn constructed_answers_are_right() {
        let root = std::env::temp_dir().join(format!("aiabmc-families-{}", std::process::id()));
        for name in [
            "deadlines-5",
            "deadlines-5-late",
            "window-6",
            "channels-4",
            "channels-4-faulty",
            "primes-3",
            "buffers-7",
            "buffers-7-back",
        ] {
            let case = generate(name, &root).unwrap();
            let models = case.load().unwrap();
            let found = match check(&models[0], &models[1..], &Options::default())
                .unwrap()
                .verdict
            {
                Verdict::Refines => Answer::Refines,
                Verdict::Violation(counterexample) => {
                    Answer::Violation(Some(counterexample.trace().len()))
                }
                other => panic!("{name}: {other:?}"),
            };
            assert_eq!(Some(found), case.expected, "{name}");
        }
        std::fs::remove_dir_all(root).unwrap();
    }
}
