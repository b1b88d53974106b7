//! One-place buffers in a row, with hidden handovers, against a queue of that length. Both hold bits.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

use crate::case::{Answer, Case};

/// An `.aut` file in the making.
#[derive(Default)]
struct Lines {
    text: String,
    count: usize,
}

impl Lines {
    fn add(&mut self, source: usize, label: &str, target: usize) {
        let _ = writeln!(self.text, "({source},\"{label}\",{target})");
        self.count += 1;
    }

    fn finish(self, states: usize) -> String {
        format!("des (0,{},{states})\n{}", self.count, self.text)
    }
}

const PUT: [&str; 2] = ["put0!", "put1!"];
const GET: [&str; 2] = ["get0!", "get1!"];

/// A state has a ternary digit for each buffer: 0 if it is empty, and else one more than its bit.
fn row(size: u32) -> String {
    let mut lines = Lines::default();
    let last = 3_usize.pow(size - 1);
    for state in 0..3 * last {
        let digit = |weight: usize| state / weight % 3;
        if digit(1) == 0 {
            (0..2).for_each(|bit| lines.add(state, PUT[bit], state + 1 + bit));
        }
        for weight in (0..size - 1).map(|place| 3_usize.pow(place)) {
            if digit(weight) != 0 && digit(3 * weight) == 0 {
                lines.add(state, "tau", state + 2 * weight * digit(weight));
            }
        }
        if digit(last) != 0 {
            lines.add(state, GET[digit(last) - 1], state % last);
        }
    }
    lines.finish(3 * last)
}

/// A state is one less than its bits behind a leading 1; the oldest bit is the lowest.
fn queue(size: u32) -> String {
    let mut lines = Lines::default();
    for content in 1..2_usize << size {
        let length = content.ilog2();
        if length < size {
            (0..2).for_each(|bit| {
                lines.add(content - 1, PUT[bit], content + ((1 + bit) << length) - 1)
            });
        }
        if length > 0 {
            lines.add(content - 1, GET[content % 2], content / 2 - 1);
        }
    }
    lines.finish((2 << size) - 1)
}

/// The row is the implementation; or the specification, if the problem is turned `back`.
pub fn write(name: &str, folder: &Path, size: u32, back: bool) -> Result<Case> {
    let mut files = vec![folder.join("row.aut"), folder.join("queue.aut")];
    std::fs::write(&files[0], row(size))?;
    std::fs::write(&files[1], queue(size))?;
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
