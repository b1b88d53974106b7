//! What was exchanged with one start of an adapter, so that a crash can be reproduced.

use std::collections::VecDeque;

use crate::model::alphabet::{Direction, LabelName};

/// The most lines, and the most labels, that are kept.
const CAPACITY: usize = 10_000;

pub(crate) struct History {
    /// The last inputs and reset lines that were sent.
    pub(crate) sent: VecDeque<String>,
    /// The trace since the last reset, unless it is too long or has a refusal.
    pub(crate) trace: Option<Vec<LabelName>>,
}

impl History {
    pub(super) fn new() -> Self {
        Self {
            sent: VecDeque::new(),
            trace: Some(Vec::new()),
        }
    }

    pub(super) fn add_line(&mut self, line: &str) {
        if self.sent.len() == CAPACITY {
            self.sent.pop_front();
        }
        self.sent.push_back(line.into());
    }

    pub(super) fn add_label(&mut self, direction: Direction, name: &str) {
        self.trace.take_if(|trace| trace.len() == CAPACITY);
        if let Some(trace) = &mut self.trace {
            trace.push(LabelName::new(direction, name));
        }
    }
}
