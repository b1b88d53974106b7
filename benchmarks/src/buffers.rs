//! One-place buffers in a row, with hidden handovers, against a queue of that length. Both hold bits.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

use crate::case::{Answer, Case};

/// Is told a transition's source, label and target.
type Sink<'a> = &'a mut dyn FnMut(usize, &str, usize);

/// Writes the transitions of `system` as they come: a child's peak memory starts from this process's.
fn write_aut(path: &Path, states: usize, system: impl Fn(Sink<'_>)) -> Result<()> {
    let mut count = 0;
    system(&mut |_, _, _| count += 1);
    let mut file = BufWriter::new(File::create(path)?);
    let mut written = writeln!(file, "des (0,{count},{states})");
    system(&mut |source, label, target| {
        if written.is_ok() {
            written = writeln!(file, "({source},\"{label}\",{target})");
        }
    });
    Ok(written.and_then(|()| file.flush())?)
}

const PUT: [&str; 2] = ["put0!", "put1!"];
const GET: [&str; 2] = ["get0!", "get1!"];

/// A state has a ternary digit for each buffer: 0 if it is empty, and else one more than its bit.
fn row(size: u32, add: Sink<'_>) {
    let last = 3_usize.pow(size - 1);
    for state in 0..3 * last {
        let digit = |weight: usize| state / weight % 3;
        if digit(1) == 0 {
            (0..2).for_each(|bit| add(state, PUT[bit], state + 1 + bit));
        }
        for weight in (0..size - 1).map(|place| 3_usize.pow(place)) {
            if digit(weight) != 0 && digit(3 * weight) == 0 {
                add(state, "tau", state + 2 * weight * digit(weight));
            }
        }
        if digit(last) != 0 {
            add(state, GET[digit(last) - 1], state % last);
        }
    }
}

/// A state is one less than its bits behind a leading 1; the oldest bit is the lowest.
fn queue(size: u32, add: Sink<'_>) {
    for content in 1..2_usize << size {
        let length = content.ilog2();
        if length < size {
            (0..2).for_each(|bit| add(content - 1, PUT[bit], content + ((1 + bit) << length) - 1));
        }
        if length > 0 {
            add(content - 1, GET[content % 2], content / 2 - 1);
        }
    }
}

/// The row is the implementation; or the specification, if the problem is turned `back`.
pub fn write(name: &str, folder: &Path, size: u32, back: bool) -> Result<Case> {
    let mut files = vec![folder.join("row.aut"), folder.join("queue.aut")];
    write_aut(&files[0], 3_usize.pow(size), |add| row(size, add))?;
    write_aut(&files[1], (2 << size) - 1, |add| queue(size, add))?;
    if back {
        files.reverse();
    }
    Ok(Case {
        name: format!("buffers/{name}"),
        expected: Some(Answer::Refines),
        flags: Vec::new(),
        files,
    })
}
